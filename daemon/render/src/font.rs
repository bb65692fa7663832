//! Which font draws a screen.

use std::cell::OnceCell;

use guise_screen::{Screen, Typeface};

use crate::dots::{DotFont, FontError};
use crate::outline::{Outlines, is_outline_font};

const VT320_80: &[u8] = include_bytes!("../../../fonts/vt320-80.font");
const VT320_132: &[u8] = include_bytes!("../../../fonts/vt320-132.font");
const WY100: &[u8] = include_bytes!("../../../fonts/wy100.font");
/// With more columns than this, the VT320's narrow font is the nearer fit.
const MOST_WIDE_COLUMNS: usize = 100;

/// What a screen asks of the fonts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Face {
    pub(crate) typeface: Typeface,
    /// Nobody chose the typeface, so a font file takes its place.
    pub(crate) is_default: bool,
    pub(crate) is_narrow: bool,
}

impl Face {
    pub(crate) fn of(screen: &Screen) -> Self {
        Self {
            typeface: screen.look.chosen_font.unwrap_or(screen.look.device_font),
            is_default: screen.look.chosen_font.is_none(),
            is_narrow: screen.shape().cols > MOST_WIDE_COLUMNS,
        }
    }
}

/// Each built-in font is read when it is first needed.
#[derive(Default)]
pub struct Fonts {
    dots_from_file: Option<DotFont>,
    vt320_80: OnceCell<DotFont>,
    vt320_132: OnceCell<DotFont>,
    wy100: OnceCell<DotFont>,
    pub(crate) outlines: Outlines,
}

impl Fonts {
    /// Uses this TTF, OTF or dot-matrix font in place of each device's own.
    pub fn with_font(file: &[u8]) -> Result<Self, FontError> {
        Ok(if is_outline_font(file) {
            Self { outlines: Outlines::with_font(file).map_err(FontError::Outline)?, ..Self::default() }
        } else {
            Self { dots_from_file: Some(DotFont::parse(file)?), ..Self::default() }
        })
    }

    /// `None` if outlines draw everything.
    pub(crate) fn dots(&self, face: Face) -> Option<&DotFont> {
        if face.is_default && (self.dots_from_file.is_some() || self.outlines.is_from_file()) {
            return self.dots_from_file.as_ref();
        }
        let (slot, file) = match face.typeface {
            Typeface::Vt320 if face.is_narrow => (&self.vt320_132, VT320_132),
            Typeface::Vt320 => (&self.vt320_80, VT320_80),
            Typeface::Wy100 => (&self.wy100, WY100),
            Typeface::Outline => return None,
        };
        Some(slot.get_or_init(|| DotFont::parse(file).expect("a test reads each built-in font")))
    }
}
