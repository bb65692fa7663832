//! Numbering, the window, interrupts and resets.

use guise_devices::calls::CallRequest;

use super::{Rig, bytes, hex};

#[test]
fn a_block_goes_in_full_packets_within_the_window() {
    let mut rig = Rig::in_call();
    let block: Vec<u8> = (0..128 * 10).map(|at| (at % 251) as u8).collect();
    rig.xot.request(CallRequest::Block(block.clone()), rig.now);
    let packet = |index: usize| {
        let more = if index < 9 { 0x10 } else { 0 };
        format!("10 01 {:02X} {}", more | (index % 8) << 1, hex(&block[index * 128..][..128]))
    };
    rig.settle().expect(&[&packet(0), &packet(1)]);
    assert_eq!(rig.xot.unsent(), 128 * 8);
    for index in 2..10 {
        rig.gets(&format!("10 01 {:02X}", ((index - 1) % 8) << 5 | 1)).expect(&[&packet(index)]);
    }
    assert_eq!(rig.xot.unsent(), 0);
}

#[test]
fn the_answer_may_change_the_sizes() {
    let mut rig = Rig::calling();
    rig.gets("10 01 0F 00 06 42 07 04 43 02 01").types(&"a".repeat(32));
    rig.expect(&[&format!("10 01 00{}", " 61".repeat(16))]);
    Rig::calling().gets("10 01 0F").shows("Call: up");
}

#[test]
fn host_data_is_acknowledged_round_the_modulus() {
    let mut rig = Rig::in_call();
    for index in 0..10u8 {
        rig.gets(&format!("10 01 {:02X} 3{index}", (index % 8) << 1));
        rig.expect(&[&format!("10 01 {:02X}", ((index + 1) % 8) << 5 | 1)]);
    }
    rig.shows("0123456789");
}

#[test]
fn not_ready_stops_our_data_until_ready_or_reset() {
    Rig::in_call().gets("10 01 05").types("\r").expect(&[]).gets("10 01 01").expect(&["10 01 00 0D"]);
    Rig::in_call().gets("10 01 05").types("\r").gets("10 01 1B 00 00").expect(&["10 01 1F", "10 01 00 0D"]);
}

#[test]
fn a_breach_of_the_rules_resets_the_call() {
    let too_long = format!("10 01 00{}", " 41".repeat(129));
    for (packet, diagnostic) in
        [("10 01 02 41", "01"), ("10 01 20 41", "02"), ("10 01 21", "02"), (&too_long, "27")]
    {
        let mut rig = Rig::in_call();
        rig.gets(packet).expect(&[&format!("10 01 1B 00 {diagnostic}")]);
        rig.gets("10 01 00 41").types("\r").expect(&[]);
        rig.gets("10 01 1F")
            .expect(&["10 01 00 0D"])
            .gets("10 01 00 42")
            .expect(&["10 01 21"])
            .shows("\nB\n");
    }
}

#[test]
fn resets_that_cross_confirm_each_other_and_one_unanswered_clears() {
    let resetting = || {
        let mut rig = Rig::in_call();
        rig.gets("10 01 02 41").expect(&["10 01 1B 00 01"]);
        rig
    };
    resetting().gets("10 01 1B 00 00").wait(60_000).expect(&[]).shows("Call: up");
    resetting().wait(29_999).expect(&[]).wait(1).expect(&["10 01 13 00 33", "Close"]).shows("Call cleared");
}

#[test]
fn one_interrupt_at_a_time() {
    let mut rig = Rig::in_call();
    rig.types("~:1b~P~P").expect(&["10 01 23 00"]).gets("10 01 27").types("~P").expect(&["10 01 23 00"]);
    rig.gets("10 01 23 07").expect(&["10 01 27"]);
}

#[test]
fn a_break_sends_its_parts_in_order() {
    Rig::in_call().types("~:7ba~P").expect(&[
        "10 01 00 61",
        "10 01 23 00",
        "90 01 02 03",
        "10 01 13 00 00",
        "Close",
    ]);
    Rig::in_call().types("~:16b~P").expect(&[]).gets("10 01 00 41").shows("\nA\n");
}

#[test]
fn other_packets_are_dropped() {
    let mut rig = Rig::in_call();
    for packet in
        ["10 00 FB 00 00", "10 01 09", "10 00 F1 00", "10 01 1F", "10 01 17", "10 01 0B", "10 01 0F"]
    {
        rig.gets(packet).expect(&[]);
    }
    rig.shows("Call: up");
}

#[test]
fn a_host_that_asks_and_never_listens_is_cleared() {
    let mut rig = Rig::in_call();
    let eight_reads: Vec<u8> =
        (0..8).flat_map(|number| bytes(&format!("00 00 00 06 90 01 {:02X} 04 01 00", number << 1))).collect();
    rig.gets_stream(&eight_reads.repeat(9000)).shows("Call cleared: the host takes no data");
    assert_eq!(rig.xot.unsent(), 0);
}
