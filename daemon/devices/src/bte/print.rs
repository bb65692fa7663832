//! Printing a page (BTE manual, section 13).

use super::codes::*;
use super::environment::{Environment, Notice, Pointer};
use super::options::{Opt, Options};
use crate::context::Context;
use crate::print_job::PrintSource;
use crate::{Effect, PrinterState};

/// The BTOS devices that `printer-selection` also offers, in its order.
const PORT_NAMES: [&str; 3] = ["[PTR]A", "[PTR]B", "[LPT]"];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Print {
    Unprotected,
    All,
    AllWithoutFormFeed,
}

impl Print {
    /// The same characters follow ESC and CTRL.
    pub(super) fn named_by(character: u8) -> Option<Self> {
        match character {
            b':' => Some(Self::Unprotected),
            b';' => Some(Self::All),
            b']' => Some(Self::AllWithoutFormFeed),
            _ => None,
        }
    }
}

impl Options {
    /// Which of the session's printers is chosen, from 1. The host can write the name, so it is never a path.
    pub(super) fn printer(&self) -> usize {
        if self.on(Opt::PrinterSelection) {
            return self.number(Opt::PrinterSelection);
        }
        let name = self.text(Opt::PrinterName).replace(' ', "");
        let port = PORT_NAMES.iter().position(|port| port.eq_ignore_ascii_case(&name));
        let number = || name.parse::<u8>().ok().filter(|&number| number > 0).map(usize::from);
        port.map(|index| index + 1).or_else(number).unwrap_or(1)
    }
}

pub(super) fn status_report(ready: bool) -> [u8; 4] {
    [ESC, b')', b'1', if ready { b'0' } else { b'1' }]
}

impl Environment {
    pub(super) fn can_print(&self, cx: &Context) -> bool {
        cx.printer == PrinterState::Ready && !cx.is_congested() && self.options.on(Opt::PrinterBuffer)
    }

    /// Returns what the host is to be told, if it wants to know.
    pub(super) fn report_printer_error(&mut self) -> Option<[u8; 4]> {
        self.notify(Notice::PrinterError);
        self.options.on(Opt::PrinterStatus).then(|| status_report(false))
    }

    /// Returns the same, if it fails.
    pub(super) fn print(&mut self, what: Print, pointer: Pointer, cx: &mut Context) -> Option<[u8; 4]> {
        if !self.can_print(cx) {
            return self.report_printer_error();
        }
        let mut output = self.printout(what, pointer);
        output.truncate(self.fit_to(Opt::PrinterBuffer, output.len()));
        match pointer {
            Pointer::Cursor => cx.print_screen(&output, PrintSource::Operator),
            Pointer::Dcp => cx.print(&output, PrintSource::Host { columns: self.options.columns() }),
        }
        if self.options.on(Opt::ClosePrinter) {
            cx.end_print_job();
        }
        None
    }

    fn printout(&self, what: Print, pointer: Pointer) -> Vec<u8> {
        let (index, at) = self.locate(pointer);
        let page = &self.pages[index];
        let mut cells = page.cells.clone();
        if what == Print::Unprotected && page.forms {
            cells.fill(BLANK);
            for field in page.fields() {
                cells[field.cells.clone()].copy_from_slice(&page.cells[field.cells]);
            }
        }
        let mut start = self.mobile_home;
        let end = if at > start.max(page.home()) { at } else { page.size() };
        let mut output = Vec::new();
        while start < end && output.len() <= self.options.number(Opt::PrinterBuffer) {
            let row_end = page.row_around(start).end.min(end);
            self.print_row(&cells[start..row_end], &mut output);
            start = row_end;
        }
        output.extend((what != Print::AllWithoutFormFeed).then_some(FF));
        output
    }

    fn print_row(&self, row: &[u8], output: &mut Vec<u8>) {
        let (language, map) = (self.options.language(), self.options.bytes(Opt::ControlMap));
        let translates = self.options.on(Opt::TranslateControls);
        let printed = |&code: &u8| match code {
            ..BLANK if !translates => map[usize::from(code)],
            NUL..=ACK | BS | HT | SO..=DLE | DC4..=SUB | FS..=US => BLANK,
            ..=BLANK | DEL => code,
            _ => language.latin1(code),
        };
        let start = output.len();
        if let Some(length) = memchr::memchr(CR, row) {
            output.extend(row[..=length].iter().map(printed));
            // Mapped to something else, it still ends its row.
            if output.last() == Some(&CR) {
                return output.push(LF);
            }
        } else {
            output.extend(row.iter().map(printed));
        }
        let blanks = output[start..].iter().rev().take_while(|&&byte| byte == BLANK).count();
        // A row that feeds its own line keeps its blanks, and gets no new line after them.
        if !self.options.on(Opt::ExtendLine) && (blanks == 0 || !row.contains(&LF)) {
            output.truncate(output.len() - blanks);
            output.extend([CR, LF]);
        }
    }
}

/// The printer that the session has been asked for.
#[derive(Debug, Default)]
pub(super) struct PrinterChoice(Option<usize>);

impl PrinterChoice {
    pub(super) fn follow(&mut self, options: &Options, cx: &mut Context) {
        let wanted = options.printer();
        if self.0.replace(wanted) != Some(wanted) {
            cx.emit(Effect::SelectPrinter(wanted));
        }
    }
}
