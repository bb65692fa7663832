//! What scripts, replays, capture and scrollback need of MTP.

use guise_screen::{Cell, Style};

use super::Mtp;
use super::ascii::{LF, picture};
use super::input::Source;
use super::memory::{Place, WINDOW_LINES};
use super::origin::Origin;
use super::parser::{Argument, Parser, Sequence, Token};
use crate::Mark;
use crate::context::Context;

/// After ESC.
const CLEAR: u8 = b'0';

impl Mtp {
    /// The bytes are shown as the host's, call or no call. Returns how many it took.
    pub(super) fn show_local(&mut self, bytes: &[u8], cx: &mut Context) -> usize {
        self.budget.refill(cx.now());
        let mut taken = 0;
        while taken < bytes.len() && !self.budget.is_overdrawn() && !cx.is_congested() {
            self.budget.earn(1);
            if let Some((token, origin)) = self.local_parser.feed(bytes[taken], Origin::Shown) {
                self.start(cx, |mtp, cx| mtp.act(token, Source::Link, origin, cx));
            }
            taken += 1;
        }
        taken
    }

    pub(super) fn make_mark(&mut self, mark: Mark, cx: &mut Context) {
        let (top, width) = (self.memory.window().start, self.memory.width());
        match mark {
            Mark::Clear => self.act(
                Token::Sequence(Sequence::new(CLEAR, Argument::None)),
                Source::File,
                Origin::Shown,
                cx,
            ),
            Mark::NewLine if self.form.shown => {}
            Mark::NewLine => {
                self.act(Token::Byte { byte: LF, after_cr: false }, Source::File, Origin::Shown, cx);
                self.memory.move_to_column(0);
            }
            Mark::MoveTo { row, col } => {
                self.memory
                    .move_to(Place { line: top + row.min(WINDOW_LINES - 1), column: col.min(width - 1) });
            }
            Mark::Frame { row, col, piece } if row < WINDOW_LINES && col < width => {
                self.memory.line_mut(top + row).cells[col] = piece.ascii();
            }
            Mark::Frame { .. } => {}
            Mark::EndSequence => self.local_parser = Parser::default(),
        }
    }

    pub(super) fn is_erased_by(&self, byte: u8) -> bool {
        let is_at_home = self.memory.cursor() == Place::default();
        (byte == CLEAR || (byte == b'J' && is_at_home))
            && matches!(self.local_parser.clone().feed(byte, Origin::Shown), Some((Token::Sequence(_), _)))
    }

    #[inline(always)]
    pub(super) fn hand_over_rows(&mut self, cx: &mut Context) {
        if !self.memory.trail.is_empty() {
            self.hand_over_trail(cx);
        }
    }

    fn hand_over_trail(&mut self, cx: &mut Context) {
        self.memory.trail.hand_over(cx, |row| row.iter().map(|&byte| Cell::new(picture(byte), Style::PLAIN)));
        self.memory.trail.clear();
    }
}
