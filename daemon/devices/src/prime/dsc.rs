//! Data Stream Compatibility mode, in which the terminal behaves much like an IBM 3270 ("DSC Mode" and "Data
//! Stream Compatibility (DSC) Commands").
//!
//! A field's attributes are in its attribute cell and copied into each of its data cells. Logical Attributes
//! mode is set exactly while there is a field.

use super::areas::six_bits;
use super::ascii::NUL;
use super::cell::{Cell, Class, Logical, Visual};
use super::edit::Extent;
use super::fault::{Fault, Outcome, require};
use super::memory::{Place, Size, Span};
use super::modes::Modes;
use super::parser::Args;
use super::text::Stroke;
use super::{Direction, Origin, Pt200, guesses};
use crate::context::Context;

const FIELD_MODES: Modes = Modes::LOGICAL_ATTRIBUTES.union(Modes::VISUAL_LOCK);

/// What leaving DSC mode restores.
pub(super) struct Outer {
    pub(super) modes: Modes,
    pub(super) size: Size,
    extent: Extent,
}

/// What an order leaves for whatever comes right after it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Sequel {
    /// Repeat to Address waits for its character.
    RepeatTo(usize),
    /// A Program Tab wrote nulls and wrapped, so the next one writes nulls too.
    NullsContinue,
}

pub(super) struct Dsc {
    pub(super) outer: Outer,
    /// Where the host's text goes: an index into memory.
    pointer: usize,
    in_stream: bool,
    /// The operator's next change is to be reported.
    reports_change: bool,
    sequel: Option<Sequel>,
}

/// The data cells of the field whose attribute is at `at`.
pub(super) fn field_after(cells: &[Cell], at: usize) -> Span {
    let rest = Span { start: (at + 1) % cells.len(), len: cells.len() - 1 };
    let len = rest.indices(cells.len()).position(|at| cells[at].is_field_attribute());
    Span { len: len.unwrap_or(rest.len), ..rest }
}

/// The data cells of the field that holds `at`. An attribute cell stands alone; without fields, all is one.
pub(super) fn field_around(cells: &[Cell], at: usize) -> Span {
    match attribute_of(cells, at) {
        Some(attribute) if attribute == at => Span::from(at..at + 1),
        Some(attribute) => field_after(cells, attribute),
        None => Span::from(0..cells.len()),
    }
}

/// The nearest attribute cell at or before `at`, round the screen.
fn attribute_of(cells: &[Cell], at: usize) -> Option<usize> {
    Span { start: at + 1, len: cells.len() }.indices(cells.len()).rfind(|&at| cells[at].is_field_attribute())
}

/// Table 6-3.
fn field_attributes(bits: u8) -> (Visual, Logical) {
    const PROTECTED: u8 = 1;
    const MODIFIED: u8 = 1 << 1;
    const NUMERIC: u8 = 1 << 4;
    const BLINK: u8 = 1 << 5;
    let (mut visual, mut logical) = match bits >> 2 & 0b11 {
        0b00 => (Visual::DIM, Logical::empty()),
        0b01 => (Visual::DIM, Logical::SELECTABLE),
        0b10 => (Visual::empty(), Logical::SELECTABLE),
        _ => (Visual::DIM | Visual::HIDDEN, Logical::empty()),
    };
    visual.set(Visual::BLINK, bits & BLINK != 0);
    logical.set(Logical::PROTECTED, bits & PROTECTED != 0);
    logical.set(Logical::MODIFIED, bits & MODIFIED != 0);
    logical.set(Logical::NUMERIC, bits & (NUMERIC | PROTECTED) == NUMERIC);
    (visual, logical)
}

impl Pt200 {
    pub(super) fn set_dsc_mode(&mut self, on: bool) {
        if on == self.dsc.is_some() {
            return;
        }
        let size = match self.dsc.take() {
            Some(Dsc { outer, .. }) => {
                (self.modes, self.extent) = (outer.modes, outer.extent);
                outer.size
            }
            None => {
                let outer = Outer { modes: self.modes, size: self.memory.size(), extent: self.extent };
                (self.modes, self.extent) =
                    (Modes::DSC_ENTRY | self.modes & Modes::KEPT_BY_DSC, Extent::Area);
                let size = if outer.size.fits_screen() { outer.size } else { Size::OnePage };
                self.dsc =
                    Some(Dsc { outer, pointer: 0, in_stream: false, reports_change: true, sequel: None });
                size
            }
        };
        self.bottom.release_cursor();
        self.start_memory(size);
    }

    pub(super) fn is_in_dsc_stream(&self) -> bool {
        self.dsc.as_ref().is_some_and(|dsc| dsc.in_stream)
    }

    pub(super) fn set_in_stream(&mut self, in_stream: bool) {
        if let Some(dsc) = &mut self.dsc {
            dsc.in_stream = in_stream;
            dsc.reports_change |= in_stream;
        }
    }

    /// Host Notification of Format Modification.
    pub(super) fn note_change(&mut self, origin: Origin, cx: &mut Context) {
        if origin == Origin::Keyboard
            && self.dsc.as_mut().is_some_and(|dsc| std::mem::take(&mut dsc.reports_change))
        {
            self.send(b"\x1b$c", cx);
        }
    }

    /// For when the last attribute cell has gone.
    pub(super) fn forget_fields(&mut self) {
        if self.dsc.is_some() {
            self.modes -= FIELD_MODES;
        }
    }

    pub(super) fn pointer(&self) -> usize {
        self.dsc.as_ref().map_or(0, |dsc| dsc.pointer)
    }

    pub(super) fn move_pointer(&mut self, to: usize) {
        if let Some(dsc) = &mut self.dsc {
            (dsc.pointer, dsc.sequel) = (to, None);
        }
    }

    pub(super) fn advance_pointer(&mut self) {
        self.move_pointer((self.pointer() + 1) % self.memory.len());
    }

    pub(super) fn replace_sequel(&mut self, sequel: Option<Sequel>) -> Option<Sequel> {
        std::mem::replace(&mut self.dsc.as_mut()?.sequel, sequel)
    }

    /// The cell that an order's two arguments name.
    pub(super) fn address(&self, args: &Args) -> Result<usize, Fault> {
        let numbers = args.numbers()?;
        require(!numbers.contains(&0))?;
        self.memory.index_of(Place::from_args(numbers)).ok_or(Fault::Invalid)
    }

    /// Whether a character from the host is to be written. Outside a stream it is dropped, and after Repeat
    /// to Address it is used up here.
    pub(super) fn wants_at_pointer(&mut self, stroke: Stroke) -> bool {
        !self.finish_repeat(stroke) && self.is_in_dsc_stream()
    }

    /// Gives Repeat to Address its character. Returns whether it was waiting for one.
    pub(super) fn finish_repeat(&mut self, stroke: Stroke) -> bool {
        let Some(Dsc { sequel: Some(Sequel::RepeatTo(stop)), .. }) = self.dsc else { return false };
        self.overwrite(self.span_to(stop), stroke);
        self.move_pointer(stop);
        true
    }

    pub(super) fn place_at_pointer(&mut self, stroke: Stroke) -> usize {
        self.overwrite(Span { start: self.pointer(), len: 1 }, stroke);
        self.pointer()
    }

    /// Set Attribute.
    pub(super) fn start_field(&mut self, bits: u8) -> Outcome {
        let ((visual, logical), at) = (field_attributes(six_bits(bits)?), self.pointer());
        self.memory[at] = Cell::text(b' ', visual, logical | Logical::FIELD_ATTRIBUTE);
        self.paint(field_after(&self.memory, at), self.memory[at]);
        self.modes |= FIELD_MODES;
        self.extent = Extent::Area;
        self.advance_pointer();
        Ok(())
    }

    /// Erase Unprotected to Address.
    pub(super) fn erase_to(&mut self, stop: usize) {
        self.null_unprotected(self.span_to(stop));
        self.move_pointer(stop);
    }

    pub(super) fn null_unprotected(&mut self, span: Span) {
        self.memory.edit(span, |cells| {
            cells.iter_mut().filter(|cell| !cell.is_protected()).for_each(|cell| cell.set_text(NUL));
        });
    }

    /// `before` is what the order before this one left.
    pub(super) fn program_tab(&mut self, argument: usize, before: Option<Sequel>) -> Outcome {
        require(argument <= 1)?;
        let (from, total) = (self.pointer(), self.memory.len());
        let here = self.memory[from];
        if here.is_field_attribute() && !here.logical().contains(Logical::PROTECTED) {
            self.advance_pointer();
            return Ok(());
        }
        if argument == 1 || before == Some(Sequel::NullsContinue) {
            let rest_of_field = self.memory[from..].iter_mut().take_while(|cell| !cell.is_field_attribute());
            rest_of_field.for_each(|cell| cell.set_text(NUL));
        }
        let next = (from + 1..total).find(|&at| self.entry_points()(at));
        self.move_pointer(next.unwrap_or(0));
        if next.is_none() && argument == 1 && !here.is_field_attribute() {
            self.replace_sequel(Some(Sequel::NullsContinue));
        }
        Ok(())
    }

    /// Set Row Number. The rows after the last usable one are held as locked lines.
    pub(super) fn set_last_row(&mut self, rows: usize) -> Outcome {
        let size = self.memory.size();
        require((1..=size.rows()).contains(&rows))?;
        self.start_memory(size);
        (rows..size.rows()).rev().for_each(|row| self.memory.lock(row, 0));
        Ok(())
    }

    pub(super) fn write_dup(&mut self, origin: Origin, cx: &mut Context) -> Outcome {
        if self.memory[self.cursor].is_protected() {
            return Err(Fault::Forbidden);
        }
        self.place_at_cursor(self.stroke(guesses::DUP, Class::Text), None)?;
        self.note_change(origin, cx);
        self.tab(Direction::Forward, 1);
        Ok(())
    }

    /// Cursor Select Functionality.
    pub(super) fn select_at_cursor(&mut self, cx: &mut Context) {
        self.modes -= Modes::INSERTION;
        let (here, first) = (self.memory[self.cursor], self.area_around(self.cursor).start);
        let selectable = here.logical().contains(Logical::SELECTABLE) && !here.is_field_attribute();
        match selectable.then_some(self.memory[first].code()) {
            Some(designator @ (b'?' | b'>')) => {
                let selects = designator == b'?';
                let cell = &mut self.memory[first];
                cell.set_character(if selects { b'>' } else { b'?' }, cell.class());
                return self.set_tag(first, selects);
            }
            Some(b' ' | NUL) => self.send(b"\x1b$f", cx),
            Some(b'&') => {
                self.set_tag(first, true);
                self.ask_to_send(cx);
            }
            _ => self.bottom.show_message("NT SELECTBLE".chars()),
        }
        self.soft_lock();
    }

    /// From the pointer up to `stop`; the whole screen if they are the same.
    fn span_to(&self, stop: usize) -> Span {
        let (start, total) = (self.pointer(), self.memory.len());
        Span { start, len: (stop + total - start - 1) % total + 1 }
    }

    /// A field whose attribute cell is overwritten joins the field before it.
    fn overwrite(&mut self, span: Span, stroke: Stroke) {
        let mut first_lost = None;
        for at in span.indices(self.memory.len()) {
            let cell = &mut self.memory[at];
            if cell.is_field_attribute() {
                cell.mark(Logical::FIELD_ATTRIBUTE, false);
                first_lost.get_or_insert(at);
            }
            stroke.write(cell);
        }
        let Some(lost) = first_lost else { return };
        match attribute_of(&self.memory, lost) {
            Some(attribute) => {
                let orphans = Span { start: lost, len: field_after(&self.memory, lost).len + 1 };
                self.paint(orphans, self.memory[attribute]);
            }
            None => {
                self.paint(Span::from(0..self.memory.len()), Cell::DSC_BLANK);
                self.forget_fields();
            }
        }
    }

    /// Gives data cells the attributes of `model`.
    fn paint(&mut self, span: Span, model: Cell) {
        let logical = model.logical() - Logical::FIELD_ATTRIBUTE;
        for range in span.ranges(self.memory.len()) {
            for cell in &mut self.memory[range] {
                cell.set_visual(model.visual());
                cell.set_logical(logical);
            }
        }
    }
}
