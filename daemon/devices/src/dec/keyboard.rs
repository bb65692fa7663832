//! What a key press does: local functions, typed characters, compose and local echo.

use std::time::Duration;

use super::ascii::{BS, DEL, ESC, HIGH_BIT, NUL, RS, US};
use super::input::Parser;
use super::key_tables::{LocalKey, PcKey, VtKey};
use super::modes::Modes;
use super::wordperfect::HeldHomes;
use super::{Dec, Level, code_page, compose};
use crate::context::Context;
use crate::keys::control_code;
use crate::print_job::PrintSource;
use crate::{Effect, Key, KeyPress, Mods};

const SHORT_BREAK: Duration = Duration::from_millis(200);
const LONG_BREAK: Duration = Duration::from_millis(3500);
/// The margin bell rings this many columns before the last.
const BELL_MARGIN: usize = 8;

/// A key that sends something.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Stroke {
    Char(char),
    Vt(VtKey),
    Pc(PcKey),
    /// The PC's key, which only WordPerfect mode gives something to send.
    PrintScreen,
}

enum Meaning {
    Local(LocalKey),
    ToggleWordPerfect,
    Stroke(Stroke),
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Composing {
    #[default]
    No,
    AwaitingFirst,
    AwaitingSecond(char),
}

#[derive(Default)]
pub(super) struct Keyboard {
    composing: Composing,
    pub(super) wordperfect: bool,
    pub(super) homes: HeldHomes,
    /// Echoed keys have a parser to themselves, so that they cannot land inside one of the host's sequences.
    echo_parser: Parser,
}

impl Keyboard {
    pub(super) fn is_composing(&self) -> bool {
        self.composing != Composing::No
    }
}

impl Dec {
    pub(super) fn press(&mut self, press: KeyPress, cx: &mut Context) {
        match self.meaning(press) {
            Some(Meaning::Local(key)) => self.local_function(key, cx),
            Some(Meaning::ToggleWordPerfect) => self.keyboard.wordperfect ^= true,
            Some(Meaning::Stroke(stroke)) => self.strike(stroke, press.mods, cx),
            None => {}
        }
    }

    pub(super) fn repeats(&self, press: KeyPress) -> bool {
        self.modes.contains(Modes::AUTO_REPEAT) && matches!(self.meaning(press), Some(Meaning::Stroke(_)))
    }

    fn meaning(&self, press: KeyPress) -> Option<Meaning> {
        let index = match press.key {
            Key::Char(ch) => return Some(Meaning::Stroke(Stroke::Char(ch))),
            Key::Named(index) => index,
        };
        let local = |own_keys: usize| LocalKey::from_index(index - own_keys);
        if self.kind.is_pc() {
            let own = PcKey::from_index(index).map(|key| Meaning::Stroke(Stroke::Pc(key)));
            return own.or_else(|| local(PcKey::TABLE.len()).map(Meaning::Local));
        }
        Some(match (VtKey::from_index(index), self.keyboard.wordperfect) {
            (Some(VtKey::F1), false) => Meaning::Local(LocalKey::HoldScreen),
            (Some(VtKey::F2), false) => Meaning::Local(LocalKey::Print),
            (Some(VtKey::F3), false) => Meaning::Local(LocalKey::SetUp),
            (Some(VtKey::F5), false) => Meaning::Local(LocalKey::Break),
            (Some(VtKey::WordPerfect), _) => Meaning::ToggleWordPerfect,
            (Some(key), _) => Meaning::Stroke(Stroke::Vt(key)),
            (None, wordperfect) => match local(VtKey::TABLE.len())? {
                LocalKey::Print if wordperfect && press.mods.contains(Mods::CTRL) => {
                    Meaning::Stroke(Stroke::PrintScreen)
                }
                key => Meaning::Local(key),
            },
        })
    }

    fn strike(&mut self, stroke: Stroke, mods: Mods, cx: &mut Context) {
        let is_step = self.stepping.as_mut().is_some_and(|stepping| stepping.release());
        let is_taken = is_step
            || self.modes.contains(Modes::KEYBOARD_LOCKED)
            || self.compose(stroke, mods, cx)
            || self.wordperfect_stroke(stroke, mods, cx);
        if !is_taken {
            self.send_stroke(stroke, mods, cx);
        }
    }

    fn local_function(&mut self, key: LocalKey, cx: &mut Context) {
        match key {
            LocalKey::HoldScreen => self.held ^= true,
            LocalKey::Print => self.print_screen(PrintSource::Operator, cx),
            LocalKey::PrintAuto => self.set_auto_print(!self.printer.auto_print, cx),
            LocalKey::PrintController => self.set_printer_controller(!self.printer.is_controller_on(), cx),
            LocalKey::SetUp => cx.open_set_up(),
            LocalKey::Break | LocalKey::LongBreak if !self.setup.online => {}
            LocalKey::Break => cx.emit(Effect::Break(SHORT_BREAK)),
            LocalKey::LongBreak => cx.emit(Effect::Break(LONG_BREAK)),
            LocalKey::Compose if self.modes.contains(Modes::KEYBOARD_LOCKED) => {}
            LocalKey::Compose => self.keyboard.composing = Composing::AwaitingFirst,
            LocalKey::Answerback => self.send_answerback(cx),
            LocalKey::Reset => {
                self.stepping = None;
                self.hard_reset(cx);
            }
            LocalKey::Debug => self.toggle_stepping(),
        }
    }

    /// Tells whether a compose sequence has taken the key. One that is no character abandons the sequence.
    fn compose(&mut self, stroke: Stroke, mods: Mods, cx: &mut Context) -> bool {
        let is_text = !mods.intersects(Mods::CTRL | Mods::ALT);
        match (std::mem::take(&mut self.keyboard.composing), stroke) {
            (Composing::No, _) => return false,
            (Composing::AwaitingFirst, Stroke::Char(ch)) if is_text => {
                self.keyboard.composing = Composing::AwaitingSecond(ch);
            }
            (Composing::AwaitingSecond(first), Stroke::Char(second)) if is_text => {
                match compose::composed(first, second)
                    .filter(|&ch| self.setup.utf8 || self.code_of(ch).is_some())
                {
                    Some(ch) => {
                        self.release_homes(cx);
                        self.send_stroke(Stroke::Char(ch), Mods::empty(), cx);
                    }
                    None => self.warning_bell(cx),
                }
            }
            (
                _,
                Stroke::Vt(VtKey::Backspace | VtKey::Escape) | Stroke::Pc(PcKey::Backspace | PcKey::Escape),
            ) => {}
            _ => return false,
        }
        true
    }

    pub(super) fn send_stroke(&mut self, stroke: Stroke, mods: Mods, cx: &mut Context) {
        let mut out = Vec::new();
        match stroke {
            Stroke::Char(ch) => self.push_typed(ch, mods, &mut out),
            Stroke::Vt(key) => self.push_vt_key(key, mods, &mut out),
            Stroke::Pc(key) => self.push_pc_key(key, mods, &mut out),
            Stroke::PrintScreen => {}
        }
        let is_text =
            matches!(stroke, Stroke::Char(_)) && out.first().is_some_and(|byte| !byte.is_ascii_control());
        if is_text && self.setup.margin_bell && self.page.col() + 1 + BELL_MARGIN == self.page.width() {
            cx.bell();
        }
        self.transmit(&out, cx);
        if !self.setup.online || !self.modes.contains(Modes::NO_ECHO) {
            self.echo(&out, cx);
        }
    }

    fn echo(&mut self, mut bytes: &[u8], cx: &mut Context) {
        let echo_parser = std::mem::take(&mut self.keyboard.echo_parser);
        let host_parser = std::mem::replace(&mut self.parser, echo_parser);
        while !bytes.is_empty() {
            bytes = &bytes[self.interpret(bytes, cx)..];
        }
        self.keyboard.echo_parser = std::mem::replace(&mut self.parser, host_parser);
    }

    /// These terminals have no Alt key. Shells and editors take ESC before a character for one.
    fn push_typed(&self, ch: char, mods: Mods, out: &mut Vec<u8>) {
        let control = if mods.contains(Mods::CTRL) { control_chord(ch) } else { None };
        match control.or_else(|| self.code_of(ch)) {
            Some(code) => out.push(code),
            None if self.setup.utf8 && !self.is_national() => out.extend(ch.encode_utf8(&mut [0; 4]).bytes()),
            None => return,
        }
        if mods.contains(Mods::ALT) {
            out.insert(0, ESC);
        }
    }

    fn is_national(&self) -> bool {
        self.modes.contains(Modes::NATIONAL) && !self.kind.is_pc()
    }

    /// The one byte that the keyboard sends for a character, if there is one.
    pub(super) fn code_of(&self, ch: char) -> Option<u8> {
        match self.level {
            _ if self.is_national() => self.in_effect(self.setup.national_set).code_of(ch),
            _ if ch.is_ascii() => Some(ch as u8),
            _ if self.setup.utf8 => None,
            _ if self.kind.is_pc() => code_page::code_of(ch).filter(|code| !code.is_ascii_control()),
            Level::Three => self.preferred.code_of(ch).map(|code| code | HIGH_BIT),
            Level::One | Level::Vt52 => None,
        }
    }

    pub(super) fn push_return(&self, out: &mut Vec<u8>) {
        out.extend(if self.modes.contains(Modes::NEW_LINE) { b"\r\n" } else { self.setup.return_key });
    }

    pub(super) fn push_backspace(&self, mods: Mods, out: &mut Vec<u8>) {
        if mods.contains(Mods::ALT) {
            out.push(ESC);
        }
        let sends_bs = self.modes.contains(Modes::BACKARROW_SENDS_BS) != mods.contains(Mods::SHIFT);
        out.push(if sends_bs { BS } else { DEL });
    }
}

/// Table 9-26.
fn control_chord(ch: char) -> Option<u8> {
    match ch {
        ' ' | '2' => Some(NUL),
        '3'..='7' => Some(ESC + (ch as u8 - b'3')),
        '8' => Some(DEL),
        '~' => Some(RS),
        '?' | '/' => Some(US),
        _ => control_code(ch),
    }
}
