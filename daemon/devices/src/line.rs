//! A row of cells that is cheap to clear and to move.

use std::ops::Range;

use guise_screen::{Cell, LineSize};

pub(crate) const MAX_COLS: usize = 132;

pub(crate) struct Line {
    cells: Box<[Cell; MAX_COLS]>,
    /// Every cell from here on is `Cell::BLANK`.
    used: u8,
    pub(crate) size: LineSize,
}

impl Default for Line {
    fn default() -> Self {
        Self { cells: Box::new([Cell::BLANK; MAX_COLS]), used: 0, size: LineSize::Single }
    }
}

impl Line {
    /// The cells up to the last that may be other than blank.
    pub(crate) fn used_cells(&self) -> &[Cell] {
        &self.cells[..usize::from(self.used)]
    }

    pub(crate) fn cells_mut(&mut self, cols: Range<usize>) -> &mut [Cell] {
        self.use_up_to(cols.end);
        &mut self.cells[cols]
    }

    /// Writes what `next` yields from the start of `cols`, as far as it fits. Returns the column after it.
    #[inline]
    pub(crate) fn write(&mut self, cols: Range<usize>, mut next: impl FnMut() -> Option<Cell>) -> usize {
        let mut end = cols.start;
        for slot in &mut self.cells[cols] {
            let Some(cell) = next() else { break };
            *slot = cell;
            end += 1;
        }
        self.use_up_to(end);
        end
    }

    #[inline]
    pub(crate) fn fill(&mut self, cols: Range<usize>, cell: Cell) {
        let used = usize::from(self.used);
        if cell != Cell::BLANK {
            self.cells_mut(cols).fill(cell);
        } else if cols.start < used {
            self.cells[cols.start..cols.end.min(used)].fill(Cell::BLANK);
            if cols.end >= used {
                self.used = cols.start as u8;
            }
        }
    }

    /// Moves `cols` right by `count` within themselves.
    pub(crate) fn insert(&mut self, cols: Range<usize>, count: usize, blank: Cell) {
        let count = count.min(cols.len());
        let cells = self.cells_mut(cols);
        cells.copy_within(..cells.len() - count, count);
        cells[..count].fill(blank);
    }

    /// Moves `cols` left by `count` within themselves.
    pub(crate) fn delete(&mut self, cols: Range<usize>, count: usize, blank: Cell) {
        let count = count.min(cols.len());
        self.cells_mut(cols.clone()).copy_within(count.., 0);
        self.fill(cols.end - count..cols.end, blank);
    }

    /// How many cells it has on a screen of `cols` columns.
    #[inline]
    pub(crate) fn width(&self, cols: usize) -> usize {
        if self.size == LineSize::Single { cols } else { cols / 2 }
    }

    /// Drops what lies beyond its width.
    pub(crate) fn trim(&mut self, cols: usize) {
        self.fill(self.width(cols)..MAX_COLS, Cell::BLANK);
    }

    #[inline]
    fn use_up_to(&mut self, end: usize) {
        self.used = self.used.max(end as u8);
    }
}
