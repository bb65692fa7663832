//! What the SCO console (appendix E) and bulletin-board ANSI add to the VT102, and their keys.

use guise_screen::{Attrs, Color, CursorShape, Style};

use super::ascii::{BEL, BS, CR, DEL, ESC, FF, HIGH_BIT, HT, LF};
use super::csi::Name;
use super::key_tables::PcKey;
use super::sequence::Sequence;
use super::{Dec, Kind, code_page};
use crate::Mods;
use crate::context::Context;

/// The finals of F1 to F12: plain, with Shift, with Ctrl, and with both.
const FUNCTION_KEY_FINALS: [&[u8; 12]; 4] =
    [b"MNOPQRSTUVWX", b"YZabcdefghij", b"klmnopqrstuv", b"wxyz@[\\]^_`{"];
/// With Ctrl, these send the codes from 81 up on the SCO console.
const SCO_CONTROL_KEYS: [PcKey; 10] = {
    use PcKey::*;
    [Return, Home, PageUp, Backspace, End, PageDown, KpMinus, KpPlus, Left, Right]
};
const FIRST_SCO_CONTROL_CODE: u8 = 0x81;

/// Table E-2.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Font {
    #[default]
    Primary,
    /// Control codes show their pictures.
    Pictures,
    /// The halves of the code page change places.
    Flipped,
}

impl Font {
    /// Whether a control other than ESC is drawn instead of obeyed.
    #[inline]
    pub(super) fn shows(self, control: u8, kind: Kind) -> bool {
        match self {
            Self::Primary => false,
            Self::Pictures => kind == Kind::Sco || !matches!(control, BS | CR | LF),
            Self::Flipped => !matches!(control, BEL | BS | HT | LF | FF | CR),
        }
    }

    pub(super) fn picture(self, code: u8) -> char {
        code_page::picture(if self == Self::Flipped { code ^ HIGH_BIT } else { code })
    }
}

/// On a DEC terminal this stays at its default.
#[derive(Default)]
pub(super) struct PcConsole {
    pub(super) font: Font,
    /// What `CSI 0m` returns to.
    pub(super) normal_style: Style,
    /// The host's choice, over the setting.
    pub(super) cursor_shape: Option<CursorShape>,
    saved_place: (usize, usize),
}

/// Xenix numbers the colours as the PC's hardware does: ANSI's order with red and blue exchanged.
pub(super) fn xenix_color(number: usize) -> Option<Color> {
    const RED: usize = 1;
    const BLUE: usize = 4;
    let swap = if (number & RED == 0) == (number & BLUE == 0) { 0 } else { RED | BLUE };
    Color::ANSI.get(number ^ swap).copied()
}

impl Dec {
    /// Tells whether the sequence is one of the PC consoles' own.
    pub(super) fn pc_sequence(&mut self, name: Name, sequence: &Sequence, cx: &mut Context) -> bool {
        let (page, count) = (&mut self.page, sequence.count(0));
        match name {
            (None, b"", b'@') => page.insert_characters(count),
            (None, b"", b'X') => page.erase_characters(count),
            (None, b"", b'S') => page.scroll_up(count, &mut cx.scrollback),
            (None, b"", b'T') => page.scroll_down(count),
            (None, b"", b'I') => self.tab_forward(count),
            (None, b"", b'Z') => self.tab_back(count),
            (None, b"", b'G') => page.go_to_col(sequence.place(0)),
            (None, b"", b'd') => page.address(sequence.place(0), page.col()),
            (None, b"", b'a') => page.right(count),
            (None, b"", b'e') => page.down(count),
            (None, b"", b'E') => {
                page.down(count);
                page.go_to_col(0);
            }
            (None, b"", b'F') => {
                page.up(count);
                page.go_to_col(0);
            }
            (None, b"", b's') => self.pc.saved_place = (page.row(), page.col()),
            (None, b"", b'u') => page.go_to(self.pc.saved_place.0, self.pc.saved_place.1),
            (None, b"", b'b') if self.kind == Kind::Bbs => self.repeat_last_char(count, cx),
            _ => return self.kind == Kind::Sco && self.sco_sequence(name, sequence, cx),
        }
        true
    }

    fn sco_sequence(&mut self, name: Name, sequence: &Sequence, cx: &mut Context) -> bool {
        let first = sequence.value(0);
        match (name, xenix_color(first)) {
            ((None | Some(b'='), b"", b'g'), _) => {
                if let Ok(code) = u8::try_from(first) {
                    self.put_char(code_page::picture(code), cx);
                }
            }
            ((Some(b'='), b"", b'E'), _) if first <= 1 => self.page.style.attrs.set(Attrs::BLINK, first == 1),
            ((Some(b'='), b"", b'F'), Some(color)) => {
                (self.pc.normal_style.fg, self.page.style.fg) = (color, color)
            }
            ((Some(b'='), b"", b'G'), Some(color)) => {
                (self.pc.normal_style.bg, self.page.style.bg) = (color, color)
            }
            // The colours of reverse video, which MS320 ignores too.
            ((Some(b'='), b"", b'H' | b'I'), _) => {}
            ((Some(b'='), b"", b'C'), _) => self.set_cursor_scan_lines(first, sequence.value(1)),
            ((Some(b'='), b"", b'c'), _) if first <= 2 => self.page.cursor_visible = first != 0,
            ((None, b"", b'i'), _) if first == 2 => self.send_screen(cx),
            _ => return false,
        }
        true
    }

    fn set_cursor_scan_lines(&mut self, start: usize, end: usize) {
        self.page.cursor_visible = start <= end;
        if start <= end {
            self.pc.cursor_shape =
                Some(if start > end / 2 { CursorShape::Underline } else { CursorShape::Block });
        }
    }

    fn send_screen(&self, cx: &mut Context) {
        let mut out = Vec::new();
        for row in 0..self.page.grid.rows() {
            self.push_row_text(
                self.page.grid.line(row),
                |ch| code_page::code_of(ch).unwrap_or(b'?'),
                &mut out,
            );
            out.push(LF);
        }
        self.transmit(&out, cx);
    }

    /// Appends what a key sends (table E-10).
    pub(super) fn push_pc_key(&self, key: PcKey, mods: Mods, out: &mut Vec<u8>) {
        use PcKey::*;
        let (shift, ctrl) = (mods.contains(Mods::SHIFT), mods.contains(Mods::CTRL));
        if ctrl
            && self.kind == Kind::Sco
            && let Some(place) = SCO_CONTROL_KEYS.iter().position(|&known| known == key)
        {
            return out.push(FIRST_SCO_CONTROL_CODE + place as u8);
        }
        let final_byte = match key {
            F1 | F2 | F3 | F4 | F5 | F6 | F7 | F8 | F9 | F10 | F11 | F12 => {
                FUNCTION_KEY_FINALS[usize::from(shift) + 2 * usize::from(ctrl)][key as usize - F1 as usize]
            }
            Up => b'A',
            Down => b'B',
            Right => b'C',
            Left => b'D',
            Begin => b'E',
            End => b'F',
            PageDown => b'G',
            Home => b'H',
            PageUp => b'I',
            Insert => b'L',
            Tab if shift => b'Z',
            Tab => return out.push(HT),
            Return | Enter => return self.push_return(out),
            Backspace => return self.push_backspace(mods, out),
            LineFeed => return out.push(LF),
            Escape => return out.push(ESC),
            Delete => return out.push(DEL),
            Kp0 | Kp1 | Kp2 | Kp3 | Kp4 | Kp5 | Kp6 | Kp7 | Kp8 | Kp9 => {
                return out.push(b'0' + (key as u8 - Kp0 as u8));
            }
            KpMinus => return out.push(b'-'),
            KpPlus => return out.push(b'+'),
            KpComma => return out.push(b','),
            KpPeriod => return out.push(b'.'),
        };
        out.extend([ESC, b'[', final_byte]);
    }
}
