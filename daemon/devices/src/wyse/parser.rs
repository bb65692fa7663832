//! The grammar that both firmwares share. The host and the keyboard have a parser each.

use super::ascii::{CR, DEL, ESC, is_printable};
use super::cell::Cell;
use super::command::{Area, Command, Edit, Layout, Mode, Motion, Split};
use super::firmware::{Firmware, Form, Meaning, NATIVE};
use super::keys::LONGEST_PROGRAM;
use super::status::TextField;

/// The code of the first row or column (WY-100 Reference Manual, table 5).
pub(super) const FIRST_ADDRESS: u8 = b' ';
const MOST_PARAMETERS: usize = 3;

/// What a byte has completed.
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

#[derive(Clone, Default)]
pub(super) enum Parser {
    #[default]
    Ground,
    Escape,
    Parameters {
        form: Form,
        bytes: [u8; MOST_PARAMETERS],
        count: usize,
    },
    Text(TextField, Vec<u8>),
    Program(usize, Vec<u8>),
}

impl Parser {
    pub(super) fn is_idle(&self) -> bool {
        matches!(self, Self::Ground)
    }

    /// Takes a 7-bit byte. Inside a sequence no control code has its usual meaning.
    #[inline(always)]
    pub(super) fn advance(&mut self, byte: u8, firmware: &Firmware) -> Parsed {
        let parsed = match self {
            Self::Ground if is_printable(byte) => return Parsed::Character(byte),
            Self::Ground if byte == ESC => return self.wait_in(Self::Escape),
            Self::Ground => {
                return (firmware.control)(byte).map_or(Parsed::Nothing, |meaning| self.begin(meaning));
            }
            Self::Escape => match (firmware.escape)(byte) {
                Some(meaning) => return self.begin(meaning),
                None => Parsed::Unknown,
            },
            Self::Parameters { form: Form::LabelOrProgram, .. } | Self::Text(..) | Self::Program(..) => {
                return self.advance_in_text(byte);
            }
            Self::Parameters { form, bytes, count } => {
                bytes[*count] = byte;
                *count += 1;
                if *count < parameter_count(*form, bytes[0]) {
                    return Parsed::Nothing;
                }
                decode(*form, *bytes, firmware).map_or(Parsed::Unknown, Parsed::Command)
            }
        };
        *self = Self::Ground;
        parsed
    }

    /// Apart, because moving the state out of `self` would slow every byte.
    #[inline(never)]
    fn advance_in_text(&mut self, byte: u8) -> Parsed {
        match std::mem::take(self) {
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
            _ => self.begin_label_or_program(byte),
        }
    }

    /// Takes a byte in monitor mode, and tells whether it completes the one sequence that is obeyed there.
    pub(super) fn ends_monitor_mode(&mut self, byte: u8, firmware: &Firmware) -> bool {
        let before = std::mem::replace(self, if byte == ESC { Self::Escape } else { Self::Ground });
        matches!(before, Self::Escape)
            && (firmware.escape)(byte) == Some(Meaning::Do(Command::Set(Mode::Monitor, false)))
    }

    fn wait_in(&mut self, state: Self) -> Parsed {
        *self = state;
        Parsed::Nothing
    }

    #[inline(always)]
    fn begin(&mut self, meaning: Meaning) -> Parsed {
        match meaning {
            Meaning::Do(command) => {
                *self = Self::Ground;
                Parsed::Command(command)
            }
            Meaning::Read(Form::HostMessage) => self.wait_in(Self::Text(TextField::HostMessage, Vec::new())),
            Meaning::Read(form) => {
                self.wait_in(Self::Parameters { form, bytes: [0; MOST_PARAMETERS], count: 0 })
            }
        }
    }

    fn begin_label_or_program(&mut self, selector: u8) -> Parsed {
        self.wait_in(match selector {
            b'0'..=b'7' => Self::Text(TextField::Label(usize::from(selector - b'0')), Vec::new()),
            b'(' => Self::Text(TextField::LabelRow, Vec::new()),
            b'@'..=b'O' => Self::Program(usize::from(selector - b'@'), Vec::new()),
            _ => return Parsed::Unknown,
        })
    }
}

fn parameter_count(form: Form, first: u8) -> usize {
    match (form, first) {
        (Form::SegmentAddress, _) => 3,
        (Form::Address | Form::FixedCookie, _) | (Form::DisplayMode, b'1' | b'5') => 2,
        _ => 1,
    }
}

/// `None` for a bad parameter.
#[inline(always)]
fn decode(form: Form, parameters: [u8; MOST_PARAMETERS], firmware: &Firmware) -> Option<Command> {
    Some(match (form, parameters) {
        (Form::Address, [row, col, _]) => Command::Move(Motion::Address { row: place(row), col: place(col) }),
        (Form::SegmentAddress, [digit @ (b'0' | b'1'), row, col]) => {
            Command::AddressSegment { segment: usize::from(digit - b'0'), row: place(row), col: place(col) }
        }
        (Form::Row, [code, ..]) => Command::Move(Motion::ToRow(usize::from(code & 0x1F))),
        (Form::BcdColumn, [code, ..]) if code & 0x0F <= 9 => {
            Command::Move(Motion::ToColumn(usize::from(10 * (code >> 4) + (code & 0x0F))))
        }
        (Form::Cookie, [code, ..]) => Command::Store(cookie(code, firmware)?),
        (Form::FixedCookie, [digit, code, _]) => {
            Command::SetFixedCookie(area(digit)?, cookie(code, firmware)?)
        }
        (Form::Graphic, [code @ b'0'..=b'?', ..]) => Command::Store(Cell::graphic(code - b'0')),
        (Form::Glyph, [code, ..]) => Command::StoreCode(code),
        (Form::FillWithCode, [code, ..]) => Command::Edit(Edit::FillWithCode(code)),
        (Form::FillWithCookie, [code, ..]) => Command::Edit(Edit::Fill(cookie(code, firmware)?)),
        (Form::Column40, [code, ..]) => Command::Edit(Edit::FillColumn40(column_cell(code)?)),
        (Form::Duplex, [letter @ (b'H' | b'F'), ..]) => Command::Set(Mode::HalfDuplex, letter == b'H'),
        (Form::DisplayMode, [digit, row, _]) => Command::SetLayout(layout(digit, row)?),
        _ => return None,
    })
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

fn layout(digit: u8, lower_window_row: u8) -> Option<Layout> {
    let split = match digit {
        b'0' | b'4' => Split::None,
        b'1' | b'5' => Split::Horizontal { upper_rows: place(lower_window_row) },
        b'2' | b'6' => Split::VerticalSeparated,
        b'3' | b'7' => Split::Vertical,
        _ => return None,
    };
    Some(Layout { split, two_pages: digit >= b'4' })
}
