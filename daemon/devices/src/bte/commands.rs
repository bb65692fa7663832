//! What the operator's keys do in an environment (BTE manual, sections 3, 8 and 12).

use super::codes::{BLANK, CR, ESC, ETX, HT, is_delimiter};
use super::editing::Edit;
use super::environment::{Environment, Indicators, Insertion, Notice, Pointer, State, VERSION};
use super::options::Opt;
use super::page::{Field, Reach};
use super::print::Print;
use crate::context::Context;

const ALIGNMENT_PATTERN: u8 = b'E';

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Command {
    Type(u8),
    /// A code entered by `CTRL H`.
    Translated(u8),
    Edit(Edit),
    Home,
    RowStart,
    RowEnd,
    Backspace,
    Return {
        may_store: bool,
    },
    Tab,
    BackTab,
    Next,
    Mark {
        shifted: bool,
    },
    /// The cursor to the DCP.
    Align,
    Clear,
    ClearToEnd(Reach),
    InsertRowBelow,
    ToggleInsert(Reach),
    ToggleCapitals,
    EnableForms,
    DisableForms,
    TurnPage {
        forward: bool,
    },
    /// To a neighbouring page, or vertical tab stop.
    Advance {
        forward: bool,
    },
    Scroll(isize),
    ScrollSideways {
        to_last_columns: bool,
    },
    ShowVersion,
    ShowAlignment,
    Print(Print),
    Receive,
    Transmit(Reach),
    Specify,
    SendDigits {
        digits: [u8; 2],
        with_cursor: bool,
    },
    Nothing,
}

impl Command {
    fn uses_line(self) -> bool {
        matches!(self, Self::Receive | Self::Transmit(_) | Self::Specify | Self::SendDigits { .. })
    }
}

impl Environment {
    fn is_on_line(&self) -> bool {
        self.traffic.arriving || self.state() == State::Transmit
    }

    /// Keys cannot act now.
    pub(super) fn holds_keys(&self) -> bool {
        self.keyboard_locked || (self.is_on_line() && self.pointers_share_a_page())
    }

    /// Keeps a key that cannot act now, if there is a keyboard queue.
    pub(super) fn hold_key(&mut self, command: Command) {
        if !self.options.on(Opt::KeyboardLockout) {
            return;
        }
        if self.keyboard_queue.len() < self.options.number(Opt::KeyboardQueue) {
            self.keyboard_queue.push_back(command);
        } else {
            self.notify(Notice::KeystrokeLost);
        }
    }

    pub(super) fn go_local(&mut self) {
        self.traffic.outgoing.clear();
        self.keyboard_queue.clear();
        (self.traffic.sending, self.listening, self.keyboard_locked) = (false, false, false);
        self.indicators = Indicators::default();
    }

    /// The operator is working on the page where the host would write.
    pub(super) fn leave_receive(&mut self) {
        if self.pointers_share_a_page() && !self.traffic.arriving {
            self.listening = false;
        }
    }

    /// What any key does first, whatever it goes on to do.
    pub(super) fn prepare_for(&mut self, command: Command) {
        let only_looks = match command {
            Command::TurnPage { .. } | Command::Scroll(_) | Command::ScrollSideways { .. } => true,
            Command::Advance { .. } => !self.options.on(Opt::VtPageAdvance),
            _ => false,
        };
        if !only_looks && !command.uses_line() {
            self.leave_receive();
        }
        self.search.running &= matches!(command, Command::Type(_));
    }

    pub(super) fn perform(&mut self, command: Command, cx: &mut Context) {
        let (page, at) = (self.page(), self.page().cursor);
        let row = page.row_around(at);
        match command {
            Command::Type(code) => self.type_character(code, cx),
            Command::Translated(code) => {
                if self.type_code(code, cx) {
                    self.insertion = None;
                }
            }
            Command::Edit(edit) => self.edit(edit, Pointer::Cursor),
            Command::Home => self.move_cursor(page.home()),
            Command::RowStart => self.move_cursor(row.start),
            Command::RowEnd => {
                let length = page.cells[row.clone()]
                    .iter()
                    .rposition(|&code| code != BLANK)
                    .map_or(0, |last| last + 1);
                self.move_cursor((row.start + length).min(row.end - 1));
            }
            Command::Backspace => {
                self.edit(Edit::Left, Pointer::Cursor);
                if let Some(Insertion { reach, .. }) = self.insertion {
                    self.edit(Edit::Delete(reach), Pointer::Cursor);
                }
            }
            Command::Return { may_store } => {
                let to = if self.options.on(Opt::ReturnKeepsRow) { row.start } else { page.below(row.start) };
                if may_store && self.options.on(Opt::CrDisplayKeyboard) {
                    self.place(CR);
                }
                self.move_cursor(to);
            }
            Command::Next if self.search.on => {
                let stop = self.search.go_on(&self.pages[self.cursor_page]);
                self.move_cursor(stop);
            }
            Command::Tab | Command::Next => self.tab(),
            Command::BackTab if page.forms => {
                self.move_cursor(page.previous_field(at).map_or(0, |field| field.entry()))
            }
            Command::BackTab => self.move_cursor(self.back_tab_from(page, at)),
            Command::Mark { shifted } => self.mark(shifted, cx),
            Command::Align => self.bring_cursor_to_dcp(),
            Command::Clear => self.clear(),
            Command::ClearToEnd(reach) => self.clear_to_end(reach),
            Command::InsertRowBelow if page.forms => {}
            Command::InsertRowBelow => {
                // The last row has none below it, so it is the one that is blanked.
                let below = row.end.min(page.size() - 1);
                let start = self.page_mut().insert_row(below);
                self.move_cursor(start);
            }
            Command::ToggleInsert(reach) => self.toggle_insert(reach),
            Command::ToggleCapitals => self.capitals = !self.capitals,
            Command::EnableForms if !page.forms => self.enable_forms(),
            Command::DisableForms if page.forms => self.edit(Edit::LeaveForms, Pointer::Cursor),
            Command::EnableForms | Command::DisableForms | Command::Nothing => {}
            Command::Advance { forward } if self.options.on(Opt::VtPageAdvance) => {
                self.edit(
                    if forward { Edit::NextVerticalTab } else { Edit::PreviousVerticalTab },
                    Pointer::Cursor,
                );
            }
            Command::TurnPage { forward } | Command::Advance { forward } => {
                let pages = self.pages.len();
                self.turn_to((self.cursor_page + if forward { 1 } else { pages - 1 }) % pages);
            }
            Command::Scroll(rows) => self.scroll(rows),
            Command::ScrollSideways { to_last_columns } => self.scroll_sideways(to_last_columns),
            Command::ShowVersion => self.show_alone(VERSION.bytes()),
            Command::ShowAlignment => self.show_alone(std::iter::repeat(ALIGNMENT_PATTERN)),
            Command::Print(what) => {
                if let Some(failure) = self.print(what, Pointer::Cursor, cx).filter(|_| !self.is_on_line()) {
                    self.transmit(failure.to_vec());
                }
            }
            _ if self.is_on_line() => {}
            Command::Receive if self.listening => {}
            Command::Receive => {
                (self.listening, self.indicators.enquiry) = (true, false);
                self.bring_dcp_to_cursor();
            }
            Command::Transmit(reach) => {
                self.bring_dcp_to_cursor();
                let reach = if self.options.on(Opt::LineTransmit) { Reach::Row } else { reach };
                self.transmit_and_lock(self.keyboard_transmission(reach));
            }
            Command::Specify => self.transmit_and_lock(self.cursor_report()),
            Command::SendDigits { digits, with_cursor } => {
                let cursor = if with_cursor { self.cursor_report() } else { Vec::new() };
                self.transmit_and_lock([&[ESC], &digits[..], &cursor].concat());
            }
        }
    }

    /// Replaces all that the cursor's page holds.
    pub(super) fn show_alone(&mut self, text: impl IntoIterator<Item = u8>) {
        let page = self.page_mut();
        page.wipe();
        page.write_at_home(text);
        page.cursor = 0;
    }

    fn move_cursor(&mut self, to: usize) {
        self.move_pointer(Pointer::Cursor, to);
    }

    /// In a form, the unprotected field that the cursor is in.
    fn field(&self) -> Option<Field> {
        let page = self.page();
        if page.forms { page.field_at(page.cursor) } else { None }
    }

    fn transmit_and_lock(&mut self, text: Vec<u8>) {
        self.transmit(text);
        self.keyboard_locked = self.options.on(Opt::KeyboardLockout);
    }

    pub(super) fn types_capitals(&self) -> bool {
        self.capitals || self.options.on(Opt::LowercaseLockout)
    }

    fn type_character(&mut self, code: u8, cx: &mut Context) {
        let code = if self.types_capitals() { self.options.language().capital(code) } else { code };
        let page = &mut self.pages[self.cursor_page];
        self.search.running = self.search.is_at_character(page);
        if !self.search.running {
            self.type_code(code, cx);
        } else if !(page.forms && is_delimiter(code)) {
            // What a search has found can be replaced even in protected text.
            page.cells[page.cursor] = code;
            page.cursor = self.search.go_on_after_typing(page);
        }
    }

    /// Stores a code and moves on. Returns whether it was taken.
    fn type_code(&mut self, code: u8, cx: &mut Context) -> bool {
        if !self.place(code) {
            return false;
        }
        let (page, at) = (self.page(), self.page().cursor);
        match self.field() {
            Some(field) if field.right_justified => {}
            Some(field) if at + 1 == field.cells.end && self.options.on(Opt::AutoAdvance) => {
                self.enter_next_field()
            }
            _ if at + 1 == page.size() && !self.options.on(Opt::CursorWrap) => {}
            _ => self.move_cursor(page.right_of(at)),
        }
        if self.page().cursor != at {
            self.ring_on_leaving(at, cx);
        }
        true
    }

    /// Stores a code at the cursor, if text can go there. Returns whether it can.
    fn place(&mut self, code: u8) -> bool {
        let field = self.field();
        let page = &mut self.pages[self.cursor_page];
        let at = page.cursor;
        if page.forms && (is_delimiter(code) || !field.as_ref().is_some_and(|field| field.takes_text_at(at)))
        {
            return false;
        }
        if let Some(field) = field.filter(|field| field.right_justified) {
            page.close_gap(field.cells, 1);
        } else if let Some(Insertion { reach, gap }) = &mut self.insertion
            && !(gap.take() == Some(at) && page.cells[at] == BLANK)
        {
            page.insert_blank(at, *reach);
        }
        page.cells[at] = code;
        true
    }

    fn toggle_insert(&mut self, reach: Reach) {
        let at = self.page().cursor;
        let is_possible =
            self.field().map_or(!self.page().forms, |field| !field.right_justified || at != field.entry());
        if self.insertion.take().is_none() && is_possible {
            self.page_mut().insert_blank(at, reach);
            self.insertion = Some(Insertion { reach, gap: Some(at) });
        }
    }

    fn tab(&mut self) {
        if self.options.on(Opt::HtDisplayKeyboard) && self.field().is_none_or(|field| !field.right_justified)
        {
            self.place(HT);
        }
        match self.page() {
            page if page.forms => self.enter_next_field(),
            page => self.move_cursor(self.tab_from(page, page.cursor)),
        }
    }

    fn enter_next_field(&mut self) {
        let page = self.page();
        self.move_cursor(page.next_field(page.cursor).map_or(0, |field| field.entry()));
        self.mark_right_justified_field();
    }

    fn enable_forms(&mut self) {
        self.edit(Edit::EnterForms, Pointer::Cursor);
        self.mark_right_justified_field();
    }

    /// An HT at the left of the field that has just been entered keeps it out of a transmission until it is typed in.
    fn mark_right_justified_field(&mut self) {
        if let Some(field) = self.field().filter(|field| field.right_justified)
            && self.options.on(Opt::HtDisplayKeyboard)
        {
            self.page_mut().cells[field.cells.start] = HT;
        }
    }

    fn mark(&mut self, shifted: bool, cx: &mut Context) {
        if (shifted && self.page().forms) || !self.place(ETX) {
            return self.ring(cx);
        }
        let page = self.page();
        let in_own_row = page.row_around(page.cursor).start + self.mobile_home % page.columns;
        self.move_cursor(if self.options.on(Opt::LineTransmit) { in_own_row } else { self.mobile_home });
    }

    fn clear(&mut self) {
        let clears_all = self.options.on(Opt::ClearsAll);
        let page = self.page_mut();
        page.forms &= !clears_all;
        page.fill(BLANK);
        page.cursor = page.home();
    }

    /// A right-justified field is cleared whole, and only from its entry cell.
    fn clear_to_end(&mut self, reach: Reach) {
        let at = self.page().cursor;
        let from = match self.field().filter(|field| field.right_justified) {
            Some(field) if at == field.entry() => field.cells.start,
            Some(_) => return,
            None => at,
        };
        self.page_mut().clear_to_end(from, reach);
    }
}
