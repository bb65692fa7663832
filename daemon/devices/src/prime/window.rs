//! The display size, the window that the screen is on memory, and what is locked in it ("Display Control
//! Commands" and "Scrolling Commands").

use std::ops::Range;
use std::time::Duration;

use guise_screen::GlideDirection;

use super::areas::PendingAreas;
use super::cell::Cell;
use super::fault::{Fault, Outcome, require};
use super::memory::{MAX_COLS, Memory, NARROW_COLS, PAGE_ROWS, Size};
use super::modes::Modes;
use super::parser::Args;
use super::{Direction, Pt200};

/// How long one line takes at each speed of soft scrolling.
const LINE_MILLIS: [u64; 4] = [200, 150, 100, 50];
const FRAME: Duration = Duration::from_millis(16);

pub(super) struct Window {
    /// The first line shown.
    pub(super) top: usize,
    /// How far the columns that are not locked have moved left.
    pub(super) shift: usize,
    /// How many columns are locked on each screen row. The first always is.
    locked_cols: [usize; PAGE_ROWS],
    /// Scroll Inhibit: the window does not follow the cursor.
    pub(super) inhibited: bool,
}

impl Default for Window {
    fn default() -> Self {
        Self { top: 0, shift: 0, locked_cols: [1; PAGE_ROWS], inhibited: false }
    }
}

impl Window {
    pub(super) fn locked_cols(&self, screen_row: usize) -> usize {
        self.locked_cols.get(screen_row).copied().unwrap_or(1)
    }

    pub(super) fn memory_col(&self, screen_row: usize, screen_col: usize) -> usize {
        if screen_col < self.locked_cols(screen_row) { screen_col } else { screen_col + self.shift }
    }

    /// `None` for a column that has gone under the locked ones. It may lie beyond the right edge.
    pub(super) fn screen_col(&self, screen_row: usize, memory_col: usize) -> Option<usize> {
        let locked = self.locked_cols(screen_row);
        if memory_col < locked {
            return Some(memory_col);
        }
        memory_col.checked_sub(self.shift).filter(|&col| col >= locked)
    }
}

/// A line's worth of soft scrolling. Memory has already scrolled; the host waits for the picture.
pub(super) struct Slide {
    pub(super) direction: GlideDirection,
    pub(super) leaving: Vec<Cell>,
    times: Range<Duration>,
    next_frame: Option<Duration>,
}

impl Slide {
    pub(super) fn progress(&self, now: Duration) -> f32 {
        now.saturating_sub(self.times.start).div_duration_f32(self.times.end - self.times.start).min(1.0)
    }
}

pub(super) struct SoftScroll {
    /// Someone may be watching.
    animated: bool,
    pub(super) slide: Option<Slide>,
}

impl SoftScroll {
    pub(super) fn new(animated: bool) -> Self {
        Self { animated, slide: None }
    }

    pub(super) fn is_under_way(&self) -> bool {
        self.slide.is_some()
    }

    /// Times a slide that has just begun.
    pub(super) fn start_clock(&mut self, now: Duration, speed: usize) {
        if let Some(slide) = self.slide.as_mut().filter(|slide| slide.next_frame.is_none()) {
            slide.times = now..now + Duration::from_millis(LINE_MILLIS[speed]);
            slide.next_frame = Some(now + FRAME);
        }
    }

    pub(super) fn next_frame(&self) -> Option<Duration> {
        self.slide.as_ref()?.next_frame
    }

    pub(super) fn advance(&mut self, now: Duration) {
        self.slide.take_if(|slide| slide.times.end <= now);
        if let Some(slide) = &mut self.slide {
            slide.next_frame = Some(slide.times.end.min(now + FRAME));
        }
    }
}

impl Pt200 {
    pub(super) fn allows_size(&self, size: Size) -> bool {
        self.dsc.is_none() || size.fits_screen()
    }

    pub(super) fn set_display_size(&mut self, number: usize) -> Outcome {
        let &size = Size::ALL.get(number.wrapping_sub(1)).ok_or(Fault::Invalid)?;
        require(self.allows_size(size))?;
        self.set_size(size);
        Ok(())
    }

    pub(super) fn set_size(&mut self, size: Size) {
        if size.cols() != self.memory.cols() {
            return self.start_memory(size);
        }
        if size != self.memory.size() {
            let blank = self.blank();
            self.memory.set_pages(size, blank);
            self.modes.set(Modes::TWO_PAGES, size == Size::TwoPages);
            if size == Size::OnePage {
                self.window.top = 0;
                self.move_to(0);
            }
        }
    }

    /// A cleared memory with nothing locked, and the cursor at home.
    pub(super) fn start_memory(&mut self, size: Size) {
        self.memory = Memory::new(size, self.blank());
        self.modes.set(Modes::TWO_PAGES, size == Size::TwoPages);
        self.window = Window { inhibited: self.window.inhibited, ..Window::default() };
        self.soft_scroll.slide = None;
        self.saved_cursor = None;
        self.pending_areas =
            PendingAreas { attributes: self.pending_areas.attributes, ..PendingAreas::default() };
        self.bottom.set_width(size.screen_cols());
        self.forget_fields();
        self.move_pointer(0);
        self.move_to(0);
    }

    /// Moves the window as little as will show the cursor.
    #[inline]
    pub(super) fn follow_cursor(&mut self) {
        match self.memory.size() {
            Size::TwoPages if !self.window.inhibited => self.follow_down(),
            Size::Columns160 if !self.window.inhibited => self.follow_sideways(),
            _ => {}
        }
    }

    #[inline(never)]
    fn follow_down(&mut self) {
        let line = self.cursor / NARROW_COLS;
        self.set_top(self.window.top.clamp((line + 1).saturating_sub(self.memory.lines_shown()), line));
    }

    #[inline(never)]
    fn follow_sideways(&mut self) {
        let place = self.memory.place_of(self.cursor);
        if let Some(most) = place.col.checked_sub(self.window.locked_cols(place.row)) {
            self.window.shift = self.window.shift.min(most).max((place.col + 1).saturating_sub(NARROW_COLS));
        }
    }

    /// Loses the first unlocked line of memory.
    pub(super) fn scroll_memory(&mut self) {
        self.begin_slide(GlideDirection::Up);
        let blank = self.blank();
        self.memory.scroll(blank);
    }

    /// Scroll Up and Scroll Down. With one page the window has nowhere to go.
    pub(super) fn scroll_window(&mut self, direction: Direction, lines: usize) {
        self.set_top(self.top_after(direction, lines));
        let (line, top) = (self.cursor / self.memory.cols(), self.window.top);
        let nearest = line.clamp(top, top + self.memory.lines_shown() - 1);
        if nearest != line && !self.window.inhibited {
            self.move_to(nearest * self.memory.cols() + self.cursor_col());
        }
    }

    /// Next Page and Preceding Page.
    pub(super) fn turn_pages(&mut self, direction: Direction, pages: usize) {
        self.set_top(self.top_after(direction, pages * self.memory.lines_shown()));
        self.screen_home();
    }

    /// Page Down and Page Up.
    pub(super) fn turn_page(&mut self, direction: Direction) {
        if self.memory.size() == Size::TwoPages && !self.bottom.has_cursor() {
            self.turn_pages(direction, 1);
        }
    }

    /// Scroll Back, which moves the window toward the last column, and Scroll Forward.
    pub(super) fn scroll_sideways(&mut self, direction: Direction, cols: usize) {
        self.window.shift = moved(self.window.shift, direction, cols, MAX_COLS - NARROW_COLS);
        let place = self.memory.place_of(self.cursor);
        // Of two that are as near, the one that scrolls.
        let shown = (0..NARROW_COLS).rev().map(|col| self.window.memory_col(place.row, col));
        let nearest = shown.min_by_key(|col| col.abs_diff(place.col)).unwrap_or_default();
        if nearest != place.col && !self.window.inhibited {
            self.move_to(self.cursor - place.col + nearest);
        }
    }

    pub(super) fn set_lines_locked(&mut self, args: &Args, locked: bool) -> Outcome {
        let [first, count] = args.numbers()?.map(|number| number.max(1));
        let all = 0..self.memory.size().screen_rows();
        require(first <= all.end)?;
        let rows = first - 1..all.end.min(first - 1 + count);
        let stays_free = |row| !rows.contains(&row) && self.memory.locked_line(row).is_none();
        require(!locked || all.clone().any(stays_free))?;

        let cursor = self.memory.place_of(self.cursor);
        for row in rows {
            if locked { self.memory.lock(row, self.window.top) } else { self.memory.unlock(row) }
        }
        self.move_to(self.memory.index_near(cursor));
        Ok(())
    }

    pub(super) fn set_columns_locked(&mut self, args: &Args, locked: bool) -> Outcome {
        let [cols, top, bottom] = args.optional()?;
        let (cols, top, bottom) = (cols.unwrap_or(0), top.unwrap_or(1), bottom.unwrap_or(PAGE_ROWS));
        require((1..=NARROW_COLS).contains(&cols) && (1..=bottom).contains(&top) && bottom <= PAGE_ROWS)?;
        self.window.locked_cols[top - 1..bottom].fill(if locked { cols } else { 1 });
        self.follow_cursor();
        Ok(())
    }

    /// The first line of the window when it shows the end of memory.
    pub(super) fn last_top(&self) -> usize {
        self.memory.lines() - self.memory.lines_shown()
    }

    fn top_after(&self, direction: Direction, lines: usize) -> usize {
        moved(self.window.top, direction, lines, self.last_top())
    }

    fn set_top(&mut self, top: usize) {
        if top == self.window.top + 1 {
            self.begin_slide(GlideDirection::Up);
        } else if top + 1 == self.window.top {
            self.begin_slide(GlideDirection::Down);
        }
        self.window.top = top;
    }

    /// Called just before the picture moves by one line.
    fn begin_slide(&mut self, direction: GlideDirection) {
        if self.soft_scroll.animated
            && self.modes.contains(Modes::SOFT_SCROLL)
            && !self.memory.has_locked_lines()
        {
            let row = if direction == GlideDirection::Up { 0 } else { self.memory.lines_shown() - 1 };
            let leaving = self.memory.line(self.window.top + row).to_vec();
            self.soft_scroll.slide =
                Some(Slide { direction, leaving, times: Range::default(), next_frame: None });
        }
    }
}

/// `from`, moved by `steps` but kept within `0..=last`.
pub(super) fn moved(from: usize, direction: Direction, steps: usize, last: usize) -> usize {
    match direction {
        Direction::Forward => last.min(from + steps),
        Direction::Back => from.saturating_sub(steps),
    }
}
