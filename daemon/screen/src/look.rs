use crate::{Attrs, Color};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ColorPair {
    pub fg: Color,
    pub bg: Color,
}

/// What the monitor stands in for. All but `Color` show colours as shades of one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Theme {
    Color,
    Green,
    Amber,
    White,
    /// Dark ink on a light page.
    Paper,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Typeface {
    #[default]
    Vt320,
    Wy100,
    Outline,
}

/// How a screen turns characters and attributes into light. It changes the drawing, never the cells.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Look {
    mixes: [ColorPair; 8],
    /// The whole screen in reverse video.
    pub reversed: bool,
    /// Bold text is heavier as well as brighter.
    pub bold_font: bool,
    pub show_underline: bool,
    pub show_blink: bool,
    pub theme: Theme,
    pub scan_lines: bool,
    /// A line goes round the grid.
    pub framed: bool,
    /// Otherwise the grid stands at the left.
    pub centered: bool,
    pub device_font: Typeface,
    /// The operator's choice.
    pub chosen_font: Option<Typeface>,
}

impl Look {
    /// The usual tube of a terminal with no colours.
    pub fn green_screen() -> Self {
        Self { theme: Theme::Green, ..Self::monochrome(Color::Green) }
    }

    /// One colour on black.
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
        Self {
            mixes,
            reversed: false,
            bold_font: true,
            show_underline: true,
            show_blink: true,
            theme: Theme::Color,
            scan_lines: false,
            framed: false,
            centered: true,
            device_font: Typeface::Wy100,
            chosen_font: None,
        }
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
        Self { bold_font: false, device_font: Typeface::Vt320, ..Self::monochrome(Color::White) }
    }
}
