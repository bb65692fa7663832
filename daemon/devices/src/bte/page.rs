//! A page of the display store. A place on it is the index of a cell, counted row by row.

use std::ops::Range;

use super::codes::{BLANK, FS, GS, US, is_delimiter};

/// Searches test this many cells at a time without branching, which the compiler vectorises.
const BLOCK: usize = 64;

/// The cells after a US or GS, up to the next delimiter. Never empty.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Field {
    pub(super) cells: Range<usize>,
    pub(super) right_justified: bool,
}

impl Field {
    /// Where the operator starts typing.
    pub(super) fn entry(&self) -> usize {
        if self.right_justified { self.cells.end - 1 } else { self.cells.start }
    }

    pub(super) fn takes_text_at(&self, at: usize) -> bool {
        !self.right_justified || at == self.entry()
    }
}

/// How far inserting, deleting and clearing reach outside forms mode.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Reach {
    Row,
    Page,
}

#[derive(Clone, Debug)]
pub(super) struct Page {
    pub(super) cells: Vec<u8>,
    pub(super) columns: usize,
    pub(super) forms: bool,
    pub(super) reverse: bool,
    /// Where the cursor is, or was when it left the page.
    pub(super) cursor: usize,
}

impl Page {
    pub(super) fn new(rows: usize, columns: usize) -> Self {
        Self { cells: vec![BLANK; rows * columns], columns, forms: false, reverse: false, cursor: 0 }
    }

    pub(super) fn size(&self) -> usize {
        self.cells.len()
    }

    pub(super) fn rows(&self) -> usize {
        self.size() / self.columns
    }

    pub(super) fn row_and_column(&self, at: usize) -> (usize, usize) {
        (at / self.columns, at % self.columns)
    }

    pub(super) fn place(&self, row: usize, column: usize) -> Option<usize> {
        (row < self.rows() && column < self.columns).then(|| row * self.columns + column)
    }

    /// The cells of the row that `at` is in.
    pub(super) fn row_around(&self, at: usize) -> Range<usize> {
        let start = at - at % self.columns;
        start..start + self.columns
    }

    pub(super) fn right_of(&self, at: usize) -> usize {
        if at + 1 == self.size() { 0 } else { at + 1 }
    }

    pub(super) fn left_of(&self, at: usize) -> usize {
        (at + self.size() - 1) % self.size()
    }

    pub(super) fn below(&self, at: usize) -> usize {
        (at + self.columns) % self.size()
    }

    pub(super) fn above(&self, at: usize) -> usize {
        (at + self.size() - self.columns) % self.size()
    }

    /// Blanks the page and leaves forms mode.
    pub(super) fn wipe(&mut self) {
        self.cells.fill(BLANK);
        self.forms = false;
    }

    /// Writes from the first cell on, as far as the page goes.
    pub(super) fn write_at_home(&mut self, text: impl IntoIterator<Item = u8>) {
        self.cells.iter_mut().zip(text).for_each(|(cell, code)| *cell = code);
    }

    /// The last delimiter before `at`, and where it is.
    pub(super) fn delimiter_before(&self, at: usize) -> Option<(u8, usize)> {
        let skipped =
            self.cells[..at].rchunks_exact(BLOCK).take_while(|cells| !has_delimiter(cells)).count() * BLOCK;
        let index = self.cells[..at - skipped].iter().rposition(|&code| is_delimiter(code))?;
        Some((self.cells[index], index))
    }

    /// Whether a field or protected text ends just before `at`.
    pub(super) fn is_boundary(&self, at: usize) -> bool {
        self.cells.get(at).is_none_or(|&code| is_delimiter(code))
    }

    /// The first cell of the first unprotected field whose delimiter is at or after `from`.
    fn field_start(&self, from: usize) -> Option<usize> {
        let (before, cells) = (&self.cells[from..], self.cells.get(from + 1..)?);
        let starts = |(&before, &code): (&u8, &u8)| (before == US || before == GS) & !is_delimiter(code);
        let block = before.chunks(BLOCK).zip(cells.chunks(BLOCK)).position(|(before, cells)| {
            before.iter().zip(cells).fold(false, |found, pair| found | starts(pair))
        })?;
        let skipped = block * BLOCK;
        Some(from + 1 + skipped + before[skipped..].iter().zip(&cells[skipped..]).position(starts)?)
    }

    fn field_starting(&self, start: usize) -> Field {
        let mut end = start
            + self.cells[start..].chunks_exact(BLOCK).take_while(|cells| !has_delimiter(cells)).count()
                * BLOCK;
        while !self.is_boundary(end) {
            end += 1;
        }
        Field { cells: start..end, right_justified: self.cells[start - 1] == GS }
    }

    pub(super) fn fields(&self) -> impl Iterator<Item = Field> {
        let field_from = |from: usize| self.field_start(from).map(|start| self.field_starting(start));
        std::iter::successors(field_from(0), move |field| field_from(field.cells.end))
    }

    /// Fills the unprotected fields that start after `from`, which is not in one.
    pub(super) fn fill_fields(&mut self, from: usize, code: u8) {
        let mut unprotected = false;
        for block in self.cells[from..].chunks_mut(BLOCK) {
            if has_delimiter(block) {
                for cell in block {
                    match *cell {
                        delimiter @ FS..=US => unprotected = matches!(delimiter, US | GS),
                        _ if unprotected => *cell = code,
                        _ => {}
                    }
                }
            } else if unprotected {
                block.fill(code);
            }
        }
    }

    /// The unprotected field that `at` is in.
    pub(super) fn field_at(&self, at: usize) -> Option<Field> {
        match self.delimiter_before(at + 1)? {
            (US | GS, index) if index < at => Some(self.field_starting(index + 1)),
            _ => None,
        }
    }

    /// After the last comes the first.
    pub(super) fn next_field_start(&self, at: usize) -> Option<usize> {
        self.field_start(at).or_else(|| self.field_start(0))
    }

    pub(super) fn next_field(&self, at: usize) -> Option<Field> {
        self.next_field_start(at).map(|start| self.field_starting(start))
    }

    pub(super) fn previous_field(&self, at: usize) -> Option<Field> {
        let before = self.field_at(at).map_or(at, |field| field.cells.start);
        self.fields().take_while(|field| field.cells.start < before).last().or_else(|| self.fields().last())
    }

    /// The operator's home: in a form, the entry cell of the first field.
    pub(super) fn home(&self) -> usize {
        if self.forms { self.next_field(0).map_or(0, |field| field.entry()) } else { 0 }
    }

    /// The host's home: in a form, the first cell of the first field, however that is justified.
    pub(super) fn host_home(&self) -> usize {
        if self.forms { self.next_field_start(0).unwrap_or(0) } else { 0 }
    }
}

fn has_delimiter(cells: &[u8]) -> bool {
    cells.iter().fold(false, |found, &code| found | is_delimiter(code))
}
