//! Puts a panel on a screen.

use std::ops::Range;

use guise_screen::{Attrs, Cell, Row, Screen, Style};

use crate::frame::{Frame, INSET, LEAST_COLS, LEAST_ROWS};
use crate::page::Control;
use crate::{Item, Page, Panel};

const BRIGHT: Style = Style::of(Attrs::BOLD);
const CHOSEN: Style = Style::of(Attrs::REVERSE);
const FAINT: Style = Style::of(Attrs::DIM);

impl Panel {
    pub fn draw<M>(&self, page: &Page<M>, screen: &mut Screen) {
        screen.grow(LEAST_ROWS, LEAST_COLS);
        let frame = Frame::new(page, screen.shape());
        let (chosen, top) = self.place(page, &frame);
        (screen.cursor.visible, screen.status_cursor, screen.glide) = (false, None, None);
        let above = screen.shape().above;
        let glass = screen.glass_mut();
        draw_border(&frame, glass);
        let (text, rows) = (frame.text_cols(), frame.item_rows());
        put(&mut glass[frame.rows.start], text.clone(), &format!(" {} ", page.title), BRIGHT);

        let mut caret = None;
        for ((index, item), at) in page.items.iter().enumerate().skip(top).zip(rows.clone()) {
            let is_chosen = chosen == Some(index);
            caret = caret
                .or(self.draw_item(item, is_chosen, &frame, &mut glass[at]).map(|col| (at - above, col)));
        }
        for (has_more, at, arrow) in
            [(top > 0, rows.start, '▲'), (top + rows.len() < page.items.len(), rows.end - 1, '▼')]
        {
            if has_more {
                glass[at].cells[frame.cols.end - 1] = Cell::new(arrow, BRIGHT);
            }
        }
        let about = chosen.map_or(page.about, |index| &page.items[index].about);
        let (help, style) =
            if self.report.is_empty() { (about, Style::PLAIN) } else { (self.report.as_str(), BRIGHT) };
        for (line, at) in two_lines(help, text.len()).into_iter().zip(rows.end + 1..) {
            put(&mut glass[at], text.clone(), line, style);
        }
        for (label, cols) in frame.buttons(page) {
            put(&mut glass[frame.rows.end - 1], cols, &format!(" {label} "), CHOSEN);
        }
        if let Some((row, col)) = caret {
            (screen.cursor.row, screen.cursor.col, screen.cursor.visible) = (row, col, true);
        }
    }

    /// Returns the cursor's column, if it is in this item.
    fn draw_item<M>(&self, item: &Item<M>, is_chosen: bool, frame: &Frame, row: &mut Row) -> Option<usize> {
        let text = frame.text_cols();
        let value = text.start + frame.value_offset..text.end;
        if let Control::Ruler { stops, columns, .. } = &item.control {
            let at = self.ruler_at.min(columns - 1);
            let start = frame.ruler_start(at, *columns);
            for (column, col) in (start + 1..=*columns).zip(text.clone()) {
                let mark = char::from_digit((column / 10 % 10) as u32, 10)
                    .filter(|_| column % 10 == 0)
                    .unwrap_or('·');
                row.cells[col] =
                    if stops.contains(&column) { Cell::new('T', BRIGHT) } else { Cell::new(mark, FAINT) };
            }
            return is_chosen.then_some(text.start + at - start);
        }
        if let Some(editor) = self.editor.as_ref().filter(|_| is_chosen) {
            let hidden = (editor.at + 1).saturating_sub(value.len());
            put(row, text.start..value.start - 1, &item.label, BRIGHT);
            put(
                row,
                value.clone(),
                &format!("{:1$}", editor.text[hidden..].iter().collect::<String>(), value.len()),
                Style::of(Attrs::UNDERLINE),
            );
            return Some(value.start + editor.at - hidden);
        }
        let style = match item.control {
            _ if is_chosen => CHOSEN,
            Control::Heading => BRIGHT,
            _ => Style::PLAIN,
        };
        row.cells[text.start - 1..=text.end].fill(Cell::new(' ', style));
        put(
            row,
            if item.value.is_empty() { text.clone() } else { text.start..value.start - 1 },
            &item.label,
            style,
        );
        let is_empty_entry = item.value.is_empty() && matches!(item.control, Control::Entry(..));
        let mut end = put(row, value.clone(), if is_empty_entry { "___" } else { &item.value }, style);
        if is_chosen && matches!(item.control, Control::Choice { .. }) {
            put(row, value.start - 2..value.start, "◂", style);
            end = put(row, end..text.end, " ▸", style);
        }
        if let Some(sample) = item.sample {
            put(row, (end + 1).max(value.start + 20)..text.end, " Sample text ", sample);
        }
        None
    }
}

fn draw_border(frame: &Frame, glass: &mut [Row]) {
    let rule = frame.item_rows().end;
    for at in frame.rows.clone() {
        let [left, middle, right] = match at {
            _ if at == frame.rows.start => ['┌', '─', '┐'],
            _ if at + 1 == frame.rows.end => ['└', '─', '┘'],
            _ if at == rule => ['├', '─', '┤'],
            _ => ['│', ' ', '│'],
        };
        let row = &mut glass[at];
        row.make_single();
        row.cells[frame.cols.clone()].fill(Cell::new(middle, Style::PLAIN));
        row.cells[frame.cols.start].ch = left;
        row.cells[frame.cols.end - INSET + 1].ch = right;
    }
}

/// Writes within `cols`, and marks text that was cut. Returns the column after it.
fn put(row: &mut Row, cols: Range<usize>, text: &str, style: Style) -> usize {
    let mut shown: Vec<char> =
        text.chars().map(|ch| if ch.is_control() { '?' } else { ch }).take(cols.len() + 1).collect();
    if shown.len() > cols.len() {
        shown.truncate(cols.len());
        shown.last_mut().into_iter().for_each(|last| *last = '…');
    }
    row.put(cols.start, &shown.into_iter().collect::<String>(), style)
}

fn two_lines(text: &str, width: usize) -> [&str; 2] {
    let Some((limit, _)) = text.char_indices().nth(width) else { return [text, ""] };
    let (first, second) = text.split_at(text[..limit].rfind(' ').unwrap_or(limit));
    [first, second.trim_start()]
}
