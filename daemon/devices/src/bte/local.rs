//! What scripts and replays need of the terminal. They act on the environment that has the keyboard.

use super::Bte;
use super::codes::{ETX, FF};
use super::options::Opt;
use crate::context::{Context, Feed};
use crate::stations::LOGGED_HEADER;
use crate::{Framing, Mark};

/// A script's message is dropped if this many have not been polled for yet.
const MAX_UNSENT: usize = 256;

impl Bte {
    /// Whatever state the environment is in, which stays as it was.
    pub(super) fn show_local(&mut self, bytes: &[u8], cx: &mut Context) {
        let environment = self.attended_mut();
        let was_listening = environment.listening;
        if cx.feed == Feed::Replay {
            let text = bytes.strip_suffix(&[ETX]).unwrap_or(bytes);
            let has_header = text.starts_with(LOGGED_HEADER) || environment.options.on(Opt::ImpliedSoh);
            environment.interpret(text.strip_prefix(LOGGED_HEADER).unwrap_or(text), has_header, cx);
        } else {
            environment.interpret_at_cursor(bytes, cx);
        }
        environment.listening = was_listening;
        self.lay_out();
    }

    pub(super) fn is_erased_by(&self, message: &[u8]) -> bool {
        message.contains(&FF)
            || (message.starts_with(LOGGED_HEADER) && self.attended().options.on(Opt::SohClearsScreen))
    }

    pub(super) fn make_mark(&mut self, mark: Mark) {
        let above = self.shown().iter().take_while(|&&index| index != self.attended);
        let first_row: usize = above.map(|&index| self.environments[index].window.rows).sum();
        let environment = self.attended_mut();
        let window = environment.window;
        let page = environment.page_mut();
        let (top, rows, columns) = (window.top % page.rows(), page.rows(), page.columns);
        match mark {
            Mark::Clear => {
                page.wipe();
                page.cursor = 0;
            }
            Mark::NewLine => page.cursor = page.row_around(page.cursor).end % page.size(),
            Mark::MoveTo { row, col } => {
                let row = (top + row.saturating_sub(first_row)).min(rows - 1);
                page.cursor = row * columns + (window.left + col).min(columns - 1);
            }
            Mark::Frame { row, col, piece } => {
                let at = row.checked_sub(first_row).and_then(|row| page.place(top + row, window.left + col));
                at.into_iter().for_each(|at| page.cells[at] = piece.ascii());
            }
            Mark::EndSequence => {}
        }
        self.lay_out();
    }

    pub(super) fn send_message(&mut self, text: &[u8], cx: &mut Context) {
        let environment = self.attended_mut();
        if (cx.link.connected || cx.link.framing == Framing::Polled)
            && environment.traffic.outgoing.len() < MAX_UNSENT
        {
            environment.transmit(text.to_vec());
            self.settle(cx);
        }
    }
}
