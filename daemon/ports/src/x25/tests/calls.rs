//! Placing, answering and clearing calls.

use super::{ACCEPTED, CALL, Options, Rig, bytes};

#[test]
fn a_whole_call() {
    let mut rig = Rig::new(&[("address", "55")]);
    rig.types("~:64@'7001234'~:65@'HI'~:21b~&").shows("CALLING").expect(&["Connect"]);
    rig.connect().expect(&[CALL]);
    rig.gets(ACCEPTED).shows("Call: up").expect(&[]);
    rig.gets("90 01 00 06 02 01 63 00").expect(&["90 01 20 00 02 01 E3 00"]).shows("HALF-DUPLEX");
    rig.gets("10 01 22 4F 4B 3F").expect(&["10 01 41"]);
    rig.types("y").wait(50).expect(&["10 01 42 79"]).shows("OK?y");
    rig.key("f3").expect(&["10 01 23 00", "90 01 44 03 08 01"]);
    rig.gets("10 01 27").expect(&[]);
    rig.gets("90 01 64 02 08 00").expect(&["10 01 61"]);
    rig.gets("10 01 1B 00 00").expect(&["10 01 1F"]);
    rig.gets("90 01 00 01").wait(0).expect(&["10 01 13 00 00", "Close"]).shows("Call: down");
    assert!(!rig.glass().contains("Call cleared"));
    assert_eq!(rig.xot.next_wake(), None);
}

#[test]
fn a_call_carries_the_options_and_at_most_twelve_bytes() {
    let mut rig = Rig::new(&[("packet-size", "256"), ("Window", "7")]);
    rig.types("~:64@'1 23'~:65@'aaaaaaaaaaaab'~&").connect();
    let user_data = " 61".repeat(12);
    rig.expect(&["Connect", &format!("10 01 0B 03 12 30 06 42 08 08 43 07 07 01 00 00 00{user_data}")]);
}

#[test]
fn bad_options_are_refused() {
    let bad =
        [("address", "12a"), ("address", "1234567890123456"), ("packet-size", "100"), ("packet-size", "8")];
    for (name, value) in bad.into_iter().chain([("window", "0"), ("window", "8"), ("colour", "1")]) {
        assert!(Options::default().set(name, value).is_err(), "{name}={value}");
    }
}

#[test]
fn a_call_can_fail_in_many_ways() {
    Rig::calling()
        .gets("10 01 13 01 46")
        .expect(&["10 01 17", "Close"])
        .shows("Call failed: cause 01 (busy), diagnostic 46");
    Rig::calling()
        .wait(29_999)
        .expect(&[])
        .wait(1)
        .expect(&["10 01 13 00 31", "Close"])
        .shows("Call failed: no answer");
    Rig::calling().key("action-cancel").expect(&["10 01 13 00 00", "Close"]).shows("Call: down");
    Rig::calling().lose_connection("Connection reset").expect(&[]).shows("Call failed: Connection reset");
    Rig::calling().gets("10 01 0F 00 03 43 00 02").expect(&["10 01 13 00 42", "Close"]).shows("Call failed");
    Rig::new(&[])
        .types("~:64@'1'~&")
        .wait(30_000)
        .expect(&["Connect", "Close"])
        .shows("Call failed: no answer");
}

#[test]
fn a_call_ends_from_either_side() {
    Rig::in_call()
        .gets("10 01 13 09")
        .expect(&["10 01 17", "Close"])
        .shows("Call cleared: cause 09 (out of order), diagnostic 00");
    Rig::in_call()
        .lose_connection("closed")
        .shows("Call cleared: closed")
        .types("x")
        .shows("No connection to host");
    Rig::in_call().types("a").key("finish").expect(&["10 01 00 61", "10 01 13 00 00", "Close"]);
    Rig::in_call().types("~&").expect(&["10 01 13 00 00", "Close", "Connect"]);
    Rig::in_call().types("~%").expect(&["10 01 13 00 00", "Close", "Listen"]);
}

#[test]
fn what_is_not_xot_closes_the_connection() {
    for header in ["00 01 00 03", "00 00 00 02", "00 00 10 05"] {
        Rig::in_call().gets_stream(&bytes(header)).expect(&["Close"]).shows("Call cleared");
    }
}

#[test]
fn answering_enters_the_user_data() {
    let mut rig = Rig::awaiting("~:34n~:34o");
    rig.gets("10 01 00 41").gets("10 01 13 00").expect(&[]).shows("WAIT-FOR-CALL");
    rig.gets(CALL).expect(&["StopListening", ACCEPTED]).shows("Call: up").shows("\nHI\n");
    Rig::awaiting("").gets("10 01 0B 00 00 41 1B 30 0A 42").shows("\nA␛0\nB\n");
}

#[test]
fn answering_uses_the_callers_channel_and_sizes() {
    let mut rig = Rig::awaiting("");
    // Unknown facilities of each class, then 16 bytes and a window of 1 for our data.
    rig.gets("53 45 0B 00 13 01 00 44 00 00 81 00 00 00 C9 02 42 43 42 04 05 43 01 03");
    rig.expect(&["StopListening", "13 45 0F 00 06 42 04 05 43 01 03"]);
    rig.types(&format!("~x'{}'", "a".repeat(17))).expect(&[&format!("13 45 10{}", " 61".repeat(16))]);
    rig.gets(&format!("10 01 20{}", " 62".repeat(32))).expect(&["13 45 22 61"]);
    Rig::awaiting("").gets("10 01 0B").expect(&["StopListening", ACCEPTED]);
}

#[test]
fn calls_that_are_not_for_us_are_cleared_and_the_wait_goes_on() {
    let mut rig = Rig::awaiting("~:5n~:33o");
    for (call, diagnostic) in [
        (CALL, "43"),
        ("10 01 0B 00 00", "43"),
        ("20 01 0B 01 50 00", "28"),
        ("10 01 0B 0F 12", "26"),
        ("10 01 0B 01 50 02 42 07", "26"),
        ("10 01 0B 01 50 03 42 0D 07", "42"),
    ] {
        rig.gets(call)
            .expect(&[&format!("10 01 13 00 {diagnostic}"), "Close"])
            .shows("WAIT-FOR-CALL")
            .connect();
    }
    rig.wait(30_000).expect(&["Close"]).connect().lose_connection("closed").connect();
    rig.gets("10 01 0B 01 50 00").expect(&["StopListening", ACCEPTED]);
}

#[test]
fn listening_ends_with_the_wait() {
    Rig::awaiting("").key("action-cancel").expect(&["StopListening", "Close"]);
    let mut rig = Rig::new(&[]);
    rig.types("~%").lose_connection("Address in use").expect(&["Listen", "StopListening"]);
    rig.shows("Call failed: Address in use");
}

#[test]
fn another_personality_is_harmless() {
    let mut rig = Rig::running("vt320", Options::default());
    rig.types("hello\r").gets(CALL).wait(60_000).expect(&[]);
    assert_eq!((rig.xot.unsent(), rig.xot.next_wake()), (0, None));
}
