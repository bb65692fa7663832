//! Packets on the line, under the terms in force. Both directions of transfer use this.

use guise_text::ascii::HIGH_BIT;

use super::packet::{Packet, Sequence, kind};
use super::terms::{Init, Terms};
use super::{Check, Options};
use crate::context::{Context, PAUSE, Step};
use crate::tail::Rest;
use crate::{Before, Failure, Fault, Line};

const MAX_ERROR_TEXT: usize = 200;

pub(super) enum Heard {
    Packet(Packet),
    Damage,
}

enum State {
    Between,
    InPacket,
    AwaitingHandshake(Heard),
}

pub(super) struct Channel {
    options: Options,
    pub(super) terms: Terms,
    is_agreed: bool,
    /// The link says so, or the peer's first packet came with parity.
    is_seven_bit: bool,
    state: State,
    /// The packet so far, from LEN on.
    bytes: Vec<u8>,
    /// How many of its bytes had the 8th bit set.
    high_bits: usize,
}

impl Channel {
    pub(super) fn new(options: Options, line: Line) -> Self {
        Self {
            terms: Terms::before_exchange(&options),
            options,
            is_agreed: false,
            is_seven_bit: line.is_seven_bit,
            state: State::Between,
            bytes: Vec::new(),
            high_bits: 0,
        }
    }

    pub(super) fn our_init(&self) -> Init {
        Init::ours(&self.options, self.is_seven_bit)
    }

    pub(super) fn agree(&mut self, ours: &Init, theirs: &Init) -> Step {
        self.terms = Terms::agreed(ours, theirs);
        self.is_agreed = true;
        if self.terms.is_ambiguous() {
            return Err(Failure::Protocol("two of Kermit's prefixes are the same character"));
        }
        Ok(())
    }

    /// Whether bytes with the 8th bit set have no way across.
    pub(super) fn loses_high_bits(&self) -> bool {
        self.is_seven_bit && self.terms.outgoing.high_bit.is_none()
    }

    pub(super) fn tries(&self) -> u32 {
        self.options.retries.saturating_add(1)
    }

    pub(super) fn send(&self, packet: &Packet, cx: &mut Context) {
        self.send_with(packet, self.terms.check, cx);
    }

    pub(super) fn send_with(&self, packet: &Packet, check: Check, cx: &mut Context) {
        cx.send(&self.terms.padding);
        cx.send(&[self.options.start]);
        cx.send(&packet.encode(check));
        cx.send(&[self.terms.end_of_line]);
        cx.expect(self.terms.time_out);
    }

    /// Shortens the wait for the answer to our first packet where that may well have been thrown away.
    pub(super) fn doubt_first_packet(cx: &mut Context) {
        if cx.shared.before == Before::Transfer {
            cx.expect(PAUSE);
        }
    }

    /// `text` as a data field, and whether all of it fits.
    pub(super) fn encode(&self, text: &[u8]) -> (Vec<u8>, bool) {
        let mut field = Vec::new();
        let used = self.terms.outgoing.encode(text, &mut field, self.terms.capacity);
        (field, used == text.len())
    }

    pub(super) fn encode_name(&self, name: &[u8]) -> Result<Vec<u8>, Failure> {
        let (field, fits) = self.encode(name);
        fits.then_some(field).ok_or(Failure::Protocol("the file's name is too long for a packet"))
    }

    pub(super) fn decode(&self, packet: &Packet) -> Result<Vec<u8>, Failure> {
        self.terms.incoming.decode(&packet.field).ok_or(Failure::Protocol("a packet ends with a prefix"))
    }

    pub(super) fn send_error(&self, sequence: Sequence, failure: &Failure, cx: &mut Context) {
        let text = failure.to_string();
        let Options { start, end_of_line: end, .. } = self.options;
        cx.shared.rest = Rest::Packets { start, end, is_inside: matches!(self.state, State::InPacket) };
        self.send(&Packet { sequence, kind: kind::ERROR, field: self.encode(text.as_bytes()).0 }, cx);
    }

    /// What follows the peer's last packet.
    pub(super) fn rest(&self) -> Rest {
        let is_consumed = self.options.handshake.is_some();
        Rest::Few([self.options.end_of_line; 2], usize::from(!is_consumed))
    }

    /// Forgets a packet that never ended, and says why the timer ran out.
    pub(super) fn time_out(&mut self) -> Fault {
        match std::mem::replace(&mut self.state, State::Between) {
            State::InPacket => Fault::Damaged,
            State::Between | State::AwaitingHandshake(_) => Fault::Silence,
        }
    }

    /// An error packet ends the transfer here.
    pub(super) fn hear(&mut self, byte: u8, cx: &mut Context) -> Result<Option<Heard>, Failure> {
        match self.push(byte, cx) {
            Some(Heard::Packet(packet)) if packet.kind == kind::ERROR => {
                let text = self.terms.incoming.decode(&packet.field).unwrap_or(packet.field);
                let shown = text.into_iter().map(char::from).filter(|letter| !letter.is_control());
                cx.shared.rest = self.rest();
                Err(Failure::Host(shown.take(MAX_ERROR_TEXT).collect()))
            }
            heard => Ok(heard),
        }
    }

    fn push(&mut self, raw: u8, cx: &mut Context) -> Option<Heard> {
        let may_have_parity = !self.is_agreed || self.is_seven_bit || self.terms.incoming.high_bit.is_some();
        let byte = if may_have_parity { raw & !HIGH_BIT } else { raw };
        if byte == self.options.start {
            self.bytes.clear();
            (self.state, self.high_bits) = (State::InPacket, usize::from(raw != byte));
            return None;
        }
        match std::mem::replace(&mut self.state, State::Between) {
            State::Between => None,
            State::AwaitingHandshake(heard) if Some(byte) == self.options.handshake => Some(heard),
            waiting @ State::AwaitingHandshake(_) => {
                self.state = waiting;
                None
            }
            State::InPacket => {
                self.bytes.push(byte);
                self.high_bits += usize::from(raw != byte);
                let length = Packet::length(&self.bytes);
                if length.is_some_and(|length| self.bytes.len() < length) {
                    self.state = State::InPacket;
                    // This may end a packet that lost bytes, but some Kermits leave it bare in their data.
                    if cx.shared.deadline.is_some() {
                        cx.expect(if byte == self.options.end_of_line { PAUSE } else { self.terms.time_out });
                    }
                    return None;
                }
                let packet = length.and_then(|_| Packet::decode(&self.bytes, self.terms.check));
                let is_init =
                    packet.as_ref().is_some_and(|packet| matches!(packet.kind, kind::SEND_INIT | kind::ACK));
                // One stray high bit is noise.
                self.is_seven_bit |= !self.is_agreed && is_init && self.high_bits > 1;
                let heard = packet.map_or(Heard::Damage, Heard::Packet);
                if self.options.handshake.is_none() {
                    return Some(heard);
                }
                self.state = State::AwaitingHandshake(heard);
                None
            }
        }
    }
}
