//! A row of cells that is cheap to clear. In a box it is cheap to move too.

use std::ops::Range;

use guise_screen::{Cell, LineSize, Style};

use crate::{ascii, scan};

pub(crate) const MAX_COLS: usize = 132;

pub(crate) struct Line {
    cells: [Cell; MAX_COLS],
    /// Every cell from here on counts as blank, whatever it holds. So clearing a row writes none of them.
    used: u8,
    pub(crate) size: LineSize,
}

impl Default for Line {
    fn default() -> Self {
        Self { cells: [Cell::BLANK; MAX_COLS], used: 0, size: LineSize::Single }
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
        self.use_up_to(cols.start);
        let mut end = cols.start;
        for slot in &mut self.cells[cols] {
            let Some(cell) = next() else { break };
            *slot = cell;
            end += 1;
        }
        self.used = self.used.max(end as u8);
        end
    }

    /// The same, of the printable ASCII that `bytes` starts with.
    #[inline(always)]
    pub(crate) fn write_ascii(&mut self, cols: Range<usize>, bytes: &[u8], style: Style) -> usize {
        let cell = |&byte: &u8| Cell::new(char::from(byte), style);
        if cols.start != usize::from(self.used) {
            let mut text = bytes.iter().take_while(|&&byte| ascii::is_printable(byte)).map(cell);
            return self.write(cols, || text.next());
        }
        let count = scan::leading(
            &bytes[..bytes.len().min(cols.len().next_multiple_of(scan::BLOCK))],
            ascii::is_printable,
        )
        .min(cols.len());
        // What lands past the text counts as blank, so it can go in whole blocks, with no branch on its length.
        let spilling = bytes.iter().take(count.next_multiple_of(scan::BLOCK));
        self.cells[cols.start..].iter_mut().zip(spilling).for_each(|(slot, byte)| *slot = cell(byte));
        self.used += count as u8;
        cols.start + count
    }

    /// Makes it a row of single width with these cells, as far as they fit.
    #[inline]
    pub(crate) fn replace(&mut self, cells: impl ExactSizeIterator<Item = Cell>) {
        (self.used, self.size) = (cells.len().min(MAX_COLS) as u8, LineSize::Single);
        self.cells.iter_mut().zip(cells).for_each(|(slot, cell)| *slot = cell);
    }

    #[inline]
    pub(crate) fn fill(&mut self, cols: Range<usize>, cell: Cell) {
        let used = usize::from(self.used);
        if cell != Cell::BLANK {
            self.cells_mut(cols).fill(cell);
        } else if cols.end < used {
            self.cells[cols].fill(Cell::BLANK);
        } else {
            self.used = used.min(cols.start) as u8;
        }
    }

    /// Makes it single, and fills its first `cols`. It reads nothing, so a row that has left the cache costs no wait.
    #[inline]
    pub(crate) fn reset(&mut self, cols: usize, cell: Cell) {
        (self.used, self.size) = (0, LineSize::Single);
        if cell != Cell::BLANK {
            self.fill(0..cols, cell);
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
        if let Some(gap @ [_, ..]) = self.cells.get_mut(usize::from(self.used)..end) {
            gap.fill(Cell::BLANK);
            self.used = end as u8;
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::seeded;

    proptest! {
        #![proptest_config(seeded(300))]

        #[test]
        fn no_cleared_cell_comes_back(
            edits in prop::collection::vec((0..7, 0..=MAX_COLS, 0..=MAX_COLS, 0..20usize, "[ ab]"), 0..30),
        ) {
            let (mut line, mut plain) = (Line::default(), [Cell::BLANK; MAX_COLS]);
            for (kind, one, other, count, text) in edits {
                let cols = one.min(other)..one.max(other);
                let cell = Cell::new(text.parse().unwrap(), Style::PLAIN);
                let (cells, count) = (&mut plain[cols.clone()], count.min(cols.len()));
                match kind {
                    0 => {
                        let mut text = std::iter::repeat_n(cell, count);
                        line.write(cols, || text.next());
                        cells[..count].fill(cell);
                    }
                    5.. => {
                        let bytes = [text.repeat(count), "\rspilt over".repeat(3)].concat();
                        let cols = if one % 2 == 0 { cols } else { line.used_cells().len()..MAX_COLS };
                        let end = line.write_ascii(cols.clone(), bytes.as_bytes(), Style::PLAIN);
                        prop_assert_eq!(end, cols.end.min(cols.start + count));
                        plain[cols.start..end].fill(cell);
                    }
                    1 => {
                        line.insert(cols, count, cell);
                        cells.rotate_right(count);
                        cells[..count].fill(cell);
                    }
                    2 => {
                        line.delete(cols, count, cell);
                        cells[..count].fill(cell);
                        cells.rotate_left(count);
                    }
                    _ => {
                        line.fill(cols, cell);
                        cells.fill(cell);
                    }
                }
                let mut shown = line.used_cells().to_vec();
                shown.resize(MAX_COLS, Cell::BLANK);
                prop_assert_eq!(&shown, &plain);
            }
        }
    }
}
