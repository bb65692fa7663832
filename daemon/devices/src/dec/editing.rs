//! Inserting, deleting, erasing and scrolling (9.5.5 to 9.5.7).

use std::ops::Range;

use guise_screen::{Attrs, Cell, LineSize, Style};

use super::page::Page;
use crate::Scrollback;

/// How much of a row or screen is erased. The cursor's cell always is.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Extent {
    ToEnd,
    FromStart,
    All,
}

impl Extent {
    pub(super) fn from_parameter(value: usize) -> Option<Self> {
        [Self::ToEnd, Self::FromStart, Self::All].get(value).copied()
    }
}

impl Page {
    #[inline]
    fn blank(&self) -> Cell {
        if self.erases_in_color {
            Cell::new(' ', Style { bg: self.style.bg, ..Style::PLAIN })
        } else {
            Cell::BLANK
        }
    }

    #[inline(always)]
    pub(super) fn scroll_up(&mut self, count: usize, scrollback: &mut Scrollback) {
        // The status row is a page of one row.
        let keeps_rows = self.region().start == 0 && self.grid.rows() > 1;
        self.grid.scroll_up(self.region(), count, self.blank(), keeps_rows.then_some(scrollback));
        self.go_to_col(self.col());
    }

    pub(super) fn scroll_down(&mut self, count: usize) {
        self.grid.scroll_down(self.region(), count, self.blank());
        self.go_to_col(self.col());
    }

    pub(super) fn insert_lines(&mut self, count: usize) {
        if self.region().contains(&self.row()) {
            self.grid.scroll_down(self.row()..self.region().end, count, self.blank());
            self.go_to_col(0);
        }
    }

    pub(super) fn delete_lines(&mut self, count: usize) {
        if self.region().contains(&self.row()) {
            self.grid.scroll_up(self.row()..self.region().end, count, self.blank(), None);
            self.go_to_col(0);
        }
    }

    pub(super) fn insert_characters(&mut self, count: usize) {
        let (cols, blank) = (self.cols_of(Extent::ToEnd), self.blank());
        self.line_mut().insert(cols, count, blank);
        self.wrap_pending = false;
    }

    pub(super) fn delete_characters(&mut self, count: usize) {
        let (cols, blank) = (self.cols_of(Extent::ToEnd), self.blank());
        self.line_mut().delete(cols, count, blank);
        self.wrap_pending = false;
    }

    pub(super) fn erase_characters(&mut self, count: usize) {
        self.erase_cols(self.col()..(self.col() + count).min(self.width()));
    }

    pub(super) fn erase_in_line(&mut self, extent: Extent) {
        self.erase_cols(self.cols_of(extent));
    }

    /// Rows that are wholly erased become single.
    pub(super) fn erase_in_display(&mut self, extent: Extent) {
        let cols = self.cols_of(extent);
        if cols.len() == self.width() {
            self.grid.fill(self.row()..self.row() + 1, self.blank());
        }
        self.erase_cols(cols);
        self.grid.fill(self.whole_rows_of(extent), self.blank());
    }

    pub(super) fn selective_erase_in_line(&mut self, extent: Extent) {
        self.erase_unprotected(self.row(), self.cols_of(extent));
    }

    pub(super) fn selective_erase_in_display(&mut self, extent: Extent) {
        self.selective_erase_in_line(extent);
        for row in self.whole_rows_of(extent) {
            self.erase_unprotected(row, 0..self.grid.line(row).used_cells().len());
        }
    }

    /// Erases everything, resets the margins and goes home.
    pub(super) fn start_afresh(&mut self) {
        self.fill_afresh(self.blank());
    }

    /// The screen alignment pattern, DECALN.
    pub(super) fn show_alignment_pattern(&mut self) {
        self.fill_afresh(Cell::new('E', Style::PLAIN));
    }

    pub(super) fn set_line_size(&mut self, size: LineSize) {
        let cols = self.grid.cols();
        let line = self.line_mut();
        line.size = size;
        line.trim(cols);
        self.confine_cursor();
    }

    fn fill_afresh(&mut self, cell: Cell) {
        self.grid.fill(0..self.grid.rows(), cell);
        self.reset_region();
        self.home();
    }

    fn erase_cols(&mut self, cols: Range<usize>) {
        let blank = self.blank();
        self.line_mut().fill(cols, blank);
        self.wrap_pending = false;
    }

    /// The characters go; their renditions stay.
    fn erase_unprotected(&mut self, row: usize, cols: Range<usize>) {
        for cell in self.grid.line_mut(row).cells_mut(cols) {
            if !cell.style.attrs.contains(Attrs::PROTECTED) {
                cell.ch = ' ';
                cell.style.attrs -= Attrs::WIDE | Attrs::WIDE_TAIL;
            }
        }
        self.wrap_pending = false;
    }

    fn cols_of(&self, extent: Extent) -> Range<usize> {
        match extent {
            Extent::ToEnd => self.col()..self.width(),
            Extent::FromStart => 0..self.col() + 1,
            Extent::All => 0..self.width(),
        }
    }

    fn whole_rows_of(&self, extent: Extent) -> Range<usize> {
        match extent {
            Extent::ToEnd => self.row() + 1..self.grid.rows(),
            Extent::FromStart => 0..self.row(),
            Extent::All => 0..self.grid.rows(),
        }
    }
}
