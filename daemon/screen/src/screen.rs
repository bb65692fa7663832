use std::ops::Range;
use std::sync::Arc;

use bitflags::bitflags;

use crate::{Cell, Look, SoftFont, Style, glyph};

/// A data area of `rows` by `cols`, with the device's own status rows above and below it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Shape {
    pub rows: usize,
    pub cols: usize,
    pub above: usize,
    pub below: usize,
}

impl Shape {
    pub fn glass_rows(&self) -> usize {
        self.above + self.rows + self.below
    }
}

/// A double row shows the left half of its cells, each twice as wide.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum LineSize {
    #[default]
    Single,
    DoubleWidth,
    DoubleTop,
    DoubleBottom,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Row {
    pub cells: Vec<Cell>,
    pub size: LineSize,
}

impl Row {
    /// Writes from column `col`, cutting what does not fit. Returns the column after the text.
    pub fn put(&mut self, col: usize, text: &str, style: Style) -> usize {
        let mut end = col;
        for (cell, ch) in self.cells.iter_mut().skip(col).zip(text.chars()) {
            *cell = Cell::new(ch, style);
            end += 1;
        }
        end
    }

    /// The cells that are on the glass.
    pub fn shown(&self) -> &[Cell] {
        match self.size {
            LineSize::Single => &self.cells,
            _ => &self.cells[..self.cells.len() / 2],
        }
    }

    /// Spaces a double row's characters out over a single one, so that something can be drawn across it.
    pub fn make_single(&mut self) {
        if std::mem::take(&mut self.size) != LineSize::Single {
            for col in (0..self.cells.len()).rev() {
                let cell = self.cells[col / 2];
                self.cells[col] = if col % 2 == 0 { cell } else { Cell { ch: ' ', ..cell } };
            }
        }
    }

    /// A character a cell, without trailing blanks.
    pub fn text(&self) -> String {
        let mut text: String = self.shown().iter().map(|cell| glyph::as_text(cell.ch)).collect();
        text.truncate(text.trim_end_matches(' ').len());
        text
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum CursorShape {
    #[default]
    Block,
    Underline,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Cursor {
    /// In the data area, from 0.
    pub row: usize,
    pub col: usize,
    pub visible: bool,
    pub shape: CursorShape,
    pub blinking: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum GlideDirection {
    /// The text moves up, as after a line feed.
    Up,
    Down,
}

/// A smooth scroll under way. The rows already hold its result; they are drawn on their way there.
#[derive(Clone, Debug, PartialEq)]
pub struct Glide {
    /// The moving rows of the data area.
    pub rows: Range<usize>,
    pub direction: GlideDirection,
    /// The row that is sliding out.
    pub leaving: Row,
    /// From 0, not yet moved, to 1.
    pub progress: f32,
}

bitflags! {
    /// Keyboard LEDs that the device lights, besides those of the layout's own locks.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
    pub struct Lamps: u8 {
        const CAPS_LOCK = 1;
        const NUM_LOCK = 1 << 1;
        const SCROLL_LOCK = 1 << 2;
    }
}

/// One frame's worth of a terminal. A device fills it afresh each time; the renderer finds what changed.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Screen {
    shape: Shape,
    glass: Vec<Row>,
    /// The last rows, which notices leave alone.
    bars_below: usize,
    pub cursor: Cursor,
    /// While the host writes on a status row: its index there, and the column. It is drawn in place of `cursor`.
    pub status_cursor: Option<(usize, usize)>,
    pub look: Look,
    pub soft_font: Option<Arc<SoftFont>>,
    pub glide: Option<Glide>,
    pub lamps: Lamps,
    pub keyboard_locked: bool,
    /// Words of guise's own, such as `PRINT`. They are drawn over the right end of the last row.
    pub notices: Vec<String>,
}

impl Screen {
    /// Starts a frame: blank cells, no cursor and the default look. Memory is reused.
    pub fn reset(&mut self, shape: Shape) {
        let mut glass = std::mem::take(&mut self.glass);
        glass.resize_with(shape.glass_rows(), Row::default);
        for row in &mut glass {
            row.size = LineSize::Single;
            row.cells.clear();
            row.cells.resize(shape.cols, Cell::BLANK);
        }
        *self = Self { shape, glass, ..Self::default() };
    }

    pub fn shape(&self) -> Shape {
        self.shape
    }

    /// Every row from the top of the glass, status rows included.
    pub fn glass(&self) -> &[Row] {
        &self.glass
    }

    pub fn glass_mut(&mut self) -> &mut [Row] {
        &mut self.glass
    }

    /// Makes the data area at least this large, with blanks to the right and below.
    pub fn grow(&mut self, rows: usize, cols: usize) {
        let (old, end) = (self.shape, self.shape.above + self.shape.rows);
        self.shape = Shape { rows: old.rows.max(rows), cols: old.cols.max(cols), ..old };
        self.glass.splice(end..end, std::iter::repeat_n(Row::default(), self.shape.rows - old.rows));
        self.glass.iter_mut().for_each(|row| row.cells.resize(self.shape.cols, Cell::BLANK));
    }

    /// Adds a status row for a bar of buttons, at the very top or the very bottom.
    pub fn add_bar_row(&mut self, at_top: bool) -> &mut Row {
        self.bars_below += usize::from(!at_top);
        let index = if at_top { 0 } else { self.glass.len() };
        *(if at_top { &mut self.shape.above } else { &mut self.shape.below }) += 1;
        self.status_cursor.iter_mut().for_each(|(row, _)| *row += usize::from(at_top));
        self.glass.insert(index, Row { cells: vec![Cell::BLANK; self.shape.cols], size: LineSize::Single });
        &mut self.glass[index]
    }

    /// Leaves only the data area.
    pub fn remove_status_rows(&mut self) {
        self.glass.truncate(self.shape.above + self.shape.rows);
        self.glass.drain(..self.shape.above);
        (self.shape.above, self.shape.below, self.status_cursor) = (0, 0, None);
    }

    pub fn data(&self) -> &[Row] {
        &self.glass[self.shape.above..][..self.shape.rows]
    }

    pub fn data_mut(&mut self) -> &mut [Row] {
        &mut self.glass[self.shape.above..][..self.shape.rows]
    }

    /// The status rows from the top: those above the data area, then those below.
    pub fn status(&self) -> impl Iterator<Item = &Row> {
        (0..self.shape.above + self.shape.below).map(|index| &self.glass[self.glass_row_of_status(index)])
    }

    /// `index` counts as in `status`.
    pub fn status_mut(&mut self, index: usize) -> &mut Row {
        let row = self.glass_row_of_status(index);
        &mut self.glass[row]
    }

    /// The glass row and column where a cursor is drawn, if one is.
    pub fn drawn_cursor(&self) -> Option<(usize, usize)> {
        match self.status_cursor {
            Some((index, col)) => Some((self.glass_row_of_status(index), col)),
            None => self.cursor.visible.then_some((self.shape.above + self.cursor.row, self.cursor.col)),
        }
    }

    /// Writes the notices into the cells, for drawing. Text snapshots are taken before this.
    pub fn overlay_notices(&mut self) {
        let (false, Some(row)) = (self.notices.is_empty(), self.glass.iter_mut().nth_back(self.bars_below))
        else {
            return;
        };
        let text = format!(" {} ", self.notices.join("  "));
        let col = row.shown().len().saturating_sub(text.chars().count());
        row.put(col, &text, Style::of(crate::Attrs::REVERSE | crate::Attrs::BOLD));
    }

    fn glass_row_of_status(&self, index: usize) -> usize {
        if index < self.shape.above { index } else { index + self.shape.rows }
    }
}
