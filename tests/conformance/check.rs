//! The checks of a case, each against the snapshot taken at its place.

use std::fmt::Debug;
use std::mem::take;
use std::path::Path;

use guise_protocol::{Snapshot, Span};
use serde::{Deserialize, Serialize};

use crate::case::Step;

#[derive(Deserialize)]
pub(crate) struct Report {
    #[serde(flatten)]
    screen: Snapshot,
    sent: String,
    printed: String,
    bells: usize,
    messages: Vec<String>,
}

/// Keeps the output that no check has yet looked at.
pub(crate) struct Checker<'a> {
    files: &'a Path,
    sent: String,
    printed: String,
    bells: usize,
    messages: Vec<String>,
}

impl<'a> Checker<'a> {
    pub(crate) fn new(files: &'a Path) -> Self {
        Self { files, sent: String::new(), printed: String::new(), bells: 0, messages: Vec::new() }
    }

    /// The error is what was found instead.
    pub(crate) fn check(&mut self, step: &Step, report: Report) -> Result<(), String> {
        self.sent += &report.sent;
        self.printed += &report.printed;
        self.bells += report.bells;
        self.messages.extend(report.messages);
        let (screen, want) = (report.screen, step.data.as_str());
        let numbers: Vec<usize> = step.args.iter().filter_map(|arg| arg.parse().ok()).collect();
        let rows: Vec<String> = screen.lines.iter().map(|line| format!("{line:0$}", screen.cols)).collect();
        let found_in = |rows: &[String]| rows.iter().any(|row| row.contains(want));
        match (step.verb.as_str(), &numbers[..]) {
            ("forget", _) => {
                *self = Self::new(self.files);
                Ok(())
            }
            ("size", &[rows, cols]) => equal((screen.rows, screen.cols), (rows, cols)),
            ("cursor", &[row, col]) => equal((screen.cursor.row, screen.cursor.col), (row, col)),
            ("cursor", []) => equal(if screen.cursor.visible { "visible" } else { "hidden" }, &step.args[0]),
            ("line", &[row]) => equal(rows[row - 1].trim_end_matches(' '), want.trim_end_matches(' ')),
            ("text", &[row, col]) => equal(
                rows[row - 1].chars().skip(col - 1).take(want.chars().count()).collect::<String>().as_str(),
                want,
            ),
            ("shows", []) => holds(found_in(&rows), &screen.lines),
            ("no-shows", []) => holds(!found_in(&rows), &screen.lines),
            ("status", []) => holds(found_in(&screen.status), &screen.status),
            ("no-status", []) => holds(!found_in(&screen.status), &screen.status),
            ("attr", &[row, col, len]) => (col..col + len).try_for_each(|col| {
                let attrs: Vec<_> =
                    span_at(&screen, row, col).iter().flat_map(|span| &span.attrs).map(word).collect();
                let has = |name: &str| attrs.iter().any(|attr| attr == name);
                let fits = |wanted: &str| match wanted.strip_prefix('-') {
                    _ if wanted == "none" => attrs.iter().all(|attr| attr == "protected"),
                    Some(absent) => !has(absent),
                    None => has(wanted),
                };
                holds(step.args[3].split(',').all(fits), (col, &attrs))
            }),
            ("color", &[row, col]) => {
                let colors = span_at(&screen, row, col).map_or([None; 2], |span| [span.fg, span.bg]);
                equal(&colors.map(|color| color.map_or("default".to_owned(), word))[..], &step.args[2..])
            }
            ("keyboard", []) => {
                equal(if screen.keyboard_locked { "locked" } else { "unlocked" }, &step.args[0])
            }
            ("sent", []) => equal(take(&mut self.sent).as_str(), want),
            ("printed", []) => equal(take(&mut self.printed).as_str(), want),
            ("sent-has", []) => holds(self.sent.contains(want), &self.sent),
            ("printed-has", []) => holds(self.printed.contains(want), &self.printed),
            ("message", []) => holds(found_in(&self.messages), &self.messages),
            ("bells", &[count]) => equal(take(&mut self.bells), count),
            ("bells", []) => holds(take(&mut self.bells) > 0, 0),
            (verb @ ("saved" | "saved-has"), _) => {
                let bytes =
                    std::fs::read(self.files.join(&step.args[0])).map_err(|error| error.to_string())?;
                let got: String = bytes.into_iter().map(char::from).collect();
                holds(if verb == "saved" { got == want } else { got.contains(want) }, got)
            }
            _ => Err("arguments that this check does not take".to_owned()),
        }
    }
}

fn span_at(screen: &Snapshot, row: usize, col: usize) -> Option<&Span> {
    screen.spans.iter().find(|span| span.row == row && (span.col..span.col + span.len).contains(&col))
}

/// How a value is spelled in JSON.
fn word(value: impl Serialize) -> String {
    serde_json::to_value(value).unwrap().as_str().unwrap().to_owned()
}

fn equal<T: PartialEq + Debug>(got: T, want: T) -> Result<(), String> {
    holds(got == want, got)
}

fn holds(condition: bool, got: impl Debug) -> Result<(), String> {
    if condition { Ok(()) } else { Err(format!("{got:?}")) }
}
