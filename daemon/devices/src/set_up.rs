//! The set-up screen, generated from a model's settings.

use guise_screen::{Attrs, Cell, Cursor, LineSize, Screen, Style};

use crate::{Key, KeyInfo, KeyPress, Mods, Settings};

const TITLE: &str = "Set-Up";
const HELP: &str = "Up, Down: choose   Left, Right, Return: change   Ctrl+S: save   Esc: leave";
const HEAD_ROWS: usize = 2;
const FOOT_ROWS: usize = 4;
const VALUE_COLUMN: usize = 34;
const MAX_TYPED: usize = 1024;

/// What a key on the set-up screen asks of the terminal.
pub(crate) enum Request {
    Change { key: String, value: String },
    Save,
    Leave,
}

#[derive(Default)]
pub(crate) struct SetUp {
    selected: usize,
    /// A new value, while it is being typed.
    typed: Option<String>,
    message: String,
}

impl SetUp {
    pub(crate) fn key(&mut self, press: KeyPress, keys: &[KeyInfo], settings: &Settings) -> Option<Request> {
        self.message.clear();
        let count = settings.iter().count();
        let (setting, value) = settings.iter().nth(self.selected)?;
        let names = match press.key {
            Key::Named(index) => keys.get(index)?.names,
            Key::Char('s' | 'S') if press.mods.contains(Mods::CTRL) => return Some(Request::Save),
            Key::Char(ch) => {
                let typed = self.typed.get_or_insert_default();
                if typed.len() < MAX_TYPED {
                    typed.push(ch);
                }
                return None;
            }
        };
        let is = |wanted: &[&str]| names.iter().any(|name| wanted.contains(name));
        let change = |value| Request::Change { key: setting.key.clone(), value };
        if is(&["backspace"]) {
            self.typed.get_or_insert_default().pop();
            return None;
        }
        match self.typed.take() {
            Some(typed) if is(&["return", "enter"]) => return Some(change(typed)),
            Some(_) if is(&["escape"]) => {}
            _ if is(&["escape", "set-up", "f3"]) => return Some(Request::Leave),
            _ if is(&["up"]) => self.selected = (self.selected + count - 1) % count,
            _ if is(&["down", "tab"]) => self.selected = (self.selected + 1) % count,
            _ if is(&["left", "right", "return", "enter"]) => match setting.step(value, !is(&["left"])) {
                Some(next) => return Some(change(next)),
                None if settings.shown(setting) == value => self.typed = Some(value.to_owned()),
                None => self.typed = Some(String::new()),
            },
            _ => {}
        }
        None
    }

    /// Shows a result until the next key.
    pub(crate) fn report(&mut self, message: String) {
        self.message = message;
    }

    /// Covers the data area.
    pub(crate) fn draw(&self, screen: &mut Screen, model_name: &str, settings: &Settings) {
        screen.cursor = Cursor::default();
        screen.status_cursor = None;
        screen.glide = None;
        let rows = screen.data_mut();
        for row in rows.iter_mut() {
            row.size = LineSize::Single;
            row.cells.fill(Cell::BLANK);
        }
        let Some(page @ 1..) = rows.len().checked_sub(HEAD_ROWS + FOOT_ROWS) else { return };
        let (first, pages) = (self.selected / page * page, settings.iter().count().div_ceil(page));
        let bar = Style::of(Attrs::REVERSE);
        rows[0].cells.fill(Cell::new(' ', bar));
        rows[0].put(1, &format!("{TITLE}: {model_name}   page {} of {pages}", first / page + 1), bar);

        let foot = rows.len() - FOOT_ROWS + 1;
        let mut caret = None;
        for (index, (setting, _)) in settings.iter().enumerate().skip(first).take(page) {
            let at = HEAD_ROWS + index - first;
            rows[at].put(2, &setting.key, Style::PLAIN);
            if index != self.selected {
                rows[at].put(VALUE_COLUMN, &printable(settings.shown(setting)), Style::PLAIN);
                continue;
            }
            let value = printable(self.typed.as_deref().unwrap_or(settings.shown(setting)));
            let end = rows[at].put(VALUE_COLUMN - 1, &format!(" {value} "), bar);
            caret = self.typed.as_ref().map(|_| (at, end.saturating_sub(1)));
            rows[foot].put(1, setting.about, Style::PLAIN);
            let detail = if self.message.is_empty() { &setting.syntax() } else { &self.message };
            rows[foot + 1].put(1, detail, Style::of(Attrs::BOLD));
        }
        rows[foot + 2].cells.fill(Cell::new(' ', bar));
        rows[foot + 2].put(1, HELP, bar);
        if let Some((row, col)) = caret {
            screen.cursor = Cursor { row, col, visible: true, ..Cursor::default() };
        }
    }
}

fn printable(text: &str) -> String {
    text.replace(char::is_control, "?")
}
