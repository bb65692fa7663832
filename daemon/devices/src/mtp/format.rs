//! Format display: editing inside fields, and moving between them.

use super::Mtp;
use super::ascii::{BLANK, trim_end};
use super::fields::{Field, Primary, Secondary};
use super::memory::Place;
use super::origin::Origin;
use super::refusal::{Outcome, Refusal, require};
use super::runner::Caller;
use super::tables::check_character;
use super::text::close_up;
use crate::context::Context;

impl Mtp {
    pub(super) fn enter_format_display(&mut self, cx: &Context) {
        self.form.show();
        self.memory.selection = None;
        let date = super::draw::date(cx);
        for field in self.form.defined().filter(|field| field.secondary.contains(Secondary::DATE)) {
            fill(&mut self.memory.line_mut(field.start.line).cells[field.columns()], date.as_bytes());
        }
        self.memory.move_to(self.form_home());
    }

    pub(super) fn enter_text_display(&mut self) {
        self.form.hide();
        self.memory.move_to(self.memory.end_of_text());
    }

    pub(super) fn form_home(&self) -> Place {
        self.form.next(None).map_or(Place::default(), |field| field.start)
    }

    /// The field under the cursor, and the cursor's offset in it.
    pub(super) fn current_field(&self) -> Outcome<(Field, usize)> {
        let cursor = self.memory.cursor();
        let field = self.form.at(cursor).ok_or(Refusal::Error("Cursor not in field"))?;
        Ok((field, cursor.column - field.start.column))
    }

    fn editable_field(&self) -> Outcome<(Field, usize)> {
        match self.current_field()? {
            (field, _) if field.is_protected() => Err(Refusal::Error("Protected field")),
            found => Ok(found),
        }
    }

    /// Stores a character with no check of its kind. Returns whether it went into the last cell.
    pub(super) fn put_in_field(&mut self, byte: u8, insert: bool, origin: Origin) -> Outcome<bool> {
        let (field, offset) = self.editable_field()?;
        if insert && !field.cells(&self.memory).ends_with(&[BLANK]) {
            return Err(Refusal::Error("Field full"));
        }
        self.edit_field(&field, origin, |cells| {
            if insert {
                cells[offset..].rotate_right(1);
            }
            cells[offset] = byte;
        });
        self.memory.move_to_column(field.start.column + (offset + 1).min(field.length - 1));
        Ok(offset + 1 == field.length)
    }

    pub(super) fn type_in_field(&mut self, byte: u8, origin: Origin, cx: &mut Context) -> Outcome {
        let (field, _) = self.editable_field()?;
        check_character(&field, byte)?;
        let filled = self.put_in_field(byte, self.modes.insert, origin)?;
        if filled && field.primary.contains(Primary::AUTOMATIC_EXIT) {
            self.leave_field(origin, cx)
        } else {
            Ok(())
        }
    }

    pub(super) fn backspace_in_field(&mut self, origin: Origin) -> Outcome {
        let (field, mut offset) = self.editable_field()?;
        if trim_end(field.cells(&self.memory)).len() < field.length || offset + 1 < field.length {
            offset = offset.checked_sub(1).ok_or(Refusal::Invalid)?;
        }
        self.edit_field(&field, origin, |cells| close_up(&mut cells[offset..]));
        self.memory.move_to_column(field.start.column + offset);
        Ok(())
    }

    pub(super) fn delete_in_field(&mut self, origin: Origin) -> Outcome {
        let (field, offset) = self.editable_field()?;
        self.edit_field(&field, origin, |cells| close_up(&mut cells[offset..]));
        Ok(())
    }

    pub(super) fn erase_to_end_of_field(&mut self, origin: Origin) -> Outcome {
        let (field, offset) = self.editable_field()?;
        self.edit_field(&field, origin, |cells| cells[offset..].fill(BLANK));
        Ok(())
    }

    pub(super) fn erase_current_field(&mut self, origin: Origin) -> Outcome {
        let (field, _) = self.editable_field()?;
        self.erase_field(&field, origin);
        self.memory.move_to(field.start);
        Ok(())
    }

    pub(super) fn erase_unprotected_fields(&mut self, origin: Origin) {
        for field in self.form.unprotected().copied().collect::<Vec<_>>() {
            self.erase_field(&field, origin);
        }
        self.memory.move_to(self.form_home());
    }

    /// `text` is cut to fit.
    pub(super) fn replace_field(&mut self, field: &Field, text: &[u8], origin: Origin) {
        self.edit_field(field, origin, |cells| fill(cells, text));
        self.form.touch_field(field.number, origin, true);
    }

    pub(super) fn move_to_end_of_field(&mut self) -> Outcome {
        let (field, _) = self.current_field()?;
        let length = trim_end(field.cells(&self.memory)).len();
        self.memory.move_to_column(field.start.column + length.min(field.length - 1));
        Ok(())
    }

    pub(super) fn go_to_field(&mut self, number: usize, origin: Origin) -> Outcome {
        let field = self.form.get(number).ok_or(Refusal::Invalid)?;
        require(self.form.shown && !field.is_protected())?;
        self.memory.move_to(field.start);
        self.form.select(number, origin)
    }

    /// A tab: verifies the field, runs its exit label, and goes on to the next.
    pub(super) fn leave_field(&mut self, origin: Origin, cx: &mut Context) -> Outcome {
        if let Ok((field, _)) = self.editable_field() {
            self.form.select(field.number, origin)?;
            self.budget.spend(self.tables.entries(&field).len());
            self.tables.verify(&field, field.cells(&self.memory))?;
            if field.secondary.contains(Secondary::LABEL_ON_EXIT) {
                self.run_label(field.index, Caller::FieldExit, origin | field.defined_by, cx);
                return Ok(());
            }
        }
        self.enter_next_field(origin, cx)
    }

    /// Counts from where the cursor is now, since an exit label may have moved it.
    pub(super) fn enter_next_field(&mut self, origin: Origin, cx: &mut Context) -> Outcome {
        let current = self.editable_field().ok().map(|(field, _)| field);
        self.enter_field(self.form.next(current), origin, cx)
    }

    pub(super) fn back_tab_in_form(&mut self, origin: Origin, cx: &mut Context) -> Outcome {
        match self.editable_field() {
            Ok((field, 0)) => self.enter_field(self.form.previous(field), origin, cx),
            Ok((field, _)) => self.go_to_field(field.number, origin),
            Err(_) => self.enter_field(self.form.next(None), origin, cx),
        }
    }

    fn enter_field(&mut self, field: Option<Field>, origin: Origin, cx: &mut Context) -> Outcome {
        let field = field.ok_or(Refusal::Invalid)?;
        self.form.select(field.number, origin)?;
        if field.secondary.contains(Secondary::LABEL_ON_ENTRY) {
            self.run_label(field.index, Caller::FieldEntry(field.number), origin | field.defined_by, cx);
        } else {
            self.memory.move_to(field.start);
        }
        Ok(())
    }

    fn erase_field(&mut self, field: &Field, origin: Origin) {
        self.replace_field(field, &[], origin);
        self.form.set_modified(field.number, false);
    }

    fn edit_field(&mut self, field: &Field, origin: Origin, edit: impl FnOnce(&mut [u8])) {
        let cells = &mut self.memory.line_mut(field.start.line).cells[field.columns()];
        edit(cells);
        self.form.touch_field(field.number, origin, trim_end(cells).is_empty());
        if self.form.shown {
            self.form.set_modified(field.number, true);
        }
    }
}

fn fill(cells: &mut [u8], text: &[u8]) {
    cells.fill(BLANK);
    cells.iter_mut().zip(text).for_each(|(cell, &byte)| *cell = byte);
}
