//! What commands put on the screen, on any personality.

use std::collections::VecDeque;

use guise_devices::{FramePiece, Local, Mark};
use guise_ecl::{Figure, Value, text};
use guise_text::ascii::ESC;

use crate::Workbench;

enum Step {
    /// Counts from 1; 0 keeps the row or the column.
    Place(i32, i32),
    Figure(Figure),
    NewLine,
}

/// A step is taken only when the device has taken the last, so that it finds the cursor where that left it.
#[derive(Default)]
pub(crate) struct Showing(VecDeque<Step>);

impl Showing {
    pub(crate) fn new(place: Option<(i32, Option<i32>)>, value: Option<Value>, ends_line: bool) -> Self {
        let place = place.map(|(row, col)| Step::Place(row, col.unwrap_or(0)));
        let figures = value.into_iter().flat_map(Value::into_figures).map(Step::Figure);
        Self(place.into_iter().chain(figures).chain(ends_line.then_some(Step::NewLine)).collect())
    }

    pub(crate) fn is_done(&self) -> bool {
        self.0.is_empty()
    }
}

impl Workbench {
    pub(crate) fn show_text(&mut self, bytes: &[u8]) {
        if !bytes.is_empty() {
            let bytes = if self.is_utf8() { text::from_mixed(bytes).into_bytes() } else { bytes.to_vec() };
            self.terminal.show(Local::Text(bytes));
        }
    }

    pub(crate) fn show_line(&mut self, bytes: &[u8]) {
        self.show_text(bytes);
        self.mark(Mark::NewLine);
    }

    pub(crate) fn mark(&mut self, mark: Mark) {
        self.terminal.show(Local::Mark(mark));
    }

    /// Returns whether all is shown.
    pub(crate) fn go_on_showing(&mut self, showing: &mut Showing) -> bool {
        while self.terminal.wants_input()
            && let Some(step) = showing.0.pop_front()
        {
            match step {
                Step::Place(row, col) => {
                    let (row, col) = self.place(row, col);
                    self.mark(Mark::MoveTo { row, col });
                }
                Step::Figure(figure) => self.show_figure(figure),
                Step::NewLine => self.mark(Mark::NewLine),
            }
        }
        showing.is_done()
    }

    fn show_figure(&mut self, figure: Figure) {
        match figure {
            Figure::Text(text) => self.show_text(&text),
            Figure::Block { row, col, lines } => {
                let ((top, col), rows) = (self.place(row, col), self.terminal.screen().shape().rows);
                for (row, line) in (top..rows).zip(lines) {
                    self.mark(Mark::MoveTo { row, col });
                    self.show_text(&line);
                }
            }
            Figure::Box { top, left, bottom, right } => {
                self.frame(self.place(top, left), self.place(bottom, right))
            }
            Figure::BoxFromCursor { rows, cols } => {
                let (row, col) = self.place(0, 0);
                let corner =
                    (row.saturating_add_signed(rows as isize), col.saturating_add_signed(cols as isize));
                self.frame((row, col), corner);
            }
        }
    }

    /// From a script's row and column to the screen's, which count from 0.
    fn place(&self, row: i32, col: i32) -> (usize, usize) {
        let from_0 = |number: i32| usize::try_from(number).ok().and_then(|number| number.checked_sub(1));
        from_0(row).zip(from_0(col)).unwrap_or_else(|| {
            let cursor = self.terminal.screen().cursor;
            (from_0(row).unwrap_or(cursor.row), from_0(col).unwrap_or(cursor.col))
        })
    }

    fn frame(&mut self, one: (usize, usize), other: (usize, usize)) {
        let (top, bottom, left, right) =
            (one.0.min(other.0), one.0.max(other.0), one.1.min(other.1), one.1.max(other.1));
        let shape = self.terminal.screen().shape();
        let across = (left..=right.min(shape.cols)).flat_map(|col| [(top, col), (bottom, col)]);
        let down = (top..=bottom.min(shape.rows)).flat_map(|row| [(row, left), (row, right)]);
        for (row, col) in across.chain(down) {
            let piece = match (row == top, row == bottom, col == left, col == right) {
                (true, true, _, _) | (_, _, false, false) => FramePiece::Horizontal,
                (_, _, true, true) | (false, false, _, _) => FramePiece::Vertical,
                (true, _, true, _) => FramePiece::TopLeft,
                (true, _, _, _) => FramePiece::TopRight,
                (_, _, true, _) => FramePiece::BottomLeft,
                _ => FramePiece::BottomRight,
            };
            self.mark(Mark::Frame { row, col, piece });
        }
    }

    /// Lets the terminal have the escape sequences and controls of a text, and returns the rest.
    pub(crate) fn sift_for_status(&mut self, mut text: &[u8]) -> String {
        const CSI: u8 = 0x9B;
        let mut words = Vec::new();
        while let Some(&first) = text.first() {
            let through = |from: usize, is_last: fn(&u8) -> bool| {
                text.iter().skip(from).position(is_last).map_or(text.len(), |at| from + at + 1)
            };
            let length = match text {
                [ESC, b'[', ..] => through(2, |&byte| byte >= b'@'),
                [CSI, ..] => through(1, |&byte| byte >= b'@'),
                [ESC, b'P' | b']' | b'^' | b'_', ..] | [0x90, ..] => {
                    through(1, |&byte| matches!(byte, b'\\' | 0x9C))
                }
                [ESC, ..] => through(1, |&byte| byte >= b'0'),
                _ => 1,
            };
            match first {
                b'\r' | b'\n' | b'\t' => words.push(b' '),
                ..b' ' | 0x90 | CSI => self.show_text(&text[..length]),
                _ => words.push(first),
            }
            text = &text[length..];
        }
        text::from_mixed(&words).replace(char::is_control, "")
    }
}
