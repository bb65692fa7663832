//! Selections, and deleting, moving, copying and sorting them (manual, Editing; Sorting).

use std::ops::{Range, RangeInclusive};

use super::ascii::trim_end;
use super::memory::{Ending, Line, Memory, Place};
use super::refusal::{Outcome, Refusal, require};
use super::text::wrap_point;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Shape {
    /// Begun, and not yet ended.
    Open,
    Text,
    Column,
}

/// Both ends are part of it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Selection {
    shape: Shape,
    first: Place,
    last: Place,
}

impl Selection {
    fn between(shape: Shape, a: Place, b: Place) -> Self {
        Self { shape, first: a.min(b), last: a.max(b) }
    }

    pub(super) fn lines(self) -> RangeInclusive<usize> {
        self.first.line..=self.last.line
    }

    /// Its part of one of its lines.
    pub(super) fn columns(self, line: usize, width: usize) -> Range<usize> {
        let is_bounded = |end: Place| self.shape == Shape::Column || end.line == line;
        let start = if is_bounded(self.first) { self.first.column } else { 0 };
        start..if is_bounded(self.last) { self.last.column + 1 } else { width }
    }

    /// Where its text is once a line has been inserted (1) or removed (-1) at `index`, if any is left.
    pub(super) fn shifted(mut self, index: usize, by: isize) -> Option<Self> {
        if by < 0 && self.lines() == (index..=index) {
            return None;
        }
        if self.first.line > index || (by > 0 && self.first.line == index) {
            self.first.line = self.first.line.saturating_add_signed(by);
        }
        if self.last.line >= index {
            self.last.line = self.last.line.saturating_add_signed(by);
        }
        Some(Self::between(self.shape, self.first, self.last))
    }
}

/// Lines taken out of memory to be cut and joined, which may leave them too long for it.
struct Passage {
    /// Its place in memory.
    span: RangeInclusive<usize>,
    lines: Vec<(Vec<u8>, Ending)>,
}

impl Passage {
    fn of(memory: &Memory, span: RangeInclusive<usize>) -> Self {
        let lines = span.clone().map(|index| memory.line(index));
        Self { lines: lines.map(|line| (line.cells[..memory.width()].to_vec(), line.ending)).collect(), span }
    }

    fn index(&self, place: Place) -> usize {
        place.line - self.span.start()
    }

    fn copy(&self, selection: Selection) -> Vec<(Vec<u8>, Ending)> {
        let part = |line| {
            let (text, ending) = &self.lines[line - self.span.start()];
            (text[selection.columns(line, text.len())].to_vec(), *ending)
        };
        selection.lines().map(part).collect()
    }

    fn delete(&mut self, Selection { first, last, .. }: Selection) {
        let (start, end) = (self.index(first), self.index(last));
        let (tail, ending) = &self.lines[end];
        let joined = ([&self.lines[start].0[..first.column], &tail[last.column + 1..]].concat(), *ending);
        self.lines.splice(start..=end, [joined]);
    }

    fn insert(&mut self, place: Place, mut parts: Vec<(Vec<u8>, Ending)>) {
        let index = self.index(place);
        let (text, ending) = &self.lines[index];
        let (head, tail) = text.split_at(place.column);
        if let Some((first, _)) = parts.first_mut() {
            first.splice(..0, head.iter().copied());
        }
        if let Some(last) = parts.last_mut() {
            last.0.extend(tail);
            last.1 = *ending;
        }
        self.lines.splice(index..=index, parts);
    }

    /// Puts it back, wrapping what is too long, with the cursor on the character at `place`.
    fn store(self, memory: &mut Memory, place: Place) {
        let mut stored = Vec::new();
        let mut cursor = place;
        for (index, (text, ending)) in (*self.span.start()..).zip(&self.lines) {
            let mut rest = trim_end(text);
            let mut column = (index == place.line).then_some(place.column);
            loop {
                let cut = wrap_point(rest, memory.width() - 1);
                if let Some(column) = column {
                    let line = self.span.start() + stored.len();
                    cursor = Place { line, column: column.min(memory.width() - 1) };
                }
                let Some(cut) = cut else { break stored.push(Line::new(rest, *ending)) };
                stored.push(Line::new(trim_end(&rest[..cut]), Ending::Wrapped));
                column = column.and_then(|column| column.checked_sub(cut));
                rest = &rest[cut..];
            }
        }
        memory.selection = None;
        memory.replace_lines(self.span, stored);
        memory.move_to(cursor);
    }
}

impl Memory {
    pub(super) fn begin_selection(&mut self) {
        self.selection = Some(Selection::between(Shape::Open, self.cursor(), self.cursor()));
    }

    pub(super) fn end_selection(&mut self, shape: Shape) -> Outcome {
        let (start, cursor) = (self.open_selection().ok_or(Refusal::Invalid)?, self.cursor());
        require(shape != Shape::Column || (cursor.line > start.line && cursor.column > start.column))?;
        self.selection = Some(Selection::between(shape, start, cursor));
        Ok(())
    }

    /// Anything but moving the cursor ends an open selection, with the text of the line that it began on.
    pub(super) fn interrupt_selection(&mut self) {
        if let Some(start) = self.open_selection() {
            let column = self.line(start.line).text().len().saturating_sub(1).max(start.column);
            self.selection = Some(Selection::between(Shape::Text, start, Place { column, ..start }));
        }
    }

    /// An open selection is shown as far as the cursor.
    pub(super) fn shown_selection(&self) -> Option<Selection> {
        let open = self.open_selection().map(|start| Selection::between(Shape::Text, start, self.cursor()));
        open.or(self.selection)
    }

    /// Its part of each line, without trailing blanks.
    pub(super) fn selected_text(&self) -> Outcome<Vec<&[u8]>> {
        let selection = self.selected()?;
        let part = |line| trim_end(&self.line(line).cells[selection.columns(line, self.width())]);
        Ok(selection.lines().map(part).collect())
    }

    pub(super) fn delete_selection(&mut self) -> Outcome {
        let selection = self.selected()?;
        let mut passage = Passage::of(self, selection.lines());
        if selection.shape == Shape::Column {
            for (text, _) in &mut passage.lines {
                text.drain(selection.first.column..=selection.last.column);
            }
        } else {
            passage.delete(selection);
        }
        passage.store(self, selection.first);
        Ok(())
    }

    /// Leaves the cursor at the start of the text in its new place.
    pub(super) fn move_selection(&mut self) -> Outcome {
        let (selection, mut target) = (self.selected()?, self.cursor());
        let Selection { shape, first, last } = selection;
        if shape == Shape::Column {
            return self.place_column(selection, false);
        }
        require(target < first || target > last)?;
        let mut passage = Passage::of(self, first.line.min(target.line)..=last.line.max(target.line));
        let parts = passage.copy(selection);
        passage.delete(selection);
        if target > last {
            if target.line == last.line {
                target.column = first.column + (target.column - last.column - 1);
            }
            target.line -= last.line - first.line;
        }
        passage.insert(target, parts);
        passage.store(self, target);
        Ok(())
    }

    pub(super) fn copy_selection(&mut self) -> Outcome {
        let (selection, target) = (self.selected()?, self.cursor());
        if selection.shape == Shape::Column {
            return self.place_column(selection, true);
        }
        require(target > selection.last)?;
        let mut passage = Passage::of(self, target.line..=target.line);
        passage.insert(target, Passage::of(self, selection.lines()).copy(selection));
        passage.store(self, target);
        Ok(())
    }

    /// Sorts whole lines. Those with equal columns keep their order.
    pub(super) fn sort_selection(&mut self, descending: bool) -> Outcome {
        let selection = self.selected()?;
        require(selection.shape == Shape::Column)?;
        let key = selection.first.column..=selection.last.column;
        let mut lines: Vec<Line> = selection.lines().map(|index| *self.line(index)).collect();
        lines.sort_by(|a, b| {
            let order = a.cells[key.clone()].cmp(&b.cells[key.clone()]);
            if descending { order.reverse() } else { order }
        });
        self.replace_lines(selection.lines(), lines);
        Ok(())
    }

    /// Moves or copies a column sideways, to the cursor's. Invalid if that would push text off a line.
    fn place_column(&mut self, selection: Selection, keep_original: bool) -> Outcome {
        let (columns, target) = (selection.first.column..selection.last.column + 1, self.cursor().column);
        require(!columns.contains(&target))?;
        let mut passage = Passage::of(self, selection.lines());
        for (text, _) in &mut passage.lines {
            let part = text[columns.clone()].to_vec();
            text.splice(target..target, part);
            if !keep_original {
                let start = columns.start + if target < columns.start { columns.len() } else { 0 };
                text.drain(start..start + columns.len());
            }
            require(trim_end(text).len() <= self.width())?;
        }
        passage.store(self, self.cursor());
        Ok(())
    }

    fn open_selection(&self) -> Option<Place> {
        self.selection.filter(|selection| selection.shape == Shape::Open).map(|selection| selection.first)
    }

    /// Lines made above a selection can push it out of memory.
    fn selected(&self) -> Outcome<Selection> {
        self.selection.filter(|selection| selection.last.line < self.capacity()).ok_or(Refusal::Invalid)
    }
}
