//! Draws snapshots with ANSI sequences, a changed row at a time.

use std::fmt::Write as _;
use std::io::{self, Write as _};

use guise_protocol::{Attr, Snapshot, Span};
use unicode_width::UnicodeWidthChar;

use crate::show::{columns, harmless};

const PLAIN: &str = "\x1b[0m";
const DOUBLE_SIZES: [Attr; 3] = [Attr::DoubleWidth, Attr::DoubleTop, Attr::DoubleBottom];

#[derive(Default)]
pub(super) struct Painter {
    /// What each row of the caller's terminal holds.
    painted: Vec<String>,
    /// The first row of the glass that is shown, where the terminal is too short for all.
    top: usize,
}

impl Painter {
    /// The hint goes below the screen. Where there is no room it covers the last row, but only if `insists`.
    pub(super) fn paint(&mut self, snapshot: &Snapshot, hint: String, insists: bool) -> io::Result<()> {
        let size = crossterm::terminal::size().ok().filter(|&(cols, rows)| cols > 0 && rows > 0);
        let (width, height) =
            size.map_or((snapshot.cols, snapshot.rows), |(cols, rows)| (cols.into(), rows.into()));
        let render = |lines: &[String], spans: &[Span]| -> Vec<String> {
            let of_row = |row| spans.iter().filter(|span| span.row == row).collect::<Vec<_>>();
            (1..).zip(lines).map(|(row, line)| render_row(line, &of_row(row), snapshot, width)).collect()
        };
        let mut rows = render(&snapshot.status, &snapshot.status_spans);
        let above = snapshot.status_above.min(rows.len());
        rows.splice(above..above, render(&snapshot.lines, &snapshot.spans));

        let cursor_row = (above + snapshot.cursor.row).saturating_sub(1);
        self.top = self
            .top
            .min(rows.len().saturating_sub(height))
            .min(cursor_row)
            .max((cursor_row + 1).saturating_sub(height));
        let mut rows: Vec<_> =
            rows.into_iter().skip(self.top).take(if insists { height - 1 } else { height }).collect();
        if rows.len() < height {
            rows.push(format!("\x1b[{}m{:.width$}{PLAIN}", if insists { 7 } else { 2 }, harmless(&hint)));
        }
        rows.resize(height, String::new());

        let mut out = String::from("\x1b[?25l");
        for (index, row) in
            rows.iter().enumerate().filter(|&(index, row)| self.painted.get(index) != Some(row))
        {
            _ = write!(out, "\x1b[{};1H\x1b[K{row}", index + 1);
        }
        let is_double = snapshot.spans.iter().any(|span| span.row == snapshot.cursor.row && is_double(span));
        let col = if is_double { (snapshot.cursor.col * 2).saturating_sub(1) } else { snapshot.cursor.col };
        _ = write!(
            out,
            "\x1b[{};{col}H{}",
            cursor_row - self.top + 1,
            if snapshot.cursor.visible { "\x1b[?25h" } else { "" }
        );
        self.painted = rows;
        let mut stdout = io::stdout().lock();
        stdout.write_all(out.as_bytes())?;
        stdout.flush()
    }
}

fn is_double(span: &Span) -> bool {
    span.attrs.iter().any(|attr| DOUBLE_SIZES.contains(attr))
}

/// Few terminals can double a row, so its characters are spaced out, and a tall row's lower half is left blank.
fn render_row(line: &str, spans: &[&Span], snapshot: &Snapshot, width: usize) -> String {
    let styled_to = spans.iter().map(|span| (span.col + span.len).saturating_sub(1)).max().unwrap_or(0);
    let padded = format!(
        "{:1$}",
        harmless(line),
        if snapshot.reverse_screen { snapshot.cols } else { styled_to }.min(width)
    );
    let (mut out, mut current, mut used) = (String::new(), PLAIN.to_owned(), 0);
    for (col, ch) in columns(&padded) {
        let span = spans.iter().find(|span| (span.col..span.col + span.len).contains(&(col + 1))).copied();
        let is_unseen =
            |span: &Span| span.attrs.iter().any(|attr| matches!(attr, Attr::Hidden | Attr::DoubleBottom));
        let ch = if span.is_some_and(is_unseen) || ch.width() == Some(0) { ' ' } else { ch };
        let spacing = if span.is_some_and(is_double) { " " } else { "" };
        used += ch.width().unwrap_or(1) + spacing.len();
        if used > width {
            break;
        }
        let wanted = rendition(span, snapshot.reverse_screen);
        if wanted != current {
            out.push_str(&wanted);
            current = wanted;
        }
        out.push(ch);
        out.push_str(spacing);
    }
    out + PLAIN
}

fn rendition(span: Option<&Span>, reverse_screen: bool) -> String {
    const CODES: [(Attr, u8); 5] =
        [(Attr::Bold, 1), (Attr::Dim, 2), (Attr::Underline, 4), (Attr::Blink, 5), (Attr::Strike, 9)];
    const REVERSE: u8 = 7;
    const FOREGROUND: u8 = 30;
    const BACKGROUND: u8 = 40;
    let has = |attr| span.is_some_and(|span| span.attrs.contains(&attr));
    let colors = span.map(|span| {
        [span.fg.map(|color| FOREGROUND + color as u8), span.bg.map(|color| BACKGROUND + color as u8)]
    });
    let codes = CODES.into_iter().filter(|&(attr, _)| has(attr)).map(|(_, code)| code);
    let codes = codes
        .chain((has(Attr::Reverse) != reverse_screen).then_some(REVERSE))
        .chain(colors.into_iter().flatten().flatten());
    format!("\x1b[0{}m", codes.map(|code| format!(";{code}")).collect::<String>())
}
