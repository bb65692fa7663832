//! Display memory, with the cursor, the window and the selection that lie in it.

use std::cell::Cell;
use std::collections::VecDeque;
use std::ops::{Range, RangeInclusive};

use super::ascii::{BLANK, trim_end};
use super::refusal::{Outcome, require};
use super::selection::Selection;
use crate::trail::{Passing, Trail};

pub(super) const NARROW: usize = 80;
pub(super) const WIDE: usize = 132;
pub(super) const WINDOW_LINES: usize = 25;
/// Three lines of the old page stay in view.
pub(super) const PAGE_LINES: usize = WINDOW_LINES - 3;
/// Lines, the program and the look-up tables share this.
const TOTAL_BYTES: u64 = 65536;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Place {
    pub(super) line: usize,
    pub(super) column: usize,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Ending {
    #[default]
    Open,
    Terminated,
    /// Word wrap has carried its text on to the next line.
    Wrapped,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Line {
    /// Those past the width are always blank.
    pub(super) cells: [u8; WIDE],
    pub(super) ending: Ending,
}

impl Line {
    const EMPTY: Self = Self { cells: [BLANK; WIDE], ending: Ending::Open };

    pub(super) fn new(text: &[u8], ending: Ending) -> Self {
        let mut line = Self { ending, ..Self::EMPTY };
        line.cells[..text.len()].copy_from_slice(text);
        line
    }

    /// Through the last nonblank.
    pub(super) fn text(&self) -> &[u8] {
        trim_end(&self.cells)
    }
}

pub(super) struct Memory {
    /// Only the lines that have been written, so that clearing and going far down are cheap.
    lines: VecDeque<Option<Box<Line>>>,
    width: usize,
    capacity: usize,
    /// The window's first line.
    top: usize,
    /// Typing can leave its column one past the last.
    cursor: Place,
    pub(super) selection: Option<Selection>,
    pub(super) trail: Trail<u8>,
    /// Lines looked at or moved, which is what an operation costs.
    effort: Cell<usize>,
}

impl Memory {
    /// Empty memory, less `reserved` bytes. Invalid if it would not fill the window.
    pub(super) fn new(width: usize, reserved: u64) -> Outcome<Self> {
        let capacity = TOTAL_BYTES.saturating_sub(reserved) as usize / width;
        require(capacity >= WINDOW_LINES).map(|()| Self { width, capacity, ..Self::default() })
    }

    pub(super) fn width(&self) -> usize {
        self.width
    }

    /// In lines.
    pub(super) fn capacity(&self) -> usize {
        self.capacity
    }

    pub(super) fn window(&self) -> Range<usize> {
        self.top..self.top + WINDOW_LINES
    }

    /// The cell that the cursor is shown on.
    pub(super) fn cursor(&self) -> Place {
        Place { column: self.cursor.column.min(self.width - 1), ..self.cursor }
    }

    /// Where the next character goes, which may be one past the last column.
    pub(super) fn typing_place(&self) -> Place {
        self.cursor
    }

    pub(super) fn take_effort(&self) -> usize {
        self.effort.take()
    }

    pub(super) fn line(&self, index: usize) -> &Line {
        self.add_effort(1);
        self.lines.get(index).and_then(Option::as_deref).unwrap_or(&Line::EMPTY)
    }

    #[inline]
    pub(super) fn line_mut(&mut self, index: usize) -> &mut Line {
        self.reach(index + 1);
        self.lines[index].get_or_insert_with(|| Box::new(Line::EMPTY))
    }

    /// The lines of `range`, through the last that is not blank.
    pub(super) fn used(&self, range: Range<usize>) -> Range<usize> {
        let written = range.start..range.end.min(self.lines.len());
        let last = written.rev().find(|&index| !self.line(index).text().is_empty());
        range.start..last.map_or(range.start, |last| last + 1)
    }

    /// The caller ends with `move_to`, which brings memory back to its size.
    pub(super) fn insert_line(&mut self, index: usize, line: Line) {
        self.reach(index);
        self.add_effort(self.lines.len().abs_diff(index).min(index) / 4);
        self.lines.insert(index, Some(Box::new(line)));
        self.shift_selection(index, 1);
    }

    pub(super) fn remove_line(&mut self, index: usize) {
        self.add_effort(self.lines.len().abs_diff(index).min(index) / 4);
        self.lines.remove(index);
        self.shift_selection(index, -1);
    }

    /// If that makes more lines, the caller ends with `move_to`.
    pub(super) fn replace_lines(&mut self, span: RangeInclusive<usize>, new: Vec<Line>) {
        // Making the new lines took much more than moving them does.
        const EFFORT_PER_NEW_LINE: usize = 8;
        self.reach(span.end() + 1);
        let below = self.lines.split_off(span.end() + 1);
        self.add_effort(new.len() * EFFORT_PER_NEW_LINE + below.len() / 2);
        self.lines.truncate(*span.start());
        self.lines.extend(new.into_iter().map(|line| Some(Box::new(line))).chain(below));
    }

    pub(super) fn erase_below(&mut self, index: usize) {
        self.lines.truncate(index + 1);
    }

    pub(super) fn clear(&mut self) {
        self.lines.clear();
        self.selection = None;
        self.move_to(Place::default());
    }

    /// Puts the cursor here and scrolls the least that shows it. If that place or any text is now past the end
    /// of memory, the oldest lines go.
    #[inline(always)]
    pub(super) fn move_to(&mut self, mut place: Place) {
        while self.lines.len() > self.capacity || place.line >= self.capacity {
            place.line = self.drop_a_line(place.line);
        }
        self.cursor = place;
        self.top = self.top.max(place.line.saturating_sub(WINDOW_LINES - 1)).min(place.line);
    }

    /// Returns the number that line `kept` has afterwards.
    #[cold]
    fn drop_a_line(&mut self, kept: usize) -> usize {
        let is_last_blank = || self.line(self.lines.len() - 1).text().is_empty();
        if kept == 0 || (kept < self.capacity && is_last_blank()) {
            self.lines.pop_back();
            return kept;
        }
        self.remove_line(0);
        self.top = self.top.saturating_sub(1);
        kept - 1
    }

    pub(super) fn move_to_column(&mut self, column: usize) {
        self.cursor.column = column;
    }

    pub(super) fn move_to_next_line(&mut self, column: usize) {
        let text_of =
            |index: usize| self.lines.get(index).and_then(Option::as_deref).map_or(&[][..], Line::text);
        self.trail.note(Passing::Left, text_of(self.cursor.line));
        if self.cursor.line + 1 == self.top + WINDOW_LINES {
            self.trail.note(Passing::ScrolledOff, text_of(self.top));
        }
        self.move_to(Place { line: self.cursor.line + 1, column });
    }

    /// Invalid outside memory.
    #[inline(always)]
    pub(super) fn go_to(&mut self, line: usize, column: usize) -> Outcome {
        require(line < self.capacity && column < self.width).map(|()| self.move_to(Place { line, column }))
    }

    /// Moves the window down by as much of `lines` as it can go, and the cursor with it.
    pub(super) fn scroll(&mut self, lines: isize) -> Outcome {
        let top = self.top.saturating_add_signed(lines).min(self.capacity - WINDOW_LINES);
        require(top != self.top)?;
        self.cursor.line = self.cursor.line - self.top + top;
        self.top = top;
        Ok(())
    }

    #[inline(always)]
    fn reach(&mut self, count: usize) {
        self.add_effort(1 + count.saturating_sub(self.lines.len()) / 4);
        if self.lines.len() < count {
            self.lines.resize_with(count, || None);
        }
    }

    /// Keeps the selection on its text when a line comes or goes at `index`.
    fn shift_selection(&mut self, index: usize, by: isize) {
        self.selection = self.selection.and_then(|selection| selection.shifted(index, by));
    }

    pub(super) fn add_effort(&self, lines: usize) {
        self.effort.set(self.effort.get().saturating_add(lines));
    }
}

impl Default for Memory {
    fn default() -> Self {
        Self {
            lines: VecDeque::new(),
            width: NARROW,
            capacity: TOTAL_BYTES as usize / NARROW,
            top: 0,
            cursor: Place::default(),
            selection: None,
            trail: Trail::default(),
            effort: Cell::new(0),
        }
    }
}
