//! The message row, the label row and the fixed cookies (WY-100 Reference Manual, 3.9.1 and appendix B).

use std::ops::Range;

use super::cell::{Attribute, Cell};
use super::command::Area;
use super::display::COLS;

const HOST_MESSAGE: Range<usize> = 33..COLS - 1;
/// A label with the cookie on either side of it.
const LABEL_PITCH: usize = 10;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum TextField {
    HostMessage,
    Label(usize),
    LabelRow,
}

impl TextField {
    pub(super) fn width(self) -> usize {
        self.columns().len()
    }

    fn columns(self) -> Range<usize> {
        match self {
            Self::HostMessage => HOST_MESSAGE,
            Self::Label(number) => number * LABEL_PITCH + 1..(number + 1) * LABEL_PITCH - 1,
            Self::LabelRow => 1..COLS - 1,
        }
    }
}

pub(super) struct StatusRows {
    /// Without the local messages, which come from the modes. The fixed cookies of its two fields and of the
    /// data area are cells of this row.
    message_row: [Cell; COLS],
    /// `None` is a place of the labels' cookie.
    label_row: [Option<Cell>; COLS],
    label_cookie: Cell,
}

impl StatusRows {
    pub(super) fn new() -> Self {
        let mut rows = Self {
            message_row: [Cell::SPACE; COLS],
            label_row: [None; COLS],
            label_cookie: Cell::cookie(Attribute::DIM),
        };
        rows.set_cookie(Area::LocalMessage, Cell::cookie(Attribute::UNDERLINE));
        for number in 0..COLS / LABEL_PITCH {
            rows.set_text(TextField::Label(number), b"");
        }
        rows
    }

    pub(super) fn set_cookie(&mut self, area: Area, cookie: Cell) {
        match area {
            Area::LocalMessage => self.message_row[0] = cookie,
            Area::HostMessage => self.message_row[HOST_MESSAGE.start - 1] = cookie,
            Area::Data => self.message_row[COLS - 1] = or_normal(cookie),
            Area::Labels => self.label_cookie = or_normal(cookie),
        }
    }

    pub(super) fn set_text(&mut self, field: TextField, text: &[u8]) {
        let columns = field.columns();
        let padded = text.iter().map(|&code| Cell::of(code)).chain(std::iter::repeat(Cell::SPACE));
        if field == TextField::HostMessage {
            self.message_row[columns].iter_mut().zip(padded).for_each(|(place, cell)| *place = cell);
        } else {
            (self.label_row[columns.start - 1], self.label_row[columns.end]) = (None, None);
            self.write_on_label_row(columns.start, padded.take(columns.len()));
        }
    }

    /// Overwrites cookies too.
    pub(super) fn write_on_label_row(&mut self, col: usize, cells: impl IntoIterator<Item = Cell>) {
        for (place, cell) in self.label_row[col..].iter_mut().zip(cells) {
            *place = Some(cell);
        }
    }

    /// With each of the local messages at its column.
    pub(super) fn message_row(&self, local: impl Iterator<Item = (usize, &'static str)>) -> [Cell; COLS] {
        let mut row = self.message_row;
        for (col, word) in local {
            row[col..].iter_mut().zip(word.bytes()).for_each(|(place, code)| *place = Cell::of(code));
        }
        row
    }

    pub(super) fn label_row(&self) -> [Cell; COLS] {
        self.label_row.map(|place| place.unwrap_or(self.label_cookie))
    }
}

/// No attribute runs on into the data area or the labels, even when they have no cookie of their own.
fn or_normal(cookie: Cell) -> Cell {
    Cell::cookie(cookie.attribute().unwrap_or(Attribute::empty()))
}
