//! The caller's keys, as PC keys for the session's key map.

use crossterm::event::{Event, KeyCode, KeyEvent, KeyModifiers};
use guise_protocol::Op;

const PREFIX: &str = "ctrl+]";

pub(super) enum Action {
    Send(Op),
    Leave,
    Nothing,
}

enum Mode {
    Typing,
    AfterPrefix,
    /// For the device's keys that a terminal cannot pass on. The name so far.
    NamingKey(String),
}

pub(super) struct Input {
    read_only: bool,
    mode: Mode,
}

impl Input {
    pub(super) fn new(read_only: bool) -> Self {
        Self { read_only, mode: Mode::Typing }
    }

    pub(super) fn is_prefixed(&self) -> bool {
        !matches!(self.mode, Mode::Typing)
    }

    pub(super) fn hint(&self) -> String {
        match &self.mode {
            _ if self.read_only => "Watching. q leaves".to_owned(),
            Mode::Typing => "Ctrl+] then q leaves, or m opens the menu".to_owned(),
            Mode::AfterPrefix => "q: leave   m: menu   k: press a key by name   Ctrl+]: send it".to_owned(),
            Mode::NamingKey(name) => format!("Key, as in guisectl keys: {name}"),
        }
    }

    pub(super) fn take(&mut self, event: Event) -> Action {
        let chord = match event {
            Event::Key(key) => chord_name(key),
            Event::Paste(text) if !self.read_only => return Action::Send(Op::Type { text }),
            _ => None,
        };
        let Some(chord) = chord else { return Action::Nothing };
        match (std::mem::replace(&mut self.mode, Mode::Typing), chord.as_str()) {
            (_, "q" | "ctrl+c" | "ctrl+d") if self.read_only => return Action::Leave,
            _ if self.read_only => {}
            (Mode::Typing, PREFIX) => self.mode = Mode::AfterPrefix,
            (Mode::Typing, _) | (Mode::AfterPrefix, PREFIX) => {
                return Action::Send(Op::Press { keys: vec![chord] });
            }
            (Mode::AfterPrefix, "q" | "d" | ".") => return Action::Leave,
            (Mode::AfterPrefix, "m") => {
                return Action::Send(Op::Press { keys: vec!["ctrl+alt+m".to_owned()] });
            }
            (Mode::AfterPrefix, "k") => self.mode = Mode::NamingKey(String::new()),
            (Mode::AfterPrefix, _) | (Mode::NamingKey(_), "escape") => {}
            (Mode::NamingKey(name), "enter") => return Action::Send(Op::Key { keys: vec![name] }),
            (Mode::NamingKey(mut name), typed) => {
                match typed {
                    "backspace" => _ = name.pop(),
                    _ if typed.len() == 1 => name.push_str(typed),
                    _ => {}
                }
                self.mode = Mode::NamingKey(name);
            }
        }
        Action::Nothing
    }
}

fn chord_name(key: KeyEvent) -> Option<String> {
    let mut modifiers = key.modifiers;
    let is_control = modifiers.contains(KeyModifiers::CONTROL);
    let name = match key.code {
        // The library reads the four control codes after Escape as Ctrl with a digit.
        KeyCode::Char(digit @ '4'..='7') if is_control => char::from(digit as u8 - b'4' + b'\\').to_string(),
        KeyCode::Char(' ') => "space".to_owned(),
        KeyCode::Char(ch) => ch.to_string(),
        KeyCode::F(number) => format!("f{number}"),
        KeyCode::BackTab => {
            modifiers |= KeyModifiers::SHIFT;
            "tab".to_owned()
        }
        KeyCode::Esc => "escape".to_owned(),
        KeyCode::PageUp => "page-up".to_owned(),
        KeyCode::PageDown => "page-down".to_owned(),
        KeyCode::KeypadBegin => "kp-begin".to_owned(),
        KeyCode::Backspace
        | KeyCode::Enter
        | KeyCode::Tab
        | KeyCode::Insert
        | KeyCode::Delete
        | KeyCode::Home
        | KeyCode::End
        | KeyCode::Up
        | KeyCode::Down
        | KeyCode::Left
        | KeyCode::Right => format!("{:?}", key.code).to_lowercase(),
        _ => return None,
    };
    let prefixes =
        [(KeyModifiers::CONTROL, "ctrl+"), (KeyModifiers::ALT, "alt+"), (KeyModifiers::SHIFT, "shift+")];
    Some(
        prefixes
            .into_iter()
            .filter(|(flag, _)| modifiers.contains(*flag))
            .map(|(_, prefix)| prefix)
            .collect::<String>()
            + &name,
    )
}
