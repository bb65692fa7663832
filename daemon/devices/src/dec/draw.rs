//! Showing the terminal as a `Screen`.

use std::time::Duration;

use guise_screen::{Attrs, Cell, Color, Cursor, Lamps, Look, Row, Screen, Shape, glyph};

use super::Dec;
use super::charsets::ERROR_CHARACTER;
use super::grid::Line;
use super::modes::Modes;

impl Dec {
    pub(super) fn draw_screen(&self, screen: &mut Screen, now: Duration) {
        let main = self.main();
        let below = usize::from(self.has_status_row());
        screen.reset(Shape { rows: main.grid.rows(), cols: main.grid.cols(), above: 0, below });
        for (index, row) in screen.data_mut().iter_mut().enumerate() {
            self.draw_line(main.grid.line(index), row);
        }
        if self.has_status_row() {
            screen.status_cursor = self.draw_status(screen.status_mut(0)).map(|col| (0, col));
        }
        screen.cursor = Cursor {
            row: main.row(),
            col: main.col(),
            visible: main.cursor_visible,
            shape: self.pc.cursor_shape.unwrap_or(self.setup.cursor_shape),
            blinking: false,
        };
        screen.look = self.look();
        screen.soft_font = self.soft_set.as_ref().map(|set| set.font.clone());
        screen.glide = self.smooth_scroll.as_ref().map(|scroll| scroll.glide(now));
        screen.keyboard_locked = self.modes.contains(Modes::KEYBOARD_LOCKED);
        screen.lamps.set(Lamps::SCROLL_LOCK, self.held);
        // Num Lock is PF1 on the DEC terminals, so its light is free to tell what the keypad sends.
        screen
            .lamps
            .set(Lamps::NUM_LOCK, !self.kind.is_pc() && !self.modes.contains(Modes::APPLICATION_KEYPAD));
        if self.keyboard.wordperfect {
            screen.notices.push("WP5".to_owned());
        }
    }

    /// Copies a line onto a blank row.
    pub(super) fn draw_line(&self, line: &Line, row: &mut Row) {
        row.size = line.size;
        row.cells.iter_mut().zip(self.shown_cells(line)).for_each(|(slot, cell)| *slot = cell);
    }

    /// The used part of a line as it is seen. What is settled here would slow every write if settled there.
    pub(super) fn shown_cells(&self, line: &Line) -> impl Iterator<Item = Cell> {
        let cells = line.used_cells();
        let has = |col: usize, attr| cells.get(col).is_some_and(|cell| cell.style.attrs.contains(attr));
        cells.iter().copied().enumerate().map(move |(col, mut cell)| {
            // Either half of a wide character may have been overwritten, which blanks the other.
            let lost_tail = has(col, Attrs::WIDE) && !has(col + 1, Attrs::WIDE_TAIL);
            if lost_tail || (has(col, Attrs::WIDE_TAIL) && !(col > 0 && has(col - 1, Attrs::WIDE))) {
                cell.ch = ' ';
                cell.style.attrs -= Attrs::WIDE | Attrs::WIDE_TAIL;
            }
            if glyph::soft_code(cell.ch).is_some_and(|code| !self.has_soft_glyph(code)) {
                cell.ch = ERROR_CHARACTER;
            }
            // On a PC, bright text and bold text are one thing.
            if cell.style.fg != Color::Default && cell.style.fg == cell.style.fg.brightened() {
                cell.style.attrs |= Attrs::BOLD;
            }
            cell
        })
    }

    fn has_soft_glyph(&self, code: u8) -> bool {
        self.soft_set.as_ref().is_some_and(|set| set.font.contains_key(&code))
    }

    fn look(&self) -> Look {
        let mut look = self.setup.look;
        look.reversed = self.modes.contains(Modes::REVERSE_SCREEN);
        let Some(color) = self.screen_color else { return look };
        for attrs in [Attrs::empty(), Attrs::BOLD, Attrs::UNDERLINE, Attrs::BOLD | Attrs::UNDERLINE] {
            let (mut upright, mut reverse) = (look.mix(attrs), look.mix(attrs | Attrs::REVERSE));
            (upright.bg, reverse.fg) = (color, color);
            look.set_mix(attrs, upright);
            look.set_mix(attrs | Attrs::REVERSE, reverse);
        }
        look
    }
}
