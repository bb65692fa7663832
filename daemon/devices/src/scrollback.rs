//! The rows that have scrolled off the top of the screen.

use guise_screen::{Cell, Row};

use crate::line::Line;

#[derive(Default)]
pub struct Scrollback {
    /// A ring, once it is full.
    #[expect(clippy::vec_box, reason = "rows are swapped with the screen's")]
    lines: Vec<Box<Line>>,
    oldest: usize,
    capacity: usize,
    pushed: u64,
}

impl Scrollback {
    pub fn len(&self) -> usize {
        self.lines.len()
    }

    pub fn is_empty(&self) -> bool {
        self.lines.is_empty()
    }

    /// How many rows have ever scrolled off, kept or not. Row `index` was number `pushed() - len() + index`.
    pub fn pushed(&self) -> u64 {
        self.pushed
    }

    /// Row 0 is the oldest. It is cut or padded to `cols`.
    pub fn row(&self, index: usize, cols: usize) -> Option<Row> {
        let (newer, older) = self.lines.split_at(self.oldest);
        let line = older.iter().chain(newer).nth(index)?;
        let mut cells = line.used_cells().to_vec();
        cells.resize(cols, Cell::BLANK);
        Some(Row { cells, size: line.size })
    }

    /// From the oldest, each as wide as the widest screen.
    pub fn rows(&self) -> impl Iterator<Item = Row> {
        (0..self.len()).filter_map(|index| self.row(index, crate::line::MAX_COLS))
    }

    pub(crate) fn set_capacity(&mut self, capacity: usize) {
        self.capacity = capacity;
        self.lines.rotate_left(std::mem::take(&mut self.oldest));
        self.lines.drain(..self.lines.len().saturating_sub(capacity));
    }

    pub(crate) fn clear(&mut self) {
        (self.lines, self.oldest) = (Vec::new(), 0);
    }

    /// Takes the row without copying it, and leaves one with any contents in its place.
    #[inline]
    pub(crate) fn swap_in(&mut self, line: &mut Box<Line>) {
        if let Some(slot) = self.next_slot() {
            std::mem::swap(slot, line);
        }
    }

    /// The place for a new row, which still holds an old one. There is none if no rows are kept.
    #[inline]
    pub(crate) fn next_slot(&mut self) -> Option<&mut Box<Line>> {
        self.pushed += 1;
        if self.lines.len() < self.capacity {
            return Some(self.grow());
        }
        let slot = self.oldest;
        self.oldest = if slot + 1 < self.lines.len() { slot + 1 } else { 0 };
        self.lines.get_mut(slot)
    }

    #[cold]
    fn grow(&mut self) -> &mut Box<Line> {
        self.lines.push_mut(Box::default())
    }
}

#[cfg(test)]
mod tests {
    use guise_screen::Style;

    use super::*;

    fn push(scrollback: &mut Scrollback, letters: &str) {
        for ch in letters.chars() {
            let mut line = Box::<Line>::default();
            line.fill(0..1, Cell::new(ch, Style::PLAIN));
            scrollback.swap_in(&mut line);
        }
    }

    #[test]
    fn the_newest_rows_stay_in_order_as_the_capacity_changes() {
        let mut scrollback = Scrollback::default();
        for (capacity, letters, kept) in
            [(0, "a", ""), (3, "bcde", "cde"), (5, "fgh", "defgh"), (2, "", "gh")]
        {
            scrollback.set_capacity(capacity);
            push(&mut scrollback, letters);
            assert_eq!(scrollback.rows().map(|row| row.cells[0].ch).collect::<String>(), kept);
        }
        assert_eq!(scrollback.pushed(), 8);
    }
}
