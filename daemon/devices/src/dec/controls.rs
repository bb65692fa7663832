//! Control characters (9.5.3) and escape sequences.

use guise_screen::{GlideDirection, LineSize};

use super::ascii::{self, *};
use super::charsets::SetSize;
use super::editing::Extent;
use super::input::State;
use super::modes::Modes;
use super::strings::ControlString;
use super::{Dec, Level};
use crate::context::Context;

impl Dec {
    #[inline(always)]
    pub(super) fn c0_control(&mut self, control: u8, cx: &mut Context) {
        match control {
            CR => self.page.go_to_col(0),
            FF if self.kind.is_pc() => {
                self.leave_row(control, cx);
                self.page.erase_in_display(Extent::All);
                self.page.home();
            }
            LF | VT | FF => self.line_feed(control, cx),
            BS => self.page.left(1),
            HT => self.tab_forward(1),
            BEL => self.warning_bell(cx),
            ENQ => self.send_answerback(cx),
            SI if self.has_g_sets() => self.sets.left = 0,
            SO if self.has_g_sets() => self.sets.left = 1,
            _ => {}
        }
    }

    /// Tells whether it is one that the terminal knows.
    pub(super) fn c1_control(&mut self, control: u8, cx: &mut Context) -> bool {
        match control {
            IND => self.index(cx),
            NEL => self.next_line(cx),
            RI => self.reverse_index(cx),
            HTS => self.tabs.set(self.page.col(), true),
            SS2 if self.has_g_sets() => self.sets.single_shift = Some(2),
            SS3 if self.has_g_sets() => self.sets.single_shift = Some(3),
            CSI => self.parser.begin(State::Csi),
            DCS => self.parser.begin(State::DcsHeader),
            OSC => self.parser.begin_string(ControlString::Osc),
            SOS | PM | APC => self.parser.begin_string(ControlString::Ignored),
            ST => {}
            _ => return false,
        }
        true
    }

    pub(super) fn escape_sequence(&mut self, final_byte: u8, cx: &mut Context) {
        let sequence = self.parser.sequence;
        let is_known = match sequence.form() {
            Some((_, [])) => self.bare_escape(final_byte, cx),
            Some((_, intermediates)) => self.escape_with_intermediates(intermediates, final_byte),
            None => false,
        };
        if !is_known {
            cx.unknown_sequence();
        }
    }

    fn bare_escape(&mut self, final_byte: u8, cx: &mut Context) -> bool {
        let at_level_3 = self.level == Level::Three;
        match final_byte {
            b'Z' => self.report_identity(cx),
            b'@'..=b'_' => return self.c1_control(ascii::c1_of(final_byte), cx),
            b'7' => self.save_cursor(),
            b'8' => self.restore_cursor(),
            b'=' => self.modes.insert(Modes::APPLICATION_KEYPAD),
            b'>' => self.modes.remove(Modes::APPLICATION_KEYPAD),
            b'c' => self.hard_reset(cx),
            b'n' if at_level_3 => self.sets.left = 2,
            b'o' if at_level_3 => self.sets.left = 3,
            b'~' if at_level_3 => self.sets.right = 1,
            b'}' if at_level_3 => self.sets.right = 2,
            b'|' if at_level_3 => self.sets.right = 3,
            // The VT100's graphics processor option, and leaving a VT52 mode that we are not in.
            b'1' | b'2' | b'<' => {}
            _ => return false,
        }
        true
    }

    fn escape_with_intermediates(&mut self, intermediates: &[u8], final_byte: u8) -> bool {
        let at_level_3 = self.level == Level::Three;
        match (intermediates, final_byte) {
            (b"#", b'3') => self.page.set_line_size(LineSize::DoubleTop),
            (b"#", b'4') => self.page.set_line_size(LineSize::DoubleBottom),
            (b"#", b'5') => self.page.set_line_size(LineSize::Single),
            (b"#", b'6') => self.page.set_line_size(LineSize::DoubleWidth),
            (b"#", b'8') if self.status.is_active() => {}
            (b"#", b'8') => self.page.show_alignment_pattern(),
            (b" ", b'F') if at_level_3 => self.modes.remove(Modes::EIGHT_BIT_CONTROLS),
            (b" ", b'G') if at_level_3 => self.modes.insert(Modes::EIGHT_BIT_CONTROLS),
            ([b'('..=b'/', ..], _) if self.kind.is_pc() => {}
            (&[designator @ b'('..=b'+', ref name @ ..], _) => {
                return self.designate(designator - b'(', SetSize::Of94, name, final_byte);
            }
            (&[designator @ b'-'..=b'/', ref name @ ..], _) => {
                return self.designate(designator - b',', SetSize::Of96, name, final_byte);
            }
            _ => return false,
        }
        true
    }

    fn has_g_sets(&self) -> bool {
        self.level != Level::Vt52 && !self.kind.is_pc()
    }

    #[inline(always)]
    fn line_feed(&mut self, control: u8, cx: &mut Context) {
        self.leave_row(control, cx);
        self.index(cx);
        if self.modes.contains(Modes::NEW_LINE) {
            self.page.go_to_col(0);
        }
    }

    pub(super) fn next_line(&mut self, cx: &mut Context) {
        self.index(cx);
        self.page.go_to_col(0);
    }

    #[inline(always)]
    fn index(&mut self, cx: &mut Context) {
        if self.page.row() + 1 == self.page.region().end && !self.status.is_active() {
            self.begin_smooth_scroll(GlideDirection::Up, cx);
            self.page.scroll_up(1, &mut cx.scrollback);
        } else {
            self.page.down(1);
        }
    }

    pub(super) fn reverse_index(&mut self, cx: &mut Context) {
        if self.page.row() == self.page.region().start && !self.status.is_active() {
            self.begin_smooth_scroll(GlideDirection::Down, cx);
            self.page.scroll_down(1);
        } else {
            self.page.up(1);
        }
    }
}
