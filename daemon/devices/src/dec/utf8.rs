//! UTF-8, decoded across reads.

use std::ops::RangeInclusive;

const TAIL: RangeInclusive<u8> = 0x80..=0xBF;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Decoded {
    Char {
        ch: char,
        len: usize,
    },
    /// More bytes may yet make a character.
    Incomplete,
    Broken,
}

/// The character of two bytes or more that `bytes` starts with.
#[inline]
pub(super) fn decode(bytes: &[u8]) -> Decoded {
    let bits = |byte: u8| u32::from(byte & 0x3F);
    let is_tail = |byte: u8| TAIL.contains(&byte);
    let (code, len) = match *bytes {
        [lead @ 0xC2..=0xDF, a, ..] if is_tail(a) => (u32::from(lead & 0x1F) << 6 | bits(a), 2),
        [lead @ 0xE0..=0xEF, a, b, ..] if second_bytes(lead).contains(&a) && is_tail(b) => {
            (u32::from(lead & 0x0F) << 12 | bits(a) << 6 | bits(b), 3)
        }
        [lead @ 0xF0..=0xF4, a, b, c, ..] if second_bytes(lead).contains(&a) && is_tail(b) && is_tail(c) => {
            (u32::from(lead & 0x07) << 18 | bits(a) << 12 | bits(b) << 6 | bits(c), 4)
        }
        [0xC2..=0xF4] => return Decoded::Incomplete,
        [lead @ 0xE0..=0xF4, a] | [lead @ 0xF0..=0xF4, a, 0x80..=0xBF] if second_bytes(lead).contains(&a) => {
            return Decoded::Incomplete;
        }
        _ => return Decoded::Broken,
    };
    char::from_u32(code).map_or(Decoded::Broken, |ch| Decoded::Char { ch, len })
}

/// The limits rule out overlong forms, surrogates and codes beyond U+10FFFF.
#[inline]
fn second_bytes(lead: u8) -> RangeInclusive<u8> {
    match lead {
        0xE0 => 0xA0..=0xBF,
        0xED => 0x80..=0x9F,
        0xF0 => 0x90..=0xBF,
        0xF4 => 0x80..=0x8F,
        _ => TAIL,
    }
}

/// The start of a character whose end has not come yet.
#[derive(Default)]
pub(super) struct Partial {
    bytes: [u8; 4],
    len: usize,
}

impl Partial {
    #[inline]
    pub(super) fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// Is empty afterwards, unless the result is `Incomplete`.
    pub(super) fn push(&mut self, byte: u8) -> Decoded {
        self.bytes[self.len] = byte;
        let decoded = decode(&self.bytes[..=self.len]);
        self.len = if decoded == Decoded::Incomplete { self.len + 1 } else { 0 };
        decoded
    }
}
