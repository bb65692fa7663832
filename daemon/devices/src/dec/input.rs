//! The parser: from bytes to characters, controls, sequences and strings (9.2).

use super::ascii::{BEL, CAN, DEL, ESC, HIGH_BIT, ST, SUB, XOFF, XON};
use super::charsets::ERROR_CHARACTER;
use super::sequence::Sequence;
use super::strings::ControlString;
use super::utf8::{Decoded, Partial};
use super::{Dec, Level, code_page};
use crate::context::Context;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum State {
    #[default]
    Ground,
    Escape,
    Csi,
    /// After DCS, up to the final byte that names the string.
    DcsHeader,
    String,
    /// After ESC in a string: either ST, or a new sequence that cancels the string.
    StringEscape,
    /// After `ESC Y`.
    Vt52Row,
    Vt52Column {
        row: u8,
    },
}

#[derive(Default)]
pub(super) struct Parser {
    pub(super) state: State,
    pub(super) sequence: Sequence,
    /// Only has a meaning in `String` and `StringEscape`.
    pub(super) string: ControlString,
    partial: Partial,
}

impl Parser {
    #[inline]
    pub(super) fn begin(&mut self, state: State) {
        self.state = state;
        self.sequence.clear();
    }

    pub(super) fn begin_string(&mut self, string: ControlString) {
        self.state = State::String;
        self.string = string;
    }

    pub(super) fn drop_partial_character(&mut self) {
        self.partial = Partial::default();
    }
}

/// A graphic character as it came.
#[derive(Clone, Copy)]
pub(super) enum Graphic {
    /// From 20 to 7F or A0 to FF: the character sets say what it shows.
    Code(u8),
    /// From UTF-8 or code page 437.
    Char(char),
}

impl Dec {
    /// Obeys `bytes` until they end or something sets `interrupted`. Returns how many it took.
    pub(super) fn interpret(&mut self, bytes: &[u8], cx: &mut Context) -> usize {
        self.interrupted = false;
        let mut rest = bytes;
        while !self.interrupted {
            if self.parser.partial.is_empty() {
                rest = self.take_in_bulk(rest);
            }
            let Some((&byte, after)) = rest.split_first() else { break };
            rest = after;
            self.take_byte(byte, cx);
        }
        bytes.len() - rest.len()
    }

    /// Takes what most output consists of: some text, then CSI and its parameters. Returns the rest.
    #[inline(always)]
    fn take_in_bulk<'a>(&mut self, mut bytes: &'a [u8]) -> &'a [u8] {
        if self.parser.state == State::Ground {
            bytes = self.write_run(bytes);
            if let [ESC, b'[', rest @ ..] = bytes
                && self.level != Level::Vt52
                && !self.setup.display_controls
            {
                self.parser.begin(State::Csi);
                bytes = rest;
            }
        }
        if self.parser.state == State::Csi {
            bytes = &bytes[self.parser.sequence.read_parameters(bytes)..];
        }
        bytes
    }

    /// Whether bytes from 80 up are C1 controls and characters of GR.
    pub(super) fn reads_eight_bit_codes(&self) -> bool {
        self.level == Level::Three && !self.setup.utf8 && !self.setup.pc_font
    }

    #[inline(always)]
    fn take_byte(&mut self, byte: u8, cx: &mut Context) {
        if byte.is_ascii() && self.parser.partial.is_empty() {
            self.take_ascii(byte, cx);
        } else {
            self.decode_byte(byte, cx);
        }
    }

    #[inline(never)]
    fn decode_byte(&mut self, byte: u8, cx: &mut Context) {
        if self.setup.utf8 {
            self.take_utf8(byte, cx);
        } else if self.kind.is_pc() && self.parser.state == State::Ground {
            self.put_char(self.pc.font.picture(byte), cx);
        } else if self.kind.is_pc() || self.setup.pc_font {
            self.take_graphic(Graphic::Char(code_page::picture(byte)), cx);
        } else if self.level != Level::Three {
            self.take_folded(byte, cx);
        } else if char::from(byte).is_control() {
            self.take_c1(byte, cx);
        } else if matches!(self.parser.state, State::Ground | State::String) {
            self.take_graphic(Graphic::Code(byte), cx);
        } else {
            self.take_folded(byte, cx);
        }
    }

    #[inline(never)]
    fn take_folded(&mut self, byte: u8, cx: &mut Context) {
        self.take_ascii(byte & !HIGH_BIT, cx);
    }

    fn take_utf8(&mut self, byte: u8, cx: &mut Context) {
        let is_first = self.parser.partial.is_empty();
        match self.parser.partial.push(byte) {
            Decoded::Incomplete => {}
            Decoded::Char(ch) if ch.is_control() => self.take_c1(ch as u8, cx),
            Decoded::Char(ch) => self.take_graphic(Graphic::Char(ch), cx),
            Decoded::Broken => {
                self.take_graphic(Graphic::Char(char::REPLACEMENT_CHARACTER), cx);
                if !is_first {
                    self.take_byte(byte, cx);
                }
            }
        }
    }

    #[inline(always)]
    fn take_ascii(&mut self, byte: u8, cx: &mut Context) {
        if byte.is_ascii_control() {
            return self.take_c0(byte, cx);
        }
        if self.parser.state == State::Csi && byte >= b'@' {
            self.parser.state = State::Ground;
            self.control_sequence(byte, cx);
        } else {
            self.take_printable(byte, cx);
        }
    }

    fn take_printable(&mut self, byte: u8, cx: &mut Context) {
        match (self.parser.state, byte) {
            (State::Ground | State::String, _) => self.take_graphic(Graphic::Code(byte), cx),
            (State::Escape, _) if self.level == Level::Vt52 => self.vt52_escape(byte, cx),
            (State::Vt52Row, row) => self.parser.state = State::Vt52Column { row },
            (State::Vt52Column { row }, col) => {
                self.parser.state = State::Ground;
                self.vt52_address(row, col);
            }
            (State::StringEscape, b'\\') => self.take_c1(ST, cx),
            (State::StringEscape, _) => {
                self.parser.begin(State::Escape);
                self.take_printable(byte, cx);
            }
            (State::Escape, b'0'..) => {
                self.parser.state = State::Ground;
                self.escape_sequence(byte, cx);
            }
            (State::DcsHeader, b'@'..) => self.begin_device_string(byte, cx),
            (State::Escape | State::Csi | State::DcsHeader, _) => self.parser.sequence.push(byte),
        }
    }

    fn take_graphic(&mut self, graphic: Graphic, cx: &mut Context) {
        match self.parser.state {
            State::Ground => {
                if let Some(ch) = self.translate(graphic) {
                    self.put_char(ch, cx);
                }
            }
            State::String => self.add_to_string(graphic),
            _ => {
                self.parser.state = State::Ground;
                cx.unknown_sequence();
            }
        }
    }

    /// DEL is here too.
    #[inline(always)]
    fn take_c0(&mut self, byte: u8, cx: &mut Context) {
        if self.setup.display_controls {
            return self.show_control(byte, cx);
        }
        match (self.parser.state, byte) {
            (State::String, ESC) => self.parser.state = State::StringEscape,
            (_, ESC) => self.parser.begin(State::Escape),
            (State::Ground, _) if self.pc.font.shows(byte, self.kind) => {
                self.put_char(self.pc.font.picture(byte), cx);
            }
            // It is the last character of a set of 96, and nothing in any other.
            (State::Ground, DEL) if !self.kind.is_pc() => self.take_graphic(Graphic::Code(DEL), cx),
            (_, CAN | SUB) => {
                self.parser.state = State::Ground;
                if byte == SUB && !self.kind.is_pc() {
                    self.put_char(ERROR_CHARACTER, cx);
                }
            }
            // Flow control is the line's business: an XON lost in a string would silence the keyboard.
            (_, XON | XOFF) => obey_flow_control(byte, cx),
            (State::String, BEL) if matches!(self.parser.string, ControlString::Osc) => {
                self.parser.state = State::Ground;
            }
            (State::String | State::DcsHeader, _) | (_, DEL) => {}
            _ => self.c0_control(byte, cx),
        }
    }

    fn take_c1(&mut self, control: u8, cx: &mut Context) {
        if self.setup.display_controls {
            return self.show_control(control, cx);
        }
        let state = std::mem::take(&mut self.parser.state);
        if control == ST && matches!(state, State::String | State::StringEscape) {
            self.finish_string(cx);
        } else if self.level != Level::Vt52 && !self.kind.is_pc() {
            self.c1_control(control, cx);
        }
    }
}

fn obey_flow_control(byte: u8, cx: &mut Context) {
    match byte {
        _ if !cx.link.xon_xoff => {}
        XOFF => cx.hold_output(),
        _ => cx.release_output(),
    }
}
