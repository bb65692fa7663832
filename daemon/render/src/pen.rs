//! Where the lines that cross a cell run, and how thick they are.

use std::ops::Range;

/// The pixels that a light line covers, measured across it.
#[derive(Clone, Copy)]
pub(crate) struct Track {
    pub(crate) start: usize,
    pub(crate) thickness: usize,
}

impl Track {
    pub(crate) fn centred(size: usize, thickness: usize) -> Self {
        Self { start: size.saturating_sub(thickness) / 2, thickness }
    }

    /// A line on this track that is as thick as so many light ones.
    pub(crate) fn span(self, lights: usize) -> Range<usize> {
        let start = (self.start + self.thickness / 2).saturating_sub(self.thickness * lights / 2);
        start..start + self.thickness * lights
    }

    fn times(self, factor: usize) -> Self {
        Self { start: self.start * factor, thickness: self.thickness * factor }
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Pen {
    pub(crate) upright: Track,
    pub(crate) level: Track,
    pub(crate) underline: Track,
}

impl Pen {
    /// One that suits an outline font in a cell of this size.
    pub(crate) fn plain(width: usize, height: usize) -> Self {
        let thickness = ((width + 4) / 10).min((height + 8) / 18).max(1);
        Self {
            upright: Track::centred(width, thickness),
            level: Track::centred(height, thickness),
            underline: Track { start: height * 7 / 8, thickness },
        }
    }

    /// For a glyph of `across` by `down` cells.
    pub(crate) fn times(self, across: usize, down: usize) -> Self {
        Self {
            upright: self.upright.times(across),
            level: self.level.times(down),
            underline: self.underline.times(down),
        }
    }
}
