use bitflags::bitflags;

bitflags! {
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
    pub struct Attrs: u16 {
        const BOLD = 1;
        const DIM = 1 << 1;
        const UNDERLINE = 1 << 2;
        const BLINK = 1 << 3;
        const REVERSE = 1 << 4;
        const HIDDEN = 1 << 5;
        const STRIKE = 1 << 6;
        /// Reported in snapshots; it does not change how the cell is drawn.
        const PROTECTED = 1 << 7;
        const OVERLINE = 1 << 8;
        /// The glyph covers this cell and the next.
        const WIDE = 1 << 9;
        /// The blank cell under the right half of a `WIDE` glyph.
        const WIDE_TAIL = 1 << 10;
    }
}

/// The sixteen colours of a PC, in ANSI order.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[repr(u8)]
pub enum Color {
    /// Whatever the screen's `Look` gives the cell's attributes.
    #[default]
    Default,
    Black,
    Red,
    Green,
    Yellow,
    Blue,
    Magenta,
    Cyan,
    White,
    BrightBlack,
    BrightRed,
    BrightGreen,
    BrightYellow,
    BrightBlue,
    BrightMagenta,
    BrightCyan,
    BrightWhite,
}

impl Color {
    /// Indexed by ANSI number.
    pub const ANSI: [Self; 16] = [
        Self::Black,
        Self::Red,
        Self::Green,
        Self::Yellow,
        Self::Blue,
        Self::Magenta,
        Self::Cyan,
        Self::White,
        Self::BrightBlack,
        Self::BrightRed,
        Self::BrightGreen,
        Self::BrightYellow,
        Self::BrightBlue,
        Self::BrightMagenta,
        Self::BrightCyan,
        Self::BrightWhite,
    ];

    /// The colour's place in `ANSI`; `Default` has none.
    pub fn ansi_number(self) -> Option<usize> {
        (self as usize).checked_sub(1)
    }

    pub fn brightened(self) -> Self {
        self.ansi_number().map_or(self, |number| Self::ANSI[number % 8 + 8])
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Style {
    pub attrs: Attrs,
    pub fg: Color,
    pub bg: Color,
}

impl Style {
    pub const PLAIN: Self = Self::of(Attrs::empty());

    /// These attributes, in the default colours.
    pub const fn of(attrs: Attrs) -> Self {
        Self { attrs, fg: Color::Default, bg: Color::Default }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Cell {
    pub ch: char,
    pub style: Style,
}

// Runs of text are stored a machine word at a time.
const _: () = assert!(size_of::<Cell>() == 8);

impl Cell {
    pub const BLANK: Self = Self::new(' ', Style::PLAIN);

    pub const fn new(ch: char, style: Style) -> Self {
        Self { ch, style }
    }
}

impl Default for Cell {
    fn default() -> Self {
        Self::BLANK
    }
}
