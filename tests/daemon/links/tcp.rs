use std::io::Write;
use std::net::TcpListener;

use super::{assert_fails, on_tcp};
use crate::harness::{Daemon, Process, eventually};
use crate::peer::{Peer, spare_address};

#[test]
fn a_dropped_link_keeps_the_screen_refuses_keys_and_comes_back() {
    let address = spare_address();
    let listener = TcpListener::bind(address).unwrap();
    let daemon = Daemon::start(&["--link", &format!("tcp://{address}")]);
    let mut host = Peer::accept(&listener);
    host.send("last words");
    drop((listener, host));
    assert_eq!(daemon.await_text("Link down").lines[0], "last words");

    assert_fails(&daemon, &["type", "rm -r"], 1, "down");
    assert_fails(&daemon, &["settings", "flow=xonxoff"], 2, "an option of the link");
    assert_eq!(daemon.status()["bells"], 1);

    let mut host = Peer::accept(&TcpListener::bind(address).unwrap());
    daemon.await_link("connected");
    daemon.type_text("fresh");
    host.expect("fresh");
    assert_eq!(daemon.screen().lines[0], "last words");
}

#[test]
fn what_xoff_held_is_not_sent_to_the_next_connection() {
    let (daemon, mut host, listener) = on_tcp("?flow=xonxoff", &[]);
    host.send("\x13held");
    daemon.await_text("held");
    daemon.type_text("stale");
    drop(host);
    let mut host = Peer::accept(&listener);
    host.send("\x11again");
    daemon.await_text("again");
    daemon.type_text("fresh");
    host.expect("fresh");
}

#[test]
fn a_host_that_stops_reading_freezes_nothing_and_loses_nothing() {
    const REPLY: &[u8] = b"0123456789abcdefghijklmnopqrst";
    const QUESTIONS: usize = 300_000;
    let answerback = format!("answerback={}", REPLY.escape_ascii());
    let (daemon, mut host, _listener) = on_tcp("", &["--set", &answerback]);
    let mut asker = host.file.try_clone().unwrap();
    let asking = std::thread::spawn(move || asker.write_all(&vec![0x05; QUESTIONS]).unwrap());
    let unsent = || daemon.status()["link"]["unsent"].as_u64().unwrap();
    assert!(eventually(unsent, |&bytes| bytes >= 1 << 20) < 4 << 20);

    let mut typist = Process::start(&mut daemon.ctl_command(&["type", "!"]));
    daemon.ctl(&["screen"]);
    let mut received = host.read(REPLY.len() * QUESTIONS + 1);
    asking.join().unwrap();
    assert!(typist.await_exit().success());
    received.retain(|&byte| byte != b'!');
    assert!(received == REPLY.repeat(QUESTIONS));
}
