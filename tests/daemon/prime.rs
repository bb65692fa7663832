//! The Prime PT200 through the daemon.

use guise_protocol::Attr;

use crate::curses::{self, Edits};
use crate::harness::{Daemon, open_folder};
use crate::peer::{Peer, listen};

/// Each display size with the rows on its screen. Together they cover `pt200` and `pt200w`.
const SIZES: [(&str, usize); 2] = [("display-size=80x24", 24), ("display-size=132x27", 27)];

/// Runs `program` beside a file `text`, whose lines are `line 1` to `line 200`.
fn run(size: &str, program: &str) -> Daemon {
    let folder = open_folder();
    let text: String = (1..=200).map(|number| format!("line {number}\n")).collect();
    std::fs::write(folder.path().join("text"), text).unwrap();
    let link = format!("exec:{program}");
    Daemon::start_in(
        folder,
        &["--personality", "pt200", "--set", size, "--on-disconnect", "stay", "--link", &link],
    )
}

/// Waits until the rows above the last are the file's lines from `first` on.
#[track_caller]
fn await_page(daemon: &Daemon, first: usize, rows: usize) {
    let page: Vec<_> = (first..first + rows - 1).map(|number| format!("line {number}")).collect();
    daemon.await_screen(|screen| screen.lines.starts_with(&page));
}

/// The status line's last field is empty: the terminal has refused nothing.
#[track_caller]
fn assert_no_error(daemon: &Daemon) {
    let status = &daemon.screen().status[0];
    assert!(status.ends_with('│'), "{status}");
}

#[test]
fn curses_is_right_under_both_terminfo_entries() {
    for (seed, (size, _)) in (1..).zip(SIZES) {
        curses::compare("pt200", &["--set", size], Edits::WithAttributes, seed);
    }
}

#[test]
fn a_program_is_told_the_terminal_and_gets_the_cursor_keys() {
    let daemon = run(SIZES[1].0, "sh -c 'echo $TERM $(stty size); exec cat'");
    daemon.await_text("pt200w 27 132");
    daemon.keys("up");
    daemon.await_text("^[[A");
}

#[test]
fn less_pages_on_and_scrolls_back() {
    for (size, rows) in SIZES {
        let daemon = run(size, "less {dir}/text");
        await_page(&daemon, 1, rows);
        daemon.type_text(" ");
        await_page(&daemon, rows, rows);
        daemon.keys("up up up");
        await_page(&daemon, rows - 3, rows);
        assert_no_error(&daemon);
    }
}

#[test]
fn vim_scrolls_and_edits() {
    for (size, rows) in SIZES {
        let daemon = run(size, "vim -u NONE -i NONE -N -n {dir}/text");
        await_page(&daemon, 1, rows);
        daemon.keys("ctrl+e ctrl+e ctrl+e ctrl+y");
        await_page(&daemon, 3, rows);
        daemon.type_text("H");
        daemon.keys("down right right");
        daemon.type_text("xjddOnew\x1b");
        let wanted = ["line 3", "lie 4", "new", "line 6"].map(String::from);
        daemon.await_screen(|screen| {
            screen.lines.starts_with(&wanted) && (screen.cursor.row, screen.cursor.col) == (3, 3)
        });
        assert_no_error(&daemon);
    }
}

#[test]
fn dialog_draws_a_menu_and_follows_the_arrows() {
    for (size, _) in SIZES {
        let daemon = run(
            size,
            "sh -c 'echo chose $(dialog --stdout --menu Fruit 10 30 2 a Apple b Banana); exec cat'",
        );
        let screen = daemon.await_screen(|screen| screen.lines.iter().any(|line| line.contains("Cancel")));
        let frame = format!("+{}+", "-".repeat(28));
        assert!(screen.lines.iter().any(|line| line.trim() == frame), "{:#?}", screen.lines);
        daemon.keys("down return");
        daemon.await_text("chose b");
        assert_no_error(&daemon);
    }
}

/// As PRIMOS keeps its characters.
fn with_high_bit(text: &str) -> Vec<u8> {
    text.bytes().map(|byte| byte | 0x80).collect()
}

#[test]
fn a_block_mode_form_is_filled_checked_and_sent() {
    let (listener, address) = listen();
    let daemon = Daemon::start(&["--personality", "pt200", "--link", &format!("tcp://{address}")]);
    let mut host = Peer::accept(&listener);
    host.send(with_high_bit(concat!(
        "\x1b[>2h\x1b?",
        "\x1b[3;1HPart \x1b[3;4;>2o\x1b[4C\x1b[>0o",
        "\x1b[4;1HQty  \x1b[3;5;>1o\x1b[4C\x1b[>0o",
        "\x1b[5;1HNote \x1b[2o\x1b[9C\x1b[>0o",
        "\x1b[>3h\x1b$B\t\x1b[6n",
    )));
    host.expect("\x1b[3;6R");

    daemon.type_text("AX41");
    daemon.keys("enter");
    daemon.await_text("MUST ENTER");
    daemon.type_text("2x");
    assert!(daemon.await_text("INVALID CHAR").keyboard_locked);
    daemon.keys("clear 5 enter");
    // Nothing went before this: not the typing, and not the Enter that failed the check.
    host.expect("\x1bS");
    host.send(with_high_bit("\x1b5"));
    host.expect("\x02AX41\t  25\t\x0b\x03");
    host.send(with_high_bit("\x1b[>17l\x1b5"));
    host.expect("\x02\x1b$0\x1b$3\x1b[3;6R\x0f\x1b[0mAX41\x1b[4;6R  25\x03");

    let screen = daemon.screen();
    assert_eq!(screen.lines[2..5], ["Part AX41", "Qty    25", "Note"]);
    let protected = screen.spans.iter().filter(|span| span.row == 3 && span.attrs == [Attr::Protected]);
    assert_eq!(protected.map(|span| (span.col, span.len)).collect::<Vec<_>>(), [(1, 5), (10, 71)]);
}

#[test]
fn a_reset_undoes_set_up_back_to_the_last_save() {
    let (listener, address) = listen();
    let daemon = Daemon::start(&["--personality", "pt200", "--link", &format!("tcp://{address}")]);
    let mut host = Peer::accept(&listener);
    // The first row of Set-Up is the model.
    for (keys, identity) in [("right", "\x1b[3c"), ("right ctrl+shift+set-up right", "\x1b[6c")] {
        daemon.keys(&format!("set-up {keys} escape"));
        host.send("\x1bc\x1b[c");
        host.expect(format!("\x10{identity}"));
    }
}

#[test]
fn xoff_holds_typing_but_not_break() {
    let (mut host, port) = Peer::serial();
    let link = format!("serial:{port}?baud=1200&flow=xonxoff");
    let daemon = Daemon::start(&["--personality", "pt200", "--link", &link]);
    daemon.await_link("connected");
    host.send("\x13held");
    daemon.await_text("held");
    daemon.keys("a break");
    host.expect("\x10");
    host.send("\x11\x1bP\x1b\\");
    host.expect("a\x1bP! ~L&~''P~ ~\"\"~4\x1b\\");
}
