//! Each limit just past its edge, and floods of every kind, with the engine's memory capped.

use std::fs;
use std::io::{BufRead, BufReader, Write};
use std::net::TcpListener;

use rustix::process::{Pid, Resource, Rlimit};
use serde_json::{Value, json};

use crate::harness::{Daemon, eventually, open_folder};
use crate::peer::{Peer, listen};

const KIB: usize = 1 << 10;
const MIB: usize = 1 << 20;
const ETX: &str = "\x03";
const XOFF: &str = "\x13";

/// From now on the engine dies if it grows by more than `mebibytes`.
pub(crate) fn cap_memory(daemon: &Daemon, mebibytes: u64) {
    let pid = daemon.request(json!({ "op": "status" }))["engine_pid"].as_i64().unwrap() as i32;
    let status = fs::read_to_string(format!("/proc/{pid}/status")).unwrap();
    let field = |name| {
        let line = status.lines().find_map(|line| line.strip_prefix(name)).unwrap();
        line.split_whitespace().next().unwrap().parse::<u64>().unwrap()
    };
    let cap = Some((field("VmData:") << 10) + (mebibytes << 20));
    let (user, group) = (field("Uid:") as u32, field("Gid:") as u32);
    // A process's own user may lower its limits, where root in a container may not.
    let lower = move || {
        if rustix::process::geteuid().is_root() {
            rustix::thread::set_thread_gid(rustix::process::Gid::from_raw(group)).unwrap();
            rustix::thread::set_thread_uid(rustix::process::Uid::from_raw(user)).unwrap();
        }
        rustix::process::prlimit(Pid::from_raw(pid), Resource::Data, Rlimit { current: cap, maximum: cap })
    };
    std::thread::spawn(lower).join().unwrap().unwrap();
}

fn capped(personality: &str, mebibytes: u64) -> (Daemon, Peer, TcpListener) {
    let (listener, address) = listen();
    let daemon = Daemon::start(&["--personality", personality, "--link", &format!("tcp://{address}")]);
    let host = Peer::accept(&listener);
    daemon.await_link("connected");
    cap_memory(&daemon, mebibytes);
    (daemon, host, listener)
}

fn counter(daemon: &Daemon, name: &str) -> usize {
    daemon.status()["link"][name].as_u64().unwrap() as usize
}

/// Sends `bytes`, and checks that once they are read a reset brings back a terminal that works.
fn survives(daemon: &Daemon, host: &mut Peer, bytes: &[u8]) {
    let before = counter(daemon, "received");
    host.send(bytes);
    eventually(|| counter(daemon, "received"), |&count| count == before + bytes.len());
    daemon.ctl(&["reset"]);
    host.send(format!("alive {before}.{ETX}"));
    daemon.await_text(&format!("alive {before}."));
}

#[test]
fn a_control_string_of_64_kib_is_answered_and_a_longer_one_is_void() {
    let (_daemon, mut host, _listener) = capped("vt320", 4);
    for length in [64 * KIB, 64 * KIB + 1] {
        host.send(format!("\x1bP$q{}\x1b\\\x1b[5n", "x".repeat(length)));
    }
    host.expect("\x1bP0$r\x1b\\\x1b[0n\x1b[0n");
}

#[test]
fn an_endless_string_is_not_kept() {
    let openings = [
        ("vt320", "\x1bP$q", "x"),
        ("vt320", "\x1bP0;0|17/", "4"),
        ("vt320", "\x1b[", "1;"),
        ("wy100", "\x1bF", "x"),
        ("pt200", "\x1bP", "x"),
        ("bte", "", "x"),
        ("mtp", "\x1b:1@'", "x"),
    ];
    for (personality, opening, filler) in openings {
        let (daemon, mut host, _listener) = capped(personality, 2);
        let endless = opening.to_owned() + &filler.repeat(3 * MIB / filler.len());
        survives(&daemon, &mut host, endless.as_bytes());
    }
}

#[test]
fn huge_counts_are_cut_to_the_screen() {
    let counts = ["255", "65535", "4294967295", "99999999999999999999999"];
    let with_count =
        |count| ('@'..='~').map(move |last| format!("x\x1b[{count}{last}\x1b[{count};{count}{last}"));
    let commands: String = counts.into_iter().flat_map(with_count).collect();
    for personality in ["vt320", "sco-ansi", "bbs-ansi", "pt200"] {
        let (daemon, mut host, _listener) = capped(personality, 8);
        survives(&daemon, &mut host, commands.as_bytes());
    }
}

#[test]
fn every_personality_is_reset_from_noise() {
    let mut state = 1u64;
    let mut random = || {
        state = state.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (state >> 56) as u8
    };
    for model in guise_devices::models() {
        let (daemon, mut host, _listener) = capped(model.name, 16);
        survives(&daemon, &mut host, &(0..64 * KIB).map(|_| random()).collect::<Vec<_>>());
    }
}

#[test]
fn a_request_may_be_1_mib_and_an_endless_one_is_not_kept() {
    let (daemon, _host, _listener) = capped("vt320", 8);
    let stream = daemon.connect();
    let mut answers = BufReader::new(&stream).lines();
    for (length, is_served) in [(MIB, true), (MIB + 1, false), (12 * MIB, false), (20, true)] {
        let request = r#"{"op":"status"}"#;
        let line = format!("{request}{}\n", " ".repeat(length - request.len()));
        (&stream).write_all(line.as_bytes()).unwrap();
        let answer: Value = serde_json::from_str(&answers.next().unwrap().unwrap()).unwrap();
        assert_eq!(answer["ok"], is_served, "{length}");
    }
}

#[test]
fn a_configuration_a_key_map_and_a_script_may_be_1_mib() {
    let folder = open_folder();
    let dir = folder.path().to_owned();
    let config = format!("[[session]]\nlink = 'demo'\nkeymap = 'my.keys'\nscripts = '{}'\n#", dir.display());
    let write = |name: &str, start: &str, length: usize| {
        fs::write(dir.join(name), start.to_owned() + &" ".repeat(length - start.len())).unwrap();
    };
    write("my.keys", "#", 1);
    write("guise.toml", &config, KIB);
    let daemon = Daemon::start_in(folder, &[]);
    cap_memory(&daemon, 24);
    let files: [(_, _, &[_]); 4] = [
        ("guise.toml", config.as_str(), &["reload"]),
        ("my.keys", "#", &["reload"]),
        ("LONG.ECF", "EXIT\n", &["execute", "--wait", "@LONG"]),
        ("LONG.KMP", "!", &["execute", "--wait", "SET KEYMAP LONG"]),
    ];
    for (name, start, command) in files {
        write(name, start, MIB + 1);
        let refusal = daemon.try_ctl(command);
        let words = String::from_utf8([refusal.stdout, refusal.stderr].concat()).unwrap();
        assert!(!refusal.status.success() && words.contains(name) && words.contains("large"), "{words}");
        write(name, start, MIB);
        daemon.ctl(command);
    }
}

#[test]
fn the_65th_session_is_refused() {
    let daemon = Daemon::start(&["--link", "exec:cat"]);
    cap_memory(&daemon, 64);
    let new = || daemon.try_request(json!({ "op": "session", "action": "new", "link": "exec:cat" }));
    (1..64).for_each(|_| _ = new().unwrap());
    assert_eq!(new(), Err("there may be at most 64 sessions".to_owned()));

    let sessions: String = (0..65).map(|number| format!("[[session]]\nname = 's{number}'\n")).collect();
    fs::write(daemon.path("guise.toml"), sessions).unwrap();
    assert!(daemon.try_request(json!({ "op": "reload" })).unwrap_err().contains("at most 64"));
}

#[test]
fn the_scrollback_keeps_10000_lines_and_no_more() {
    let (daemon, mut host, _listener) = capped("vt320", 16);
    assert!(!daemon.try_ctl(&["settings", "scrollback-lines=10001"]).status.success());
    daemon.ctl(&["settings", "scrollback-lines=10000"]);
    host.send((1..=10_024).map(|number| format!("{number}\r\n")).collect::<String>() + "end");
    daemon.await_text("end");
    let kept = daemon.request(json!({ "op": "scrollback" }));
    let lines: Vec<_> = kept["text"].as_str().unwrap().lines().collect();
    assert_eq!((lines[0], lines.len()), ("2", 10_024));
}

/// Fills a Wyse screen, and asks for it so many times.
fn page_sends(count: usize) -> String {
    ("x".repeat(79) + "\r\n").repeat(23) + &"\x1b7".repeat(count)
}

#[test]
fn a_host_that_asks_for_pages_and_reads_none_is_held_back_at_1_mib() {
    let (daemon, mut host, _listener) = capped("wy100", 8);
    host.send(page_sends(20_000));
    assert!(eventually(|| counter(&daemon, "unsent"), |&bytes| bytes >= MIB) < 2 * MIB);
    host.expect("x".repeat(79));
}

#[test]
fn what_xoff_holds_beyond_1_mib_is_dropped_and_counted() {
    let (daemon, mut host, _listener) = capped("wy100", 8);
    host.send(XOFF.to_owned() + &page_sends(200_000) + "\x1b*end");
    daemon.await_text("end");
    assert!(counter(&daemon, "discarded") > 300 * MIB);
    host.send("\x11");
    assert!(host.read(MIB - 2 * KIB).starts_with(b"xxxx"));
}
