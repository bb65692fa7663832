//! Dot-matrix fonts.

mod beam;
mod parse;

use rustc_hash::FxHashMap;

pub(crate) use beam::Beam;
pub use parse::FontError;

/// A glyph's rows from the top. Bit 0 is the leftmost dot.
type Rows = Box<[u32]>;

#[derive(Debug, PartialEq)]
pub(crate) struct DotFont {
    metrics: Metrics,
    glyphs: FxHashMap<char, Rows>,
}

/// In dots. Rows and columns count from 0.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Metrics {
    width: usize,
    height: usize,
    /// The width of an upright stroke.
    stroke: usize,
    /// The first and last columns of a wide letter.
    body: (usize, usize),
    underline: usize,
}

impl DotFont {
    pub(crate) fn glyph(&self, ch: char) -> Option<&[u32]> {
        self.glyphs.get(&ch).map(|rows| &**rows)
    }

    pub(crate) fn rows(&self) -> usize {
        self.metrics.height
    }
}

#[cfg(test)]
mod tests;
