//! How characters become cells: write-protect, line drawing, word wrap and data validation.

use super::Wyse;
use super::ascii::is_printable;
use super::cell::Cell;
use super::command::{Mode, Source};
use super::segment::Entry;
use crate::scan;

/// The line graphic that each four codes from 40h on draw. On a real Regent the four differ in dim and blink.
const LINE_DRAWING: [u8; 16] =
    [0x2, 0x3, 0x1, 0x5, 0x0, 0x9, 0x4, 0xD, 0xA, 0x6, 0x8, 0x7, 0xF, 0xC, 0xE, 0xB];

impl Wyse {
    /// Stores the host's printable characters at the start of `bytes` in one go, and returns its length.
    #[inline]
    pub(super) fn store_leading_text(&mut self, bytes: &[u8]) -> usize {
        let length = scan::leading(bytes, is_printable);
        let (write_protect, entry) = (self.modes.has(Mode::WriteProtect), self.entry());
        self.display.active_mut().store_text(&bytes[..length], write_protect, entry);
        length
    }

    pub(super) fn store_character(&mut self, code: u8, source: Source) {
        let cell = match code.checked_sub(b'@').filter(|_| self.modes.has(Mode::LineDrawing)) {
            Some(offset) => Cell::graphic(LINE_DRAWING[usize::from(offset / 4)]),
            None => self.written(code),
        };
        self.store(cell, source);
    }

    pub(super) fn store(&mut self, cell: Cell, source: Source) {
        let entry = self.entry();
        if source == Source::Keyboard && self.modes.has(Mode::WordWrap) {
            self.display.active_mut().store_wrapping_words(cell, entry);
        } else {
            self.display.active_mut().store(cell, entry);
        }
    }

    /// Monitor mode shows a byte as it is: it draws no lines and wraps no words.
    pub(super) fn store_monitored(&mut self, code: u8) {
        let (cell, entry) = (self.written(code), self.entry());
        self.display.active_mut().store(cell, entry);
    }

    pub(super) fn written(&self, code: u8) -> Cell {
        Cell::of(code).written(self.modes.has(Mode::WriteProtect))
    }

    /// Whether data validation lets the operator type this at the cursor (WY-100 Reference Manual, 3.6).
    pub(super) fn is_valid_here(&self, code: u8) -> bool {
        let class = self.display.cell_behind_cursor().filter(|_| self.modes.has(Mode::Validation));
        match class.map(Cell::code) {
            Some(b'A') => code.is_ascii_alphabetic(),
            Some(b'B') => code.is_ascii_digit(),
            Some(b'D') => code.is_ascii_digit() || b"()*+,-./".contains(&code),
            _ => true,
        }
    }

    fn entry(&self) -> Entry {
        Entry {
            insert: self.modes.has(Mode::Insert),
            auto_new_line: self.switches.auto_new_line,
            bottom: self.bottom(),
        }
    }
}
