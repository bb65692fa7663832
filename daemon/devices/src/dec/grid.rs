//! Rows of cells. Scrolling moves rows, never cells, and clearing a row touches only the part in use.

use std::ops::Range;

use guise_screen::Cell;

use crate::Scrollback;
pub(super) use crate::line::{Line, MAX_COLS};

pub(super) const NARROW_COLS: usize = 80;

#[derive(Default)]
pub(super) struct Grid {
    #[expect(clippy::vec_box, reason = "scrolling moves them")]
    lines: Vec<Box<Line>>,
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
        self.lines.resize_with(rows, Box::default);
        self.cols = cols;
        self.lines.iter_mut().for_each(|line| line.trim(cols));
    }

    pub(super) fn clear(&mut self) {
        self.fill(0..self.rows(), Cell::BLANK);
    }

    /// Makes whole rows single and fills them.
    #[inline]
    pub(super) fn fill(&mut self, rows: Range<usize>, cell: Cell) {
        self.lines[rows].iter_mut().for_each(|line| line.reset(self.cols, cell));
    }

    /// The one place where rows leave at the top, for the `scrollback` if there is one. Blank ones come in below.
    #[inline(always)]
    pub(super) fn scroll_up(
        &mut self,
        rows: Range<usize>,
        count: usize,
        blank: Cell,
        mut scrollback: Option<&mut Scrollback>,
    ) {
        for _ in 0..count.min(rows.len()) {
            let mut line = self.lines.remove(rows.start);
            if let Some(scrollback) = &mut scrollback {
                scrollback.swap_in(&mut line);
            }
            line.reset(self.cols, blank);
            self.lines.insert(rows.end - 1, line);
        }
    }

    pub(super) fn scroll_down(&mut self, rows: Range<usize>, count: usize, blank: Cell) {
        let count = count.min(rows.len());
        self.fill(rows.end - count..rows.end, blank);
        self.lines[rows].rotate_right(count);
    }
}
