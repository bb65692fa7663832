//! The syntax of escape sequences (manual, Escape Sequence Formats). Every source has a parser of its own.

use super::ascii::{CR, ESC};
use super::origin::Origin;

/// The rest of a longer text is dropped. That is more than any program or table has room for.
pub(super) const MAX_TEXT_BYTES: usize = 64 << 10;
const PROGRAM_DELIMITER: u8 = b'\\';

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Argument {
    /// `ESC x`
    None,
    /// `ESC : n x`
    Number(u32),
    TooLarge,
    /// `ESC : x`
    FromCursor,
    /// `ESC ; x`
    FromField,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Sequence {
    pub(super) code: u8,
    pub(super) argument: Argument,
    /// Empty for the sequences that take none.
    pub(super) text: Vec<u8>,
}

impl Sequence {
    pub(super) fn new(code: u8, argument: Argument) -> Self {
        Self { code, argument, text: Vec::new() }
    }

    fn take(&mut self) -> Self {
        Self { text: std::mem::take(&mut self.text), ..*self }
    }
}

#[derive(Debug, PartialEq, Eq)]
pub(super) enum Token {
    /// A character or a control.
    Byte {
        byte: u8,
        after_cr: bool,
    },
    /// A byte to be taken as a character, whatever it is.
    Data(u8),
    Sequence(Sequence),
}

#[derive(Clone, Debug, Default)]
enum State {
    #[default]
    Ground,
    AfterCr,
    Escape,
    Literal,
    /// `ESC #` is reserved, along with the byte after it.
    Hash,
    Argument(Argument),
    Delimiter(Sequence),
    Text {
        sequence: Sequence,
        delimiter: u8,
    },
}

#[derive(Clone, Debug, Default)]
pub(super) struct Parser {
    state: State,
    /// Of all the bytes of the sequence so far, since a program can put one together from several pieces.
    origin: Origin,
}

impl Parser {
    pub(super) fn is_at_rest(&self) -> bool {
        matches!(self.state, State::Ground | State::AfterCr)
    }

    /// Takes a byte outside any sequence, where even ESC starts none.
    pub(super) fn pass(&mut self, byte: u8) -> bool {
        let after_cr = matches!(self.state, State::AfterCr);
        self.state = if byte == CR { State::AfterCr } else { State::Ground };
        after_cr
    }

    #[inline(always)]
    pub(super) fn feed(&mut self, byte: u8, origin: Origin) -> Option<(Token, Origin)> {
        if self.is_at_rest() {
            if byte != ESC {
                return Some((Token::Byte { byte, after_cr: self.pass(byte) }, origin));
            }
            *self = Self { state: State::Escape, origin };
            return None;
        }
        self.origin |= origin;
        self.state = match (&mut self.state, byte) {
            (State::Literal, _) => return self.finish(Token::Data(byte)),
            (State::Hash, _) => return self.finish(Token::Sequence(Sequence::new(b'#', Argument::None))),
            (State::Escape, b'\'') => State::Literal,
            (State::Escape, b'#') => State::Hash,
            (State::Escape, b':') => State::Argument(Argument::FromCursor),
            (State::Escape, b';') => State::Argument(Argument::FromField),
            (State::Escape, PROGRAM_DELIMITER) => {
                State::Text { sequence: Sequence::new(byte, Argument::None), delimiter: PROGRAM_DELIMITER }
            }
            (State::Escape, b'x' | b'@' | b'?') => State::Delimiter(Sequence::new(byte, Argument::None)),
            (State::Argument(argument), b'0'..=b'9') if *argument != Argument::FromField => {
                *argument = with_digit(*argument, byte);
                return None;
            }
            (&mut State::Argument(argument), b'T' | b'@') => State::Delimiter(Sequence::new(byte, argument)),
            (&mut State::Argument(argument), _) => {
                return self.finish(Token::Sequence(Sequence::new(byte, argument)));
            }
            (State::Delimiter(sequence), delimiter) => State::Text { sequence: sequence.take(), delimiter },
            (State::Text { sequence, delimiter }, _) if byte == *delimiter => {
                let token = Token::Sequence(sequence.take());
                return self.finish(token);
            }
            (State::Text { sequence, .. }, _) => {
                if sequence.text.len() < MAX_TEXT_BYTES {
                    sequence.text.push(byte);
                }
                return None;
            }
            (State::Escape | State::Ground | State::AfterCr, _) => {
                return self.finish(Token::Sequence(Sequence::new(byte, Argument::None)));
            }
        };
        None
    }

    #[inline(always)]
    fn finish(&mut self, token: Token) -> Option<(Token, Origin)> {
        self.state = State::Ground;
        Some((token, self.origin))
    }
}

fn with_digit(argument: Argument, digit: u8) -> Argument {
    let so_far = match argument {
        Argument::Number(number) => number,
        Argument::FromCursor => 0,
        _ => return argument,
    };
    let number = so_far.checked_mul(10).and_then(|tens| tens.checked_add((digit - b'0').into()));
    number.map_or(Argument::TooLarge, Argument::Number)
}
