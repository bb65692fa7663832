//! The VT100 and its heirs, and the PC consoles. Every key comes to the host, which writes only what has changed.

use guise_text::ascii::{SI, SO};

use super::keys::{self, Codes, Keyboard};
use super::{Dialect, Input, Traits, print_through, put};
use crate::canvas::{Canvas, Place, Role, Run, frame_codes};
use crate::form::Banner;

const SPECIAL_GRAPHICS: &[u8; 11] = b"qxlkmjtuwvn";
const CODE_PAGE_437: &[u8; 11] = b"\xC4\xB3\xDA\xBF\xC0\xD9\xC3\xB4\xC2\xC1\xC5";
/// No insertion, no local echo, the keypad as digits, no margins.
const MODES: &str = "\x1b[4l\x1b[12h\x1b>\x1b[r";
const CLEAR: &str = "\x1b[H\x1b[2J";
/// ASCII in G0, and the lines in G1.
const DEC_SETS: &str = "\x1b(B\x1b)0\x0f";
/// The first two rows are the halves of one line of double height.
const LARGE_BANNER: &str = "\x1b#3\n\x1b#4";

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Family {
    Dec,
    Sco,
    Bbs,
}

pub(super) struct Ansi {
    traits: Traits,
    family: Family,
    utf8: bool,
    keyboard: Keyboard,
    shown: Option<Canvas>,
}

impl Ansi {
    pub(super) fn new(name: &'static str, family: Family, utf8: bool) -> Self {
        let codes = if family == Family::Dec && !utf8 { Codes::EightBit } else { Codes::SevenBit };
        let traits = keys::traits(name, if family == Family::Dec { Banner::Large } else { Banner::Top });
        Self { traits, family, utf8, keyboard: Keyboard::new(codes), shown: None }
    }

    fn rendition(&self, role: Role) -> &'static str {
        let (dec, sco, bbs) = match role {
            Role::Text => ("", ";37;44", ""),
            Role::Label => ("", ";1;36;44", ";36"),
            Role::Strong => (";1", ";1;33;44", ";1;33"),
            Role::Banner => (";7", ";34;47", ";1;37;45"),
            Role::Key => (";7", ";30;46", ";30;42"),
            Role::Alert => (";1;7", ";1;37;41", ";1;37;41"),
            Role::Frame => ("", ";36;44", ";1;34"),
            Role::Field(_) => (";1;4", ";1;37;40", ";1;37;44"),
        };
        match self.family {
            Family::Dec => dec,
            Family::Sco => sco,
            Family::Bbs => bbs,
        }
    }

    fn write(&self, Run { place, role, text }: &Run, out: &mut Vec<u8>) {
        go_to(*place, out);
        put(out, format!("\x1b[0{}m", self.rendition(*role)));
        match (role, self.family) {
            (Role::Frame, Family::Dec) => {
                out.extend([SO].into_iter().chain(frame_codes(text, SPECIAL_GRAPHICS)).chain([SI]))
            }
            (Role::Frame, _) if !self.utf8 => out.extend(frame_codes(text, CODE_PAGE_437)),
            _ => put(out, text),
        }
    }
}

impl Dialect for Ansi {
    fn traits(&self) -> &Traits {
        &self.traits
    }

    fn read(&mut self, byte: u8) -> Option<Input> {
        self.keyboard.read(byte)
    }

    fn paint(&mut self, canvas: &Canvas, out: &mut Vec<u8>) {
        // A colour console cannot underline.
        let canvas = if self.family == Family::Dec { canvas.clone() } else { canvas.underscored() };
        let shown = self.shown.replace(canvas.clone()).unwrap_or_else(|| {
            put(out, format!("{MODES}\x1b[0{}m{CLEAR}", self.rendition(Role::Text)));
            if self.family == Family::Dec {
                put(out, [DEC_SETS, LARGE_BANNER].concat());
            }
            Canvas::default()
        });
        canvas.changes_from(&shown).runs().iter().for_each(|run| self.write(run, out));
        go_to((canvas.focus.0, canvas.focus.1 + canvas.caret), out);
    }

    fn print(&self, lines: &[String], out: &mut Vec<u8>) {
        print_through("\x1b[5i", lines, "\x1b[4i", out);
    }

    fn ask_about_printer(&self, out: &mut Vec<u8>) {
        if self.family == Family::Dec {
            put(out, "\x1b[?15n");
        }
    }
}

pub(super) fn go_to((row, col): Place, out: &mut Vec<u8>) {
    put(out, format!("\x1b[{};{}H", row + 1, col + 1));
}
