//! Everyday programs under each personality's TERM, with the defaults of a Unix link.

use std::fs;

use guise_protocol::{Attr, Snapshot};

use crate::curses::{self, Edits};
use crate::harness::{Daemon, eventually, open_folder};

const FILE_LINES: usize = 100;

macro_rules! for_each_personality {
    ($($module:ident = $name:literal),+) => {$(
        mod $module {
            #[test]
            fn curses() {
                super::curses($name);
            }

            #[test]
            fn dialog() {
                super::dialog($name);
            }

            #[test]
            fn less() {
                super::less($name);
            }

            #[test]
            fn vim() {
                super::vim($name);
            }
        }
    )+};
}

for_each_personality!(
    vt320 = "vt320",
    vt220 = "vt220",
    vt102 = "vt102",
    vt100 = "vt100",
    vt52 = "vt52",
    sco_ansi = "sco-ansi",
    bbs_ansi = "bbs-ansi"
);

/// Lines of differing lengths, with a tab.
fn file_line(number: usize) -> String {
    format!("{number:03}\t{}end", "ab ".repeat(number * 7 % 20))
}

/// Runs a shell command in a folder that holds the file `text`.
fn start(personality: &str, command: &str) -> Daemon {
    let folder = open_folder();
    let text: String = (1..=FILE_LINES).map(|number| file_line(number) + "\n").collect();
    fs::write(folder.path().join("text"), text).unwrap();
    let link = format!("exec:/bin/sh -c 'cd {{dir}}; HOME={{dir}} exec {command}'");
    Daemon::start_in(folder, &["--personality", personality, "--on-disconnect", "stay", "--link", &link])
}

/// Waits until every row but the last shows `lines`, from the first.
#[track_caller]
fn await_page(daemon: &Daemon, lines: impl Iterator<Item = String>) -> Snapshot {
    let page: Vec<_> = lines.take(daemon.screen().rows - 1).map(|line| line.replace('\t', "     ")).collect();
    daemon.await_screen(|screen| screen.lines.starts_with(&page))
}

fn file_from(first: usize) -> impl Iterator<Item = String> {
    (first..=FILE_LINES).map(file_line)
}

#[track_caller]
fn await_file(daemon: &Daemon, name: &str, contents: &str) {
    eventually(|| fs::read_to_string(daemon.path(name)).unwrap_or_default(), |seen| seen == contents);
}

fn curses(personality: &str) {
    // The `ncv` of terminfo's `ansi` makes curses leave out underlines that it believes are there.
    let edits = if personality == "bbs-ansi" { Edits::Text } else { Edits::WithAttributes };
    curses::compare(personality, &[], edits, 2);
}

fn dialog(personality: &str) {
    let daemon = start(
        personality,
        "dialog --no-shadow --no-cancel --begin 2 4 --menu Parts 9 24 2 a Bolts b Nuts 2>choice",
    );
    let boxed = [
        "┌──────────────────────┐",
        "│ Parts                │",
        "│ ┌──────────────────┐ │",
        "│ │     a  Bolts     │ │",
        "│ │     b  Nuts      │ │",
        "│ └──────────────────┘ │",
        "├──────────────────────┤",
        "│       <  OK  >       │",
        "└──────────────────────┘",
    ];
    let expected = boxed.map(|line| format!("    {line}"));
    daemon.await_screen(|screen| screen.lines[2..].starts_with(&expected));
    daemon.keys("down return");
    await_file(&daemon, "choice", "b");
}

fn less(personality: &str) {
    let daemon = start(personality, "less text");
    let page = await_page(&daemon, file_from(1)).rows - 1;
    daemon.keys("space");
    await_page(&daemon, file_from(1 + page));
    daemon.keys("up");
    await_page(&daemon, file_from(page));
    daemon.type_text("/05x\x080\r");
    let screen = await_page(&daemon, file_from(50));
    let is_match_marked = screen
        .spans
        .iter()
        .any(|span| (span.row, span.col, span.len) == (1, 1, 3) && span.attrs.contains(&Attr::Reverse));
    assert_eq!(is_match_marked, personality != "vt52", "{:?}", screen.spans);
}

fn vim(personality: &str) {
    // Vim's built-in descriptions of these two are not those of the real terminals.
    let options = match personality {
        "vt320" => "t_ks=",
        "vt52" => "t_al= t_dl=",
        _ => "",
    };
    let daemon =
        start(personality, &format!(r#"vim -u NONE -i NONE -N -n --cmd "set backspace=2 {options}" text"#));
    await_page(&daemon, file_from(1));
    daemon.keys("down down d d O n e x backspace w escape");
    let edited = || file_from(1).take(2).chain(["new".to_owned()]).chain(file_from(4));
    daemon
        .await_screen(|screen| (screen.cursor.row, screen.cursor.col) == (3, 3) && screen.lines[2] == "new");
    await_page(&daemon, edited());
    daemon.keys("5 ctrl+e");
    await_page(&daemon, edited().skip(5));
    daemon.keys("4 ctrl+y");
    await_page(&daemon, edited().skip(1));
    daemon.type_text(":wq saved\r");
    await_file(&daemon, "saved", &edited().map(|line| line + "\n").collect::<String>());
}
