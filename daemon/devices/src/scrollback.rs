//! The rows that have scrolled off the top of the screen.

use std::collections::VecDeque;

use guise_screen::{Cell, Row};

use crate::line::Line;

#[derive(Default)]
pub struct Scrollback {
    /// The oldest first.
    lines: VecDeque<Line>,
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
        let line = self.lines.get(index)?;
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
        self.lines.drain(..self.lines.len().saturating_sub(capacity));
    }

    pub(crate) fn clear(&mut self) {
        self.lines = VecDeque::new();
    }

    /// Takes the row without copying it, and leaves one with any contents in its place.
    #[inline]
    pub(crate) fn swap_in(&mut self, line: &mut Line) {
        if let Some(slot) = self.next_slot() {
            std::mem::swap(slot, line);
        }
    }

    /// The place for a new row, which still holds an old one. There is none if no rows are kept.
    #[inline]
    pub(crate) fn next_slot(&mut self) -> Option<&mut Line> {
        self.pushed += 1;
        let slot = if self.lines.len() < self.capacity { Line::default() } else { self.lines.pop_front()? };
        self.lines.push_back(slot);
        self.lines.back_mut()
    }
}
