//! Transparent print, which only the ADDS firmware can start (its application note, "Aux/transparent print mode").

use super::Wyse;
use super::ascii::{DC1, DC3, DC4, ESC};
use super::display::COLS;
use crate::context::Context;
use crate::print_job::PrintSource;
use crate::{Effect, PrinterState};

const SOURCE: PrintSource = PrintSource::Host { columns: COLS };

#[derive(Default)]
pub(super) struct TransparentPrint {
    /// The last byte was an ESC, which is printed unless a `4` follows.
    after_escape: bool,
    /// We have said XOFF, and owe the host an XON.
    host_stopped: bool,
}

impl TransparentPrint {
    /// Prints from the start of `bytes`, which is not empty. Returns how many it took, and whether they end
    /// the mode.
    pub(super) fn print(&mut self, bytes: &[u8], cx: &mut Context) -> (usize, bool) {
        if std::mem::take(&mut self.after_escape) {
            if bytes[0] == b'4' {
                return (1, true);
            }
            cx.print(&[ESC], SOURCE);
        }
        let Some(length) = memchr::memchr2(ESC, DC4, bytes) else {
            cx.print(bytes, SOURCE);
            return (bytes.len(), false);
        };
        cx.print(&bytes[..length], SOURCE);
        self.after_escape = bytes[length] == ESC;
        (length + 1, bytes[length] == DC4)
    }

    pub(super) fn follow_printer(&mut self, cx: &mut Context) {
        self.stop_host(cx.printer == PrinterState::NotReady, cx);
    }

    fn stop_host(&mut self, stop: bool, cx: &mut Context) {
        if std::mem::replace(&mut self.host_stopped, stop) != stop {
            cx.emit(Effect::SendUrgent(if stop { DC3 } else { DC1 }));
        }
    }
}

impl Wyse {
    pub(super) fn start_transparent_print(&mut self, cx: &mut Context) {
        cx.set_print_mode(true);
        self.transparent_print.insert(TransparentPrint::default()).follow_printer(cx);
    }

    pub(super) fn end_transparent_print(&mut self, cx: &mut Context) {
        if let Some(mut print) = self.transparent_print.take() {
            // The host must not be left waiting for a printer that it no longer writes to.
            print.stop_host(false, cx);
            cx.set_print_mode(false);
        }
    }
}
