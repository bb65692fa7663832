//! Characters on their way into memory: at the cursor, at DSC mode's pointer, or in the system line.

use std::ops::Range;

use super::ascii::{self, DEL, HIGH_BIT};
use super::cell::{Cell, Class, Logical, Visual};
use super::charset::Set;
use super::fault::{Fault, Outcome, require};
use super::modes::Modes;
use super::{Direction, Origin, Pt200};
use crate::context::Context;
use crate::scan;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Target {
    Cursor,
    Pointer,
    SystemLine,
}

/// A dead key's accent, which is on the screen and waits for its letter.
pub(super) struct Accent {
    glyph: char,
    target: Target,
    at: usize,
}

/// A character as it will be stored.
#[derive(Clone, Copy)]
pub(super) struct Stroke {
    pub(super) code: u8,
    pub(super) class: Class,
    /// `None` leaves the cell's own.
    pub(super) visual: Option<Visual>,
}

impl Stroke {
    pub(super) fn write(self, cell: &mut Cell) {
        cell.write(self.code, self.class, self.visual);
    }
}

impl Pt200 {
    /// Writes the first of `bytes`, and as many more as can go with it. Returns how many; a fault is the
    /// first one's. Only their `data_bits` count.
    #[inline(always)]
    pub(super) fn write_text(
        &mut self,
        bytes: &[u8],
        data_bits: u8,
        origin: Origin,
        cx: &mut Context,
    ) -> Result<usize, Fault> {
        let class = self.class_in_force();
        let alternate =
            self.shifts.active() == Set::Alternate && class == Class::Text && !self.setup.eight_bit;
        let upper_half = if alternate { HIGH_BIT } else { 0 };
        let code_of = move |byte: u8| byte & data_bits | upper_half;
        let is_text =
            |byte: u8| ascii::is_printing(byte & data_bits) | ((byte == DEL) & (class == Class::Block));
        let run = &bytes[..scan::leading(&bytes[..self.room_for_run(bytes.len())], is_text)];
        let cells = if self.modes.intersects(Modes::LOGICAL_ATTRIBUTES | Modes::INSERTION) {
            self.make_way_for_run(run.iter().copied().map(code_of), class)
        } else {
            self.pass_cells(run.len())
        };
        let Some(last) = run[..cells.len()].last() else {
            self.last_character = Some(bytes[0] & data_bits);
            return self.write_glyph(code_of(bytes[0]), class, origin, cx).map(|()| 1);
        };
        self.last_character = Some(last & data_bits);
        let stroke = self.stroke(0, class);
        for (cell, &byte) in self.memory[cells.clone()].iter_mut().zip(run) {
            Stroke { code: code_of(byte), ..stroke }.write(cell);
        }
        Ok(cells.len())
    }

    #[inline(never)]
    pub(super) fn write_character(&mut self, code: u8, origin: Origin, cx: &mut Context) -> Outcome {
        self.write_text(&[code], u8::MAX, origin, cx).map(drop)
    }

    /// Writes one character of the 256, under every rule.
    pub(super) fn write_glyph(
        &mut self,
        code: u8,
        class: Class,
        origin: Origin,
        cx: &mut Context,
    ) -> Outcome {
        let target = match origin {
            _ if self.bottom.has_cursor() => Target::SystemLine,
            Origin::Host if self.dsc.is_some() => Target::Pointer,
            _ => Target::Cursor,
        };
        let stroke = self.stroke(code, class);
        if target == Target::Pointer && !self.wants_at_pointer(stroke) {
            return Ok(());
        }
        let glyph = self.setup.charset.glyph(code, class);
        if let Some(accent) = self.accent.take().filter(|accent| accent.target == target) {
            let combined = self.setup.charset.combine(accent.glyph, glyph);
            if let Some(code) = combined {
                let cells =
                    if target == Target::SystemLine { self.bottom.cells_mut() } else { &mut self.memory };
                cells[accent.at].set_text(code);
            }
            self.advance(target);
            if combined.is_some() {
                return Ok(());
            }
        }
        let is_dead = self.modes.contains(Modes::DEAD_KEYS) && self.setup.charset.is_accent(glyph);
        let placed = match target {
            Target::SystemLine => self.bottom.place(stroke),
            Target::Pointer => Some(self.place_at_pointer(stroke)),
            // An accent is let in wherever its letter would be.
            Target::Cursor => self.place_at_cursor(stroke, Some(if is_dead { 'a' } else { glyph }))?,
        };
        match placed {
            None => return Ok(()),
            Some(at) if is_dead => self.accent = Some(Accent { glyph, target, at }),
            Some(_) => self.advance(target),
        }
        if target == Target::Cursor {
            self.note_change(origin, cx);
        }
        Ok(())
    }

    /// DEL is a glyph only among the block graphics.
    pub(super) fn write_del(&mut self, origin: Origin, cx: &mut Context) -> Outcome {
        require(origin == Origin::Host || self.dsc.is_none())?;
        if self.class_in_force() == Class::Block {
            self.write_character(DEL, origin, cx)?;
        }
        Ok(())
    }

    pub(super) fn stroke(&self, code: u8, class: Class) -> Stroke {
        let dim = if self.dsc.is_some() && !self.bottom.has_cursor() { Visual::DIM } else { Visual::empty() };
        let visual = self.bottom.own_pen().unwrap_or(self.pen).visual | dim;
        Stroke { code, class, visual: (!self.modes.contains(Modes::VISUAL_LOCK)).then_some(visual) }
    }

    /// Stores a character without moving on, and says where; `None` if Line Truncate mode drops it. The
    /// area must accept `checked`.
    pub(super) fn place_at_cursor(
        &mut self,
        stroke: Stroke,
        checked: Option<char>,
    ) -> Result<Option<usize>, Fault> {
        if self.line_full && self.truncates() {
            return Ok(None);
        }
        let logical = if self.is_asserted() { self.find_entry_cell()?.logical() } else { Logical::empty() };
        if checked.is_some_and(|ch| !logical.accepts(ch)) {
            return Err(Fault::WrongClass);
        }
        let at = self.make_way(1)?;
        stroke.write(&mut self.memory[at]);
        self.tag_area(at);
        Ok(Some(at))
    }

    pub(super) fn class_in_force(&self) -> Class {
        if self.modes.contains(Modes::VISUAL_LOCK) {
            return Class::Text;
        }
        self.bottom.own_pen().unwrap_or(self.pen).class
    }

    fn truncates(&self) -> bool {
        self.modes.contains(Modes::LINE_TRUNCATE) && !self.is_asserted()
    }

    /// The cursor is in a right-justified area, where characters enter at the end and it stays put.
    fn justifies(&self) -> bool {
        self.is_asserted() && self.memory[self.cursor].logical().contains(Logical::RIGHT_JUSTIFY)
    }

    /// How many of `wanted` characters can be stored side by side, with no rule after any of them. So the last
    /// cell of a line or an area is left out.
    #[inline(always)]
    fn room_for_run(&self, wanted: usize) -> usize {
        let col = self.cursor_col();
        let one_by_one = self.modes.intersects(Modes::DSC | Modes::DEAD_KEYS)
            || self.bottom.has_cursor()
            || self.line_full
            // The window comes back as the cursor leaves the locked columns.
            || (self.window.shift > 0 && col < self.window.locked_cols(self.memory.place_of(self.cursor).row));
        let in_line = wanted.min(self.memory.cols() - col - 1);
        match self.is_asserted() {
            _ if one_by_one => 0,
            false => in_line,
            true if self.memory[self.cursor].is_protected() => 0,
            true if self.justifies() => wanted.min(self.area_around(self.cursor).len),
            true => (0..in_line).find(|ahead| self.starts_area(self.cursor + ahead + 1)).unwrap_or(in_line),
        }
    }

    /// Does all that the first few `codes` do but store them, and returns the cells for that. There are none if
    /// the first may be refused.
    #[inline(never)]
    fn make_way_for_run(&mut self, codes: impl Iterator<Item = u8>, class: Class) -> Range<usize> {
        let logical = if self.is_asserted() { self.memory[self.cursor].logical() } else { Logical::empty() };
        let count = codes.take_while(|&code| logical.accepts(self.setup.charset.glyph(code, class))).count();
        let Some(Ok(start)) = (count > 0).then(|| self.make_way(count)) else { return 0..0 };
        self.tag_area(start);
        if self.justifies() { start..start + count } else { self.pass_cells(count) }
    }

    /// Moves the cursor on within its line, and returns the cells that it has passed.
    #[inline(always)]
    fn pass_cells(&mut self, count: usize) -> Range<usize> {
        let cells = self.cursor..self.cursor + count;
        if count > 0 {
            self.move_to(cells.end);
        }
        cells
    }

    /// Makes room for so many characters, and says where they go. A refusal changes nothing.
    fn make_way(&mut self, cells: usize) -> Result<usize, Fault> {
        if self.justifies() {
            return self.push_area_left(cells);
        }
        if self.modes.contains(Modes::INSERTION) {
            self.open_gap(cells)?;
        }
        Ok(self.cursor)
    }

    /// On a protected cell, tabs to the next area; in DSC mode that is an error.
    fn find_entry_cell(&mut self) -> Result<Cell, Fault> {
        if self.memory[self.cursor].is_protected() {
            require(self.dsc.is_none())?;
            self.tab(Direction::Forward, 1);
        }
        Some(self.memory[self.cursor]).filter(|cell| !cell.is_protected()).ok_or(Fault::AllProtected)
    }

    fn advance(&mut self, target: Target) {
        match target {
            Target::Cursor if self.justifies() => {}
            Target::Cursor if self.is_asserted() => self.advance_in_area(),
            Target::Cursor => self.advance_cursor(),
            Target::Pointer => self.advance_pointer(),
            Target::SystemLine => self.bottom.advance(),
        }
    }

    fn advance_in_area(&mut self) {
        let next = (self.cursor + 1) % self.memory.len();
        if self.starts_area(next) { self.tab(Direction::Forward, 1) } else { self.move_to(next) }
    }

    fn advance_cursor(&mut self) {
        if self.cursor_col() + 1 < self.memory.cols() {
            self.move_to(self.cursor + 1);
        } else if self.truncates() {
            self.line_full = true;
        } else if self.is_block_mode() {
            self.move_by_cells(Direction::Forward, 1);
        } else {
            self.next_line(0, true);
        }
    }
}
