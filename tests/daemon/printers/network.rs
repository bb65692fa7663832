//! The test is a printer on port 9100.

use std::io::Read;
use std::time::Duration;

use super::{CONTROLLER_OFF, CONTROLLER_ON, await_jobs, await_printer, binary_data, print, with_printer};
use crate::harness::{DEADLINE, Daemon};
use crate::peer::{Peer, listen};

fn peak_memory_kb(daemon: &Daemon) -> u64 {
    let pid = &daemon.request(serde_json::json!({ "op": "status" }))["engine_pid"];
    let status = std::fs::read_to_string(format!("/proc/{pid}/status")).unwrap();
    status.split("VmHWM:").nth(1).unwrap().split_whitespace().next().unwrap().parse().unwrap()
}

#[test]
fn fifty_mb_reach_a_slow_printer_identical_and_in_flat_memory() {
    let (listener, address) = listen();
    let (daemon, mut host) = with_printer(&format!("tcp://{address}"), &[]);
    let (data, before) = (binary_data(50_000_000), peak_memory_kb(&daemon));
    // The printer reads nothing until the host has finished.
    print(&mut host, &data);
    let mut printer = Peer::accept(&listener);
    for piece in data.chunks(100_000) {
        assert!(printer.read(piece.len()) == piece);
        std::thread::sleep(Duration::from_millis(1));
    }
    assert_eq!(printer.read_for(DEADLINE, 1), b"");
    drop(printer);
    await_jobs(&daemon, 0);
    let growth = peak_memory_kb(&daemon) - before;
    assert!(growth < 8 << 10, "it grew by {growth} KB");
}

#[test]
fn a_job_that_the_printer_drops_unread_is_sent_again_whole() {
    let (listener, address) = listen();
    let (daemon, mut host) = with_printer(&format!("tcp://{address}"), &[]);
    print(&mut host, "a whole label");
    await_printer(&daemon, |printer| printer["jobs"][0]["printed"] == 13);
    Peer::accept(&listener).expect("a wh");
    Peer::accept(&listener).expect("a whole label");
    await_jobs(&daemon, 0);
}

#[test]
fn with_confirm_sent_a_reset_after_the_last_byte_is_no_failure() {
    let (listener, address) = listen();
    let (daemon, mut host) = with_printer(&format!("tcp://{address}?confirm=sent"), &[]);
    for job in ["one", "two", "three"] {
        print(&mut host, job);
        let mut printer = Peer::accept(&listener);
        printer.expect(job);
        rustix::net::sockopt::set_socket_linger(&printer.file, Some(Duration::ZERO)).unwrap();
        drop(printer);
        await_jobs(&daemon, 0);
    }
}

#[test]
fn a_printer_that_hangs_up_on_a_slow_host_gets_only_the_rest() {
    let (listener, address) = listen();
    let (daemon, mut host) = with_printer(&format!("tcp://{address}"), &[]);
    host.send([CONTROLLER_ON, b"head"].concat());
    let mut first = Peer::accept(&listener);
    first.expect("head");
    rustix::net::shutdown(&first.file, rustix::net::Shutdown::Write).unwrap();
    assert_eq!(first.read_for(DEADLINE, 1), b"");
    host.send([b"tail", CONTROLLER_OFF].concat());
    Peer::accept(&listener).expect("tail");
    await_jobs(&daemon, 0);
}

#[test]
fn a_cancelled_job_stops_at_once() {
    let (listener, address) = listen();
    let (daemon, mut host) = with_printer(&format!("tcp://{address}"), &[]);
    rustix::net::sockopt::set_socket_recv_buffer_size(&listener, 4096).unwrap();
    print(&mut host, binary_data(1 << 20));
    await_jobs(&daemon, 1);
    let mut first = Peer::accept(&listener);
    daemon.ctl(&["print", "cancel", "--all"]);
    print(&mut host, "next");
    Peer::accept(&listener).expect("next");
    let mut received = Vec::new();
    _ = first.file.read_to_end(&mut received);
    assert!(received.len() < 64 << 10, "{} bytes came", received.len());
}
