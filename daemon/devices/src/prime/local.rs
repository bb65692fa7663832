//! What scripts, replays, capture and scrollback need of the terminal.

use super::cell::Cell;
use super::parser::{Parser, Token};
use super::{Origin, Pt200};
use crate::Mark;
use crate::context::Context;

/// The blanks that end a row are left out this many at a time.
const TRIM_BLOCK: usize = 8;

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
                    self.memory[index].set_text(piece.ascii());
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
        if !matches!(byte, b'?' | b'J') {
            return false;
        }
        let mut parser = self.parser.clone();
        match parser.advance(byte) {
            Some(Token::Escape(b'?', _)) => true,
            Some(Token::Csi(b'J')) => {
                parser.args().number().is_ok_and(|part| part == ALL || (part == TO_END && self.cursor == 0))
            }
            _ => false,
        }
    }

    pub(super) fn hand_over_rows(&mut self, cx: &mut Context) {
        self.trail.hand_over(cx, |row| {
            let is_blank =
                |block: &&[Cell; TRIM_BLOCK]| block.iter().fold(true, |all, cell| all & cell.is_blank());
            let used = row.len() - TRIM_BLOCK * row.as_rchunks().1.iter().rev().take_while(is_blank).count();
            row[..used].iter().map(|cell| self.shown_cell(*cell, false))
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
