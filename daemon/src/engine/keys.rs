//! What the keyboard does: the console's own chords, the kiosk's password, and the terminal's keys with their repeat.

use std::time::Duration;

use guise_console::Stroke;
use guise_devices::{Chord, KeyPress, PcKey, PcMods};

use super::desk::Desk;
use super::monitor::Monitor;
use crate::channel::Request;

const CONSOLE_MODS: PcMods = PcMods::CTRL.union(PcMods::ALT);
const UNLOCK_KEY: char = 'u';
const MAX_PASSWORD_BYTES: usize = 256;
/// An operator who opened the prompt by accident gets the terminal back.
const PROMPT_TIME: Duration = Duration::from_secs(30);
const MESSAGE_TIME: Duration = Duration::from_secs(4);

/// What the operator may do just now.
#[derive(Clone, Copy)]
pub(super) struct Rights {
    pub(super) sessions: bool,
    /// It is a locked kiosk, and has a password.
    pub(super) unlock: bool,
}

struct Held {
    code: u32,
    press: KeyPress,
    /// The session and personality that it was pressed on. `press` means nothing to another.
    owner: (String, &'static str),
    next_at: Duration,
}

enum Prompt {
    Password(String),
    Message(String),
}

#[derive(Default)]
pub(super) struct Keys {
    held: Option<Held>,
    /// With the time at which it goes away.
    prompt: Option<(Prompt, Duration)>,
}

impl Keys {
    pub(super) fn down(
        &mut self,
        code: u32,
        stroke: Stroke,
        desk: &mut Desk,
        monitor: &Monitor,
        rights: Rights,
        now: Duration,
    ) {
        if stroke == Stroke::Nothing {
            return;
        }
        self.held = None;
        if let Some((Prompt::Password(password), _)) =
            self.prompt.take_if(|(prompt, _)| matches!(prompt, Prompt::Password(_)))
        {
            self.prompt = type_password(password, &stroke, monitor, now);
            return;
        }
        if let Stroke::Chord { chord, .. } = stroke
            && chord.mods.contains(CONSOLE_MODS)
        {
            return self.console_chord(chord, desk, monitor, rights, now);
        }
        let Some(session) = desk.shown_mut() else { return };
        let (terminal, keymap) = (session.terminal(), session.keymap());
        let presses = match stroke {
            Stroke::Chord { chord, preferred } => {
                let layer = terminal.keymap_layer();
                let press = keymap
                    .resolve(preferred.filter(|&name| keymap.binds(name, layer)).unwrap_or(chord), layer);
                let owner = (session.name().to_owned(), terminal.model().name);
                self.held = press.and_then(|press| {
                    Some(Held { code, press, owner, next_at: now + terminal.key_repeat(press)?.delay })
                });
                press.into_iter().collect()
            }
            Stroke::Text(text) => terminal.model().typing(&text),
            Stroke::Nothing => Vec::new(),
        };
        if !session.press_or_refuse(presses) {
            self.held = None;
        }
    }

    pub(super) fn up(&mut self, code: u32) {
        self.held.take_if(|held| held.code == code);
    }

    pub(super) fn release_all(&mut self) {
        (self.held, self.prompt) = (None, None);
    }

    pub(super) fn next_wake(&self) -> Option<Duration> {
        self.held
            .as_ref()
            .map(|held| held.next_at)
            .into_iter()
            .chain(self.prompt.as_ref().map(|&(_, until)| until))
            .min()
    }

    pub(super) fn wake(&mut self, desk: &mut Desk, now: Duration) {
        self.prompt.take_if(|(_, until)| *until <= now);
        let Some(held) = self.held.take_if(|held| held.next_at <= now) else { return };
        let Some(session) = desk.shown_mut().filter(|session| {
            (session.name(), session.terminal().model().name) == (&held.owner.0, held.owner.1)
        }) else {
            return;
        };
        if let Some(repeat) = session.terminal().key_repeat(held.press)
            && session.press_or_refuse([held.press])
        {
            self.held = Some(Held { next_at: now + repeat.interval, ..held });
        }
    }

    pub(super) fn prompt(&self) -> Option<&str> {
        self.prompt.as_ref().map(|(prompt, _)| match prompt {
            Prompt::Password(_) => "Administrator's password, then Enter (Esc cancels)",
            Prompt::Message(text) => text,
        })
    }

    fn console_chord(
        &mut self,
        chord: Chord,
        desk: &mut Desk,
        monitor: &Monitor,
        rights: Rights,
        now: Duration,
    ) {
        match chord.key {
            PcKey::Named(name) if let Some(Ok(number)) = name.strip_prefix('f').map(str::parse) => {
                // In a kiosk the monitor refuses.
                _ = monitor.request(&Request::SwitchVt(number));
            }
            PcKey::Char(digit @ '1'..='9') if rights.sessions => desk.show(digit as usize - '1' as usize),
            PcKey::Char(UNLOCK_KEY) if rights.unlock => {
                self.prompt = Some((Prompt::Password(String::new()), now + PROMPT_TIME))
            }
            _ => {}
        }
    }
}

fn type_password(
    mut password: String,
    stroke: &Stroke,
    monitor: &Monitor,
    now: Duration,
) -> Option<(Prompt, Duration)> {
    match stroke {
        Stroke::Chord { chord: Chord { key: PcKey::Named(name), .. }, .. } => match *name {
            "escape" => return None,
            "backspace" => _ = password.pop(),
            "enter" | "kp-enter" => {
                let answer = monitor.request(&Request::Unlock(password));
                let text = answer.map_or_else(
                    |error| error.to_string(),
                    |()| "Unlocked: Ctrl+Alt+F2 gives a login".to_owned(),
                );
                return Some((Prompt::Message(text), now + MESSAGE_TIME));
            }
            name => password.extend(name.strip_prefix("kp-").filter(|digit| digit.len() == 1)),
        },
        _ if password.len() > MAX_PASSWORD_BYTES => {}
        Stroke::Chord { chord: Chord { key: PcKey::Char(ch), .. }, .. } => password.push(*ch),
        Stroke::Text(text) => password.push_str(text),
        Stroke::Nothing => {}
    }
    Some((Prompt::Password(password), now + PROMPT_TIME))
}
