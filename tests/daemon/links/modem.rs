//! The test plays a Hayes modem.

use super::await_problem;
use crate::harness::{Daemon, Process};
use crate::peer::Peer;

fn dialling(options: &str) -> (Daemon, Peer) {
    let (modem, path) = Peer::serial();
    (Daemon::start(&["--link", &format!("serial:{path}?{options}")]), modem)
}

/// With the echo that modems have from the factory.
#[track_caller]
fn answer(modem: &mut Peer, command: &str, result: &str) {
    modem.expect(format!("{command}\r"));
    modem.send(format!("{command}\r\r\n{result}"));
}

#[test]
fn country_and_area_codes_come_before_the_number() {
    let (_daemon, mut modem) = dialling("dial=555-0100&country=44&area=20");
    answer(&mut modem, "AT", "OK\r\n");
    modem.expect("ATDT0044205550100\r");
}

#[test]
fn a_busy_number_is_told_and_the_next_call_shows_only_the_host() {
    let (daemon, mut modem) = dialling("dial=9,555-01 00&init=AT%26F");
    daemon.await_text("dialling");
    answer(&mut modem, "AT&F", "OK\r\n");
    answer(&mut modem, "ATDT9,5550100", "BUSY\r\n");
    await_problem(&daemon, "the modem says BUSY");

    let mut redial = Process::start(&mut daemon.ctl_command(&["connect"]));
    answer(&mut modem, "AT&F", "NO CARRIER\r\n\r\nOK\r\n");
    answer(&mut modem, "ATDT9,5550100", "RINGING\r\n\r\nCONNECT 2400/ARQ\r\nlogin:");
    assert!(redial.await_exit().success());
    assert_eq!(daemon.await_text("login:").lines[0], "login:");
    daemon.type_text("me");
    modem.expect("me");
}

#[test]
fn a_modem_that_is_still_on_a_call_is_hung_up_first() {
    let (daemon, mut modem) = dialling("dial=P1&dial-timeout=1");
    modem.expect("AT\r+++");
    modem.send("\r\nOK\r\n");
    answer(&mut modem, "ATH", "OK\r\n");
    answer(&mut modem, "AT", "OK\r\n");
    modem.expect("ATDP1\r");
    await_problem(&daemon, "the modem gave no result for ATDP1");
}

#[test]
fn connect_while_dialling_starts_the_call_afresh() {
    let (daemon, mut modem) = dialling("dial=1");
    answer(&mut modem, "AT", "OK\r\n");
    modem.expect("ATDT1\r");
    let mut redial = Process::start(&mut daemon.ctl_command(&["connect"]));
    answer(&mut modem, "AT", "OK\r\n");
    answer(&mut modem, "ATDT1", "CONNECT\r");
    assert!(redial.await_exit().success());
}
