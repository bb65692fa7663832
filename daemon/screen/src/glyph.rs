//! Glyphs that Unicode lacks, kept in its private use area.

use bitflags::bitflags;

const SOFT_BASE: u32 = 0xF000;
const STROKES_BASE: u32 = 0xF100;

/// The character that stands for a 7-bit code of the screen's `SoftFont`.
pub fn soft(code: u8) -> char {
    private(SOFT_BASE + u32::from(code & 0x7F))
}

/// The reverse of `soft`.
pub fn soft_code(ch: char) -> Option<u8> {
    offset(ch, SOFT_BASE).filter(u8::is_ascii)
}

bitflags! {
    /// Lines that run along a cell's edges, where box-drawing characters run through its centre.
    #[derive(Clone, Copy, Debug, PartialEq, Eq)]
    pub struct Strokes: u8 {
        const RIGHT_EDGE = 1;
        const BOTTOM_EDGE = 1 << 1;
        /// Horizontal, at half height.
        const MIDDLE = 1 << 2;
    }
}

impl Strokes {
    pub fn to_char(self) -> char {
        private(STROKES_BASE + u32::from(self.bits()))
    }

    pub fn from_char(ch: char) -> Option<Self> {
        offset(ch, STROKES_BASE).and_then(Self::from_bits)
    }
}

/// What stands for a cell's character where the screen is given as text.
pub fn as_text(ch: char) -> char {
    const NEAREST_TO_STROKES: [char; 8] = [' ', '│', '─', '┘', '╌', '┤', '═', '╡'];
    Strokes::from_char(ch).map_or(ch, |strokes| NEAREST_TO_STROKES[usize::from(strokes.bits())])
}

fn private(code: u32) -> char {
    char::from_u32(code).unwrap_or(char::REPLACEMENT_CHARACTER)
}

fn offset(ch: char, base: u32) -> Option<u8> {
    u8::try_from(u32::from(ch).checked_sub(base)?).ok()
}
