//! Moving the cursor and the window (WY-100 Reference Manual, 4.4 and 4.10 to 4.12).

use super::{Bottom, Segment};
use crate::trail::Passing;
use crate::wyse::cell::Cell;
use crate::wyse::search::{first, last};

impl Segment {
    pub(in crate::wyse) fn left(&mut self) {
        match self.cursor.checked_sub(1) {
            Some(index) => self.go_back_from(index),
            None => self.go_back_from_end(self.cells.len() - 1),
        }
    }

    pub(in crate::wyse) fn right(&mut self, bottom: Bottom) {
        self.go_on_to(self.cursor + 1, bottom);
    }

    pub(in crate::wyse) fn up(&mut self) {
        self.up_to_column(self.col());
    }

    pub(in crate::wyse) fn up_to_column(&mut self, col: usize) {
        match self.row_start().checked_sub(self.window.cols) {
            Some(row_start) => self.go_back_from(row_start + col),
            None => self.go_back_from_end(self.cells.len() - self.window.cols + col),
        }
    }

    pub(in crate::wyse) fn down(&mut self, bottom: Bottom) {
        self.go_on_to(self.cursor + self.window.cols, bottom);
    }

    pub(in crate::wyse) fn new_line(&mut self, bottom: Bottom) {
        self.go_on_to(self.row_end(), bottom);
    }

    pub(in crate::wyse) fn go_to_column(&mut self, col: usize) {
        self.go_forward_from(self.row_start() + col.min(self.window.cols - 1));
    }

    /// Counts from the corner of the window, and stays inside it.
    #[inline]
    pub(in crate::wyse) fn address(&mut self, row: usize, col: usize) {
        let row = self.first_shown_row + row.min(self.window.rows - 1);
        self.go_forward_from(row * self.window.cols + col.min(self.window.cols - 1));
    }

    pub(in crate::wyse) fn go_to_start(&mut self) {
        self.first_shown_row = 0;
        self.rest_at(self.next_free(0).unwrap_or(0));
    }

    pub(in crate::wyse) fn next_field(&mut self) {
        match first(&self.cells[self.cursor..], Cell::is_protected) {
            Some(offset) => self.go_forward_from(self.cursor + offset),
            None => self.go_to_start(),
        }
    }

    /// To the start of this field or, from there, of the one before.
    pub(in crate::wyse) fn previous_field(&mut self) {
        self.left();
        let before = last(&self.cells[..self.cursor], Cell::is_protected);
        self.rest_at(before.map_or(0, |index| index + 1));
    }

    pub(in crate::wyse) fn scroll_toward_end(&mut self) {
        self.show_from(self.first_shown_row + 1);
    }

    pub(in crate::wyse) fn scroll_toward_start(&mut self) {
        self.show_from(self.first_shown_row.saturating_sub(1));
    }

    pub(in crate::wyse) fn page(&mut self) {
        let at_end = self.first_shown_row == self.hidden_rows();
        self.show_from(if at_end { 0 } else { self.first_shown_row + self.window.rows });
    }

    /// Moves the window. The cursor keeps its place on the screen.
    fn show_from(&mut self, first_row: usize) {
        let (row, col) = self.cursor_in_window();
        self.first_shown_row = first_row.min(self.hidden_rows());
        self.address(row, col);
    }

    /// `index` may lie in the row after the last.
    pub(super) fn go_on_to(&mut self, index: usize, bottom: Bottom) {
        if index >= self.row_end() {
            self.leave_row(index, bottom);
        }
        if index < self.cells.len() {
            self.go_forward_from(index);
        } else if self.scrolls(bottom) {
            self.remove_row(0);
            self.rest_at(index - self.window.cols);
        } else {
            self.go_to_start();
        }
    }

    fn leave_row(&mut self, for_index: usize, bottom: Bottom) {
        self.trail.note(Passing::Left, &self.cells[self.row_start()..self.row_end()]);
        let shown = self.shown();
        if for_index >= shown.end
            && self.window.top == 0
            && (for_index < self.cells.len() || self.scrolls(bottom))
        {
            self.trail.note(Passing::ScrolledOff, &self.cells[shown][..self.window.cols]);
        }
    }

    /// To the first free cell from `index` on, round end-of-text if need be.
    #[inline]
    pub(super) fn go_forward_from(&mut self, index: usize) {
        match self.next_free(index) {
            Some(free) => self.rest_at(free),
            None => self.go_to_start(),
        }
    }

    fn go_back_from(&mut self, index: usize) {
        match self.previous_free(index) {
            Some(free) => self.rest_at(free),
            None => self.go_back_from_end(self.cells.len() - 1),
        }
    }

    /// The cursor has gone round start-of-text to `index`, which brings end-of-text into view.
    fn go_back_from_end(&mut self, index: usize) {
        self.first_shown_row = self.hidden_rows();
        let free = self.previous_free(index).or_else(|| self.previous_free(self.cells.len() - 1));
        self.rest_at(free.unwrap_or(0));
    }

    /// Puts the cursor there, and scrolls the window no further than it must to show it.
    fn rest_at(&mut self, index: usize) {
        self.cursor = index;
        if !self.shown().contains(&index) {
            let row = self.row();
            self.first_shown_row = self.first_shown_row.clamp(row.saturating_sub(self.window.rows - 1), row);
        }
    }

    #[inline]
    fn next_free(&self, from: usize) -> Option<usize> {
        if !self.protect || !self.cells[from].is_protected() {
            return Some(from);
        }
        first(&self.cells[from..], |cell| !cell.is_protected()).map(|offset| from + offset)
    }

    fn previous_free(&self, from: usize) -> Option<usize> {
        if !self.is_protected(self.cells[from]) {
            return Some(from);
        }
        last(&self.cells[..from], |cell| !cell.is_protected())
    }
}
