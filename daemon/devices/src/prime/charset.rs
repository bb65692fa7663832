//! The 256 characters, their national variants and dead keys (Appendix C), and the two graphics sets
//! (chapter 4).

use guise_screen::{Attrs, Cell, Style};

use super::ascii::{self, HIGH_BIT};
use super::cell::Class;
use super::guesses;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Set {
    Normal,
    /// In the 7-bit environment, the upper half of the 256.
    Alternate,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Shifts {
    pub(super) g0: Set,
    pub(super) g1: Set,
    pub(super) g1_active: bool,
}

impl Shifts {
    pub(super) fn active(self) -> Set {
        if self.g1_active { self.g1 } else { self.g0 }
    }
}

struct Language {
    /// The argument of Set Language.
    number: usize,
    /// Each of these ASCII characters gives up its code to the glyph at the same place in `glyphs`.
    replaced: &'static str,
    glyphs: &'static str,
    accents: &'static str,
}

const fn language(
    number: usize,
    replaced: &'static str,
    glyphs: &'static str,
    accents: &'static str,
) -> Language {
    Language { number, replaced, glyphs, accents }
}

const fn swiss(number: usize) -> Language {
    language(number, r"!#<>@[\]`{|}~", "ç£`´§àéè°äöü¨", guesses::SWISS_ACCENTS)
}

const fn danish_or_norwegian(number: usize) -> Language {
    language(number, r"[\]{|}", "ÆØÅæøå", "")
}

pub(super) const LANGUAGE_NAMES: &[&str] = &[
    "us",
    "uk",
    "french",
    "german",
    "norwegian",
    "swiss-german",
    "swiss-french",
    "swedish",
    "danish",
    "spanish",
];
/// In the order of their names.
const LANGUAGES: [Language; LANGUAGE_NAMES.len()] = [
    language(0, "", "", ""),
    language(1, "#", "£", ""),
    language(2, r"#@[\]{|}~", "£àºç§éùè¨", "^¨"),
    language(3, r"@[\]{|}~", "§ÄÖÜäöüß", ""),
    danish_or_norwegian(4),
    swiss(5),
    swiss(6),
    language(7, r"$@[\]^`{|}~", "¤ÉÄÖÅÜéäöåü", ""),
    danish_or_norwegian(8),
    language(10, r"\^`{|}~", "Ñ¢´¿ñ¡¨", "¨´"),
];

const VOWELS: &str = "aeiou";
const COMBINING_ACCENTS: [(char, char); 4] =
    [('`', '\u{300}'), ('´', '\u{301}'), ('^', '\u{302}'), ('¨', '\u{308}')];
const CONTROL_PICTURES: u32 = 0x2400;

/// The glyphs of one language, by code.
pub(super) struct Charset {
    /// An index into `LANGUAGE_NAMES`.
    language: usize,
    text: [Cell; 256],
}

impl Default for Charset {
    fn default() -> Self {
        Self::new(0)
    }
}

impl Charset {
    pub(super) fn new(language: usize) -> Self {
        let mut glyphs: [char; 256] = std::array::from_fn(|code| match code as u8 {
            guesses::DUP => '*',
            code @ HIGH_BIT..0xA0 => line_graphic(code),
            code if ascii::is_printing(code) => char::from(code),
            _ => ' ',
        });
        glyphs.swap('¤' as usize, '¨' as usize);
        let Language { replaced, glyphs: national, .. } = LANGUAGES[language];
        for (old, new) in replaced.chars().zip(national.chars()) {
            // The old glyph takes the code that the new one leaves, except that the grave accent is dropped.
            // The Swiss sets move that accent to `<`, which then has the code that the degree sign leaves.
            let upper = if new == '`' { '°' } else { new };
            if old != '`'
                && let Some(left) = glyphs.iter().rposition(|&glyph| glyph == upper)
            {
                glyphs[left] = old;
            }
            glyphs[old as usize] = new;
        }
        let mut text = glyphs.map(|glyph| Cell::new(glyph, Style::PLAIN));
        text[usize::from(guesses::DUP)].style = Style::of(Attrs::OVERLINE);
        Self { language, text }
    }

    /// By the argument of Set Language.
    pub(super) fn numbered(number: usize) -> Option<Self> {
        LANGUAGES.iter().position(|language| language.number == number).map(Self::new)
    }

    pub(super) fn name(&self) -> &'static str {
        LANGUAGE_NAMES[self.language]
    }

    pub(super) fn glyph(&self, code: u8, class: Class) -> char {
        self.shown(code, class).ch
    }

    /// As it looks without visual attributes.
    #[inline]
    pub(super) fn shown(&self, code: u8, class: Class) -> Cell {
        let glyph = match class {
            Class::Text => return self.text[usize::from(code)],
            Class::Line => line_graphic(code),
            Class::Block => block_graphic(code),
            Class::Control => char::from_u32(CONTROL_PICTURES + u32::from(code)).unwrap_or(' '),
        };
        Cell::new(glyph, Style::PLAIN)
    }

    /// The lowest code that shows `ch`.
    pub(super) fn code_of(&self, ch: char) -> Option<u8> {
        (b' '..=u8::MAX).find(|&code| self.glyph(code, Class::Text) == ch)
    }

    pub(super) fn is_accent(&self, ch: char) -> bool {
        LANGUAGES[self.language].accents.contains(ch)
    }

    /// The code that a dead key makes with the character after it.
    pub(super) fn combine(&self, accent: char, next: char) -> Option<u8> {
        let swiss = LANGUAGES[self.language].accents == guesses::SWISS_ACCENTS;
        let combined = match next {
            ' ' if swiss => accent,
            _ if swiss && (accent, next) == guesses::SWISS_EXCLAMATION => '!',
            _ if VOWELS.contains(next) => {
                let &(_, mark) = COMBINING_ACCENTS.iter().find(|&&(known, _)| known == accent)?;
                unicode_normalization::char::compose(next, mark)?
            }
            _ => return None,
        };
        self.code_of(combined)
    }
}

fn line_graphic(code: u8) -> char {
    let strokes = guesses::flags(&guesses::LINE_STROKES, code);
    if strokes.is_empty() { ' ' } else { strokes.to_char() }
}

fn block_graphic(code: u8) -> char {
    const FIRST_SEXTANT: u32 = 0x1FB00;
    const LEFT_HALF: u32 = 0b01_01_01;
    const RIGHT_HALF: u32 = 0b10_10_10;
    const FULL: u32 = LEFT_HALF | RIGHT_HALF;
    let lit = guesses::BLOCK_BITS.iter().rev().fold(0, |lit, bit| lit << 1 | u32::from(code >> bit & 1));
    match lit {
        0 => ' ',
        LEFT_HALF => '▌',
        RIGHT_HALF => '▐',
        FULL => '█',
        // Unicode's sextants count in binary, leaving out the four that it already had.
        _ => char::from_u32(FIRST_SEXTANT + lit - 1 - lit / LEFT_HALF).unwrap_or(' '),
    }
}
