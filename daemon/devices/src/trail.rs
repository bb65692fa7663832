//! Rows noted deep inside a device, where there is no `Context`, on their way to scrollback and capture.

use guise_screen::Cell;

use crate::context::Context;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Passing {
    /// A line feed or a wrap has taken the cursor out of the row.
    Left,
    ScrolledOff,
}

/// `C` is the device's own kind of cell.
pub(crate) struct Trail<C> {
    cells: Vec<C>,
    /// With their lengths in `cells`.
    rows: Vec<(Passing, usize)>,
}

impl<C> Default for Trail<C> {
    fn default() -> Self {
        Self { cells: Vec::new(), rows: Vec::new() }
    }
}

impl<C: Copy> Trail<C> {
    pub(crate) fn note(&mut self, passing: Passing, row: &[C]) {
        self.cells.extend_from_slice(row);
        self.rows.push((passing, row.len()));
    }

    /// `show` gives the cells of a row as they are seen. It may leave out the blanks at the end.
    #[inline]
    pub(crate) fn hand_over<'a, I: ExactSizeIterator<Item = Cell>>(
        &'a self,
        cx: &mut Context,
        show: impl Fn(&'a [C]) -> I,
    ) {
        let mut rest = &self.cells[..];
        for &(passing, length) in &self.rows {
            let (row, after) = rest.split_at(length);
            rest = after;
            match passing {
                Passing::Left if cx.wants_left_rows() => cx.row_left(show(row)),
                Passing::Left => {}
                Passing::ScrolledOff => {
                    if let Some(line) = cx.scrollback.next_slot() {
                        line.replace(show(row));
                    }
                }
            }
        }
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.rows.is_empty()
    }

    pub(crate) fn clear(&mut self) {
        self.cells.clear();
        self.rows.clear();
    }
}
