//! The keys, and what each stands for (WY-100 Reference Manual, section 4 and table 10).

use super::Wyse;
use super::ascii::{BS, CR, DEL, ESC, ETX, HT, LF};
use super::command::Mode;
use crate::keys::control_code;
use crate::{Key, KeyInfo, KeyPress, Mods};

/// F1 to F8, then the same with Shift.
pub(super) const FUNCTION_KEYS: usize = 16;
/// With the second page. One page leaves room for half as many bytes.
pub(super) const LONGEST_PROGRAM: usize = 16;

device_keys! {
    pub(super) enum WyseKey {
        Up = "up": "cursor up",
        Down = "down": "cursor down",
        Left = "left": "cursor left",
        Right = "right": "cursor right",
        Home = "home": "to the corner of the window; Shift: to start-of-text",
        Tab = "tab": "to the next stop or field; Shift: to the one before",
        Return = "return": "CR, or CR LF",
        Enter = "enter": "CR, or HT; Shift: key click on or off",
        Backspace = "backspace": "BS",
        Escape = "escape": "ESC",
        Delete = "delete": "RUB OUT: DEL",
        LineFeed = "line-feed": "LF",
        NewLine = "new-line": "US: to the start of the next row",
        Kp0 = "kp-0": "0",
        Kp1 = "kp-1": "1",
        Kp2 = "kp-2": "2",
        Kp3 = "kp-3": "3",
        Kp4 = "kp-4": "4",
        Kp5 = "kp-5": "5",
        Kp6 = "kp-6": "6",
        Kp7 = "kp-7": "7",
        Kp8 = "kp-8": "8",
        Kp9 = "kp-9": "9",
        KpComma = "kp-comma": "comma",
        KpPeriod = "kp-period": "period",
        KpMinus = "kp-minus": "minus",
        F1 = "f1": "SOH @ CR; Shift: SOH H CR",
        F2 = "f2": "SOH A CR; Shift: SOH I CR",
        F3 = "f3": "SOH B CR; Shift: SOH J CR",
        F4 = "f4": "SOH C CR; Shift: SOH K CR",
        F5 = "f5": "SOH D CR; Shift: SOH L CR",
        F6 = "f6": "SOH E CR; Shift: SOH M CR",
        F7 = "f7": "SOH F CR; Shift: SOH N CR",
        F8 = "f8": "SOH G CR; Shift: SOH O CR",
        Funct = "funct": "the next character x goes as SOH x CR",
        InsChar = "ins-char": "insert a space; Shift: delete a character",
        InsRep = "ins-rep": "replace mode; Shift: insert mode",
        LineInsert = "line-insert": "insert a row",
        LineDelete = "line-delete": "delete the row",
        LineErase = "line-erase": "erase the rest of the row or field to spaces; Shift: to nulls",
        PageErase = "page-erase": "erase to end-of-text to spaces; Shift: to nulls",
        SetTab = "set-tab": "set a tab stop; Shift: clear it",
        ScrnEdit = "scrn-edit": "EDIT mode on; Shift: off",
        ScrollUp = "scroll-up": "window one row toward start-of-text",
        ScrollDown = "scroll-down": "window one row toward end-of-text",
        Page = "page": "window on by its height; Shift: to the other segment",
        SendLine = "send-line": "send the row's unprotected cells, through the cursor; Shift: all cells",
        SendPage = "send-page": "the same from start-of-text",
        SendMsg = "send-msg": "the same between the SOM and EOM marks",
        SomEom = "som-eom": "store the EOM mark; Shift: the SOM mark",
        Print = "print": "print the unprotected cells, through the cursor; Shift: all cells",
        Reset = "reset": "unlock, reset the link and read the switches, or abort a send; Shift: block mode",
        Break = "break": "a break of 250 ms",
        CapsLock = "caps-lock": "capital letters on or off",
    }
}

/// The same keys, as they are under the ADDS firmware.
pub(super) static REGENT_KEYS: [KeyInfo; WyseKey::TABLE.len()] = described_anew(&[
    (WyseKey::Home, "to the bottom left of the window, in a form to the top; Shift: to start-of-text"),
    (WyseKey::NewLine, "CR"),
    (WyseKey::Kp0, "0; Shift: ESC 0, or STX 0 CR"),
    (WyseKey::Kp1, "1; Shift: ESC 1, or STX 1 CR"),
    (WyseKey::Kp2, "2; Shift: ESC 2, or STX 2 CR"),
    (WyseKey::Kp3, "3; Shift: ESC 3, or STX 3 CR"),
    (WyseKey::Kp4, "4; Shift: ESC 4, or STX 4 CR"),
    (WyseKey::Kp5, "5; Shift: ESC 5, or STX 5 CR"),
    (WyseKey::Kp6, "6; Shift: ESC 6, or STX 6 CR"),
    (WyseKey::Kp7, "7; Shift: ESC 7, or STX 7 CR"),
    (WyseKey::Kp8, "8; Shift: ESC 8, or STX 8 CR"),
    (WyseKey::Kp9, "9; Shift: ESC 9, or STX 9 CR"),
    (WyseKey::KpComma, "comma; Shift: ESC comma, or STX comma CR"),
    (WyseKey::KpPeriod, "period; Shift: ESC period, or STX period CR"),
    (WyseKey::F1, "STX 1 CR; Shift: STX ! CR"),
    (WyseKey::F2, "STX 2 CR; Shift: STX \" CR"),
    (WyseKey::F3, "STX 3 CR; Shift: STX # CR"),
    (WyseKey::F4, "STX 4 CR; Shift: STX $ CR"),
    (WyseKey::F5, "STX 5 CR; Shift: STX % CR"),
    (WyseKey::F6, "STX 6 CR; Shift: STX & CR"),
    (WyseKey::F7, "STX 7 CR; Shift: STX ' CR"),
    (WyseKey::F8, "STX 8 CR; Shift: STX ( CR"),
    (WyseKey::Funct, "the next character x goes as STX x CR"),
    (WyseKey::ScrnEdit, "on line; Shift: local, which is block mode"),
    (
        WyseKey::Reset,
        "unlock, reset the link and read the switches, or abort a send or print; Shift: monitor mode",
    ),
    (WyseKey::CapsLock, "capital letters on or off; while on, Shift gives small ones"),
]);

const fn described_anew<const KEYS: usize>(changes: &[(WyseKey, &'static str)]) -> [KeyInfo; KEYS] {
    let mut table = [const { KeyInfo { names: &[], about: "" } }; KEYS];
    let mut index = 0;
    while index < KEYS {
        table[index] = KeyInfo { ..WyseKey::TABLE[index] };
        index += 1;
    }
    let mut rest = changes;
    while let [(key, about), later @ ..] = rest {
        table[*key as usize].about = about;
        rest = later;
    }
    table
}

/// A key's entry in a firmware's keyboard table. An editing key is given by the byte after its ESC.
#[derive(Clone, Copy)]
pub(super) enum KeyCode {
    Control(u8),
    /// Plain, and with Shift.
    ControlOrEditing(u8, u8),
    Editing(u8, u8),
}

impl KeyCode {
    fn stroke(self, shift: bool) -> Stroke {
        match (self, shift) {
            (Self::Control(code), _) | (Self::ControlOrEditing(code, _), false) => Stroke::Control(code),
            (Self::ControlOrEditing(_, code) | Self::Editing(_, code), true)
            | (Self::Editing(code, _), false) => Stroke::Editing(code),
        }
    }
}

/// A key with its modifiers, the firmware and the switches taken into account.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Stroke {
    /// From a character key, with or without Ctrl.
    Character(u8),
    Control(u8),
    Return,
    Editing(u8),
    Function(usize),
    FunctionKeypad(u8),
    Funct,
    Reset,
    ShiftedReset,
    Break,
    CapsLock,
    ToggleClick,
}

impl Wyse {
    /// `None` for a character that the keyboard does not have.
    pub(super) fn stroke(&self, press: KeyPress) -> Option<Stroke> {
        match press.key {
            Key::Char(ch) => self.character(ch, press.mods).map(Stroke::Character),
            Key::Named(index) => {
                self.named_stroke(WyseKey::from_index(index)?, press.mods.contains(Mods::SHIFT))
            }
        }
    }

    fn character(&self, ch: char, mods: Mods) -> Option<u8> {
        let code = u8::try_from(ch).ok().filter(u8::is_ascii)?;
        Some(match control_code(ch) {
            Some(control) if mods.contains(Mods::CTRL) => control,
            _ if !self.keyboard.caps_lock => code,
            _ if mods.contains(Mods::SHIFT) && self.firmware.shift_undoes_caps_lock => {
                code.to_ascii_lowercase()
            }
            _ => code.to_ascii_uppercase(),
        })
    }

    fn named_stroke(&self, key: WyseKey, shift: bool) -> Option<Stroke> {
        use WyseKey::*;
        let keypad = |code| {
            if shift && self.firmware.function_keypad {
                Stroke::FunctionKeypad(code)
            } else {
                Stroke::Character(code)
            }
        };
        Some(match key {
            Up if self.modes.has(Mode::ShortKeys) => Stroke::Control(ETX),
            Up | Left | Right | NewLine | Home | Tab | InsChar | LineInsert | LineDelete | LineErase
            | PageErase | SetTab | ScrnEdit | Page | SendLine | SendPage | Print => {
                (self.firmware.key_code)(key)?.stroke(shift)
            }
            InsRep => KeyCode::Editing(b'r', b'q').stroke(shift),
            SendMsg => KeyCode::Editing(b'S', b's').stroke(shift),
            SomEom => KeyCode::Editing(b'9', b'8').stroke(shift),
            ScrollUp => Stroke::Editing(b'w'),
            ScrollDown => Stroke::Editing(b'v'),
            Down | LineFeed => Stroke::Control(LF),
            Backspace => Stroke::Control(BS),
            Escape => Stroke::Control(ESC),
            Delete => Stroke::Control(DEL),
            Return => Stroke::Return,
            Enter if shift => Stroke::ToggleClick,
            Enter => Stroke::Control(if self.switches.crlf_return_tab_enter { HT } else { CR }),
            Kp0 | Kp1 | Kp2 | Kp3 | Kp4 | Kp5 | Kp6 | Kp7 | Kp8 | Kp9 => {
                keypad(b'0' + (key as u8 - Kp0 as u8))
            }
            KpComma => keypad(b','),
            KpPeriod => keypad(b'.'),
            KpMinus => Stroke::Character(b'-'),
            F1 | F2 | F3 | F4 | F5 | F6 | F7 | F8 => {
                Stroke::Function(key as usize - F1 as usize + if shift { FUNCTION_KEYS / 2 } else { 0 })
            }
            Funct => Stroke::Funct,
            Reset if shift => Stroke::ShiftedReset,
            Reset => Stroke::Reset,
            Break => Stroke::Break,
            CapsLock => Stroke::CapsLock,
        })
    }
}
