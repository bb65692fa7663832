//! From display memory to the glass. Cookies take effect here and nowhere else (WY-100 Reference Manual, 3.9).

use guise_screen::{Attrs, Cursor, CursorShape, Lamps, Look, Row, Screen, Shape, Style};

use super::Wyse;
use super::cell::Cell;
use super::command::Mode;
use super::display::{COLS, ROWS};

const SHAPE: Shape = Shape { rows: ROWS, cols: COLS, above: 1, below: 1 };
const MESSAGE_ROW: usize = 0;
const LABEL_ROW: usize = 1;

impl Wyse {
    pub(super) fn paint(&self, screen: &mut Screen) {
        screen.reset(SHAPE);
        let mut beam = Beam { attrs: Attrs::empty(), protected: self.protected_look() };
        beam.sweep_status(&self.status.message_row(self.local_messages()), screen.status_mut(MESSAGE_ROW));
        for (cells, row) in self.display.picture().iter().zip(screen.data_mut()) {
            beam.sweep(cells, row);
        }
        beam.sweep_status(&self.status.label_row(), screen.status_mut(LABEL_ROW));

        let (row, col) = self.display.cursor();
        let blinking = self.switches.cursor_blink;
        screen.cursor = Cursor { row, col, visible: true, shape: CursorShape::Block, blinking };
        screen.look = Look::green_screen();
        screen.lamps.set(Lamps::CAPS_LOCK, self.keyboard.caps_lock);
        screen.keyboard_locked = self.is_keyboard_locked();
    }

    pub(super) fn protected_look(&self) -> Attrs {
        if self.switches.dim_protected { Attrs::PROTECTED | Attrs::DIM } else { Attrs::PROTECTED }
    }

    /// Words and their columns (appendix B). A later word covers an earlier one in the same place.
    fn local_messages(&self) -> impl Iterator<Item = (usize, &'static str)> {
        let words = [
            (1, "CAPS", self.keyboard.caps_lock),
            (1, "LOCK", self.is_keyboard_locked()),
            (8, "*", self.modes.has(Mode::Monitor)),
            (9, "FDX", true),
            (9, "HDX", self.modes.has(Mode::HalfDuplex)),
            (9, "BLK", self.modes.has(Mode::Block)),
            (13, "EDIT", self.modes.has(Mode::WordWrap)),
            (18, "PROT", self.display.active().is_in_protect_mode()),
            (23, "WPRT", self.modes.has(Mode::WriteProtect)),
            (28, "INS", self.modes.has(Mode::Insert)),
        ];
        words.into_iter().filter_map(|(col, word, shown)| shown.then_some((col, word)))
    }
}

/// Goes over the glass as the electron beam does, carrying the last cookie's attributes along.
pub(super) struct Beam {
    pub(super) attrs: Attrs,
    /// What a protected character adds to them.
    pub(super) protected: Attrs,
}

impl Beam {
    #[inline]
    pub(super) fn show(&mut self, cell: Cell) -> guise_screen::Cell {
        if cell.is_marked() {
            return self.show_marked(cell);
        }
        guise_screen::Cell::new(cell.glyph(), Style::of(self.attrs))
    }

    #[inline]
    fn show_marked(&mut self, cell: Cell) -> guise_screen::Cell {
        match cell.attribute() {
            Some(attribute) => {
                self.attrs = attribute.shown();
                guise_screen::Cell::BLANK
            }
            None => guise_screen::Cell::new(cell.glyph(), Style::of(self.attrs | self.protected)),
        }
    }

    fn sweep(&mut self, cells: &[Cell], row: &mut Row) {
        cells.iter().zip(&mut row.cells).for_each(|(&cell, shown)| *shown = self.show(cell));
    }

    /// A blanked field is left out of the row's text as well.
    fn sweep_status(&mut self, cells: &[Cell], row: &mut Row) {
        self.sweep(cells, row);
        for shown in row.cells.iter_mut().filter(|shown| shown.style.attrs.contains(Attrs::HIDDEN)) {
            shown.ch = ' ';
        }
    }
}
