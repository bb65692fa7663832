//! The part of an environment's display store that is on the screen, and how the screen is shared.

use super::environment::Environment;
use super::options::{MAX_COLUMNS, Options};
use super::{Bte, ENVIRONMENTS};

pub(super) const SCREEN_ROWS: usize = 24;
pub(super) const SCREEN_COLUMNS: usize = 80;

/// The environments that each window configuration shows.
pub(super) const SPLITS: [&[usize]; 5] = [&[], &[0, 1], &[0, 2], &[1, 2], &[0, 1, 2]];

#[derive(Clone, Copy, Debug)]
pub(super) struct Window {
    /// The first row shown, counted through all the pages.
    pub(super) top: usize,
    pub(super) left: usize,
    pub(super) rows: usize,
    pub(super) columns: usize,
}

impl Window {
    pub(super) fn full(options: &Options) -> Self {
        Self { top: 0, left: 0, rows: options.screen_lines(), columns: options.columns().min(SCREEN_COLUMNS) }
    }

    pub(super) fn go_to_origin(&mut self) {
        (self.top, self.left) = (0, 0);
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Layout {
    /// One of `SPLITS`.
    pub(super) split: &'static [usize],
    pub(super) zoomed: bool,
    /// All 132 columns are on the screen at once.
    pub(super) real_132: bool,
}

impl Environment {
    /// The cursor's row, counted through all the pages, and its column.
    pub(super) fn cursor_in_store(&self) -> (usize, usize) {
        let page = self.page();
        let (row, column) = page.row_and_column(page.cursor);
        (self.cursor_page * page.rows() + row, column)
    }

    /// Scrolls as little as will show the cursor.
    pub(super) fn follow_cursor(&mut self) {
        let (row, column) = self.cursor_in_store();
        let widest_left = self.page().columns - self.window.columns;
        let window = &mut self.window;
        window.top = window.top.clamp((row + 1).saturating_sub(window.rows), row);
        window.left = window.left.min(widest_left).clamp((column + 1).saturating_sub(window.columns), column);
    }

    /// The cursor goes back to where it was on that page.
    pub(super) fn turn_to(&mut self, page: usize) {
        self.cursor_page = page;
        self.window.top = page * self.page().rows();
    }

    /// Moves the window on or back through the store. The cursor keeps its place on the screen.
    pub(super) fn scroll(&mut self, rows: isize) {
        let (page_rows, columns, top) = (self.page().rows(), self.page().columns, self.window.top);
        let last_top = (self.pages.len() * page_rows).saturating_sub(self.window.rows).max(top);
        let (row, column) = self.cursor_in_store();
        self.window.top = top.saturating_add_signed(rows).min(last_top);
        let row = row - top + self.window.top;
        self.cursor_page = row / page_rows;
        self.page_mut().cursor = row % page_rows * columns + column;
    }

    /// Shows the first or the last columns of a wide page, and drags the cursor into view.
    pub(super) fn scroll_sideways(&mut self, to_last_columns: bool) {
        let (_, column) = self.cursor_in_store();
        let left = if to_last_columns { self.page().columns - self.window.columns } else { 0 };
        self.window.left = left;
        self.page_mut().cursor =
            self.page().cursor - column + column.clamp(left, left + self.window.columns - 1);
    }
}

impl Bte {
    pub(super) fn can_show(&self, split: &[usize]) -> bool {
        split.iter().all(|&index| self.environments[index].is_enabled())
    }

    /// The environments on the screen, from the top.
    pub(super) fn shown(&self) -> &[usize] {
        let Layout { split, zoomed, .. } = self.layout;
        if !zoomed && split.contains(&self.attended) { split } else { std::slice::from_ref(&self.attended) }
    }

    /// Rows and columns of the data area.
    pub(super) fn data_area(&self) -> (usize, usize) {
        let windows = self.shown().iter().map(|&index| self.environments[index].window);
        let (rows, columns) =
            windows.fold((0, 0), |(rows, columns), window| (rows + window.rows, window.columns.max(columns)));
        (rows, if self.layout.real_132 { MAX_COLUMNS } else { columns })
    }

    /// Gives each window its size and brings its cursor into view, after anything has happened.
    pub(super) fn lay_out(&mut self) {
        if !self.can_show(self.layout.split) {
            self.layout.split = &[];
        }
        if !self.attended().is_enabled() {
            self.attended = 0;
        }
        let Layout { split, real_132, .. } = self.layout;
        let is_split = self.shown().len() > 1;
        for environment in &mut self.environments {
            let full = Window::full(&environment.options);
            let in_split = is_split && split.contains(&environment.index);
            environment.window.rows = if in_split { SCREEN_ROWS / split.len() } else { full.rows };
            environment.window.columns = if real_132 { environment.options.columns() } else { full.columns };
            environment.follow_cursor();
        }
    }

    /// Gives the keyboard to an environment, if that is enabled.
    pub(super) fn attend(&mut self, index: usize) {
        if index != self.attended && self.environments.get(index).is_some_and(Environment::is_enabled) {
            self.attended = index;
            self.layout.zoomed = false;
        }
    }

    pub(super) fn attend_neighbour(&mut self, forward: bool) {
        let step = if forward { 1 } else { ENVIRONMENTS - 1 };
        let mut others = (1..ENVIRONMENTS).map(|count| (self.attended + count * step) % ENVIRONMENTS);
        if let Some(index) = others.find(|&index| self.environments[index].is_enabled()) {
            self.attend(index);
        }
    }
}
