//! The way of a key: through its program or into a recording, then to a dialog, a control sequence or a page.

use super::Bte;
use super::commands::Command;
use super::control::{Action, ControlMode, ScreenAction, Step};
use super::dialogs::Dialog;
use super::environment::{Notice, State};
use super::key_codes;
use super::keys::{Function, Pressed, Stroke};
use super::options::{Opt, Value};
use super::printer_menu::PrinterMenu;
use crate::context::Context;
use crate::{KeyPress, Mods};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Source {
    Operator,
    Program,
}

/// A key program as it is being typed.
#[derive(Debug, Default)]
pub(super) struct Recording {
    /// The first key pressed, whose program this is.
    key: Option<u8>,
    codes: Vec<u8>,
    /// The only keystroke so far is the key itself, which would take its program away.
    restores_key: bool,
    /// Where in `codes` the present control sequence began.
    sequence_start: usize,
}

impl Bte {
    pub(super) fn press(&mut self, press: KeyPress, cx: &mut Context) {
        let Some(pressed) = Pressed::of(press) else { return };
        if press.mods.contains(Mods::CTRL) {
            self.keystroke(None, Some(Stroke::Function(Function::Control)), cx);
        }
        self.keystroke(pressed.code(), self.stroke_of(pressed), cx);
    }

    /// `None` for a character that the language lacks.
    fn stroke_of(&self, pressed: Pressed) -> Option<Stroke> {
        let environment = self.attended();
        let language = environment.options.language();
        Some(match pressed {
            Pressed::Text(ch) => {
                // Sequences and passwords are ASCII, whatever the language makes of it on a page.
                let is_ascii = ch.is_ascii() && (self.control.is_some() || self.dialog.is_some());
                let code = if is_ascii { ch as u8 } else { language.code(ch)? };
                // A key that has to wait gets its case when it acts, since Lock may be waiting before it.
                let is_capital = environment.capitals && !environment.holds_keys();
                Stroke::Character(if is_capital { language.capital(code) } else { code })
            }
            Pressed::CodeText('z' | 'Z') => Stroke::Function(Function::Real132),
            Pressed::CodeText(_) => Stroke::Function(Function::Nothing),
            Pressed::Named { key, shift, code } => Stroke::Function(key.function(shift, code)),
        })
    }

    /// `key` is the code of a key that can be programmed.
    fn keystroke(&mut self, key: Option<u8>, stroke: Option<Stroke>, cx: &mut Context) {
        if self.recording.is_some() {
            return self.record(key, stroke, cx);
        }
        // A program does not get in the way of menus, or of the names of control sequences.
        let has_no_meaning = stroke == Some(Stroke::Function(Function::Nothing));
        let is_plain = self.dialog.is_none() && self.control.as_ref().is_none_or(ControlMode::awaits_operand);
        let program = key.filter(|_| is_plain || has_no_meaning).and_then(|key| self.attended().program(key));
        match program.map(key_codes::strokes) {
            Some(strokes) => strokes.into_iter().for_each(|stroke| self.strike(stroke, Source::Program, cx)),
            None => stroke.into_iter().for_each(|stroke| self.strike(stroke, Source::Operator, cx)),
        }
    }

    fn record(&mut self, key: Option<u8>, stroke: Option<Stroke>, cx: &mut Context) {
        let Some(mut recording) = self.recording.take() else { return };
        let Some(programmed) = recording.key else {
            self.recording = key.map(|_| Recording { key, ..recording });
            return;
        };
        let Some(stroke) = stroke else { return self.recording = Some(recording) };
        let environment = &mut self.environments[self.attended];
        let fits = if stroke != Stroke::Function(Function::Local) {
            recording.restores_key = recording.codes.is_empty() && key == recording.key;
            if self.control.as_ref().is_none_or(|mode| mode.hold && mode.is_between_sequences()) {
                recording.sequence_start = recording.codes.len();
            }
            stroke.record(&mut recording.codes);
            let fits = recording.restores_key || environment.has_room_for(programmed, recording.codes.len());
            self.recording = fits.then_some(recording);
            fits
        } else if recording.restores_key {
            environment.remove_program(programmed);
            true
        } else {
            environment.set_program(programmed, &recording.codes)
        };
        self.strike(stroke, Source::Operator, cx);
        if !fits {
            self.attended_mut().notify(Notice::BufferOverflow);
        }
    }

    fn strike(&mut self, stroke: Stroke, source: Source, cx: &mut Context) {
        if let Some(dialog) = self.dialog.take() {
            self.answer_dialog(dialog, stroke, cx);
        } else {
            // A character ends Receive at once, even as part of a control sequence that edits nothing.
            let is_character = matches!(stroke, Stroke::Character(_) | Stroke::Function(Function::Real132));
            if is_character && !self.attended().holds_keys() {
                self.attended_mut().leave_receive();
            }
            if let Some(action) = self.action_of(stroke) {
                self.act(action, source, cx);
            }
        }
        self.settle(cx);
    }

    fn action_of(&mut self, stroke: Stroke) -> Option<Action> {
        let Some(mut mode) = self.control.take() else { return Some(stroke.into()) };
        let (action, goes_on) = match mode.take(stroke) {
            Step::Unfinished => (None, true),
            Step::Finished(action) => (Some(action), mode.hold && action != Action::Local),
            Step::Cancelled => (None, false),
            Step::Invalid => (Some(Command::Nothing.into()), false),
        };
        self.control = goes_on.then_some(mode);
        action
    }

    fn act(&mut self, action: Action, source: Source, cx: &mut Context) {
        let environment = &mut self.environments[self.attended];
        let is_recording = self.recording.is_some();
        if !matches!(action, Action::Command(_)) {
            environment.search.running = false;
        }
        match action {
            Action::Command(command) if environment.holds_keys() => environment.hold_key(command),
            Action::Command(command) => self.perform(self.attended, command, cx),
            Action::Local => environment.go_local(),
            Action::Control { hold } => self.control = Some(ControlMode::new(hold)),
            Action::Help => self.open(Dialog::Help),
            Action::Finish if environment.state() == State::Local => self.open(Dialog::Finish),
            Action::Finish => {}
            Action::Screen(_) | Action::Record if is_recording || source == Source::Program => {
                environment.ring(cx);
                if let Some(recording) = &mut self.recording {
                    recording.codes.truncate(recording.sequence_start);
                }
            }
            Action::Screen(action) => self.change_screen(action),
            Action::Record => (self.recording, self.control) = (Some(Recording::default()), None),
            Action::ToggleAlarm => {
                let toggled = Value::Number(usize::from(!environment.options.on(Opt::Alarm)));
                self.set_everywhere(Opt::Alarm, &toggled);
            }
            Action::Restart => {
                environment.go_local();
                // The environment shows any error.
                _ = self.restart(self.attended);
            }
            Action::PrinterMenu => self.open(Dialog::Printer(PrinterMenu::new(self.attended(), None))),
            // It waits in the program until the key is pressed.
            Action::SetUp if is_recording => {}
            Action::SetUp => self.open(Dialog::Password(Vec::new())),
        }
    }

    fn change_screen(&mut self, action: ScreenAction) {
        match action {
            ScreenAction::Attend(index) => self.attend(index),
            ScreenAction::AttendNeighbour { forward } => self.attend_neighbour(forward),
            ScreenAction::ChooseWindows => self.open(Dialog::Windows(0)),
            ScreenAction::Zoom => self.layout.zoomed = !self.layout.zoomed,
            ScreenAction::Real132 => self.layout.real_132 = !self.layout.real_132,
        }
    }

    fn open(&mut self, dialog: Dialog) {
        (self.dialog, self.control) = (Some(dialog), None);
    }

    pub(super) fn perform(&mut self, index: usize, command: Command, cx: &mut Context) {
        let environment = &mut self.environments[index];
        environment.prepare_for(command);
        match command {
            Command::Print(what) if environment.options.on(Opt::PrintPrompt) && self.dialog.is_none() => {
                self.open(Dialog::Printer(PrinterMenu::new(&self.environments[index], Some(what))));
            }
            _ => {
                self.printer.follow(&environment.options, cx);
                environment.perform(command, cx);
            }
        }
    }
}
