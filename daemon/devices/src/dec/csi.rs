//! Control sequences: which one does what, and at which level.

use guise_screen::Attrs;

use super::editing::Extent;
use super::modes::ModeKind;
use super::page::Page;
use super::sequence::Sequence;
use super::setup::LINES;
use super::strings::ControlString;
use super::{Dec, Kind, Level};
use crate::context::Context;

impl Dec {
    /// Carries out the sequence that the parser has read. The commonest come first, and copy nothing.
    #[inline]
    pub(super) fn control_sequence(&mut self, final_byte: u8, cx: &mut Context) {
        let (sequence, page) = (&self.parser.sequence, &mut self.page);
        match final_byte {
            _ if !sequence.is_plain() => self.rarer_sequence(final_byte, cx),
            b'm' => self.select_rendition(),
            b'H' | b'f' => page.address(sequence.place(0), sequence.place(1)),
            b'A' => page.up(sequence.count(0)),
            b'B' => page.down(sequence.count(0)),
            b'C' => page.right(sequence.count(0)),
            b'D' => page.left(sequence.count(0)),
            b'K' => erase(page, sequence, Page::erase_in_line),
            b'L' => page.insert_lines(sequence.count(0)),
            b'M' => page.delete_lines(sequence.count(0)),
            b'P' => page.delete_characters(sequence.count(0)),
            b'r' => {
                let end = if sequence.value(1) == 0 { page.grid.rows() } else { sequence.value(1) };
                if page.set_region(sequence.place(0)..end) {
                    page.home();
                }
            }
            _ => self.rarer_sequence(final_byte, cx),
        }
    }

    #[inline(never)]
    fn rarer_sequence(&mut self, final_byte: u8, cx: &mut Context) {
        let sequence = &{ self.parser.sequence };
        let is_known = match sequence.form() {
            _ if final_byte == b'm' => self.select_colors_by_index(sequence),
            None => false,
            Some((marker, intermediates)) => {
                let name = (marker, intermediates, final_byte);
                (self.kind.is_pc() && self.pc_sequence(name, sequence, cx))
                    || self.level_1_sequence(name, sequence, cx)
                    || (self.level == Level::Three && self.level_3_sequence(name, sequence, cx))
            }
        };
        if !is_known {
            cx.unknown_sequence();
        }
    }

    fn level_1_sequence(&mut self, name: Name, sequence: &Sequence, cx: &mut Context) -> bool {
        let first = sequence.value(0);
        match name {
            (None, b"", b'J') => {
                erase(&mut self.page, sequence, Page::erase_in_display);
                if self.kind == Kind::Bbs && Extent::from_parameter(first) == Some(Extent::All) {
                    self.page.home();
                }
            }
            (None, b"", b'`') => self.page.go_to_col(sequence.place(0)),
            (None, b"", b'g') => self.clear_tabs(first),
            (None, b"", b'h') => return self.set_modes(ModeKind::Ansi, sequence, true),
            (None, b"", b'l') => return self.set_modes(ModeKind::Ansi, sequence, false),
            (Some(b'?'), b"", b'h') => return self.set_modes(ModeKind::Dec, sequence, true),
            (Some(b'?'), b"", b'l') => return self.set_modes(ModeKind::Dec, sequence, false),
            (None, b"", b'q') => self.status.load_lamps(sequence.values()),
            (None, b"", b'c') if first == 0 => self.report_identity(cx),
            (None, b"", b'n') => return self.report_status(first, cx),
            (Some(b'?'), b"", b'n') => return self.report_dec_status(first, cx),
            (None, b"", b'x') if self.level == Level::One => return self.report_line_parameters(first, cx),
            (None, b"", b'i') => return self.media_copy(first, cx),
            (Some(b'?'), b"", b'i') => return self.dec_media_copy(first, cx),
            // The self-tests of the VT100 and the VT220.
            (None, b"", b'y') if matches!(first, 2 | 4) => self.hard_reset(cx),
            (None, b"\"", b'p') => return self.select_level(first, sequence.value(1)),
            (None, b"", b'|') if !self.kind.is_pc() => return self.emulator_sequence(sequence, cx),
            _ => return false,
        }
        true
    }

    fn level_3_sequence(&mut self, name: Name, sequence: &Sequence, cx: &mut Context) -> bool {
        let first = sequence.value(0);
        match name {
            (None, b"", b'@') => self.page.insert_characters(sequence.count(0)),
            (None, b"", b'X') => self.page.erase_characters(sequence.count(0)),
            (Some(b'?'), b"", b'K') => erase(&mut self.page, sequence, Page::selective_erase_in_line),
            (Some(b'?'), b"", b'J') => erase(&mut self.page, sequence, Page::selective_erase_in_display),
            (None, b"\"", b'q') if first <= 2 => self.page.style.attrs.set(Attrs::PROTECTED, first == 1),
            (None, b"!", b'p') => self.soft_reset(),
            (None, b"$", b'~') => return self.select_status_type(first),
            (None, b"$", b'}') if first <= 1 => self.write_to_status(first == 1),
            (Some(b'>'), b"", b'c') if first == 0 => self.report_secondary_identity(cx),
            (None, b"$", b'p') => self.report_mode(ModeKind::Ansi, first, cx),
            (Some(b'?'), b"$", b'p') => self.report_mode(ModeKind::Dec, first, cx),
            (None, b"$", b'w') => self.report_presentation_state(first, cx),
            (None, b"$", b'u') if first == 1 => self.report_terminal_state(cx),
            (None, b"&", b'u') => self.report_preferred_set(cx),
            _ => return false,
        }
        true
    }

    /// The sequences that MS320 adds (table 9-42).
    fn emulator_sequence(&mut self, sequence: &Sequence, cx: &mut Context) -> bool {
        const USER_STATUS: usize = 0;
        const LOCAL_ECHO: usize = 2;
        const WORDPERFECT: usize = 3;
        const PRINTER: usize = 4;
        const LAST_PRINTER: usize = 6;
        const COMMAND: usize = 5;
        const PRODUCT: usize = 6;
        const ROWS: usize = 7;
        match (sequence.value(0), sequence.value(1)) {
            (USER_STATUS, action) => return self.user_status_sequence(action, sequence.place(2)),
            (LOCAL_ECHO, on @ 0..=1) => self.set_local_echo(on == 1),
            (WORDPERFECT, on @ 0..=1) => self.keyboard.wordperfect = on == 1,
            (PRINTER, number @ 0..=LAST_PRINTER) => super::printer::select(number, cx),
            (COMMAND, _) => self.parser.begin_string(ControlString::Command(Vec::new())),
            (PRODUCT, _) => self.transmit(b"\x1b7ETERM32", cx),
            (ROWS, rows) if LINES.contains(&rows) => self.set_rows(rows),
            _ => return false,
        }
        true
    }
}

/// What tells control sequences apart: leading marker, intermediates and final byte.
pub(super) type Name<'a> = (Option<u8>, &'a [u8], u8);

#[inline]
fn erase(page: &mut Page, sequence: &Sequence, how: impl Fn(&mut Page, Extent)) {
    if let Some(extent) = Extent::from_parameter(sequence.value(0)) {
        how(page, extent);
    }
}
