//! Where a key goes: to its action, to whatever has borrowed the keyboard, or to the device.

use guise_devices::{Chord, Key, KeyPress, Mode, Model, Mods, PcKey, PcMods, Repeat, Unknown};

use crate::replay::Replay;
use crate::{Action, Function, MapKind, Trigger, Workbench};

/// The named keys of a device that a map takes for the PC's.
const SHARED_KEYS: [&str; 7] = ["f6", "f7", "f8", "f9", "f10", "f11", "f12"];

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Input {
    /// One of the device's own keys. To the map, a character or F6 to F12 is the PC key of that name.
    Key(KeyPress),
    /// A PC key: the user's map comes first, then the device's `Keymap`.
    Chord(Chord),
    Action(Action),
}

impl Input {
    /// One of the model's keys, or a `wb-` key.
    pub fn named(name: &str, model: &Model) -> Result<Self, Unknown> {
        match Action::keys().find(|(known, ..)| known.eq_ignore_ascii_case(name)) {
            Some((.., action)) => Ok(Self::Action(action)),
            None if name.starts_with("wb-") => {
                Err(Unknown::new("key", name, Action::keys().map(|key| key.0)))
            }
            None => model.key(name).map(Self::Key),
        }
    }
}

impl From<KeyPress> for Input {
    fn from(press: KeyPress) -> Self {
        Self::Key(press)
    }
}

/// A key as the workbench's own prompts read it.
#[derive(Clone, Copy)]
pub(crate) struct Stroke {
    pub(crate) trigger: Trigger,
    /// The character that it types.
    pub(crate) text: Option<char>,
}

impl Stroke {
    pub(crate) fn is(&self, names: &[&str]) -> bool {
        matches!(self.trigger.key, PcKey::Named(name) if names.contains(&name))
    }

    pub(crate) fn is_escape(&self) -> bool {
        self.is(&["escape", "cancel"])
    }

    pub(crate) fn is_return(&self) -> bool {
        self.is(&["enter", "kp-enter"])
    }
}

impl Workbench {
    pub fn press(&mut self, input: impl Into<Input>) {
        let input = input.into();
        let action = self.action_of(&input).cloned();
        let (stroke, press) = (self.stroke_of(&input), self.press_of(&input));
        match (action, stroke) {
            (action, Some(stroke))
                if self.wants_key_name() && action != Some(Action::Function(Function::Abort)) =>
            {
                self.borrower_key(stroke);
            }
            (Some(action @ (Action::Function(_) | Action::Edit(_))), _) => self.act(&action),
            _ if press.is_some_and(|press| self.is_hold_key(press)) => self.press_device_key(press),
            (_, Some(stroke)) if self.is_keyboard_borrowed() => self.borrower_key(stroke),
            (Some(action), _) if !self.is_keyboard_shut() || matches!(input, Input::Action(_)) => {
                self.act(&action)
            }
            _ if self.is_keyboard_shut() => {}
            _ => self.press_device_key(press),
        }
        self.pump();
    }

    /// Whether the user's map or the device's names this chord. A keypad key has two names to try.
    pub fn binds(&self, chord: Chord) -> bool {
        self.map(MapKind::Keys).get(chord.into()).is_some()
            || self.keymap.binds(chord, self.terminal.keymap_layer())
    }

    /// Whether this key has an action, in place of being the device's.
    pub fn has_action(&self, input: &Input) -> bool {
        self.action_of(input).is_some()
    }

    /// Whether and how this key repeats while held.
    pub fn key_repeat(&self, input: &Input) -> Option<Repeat> {
        match self.action_of(input) {
            None if self.is_keyboard_borrowed() => {
                self.stroke_of(input).filter(|stroke| !stroke.is_return()).map(|_| Repeat::USUAL)
            }
            None => self.terminal.key_repeat(self.press_of(input)?),
            Some(Action::String(_)) => Some(Repeat::USUAL),
            Some(_) => None,
        }
    }

    /// Keys go to a prompt of the workbench's.
    pub fn is_keyboard_borrowed(&self) -> bool {
        self.prompt.is_some()
            || self.inquirer().is_some()
            || self.replay.is_some()
            || self.transfers.question().is_some()
    }

    pub(crate) fn type_at_prompt(&mut self, text: &str) {
        for press in self.terminal.model().typing(text) {
            let stroke = self.stroke_of(&press.into()).filter(|_| self.is_keyboard_borrowed());
            stroke.into_iter().for_each(|stroke| self.borrower_key(stroke));
            self.pump();
        }
    }

    /// Only the workbench's own keys and Hold work.
    fn is_keyboard_shut(&self) -> bool {
        self.is_line_taken() || self.jobs.is_operator_busy()
    }

    fn borrower_key(&mut self, stroke: Stroke) {
        if self.prompt.is_some() {
            return self.prompt_key(stroke);
        } else if self.inquirer().is_some() {
            return self.inquirer_key(stroke);
        } else if let (Some(key), Some(_)) = (stroke.text, self.transfers.question()) {
            return self.transfers.answer(key);
        }
        let is_paused = self.replay.as_ref().is_some_and(Replay::is_paused);
        match stroke.text.map(|ch| ch.to_ascii_uppercase()) {
            _ if is_paused && (stroke.is_return() || stroke.is(&["scroll-lock", "pause"])) => {
                self.resume_replay()
            }
            _ if stroke.is(&["scroll-lock", "pause"]) => self.pause_replay(),
            Some('Q') if is_paused => self.stop_replay(),
            Some('P') if is_paused => self.terminal.print_screen(),
            _ => {}
        }
    }

    fn press_device_key(&mut self, press: Option<KeyPress>) {
        let Some(press) = press else { return };
        self.terminal.press(press);
        // The device's own set-up may have changed any setting.
        if matches!(press.key, Key::Named(_)) {
            self.follow_settings();
        }
    }

    fn is_hold_key(&self, press: KeyPress) -> bool {
        let (model, is_wordperfect) = (self.terminal.model(), self.terminal.mode(Mode::WordPerfect));
        let Key::Named(index) = press.key else { return false };
        let name = model.keys.get(index).map(|key| key.names[0]);
        name == Some("hold-screen") || (name == Some("f1") && is_wordperfect == Some(false))
    }

    fn press_of(&self, input: &Input) -> Option<KeyPress> {
        match *input {
            Input::Key(press) => Some(press),
            Input::Chord(chord) => self.keymap.resolve(chord, self.terminal.keymap_layer()),
            Input::Action(_) => None,
        }
    }

    fn stroke_of(&self, input: &Input) -> Option<Stroke> {
        let (trigger, typed) = match *input {
            Input::Key(press) => {
                let typed = if let Key::Char(ch) = press.key { Some(ch) } else { None };
                (Trigger::of_press(press, self.terminal.model().keys)?, typed)
            }
            Input::Chord(chord) => {
                (chord.into(), if let PcKey::Char(ch) = chord.key { Some(ch) } else { None })
            }
            Input::Action(_) => return None,
        };
        let text = typed.or(keypad_character(trigger.key));
        Some(Stroke { trigger, text: text.filter(|_| !trigger.mods.intersects(PcMods::CTRL | PcMods::ALT)) })
    }

    fn action_of<'a>(&'a self, input: &'a Input) -> Option<&'a Action> {
        let maps = &self.maps[MapKind::Keys as usize];
        let (trigger, is_devices) = match *input {
            Input::Action(ref action) => return Some(action),
            Input::Chord(chord) if chord.mods.contains(PcMods::SUPER) => return None,
            Input::Chord(chord) => (chord.into(), self.keymap.binds(chord, self.terminal.keymap_layer())),
            Input::Key(press) if press.mods.contains(Mods::CODE) => return None,
            Input::Key(press) => {
                let trigger = Trigger::of_press(press, self.terminal.model().keys)?;
                let is_own = matches!(trigger.key, PcKey::Named(name) if !SHARED_KEYS.contains(&name));
                if is_own && self.terminal.mode(Mode::WordPerfect) != Some(true) {
                    return None;
                }
                (trigger, false)
            }
        };
        let action = maps.own.get(trigger).or_else(|| maps.default_action(trigger).filter(|_| !is_devices));
        action.filter(|action| **action != Action::Unmapped)
    }
}

fn keypad_character(key: PcKey) -> Option<char> {
    let PcKey::Named(name) = key else { return None };
    match name.strip_prefix("kp-")? {
        "divide" => Some('/'),
        "multiply" => Some('*'),
        "minus" => Some('-'),
        "plus" => Some('+'),
        "period" => Some('.'),
        "comma" => Some(','),
        digit => digit.parse().ok(),
    }
}
