//! What the named keys of a DEC keyboard send (9.4).

use super::ascii::{BS, CSI, ESC, HT, LF, SS3};
use super::key_tables::VtKey::{self, *};
use super::modes::Modes;
use super::{Dec, Level};
use crate::Mods;

/// The numbers that F6 to F20 send, which also name their user-defined strings.
const FUNCTION_KEY_NUMBERS: [u8; 15] = [17, 18, 19, 20, 21, 23, 24, 25, 26, 28, 29, 31, 32, 33, 34];
const FIRST_EXTRA_UDK: u8 = 12;
/// In application mode a keypad key sends its character moved up by this.
const APPLICATION_OFFSET: u8 = b'p' - b'0';

/// The DEC key with a label like that of one of the PC's editing keys. Any other key is itself.
pub(super) fn by_label(key: VtKey) -> VtKey {
    match key {
        Home => Find,
        Insert => InsertHere,
        Delete => Remove,
        End => Select,
        PageUp => PrevScreen,
        PageDown => NextScreen,
        _ => key,
    }
}

/// The DEC key in the same place (table 3-3).
fn by_position(key: VtKey) -> VtKey {
    match key {
        Insert => Find,
        Home => InsertHere,
        PageUp => Remove,
        Delete => Select,
        End => PrevScreen,
        _ => by_label(key),
    }
}

impl Dec {
    pub(super) fn push_vt_key(&self, key: VtKey, mods: Mods, out: &mut Vec<u8>) {
        let (shift, at_level_3) = (mods.contains(Mods::SHIFT), self.level == Level::Three);
        let after = |first: VtKey| key as u8 - first as u8;
        match key {
            Return => self.push_return(out),
            LineFeed => out.push(LF),
            Tab if shift && at_level_3 => self.push_key_sequence(CSI, b'Z', out),
            Tab => out.push(HT),
            Escape => out.push(ESC),
            Backspace => self.push_backspace(mods, out),
            Up | Down | Right | Left => {
                let introducer = if self.modes.contains(Modes::APPLICATION_CURSOR) { SS3 } else { CSI };
                self.push_key_sequence(introducer, b'A' + after(Up), out);
            }
            Insert | Home | PageUp | Delete | End | PageDown => {
                let dec_key = if self.setup.edit_keys_by_label { by_label(key) } else { by_position(key) };
                self.push_vt_key(dec_key, mods, out);
            }
            Pf1 | Pf2 | Pf3 | Pf4 => self.push_key_sequence(SS3, b'P' + after(Pf1), out),
            Kp0 | Kp1 | Kp2 | Kp3 | Kp4 | Kp5 | Kp6 | Kp7 | Kp8 | Kp9 => {
                self.push_keypad(b'0' + after(Kp0), out)
            }
            KpMinus | KpPlus => self.push_keypad(b'-', out),
            KpComma => self.push_keypad(b',', out),
            KpPeriod => self.push_keypad(b'.', out),
            Enter if self.modes.contains(Modes::APPLICATION_KEYPAD) => self.push_keypad(b'\r', out),
            Enter => self.push_return(out),
            F1 | F2 | F3 | F4 | F5 | DataTalk | WordPerfect => {}
            F11 if !at_level_3 && !shift => out.push(ESC),
            F12 if !at_level_3 && !shift => out.push(BS),
            F13 if !at_level_3 && !shift => out.push(LF),
            _ if !at_level_3 => {}
            Find | InsertHere | Remove | Select | PrevScreen | NextScreen => {
                self.push_numbered_key(1 + after(Find), out);
            }
            F6 | F7 | F8 | F9 | F10 | F11 | F12 | F13 | F14 | F15 | F16 | F17 | F18 | F19 | F20 => {
                let number = FUNCTION_KEY_NUMBERS[usize::from(after(F6))];
                if shift {
                    out.extend(self.user_keys.string(number))
                } else {
                    self.push_numbered_key(number, out)
                }
            }
            Udk1 | Udk2 | Udk3 | Udk4 | Udk5 => {
                out.extend(self.user_keys.string(FIRST_EXTRA_UDK + after(Udk1)))
            }
        }
    }

    /// In VT52 mode a bare ESC stands for either introducer.
    fn push_key_sequence(&self, introducer: u8, final_byte: u8, out: &mut Vec<u8>) {
        if self.level == Level::Vt52 {
            out.push(ESC);
        } else {
            self.push_c1(introducer, out);
        }
        out.push(final_byte);
    }

    fn push_numbered_key(&self, number: u8, out: &mut Vec<u8>) {
        self.push_c1(CSI, out);
        out.extend(format!("{number}~").bytes());
    }

    fn push_keypad(&self, character: u8, out: &mut Vec<u8>) {
        match self.level {
            _ if !self.modes.contains(Modes::APPLICATION_KEYPAD) => out.push(character),
            Level::Vt52 => out.extend([ESC, b'?', character + APPLICATION_OFFSET]),
            Level::One | Level::Three => self.push_key_sequence(SS3, character + APPLICATION_OFFSET, out),
        }
    }
}
