//! Cursor movement and tabs ("Cursor Control").

use super::cell::Pen;
use super::fault::{Fault, Outcome, require};
use super::memory::{MAX_COLS, Place, Span};
use super::modes::Modes;
use super::window::moved;
use super::{Direction, Pt200};
use crate::trail::Passing;

const MAX_BACKWARD: usize = 99;
/// The manual keeps to 99, but terminfo's `pt200w` goes further.
const MAX_BACKWARD_WIDE: usize = 255;
const TAB_WIDTH: usize = 8;

pub(super) struct TabStops([bool; MAX_COLS]);

impl Default for TabStops {
    fn default() -> Self {
        Self(std::array::from_fn(|col| col % TAB_WIDTH == 0))
    }
}

#[derive(Clone, Copy)]
pub(super) struct SavedCursor {
    cursor: usize,
    top: usize,
    shift: usize,
    pen: Pen,
}

impl Pt200 {
    pub(super) fn cursor_col(&self) -> usize {
        self.cursor % self.memory.cols()
    }

    #[inline]
    pub(super) fn move_to(&mut self, index: usize) {
        self.cursor = index;
        self.line_full = false;
        self.follow_cursor();
    }

    /// A place outside memory is ignored. Returns whether the cursor went there.
    #[inline(always)]
    pub(super) fn move_to_place(&mut self, place: Place) -> bool {
        self.memory.index_of(place).map(|index| self.move_to(index)).is_some()
    }

    /// Horizontal and Vertical Position, in which 0 is an omitted argument.
    pub(super) fn move_on_screen(&mut self, args: [usize; 2]) -> Outcome {
        let (Place { row, col }, size) = (Place::from_args(args), self.memory.size());
        if args == [0, 0] {
            self.screen_home();
        } else if row < size.screen_rows() && col < size.screen_cols() {
            if self.memory.locked_line(row).is_some() {
                // In DSC mode it is a row past the last usable one, and so as good as off the screen.
                return if self.dsc.is_some() { Ok(()) } else { Err(Fault::Forbidden) };
            }
            let col = if args[1] == 0 { self.cursor_col() } else { self.window.memory_col(row, col) };
            self.move_to(self.memory.line_on(row, self.window.top) * size.cols() + col);
        }
        Ok(())
    }

    pub(super) fn move_to_column(&mut self, number: usize) {
        if number <= self.memory.cols() {
            self.move_to(self.cursor - self.cursor_col() + number - 1);
        }
    }

    pub(super) fn move_to_row(&mut self, number: usize) -> Outcome {
        require(self.move_to_place(Place { row: number - 1, col: self.cursor_col() }))
    }

    pub(super) fn move_by_cells(&mut self, direction: Direction, cells: usize) {
        self.move_to(self.stepped(self.cursor, direction, cells, self.memory.len()));
    }

    pub(super) fn move_backward(&mut self, cells: usize) -> Outcome {
        require(cells <= if self.memory.size().is_wide() { MAX_BACKWARD_WIDE } else { MAX_BACKWARD })?;
        self.move_by_cells(Direction::Back, cells);
        Ok(())
    }

    pub(super) fn move_by_lines(&mut self, direction: Direction, lines: usize, col: usize) {
        let line = self.stepped(self.cursor / self.memory.cols(), direction, lines, self.memory.lines());
        self.move_to(line * self.memory.cols() + col);
    }

    pub(super) fn carriage_return(&mut self) {
        self.move_to(self.cursor - self.cursor_col());
    }

    pub(super) fn line_feed(&mut self) {
        let col = if self.modes.contains(Modes::NEW_LINE) { 0 } else { self.cursor_col() };
        self.next_line(col, !self.is_asserted());
    }

    /// Goes down to column `col`. On the last line, memory scrolls if it `may_scroll` and is no ring.
    pub(super) fn next_line(&mut self, col: usize, may_scroll: bool) {
        let on_last_line = self.cursor + self.memory.cols() >= self.memory.len();
        let scrolls = on_last_line && may_scroll && !self.modes.contains(Modes::SCREEN_WRAP);
        let (line, top) = (self.cursor / self.memory.cols(), self.window.top);
        self.trail.note(Passing::Left, self.memory.line(line));
        if scrolls || (!on_last_line && line + 1 == top + self.memory.lines_shown()) {
            self.trail.note(Passing::ScrolledOff, self.memory.line(top));
        }
        if scrolls {
            self.scroll_memory();
        }
        self.move_by_lines(Direction::Forward, 1, col);
    }

    pub(super) fn absolute_home(&mut self) {
        let first_field =
            self.dsc.as_ref().and_then(|_| (0..self.memory.len()).position(self.entry_points()));
        self.move_to(first_field.unwrap_or(0));
    }

    pub(super) fn screen_home(&mut self) {
        match self.dsc {
            Some(_) => self.absolute_home(),
            None => self.move_to(self.window.top * self.memory.cols()),
        }
    }

    /// Cursor Tabulation Control.
    pub(super) fn change_tab_stops(&mut self, action: usize) -> Outcome {
        let col = self.cursor_col();
        match action {
            0 => self.tab_stops.0[col] = true,
            2 => self.tab_stops.0[col] = false,
            5 => self.tab_stops.0.fill(false),
            _ => return Err(Fault::Invalid),
        }
        Ok(())
    }

    pub(super) fn tab(&mut self, direction: Direction, count: usize) {
        let entry_point = self.entry_points();
        let target = if self.dsc.is_some() {
            self.nth_stop(direction, 1, true, entry_point).or(Some(0))
        } else if self.is_asserted() {
            self.nth_stop(direction, count, true, entry_point)
        } else {
            let (stops, wraps) =
                (&self.tab_stops.0[..self.memory.cols()], self.modes.contains(Modes::SCREEN_WRAP));
            stops
                .contains(&true)
                .then(|| self.nth_stop(direction, count, wraps, |at| stops[at % stops.len()]))
                .flatten()
        };
        if let Some(target) = target {
            self.move_to(target);
        }
    }

    pub(super) fn save_cursor(&mut self) {
        if !self.has_locked_lines() {
            let (top, shift) = (self.window.top, self.window.shift);
            self.saved_cursor = Some(SavedCursor { cursor: self.cursor, top, shift, pen: self.pen });
        }
    }

    pub(super) fn restore_cursor(&mut self) {
        if let Some(SavedCursor { cursor, top, shift, pen }) = self.saved_cursor {
            // The second page may have gone since.
            (self.window.top, self.window.shift, self.pen) = (top.min(self.last_top()), shift, pen);
            self.move_to(if cursor < self.memory.len() { cursor } else { 0 });
        }
    }

    /// The host has locked lines. DSC mode's unusable rows are held as locked lines, but do not count.
    pub(super) fn has_locked_lines(&self) -> bool {
        self.dsc.is_none() && self.memory.has_locked_lines()
    }

    /// `from`, moved among `count` cells or lines: round the ends in Screen Wrap mode, else up to them.
    fn stepped(&self, from: usize, direction: Direction, steps: usize, count: usize) -> usize {
        match direction {
            _ if !self.modes.contains(Modes::SCREEN_WRAP) => moved(from, direction, steps, count - 1),
            Direction::Forward => (from + steps) % count,
            Direction::Back => (from + count - steps % count) % count,
        }
    }

    /// The stop that is `count` stops from the cursor; or, unless the search `wraps`, the last there is.
    fn nth_stop(
        &self,
        direction: Direction,
        count: usize,
        wraps: bool,
        is_stop: impl Fn(usize) -> bool,
    ) -> Option<usize> {
        let total = self.memory.len();
        let span = match (direction, wraps) {
            (Direction::Forward, true) => Span { start: self.cursor + 1, len: total },
            (Direction::Back, true) => Span { start: self.cursor, len: total },
            (Direction::Forward, false) => Span::from(self.cursor + 1..total),
            (Direction::Back, false) => Span::from(0..self.cursor),
        };
        let mut stops = span.indices(total).filter(|&at| is_stop(at));
        let skipped = if wraps && count > 1 { (count - 1).checked_rem(stops.clone().count())? } else { 0 };
        match (direction, wraps) {
            (Direction::Forward, true) => stops.nth(skipped),
            (Direction::Back, true) => stops.nth_back(skipped),
            (Direction::Forward, false) => stops.take(count).last(),
            (Direction::Back, false) => stops.rev().take(count).last(),
        }
    }
}
