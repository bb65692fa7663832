//! Renditions (9.5.1) and colours (appendices C and E).

use guise_screen::{Attrs, Color};

use super::pc_ansi::{Font, xenix_color};
use super::sequence::Sequence;
use super::{Dec, Kind};

/// The parameter that turns each attribute on, in the order of reports.
pub(super) const ATTRIBUTES: [(u16, Attrs); 4] =
    [(1, Attrs::BOLD), (4, Attrs::UNDERLINE), (5, Attrs::BLINK), (7, Attrs::REVERSE)];
pub(super) const FIRST_TEXT_COLOR: u16 = 30;
pub(super) const FIRST_CELL_COLOR: u16 = 40;
const PLAIN_COLORS: usize = 8;

impl Dec {
    /// SGR.
    #[inline]
    pub(super) fn select_rendition(&mut self) {
        let (is_pc, normal) = (self.kind.is_pc(), self.pc.normal_style);
        let mut style = self.page.style;
        let mut rest = self.parser.sequence.values();
        while let [value, after @ ..] = rest {
            rest = after;
            match *value {
                0 => {
                    style.attrs &= Attrs::PROTECTED;
                    (style.fg, style.bg) = (normal.fg, normal.bg);
                }
                1 => style.attrs |= Attrs::BOLD,
                4 => style.attrs |= Attrs::UNDERLINE,
                5 => style.attrs |= Attrs::BLINK,
                7 => style.attrs |= Attrs::REVERSE,
                22 => style.attrs -= Attrs::BOLD,
                24 => style.attrs -= Attrs::UNDERLINE,
                25 => style.attrs -= Attrs::BLINK,
                27 => style.attrs -= Attrs::REVERSE,
                30..=37 => style.fg = Color::ANSI[usize::from(value - FIRST_TEXT_COLOR)],
                39 => style.fg = normal.fg,
                40 if !is_pc => style.bg = normal.bg,
                40..=47 => style.bg = Color::ANSI[usize::from(value - FIRST_CELL_COLOR)],
                49 => style.bg = normal.bg,
                38 | 48 => rest = skip_extended_color(rest),
                8 if is_pc => style.attrs |= Attrs::HIDDEN,
                28 if is_pc => style.attrs -= Attrs::HIDDEN,
                10 if is_pc => self.pc.font = Font::Primary,
                11 if is_pc => self.pc.font = Font::Pictures,
                12 if is_pc => self.pc.font = Font::Flipped,
                2 if self.kind == Kind::Sco => {
                    if let &[fg, bg, ref after @ ..] = rest
                        && let (Some(fg), Some(bg)) = (xenix_color(fg.into()), xenix_color(bg.into()))
                    {
                        (style.fg, style.bg, rest) = (fg, bg, after);
                    }
                }
                _ => {}
            }
        }
        self.page.style = style;
    }

    /// `CSI <n;=n;>n m`. It is all or nothing, which keeps xterm's `CSI >4;2m` harmless.
    pub(super) fn select_colors_by_index(&mut self, sequence: &Sequence) -> bool {
        let is_color = |(marker, index): (u8, usize)| marker != b'?' && index < PLAIN_COLORS;
        let Some(colors) = sequence.marked_values().filter(|colors| colors.clone().all(is_color)) else {
            return false;
        };
        for (marker, index) in colors {
            let color = Color::ANSI[index];
            match marker {
                b'<' => self.page.style.fg = color,
                b'=' => self.page.style.bg = color,
                _ => self.screen_color = Some(color),
            }
        }
        true
    }
}

/// Later terminals' `5;n` and `2;r;g;b` must not be read as attributes.
fn skip_extended_color(arguments: &[u16]) -> &[u16] {
    let count = match arguments.first() {
        Some(5) => 2,
        Some(2) => 4,
        _ => 0,
    };
    arguments.get(count..).unwrap_or_default()
}
