use super::*;
use crate::poll_select::block::{ACK, ENQ, EOT, NAK};

const POLL: &[u8] = b"\x041Ap\x05";
const SELECT: &[u8] = b"\x041Aq\x05";
const NUMBERED: &str = "transmission-numbers=alternating";
const POINT_TO_POINT: &str = "point-to-point=on";

/// Plays `H bytes T bytes ...`, giving the host's one at a time. Nothing may come before the last of them.
fn play(rig: &mut Rig, exchange: &str) {
    for turn in exchange.split('H').skip(1) {
        let (host, answer) = turn.split_once('T').unwrap_or((turn, ""));
        let answers: Vec<_> = hex(host).into_iter().map(|byte| rig.host([byte])).collect();
        assert_eq!(answers.last().unwrap(), &hex(answer), "in {turn}");
        assert_eq!(answers.concat(), hex(answer), "in {turn}");
    }
}

#[test]
fn polls() {
    let mut rig = Rig::new("", &[]);
    play(&mut rig, "H 04 31 41 70 05 T 04");
    rig.enter("HI");
    play(&mut rig, "H 04 31 42 70 05");
    play(&mut rig, "H 04 31 41 70 05 T 01 31 41 02 48 49 03 70");
    assert!(rig.status_has("[XMIT]"));
    play(&mut rig, "H 06 T 04");
    assert!(rig.status_has("[RCV]"));
    rig.enter("HI");
    play(&mut rig, "H 04 31 41 70 05 T 01 31 41 02 48 49 03 70 H 15 T 01 31 41 02 48 49 03 70 H 06 T 04");
    play(&mut rig, "H 04 31 41 70 05 T 04");
    assert_eq!(["polls", "blocks-sent", "messages-sent"].map(|name| rig.counter(name)), [4, 3, 2]);
    assert_eq!(rig.line.next_wake(), None);
}

#[test]
fn selects() {
    let mut rig = Rig::new("", &[]);
    play(&mut rig, "H 04 31 41 71 05 T 15");
    assert!(rig.status_has("[ENQ]"));
    assert_eq!(rig.bells(), 1);
    rig.keys("receive");
    play(&mut rig, "H 04 31 41 71 05 T 06 H 01 31 41 02 4F 4B 03 75 T 06 H 04");
    assert_eq!(rig.first_row(), "OK****");
    assert_eq!(rig.line.next_wake(), None);
}

#[test]
fn fast_selects() {
    let mut rig = Rig::new("", &[]);
    play(&mut rig, "H 04 31 41 73 01 31 41 02 4F 4B 03 74 T 15");
    assert!(rig.status_has("RECEIVE ERROR"));
    assert_eq!(rig.first_row(), "******");
    play(&mut rig, "H 04 31 41 73 01 31 41 02 4F 4B 03 75 T 06");
    play(&mut rig, "H 04 31 41 73 01 31 41 02 75 03 04 T 06");
    assert_eq!(rig.first_row(), "OKu***");
}

#[test]
fn a_numbered_block_is_shown_once() {
    let mut rig = Rig::new(NUMBERED, &[]);
    for _ in 0..2 {
        play(&mut rig, "H 04 31 41 73 01 31 41 30 02 48 49 03 40 T 06");
    }
    assert_eq!((rig.first_row().as_str(), rig.counter("duplicates")), ("HI****", 1));
}

#[test]
fn point_to_point_both_ways() {
    let mut rig = Rig::new(POINT_TO_POINT, &[]);
    assert_eq!(rig.enter("HI"), [ENQ]);
    play(&mut rig, "H 06 T 02 48 49 03 02 H 15 T 02 48 49 03 02 H 06 T 04");
    play(&mut rig, "H 05 T 06 H 02 4F 4B 03 06 T 15 H 02 4F 4B 03 07 T 06 H 04");
    assert_eq!(rig.first_row(), "HIOK");
    rig.keys("local");
    play(&mut rig, "H 05 T 15 H 04");
}

#[test]
fn a_bid_is_repeated_and_gives_way_to_the_hosts() {
    let mut rig = Rig::new(POINT_TO_POINT, &[]);
    rig.enter("HI");
    assert_eq!((rig.wait(2999), rig.wait(1)), (vec![], vec![ENQ]));
    assert_eq!((rig.host([NAK]), rig.wait(3000)), (vec![], vec![ENQ]));
    // The host's message asks for the version, which goes after the message that waited.
    play(&mut rig, "H 05 T 06 H 02 1B 20 56 03 6E T 06 H 04 T 05 H 06 T 02 48 49 03 02 H 06 T 04 05");
    assert!(rig.host([ACK]).starts_with(b"\x02BTE 2.0\x03"));
}

#[test]
fn a_message_that_is_not_acknowledged_is_kept() {
    let mut rig = Rig::new(NUMBERED, &[]);
    rig.enter("HI");
    let losses: [fn(&mut Rig); 5] = [
        |rig| drop(rig.host([EOT])),
        |rig| drop(rig.host("2Bq\x05")),
        |rig| drop(rig.wait(3000)),
        |rig| rig.line.line_error(),
        |rig| rig.line.connection_lost(),
    ];
    for lose in losses {
        assert_eq!(rig.host(POLL), block("1A0", "HI"));
        lose(&mut rig);
        assert_eq!(rig.host([ACK]), b"", "that ACK is not for us");
    }
    rig.host(POLL);
    assert_eq!(rig.host([ACK]), [EOT]);
    rig.enter("NEXT");
    assert_eq!(rig.host(POLL), block("1A1", "NEXT"));
}

#[test]
fn the_answer_to_an_abandoned_block_leaves_its_successor_alone() {
    for answer in [ACK, NAK] {
        let mut rig = Rig::new("", &[]);
        rig.enter("OLD");
        rig.host(POLL);
        rig.keys("local");
        rig.enter("NEW");
        assert_eq!(rig.host([answer]), [EOT]);
        assert_eq!(rig.host(POLL), block("1A", "NEW"));
    }
}

#[test]
fn states_that_refuse_a_fast_select() {
    let mut rig = Rig::new("", &[("fast-select", "off")]);
    assert_eq!(rig.host(fast("1As", "1A", "no")), [NAK]);
    rig.enter("X");
    assert_eq!(rig.host(fast("1As", "1A", "no")), [NAK]);
    assert_eq!((rig.host(SELECT), rig.first_row()), (vec![NAK], "X".to_owned()));
}

#[test]
fn a_repeat_is_acknowledged_even_though_it_has_put_the_station_in_transmit() {
    let mut rig = Rig::new("transmission-numbers=letters", &[]);
    for _ in 0..2 {
        assert_eq!(rig.host(fast("1As", "1AA", "\x1b V")), [ACK]);
    }
    assert_eq!((rig.host(POLL), rig.host([ACK])), (block("1A@", "BTE 2.0"), vec![EOT]));
}

#[test]
fn a_gap_in_the_numbers_is_shown_and_logged() {
    let mut rig = Rig::new("transmission-numbers=2-digit", &[]);
    for number in ["98", "99", "00"] {
        rig.host(fast("1As", &format!("1A{number}"), "a"));
    }
    assert!(!rig.status_has("MESSAGE LOST"));
    rig.host(fast("1As", "1A02", "b"));
    assert!(rig.status_has("MESSAGE LOST"));
    assert_eq!(rig.first_row(), "aaab**");
    rig.host(fast("1As", "1A03", "\x1bRL"));
    assert_eq!(rig.host(POLL), block("1A00", "0200000000"));
}

#[test]
fn after_a_lost_connection_only_the_same_text_is_a_repeat() {
    let mut rig = Rig::new(NUMBERED, &[]);
    for text in ["a", "a", "b"] {
        assert_eq!(rig.host(fast("1As", "1A0", text)), [ACK]);
        rig.line.connection_lost();
    }
    assert_eq!(rig.first_row(), "ab****");
}

#[test]
fn sequential_broadcast_and_group_selects() {
    let mut rig = Rig::new("group-select=u,,u", THREE);
    assert_eq!(rig.host(fast("1Ar9Zr2Bs", "2B", "s")), [ACK]);
    assert_eq!(rig.host(fast("3Cr9Zs", "9Z", "o")), b"");
    assert_eq!(rig.host(fast("3Ct", "3C", "b")), [ACK]);
    assert_eq!(rig.host(fast("9Zt", "9Z", "B")), b"");
    assert_eq!(rig.host(fast("1Au", "1A", "g")), [ACK]);
    assert_eq!(rig.host(fast("1Av", "1A", "x")), b"");
    assert_eq!(rig.first_rows(), ["sbBg**", "sbB***", "obBg**"]);
}

#[test]
fn a_broadcast_that_is_repeated_for_one_station_is_not_shown_again_by_the_others() {
    let mut rig = Rig::new(NUMBERED, THREE);
    rig.enter("X");
    assert_eq!(rig.host(fast("1At", "1A0", "b")), [NAK]);
    rig.host(POLL);
    rig.host([ACK]);
    assert_eq!(rig.host(fast("1At", "1A0", "b")), [ACK]);
    // The same again, two numbers on, is a new message.
    rig.host(fast("1As", "1A1", "c"));
    rig.host(fast("1At", "1A0", "b"));
    assert_eq!(rig.first_rows(), ["Xbcb", "bb****", "bb****"]);
}

#[test]
fn a_group_poll_collects_from_each_member() {
    let mut rig = Rig::new("group-poll=G1", THREE);
    assert_eq!(rig.host("\x04G1p\x05"), [EOT]);
    rig.enter("ONE");
    rig.keys("ctrl+j 3");
    rig.enter("THREE");
    assert_eq!(rig.host("\x04G1p\x05"), block("1A", "ONE"));
    assert_eq!(rig.host([ACK]), block("3C", "THREE"));
    assert_eq!(rig.host([NAK]), block("3C", "THREE"));
    assert_eq!(rig.host([ACK]), [EOT]);
}

#[test]
fn in_contention_a_station_asks_once_to_be_polled() {
    let mut rig = Rig::new("", &[]);
    assert_eq!(rig.host("\x04\0\0\x07"), b"");
    assert_eq!((rig.enter("HI"), rig.wait(10_000)), (b"1Ap\x05".to_vec(), vec![]));
    assert_eq!(rig.host("\x04\0\0\x07"), b"1Ap\x05");
    rig.keys("local");
    rig.host("\x04\0\0\x07\x04");
    assert_eq!(rig.enter("HI"), b"");
}

#[test]
fn fill_and_parity_bits_are_skipped() {
    let mut rig = Rig::new("", &[]);
    assert_eq!(rig.host(b"\x16\x16\x84\x00\x7f\xb1A\xf0\x05"), [EOT]);
}

#[test]
fn a_parity_error_spoils_a_block_until_it_is_repeated() {
    let mut rig = Rig::new("", &[]);
    let whole = fast("1As", "1A", "ab");
    rig.host(&whole[..9]);
    rig.line.line_error();
    assert_eq!(rig.host(&whole[9..]), [NAK]);
    assert_eq!(rig.host(block("1A", "ab")), [ACK]);
    assert_eq!(rig.first_row(), "ab****");
}

#[test]
fn keys_wait_for_a_block_but_not_for_ever() {
    let mut rig = Rig::new("", &[]);
    rig.host("\x041As\x011A\x02half");
    assert!(rig.status_has("RECEIVING - P. 1"));
    rig.keys("x");
    rig.wait(1000);
    rig.keys("y");
    assert_eq!(rig.host("rest\x03x"), b"");
    assert_eq!((rig.first_row().as_str(), rig.counter("time-outs")), ("y*****", 1));
}

#[test]
fn eot_in_the_text_voids_a_block() {
    let mut rig = Rig::new("", &[]);
    assert_eq!(rig.host("\x041As\x011A\x02half\x041Ap\x05"), [EOT]);
    assert_eq!(rig.first_row(), "******");
}

#[test]
fn an_overlong_block_is_cut_to_the_buffer() {
    let mut rig = Rig::new("", &[("datacomm-buffer", "3")]);
    assert_eq!(rig.host(fast("1As", "1A", &"a".repeat(100_000))), [ACK]);
    assert_eq!(rig.first_row(), "aaa***");
    assert!(rig.status_has("BUFFER OVERFLOW"));
}

#[test]
fn answers_wait_for_the_line_to_turn_round() {
    let mut rig = Rig::new("turn-round=50", &[]);
    rig.enter("HI");
    assert_eq!(rig.host([POLL, &[ACK]].concat()), b"", "an ACK for a block that has not been sent");
    assert_eq!((rig.host(POLL), rig.wait(49), rig.wait(1)), (vec![], vec![], block("1A", "HI")));
}

#[test]
fn a_flood_of_naks_gets_a_bounded_answer() {
    let mut rig = Rig::new("", &[]);
    rig.keys("transmit");
    assert!(rig.host([POLL, &[NAK; 10_000]].concat()).len() < 300 << 10);
}

#[test]
fn another_personality_stays_silent() {
    let mut rig = Rig::new("", &[]);
    rig.host("\x041As\x011A");
    rig.terminal = terminal("vt320", &[]);
    assert_eq!((rig.host(POLL), rig.wait(10_000), rig.line.next_wake()), (vec![], vec![], None));
}

#[test]
fn options_take_any_case_and_errors_name_the_choices() {
    let mut options = Options::default();
    options.set("Transmission-Numbers", "3-DIGIT").unwrap();
    assert_ne!(options, Options::default());
    let mut error = |name, value| options.set(name, value).unwrap_err();
    assert_eq!(error("point-to-point", "1"), r#"unknown value "1"; use one of: on, off"#);
    assert_eq!(error("group-pol", "GA"), r#"unknown option "group-pol"; did you mean "group-poll"?"#);
    assert!(error("group-poll", "G").contains("two printable"));
    assert!(error("group-select", "q").contains("but p to t"));
    assert!(error("group-select", "u,u,u,u").contains("too many"));
    assert!(error("turn-round", "2001").contains("0 to 2000"));
}
