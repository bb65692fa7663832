//! Screens as text that a person can review.
//!
//! A screen is a line of facts, then its rows that are not blank, by number; `s` is the status row. After the
//! number, `|` is a single row, `w` double width, and `t` and `b` the halves of double height. Under a row
//! with attributes comes a map: a hex digit a cell (1 bold, 2 underline, 4 blink, 8 reverse), or `p` for
//! plain but protected. A screen that has been seen before is only named, and one that differs little from
//! the last gives only the rows that changed.

use guise_protocol::{Attr, Snapshot, Span};

const MAX_CHANGED_ROWS: usize = 4;
const MAP_BITS: [Attr; 4] = [Attr::Bold, Attr::Underline, Attr::Blink, Attr::Reverse];
const SIZE_MARKS: [(Attr, char); 3] =
    [(Attr::DoubleWidth, 'w'), (Attr::DoubleTop, 't'), (Attr::DoubleBottom, 'b')];

/// Describes `screen`, which comes after `earlier`.
pub(super) fn describe(screen: &Snapshot, earlier: &[Snapshot]) -> String {
    if let Some(index) = earlier.iter().position(|seen| seen == screen) {
        return format!("as screen {index}\n");
    }
    let Snapshot { cols, cursor, .. } = screen;
    let hidden = if cursor.visible { "" } else { " hidden" };
    let reverse = if screen.reverse_screen { ", reverse" } else { "" };
    let facts = format!(
        "screen {}: {cols} columns{reverse}, cursor {},{}{hidden}",
        earlier.len(),
        cursor.row,
        cursor.col
    );

    let now = rows(screen);
    let changed = earlier.last().map(|last| {
        now.iter()
            .zip(rows(last))
            .filter(|(now, before)| *now != before)
            .map(|(now, _)| now.as_str())
            .collect::<Vec<_>>()
    });
    match changed {
        Some(changed) if changed.len() <= MAX_CHANGED_ROWS => {
            format!("{facts}, changed rows\n{}", changed.concat())
        }
        _ => {
            let is_blank = |row: &&str| row.len() == "nn|\n".len() && row.ends_with("|\n");
            format!(
                "{facts}\n{}",
                now.iter().map(String::as_str).filter(|row| !is_blank(row)).collect::<String>()
            )
        }
    }
}

fn rows(screen: &Snapshot) -> Vec<String> {
    let data =
        (1..).zip(&screen.lines).map(|(number, text)| row(&number.to_string(), text, &screen.spans, number));
    let status = screen.status.join("  ");
    data.chain([row("s", &status, &screen.status_spans, 1)]).collect()
}

fn row(label: &str, text: &str, spans: &[Span], number: usize) -> String {
    let (mut size, mut map) = ('|', String::new());
    for span in spans.iter().filter(|span| span.row == number) {
        let has = |attr| span.attrs.contains(&attr);
        size = SIZE_MARKS.into_iter().find(|&(attr, _)| has(attr)).map_or(size, |(_, mark)| mark);
        let mark = match MAP_BITS.into_iter().rfold(0, |bits, attr| bits << 1 | u32::from(has(attr))) {
            0 if has(Attr::Protected) => 'p',
            0 => ' ',
            bits => char::from_digit(bits, 16).unwrap(),
        };
        map = format!("{map:0$}", span.col - 1);
        map.extend(std::iter::repeat_n(mark, span.len));
    }
    match map.trim_end() {
        "" => format!("{label:>2}{size}{text}\n"),
        map => format!("{label:>2}{size}{text}\n  :{map}\n"),
    }
}
