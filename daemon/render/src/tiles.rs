//! The glyph cache: finished cells of pixels, by ink.

use std::sync::Arc;

use guise_screen::{Screen, SoftFont, glyph};
use rustc_hash::FxHashMap;

use crate::dots::{Beam, DotFont};
use crate::font::Face;
use crate::ink::{Glyph, Ink, Lines};
use crate::mask::Mask;
use crate::pen::{Pen, Track};
use crate::theme::{blend, scan_levels};
use crate::{Fonts, graphics};

/// Past these sizes a cache starts afresh, so that no stream of odd glyphs makes it grow.
const MAX_TILE_BYTES: usize = 8 << 20;
const MAX_MASK_BYTES: usize = 4 << 20;
/// Where no dot-matrix font says otherwise.
const USUAL_SCAN_LINES: usize = 12;

/// What of a screen changes a tile's pixels, besides its ink.
#[derive(Clone, Default, PartialEq)]
pub(crate) struct Texture {
    face: Face,
    scan_lines: bool,
    soft_font: Option<Arc<SoftFont>>,
}

impl Texture {
    pub(crate) fn of(screen: &Screen) -> Self {
        Self {
            face: Face::of(screen),
            scan_lines: screen.look.scan_lines,
            soft_font: screen.soft_font.clone(),
        }
    }
}

#[derive(Default)]
pub(crate) struct Tiles {
    width: usize,
    height: usize,
    texture: Texture,
    /// For each pixel row of a cell; empty without scan lines.
    scan_levels: Vec<u8>,
    starts: FxHashMap<Ink, usize>,
    pixels: Vec<u32>,
    masks: FxHashMap<Glyph, Mask>,
    mask_bytes: usize,
}

impl Tiles {
    /// Forgets every tile if the cells or their texture are no longer what they were.
    pub(crate) fn prepare(&mut self, width: usize, height: usize, texture: &Texture, fonts: &Fonts) {
        if (width, height, texture) == (self.width, self.height, &self.texture) {
            return;
        }
        *self = Self { width, height, texture: texture.clone(), ..Self::default() };
        if texture.scan_lines {
            self.scan_levels =
                scan_levels(height, fonts.dots(texture.face).map_or(USUAL_SCAN_LINES, DotFont::rows));
        }
    }

    /// `color` as it shows so many pixels below the top of any cell.
    pub(crate) fn scanned(&self, color: u32, below: isize) -> u32 {
        let row = below.checked_rem_euclid(self.scan_levels.len() as isize);
        row.map_or(color, |row| blend(color, 0, self.scan_levels[row as usize]))
    }

    /// The pixels of one cell, a row at a time.
    pub(crate) fn get(&mut self, ink: Ink, fonts: &Fonts) -> &[u32] {
        let start = match self.starts.get(&ink) {
            Some(&start) => start,
            None => self.add(ink, fonts),
        };
        &self.pixels[start..][..self.width * self.height]
    }

    fn add(&mut self, ink: Ink, fonts: &Fonts) -> usize {
        if size_of_val(&self.pixels[..]) > MAX_TILE_BYTES {
            self.starts.clear();
            self.pixels.clear();
        }
        if !self.masks.contains_key(&ink.glyph) {
            if self.mask_bytes > MAX_MASK_BYTES {
                self.masks.clear();
                self.mask_bytes = 0;
            }
            let mask = self.rasterize(ink.glyph, fonts);
            self.mask_bytes += mask.coverage.len();
            self.masks.insert(ink.glyph, mask);
        }
        let (mask, start) = (&self.masks[&ink.glyph], self.pixels.len());
        let (left, top) = (usize::from(ink.part.0) * self.width, usize::from(ink.part.1) * self.height);
        for (y, line) in (0..).zip(mask.coverage.chunks_exact(mask.width).skip(top).take(self.height)) {
            let (fg, bg) = (self.scanned(ink.fg, y), self.scanned(ink.bg, y));
            self.pixels.extend(line[left..][..self.width].iter().map(|&level| blend(fg, bg, level)));
        }
        self.starts.insert(ink, start);
        start
    }

    fn rasterize(&self, glyph: Glyph, fonts: &Fonts) -> Mask {
        let (width, height) = (self.width * usize::from(glyph.across), self.height * usize::from(glyph.down));
        let font = fonts.dots(self.texture.face);
        let beam = font.map(|font| Beam::new(font, self.width, self.height));
        let pen = beam.map_or_else(|| Pen::plain(self.width, self.height), |beam| beam.pen());
        let pen = pen.times(glyph.across.into(), glyph.down.into());
        let mut mask = Mask::blank(width, height);
        let soft = glyph::soft_code(glyph.ch).and_then(|code| self.texture.soft_font.as_ref()?.get(&code));
        if let Some(soft) = soft {
            graphics::draw_soft(soft, &mut mask);
        } else if let Some((beam, rows)) = beam.zip(font.and_then(|font| font.glyph(glyph.ch))) {
            beam.draw(rows, glyph.bold, &mut mask);
        } else if !glyph.ch.is_whitespace() && !graphics::draw(glyph.ch, pen, &mut mask) {
            fonts.outlines.draw(glyph.ch, glyph.bold, &mut mask);
        }
        let over = Track { start: 0, ..pen.underline };
        for (line, track) in [(Lines::OVER, over), (Lines::THROUGH, pen.level), (Lines::UNDER, pen.underline)]
        {
            if glyph.lines.contains(line) {
                mask.fill(0..width, track.span(1));
            }
        }
        if glyph.lines.contains(Lines::CURSOR) {
            // Thick enough to stand out in an underlined field.
            mask.fill(0..width, height.saturating_sub((height / 4).max(2))..height);
        }
        mask
    }
}
