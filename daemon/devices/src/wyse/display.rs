//! The data area: one or two segments, and where their windows lie (WY-100 Reference Manual, 3.5 and table 8).

use super::cell::Cell;
use super::command::{Layout, Split};
use super::segment::{Segment, Window};
use crate::trail::Trail;

pub(super) const ROWS: usize = 24;
pub(super) const COLS: usize = 80;
const HALF_COLS: usize = COLS / 2;
const WHOLE: Window = Window { top: 0, left: 0, rows: ROWS, cols: COLS };

pub(super) struct Display {
    segments: Vec<Segment>,
    active: usize,
    /// The columns to the right of two 39-column windows. They belong to neither segment.
    separators: Option<[Cell; 2]>,
}

impl Display {
    pub(super) fn new(Layout { split, two_pages }: Layout) -> Self {
        let memory_rows = if two_pages { 2 * ROWS } else { ROWS };
        let side_by_side = |cols| {
            [0, HALF_COLS].map(|left| Segment::new(Window { left, cols, ..WHOLE }, memory_rows)).into()
        };
        let segments = match split {
            Split::None => vec![Segment::new(WHOLE, memory_rows)],
            Split::Horizontal { upper_rows } => {
                let rows = upper_rows.clamp(1, ROWS.min(memory_rows - 1));
                // When the upper window fills the screen, the two take turns on it.
                let lower =
                    if rows == ROWS { WHOLE } else { Window { top: rows, rows: ROWS - rows, ..WHOLE } };
                vec![Segment::new(Window { rows, ..WHOLE }, rows), Segment::new(lower, memory_rows - rows)]
            }
            Split::VerticalSeparated => side_by_side(HALF_COLS - 1),
            Split::Vertical => side_by_side(HALF_COLS),
        };
        let separators = (split == Split::VerticalSeparated).then_some([Cell::VERTICAL_LINE; 2]);
        Self { segments, active: 0, separators }
    }

    pub(super) fn active(&self) -> &Segment {
        &self.segments[self.active]
    }

    pub(super) fn active_mut(&mut self) -> &mut Segment {
        &mut self.segments[self.active]
    }

    pub(super) fn trails(&mut self) -> impl Iterator<Item = &mut Trail<Cell>> {
        self.segments.iter_mut().map(|segment| &mut segment.trail)
    }

    pub(super) fn active_number(&self) -> usize {
        self.active
    }

    pub(super) fn activate(&mut self, number: usize) {
        self.active = number.min(self.segments.len() - 1);
    }

    /// While segment 0 is active: the cell of segment 1 that lies behind the cursor.
    pub(super) fn cell_behind_cursor(&self) -> Option<Cell> {
        let back = self.segments.get(1).filter(|_| self.active == 0)?;
        back.cells().get(self.active().cursor()).copied()
    }

    pub(super) fn fill_column_40(&mut self, with: Cell) {
        match &mut self.separators {
            Some(separators) => separators[self.active] = with,
            None => self.active_mut().fill_window_column(HALF_COLS - 1, with),
        }
    }

    /// The cursor's row and column on the screen.
    pub(super) fn cursor(&self) -> (usize, usize) {
        let (window, (row, col)) = (self.active().window(), self.active().cursor_in_window());
        (window.top + row, window.left + col)
    }

    /// What the windows show.
    pub(super) fn picture(&self) -> [[Cell; COLS]; ROWS] {
        let mut picture = [[Cell::SPACE; COLS]; ROWS];
        // The active segment goes last, since it may cover the other.
        for segment in self.segments.iter().cycle().skip(self.active + 1).take(self.segments.len()) {
            let window = segment.window();
            for (row, cells) in picture[window.top..].iter_mut().zip(segment.shown_rows()) {
                row[window.left..][..window.cols].copy_from_slice(cells);
            }
        }
        if let Some([left, right]) = self.separators {
            for row in &mut picture {
                (row[HALF_COLS - 1], row[COLS - 1]) = (left, right);
            }
        }
        picture
    }
}
