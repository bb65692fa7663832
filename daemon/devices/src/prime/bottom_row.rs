//! The row under the data, which shows the terminal's status line or the host's system line ("Status and
//! System Line Commands").

use std::ops::Range;

use super::cell::{Cell, Class, Logical, Pen, Visual};
use super::edit::Reach;
use super::text::Stroke;

pub(super) const MESSAGE_WIDTH: usize = 12;
const SYSTEM_PEN: Pen = Pen { visual: Visual::DIM.union(Visual::REVERSE), class: Class::Text };
const SYSTEM_BLANK: Cell = Cell::text(b' ', SYSTEM_PEN.visual, Logical::PROTECTED);
/// Where a 3270 shows why its keyboard is locked.
const DSC_INDICATORS: Range<usize> = 7..59;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Shown {
    Status,
    System,
    /// The status line, until unlocking brings the system line back.
    StatusForNow,
}

/// The cursor, while it is in the system line.
struct Visit {
    col: usize,
    /// The last column has had its character.
    full: bool,
    /// Text looks like the rest of the line until the host selects a rendition.
    own_pen: bool,
}

pub(super) struct BottomRow {
    shown: Shown,
    message: String,
    system_line: Vec<Cell>,
    visit: Option<Visit>,
}

impl BottomRow {
    pub(super) fn new(width: usize) -> Self {
        Self {
            shown: Shown::Status,
            message: String::new(),
            system_line: vec![SYSTEM_BLANK; width],
            visit: None,
        }
    }

    pub(super) fn set_width(&mut self, width: usize) {
        self.system_line.resize(width, SYSTEM_BLANK);
        self.move_cursor(|col| col.min(width - 1));
    }

    pub(super) fn message(&self) -> &str {
        &self.message
    }

    /// The system line, if that is what is up.
    pub(super) fn shown_system_line(&self) -> Option<&[Cell]> {
        (self.shown == Shown::System).then_some(&self.system_line)
    }

    pub(super) fn show_message(&mut self, text: impl Iterator<Item = char>) {
        self.message.clear();
        self.message.extend(text.take(MESSAGE_WIDTH));
        self.displace_system_line();
    }

    pub(super) fn clear_message(&mut self) {
        self.message.clear();
    }

    pub(super) fn displace_system_line(&mut self) {
        if self.shown == Shown::System {
            self.shown = Shown::StatusForNow;
        }
    }

    pub(super) fn restore_system_line(&mut self) {
        if self.shown == Shown::StatusForNow {
            self.shown = Shown::System;
        }
    }

    pub(super) fn swap_lines(&mut self) {
        self.shown = if self.shown == Shown::System { Shown::Status } else { Shown::System };
    }

    pub(super) fn blank_dsc_indicators(&mut self) {
        self.system_line[DSC_INDICATORS].iter_mut().for_each(|cell| cell.set_text(b' '));
    }

    /// System Line Set.
    pub(super) fn enter_system_line(&mut self) {
        self.system_line.fill(SYSTEM_BLANK);
        self.shown = Shown::System;
        self.visit = Some(Visit { col: 0, full: false, own_pen: true });
    }

    /// System Line Display.
    pub(super) fn show_system_line(&mut self) {
        self.release_cursor();
        self.shown = Shown::System;
    }

    /// System Line Reset.
    pub(super) fn show_status_line(&mut self) {
        self.release_cursor();
        self.shown = Shown::Status;
    }

    pub(super) fn release_cursor(&mut self) {
        self.visit = None;
    }

    pub(super) fn has_cursor(&self) -> bool {
        self.visit.is_some()
    }

    pub(super) fn cursor_col(&self) -> Option<usize> {
        self.visit.as_ref().map(|visit| visit.col)
    }

    pub(super) fn move_cursor(&mut self, to: impl FnOnce(usize) -> usize) {
        if let Some(visit) = &mut self.visit {
            (visit.col, visit.full) = (to(visit.col), false);
        }
    }

    pub(super) fn own_pen(&self) -> Option<Pen> {
        self.visit.as_ref().filter(|visit| visit.own_pen).map(|_| SYSTEM_PEN)
    }

    pub(super) fn drop_own_pen(&mut self) {
        if let Some(visit) = &mut self.visit {
            visit.own_pen = false;
        }
    }

    pub(super) fn cells_mut(&mut self) -> &mut [Cell] {
        &mut self.system_line
    }

    pub(super) fn reached(&mut self, reach: Reach) -> &mut [Cell] {
        let (col, width) = (self.cursor_col().unwrap_or_default(), self.system_line.len());
        &mut self.system_line[match reach {
            Reach::Cells(count) => col..width.min(col + count),
            Reach::ToEnd(_) => col..width,
            Reach::FromStart(_) => 0..col + 1,
            Reach::All(_) => 0..width,
        }]
    }

    /// Stores a character without moving on, and says where; `None` if the line is full.
    pub(super) fn place(&mut self, stroke: Stroke) -> Option<usize> {
        let col = self.visit.as_ref().filter(|visit| !visit.full)?.col;
        stroke.write(&mut self.system_line[col]);
        Some(col)
    }

    pub(super) fn advance(&mut self) {
        if let Some(visit) = &mut self.visit {
            visit.full = visit.col + 1 == self.system_line.len();
            visit.col += usize::from(!visit.full);
        }
    }
}
