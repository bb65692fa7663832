//! Joins the clerk to a terminal's dialect.

use guise_text::ascii::BEL;

use crate::canvas::{COLS, ROWS};
use crate::clerk::Clerk;
use crate::dialect::{self, Dialect, Input};
use crate::form;

/// What a host is told of its terminal, as by Telnet or a login.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Station {
    pub term: String,
    pub rows: usize,
    pub cols: usize,
    pub utf8: bool,
}

/// It always takes input, and works out its answer only when that is collected. So neither side can block the
/// other, and nothing piles up while the terminal is not reading.
#[derive(Default)]
pub struct Host {
    station: Station,
    /// `None` for a terminal that it does not know, to which it says nothing.
    dialect: Option<Box<dyn Dialect>>,
    clerk: Clerk,
    owes_form: bool,
    owes_fetch: bool,
}

impl Host {
    /// Another terminal gets the form afresh, with the order as it stands.
    pub fn serve(&mut self, station: Station) {
        if station != self.station {
            self.station = station;
            self.start_over();
        }
    }

    /// The terminal has lost its screen and its modes.
    pub fn start_over(&mut self) {
        self.dialect = dialect::of(&self.station);
        (self.owes_form, self.owes_fetch) = (true, false);
    }

    pub fn receive(&mut self, bytes: &[u8]) {
        for &byte in bytes {
            if let Some(input) = self.dialect.as_mut().and_then(|dialect| dialect.read(byte)) {
                self.obey(input);
            }
        }
    }

    pub fn has_output(&self) -> bool {
        self.dialect.is_some() && (self.owes_form || self.owes_fetch)
    }

    pub fn take_output(&mut self) -> Vec<u8> {
        let mut out = Vec::new();
        let Some(dialect) = &mut self.dialect else { return out };
        if std::mem::take(&mut self.owes_form) {
            let receipts = std::mem::take(&mut self.clerk.receipts);
            receipts.iter().for_each(|receipt| dialect.print(receipt, &mut out));
            if std::mem::take(&mut self.clerk.wants_bell) {
                out.push(BEL);
            }
            let fits = self.station.rows >= ROWS && self.station.cols >= COLS;
            let canvas = if fits { form::draw(&self.clerk, dialect.traits()) } else { form::apology() };
            dialect.paint(&canvas, &mut out);
            if !receipts.is_empty() {
                dialect.ask_about_printer(&mut out);
            }
        }
        if std::mem::take(&mut self.owes_fetch) {
            dialect.fetch(&mut out);
        }
        out
    }

    fn obey(&mut self, input: Input) {
        match input {
            Input::Attention => return self.owes_fetch = true,
            Input::Key(key) => self.clerk.press(key),
            Input::Block(Some(entry)) => self.clerk.submit(*entry),
            Input::Block(None) => self.clerk.garbled(),
            Input::Clear => self.clerk.clear(),
            Input::Printer(state) => self.clerk.printer_is(state),
            Input::Redraw => self.start_over(),
        }
        self.owes_form = true;
    }
}
