use crate::{Attrs, Color};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ColorPair {
    pub fg: Color,
    pub bg: Color,
}

/// How a screen turns attributes into colours. It changes the drawing, never the cells.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Look {
    mixes: [ColorPair; 8],
    /// The whole screen in reverse video.
    pub reversed: bool,
    /// Bold text is heavier as well as brighter.
    pub bold_font: bool,
    pub show_underline: bool,
    pub show_blink: bool,
}

impl Look {
    /// One phosphor on black.
    pub fn monochrome(phosphor: Color) -> Self {
        let mixes = std::array::from_fn(|index| {
            let ink =
                if index & Self::mix_index(Attrs::BOLD) != 0 { phosphor.brightened() } else { phosphor };
            if index & Self::mix_index(Attrs::REVERSE) != 0 {
                ColorPair { fg: Color::Black, bg: ink }
            } else {
                ColorPair { fg: ink, bg: Color::Black }
            }
        });
        // A phosphor that cannot get brighter shows bold by weight.
        let bold_font = phosphor.brightened() == phosphor;
        Self { mixes, reversed: false, bold_font, show_underline: true, show_blink: true }
    }

    /// The default colours, as drawn, of a cell with this mix of bold, underline and reverse.
    pub fn mix(&self, attrs: Attrs) -> ColorPair {
        self.mixes[Self::mix_index(attrs)]
    }

    pub fn set_mix(&mut self, attrs: Attrs, colors: ColorPair) {
        self.mixes[Self::mix_index(attrs)] = colors;
    }

    fn mix_index(attrs: Attrs) -> usize {
        usize::from(attrs.contains(Attrs::BOLD))
            | usize::from(attrs.contains(Attrs::UNDERLINE)) << 1
            | usize::from(attrs.contains(Attrs::REVERSE)) << 2
    }
}

impl Default for Look {
    fn default() -> Self {
        Self::monochrome(Color::White)
    }
}
