//! Runs a real ncurses program on an `exec:` link, and compares the screen with what curses believes is there.

use guise_protocol::{Attr, Snapshot};
use serde::Deserialize;

use crate::harness::{Daemon, eventually, open_folder};

const ROUNDS: usize = 12;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Edits {
    /// Text, erasing, inserting, deleting and scrolling.
    Text,
    /// The same, in reverse and underline too, as far as terminfo has them. Not where attributes take a cell.
    WithAttributes,
}

/// What `curses_edits.py` writes after each round.
#[derive(Debug, Deserialize, PartialEq)]
struct Belief {
    lines: Vec<String>,
    /// A character a cell: `r` reverse, `u` underlined, else a space. Blank cells count as plain.
    marks: Vec<String>,
    cursor: (usize, usize),
}

/// `args` are more arguments for guised, such as settings.
#[track_caller]
pub(crate) fn compare(personality: &str, args: &[&str], edits: Edits, seed: u32) {
    let folder = open_folder();
    std::fs::write(folder.path().join("edits.py"), include_str!("curses_edits.py")).unwrap();
    let link = format!(
        "exec:/usr/bin/python3 {{dir}}/edits.py {{dir}} {seed} {ROUNDS} {}",
        u8::from(edits == Edits::WithAttributes)
    );
    let daemon = Daemon::start_in(
        folder,
        &[&["--personality", personality, "--on-disconnect", "stay", "--link", &link], args].concat(),
    );
    for round in 0..ROUNDS {
        let file = eventually(
            || (std::fs::read(daemon.path(&format!("{round}.json"))).ok(), daemon.screen().lines),
            |(file, _)| file.is_some(),
        );
        let belief: Belief = serde_json::from_slice(&file.0.unwrap()).unwrap();
        eventually(|| differences(&seen(&daemon.screen()), &belief), Vec::is_empty);
        daemon.type_text(" ");
    }
}

fn seen(screen: &Snapshot) -> Belief {
    let marks = |(row, line): (usize, &String)| {
        let mark = |(col, ch): (usize, char)| {
            let span = screen
                .spans
                .iter()
                .find(|span| span.row == row && (span.col..span.col + span.len).contains(&col));
            let has = |attr| ch != ' ' && span.is_some_and(|span| span.attrs.contains(&attr));
            [(Attr::Reverse, 'r'), (Attr::Underline, 'u')]
                .into_iter()
                .find(|&(attr, _)| has(attr))
                .map_or(' ', |(_, mark)| mark)
        };
        (1..).zip(line.chars()).map(mark).collect::<String>().trim_end().to_owned()
    };
    Belief {
        lines: screen.lines.clone(),
        marks: (1..).zip(&screen.lines).map(marks).collect(),
        cursor: (screen.cursor.row, screen.cursor.col),
    }
}

fn differences(seen: &Belief, belief: &Belief) -> Vec<String> {
    let rows = |what, seen: &[String], believed: &[String]| -> Vec<String> {
        let differing = (1..).zip(seen.iter().zip(believed)).filter(|(_, (seen, believed))| seen != believed);
        differing
            .map(|(row, (seen, believed))| format!("{what} of row {row}: |{seen}| for |{believed}|"))
            .collect()
    };
    let shape = (seen.cursor, seen.lines.len()) != (belief.cursor, belief.lines.len());
    let shape = shape.then(|| {
        format!(
            "cursor {:?} and {} rows, for {:?} and {}",
            seen.cursor,
            seen.lines.len(),
            belief.cursor,
            belief.lines.len()
        )
    });
    [
        rows("text", &seen.lines, &belief.lines),
        rows("marks", &seen.marks, &belief.marks),
        shape.into_iter().collect(),
    ]
    .concat()
}

#[test]
fn the_default_terminal_shows_what_curses_believes() {
    compare("vt320", &[], Edits::WithAttributes, 1);
}
