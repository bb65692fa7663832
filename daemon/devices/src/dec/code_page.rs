//! Code page 437, the character set of the IBM PC.

use super::ascii::{DEL, HIGH_BIT};
use super::charsets::table;

const CONTROL_PICTURES: [char; 32] = table(" ☺☻♥♦♣♠•◘○◙♂♀♪♫☼►◄↕‼¶§▬↨↑↓→←∟↔▲▼");
const UPPER_HALF: [char; 128] = table(concat!(
    "ÇüéâäàåçêëèïîìÄÅÉæÆôöòûùÿÖÜ¢£¥₧ƒ",
    "áíóúñÑªº¿⌐¬½¼¡«»░▒▓│┤╡╢╖╕╣║╗╝╜╛┐",
    "└┴┬├─┼╞╟╚╔╩╦╠═╬╧╨╤╥╙╘╒╓╫╪┘┌█▄▌▐▀",
    "αßΓπΣσµτΦΘΩδ∞φε∩≡±≥≤⌠⌡÷≈°∙·√ⁿ²■\u{A0}",
));

/// What a PC shows for this code.
pub(super) fn picture(code: u8) -> char {
    match code {
        ..b' ' => CONTROL_PICTURES[usize::from(code)],
        b' '..DEL => char::from(code),
        DEL => '⌂',
        HIGH_BIT.. => UPPER_HALF[usize::from(code - HIGH_BIT)],
    }
}

/// The code that shows `ch`, which may be that of a control.
pub(super) fn code_of(ch: char) -> Option<u8> {
    if ch.is_ascii() { Some(ch as u8) } else { (0..=u8::MAX).find(|&code| picture(code) == ch) }
}
