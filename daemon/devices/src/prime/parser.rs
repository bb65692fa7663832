//! Cuts bytes into commands ("PT200 Command Syntax"). Unlike ANSI's grammar, each argument has its own
//! `>`, `ESC $` is a prefix, some commands take raw bytes, and there are no 8-bit controls.

use std::fmt;
use std::slice::Iter;

use super::ascii::{DEL, ESC, HIGH_BIT};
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

    fn clear(&mut self) {
        (self.list[0], self.last, self.malformed) = (Arg::Omitted, 0, false);
    }

    fn push(&mut self, byte: u8) {
        let append = |number: u16| number.saturating_mul(10).saturating_add(u16::from(byte - b'0'));
        let arg = &mut self.list[self.last];
        match (byte, *arg) {
            (b'0'..=b'9', Arg::Omitted) => *arg = Arg::Plain(append(0)),
            (b'0'..=b'9', Arg::Plain(number)) => *arg = Arg::Plain(append(number)),
            (b'0'..=b'9', Arg::Prime(number)) => *arg = Arg::Prime(append(number)),
            (b'>', Arg::Omitted) => *arg = Arg::Prime(0),
            (b';', _) if self.last + 1 < MAX_ARGS => {
                self.last += 1;
                self.list[self.last] = Arg::Omitted;
            }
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

/// Small enough for a register: arguments and strings stay in the parser.
#[derive(Clone, Copy, Debug)]
pub(super) enum Token {
    Text(u8),
    /// A C0 code, or DEL outside a sequence.
    Control(u8),
    /// `ESC x`, and what its raw bytes stand for: each less 20h.
    Escape(u8, [u8; MAX_OPERANDS]),
    /// `ESC $ x`
    Dollar(u8),
    Csi(u8),
    String(StringKind),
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
    /// These four only have a meaning in `State::Operands`. Inside it they would be copied for every byte.
    command: u8,
    /// The first is the lowest byte. An array, stored by bytes and loaded whole, would stall the processor.
    operands: u32,
    operands_wanted: usize,
    operands_read: usize,
    args: Args,
    string: Vec<u8>,
}

/// Reading has stopped short of the end of a sequence, perhaps for a token from within it.
struct Break(Option<Token>);

impl Parser {
    pub(super) fn is_idle(&self) -> bool {
        self.state == State::Ground
    }

    /// Those of the last `Token::Csi`.
    pub(super) fn args(&self) -> Args {
        self.args
    }

    /// That of the last `Token::String`.
    pub(super) fn take_string(&mut self) -> Vec<u8> {
        std::mem::take(&mut self.string)
    }

    pub(super) fn advance(&mut self, byte: u8) -> Option<Token> {
        self.read(&mut [byte].iter(), u8::MAX)
    }

    /// Takes at least one byte, and at most one token. Only their `data_bits` count.
    #[inline(always)]
    pub(super) fn read(&mut self, bytes: &mut Iter<u8>, data_bits: u8) -> Option<Token> {
        let next = || bytes.next().map(|byte| byte & data_bits).ok_or(Break(None));
        match self.read_through(next) {
            Ok(token) => {
                self.state = State::Ground;
                Some(token)
            }
            Err(Break(token)) => token,
        }
    }

    /// The states come in the order in which a sequence passes through them, so one that has arrived whole is
    /// read in a straight line.
    #[inline(always)]
    fn read_through(&mut self, mut next: impl FnMut() -> Result<u8, Break>) -> Result<Token, Break> {
        if self.state == State::Ground {
            match next()? {
                ESC => self.state = State::Escape,
                code @ (..b' ' | DEL) => return Ok(Token::Control(code)),
                code => return Ok(Token::Text(code)),
            }
        }
        if self.state == State::Escape {
            let command = self.graphic(next()?)?;
            if let Some(token) = self.escape(command) {
                return Ok(token);
            }
        }
        if self.state == State::Operands {
            while self.operands_read < self.operands_wanted {
                self.operands |= u32::from(self.graphic(next()?)? - b' ') << (8 * self.operands_read);
                self.operands_read += 1;
            }
            return Ok(Token::Escape(self.command, self.operands.to_le_bytes()));
        }
        while self.state == State::Csi {
            match self.graphic(next()?)? {
                byte @ ..b'@' => self.args.push(byte),
                _ if self.args.malformed => return Ok(Token::Malformed),
                command => return Ok(Token::Csi(command)),
            }
        }
        self.go_on(next()?)?.ok_or(Break(None))
    }

    /// The less usual sequences, a byte at a time.
    #[inline(never)]
    fn go_on(&mut self, byte: u8) -> Result<Option<Token>, Break> {
        use StringKind::KeyTable;
        match (self.state, byte) {
            (State::StringEscape(kind), b'\\') => return Ok(Some(Token::String(kind))),
            (State::String(kind), ESC) => self.state = State::StringEscape(kind),
            // A key table holds any bytes at all.
            (State::StringEscape(KeyTable), _) => {
                self.collect(ESC);
                if byte != ESC {
                    self.collect(byte);
                    self.state = State::String(KeyTable);
                }
            }
            (State::String(KeyTable), _) | (State::String(_), b' '..=b'~' | HIGH_BIT..) => self.collect(byte),
            (state, _) => match (state, self.graphic(byte)?) {
                (State::StringEscape(_), command) => return Ok(self.escape(command)),
                (State::Dollar, b'$') => self.state = State::Flash,
                (State::Dollar, command) => return Ok(Some(Token::Dollar(command))),
                (State::Flash, b'<') => self.state = State::FlashPadding,
                (State::FlashPadding, b'0'..=b'9' | b'.' | b'*' | b'/') => {}
                (State::FlashPadding, b'>') => return Ok(Some(Token::Dollar(b'E'))),
                _ => return Ok(Some(Token::Malformed)),
            },
        }
        Ok(None)
    }

    /// Passes a byte that can be part of a sequence.
    #[inline(always)]
    fn graphic(&mut self, byte: u8) -> Result<u8, Break> {
        if matches!(byte, b' '..DEL) { Ok(byte) } else { Err(self.interrupt(byte)) }
    }

    #[cold]
    fn interrupt(&mut self, byte: u8) -> Break {
        let (state, token) = match byte {
            ESC => (State::Escape, None),
            // Flow control may fall anywhere in a sequence.
            ..b' ' => (self.state, Some(Token::Control(byte))),
            DEL => (self.state, None),
            _ => (State::Ground, Some(Token::Malformed)),
        };
        self.state = state;
        Break(token)
    }

    /// `None` if more is to come.
    #[inline(always)]
    fn escape(&mut self, command: u8) -> Option<Token> {
        self.state = match command {
            b'0' => self.await_operands(command, 2),
            b'[' => {
                self.args.clear();
                State::Csi
            }
            b'1' | b'2' => self.await_operands(command, MAX_OPERANDS),
            b'3' | b'4' | b'8' | b'N' | b'O' => self.await_operands(command, 1),
            b'$' => State::Dollar,
            b'P' => self.await_string(StringKind::State),
            b':' => self.await_string(StringKind::Message),
            b'<' => self.await_string(StringKind::KeyTable),
            b']' | b'_' => self.await_string(StringKind::ForHost),
            _ => return Some(Token::Escape(command, [0; MAX_OPERANDS])),
        };
        None
    }

    fn await_operands(&mut self, command: u8, count: usize) -> State {
        (self.command, self.operands, self.operands_wanted, self.operands_read) = (command, 0, count, 0);
        State::Operands
    }

    fn await_string(&mut self, kind: StringKind) -> State {
        self.string.clear();
        State::String(kind)
    }

    fn collect(&mut self, byte: u8) {
        if self.string.len() < MAX_STRING {
            self.string.push(byte);
        }
    }
}
