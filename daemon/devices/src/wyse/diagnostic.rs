//! The display and keyboard test (WY-100 Reference Manual, section 6). It leaves the host alone.

use super::Wyse;
use super::cell::{Attribute, Cell};
use super::command::Source;
use super::keys::Stroke;

const CODES_PER_ROW: u8 = 64;
const FIRST_SAMPLE_ROW: usize = 3;
const SAMPLES: [(Attribute, &str); 6] = [
    (Attribute::empty(), "Normal"),
    (Attribute::DIM, "Dim"),
    (Attribute::REVERSE, "Reverse"),
    (Attribute::UNDERLINE, "Underline"),
    (Attribute::BLINK, "Blink"),
    (Attribute::BLANK, "Blank"),
];
const SAMPLE_COL: usize = 10;
const KEY_COL: usize = 8;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Diagnostic {
    /// The real machine tests its chips until the space bar is pressed.
    SelfTest,
    KeyTest,
}

impl Wyse {
    pub(super) fn test_key(&mut self, stroke: Stroke) {
        if self.diagnostic == Some(Diagnostic::KeyTest) {
            self.status.write_on_label_row(KEY_COL, key_symbol(stroke).into_iter().flatten());
        } else if stroke == Stroke::Character(b' ') {
            self.diagnostic = Some(Diagnostic::KeyTest);
            self.show_test_pattern();
        }
    }

    fn show_test_pattern(&mut self) {
        self.show_at(0, 0, (0..CODES_PER_ROW).map(Cell::of));
        self.show_at(1, 0, (CODES_PER_ROW..2 * CODES_PER_ROW).map(Cell::of));
        for (row, (attribute, name)) in (FIRST_SAMPLE_ROW..).zip(SAMPLES) {
            let (text, normal) = (name.bytes().map(Cell::of), Cell::cookie(Attribute::empty()));
            self.show_at(row, 0, text.clone());
            self.show_at(row, SAMPLE_COL, [Cell::cookie(attribute)].into_iter().chain(text).chain([normal]));
        }
    }

    fn show_at(&mut self, row: usize, col: usize, cells: impl Iterator<Item = Cell>) {
        self.display.active_mut().address(row, col);
        cells.for_each(|cell| self.store(cell, Source::Host));
    }
}

/// `None` for the keys that only click.
fn key_symbol(stroke: Stroke) -> Option<[Cell; 3]> {
    let mark = Cell::of(b'!');
    match stroke {
        Stroke::Character(code) | Stroke::Control(code) => {
            Some([Cell::SPACE, Cell::of(code), Cell::of(code)])
        }
        Stroke::Editing(code) | Stroke::FunctionKeypad(code) => Some([mark, Cell::of(code), Cell::of(code)]),
        Stroke::Function(key) => Some([mark, Cell::of(key as u8), Cell::SPACE]),
        Stroke::Return => Some([mark, Cell::DOUBLE_VERTICAL_LINE, Cell::SPACE]),
        Stroke::Funct => Some([mark, Cell::LIGHT_SHADE, Cell::SPACE]),
        Stroke::Reset | Stroke::ShiftedReset | Stroke::Break | Stroke::CapsLock | Stroke::ToggleClick => None,
    }
}
