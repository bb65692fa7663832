//! Clearing, erasing, inserting, deleting and changing visual attributes ("Erase and Delete Commands",
//! "Insert Commands" and "Visual Attributes Commands").

use std::ops::Range;

use super::cell::{Cell, Logical, Visual};
use super::fault::{Fault, Outcome, require};
use super::memory::Span;
use super::modes::Modes;
use super::send::Notice;
use super::{Origin, Pt200};
use crate::context::Context;

const REVISION: [&str; 3] =
    ["PT200, REV. B.0", "", "ROM0000-000 ROM4000-000 ROM6000-000 ROM8000-000 ROMA000-000"];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Extent {
    Memory,
    Line,
    Area,
}

/// The cells that an erasure or a change of visual attributes covers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Reach {
    Cells(usize),
    ToEnd(Extent),
    FromStart(Extent),
    All(Extent),
}

impl Reach {
    pub(super) fn part_of(extent: Extent, argument: usize) -> Result<Self, Fault> {
        [Self::ToEnd, Self::FromStart, Self::All].get(argument).map(|part| part(extent)).ok_or(Fault::Invalid)
    }
}

/// What goes along with characters that are pushed aside.
#[derive(Clone, Copy)]
struct Carried {
    visual: bool,
    logical: bool,
}

impl Carried {
    fn is_everything(self) -> bool {
        self.visual && self.logical
    }

    fn copy(self, from: Cell, to: &mut Cell) {
        to.set_character(from.code(), from.class());
        if self.visual {
            to.set_visual(from.visual());
        }
        if self.logical {
            to.set_logical(from.logical());
        }
    }

    /// Opens a gap of `count` cells at the start.
    fn shift_right(self, cells: &mut [Cell], count: usize, fill: Cell) {
        if self.is_everything() {
            cells.copy_within(..cells.len() - count, count);
        } else {
            (count..cells.len()).rev().for_each(|at| self.copy(cells[at - count], &mut cells[at]));
        }
        cells[..count].iter_mut().for_each(|cell| self.copy(fill, cell));
    }

    /// Drops `count` cells at the start.
    fn shift_left(self, cells: &mut [Cell], count: usize, fill: Cell) {
        let kept = cells.len() - count;
        if self.is_everything() {
            cells.copy_within(count.., 0);
        } else {
            (0..kept).for_each(|at| self.copy(cells[at + count], &mut cells[at]));
        }
        cells[kept..].iter_mut().for_each(|cell| self.copy(fill, cell));
    }
}

impl Pt200 {
    pub(super) fn clear_screen(&mut self, origin: Origin, cx: &mut Context) {
        let blank = self.blank();
        self.memory.fill(blank);
        self.forget_fields();
        self.move_to(0);
        self.note_change(origin, cx);
        if self.modes.contains(Modes::HOST_NOTIFICATION) {
            self.notify(Notice::Cleared, cx);
        }
    }

    pub(super) fn display_revision(&mut self, origin: Origin, cx: &mut Context) {
        self.clear_screen(origin, cx);
        let cols = self.memory.cols();
        for (line, text) in self.memory.chunks_mut(cols).zip(REVISION) {
            line.iter_mut().zip(text.bytes()).for_each(|(cell, code)| cell.set_text(code));
        }
    }

    pub(super) fn select_extent(&mut self, argument: usize) -> Outcome {
        self.extent = match argument {
            0 => Extent::Memory,
            1 => Extent::Line,
            3 => Extent::Area,
            _ => return Err(Fault::Invalid),
        };
        Ok(())
    }

    pub(super) fn erase(&mut self, reach: Reach, origin: Origin, cx: &mut Context) -> Outcome {
        let pad = self.pad();
        if self.bottom.has_cursor() {
            self.bottom.reached(reach).iter_mut().for_each(|cell| cell.set_text(pad));
            return Ok(());
        }
        let span = match reach {
            Reach::Cells(count) if self.dsc.is_some() => {
                Span { start: self.cursor, len: count.min(self.memory.len()) }
            }
            _ => self.span_of(reach),
        };
        if self.dsc.is_some() && origin == Origin::Host && reach == Reach::All(Extent::Memory) {
            self.null_unprotected(span);
            self.clear_everywhere(Logical::MODIFIED);
        } else if self.is_asserted() {
            self.erase_in_areas(span)?;
        } else {
            self.memory.edit(span, |cells| cells.iter_mut().for_each(|cell| cell.set_text(pad)));
        }
        self.note_change(origin, cx);
        Ok(())
    }

    pub(super) fn change_visual(&mut self, reach: Reach, visual: Visual) {
        let paint = |cells: &mut [Cell]| {
            cells
                .iter_mut()
                .filter(|cell| !cell.is_field_attribute())
                .for_each(|cell| cell.set_visual(visual));
        };
        if self.bottom.has_cursor() {
            return paint(self.bottom.reached(reach));
        }
        let span = self.span_of(reach);
        self.memory.edit(span, paint);
    }

    pub(super) fn insert_characters(&mut self, count: usize, origin: Origin, cx: &mut Context) -> Outcome {
        self.open_gap(count)?;
        self.tag_area(self.cursor);
        self.note_change(origin, cx);
        Ok(())
    }

    /// Puts pad cells, with the attributes of the cursor's, at the cursor. A refusal changes nothing.
    pub(super) fn open_gap(&mut self, count: usize) -> Outcome {
        let span = self.editing_span()?;
        let count = count.min(span.len);
        self.guard_insertion(span, count)?;
        let (mut fill, carried) = (self.memory[self.cursor], self.carried());
        fill.set_text(self.pad());
        let starts_area = fill.logical().contains(Logical::START);
        fill.mark(Logical::START, false);
        self.memory.edit(span, |cells| {
            // The new cells belong to the cursor's area, so a mark at the cursor stays there.
            cells[0].mark(Logical::START, false);
            carried.shift_right(cells, count, fill);
            cells[0].mark(Logical::START, starts_area);
        });
        Ok(())
    }

    pub(super) fn delete_characters(&mut self, count: usize, origin: Origin, cx: &mut Context) -> Outcome {
        let mut span = self.editing_span()?;
        span.len = span.len.min(self.memory.len() - span.start);
        let (count, carried, blank) = (count.min(span.len), self.carried(), self.blank());
        self.memory.edit(span, |cells| {
            let loses_start = cells[..count].iter().any(|cell| cell.logical().contains(Logical::START));
            let mut fill = blank;
            fill.set_logical(cells[cells.len() - 1].logical() - Logical::START);
            carried.shift_left(cells, count, fill);
            if loses_start {
                cells[0].mark(Logical::START, true);
            }
        });
        self.tag_area(self.cursor);
        self.note_change(origin, cx);
        Ok(())
    }

    pub(super) fn insert_lines(&mut self, count: usize) -> Outcome {
        let lines = self.movable_lines()?;
        let cells = lines.len().min(count * self.memory.cols());
        self.guard_insertion(lines.clone().into(), cells)?;
        let blank = self.blank();
        self.carried().shift_right(&mut self.memory[lines.clone()], cells, blank);
        self.tag_areas(lines);
        Ok(())
    }

    pub(super) fn delete_lines(&mut self, count: usize) -> Outcome {
        let lines = self.movable_lines()?;
        let (cells, blank) = (lines.len().min(count * self.memory.cols()), self.blank());
        self.carried().shift_left(&mut self.memory[lines.clone()], cells, blank);
        self.tag_areas(lines);
        Ok(())
    }

    /// Frees the last `count` cells of the cursor's right-justified area, and returns the first of them.
    pub(super) fn push_area_left(&mut self, count: usize) -> Result<usize, Fault> {
        let (area, carried, blank) = (self.area_around(self.cursor), self.carried(), self.blank());
        if !self.memory[area.start..][..count].iter().all(|cell| cell.is_pad(self.pad())) {
            return Err(Fault::AreaFull);
        }
        self.memory.edit(area, |cells| carried.shift_left(cells, count, blank));
        Ok(area.start + area.len - count)
    }

    fn erase_in_areas(&mut self, span: Span) -> Outcome {
        let (pad, reaches_protected) = (self.pad(), self.modes.contains(Modes::ERASE_PROTECTED));
        let mut erased = false;
        for at in span.indices(self.memory.len()) {
            if reaches_protected || !self.memory[at].is_protected() {
                self.memory[at].set_text(pad);
                self.tag_area(at);
                erased = true;
            }
        }
        require(erased)
    }

    fn tag_areas(&mut self, cells: Range<usize>) {
        if self.is_asserted() {
            cells.for_each(|at| self.tag_area(at));
        }
    }

    #[inline(always)]
    fn span_of(&self, reach: Reach) -> Span {
        let total = self.memory.len();
        let around = |extent| {
            let whole = match extent {
                Extent::Memory => Span::from(0..total),
                Extent::Line => self.memory.line_around(self.cursor).into(),
                Extent::Area => self.area_around(self.cursor),
            };
            // A field of DSC mode may start near the end of memory and reach round to the cursor.
            (whole, self.cursor + if whole.start > self.cursor { total } else { 0 } - whole.start)
        };
        match reach {
            Reach::Cells(count) => Span::from(self.cursor..total.min(self.cursor + count)),
            Reach::All(extent) => around(extent).0,
            Reach::ToEnd(extent) => {
                let (whole, before_cursor) = around(extent);
                Span { start: self.cursor, len: whole.len - before_cursor }
            }
            Reach::FromStart(extent) => {
                let (whole, before_cursor) = around(extent);
                Span { start: whole.start, len: before_cursor + 1 }
            }
        }
    }

    /// From the cursor to the end of the editing extent.
    fn editing_span(&self) -> Result<Span, Fault> {
        let to_end = |extent| self.span_of(Reach::ToEnd(extent));
        if !self.is_asserted() {
            return Ok(to_end(if self.extent == Extent::Area { Extent::Line } else { self.extent }));
        }
        require(!self.memory[self.cursor].is_protected())?;
        let mut span = to_end(Extent::Area);
        if self.extent == Extent::Line {
            span.len = span.len.min(to_end(Extent::Line).len);
        }
        Ok(span)
    }

    /// From the cursor's line to the end of memory; while areas are asserted, to the next protected line.
    fn movable_lines(&self) -> Result<Range<usize>, Fault> {
        let start = self.cursor - self.cursor_col();
        let protected = self
            .is_asserted()
            .then(|| self.memory[start..].iter().position(|cell| cell.is_protected()))
            .flatten();
        let end = protected.map_or(self.memory.len(), |offset| self.memory.line_around(start + offset).start);
        require(end > start)?;
        Ok(start..end)
    }

    /// Refuses to push anything but pad off the end of `span`. A pager scrolls back by doing just that, so
    /// Character mode allows it unless told not to.
    fn guard_insertion(&self, span: Span, count: usize) -> Outcome {
        let mut lost = span.indices(self.memory.len()).rev().take(count);
        let guarded = self.is_block_mode() || self.setup.always_guards_inserts;
        if guarded && !lost.all(|at| self.memory[at].is_pad(self.pad())) {
            Err(Fault::NoRoom)
        } else {
            Ok(())
        }
    }

    fn carried(&self) -> Carried {
        Carried { visual: !self.modes.contains(Modes::VISUAL_LOCK), logical: !self.is_asserted() }
    }
}
