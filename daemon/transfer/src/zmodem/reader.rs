//! Finds headers and data subpackets in the peer's bytes.

use guise_text::ascii::{CR, DEL, HIGH_BIT, LF, XOFF, XON};

use super::Crc;
use super::frame::{ESCAPE_BIT, End, Header, Kind, ZBIN, ZBIN32, ZDLE, ZHEX, ZPAD};
use crate::crc;

/// The protocol allows 1024 bytes; common senders go up to this.
const MAX_SUBPACKET: usize = 8192;
/// Senders make all but the last subpacket of a file a multiple of this.
const SIZE_STEP: usize = 32;
const HEADER_BYTES: usize = 5;
const CANCEL_RUN: u8 = 5;
const ZRUB0: u8 = b'l';
const ZRUB1: u8 = b'm';

pub(super) enum Event {
    Header(Header),
    /// A subpacket of the frame with this header. Its bytes are in `Reader::data`.
    Data(Header, End),
    BadHeader,
    BadData,
    Cancel,
}

#[derive(Clone, Copy, Default)]
enum State {
    #[default]
    Hunting,
    AfterPad,
    Format,
    Hex(Option<u8>),
    Binary(Crc),
    /// Between a hex header and its data.
    LineEnd(Header),
    Data(Header, Crc),
    Check(Header, Crc, End),
}

#[derive(Default)]
pub(super) struct Reader {
    state: State,
    is_escaped: bool,
    cancels: u8,
    /// A header, or a subpacket's CRC.
    small: Vec<u8>,
    data: Vec<u8>,
    /// `data` holds a subpacket that has been reported.
    is_data_stale: bool,
    /// Of the subpacket that was doubted, until another has passed.
    doubted_length: Option<usize>,
}

impl Reader {
    pub(super) fn data(&self) -> &[u8] {
        &self.data
    }

    pub(super) fn is_in_data(&self) -> bool {
        matches!(self.state, State::Data(..) | State::Check(..))
    }

    /// Drops the rest of the frame and looks for the next header.
    pub(super) fn hunt(&mut self) {
        self.enter(State::Hunting);
    }

    fn enter(&mut self, state: State) {
        (self.state, self.is_escaped) = (state, false);
        self.small.clear();
        self.is_data_stale = !matches!(state, State::Check(..));
    }

    fn fail(&mut self) -> Option<Event> {
        let event = if self.is_in_data() { Event::BadData } else { Event::BadHeader };
        self.hunt();
        Some(event)
    }

    pub(super) fn push(&mut self, byte: u8) -> Option<Event> {
        let low = byte & !HIGH_BIT;
        if matches!(low, XON | XOFF) {
            return None;
        }
        self.cancels = if byte == ZDLE { self.cancels.saturating_add(1) } else { 0 };
        if self.cancels >= CANCEL_RUN {
            return Some(Event::Cancel);
        }
        if self.is_data_stale {
            self.data.clear();
            self.is_data_stale = false;
        }
        match (self.state, low) {
            (State::Hunting | State::AfterPad | State::Format, ZPAD) => self.state = State::AfterPad,
            (State::AfterPad, ZDLE) => self.state = State::Format,
            (State::Format, ZHEX) => self.enter(State::Hex(None)),
            (State::Format, ZBIN) => self.enter(State::Binary(Crc::Bits16)),
            (State::Format, ZBIN32) => self.enter(State::Binary(Crc::Bits32)),
            (State::Hunting | State::AfterPad | State::Format, _) => self.state = State::Hunting,
            (State::Hex(high), _) => return self.push_hex(high, low),
            (State::LineEnd(_), CR) => {}
            (State::LineEnd(header), _) => {
                self.enter(State::Data(header, Crc::Bits16));
                return if low == LF { None } else { self.push_escaped(byte) };
            }
            (State::Binary(_) | State::Data(..) | State::Check(..), _) => return self.push_escaped(byte),
        }
        None
    }

    fn push_hex(&mut self, high: Option<u8>, digit: u8) -> Option<Event> {
        let Some(nibble) = char::from(digit).to_digit(16) else { return self.fail() };
        let Some(high) = high else {
            self.state = State::Hex(Some(nibble as u8));
            return None;
        };
        self.state = State::Hex(None);
        self.push_header(high << 4 | nibble as u8, Crc::Bits16)
    }

    fn push_escaped(&mut self, byte: u8) -> Option<Event> {
        if byte == ZDLE {
            self.is_escaped = true;
            return None;
        }
        if !self.is_escaped {
            return self.push_plain(byte);
        }
        self.is_escaped = false;
        match (byte, self.state, End::from_byte(byte)) {
            (_, State::Data(header, crc), Some(end)) => {
                self.enter(State::Check(header, crc, end));
                None
            }
            (ZRUB0, ..) => self.push_plain(DEL),
            (ZRUB1, ..) => self.push_plain(DEL | HIGH_BIT),
            _ if matches!(byte & !HIGH_BIT, b'@'..=b'_') => self.push_plain(byte ^ ESCAPE_BIT),
            _ => self.fail(),
        }
    }

    fn push_plain(&mut self, byte: u8) -> Option<Event> {
        match self.state {
            State::Binary(crc) => self.push_header(byte, crc),
            State::Data(..) if self.data.len() < MAX_SUBPACKET => {
                self.data.push(byte);
                None
            }
            State::Check(header, crc, end) => {
                self.small.push(byte);
                if self.small.len() < crc.length() {
                    return None;
                }
                let is_intact = crc.of(&self.data, &[end as u8]).eq(self.small.iter().copied());
                if !is_intact || crc == Crc::Bits16 && self.doubts_data() {
                    return self.fail();
                }
                self.doubted_length = None;
                self.enter(if end.ends_frame() { State::Hunting } else { State::Data(header, crc) });
                Some(Event::Data(header, end))
            }
            _ => self.fail(),
        }
    }

    /// When the ZDLE that ends a subpacket is lost, it and the next read as one with a good 16-bit CRC, since
    /// that CRC is 0 again after its own two bytes. Data that only looks so is believed the second time.
    fn doubts_data(&mut self) -> bool {
        let data = &self.data;
        let is_seam = |at: usize| {
            End::from_byte(data[at]).is_some()
                && data.get(..at + 3).is_some_and(|first| crc::xmodem(0, first) == 0)
        };
        let has_seam = (SIZE_STEP..data.len()).step_by(SIZE_STEP).any(is_seam);
        has_seam && self.doubted_length.replace(data.len()).is_none_or(|length| length != data.len())
    }

    fn push_header(&mut self, byte: u8, crc: Crc) -> Option<Event> {
        self.small.push(byte);
        let (bytes, sent) = self.small.split_first_chunk::<HEADER_BYTES>()?;
        if sent.len() < crc.length() {
            return None;
        }
        let [number, value @ ..] = *bytes;
        let is_intact = crc.of(bytes, &[]).eq(sent.iter().copied());
        let Some(kind) = Kind::from_number(number).filter(|_| is_intact) else { return self.fail() };
        let header = Header { kind, value: u32::from_le_bytes(value) };
        self.enter(match self.state {
            _ if !kind.has_data() => State::Hunting,
            State::Hex(_) => State::LineEnd(header),
            _ => State::Data(header, crc),
        });
        Some(Event::Header(header))
    }
}
