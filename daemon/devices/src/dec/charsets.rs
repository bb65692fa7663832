//! Character sets, their designation and the shifts (9.3).

use guise_screen::glyph;

use super::ascii::{DEL, HIGH_BIT};
use super::input::Graphic;
use super::modes::Modes;
use super::{Dec, Level};

/// Shown for SUB, and for the empty places of a set.
pub(super) const ERROR_CHARACTER: char = '⸮';

/// The characters of a string, as an array that can be indexed by code.
pub(super) const fn table<const N: usize>(text: &str) -> [char; N] {
    let bytes = text.as_bytes();
    let (mut chars, mut count, mut at) = ([' '; N], 0, 0);
    while at < bytes.len() {
        let ones = bytes[at].leading_ones();
        let mut code = (bytes[at] & (0x7F >> ones)) as u32;
        at += 1;
        while at < bytes.len() && bytes[at].leading_ones() == 1 {
            code = code << 6 | (bytes[at] & 0x3F) as u32;
            at += 1;
        }
        chars[count] = char::from_u32(code).expect("a str holds characters");
        count += 1;
    }
    assert!(count == N, "the table is too short");
    chars
}

/// From `_`.
const SPECIAL_GRAPHICS: [char; 32] = table(" ◆▒␉␌␍␊°±␤␋┘┐┌└┼⎺⎻─⎼⎽├┤┴┬│≤≥π≠£·");
/// From `_`. The scan line of `p` is drawn in the middle, since terminfo makes boxes with it.
const VT52_GRAPHICS: [char; 32] = table("  █⅟³⁵⁷°±→…÷↓⎺⎺⎻⎻─⎼⎼⎽₀₁₂₃₄₅₆₇₈₉¶");
/// From `!`.
const TECHNICAL: [char; 94] = table(concat!(
    "⎷┌─⌠⌡│⎡⎣⎤⎦⎧⎩⎫⎭⎨",
    "⎬⸮⸮⸮⸮⸮⸮⸮⸮⸮⸮⸮≤≠≥∫",
    "∴∝∞÷Δ∇ΦΓ∼≃Θ×Λ⇔⇒≡",
    "ΠΨ⸮Σ⸮⸮√ΩΞΥ⊂⊃∩∪∧∨",
    "¬αβχδεφγηιθκλ⸮ν∂",
    "πψρστ⸮ƒωξυζ←↑→↓",
));

/// The codes that a national set replaces.
const NATIONAL_CODES: &[u8; 12] = b"#@[\\]^_`{|}~";

struct National {
    setting: &'static str,
    /// Reports use the first.
    names: &'static [&'static str],
    chars: [char; NATIONAL_CODES.len()],
}

const fn national(setting: &'static str, names: &'static [&'static str], chars: &str) -> National {
    National { setting, names, chars: table(chars) }
}

static NATIONAL_SETS: [National; 12] = [
    national("british", &["A"], "£@[\\]^_`{|}~"),
    national("dutch", &["4"], "£¾ĳ½|^_`¨ƒ¼´"),
    national("finnish", &["C", "5"], "#@ÄÖÅÜ_éäöåü"),
    national("french", &["R"], "£à°ç§^_`éùè¨"),
    national("french-canadian", &["Q", "9"], "#àâçêî_ôéùèû"),
    national("german", &["K"], "#§ÄÖÜ^_`äöüß"),
    national("italian", &["Y"], "£§°çé^_ùàòèì"),
    national("norwegian", &["`", "E", "6"], "#ÄÆØÅÜ_äæøåü"),
    national("portuguese", &["%6"], "#@ÃÇÕ^_`ãçõ~"),
    national("spanish", &["Z"], "£§¡Ñ¿^_`°ñç~"),
    national("swedish", &["H", "7"], "#ÉÄÖÅÜ_éäöåü"),
    national("swiss", &["="], "ùàéçêîèôäöüû"),
];

/// The values of the `national-set` setting.
pub(super) static NATIONAL_CHOICES: [&str; NATIONAL_SETS.len() + 1] = {
    let mut choices = ["ascii"; NATIONAL_SETS.len() + 1];
    let mut index = 1;
    while index < choices.len() {
        choices[index] = NATIONAL_SETS[index - 1].setting;
        index += 1;
    }
    choices
};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum SetSize {
    Of94,
    Of96,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Charset {
    Ascii,
    SpecialGraphics,
    Vt52Graphics,
    Supplemental,
    Latin1,
    Technical,
    /// An index into `NATIONAL_SETS`.
    National(u8),
    /// Whichever of `Supplemental` and `Latin1` is preferred at the time.
    Preferred,
    Soft(SetSize),
}

impl Charset {
    const BRITISH: Self = Self::National(0);

    /// For a value of the `national-set` setting.
    pub(super) fn national(setting: &str) -> Self {
        Self::find_national(|set| set.setting == setting).unwrap_or(Self::Ascii)
    }

    fn find_national(is_wanted: impl Fn(&National) -> bool) -> Option<Self> {
        NATIONAL_SETS.iter().position(is_wanted).map(|index| Self::National(index as u8))
    }

    /// Every set that a G-set can hold outside VT52 mode, in a fixed order.
    pub(super) fn all() -> impl Iterator<Item = Self> {
        use Charset::*;
        let soft = [Soft(SetSize::Of94), Soft(SetSize::Of96)];
        let national = (0..NATIONAL_SETS.len() as u8).map(National);
        [Ascii, SpecialGraphics, Supplemental, Latin1, Technical, Preferred]
            .into_iter()
            .chain(soft)
            .chain(national)
    }

    fn built_in(size: SetSize, name: &[u8]) -> Option<Self> {
        match (size, name) {
            (SetSize::Of94, b"B" | b"1") => Some(Self::Ascii),
            (SetSize::Of94, b"0" | b"2") => Some(Self::SpecialGraphics),
            (SetSize::Of94, b"%5") => Some(Self::Supplemental),
            (SetSize::Of94, b">") => Some(Self::Technical),
            (_, b"<") => Some(Self::Preferred),
            (SetSize::Of94, _) => {
                Self::find_national(|set| set.names.iter().any(|known| known.as_bytes() == name))
            }
            (SetSize::Of96, b"A") => Some(Self::Latin1),
            (SetSize::Of96, _) => None,
        }
    }

    pub(super) fn size(self) -> SetSize {
        match self {
            Self::Latin1 => SetSize::Of96,
            Self::Soft(size) => size,
            _ => SetSize::Of94,
        }
    }

    fn needs_level_3(self) -> bool {
        !matches!(self, Self::Ascii | Self::SpecialGraphics | Self::Vt52Graphics | Self::BRITISH)
    }

    /// What a code from 20 to 7F shows, if anything. `Preferred` must have been resolved.
    fn char_at(self, code: u8) -> Option<char> {
        let from = |first: u8| usize::from(code - first);
        Some(match (self, code) {
            (Self::Latin1, _) => char::from(code | HIGH_BIT),
            (Self::Soft(SetSize::Of96), _) => glyph::soft(code),
            (_, b' ') => ' ',
            (_, DEL) => return None,
            (Self::Soft(SetSize::Of94), _) => glyph::soft(code),
            (Self::SpecialGraphics, b'_'..) => SPECIAL_GRAPHICS[from(b'_')],
            (Self::Vt52Graphics, b'_'..) => VT52_GRAPHICS[from(b'_')],
            (Self::Technical, _) => TECHNICAL[from(b'!')],
            (Self::Supplemental, _) => supplemental(code | HIGH_BIT),
            (Self::National(index), _) => match NATIONAL_CODES.iter().position(|&known| known == code) {
                Some(place) => NATIONAL_SETS[usize::from(index)].chars[place],
                None => char::from(code),
            },
            (Self::Ascii | Self::SpecialGraphics | Self::Vt52Graphics | Self::Preferred, _) => {
                char::from(code)
            }
        })
    }

    /// The 7-bit code that shows `ch`.
    pub(super) fn code_of(self, ch: char) -> Option<u8> {
        (b' '..=DEL).find(|&code| ch != ERROR_CHARACTER && self.char_at(code) == Some(ch))
    }
}

/// DEC Supplemental, by where it differs from Latin-1.
fn supplemental(code: u8) -> char {
    match code {
        0xA8 => '¤',
        0xD7 => 'Œ',
        0xDD => 'Ÿ',
        0xF7 => 'œ',
        0xFD => 'ÿ',
        0xA4 | 0xA6 | 0xAC..=0xAF | 0xB4 | 0xB8 | 0xBE | 0xD0 | 0xDE | 0xF0 | 0xFE => ERROR_CHARACTER,
        _ => char::from(code),
    }
}

/// G0 to G3, and the numbers of those that are in use.
#[derive(Clone, Copy)]
pub(super) struct Sets {
    pub(super) held: [Charset; 4],
    pub(super) left: u8,
    pub(super) right: u8,
    pub(super) single_shift: Option<u8>,
}

impl Sets {
    pub(super) const POWER_ON: Self = Self {
        held: [Charset::Ascii, Charset::Ascii, Charset::Preferred, Charset::Preferred],
        left: 0,
        right: 2,
        single_shift: None,
    };

    /// Whether the next code below 7F shows as itself.
    #[inline]
    pub(super) fn is_ascii(&self) -> bool {
        matches!(self.held[usize::from(self.left)], Charset::Ascii) && self.single_shift.is_none()
    }
}

impl Dec {
    pub(super) fn reset_sets(&mut self) {
        self.sets = Sets::POWER_ON;
        if self.modes.contains(Modes::NATIONAL) {
            self.designate_national_set();
        }
    }

    pub(super) fn designate_national_set(&mut self) {
        if !self.kind.is_pc() {
            self.sets.held[..2].fill(self.setup.national_set);
        }
    }

    /// SCS. Tells whether the set is to be had.
    pub(super) fn designate(&mut self, g: u8, size: SetSize, intermediates: &[u8], final_byte: u8) -> bool {
        let mut name = [final_byte; 3];
        name[..intermediates.len()].copy_from_slice(intermediates);
        let is_allowed = |&set: &Charset| match set {
            _ if !set.needs_level_3() => true,
            Charset::National(_) if !self.modes.contains(Modes::NATIONAL) => false,
            _ => self.level == Level::Three,
        };
        let set = self.set_named(size, &name[..=intermediates.len()]).filter(is_allowed);
        set.map(|set| self.sets.held[usize::from(g)] = set).is_some()
    }

    /// A soft set hides a built-in one of the same name.
    pub(super) fn set_named(&self, size: SetSize, name: &[u8]) -> Option<Charset> {
        match &self.soft_set {
            Some(soft) if self.level == Level::Three && soft.size == size && soft.name.as_bytes() == name => {
                Some(Charset::Soft(size))
            }
            _ => Charset::built_in(size, name),
        }
    }

    /// The name by which reports call a set.
    pub(super) fn name_of(&self, set: Charset) -> &str {
        match set {
            Charset::Ascii => "B",
            Charset::SpecialGraphics | Charset::Vt52Graphics => "0",
            Charset::Supplemental => "%5",
            Charset::Latin1 => "A",
            Charset::Technical => ">",
            Charset::National(index) => NATIONAL_SETS[usize::from(index)].names[0],
            Charset::Preferred => self.name_of(self.preferred),
            Charset::Soft(_) => self.soft_set.as_ref().map_or(" @", |soft| &soft.name),
        }
    }

    /// What a G-set that holds `set` shows at present.
    pub(super) fn in_effect(&self, set: Charset) -> Charset {
        match set {
            _ if self.level != Level::Three && set.needs_level_3() => Charset::Ascii,
            Charset::Preferred => self.preferred,
            _ => set,
        }
    }

    /// What a graphic character shows, if anything. It uses up a single shift.
    pub(super) fn translate(&mut self, graphic: Graphic) -> Option<char> {
        let ch = match graphic {
            Graphic::Char(ch) => ch,
            Graphic::Code(code) if self.kind.is_pc() => self.pc.font.picture(code),
            Graphic::Code(code) => {
                let locked = if code.is_ascii() { self.sets.left } else { self.sets.right };
                let set = self.sets.held[usize::from(self.sets.single_shift.unwrap_or(locked))];
                self.in_effect(set).char_at(code & !HIGH_BIT)?
            }
        };
        self.sets.single_shift = None;
        Some(ch)
    }
}
