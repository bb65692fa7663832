//! Tabbing, by columns or in protect mode by fields (WY-100 Reference Manual, 4.4.10 to 4.4.13).

use super::display::COLS;
use super::segment::{Bottom, Segment};

/// Stops are columns of the window, and both segments share them.
pub(super) struct Tabs {
    stops: [bool; COLS],
    by_columns: bool,
}

impl Tabs {
    pub(super) const NONE: Self = Self { stops: [false; COLS], by_columns: false };

    pub(super) fn set(&mut self, col: usize) {
        self.stops[col] = true;
        self.by_columns = true;
    }

    pub(super) fn clear(&mut self, col: usize) {
        self.stops[col] = false;
        if col == 0 {
            self.by_columns = false;
        }
    }

    pub(super) fn tab(&self, segment: &mut Segment, bottom: Bottom) {
        if segment.is_in_protect_mode() {
            segment.next_field();
        } else if self.by_columns {
            match (segment.col() + 1..segment.window().cols).find(|&col| self.stops[col]) {
                Some(stop) => segment.go_to_column(stop),
                None => segment.new_line(bottom),
            }
        }
    }

    pub(super) fn back_tab(&self, segment: &mut Segment) {
        let last_before = |end: usize| self.stops[..end].iter().rposition(|&stop| stop).unwrap_or(0);
        if segment.is_in_protect_mode() {
            segment.previous_field();
        } else if self.by_columns {
            match segment.col() {
                0 => segment.up_to_column(last_before(segment.window().cols)),
                col => segment.go_to_column(last_before(col)),
            }
        }
    }
}
