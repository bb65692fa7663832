//! Glyphs from outline fonts, stretched to the cell.

use std::cell::OnceCell;

use fontdue::{Font, FontSettings};

use crate::mask::{Frame, Mask};

/// Outlines are rasterised this much larger than the cell, then averaged down to its shape.
const OVERSAMPLE: f32 = 3.0;
/// Beyond this size in pixels, oversampling costs much and shows nothing.
const LARGEST_OVERSAMPLED: f32 = 160.0;
const CONTROL_PICTURES: char = '\u{2400}';
/// Two letters each, for U+2400 to U+2426. The fonts lack these, and a terminal shows them as small capitals.
const CONTROL_LETTERS: &str = "NUSHSXEXETEQAKBLBSHTLFVTFFCRSOSIDLD1D2D3D4NKSYEBCNEMSBECFSGSRSUSSPDT    NL";

/// What TrueType, OpenType and collection files start with.
const MAGIC: [&[u8]; 4] = [b"\0\x01\0\0", b"true", b"OTTO", b"ttcf"];

pub fn is_outline_font(file: &[u8]) -> bool {
    MAGIC.iter().any(|magic| file.starts_with(magic))
}

type FontData = fn() -> &'static [u8];

/// The outline fonts. Parsing one takes time and memory, so each waits until it is needed.
#[derive(Default)]
pub(crate) struct Outlines {
    chosen: Option<Font>,
    regular: OnceCell<Font>,
    bold: OnceCell<Font>,
    symbols: OnceCell<Font>,
}

impl Outlines {
    /// Uses this TTF or OTF font, and the built-in ones for what it lacks.
    pub(crate) fn with_font(data: &[u8]) -> Result<Self, &'static str> {
        let font = Font::from_bytes(data, FontSettings::default())?;
        if !font.has_glyph('M')
            || font.horizontal_line_metrics(1.0).is_none_or(|line| line.ascent <= line.descent)
        {
            return Err("it has no Latin letters or no line height");
        }
        Ok(Self { chosen: Some(font), ..Self::default() })
    }

    pub(crate) fn is_from_file(&self) -> bool {
        self.chosen.is_some()
    }

    /// Adds `ch` to `mask`, or an empty box if no font has it.
    pub(crate) fn draw(&self, ch: char, bold: bool, mask: &mut Mask) {
        let frame = mask.frame();
        if let Some([first, second]) = control_letters(ch) {
            let small = Frame { width: frame.width * 0.6, height: frame.height * 0.55, ..frame };
            let font = built_in(&self.regular, dejavu::sans_mono::regular);
            stamp(font, first, mask, Frame { top: frame.height * 0.02, ..small });
            return stamp(
                font,
                second,
                mask,
                Frame { left: frame.width * 0.4, top: frame.height * 0.4, ..small },
            );
        }
        let Some((font, is_bold)) = self.font_with(ch, bold) else { return missing_glyph(mask) };
        stamp(font, ch, mask, frame);
        if bold && !is_bold {
            stamp(font, ch, mask, Frame { left: (frame.width / 16.0).max(1.0), ..frame });
        }
    }

    /// The first font that has `ch`, and whether it is a bold one.
    fn font_with(&self, ch: char, bold: bool) -> Option<(&Font, bool)> {
        let having = |font| Some(font).filter(|font: &&Font| font.has_glyph(ch));
        let plain = |font| (font, false);
        (self.chosen.as_ref().and_then(having).map(plain))
            .or_else(|| Some((having(bold.then(|| built_in(&self.bold, dejavu::sans_mono::bold))?)?, true)))
            .or_else(|| having(built_in(&self.regular, dejavu::sans_mono::regular)).map(plain))
            .or_else(|| having(built_in(&self.symbols, dejavu::sans::regular)).map(plain))
    }
}

fn built_in(slot: &OnceCell<Font>, data: FontData) -> &Font {
    let settings = FontSettings { load_substitutions: false, ..FontSettings::default() };
    slot.get_or_init(|| Font::from_bytes(data(), settings).expect("a test draws from each built-in font"))
}

fn control_letters(ch: char) -> Option<[char; 2]> {
    let index = (ch as usize).checked_sub(CONTROL_PICTURES as usize)?;
    let pair = CONTROL_LETTERS.as_bytes().chunks_exact(2).nth(index).filter(|pair| pair[0] != b' ')?;
    Some([pair[0].into(), pair[1].into()])
}

/// Draws `ch` so that the font's line height and its own advance fill `frame`.
fn stamp(font: &Font, ch: char, mask: &mut Mask, frame: Frame) {
    let Some(line) = font.horizontal_line_metrics(1.0) else { return };
    let em = frame.height / (line.ascent - line.descent);
    let size = (em * OVERSAMPLE).min(LARGEST_OVERSAMPLED.max(em));
    let (metrics, coverage) = font.rasterize(ch, size);
    // In a proportional font a narrow letter is centred, not blown up.
    let advance = metrics.advance_width.max(font.metrics('0', size).advance_width).max(1.0);
    let (scale_x, scale_y) = (frame.width / advance, em / size);
    let baseline = (frame.top + line.ascent * em).round();
    let top = baseline - (metrics.height as f32 + metrics.ymin as f32) * scale_y;
    let height = metrics.height as f32 * scale_y;
    // Rounding the baseline must not push a letter's tail out of the cell.
    let lowest_top = (frame.top + frame.height - height).max(frame.top);
    let place = Frame {
        left: frame.left + (metrics.xmin as f32 + (advance - metrics.advance_width) / 2.0) * scale_x,
        top: top.min(lowest_top),
        width: metrics.width as f32 * scale_x,
        height,
    };
    mask.add_scaled(&Mask { width: metrics.width, height: metrics.height, coverage }, place);
}

fn missing_glyph(mask: &mut Mask) {
    let (left, top) = (mask.width / 6, mask.height / 5);
    let (right, bottom) = (mask.width - left, mask.height - top);
    mask.fill(left..right, top..bottom);
    mask.paint(left + 1..right.saturating_sub(1), top + 1..bottom.saturating_sub(1), 0);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn letters_symbols_and_control_pictures_all_have_glyphs_of_their_own() {
        let fonts = Outlines::default();
        let mut seen = Vec::new();
        let glyphs = "AgÿŒ⸮␉␛␡␤≃⇔☺♪↲ŉĲ漢".chars().map(|ch| (ch, false)).chain([('A', true)]);
        for (ch, bold) in glyphs {
            let mut mask = Mask::blank(16, 32);
            fonts.draw(ch, bold, &mut mask);
            assert!(mask.coverage.iter().any(|&level| level > 128), "{ch} is blank");
            assert!(!seen.contains(&mask), "{ch} looks like an earlier glyph");
            seen.push(mask);
        }
    }

    #[test]
    fn a_file_that_is_no_font_is_refused() {
        assert!(Outlines::with_font(b"not a font").is_err());
        assert!(Outlines::with_font(dejavu::serif::regular()).is_ok());
    }
}
