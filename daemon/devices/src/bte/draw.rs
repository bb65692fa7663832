//! The screen: the environments' windows, or a dialog that covers them.

use guise_screen::{Attrs, Cell, Cursor, CursorShape, Lamps, Look, Row, Screen, Shape, Style};

use super::codes::*;
use super::dialogs::Dialog;
use super::environment::Environment;
use super::options::{MAX_PASSWORD, Opt};
use super::page::Page;
use super::window::{SCREEN_COLUMNS, SCREEN_ROWS};
use super::{Bte, status};
use crate::context::Context;

const CONTROL_PICTURES: u32 = 0x2400;
const HELP: &str = include_str!("help.txt");

impl Bte {
    pub(super) fn draw_screen(&self, screen: &mut Screen, cx: &Context) {
        let covering = self.dialog.as_ref().filter(|dialog| {
            matches!(dialog, Dialog::Help | Dialog::Password(_) | Dialog::ByteEditor(_) | Dialog::SetUp(_))
        });
        let (rows, cols) = if covering.is_some() { (SCREEN_ROWS, SCREEN_COLUMNS) } else { self.data_area() };
        screen.reset(Shape { rows, cols, above: 0, below: status::rows_for(cols) });
        screen.look = Look::green_screen();
        screen.keyboard_locked = self.attended().keyboard_locked;
        screen.lamps.set(Lamps::CAPS_LOCK, self.attended().capitals);
        match covering {
            Some(Dialog::SetUp(set_up)) => set_up.draw(screen),
            Some(Dialog::ByteEditor(editor)) => editor.draw(screen),
            Some(Dialog::Password(typed)) => draw_password_prompt(typed.len(), screen),
            Some(_) => draw_help(screen),
            None => self.draw_windows(screen),
        }
        self.draw_status(screen, cx);
    }

    fn draw_windows(&self, screen: &mut Screen) {
        let mut top = 0;
        for environment in self.shown().iter().map(|&index| &self.environments[index]) {
            let window = environment.window;
            for (store_row, row) in (window.top..).zip(&mut screen.data_mut()[top..top + window.rows]) {
                environment.draw_row(store_row, row);
            }
            if top > 0 {
                screen.data_mut()[top].cells.iter_mut().for_each(|cell| cell.style.attrs |= Attrs::OVERLINE);
            }
            if environment.index == self.attended {
                let (row, column) = environment.cursor_in_store();
                show_cursor(screen, top + row - window.top, column - window.left);
                screen.cursor.visible = environment.options.on(Opt::CursorVisible);
            }
            top += window.rows;
        }
    }
}

impl Environment {
    /// `store_row` counts through all the pages, and may be past the last.
    fn draw_row(&self, store_row: usize, row: &mut Row) {
        let Some(page) = self.pages.get(store_row / self.page().rows()) else { return };
        let start = store_row % page.rows() * page.columns;
        let cells = self.cells_from(page, start).skip(self.window.left).take(self.window.columns);
        row.cells.iter_mut().zip(cells).for_each(|(slot, cell)| *slot = cell);
    }

    /// The row that begins at `start`. Highlights end with a row, but fields go on.
    pub(super) fn cells_from(&self, page: &Page, start: usize) -> impl Iterator<Item = Cell> {
        let mut unprotected = page.forms && matches!(page.delimiter_before(start), Some((US | GS, _)));
        let mut highlights = Attrs::empty();
        page.cells[page.row_around(start)].iter().map(move |&code| {
            if matches!(code, ETB | RS) {
                highlights = Attrs::empty();
            }
            let is_open = page.forms && unprotected && !is_delimiter(code);
            let mut attrs = highlights;
            attrs.set(Attrs::PROTECTED, page.forms && !is_open);
            attrs.set(Attrs::DIM, self.options.on(Opt::HalfBright) && !highlights.contains(Attrs::BOLD));
            if page.reverse && !is_open {
                attrs.toggle(Attrs::REVERSE);
            }
            highlights |= highlight_of(code);
            if is_delimiter(code) {
                unprotected = matches!(code, US | GS);
            }
            Cell::new(self.glyph_of(code), Style::of(attrs))
        })
    }

    fn glyph_of(&self, code: u8) -> char {
        match code {
            FS..=US if !self.options.on(Opt::DelimitersVisible) => ' ',
            US => '▶',
            GS => '▲',
            FS => '♦',
            RS => '◀',
            NUL | DEL | SO | SI | ETB | CAN | EM | SUB => ' ',
            ..BLANK => char::from_u32(CONTROL_PICTURES + u32::from(code)).unwrap_or(' '),
            _ => self.options.language().glyph(code).unwrap_or('?'),
        }
    }
}

fn highlight_of(code: u8) -> Attrs {
    match code {
        SO => Attrs::REVERSE,
        SI => Attrs::UNDERLINE,
        CAN => Attrs::BLINK,
        SUB => Attrs::BOLD,
        EM => Attrs::HIDDEN | Attrs::REVERSE,
        _ => Attrs::empty(),
    }
}

pub(super) fn show_cursor(screen: &mut Screen, row: usize, col: usize) {
    screen.cursor = Cursor { row, col, visible: true, shape: CursorShape::Block, blinking: true };
}

pub(super) fn put_title(screen: &mut Screen, title: &str) {
    put_centred(&mut screen.data_mut()[0], title, Attrs::BOLD);
}

pub(super) fn put_hint(screen: &mut Screen, hint: &str) {
    put_centred(&mut screen.data_mut()[SCREEN_ROWS - 1], hint, Attrs::DIM);
}

fn put_centred(row: &mut Row, text: &str, attrs: Attrs) {
    row.put(SCREEN_COLUMNS.saturating_sub(text.len()) / 2, text, Style::of(attrs));
}

fn draw_help(screen: &mut Screen) {
    put_title(screen, "BTE Keys");
    for (row, line) in screen.data_mut()[2..].iter_mut().zip(HELP.lines()) {
        row.put(0, &line.replace('|', "│"), Style::PLAIN);
    }
    put_hint(screen, "CANCEL (Esc) returns");
}

fn draw_password_prompt(typed: usize, screen: &mut Screen) {
    const ROW: usize = SCREEN_ROWS / 2 - 1;
    let row = &mut screen.data_mut()[ROW];
    let column = row.put(SCREEN_COLUMNS / 3, "Password: ", Style::PLAIN);
    row.put(column, &format!("{:1$}", "*".repeat(typed), MAX_PASSWORD + 2), Style::of(Attrs::REVERSE));
    show_cursor(screen, ROW, column + typed);
    put_hint(screen, "RETURN enters set-up, at level III unless the password is right. CANCEL leaves");
}
