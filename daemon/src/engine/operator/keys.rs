//! Where a key goes: to the password prompt, a console chord, a panel, the scrollback, or the session.

use guise_devices::{Chord, Key, Mods, PcKey, PcMods, Repeat};
use guise_workbench::{Edit, Input, Trigger};

use super::deed::{Form, Role};
use super::unlock::Prompt;
use super::viewer::Browsed;
use super::{Open, pages};
use crate::channel::Request;
use crate::config::Feature;
use crate::engine::Engine;
use crate::session::Session;

const CONSOLE_MODS: PcMods = PcMods::CTRL.union(PcMods::ALT);

/// For the help panel.
pub(super) const CONSOLE_KEYS: [(&str, &str, Feature); 7] = [
    ("Ctrl+Alt+M", "the menu", Feature::Menu),
    ("Ctrl+Alt+H", "this help", Feature::Help),
    ("Ctrl+Alt+1 to 9", "show that session", Feature::Sessions),
    ("Ctrl+Alt+B", "browse, search and select in the scrollback", Feature::Scrollback),
    ("Ctrl+Alt+PgUp, PgDn", "scroll back and on; so does the wheel", Feature::Scrollback),
    ("Ctrl+Alt+C", "copy the selection; so does marking with the mouse", Feature::Clipboard),
    ("Ctrl+Alt+V", "paste; so does the middle button", Feature::Clipboard),
];

impl Engine {
    /// Whether the console itself would take this key.
    pub(in crate::engine) fn takes_key(&self, input: &Input) -> bool {
        let operator = &self.operator;
        let lets_through = |open: &Open| match open.form {
            // A transfer's question is answered through its panel.
            Form { role: Role::Progress, .. } => {
                self.desk.shown().is_some_and(|session| session.bench().is_keyboard_borrowed())
            }
            Form { traffic: Some(_), .. } => {
                use guise_panels::Input::{Escape, PageDown, PageUp};
                !matches!(self.panel_input(input), Some(Escape | PageUp | PageDown))
            }
            _ => false,
        };
        let has_keyboard = operator.prompt.as_ref().is_some_and(Prompt::is_asking)
            || operator.panels.last().is_some_and(|open| !lets_through(open))
            || operator.viewer.is_browsing();
        console_key(input).is_some() || (has_keyboard && !matches!(input, Input::Action(_)))
    }

    /// For a key that `takes_key`.
    pub(in crate::engine) fn take_key(&mut self, input: &Input) {
        self.desk.touch();
        self.operator.pointer.hide();
        let plain = self.panel_input(input);
        if let Some(prompt) = self.operator.prompt.take_if(|prompt| prompt.is_asking()) {
            self.operator.prompt = prompt.take(plain, &self.monitor, self.clock.elapsed);
        } else if let Some(key) = console_key(input) {
            self.console_chord(key);
        } else if let (Input::Chord(chord), Ok(form @ Form { wants_key_for: Some(_), .. })) =
            (input, self.form())
        {
            form.fields
                .extend(form.wants_key_for.take().map(|field| (field, Trigger::from(*chord).to_string())));
        } else if let Some(plain) = plain {
            self.work_panel_or_viewer(plain);
        }
        self.follow_sessions();
    }

    /// A key is about to go to the session that is shown.
    pub(in crate::engine) fn before_typing(&mut self, input: &Input) {
        self.operator.pointer.hide();
        // An action, such as Copy, may be about the selection.
        if let Some(session) = self.desk.shown_mut().filter(|session| !session.bench().has_action(input)) {
            self.operator.viewer.leave(session);
        }
    }

    pub(in crate::engine) fn key_repeat(&self, input: &Input) -> Option<Repeat> {
        use guise_panels::Input::{Backspace, Char, Delete, Down, Left, PageDown, PageUp, Right, Up};
        if !self.takes_key(input) {
            return self.desk.shown()?.bench().key_repeat(input);
        }
        let repeats = match self.panel_input(input)? {
            Up | Down | PageUp | PageDown => true,
            Left | Right | Backspace | Delete | Char('!'..) => console_key(input).is_none(),
            _ => false,
        };
        repeats.then_some(Repeat::USUAL)
    }

    fn panel_input(&self, input: &Input) -> Option<guise_panels::Input> {
        let model = self.desk.shown().map(|session| session.terminal().model());
        match *input {
            Input::Chord(chord) => {
                // The key that opened set-up closes it.
                let own = self.desk.shown().and_then(|session| session.keymap().resolve(chord, None));
                guise_panels::Input::from_chord(chord)
                    .or_else(|| guise_panels::Input::from_press(own?, model?))
            }
            Input::Key(press) => guise_panels::Input::from_press(press, model?),
            Input::Action(_) => None,
        }
    }

    fn work_panel_or_viewer(&mut self, input: guise_panels::Input) {
        if !self.operator.panels.is_empty() {
            return self.work_panel(input);
        }
        let may_copy = self.allows(Feature::Clipboard);
        if let Some(session) = self.desk.shown_mut()
            && let Browsed::Copied(text) = self.operator.viewer.key(input, session)
            && may_copy
        {
            self.operator.set_clipboard(text);
        }
    }

    fn console_chord(&mut self, key: PcKey) {
        let page = self.desk.shown().map_or(0, |session| session.terminal().size().0 as i64 - 1);
        match key {
            // In a kiosk the monitor refuses.
            PcKey::Named(name) if let Some(Ok(number)) = name.strip_prefix('f').map(str::parse) => {
                _ = self.monitor.request(&Request::SwitchVt(number));
            }
            PcKey::Char('u') if self.is_locked() && self.config.kiosk.has_password => {
                self.operator.prompt = Some(Prompt::ask(self.clock.elapsed))
            }
            PcKey::Char('m') => self.toggle_menu(),
            PcKey::Char('h') if self.allows(Feature::Help) => self.open(pages::help::keys, Form::default()),
            PcKey::Char(digit @ '1'..='9') if self.allows(Feature::Sessions) => {
                self.desk.show(digit as usize - '1' as usize)
            }
            PcKey::Char('b') if self.allows(Feature::Scrollback) => self.browse(),
            PcKey::Char('c') if self.allows(Feature::Clipboard) => self.edit(Edit::Copy),
            PcKey::Char('v') if self.allows(Feature::Clipboard) => self.paste(),
            PcKey::Named("page-up") => self.scroll(-page),
            PcKey::Named("page-down") => self.scroll(page),
            PcKey::Named("up") => self.scroll(-1),
            PcKey::Named("down") => self.scroll(1),
            _ => {}
        }
    }

    pub(super) fn toggle_menu(&mut self) {
        if !self.operator.panels.is_empty() {
            self.close_panels(0);
        } else if self.allows(Feature::Menu) {
            self.open(pages::menu::page, Form::default());
        }
    }

    pub(super) fn scroll(&mut self, rows: i64) {
        let session: Option<&Session> = self.desk.shown().filter(|_| self.allows(Feature::Scrollback));
        session.into_iter().for_each(|session| self.operator.viewer.scroll(rows, session));
    }

    /// Into a panel, the clipboard's first line is typed.
    pub(super) fn paste(&mut self) {
        const MAX_PASTED_CHARS: usize = 256;
        if self.operator.panels.is_empty() {
            return self.edit(Edit::Paste);
        }
        let line: Vec<_> = self
            .operator
            .clipboard
            .chars()
            .take_while(|ch| !ch.is_control())
            .take(MAX_PASTED_CHARS)
            .collect();
        for ch in line {
            if self.operator.panels.last().is_some_and(|open| open.panel.is_editing()) {
                self.work_panel(guise_panels::Input::Char(ch));
            }
        }
    }
}

/// The key of a Ctrl+Alt chord. A script may name one among the device's keys.
fn console_key(input: &Input) -> Option<PcKey> {
    match *input {
        Input::Chord(Chord { key, mods }) if mods.contains(CONSOLE_MODS) => Some(key),
        Input::Key(press)
            if let (Key::Char(ch), true) = (press.key, press.mods.contains(Mods::CTRL | Mods::ALT)) =>
        {
            Some(PcKey::Char(ch))
        }
        _ => None,
    }
}
