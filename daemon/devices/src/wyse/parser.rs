//! The grammar that both firmwares share. The host and the keyboard have a parser each.

use super::ascii::{CR, DEL, ESC, SEVEN_BITS, is_printable};
use super::cell::Cell;
use super::command::{Area, Command, Edit, Layout, Mode, Motion, Split};
use super::firmware::{Firmware, Form, Meaning, NATIVE};
use super::keys::LONGEST_PROGRAM;
use super::status::TextField;

/// The code of the first row or column (WY-100 Reference Manual, table 5).
pub(super) const FIRST_ADDRESS: u8 = b' ';

/// What the bytes so far come to.
pub(super) enum Parsed {
    Nothing,
    Character(u8),
    Command(Command),
    Text(TextField, Vec<u8>),
    /// A function key's number, and what it is to send.
    Program(usize, Vec<u8>),
    /// An unknown sequence, or a known one with a bad parameter.
    Unknown,
}

/// Why some bytes are no command.
enum Lack {
    /// They stop short of the end of their sequence.
    More,
    /// The sequence is unknown, or has a bad parameter.
    Sense,
}

#[derive(Clone, Default)]
pub(super) enum Parser {
    #[default]
    Ground,
    /// The few bytes of a sequence that was cut short. They are read again along with the next.
    Begun(Vec<u8>),
    Text(TextField, Vec<u8>),
    Program(usize, Vec<u8>),
}

impl Parser {
    pub(super) fn is_idle(&self) -> bool {
        matches!(self, Self::Ground)
    }

    /// Takes at least one byte and at most one sequence, and returns how many. Bit 7 is dropped. Inside a
    /// sequence no control code has its usual meaning.
    #[inline(always)]
    pub(super) fn advance(&mut self, bytes: &[u8], firmware: &Firmware) -> (usize, Parsed) {
        if self.is_idle() { self.start(bytes, firmware) } else { (1, self.go_on(bytes[0], firmware)) }
    }

    /// Takes a 7-bit byte in monitor mode, and tells whether it completes the one sequence that is obeyed there.
    pub(super) fn ends_monitor_mode(&mut self, byte: u8, firmware: &Firmware) -> bool {
        let before = std::mem::replace(self, if byte == ESC { Self::Begun(vec![ESC]) } else { Self::Ground });
        matches!(before, Self::Begun(_))
            && firmware.escape(byte) == Some(&Meaning::Do(Command::Set(Mode::Monitor, false)))
    }

    #[inline(always)]
    fn start(&mut self, bytes: &[u8], firmware: &Firmware) -> (usize, Parsed) {
        let mut rest = bytes.iter();
        let next = || rest.next().map(|byte| byte & SEVEN_BITS).ok_or(Lack::More);
        let parsed = match self.read(next, firmware) {
            Ok(parsed) => parsed,
            Err(Lack::More) => self.wait_in(Self::Begun(bytes.to_vec())),
            Err(Lack::Sense) => Parsed::Unknown,
        };
        (bytes.len() - rest.len(), parsed)
    }

    #[inline(never)]
    fn go_on(&mut self, byte: u8, firmware: &Firmware) -> Parsed {
        let byte = byte & SEVEN_BITS;
        match std::mem::take(self) {
            Self::Ground => self.start(&[byte], firmware).1,
            Self::Begun(mut bytes) => {
                bytes.push(byte);
                self.start(&bytes, firmware).1
            }
            Self::Text(field, text) if byte == CR => Parsed::Text(field, text),
            Self::Text(field, mut text) => {
                text.push(byte);
                if text.len() == field.width() {
                    return Parsed::Text(field, text);
                }
                self.wait_in(Self::Text(field, text))
            }
            Self::Program(key, program) if byte == DEL => Parsed::Program(key, program),
            Self::Program(key, mut program) => {
                if program.len() < LONGEST_PROGRAM {
                    program.push(byte);
                }
                self.wait_in(Self::Program(key, program))
            }
        }
    }

    /// A sequence takes all of its parameters before any is found bad.
    #[inline(always)]
    fn read(
        &mut self,
        mut next: impl FnMut() -> Result<u8, Lack>,
        firmware: &Firmware,
    ) -> Result<Parsed, Lack> {
        let meaning = match next()? {
            ESC => firmware.escape(next()?).ok_or(Lack::Sense)?,
            code if is_printable(code) => return Ok(Parsed::Character(code)),
            code => match firmware.control(code) {
                Some(meaning) => meaning,
                None => return Ok(Parsed::Nothing),
            },
        };
        let form = match *meaning {
            Meaning::Do(command) => return Ok(Parsed::Command(command)),
            Meaning::Read(form) => form,
        };
        let command = match form {
            Form::Address => {
                Some(Command::Move(Motion::Address { row: place(next()?), col: place(next()?) }))
            }
            Form::SegmentAddress => {
                let (digit, row, col) = (next()?, place(next()?), place(next()?));
                let segment = usize::from(digit == b'1');
                matches!(digit, b'0' | b'1').then_some(Command::AddressSegment { segment, row, col })
            }
            Form::Row => Some(Command::Move(Motion::ToRow(usize::from(next()? & 0x1F)))),
            Form::BcdColumn => bcd(next()?).map(|col| Command::Move(Motion::ToColumn(col))),
            Form::Cookie => cookie(next()?, firmware).map(Command::Store),
            Form::FixedCookie => {
                let parts = area(next()?).zip(cookie(next()?, firmware));
                parts.map(|(area, cookie)| Command::SetFixedCookie(area, cookie))
            }
            Form::Graphic => graphic(next()?).map(Command::Store),
            Form::Glyph => Some(Command::StoreCode(next()?)),
            Form::FillWithCode => Some(Command::Edit(Edit::FillWithCode(next()?))),
            Form::FillWithCookie => cookie(next()?, firmware).map(|cell| Command::Edit(Edit::Fill(cell))),
            Form::Column40 => column_cell(next()?).map(|cell| Command::Edit(Edit::FillColumn40(cell))),
            Form::Duplex => match next()? {
                letter @ (b'H' | b'F') => Some(Command::Set(Mode::HalfDuplex, letter == b'H')),
                _ => None,
            },
            Form::DisplayMode => {
                let digit = next()?;
                let split = match digit {
                    b'0' | b'4' => Split::None,
                    b'1' | b'5' => Split::Horizontal { upper_rows: place(next()?) },
                    b'2' | b'6' => Split::VerticalSeparated,
                    b'3' | b'7' => Split::Vertical,
                    _ => return Err(Lack::Sense),
                };
                Some(Command::SetLayout(Layout { split, two_pages: digit >= b'4' }))
            }
            Form::HostMessage => return Ok(self.wait_in(Self::Text(TextField::HostMessage, Vec::new()))),
            Form::LabelOrProgram => return self.begin_label_or_program(next()?),
        };
        command.map(Parsed::Command).ok_or(Lack::Sense)
    }

    fn begin_label_or_program(&mut self, selector: u8) -> Result<Parsed, Lack> {
        Ok(self.wait_in(match selector {
            b'0'..=b'7' => Self::Text(TextField::Label(usize::from(selector - b'0')), Vec::new()),
            b'(' => Self::Text(TextField::LabelRow, Vec::new()),
            b'@'..=b'O' => Self::Program(usize::from(selector - b'@'), Vec::new()),
            _ => return Err(Lack::Sense),
        }))
    }

    fn wait_in(&mut self, state: Self) -> Parsed {
        *self = state;
        Parsed::Nothing
    }
}

fn bcd(code: u8) -> Option<usize> {
    (code & 0x0F <= 9).then(|| usize::from(10 * (code >> 4) + (code & 0x0F)))
}

fn graphic(code: u8) -> Option<Cell> {
    matches!(code, b'0'..=b'?').then(|| Cell::graphic(code - b'0'))
}

fn place(code: u8) -> usize {
    usize::from(code.saturating_sub(FIRST_ADDRESS))
}

fn cookie(code: u8, firmware: &Firmware) -> Option<Cell> {
    if code == b' ' { Some(Cell::SPACE) } else { (firmware.attribute)(code).map(Cell::cookie) }
}

fn area(digit: u8) -> Option<Area> {
    match digit {
        b'0' => Some(Area::Data),
        b'1' => Some(Area::Labels),
        b'2' => Some(Area::LocalMessage),
        b'3' => Some(Area::HostMessage),
        _ => None,
    }
}

/// Table 7 of the manual, whose attribute codes are the standard ones under either firmware.
fn column_cell(code: u8) -> Option<Cell> {
    match code {
        0x20..=0x2F | 0x60..=0x6F => Some(Cell::of(code)),
        0x40..=0x5F => Some(Cell::of(code - 0x40)),
        _ => cookie(code, &NATIVE),
    }
}
