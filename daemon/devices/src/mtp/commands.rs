//! What each escape sequence means (manual, section 3 and appendix B).

use super::ascii;
use super::draw::StatusPage;
use super::fields::{Primary, Secondary};
use super::input::Source;
use super::memory::{Memory, NARROW, PAGE_LINES, Place, WIDE};
use super::origin::Origin;
use super::parser::{Argument, Sequence};
use super::refusal::{Flags, Outcome, Refusal, require};
use super::runner::Caller;
use super::selection::Shape;
use super::strings::StringId;
use super::tables::Allocation;
use super::text::Ruler;
use super::transmit::Extent;
use super::{Mtp, Transmission};
use crate::calls::BreakOptions;
use crate::context::Context;

/// The graphic codes that mean nothing straight after ESC. The manual reserves most of them.
const UNASSIGNED: Codes = Codes::of(b"QZhz4!\"#$(),./[]_`{|}~");
/// The codes that mean something after `ESC : n`.
const NUMBERED: Codes = Codes::of(b"ABCFGHIJKLOSTUVWXYZbdghjklmnoqz=>?@");
/// `ESC :4 q` chose X.25 on the original, and so dropped the call.
const HANG_UP: u32 = 4;

struct Codes([bool; 256]);

impl Codes {
    const fn of(mut list: &[u8]) -> Self {
        let mut codes = [false; 256];
        while let [code, rest @ ..] = list {
            (codes[*code as usize], list) = (true, rest);
        }
        Self(codes)
    }

    fn has(&self, code: u8) -> bool {
        self.0[usize::from(code)]
    }
}

impl Mtp {
    #[inline(always)]
    pub(super) fn obey(
        &mut self,
        sequence: Sequence,
        source: Source,
        mut origin: Origin,
        cx: &mut Context,
    ) -> Outcome {
        let Sequence { code, argument, text } = sequence;
        let n = match argument {
            Argument::None => return self.obey_plain(code, text, source, origin, cx),
            _ if !NUMBERED.has(code) => return unknown(cx),
            Argument::Number(n) => n,
            Argument::TooLarge => return Err(Refusal::Invalid),
            Argument::FromCursor => self.argument_from_cursor(code)?,
            Argument::FromField => {
                let (cells, written_by) = self.selected_field_text()?;
                origin |= written_by;
                ascii::number(cells).ok_or(Refusal::Invalid)?
            }
        };
        let Place { line, column } = self.memory.cursor();
        match code {
            b'B' => self.memory.go_to(n as usize, column),
            b'C' => self.memory.go_to(line, n as usize),
            _ => self.obey_numbered(code, n, text, origin, cx),
        }
    }

    fn obey_plain(
        &mut self,
        code: u8,
        text: Vec<u8>,
        source: Source,
        origin: Origin,
        cx: &mut Context,
    ) -> Outcome {
        if let Some(outcome) = self.obey_movement(code, source, origin, cx) {
            return outcome;
        }
        if !code.is_ascii_graphic() || UNASSIGNED.has(code) {
            return unknown(cx);
        }
        if !matches!(code, b'q' | b'f') {
            self.memory.interrupt_selection();
        }
        match code {
            b'N' => self.modes.insert = true,
            b'R' => self.modes.insert = false,
            b'W' => self.enter_format_display(cx),
            b'X' => self.enter_text_display(),
            b't' => {
                self.delete_fields();
                self.enter_text_display();
            }
            b'\\' => self.load_program(text, origin, cx),
            b'?' => self.run_if_error(text, origin, cx),
            b'^' => self.enter_date(source, origin, cx)?,

            b'k' => self.set_transmission(Transmission::Block, cx),
            b'w' => self.set_transmission(Transmission::HalfDuplex, cx),
            b'j' => self.set_transmission(Transmission::FullDuplex, cx),
            b'a' => self.send_cursor_address(cx)?,
            b'L' => self.send_line(cx)?,
            b'd' => self.send_extent(Extent::All, cx)?,
            b'e' => self.send_extent(Extent::Chosen, cx)?,
            b'Y' => self.send_file(origin, cx)?,
            b'x' => self.send_text(&text, cx)?,
            b'@' => self.wait_for_host(text, cx),

            b'&' => self.place_call(origin, cx)?,
            b'%' => self.await_call(origin, cx)?,
            b'P' => self.send_break(cx)?,

            b'u' => self.read_input_file(origin, cx)?,
            b'y' => self.run_input_file(origin, cx)?,
            b'v' => self.write_output_file(Extent::All, origin, cx)?,
            b'm' => self.write_output_file(Extent::Chosen, origin, cx)?,
            b'o' => self.delete_output_file(origin, cx)?,
            b'6' => self.start_recording(origin, cx)?,
            b'7' => self.stop_recording(cx),
            b'8' => self.start_logging(origin, cx)?,
            b'9' => self.stop_logging(cx),
            b'+' => self.print(Extent::All, origin, cx)?,
            b'=' => self.print(Extent::Window, origin, cx)?,
            b'-' => require(!self.form.shown).and_then(|()| self.print(Extent::Chosen, origin, cx))?,

            b'c' => self.modes.locked = true,
            b'b' => {
                self.modes.locked = false;
                self.strings.clear(StringId::MESSAGE);
            }
            b'g' => self.reset_communications(cx),
            b'*' => self.reset(cx),

            _ if self.form.shown => self.edit_form(code, origin)?,
            _ => self.edit_text(code)?,
        }
        Ok(())
    }

    /// `None` for the sequences that are not about the cursor or the window.
    fn obey_movement(
        &mut self,
        code: u8,
        source: Source,
        origin: Origin,
        cx: &mut Context,
    ) -> Option<Outcome> {
        let Place { line, column } = self.memory.cursor();
        let in_form = self.form.shown;
        Some(match code {
            b'A' => self.memory.go_to(line.wrapping_sub(1), column),
            b'B' => self.memory.go_to(line + 1, column),
            b'C' => self.memory.go_to(line, column + 1),
            b'D' => self.memory.go_to(line, column.wrapping_sub(1)),
            b'H' => {
                let home = if in_form { self.form_home() } else { Place::default() };
                require(home != self.memory.cursor()).map(|()| self.memory.move_to(home))
            }
            b'F' => {
                self.memory.move_to(if in_form { self.form_home() } else { self.memory.end_of_text() });
                Ok(())
            }
            b'n' if in_form => self.move_to_end_of_field(),
            b'n' => self.memory.go_to(line, self.memory.end_of_line(line).column),
            b'G' if in_form => self.current_field().map(|(field, _)| self.memory.move_to(field.start)),
            b'G' => self.memory.go_to(line, 0),
            b'I' => self.tab(source, origin, cx),
            b'i' if in_form => self.back_tab_in_form(origin, cx),
            b'i' => self.memory.back_tab(&self.ruler),
            b'S' => self.memory.scroll(1),
            b'T' => self.memory.scroll(-1),
            b'U' => self.memory.scroll(PAGE_LINES as isize),
            b'V' => self.memory.scroll(-(PAGE_LINES as isize)),
            _ => return None,
        })
    }

    fn send_cursor_address(&mut self, cx: &mut Context) -> Outcome {
        let Place { line, column } = self.memory.cursor();
        self.send_block(format!("\x1b:{line:03}B\x1b:{column:03}C").into_bytes(), cx)
    }

    fn edit_form(&mut self, code: u8, origin: Origin) -> Outcome {
        match code {
            b'O' => self.delete_in_field(origin)?,
            b'K' => self.erase_to_end_of_field(origin)?,
            b'M' => self.erase_current_field(origin)?,
            b'0' => self.erase_unprotected_fields(origin),
            _ => return Err(Refusal::Invalid),
        }
        Ok(())
    }

    fn edit_text(&mut self, code: u8) -> Outcome {
        let Place { line, column } = self.memory.cursor();
        match code {
            b'O' => self.memory.delete_character(self.ruler.margin),
            b'K' => self.memory.erase_to_end_of_line(),
            b'J' => self.memory.erase_to_end(),
            b'M' => self.memory.remove_line(line),
            b'0' => {
                self.memory.clear();
                self.form.memory_cleared();
            }
            b'p' => self.memory.begin_selection(),
            b'q' => self.memory.end_selection(Shape::Text)?,
            b'f' => self.memory.end_selection(Shape::Column)?,
            b'E' => self.memory.selection = None,
            b'l' => self.memory.delete_selection()?,
            b'r' => self.memory.move_selection()?,
            b's' => self.memory.copy_selection()?,
            b'>' | b'<' => self.memory.sort_selection(code == b'<')?,
            b'1' | b'2' => self.ruler.stops[column] = code == b'1',
            b'3' => self.ruler.stops.fill(false),
            b'5' => self.ruler.margin = column,
            _ => return Err(Refusal::Invalid),
        }
        Ok(())
    }

    /// All but the cursor's addresses.
    fn obey_numbered(
        &mut self,
        code: u8,
        n: u32,
        text: Vec<u8>,
        origin: Origin,
        cx: &mut Context,
    ) -> Outcome {
        let (count, on) = (n as usize, n != 0);
        // These two only run other sequences.
        if !matches!(code, b'=' | b'?') {
            self.memory.interrupt_selection();
        }
        match code {
            b'O' => self.go_to_field(count, origin)?,

            b'F' => self.form.select(count, origin)?,
            b'G' => self.form.relocate(origin).column = count,
            b'H' => self.form.relocate(origin).line = count,
            b'I' => self.form.set_length(count, self.memory.width(), origin)?,
            b'J' => self.form.define(origin).primary = Primary::from_bits_retain(narrow(n)?),
            b'Y' => self.form.define(origin).index = n,
            b'Z' => self.form.define(origin).secondary = Secondary::from_bits_truncate(n),

            b'U' => self.tables.select(count)?,
            b'S' => self.allocate(self.tables.resized(self.allocation, n)?)?,
            b'T' => self.tables.load(count, text, &self.allocation)?,
            b'V' => self.tables.selected_range().lower = n,
            b'W' => self.tables.selected_range().upper = n,
            b'X' => self.allocate(Allocation { program: n, ..self.allocation })?,
            b'=' => self.run_label(n, Caller::Sequence, origin, cx),

            b'A' => self.strings.clear(StringId::new(n)?),
            b'@' => self.append(StringId::new(n)?, &text, origin),
            b'>' => {
                let (cells, written_by) = self.selected_field_text()?;
                let text = ascii::trim(cells).to_vec();
                self.append(StringId::new(n)?, &text, origin | written_by);
            }
            b'?' => self.run_string(StringId::new(n)?, origin, cx),

            b'k' => self.modes.automatic_line_feed = on,
            b'h' => self.modes.hexadecimal = on,
            b'm' => self.modes.monitor = on,
            b'j' => self.modes.show_terminators = on,
            b'l' => self.modes.video_suppress = on,
            b'd' => self.modes.status_page = StatusPage::numbered(count).ok_or(Refusal::Invalid)?,
            b'L' => self.modes.lamps = n,
            b'z' => self.set_width(count)?,

            b'n' => self.call.lowest_port = (n, origin),
            b'o' => self.call.highest_port = (n, origin),
            b'b' => self.set_break_options(BreakOptions::from_bits_retain(narrow(n)?), cx),
            b'q' if n == HANG_UP => self.hang_up(cx),
            b'g' => self.pause(n, cx),
            b'K' => self.terminate(n, origin, cx)?,
            _ => unknown(cx)?,
        }
        Ok(())
    }

    fn argument_from_cursor(&self, code: u8) -> Outcome<u32> {
        let cursor = self.memory.cursor();
        Ok(match code {
            b'G' => cursor.column,
            b'H' => cursor.line,
            b'F' => self.form.at(cursor).ok_or(Refusal::Invalid)?.number,
            _ => 0,
        } as u32)
    }

    fn selected_field_text(&self) -> Outcome<(&[u8], Origin)> {
        let (number, selected_by) = self.form.selected();
        let field = self.form.get(number).ok_or(Refusal::Invalid)?;
        Ok((field.cells(&self.memory), selected_by | self.form.text_origin(&field)))
    }

    fn append(&mut self, id: StringId, text: &[u8], origin: Origin) {
        self.strings.append(id, text, origin);
        if matches!(id, StringId::HOST_OPERATOR | StringId::LOCAL_OPERATOR) {
            self.modes.status_page = StatusPage::Messages;
        }
    }

    fn allocate(&mut self, allocation: Allocation) -> Outcome {
        self.renew_memory(self.memory.width(), allocation)?;
        self.tables.clear_entries();
        self.program = Default::default();
        Ok(())
    }

    fn set_width(&mut self, width: usize) -> Outcome {
        require(!self.form.shown && [NARROW, WIDE].contains(&width))?;
        if width != self.memory.width() {
            self.renew_memory(width, self.allocation)?;
            self.delete_fields();
            self.ruler = Ruler::new(width);
        }
        Ok(())
    }

    fn delete_fields(&mut self) {
        const EFFORT: usize = 64;
        self.budget.spend(EFFORT);
        self.form.delete_fields();
    }

    fn renew_memory(&mut self, width: usize, allocation: Allocation) -> Outcome {
        self.memory = Memory::new(width, allocation.total())?;
        self.allocation = allocation;
        self.form.lines = self.memory.capacity();
        self.form.hide();
        self.form.memory_cleared();
        Ok(())
    }

    fn reset_communications(&mut self, cx: &mut Context) {
        self.stop_logging(cx);
        self.stop_recording(cx);
        (self.modes.hexadecimal, self.modes.monitor) = (false, false);
        self.flags = Flags::default();
        if self.form.shown {
            self.enter_text_display();
        }
    }
}

/// Reserved and unknown sequences are swallowed without a beep.
fn unknown(cx: &mut Context) -> Outcome {
    cx.unknown_sequence();
    Ok(())
}

fn narrow<T: TryFrom<u32>>(n: u32) -> Outcome<T> {
    T::try_from(n).map_err(|_| Refusal::Invalid)
}
