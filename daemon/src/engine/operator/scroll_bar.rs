//! The scroll bar: one more column, right of the data area. Only the pixels have it, so the screen's text keeps
//! the terminal's width.

use std::ops::Range;

use guise_screen::{Cell, Screen, Style};

pub(super) const SETTING: &str = "scroll-bar";
const TRACK: Cell = Cell::new('░', Style::PLAIN);
const THUMB: Cell = Cell::new('█', Style::PLAIN);

pub(super) struct ScrollBar {
    /// Those of the data area. The first and the last have arrows.
    pub(super) rows: usize,
    /// How many rows the scrollback has, and how far back in them the view is.
    pub(super) kept: usize,
    pub(super) back: usize,
}

impl ScrollBar {
    pub(super) fn draw(&self, screen: &mut Screen) {
        let (col, thumb) = (screen.shape().cols, self.thumb());
        screen.grow(self.rows, col + 1);
        screen.glide.iter_mut().for_each(|glide| glide.leaving.cells.push(TRACK));
        for (index, row) in screen.data_mut().iter_mut().enumerate() {
            row.cells[col] = match index {
                0 => Cell::new('▲', Style::PLAIN),
                _ if index + 1 == self.rows => Cell::new('▼', Style::PLAIN),
                _ if thumb.contains(&index) => THUMB,
                _ => TRACK,
            };
        }
    }

    /// How far a click on this row of the data area scrolls: a row on an arrow, a screenful beside the thumb.
    pub(super) fn step_at(&self, row: usize) -> i64 {
        let (thumb, page) = (self.thumb(), self.rows as i64 - 1);
        match row {
            0 => -1,
            _ if row + 1 == self.rows => 1,
            _ if row < thumb.start => -page,
            _ if row >= thumb.end => page,
            _ => 0,
        }
    }

    /// How far to scroll, for the thumb's top to come to this row.
    pub(super) fn step_to(&self, row: usize) -> i64 {
        let travel = self.track() - self.thumb().len();
        let back = self.kept * (1 + travel).saturating_sub(row).min(travel) / travel.max(1);
        if row == self.thumb().start { 0 } else { self.back as i64 - back as i64 }
    }

    fn track(&self) -> usize {
        self.rows.saturating_sub(2).max(1)
    }

    pub(super) fn thumb(&self) -> Range<usize> {
        let track = self.track();
        let length = (track * self.rows / (self.kept + self.rows).max(1)).max(1);
        // Rounded up, so that it is at the foot only while the live screen shows.
        let lift = ((track - length) * self.back).div_ceil(self.kept.max(1));
        let end = 1 + track - lift;
        end - length..end
    }
}

#[cfg(test)]
mod tests {
    use guise_screen::Shape;

    use super::*;

    #[test]
    fn the_thumb_shows_how_much_is_in_view_and_where() {
        let drawn = |kept, back| {
            let mut screen = Screen::default();
            screen.reset(Shape { rows: 8, cols: 4, above: 1, below: 1 });
            ScrollBar { rows: 8, kept, back }.draw(&mut screen);
            screen.glass().iter().map(|row| row.cells[4].ch).collect::<String>()
        };
        assert_eq!(drawn(0, 0), " ▲██████▼ ");
        assert_eq!(drawn(8, 0), " ▲░░░███▼ ");
        assert_eq!(drawn(10_000, 1), " ▲░░░░█░▼ ");
        assert_eq!(drawn(10_000, 10_000), " ▲█░░░░░▼ ");
    }
}
