//! Every table that no source settles: the manual's figure is lost, garbled or silent. Whoever has a real
//! PT200 corrects them here.

use guise_screen::glyph::Strokes;

use super::cell::{Logical, Visual};
use super::charset::{Set, Shifts};
use super::keys::PrimeKey;

/// Compressed logical attributes (Figure 3-2), bits 0-2. The text gives only kind 3.
pub(super) const COMPRESSED_KINDS: [Logical; 8] = [
    Logical::PROTECTED,
    Logical::empty(),
    Logical::NUMERIC,
    Logical::ALPHABETIC,
    Logical::CLASSES,
    Logical::RIGHT_JUSTIFY,
    Logical::RIGHT_JUSTIFY.union(Logical::NUMERIC),
    Logical::RIGHT_JUSTIFY.union(Logical::ALPHABETIC),
];
/// The same, bits 3-5. The text gives only bit 4.
pub(super) const COMPRESSED_DEMANDS: [Logical; 3] =
    [Logical::MUST_ENTER, Logical::MUST_FILL, Logical::MODIFIED];

/// Compressed visual attributes (Figures 3-3 and 3-4), bits 0-5. The text gives only bit 4, and that bits 0,
/// 3 and 5 are dim, blink and underline in some order.
pub(super) const COMPRESSED_VISUAL: [Visual; 6] =
    [Visual::DIM, Visual::HIDDEN, Visual::STRIKE, Visual::BLINK, Visual::REVERSE, Visual::UNDERLINE];

/// Line graphics (Figure 4-1), bits 0-2. That the middle line is horizontal is the guess.
pub(super) const LINE_STROKES: [Strokes; 3] = [Strokes::RIGHT_EDGE, Strokes::BOTTOM_EDGE, Strokes::MIDDLE];

/// Block graphics (Figure 4-2): the bit that lights each sixth of the cell, in reading order.
pub(super) const BLOCK_BITS: [u8; 6] = [0, 4, 1, 5, 2, 6];

pub(super) const POWER_ON_SHIFTS: Shifts = Shifts { g0: Set::Normal, g1: Set::Alternate, g1_active: false };

/// The Swiss dead keys, and the one pair that makes neither a vowel nor a bare accent.
pub(super) const SWISS_ACCENTS: &str = "`´^¨";
pub(super) const SWISS_EXCLAMATION: (char, char) = ('´', '.');

/// The code of DSC mode's DUP character, taken from the 3270.
pub(super) const DUP: u8 = 0x1C;

/// The letters after `ESC N`, and for the last three `ESC O`: plain, Shift, Ctrl, Ctrl+Shift. A space is none.
pub(super) const NEXT_PAGE_LETTERS: &[u8; 4] = b" ^_`";
pub(super) const END_LETTERS: &[u8; 4] = b"abcd";
pub(super) const E2_ENTER_LETTERS: &[u8; 4] = b"efgh";
pub(super) const BACK_TAB_LETTERS: &[u8; 4] = b"  {{";
pub(super) const TAB_LETTERS: &[u8; 4] = b"  ||";
pub(super) const DSC_SET_UP_LETTERS: &[u8; 4] = b" }~ ";

/// What each keypad key types, and what it is in Function Keypad mode.
pub(super) const KEYPAD: [(PrimeKey, char, Option<PrimeKey>); 13] = [
    (PrimeKey::Kp0, '0', Some(PrimeKey::Insert)),
    (PrimeKey::Kp1, '1', Some(PrimeKey::End)),
    (PrimeKey::Kp2, '2', Some(PrimeKey::ScrollDown)),
    (PrimeKey::Kp3, '3', Some(PrimeKey::NextPage)),
    (PrimeKey::Kp4, '4', Some(PrimeKey::ScrollLeft)),
    (PrimeKey::Kp5, '5', Some(PrimeKey::Blank)),
    (PrimeKey::Kp6, '6', Some(PrimeKey::ScrollRight)),
    (PrimeKey::Kp7, '7', Some(PrimeKey::Home)),
    (PrimeKey::Kp8, '8', Some(PrimeKey::ScrollUp)),
    (PrimeKey::Kp9, '9', Some(PrimeKey::PrevPage)),
    (PrimeKey::KpPeriod, '.', Some(PrimeKey::Delete)),
    (PrimeKey::KpPlus, '+', Some(PrimeKey::LargeBlank)),
    (PrimeKey::KpMinus, '-', None),
];

/// Joins the flags whose places in `table` are the set bits of `value`.
pub(super) fn flags<F: bitflags::Flags + Copy>(table: &[F], value: u8) -> F {
    let set = table.iter().enumerate().filter(|&(bit, _)| value >> bit & 1 == 1);
    set.fold(F::empty(), |all, (_, &flag)| all.union(flag))
}
