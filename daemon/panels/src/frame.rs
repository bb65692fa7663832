//! Where a page's parts stand on the glass. Drawing and clicks both go by this.

use std::ops::Range;

use guise_screen::Shape;

use crate::Page;

/// A device with a smaller screen gets this much while a panel is open.
pub(crate) const LEAST_ROWS: usize = 24;
pub(crate) const LEAST_COLS: usize = 80;
/// The title above the items; a rule, two lines of help and the buttons below them.
const FRAME_ROWS: usize = 5;
/// The border and a blank, on each side.
pub(crate) const INSET: usize = 2;
const CLOSE: &str = "Esc Close";

pub(crate) struct Frame {
    pub(crate) rows: Range<usize>,
    pub(crate) cols: Range<usize>,
    /// The column of values, counted from the first of the text.
    pub(crate) value_offset: usize,
}

impl Frame {
    pub(crate) fn new<M>(page: &Page<M>, shape: Shape) -> Self {
        let (rows, cols) = (shape.rows.max(LEAST_ROWS), shape.cols.max(LEAST_COLS));
        let width = page.width.map_or(cols, |width| width.min(cols));
        let height = page.width.map_or(rows, |_| (page.items.len().max(1) + FRAME_ROWS).min(rows));
        let (top, left) = (shape.above + (rows - height) / 2, (cols - width) / 2);
        let labels = page
            .items
            .iter()
            .filter(|item| !item.value.is_empty() || item.can_be_chosen())
            .map(|item| item.label.chars().count());
        Self {
            rows: top..top + height,
            cols: left..left + width,
            value_offset: (labels.max().unwrap_or(0) + 3).min(width * 2 / 3),
        }
    }

    pub(crate) fn item_rows(&self) -> Range<usize> {
        self.rows.start + 1..self.rows.end + 1 - FRAME_ROWS
    }

    pub(crate) fn text_cols(&self) -> Range<usize> {
        self.cols.start + INSET..self.cols.end - INSET
    }

    /// Each button on the last row, with its key, and its columns. `CLOSE` comes after the page's own.
    pub(crate) fn buttons<M>(&self, page: &Page<M>) -> Vec<(String, Range<usize>)> {
        let with_key = |label: &str| format!("^{label:.1} {label}");
        let labels = page.buttons.iter().map(|(label, _)| with_key(label)).chain([CLOSE.to_owned()]);
        let place = |col: &mut usize, label: String| {
            let start = std::mem::replace(col, *col + label.len() + 3);
            Some((label, start..*col - 1))
        };
        labels.scan(self.text_cols().start, place).collect()
    }

    /// The first column of a ruler that is shown, from 0, with its cursor at `at`.
    pub(crate) fn ruler_start(&self, at: usize, columns: usize) -> usize {
        let width = self.text_cols().len();
        if at < width { 0 } else { (at / width * width).min(columns.saturating_sub(width)) }
    }
}
