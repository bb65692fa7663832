//! Printing (9.5.8).

use guise_screen::Attrs;

use super::ascii::{CR, CSI, ESC, FF, LF};
use super::grid::Line;
use super::modes::Modes;
use super::{Dec, Level};
use crate::context::{Context, Feed};
use crate::print_job::{PrintSource, printable};
use crate::{Effect, PrinterState};

#[derive(Default)]
pub(super) struct Printer {
    pub(super) auto_print: bool,
    /// Present in printer controller mode: the bytes held back because they may start the sequence that ends it.
    controller: Option<Vec<u8>>,
}

impl Printer {
    pub(super) fn is_controller_on(&self) -> bool {
        self.controller.is_some()
    }
}

/// The host chooses a printer. Our caller learns of it later, and the bytes that follow cannot wait for that.
pub(super) fn select(number: usize, cx: &mut Context) {
    if cx.feed == Feed::Replay {
        return;
    }
    cx.end_print_job();
    cx.emit(Effect::SelectPrinter(number));
    cx.printer = match (number, cx.printer) {
        (0, _) => PrinterState::Absent,
        (_, PrinterState::Absent) => PrinterState::Ready,
        (_, state) => state,
    };
}

impl Dec {
    /// MC. Tells whether the function is known.
    pub(super) fn media_copy(&mut self, function: usize, cx: &mut Context) -> bool {
        match function {
            0 => self.print_screen(self.host_print_source(), cx),
            4 => {}
            5 => self.set_printer_controller(true, cx),
            _ => return false,
        }
        true
    }

    pub(super) fn dec_media_copy(&mut self, function: usize, cx: &mut Context) -> bool {
        match function {
            1 => self.print_cursor_row(cx),
            4 => self.set_auto_print(false, cx),
            5 => self.set_auto_print(true, cx),
            _ => return false,
        }
        true
    }

    pub(super) fn host_print_source(&self) -> PrintSource {
        PrintSource::Host { columns: self.page.grid.cols() }
    }

    pub(super) fn print_screen(&self, source: PrintSource, cx: &mut Context) {
        // With no printer to push back on the host, a flood of requests would be work for nothing.
        if cx.printer == PrinterState::Absent {
            return;
        }
        let main = self.main();
        let whole = self.modes.contains(Modes::PRINT_WHOLE_SCREEN);
        let mut out = Vec::new();
        for row in if whole { 0..main.grid.rows() } else { main.region() } {
            self.push_row_text(main.grid.line(row), printable, &mut out);
            out.extend([CR, LF]);
        }
        if self.modes.contains(Modes::PRINT_FORM_FEED) {
            out.push(FF);
        }
        cx.print_screen(&out, source);
    }

    pub(super) fn print_cursor_row(&self, cx: &mut Context) {
        self.print_row_ending_in(LF, cx);
    }

    /// The cursor is about to leave its row because of `control`.
    #[inline]
    pub(super) fn leave_row(&self, control: u8, cx: &mut Context) {
        if self.printer.auto_print && !self.status.is_active() {
            self.print_row_ending_in(control, cx);
        }
        if cx.wants_left_rows() && !self.status.is_active() {
            cx.row_left(self.shown_cells(self.page.grid.line(self.page.row())));
        }
    }

    fn print_row_ending_in(&self, control: u8, cx: &mut Context) {
        let mut out = Vec::new();
        self.push_row_text(self.page.grid.line(self.page.row()), printable, &mut out);
        out.extend([CR, control]);
        cx.print(&out, self.host_print_source());
    }

    /// Appends a row without its trailing blanks: in UTF-8 if that is the encoding, else through `encode`.
    pub(super) fn push_row_text(&self, line: &Line, encode: impl Fn(char) -> u8, out: &mut Vec<u8>) {
        let mut end = out.len();
        for cell in self.shown_cells(line).filter(|cell| !cell.style.attrs.contains(Attrs::WIDE_TAIL)) {
            if self.setup.utf8 {
                out.extend(cell.ch.encode_utf8(&mut [0; 4]).bytes());
            } else {
                out.push(encode(cell.ch));
            }
            if cell.ch != ' ' {
                end = out.len();
            }
        }
        out.truncate(end);
    }

    pub(super) fn set_auto_print(&mut self, on: bool, cx: &mut Context) {
        self.printer.auto_print = on;
        cx.set_print_mode(on || self.printer.is_controller_on());
    }

    pub(super) fn set_printer_controller(&mut self, on: bool, cx: &mut Context) {
        if let Some(held) = std::mem::replace(&mut self.printer.controller, on.then(Vec::new)) {
            cx.print(&held, self.host_print_source());
        }
        self.interrupted = true;
        cx.set_print_mode(on || self.printer.auto_print);
    }

    /// Prints from the start of `bytes` in printer controller mode, and returns how many it took.
    pub(super) fn pass_to_printer(&mut self, bytes: &[u8], cx: &mut Context) -> usize {
        let endings: &[&[u8]] = match self.level {
            Level::Vt52 => &[b"\x1bX"],
            _ if self.reads_eight_bit_codes() => &[b"\x1b[4i", b"\x9b4i"],
            _ => &[b"\x1b[4i"],
        };
        let source = self.host_print_source();
        let held = self.printer.controller.get_or_insert_default();
        if held.is_empty() && !matches!(bytes[0], ESC | CSI) {
            let run = memchr::memchr2(ESC, CSI, bytes).unwrap_or(bytes.len());
            cx.print(&bytes[..run], source);
            return run;
        }
        held.push(bytes[0]);
        let is_start = |tail: &[u8]| endings.iter().any(|ending| ending.starts_with(tail));
        let misses = (0..held.len()).find(|&from| is_start(&held[from..])).unwrap_or(held.len());
        cx.print(&held[..misses], source);
        held.drain(..misses);
        if endings.contains(&held.as_slice()) {
            held.clear();
            self.set_printer_controller(false, cx);
        }
        1
    }
}
