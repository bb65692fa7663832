//! Works out what each cell looks like. Two cells with equal ink have equal pixels.

use bitflags::bitflags;
use guise_screen::{Attrs, Cell, Color, ColorPair, CursorShape, LineSize, Look, Row, Screen, Theme};

use crate::theme::{blend, lights};

/// How much of its light a dim cell keeps, of 255.
const DIM_LEVEL: u8 = 168;

/// What changes with time alone.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Moment {
    /// Blinking things are in their dark phase.
    pub blink_off: bool,
    /// The visible bell.
    pub flash: bool,
}

/// Whether the blink phase changes how `screen` is drawn. If not, no timer is needed.
pub fn blinks(screen: &Screen) -> bool {
    let cursor = screen.cursor.blinking && screen.drawn_cursor().is_some();
    let mut cells = screen.glass().iter().flat_map(Row::shown);
    cursor || (screen.look.show_blink && cells.any(|cell| cell.style.attrs.contains(Attrs::BLINK)))
}

bitflags! {
    #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
    pub(crate) struct Lines: u8 {
        const UNDER = 1;
        const THROUGH = 1 << 1;
        const OVER = 1 << 2;
        const CURSOR = 1 << 3;
    }
}

/// A glyph at a size of `across` by `down` cells.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Glyph {
    pub(crate) ch: char,
    pub(crate) bold: bool,
    pub(crate) lines: Lines,
    pub(crate) across: u8,
    pub(crate) down: u8,
}

/// One cell's worth of a glyph, in colour.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Ink {
    pub(crate) glyph: Glyph,
    /// Which of the glyph's cells, from its top left.
    pub(crate) part: (u8, u8),
    pub(crate) fg: u32,
    pub(crate) bg: u32,
}

#[derive(Clone, Copy)]
pub(crate) struct Painter {
    look: Look,
    blink_off: bool,
}

impl Painter {
    pub(crate) fn new(look: Look, moment: Moment) -> Self {
        let mut look = look;
        look.reversed ^= moment.flash;
        // Ink cannot get much blacker.
        look.bold_font |= look.theme == Theme::Paper;
        Self { look, blink_off: moment.blink_off }
    }

    pub(crate) fn background(&self) -> u32 {
        self.ink(Cell::BLANK, None).bg
    }

    /// The colour of the frame, if there is one.
    pub(crate) fn frame(&self) -> Option<u32> {
        self.look.framed.then(|| self.ink(Cell::BLANK, None).fg)
    }

    /// Appends one ink for each column of the glass.
    pub(crate) fn row(&self, row: &Row, cursor: Option<(usize, CursorShape)>, out: &mut Vec<Ink>) {
        let (stretch, down, part_down) = match row.size {
            LineSize::Single => (1, 1, 0),
            LineSize::DoubleWidth => (2, 1, 0),
            LineSize::DoubleTop => (2, 2, 0),
            LineSize::DoubleBottom => (2, 2, 1),
        };
        let cells = row.shown();
        let mut col = 0;
        while let Some(&cell) = cells.get(col) {
            let has_tail = cells.get(col + 1).is_some_and(|next| next.style.attrs.contains(Attrs::WIDE_TAIL));
            let span = if has_tail && cell.style.attrs.contains(Attrs::WIDE) { 2 } else { 1 };
            let cursor = cursor.filter(|(at, _)| (col..col + usize::from(span)).contains(at));
            let mut ink = self.ink(cell, cursor.map(|(_, shape)| shape));
            (ink.glyph.across, ink.glyph.down) = (span * stretch, down);
            out.extend((0..ink.glyph.across).map(|part| Ink { part: (part, part_down), ..ink }));
            col += usize::from(span);
        }
        // The odd column that a double row leaves over keeps its own cell, such as a scroll bar's.
        out.extend(row.cells[cells.len() * usize::from(stretch)..].iter().map(|&cell| self.ink(cell, None)));
    }

    fn ink(&self, cell: Cell, cursor: Option<CursorShape>) -> Ink {
        let attrs = cell.style.attrs;
        let (mut fg, mut bg) = self.colors(cell);
        let mut lines = Lines::empty();
        lines.set(Lines::UNDER, attrs.contains(Attrs::UNDERLINE) && self.look.show_underline);
        lines.set(Lines::THROUGH, attrs.contains(Attrs::STRIKE));
        lines.set(Lines::OVER, attrs.contains(Attrs::OVERLINE));
        let mut ch = cell.ch;
        if attrs.contains(Attrs::HIDDEN) {
            ch = ' ';
        }
        if attrs.contains(Attrs::BLINK) && self.look.show_blink && self.blink_off {
            (ch, lines) = (' ', Lines::empty());
        }
        if cursor.is_some() && fg == bg {
            fg = bg ^ 0xFF_FFFF;
        }
        match cursor {
            Some(CursorShape::Block) => std::mem::swap(&mut fg, &mut bg),
            Some(CursorShape::Underline) => lines |= Lines::CURSOR,
            None => {}
        }
        let bold = attrs.contains(Attrs::BOLD) && self.look.bold_font;
        Ink { glyph: Glyph { ch, bold, lines, across: 1, down: 1 }, part: (0, 0), fg, bg }
    }

    fn colors(&self, cell: Cell) -> (u32, u32) {
        let mut attrs = cell.style.attrs;
        if self.look.reversed {
            attrs.toggle(Attrs::REVERSE);
        }
        let ColorPair { fg, bg } = self.look.mix(attrs);
        // A host's colours are those of the text and its cell before any reversing.
        let reverse = attrs.contains(Attrs::REVERSE);
        let (usual_text, usual_cell) = if reverse { (bg, fg) } else { (fg, bg) };
        let text = if attrs.contains(Attrs::BOLD) { cell.style.fg.brightened() } else { cell.style.fg };
        let (mut text, cell) =
            lights(&self.look, or_default(text, usual_text), or_default(cell.style.bg, usual_cell));
        if attrs.contains(Attrs::DIM) {
            text = blend(text, cell, DIM_LEVEL);
        }
        if reverse { (cell, text) } else { (text, cell) }
    }
}

fn or_default(color: Color, default: Color) -> Color {
    if color == Color::Default { default } else { color }
}
