//! Field definitions (manual, Field Definition). The fields' text is in display memory.

use std::ops::Range;

use bitflags::bitflags;

use super::memory::{Memory, Place};
use super::origin::Origin;
use super::refusal::{Outcome, require};

const COUNT: usize = 100;

bitflags! {
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
    pub(super) struct Primary: u16 {
        const HALF_BRIGHT_REVERSE = 1;
        const UNDERLINE = 1 << 1;
        const REVERSE = 1 << 2;
        const BLINK = 1 << 3;
        const CONFIDENTIAL = 1 << 4;
        const PROTECTED = 1 << 5;
        const NO_BLANKS = 1 << 6;
        const MODIFIED = 1 << 7;
        const AUTOMATIC_EXIT = 1 << 8;
        const REQUIRED = 1 << 9;
        const LEFT_JUSTIFY = 1 << 10;
        const RIGHT_JUSTIFY = 1 << 11;
        const NUMERIC = 1 << 12;
        const ALPHABETIC = 1 << 13;
        const LOOK_UP = 1 << 14;
        const RANGE = 1 << 15;
    }

    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
    pub(super) struct Secondary: u32 {
        const DATE = 1;
        const LABEL_ON_ENTRY = 1 << 1;
        const LABEL_ON_EXIT = 1 << 2;
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Field {
    pub(super) number: usize,
    pub(super) start: Place,
    /// 0 until it is fully defined.
    pub(super) length: usize,
    pub(super) primary: Primary,
    pub(super) secondary: Secondary,
    /// Its table, and its label in the program.
    pub(super) index: u32,
    pub(super) defined_by: Origin,
    written_by: Origin,
}

impl Field {
    pub(super) fn columns(&self) -> Range<usize> {
        self.start.column..self.start.column + self.length
    }

    pub(super) fn is_protected(&self) -> bool {
        self.primary.contains(Primary::PROTECTED)
    }

    pub(super) fn cells<'a>(&self, memory: &'a Memory) -> &'a [u8] {
        &memory.line(self.start.line).cells[self.columns()]
    }
}

pub(super) struct Form {
    fields: [Field; COUNT],
    /// Format display is on.
    pub(super) shown: bool,
    /// The size of memory. A field that an allocation has left below it keeps its definition, and does not count.
    pub(super) lines: usize,
    selected: usize,
    selected_by: Origin,
    /// Who wrote the text that is not known to be one field's.
    background: Origin,
}

impl Form {
    pub(super) fn new(lines: usize) -> Self {
        Self {
            fields: std::array::from_fn(|number| Field { number, ..Field::default() }),
            shown: false,
            lines,
            selected: 0,
            selected_by: Origin::Local,
            background: Origin::Local,
        }
    }

    pub(super) fn delete_fields(&mut self) {
        self.hide();
        self.fields = Self::new(self.lines).fields;
    }

    pub(super) fn show(&mut self) {
        if !std::mem::replace(&mut self.shown, true) {
            self.fields.iter_mut().for_each(|field| field.written_by = self.background);
        }
    }

    pub(super) fn hide(&mut self) {
        self.shown = false;
    }

    /// Notes that memory may have changed, anywhere.
    pub(super) fn touch_memory(&mut self, origin: Origin) {
        self.background |= origin;
    }

    pub(super) fn memory_cleared(&mut self) {
        self.background = Origin::Local;
    }

    /// Notes a change to a field's text. Nothing of the old text is left if it was `replaced`.
    pub(super) fn touch_field(&mut self, number: usize, origin: Origin, replaced: bool) {
        let written_by = &mut self.fields[number].written_by;
        *written_by = if replaced { origin } else { *written_by | origin };
        self.background |= origin;
    }

    pub(super) fn set_modified(&mut self, number: usize, modified: bool) {
        self.fields[number].primary.set(Primary::MODIFIED, modified);
    }

    /// Who had a hand in what a field reads as.
    pub(super) fn text_origin(&self, field: &Field) -> Origin {
        field.defined_by | if self.shown { field.written_by } else { self.background }
    }

    pub(super) fn select(&mut self, number: usize, origin: Origin) -> Outcome {
        require(number < COUNT).map(|()| (self.selected, self.selected_by) = (number, origin))
    }

    /// The selected field's number, and who selected it.
    pub(super) fn selected(&self) -> (usize, Origin) {
        (self.selected, self.selected_by)
    }

    /// The selected field, to change its definition.
    pub(super) fn define(&mut self, origin: Origin) -> &mut Field {
        let field = &mut self.fields[self.selected];
        field.defined_by |= origin | self.selected_by;
        field
    }

    /// Moves the selected field, which undefines its length.
    pub(super) fn relocate(&mut self, origin: Origin) -> &mut Place {
        let field = self.define(origin);
        field.length = 0;
        &mut field.start
    }

    pub(super) fn set_length(&mut self, length: usize, width: usize, origin: Origin) -> Outcome {
        let Field { number, start, .. } = self.fields[self.selected];
        let end = start.column.saturating_add(length);
        let overlaps = |other: &Field| {
            other.number != number
                && other.start.line == start.line
                && other.start.column.max(start.column) < other.columns().end.min(end)
        };
        require(start.line < self.lines && end <= width && !self.defined().any(overlaps))?;
        let background = self.background;
        let field = self.define(origin);
        (field.length, field.written_by) = (length, background);
        Ok(())
    }

    /// In the order of their numbers.
    pub(super) fn defined(&self) -> impl DoubleEndedIterator<Item = &Field> {
        self.fields.iter().filter(|field| self.is_defined(field))
    }

    pub(super) fn unprotected(&self) -> impl DoubleEndedIterator<Item = &Field> {
        self.defined().filter(|field| !field.is_protected())
    }

    pub(super) fn get(&self, number: usize) -> Option<Field> {
        self.fields.get(number).filter(|field| self.is_defined(field)).copied()
    }

    pub(super) fn at(&self, place: Place) -> Option<Field> {
        self.defined()
            .find(|field| field.start.line == place.line && field.columns().contains(&place.column))
            .copied()
    }

    /// The unprotected field after this one, round the end; after none, the first.
    pub(super) fn next(&self, after: Option<Field>) -> Option<Field> {
        let later = after.and_then(|after| self.unprotected().find(|field| field.number > after.number));
        later.or_else(|| self.unprotected().next()).copied()
    }

    pub(super) fn previous(&self, before: Field) -> Option<Field> {
        let earlier = self.unprotected().rfind(|field| field.number < before.number);
        earlier.or_else(|| self.unprotected().next_back()).copied()
    }

    fn is_defined(&self, field: &Field) -> bool {
        field.length > 0 && field.start.line < self.lines
    }
}
