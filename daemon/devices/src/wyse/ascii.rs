//! The control codes that either firmware gives a meaning.

pub(super) use crate::ascii::*;

pub(super) const SEVEN_BITS: u8 = 0x7F;

pub(super) fn is_printable(byte: u8) -> bool {
    matches!(byte, b' '..=b'~')
}
