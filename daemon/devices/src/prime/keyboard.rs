//! Where a key's bytes go, the keyboard's locks and its loadable table ("Keyboard Commands").

use super::ascii::{CR, DLE, ESC, HIGH_BIT, NUL, SI, SO, XOFF, XON};
use super::fault::Fault;
use super::keys::{self, Action, PrimeKey};
use super::modes::Modes;
use super::parser::Parser;
use super::send::Notice;
use super::{Origin, Pt200, guesses};
use crate::context::Context;
use crate::keys::control_code;
use crate::{Effect, Key, KeyPress, Mods};

/// The margin bell rings as the cursor reaches column 72.
const MARGIN_COL: usize = 71;

const KEY_TABLE_LEN: usize = 115;
const KEY_TABLE_MODULUS: usize = 128;
/// The only key numbers that the text gives; Figure 6-1, which had the rest, is lost.
const NUMBERED_KEYS: [(u8, PrimeKey); 2] = [(94, PrimeKey::ScrollLock), (108, PrimeKey::Home)];
const DOUBLE_ZERO: u8 = 37;
/// What the functions after the last key's type.
const EXTRA_FUNCTIONS: [&str; 13] = ["0", "1", "2", "3", "4", "5", "6", "7", "8", "9", "+", "-", ""];

#[derive(Default)]
pub(super) struct Keyboard {
    pub(super) hard_locked: bool,
    pub(super) soft_locked: bool,
    pub(super) escape_disabled: bool,
    /// The Stop key has sent XOFF.
    pub(super) host_stopped: bool,
    pub(super) f1_lamp: bool,
    /// Each key's function, if the host has loaded a table.
    table: Option<[u8; KEY_TABLE_LEN]>,
    /// For commands that are typed and carried out here.
    pub(super) parser: Parser,
}

/// What a key is, once the key table and the keypad's mode have had their say.
enum Meaning {
    Key(PrimeKey),
    Character(char),
    Text(&'static str),
}

impl Keyboard {
    fn meaning(&self, key: PrimeKey, modes: Modes) -> Meaning {
        if let Some(&(_, ch, function)) = guesses::KEYPAD.iter().find(|(known, ..)| *known == key) {
            let function = function.filter(|_| modes.contains(Modes::FUNCTION_KEYPAD));
            return function.map_or(Meaning::Character(ch), Meaning::Key);
        }
        self.loaded_meaning(key).unwrap_or(Meaning::Key(key))
    }

    /// `None` where the table names a key or a function whose number we do not know.
    fn loaded_meaning(&self, key: PrimeKey) -> Option<Meaning> {
        let &(number, _) = NUMBERED_KEYS.iter().find(|&&(_, known)| known == key)?;
        let function = self.table?[usize::from(number)];
        match usize::from(function).checked_sub(KEY_TABLE_LEN) {
            Some(extra) => EXTRA_FUNCTIONS.get(extra).map(|text| Meaning::Text(text)),
            None if function == DOUBLE_ZERO => Some(Meaning::Text("00")),
            None => {
                NUMBERED_KEYS.iter().find(|&&(known, _)| known == function).map(|&(_, key)| Meaning::Key(key))
            }
        }
    }
}

impl Pt200 {
    pub(super) fn press(&mut self, press: KeyPress, cx: &mut Context) {
        let (meaning, mods) = match press.key {
            Key::Char(ch) => (Meaning::Character(ch), press.mods),
            Key::Named(index) => match PrimeKey::from_index(index) {
                Some(key) => (self.keyboard.meaning(key, self.modes), press.mods),
                None => return,
            },
        };
        if self.is_locked_against(&meaning, mods) {
            return;
        }
        if self.setup.key_click {
            cx.emit(Effect::KeyClick);
        }
        match meaning {
            Meaning::Key(key) => {
                self.keyboard.f1_lamp ^=
                    key == PrimeKey::F1 && self.modes.contains(Modes::E2) && self.is_online();
                self.act(keys::action(key, mods, self.modes_in_force()), cx);
            }
            Meaning::Character(ch) => self.type_character(ch, mods, cx),
            Meaning::Text(text) => text.chars().for_each(|ch| self.type_character(ch, Mods::empty(), cx)),
        }
    }

    /// Keys go to the host one by one: it is neither Block mode nor local.
    pub(super) fn sends_keys(&self) -> bool {
        self.is_online() && !self.is_block_mode()
    }

    pub(super) fn soft_lock(&mut self) {
        self.keyboard.soft_locked = true;
        self.bottom.displace_system_line();
    }

    pub(super) fn soft_unlock(&mut self) {
        self.end_soft_lock();
        self.bottom.clear_message();
        if self.dsc.is_some() {
            self.bottom.blank_dsc_indicators();
        }
    }

    pub(super) fn enable_manual_input(&mut self) {
        self.keyboard.hard_locked = false;
        if self.dsc.is_some() {
            self.end_soft_lock();
        }
    }

    /// `bytes` are the table and its checksum. A bad one brings back the default table.
    pub(super) fn load_key_table(&mut self, bytes: &[u8], cx: &mut Context) {
        let sum: usize = bytes.iter().copied().map(usize::from).sum();
        let table = bytes.split_last().and_then(|(_, table)| table.try_into().ok());
        self.keyboard.table = table.filter(|_| sum.is_multiple_of(KEY_TABLE_MODULUS));
        self.notify(
            if self.keyboard.table.is_some() { Notice::KeyTableLoaded } else { Notice::KeyTableBad },
            cx,
        );
    }

    fn end_soft_lock(&mut self) {
        self.keyboard.soft_locked = false;
        self.bottom.restore_system_line();
    }

    fn is_locked_against(&self, meaning: &Meaning, mods: Mods) -> bool {
        match *meaning {
            Meaning::Key(key) if self.keyboard.hard_locked => {
                !matches!(keys::action(key, mods, self.modes), Action::Reset | Action::PowerCycle)
            }
            Meaning::Key(PrimeKey::Clear | PrimeKey::Stop | PrimeKey::Break) => false,
            _ => self.keyboard.hard_locked || self.keyboard.soft_locked,
        }
    }

    fn act(&mut self, action: Action, cx: &mut Context) {
        match action {
            Action::Control(code) => self.type_control(code, cx),
            Action::CursorCommand(bytes) if !self.modes.contains(Modes::SEND_CURSOR_KEYS) => {
                self.carry_out(bytes, cx)
            }
            Action::Command(bytes) | Action::CursorCommand(bytes) => self.command(bytes, cx),
            Action::LocalCommand(bytes) => self.carry_out(bytes, cx),
            Action::Function { shift, letter } => {
                self.send(&[ESC, shift, letter], cx);
                if self.modes.contains(Modes::FUNCTION_TERMINATION) && !self.is_block_mode() {
                    self.send(&[CR], cx);
                }
            }
            Action::Application(digit) => self.send(&[ESC, b'_', digit, ESC, b'\\'], cx),
            Action::Transmit { dump } => self.transmit(dump, cx),
            Action::Unlock => {
                self.carry_out(b"\x1b$G", cx);
                self.command(b"\x1b$G", cx);
            }
            Action::StopOrResume if self.is_online() => {
                self.keyboard.host_stopped ^= true;
                self.send_signal(if self.keyboard.host_stopped { XOFF } else { XON }, cx);
            }
            Action::Break => self.send_signal(DLE, cx),
            Action::Reset => self.reset(cx),
            Action::PowerCycle => self.restart(cx),
            Action::SwapBottomRow => self.bottom.swap_lines(),
            Action::OpenSetUp => cx.open_set_up(),
            Action::SaveSettings => self.save_settings(cx),
            Action::StopOrResume | Action::Nothing => {}
        }
    }

    fn transmit(&mut self, dump: bool, cx: &mut Context) {
        self.accent = None;
        if self.dsc.is_some() {
            self.modes -= Modes::INSERTION;
            self.soft_lock();
        } else if self.is_asserted()
            && let Err(fault) = self.check_fields()
        {
            return self.fail(fault, cx);
        }
        if dump { self.send(b"\x1b=", cx) } else { self.ask_to_send(cx) }
    }

    fn carries_out_keys(&self) -> bool {
        !self.sends_keys() || !self.modes.contains(Modes::NO_LOCAL_ECHO)
    }

    fn command(&mut self, bytes: &[u8], cx: &mut Context) {
        if self.sends_keys() {
            self.send(bytes, cx);
        }
        if self.carries_out_keys() {
            self.carry_out(bytes, cx);
        }
    }

    /// Carries out a key's own command, which ends any that was being typed.
    fn carry_out(&mut self, bytes: &[u8], cx: &mut Context) {
        self.keyboard.parser = Parser::default();
        bytes.iter().for_each(|&byte| self.interpret_typed(byte, cx));
    }

    fn interpret_typed(&mut self, byte: u8, cx: &mut Context) {
        if let Some(token) = self.keyboard.parser.advance(byte) {
            self.perform(token, Origin::Keyboard, cx);
        }
    }

    fn type_control(&mut self, code: u8, cx: &mut Context) {
        match code {
            _ if !self.sends_keys() => {}
            ESC if self.keyboard.escape_disabled => return self.fail(Fault::Invalid, cx),
            XON | XOFF | DLE => self.send_signal(code, cx),
            _ => self.send(&[code], cx),
        }
        if self.carries_out_keys() {
            self.interpret_typed(code, cx);
        }
    }

    /// A character that the language lacks is ignored. The Char Set key reaches the upper half of the set.
    fn type_character(&mut self, ch: char, mods: Mods, cx: &mut Context) {
        let control = if ch == ' ' { Some(NUL) } else { control_code(ch) };
        if let Some(code) = control.filter(|_| mods.contains(Mods::CTRL)) {
            return self.type_control(code, cx);
        }
        let Some(code) = self.setup.charset.code_of(ch) else { return };
        let code = if mods.contains(Mods::CODE) { code | HIGH_BIT } else { code };
        let (col_before, is_text) = (self.cursor_col(), self.keyboard.parser.is_idle());
        match code & !self.setup.data_bits() {
            _ if !self.sends_keys() => {}
            0 => self.send(&[code], cx),
            _ => self.send(&[SO, code - HIGH_BIT, SI], cx),
        }
        let col_after = if self.carries_out_keys() {
            self.interpret_typed(code, cx);
            self.cursor_col()
        } else {
            // Where the host's echo will leave it.
            col_before + 1
        };
        let reaches_margin = col_after == MARGIN_COL && col_before != MARGIN_COL;
        if self.setup.margin_bell && reaches_margin && is_text && !self.bottom.has_cursor() {
            cx.bell();
        }
    }
}
