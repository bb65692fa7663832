//! The MTP through the daemon: X.25 calls on loopback, and a call on plain TCP.

use std::fs;
use std::net::TcpStream;
use std::process::{Command, Stdio};

use crate::harness::{DEADLINE, Daemon, Process, eventually, open_folder};
use crate::peer::{Peer, listen, spare_address};

const CALL: &str = "10 01 0B 27 70 01 23 45 50 06 42 07 07 43 02 02 01 00 00 00 48 49";
const ACCEPTED: &str = "10 01 0F 00 06 42 07 07 43 02 02";
const CLEAR: &str = "10 01 13 00 00";

/// One XOT connection, and all that has passed on it.
struct Circuit {
    peer: Peer,
    /// As `text2pcap -D` reads it.
    capture: String,
}

impl Circuit {
    fn new(peer: Peer) -> Self {
        Self { peer, capture: String::new() }
    }

    fn send(&mut self, packet: &str) -> &mut Self {
        let frame = self.note('I', packet);
        self.peer.send(frame);
        self
    }

    #[track_caller]
    fn expect(&mut self, packet: &str) -> &mut Self {
        let frame = self.note('O', packet);
        self.peer.expect(frame);
        self
    }

    fn note(&mut self, direction: char, packet: &str) -> Vec<u8> {
        let hex = format!("00 00 00 {:02X} {packet}", packet.split(' ').count());
        self.capture += &format!("{direction} 0000 {hex}\n");
        hex.split(' ').map(|pair| u8::from_str_radix(pair, 16).unwrap()).collect()
    }

    /// Wireshark's decoding of the whole connection, in which it must find no fault.
    #[track_caller]
    fn decoded(&self) -> String {
        let folder = open_folder();
        fs::write(folder.path().join("call.txt"), &self.capture).unwrap();
        let run = |program: &str, args: &str| {
            let output = folder.path().join("output");
            let mut command = Command::new(program);
            command.args(args.split(' ')).current_dir(folder.path()).stderr(Stdio::null());
            assert!(
                Process::start(command.stdout(fs::File::create(&output).unwrap())).await_exit().success()
            );
            fs::read_to_string(output).unwrap()
        };
        run("text2pcap", "-D -T 40000,1998 call.txt call.pcap");
        let decoded = run("tshark", "-n -V -r call.pcap");
        assert_eq!(decoded.matches("X.25 over TCP").count(), self.capture.lines().count(), "{decoded}");
        assert!(!decoded.contains("Expert Info") && !decoded.contains("Malformed"), "{decoded}");
        decoded
    }
}

#[track_caller]
fn expect_close(peer: &mut Peer) {
    assert_eq!(peer.read_for(DEADLINE, 1), b"");
}

#[test]
fn it_places_a_call() {
    let (listener, address) = listen();
    let daemon = Daemon::start(&["--personality", "mtp", "--link", &format!("xot://{address}?address=55")]);
    daemon.keys("code+c");
    daemon.type_text(":21b");
    daemon.keys("code+f1");
    daemon.type_text("7001234\rHI");
    daemon.keys("go");

    let mut circuit = Circuit::new(Peer::accept(&listener));
    circuit.expect(CALL).send(ACCEPTED);
    circuit.send("90 01 00 06 02 01 63 00").expect("90 01 20 00 02 01 E3 00");
    circuit.send("10 01 22 4F 4B 3F").expect("10 01 41");
    daemon.type_text("y");
    circuit.expect("10 01 42 79");
    daemon.await_text("OK?y");
    daemon.keys("f3");
    circuit.expect("10 01 23 00").expect("90 01 44 03 08 01").send("10 01 27");
    circuit.send("90 01 64 02 08 00").expect("10 01 61");
    circuit.send("10 01 1B 00 00").expect("10 01 1F");
    circuit.send("90 01 00 01").expect(CLEAR);
    expect_close(&mut circuit.peer);
    daemon.await_text("Call: down");

    let decoded = circuit.decoded();
    for line in ["Called address: 7001234", "Calling address: 55", "Indication of break"] {
        assert!(decoded.contains(line), "{line} is not in {decoded}");
    }
}

#[test]
fn it_answers_a_call_for_its_ports() {
    let address = spare_address();
    let daemon =
        Daemon::start(&["--personality", "mtp", "--link", &format!("xot://{address}?listen={address}")]);
    assert!(TcpStream::connect(address).is_err(), "it listens before it is asked to");
    daemon.keys("code+f2");
    daemon.type_text("3040");
    daemon.keys("go");
    let dial = || Circuit::new(eventually(|| TcpStream::connect(address), Result::is_ok).unwrap().into());

    let mut stranger = dial();
    stranger.send("10 01 0B 02 41 00").expect("10 01 13 00 43");
    expect_close(&mut stranger.peer);

    let mut circuit = dial();
    circuit.send(CALL).expect(ACCEPTED);
    assert_eq!(daemon.await_text("Call: up").lines[0], "HI");
    daemon.type_text("\r");
    circuit.expect("10 01 00 0D");
    // `ESC &`, which this host may not ask for.
    circuit.send("10 01 20 1B 26").expect("10 01 21");
    daemon.await_text("Not permitted");
    circuit.send("10 01 13 09 00").expect("10 01 17");
    daemon.await_text("Call cleared: cause 09");
    assert!(TcpStream::connect(address).is_err(), "it still listens");
    assert!(circuit.decoded().contains("Call accepted"));
}

#[test]
fn a_gateway_that_is_not_there_fails_the_call() {
    let daemon = Daemon::start(&["--personality", "mtp", "--link", &format!("xot://{}", spare_address())]);
    daemon.keys("code+f1");
    daemon.type_text("1");
    daemon.keys("go");
    assert!(daemon.await_text("Call failed").status[3].contains("refused"));
}

#[test]
fn on_plain_tcp_the_connection_is_the_call() {
    let (listener, address) = listen();
    let daemon = Daemon::start(&["--personality", "mtp", "--link", &format!("tcp://{address}")]);
    let mut first = Peer::accept(&listener);
    daemon.await_text("Call: up");
    daemon.keys("finish");
    expect_close(&mut first);
    daemon.await_text("Call: down");

    daemon.keys("code+f1 go");
    daemon.type_text("again");
    let mut second = Peer::accept(&listener);
    second.expect("again");

    // The manual's sign-on key hangs up and calls in one breath.
    daemon.ctl(&["settings", "host-commands=on"]);
    second.send("\x1b:1@\"\x1b:4q\x1b&\x1bx'hello'\"ready");
    daemon.await_text("ready");
    daemon.keys("f1");
    expect_close(&mut second);
    let mut third = Peer::accept(&listener);
    third.expect("hello");

    daemon.keys("code+finish");
    expect_close(&mut third);
    let _fourth = Peer::accept(&listener);
    assert_eq!(daemon.await_text("Call: up").status[3], "");
    assert!(daemon.log().contains("MTP ended with code 0"));
}
