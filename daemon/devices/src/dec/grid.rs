//! Rows of cells. Scrolling moves rows, never cells, and clearing a row touches only the part in use.

use std::ops::Range;

use guise_screen::{Cell, LineSize};

use crate::Scrollback;
pub(super) use crate::line::{Line, MAX_COLS};

pub(super) const NARROW_COLS: usize = 80;

#[derive(Default)]
pub(super) struct Grid {
    lines: Vec<Line>,
    cols: usize,
}

impl Grid {
    pub(super) fn rows(&self) -> usize {
        self.lines.len()
    }

    pub(super) fn cols(&self) -> usize {
        self.cols
    }

    #[inline]
    pub(super) fn line(&self, row: usize) -> &Line {
        &self.lines[row]
    }

    #[inline]
    pub(super) fn line_mut(&mut self, row: usize) -> &mut Line {
        &mut self.lines[row]
    }

    /// Rows come and go at the bottom, columns at the right.
    pub(super) fn resize(&mut self, rows: usize, cols: usize) {
        self.lines.resize_with(rows, Line::default);
        self.cols = cols;
        self.lines.iter_mut().for_each(|line| line.trim(cols));
    }

    pub(super) fn clear(&mut self) {
        self.fill(0..self.rows(), Cell::BLANK);
    }

    /// Makes whole rows single and fills them.
    #[inline]
    pub(super) fn fill(&mut self, rows: Range<usize>, cell: Cell) {
        for line in &mut self.lines[rows] {
            line.size = LineSize::Single;
            line.fill(0..self.cols, cell);
        }
    }

    /// Hands the first `count` rows to the scrollback. Blank ones take their place.
    #[inline]
    pub(super) fn save_top_rows(&mut self, count: usize, scrollback: &mut Scrollback) {
        for line in &mut self.lines[..count] {
            scrollback.swap_in(line);
            line.fill(0..MAX_COLS, Cell::BLANK);
        }
    }

    /// The one place where rows leave at the top. Their memory comes back in at the bottom.
    pub(super) fn scroll_up(&mut self, rows: Range<usize>, count: usize, blank: Cell) {
        let count = count.min(rows.len());
        self.fill(rows.start..rows.start + count, blank);
        self.lines[rows].rotate_left(count);
    }

    pub(super) fn scroll_down(&mut self, rows: Range<usize>, count: usize, blank: Cell) {
        let count = count.min(rows.len());
        self.fill(rows.end - count..rows.end, blank);
        self.lines[rows].rotate_right(count);
    }
}
