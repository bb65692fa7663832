//! Packets: MARK, LEN, SEQ, TYPE, for a long one LENX1, LENX2 and HCHECK, then DATA and CHECK.

use super::{Check, from_char, to_char};
use crate::crc;

/// The most that LEN can say.
pub(super) const MAX_SHORT: usize = 94;
pub(super) const LENGTH_BASE: usize = 95;
pub(super) const MAX_LONG: usize = LENGTH_BASE * LENGTH_BASE - 1;
/// LEN, SEQ and TYPE.
const SHORT_HEAD: usize = 3;
pub(super) const LONG_HEAD: usize = 6;
const SEQUENCE_NUMBERS: u8 = 64;

pub(super) mod kind {
    pub(crate) const ATTRIBUTES: u8 = b'A';
    pub(crate) const END_OF_BATCH: u8 = b'B';
    pub(crate) const DATA: u8 = b'D';
    pub(crate) const ERROR: u8 = b'E';
    pub(crate) const FILE: u8 = b'F';
    pub(crate) const GENERIC: u8 = b'G';
    pub(crate) const NAK: u8 = b'N';
    pub(crate) const GET: u8 = b'R';
    pub(crate) const SEND_INIT: u8 = b'S';
    pub(crate) const TEXT: u8 = b'X';
    pub(crate) const ACK: u8 = b'Y';
    pub(crate) const END_OF_FILE: u8 = b'Z';
}

/// A packet's number, which wraps at 64.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Sequence(u8);

impl Sequence {
    pub(super) fn plus(self, steps: usize) -> Self {
        Self(((usize::from(self.0) + steps) % usize::from(SEQUENCE_NUMBERS)) as u8)
    }

    /// How many steps lead here from `earlier`.
    pub(super) fn since(self, earlier: Self) -> usize {
        (self.0.wrapping_sub(earlier.0) % SEQUENCE_NUMBERS).into()
    }
}

pub(super) struct Packet {
    pub(super) sequence: Sequence,
    pub(super) kind: u8,
    /// Still prefixed.
    pub(super) field: Vec<u8>,
}

impl Check {
    pub(super) fn length(self) -> usize {
        self as usize
    }

    pub(super) fn from_length(length: usize) -> Option<Self> {
        [Self::Sum6, Self::Sum12, Self::Crc].into_iter().find(|check| check.length() == length)
    }

    fn of(self, bytes: &[u8]) -> impl Iterator<Item = u8> + use<> {
        let sum = || bytes.iter().map(|&byte| usize::from(byte)).sum::<usize>();
        let value = match self {
            Self::Sum6 => sum() + (sum() >> 6 & 3),
            Self::Sum12 => sum(),
            Self::Crc => crc::kermit(bytes).into(),
        };
        (0..self.length()).rev().map(move |place| to_char(value >> (6 * place) & 0x3f))
    }
}

impl Packet {
    /// Everything from LEN to CHECK.
    pub(super) fn encode(&self, check: Check) -> Vec<u8> {
        let length = self.field.len() + check.length();
        let mut bytes = vec![to_char(0), to_char(self.sequence.0.into()), self.kind];
        if length + SHORT_HEAD - 1 <= MAX_SHORT {
            bytes[0] = to_char(length + SHORT_HEAD - 1);
        } else {
            bytes.extend([to_char(length / LENGTH_BASE), to_char(length % LENGTH_BASE)]);
            bytes.extend(Check::Sum6.of(&bytes));
        }
        bytes.extend(&self.field);
        bytes.extend(check.of(&bytes));
        bytes
    }

    /// How long the packet is that begins, at LEN, with `bytes`: at least, until its head is whole. `None`
    /// if the head is damaged.
    pub(super) fn length(bytes: &[u8]) -> Option<usize> {
        match *bytes {
            [b' ', _, _, high, low, sent, ..] => {
                let is_intact = Check::Sum6.of(&bytes[..LONG_HEAD - 1]).eq([sent]);
                is_intact.then(|| LONG_HEAD + from_char(high) * LENGTH_BASE + from_char(low))
            }
            [b' ', ..] => Some(LONG_HEAD),
            [length @ b'#'..=0x7f, ..] => Some(1 + from_char(length)),
            _ => None,
        }
    }

    pub(super) fn decode(bytes: &[u8], agreed: Check) -> Option<Self> {
        let (head, rest) = bytes.split_at_checked(if bytes[0] == b' ' { LONG_HEAD } else { SHORT_HEAD })?;
        let sequence = Sequence(head[1].checked_sub(b' ').filter(|&number| number < SEQUENCE_NUMBERS)?);
        let kind = head[2];
        let checked = |check: Check| {
            let (field, sent) = rest.split_at(rest.len().checked_sub(check.length())?);
            let is_intact = check.of(&bytes[..head.len() + field.len()]).eq(sent.iter().copied());
            is_intact.then(|| Self { sequence, kind, field: field.to_vec() })
        };
        // The two sides change checks at different moments, so these may come with another than the agreed.
        match kind {
            kind::SEND_INIT => checked(Check::Sum6),
            kind::NAK => checked(Check::from_length(rest.len())?),
            kind::ERROR => checked(agreed).or_else(|| checked(Check::Sum6)),
            _ => checked(agreed),
        }
    }
}
