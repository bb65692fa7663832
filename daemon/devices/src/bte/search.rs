//! Search mode (BTE manual, section 9).

use super::codes::{GS, is_delimiter};
use super::page::Page;

const DEFAULT_CHARACTER: u8 = b'|';

#[derive(Clone, Copy, Debug)]
pub(super) struct Search {
    pub(super) on: bool,
    pub(super) wanted: u8,
    /// It has stopped on the character, so typing replaces that and goes on.
    pub(super) running: bool,
}

impl Default for Search {
    fn default() -> Self {
        Self { on: false, wanted: DEFAULT_CHARACTER, running: false }
    }
}

impl Search {
    /// In a form a search starts by itself, from the top. Returns where it stops.
    pub(super) fn start_in_form(&mut self, page: &Page) -> Option<usize> {
        (self.on && page.forms).then(|| self.go_from(page, 0))
    }

    /// Returns the next stop after the cursor.
    pub(super) fn go_on(&mut self, page: &Page) -> usize {
        self.go_from(page, page.right_of(page.cursor))
    }

    /// The same once the character at the cursor has been replaced, which goes home if it was the last.
    pub(super) fn go_on_after_typing(&mut self, page: &Page) -> usize {
        if self.find(page, 0).is_some() {
            return self.go_on(page);
        }
        self.running = false;
        page.home()
    }

    pub(super) fn is_at_character(&self, page: &Page) -> bool {
        self.running && page.cells[page.cursor] == self.wanted
    }

    fn go_from(&mut self, page: &Page, from: usize) -> usize {
        let distance = |&at: &usize| (at + page.size() - from) % page.size();
        let character = self.find(page, from).or_else(|| self.find(page, 0));
        let entry = if page.forms { first_entry(page, from) } else { None };
        // An entry cell comes first, since it pauses the search even if it holds the character.
        let stop = entry.into_iter().chain(character).min_by_key(distance);
        self.running = stop.is_some() && stop != entry;
        stop.unwrap_or(0)
    }

    /// The first search character from `from` on. In a form, delimiters and right-justified fields have none.
    fn find(&self, page: &Page, mut from: usize) -> Option<usize> {
        if page.forms && is_delimiter(self.wanted) {
            return None;
        }
        loop {
            let at = from + memchr::memchr(self.wanted, &page.cells[from..])?;
            match page.delimiter_before(at).filter(|_| page.forms) {
                Some((GS, _)) => from = page.field_at(at)?.cells.end,
                _ => return Some(at),
            }
        }
    }
}

/// The first entry cell from `from` on, round the end of the page.
fn first_entry(page: &Page, from: usize) -> Option<usize> {
    let own = page.field_at(from).map(|field| field.entry()).filter(|&entry| entry >= from);
    own.or_else(|| page.next_field(from).map(|field| field.entry()))
}
