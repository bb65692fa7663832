//! Memory and the bottom row, as a screen.

use std::time::Duration;

use guise_screen::glyph::Strokes;
use guise_screen::{Attrs, Color, Cursor, Glide, Lamps, Look, Row, Screen, Shape, Style, Theme};

use super::Pt200;
use super::bottom_row::MESSAGE_WIDTH;
use super::cell::{Cell, Class, Visual};
use super::modes::Modes;
use super::setup::COLORS;

const ATTRS: [(Visual, Attrs); 6] = [
    (Visual::DIM, Attrs::DIM),
    (Visual::UNDERLINE, Attrs::UNDERLINE),
    (Visual::BLINK, Attrs::BLINK),
    (Visual::REVERSE, Attrs::REVERSE),
    (Visual::STRIKE, Attrs::STRIKE),
    (Visual::HIDDEN, Attrs::HIDDEN),
];
/// What takes away red, green and blue, which are the bits of an index into `COLORS`.
const GUNS_OFF: [Visual; 3] = [Visual::STRIKE, Visual::BLINK, Visual::UNDERLINE];
const STATUS_BAR: Attrs = Attrs::DIM.union(Attrs::REVERSE);

impl Pt200 {
    pub(super) fn draw_screen(&self, screen: &mut Screen, now: Duration) {
        let size = self.memory.size();
        screen.reset(Shape { rows: size.screen_rows(), cols: size.screen_cols(), above: 0, below: 1 });
        let phosphor = COLORS[if self.setup.is_full_color() { 0 } else { self.setup.mono_color }];
        screen.look = Look::monochrome(phosphor);
        screen.look.theme = match phosphor {
            Color::White | Color::BrightWhite if !self.setup.is_full_color() => Theme::White,
            Color::Green | Color::BrightGreen => Theme::Green,
            _ => Theme::Color,
        };
        screen.look.reversed = self.setup.reverse_video;
        screen.keyboard_locked = self.keyboard.hard_locked || self.keyboard.soft_locked;
        screen.lamps.set(Lamps::NUM_LOCK, !self.modes.contains(Modes::FUNCTION_KEYPAD));
        screen.lamps.set(Lamps::SCROLL_LOCK, self.keyboard.host_stopped);
        screen.cursor = self.screen_cursor();
        if self.blanked {
            return;
        }

        for (screen_row, row) in screen.data_mut().iter_mut().enumerate() {
            let unlocked = || self.memory.line(self.memory.line_on(screen_row, self.window.top));
            self.draw_line(self.memory.locked_line(screen_row).unwrap_or_else(unlocked), screen_row, row);
        }
        screen.glide = self.soft_scroll.slide.as_ref().map(|slide| {
            let mut leaving = screen.data()[0].clone();
            self.draw_line(&slide.leaving, 0, &mut leaving);
            Glide {
                rows: 0..size.screen_rows(),
                direction: slide.direction,
                leaving,
                progress: slide.progress(now),
            }
        });
        match self.bottom.shown_system_line() {
            Some(line) => {
                for (shown, &cell) in screen.status_mut(0).cells.iter_mut().zip(line) {
                    *shown = self.shown_cell(cell, false);
                }
                screen.status_cursor =
                    self.bottom.cursor_col().filter(|_| !self.cursor_hidden).map(|col| (0, col));
            }
            None => self.draw_status_line(screen.status_mut(0)),
        }
    }

    /// A cursor outside the window is reported at the nearest edge.
    fn screen_cursor(&self) -> Cursor {
        let (size, top) = (self.memory.size(), self.window.top);
        let (line, (shape, blinking)) = (self.cursor / size.cols(), self.setup.cursor());
        let shown_row = self.memory.screen_row_of(line, top);
        let row = shown_row.unwrap_or(if line < top { 0 } else { size.screen_rows() - 1 });
        let col = self.window.screen_col(row, self.cursor_col());
        let in_window = shown_row.is_some() && col.is_some_and(|col| col < size.screen_cols());
        let visible = in_window && !(self.cursor_hidden || self.blanked || self.bottom.has_cursor());
        Cursor { row, col: col.unwrap_or(0).min(size.screen_cols() - 1), visible, shape, blinking }
    }

    fn draw_line(&self, line: &[Cell], screen_row: usize, row: &mut Row) {
        let asserted = self.is_asserted();
        for (col, shown) in row.cells.iter_mut().enumerate() {
            *shown = self.shown_cell(line[self.window.memory_col(screen_row, col)].outward(), asserted);
        }
    }

    #[inline(always)]
    pub(super) fn shown_cell(&self, cell: Cell, asserted: bool) -> guise_screen::Cell {
        let is_protected = asserted && cell.is_protected();
        if cell.is_plain() && !is_protected {
            self.setup.charset.shown(cell.code(), Class::Text)
        } else {
            self.styled_cell(cell, is_protected)
        }
    }

    #[cold]
    fn styled_cell(&self, cell: Cell, is_protected: bool) -> guise_screen::Cell {
        let guise_screen::Cell { ch, mut style } = self.setup.charset.shown(cell.code(), cell.class());
        let mut visual = cell.visual();
        style.attrs.set(Attrs::PROTECTED, is_protected);
        if self.setup.is_full_color() {
            let color =
                GUNS_OFF.iter().rev().fold(0, |color, &gun| color << 1 | usize::from(visual.contains(gun)));
            style.fg = if color == 0 { Color::Default } else { COLORS[color] };
            visual -= Visual::from_iter(GUNS_OFF);
        }
        style.attrs |= ATTRS.iter().filter(|(bit, _)| visual.contains(*bit)).map(|&(_, attr)| attr).collect();
        guise_screen::Cell::new(ch, style)
    }

    fn draw_status_line(&self, row: &mut Row) {
        let (keyboard, modes) = (&self.keyboard, self.modes_in_force());
        let lamp = |lit, name| if lit { name } else { "" };
        let lamps = format!(
            "{:3} {:3} {}",
            lamp(modes.contains(Modes::INSERTION), "INS"),
            lamp(!modes.contains(Modes::FUNCTION_KEYPAD), "NUM"),
            lamp(keyboard.f1_lamp, "F1")
        );
        let set = if self.shifts.g1_active { "G1" } else { "G0" };
        let lock = if keyboard.hard_locked { "KEYBD LOCK" } else { lamp(keyboard.soft_locked, "SOFT LOCK") };
        let (flow, flashing) =
            if keyboard.host_stopped { ("XOFF", Attrs::BLINK) } else { ("DSR", Attrs::empty()) };
        let alert = |text: &str| if text.is_empty() { STATUS_BAR } else { Attrs::REVERSE };
        let fields = [
            (if self.is_online() { "ONLINE" } else { "LOCAL" }, 6, STATUS_BAR),
            (if self.is_block_mode() { "BLOCK" } else { "CHAR" }, 5, STATUS_BAR),
            (self.memory.size().name(), 6, STATUS_BAR),
            (flow, 4, STATUS_BAR | flashing),
            (&lamps, 10, STATUS_BAR),
            (if self.dsc.is_some() { "DSC MODE" } else { set }, 8, STATUS_BAR),
            (lock, 10, alert(lock)),
            (self.bottom.message(), MESSAGE_WIDTH, alert(self.bottom.message())),
        ];
        row.cells.fill(guise_screen::Cell::new(' ', Style::of(STATUS_BAR)));
        let mut col = 0;
        for (text, width, attrs) in fields {
            if col > 0 {
                row.cells[col - 1].ch = Strokes::RIGHT_EDGE.to_char();
            }
            col = row.put(col, &format!(" {text:width$} "), Style::of(attrs));
        }
    }
}
