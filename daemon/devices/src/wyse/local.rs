//! What scripts, replays, capture and scrollback need of the machine.

use guise_screen::Attrs;

use super::Wyse;
use super::cell::Cell;
use super::command::{Command, Edit, Mode, Motion};
use super::parser::{Parsed, Parser};
use crate::Mark;
use crate::context::Context;

/// The line graphic of each `FramePiece`.
const FRAME_GRAPHICS: [u8; 6] = [0xA, 0x6, 0x2, 0x3, 0x1, 0x5];

impl Wyse {
    pub(super) fn make_mark(&mut self, mark: Mark) {
        let window = self.display.active().window();
        match mark {
            Mark::Clear => self.edit(Edit::Clear(Cell::SPACE)),
            Mark::NewLine => self.move_cursor(Motion::NewLine),
            Mark::MoveTo { row, col } => {
                self.display
                    .active_mut()
                    .address(row.saturating_sub(window.top), col.saturating_sub(window.left));
            }
            Mark::Frame { row, col, piece } => {
                if let (Some(row), Some(col)) = (row.checked_sub(window.top), col.checked_sub(window.left)) {
                    self.display.active_mut().set_shown_cell(
                        row,
                        col,
                        Cell::graphic(FRAME_GRAPHICS[piece as usize]),
                    );
                }
            }
            Mark::EndSequence => self.host_parser = Parser::Ground,
        }
    }

    pub(super) fn is_erased_by(&self, byte: u8) -> bool {
        let is_obeyed = self.transparent_print.is_none() && !self.modes.has(Mode::Monitor);
        is_obeyed
            && match self.host_parser.clone().advance(&[byte], self.firmware).1 {
                Parsed::Command(Command::Edit(Edit::EraseToEnd(_))) => self.display.cursor() == (0, 0),
                Parsed::Command(Command::Edit(edit)) => {
                    matches!(edit, Edit::Clear(_) | Edit::Fill(_) | Edit::FillWithCode(_))
                }
                _ => false,
            }
    }

    pub(super) fn hand_over_rows(&mut self, cx: &mut Context) {
        let protected = self.protected_look();
        for trail in self.display.trails() {
            trail.hand_over(cx, |row| {
                let used = row.iter().rposition(|&cell| cell != Cell::SPACE && cell != Cell::NULL);
                let mut beam = super::draw::Beam { attrs: Attrs::empty(), protected };
                row[..used.map_or(0, |last| last + 1)].iter().map(move |&cell| beam.show(cell))
            });
            trail.clear();
        }
    }
}
