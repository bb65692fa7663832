//! VT52 mode (9.1.3.3).

use super::charsets::Charset;
use super::editing::Extent;
use super::input::State;
use super::modes::Modes;
use super::{Dec, Kind, Level};
use crate::context::Context;

impl Dec {
    pub(super) fn enter_vt52_mode(&mut self) {
        self.level = Level::Vt52;
        self.reset_sets();
    }

    pub(super) fn vt52_escape(&mut self, byte: u8, cx: &mut Context) {
        self.parser.state = State::Ground;
        match byte {
            b'A' => self.page.up(1),
            b'B' => self.page.down(1),
            b'C' => self.page.right(1),
            b'D' => self.page.left(1),
            b'F' if self.kind == Kind::Vt52 => self.sets.held[0] = Charset::Vt52Graphics,
            b'F' => self.sets.held[0] = Charset::SpecialGraphics,
            b'G' => self.reset_sets(),
            b'H' => self.page.home(),
            b'I' => self.reverse_index(cx),
            b'J' => self.page.erase_in_display(Extent::ToEnd),
            b'K' => self.page.erase_in_line(Extent::ToEnd),
            b'Y' => self.parser.state = State::Vt52Row,
            b'Z' => self.report_identity(cx),
            b'<' => {
                self.level = Level::One;
                self.reset_sets();
            }
            b'=' => self.modes.insert(Modes::APPLICATION_KEYPAD),
            b'>' => self.modes.remove(Modes::APPLICATION_KEYPAD),
            b'^' => self.set_auto_print(true, cx),
            b'_' => self.set_auto_print(false, cx),
            b'W' => self.set_printer_controller(true, cx),
            b'X' => {}
            b']' => self.print_screen(self.host_print_source(), cx),
            b'V' => self.print_cursor_row(cx),
            _ => cx.unknown_sequence(),
        }
    }

    /// A row off the screen leaves the cursor on its own, as on a real VT52.
    pub(super) fn vt52_address(&mut self, row: u8, col: u8) {
        let (row, col) = (usize::from(row - b' '), usize::from(col - b' '));
        if row < self.page.grid.rows() {
            self.page.address(row, col);
        } else {
            self.page.go_to_col(col);
        }
    }
}
