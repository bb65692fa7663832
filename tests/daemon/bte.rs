//! The BTE through the daemon: on a polled line, and with whole messages.

use nix::sys::signal::Signal;

use crate::harness::Daemon;
use crate::peer::{Peer, listen};

const FORM: &str = "\x0cName\x1f     \x1e Qty\x1d   \x1e\x1bW";
const FILLED: &str = "Ada  \x1e 42\x1e";
const ACK: &str = "\x06";
const NAK: &str = "\x15";
const EOT: &str = "\x04";

fn start(link: &str) -> Daemon {
    let daemon = Daemon::start(&["--personality", "bte", "--set", "address=1A", "--link", link]);
    daemon.await_link("connected");
    daemon
}

fn block(address: &str, text: &str) -> Vec<u8> {
    let checked = format!("{address}\x02{text}\x03").into_bytes();
    [&[0x01], &checked[..], &[checked.iter().fold(0, |check, byte| check ^ byte)]].concat()
}

fn fill_in_and_transmit(daemon: &Daemon) {
    daemon.await_text("Name▶     ◀ Qty▲   ◀");
    daemon.type_text("Ada\t42");
    daemon.keys("home transmit");
}

fn a_form_goes_out_and_back(daemon: &Daemon, host: &mut Peer) {
    host.send("\x041Bp\x05\x041Aq\x05");
    host.expect(NAK);
    daemon.await_text("[ENQ]");
    host.send([b"\x041As".to_vec(), block("1A", FORM)].concat());
    host.expect(ACK);
    fill_in_and_transmit(daemon);
    daemon.await_text("[XMIT]");
    for request in ["\x041Ap\x05", NAK] {
        host.send(request);
        host.expect(block("1A", FILLED));
    }
    host.send(ACK);
    host.expect(EOT);
    daemon.await_text("[RCV]");
}

#[test]
fn a_form_over_polled_tcp() {
    let (listener, address) = listen();
    let daemon = start(&format!("tcp://{address}?protocol=poll-select"));
    a_form_goes_out_and_back(&daemon, &mut Peer::accept(&listener));
}

#[test]
fn a_form_over_a_polled_serial_line() {
    let (mut host, path) = Peer::serial();
    let daemon = start(&format!("serial:{path}?baud=9600&protocol=poll-select"));
    a_form_goes_out_and_back(&daemon, &mut host);
}

#[test]
fn a_form_as_messages_that_end_in_etx() {
    let (listener, address) = listen();
    let daemon = start(&format!("tcp://{address}"));
    let mut host = Peer::accept(&listener);
    host.send(format!("{FORM}\x03"));
    fill_in_and_transmit(&daemon);
    host.expect(format!("{FILLED}\x03"));
}

#[test]
fn what_the_host_saves_survives_a_restart() {
    let (listener, address) = listen();
    let mut daemon = start(&format!("tcp://{address}"));
    let mut host = Peer::accept(&listener);
    host.send("\x1bRD9548690000\x1bRA010C0453494445\x1bRP\x03\x1bRA010C044C4F5354\x1bRC\x03");
    host.expect("******\x03******\x03");
    daemon.await_text("ROW 1 LOST 1");
    daemon.restart(Signal::SIGTERM);
    daemon.await_text("ROW 1 SIDE 1");
    daemon.keys("clear code+f1");
    assert_eq!(daemon.screen().lines[0], "Hi");
}

#[test]
fn finish_hangs_up_and_calls_again() {
    let (listener, address) = listen();
    let daemon = start(&format!("tcp://{address}"));
    let _first = Peer::accept(&listener);
    daemon.keys("clear finish go");
    Peer::accept(&listener).send("again\x03");
    daemon.await_text("again*");
}
