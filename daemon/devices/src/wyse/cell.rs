//! One byte of display memory.

use bitflags::bitflags;
use guise_screen::Attrs;

use super::ascii::{DEL, ETX, NUL, SEVEN_BITS, STX};

const FIRST_GRAPHIC: u8 = 0x10;
const HIGH_BIT: u8 = 0x80;
/// The glyphs of codes 00h to 1Fh: the null, the control symbols, then the line graphics.
const LOW_GLYPHS: [char; 32] = [
    ' ', '␁', '␂', '␃', '␄', '␅', '␆', '␇', '␈', '␉', '␊', '␋', '␌', '␍', '␎', '␏', //
    '┬', '└', '┌', '┐', '├', '┘', '│', '█', '┼', '┤', '─', '▒', '═', '┴', '║', '░',
];

/// By 7-bit code.
const GLYPHS: [char; 128] = {
    let mut glyphs = ['␡'; 128];
    let mut code = 0;
    while code < DEL as usize {
        glyphs[code] = if code < LOW_GLYPHS.len() { LOW_GLYPHS[code] } else { code as u8 as char };
        code += 1;
    }
    glyphs
};

bitflags! {
    /// What a cookie does to the cells after it.
    #[derive(Clone, Copy, Debug, PartialEq, Eq)]
    pub(super) struct Attribute: u8 {
        const BLANK = 1;
        const BLINK = 1 << 1;
        const REVERSE = 1 << 2;
        const UNDERLINE = 1 << 3;
        const DIM = 1 << 4;
    }
}

impl Attribute {
    /// Reads a code in which each attribute has the bit that `bits` gives it.
    pub(super) fn from_code(code: u8, bits: [(u8, Self); 5]) -> Self {
        bits.into_iter().filter(|(bit, _)| code & bit != 0).map(|(_, attribute)| attribute).collect()
    }

    pub(super) fn shown(self) -> Attrs {
        let pairs = [
            (Self::BLANK, Attrs::HIDDEN),
            (Self::BLINK, Attrs::BLINK),
            (Self::REVERSE, Attrs::REVERSE),
            (Self::UNDERLINE, Attrs::UNDERLINE),
            (Self::DIM, Attrs::DIM),
        ];
        pairs.into_iter().filter(|&(own, _)| self.contains(own)).map(|(_, shown)| shown).collect()
    }
}

/// 00h is the null, 01h-0Fh are control symbols, 10h-1Fh line graphics, 20h-7Fh characters, 80h-9Fh cookies
/// and A0h-FFh protected characters.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Cell(u8);

impl Cell {
    pub(super) const NULL: Self = Self(NUL);
    pub(super) const SPACE: Self = Self(b' ');
    pub(super) const PROTECTED_SPACE: Self = Self(b' ' | HIGH_BIT);
    pub(super) const START_OF_MESSAGE: Self = Self(STX);
    pub(super) const END_OF_MESSAGE: Self = Self(ETX);
    pub(super) const VERTICAL_LINE: Self = Self::graphic(0x6);
    pub(super) const DOUBLE_VERTICAL_LINE: Self = Self::graphic(0xE);
    pub(super) const LIGHT_SHADE: Self = Self::graphic(0xF);

    /// The cell that shows a 7-bit code.
    pub(super) const fn of(code: u8) -> Self {
        Self(code & SEVEN_BITS)
    }

    /// One of the sixteen line graphics.
    pub(super) const fn graphic(number: u8) -> Self {
        Self(FIRST_GRAPHIC | number & 0x0F)
    }

    pub(super) const fn cookie(attribute: Attribute) -> Self {
        Self(HIGH_BIT | attribute.bits())
    }

    /// The cell as it is written with write-protect on or off. Only a character has room for the mark.
    pub(super) fn written(self, write_protect: bool) -> Self {
        if write_protect && matches!(self.0, b' '..=DEL) { Self(self.0 | HIGH_BIT) } else { self }
    }

    pub(super) fn attribute(self) -> Option<Attribute> {
        Attribute::from_bits(self.0 ^ HIGH_BIT)
    }

    pub(super) fn is_graphic(self) -> bool {
        self.0 & 0xF0 == FIRST_GRAPHIC
    }

    /// A printing character without the write-protect mark.
    pub(super) fn is_plain_character(self) -> bool {
        matches!(self.0, b' '..=DEL)
    }

    /// A cookie or a protected character.
    pub(super) fn is_marked(self) -> bool {
        self.0 >= HIGH_BIT
    }

    /// In protect mode. Forms are made of cookies and graphics too, so these count however they were written.
    pub(super) fn is_protected(self) -> bool {
        self.is_marked() || self.is_graphic()
    }

    pub(super) fn is_unprotected_letter(self) -> bool {
        self.0.is_ascii_alphabetic()
    }

    /// The 7-bit code; a space for a cookie.
    pub(super) fn code(self) -> u8 {
        if self.attribute().is_some() { b' ' } else { self.0 & SEVEN_BITS }
    }

    pub(super) fn glyph(self) -> char {
        GLYPHS[usize::from(self.code())]
    }
}
