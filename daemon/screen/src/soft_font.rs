use std::collections::BTreeMap;

/// Glyphs that a host has loaded, by 7-bit code. Cells name them through `glyph::soft`.
pub type SoftFont = BTreeMap<u8, SoftGlyph>;

/// A dot matrix that is stretched over the whole cell.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct SoftGlyph {
    pub width: u8,
    pub height: u8,
    /// Left to right; bit 0 is the top dot.
    pub columns: [u16; Self::MAX_DOTS],
}

impl SoftGlyph {
    pub const MAX_DOTS: usize = 16;

    pub fn dot(&self, x: usize, y: usize) -> bool {
        y < Self::MAX_DOTS && self.columns.get(x).is_some_and(|column| column >> y & 1 == 1)
    }
}
