//! Where a key goes: to the screen, to the host or to both (WY-100 Reference Manual, sections 4 and 5).

use std::time::Duration;

use super::Wyse;
use super::ascii::{CR, ESC, LF};
use super::command::{Command, Mode};
use super::firmware::{Meaning, ShiftedReset};
use super::keys::{FUNCTION_KEYS, LONGEST_PROGRAM, Stroke};
use super::parser::Parser;
use crate::Effect;
use crate::context::Context;

const BREAK_TIME: Duration = Duration::from_millis(250);

#[derive(Default)]
pub(super) struct Keyboard {
    pub(super) caps_lock: bool,
    click: bool,
    /// FUNCT was the last key.
    funct: bool,
    /// An empty one leaves the key its default.
    programs: [Vec<u8>; FUNCTION_KEYS],
}

impl Keyboard {
    pub(super) fn new(click: bool) -> Self {
        Self { click, ..Self::default() }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Route {
    Local,
    Host,
    Both,
}

impl Wyse {
    pub(super) fn is_keyboard_locked(&self) -> bool {
        self.modes.has(Mode::KeyboardLock) || self.transparent_print.is_some()
    }

    pub(super) fn program_key(&mut self, key: usize, mut program: Vec<u8>) {
        program.truncate(if self.switches.two_pages { LONGEST_PROGRAM } else { LONGEST_PROGRAM / 2 });
        self.keyboard.programs[key] = program;
    }

    pub(super) fn press(&mut self, stroke: Stroke, cx: &mut Context) {
        if !self.is_live(stroke) {
            return;
        }
        if self.keyboard.click {
            cx.emit(Effect::KeyClick);
        }
        match stroke {
            Stroke::CapsLock => self.keyboard.caps_lock = !self.keyboard.caps_lock,
            Stroke::ToggleClick => self.keyboard.click = !self.keyboard.click,
            _ if self.diagnostic.is_some() => self.test_key(stroke),
            _ if self.transparent_print.is_some() => self.end_transparent_print(cx),
            _ => self.act_on(stroke, cx),
        }
    }

    fn is_live(&self, stroke: Stroke) -> bool {
        match stroke {
            Stroke::Reset | Stroke::ShiftedReset => true,
            Stroke::Function(_) => self.transparent_print.is_none(),
            Stroke::Break => self.transparent_print.is_none() && !self.is_sending(),
            // Segment 1 holds the validation classes, which are not the operator's to change.
            Stroke::Editing(code)
                if self.modes.has(Mode::Validation)
                    && self.firmware.escape(code) == Some(&Meaning::Do(Command::ActivateOtherSegment)) =>
            {
                false
            }
            _ => !self.is_keyboard_locked(),
        }
    }

    fn act_on(&mut self, stroke: Stroke, cx: &mut Context) {
        let after_funct = std::mem::replace(&mut self.keyboard.funct, stroke == Stroke::Funct);
        let route = self.route();
        match stroke {
            Stroke::Character(code) if after_funct => self.send_function(code, cx),
            Stroke::Character(code) | Stroke::Control(code) => self.type_bytes(&[code], route, cx),
            Stroke::Return if self.switches.crlf_return_tab_enter => self.type_bytes(&[CR, LF], route, cx),
            Stroke::Return => self.type_bytes(&[CR], route, cx),
            Stroke::Editing(code) => {
                self.type_bytes(
                    &[ESC, code],
                    if self.switches.local_edit_keys { Route::Local } else { route },
                    cx,
                );
            }
            Stroke::Function(key) => match self.keyboard.programs[key].as_slice() {
                [] => self.send_function(self.firmware.function_codes[key], cx),
                program => cx.send(program),
            },
            Stroke::FunctionKeypad(code) if self.switches.stx_keypad => self.send_function(code, cx),
            Stroke::FunctionKeypad(code) => cx.send(&[ESC, code]),
            Stroke::Reset if self.is_sending() => self.abort_sending(cx),
            Stroke::Reset => self.reset(cx),
            Stroke::ShiftedReset => match self.firmware.shifted_reset {
                ShiftedReset::BlockMode => self.set_mode(Mode::Block, true),
                ShiftedReset::ToggleMonitor => self.set_mode(Mode::Monitor, !self.modes.has(Mode::Monitor)),
            },
            Stroke::Break => cx.emit(Effect::Break(BREAK_TIME)),
            Stroke::Funct | Stroke::CapsLock | Stroke::ToggleClick => {}
        }
    }

    fn route(&self) -> Route {
        match (self.modes.has(Mode::Block), self.modes.has(Mode::HalfDuplex)) {
            (true, _) => Route::Local,
            (false, true) => Route::Both,
            (false, false) => Route::Host,
        }
    }

    fn type_bytes(&mut self, bytes: &[u8], route: Route, cx: &mut Context) {
        if self.route() == Route::Host {
            // A sequence that was begun before full duplex can never be finished.
            self.keyboard_parser = Parser::Ground;
        }
        if route != Route::Host && !bytes.iter().all(|&byte| self.obey_typed(byte, cx)) {
            return cx.bell();
        }
        if route != Route::Local {
            cx.send(bytes);
        }
    }

    fn send_function(&self, code: u8, cx: &mut Context) {
        let sequence = [self.firmware.function_lead, code, CR];
        let without_cr = self.modes.has(Mode::ShortKeys) || self.switches.no_function_cr;
        cx.send(if without_cr { &sequence[..2] } else { &sequence });
    }

    /// WY-100 Reference Manual, 4.13.
    fn reset(&mut self, cx: &mut Context) {
        self.modes.set(Mode::KeyboardLock, false);
        self.drop_unfinished_sequences();
        self.resume_sending(cx);
        self.switches.read_at_reset(&cx.settings);
    }
}
