//! A terminal as a link of `Framing::Polled` sees it: a few stations, each with an address of its own.

use crate::Effect;
use crate::context::Context;

/// In a log, SOH and STX come before a message that had a header.
pub const LOGGED_HEADER: &[u8] = b"\x01\x02";

/// Stations are numbered from 0 to one less than this.
pub const MAX_STATIONS: usize = 3;

/// What the host calls a station by.
pub type Address = [u8; 2];

/// How the host offers a message, which decides the states in which a station takes it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Offer {
    /// It asks first.
    Select,
    /// It sends without asking.
    FastSelect,
    /// It asks on a point-to-point line, where a station that wants to send gives way.
    Bid,
}

/// What went wrong with a block from the host.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fault {
    /// Bad parity or a bad block check.
    Damaged,
    /// Its transmission number shows that an earlier one never came.
    Gap,
    /// An EOT cut it short.
    Aborted,
}

/// The side that a device implements. `Stations` says what each method means.
pub(crate) trait Polled {
    fn address(&self, station: usize) -> Option<Address>;
    fn attended(&self) -> usize;
    fn buffer_size(&self, station: usize) -> usize;
    fn has_message(&self, station: usize) -> bool;
    fn start_sending(&mut self, station: usize) -> Option<&[u8]>;
    fn is_sending(&self, station: usize) -> bool;
    fn acknowledge(&mut self, station: usize, cx: &mut Context);
    fn accepts(&self, station: usize, offer: Offer) -> bool;
    fn refuse(&mut self, station: usize, cx: &mut Context);
    fn set_arriving(&mut self, station: usize, arriving: bool, cx: &mut Context);
    fn deliver(&mut self, station: usize, text: &[u8], has_header: bool, cx: &mut Context);
    fn report(&mut self, station: usize, fault: Fault);
}

/// The side that a line protocol calls, from `Terminal::stations`. Every `station` is below `MAX_STATIONS`.
pub struct Stations<'a> {
    pub(crate) device: &'a mut dyn Polled,
    pub(crate) cx: &'a mut Context,
}

impl Stations<'_> {
    pub fn is_connected(&self) -> bool {
        self.cx.link.connected
    }

    /// `None` for a station that is switched off, or whose address an earlier one has.
    pub fn address(&self, station: usize) -> Option<Address> {
        self.device.address(station)
    }

    /// The station that has the keyboard, which gets what comes without an address.
    pub fn attended(&self) -> usize {
        self.device.attended()
    }

    /// The longest text that the station takes whole.
    pub fn buffer_size(&self, station: usize) -> usize {
        self.device.buffer_size(station)
    }

    pub fn has_message(&self, station: usize) -> bool {
        self.device.has_message(station)
    }

    /// The text to put on the line. The station keeps it until `acknowledge`.
    pub fn start_sending(&mut self, station: usize) -> Option<&[u8]> {
        self.device.start_sending(station)
    }

    /// False once the operator has abandoned the text that `start_sending` gave.
    pub fn is_sending(&self, station: usize) -> bool {
        self.device.is_sending(station)
    }

    /// The host has the text that `start_sending` gave. A message that has replaced it since stays.
    pub fn acknowledge(&mut self, station: usize) {
        self.device.acknowledge(station, self.cx);
    }

    pub fn accepts(&self, station: usize, offer: Offer) -> bool {
        self.device.accepts(station, offer)
    }

    /// Tells the operator that the host was turned away.
    pub fn refuse(&mut self, station: usize) {
        self.device.refuse(station, self.cx);
    }

    /// While a block is on its way in, keys leave its page alone.
    pub fn set_arriving(&mut self, station: usize, arriving: bool) {
        self.device.set_arriving(station, arriving, self.cx);
    }

    /// Hands over the text of a good block that the station `accepts`. `has_header`: it began with SOH.
    pub fn deliver(&mut self, station: usize, text: &[u8], has_header: bool) {
        if station == self.attended() {
            self.cx.emit(Effect::Delivered([if has_header { LOGGED_HEADER } else { b"" }, text].concat()));
        }
        self.device.deliver(station, text, has_header, self.cx);
    }

    pub fn report(&mut self, station: usize, fault: Fault) {
        self.device.report(station, fault);
    }
}
