//! The row below the screen: the indicator, the host-writable status line (9.5.12.21) and the user status
//! line (9.5.15).

use guise_screen::{Attrs, Cell, Row, Style};

use super::grid::{Grid, Line};
use super::modes::Modes;
use super::page::Page;
use super::strings::ControlString;
use super::{Dec, text};

const LAMP_NAMES: [&str; 4] = ["L1", "L2", "L3", "L4"];

/// Numbered as in DECSSDT.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum StatusType {
    None,
    Indicator,
    HostWritable,
}

impl StatusType {
    pub(super) fn numbered(number: usize) -> Option<Self> {
        [Self::None, Self::Indicator, Self::HostWritable].get(number).copied()
    }
}

pub(super) struct Status {
    kind: StatusType,
    /// The host is writing on the status row.
    active: bool,
    /// The page that it is not writing on.
    other_page: Page,
    user_line: Line,
    user_line_shown: bool,
    lamps: [bool; LAMP_NAMES.len()],
}

fn one_row_page(cols: usize) -> Page {
    let mut grid = Grid::default();
    grid.resize(1, cols);
    Page::new(grid)
}

impl Status {
    pub(super) fn new(kind: StatusType, cols: usize) -> Self {
        Self {
            kind,
            active: false,
            other_page: one_row_page(cols),
            user_line: Line::default(),
            user_line_shown: false,
            lamps: Default::default(),
        }
    }

    pub(super) fn kind(&self) -> StatusType {
        self.kind
    }

    #[inline]
    pub(super) fn is_active(&self) -> bool {
        self.active
    }

    /// DECLL.
    pub(super) fn load_lamps(&mut self, numbers: &[u16]) {
        for &number in numbers {
            match usize::from(number).checked_sub(1) {
                None => self.lamps = Default::default(),
                Some(index) if index < self.lamps.len() => self.lamps[index] = true,
                Some(_) => {}
            }
        }
    }
}

impl Dec {
    pub(super) fn main(&self) -> &Page {
        if self.status.active { &self.status.other_page } else { &self.page }
    }

    pub(super) fn main_mut(&mut self) -> &mut Page {
        if self.status.active { &mut self.status.other_page } else { &mut self.page }
    }

    fn status_page(&self) -> &Page {
        if self.status.active { &self.page } else { &self.status.other_page }
    }

    pub(super) fn both_pages(&mut self) -> [&mut Page; 2] {
        [&mut self.page, &mut self.status.other_page]
    }

    /// Runs `action` with the main screen as the page, wherever the host is writing.
    pub(super) fn on_main_screen<T>(&mut self, action: impl FnOnce(&mut Self) -> T) -> T {
        let was_active = self.status.active;
        self.write_to_status(false);
        let result = action(self);
        self.write_to_status(was_active);
        result
    }

    /// DECSASD.
    pub(super) fn write_to_status(&mut self, wanted: bool) {
        if self.status.active != wanted && self.status.kind == StatusType::HostWritable {
            self.status.active = wanted;
            std::mem::swap(&mut self.page, &mut self.status.other_page);
        }
    }

    /// DECSSDT. Tells whether there is such a type.
    pub(super) fn select_status_type(&mut self, number: usize) -> bool {
        StatusType::numbered(number).map(|kind| self.set_status_type(kind)).is_some()
    }

    pub(super) fn set_status_type(&mut self, kind: StatusType) {
        if kind != self.status.kind {
            self.write_to_status(false);
            self.status.kind = kind;
            self.status.other_page = one_row_page(self.page.grid.cols());
        }
    }

    /// `CSI 0;action;col |`. Tells whether there is such an action.
    pub(super) fn user_status_sequence(&mut self, action: usize, col: usize) -> bool {
        const SHOW: usize = 0;
        const HIDE: usize = 1;
        const ERASE: usize = 2;
        const WRITE: usize = 3;
        match action {
            SHOW | HIDE => self.status.user_line_shown = action == SHOW,
            ERASE => self.status.user_line = Line::default(),
            WRITE => self.parser.begin_string(ControlString::UserStatus { col, text: Vec::new() }),
            _ => return false,
        }
        true
    }

    /// What passes the right edge is lost.
    pub(super) fn write_user_status(&mut self, col: usize, text: &[char]) {
        let (style, cols) = (self.page.style, self.page.grid.cols());
        let mut cells = Vec::new();
        for &ch in text {
            match text::cell_count(ch) {
                0 => text::combine(&mut cells, ch),
                1 => cells.push(Cell::new(ch, style)),
                _ => cells.extend(text::wide_cells(ch, style)),
            }
        }
        let mut cells = cells.into_iter();
        self.status.user_line.write(col.min(cols)..cols, || cells.next());
    }

    /// A DEC terminal keeps the row even while it is unused, so that the picture does not jump.
    pub(super) fn has_status_row(&self) -> bool {
        !self.kind.is_pc() || self.status.kind != StatusType::None || self.stepping.is_some()
    }

    /// Returns the column of the cursor, if it is to be drawn there.
    pub(super) fn draw_status(&self, row: &mut Row) -> Option<usize> {
        if let Some(sequence) = self.stepping.as_ref().and_then(|stepping| stepping.waiting()) {
            row.put(0, &sequence, Style::of(Attrs::REVERSE));
        } else if self.status.user_line_shown {
            self.draw_line(&self.status.user_line, row);
        } else if self.status.kind == StatusType::Indicator {
            self.draw_indicator(row);
        } else {
            let page = self.status_page();
            self.draw_line(page.grid.line(0), row);
            return (self.status.active && page.cursor_visible).then(|| page.col());
        }
        None
    }

    /// Each word has its own place.
    fn draw_indicator(&self, row: &mut Row) {
        let words = [
            ("Hold", self.held),
            ("Wait", self.modes.contains(Modes::KEYBOARD_LOCKED)),
            ("Compose", self.keyboard.is_composing()),
            ("Local", !self.setup.online),
        ];
        let mut col = 0;
        for (word, holds) in words.into_iter().chain(LAMP_NAMES.into_iter().zip(self.status.lamps)) {
            let padded = format!(" {word} ");
            if holds {
                row.put(col, &padded, Style::of(Attrs::REVERSE));
            }
            col += padded.len() + 1;
        }
    }
}
