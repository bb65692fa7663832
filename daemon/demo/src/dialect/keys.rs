//! The keyboards of the character-mode terminals.

use guise_text::ascii::{self, BS, CAN, CR, DEL, ESC, FF, HT};

use super::{Input, Traits, collect};
use crate::clerk::{Key, Printer};
use crate::form::Banner;

const SS3: u8 = 0x8F;
const CSI: u8 = 0x9B;

pub(super) const fn traits(name: &'static str, banner: Banner) -> Traits {
    let other_keys = &[("Up", "back"), ("Ctrl+X", "clear"), ("Ctrl+L", "redraw")];
    Traits { name, banner, send_key: "Enter", other_keys }
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Codes {
    #[default]
    Vt52,
    SevenBit,
    EightBit,
}

#[derive(Default)]
enum State {
    #[default]
    Ground,
    Escape,
    /// With its parameters so far.
    Sequence(Vec<u8>),
}

#[derive(Default)]
pub(super) struct Keyboard {
    codes: Codes,
    state: State,
}

impl Keyboard {
    pub(super) fn new(codes: Codes) -> Self {
        Self { codes, state: State::Ground }
    }

    pub(super) fn read(&mut self, byte: u8) -> Option<Input> {
        let (state, input) = match (std::mem::take(&mut self.state), byte) {
            (_, ESC) => (State::Escape, None),
            (_, CSI | SS3) if self.codes == Codes::EightBit => (State::Sequence(Vec::new()), None),
            (State::Escape, b'A'..=b'Z') if self.codes == Codes::Vt52 => (State::Ground, sequence(&[], byte)),
            (State::Escape, b'[' | b'O') => (State::Sequence(Vec::new()), None),
            (State::Sequence(mut parameters), b' '..=b'?') => {
                collect(&mut parameters, byte);
                (State::Sequence(parameters), None)
            }
            (State::Sequence(parameters), b'@'..DEL) => (State::Ground, sequence(&parameters, byte)),
            // So the Escape key by itself costs the next key nothing.
            _ => (State::Ground, single(byte)),
        };
        self.state = state;
        input
    }
}

fn single(byte: u8) -> Option<Input> {
    Some(match byte {
        BS | DEL => Input::Key(Key::Erase),
        HT => Input::Key(Key::NextField),
        CR => Input::Key(Key::Send),
        CAN => Input::Clear,
        FF => Input::Redraw,
        _ if ascii::is_printable(byte) => Input::Key(Key::Character(byte)),
        _ => return None,
    })
}

fn sequence(parameters: &[u8], last: u8) -> Option<Input> {
    Some(match (parameters, last) {
        (b"", b'A' | b'Z') => Input::Key(Key::PreviousField),
        (b"", b'B') => Input::Key(Key::NextField),
        (b"", b'C') => Input::Key(Key::Right),
        (b"", b'D') => Input::Key(Key::Left),
        (b"?10", b'n') => Input::Printer(Printer::Ready),
        (b"?11", b'n') => Input::Printer(Printer::NotReady),
        (b"?13", b'n') => Input::Printer(Printer::Absent),
        _ => return None,
    })
}
