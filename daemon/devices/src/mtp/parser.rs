//! The syntax of escape sequences (manual, Escape Sequence Formats). Every source has a parser of its own.

use std::slice::Iter;

use super::ascii::{CR, ESC};
use super::origin::Origin;

/// The rest of a longer text is dropped. That is more than any program or table has room for.
pub(super) const MAX_TEXT_BYTES: usize = 64 << 10;
const PROGRAM_DELIMITER: u8 = b'\\';
const TOO_LARGE: u64 = 1 << u32::BITS;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Argument {
    /// `ESC x`
    #[default]
    None,
    /// `ESC : n x`
    Number(u32),
    TooLarge,
    /// `ESC : x`
    FromCursor,
    /// `ESC ; x`
    FromField,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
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

#[derive(Clone, Copy, Debug, Default)]
enum State {
    #[default]
    Ground,
    AfterCr,
    Escape,
    Literal,
    /// `ESC #` is reserved, along with the byte after it.
    Hash,
    /// Straight after `ESC :`.
    Colon,
    Semicolon,
    Digits,
    Delimiter,
    Text,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Parser {
    state: State,
    /// In `State::Digits`. Past 32 bits it stays at `TOO_LARGE`.
    number: u64,
    /// From `State::Delimiter` on.
    sequence: Sequence,
    delimiter: u8,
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

    pub(super) fn feed(&mut self, byte: u8, origin: Origin) -> Option<(Token, Origin)> {
        self.read(&mut [byte].iter(), origin)
    }

    /// Takes bytes until they complete a token. The states come in the order in which a sequence passes through
    /// them, so one that has arrived whole is read in a straight line.
    #[inline(always)]
    pub(super) fn read(&mut self, bytes: &mut Iter<u8>, origin: Origin) -> Option<(Token, Origin)> {
        let mut next = || bytes.next().copied();
        if self.is_at_rest() {
            match next()? {
                ESC => (self.state, self.origin) = (State::Escape, origin),
                byte => return Some((Token::Byte { byte, after_cr: self.pass(byte) }, origin)),
            }
        }
        self.origin |= origin;
        if let State::Escape = self.state {
            match next()? {
                b':' => self.state = State::Colon,
                b';' => self.state = State::Semicolon,
                b'\'' => self.state = State::Literal,
                b'#' => self.state = State::Hash,
                code @ (b'x' | b'@' | b'?') => self.await_text(code, Argument::None),
                PROGRAM_DELIMITER => {
                    self.await_text(PROGRAM_DELIMITER, Argument::None);
                    (self.state, self.delimiter) = (State::Text, PROGRAM_DELIMITER);
                }
                code => return self.finish(Token::Sequence(Sequence::new(code, Argument::None))),
            }
        }
        if let State::Colon | State::Semicolon | State::Digits = self.state {
            let (code, argument) = self.read_argument(&mut next)?;
            if !matches!(code, b'T' | b'@') {
                return self.finish(Token::Sequence(Sequence::new(code, argument)));
            }
            self.await_text(code, argument);
        }
        let token = match self.state {
            State::Literal => Token::Data(next()?),
            State::Hash => next().map(|_| Token::Sequence(Sequence::new(b'#', Argument::None)))?,
            _ => Token::Sequence(self.read_text(next)?),
        };
        self.finish(token)
    }

    /// Through the code that follows it.
    #[inline(always)]
    fn read_argument(&mut self, mut next: impl FnMut() -> Option<u8>) -> Option<(u8, Argument)> {
        let mut byte = next()?;
        match self.state {
            State::Semicolon => return Some((byte, Argument::FromField)),
            State::Colon if !byte.is_ascii_digit() => return Some((byte, Argument::FromCursor)),
            State::Colon => (self.state, self.number) = (State::Digits, 0),
            _ => {}
        }
        while byte.is_ascii_digit() {
            self.number = TOO_LARGE.min(self.number * 10 + u64::from(byte - b'0'));
            byte = next()?;
        }
        Some((byte, u32::try_from(self.number).map_or(Argument::TooLarge, Argument::Number)))
    }

    fn await_text(&mut self, code: u8, argument: Argument) {
        (self.state, self.sequence) = (State::Delimiter, Sequence::new(code, argument));
    }

    #[inline(always)]
    fn read_text(&mut self, mut next: impl FnMut() -> Option<u8>) -> Option<Sequence> {
        if let State::Delimiter = self.state {
            (self.delimiter, self.state) = (next()?, State::Text);
        }
        while let byte = next()?
            && byte != self.delimiter
        {
            if self.sequence.text.len() < MAX_TEXT_BYTES {
                self.sequence.text.push(byte);
            }
        }
        Some(std::mem::take(&mut self.sequence))
    }

    #[inline(always)]
    fn finish(&mut self, token: Token) -> Option<(Token, Origin)> {
        self.state = State::Ground;
        Some((token, self.origin))
    }
}
