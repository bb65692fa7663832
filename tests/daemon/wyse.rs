//! The Wyse personalities through the daemon.

use crate::curses::{Edits, compare};
use crate::harness::{Daemon, eventually};
use crate::peer::Peer;

fn on_a_serial_line(args: &[&str]) -> (Daemon, Peer) {
    let (host, path) = Peer::serial();
    let daemon =
        Daemon::start(&[args, &["--link", &format!("serial:{path}?baud=9600&flow=xonxoff")]].concat());
    daemon.await_link("connected");
    (daemon, host)
}

#[test]
fn wy100_shows_what_curses_believes() {
    compare("wy100", &[], Edits::Text, 1);
}

#[test]
fn adds_regent_shows_what_curses_believes() {
    (1..=3).for_each(|seed| compare("adds-regent", &[], Edits::Text, seed));
}

#[test]
fn an_operator_fills_in_a_validated_form() {
    let (daemon, mut host) = on_a_serial_line(&["--personality", "wy100", "--set", "pages=2"]);
    host.send("\x1b<");
    host.expect("\x06");
    let classes = "\x1b}\x1b=!%BBBB\x1b]";
    let form = "\x1b,\x1b)Part\x1b(\x1bG8      \x1bG0\x1b=! \x1b)Qty \x1b(\x1bG8    \x1bG0";
    host.send(format!("\x1bB\x1b#{classes}{form}\x1b&\x1b:\x1bz@SAVE\r\x7f\x1b\"\x1bFNew order\r"));
    daemon.await_text("New order");

    daemon.type_text("B-17\t2x5");
    assert_eq!(daemon.screen().lines[..2], ["Part B-17", "Qty  25"]);
    daemon.keys("send-page shift+send-line f1 f2");
    host.expect("\x1cB-17\x1c\x1f\x1c25\r");
    host.expect("\x1b)Qty  \x1b(25\r");
    host.expect("SAVE\r\x01A\r");
}

#[test]
fn xoff_holds_a_block_until_xon_and_reset_throws_it_away() {
    let (daemon, mut host) = on_a_serial_line(&["--personality", "wy100", "--set", "comm-mode=block"]);
    host.send("\x1b*\x13first");
    daemon.await_text("first");
    daemon.keys("send-line reset new-line x send-line");
    host.send("\x11\x05");
    host.expect("x\r\x06");
}

#[test]
fn a_regent_takes_xoff_as_a_column_and_prints_transparently() {
    let (daemon, mut host) =
        on_a_serial_line(&["--personality", "adds-regent", "--printer", "file:{dir}/paper"]);
    host.send(b"\x10\x13\x12\x1bEpaid \xA3\x13\r\n\x14\x1b?");
    host.expect(" -\r");
    eventually(
        || std::fs::read(daemon.path("paper")).unwrap_or_default(),
        |paper| paper == b"\x1bEpaid \xA3\x13\r\n",
    );
}
