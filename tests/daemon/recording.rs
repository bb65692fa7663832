//! Logs, captures and replays, through guisectl.

use std::fs;

use serde_json::json;

use crate::harness::{Daemon, Process, eventually, open_folder};
use crate::peer::{Peer, listen};

fn start(personality: &str, options: &str) -> (Daemon, Peer) {
    let ((listener, address), folder) = (listen(), open_folder());
    fs::create_dir(folder.path().join("files")).unwrap();
    let link = format!("tcp://{address}{options}");
    let daemon =
        Daemon::start_in(folder, &["--personality", personality, "--link", &link, "--files", "{dir}/files"]);
    let peer = Peer::accept(&listener);
    daemon.await_link("connected");
    (daemon, peer)
}

/// Records what `play_host` does, up to the word END, and replays it on a terminal that has been reset.
fn assert_replays_the_same(daemon: &Daemon, play_host: impl FnOnce()) {
    daemon.ctl(&["log", "session"]);
    play_host();
    let live = daemon.await_text("END");
    assert!(
        live.status.last().unwrap().contains("LOG")
            && live.lines.iter().filter(|line| !line.is_empty()).count() > 1
    );
    assert!(daemon.ctl(&["log", "--stop"]).contains("log: off"));
    daemon.ctl(&["reset"]);
    assert_ne!(daemon.screen().lines, live.lines);
    daemon.ctl(&["replay", "SESSION"]);
    let replayed = daemon.screen();
    assert_eq!((replayed.lines, replayed.spans, replayed.cursor), (live.lines, live.spans, live.cursor));
}

#[test]
fn a_log_replays_to_the_same_screen_on_every_personality() {
    let (daemon, mut peer) = start("vt320", "");
    for model in guise_devices::models() {
        daemon.ctl(&["switch", model.name]);
        let placed: &[u8] = match model.name {
            "vt52" | "adds-regent" => b"\x1bY%(",
            "wy100" => b"\x1b=%(\x1bG4",
            "bte" => b"\x11\x03\x1b\"(%\x0e",
            "mtp" => b"\r\n\t",
            _ => b"\x1b[6;9H\x1b[7m",
        };
        let rows: String = (0..30).map(|number| format!("row {number}\r\n")).collect();
        let end: &[u8] = if model.messages { b"END\x03" } else { b"END" };
        assert_replays_the_same(&daemon, || peer.send([rows.as_bytes(), placed, end].concat()));
        fs::remove_file(daemon.path("files/session.log")).unwrap();
    }
}

#[test]
fn a_polled_line_is_logged_as_its_messages_and_scripts_hear_them() {
    let (daemon, mut peer) = start("bte", "?protocol=poll-select");
    daemon.ctl(&["settings", "address=AA"]);
    daemon.ctl(&["execute", "READ HOST GOT"]);
    assert_replays_the_same(&daemon, || {
        let block = b"AA\x02first\rEND\x03";
        peer.send([b"\x04AAs\x01", &block[..], &[block.iter().fold(0, |check, byte| check ^ byte)]].concat());
    });
    assert_eq!(fs::read(daemon.path("files/session.log")).unwrap(), b"\x01\x02first\rEND\x03");
    daemon.ctl(&["execute", "SEEN == GOT"]);
    assert_eq!(daemon.ctl(&["get", "SEEN"]), "first\n");
}

#[test]
fn a_path_is_the_callers_own_file() {
    let (daemon, mut peer) = start("vt320", "");
    let own = open_folder();
    let path = own.path().join("own.log");
    let is_logging = |wanted| {
        eventually(
            || daemon.request(json!({ "op": "recording", "action": "status" })),
            |now| now["log"].is_string() == wanted,
        )
    };
    let mut follower = Process::start(&mut daemon.ctl_command(&["log", path.to_str().unwrap()]));
    is_logging(true);
    let bytes = ["filler\r\n".repeat(20_000), "\x1b[cEND".to_owned()].concat();
    peer.send(&bytes);
    peer.expect("\x1b[?");
    let live = daemon.await_text("END");
    daemon.ctl(&["log", "--stop"]);
    assert!(follower.await_exit().success());
    assert_eq!(fs::read_to_string(&path).unwrap(), bytes);

    let sent = daemon.status()["link"]["sent"].take();
    daemon.ctl(&["reset"]);
    daemon.ctl(&["replay", path.to_str().unwrap()]);
    assert_eq!((daemon.screen().lines, daemon.status()["link"]["sent"].take()), (live.lines, sent));

    // The daemon itself takes no path out of its folder, and a follower that dies ends its log.
    let escape = json!({ "op": "recording", "action": "log", "file": "../outside" });
    assert!(daemon.try_request(escape).unwrap_err().contains("INVFSPEC"));
    let follower = Process::start(&mut daemon.ctl_command(&["log", "--append", path.to_str().unwrap()]));
    is_logging(true);
    drop(follower);
    is_logging(false);
}

#[test]
fn a_capture_has_text_and_an_old_file_is_safe() {
    let (daemon, mut peer) = start("wy100", "");
    fs::write(daemon.path("files/talk.txt"), "old\n").unwrap();
    assert!(
        String::from_utf8_lossy(&daemon.try_ctl(&["log", "--text", "talk"]).stderr).contains("LOGFEXIST")
    );
    daemon.ctl(&["log", "--text", "--append", "talk"]);
    peer.send("abx\x08c  \r\nEND");
    daemon.await_text("END");
    daemon.ctl(&["log", "--text", "--stop"]);
    assert_eq!(fs::read_to_string(daemon.path("files/talk.txt")).unwrap(), "old\nabc\nEND\n");
}
