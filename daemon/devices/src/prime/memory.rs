//! Display memory. A locked line is lifted out of it, so that the rest is one run of cells and every move,
//! scroll, erasure and send skips locked lines without knowing of them.

use std::ops::{Deref, DerefMut, Range};

use super::cell::Cell;

pub(super) const PAGE_ROWS: usize = 24;
pub(super) const NARROW_COLS: usize = 80;
pub(super) const MAX_COLS: usize = 160;
/// Lines that have scrolled off are thrown away this many cells at a time.
const SCROLL_SLACK: usize = 8192;

/// In the order of Set Display Size, and of the state string's codes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Size {
    OnePage,
    TwoPages,
    Columns132,
    Columns160,
}

impl Size {
    pub(super) const ALL: [Self; 4] = [Self::OnePage, Self::TwoPages, Self::Columns132, Self::Columns160];
    pub(super) const NAMES: &[&str] = &["80x24", "80x48", "132x27", "160x24"];

    pub(super) fn name(self) -> &'static str {
        Self::NAMES[self as usize]
    }

    pub(super) fn rows(self) -> usize {
        if self == Self::TwoPages { 2 * PAGE_ROWS } else { self.screen_rows() }
    }

    pub(super) fn cols(self) -> usize {
        if self == Self::Columns160 { MAX_COLS } else { self.screen_cols() }
    }

    pub(super) fn screen_rows(self) -> usize {
        if self == Self::Columns132 { 27 } else { PAGE_ROWS }
    }

    pub(super) fn screen_cols(self) -> usize {
        if self == Self::Columns132 { 132 } else { NARROW_COLS }
    }

    pub(super) fn is_wide(self) -> bool {
        self.cols() > NARROW_COLS
    }

    /// The screen shows all of memory.
    pub(super) fn fits_screen(self) -> bool {
        matches!(self, Self::OnePage | Self::Columns132)
    }
}

/// A position as the host names it, locked lines counted, but from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Place {
    pub(super) row: usize,
    pub(super) col: usize,
}

impl Place {
    /// From arguments, in which 0 means 1.
    pub(super) fn from_args([row, col]: [usize; 2]) -> Self {
        Self { row: row.saturating_sub(1), col: col.saturating_sub(1) }
    }
}

/// A run of cells that may pass from the end of memory to its start, as a field of DSC mode does.
#[derive(Clone, Copy, Debug)]
pub(super) struct Span {
    pub(super) start: usize,
    pub(super) len: usize,
}

impl Span {
    /// The cells before the end of a memory of `total` cells, and those after its start.
    pub(super) fn ranges(self, total: usize) -> [Range<usize>; 2] {
        let end = self.start + self.len;
        [self.start..end.min(total), 0..end.saturating_sub(total)]
    }

    pub(super) fn indices(self, total: usize) -> impl DoubleEndedIterator<Item = usize> + Clone + use<> {
        let [head, tail] = self.ranges(total);
        head.chain(tail)
    }
}

impl From<Range<usize>> for Span {
    fn from(range: Range<usize>) -> Self {
        Self { start: range.start, len: range.len() }
    }
}

struct LockedLine {
    memory_row: usize,
    screen_row: usize,
    cells: Vec<Cell>,
}

/// Derefs to the cells of the unlocked lines. A "line" counts only those; a "row" counts all.
pub(super) struct Memory {
    size: Size,
    /// That of `size`, at hand for every move of the cursor.
    cols: usize,
    store: Vec<Cell>,
    /// What lies before this has scrolled off.
    first: usize,
    /// In memory order.
    locked: Vec<LockedLine>,
}

impl Deref for Memory {
    type Target = [Cell];

    fn deref(&self) -> &[Cell] {
        &self.store[self.first..]
    }
}

impl DerefMut for Memory {
    fn deref_mut(&mut self) -> &mut [Cell] {
        &mut self.store[self.first..]
    }
}

impl Memory {
    pub(super) fn new(size: Size, blank: Cell) -> Self {
        let cols = size.cols();
        Self { size, cols, store: vec![blank; size.rows() * cols], first: 0, locked: Vec::new() }
    }

    pub(super) fn size(&self) -> Size {
        self.size
    }

    pub(super) fn cols(&self) -> usize {
        self.cols
    }

    pub(super) fn lines(&self) -> usize {
        self.size.rows() - self.locked.len()
    }

    /// How many unlocked lines the screen has room for.
    pub(super) fn lines_shown(&self) -> usize {
        self.size.screen_rows() - self.locked.len()
    }

    pub(super) fn line(&self, line: usize) -> &[Cell] {
        &self[line * self.cols()..][..self.cols()]
    }

    /// The line that holds cell `index`.
    pub(super) fn line_around(&self, index: usize) -> Range<usize> {
        let start = index - index % self.cols();
        start..start + self.cols()
    }

    pub(super) fn place_of(&self, index: usize) -> Place {
        let line = index / self.cols();
        let row = self.locked.iter().fold(line, |row, locked| row + usize::from(locked.memory_row <= row));
        Place { row, col: index % self.cols() }
    }

    /// `None` outside memory or on a locked line.
    #[inline]
    pub(super) fn index_of(&self, place: Place) -> Option<usize> {
        let line = match self.locked.binary_search_by_key(&place.row, |locked| locked.memory_row) {
            Ok(_) => return None,
            Err(locked_above) => place.row - locked_above,
        };
        Some(line * self.cols + place.col).filter(|&index| place.col < self.cols && index < self.len())
    }

    /// For a place on a locked line, the same column of the next unlocked one, or else of the last.
    pub(super) fn index_near(&self, place: Place) -> usize {
        self.lines_above(place.row).min(self.lines() - 1) * self.cols() + place.col
    }

    /// Drops the first line, and adds one of `blank` at the end.
    pub(super) fn scroll(&mut self, blank: Cell) {
        if self.first >= SCROLL_SLACK {
            self.store.drain(..std::mem::take(&mut self.first));
        }
        self.first += self.cols();
        self.store.resize(self.store.len() + self.cols, blank);
    }

    /// Runs `edit` on the cells of `span`, as one slice.
    pub(super) fn edit(&mut self, span: Span, edit: impl FnOnce(&mut [Cell])) {
        let [head, tail] = span.ranges(self.len());
        if tail.is_empty() {
            return edit(&mut self[head]);
        }
        self.rotate_left(tail.len());
        edit(&mut self[head.start - tail.len()..head.end]);
        self.rotate_right(tail.len());
    }

    /// Between one page and two. The same screen rows stay locked.
    pub(super) fn set_pages(&mut self, size: Size, blank: Cell) {
        let screen_rows: Vec<_> = self.locked.iter().map(|locked| locked.screen_row).collect();
        screen_rows.iter().for_each(|&row| self.unlock(row));
        self.size = size;
        self.store.resize(self.first + size.rows() * size.cols(), blank);
        screen_rows.iter().for_each(|&row| self.lock(row, 0));
    }

    pub(super) fn has_locked_lines(&self) -> bool {
        !self.locked.is_empty()
    }

    pub(super) fn locked_line(&self, screen_row: usize) -> Option<&[Cell]> {
        self.locked.iter().find(|locked| locked.screen_row == screen_row).map(|locked| &locked.cells[..])
    }

    /// The line on an unlocked screen row, when the window starts at line `top`.
    pub(super) fn line_on(&self, screen_row: usize, top: usize) -> usize {
        top + screen_row - self.locked.iter().filter(|locked| locked.screen_row < screen_row).count()
    }

    /// The reverse of `line_on`; `None` for a line outside the window.
    pub(super) fn screen_row_of(&self, line: usize, top: usize) -> Option<usize> {
        (0..self.size.screen_rows())
            .filter(|&row| self.locked_line(row).is_none())
            .nth(line.checked_sub(top)?)
    }

    /// Pins what a screen row shows. The caller leaves one row unlocked.
    pub(super) fn lock(&mut self, screen_row: usize, top: usize) {
        if self.locked_line(screen_row).is_some() {
            return;
        }
        let start = self.line_on(screen_row, top) * self.cols();
        let memory_row = self.place_of(start).row;
        let cells = self.store.drain(self.first + start..self.first + start + self.cols()).collect();
        let at = self.locked.partition_point(|locked| locked.memory_row < memory_row);
        self.locked.insert(at, LockedLine { memory_row, screen_row, cells });
    }

    /// Puts a locked line back at its own row of memory.
    pub(super) fn unlock(&mut self, screen_row: usize) {
        if let Some(at) = self.locked.iter().position(|locked| locked.screen_row == screen_row) {
            let LockedLine { memory_row, cells, .. } = self.locked.remove(at);
            let start = self.first + self.lines_above(memory_row) * self.cols();
            self.store.splice(start..start, cells);
        }
    }

    /// Every cell in memory order, those of locked lines too.
    pub(super) fn whole(&self) -> Vec<Cell> {
        let mut cells = self.to_vec();
        for locked in &self.locked {
            let start = locked.memory_row * self.cols();
            cells.splice(start..start, locked.cells.iter().copied());
        }
        cells
    }

    /// Every cell in no order, those of locked lines too.
    pub(super) fn whole_mut(&mut self) -> impl Iterator<Item = &mut Cell> {
        self.store[self.first..].iter_mut().chain(self.locked.iter_mut().flat_map(|locked| &mut locked.cells))
    }

    fn lines_above(&self, row: usize) -> usize {
        row - self.locked.partition_point(|locked| locked.memory_row < row)
    }
}
