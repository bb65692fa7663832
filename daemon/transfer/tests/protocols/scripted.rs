//! Exact exchanges that no real peer makes on demand.

use std::time::Duration;

use guise_transfer::{Ending, Failure, Fault, Line, Protocol, Transfer, kermit, xmodem, zmodem};

use crate::memory::{Memory, Side, padded, samples};

fn sending(protocol: Protocol, size: usize) -> Side {
    let mut side = Side::new(Transfer::send(protocol, Line::default()), Memory::with(&samples(&[size])));
    side.hear(&[]);
    side
}

fn receiving(protocol: Protocol) -> Side {
    let mut side = Side::new(Transfer::receive(protocol, Line::default()), Memory::default());
    side.hear(&[]);
    side
}

const XMODEM: Protocol = Protocol::Xmodem(xmodem::Variant::Crc);
const ZMODEM: Protocol = Protocol::Zmodem(zmodem::Crc::Bits32);

#[test]
fn silence_ends_a_transfer_after_ten_tries_of_ten_seconds() {
    for protocol in [XMODEM, Protocol::Ymodem, ZMODEM, Protocol::Kermit(kermit::Options::default())] {
        for mut side in [sending(protocol.clone(), 1), receiving(protocol.clone())] {
            while !side.transfer.is_over() {
                side.wait();
            }
            assert!((100..=103).contains(&side.now.as_secs()), "{protocol:?}: {:?}", side.now);
            assert!(matches!(side.conclude().0, Err(Failure::GaveUp(Fault::Silence))));
        }
    }
}

#[test]
fn xmodem_falls_back_to_the_checksum_for_a_sender_that_ignores_c() {
    let mut receiver = receiving(XMODEM);
    while receiver.wait() == b"C" {}
    receiver.hear(&sending(XMODEM, 100).hear(b"\x15"));
    assert_eq!(receiver.wait(), b"\x06");
    assert_eq!(receiver.files.received[0].1, padded(samples(&[100]).remove(0).1));
}

#[test]
fn xmodem_takes_no_greeting_for_a_request_and_queued_requests_for_one() {
    let mut sender = sending(XMODEM, 100);
    assert_eq!(sender.hear(b"Create A.C now\r\n"), b"");
    assert_eq!(sender.hear(b"CCC").len(), 133);
}

#[test]
fn a_stray_eot_does_not_end_an_xmodem_file() {
    let (mut sender, mut receiver) = (sending(XMODEM, 200), receiving(XMODEM));
    receiver.hear(&sender.hear(b"C"));
    receiver.hear(b"\x04");
    assert_eq!(receiver.wait(), b"\x15");
    assert_eq!(receiver.hear(&sender.hear(b"\x06")), b"\x06");
    assert_eq!(receiver.files.received[0].1.len(), 256);
}

#[test]
fn a_missing_xmodem_block_is_fatal() {
    let (mut sender, mut receiver) = (sending(XMODEM, 200), receiving(XMODEM));
    sender.hear(b"C");
    assert!(receiver.hear(&sender.hear(b"\x06")).starts_with(b"\x18\x18"));
    assert_eq!(receiver.conclude().1.endings, [Ending::Failed]);
}

#[test]
fn zmodem_waits_for_a_receiver_whose_buffer_is_full() {
    let mut sender = sending(ZMODEM, 5000);
    // ZRINIT with a buffer of 2048 bytes and no abilities, then ZRPOS 0.
    assert!(sender.hear(b"**\x18B010008000003f0\r\n").starts_with(b"*\x18A"));
    sender.hear(b"**\x18B0900000000a87c\r\n");
    assert_eq!(sender.transfer.progress().bytes, 2048);
}

#[test]
fn the_stream_that_follows_an_abort_is_swallowed_up_to_the_senders_cancel() {
    let (mut sender, mut receiver) = (sending(ZMODEM, 100_000), receiving(ZMODEM));
    let offer = sender.hear(&receiver.wait());
    let data = sender.hear(&receiver.hear(&offer));
    receiver.hear(&data[..5000]);
    receiver.call(Transfer::abort);
    let (_, mut tail) = receiver.transfer.conclude(Duration::ZERO);
    let late = [&data[5000..], b"\x18\x18\x18\x18\x18\x18\x08\x08$ "].concat();
    assert_eq!(&late[tail.swallow(&late, Duration::ZERO)..], b"$ ");
}

#[test]
fn kermit_pads_and_waits_for_the_handshake() {
    let options =
        kermit::Options { handshake: Some(0x11), pad: 0x7f, pad_count: 2, ..kermit::Options::default() };
    let mut sender = sending(Protocol::Kermit(options), 1);
    assert_eq!(sender.hear(b"\x01, Y~* @-#N1 >\r"), b"");
    assert!(sender.hear(b"\x11").starts_with(b"\x7f\x7f\x01)!Ff1.bin"));
}

#[test]
fn kermit_is_never_a_server() {
    let mut receiver = receiving(Protocol::Kermit(kermit::Options::default()));
    assert_eq!(receiver.hear(b"\x01* RFAR.DAT]\r")[3], b'E');
    assert!(matches!(receiver.conclude().0, Err(Failure::Protocol(_))));
}

#[test]
fn kermit_packets_that_follow_an_abort_are_swallowed() {
    let mut receiver = receiving(Protocol::Kermit(kermit::Options::default()));
    receiver.hear(b"\x01, S~*");
    receiver.call(Transfer::abort);
    let (_, mut tail) = receiver.transfer.conclude(Duration::ZERO);
    let late = b" @-#N1~W\r\x01##ZB\r\r\n$ ";
    assert_eq!(&late[tail.swallow(late, Duration::ZERO)..], b"\r\n$ ");
}

#[test]
fn a_lost_line_is_a_failure_only_before_the_goodbyes() {
    for (heard, is_done) in [(&b""[..], false), (b"**\x18B0800000000022d", true)] {
        let mut receiver = receiving(ZMODEM);
        receiver.hear(heard);
        assert_eq!(receiver.call(Transfer::lose_line), b"");
        assert_eq!(receiver.conclude().0.is_ok(), is_done);
    }
}

#[test]
fn kermit_repeats_a_packet_soon_after_a_repeated_ack() {
    let mut sender = sending(Protocol::Kermit(kermit::Options::default()), 1);
    let name = sender.hear(b"\x01, Y~* @-#N1 >\r");
    assert_eq!(sender.hear(b"\x01, Y~* @-#N1 >\r"), b"");
    assert_eq!((sender.wait(), sender.now), (name, Duration::from_secs(1)));
}

/// The two then make one subpacket whose 16-bit CRC is right.
#[test]
fn zmodem_notices_that_the_escape_between_two_subpackets_was_lost() {
    let (mut sender, mut receiver) =
        (sending(ZMODEM, 3000), receiving(Protocol::Zmodem(zmodem::Crc::Bits16)));
    let offer = sender.hear(&receiver.wait());
    let mut data = sender.hear(&receiver.hear(&offer));
    data.remove(data.windows(2).position(|pair| pair == b"\x18i").unwrap());
    while !receiver.transfer.is_over() {
        data = sender.hear(&receiver.hear(&data));
    }
    assert!(receiver.files.received == samples(&[3000]));
}
