//! A text segment with its window and cursor (WY-100 Reference Manual, 3.5). Commands act on one of these.
//!
//! Two things hold between calls: the window shows the cursor, and in protect mode the cursor is on a free
//! cell, or at start-of-text if there is none.

mod editing;
mod motion;

use std::ops::Range;

use super::cell::Cell;
use crate::trail::Trail;

/// What happens when the cursor goes on past the last row, outside protect mode.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Bottom {
    Scroll,
    WrapToStart,
}

/// How a stored cell goes in, and how the cursor leaves it.
#[derive(Clone, Copy)]
pub(super) struct Entry {
    pub(super) insert: bool,
    pub(super) auto_new_line: bool,
    pub(super) bottom: Bottom,
}

/// A rectangle of the data area.
#[derive(Clone, Copy)]
pub(super) struct Window {
    pub(super) top: usize,
    pub(super) left: usize,
    pub(super) rows: usize,
    pub(super) cols: usize,
}

pub(super) struct Segment {
    window: Window,
    /// Row after row, each as wide as the window.
    cells: Vec<Cell>,
    /// An index into `cells`.
    cursor: usize,
    first_shown_row: usize,
    protect: bool,
    pub(super) trail: Trail<Cell>,
}

impl Segment {
    pub(super) fn new(window: Window, rows: usize) -> Self {
        let cells = vec![Cell::SPACE; rows * window.cols];
        Self { window, cells, cursor: 0, first_shown_row: 0, protect: false, trail: Trail::default() }
    }

    pub(super) fn window(&self) -> Window {
        self.window
    }

    pub(super) fn cells(&self) -> &[Cell] {
        &self.cells
    }

    pub(super) fn cursor(&self) -> usize {
        self.cursor
    }

    /// Row and column, from the corner of the window.
    pub(super) fn cursor_in_window(&self) -> (usize, usize) {
        (self.row() - self.first_shown_row, self.col())
    }

    pub(super) fn col(&self) -> usize {
        self.cursor % self.window.cols
    }

    pub(super) fn row_start(&self) -> usize {
        self.cursor - self.col()
    }

    pub(super) fn shown_rows(&self) -> impl Iterator<Item = &[Cell]> {
        self.cells[self.shown()].chunks(self.window.cols)
    }

    /// The cells of `range`, cut at the ends of rows.
    pub(super) fn rows_of(&self, range: Range<usize>) -> impl Iterator<Item = &[Cell]> {
        let cols = self.window.cols;
        (range.start / cols..range.end.div_ceil(cols))
            .map(move |row| &self.cells[range.start.max(row * cols)..range.end.min((row + 1) * cols)])
    }

    pub(super) fn is_in_protect_mode(&self) -> bool {
        self.protect
    }

    pub(super) fn set_protect_mode(&mut self, on: bool) {
        self.protect = on;
        self.go_forward_from(self.cursor);
    }

    /// Outside protect mode no cell is.
    pub(super) fn is_protected(&self, cell: Cell) -> bool {
        self.protect && cell.is_protected()
    }

    pub(super) fn scrolls(&self, bottom: Bottom) -> bool {
        bottom == Bottom::Scroll && !self.protect
    }

    fn row(&self) -> usize {
        self.cursor / self.window.cols
    }

    fn row_end(&self) -> usize {
        self.row_start() + self.window.cols
    }

    fn shown(&self) -> Range<usize> {
        let start = self.first_shown_row * self.window.cols;
        start..start + self.window.rows * self.window.cols
    }

    /// How many rows the window leaves out, which is the furthest that it can scroll.
    fn hidden_rows(&self) -> usize {
        self.cells.len() / self.window.cols - self.window.rows
    }
}
