//! Editing in text display: typing with word wrap, tabs, and deleting (manual, Tab and Margin Control; Editing).

use super::ascii::{BLANK, leading_blanks, trim_end};
use super::memory::{Ending, Line, Memory, Place, WIDE};
use super::refusal::{Outcome, Refusal, require};

const TAB_INTERVAL: usize = 8;

/// Tab stops and the right margin.
pub(super) struct Ruler {
    pub(super) stops: [bool; WIDE],
    /// The last column that typing may use.
    pub(super) margin: usize,
}

impl Ruler {
    pub(super) fn new(width: usize) -> Self {
        Self { stops: std::array::from_fn(|column| column % TAB_INTERVAL == 0), margin: width - 1 }
    }

    fn usable_stops(&self) -> impl DoubleEndedIterator<Item = usize> {
        (0..=self.margin).filter(|&column| self.stops[column])
    }
}

/// Where the text that passes `margin` is cut: before the word that crosses it, unless that fills the line.
pub(super) fn wrap_point(text: &[u8], margin: usize) -> Option<usize> {
    let beyond = (margin + 1..text.len()).find(|&column| text[column] != BLANK)?;
    Some(text[..beyond].iter().rposition(|&byte| byte == BLANK).map_or(margin + 1, |blank| blank + 1))
}

impl Memory {
    /// Overwrites, as host and file text does. Filling the last column goes on to the next line.
    pub(super) fn write(&mut self, mut text: &[u8]) {
        while !text.is_empty() {
            let Place { line, column } = self.typing_place();
            let (run, rest) = text.split_at(text.len().min(self.width() - column));
            let end = column + run.len();
            self.line_mut(line).cells[column..end].copy_from_slice(run);
            if end == self.width() {
                self.move_to_next_line(0)
            } else {
                self.move_to_column(end)
            }
            text = rest;
        }
    }

    /// Ends the line where it stands, and goes to this column of the next.
    pub(super) fn end_line(&mut self, column: usize) {
        self.line_mut(self.cursor().line).ending = Ending::Terminated;
        self.move_to_next_line(column);
    }

    pub(super) fn split_line(&mut self) {
        let Place { line, column } = self.typing_place();
        let head = self.line_mut(line);
        let tail = Line::new(&head.cells[column..], head.ending);
        *head = Line::new(&head.cells[..column], Ending::Terminated);
        self.insert_line(line + 1, tail);
        self.move_to_next_line(0);
    }

    pub(super) fn type_character(&mut self, byte: u8, insert: bool, margin: usize) {
        let Place { line, column } = self.typing_place();
        if column > margin && byte == BLANK {
            self.open_continuation(line);
            return self.move_to_next_line(0);
        }
        if column > margin {
            let replaced = usize::from(!insert);
            return self.splice_and_wrap(&[byte], replaced, margin);
        }
        let cells = &mut self.line_mut(line).cells;
        if insert && !trim_end(&cells[margin..]).is_empty() {
            return self.splice_and_wrap(&[byte], 0, margin);
        }
        if insert {
            cells[column..=margin].rotate_right(1);
        }
        cells[column] = byte;
        self.move_to_column(column + 1);
    }

    /// `insert` pushes the rest of the line along to the stop.
    pub(super) fn tab(&mut self, ruler: &Ruler, insert: bool) -> Outcome {
        let column = self.cursor().column;
        let Some(first) = ruler.usable_stops().next() else {
            self.move_to_column(ruler.margin);
            return Err(Refusal::Invalid);
        };
        match ruler.usable_stops().find(|&stop| stop > column) {
            Some(stop) if insert => self.splice_and_wrap(&[BLANK; WIDE][column..stop], 0, ruler.margin),
            Some(stop) => self.move_to_column(stop),
            None => self.move_to_next_line(first),
        }
        Ok(())
    }

    pub(super) fn back_tab(&mut self, ruler: &Ruler) -> Outcome {
        let Place { line, column } = self.cursor();
        match ruler.usable_stops().rfind(|&stop| stop < column) {
            Some(stop) => self.go_to(line, stop),
            None => {
                self.go_to(line.wrapping_sub(1), ruler.usable_stops().next_back().ok_or(Refusal::Invalid)?)
            }
        }
    }

    pub(super) fn backspace(&mut self, insert: bool) -> Outcome {
        let Place { line, column } = self.typing_place();
        require(column > 0)?;
        self.move_to_column(column - 1);
        if insert {
            close_up(&mut self.line_mut(line).cells[column - 1..]);
        }
        Ok(())
    }

    pub(super) fn delete_character(&mut self, margin: usize) {
        let Place { line, column } = self.cursor();
        self.move_to_column(column);
        close_up(&mut self.line_mut(line).cells[column..]);
        if self.line(line).ending == Ending::Wrapped {
            self.pull_word_up(line, margin);
        }
    }

    pub(super) fn erase_to_end_of_line(&mut self) {
        let Place { line, column } = self.cursor();
        self.move_to_column(column);
        self.line_mut(line).cells[column..].fill(BLANK);
    }

    pub(super) fn erase_to_end(&mut self) {
        let line = self.cursor().line;
        self.erase_to_end_of_line();
        self.line_mut(line).ending = Ending::Open;
        self.erase_below(line);
    }

    /// Just after the last nonblank of the line, or on it if the line is full.
    pub(super) fn end_of_line(&self, line: usize) -> Place {
        Place { line, column: self.line(line).text().len().min(self.width() - 1) }
    }

    pub(super) fn end_of_text(&self) -> Place {
        self.end_of_line(self.used(0..self.capacity()).end.saturating_sub(1))
    }

    /// Puts `new` in place of `replaced` cells at the cursor, and carries down whatever then passes the margin.
    fn splice_and_wrap(&mut self, new: &[u8], replaced: usize, margin: usize) {
        let Place { mut line, column } = self.typing_place();
        let cells = &self.line(line).cells;
        let mut text = [&cells[..column], new, cells.get(column + replaced..).unwrap_or(&[])].concat();
        let mut cursor = Place { line, column: column + new.len() };
        while let Some(cut) = wrap_point(&text, margin) {
            self.open_continuation(line);
            self.set_text(line, &text[..cut]);
            if cursor.line == line && cursor.column >= cut {
                cursor = Place { line: line + 1, column: cursor.column - cut };
            }
            line += 1;
            text = [trim_end(&text[cut..]), &[BLANK], self.line(line).text()].concat();
            self.add_effort(text.len() / WIDE);
        }
        self.set_text(line, &text);
        self.move_to(Place { column: cursor.column.min(self.width()), ..cursor });
    }

    /// Makes the next line one that carries this line on.
    fn open_continuation(&mut self, line: usize) {
        let ending = std::mem::replace(&mut self.line_mut(line).ending, Ending::Wrapped);
        if ending != Ending::Wrapped {
            self.insert_line(line + 1, Line::new(&[], ending));
        }
    }

    fn pull_word_up(&mut self, line: usize, margin: usize) {
        let next = *self.line(line + 1);
        let words = &next.text()[leading_blanks(next.text())..];
        let (word, rest) =
            words.split_at(words.iter().position(|&byte| byte == BLANK).unwrap_or(words.len()));
        let start = match self.line(line).text().len() {
            0 => 0,
            length => length + 1,
        };
        if word.is_empty() || start + word.len() > margin + 1 {
            return;
        }
        self.line_mut(line).cells[start..][..word.len()].copy_from_slice(word);
        if rest.is_empty() {
            self.line_mut(line).ending = next.ending;
            self.remove_line(line + 1);
        } else {
            self.set_text(line + 1, &rest[leading_blanks(rest)..]);
        }
    }

    fn set_text(&mut self, line: usize, text: &[u8]) {
        let line = self.line_mut(line);
        *line = Line::new(trim_end(text), line.ending);
    }
}

/// Deletes the first cell.
pub(super) fn close_up(cells: &mut [u8]) {
    cells[0] = BLANK;
    cells.rotate_left(1);
}
