//! A pty stands for the cable. It has a speed and stop bits, but always 8 data bits, no parity and no modem lines.

use std::fs::{self, File};
use std::os::unix::fs::{OpenOptionsExt, symlink};
use std::time::{Duration, Instant};

use rustix::fs::{FlockOperation, OFlags, flock};
use rustix::termios::{ControlModes, tcgetattr};

use super::{await_problem, on_serial, text_of};
use crate::harness::{Daemon, Process, eventually, open_folder};
use crate::peer::Peer;

#[test]
fn the_port_is_set_up_and_what_it_refuses_is_told() {
    for (baud, speed) in [("134.5", 134), ("5792", 5792)] {
        let (daemon, host) = on_serial(&format!("?baud={baud}&format=8N2&flow=rtscts"), &[]);
        let modes = tcgetattr(&host.file).unwrap();
        assert_eq!(modes.output_speed(), speed);
        assert!(modes.control_modes.contains(ControlModes::CSTOPB | ControlModes::CRTSCTS));
        assert_eq!(daemon.status()["warnings"].to_string(), "[]");
    }
    let (daemon, _host) = on_serial("?format=7E1", &[]);
    let status = daemon.ctl(&["status"]);
    assert!(status.contains("refused 9600 7E1 and runs at 9600 8N1"), "{status}");
    assert!(status.contains("parity"), "{status}");
}

#[test]
fn a_port_without_a_carrier_line_cannot_watch_it() {
    let (_host, path) = Peer::serial();
    await_problem(&Daemon::start(&["--link", &format!("serial:{path}?carrier=on")]), "no carrier line");
}

#[test]
fn a_peer_that_keeps_saying_xoff_gets_all_of_64_kb() {
    let (daemon, mut host) = on_serial("?flow=xonxoff", &[]);
    let text = text_of(64 << 10);
    let mut typist = Process::start(&mut daemon.ctl_command(&["type", &text]));
    let mut received = Vec::new();
    while received.len() < text.len() {
        host.send("\x13");
        let link = eventually(|| daemon.status()["link"].take(), |link| link["held"] == true);
        let sent = || daemon.status()["link"]["sent"].clone();
        // Reading makes room on the line, which must not tempt it.
        received.extend(host.read(link["sent"].as_u64().unwrap() as usize - received.len()));
        assert_eq!(sent(), link["sent"]);
        host.send("\x11");
        received.extend(host.read(usize::from(received.len() < text.len())));
    }
    assert!(received == text.as_bytes() && typist.await_exit().success());
}

#[test]
fn xon_and_xoff_are_addresses_where_a_regent_wants_one() {
    let (daemon, mut host) = on_serial("?flow=xonxoff", &["--personality", "adds-regent"]);
    host.send("\x0b\x13\x10\x13B\x0b\x11\x10\x11A");
    let screen = daemon.await_text("A");
    assert_eq!([&screen.lines[0x11][11..], &screen.lines[0x13][13..]], ["A", "B"]);
    daemon.type_text("free");
    host.expect("free");
}

#[test]
fn a_held_screen_stops_the_host_and_starts_it_again() {
    let (daemon, mut host) = on_serial("?flow=xonxoff", &[]);
    daemon.keys("hold-screen");
    host.send("waiting\r\n");
    host.expect("\x13");
    daemon.keys("hold-screen");
    host.expect("\x11");
    daemon.await_text("waiting");
}

#[test]
fn pacing_never_runs_ahead() {
    for (options, at_least) in [("?char-delay=50", 250), ("?line-delay=150", 300)] {
        let (daemon, mut host) = on_serial(options, &[]);
        let start = Instant::now();
        daemon.type_text("a\nb\ncd");
        host.expect("a\rb\rcd");
        assert!(start.elapsed() >= Duration::from_millis(at_least), "{options}");
    }
}

#[test]
fn keys_wait_for_a_break_to_end() {
    let (daemon, mut host) = on_serial("", &[]);
    let start = Instant::now();
    daemon.ctl(&["break"]);
    daemon.type_text("x");
    host.expect("x");
    assert!(start.elapsed() >= Duration::from_millis(200));
}

#[test]
fn a_port_that_is_unplugged_is_found_again_by_its_name() {
    let (folder, (mut host, path)) = (open_folder(), Peer::serial());
    symlink(path, folder.path().join("by-id")).unwrap();
    let daemon = Daemon::start_in(folder, &["--link", "serial:{dir}/by-id"]);
    daemon.await_link("connected");
    host.send("before ");
    daemon.await_text("before");
    fs::remove_file(daemon.path("by-id")).unwrap();
    drop(host);
    await_problem(&daemon, "No such file");

    let (mut host, path) = Peer::serial();
    symlink(path, daemon.path("by-id")).unwrap();
    daemon.await_link("connected");
    host.send("after");
    daemon.await_text("before after");
}

#[test]
fn both_kinds_of_lock_are_heeded_and_taken() {
    let (_host, path) = Peer::serial();
    let lock_file = format!("/run/lock/LCK..{}", path.trim_start_matches("/dev/").replace('/', "_"));
    let rival = File::options().read(true).custom_flags(OFlags::NOCTTY.bits() as i32).open(&path).unwrap();
    flock(&rival, FlockOperation::LockExclusive).unwrap();
    fs::write(&lock_file, format!("{:10}\n", std::process::id())).unwrap();
    let daemon = Daemon::start(&["--link", &format!("serial:{path}")]);
    let problem = daemon.await_link("retrying")["problem"].take();
    fs::remove_file(&lock_file).unwrap();
    assert_eq!(problem, format!("{path} is in use by process {}", std::process::id()));
    await_problem(&daemon, "in use by another program");

    flock(&rival, FlockOperation::Unlock).unwrap();
    daemon.await_link("connected");
    assert!(flock(&rival, FlockOperation::NonBlockingLockExclusive).is_err());
    let engine = daemon.request(serde_json::json!({ "op": "status" }))["engine_pid"].to_string();
    assert_eq!(fs::read_to_string(&lock_file).unwrap(), format!("{engine:>10}\n"));
    daemon.ctl(&["disconnect"]);
    assert!(!fs::exists(&lock_file).unwrap());
}
