//! What both the host and the keyboard do to a page, each at its own pointer.

use std::ops::Range;

use super::codes::{BLANK, RS, US, is_delimiter};
use super::environment::{Environment, Pointer};
use super::options::{Opt, Value};
use super::page::{Page, Reach};

const FIXED_TAB_WIDTH: usize = 8;
const VERTICAL_TAB_ROWS: usize = 8;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Edit {
    Left,
    Right,
    Up,
    Down,
    /// A column and a row, from 0.
    MoveTo(usize, usize),
    NextVerticalTab,
    PreviousVerticalTab,
    InsertBlank(Reach),
    Delete(Reach),
    ClearToEnd(Reach),
    InsertRow,
    DeleteRow,
    MoveRowUp,
    MoveRowDown,
    RollUp,
    RollDown,
    Reverse(bool),
    EnterForms,
    LeaveForms,
    SetMobileHome,
    ToggleTabStop,
    SetTabStop,
    ClearTabStops,
    SearchOn,
    SearchOff,
    SearchFor(u8),
    Capitals(bool),
    ShowCharacterSet,
}

impl Environment {
    pub(super) fn edit(&mut self, edit: Edit, pointer: Pointer) {
        let (index, at) = self.locate(pointer);
        let page = &mut self.pages[index];
        let mut to = at;
        match edit {
            Edit::Left => to = page.left_of(at),
            Edit::Right => to = page.right_of(at),
            Edit::Up => to = page.above(at),
            Edit::Down => to = page.below(at),
            Edit::MoveTo(column, row) => to = page.place(row, column).unwrap_or(at),
            Edit::NextVerticalTab | Edit::PreviousVerticalTab if self.options.vertical_tabs_misfit() => {}
            Edit::NextVerticalTab => to = page.vertical_tab(at + VERTICAL_TAB_ROWS * page.columns),
            Edit::PreviousVerticalTab => to = page.vertical_tab(page.above(at)),
            Edit::InsertBlank(reach) => page.insert_blank(at, reach),
            Edit::Delete(reach) => page.delete(at, reach),
            Edit::ClearToEnd(reach) => page.clear_to_end(at, reach),
            Edit::InsertRow
            | Edit::DeleteRow
            | Edit::MoveRowUp
            | Edit::MoveRowDown
            | Edit::RollUp
            | Edit::RollDown
                if page.forms => {}
            Edit::InsertRow => to = page.insert_row(at),
            Edit::DeleteRow => to = page.delete_row(at),
            Edit::MoveRowUp => to = page.swap_rows(at, page.above(at)),
            Edit::MoveRowDown => to = page.swap_rows(at, page.below(at)),
            Edit::RollUp => page.cells.rotate_left(page.columns),
            Edit::RollDown => page.cells.rotate_right(page.columns),
            Edit::Reverse(reverse) => page.reverse = reverse,
            Edit::EnterForms if page.forms => {}
            Edit::EnterForms => {
                let alternate = |opt| self.options.number(opt) as u8;
                page.enter_forms(alternate(Opt::AlternateUs), alternate(Opt::AlternateRs));
                to = self.search.start_in_form(page).unwrap_or_else(|| page.home());
            }
            Edit::LeaveForms => (page.forms, to) = (false, 0),
            Edit::SetMobileHome => self.mobile_home = at,
            Edit::ToggleTabStop | Edit::SetTabStop => {
                let column = at % page.columns;
                self.set_tab_stop(column as u8, edit == Edit::ToggleTabStop);
            }
            Edit::ClearTabStops if self.options.on(Opt::VariableTabs) => self.clear_tab_stops(),
            Edit::ClearTabStops => {}
            Edit::SearchOn => {
                self.search.on = true;
                to = self.search.start_in_form(page).unwrap_or(at);
            }
            Edit::SearchOff => self.search = Default::default(),
            Edit::SearchFor(code) => self.search.wanted = code,
            Edit::Capitals(on) => self.capitals = on,
            Edit::ShowCharacterSet => {
                page.wipe();
                page.write_at_home(self.options.language().character_set());
                to = 0;
            }
        }
        self.move_pointer(pointer, to);
    }

    fn set_tab_stop(&mut self, column: u8, toggle: bool) {
        if !self.options.on(Opt::VariableTabs) {
            return;
        }
        let mut stops = self.options.bytes(Opt::TabStops).to_vec();
        match stops.binary_search(&column) {
            Ok(index) if toggle => _ = stops.remove(index),
            Ok(_) => {}
            Err(index) => stops.insert(index, column),
        }
        self.options.set(Opt::TabStops, Value::Bytes(stops));
    }

    pub(super) fn clear_tab_stops(&mut self) {
        self.options.set(Opt::TabStops, Value::Bytes(Vec::new()));
    }

    fn tab_stops(&self) -> impl DoubleEndedIterator<Item = usize> {
        let columns = self.options.columns();
        let (fixed, variable) = match self.options.on(Opt::VariableTabs) {
            true => (0..0, self.options.bytes(Opt::TabStops)),
            false => (0..columns, &[][..]),
        };
        let variable = variable.iter().map(|&stop| usize::from(stop)).filter(move |&stop| stop < columns);
        fixed.step_by(FIXED_TAB_WIDTH).chain(variable)
    }

    /// The stop after `at`, which may be in the row after the page's last. `None` if there are no stops.
    pub(super) fn next_tab_stop(&self, page: &Page, at: usize) -> Option<usize> {
        let row = page.row_around(at);
        let in_row = self.tab_stops().map(|stop| row.start + stop).find(|&stop| stop > at);
        in_row.or_else(|| Some(row.end + self.tab_stops().next()?))
    }

    /// Where a tab goes outside forms mode.
    pub(super) fn tab_from(&self, page: &Page, at: usize) -> usize {
        self.next_tab_stop(page, at).map_or(0, |stop| stop % page.size())
    }

    pub(super) fn back_tab_from(&self, page: &Page, at: usize) -> usize {
        let start = page.row_around(at).start;
        let in_row = self.tab_stops().map(|stop| start + stop).rfind(|&stop| stop < at);
        in_row.or_else(|| Some(page.above(start) + self.tab_stops().next_back()?)).unwrap_or(0)
    }
}

impl Page {
    /// The start of the last of rows 1, 9, 17 and 25 that is not after `at`, which wraps.
    fn vertical_tab(&self, at: usize) -> usize {
        (at - at % (VERTICAL_TAB_ROWS * self.columns)) % self.size()
    }

    /// The cells from `at` on that an edit moves: in a form, those of its field, if it is in one.
    fn reached(&self, at: usize, reach: Reach) -> Option<Range<usize>> {
        Some(match reach {
            _ if self.forms => at..self.field_at(at)?.cells.end,
            Reach::Row => at..self.row_around(at).end,
            Reach::Page => at..self.size(),
        })
    }

    /// Moves the cells right, over the last of them, and blanks the gap.
    fn open_gap(&mut self, cells: Range<usize>, width: usize) {
        self.cells.copy_within(cells.start..cells.end - width, cells.start + width);
        self.cells[cells.start..][..width].fill(BLANK);
    }

    /// Moves the cells left, over the first of them, and blanks the end.
    pub(super) fn close_gap(&mut self, cells: Range<usize>, width: usize) {
        self.cells.copy_within(cells.start + width..cells.end, cells.start);
        self.cells[cells.end - width..cells.end].fill(BLANK);
    }

    pub(super) fn insert_blank(&mut self, at: usize, reach: Reach) {
        if let Some(cells) = self.reached(at, reach).filter(|cells| !self.forms || cells.len() > 1) {
            self.open_gap(cells, 1);
        }
    }

    fn delete(&mut self, at: usize, reach: Reach) {
        let field = if self.forms { self.field_at(at) } else { None };
        match field.filter(|field| field.right_justified) {
            Some(field) if at == field.entry() => self.open_gap(field.cells, 1),
            Some(_) => {}
            None => self.reached(at, reach).into_iter().for_each(|cells| self.close_gap(cells, 1)),
        }
    }

    pub(super) fn clear_to_end(&mut self, at: usize, reach: Reach) {
        let Some(cells) = self.reached(at, reach) else { return };
        if self.forms && reach == Reach::Page {
            self.fill_fields(cells.end, BLANK);
        }
        self.cells[cells].fill(BLANK);
    }

    /// Fills the page, or in a form its unprotected fields.
    pub(super) fn fill(&mut self, code: u8) {
        match self.forms {
            true if is_delimiter(code) => {}
            true => self.fill_fields(0, code),
            false => self.cells.fill(code),
        }
    }

    /// Returns the start of the new row.
    pub(super) fn insert_row(&mut self, at: usize) -> usize {
        let start = self.row_around(at).start;
        self.open_gap(start..self.size(), self.columns);
        start
    }

    fn delete_row(&mut self, at: usize) -> usize {
        let start = self.row_around(at).start;
        self.close_gap(start..self.size(), self.columns);
        start
    }

    /// Returns `other`, where the row of `at` now is.
    fn swap_rows(&mut self, at: usize, other: usize) -> usize {
        for (one, two) in self.row_around(at).zip(self.row_around(other)) {
            self.cells.swap(one, two);
        }
        other
    }

    /// Forms mode needs an unprotected field. The alternates become delimiters either way.
    fn enter_forms(&mut self, alternate_us: u8, alternate_rs: u8) {
        for cell in &mut self.cells {
            *cell = match *cell {
                code if code == alternate_us => US,
                code if code == alternate_rs => RS,
                code => code,
            };
        }
        self.forms = self.next_field_start(0).is_some();
    }
}
