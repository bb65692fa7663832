//! Each kind of link, through the daemon.

mod control;
mod modem;
mod rfc2217;
mod serial;
mod ssh;
mod tcp;
mod telnet;

use std::net::TcpListener;
use std::os::fd::OwnedFd;
use std::process::Command;

use crate::harness::{Daemon, Process, eventually};
use crate::peer::{Peer, listen};

/// A host's side of a session: it tells TERM, then answers each line in brackets, with the size.
const GREETER: &str = r#"echo "term=$TERM."
while read -r line; do echo "[$line] size=$(stty size)"; done
"#;

/// `options` starts with `?`, if there are any.
pub(crate) fn on_tcp(options: &str, args: &[&str]) -> (Daemon, Peer, TcpListener) {
    let (listener, address) = listen();
    let daemon = Daemon::start(&[&["--link", &format!("tcp://{address}{options}")], args].concat());
    let host = Peer::accept(&listener);
    daemon.await_link("connected");
    (daemon, host, listener)
}

pub(crate) fn on_serial(options: &str, args: &[&str]) -> (Daemon, Peer) {
    let (host, path) = Peer::serial();
    let daemon = Daemon::start(&[&["--link", &format!("serial:{path}{options}")], args].concat());
    daemon.await_link("connected");
    (daemon, host)
}

/// Runs a server on the next connection, as inetd would.
fn serve(listener: &TcpListener, server: &mut Command) -> Process {
    let socket = OwnedFd::from(Peer::accept(listener).file);
    Process::start(server.stdin(socket.try_clone().unwrap()).stdout(socket))
}

#[track_caller]
fn await_problem(daemon: &Daemon, cause: &str) {
    eventually(|| daemon.status()["link"]["problem"].to_string(), |problem| problem.contains(cause));
}

/// guisectl must fail with this status, and name this cause.
#[track_caller]
pub(crate) fn assert_fails(daemon: &Daemon, args: &[&str], status: i32, cause: &str) {
    let output = daemon.try_ctl(args);
    let complaint = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.code() == Some(status) && complaint.contains(cause), "{args:?}: {output:?}");
}

/// Runs a tool that must succeed, and returns what it printed.
#[track_caller]
pub(crate) fn run(command: &mut Command) -> String {
    let output = command.output().unwrap_or_else(|error| panic!("cannot run {command:?}: {error}"));
    assert!(output.status.success(), "{command:?}: {output:?}");
    String::from_utf8(output.stdout).unwrap()
}

/// Letters in which a lost, doubled or misplaced piece shows.
fn text_of(length: usize) -> String {
    (0u32..).flat_map(|number| format!("{number:x}-").into_bytes()).map(char::from).take(length).collect()
}
