//! The keyboard (manual, Keyboard; table 3-9; Cross-Reference by Key).

use super::Mtp;
use super::ascii::{BS, ESC};
use super::input::Source;
use super::memory::{NARROW, WIDE};
use super::origin::Origin;
use super::parser::{Argument, Parser, Sequence, Token};
use super::strings::StringId;
use crate::context::Context;
use crate::keys::control_code;
use crate::{Key, KeyPress, Mods, Repeat};

device_keys! {
    pub(super) enum MtpKey {
        Up = "up": "cursor up; with CODE, home",
        Down = "down": "cursor down; with CODE, to the end of the text",
        Right = "right": "cursor right; with CODE, to the end of the line or field",
        Left = "left": "cursor left; with CODE, to the start of the line or field",
        ScrollUp = "scroll-up": "the text moves up a line",
        ScrollDown = "scroll-down": "the text moves down a line",
        NextPage = "next-page": "the next 22 lines",
        PrevPage = "prev-page": "the previous 22 lines",
        Delete = "delete": "delete a character; with SHIFT, the line or field; with CODE, the selection",
        Backspace = "backspace": "BS, sent as string 63",
        Overtype = "overtype": "insert or overtype mode",
        Mark = "mark": "begin a selection; with CODE, cancel it",
        Bound = "bound": "end a text selection; with CODE, a column",
        Move = "move": "move the selection to the cursor",
        Copy = "copy": "copy the selection to the cursor",
        Cancel = "cancel": "unlock and clear the message; with SHIFT, `ESC g`; with CODE, reset",
        ActionCancel = "action-cancel": "end a wait",
        ActionNext = "action-next": "the next page of status row 2",
        Help = "help": "string 0 (SHIFT 12, CODE 24): help",
        F1 = "f1": "string 1 (SHIFT 13, CODE 25); with CODE, the form to place a call",
        F2 = "f2": "string 2 (14, 26); with CODE, the form to accept a call",
        F3 = "f3": "string 3 (15, 27): break; with CODE, the form for its options",
        F4 = "f4": "string 4 (16, 28): read the input file; with CODE, name it",
        F5 = "f5": "string 5 (17, 29): print the window; with CODE, name the printer file",
        F6 = "f6": "string 6 (18, 30): print memory; with CODE, the mode form",
        Go = "go": "string 7 (19, 31): carry out a form; with CODE, close it",
        F7 = "f7": "string 8 (20, 32): stop recording; with CODE, the form to start it",
        F8 = "f8": "string 9 (21, 33): write the output file; with CODE, name it",
        F9 = "f9": "string 10 (22, 34): send the input file",
        F10 = "f10": "string 11 (23, 35): send the selection or the modified fields",
        Tab = "tab": "string 36: HT; with CODE, 37: back tab",
        Return = "return" | "next": "string 38: LF, sent as string 52; with CODE, 39",
        Half = "half": "string 40 (SHIFT 41, CODE 42, both 43)",
        Finish = "finish": "string 44 (SHIFT 46): hang up; with CODE, 45: start MTP afresh",
    }
}

/// HELP, GO and the function keys: how many strings they take in each shift.
const FUNCTION_KEYS: u8 = 12;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Action {
    /// Bytes for the keyboard's parser.
    Type(u8),
    /// `ESC '`, for the same.
    Quote,
    /// ESC that starts no sequence.
    EscapeAsData,
    /// `ESC x`
    Sequence(u8),
    String(StringId),
    ToggleInsert,
    ToggleWidth,
    Cancel,
    Reset,
    CancelWait,
    NextStatusPage,
    Beep,
}

fn action(press: KeyPress) -> Option<Action> {
    let (shift, code) = (press.mods.contains(Mods::SHIFT), press.mods.contains(Mods::CODE));
    let key = match press.key {
        Key::Named(index) => MtpKey::from_index(index)?,
        Key::Char(ch) if code => return code_action(ch),
        Key::Char(ch) if press.mods.contains(Mods::CTRL) => {
            return control_code(ch)
                .map(|byte| if byte == ESC { Action::EscapeAsData } else { Action::Type(byte) });
        }
        Key::Char(ch) => return Some(u8::try_from(ch).map_or(Action::Beep, Action::Type)),
    };
    let sequence = |plain, with_code| Action::Sequence(if code { with_code } else { plain });
    Some(match key {
        MtpKey::Up => sequence(b'A', b'H'),
        MtpKey::Down => sequence(b'B', b'F'),
        MtpKey::Right => sequence(b'C', b'n'),
        MtpKey::Left => sequence(b'D', b'G'),
        MtpKey::ScrollUp => Action::Sequence(b'S'),
        MtpKey::ScrollDown => Action::Sequence(b'T'),
        MtpKey::NextPage => Action::Sequence(b'U'),
        MtpKey::PrevPage => Action::Sequence(b'V'),
        MtpKey::Delete => sequence(if shift { b'M' } else { b'O' }, b'l'),
        MtpKey::Backspace => Action::Type(BS),
        MtpKey::Overtype => Action::ToggleInsert,
        MtpKey::Mark => sequence(b'p', b'E'),
        MtpKey::Bound => sequence(b'q', b'f'),
        MtpKey::Move => Action::Sequence(b'r'),
        MtpKey::Copy => Action::Sequence(b's'),
        MtpKey::Cancel if code => Action::Reset,
        MtpKey::Cancel if shift => Action::Sequence(b'g'),
        MtpKey::Cancel => Action::Cancel,
        MtpKey::ActionCancel => Action::CancelWait,
        MtpKey::ActionNext => Action::NextStatusPage,
        MtpKey::Tab => Action::String(if code { StringId::CODE_TAB } else { StringId::TAB }),
        MtpKey::Return => Action::String(StringId::RETURN.plus(code.into())),
        MtpKey::Half => Action::String(StringId::HALF.plus(2 * u8::from(code) + u8::from(shift))),
        MtpKey::Finish => Action::String(StringId::FINISH.plus(if code { 1 } else { 2 * u8::from(shift) })),
        // The table has these in the order of their strings.
        function => {
            let shifts = if code { 2 } else { shift.into() };
            Action::String(StringId::HELP.plus(function as u8 - MtpKey::Help as u8 + shifts * FUNCTION_KEYS))
        }
    })
}

fn code_action(ch: char) -> Option<Action> {
    Some(match ch.to_ascii_lowercase() {
        'c' => Action::Type(ESC),
        'a' => Action::Quote,
        'd' => Action::Sequence(b'0'),
        'e' => Action::Sequence(b'1'),
        'f' => Action::Sequence(b'2'),
        'g' => Action::Sequence(b'3'),
        'i' => Action::Sequence(b'5'),
        '8' => Action::Sequence(b'8'),
        '9' => Action::Sequence(b'9'),
        '[' => Action::Sequence(b'<'),
        ']' => Action::Sequence(b'>'),
        'z' => Action::ToggleWidth,
        _ => return None,
    })
}

/// Typing, moving and deleting repeat. Keys that act once, or may be programmed to, do not.
pub(super) fn repeat(press: KeyPress) -> Option<Repeat> {
    let repeats = match action(press)? {
        Action::Type(byte) => byte != ESC,
        Action::Sequence(code) => b"ABCDSTUVO".contains(&code),
        Action::String(id) => matches!(id, StringId::TAB | StringId::CODE_TAB),
        _ => false,
    };
    repeats.then_some(Repeat::USUAL)
}

impl Mtp {
    /// Most keys take their turn; those that end a wait cannot.
    pub(super) fn press(&mut self, press: KeyPress, cx: &mut Context) {
        match action(press) {
            Some(Action::Reset | Action::CancelWait | Action::NextStatusPage) => {
                self.start(cx, |mtp, cx| mtp.act_on_key(press, cx));
            }
            Some(action) if action == Action::Cancel || !self.modes.locked => self.queue_key(press, cx),
            _ => {}
        }
    }

    pub(super) fn act_on_key(&mut self, press: KeyPress, cx: &mut Context) {
        let Some(action) = action(press) else { return };
        match action {
            Action::Reset => self.reset(cx),
            Action::CancelWait => self.cancel_waits(cx),
            Action::NextStatusPage => self.modes.status_page = self.modes.status_page.next(),
            Action::Cancel => {
                self.key_parser = Parser::default();
                self.key_sequence(b'b', Argument::None, cx);
            }
            _ if self.modes.locked => {}
            Action::EscapeAsData if self.key_parser.is_at_rest() => {
                self.act(Token::Data(ESC), Source::Keyboard, Origin::Local, cx);
            }
            Action::EscapeAsData => self.type_byte(ESC, cx),
            Action::Type(byte) => self.type_byte(byte, cx),
            Action::Quote => [ESC, b'\''].into_iter().for_each(|byte| self.type_byte(byte, cx)),
            Action::Sequence(code) => self.key_sequence(code, Argument::None, cx),
            Action::String(id) => self.run_string(id, Origin::Local, cx),
            Action::ToggleInsert => {
                self.key_sequence(if self.modes.insert { b'R' } else { b'N' }, Argument::None, cx)
            }
            Action::ToggleWidth => {
                let other = if self.memory.width() == NARROW { WIDE } else { NARROW };
                self.key_sequence(b'z', Argument::Number(other as u32), cx);
            }
            Action::Beep => self.beep(cx),
        }
    }

    fn type_byte(&mut self, byte: u8, cx: &mut Context) {
        if let Some((token, origin)) = self.key_parser.feed(byte, Origin::Local) {
            self.act(token, Source::Keyboard, origin, cx);
        }
    }

    fn key_sequence(&mut self, code: u8, argument: Argument, cx: &mut Context) {
        self.act(Token::Sequence(Sequence::new(code, argument)), Source::Keyboard, Origin::Local, cx);
    }
}
