//! What the host's messages do (BTE manual, section 11, "Commands from Data Comm").

mod reader;
mod reconfiguration;

use self::reader::Reader;
use super::codes::*;
use super::editing::Edit;
use super::environment::{Environment, Pointer, VERSION};
use super::options::Opt;
use super::page::{Page, Reach};
use super::print::{self, Print};
use crate::context::Context;

/// After this many prints in one message, the printer counts as busy.
const MAX_PRINTS: usize = 32;

/// What a message asks that reaches beyond its environment. Nothing after it in the message is read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Request {
    Apply { key_buffer: Option<usize> },
    ApplyAndSave,
    Restart,
}

/// What is left to do once a message has been interpreted.
#[derive(Debug, Default)]
pub(super) struct Outcome {
    /// All that the message asked for, as one message.
    pub(super) reply: Option<Vec<u8>>,
    pub(super) request: Option<Request>,
}

struct Message<'a> {
    environment: &'a mut Environment,
    cx: &'a mut Context,
    reader: Reader<'a>,
    outcome: Outcome,
    /// The rest of the text is not to be read.
    cut_short: bool,
    aligns_at_end: bool,
    stays_in_receive: bool,
    goes_local: bool,
    wants_page: bool,
    prints: usize,
}

impl Environment {
    /// `text` has no ETX: its end is that. `has_header` says whether the SOH options act first.
    pub(super) fn interpret(&mut self, text: &[u8], has_header: bool, cx: &mut Context) -> Outcome {
        let text = &text[..self.fit_to(Opt::DatacommBuffer, text.len())];
        let mut message = Message::new(self, text, cx);
        if has_header {
            message.start_of_header();
        }
        message.read();
        message.end_of_text();
        message.outcome
    }

    /// For a script's text, which is no whole message and gets no answer.
    pub(super) fn interpret_at_cursor(&mut self, text: &[u8], cx: &mut Context) {
        (self.dcp_page, self.dcp) = (self.cursor_page, self.page().cursor);
        Message::new(self, text, cx).read();
        self.pages[self.dcp_page].cursor = self.dcp;
    }
}

impl<'a> Message<'a> {
    fn new(environment: &'a mut Environment, text: &'a [u8], cx: &'a mut Context) -> Self {
        Self {
            reader: Reader::new(
                text,
                environment.options.language(),
                environment.options.on(Opt::SoSiExtension),
            ),
            stays_in_receive: environment.options.on(Opt::ReceiveHold),
            environment,
            cx,
            outcome: Outcome::default(),
            cut_short: false,
            aligns_at_end: true,
            goes_local: false,
            wants_page: false,
            prints: 0,
        }
    }

    fn read(&mut self) {
        while !self.cut_short {
            self.store_run();
            let Some(code) = self.reader.character() else { break };
            let (page, from) = (self.environment.dcp_page, self.environment.dcp);
            self.act_on(code);
            if self.cx.wants_left_rows() && matches!(code, CR | LF | BLANK..) {
                let page = &self.environment.pages[page];
                let row = page.row_around(from);
                if !row.contains(&self.environment.dcp) {
                    self.cx.row_left(self.environment.cells_from(page, row.start));
                }
            }
        }
    }

    /// Stores text while that is all there is to do. Forms, the page's last cell and the capture of rows are left
    /// to `store`.
    fn store_run(&mut self) {
        let environment = &mut *self.environment;
        let page = &mut environment.pages[environment.dcp_page];
        if !page.forms && !self.cx.wants_left_rows() {
            let last = page.size() - 1;
            environment.dcp += self.reader.text_into(&mut page.cells[environment.dcp..last]);
        }
    }

    fn on(&self, opt: Opt) -> bool {
        self.environment.options.on(opt)
    }

    /// The DCP's page.
    fn page(&mut self) -> &mut Page {
        &mut self.environment.pages[self.environment.dcp_page]
    }

    fn edit(&mut self, edit: Edit) {
        self.environment.edit(edit, Pointer::Dcp);
    }

    fn reply(&mut self, bytes: &[u8]) {
        let reply = self.outcome.reply.get_or_insert_default();
        if reply.len() <= self.environment.options.number(Opt::DatacommBuffer) {
            reply.extend_from_slice(bytes);
        }
    }

    fn request(&mut self, request: Request) {
        (self.outcome.request, self.cut_short) = (Some(request), true);
    }

    fn start_of_header(&mut self) {
        if self.on(Opt::SohClearsScreen) {
            self.page().wipe();
            self.environment.dcp = 0;
        }
        if self.on(Opt::SohExitsForms) && self.page().forms {
            self.edit(Edit::LeaveForms);
        }
    }

    fn end_of_text(&mut self) {
        if self.on(Opt::EtxDisplay) && !self.page().forms && self.outcome.request.is_none() {
            self.store_in_place(ETX);
            if self.on(Opt::EtxAdvance) {
                self.edit(Edit::Right);
            }
        }
        if self.wants_page {
            self.reply(&self.environment.requested_transmission());
        }
        if self.aligns_at_end {
            self.page().cursor = self.environment.dcp;
        }
        let environment = &mut *self.environment;
        environment.listening = self.stays_in_receive && !self.goes_local;
        (environment.indicators.enquiry, environment.indicators.written) = (false, true);
        environment.indicators.unseen_page =
            (!environment.pointers_share_a_page()).then_some(environment.dcp_page);
    }

    fn act_on(&mut self, code: u8) {
        match code {
            BLANK.. => self.store(code),
            NUL => {}
            BEL => self.environment.ring(self.cx),
            BS => self.edit(Edit::Left),
            HT => self.tab(),
            LF => self.move_down_or_back(true, self.on(Opt::LfReturns)),
            VT if self.on(Opt::VtPageAdvance) => self.edit(Edit::NextVerticalTab),
            VT => self.edit(Edit::ToggleTabStop),
            FF => {
                self.clear();
                if self.on(Opt::FfClearsTabs) {
                    self.edit(Edit::ClearTabStops);
                }
            }
            CR => {
                if self.on(Opt::CrDisplayHost) {
                    self.store_in_place(CR);
                }
                self.move_down_or_back(!self.on(Opt::CrKeepsRow), true);
            }
            DC1 if self.on(Opt::Dc1ClearsLine) => self.edit(Edit::ClearToEnd(Reach::Row)),
            DC1 => self.stays_in_receive = true,
            DC2 if self.on(Opt::Dc2Advances) => {
                self.environment.ring_on_leaving(self.environment.dcp, self.cx);
                self.edit(Edit::Right);
            }
            DC2 => match self.page().forms {
                true => self.page().forms = false,
                false => self.edit(Edit::EnterForms),
            },
            DC3 => self.edit(Edit::Up),
            DC4 => self.home(),
            ESC => _ = self.escape(),
            _ => self.store(code),
        }
    }

    /// Gives `None` for a sequence that is unfinished or has bad operands, which then does nothing.
    fn escape(&mut self) -> Option<()> {
        let name = self.reader.byte()?;
        if let Some(edit) = edit_named(name) {
            self.edit(edit);
            return Some(());
        }
        if let Some(what) = Print::named_by(name) {
            self.prints += 1;
            let failure = match self.prints > MAX_PRINTS {
                true => self.environment.report_printer_error()?,
                false => self.environment.print(what, Pointer::Dcp, self.cx)?,
            };
            self.reply(&failure);
            return Some(());
        }
        match name {
            FF => self.clear(),
            b'?' => self.environment.ring(self.cx),
            b'3' => self.store(SI),
            b'4' => self.store(SO),
            b'\'' => {
                let character = self.reader.byte()?;
                self.store(translated(character));
            }
            b'"' => {
                let [column, row] = self.reader.bytes()?;
                self.edit(Edit::MoveTo(coordinate(column)?, coordinate(row)?));
            }
            b'^' => {
                let digits = self.reader.bytes::<4>()?;
                self.edit(Edit::MoveTo(hex_coordinate(&digits[..2])?, hex_coordinate(&digits[2..])?));
            }
            b'$' => {
                let pages = self.environment.pages.len();
                self.environment.dcp_page = coordinate(self.reader.byte()?).filter(|&page| page < pages)?;
                self.home();
            }
            b'&' => {
                self.environment.bring_cursor_to_dcp();
                self.aligns_at_end = false;
            }
            b'6' => self.aligns_at_end = false,
            b'_' => {
                let code = self.reader.character()?;
                self.page().fill(code);
                self.environment.dcp = self.page().home();
            }
            b'-' => {
                let code = self.reader.character()?;
                self.edit(Edit::SearchFor(code));
            }
            b'F' if self.environment.pointers_share_a_page() => self.edit(Edit::SearchOff),
            b'F' => {}
            b'(' => self.wants_page = true,
            b'=' => (self.environment.keyboard_locked, self.goes_local) = (false, true),
            b')' => match self.reader.byte()? {
                b'1' => self.reply(&print::status_report(self.environment.can_print(self.cx))),
                _ => self.cx.unknown_sequence(),
            },
            BLANK => match self.reader.byte()? {
                b'C' => self.edit(Edit::ShowCharacterSet),
                b'D' => self.request(Request::Restart),
                b'V' => self.reply(VERSION.as_bytes()),
                b'W' => self.goes_local = true,
                _ => self.cx.unknown_sequence(),
            },
            b'R' => self.reconfiguration_sequence()?,
            _ => self.cx.unknown_sequence(),
        }
        Some(())
    }

    /// In a form the host writes over protected text too, but never over or as a delimiter.
    fn store(&mut self, code: u8) {
        let at = self.environment.dcp;
        let page = self.page();
        if page.forms && (is_delimiter(code) || is_delimiter(page.cells[at])) {
            return;
        }
        page.cells[at] = code;
        let next_field =
            if page.forms && page.is_boundary(at + 1) { page.next_field_start(at) } else { None };
        self.environment.dcp = next_field.unwrap_or(page.right_of(at));
    }

    /// Shows a control code where it acted.
    fn store_in_place(&mut self, code: u8) {
        let at = self.environment.dcp;
        let page = self.page();
        let spares_delimiter = page.forms || code == CR;
        if !(spares_delimiter && is_delimiter(page.cells[at])) {
            page.cells[at] = code;
        }
    }

    fn move_down_or_back(&mut self, down: bool, to_first_column: bool) {
        let at = self.environment.dcp;
        let page = self.page();
        let at = if down { page.below(at) } else { at };
        self.environment.dcp = if to_first_column { page.row_around(at).start } else { at };
    }

    fn tab(&mut self) {
        if self.on(Opt::HtDisplayHost) {
            self.store_in_place(HT);
        }
        let environment = &mut *self.environment;
        let (page, at) = (&environment.pages[environment.dcp_page], environment.dcp);
        environment.dcp =
            if page.forms { page.next_field_start(at).unwrap_or(0) } else { environment.tab_from(page, at) };
    }

    fn home(&mut self) {
        self.environment.dcp = self.page().host_home();
    }

    fn clear(&mut self) {
        self.page().fill(BLANK);
        self.home();
    }
}

/// The sequences of two bytes that edit at the DCP.
fn edit_named(name: u8) -> Option<Edit> {
    Some(match name {
        b'C' => Edit::Right,
        b'!' => Edit::InsertBlank(Reach::Row),
        b'@' => Edit::InsertBlank(Reach::Page),
        b'%' => Edit::Delete(Reach::Row),
        b'P' => Edit::Delete(Reach::Page),
        b'K' => Edit::ClearToEnd(Reach::Row),
        b'J' => Edit::ClearToEnd(Reach::Page),
        b'L' => Edit::InsertRow,
        b'M' => Edit::DeleteRow,
        b'>' => Edit::MoveRowUp,
        b'<' => Edit::MoveRowDown,
        b'S' => Edit::RollUp,
        b'T' => Edit::RollDown,
        b'N' => Edit::Reverse(true),
        b'O' => Edit::Reverse(false),
        b'W' => Edit::EnterForms,
        b'X' => Edit::LeaveForms,
        b'D' => Edit::SetMobileHome,
        b'.' => Edit::ToggleTabStop,
        b'#' => Edit::ClearTabStops,
        b'E' => Edit::SearchOn,
        b'Y' => Edit::Capitals(true),
        b'Z' => Edit::Capitals(false),
        _ => return None,
    })
}
