//! X.29 messages, and what the X.3 parameters do.

use super::{Rig, bytes, framed};

#[test]
fn messages_and_their_answers() {
    let rest: String = (9..=22).map(|parameter| format!(" {parameter:02X} 00")).collect();
    let all = format!("00 01 00 02 00 03 7E 04 01 05 00 06 00 07 00 08 00{rest}");
    for (message, answer) in [
        ("04", all.as_str()),
        ("06", &all),
        ("04 03 00 17 00 00 00", "00 03 7E 97 00 80 00"),
        ("02 16 09 02 02 03 80", "00 82 00 83 00"),
        ("06 16 09 08 02", "00 16 09 88 00"),
        ("", "05 00"),
        ("07 01", "05 02 07"),
        ("02 02", "05 04 02"),
        ("00 02 01", "05 08 00"),
    ] {
        Rig::in_call().gets(&format!("90 01 00 {message}")).expect(&[&format!("90 01 20 {answer}")]);
    }
    for message in ["02 01 01", "02", "03 08 01", "05 00"] {
        Rig::in_call().gets(&format!("90 01 00 {message}")).expect(&["10 01 21"]);
    }
}

#[test]
fn a_message_is_joined_while_more_follows() {
    Rig::in_call()
        .gets("90 01 10 06 04")
        .expect(&["10 01 21"])
        .gets("90 01 02 05")
        .expect(&["90 01 40 00 04 05"]);
}

#[test]
fn an_endless_message_is_refused() {
    let mut rig = Rig::in_call();
    for index in 0..40 {
        rig.gets(&format!("90 01 {:02X}{}", 0x10 | (index % 8) << 1, " 04".repeat(128))).log.clear();
    }
    rig.gets("90 01 00").expect(&["90 01 20 05 0A 04"]);
}

#[test]
fn echo_and_break_options_are_shared_with_the_terminal() {
    let mut rig = Rig::in_call();
    rig.types("~w~:5b").gets("90 01 00 04 02 00 07 00").expect(&["90 01 20 00 02 01 07 05"]);
    rig.gets("90 01 22 02 02 00 07 15").shows("FULL-DUPLEX").shows("Break: 21");
    rig.gets("90 01 24 02").shows("HALF-DUPLEX").shows("Break: 5");
    rig.types("~k").gets("90 01 26 02 02 00").shows("BLOCK");
}

#[test]
fn each_call_starts_with_the_initial_values() {
    let mut rig = Rig::in_call();
    rig.gets("90 01 00 02 04 09").types("~&").connect().gets(super::ACCEPTED).log.clear();
    rig.gets("90 01 00 04 04 00").expect(&["90 01 20 00 04 01"]);
}

#[test]
fn typed_bytes_go_by_the_forwarding_characters() {
    let classes: [(u8, &[u8]); 7] = [
        (1, b"aZ9"),
        (2, b"\r"),
        (4, b"\x1b\x07\x05\x06"),
        (8, b"\x7f\x18\x12"),
        (16, b"\x03\x04"),
        (32, b"\t\n\x0b\x0c"),
        (64, b"\x00\x08\x1f"),
    ];
    for (mask, _) in classes {
        for (class, byte) in
            classes.iter().flat_map(|(class, members)| members.iter().map(move |byte| (*class, byte)))
        {
            let mut rig = Rig::in_call();
            rig.gets(&format!("90 01 00 02 03 {mask:02X} 04 00")).log.clear();
            rig.xot.send(&[b'.', *byte], rig.now);
            let packet = (class == mask).then(|| format!("10 01 20 2E {byte:02X}"));
            assert_eq!(rig.wait(60_000).log, Vec::from_iter(packet));
        }
    }
}

#[test]
fn typed_bytes_go_when_the_keyboard_is_idle_or_before_a_block() {
    let mut rig = Rig::in_call();
    rig.gets("90 01 00 02 04 14").expect(&["10 01 21"]);
    rig.types("a").wait(999).types("b").wait(999).expect(&[]).wait(1).expect(&["10 01 20 61 62"]);
    rig.gets("10 01 21").types("c~x'd'").expect(&["10 01 22 63", "10 01 24 64"]);
}

#[test]
fn output_is_discarded_after_a_break_until_the_host_or_a_reset_ends_that() {
    for (end, next) in [("90 01 02 02 08 00", "10 01 04 42"), ("10 01 1B 00 00", "10 01 00 42")] {
        let mut rig = Rig::in_call();
        rig.types("~:20b~P").gets("10 01 00 41").expect(&["90 01 00 03 08 01", "10 01 21"]);
        rig.gets(end).gets(next).shows("\nB\n");
    }
}

#[test]
fn what_came_before_an_invitation_to_clear_is_answered_first() {
    let stream = [framed(&bytes("10 01 00 1B 78 27 41 27")), framed(&bytes("90 01 02 01"))].concat();
    Rig::in_call().gets_stream(&stream).wait(0).expect(&[
        "10 01 21",
        "10 01 40 41",
        "10 01 13 00 00",
        "Close",
    ]);
}
