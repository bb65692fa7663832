//! A grid with its cursor and margins (9.5.4, 9.5.9): the main screen, or the status row.

use std::ops::Range;

use guise_screen::Style;

use super::Dec;
use super::charsets::Sets;
use super::grid::{Grid, Line};
use super::modes::Modes;

/// What `ESC 7` keeps (9.6.6).
#[derive(Clone, Copy)]
pub(super) struct SavedCursor {
    row: usize,
    col: usize,
    wrap_pending: bool,
    style: Style,
    origin: bool,
    sets: Sets,
}

pub(super) struct Page {
    pub(super) grid: Grid,
    row: usize,
    /// Always within its row's width.
    col: usize,
    /// The last column has been written, and the next character starts a new row.
    pub(super) wrap_pending: bool,
    /// The rendition and protection of what is written next.
    pub(super) style: Style,
    region: Range<usize>,
    /// Addresses count from the top margin, and the cursor stays in the region.
    pub(super) origin: bool,
    pub(super) cursor_visible: bool,
    /// New blanks take the current background.
    pub(super) erases_in_color: bool,
    pub(super) saved: Option<SavedCursor>,
}

impl Page {
    pub(super) fn new(grid: Grid) -> Self {
        Self {
            region: 0..grid.rows(),
            grid,
            row: 0,
            col: 0,
            wrap_pending: false,
            style: Style::PLAIN,
            origin: false,
            cursor_visible: true,
            erases_in_color: false,
            saved: None,
        }
    }

    pub(super) fn row(&self) -> usize {
        self.row
    }

    pub(super) fn col(&self) -> usize {
        self.col
    }

    /// The rows between the margins.
    pub(super) fn region(&self) -> Range<usize> {
        self.region.clone()
    }

    /// Of the cursor's row.
    #[inline]
    pub(super) fn width(&self) -> usize {
        self.grid.line(self.row).width(self.grid.cols())
    }

    #[inline]
    pub(super) fn line_mut(&mut self) -> &mut Line {
        self.grid.line_mut(self.row)
    }

    /// The rows that the cursor may be on.
    #[inline]
    pub(super) fn addressable_rows(&self) -> Range<usize> {
        if self.origin { self.region() } else { 0..self.grid.rows() }
    }

    /// Moves to a place counted from the screen's corner, or as near as is allowed.
    #[inline]
    pub(super) fn go_to(&mut self, row: usize, col: usize) {
        let rows = self.addressable_rows();
        self.row = row.max(rows.start).min(rows.end - 1);
        self.go_to_col(col);
    }

    #[inline]
    pub(super) fn go_to_col(&mut self, col: usize) {
        self.col = col.min(self.width() - 1);
        self.wrap_pending = false;
    }

    /// Moves to a place counted from home.
    #[inline]
    pub(super) fn address(&mut self, row: usize, col: usize) {
        self.go_to(self.addressable_rows().start + row, col);
    }

    pub(super) fn home(&mut self) {
        self.go_to(0, 0);
    }

    /// Brings the cursor back in bounds after they have changed.
    pub(super) fn confine_cursor(&mut self) {
        self.go_to(self.row, self.col);
    }

    pub(super) fn up(&mut self, count: usize) {
        let limit = if self.row >= self.region.start { self.region.start } else { 0 };
        self.go_to(self.row.saturating_sub(count).max(limit), self.col);
    }

    pub(super) fn down(&mut self, count: usize) {
        let limit = if self.row < self.region.end { self.region.end } else { self.grid.rows() };
        self.go_to((self.row + count).min(limit - 1), self.col);
    }

    pub(super) fn left(&mut self, count: usize) {
        self.go_to_col(self.col.saturating_sub(count));
    }

    pub(super) fn right(&mut self, count: usize) {
        self.go_to_col(self.col + count);
    }

    /// Takes a region of two rows or more, cut to the screen, and tells whether it did. The cursor stays.
    pub(super) fn set_region(&mut self, rows: Range<usize>) -> bool {
        let rows = rows.start..rows.end.min(self.grid.rows());
        let is_valid = rows.len() >= 2;
        if is_valid {
            self.region = rows;
        }
        is_valid
    }

    pub(super) fn reset_region(&mut self) {
        self.region = 0..self.grid.rows();
    }
}

impl Dec {
    pub(super) fn save_cursor(&mut self) {
        let Page { row, col, wrap_pending, style, origin, .. } = self.page;
        self.page.saved = Some(SavedCursor { row, col, wrap_pending, style, origin, sets: self.sets });
    }

    pub(super) fn restore_cursor(&mut self) {
        let Some(saved) = self.page.saved else {
            self.page.origin = false;
            self.page.style = self.pc.normal_style;
            self.page.home();
            return self.reset_sets();
        };
        self.sets = saved.sets;
        self.page.style = saved.style;
        self.page.origin = saved.origin;
        self.page.go_to(saved.row, saved.col);
        self.restore_wrap_pending(saved.wrap_pending);
    }

    /// The flag only has a meaning in the last column, with wrap on.
    pub(super) fn restore_wrap_pending(&mut self, pending: bool) {
        self.page.wrap_pending = pending && self.wraps() && self.page.col + 1 == self.page.width();
    }

    pub(super) fn wraps(&self) -> bool {
        self.modes.contains(Modes::AUTO_WRAP) && !self.status.is_active()
    }

    /// Keeps the text that still fits.
    pub(super) fn set_columns(&mut self, cols: usize) {
        self.smooth_scroll = None;
        for page in self.both_pages() {
            page.grid.resize(page.grid.rows(), cols);
            page.confine_cursor();
        }
    }

    pub(super) fn set_rows(&mut self, rows: usize) {
        self.smooth_scroll = None;
        let main = self.main_mut();
        main.grid.resize(rows, main.grid.cols());
        main.reset_region();
        main.confine_cursor();
    }
}
