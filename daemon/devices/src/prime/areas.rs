//! Areas and their logical attributes ("Area and Logical Attribute Commands").

use std::ops::Range;

use super::cell::{Cell, Logical, Visual};
use super::fault::{Fault, Outcome, require};
use super::memory::{Place, Span};
use super::{Pt200, dsc, guesses};

/// A compressed attribute has six bits.
const MAX_COMPRESSED: u8 = 0b11_1111;
/// What an area gains and loses without becoming another.
const TAGS: Logical = Logical::MODIFIED.union(Logical::SELECTED);

/// The commands that come in pairs, one at each end of a range.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Pair {
    Protected,
    Logical,
    Selected,
}

pub(super) struct PendingAreas {
    /// The value of Define Logical Attributes.
    pub(super) attributes: Logical,
    /// By `Pair`.
    pub(super) starts: [Option<Place>; 3],
}

impl Default for PendingAreas {
    fn default() -> Self {
        Self { attributes: Logical::PROTECTED, starts: [None; 3] }
    }
}

pub(super) fn six_bits(value: u8) -> Result<u8, Fault> {
    require(value <= MAX_COMPRESSED).map(|()| value)
}

pub(super) fn compressed_logical(value: u8) -> Result<Logical, Fault> {
    let kind = guesses::COMPRESSED_KINDS[usize::from(six_bits(value)? & 0b111)];
    Ok(kind | guesses::flags(&guesses::COMPRESSED_DEMANDS, value >> 3))
}

pub(super) fn compressed_visual(value: u8) -> Result<Visual, Fault> {
    Ok(guesses::flags(&guesses::COMPRESSED_VISUAL, six_bits(value)?))
}

/// A mark parts two areas. So does a difference, since editing and locking can take a mark away.
fn same_area(before: &Cell, cell: &Cell) -> bool {
    cell.logical() - TAGS == before.logical() - TAGS - Logical::START
}

/// The areas of `cells`, in order.
pub(super) fn areas(cells: &[Cell]) -> impl Iterator<Item = Range<usize>> {
    cells.chunk_by(same_area).scan(0, |next, area| {
        let start = std::mem::replace(next, *next + area.len());
        Some(start..*next)
    })
}

/// The attributes of a whole area: it has a tag if any of its cells has.
pub(super) fn attributes_of(area: &[Cell]) -> Logical {
    area.iter().fold(Logical::empty(), |all, cell| all | cell.logical())
}

impl Pt200 {
    pub(super) fn starts_area(&self, at: usize) -> bool {
        match self.dsc {
            Some(_) => self.memory[at].is_field_attribute(),
            None => at == 0 || !same_area(&self.memory[at - 1], &self.memory[at]),
        }
    }

    /// Tells where a tab stops while areas are asserted: on the first cell of each that takes input.
    pub(super) fn entry_points(&self) -> impl Fn(usize) -> bool + Copy {
        let cells = &*self.memory;
        move |at| {
            !cells[at].is_protected()
                && self.starts_area(if self.dsc.is_some() {
                    (at + cells.len() - 1) % cells.len()
                } else {
                    at
                })
        }
    }

    /// The area of cell `at`; in DSC mode, its field's data.
    pub(super) fn area_around(&self, at: usize) -> Span {
        if self.dsc.is_some() {
            return dsc::field_around(&self.memory, at);
        }
        let start = (0..=at).rfind(|&at| self.starts_area(at)).unwrap_or(0);
        Span::from(start..self.area_end(at))
    }

    /// Sets the modified tag of the area of cell `at`, if areas are asserted.
    pub(super) fn tag_area(&mut self, at: usize) {
        if self.is_asserted() && !self.memory[at].logical().contains(Logical::MODIFIED) {
            self.set_tag(at, true);
        }
    }

    pub(super) fn set_tag(&mut self, at: usize, modified: bool) {
        let (mut span, total) = (self.area_around(at), self.memory.len());
        if self.dsc.is_some() {
            // The field's attribute cell holds the tag too.
            span = Span { start: (span.start + total - 1) % total, len: span.len + 1 };
        }
        span.indices(total).for_each(|at| self.memory[at].mark(Logical::MODIFIED, modified));
    }

    pub(super) fn clear_everywhere(&mut self, tag: Logical) {
        self.memory.whole_mut().for_each(|cell| cell.mark(tag, false));
    }

    /// Define Area Qualification: from the cursor up to the next area.
    pub(super) fn qualify_area(&mut self, logical: Logical) {
        self.define_area(self.cursor..self.area_end(self.cursor), logical);
    }

    /// Compressed Logical Attributes, once the cursor is at their start.
    pub(super) fn qualify_cells(&mut self, count: usize, logical: Logical) {
        if count > 0 {
            self.define_area(self.cursor..self.memory.len().min(self.cursor + count), logical);
        }
    }

    pub(super) fn start_range(&mut self, pair: Pair) {
        self.pending_areas.starts[pair as usize] = Some(self.memory.place_of(self.cursor));
    }

    pub(super) fn end_range(&mut self, pair: Pair) -> Outcome {
        let first = self.pending_areas.starts[pair as usize].ok_or(Fault::Invalid)?;
        let last = self.memory.place_of(self.cursor);
        require(first <= last)?;
        let start = self.memory.index_near(first).min(self.cursor);
        if pair == Pair::Selected {
            let cells = self.area_around(start).start..self.area_end(self.cursor);
            self.memory[cells].iter_mut().for_each(|cell| cell.mark(Logical::SELECTED, true));
        } else {
            require((first.row..last.row).all(|row| self.memory.index_of(Place { row, col: 0 }).is_some()))?;
            let logical =
                if pair == Pair::Protected { Logical::PROTECTED } else { self.pending_areas.attributes };
            self.define_area(start..self.cursor + 1, logical);
        }
        self.pending_areas.starts[pair as usize] = None;
        Ok(())
    }

    /// Field Entry Check. The cursor goes to the first area that fails.
    pub(super) fn check_fields(&mut self) -> Outcome {
        let pad = self.pad();
        let failure = areas(&self.memory).find_map(|area| {
            let cells = &self.memory[area.clone()];
            let demands = |demand| !cells[0].is_protected() && cells[0].logical().contains(demand);
            if demands(Logical::MUST_ENTER) && cells.iter().all(|cell| cell.is_pad(pad)) {
                Some((area.start, Fault::MustEnter))
            } else if demands(Logical::MUST_FILL) && cells.iter().any(|cell| cell.is_pad(pad)) {
                Some((area.start, Fault::MustFill))
            } else {
                None
            }
        });
        let Some((start, fault)) = failure else { return Ok(()) };
        self.move_to(start);
        Err(fault)
    }

    fn area_end(&self, at: usize) -> usize {
        at + self.memory[at..].chunk_by(same_area).next().map_or(0, <[Cell]>::len)
    }

    /// Makes `cells` one area. What follows them keeps its attributes, as an area of its own.
    fn define_area(&mut self, cells: Range<usize>, logical: Logical) {
        self.memory[cells.clone()].iter_mut().for_each(|cell| cell.set_logical(logical));
        for at in [cells.start, cells.end] {
            if let Some(cell) = self.memory.get_mut(at) {
                cell.mark(Logical::START, true);
            }
        }
    }
}
