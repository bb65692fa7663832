//! The operator's place in a page, and what each input does there.

use std::collections::BTreeMap;

use guise_screen::Shape;

use crate::frame::Frame;
use crate::page::Control;
use crate::{Input, Item, Page};

const MAX_TYPED_CHARS: usize = 1024;
const MAX_RECALLED: usize = 100;

#[derive(Debug, PartialEq)]
pub enum Reaction<M> {
    Nothing,
    Message(M),
    Close,
}

/// A value while it is being typed.
#[derive(Debug)]
pub(crate) struct Editor {
    pub(crate) text: Vec<char>,
    pub(crate) at: usize,
    overtypes: bool,
    /// How far back in the field's history Up has gone.
    recalled: usize,
}

#[derive(Debug, Default)]
pub struct Panel {
    chosen: usize,
    top: usize,
    /// The operator has scrolled a page away from the end that it follows.
    has_left_end: bool,
    pub(crate) editor: Option<Editor>,
    /// What was typed into each field, by its label; the newest first.
    history: BTreeMap<String, Vec<Vec<char>>>,
    /// The cursor's column on a ruler, from 0.
    pub(crate) ruler_at: usize,
    /// A result, shown until the next input.
    pub(crate) report: String,
}

impl Panel {
    /// A new panel that recalls what was typed into this one.
    pub fn reopened(self) -> Self {
        Self { history: self.history, ..Self::default() }
    }

    pub fn report(&mut self, text: impl Into<String>) {
        self.report = text.into();
    }

    pub fn is_editing(&self) -> bool {
        self.editor.is_some()
    }

    pub fn input<M: Clone>(&mut self, page: &Page<M>, input: Input, shape: Shape) -> Reaction<M> {
        let frame = Frame::new(page, shape);
        self.report.clear();
        let (chosen, top) = self.place(page, &frame);
        (self.chosen, self.top) = (chosen.unwrap_or(0), top);
        let item = chosen.map(|index| &page.items[index]);
        let control = item.map(|item| &item.control);
        if let Some(Item { label, control: Control::Entry(_, change), .. }) =
            item.filter(|_| self.editor.is_some())
        {
            return self.edit(label, input).map_or(Reaction::Nothing, |text| Reaction::Message(change(text)));
        }
        self.editor = None;
        let rows = frame.item_rows().len();
        match (input, control) {
            (Input::Escape, _) => return Reaction::Close,
            (Input::Click { row, col }, _) => return self.click(page, &frame, row, col),
            (Input::Control(letter), _) => {
                let button = page.buttons.iter().find(|(label, _)| label.to_lowercase().starts_with(letter));
                return button.map_or(Reaction::Nothing, |(_, message)| Reaction::Message(message.clone()));
            }
            (Input::Up, _) => self.step(page, &frame, -1),
            (Input::Down | Input::Tab, _) => self.step(page, &frame, 1),
            (Input::PageUp, _) => self.leap(page, &frame, -(rows as isize)),
            (Input::PageDown, _) => self.leap(page, &frame, rows as isize),
            (Input::Home, _) => self.leap(page, &frame, isize::MIN),
            (Input::End, _) => self.leap(page, &frame, isize::MAX),
            (Input::Left, Some(Control::Ruler { .. })) => self.ruler_at = self.ruler_at.saturating_sub(1),
            (Input::Right, Some(Control::Ruler { columns, .. })) => {
                self.ruler_at = (self.ruler_at + 1).min(columns - 1)
            }
            (Input::Left, Some(Control::Choice { previous, change, .. })) => {
                return Reaction::Message(change(previous.clone()));
            }
            (Input::Char(ch), Some(Control::Entry(..))) => self.start_editing(&ch.to_string()),
            (Input::Enter | Input::Right | Input::Char(' '), Some(control)) => return self.work(control),
            (Input::Char(ch), _) => self.choose_by_initial(page, ch),
            _ => {}
        }
        Reaction::Nothing
    }

    /// The chosen item and the first that is shown. The page may have changed since the last input.
    pub(crate) fn place<M>(&self, page: &Page<M>, frame: &Frame) -> (Option<usize>, usize) {
        let (rows, count) = (frame.item_rows().len(), page.items.len());
        let (start, last_top) = (self.chosen.min(count), count.saturating_sub(rows));
        let chosen = (start..count).chain((0..start).rev()).find(|&index| page.items[index].can_be_chosen());
        let top = match chosen {
            Some(index) => self.top.clamp((index + 1).saturating_sub(rows), index),
            None if page.follows_end && !self.has_left_end => last_top,
            None => self.top,
        };
        (chosen, top.min(last_top))
    }

    fn step<M>(&mut self, page: &Page<M>, frame: &Frame, by: isize) {
        let count = page.items.len();
        let round = (1..=count)
            .map(|steps| (self.chosen as isize + by * steps as isize).rem_euclid(count as isize) as usize);
        let Some(next) = round.into_iter().find(|&index| page.items[index].can_be_chosen()) else {
            return self.leap(page, frame, by);
        };
        // The heading above an item comes into view with it.
        (self.chosen, self.top) = (next, self.top.min(next.saturating_sub(1)));
    }

    fn leap<M>(&mut self, page: &Page<M>, frame: &Frame, by: isize) {
        let last_top = page.items.len().saturating_sub(frame.item_rows().len());
        self.top = self.top.saturating_add_signed(by).min(last_top);
        self.chosen = self.chosen.saturating_add_signed(by).min(page.items.len());
        self.has_left_end = self.top < last_top;
    }

    fn choose_by_initial<M>(&mut self, page: &Page<M>, initial: char) {
        let count = page.items.len();
        let fits = |&index: &usize| {
            page.items[index].can_be_chosen()
                && page.items[index].label.to_lowercase().starts_with(initial.to_ascii_lowercase())
        };
        self.chosen =
            (1..=count).map(|steps| (self.chosen + steps) % count).find(fits).unwrap_or(self.chosen);
    }

    fn work<M: Clone>(&mut self, control: &Control<M>) -> Reaction<M> {
        match control {
            Control::Text | Control::Heading => Reaction::Nothing,
            Control::Button(message) => Reaction::Message(message.clone()),
            Control::Choice { next, change, .. } => Reaction::Message(change(next.clone())),
            Control::Entry(text, _) => {
                self.start_editing(text);
                Reaction::Nothing
            }
            Control::Ruler { stops, columns, change } => {
                let (mut stops, column) = (stops.clone(), (self.ruler_at + 1).min(*columns));
                if !stops.remove(&column) {
                    stops.insert(column);
                }
                Reaction::Message(change(stops))
            }
        }
    }

    fn click<M: Clone>(&mut self, page: &Page<M>, frame: &Frame, row: usize, col: usize) -> Reaction<M> {
        if !frame.rows.contains(&row) || !frame.cols.contains(&col) {
            return Reaction::Close;
        }
        if row + 1 == frame.rows.end {
            let Some(index) = frame.buttons(page).iter().position(|(_, cols)| cols.contains(&col)) else {
                return Reaction::Nothing;
            };
            return page
                .buttons
                .get(index)
                .map_or(Reaction::Close, |(_, message)| Reaction::Message(message.clone()));
        }
        let rows = frame.item_rows();
        if !rows.contains(&row) {
            return Reaction::Nothing;
        }
        if col >= frame.text_cols().end {
            let is_upper_half = row - rows.start < rows.len() / 2;
            self.leap(page, frame, if is_upper_half { -(rows.len() as isize) } else { rows.len() as isize });
            return Reaction::Nothing;
        }
        let index = self.top + row - rows.start;
        let Some(item) = page.items.get(index).filter(|item| item.can_be_chosen()) else {
            return Reaction::Nothing;
        };
        self.chosen = index;
        let offset = col.saturating_sub(frame.text_cols().start);
        match &item.control {
            Control::Ruler { columns, .. } => {
                self.ruler_at = frame.ruler_start(self.ruler_at, *columns) + offset
            }
            // On the arrow before the value.
            Control::Choice { previous, change, .. }
                if (frame.value_offset.saturating_sub(3)..frame.value_offset).contains(&offset) =>
            {
                return Reaction::Message(change(previous.clone()));
            }
            _ => {}
        }
        self.work(&item.control)
    }

    fn start_editing(&mut self, text: &str) {
        let text: Vec<char> = text.chars().collect();
        self.editor = Some(Editor { at: text.len(), text, overtypes: false, recalled: 0 });
    }

    /// Returns the text when it is complete.
    fn edit(&mut self, label: &str, input: Input) -> Option<String> {
        let mut editor = self.editor.take()?;
        let history = self.history.entry(label.to_owned()).or_default();
        let Editor { text, at, overtypes, recalled } = &mut editor;
        match input {
            Input::Escape => return None,
            Input::Enter | Input::Tab | Input::Click { .. } => {
                history.insert(0, text.clone());
                history.truncate(MAX_RECALLED);
                return Some(text.iter().collect());
            }
            Input::Left => *at = at.saturating_sub(1),
            Input::Right => *at = text.len().min(*at + 1),
            Input::Home => *at = 0,
            Input::End => *at = text.len(),
            Input::Insert => *overtypes = !*overtypes,
            Input::Backspace if *at > 0 => {
                *at -= 1;
                text.remove(*at);
            }
            Input::Delete if *at < text.len() => _ = text.remove(*at),
            Input::Control('u') => (*text, *at) = (Vec::new(), 0),
            Input::Up | Input::Down if !history.is_empty() => {
                *recalled = if input == Input::Up {
                    history.len().min(*recalled + 1)
                } else {
                    recalled.saturating_sub(1)
                };
                *text = recalled.checked_sub(1).map(|back| history[back].clone()).unwrap_or_default();
                *at = text.len();
            }
            Input::Char(ch) if text.len() < MAX_TYPED_CHARS => {
                text.splice(*at..text.len().min(*at + usize::from(*overtypes)), [ch]);
                *at += 1;
            }
            _ => {}
        }
        self.editor = Some(editor);
        None
    }
}

#[cfg(test)]
mod tests;
