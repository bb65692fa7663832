//! Changing a segment's cells (WY-100 Reference Manual, 3.7, 3.8 and 4.5).

use std::ops::Range;

use super::{Entry, Segment};
use crate::wyse::cell::Cell;

impl Segment {
    /// Stores a cell at the cursor and advances.
    pub(in crate::wyse) fn store(&mut self, cell: Cell, entry: Entry) {
        if self.put(cell, entry) {
            self.advance(entry);
        }
    }

    /// The same for each of a run of printable characters.
    #[inline]
    pub(in crate::wyse) fn store_text(&mut self, mut text: &[u8], write_protect: bool, entry: Entry) {
        let cell_of = |&byte: &u8| Cell::of(byte).written(write_protect);
        loop {
            // All but the last cell of a row or field are left by a plain step to the right.
            let field = self.field_within(text.len() + 1);
            let steps = if entry.insert { 0 } else { field.len().saturating_sub(1) };
            let (part, rest) = text.split_at(steps);
            field.iter_mut().zip(part).for_each(|(cell, byte)| *cell = cell_of(byte));
            self.cursor += steps;
            let [next, later @ ..] = rest else { return };
            let is_stuck = !entry.auto_new_line && !self.protect && self.cursor + 1 == self.row_end();
            self.store(cell_of(next), entry);
            // With the cursor stuck in the last column, only the last character stays.
            text = if is_stuck { &later[later.len().saturating_sub(1)..] } else { later };
        }
    }

    /// Stores a cell. From the last column, the letters that end the row move on to the next with the cursor.
    pub(in crate::wyse) fn store_wrapping_words(&mut self, cell: Cell, entry: Entry) {
        let entry = Entry { auto_new_line: true, ..entry };
        let row = self.row_start()..self.row_end();
        if self.cursor + 1 < row.end {
            return self.store(cell, entry);
        }
        if !self.put(cell, entry) {
            return;
        }
        let gap = self.cells[row.clone()].iter().rposition(|cell| !cell.is_unprotected_letter());
        let word = &mut self.cells[gap.map_or(row.end, |col| row.start + col + 1)..row.end];
        let letters = word.to_vec();
        word.fill(Cell::SPACE);
        self.new_line(entry.bottom);
        for letter in letters {
            self.store(letter, entry);
        }
    }

    pub(in crate::wyse) fn insert_character(&mut self) {
        let field = self.rest_of_field();
        if let Some(last) = field.last_mut() {
            *last = Cell::SPACE;
            field.rotate_right(1);
        }
    }

    pub(in crate::wyse) fn delete_character(&mut self) {
        let field = self.rest_of_field();
        if let Some(first) = field.first_mut() {
            *first = Cell::SPACE;
            field.rotate_left(1);
        }
    }

    pub(in crate::wyse) fn insert_row(&mut self) {
        if !self.protect {
            let (row, last_row_start) =
                (self.row_start()..self.row_end(), self.cells.len() - self.window.cols);
            self.cells.copy_within(row.start..last_row_start, row.end);
            self.cursor = row.start;
            self.cells[row].fill(Cell::SPACE);
        }
    }

    pub(in crate::wyse) fn delete_row(&mut self) {
        if !self.protect {
            self.cursor = self.row_start();
            self.remove_row(self.cursor);
        }
    }

    pub(in crate::wyse) fn erase_rest_of_field(&mut self, with: Cell) {
        self.rest_of_field().fill(with);
    }

    pub(in crate::wyse) fn erase_to_end(&mut self, with: Cell) {
        self.fill_unprotected(self.cursor..self.cells.len(), with);
    }

    pub(in crate::wyse) fn fill(&mut self, with: Cell) {
        self.fill_unprotected(0..self.cells.len(), with);
        self.go_to_start();
    }

    /// Counts from the corner of the window. Outside it nothing happens.
    pub(in crate::wyse) fn set_shown_cell(&mut self, row: usize, col: usize, cell: Cell) {
        if row < self.window.rows && col < self.window.cols {
            let index = self.shown().start + row * self.window.cols + col;
            self.cells[index] = cell;
            self.go_forward_from(self.cursor);
        }
    }

    /// From the cursor down.
    pub(in crate::wyse) fn protect_column(&mut self) {
        self.fill_column(self.cursor..self.cells.len(), Cell::PROTECTED_SPACE);
    }

    pub(in crate::wyse) fn fill_window_column(&mut self, col: usize, with: Cell) {
        let shown = self.shown();
        self.fill_column(shown.start + col..shown.end, with);
    }

    /// Closes up the row that begins at `start`; a row of spaces comes in at the end.
    pub(super) fn remove_row(&mut self, start: usize) {
        let last_row_start = self.cells.len() - self.window.cols;
        self.cells.copy_within(start + self.window.cols.., start);
        self.cells[last_row_start..].fill(Cell::SPACE);
    }

    /// False if the cell is dropped, because no cell of the form is free.
    fn put(&mut self, cell: Cell, entry: Entry) -> bool {
        if self.is_protected(self.cells[self.cursor]) {
            return false;
        }
        if entry.insert {
            self.insert_character();
        }
        self.cells[self.cursor] = cell;
        true
    }

    fn advance(&mut self, entry: Entry) {
        let stays = !entry.auto_new_line && self.col() == self.window.cols - 1;
        self.go_on_to(self.cursor + usize::from(!stays), entry.bottom);
    }

    /// From the cursor to the end of its row or field, whichever comes first.
    fn rest_of_field(&mut self) -> &mut [Cell] {
        self.field_within(self.window.cols)
    }

    /// The same, but at most so many cells.
    #[inline]
    fn field_within(&mut self, most: usize) -> &mut [Cell] {
        let length = most.min(self.window.cols - self.col());
        let cells = &mut self.cells[self.cursor..][..length];
        let end = if self.protect { cells.iter().position(|cell| cell.is_protected()) } else { None };
        &mut cells[..end.unwrap_or(length)]
    }

    fn fill_unprotected(&mut self, range: Range<usize>, with: Cell) {
        let protect = self.protect;
        for cell in &mut self.cells[range] {
            *cell = if protect && cell.is_protected() { *cell } else { with };
        }
    }

    fn fill_column(&mut self, range: Range<usize>, with: Cell) {
        for cell in self.cells[range].iter_mut().step_by(self.window.cols) {
            *cell = with;
        }
        self.go_forward_from(self.cursor);
    }
}
