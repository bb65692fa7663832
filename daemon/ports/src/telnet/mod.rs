//! The client side of Telnet (RFC 854), as a pure state machine.

mod com_port;
mod negotiation;

use self::com_port::ComPort;
use self::negotiation::{Negotiation, Side};
use crate::Incoming;
use crate::spec::PortSettings;

const IAC: u8 = 255;
const DONT: u8 = 254;
const DO: u8 = 253;
const WONT: u8 = 252;
const WILL: u8 = 251;
const SB: u8 = 250;
const BREAK: u8 = 243;
const SE: u8 = 240;
const END_OF_RECORD: u8 = 239;

const BINARY: u8 = 0;
const ECHO: u8 = 1;
const SUPPRESS_GO_AHEAD: u8 = 3;
const TERMINAL_TYPE: u8 = 24;
const RECORDS: u8 = 25;
const WINDOW_SIZE: u8 = 31;
const COM_PORT: u8 = 44;

const TYPE_IS: u8 = 0;
const TYPE_SEND: u8 = 1;
/// None that we read is longer; the rest of a longer one is dropped.
const MAX_SUBNEGOTIATION: usize = 64;

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Options {
    /// Ask for binary mode both ways. The host may ask for it in any case.
    pub(crate) binary: bool,
    /// What follows a lone CR, if not the standard's NUL outside binary mode and nothing inside it.
    pub(crate) after_return: Option<&'static [u8]>,
    /// The terminal type, if not the personality's.
    pub(crate) term: Option<String>,
    /// RFC 2217: the settings of the server's serial port.
    pub(crate) com_port: Option<PortSettings>,
}

#[derive(Clone, Copy)]
enum Parser {
    Data,
    AfterCr,
    Command,
    Option(u8),
    Subnegotiation,
    SubnegotiationCommand,
}

pub(crate) struct Telnet {
    options: Options,
    parser: Parser,
    subnegotiation: Vec<u8>,
    negotiation: Negotiation,
    com_port: Option<ComPort>,
    /// During a file transfer: the sides that were not in binary mode before it.
    lent_to_binary: Option<Vec<Side>>,
    term: String,
    /// Columns and rows.
    size: (u16, u16),
    /// Bytes for the wire. The caller takes them from the front.
    pub(crate) output: Vec<u8>,
}

impl Telnet {
    /// Starts with our offers, since some hosts wait for them. `records` offers END-OF-RECORD too.
    pub(crate) fn new(options: Options, term: &str, size: (u16, u16), records: bool) -> Self {
        let mut telnet = Self {
            com_port: options.com_port.map(ComPort::new),
            options,
            lent_to_binary: None,
            parser: Parser::Data,
            subnegotiation: Vec::new(),
            negotiation: Negotiation::default(),
            term: term.to_owned(),
            size,
            output: Vec::new(),
        };
        let own: &[u8] = if telnet.com_port.is_some() { &[COM_PORT] } else { &[TERMINAL_TYPE, WINDOW_SIZE] };
        for &option in own {
            telnet.negotiation.request(Side::Us, option, true, &mut telnet.output);
        }
        let both = [(SUPPRESS_GO_AHEAD, true), (BINARY, telnet.options.binary), (RECORDS, records)];
        for (option, _) in both.into_iter().filter(|&(_, wanted)| wanted) {
            telnet.negotiation.request(Side::Us, option, true, &mut telnet.output);
            telnet.negotiation.request(Side::Host, option, true, &mut telnet.output);
        }
        telnet
    }

    pub(crate) fn receive(&mut self, mut bytes: &[u8], sink: &mut dyn FnMut(Incoming)) {
        while let Some((&byte, rest)) = bytes.split_first() {
            if matches!(self.parser, Parser::Data) && byte != IAC {
                bytes = self.receive_run(bytes, sink);
            } else if matches!(self.parser, Parser::AfterCr) && byte != 0 {
                self.parser = Parser::Data;
            } else {
                if !matches!((self.parser, byte), (Parser::Command, IAC)) {
                    sink(Incoming::Telnet(byte));
                }
                self.parser = self.receive_byte(byte, sink);
                bytes = rest;
            }
        }
    }

    /// Passes on the data at the start of `bytes`, and returns what follows it.
    fn receive_run<'a>(&mut self, bytes: &'a [u8], sink: &mut dyn FnMut(Incoming)) -> &'a [u8] {
        let mut end = memchr::memchr(IAC, bytes).unwrap_or(bytes.len());
        if !self.negotiation.is_on(Side::Host, BINARY) && self.com_port.is_none() {
            end = memchr::memmem::find(&bytes[..end], b"\r\0").map_or(end, |at| at + 1);
            if bytes[end - 1] == b'\r' {
                self.parser = Parser::AfterCr;
            }
        }
        sink(Incoming::Data(&bytes[..end]));
        &bytes[end..]
    }

    fn receive_byte(&mut self, byte: u8, sink: &mut dyn FnMut(Incoming)) -> Parser {
        match (self.parser, byte) {
            (Parser::Data, _) => return Parser::Command,
            (Parser::Command, IAC) => sink(Incoming::Data(&[IAC])),
            (Parser::Command, END_OF_RECORD) => sink(Incoming::EndOfRecord),
            (Parser::Command, WILL..=DONT) => return Parser::Option(byte),
            (Parser::Command, SB) => {
                self.subnegotiation.clear();
                return Parser::Subnegotiation;
            }
            (Parser::AfterCr | Parser::Command, _) => {}
            (Parser::Option(verb), option) => self.negotiate(verb, option),
            (Parser::Subnegotiation, IAC) => return Parser::SubnegotiationCommand,
            (Parser::Subnegotiation, _) | (Parser::SubnegotiationCommand, IAC) => {
                if self.subnegotiation.len() < MAX_SUBNEGOTIATION {
                    self.subnegotiation.push(byte);
                }
                return Parser::Subnegotiation;
            }
            (Parser::SubnegotiationCommand, SE) => self.subnegotiate(sink),
            // The end went missing: this is a command in its own right.
            (Parser::SubnegotiationCommand, _) => {
                self.parser = Parser::Command;
                return self.receive_byte(byte, sink);
            }
        }
        Parser::Data
    }

    fn negotiate(&mut self, verb: u8, option: u8) {
        let side = if matches!(verb, DO | DONT) { Side::Us } else { Side::Host };
        let is_supported = match option {
            BINARY | SUPPRESS_GO_AHEAD | RECORDS => true,
            ECHO => side == Side::Host,
            TERMINAL_TYPE | WINDOW_SIZE => side == Side::Us,
            COM_PORT => self.com_port.is_some(),
            _ => false,
        };
        let turned_on =
            self.negotiation.answer(side, option, matches!(verb, DO | WILL), is_supported, &mut self.output);
        match (side, option, &self.com_port) {
            (Side::Us, WINDOW_SIZE, _) if turned_on => self.send_size(),
            (Side::Us, COM_PORT, Some(port)) if turned_on => port.configure(&mut self.output),
            _ => {}
        }
    }

    fn subnegotiate(&mut self, sink: &mut dyn FnMut(Incoming)) {
        match (&self.subnegotiation[..], &mut self.com_port) {
            ([TERMINAL_TYPE, TYPE_SEND], _) if self.negotiation.is_on(Side::Us, TERMINAL_TYPE) => {
                let term = self.options.term.as_ref().unwrap_or(&self.term);
                send_subnegotiation(&[&[TERMINAL_TYPE, TYPE_IS], term.as_bytes()].concat(), &mut self.output);
            }
            ([COM_PORT, code, value @ ..], Some(port)) => port.receive(*code, value, sink),
            _ => {}
        }
    }

    /// Asks for binary mode both ways for a file transfer, or to go back.
    pub(crate) fn set_binary(&mut self, on: bool) {
        if on == self.lent_to_binary.is_some() {
            return;
        }
        let is_text = |&side: &Side| !self.negotiation.is_wanted(side, BINARY);
        let sides = self
            .lent_to_binary
            .take()
            .unwrap_or_else(|| [Side::Us, Side::Host].into_iter().filter(is_text).collect());
        sides.iter().for_each(|&side| self.negotiation.request(side, BINARY, on, &mut self.output));
        self.lent_to_binary = on.then_some(sides);
    }

    /// The host has yet to say how it will read what we send, or to let us set its port up.
    pub(crate) fn is_unsettled(&self) -> bool {
        [BINARY, COM_PORT].into_iter().any(|option| self.negotiation.awaits_answer(Side::Us, option))
    }

    /// A setting that the device server did not take.
    pub(crate) fn refusal(&self) -> Option<String> {
        let port = self.com_port.as_ref()?;
        if self.negotiation.is_wanted(Side::Us, COM_PORT) {
            port.refusal()
        } else {
            Some("the server refused RFC 2217, so its port keeps its own settings".to_owned())
        }
    }

    pub(crate) fn send(&mut self, bytes: &[u8]) {
        let is_transfer = self.lent_to_binary.is_some();
        let is_binary = self.negotiation.is_on(Side::Us, BINARY) || self.com_port.is_some();
        let standard: &[u8] = if is_binary { b"" } else { b"\0" };
        let after_return = self.options.after_return.filter(|_| !is_transfer).unwrap_or(standard);
        for (index, &byte) in bytes.iter().enumerate() {
            self.output.push(byte);
            match byte {
                IAC => self.output.push(IAC),
                // A host that refused binary mode would take a file's CR LF for one Return.
                b'\r' if is_transfer || bytes.get(index + 1) != Some(&b'\n') => {
                    self.output.extend_from_slice(after_return)
                }
                _ => {}
            }
        }
    }

    /// Whether the host marks the ends of its messages.
    pub(crate) fn receives_records(&self) -> bool {
        self.negotiation.is_on(Side::Host, RECORDS)
    }

    /// Returns false if the host has not agreed to such marks.
    pub(crate) fn end_record(&mut self) -> bool {
        let agreed = self.negotiation.is_on(Side::Us, RECORDS);
        if agreed {
            self.output.extend([IAC, END_OF_RECORD]);
        }
        agreed
    }

    pub(crate) fn set_break(&mut self, on: bool) {
        if self.negotiation.is_on(Side::Us, COM_PORT) {
            com_port::set_break(on, &mut self.output);
        } else if on {
            self.output.extend([IAC, BREAK]);
        }
    }

    pub(crate) fn set_dtr(&mut self, on: bool) {
        if self.negotiation.is_on(Side::Us, COM_PORT) {
            com_port::set_dtr_and_rts(on, &mut self.output);
        }
    }

    /// The type is for when the host next asks; the size goes out now.
    pub(crate) fn describe(&mut self, term: &str, size: (u16, u16)) {
        term.clone_into(&mut self.term);
        if std::mem::replace(&mut self.size, size) != size && self.negotiation.is_on(Side::Us, WINDOW_SIZE) {
            self.send_size();
        }
    }

    pub(crate) fn com_port(&self) -> Option<&ComPort> {
        self.com_port.as_ref()
    }

    fn send_size(&mut self) {
        let (cols, rows) = self.size;
        send_subnegotiation(
            &[&[WINDOW_SIZE][..], &cols.to_be_bytes(), &rows.to_be_bytes()].concat(),
            &mut self.output,
        );
    }
}

fn send_subnegotiation(body: &[u8], output: &mut Vec<u8>) {
    output.extend([IAC, SB]);
    output.extend(body.iter().flat_map(|&byte| std::iter::repeat_n(byte, if byte == IAC { 2 } else { 1 })));
    output.extend([IAC, SE]);
}

#[cfg(test)]
mod tests;
