//! The control codes, which are also what cells hold for delimiters and highlights.

pub(super) const NUL: u8 = 0x00;
pub(super) const ETX: u8 = 0x03;
pub(super) const EOT: u8 = 0x04;
pub(super) const BEL: u8 = 0x07;
pub(super) const BS: u8 = 0x08;
pub(super) const HT: u8 = 0x09;
pub(super) const LF: u8 = 0x0A;
pub(super) const VT: u8 = 0x0B;
pub(super) const FF: u8 = 0x0C;
pub(super) const CR: u8 = 0x0D;
/// Reverse highlight.
pub(super) const SO: u8 = 0x0E;
/// Underline highlight.
pub(super) const SI: u8 = 0x0F;
pub(super) const DC1: u8 = 0x11;
pub(super) const DC2: u8 = 0x12;
pub(super) const DC3: u8 = 0x13;
pub(super) const DC4: u8 = 0x14;
pub(super) const SYN: u8 = 0x16;
/// Ends all highlights.
pub(super) const ETB: u8 = 0x17;
/// Blink highlight.
pub(super) const CAN: u8 = 0x18;
/// Secure highlight.
pub(super) const EM: u8 = 0x19;
/// Bright highlight.
pub(super) const SUB: u8 = 0x1A;
pub(super) const ESC: u8 = 0x1B;
/// Starts a protected field that is transmitted.
pub(super) const FS: u8 = 0x1C;
/// Starts a right-justified unprotected field.
pub(super) const GS: u8 = 0x1D;
/// Ends a field, and all highlights.
pub(super) const RS: u8 = 0x1E;
/// Starts a left-justified unprotected field.
pub(super) const US: u8 = 0x1F;
pub(super) const BLANK: u8 = b' ';
pub(super) const DEL: u8 = 0x7F;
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
