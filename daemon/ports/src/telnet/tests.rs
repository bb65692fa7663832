use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;
use crate::LinkSpec;
use crate::spec::Endpoint;

fn start(link: &str) -> Telnet {
    let Endpoint::Network { telnet: Some(options), .. } = link.parse::<LinkSpec>().unwrap().endpoint else {
        panic!("{link}")
    };
    let mut telnet = Telnet::new(options, "vt320", (255, 24), false);
    telnet.output.clear();
    telnet
}

/// What reaches the terminal, with `|` for the end of a record and `!` for a line error, and what goes back.
fn exchange(telnet: &mut Telnet, bytes: &[u8], read_size: usize) -> (Vec<u8>, Vec<u8>) {
    let mut data = Vec::new();
    for read in bytes.chunks(read_size) {
        telnet.receive(read, &mut |incoming| match incoming {
            Incoming::Data(bytes) => data.extend_from_slice(bytes),
            Incoming::EndOfRecord => data.push(b'|'),
            Incoming::LineError => data.push(b'!'),
            Incoming::Telnet(_) => {}
        });
    }
    (data, std::mem::take(&mut telnet.output))
}

fn sent(telnet: &mut Telnet, bytes: &[u8]) -> Vec<u8> {
    telnet.send(bytes);
    std::mem::take(&mut telnet.output)
}

#[test]
fn type_and_size_are_told_a_byte_at_a_time() {
    let mut telnet = start("telnet://host");
    let host =
        [IAC, DO, TERMINAL_TYPE, IAC, DO, WINDOW_SIZE, IAC, SB, TERMINAL_TYPE, TYPE_SEND, IAC, SE, b'a'];
    let (data, reply) = exchange(&mut telnet, &host, 1);
    assert_eq!(data, b"a");
    assert_eq!(reply, b"\xff\xfa\x1f\x00\xff\xff\x00\x18\xff\xf0\xff\xfa\x18\x00vt320\xff\xf0");
    telnet.describe("wy100", (80, 24));
    assert_eq!(telnet.output, b"\xff\xfa\x1f\x00\x50\x00\x18\xff\xf0");
}

#[test]
fn a_host_that_acknowledges_everything_starts_no_loop() {
    let mut telnet = start("telnet://host");
    let mut host = vec![IAC, WILL, ECHO, IAC, DO, ECHO, IAC, WILL, 99, IAC, DO, BINARY];
    for round in 0.. {
        let (_, reply) = exchange(&mut telnet, &host, 5);
        if reply.is_empty() {
            break;
        }
        assert_eq!(
            (round, &reply[..]),
            (0, &[IAC, DO, ECHO, IAC, WONT, ECHO, IAC, DONT, 99, IAC, WILL, BINARY][..])
        );
        let acknowledge = |verb| {
            [(DO, WILL), (WILL, DO), (DONT, WONT), (WONT, DONT)].iter().find(|pair| pair.0 == verb).unwrap().1
        };
        host = reply.chunks(3).flat_map(|command| [IAC, acknowledge(command[1]), command[2]]).collect();
    }
}

#[test]
fn return_follows_the_mode_unless_it_is_set() {
    let mut telnet = start("telnet://host");
    assert_eq!(sent(&mut telnet, b"a\r\r\n\xff"), b"a\r\0\r\n\xff\xff");
    assert_eq!(exchange(&mut telnet, b"a\r\0b\r\n\0\xff\xff\xff\xef", 2).0, b"a\rb\r\n\0\xff|");
    assert_eq!(exchange(&mut telnet, b"\xff\xfd\x00\xff\xfb\x00\r\0", 64).0, b"\r\0");
    assert_eq!(sent(&mut telnet, b"\r"), b"\r");
    assert_eq!(sent(&mut start("telnet://host?return=crlf"), b"\r\n\r"), b"\r\n\r\n");
    assert_eq!(sent(&mut start("telnet://host?return=cr"), b"\r"), b"\r");
}

#[test]
fn a_transfer_borrows_binary_mode_and_gives_it_back() {
    let mut telnet = start("telnet://host?return=crlf");
    exchange(&mut telnet, &[IAC, WILL, BINARY], 3);
    telnet.set_binary(true);
    telnet.set_binary(true);
    assert!(telnet.is_unsettled());
    assert_eq!(exchange(&mut telnet, &[IAC, DO, BINARY], 1).1, [IAC, WILL, BINARY]);
    assert_eq!(sent(&mut telnet, b"\r\r\n"), b"\r\r\n");
    telnet.set_binary(false);
    // The next transfer begins before the host has answered, and is refused.
    telnet.set_binary(true);
    assert_eq!(exchange(&mut telnet, &[IAC, DONT, BINARY], 1).1, [IAC, WONT, BINARY, IAC, WILL, BINARY]);
    assert_eq!(exchange(&mut telnet, &[IAC, DONT, BINARY], 1).1, []);
    assert_eq!(sent(&mut telnet, b"\r\r\n"), b"\r\0\r\0\n");
    telnet.set_binary(false);
    assert_eq!(sent(&mut telnet, b"\r"), b"\r\n");

    let mut telnet = start("telnet://host?binary=on");
    telnet.set_binary(true);
    telnet.set_binary(false);
    assert_eq!(exchange(&mut telnet, &[IAC, DO, BINARY, IAC, WILL, BINARY], 1).1, []);
}

#[test]
fn a_device_server_is_set_up_and_its_refusals_and_errors_are_heard() {
    let mut telnet = start("rfc2217://host:1?baud=19200&format=7E2");
    let (_, reply) = exchange(&mut telnet, &[IAC, DO, COM_PORT], 1);
    let commands: [&[u8]; 6] = [&[1, 0, 0, 0x4B, 0], &[2, 7], &[3, 3], &[4, 2], &[5, 1], &[10, 14]];
    assert_eq!(reply, commands.map(|command| [&[IAC, SB, COM_PORT], command, &[IAC, SE]].concat()).concat());
    assert_eq!(exchange(&mut telnet, b"\xff\xfa\x2c\x66\x08\xff\xf0\xff\xfa\x2c\x6a\x04\xff\xf0", 3).0, b"!");
    let port = telnet.com_port().unwrap();
    assert_eq!(telnet.refusal().unwrap(), "the server refused 19200 7E2 and runs at 19200 8E2");
    assert_eq!((port.errors.parity, port.errors.framing), (1, 0));
    exchange(&mut telnet, &[IAC, DONT, COM_PORT], 1);
    assert!(telnet.refusal().unwrap().contains("refused RFC 2217"));
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn any_bytes_cut_anywhere_have_the_same_result(
        bytes in prop::collection::vec(prop_oneof![Just(IAC), SE..=IAC, 0..=COM_PORT, Just(b'\r'), Just(0), any::<u8>()], 0..400),
        read_size in 1..9usize,
        link in prop::sample::select(vec!["telnet://host", "rfc2217://host:1"]),
    ) {
        prop_assert_eq!(exchange(&mut start(link), &bytes, read_size), exchange(&mut start(link), &bytes, usize::MAX));
    }
}
