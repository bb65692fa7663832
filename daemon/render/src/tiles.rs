//! The glyph cache: finished cells of pixels, by ink.

use std::sync::Arc;

use guise_screen::{SoftFont, glyph};
use rustc_hash::FxHashMap;

use crate::ink::{Glyph, Ink, Lines, blend};
use crate::mask::Mask;
use crate::{Fonts, graphics};

/// Past these sizes a cache starts afresh, so that no stream of odd glyphs makes it grow.
const MAX_TILE_BYTES: usize = 8 << 20;
const MAX_MASK_BYTES: usize = 4 << 20;

#[derive(Default)]
pub(crate) struct Tiles {
    width: usize,
    height: usize,
    soft_font: Option<Arc<SoftFont>>,
    starts: FxHashMap<Ink, usize>,
    pixels: Vec<u32>,
    masks: FxHashMap<Glyph, Mask>,
    mask_bytes: usize,
}

impl Tiles {
    /// Forgets every tile if cells or soft glyphs are no longer what they were.
    pub(crate) fn prepare(&mut self, width: usize, height: usize, soft_font: &Option<Arc<SoftFont>>) {
        if (width, height, soft_font) != (self.width, self.height, &self.soft_font) {
            *self = Self { width, height, soft_font: soft_font.clone(), ..Self::default() };
        }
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
        for line in mask.coverage.chunks_exact(mask.width).skip(top).take(self.height) {
            self.pixels.extend(line[left..][..self.width].iter().map(|&level| blend(ink.fg, ink.bg, level)));
        }
        self.starts.insert(ink, start);
        start
    }

    fn rasterize(&self, glyph: Glyph, fonts: &Fonts) -> Mask {
        let (width, height) = (self.width * usize::from(glyph.across), self.height * usize::from(glyph.down));
        let pen = graphics::pen_for(self.width, self.height);
        let mut mask = Mask::blank(width, height);
        let soft = glyph::soft_code(glyph.ch).and_then(|code| self.soft_font.as_ref()?.get(&code));
        if let Some(soft) = soft {
            graphics::draw_soft(soft, &mut mask);
        } else if !glyph.ch.is_whitespace() && !graphics::draw(glyph.ch, pen, &mut mask) {
            fonts.draw(glyph.ch, glyph.bold, &mut mask);
        }
        let thickness = pen * usize::from(glyph.down);
        let tops = [(Lines::OVER, 0), (Lines::THROUGH, height / 2), (Lines::UNDER, height * 7 / 8)];
        for (_, top) in tops.into_iter().filter(|&(line, _)| glyph.lines.contains(line)) {
            mask.fill(0..width, top..top + thickness);
        }
        if glyph.lines.contains(Lines::CURSOR) {
            mask.fill(0..width, height.saturating_sub((height / 8).max(2))..height);
        }
        mask
    }
}
