//! A box of fixed width that the operator types into, in set-up and in the other dialogs.

use super::codes::BLANK;
use super::keys::{Function, Stroke};

#[derive(Clone, Debug)]
pub(super) struct Entry {
    pub(super) cells: Vec<u8>,
    /// One past the last cell once that has been typed.
    pub(super) at: usize,
    /// It began empty, so Backspace rubs out. Otherwise that only moves back.
    erases: bool,
}

impl Entry {
    pub(super) fn blank(width: usize) -> Self {
        Self { cells: vec![BLANK; width], at: 0, erases: true }
    }

    pub(super) fn over(cells: Vec<u8>) -> Self {
        Self { cells, at: 0, erases: false }
    }

    pub(super) fn is_edited_by(stroke: Stroke) -> bool {
        matches!(
            stroke,
            Stroke::Character(BLANK..) | Stroke::Function(Function::Backspace | Function::Delete)
        )
    }

    pub(super) fn edit(&mut self, stroke: Stroke) {
        let is_full = self.at == self.cells.len();
        match stroke {
            Stroke::Character(code @ BLANK..) if !is_full => {
                self.cells[self.at] = code;
                self.at += 1;
            }
            Stroke::Function(Function::Right) if !is_full => self.at += 1,
            Stroke::Function(function @ (Function::Left | Function::Backspace)) if self.at > 0 => {
                self.at -= 1;
                if self.erases && function == Function::Backspace {
                    self.cells[self.at] = BLANK;
                }
            }
            Stroke::Function(Function::Delete) if !is_full => {
                self.cells.remove(self.at);
                self.cells.push(BLANK);
            }
            _ => {}
        }
    }

    pub(super) fn text(&self) -> &[u8] {
        self.cells.trim_ascii_end()
    }

    /// The cell that the cursor is drawn on.
    pub(super) fn cursor(&self) -> usize {
        self.at.min(self.cells.len() - 1)
    }
}

/// Hex digits with a space after each pair.
pub(super) fn in_pairs(digits: &[u8]) -> String {
    digits.chunks(2).map(super::options::showable).collect::<Vec<_>>().join(" ")
}

/// Where a digit is in what `in_pairs` gives.
pub(super) fn column_in_pairs(digit: usize) -> usize {
    digit + digit / 2
}

/// The next or the previous of `count` items, round the ends, if the stroke is an arrow.
pub(super) fn selection_after(stroke: Stroke, selected: usize, count: usize) -> Option<usize> {
    use Function::{BackTab, Down, Left, Right, Tab, Up};
    match stroke {
        Stroke::Function(Down | Right | Tab) => (selected + 1).checked_rem(count),
        Stroke::Function(Up | Left | BackTab) => (selected + count).checked_sub(1)?.checked_rem(count),
        _ => None,
    }
}
