//! One of the three terminals in a BTE: its pages, its two pointers and its state (BTE manual, section 12).

use std::collections::VecDeque;

use super::commands::Command;
use super::options::{ConfigError, Opt, Options, Scratchpad, Value, error_text};
use super::page::{Page, Reach};
use super::search::Search;
use super::window::Window;
use crate::context::Context;
use crate::stations::{Fault, Offer};

/// Shown, and sent if the host asked, when a configuration has been taken.
pub(super) const CONFIGURED: &str = "******";
pub(super) const VERSION: &str = "BTE 2.0";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum State {
    Local,
    Receive,
    Transmit,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Pointer {
    Cursor,
    /// The data comm pointer, where the host writes.
    Dcp,
}

/// A message in the second status row.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Notice {
    BufferOverflow,
    KeystrokeLost,
    PrinterError,
    ReceiveError,
    MessageLost,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Insertion {
    pub(super) reach: Reach,
    /// The blank that entering the mode opened, until a character fills it.
    pub(super) gap: Option<usize>,
}

/// What the status rows tell of the line, until Local is pressed.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Indicators {
    pub(super) notice: Option<Notice>,
    /// A message has been refused.
    pub(super) enquiry: bool,
    /// A message has been taken.
    pub(super) written: bool,
    /// Where the last message ended, if that was not on the cursor's page.
    pub(super) unseen_page: Option<usize>,
}

/// Messages on their way out and in. They outlast a restart, so that none is lost.
#[derive(Debug, Default)]
pub(super) struct Traffic {
    /// Not yet acknowledged. There is a second only when a point-to-point line has made the first wait.
    pub(super) outgoing: VecDeque<Vec<u8>>,
    /// The first of them has been put on the line.
    pub(super) sending: bool,
    /// Refused on a link that cannot ask the host to repeat them.
    pub(super) held: VecDeque<Vec<u8>>,
    pub(super) arriving: bool,
}

pub(super) struct Environment {
    /// From 0.
    pub(super) index: usize,
    pub(super) options: Options,
    pub(super) scratchpad: Scratchpad,
    pub(super) large_key_buffer: Vec<u8>,
    pub(super) pages: Vec<Page>,
    pub(super) cursor_page: usize,
    pub(super) dcp_page: usize,
    pub(super) dcp: usize,
    pub(super) mobile_home: usize,
    pub(super) window: Window,
    pub(super) search: Search,
    pub(super) insertion: Option<Insertion>,
    pub(super) capitals: bool,
    /// The state whenever nothing waits to be sent: Receive, or else Local.
    pub(super) listening: bool,
    pub(super) traffic: Traffic,
    pub(super) keyboard_locked: bool,
    pub(super) keyboard_queue: VecDeque<Command>,
    pub(super) indicators: Indicators,
    pub(super) application_status: Vec<u8>,
    /// A bit for each kind of `Fault` that there has been.
    fault_bits: u8,
}

impl Environment {
    pub(super) fn new(index: usize, options: Options) -> Self {
        let mut environment = Self {
            index,
            scratchpad: Scratchpad::of(&options, index),
            large_key_buffer: Vec::new(),
            pages: blank_pages(&options),
            cursor_page: 0,
            dcp_page: 0,
            dcp: 0,
            mobile_home: 0,
            window: Window::full(&options),
            search: Search::default(),
            insertion: None,
            capitals: false,
            listening: false,
            traffic: Traffic::default(),
            keyboard_locked: false,
            keyboard_queue: VecDeque::new(),
            indicators: Indicators::default(),
            application_status: Vec::new(),
            fault_bits: 0,
            options,
        };
        environment.fit_programs();
        environment
    }

    pub(super) fn restart(&mut self) {
        let traffic = std::mem::take(&mut self.traffic);
        *self = Self { traffic, ..Self::new(self.index, self.options.clone()) };
    }

    /// Takes a new configuration. Returns whether a change of size has emptied the pages.
    pub(super) fn adopt(&mut self, options: Options) -> bool {
        if options.is_copy_of(&self.options) {
            return false;
        }
        let resized = !options.has_same_sizes(&self.options);
        let old = std::mem::replace(&mut self.options, options);
        for opt in Opt::all().filter(|&opt| old.get(opt) != self.options.get(opt)) {
            self.scratchpad.mirror(opt, &self.options, self.index);
        }
        if resized {
            self.pages = blank_pages(&self.options);
            self.go_to_first_page();
        }
        self.fit_programs();
        resized
    }

    /// What follows a reconfiguration, whether or not anything changed.
    pub(super) fn show_outcome(&mut self, errors: &[ConfigError]) {
        self.scratchpad = Scratchpad::of(&self.options, self.index);
        self.go_to_first_page();
        let text = if errors.is_empty() { CONFIGURED.to_owned() } else { error_text(errors) };
        self.pages[0].forms = false;
        if self.shows_error() {
            self.pages[0].clear_to_end(0, Reach::Row);
        }
        self.pages[0].write_at_home(text.bytes());
    }

    pub(super) fn shows_error(&self) -> bool {
        self.pages[0].cells.starts_with(ConfigError::HEADING.as_bytes())
    }

    fn go_to_first_page(&mut self) {
        (self.cursor_page, self.dcp_page, self.dcp, self.mobile_home) = (0, 0, 0, 0);
        self.pages[0].cursor = 0;
        (self.insertion, self.indicators.unseen_page) = (None, None);
        self.window.go_to_origin();
    }

    /// For a change that needs no check and no reconfiguration.
    pub(super) fn set_option(&mut self, opt: Opt, value: Value) {
        self.options.set(opt, value);
        self.scratchpad.mirror(opt, &self.options, self.index);
    }

    pub(super) fn is_enabled(&self) -> bool {
        self.options.is_enabled(self.index)
    }

    pub(super) fn state(&self) -> State {
        match (self.traffic.outgoing.is_empty(), self.listening) {
            (false, _) => State::Transmit,
            (true, true) => State::Receive,
            (true, false) => State::Local,
        }
    }

    pub(super) fn accepts(&self, offer: Offer) -> bool {
        match self.state() {
            State::Receive => true,
            State::Local => offer == Offer::FastSelect && self.options.on(Opt::FastSelect),
            State::Transmit => offer == Offer::Bid && self.traffic.outgoing.len() == 1,
        }
    }

    pub(super) fn refuse(&mut self, cx: &mut Context) {
        self.indicators.enquiry = true;
        if self.options.on(Opt::BeepOnNak) {
            self.ring(cx);
        }
    }

    /// Enters Transmit. What does not fit the buffer is lost.
    pub(super) fn transmit(&mut self, mut text: Vec<u8>) {
        text.truncate(self.fit_to(Opt::DatacommBuffer, text.len()));
        self.traffic.outgoing.push_back(text);
    }

    /// How much of `length` fits a buffer. If not all, the status row says so.
    pub(super) fn fit_to(&mut self, buffer: Opt, length: usize) -> usize {
        if length > self.options.number(buffer) {
            self.notify(Notice::BufferOverflow);
        }
        length.min(self.options.number(buffer))
    }

    /// The host has the first outgoing message, which is returned.
    pub(super) fn finish_sending(&mut self) -> Option<Vec<u8>> {
        let text = self.traffic.outgoing.pop_front()?;
        self.traffic.sending = false;
        self.listening = true;
        Some(text)
    }

    pub(super) fn notify(&mut self, notice: Notice) {
        self.indicators.notice = Some(notice);
    }

    pub(super) fn log_fault(&mut self, fault: Fault) {
        self.fault_bits |= 1 << fault as u8;
        match fault {
            Fault::Damaged => self.notify(Notice::ReceiveError),
            Fault::Gap => self.notify(Notice::MessageLost),
            Fault::Aborted => {}
        }
    }

    pub(super) fn error_log(&self) -> [u8; 10] {
        let mut log = [b'0'; 10];
        log[1] |= self.fault_bits;
        log
    }

    pub(super) fn ring(&self, cx: &mut Context) {
        if self.options.on(Opt::Alarm) {
            cx.bell();
        }
    }

    /// Rings if `at`, which a pointer is leaving, is the alarm's cell.
    pub(super) fn ring_on_leaving(&self, at: usize, cx: &mut Context) {
        let (row, column) = self.page().row_and_column(at);
        if (row + 1, column + 1)
            == (self.options.number(Opt::AlarmRow), self.options.number(Opt::AlarmColumn))
        {
            self.ring(cx);
        }
    }

    /// The cursor's page.
    pub(super) fn page(&self) -> &Page {
        &self.pages[self.cursor_page]
    }

    pub(super) fn page_mut(&mut self) -> &mut Page {
        &mut self.pages[self.cursor_page]
    }

    /// The pointer's page, and its place there.
    pub(super) fn locate(&self, pointer: Pointer) -> (usize, usize) {
        match pointer {
            Pointer::Cursor => (self.cursor_page, self.page().cursor),
            Pointer::Dcp => (self.dcp_page, self.dcp),
        }
    }

    pub(super) fn move_pointer(&mut self, pointer: Pointer, to: usize) {
        match pointer {
            Pointer::Cursor => self.page_mut().cursor = to,
            Pointer::Dcp => self.dcp = to,
        }
    }

    pub(super) fn pointers_share_a_page(&self) -> bool {
        self.cursor_page == self.dcp_page
    }

    pub(super) fn bring_dcp_to_cursor(&mut self) {
        (self.dcp_page, self.dcp) = self.locate(Pointer::Cursor);
    }

    pub(super) fn bring_cursor_to_dcp(&mut self) {
        if !self.pointers_share_a_page() {
            self.turn_to(self.dcp_page);
        }
        self.move_pointer(Pointer::Cursor, self.dcp);
        self.follow_cursor();
    }
}

fn blank_pages(options: &Options) -> Vec<Page> {
    vec![Page::new(options.number(Opt::PageLines), options.columns()); options.number(Opt::Pages)]
}
