//! Control codes, and text that is padded with blanks.

pub(super) use crate::ascii::*;
use crate::scan;

pub(super) const BLANK: u8 = b' ';

pub(super) fn is_graphic(byte: u8) -> bool {
    matches!(byte, BLANK..DEL | 0xA0..)
}

/// Only blanks are trimmed: a control stored as data is text.
pub(super) fn trim_end(text: &[u8]) -> &[u8] {
    &text[..text.len() - scan::trailing(text, |byte| byte == BLANK)]
}

pub(super) fn trim(text: &[u8]) -> &[u8] {
    trim_end(&text[leading_blanks(text)..])
}

pub(super) fn leading_blanks(text: &[u8]) -> usize {
    text.iter().take_while(|&&byte| byte == BLANK).count()
}

/// The digits' values, where there is nothing but digits and blanks.
fn digits(text: &[u8]) -> Option<impl Iterator<Item = u32>> {
    let nonblanks = text.iter().filter(|&&byte| byte != BLANK);
    nonblanks.clone().all(u8::is_ascii_digit).then(|| nonblanks.map(|digit| u32::from(digit - b'0')))
}

/// Blanks are ignored, and nothing is 0. `None` for other characters, or past 32 bits.
pub(super) fn number(text: &[u8]) -> Option<u32> {
    digits(text)?.try_fold(0u32, |number, digit| number.checked_mul(10)?.checked_add(digit))
}

/// As `number`, but it keeps the low 32 bits, as the program's arithmetic does.
pub(super) fn wrapping_number(text: &[u8]) -> Option<u32> {
    Some(digits(text)?.fold(0, |number: u32, digit| number.wrapping_mul(10).wrapping_add(digit)))
}

/// What a byte of display memory looks like.
#[inline]
pub(super) fn picture(byte: u8) -> char {
    const CONTROL_PICTURES: u32 = 0x2400;
    match byte {
        _ if is_graphic(byte) => byte.into(),
        DEL => '␡',
        ..BLANK => char::from_u32(CONTROL_PICTURES + u32::from(byte)).unwrap_or(char::REPLACEMENT_CHARACTER),
        _ => char::REPLACEMENT_CHARACTER,
    }
}
