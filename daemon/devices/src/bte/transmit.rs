//! What a transmission holds (BTE manual, section 12, "The Transmit Function").

use std::ops::Range;

use super::codes::{BLANK, CR, ESC, ETX, EXTENDED, FS, GS, HT, RS, SI, SO, US, hex_digits};
use super::environment::Environment;
use super::options::Opt;
use super::page::{Page, Reach};

/// What Specify sends for a row or column that no character can stand for.
const BEYOND_REACH: u8 = 0x1F;

impl Environment {
    /// What the Transmit key sends of the cursor's page or row.
    pub(super) fn keyboard_transmission(&self, reach: Reach) -> Vec<u8> {
        let page = self.page();
        let row = page.row_around(page.cursor);
        let whole = match reach {
            Reach::Page => self.mobile_home..page.size(),
            Reach::Row => row.start + self.mobile_home % page.columns..row.end,
        };
        let cells = if !self.stops_at_pointer(page) {
            up_to_etx(page, whole)
        } else if page.cells.contains(&ETX) {
            up_to_etx(page, page.cursor..whole.end)
        } else {
            self.up_to_pointer(page, whole, page.cursor)
        };
        self.encode(&self.load(page, cells))
    }

    /// What `ESC (` sends of the DCP's page.
    pub(super) fn requested_transmission(&self) -> Vec<u8> {
        let page = &self.pages[self.dcp_page];
        let whole = 0..page.size();
        let cells =
            if self.stops_at_pointer(page) { self.up_to_pointer(page, whole, self.dcp) } else { whole };
        self.encode(&self.load(page, up_to_etx(page, cells)))
    }

    /// `ESC "` and the cursor's place.
    pub(super) fn cursor_report(&self) -> Vec<u8> {
        let (row, column) = self.page().row_and_column(self.page().cursor);
        let page = self.options.on(Opt::SpecifyPage).then_some(self.cursor_page);
        let mut report = vec![ESC, b'"'];
        for index in [column, row].into_iter().chain(page) {
            if self.options.on(Opt::SpecifyInHex) {
                report.extend(hex_digits((index + 1) as u8));
            } else {
                let character = u8::try_from(index + usize::from(BLANK)).ok().filter(u8::is_ascii);
                report.push(character.unwrap_or(BEYOND_REACH));
            }
        }
        report
    }

    fn stops_at_pointer(&self, page: &Page) -> bool {
        !page.forms || (self.options.on(Opt::FormsToCursor) && !self.search.on)
    }

    /// The cells of `whole` before the pointer, or all of them if the operator cannot have meant so few.
    fn up_to_pointer(&self, page: &Page, whole: Range<usize>, pointer: usize) -> Range<usize> {
        if pointer <= whole.start {
            return whole;
        }
        if !page.forms {
            return whole.start..pointer;
        }
        let right_justified = page.field_at(pointer).filter(|field| field.right_justified);
        let in_first_field =
            right_justified.as_ref().is_some_and(|field| field.cells.start == page.host_home());
        let on_last_digit = right_justified.is_some_and(|field| field.entry() == pointer);
        let part = whole.start..pointer + usize::from(on_last_digit);
        let is_all_meant =
            pointer == page.home() || in_first_field || self.load(page, part.clone()).is_empty();
        if is_all_meant { whole } else { part }
    }

    fn load(&self, page: &Page, cells: Range<usize>) -> Vec<u8> {
        if page.forms && !self.search.on {
            self.load_fields(page, cells)
        } else {
            self.load_text(page, cells)
        }
    }

    fn load_text(&self, page: &Page, cells: Range<usize>) -> Vec<u8> {
        let (mut loaded, mut at) = (Vec::with_capacity(cells.len()), cells.start);
        while at < cells.end {
            loaded.push(page.cells[at]);
            at = match page.cells[at] {
                CR => page.row_around(at).end,
                HT => self.next_tab_stop(page, at).unwrap_or(cells.end),
                _ => at + 1,
            };
        }
        loaded
    }

    fn load_fields(&self, page: &Page, cells: Range<usize>) -> Vec<u8> {
        let mut in_field = matches!(page.delimiter_before(cells.start), Some((US | GS | FS, _)));
        let mut loaded = Vec::new();
        for &code in &page.cells[cells] {
            match code {
                US | GS | FS => in_field = true,
                RS if !self.options.on(Opt::TransmitRs) => in_field = false,
                _ if in_field => {
                    loaded.push(code);
                    in_field = !matches!(code, RS | CR | HT);
                }
                _ => {}
            }
        }
        loaded
    }

    /// Turns stored codes into seven-bit text for the line.
    pub(super) fn encode(&self, codes: &[u8]) -> Vec<u8> {
        let language = self.options.language();
        let bare_shifts = self.options.on(Opt::SoSiExtension);
        let escapes_highlights = bare_shifts || self.options.on(Opt::SoSiTranslation);
        let shift = |text: &mut Vec<u8>, out: bool| {
            text.extend((!bare_shifts).then_some(ESC));
            text.push(if out { SO } else { SI });
        };
        let (mut text, mut shifted_out) = (Vec::with_capacity(codes.len()), false);
        for code in codes.iter().map(|&code| language.sent(code)) {
            if shifted_out != (code & EXTENDED != 0) {
                shifted_out = !shifted_out;
                shift(&mut text, shifted_out);
            }
            match code {
                SO if escapes_highlights => text.extend(b"\x1b'."),
                SI if escapes_highlights => text.extend(b"\x1b'/"),
                _ => text.push(code & !EXTENDED),
            }
        }
        if shifted_out {
            shift(&mut text, false);
        }
        text
    }
}

fn up_to_etx(page: &Page, cells: Range<usize>) -> Range<usize> {
    let length = memchr::memchr(ETX, &page.cells[cells.clone()]).unwrap_or(cells.len());
    cells.start..cells.start + length
}
