//! The control codes, which are also what cells hold for delimiters and highlights.
//!
//! US starts an unprotected field and GS a right-justified one; FS starts a protected one that is transmitted; RS ends
//! a field. The highlights are SO (reverse), SI (underline), CAN (blink), EM (secure) and SUB (bright), until ETB or RS.

pub(super) use crate::ascii::*;

pub(super) const BLANK: u8 = b' ';
/// Set in the codes of the extended characters.
pub(super) const EXTENDED: u8 = 0x80;

pub(super) fn is_delimiter(code: u8) -> bool {
    matches!(code, FS..=US)
}

/// What `ESC ' x` and `CTRL H x` store: `#` becomes ETX, and `?` US.
pub(super) fn translated(character: u8) -> u8 {
    character & 0xDF
}

/// A column, row or page, from 0, that is written as one character.
pub(super) fn coordinate(character: u8) -> Option<usize> {
    character.checked_sub(BLANK).map(usize::from)
}

/// The same, written as hex digits from 01.
pub(super) fn hex_coordinate(digits: &[u8]) -> Option<usize> {
    hex(digits)?.checked_sub(1)
}

/// The value of a few hex digits.
pub(super) fn hex(digits: &[u8]) -> Option<usize> {
    digits.iter().try_fold(0, |value, &digit| Some(value * 16 + char::from(digit).to_digit(16)? as usize))
}

pub(super) fn hex_byte(digits: &[u8]) -> Option<u8> {
    hex(digits).filter(|_| digits.len() == 2).map(|value| value as u8)
}

pub(super) fn hex_digits(byte: u8) -> [u8; 2] {
    [byte >> 4, byte & 0x0F].map(|digit| b"0123456789ABCDEF"[usize::from(digit)])
}

/// Bytes as hex pairs, with spaces between.
pub(super) fn hex_pairs(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02X}")).collect::<Vec<_>>().join(" ")
}
