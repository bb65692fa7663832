//! One position of display memory, and the arguments that name its attributes.

use bitflags::bitflags;

use super::ascii::NUL;
use super::fault::Fault;
use super::parser::{Arg, Args};

bitflags! {
    /// In full colour, `UNDERLINE`, `BLINK` and `STRIKE` take away blue, green and red.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
    pub(super) struct Visual: u8 {
        const DIM = 1;
        const UNDERLINE = 1 << 1;
        const BLINK = 1 << 2;
        const REVERSE = 1 << 3;
        const STRIKE = 1 << 4;
        const HIDDEN = 1 << 5;
    }
}

bitflags! {
    /// With neither `NUMERIC` nor `ALPHABETIC`, an unprotected area takes any character.
    #[derive(Clone, Copy, Debug, PartialEq, Eq)]
    pub(super) struct Logical: u16 {
        const NUMERIC = 1;
        const ALPHABETIC = 1 << 1;
        const RIGHT_JUSTIFY = 1 << 2;
        const PROTECTED = 1 << 3;
        const MUST_ENTER = 1 << 4;
        const MUST_FILL = 1 << 5;
        const MODIFIED = 1 << 6;
        const SELECTED = 1 << 7;
        /// An area starts here, even if its neighbour is just like it.
        const START = 1 << 8;
        /// DSC mode: the cell holds the attributes of the field that follows it, in place of a character.
        const FIELD_ATTRIBUTE = 1 << 9;
        /// DSC mode: Cursor Select works in the field.
        const SELECTABLE = 1 << 10;

        const CLASSES = Self::NUMERIC.bits() | Self::ALPHABETIC.bits();
    }
}

/// How a cell's code is read.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Class {
    #[default]
    Text = 0,
    Line = 1,
    Block = 2,
    /// The picture of a control code.
    Control = 3,
}

/// One word, so that runs of cells are written, erased and compared several at a time. From the lowest bit: the
/// code, the class, the visual and the logical attributes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Cell(u32);

const CODE: u32 = 0xFF;
const CLASS: u32 = 0b11 << 8;
const VISUAL: u32 = 0b11_1111 << 10;
const LOGICAL: u32 = 0xFFFF << 16;

impl Cell {
    pub(super) const POWER_ON: Self = Self::text(b' ', Visual::empty(), Logical::PROTECTED);
    pub(super) const DSC_BLANK: Self = Self::text(NUL, Visual::DIM, Logical::empty());

    pub(super) const fn text(code: u8, visual: Visual, logical: Logical) -> Self {
        Self(code as u32).with(VISUAL, visual.bits() as u32).with(LOGICAL, logical.bits() as u32)
    }

    /// In the 256-character set.
    pub(super) fn code(self) -> u8 {
        self.part(CODE) as u8
    }

    pub(super) fn class(self) -> Class {
        match self.part(CLASS) {
            0 => Class::Text,
            1 => Class::Line,
            2 => Class::Block,
            _ => Class::Control,
        }
    }

    pub(super) fn visual(self) -> Visual {
        Visual::from_bits_retain(self.part(VISUAL) as u8)
    }

    pub(super) fn logical(self) -> Logical {
        Logical::from_bits_retain(self.part(LOGICAL) as u16)
    }

    /// Text without visual attributes.
    pub(super) fn is_plain(self) -> bool {
        self.0 & (CLASS | VISUAL) == 0
    }

    /// A plain space or null.
    pub(super) fn is_blank(self) -> bool {
        self.0 & !LOGICAL & !u32::from(b' ') == 0
    }

    pub(super) fn is_protected(self) -> bool {
        self.logical().intersects(Logical::PROTECTED | Logical::FIELD_ATTRIBUTE)
    }

    pub(super) fn is_field_attribute(self) -> bool {
        self.logical().contains(Logical::FIELD_ATTRIBUTE)
    }

    pub(super) fn is_null(self) -> bool {
        self.is_pad(NUL)
    }

    /// A null is pad whatever the pad character.
    pub(super) fn is_pad(self, pad: u8) -> bool {
        self.class() == Class::Text && (self.code() == pad || self.code() == NUL)
    }

    /// Changes the character and leaves the attributes.
    pub(super) fn set_character(&mut self, code: u8, class: Class) {
        self.write(code, class, None);
    }

    /// The same, with the visual attributes too if there are any to give.
    pub(super) fn write(&mut self, code: u8, class: Class, visual: Option<Visual>) {
        let kept = if visual.is_some() { LOGICAL } else { LOGICAL | VISUAL };
        let look = Self::text(NUL, visual.unwrap_or_default(), Logical::empty()).with(CLASS, class as u32);
        self.0 = self.0 & kept | look.0 | u32::from(code);
    }

    pub(super) fn set_text(&mut self, code: u8) {
        self.set_character(code, Class::Text);
    }

    pub(super) fn set_visual(&mut self, visual: Visual) {
        *self = self.with(VISUAL, visual.bits().into());
    }

    pub(super) fn set_logical(&mut self, logical: Logical) {
        *self = self.with(LOGICAL, logical.bits().into());
    }

    /// Sets or clears some of the logical attributes.
    pub(super) fn mark(&mut self, marks: Logical, on: bool) {
        self.set_logical(if on { self.logical() | marks } else { self.logical() - marks });
    }

    /// The cell as it is shown and dumped: a field's attribute is a dim, protected space.
    pub(super) fn outward(self) -> Self {
        if !self.is_field_attribute() {
            return self;
        }
        Self::text(b' ', Visual::DIM, Logical::PROTECTED | Logical::START)
    }

    fn part(self, mask: u32) -> u32 {
        (self.0 & mask) >> mask.trailing_zeros()
    }

    const fn with(self, mask: u32, value: u32) -> Self {
        Self(self.0 & !mask | value << mask.trailing_zeros() & mask)
    }
}

/// The value of Select Graphic Rendition.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Pen {
    pub(super) visual: Visual,
    pub(super) class: Class,
}

const VISUAL_ARGS: [(Arg, Visual); 6] = [
    (Arg::Plain(2), Visual::DIM),
    (Arg::Plain(4), Visual::UNDERLINE),
    (Arg::Plain(5), Visual::BLINK),
    (Arg::Plain(7), Visual::REVERSE),
    (Arg::Prime(1), Visual::STRIKE),
    (Arg::Prime(2), Visual::HIDDEN),
];
const CLASS_ARGS: [(Arg, Class); 2] = [(Arg::Prime(3), Class::Line), (Arg::Prime(4), Class::Block)];
const ANY_CHARACTER: Arg = Arg::Plain(2);
const LOGICAL_ARGS: [(Arg, Logical); 7] = [
    (Arg::Plain(3), Logical::NUMERIC),
    (Arg::Plain(4), Logical::ALPHABETIC),
    (Arg::Plain(5), Logical::RIGHT_JUSTIFY),
    (Arg::Prime(0), Logical::PROTECTED),
    (Arg::Prime(1), Logical::MUST_ENTER),
    (Arg::Prime(2), Logical::MUST_FILL),
    (Arg::Prime(3), Logical::MODIFIED),
];

pub(super) fn meaning<T: Copy>(table: &[(Arg, T)], arg: Arg) -> Option<T> {
    table.iter().find(|(known, _)| *known == arg).map(|&(_, meaning)| meaning)
}

impl Pen {
    /// Each command gives the whole value: it does not add to the one before.
    pub(super) fn from_args(args: &Args) -> Result<Self, Fault> {
        args.list().iter().try_fold(Self::default(), |pen, &arg| match (arg, meaning(&CLASS_ARGS, arg)) {
            (Arg::Omitted | Arg::Plain(0), _) => Ok(Self::default()),
            (_, Some(class)) => Ok(Self { class, ..pen }),
            _ => Ok(Self { visual: pen.visual | meaning(&VISUAL_ARGS, arg).ok_or(Fault::Invalid)?, ..pen }),
        })
    }

    /// The pen that would write `cell`.
    pub(super) fn of(cell: Cell) -> Self {
        let class = if cell.class() == Class::Control { Class::Text } else { cell.class() };
        Self { visual: cell.visual(), class }
    }

    pub(super) fn to_args(self) -> impl Iterator<Item = Arg> {
        let visual = VISUAL_ARGS.into_iter().filter(move |&(_, bit)| self.visual.contains(bit));
        let class = CLASS_ARGS.into_iter().filter(move |&(_, class)| self.class == class);
        let plain = (self == Self::default()).then_some(Arg::Plain(0));
        visual.map(|(arg, _)| arg).chain(class.map(|(arg, _)| arg)).chain(plain)
    }
}

impl Logical {
    pub(super) fn from_args(args: &Args) -> Result<Self, Fault> {
        let mut logical = Self::empty();
        for &arg in args.list() {
            logical |= match arg {
                Arg::Omitted | Arg::Plain(0) => Self::PROTECTED,
                ANY_CHARACTER => Self::empty(),
                _ => meaning(&LOGICAL_ARGS, arg).ok_or(Fault::Invalid)?,
            };
        }
        Ok(if args.list().contains(&ANY_CHARACTER) { logical - Self::CLASSES } else { logical })
    }

    pub(super) fn to_args(self) -> impl Iterator<Item = Arg> {
        let any = (!self.intersects(Self::CLASSES | Self::PROTECTED)).then_some(ANY_CHARACTER);
        let named = LOGICAL_ARGS.into_iter().filter(move |&(_, bit)| self.contains(bit));
        any.into_iter().chain(named.map(|(arg, _)| arg))
    }

    /// Whether an area of this class takes the character.
    pub(super) fn accepts(self, ch: char) -> bool {
        !self.intersects(Self::CLASSES)
            || ch == ' '
            || (self.contains(Self::NUMERIC) && matches!(ch, '0'..='9' | '+' | '-' | '.' | ','))
            || (self.contains(Self::ALPHABETIC) && ch.is_alphabetic())
    }
}
