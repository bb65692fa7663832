//! The auxiliary port, both ways.

use super::{assert_ready, await_jobs, await_problem, binary_data, print, with_printer};
use crate::harness::{Daemon, eventually};
use crate::peer::Peer;

fn with_peripheral(options: &str, args: &[&str]) -> (Daemon, Peer, Peer) {
    let (peripheral, path) = Peer::serial();
    let (daemon, host) = with_printer(&format!("serial:{path}?baud=1200&{options}"), args);
    let speed = || rustix::termios::tcgetattr(&peripheral.file).unwrap().output_speed();
    eventually(speed, |&speed| speed == 1200);
    (daemon, host, peripheral)
}

#[test]
fn a_scale_is_asked_by_the_host_and_answers_it() {
    let (_daemon, mut host, mut scale) = with_peripheral("input=host", &[]);
    print(&mut host, "W\r");
    scale.expect("W\r");
    let answer = binary_data(100_000);
    let sent = answer.clone();
    let sending = std::thread::spawn(move || {
        scale.send(sent);
        scale
    });
    assert!(host.read(answer.len()) == answer && sending.join().is_ok());
}

#[test]
fn a_scanner_fills_a_field_of_a_form() {
    let args = ["--personality", "wy100", "--set", "comm-mode=block"];
    let (daemon, mut host, mut scanner) = with_peripheral("input=keys", &args);
    host.send("\x1b,\x1b)Part\x1b(\x1bG8             \x1bG0\x1b&\x1e\x1bFScan\r");
    daemon.await_text("Scan");
    scanner.send("4006381333931");
    daemon.await_text("Part 4006381333931");
}

#[test]
fn a_scanners_line_end_is_one_return() {
    let (_daemon, mut host, mut scanner) = with_peripheral("input=keys", &[]);
    scanner.send("12\r\n34\r");
    host.expect("12\r34\r");
    scanner.send("\n56\n");
    host.expect("56\r");
}

#[test]
fn a_printer_that_says_xoff_for_long_is_not_ready_and_loses_nothing() {
    let (daemon, mut host, mut printer) = with_peripheral("flow=xonxoff&input=host", &[]);
    printer.send("\x13!");
    host.expect("!");
    let data = binary_data(100_000);
    print(&mut host, &data);
    await_problem(&daemon, "not taking data");
    assert_ready(&mut host, false);
    assert_eq!(daemon.status()["printers"][0]["jobs"][0]["printed"], 0);
    printer.send("\x11");
    assert!(printer.read(data.len()) == data);
    await_jobs(&daemon, 0);
    assert_ready(&mut host, true);
}
