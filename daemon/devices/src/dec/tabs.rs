//! Tab stops (9.5.11). They reach to column 132 at either width.

use super::Dec;
use super::grid::MAX_COLS;

#[derive(Clone, Copy)]
pub(super) struct Tabs([bool; MAX_COLS]);

impl Tabs {
    pub(super) const NONE: Self = Self([false; MAX_COLS]);

    /// A step of 0 gives no stops.
    pub(super) fn every(step: usize) -> Self {
        let mut tabs = Self::NONE;
        if step > 0 {
            (step..MAX_COLS).step_by(step).for_each(|col| tabs.set(col, true));
        }
        tabs
    }

    pub(super) fn set(&mut self, col: usize, is_stop: bool) {
        if let Some(stop) = self.0.get_mut(col) {
            *stop = is_stop;
        }
    }

    pub(super) fn is_stop(&self, col: usize) -> bool {
        self.0[col]
    }
}

impl Dec {
    /// In the last column this is no move at all, so a pending wrap stays.
    pub(super) fn tab_forward(&mut self, count: usize) {
        let last = self.page.width() - 1;
        if self.page.col() < last {
            let mut stops = (self.page.col() + 1..last).filter(|&col| self.tabs.is_stop(col));
            self.page.go_to_col(stops.nth(count - 1).unwrap_or(last));
        }
    }

    pub(super) fn tab_back(&mut self, count: usize) {
        let mut stops = (0..self.page.col()).rev().filter(|&col| self.tabs.is_stop(col));
        self.page.go_to_col(stops.nth(count - 1).unwrap_or(0));
    }

    pub(super) fn clear_tabs(&mut self, which: usize) {
        const AT_CURSOR: usize = 0;
        const ALL: usize = 3;
        match which {
            AT_CURSOR => self.tabs.set(self.page.col(), false),
            ALL => self.tabs = Tabs::NONE,
            _ => {}
        }
    }
}
