//! Scrollback, search and selection. Rows are numbered from the first that ever scrolled off, so a view or a
//! selection stays on its text while the host goes on writing.

use std::ops::Range;

use guise_devices::{Scrollback, plain_text};
use guise_panels::Input;
use guise_screen::{Attrs, Cursor, Row, Screen};

use crate::session::Session;

const MAX_QUERY_CHARS: usize = 60;
const BROWSING_HELP: &str = "/ finds, Space or C marks, Enter copies, Esc leaves";

/// A row's number and a column.
pub(super) type Place = (u64, usize);

#[derive(Clone, Copy)]
struct Selection {
    anchor: Place,
    head: Place,
    is_column: bool,
}

impl Selection {
    fn rows(&self) -> Range<u64> {
        self.anchor.0.min(self.head.0)..self.anchor.0.max(self.head.0) + 1
    }

    /// The columns that it has in a row of `width`.
    fn cols(&self, row: u64, width: usize) -> Range<usize> {
        let (first, last) = (self.anchor.min(self.head), self.anchor.max(self.head));
        let (start, end) = match self.is_column {
            _ if !self.rows().contains(&row) => (0, 0),
            true => (first.1.min(last.1), first.1.max(last.1).saturating_add(1)),
            false => (
                if row == first.0 { first.1 } else { 0 },
                if row == last.0 { last.1.saturating_add(1) } else { width },
            ),
        };
        start.min(width)..end.min(width)
    }
}

/// The scrollback and the screen below it.
struct Rows<'a> {
    old: &'a Scrollback,
    live: Screen,
}

impl<'a> Rows<'a> {
    fn of(session: &'a Session) -> Self {
        Self { old: session.terminal().scrollback(), live: session.terminal().screen() }
    }

    fn numbers(&self) -> Range<u64> {
        self.old.pushed() - self.old.len() as u64..self.old.pushed() + self.live.shape().rows as u64
    }

    fn get(&self, number: u64) -> Option<Row> {
        match number.checked_sub(self.old.pushed()) {
            Some(index) => self.live.data().get(index as usize).cloned(),
            None => self.old.row(number.checked_sub(self.numbers().start)? as usize, self.live.shape().cols),
        }
    }

    /// The nearest place of `query` before or after `from`, in any case. Hidden text is not found.
    fn find(&self, query: &str, from: Place, is_backward: bool) -> Option<Place> {
        let small = |ch: char| ch.to_lowercase().next().unwrap_or(ch);
        let wanted: Vec<char> = query.chars().map(small).collect();
        let in_row = |number: u64| {
            let shown = |cell: &guise_screen::Cell| {
                if cell.style.attrs.contains(Attrs::HIDDEN) { ' ' } else { small(cell.ch) }
            };
            let text: Vec<char> = self.get(number)?.shown().iter().map(shown).collect();
            let mut places = text
                .windows(wanted.len().max(1))
                .enumerate()
                .filter(|(_, found)| *found == wanted)
                .map(|(col, _)| (number, col));
            if is_backward { places.rfind(|&place| place < from) } else { places.find(|&place| place > from) }
        };
        let all = self.numbers();
        if is_backward {
            (all.start..=from.0).rev().find_map(in_row)
        } else {
            (from.0.max(all.start)..all.end).find_map(in_row)
        }
    }
}

/// Moving about by keyboard.
struct Browse {
    at: Place,
    is_marking: bool,
    /// A search, while it is being typed.
    typing: Option<String>,
    query: String,
    is_not_found: bool,
}

pub(super) enum Browsed {
    Nothing,
    Copied(String),
}

#[derive(Default)]
pub(super) struct Viewer {
    /// The first row shown, while that is not the live screen's.
    top: Option<u64>,
    selection: Option<Selection>,
    browse: Option<Browse>,
}

impl Viewer {
    pub(super) fn is_browsing(&self) -> bool {
        self.browse.is_some()
    }

    pub(super) fn browse(&mut self, session: &Session) {
        let rows = Rows::of(session);
        let row = if self.top.is_some() { 0 } else { rows.live.cursor.row };
        let at = (self.first_shown(rows.old) + row as u64, 0);
        self.browse =
            Some(Browse { at, is_marking: false, typing: None, query: String::new(), is_not_found: false });
    }

    /// Back to the live screen, with nothing selected.
    pub(super) fn leave(&mut self, session: &mut Session) {
        if std::mem::take(self).selection.is_some() {
            self.publish(session);
        }
    }

    pub(super) fn scroll(&mut self, by: i64, session: &Session) {
        let old = session.terminal().scrollback();
        let top = self.first_shown(old).saturating_add_signed(by).max(old.pushed() - old.len() as u64);
        self.top = Some(top).filter(|&top| top < old.pushed());
    }

    /// How far the view is from the live screen.
    pub(super) fn rows_back(&self, old: &Scrollback) -> usize {
        (old.pushed() - self.first_shown(old)) as usize
    }

    /// What is under a cell of the data area.
    pub(super) fn place(&self, row: usize, col: usize, session: &Session) -> Place {
        let rows = Rows::of(session);
        let number = self.first_shown(rows.old) + row as u64;
        let is_double = rows.get(number).is_some_and(|row| row.shown().len() < row.cells.len());
        (number, if is_double { col / 2 } else { col })
    }

    pub(super) fn select(&mut self, anchor: Place, head: Place, is_column: bool) {
        self.selection = Some(Selection { anchor, head, is_column });
    }

    pub(super) fn unselect(&mut self) {
        self.selection = None;
    }

    pub(super) fn select_all(&mut self, session: &mut Session, with_scrollback: bool) {
        let rows = Rows::of(session);
        let first = if with_scrollback { rows.numbers().start } else { rows.old.pushed() };
        self.select((first, 0), (rows.numbers().end - 1, usize::MAX), false);
        self.publish(session);
    }

    /// Without blanks at the ends of lines, or empty lines at the end.
    pub(super) fn selected_text(&self, session: &Session) -> Option<String> {
        let (selection, rows) = (self.selection?, Rows::of(session));
        let line = |number| {
            rows.get(number)
                .map(|row| plain_text(row.shown()[selection.cols(number, row.shown().len())].iter().copied()))
        };
        let kept =
            selection.rows().start.max(rows.numbers().start)..selection.rows().end.min(rows.numbers().end);
        Some(kept.filter_map(line).collect::<Vec<_>>().join("\n").trim_end_matches('\n').to_owned())
    }

    /// Tells the session's scripts what is selected.
    pub(super) fn publish(&self, session: &mut Session) {
        let text = self.selected_text(session);
        session.with_bench(|bench| bench.set_selection(text));
    }

    pub(super) fn key(&mut self, input: Input, session: &mut Session) -> Browsed {
        let Some(mut browse) = self.browse.take() else { return Browsed::Nothing };
        let rows = Rows::of(session);
        let (shape, (row, col)) = (rows.live.shape(), browse.at);
        browse.is_not_found = false;
        match (browse.typing.as_mut(), input) {
            (Some(text), Input::Char(ch)) if text.chars().count() < MAX_QUERY_CHARS => text.push(ch),
            (Some(text), Input::Backspace) => _ = text.pop(),
            (Some(_), Input::Escape) => browse.typing = None,
            (Some(_), Input::Enter) => {
                browse.query = browse.typing.take().unwrap_or_default();
                browse.at.1 = shape.cols;
                self.search(&mut browse, &rows, true);
            }
            (Some(_), _) => {}
            (None, Input::Enter | Input::Escape | Input::Char('q')) => {
                let text = self.selected_text(session).filter(|_| input == Input::Enter);
                // What was copied stays selected until the next key, so that it can be printed.
                (self.top, self.selection) = (None, self.selection.filter(|_| text.is_some()));
                self.publish(session);
                return text.map_or(Browsed::Nothing, Browsed::Copied);
            }
            (None, Input::Char('/')) => browse.typing = Some(String::new()),
            (None, Input::Char(letter @ ('n' | 'N'))) => self.search(&mut browse, &rows, letter == 'n'),
            (None, Input::Char(key @ (' ' | 'c' | 'C'))) => {
                browse.is_marking = !browse.is_marking;
                if browse.is_marking {
                    self.select(browse.at, browse.at, key != ' ');
                }
            }
            (None, Input::Up) => browse.at.0 = row.saturating_sub(1),
            (None, Input::Down) => browse.at.0 = row + 1,
            (None, Input::Left) => browse.at.1 = col.saturating_sub(1),
            (None, Input::Right) => browse.at.1 = col + 1,
            (None, Input::PageUp) => browse.at.0 = row.saturating_sub(shape.rows as u64),
            (None, Input::PageDown) => browse.at.0 = row + shape.rows as u64,
            (None, Input::Home) => browse.at = if col == 0 { (0, 0) } else { (row, 0) },
            (None, Input::End) => {
                browse.at = if col + 1 == shape.cols { (u64::MAX, col) } else { (row, usize::MAX) }
            }
            (None, _) => {}
        }
        let all = rows.numbers();
        browse.at = (browse.at.0.clamp(all.start, all.end - 1), browse.at.1.min(shape.cols - 1));
        self.selection
            .iter_mut()
            .filter(|_| browse.is_marking)
            .for_each(|selection| selection.head = browse.at);
        let top = self
            .first_shown(rows.old)
            .clamp((browse.at.0 + 1).saturating_sub(shape.rows as u64), browse.at.0);
        self.top = Some(top.min(rows.old.pushed()));
        self.browse = Some(browse);
        Browsed::Nothing
    }

    pub(super) fn draw(&self, session: &Session, screen: &mut Screen) {
        let (old, shape) = (session.terminal().scrollback(), screen.shape());
        let (top, back) = (self.first_shown(old), self.rows_back(old));
        if back > 0 {
            let data = screen.data_mut();
            data.rotate_right(back.min(shape.rows));
            for (row, index) in data.iter_mut().zip(old.len() - back..old.len()) {
                old.row(index, shape.cols).into_iter().for_each(|kept| *row = kept);
            }
            (screen.cursor.visible, screen.glide) = (false, None);
        }
        if let Some(selection) = self.selection {
            for (number, row) in (top..).zip(screen.data_mut()) {
                let cols = selection.cols(number, row.cells.len());
                row.cells[cols].iter_mut().for_each(|cell| cell.style.attrs.toggle(Attrs::REVERSE));
            }
        }
        let position = format!("{back} of {} rows back", old.len());
        match &self.browse {
            None if back > 0 => screen.notices.push(position),
            None => {}
            Some(browse) => {
                let row =
                    browse.at.0.checked_sub(top).map(|row| row as usize).filter(|&row| row < shape.rows);
                screen.cursor = Cursor {
                    row: row.unwrap_or(0),
                    col: browse.at.1.min(shape.cols - 1),
                    visible: row.is_some(),
                    ..Cursor::default()
                };
                screen.notices = vec![match &browse.typing {
                    Some(text) => format!("Find, then N for the next: {text}_"),
                    None if browse.is_not_found => format!("No more of: {}", browse.query),
                    None => format!("{position}. {BROWSING_HELP}"),
                }];
            }
        }
    }

    fn search(&mut self, browse: &mut Browse, rows: &Rows, is_backward: bool) {
        let found = rows.find(&browse.query, browse.at, is_backward);
        (browse.is_not_found, browse.at) = (found.is_none(), found.unwrap_or(browse.at));
        if let Some((row, col)) = found.filter(|_| !browse.is_marking) {
            self.select((row, col), (row, col + browse.query.chars().count() - 1), false);
        }
    }

    /// Rows may have left the scrollback since `top` was set.
    fn first_shown(&self, old: &Scrollback) -> u64 {
        self.top.map_or(old.pushed(), |top| top.clamp(old.pushed() - old.len() as u64, old.pushed()))
    }
}
