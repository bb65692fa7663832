//! Headers and data subpackets, and how they are written.

use guise_text::ascii::{CAN, CR, DLE, HIGH_BIT, LF, XOFF, XON};

use super::Crc;
use crate::context::Context;
use crate::crc;

pub(super) const ZPAD: u8 = b'*';
pub(super) const ZDLE: u8 = CAN;
pub(super) const ZBIN: u8 = b'A';
pub(super) const ZHEX: u8 = b'B';
pub(super) const ZBIN32: u8 = b'C';
/// Flipped in a byte that follows ZDLE.
pub(super) const ESCAPE_BIT: u8 = 0x40;

/// What a receiver says of itself in ZRINIT.
pub(super) const CAN_FULL_DUPLEX: u8 = 0x01;
pub(super) const CAN_OVERLAP_IO: u8 = 0x02;
pub(super) const CAN_CRC_32: u8 = 0x20;
pub(super) const ESCAPE_CONTROLS: u8 = 0x40;

/// The frame types, in the order of their numbers.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Kind {
    RequestInit,
    ReceiverInit,
    SenderInit,
    Ack,
    File,
    Skip,
    Nak,
    Abort,
    Finish,
    Position,
    Data,
    EndOfFile,
    FileError,
    FileCrc,
    Challenge,
    Completed,
    Cancel,
    FreeSpace,
    Command,
    Message,
}

impl Kind {
    pub(super) fn from_number(number: u8) -> Option<Self> {
        use Kind::*;
        #[rustfmt::skip]
        const ALL: [Kind; 20] = [
            RequestInit, ReceiverInit, SenderInit, Ack, File, Skip, Nak, Abort, Finish, Position,
            Data, EndOfFile, FileError, FileCrc, Challenge, Completed, Cancel, FreeSpace, Command, Message,
        ];
        ALL.get(usize::from(number)).copied()
    }

    pub(super) fn has_data(self) -> bool {
        matches!(self, Self::SenderInit | Self::File | Self::Data | Self::Command | Self::Message)
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Header {
    pub(super) kind: Kind,
    /// A position, or the four flag bytes with ZF0 the highest.
    pub(super) value: u32,
}

impl Header {
    pub(super) fn with_flags(kind: Kind, zf0: u8) -> Self {
        Self { kind, value: u32::from_be_bytes([zf0, 0, 0, 0]) }
    }

    /// ZF0 to ZF3.
    pub(super) fn flags(self) -> [u8; 4] {
        self.value.to_be_bytes()
    }

    fn bytes(self) -> [u8; 5] {
        let [a, b, c, d] = self.value.to_le_bytes();
        [self.kind as u8, a, b, c, d]
    }

    pub(super) fn send_hex(self, cx: &mut Context) {
        let digit = |nibble: u8| b"0123456789abcdef"[usize::from(nibble & 0xf)];
        let bytes = self.bytes();
        cx.send(&[ZPAD, ZPAD, ZDLE, ZHEX]);
        for byte in bytes.into_iter().chain(Crc::Bits16.of(&bytes, &[])) {
            cx.send(&[digit(byte >> 4), digit(byte)]);
        }
        cx.send(&[CR, LF | HIGH_BIT]);
        // This undoes an XOFF that noise made, except where it would disturb a stream or a shell.
        if !matches!(self.kind, Kind::Ack | Kind::Finish) {
            cx.send(&[XON]);
        }
    }
}

/// How a subpacket ends: ZCRCE, ZCRCG, ZCRCQ and ZCRCW.
#[derive(Clone, Copy, Debug, PartialEq)]
#[repr(u8)]
pub(super) enum End {
    Last = b'h',
    More = b'i',
    MoreWithAck = b'j',
    LastWithAck = b'k',
}

impl End {
    pub(super) fn from_byte(byte: u8) -> Option<Self> {
        [Self::Last, Self::More, Self::MoreWithAck, Self::LastWithAck]
            .into_iter()
            .find(|&end| end as u8 == byte)
    }

    pub(super) fn ends_frame(self) -> bool {
        matches!(self, Self::Last | Self::LastWithAck)
    }

    pub(super) fn wants_ack(self) -> bool {
        matches!(self, Self::MoreWithAck | Self::LastWithAck)
    }
}

impl Crc {
    pub(super) fn length(self) -> usize {
        match self {
            Self::Bits16 => 2,
            Self::Bits32 => 4,
        }
    }

    /// The bytes that check `data` followed by `end`.
    pub(super) fn of(self, data: &[u8], end: &[u8]) -> impl Iterator<Item = u8> + use<> {
        let bytes = match self {
            Self::Bits16 => (u32::from(crc::xmodem(crc::xmodem(0, data), end)) << 16).to_be_bytes(),
            Self::Bits32 => {
                let mut hasher = crc32fast::Hasher::new();
                hasher.update(data);
                hasher.update(end);
                hasher.finalize().to_le_bytes()
            }
        };
        bytes.into_iter().take(self.length())
    }
}

/// Writes a sender's binary frames.
pub(super) struct Writer {
    pub(super) crc: Crc,
    pub(super) escapes_controls: bool,
    buffer: Vec<u8>,
}

impl Writer {
    pub(super) fn new(crc: Crc) -> Self {
        Self { crc, escapes_controls: false, buffer: Vec::new() }
    }

    pub(super) fn header(&mut self, header: Header, cx: &mut Context) {
        let bytes = header.bytes();
        self.buffer.extend([ZPAD, ZDLE, if self.crc == Crc::Bits32 { ZBIN32 } else { ZBIN }]);
        self.escape(bytes.into_iter().chain(self.crc.of(&bytes, &[])));
        self.flush(cx);
    }

    pub(super) fn subpacket(&mut self, data: &[u8], end: End, cx: &mut Context) {
        self.escape(data.iter().copied());
        self.buffer.extend([ZDLE, end as u8]);
        self.escape(self.crc.of(data, &[end as u8]));
        self.buffer.extend((end == End::LastWithAck).then_some(XON));
        self.flush(cx);
    }

    fn escape(&mut self, bytes: impl Iterator<Item = u8>) {
        for byte in bytes {
            let needs_escape = match byte & !HIGH_BIT {
                ZDLE | DLE | XON | XOFF => true,
                // CR @ CR is the way out of some packet networks.
                CR if self.buffer.last().is_none_or(|last| last & !HIGH_BIT == b'@') => true,
                low => low < b' ' && self.escapes_controls,
            };
            if needs_escape {
                self.buffer.extend([ZDLE, byte ^ ESCAPE_BIT]);
            } else {
                self.buffer.push(byte);
            }
        }
    }

    fn flush(&mut self, cx: &mut Context) {
        cx.send(&self.buffer);
        self.buffer.clear();
    }
}
