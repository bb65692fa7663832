//! How each terminal is told to show the form and to print, and how its keys and transmissions are read.

mod ansi;
mod bte;
mod keys;
mod mtp;
mod pt200;
mod vt52;
mod wyse;

use crate::Station;
use crate::canvas::Canvas;
use crate::clerk::{Key, Printer};
use crate::form::Banner;
use crate::order::Entry;

/// Far more than the form's transmission. The rest of a longer one is dropped.
const MAX_BLOCK: usize = 1024;

/// What the form has to know of a terminal.
pub(crate) struct Traits {
    pub(crate) name: &'static str,
    pub(crate) banner: Banner,
    /// Keys have their names on the PC, by the built-in key map.
    pub(crate) send_key: &'static str,
    pub(crate) other_keys: &'static [(&'static str, &'static str)],
}

pub(crate) enum Input {
    Key(Key),
    /// The operator wants to send, and the host must fetch the form.
    Attention,
    /// A transmission, if it could be read.
    Block(Option<Box<Entry>>),
    Clear,
    Redraw,
    Printer(Printer),
}

impl Input {
    fn block<'a>(fields: impl IntoIterator<Item = &'a [u8]>) -> Self {
        Self::Block(Entry::from_fields(fields).map(Box::new))
    }
}

pub(crate) trait Dialect: Send {
    fn traits(&self) -> &Traits;

    fn read(&mut self, byte: u8) -> Option<Input>;

    /// Leaves the terminal ready for the operator, whatever state it was in.
    fn paint(&mut self, canvas: &Canvas, out: &mut Vec<u8>);

    /// It may use the screen, since `paint` follows.
    fn print(&self, lines: &[String], out: &mut Vec<u8>);

    /// Answers `Input::Attention`.
    fn fetch(&mut self, _out: &mut Vec<u8>) {}

    /// Where the terminal has a way to tell. Nothing waits for the answer.
    fn ask_about_printer(&self, _out: &mut Vec<u8>) {}
}

pub(crate) fn of(station: &Station) -> Option<Box<dyn Dialect>> {
    let ansi = |name, family| Box::new(ansi::Ansi::new(name, family, station.utf8));
    Some(match station.term.as_str() {
        "vt320" => ansi("DEC VT320", ansi::Family::Dec),
        "vt220" => ansi("DEC VT220", ansi::Family::Dec),
        "vt102" => ansi("DEC VT102", ansi::Family::Dec),
        "vt100" => ansi("DEC VT100", ansi::Family::Dec),
        "scoansi" => ansi("SCO console", ansi::Family::Sco),
        "ansi" => ansi("PC ANSI", ansi::Family::Bbs),
        "vt52" => Box::new(vt52::Vt52::default()),
        "wy100" => Box::new(wyse::Wyse::new(&wyse::NATIVE)),
        "regent40" => Box::new(wyse::Wyse::new(&wyse::REGENT)),
        "pt200" | "pt200w" => Box::new(pt200::Pt200::default()),
        "UNISYS-TD830-ASCII" => Box::new(bte::Bte::default()),
        // MTP has no type of its own, and no other personality goes by this one.
        "dumb" => Box::new(mtp::Mtp::default()),
        _ => return None,
    })
}

fn put(out: &mut Vec<u8>, text: impl AsRef<[u8]>) {
    out.extend(text.as_ref());
}

/// Prints with a terminal's commands to start and stop passing bytes to its printer.
fn print_through(start: &str, lines: &[String], stop: &str, out: &mut Vec<u8>) {
    put(out, format!("{start}{}\r\n{stop}", lines.join("\r\n")));
}

fn collect(block: &mut Vec<u8>, byte: u8) {
    if block.len() < MAX_BLOCK {
        block.push(byte);
    }
}

/// A row or column in one byte, where a space is the first.
fn coordinate(index: usize) -> u8 {
    b' ' + index as u8
}
