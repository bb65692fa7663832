//! The auxiliary port ("Media Copy").

use super::areas::areas;
use super::ascii::{self, ESC, XOFF, XON};
use super::cell::{Cell, Class};
use super::fault::{Fault, Outcome};
use super::parser::{Arg, Args};
use super::send::Piece;
use super::{Origin, Pt200, guesses};
use crate::context::Context;
use crate::print_job::PrintSource;

const END_OF_COPY: &[u8] = b"\x1b[4i";
const LINE_END: &[u8] = b"\r\n";

/// The host's bytes are going to the printer.
#[derive(Clone, Copy)]
pub(super) struct MediaCopy {
    /// They reach the screen as well.
    shown: bool,
    /// So much of `END_OF_COPY` has come, and is held back.
    matched: usize,
}

impl Pt200 {
    pub(super) fn media_copy(&mut self, args: &Args, origin: Origin, cx: &mut Context) -> Outcome {
        let page = match args.list() {
            [Arg::Omitted | Arg::Plain(0)] => self.printed_lines(),
            [Arg::Prime(0)] => self.printed_areas(),
            [Arg::Prime(1)] => self.memory.whole().iter().map(printed).collect(),
            [Arg::Prime(2)] => self.dump(),
            [Arg::Plain(4)] => {
                self.stop_media_copy(cx);
                return Ok(());
            }
            &[mode @ (Arg::Plain(5) | Arg::Prime(3))] => {
                self.media_copy = Some(MediaCopy { shown: mode == Arg::Prime(3), matched: 0 });
                cx.set_print_mode(true);
                return Ok(());
            }
            _ => return Err(Fault::Invalid),
        };
        cx.print_screen(
            &page,
            if origin == Origin::Host { self.host_source() } else { PrintSource::Operator },
        );
        Ok(())
    }

    pub(super) fn stop_media_copy(&mut self, cx: &mut Context) {
        if self.media_copy.take().is_some() {
            cx.set_print_mode(false);
        }
    }

    /// Takes host bytes from the front of `bytes` during a copy, and returns how many.
    pub(super) fn copy_to_printer(&mut self, bytes: &[u8], cx: &mut Context) -> usize {
        let (source, data_bits) = (self.host_source(), self.setup.data_bits());
        let Some(copy) = &mut self.media_copy else { return 0 };
        let (byte, shown) = (bytes[0] & data_bits, copy.shown);
        match byte {
            // Flow control is for the terminal, and may fall inside the closing sequence.
            XON | XOFF if shown => {}
            XON => cx.release_output(),
            XOFF => self.suspend_sending(cx),
            _ if byte == END_OF_COPY[copy.matched] => {
                copy.matched += 1;
                if copy.matched == END_OF_COPY.len() {
                    self.stop_media_copy(cx);
                }
            }
            _ => {
                cx.print(&END_OF_COPY[..copy.matched], source);
                copy.matched = usize::from(byte == ESC);
                if byte != ESC {
                    cx.print(&[byte], source);
                }
            }
        }
        if shown { self.interpret(&bytes[..1], cx) } else { 1 }
    }

    fn host_source(&self) -> PrintSource {
        PrintSource::Host { columns: self.memory.cols() }
    }

    fn printed_lines(&self) -> Vec<u8> {
        let mut page = Vec::new();
        for line in self.memory.whole().chunks(self.memory.cols()) {
            let length = line.iter().rposition(|cell| printed(cell) != b' ').map_or(0, |last| last + 1);
            page.extend(line[..length].iter().map(printed));
            page.extend(LINE_END);
        }
        page
    }

    fn printed_areas(&self) -> Vec<u8> {
        // DSC mode's fields run round the usable rows only.
        let cells = if self.dsc.is_some() { self.memory.to_vec() } else { self.memory.whole() };
        let pieces = if self.is_asserted() {
            self.chosen_areas(&cells, &(0..cells.len()))
        } else {
            areas(&cells)
                .map(|area| Piece::Data {
                    start: area.start,
                    cells: self.data_of(cells[area].iter().copied()),
                })
                .collect()
        };
        let mut page = Vec::new();
        for piece in pieces {
            if let Piece::Data { cells, .. } = piece {
                page.extend(cells.iter().map(printed));
                page.extend(LINE_END);
            }
        }
        page
    }
}

/// A cell's code, unless a printer would take that for a control.
fn printed(cell: &Cell) -> u8 {
    match (cell.code(), cell.class()) {
        (guesses::DUP, Class::Text) => b'*',
        (code, _) if ascii::is_printing(code & !ascii::HIGH_BIT) || code == u8::MAX => code,
        _ => b' ',
    }
}
