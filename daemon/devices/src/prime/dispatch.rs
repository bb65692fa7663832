//! Which command each sequence is, and what it needs (Appendix B).

use bitflags::bitflags;

use super::Direction::{Back, Forward};
use super::areas::{Pair, compressed_logical, compressed_visual};
use super::ascii::{BEL, BS, CR, DEL, HT, LF, NUL, SI, SO, XOFF, XON};
use super::cell::{Class, Logical, Pen};
use super::charset::{Charset, Set};
use super::dsc::Sequel;
use super::edit::{Extent, Reach};
use super::fault::{Fault, Outcome, require};
use super::memory::{Place, Size};
use super::modes::Modes;
use super::parser::{Args, StringKind, Token};
use super::{Origin, Pt200};
use crate::context::Context;

bitflags! {
    /// What must hold, or the command is an error.
    #[derive(Clone, Copy)]
    struct Needs: u16 {
        /// The cursor is not in the system line.
        const SCREEN = 1;
        const NO_LOCKED_LINES = 1 << 1;
        const BLOCK = 1 << 2;
        const ASSERTED = 1 << 3;
        const VISUAL_LOCK = 1 << 4;
        const COLUMNS_160 = 1 << 5;
        const NO_DSC = 1 << 6;
        const DSC = 1 << 7;
        const FROM_HOST = 1 << 8;
        const STREAM = 1 << 9;
    }
}

impl Needs {
    #[inline(always)]
    fn of(token: Token) -> Self {
        use Token::{Control, Csi, Dollar, Escape};
        match token {
            Control(HT)
            | Escape(b'D' | b'E' | b'H' | b'M' | b';' | b'?', _)
            | Dollar(b'A' | b'B' | b'O')
            | Csi(b'@'..=b'G' | b'I' | b'J' | b'P' | b'U' | b'V' | b'W' | b'Z' | b'f' | b'r') => Self::SCREEN,
            Escape(b'0' | b'2', _) | Dollar(b'Q' | b'Z') | Csi(b'H' | b'R' | b'd') => {
                Self::SCREEN | Self::NO_LOCKED_LINES
            }
            Dollar(b'W') | Csi(b'L' | b'M' | b'v') => Self::SCREEN | Self::NO_DSC,
            Dollar(b'X') | Csi(b'S' | b'T' | b'u' | b'y') => Self::NO_DSC,
            Csi(b'e' | b'g' | b'j' | b'k') => Self::COLUMNS_160,

            Escape(b'5' | b'6', _) | Dollar(b'J') => Self::BLOCK,
            Escape(b'F' | b'G' | b'V' | b'W', _) | Dollar(b'C' | b'K' | b'L' | b'M') | Csi(b'o') => {
                Self::BLOCK | Self::NO_DSC
            }
            Escape(b'1', _) => Self::BLOCK | Self::NO_DSC | Self::NO_LOCKED_LINES,
            Escape(b'4', _) => Self::BLOCK | Self::NO_DSC | Self::VISUAL_LOCK,
            Escape(b'3', _) | Csi(b'p') => Self::ASSERTED | Self::NO_DSC,
            Csi(b'O') => Self::ASSERTED,

            Dollar(b'd' | b'e') | Csi(b'Y') => Self::DSC | Self::SCREEN,
            Dollar(b'4') | Csi(b's') => Self::DSC | Self::SCREEN | Self::FROM_HOST,
            Escape(b'8', _) | Dollar(b'5' | b'N') | Csi(b'w' | b'x' | b'z') => {
                Self::STREAM | Self::SCREEN | Self::FROM_HOST
            }
            _ => Self::empty(),
        }
    }
}

impl Pt200 {
    #[inline(always)]
    pub(super) fn perform(&mut self, token: Token, origin: Origin, cx: &mut Context) {
        if let Err(fault) = self.try_perform(token, origin, cx) {
            self.fail(fault, cx);
        }
    }

    #[inline(always)]
    fn try_perform(&mut self, token: Token, origin: Origin, cx: &mut Context) -> Outcome {
        let from_host = origin == Origin::Host;
        // These do not count as a command after a dead key or a DSC order.
        match token {
            Token::Text(code) => return self.write_character(code, origin, cx),
            Token::Control(DEL) => return self.write_del(origin, cx),
            Token::Control(CR | HT) if from_host && self.modes.contains(Modes::DATA_TRAP) => return Ok(()),
            Token::Control(BEL | BS | HT | LF | CR) => {}
            Token::Control(code) => {
                self.line_control(code, origin, cx);
                return Ok(());
            }
            _ => {}
        }
        let after_accent = self.accent.take().is_some();
        let sequel = if from_host { self.replace_sequel(None) } else { None };
        require(self.meets(Needs::of(token), origin))?;
        match token {
            Token::Control(BS) if after_accent => {}
            Token::Control(code) => self.control(code, cx),
            Token::Escape(b'0', [row, col, ..]) => _ = self.move_to_place(compressed_place(row, col)),
            Token::Escape(command, operands) => self.escape(command, operands, origin, cx)?,
            Token::Dollar(command) => self.dollar(command, origin, cx)?,
            Token::Csi(command) => {
                let args = self.parser_of(origin).args();
                match command {
                    b'z' => self.program_tab(args.number()?, sequel)?,
                    _ => self.control_sequence(command, &args, origin, cx)?,
                }
            }
            Token::String(kind) => {
                let string = self.parser_of(origin).take_string();
                self.control_string(kind, &string, cx)?;
            }
            Token::Text(_) | Token::Malformed => return Err(Fault::Unknown),
        }
        Ok(())
    }

    /// Most commands ask only where the cursor may go, so the modes are seldom looked at.
    #[inline(always)]
    fn meets(&self, needs: Needs, origin: Origin) -> bool {
        let of_modes = needs - Needs::SCREEN - Needs::NO_LOCKED_LINES;
        let is_barred = (self.bottom.has_cursor() && needs.contains(Needs::SCREEN))
            || (self.has_locked_lines() && needs.contains(Needs::NO_LOCKED_LINES));
        !is_barred && (of_modes.is_empty() || self.mode_conditions(origin).contains(of_modes))
    }

    #[inline(never)]
    fn mode_conditions(&self, origin: Origin) -> Needs {
        let mut met = Needs::empty();
        met.set(Needs::BLOCK, self.is_block_mode());
        met.set(Needs::ASSERTED, self.is_asserted());
        met.set(Needs::VISUAL_LOCK, self.modes.contains(Modes::VISUAL_LOCK));
        met.set(Needs::COLUMNS_160, self.memory.size() == Size::Columns160);
        met.set(Needs::NO_DSC, self.dsc.is_none());
        met.set(Needs::DSC, self.dsc.is_some());
        met.set(Needs::FROM_HOST, origin == Origin::Host);
        met.set(Needs::STREAM, self.is_in_dsc_stream());
        met
    }

    /// Flow control, shifts, and the codes that mean nothing.
    fn line_control(&mut self, code: u8, origin: Origin, cx: &mut Context) {
        match (code, origin) {
            (SO | SI, _) => self.shifts.g1_active = code == SO,
            (XOFF, Origin::Host) => self.suspend_sending(cx),
            (XON, Origin::Host) => cx.release_output(),
            (NUL, Origin::Host) => _ = self.finish_repeat(self.stroke(NUL, Class::Text)),
            _ => {}
        }
    }

    fn control(&mut self, code: u8, cx: &mut Context) {
        match (code, self.bottom.has_cursor()) {
            (BEL, _) => cx.bell(),
            (BS, false) => self.move_by_cells(Back, 1),
            (BS, true) => self.bottom.move_cursor(|col| col.saturating_sub(1)),
            (CR, false) => self.carriage_return(),
            (CR, true) => self.bottom.move_cursor(|_| 0),
            (HT, false) => self.tab(Forward, 1),
            (LF, false) => self.line_feed(),
            _ => {}
        }
    }

    /// All but `ESC 0`, which forms are full of.
    #[inline(never)]
    fn escape(&mut self, command: u8, operands: [u8; 4], origin: Origin, cx: &mut Context) -> Outcome {
        let [first, col, attributes, length] = operands;
        let place = compressed_place(first, col);
        match command {
            b'1' => {
                let logical = compressed_logical(attributes)?;
                if self.move_to_place(place) {
                    self.qualify_cells(length.into(), logical);
                }
            }
            b'2' => {
                let visual = compressed_visual(attributes)?;
                if self.move_to_place(place) {
                    self.change_visual(Reach::Cells(length.into()), visual);
                }
            }
            b'3' => self.qualify_area(compressed_logical(first)?),
            b'4' => self.change_visual(Reach::ToEnd(Extent::Area), compressed_visual(first)?),
            b'5' => self.send_block(cx),
            b'6' => self.send(&self.dump(), cx),
            b'8' => self.start_field(first)?,
            b';' => self.send_cursor_character(cx),
            b'?' => self.clear_screen(origin, cx),
            b'D' => self.move_by_lines(Forward, 1, self.cursor_col()),
            b'E' => self.move_by_lines(Forward, 1, 0),
            b'F' => self.start_range(Pair::Selected),
            b'G' => self.end_range(Pair::Selected)?,
            b'H' => self.change_tab_stops(0)?,
            b'M' => self.move_by_lines(Back, 1, self.cursor_col()),
            b'V' => self.start_range(Pair::Protected),
            b'W' => self.end_range(Pair::Protected)?,
            // A String Terminator with no string.
            b'\\' => {}
            b'`' => self.keyboard.hard_locked |= self.sends_keys(),
            b'b' => self.enable_manual_input(),
            b'c' => self.reset(cx),
            _ => return Err(Fault::Unknown),
        }
        Ok(())
    }

    fn dollar(&mut self, command: u8, origin: Origin, cx: &mut Context) -> Outcome {
        match command {
            b'0' => self.shifts.g0 = Set::Normal,
            b'1' => self.shifts.g1 = Set::Normal,
            b'2' => self.shifts.g0 = Set::Alternate,
            b'3' => self.shifts.g1 = Set::Alternate,
            b'4' => self.set_in_stream(true),
            b'5' => self.set_in_stream(false),
            b'A' => self.screen_home(),
            b'B' => self.absolute_home(),
            b'C' => self.check_fields().map(|()| self.ask_to_send(cx))?,
            b'E' => self.blanked = true,
            b'F' => self.soft_lock(),
            b'G' => self.soft_unlock(),
            b'H' => self.keyboard.escape_disabled |= self.sends_keys(),
            b'I' => self.keyboard.escape_disabled = false,
            b'J' => self.clear_everywhere(Logical::MODIFIED),
            b'K' => self.clear_everywhere(Logical::SELECTED),
            b'L' => self.start_range(Pair::Logical),
            b'M' => self.end_range(Pair::Logical)?,
            b'N' => self.move_to(self.pointer()),
            b'O' => self.save_cursor(),
            b'P' => self.blanked = false,
            b'Q' => self.restore_cursor(),
            b'R' => self.cursor_hidden = false,
            b'S' => self.cursor_hidden = true,
            b'T' => self.bottom.show_status_line(),
            b'U' => self.bottom.show_system_line(),
            b'V' => self.bottom.enter_system_line(),
            b'W' => {
                self.window.inhibited = false;
                self.screen_home();
            }
            b'X' => self.window.inhibited = true,
            b'Z' => self.display_revision(origin, cx),
            b'a' => self.turn_page(Back),
            b'b' => self.turn_page(Forward),
            b'd' => self.write_dup(origin, cx)?,
            b'e' => self.select_at_cursor(cx),
            _ => return Err(Fault::Unknown),
        }
        Ok(())
    }

    fn control_sequence(&mut self, command: u8, args: &Args, origin: Origin, cx: &mut Context) -> Outcome {
        let part_of = |extent| Reach::part_of(extent, args.number()?);
        match command {
            b'@' => self.insert_characters(args.count()?, origin, cx)?,
            b'A' => self.move_by_lines(Back, args.count()?, self.cursor_col()),
            b'B' => self.move_by_lines(Forward, args.count()?, self.cursor_col()),
            b'C' => self.move_by_cells(Forward, args.count()?),
            b'D' => self.move_backward(args.count()?)?,
            b'E' => self.move_by_lines(Forward, args.count()?, 0),
            b'F' => self.move_by_lines(Back, args.count()?, 0),
            b'G' => self.move_to_column(args.count()?),
            // A position report moves the cursor too, so that a dump can be played back.
            b'H' | b'R' => _ = self.move_to_place(Place::from_args(args.numbers()?)),
            b'I' => self.tab(Forward, args.count()?),
            b'J' => self.erase(part_of(Extent::Memory)?, origin, cx)?,
            b'K' => self.erase(part_of(Extent::Line)?, origin, cx)?,
            b'L' => self.insert_lines(args.count()?)?,
            b'M' => self.delete_lines(args.count()?)?,
            b'N' => self.set_display_size(args.number()?)?,
            b'O' => self.erase(part_of(Extent::Area)?, origin, cx)?,
            b'P' => self.delete_characters(args.count()?, origin, cx)?,
            b'Q' => self.select_extent(args.number()?)?,
            b'S' => self.scroll_window(Forward, args.count()?),
            b'T' => self.scroll_window(Back, args.count()?),
            b'U' => self.turn_pages(Forward, args.count()?),
            b'V' => self.turn_pages(Back, args.count()?),
            b'W' => self.change_tab_stops(args.number()?)?,
            b'X' => self.erase(Reach::Cells(args.count()?), origin, cx)?,
            b'Y' => self.set_last_row(args.number()?)?,
            b'Z' => self.tab(Back, args.count()?),
            b'a' => self.setup.charset = Charset::numbered(args.number()?).ok_or(Fault::Invalid)?,
            b'b' => self.repeat_character(args.count()?, origin, cx)?,
            b'c' => self.identify(args.number()?, cx)?,
            b'd' => self.move_to_row(args.count()?)?,
            b'e' => self.set_columns_locked(args, false)?,
            b'f' => self.move_on_screen(args.numbers()?)?,
            b'g' => self.set_columns_locked(args, true)?,
            b'h' => self.change_modes(args, true)?,
            b'i' => self.media_copy(args, origin, cx)?,
            b'j' => self.scroll_sideways(Forward, args.count()?),
            b'k' => self.scroll_sideways(Back, args.count()?),
            b'l' => self.change_modes(args, false)?,
            b'm' => {
                self.pen = Pen::from_args(args)?;
                self.bottom.drop_own_pen();
            }
            b'n' => self.report(args.number()?, cx)?,
            b'o' => self.qualify_area(Logical::from_args(args)?),
            b'p' => self.change_visual(part_of(Extent::Area)?, self.pen.visual),
            b'q' => self.change_visual(Reach::Cells(args.count()?), self.pen.visual),
            b'r' => self.change_visual(part_of(Extent::Memory)?, self.pen.visual),
            b's' => self.move_pointer(self.address(args)?),
            b't' => self.change_visual(part_of(Extent::Line)?, self.pen.visual),
            b'u' => self.set_lines_locked(args, true)?,
            b'v' => self.pending_areas.attributes = Logical::from_args(args)?,
            b'w' => _ = self.replace_sequel(Some(Sequel::RepeatTo(self.address(args)?))),
            b'x' => self.erase_to(self.address(args)?),
            b'y' => self.set_lines_locked(args, false)?,
            b'{' => self.setup.select_color(args)?,
            _ => return Err(Fault::Unknown),
        }
        Ok(())
    }

    fn control_string(&mut self, kind: StringKind, string: &[u8], cx: &mut Context) -> Outcome {
        match kind {
            StringKind::State if string.is_empty() => self.report_state(cx),
            StringKind::State => {
                self.set_state(string)?;
                self.let_go_if_deaf(cx);
            }
            StringKind::Message => {
                self.bottom
                    .show_message(string.iter().map(|&code| self.setup.charset.glyph(code, Class::Text)));
            }
            StringKind::KeyTable => self.load_key_table(string, cx),
            StringKind::ForHost => {}
        }
        Ok(())
    }
}

fn compressed_place(row: u8, col: u8) -> Place {
    Place::from_args([row.into(), col.into()])
}
