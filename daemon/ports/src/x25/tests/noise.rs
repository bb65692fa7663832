//! Any packets, cut anywhere.

use std::time::Duration;

use guise_devices::calls::CallRequest;
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use super::{ACCEPTED, CALL, Rig, bytes, framed};

fn stream() -> impl Strategy<Value = Vec<u8>> {
    let known =
        [CALL, ACCEPTED, "10 01 1F", "10 01 1B 00 00", "10 01 21", "10 01 05", "90 01 00 04", "10 01 00 41"];
    let body = || prop::collection::vec(prop_oneof![0u8..9, any::<u8>()], 0..24);
    let piece = prop_oneof![
        30 => prop::sample::select(known.to_vec()).prop_map(|packet| framed(&bytes(packet))),
        30 => (prop::sample::select(vec![0x10, 0x90]), 0u8..0x28, body())
            .prop_map(|(format, kind, body)| framed(&[&[format, 1, kind], &body[..]].concat())),
        1 => body(),
    ];
    prop::collection::vec(piece, 0..40).prop_map(|pieces| pieces.concat())
}

proptest! {
    #![proptest_config(Config {
        cases: 150,
        rng_seed: RngSeed::Fixed(25),
        failure_persistence: None,
        ..Config::default()
    })]

    #[test]
    fn cutting_the_stream_changes_nothing(stream in stream(), length in 1usize..30, start in 0usize..3) {
        let outcome = |length| {
            let mut rig = [Rig::calling, Rig::in_call, || Rig::awaiting("")][start]();
            rig.xot.request(CallRequest::Block(vec![b'x'; 1000]), Duration::ZERO);
            stream.chunks(length).for_each(|read| rig.xot.receive(read, Duration::ZERO));
            rig.settle().wait(60_000);
            (rig.glass(), rig.log)
        };
        prop_assert_eq!(outcome(length), outcome(usize::MAX));
    }
}
