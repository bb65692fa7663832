//! A screen as the text snapshot of `guised play` and the socket.

use guise_protocol::{Attr, ColorName, CursorPlace, Snapshot, Span};
use guise_screen::{Attrs, Color, LineSize, Row, Screen};

/// The size in pixels of a screenshot where there is no monitor.
pub(crate) const HEADLESS_SIZE: (usize, usize) = (1280, 800);

const ATTRS: [(Attrs, Attr); 8] = [
    (Attrs::BOLD, Attr::Bold),
    (Attrs::DIM, Attr::Dim),
    (Attrs::UNDERLINE, Attr::Underline),
    (Attrs::BLINK, Attr::Blink),
    (Attrs::REVERSE, Attr::Reverse),
    (Attrs::HIDDEN, Attr::Hidden),
    (Attrs::STRIKE, Attr::Strike),
    (Attrs::PROTECTED, Attr::Protected),
];

pub(crate) fn of(screen: &Screen) -> Snapshot {
    let (shape, cursor) = (screen.shape(), screen.cursor);
    let notices = Some(screen.notices.join("  ")).filter(|text| !text.is_empty());
    Snapshot {
        rows: shape.rows,
        cols: shape.cols,
        lines: screen.data().iter().map(Row::text).collect(),
        cursor: CursorPlace { row: cursor.row + 1, col: cursor.col + 1, visible: cursor.visible },
        spans: spans(screen.data().iter()),
        status: screen.status().map(Row::text).chain(notices).collect(),
        status_above: shape.above,
        status_spans: spans(screen.status()),
        reverse_screen: screen.look.reversed,
        keyboard_locked: screen.keyboard_locked,
    }
}

fn spans<'a>(rows: impl Iterator<Item = &'a Row>) -> Vec<Span> {
    let mut spans: Vec<Span> = Vec::new();
    for (row, content) in (1..).zip(rows) {
        let size = match content.size {
            LineSize::Single => None,
            LineSize::DoubleWidth => Some(Attr::DoubleWidth),
            LineSize::DoubleTop => Some(Attr::DoubleTop),
            LineSize::DoubleBottom => Some(Attr::DoubleBottom),
        };
        let mut col = 1;
        for run in content.shown().chunk_by(|a, b| a.style == b.style) {
            let style = run[0].style;
            let attrs = ATTRS.iter().filter(|(flag, _)| style.attrs.contains(*flag)).map(|&(_, attr)| attr);
            let (attrs, fg, bg) = (attrs.chain(size).collect::<Vec<_>>(), name(style.fg), name(style.bg));
            match spans.last_mut() {
                // Styles that differ only in what a snapshot leaves out are one span.
                Some(last)
                    if (last.row, last.col + last.len, &last.attrs, last.fg, last.bg)
                        == (row, col, &attrs, fg, bg) =>
                {
                    last.len += run.len();
                }
                _ if attrs.is_empty() && fg.is_none() && bg.is_none() => {}
                _ => spans.push(Span { row, col, len: run.len(), attrs, fg, bg }),
            }
            col += run.len();
        }
    }
    spans
}

/// Bright colours go by their plain names.
fn name(color: Color) -> Option<ColorName> {
    use ColorName::{Black, Blue, Cyan, Green, Magenta, Red, White, Yellow};
    color.ansi_number().map(|number| [Black, Red, Green, Yellow, Blue, Magenta, Cyan, White][number % 8])
}
