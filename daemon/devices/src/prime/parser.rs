//! Cuts bytes into commands ("PT200 Command Syntax"). Unlike ANSI's grammar, each argument has its own
//! `>`, `ESC $` is a prefix, some commands take raw bytes, and there are no 8-bit controls.

use std::fmt;

use super::ascii::{DEL, ESC};
use super::fault::Fault;

/// Enough to name every mode in one command.
const MAX_ARGS: usize = 32;
/// Longer than any valid string, so that one which was cut here is still wrong.
const MAX_STRING: usize = 128;
const MAX_OPERANDS: usize = 4;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Arg {
    #[default]
    Omitted,
    Plain(u16),
    /// Written with `>`.
    Prime(u16),
}

impl fmt::Display for Arg {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Omitted => Ok(()),
            Self::Plain(number) => write!(f, "{number}"),
            Self::Prime(number) => write!(f, ">{number}"),
        }
    }
}

/// The arguments of a control sequence. There is always one, though it may be omitted.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Args {
    list: [Arg; MAX_ARGS],
    last: usize,
    malformed: bool,
}

impl Args {
    pub(super) fn list(&self) -> &[Arg] {
        &self.list[..=self.last]
    }

    /// Up to `N` plain numbers.
    pub(super) fn optional<const N: usize>(&self) -> Result<[Option<usize>; N], Fault> {
        let mut numbers = [None; N];
        for (index, arg) in self.list().iter().enumerate() {
            *numbers.get_mut(index).ok_or(Fault::Invalid)? = match *arg {
                Arg::Omitted => None,
                Arg::Plain(number) => Some(number.into()),
                Arg::Prime(_) => return Err(Fault::Invalid),
            };
        }
        Ok(numbers)
    }

    /// The same, with 0 for one that is omitted.
    pub(super) fn numbers<const N: usize>(&self) -> Result<[usize; N], Fault> {
        Ok(self.optional()?.map(Option::unwrap_or_default))
    }

    pub(super) fn number(&self) -> Result<usize, Fault> {
        self.numbers().map(|[number]| number)
    }

    /// One number, of which 0 means 1.
    pub(super) fn count(&self) -> Result<usize, Fault> {
        Ok(self.number()?.max(1))
    }

    fn push(&mut self, byte: u8) {
        let append = |number: u16| number.saturating_mul(10).saturating_add(u16::from(byte - b'0'));
        let arg = &mut self.list[self.last];
        match (byte, *arg) {
            (b'0'..=b'9', Arg::Omitted) => *arg = Arg::Plain(append(0)),
            (b'0'..=b'9', Arg::Plain(number)) => *arg = Arg::Plain(append(number)),
            (b'0'..=b'9', Arg::Prime(number)) => *arg = Arg::Prime(append(number)),
            (b'>', Arg::Omitted) => *arg = Arg::Prime(0),
            (b';', _) if self.last + 1 < MAX_ARGS => self.last += 1,
            _ => self.malformed = true,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum StringKind {
    /// `ESC P`
    State,
    /// `ESC :`
    Message,
    /// `ESC <`
    KeyTable,
    /// `ESC ]` and `ESC _`, which mean something only to a host.
    ForHost,
}

#[derive(Debug)]
pub(super) enum Token {
    Text(u8),
    /// A C0 code, or DEL outside a sequence.
    Control(u8),
    /// `ESC x`, and what its raw bytes stand for: each less 20h.
    Escape(u8, [u8; MAX_OPERANDS]),
    /// `ESC $ x`
    Dollar(u8),
    Csi(u8, Args),
    String(StringKind, Vec<u8>),
    Malformed,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum State {
    #[default]
    Ground,
    Escape,
    Operands,
    Dollar,
    /// In terminfo's `flash`, `ESC $ $ <200/>`: a Blank Screen that has lost its `E`, and its padding.
    Flash,
    FlashPadding,
    Csi,
    String(StringKind),
    StringEscape(StringKind),
}

#[derive(Clone, Default)]
pub(super) struct Parser {
    state: State,
    /// These three only have a meaning in `State::Operands`. Inside it they would be copied for every byte.
    command: u8,
    operands: [u8; MAX_OPERANDS],
    operands_read: usize,
    args: Args,
    string: Vec<u8>,
}

impl Parser {
    pub(super) fn is_idle(&self) -> bool {
        self.state == State::Ground
    }

    #[inline(always)]
    pub(super) fn advance(&mut self, byte: u8) -> Option<Token> {
        use StringKind::KeyTable;
        match (self.state, byte) {
            (State::StringEscape(kind), b'\\') => {
                let string = std::mem::take(&mut self.string);
                return self.finish(Token::String(kind, string));
            }
            (State::String(kind), ESC) => self.state = State::StringEscape(kind),
            // A key table holds any bytes at all.
            (State::StringEscape(KeyTable), _) => {
                self.collect(ESC);
                if byte != ESC {
                    self.collect(byte);
                    self.state = State::String(KeyTable);
                }
            }
            (State::String(KeyTable), _) => self.collect(byte),

            (_, ESC) => self.state = State::Escape,
            // Flow control may fall anywhere in a sequence.
            (_, ..b' ') | (State::Ground, DEL) => return Some(Token::Control(byte)),
            (_, DEL) => {}
            (State::Ground, _) => return Some(Token::Text(byte)),
            (State::String(_), _) => self.collect(byte),
            (_, 0x80..) => return self.finish(Token::Malformed),

            (State::Escape | State::StringEscape(_), _) => return self.escape(byte),
            (State::Operands, _) => {
                self.operands[self.operands_read] = byte - b' ';
                self.operands_read += 1;
                if self.operands_read == operand_count(self.command) {
                    return self.finish(Token::Escape(self.command, self.operands));
                }
            }
            (State::Dollar, b'$') => self.state = State::Flash,
            (State::Dollar, _) => return self.finish(Token::Dollar(byte)),
            (State::Flash, b'<') => self.state = State::FlashPadding,
            (State::FlashPadding, b'0'..=b'9' | b'.' | b'*' | b'/') => {}
            (State::FlashPadding, b'>') => return self.finish(Token::Dollar(b'E')),
            (State::Flash | State::FlashPadding, _) => return self.finish(Token::Malformed),
            (State::Csi, ..b'@') => self.args.push(byte),
            (State::Csi, _) if self.args.malformed => return self.finish(Token::Malformed),
            (State::Csi, _) => return self.finish(Token::Csi(byte, self.args)),
        }
        None
    }

    #[inline(always)]
    fn escape(&mut self, command: u8) -> Option<Token> {
        let operands = [0; MAX_OPERANDS];
        self.string.clear();
        self.state = match command {
            b'[' => {
                self.args = Args::default();
                State::Csi
            }
            b'$' => State::Dollar,
            b'P' => State::String(StringKind::State),
            b':' => State::String(StringKind::Message),
            b'<' => State::String(StringKind::KeyTable),
            b']' | b'_' => State::String(StringKind::ForHost),
            _ if operand_count(command) > 0 => {
                (self.command, self.operands, self.operands_read) = (command, operands, 0);
                State::Operands
            }
            _ => return self.finish(Token::Escape(command, operands)),
        };
        None
    }

    fn collect(&mut self, byte: u8) {
        if self.string.len() < MAX_STRING {
            self.string.push(byte);
        }
    }

    #[inline(always)]
    fn finish(&mut self, token: Token) -> Option<Token> {
        self.state = State::Ground;
        Some(token)
    }
}

fn operand_count(command: u8) -> usize {
    match command {
        b'3' | b'4' | b'8' | b'N' | b'O' => 1,
        b'0' => 2,
        b'1' | b'2' => MAX_OPERANDS,
        _ => 0,
    }
}
