//! Obeying bytes, the host's and the keyboard's alike.

use super::Wyse;
use super::ascii::{ACK, CR, SEVEN_BITS};
use super::cell::{Attribute, Cell};
use super::command::{Area, Command, Edit, Layout, LineControl, Mode, Motion, Source, Split};
use super::display::{Display, ROWS};
use super::parser::{FIRST_ADDRESS, Parsed, Parser};
use super::segment::Bottom;
use super::tabs::Tabs;
use crate::context::Context;

/// A form in segment 0, and behind it the class of each of its cells (WY-100 Reference Manual, 3.6).
const VALIDATION_LAYOUT: Layout = Layout { split: Split::Horizontal { upper_rows: ROWS }, two_pages: true };
/// WY-100 Reference Manual, 5.2.12.
const ENDED_BY_LAYOUT: [Mode; 6] =
    [Mode::WordWrap, Mode::Insert, Mode::WriteProtect, Mode::Validation, Mode::LineDrawing, Mode::ShortKeys];

impl Wyse {
    /// Obeys the character or sequence that the host's bytes start with, and returns its length.
    #[inline(always)]
    pub(super) fn obey_host(&mut self, bytes: &[u8], cx: &mut Context) -> usize {
        if self.modes.has(Mode::Monitor) {
            self.monitor(bytes[0], Source::Host);
            return 1;
        }
        let (taken, parsed) = self.host_parser.advance(bytes, self.firmware);
        self.obey(parsed, Source::Host, cx);
        taken
    }

    /// False if data validation refuses the byte.
    pub(super) fn obey_typed(&mut self, byte: u8, cx: &mut Context) -> bool {
        if self.modes.has(Mode::Monitor) {
            self.monitor(byte, Source::Keyboard);
            return true;
        }
        match self.keyboard_parser.advance(&[byte], self.firmware).1 {
            Parsed::Character(code) if !self.is_valid_here(code) => return false,
            parsed => self.obey(parsed, Source::Keyboard, cx),
        }
        true
    }

    fn monitor(&mut self, byte: u8, source: Source) {
        let byte = byte & SEVEN_BITS;
        let parser = match source {
            Source::Host => &mut self.host_parser,
            Source::Keyboard => &mut self.keyboard_parser,
        };
        if parser.ends_monitor_mode(byte, self.firmware) {
            self.set_mode(Mode::Monitor, false);
        }
        self.store_monitored(byte);
    }

    #[inline(always)]
    fn obey(&mut self, parsed: Parsed, source: Source, cx: &mut Context) {
        match parsed {
            Parsed::Character(code) => self.store_character(code, source),
            Parsed::Command(command) => self.execute(command, source, cx),
            Parsed::Text(field, text) => self.status.set_text(field, &text),
            Parsed::Program(key, program) => self.program_key(key, program),
            Parsed::Unknown if source == Source::Host => cx.unknown_sequence(),
            Parsed::Unknown | Parsed::Nothing => {}
        }
    }

    #[inline(always)]
    fn execute(&mut self, command: Command, source: Source, cx: &mut Context) {
        match command {
            Command::Move(motion) => self.move_cursor(motion),
            Command::Edit(edit) => self.edit(edit),
            Command::Store(cell) => self.store(cell, source),
            Command::StoreCode(code) => self.store(self.written(code), source),
            Command::Set(mode, on) => self.set_mode(mode, on),
            Command::Protect(on) => self.display.active_mut().set_protect_mode(on),
            Command::SetTabStop => self.tabs.set(self.display.active().col()),
            Command::ClearTabStop => self.tabs.clear(self.display.active().col()),
            Command::ClearAllTabStops => self.tabs = Tabs::NONE,
            Command::SetFixedCookie(area, cookie) => self.status.set_cookie(area, cookie),
            Command::SetLayout(layout) => self.set_layout(layout, source, cx),
            Command::StartValidation if self.switches.two_pages => {
                self.set_layout(VALIDATION_LAYOUT, source, cx);
                self.modes.set(Mode::Validation, true);
            }
            Command::ActivateSegment(number) => self.display.activate(number),
            Command::ActivateOtherSegment => self.display.activate(1 - self.display.active_number()),
            Command::AddressSegment { segment, row, col } => {
                self.display.activate(segment);
                self.display.active_mut().address(row, col);
            }
            Command::ReportCursor => cx.send(&self.cursor_report()[1..]),
            Command::ReportSegmentAndCursor => cx.send(&self.cursor_report()),
            Command::ReportCell => {
                let segment = self.display.active();
                cx.send(&[segment.cells()[segment.cursor()].code()]);
            }
            Command::Send(extent, cells) => self.send_block(extent, cells, cx),
            Command::Print(cells) => self.print_rows(cells, source, cx),
            Command::PrintUnformatted => self.print_unformatted(source, cx),
            Command::Bell => cx.bell(),
            Command::Line(control) if source == Source::Host => self.control_line(control, cx),
            Command::StartValidation | Command::Line(_) => {}
        }
    }

    #[inline(always)]
    pub(super) fn move_cursor(&mut self, motion: Motion) {
        let bottom = self.bottom();
        let segment = self.display.active_mut();
        match motion {
            Motion::Left => segment.left(),
            Motion::Right => segment.right(bottom),
            Motion::Up => segment.up(),
            Motion::Down => segment.down(bottom),
            Motion::Return => segment.go_to_column(0),
            Motion::NewLine => segment.new_line(bottom),
            Motion::Tab => self.tabs.tab(segment, bottom),
            Motion::BackTab => self.tabs.back_tab(segment),
            Motion::RegentHome if segment.scrolls(bottom) => segment.address(segment.window().rows - 1, 0),
            Motion::Home | Motion::RegentHome => segment.address(0, 0),
            Motion::StartOfText => segment.go_to_start(),
            Motion::Address { row, col } => segment.address(row, col),
            Motion::ToRow(row) => segment.address(row, segment.col()),
            Motion::ToColumn(col) => segment.go_to_column(col),
            Motion::ScrollTowardEnd => segment.scroll_toward_end(),
            Motion::ScrollTowardStart => segment.scroll_toward_start(),
            Motion::Page => segment.page(),
        }
    }

    pub(super) fn edit(&mut self, edit: Edit) {
        let segment = self.display.active_mut();
        match edit {
            Edit::InsertCharacter => segment.insert_character(),
            Edit::DeleteCharacter => segment.delete_character(),
            Edit::InsertRow => segment.insert_row(),
            Edit::DeleteRow => segment.delete_row(),
            Edit::EraseRow(with) => segment.erase_rest_of_field(with),
            Edit::EraseToEnd(with) => segment.erase_to_end(with),
            Edit::Clear(with) => {
                segment.set_protect_mode(false);
                segment.fill(with);
            }
            Edit::Fill(with) => segment.fill(with),
            Edit::FillWithCode(code) => self.edit(Edit::Fill(self.written(code))),
            Edit::ProtectColumn => segment.protect_column(),
            Edit::FillColumn40(with) => self.display.fill_column_40(with),
        }
    }

    pub(super) fn set_mode(&mut self, mode: Mode, on: bool) {
        // A sequence cannot begin on one side of monitor mode and end on the other.
        if mode == Mode::Monitor && on != self.modes.has(mode) {
            self.drop_unfinished_sequences();
        }
        self.modes.set(mode, on);
    }

    pub(super) fn drop_unfinished_sequences(&mut self) {
        (self.host_parser, self.keyboard_parser) = (Parser::Ground, Parser::Ground);
    }

    pub(super) fn bottom(&self) -> Bottom {
        let keeps_text = self.modes.has(Mode::WordWrap) || self.modes.has(Mode::Validation);
        if keeps_text { Bottom::WrapToStart } else { Bottom::Scroll }
    }

    fn set_layout(&mut self, layout: Layout, source: Source, cx: &mut Context) {
        self.hand_over_rows(cx);
        self.display =
            Display::new(Layout { two_pages: layout.two_pages && self.switches.two_pages, ..layout });
        for mode in ENDED_BY_LAYOUT {
            self.modes.set(mode, false);
        }
        self.switches.read_at_mode_change(&cx.settings);
        self.show_background();
        self.resume_sending(cx);
        acknowledge(source, cx);
    }

    pub(super) fn show_background(&mut self) {
        let attribute = if self.switches.green_background { Attribute::REVERSE } else { Attribute::empty() };
        self.status.set_cookie(Area::Data, Cell::cookie(attribute));
    }

    /// The segment's digit, the row's and the column's code, and CR.
    fn cursor_report(&self) -> [u8; 4] {
        let (row, col) = self.display.active().cursor_in_window();
        [b'0' + self.display.active_number() as u8, FIRST_ADDRESS + row as u8, FIRST_ADDRESS + col as u8, CR]
    }

    fn control_line(&mut self, control: LineControl, cx: &mut Context) {
        match control {
            LineControl::Enquire => cx.send(&[ACK]),
            LineControl::Hold => cx.hold_output(),
            LineControl::Resume => self.resume_sending(cx),
            LineControl::StartTransparentPrint => self.start_transparent_print(cx),
            LineControl::EndTransparentPrint => self.end_transparent_print(cx),
        }
    }
}

/// Tells the host that a slow command of its own is done (WY-100 Reference Manual, 5.3).
pub(super) fn acknowledge(source: Source, cx: &mut Context) {
    if source == Source::Host {
        cx.send(&[ACK]);
    }
}
