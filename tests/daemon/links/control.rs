//! What guisectl does to a link, and what it says when it cannot.

use super::{assert_fails, on_tcp};
use crate::harness::{DEADLINE, Daemon};
use crate::peer::{Peer, listen, spare_address};

#[test]
fn disconnect_holds_until_connect_which_can_change_the_link() {
    let (daemon, mut first, listener) = on_tcp("", &[]);
    daemon.ctl(&["disconnect"]);
    assert_eq!(first.read_for(DEADLINE, 1), b"");
    daemon.await_text("Disconnected");
    assert_eq!(daemon.status()["link"]["state"], "disconnected");

    daemon.ctl(&["connect"]);
    daemon.type_text("a");
    Peer::accept(&listener).expect("a");

    let (other, address) = listen();
    daemon.ctl(&["connect", &format!("tcp://{address}")]);
    daemon.type_text("b");
    Peer::accept(&other).expect("b");
}

#[test]
fn switch_keeps_the_link() {
    let (daemon, mut host, _listener) = on_tcp("", &["--personality", "vt100"]);
    daemon.ctl(&["switch", "vt52"]);
    host.send("\x1bZ");
    host.expect("\x1b/K");
    assert_eq!(daemon.status()["link"]["connections"], 1);
}

#[test]
fn a_link_that_cannot_be_made_names_its_cause() {
    let (daemon, _host, _listener) = on_tcp("", &[]);
    assert_fails(&daemon, &["break"], 1, "cannot send a break");
    assert_fails(&daemon, &["drop-dtr"], 1, "has no DTR line");
    for (link, cause) in [
        ("telent://vax", r#"did you mean "telnet"?"#),
        ("tcp://127.0.0.1", "the port is missing"),
        ("serial:/dev/null?format=7X1", "parity N, E, O, M or S"),
        ("serial:/dev/null?buad=300", r#"did you mean "baud"?"#),
        ("tcp://127.0.0.1:1?flow=rtscts", "none, xonxoff"),
        ("xot://127.0.0.1?window=9", "window: "),
    ] {
        assert_fails(&daemon, &["connect", link], 2, cause);
    }
    assert_eq!(daemon.status()["link"]["state"], "connected");

    let (missing, refusing) = (daemon.path("ttyUSB0").display().to_string(), spare_address());
    for (link, cause) in [
        (format!("serial:{missing}"), format!("{missing}: No such file")),
        ("serial:/dev/null".to_owned(), "/dev/null is not a serial port".to_owned()),
        (format!("telnet://{refusing}"), format!("{refusing}: Connection refused")),
        (format!("exec:{missing}"), format!("cannot run {missing}")),
    ] {
        assert_fails(&daemon, &["connect", &link], 1, &cause);
    }
}

#[test]
fn a_host_that_is_not_up_yet_is_found_later() {
    let address = spare_address();
    let daemon = Daemon::start(&["--link", &format!("tcp://{address}")]);
    daemon.await_text("Connection refused; retrying");
    let mut host = Peer::accept(&std::net::TcpListener::bind(address).unwrap());
    host.send("up at last");
    assert!(!daemon.await_text("up at last").status.concat().contains("Link down"));
}
