//! What scripts and replays need of the terminal.

use guise_screen::Cell;

use super::ascii::FF;
use super::editing::Extent;
use super::input::{Parser, State};
use super::modes::Modes;
use super::{Dec, Level};
use crate::context::Context;
use crate::{Mark, Mode};

const COLUMN_MODE: u16 = 3;

impl Dec {
    /// With a parser of their own, so that the bytes cannot land inside one of the host's sequences.
    pub(super) fn show_local(&mut self, bytes: &[u8], cx: &mut Context) -> usize {
        let host_parser = std::mem::replace(&mut self.parser, std::mem::take(&mut self.local_parser));
        let taken = self.take_bytes(bytes, cx);
        self.local_parser = std::mem::replace(&mut self.parser, host_parser);
        taken
    }

    pub(super) fn make_mark(&mut self, mark: Mark, cx: &mut Context) {
        match mark {
            Mark::Clear => {
                self.main_mut().erase_in_display(Extent::All);
                self.main_mut().home();
            }
            Mark::NewLine => {
                // As bytes, so that they count in printer controller mode and in auto print.
                let unfinished = std::mem::take(&mut self.local_parser);
                let (held, scroll) = (std::mem::take(&mut self.held), self.smooth_scroll.take());
                self.show_local(b"\r\n", cx);
                (self.local_parser, self.held) = (unfinished, held);
                self.smooth_scroll = self.smooth_scroll.take().or(scroll);
            }
            Mark::MoveTo { row, col } => self.page.go_to(row, col),
            Mark::Frame { row, col, piece } => {
                let page = self.main_mut();
                if row < page.grid.rows() && col < page.grid.line(row).width(page.grid.cols()) {
                    page.grid.line_mut(row).fill(col..col + 1, Cell::new(piece.glyph(), page.style));
                }
            }
            Mark::EndSequence => self.local_parser = Parser::default(),
        }
    }

    pub(super) fn is_erased_by(&self, byte: u8) -> bool {
        let Parser { state, sequence, .. } = &self.local_parser;
        let is_at_home = (self.page.row(), self.page.col()) == (0, 0);
        match (state, sequence.form(), byte) {
            _ if self.printer.is_controller_on() => false,
            (State::Ground, _, FF) => self.kind.is_pc(),
            (State::Escape, _, _) if self.level == Level::Vt52 => byte == b'J' && is_at_home,
            (State::Escape, Some((_, [])), b'c') => true,
            (State::Csi, Some((_, [])), b'J') => match Extent::from_parameter(sequence.value(0)) {
                Some(Extent::ToEnd) => is_at_home,
                extent => extent == Some(Extent::All),
            },
            (State::Csi, Some((Some(b'?'), [])), b'h' | b'l') => sequence.values().contains(&COLUMN_MODE),
            _ => false,
        }
    }

    pub(super) fn is_in(&self, mode: Mode) -> Option<bool> {
        match mode {
            Mode::WordPerfect => (!self.kind.is_pc()).then_some(self.keyboard.wordperfect),
            Mode::Hold => Some(self.held),
            Mode::AutoPrint => Some(self.printer.auto_print),
            Mode::PrinterController => Some(self.printer.is_controller_on()),
            Mode::Insert => Some(self.modes.contains(Modes::INSERT)),
            Mode::Wide => Some(self.all_modes().contains(Modes::WIDE)),
            Mode::ApplicationKeypad => Some(self.modes.contains(Modes::APPLICATION_KEYPAD)),
        }
    }

    pub(super) fn switch(&mut self, mode: Mode, on: bool, cx: &mut Context) {
        match mode {
            Mode::WordPerfect => self.keyboard.wordperfect = on,
            Mode::Hold => self.held = on,
            Mode::AutoPrint => self.set_auto_print(on, cx),
            Mode::PrinterController => self.set_printer_controller(on, cx),
            Mode::Insert => self.change_mode(Modes::INSERT, on),
            Mode::Wide => self.change_mode(Modes::WIDE, on),
            Mode::ApplicationKeypad => self.change_mode(Modes::APPLICATION_KEYPAD, on),
        }
    }
}
