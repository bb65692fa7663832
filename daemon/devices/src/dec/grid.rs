//! Rows of cells. Scrolling moves rows, never cells, and clearing a row touches only the part in use.

use std::ops::Range;

use guise_screen::{Cell, LineSize};

pub(super) const NARROW_COLS: usize = 80;
pub(super) const MAX_COLS: usize = 132;

pub(super) struct Line {
    cells: Box<[Cell; MAX_COLS]>,
    /// Every cell from here on is `Cell::BLANK`.
    used: u8,
    pub(super) size: LineSize,
}

impl Default for Line {
    fn default() -> Self {
        Self { cells: Box::new([Cell::BLANK; MAX_COLS]), used: 0, size: LineSize::Single }
    }
}

impl Line {
    /// The cells up to the last that may be other than blank.
    pub(super) fn used_cells(&self) -> &[Cell] {
        &self.cells[..usize::from(self.used)]
    }

    pub(super) fn cells_mut(&mut self, cols: Range<usize>) -> &mut [Cell] {
        self.use_up_to(cols.end);
        &mut self.cells[cols]
    }

    /// Writes what `next` yields from the start of `cols`, as far as it fits. Returns the column after it.
    #[inline]
    pub(super) fn write(&mut self, cols: Range<usize>, mut next: impl FnMut() -> Option<Cell>) -> usize {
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
    pub(super) fn fill(&mut self, cols: Range<usize>, cell: Cell) {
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
    pub(super) fn insert(&mut self, cols: Range<usize>, count: usize, blank: Cell) {
        let count = count.min(cols.len());
        let cells = self.cells_mut(cols);
        cells.copy_within(..cells.len() - count, count);
        cells[..count].fill(blank);
    }

    /// Moves `cols` left by `count` within themselves.
    pub(super) fn delete(&mut self, cols: Range<usize>, count: usize, blank: Cell) {
        let count = count.min(cols.len());
        self.cells_mut(cols.clone()).copy_within(count.., 0);
        self.fill(cols.end - count..cols.end, blank);
    }

    /// How many cells it has on a screen of `cols` columns.
    #[inline]
    pub(super) fn width(&self, cols: usize) -> usize {
        if self.size == LineSize::Single { cols } else { cols / 2 }
    }

    /// Drops what lies beyond its width.
    pub(super) fn trim(&mut self, cols: usize) {
        self.fill(self.width(cols)..MAX_COLS, Cell::BLANK);
    }

    #[inline]
    fn use_up_to(&mut self, end: usize) {
        self.used = self.used.max(end as u8);
    }
}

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
