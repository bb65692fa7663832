//! What scripts, replays, capture and scrollback need of the terminal.

use super::ascii::NUL;
use super::cell::{Cell, Class};
use super::parser::{Parser, Token};
use super::{Origin, Pt200};
use crate::Mark;
use crate::context::Context;

impl Pt200 {
    pub(super) fn make_mark(&mut self, mark: Mark, cx: &mut Context) {
        let size = self.memory.size();
        match mark {
            Mark::Clear => self.clear_screen(Origin::Host, cx),
            Mark::NewLine => self.next_line(0, true),
            Mark::MoveTo { row, col } => {
                let place =
                    self.index_on_screen(row.min(size.screen_rows() - 1), col.min(size.screen_cols() - 1));
                place.into_iter().for_each(|index| self.move_to(index));
            }
            Mark::Frame { row, col, piece } => {
                if let Some(index) = self.index_on_screen(row, col) {
                    self.memory[index] =
                        Cell { code: piece.ascii(), class: Class::Text, ..self.memory[index] };
                }
            }
            Mark::EndSequence => self.parser = Parser::default(),
        }
    }

    pub(super) fn is_erased_by(&self, byte: u8) -> bool {
        const TO_END: usize = 0;
        const ALL: usize = 2;
        // Only these two can end such a sequence, and copying the parser may be dear.
        let byte = byte & self.setup.data_bits();
        matches!(byte, b'?' | b'J')
            && match self.parser.clone().advance(byte) {
                Some(Token::Escape(b'?', _)) => true,
                Some(Token::Csi(b'J', args)) => {
                    args.number().is_ok_and(|part| part == ALL || (part == TO_END && self.cursor == 0))
                }
                _ => false,
            }
    }

    pub(super) fn hand_over_rows(&mut self, cx: &mut Context) {
        let is_blank = |cell: &Cell| {
            matches!(cell.code, NUL | b' ') && cell.class == Class::Text && cell.visual.is_empty()
        };
        self.trail.hand_over(cx, |row| {
            let used = row.iter().rposition(|cell| !is_blank(cell)).map_or(0, |last| last + 1);
            row[..used].iter().map(|cell| self.shown_cell(cell.outward(), false))
        });
        self.trail.clear();
    }

    /// A locked line is not in memory.
    fn index_on_screen(&self, row: usize, col: usize) -> Option<usize> {
        let size = self.memory.size();
        let is_there =
            row < size.screen_rows() && col < size.screen_cols() && self.memory.locked_line(row).is_none();
        is_there.then(|| {
            self.memory.line_on(row, self.window.top) * size.cols() + self.window.memory_col(row, col)
        })
    }
}
