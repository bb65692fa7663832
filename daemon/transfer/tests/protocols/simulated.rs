//! Our sender and our receiver, on a virtual clock.

use std::time::Duration;

use guise_transfer::{Ending, Failure, Line, Protocol, Transfer, ascii, kermit, xmodem, zmodem};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::memory::{Memory, Named, Random, Side, padded, samples};

fn config(cases: u32) -> ProptestConfig {
    ProptestConfig {
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::with_cases(cases)
    }
}

fn batch_protocols() -> [Protocol; 3] {
    [Protocol::Ymodem, Protocol::Zmodem(zmodem::Crc::Bits32), Protocol::Kermit(kermit::Options::default())]
}

fn checked_protocol(checks: &'static [kermit::Check]) -> impl Strategy<Value = Protocol> {
    let kermit = (prop::sample::select(checks), 20..3000_usize, 1..32_usize, any::<[bool; 2]>()).prop_map(
        |(check, packet_length, window, [wants_high_bit_prefix, repeats])| kermit::Options {
            check,
            packet_length,
            window,
            wants_high_bit_prefix,
            repeat_prefix: repeats.then_some(b'~'),
            ..kermit::Options::default()
        },
    );
    let others = vec![
        Protocol::Xmodem(xmodem::Variant::Crc),
        Protocol::Xmodem(xmodem::Variant::Crc1k),
        Protocol::Ymodem,
        Protocol::Zmodem(zmodem::Crc::Bits16),
        Protocol::Zmodem(zmodem::Crc::Bits32),
    ];
    prop_oneof![1 => kermit.prop_map(Protocol::Kermit), 2 => prop::sample::select(others)]
}

fn any_protocol() -> impl Strategy<Value = Protocol> {
    let checks = &[kermit::Check::Sum6, kermit::Check::Sum12, kermit::Check::Crc];
    prop_oneof![6 => checked_protocol(checks), 1 => Just(Protocol::Xmodem(xmodem::Variant::Checksum))]
}

fn pair(protocol: &Protocol, files: &[Named], line: Line) -> [Side; 2] {
    [
        Side::new(Transfer::send(protocol.clone(), line), Memory::with(files)),
        Side::new(Transfer::receive(protocol.clone(), line), Memory::default()),
    ]
}

/// Runs both to their end. Bytes cross in pieces, each taking `byte_time`, after `spoil` has had them.
fn run(sides: &mut [Side; 2], byte_time: Duration, random: &mut Random, mut spoil: impl FnMut(&mut Vec<u8>)) {
    let mut lines = [Vec::new(), Vec::new()];
    let mut now = Duration::ZERO;
    while !sides.iter().all(|side| side.transfer.is_over()) {
        let most = if byte_time.is_zero() { 3000 } else { 8 };
        let piece = 1 + random.below(most) as usize;
        for (index, side) in sides.iter_mut().enumerate() {
            let heard: Vec<u8> = lines[index].drain(..piece.min(lines[index].len())).collect();
            side.now = now;
            let mut sent = side.hear(&heard);
            spoil(&mut sent);
            lines[1 - index].extend(sent);
        }
        now += byte_time * piece as u32;
        let is_stalled = |side: &Side| side.files.is_stalled && !side.transfer.is_over();
        if lines.iter().all(Vec::is_empty) && !sides.iter().any(is_stalled) {
            let deadline = sides.iter().filter_map(|side| side.transfer.deadline()).min();
            assert!(deadline.is_some() || sides.iter().all(|side| side.transfer.is_over()), "a hang");
            now = now.max(deadline.unwrap_or_default());
        }
    }
}

/// The files of these sizes that `protocol` can take at once, as sent and as they should arrive.
fn load(protocol: &Protocol, sizes: &[usize]) -> (Vec<Named>, Vec<Named>) {
    if let Protocol::Xmodem(_) = protocol {
        let files = samples(&sizes[..1]);
        let expected = vec![(String::new(), padded(files[0].1.clone()))];
        return (files, expected);
    }
    (samples(sizes), samples(sizes))
}

fn sizes() -> impl Strategy<Value = Vec<usize>> {
    prop::collection::vec(
        prop_oneof![prop::sample::select(&[0, 1, 128, 1024, 1025][..]), 0..70_000_usize],
        1..4,
    )
}

proptest! {
    #![proptest_config(config(200))]

    #[test]
    fn files_cross_a_clean_line_without_a_retry(
        protocol in any_protocol(), sizes in sizes(), is_slow: bool, seed: u64,
    ) {
        let (files, expected) = load(&protocol, &sizes);
        let mut sides = pair(&protocol, &files, Line::default());
        sides.iter_mut().for_each(|side| side.files.is_slow = is_slow);
        run(&mut sides, Duration::ZERO, &mut Random(seed), |_| ());
        prop_assert!(sides[1].files.received == expected);
        for side in sides {
            prop_assert_eq!(side.transfer.progress().retries, 0);
            let (result, memory) = side.conclude();
            prop_assert!(result.is_ok(), "{result:?}");
            prop_assert_eq!(memory.endings, vec![Ending::Complete; files.len()]);
        }
    }

    #[test]
    fn files_cross_a_line_that_drops_and_flips_bytes(
        protocol in checked_protocol(&[kermit::Check::Crc]), sizes in sizes(), spacing in 8000..20_000_u64, seed: u64,
    ) {
        let (files, expected) = load(&protocol, &sizes);
        let mut sides = pair(&protocol, &files, Line::default());
        let mut noise = Random(!seed);
        // Answers are short, so they are spoilt more often.
        run(&mut sides, Duration::ZERO, &mut Random(seed), |bytes| {
            noise.damage(bytes, if bytes.len() < 25 { spacing / 30 } else { spacing });
        });
        let [_, receiver] = sides;
        let (result, memory) = receiver.conclude();
        prop_assert!(memory.received == expected, "{result:?}");
        prop_assert_eq!(memory.endings, vec![Ending::Complete; files.len()]);
    }

    #[test]
    fn a_hopeless_line_ends_the_transfer_and_completes_no_wrong_file(
        protocol in checked_protocol(&[kermit::Check::Crc]), sizes in sizes(), spacing in 20..400_u64, seed: u64,
    ) {
        // Its subpackets state no length, and this CRC is blind to the loss of a leading NUL.
        prop_assume!(!matches!(protocol, Protocol::Zmodem(zmodem::Crc::Bits16)));
        let (files, expected) = load(&protocol, &sizes);
        let mut sides = pair(&protocol, &files, Line::default());
        let mut noise = Random(!seed);
        run(&mut sides, Duration::ZERO, &mut Random(seed), |bytes| noise.damage(bytes, spacing));
        let memory = &sides[1].files;
        for (file, ending) in memory.received.iter().zip(&memory.endings) {
            prop_assert!(*ending != Ending::Complete || expected.contains(file));
        }
    }

    #[test]
    fn noise_and_then_silence_end_every_transfer(
        protocol in prop_oneof![6 => any_protocol(), 1 => Just(Protocol::Ascii(ascii::Options::default()))],
        honest_turns in 0..12,
        noise in prop::collection::vec(prop::collection::vec(
            prop_oneof![any::<u8>(), prop::sample::select(&b"\x01\x02\x04\x06\x15\x18*ABC0hk #YND\r"[..])], 0..600,
        ), 0..20),
    ) {
        let [mut sender, mut receiver] = pair(&protocol, &samples(&[5000, 10]), Line::default());
        let mut answer = receiver.hear(&[]);
        for _ in 0..honest_turns {
            answer = receiver.hear(&sender.hear(&answer));
        }
        for mut side in [sender, receiver] {
            side.hear(&[]);
            for bytes in &noise {
                side.hear(bytes);
            }
            while !side.transfer.is_over() {
                side.wait();
                prop_assert!(side.now < Duration::from_secs(200));
            }
        }
    }
}

#[test]
fn a_slow_line_causes_no_time_outs() {
    for protocol in batch_protocols() {
        let files = samples(&[6000]);
        let mut sides = pair(&protocol, &files, Line { baud: Some(300), is_seven_bit: false });
        run(&mut sides, Duration::from_secs(1) / 30, &mut Random(1), |_| ());
        assert_eq!(sides[1].files.received, files);
        assert_eq!(sides.map(|side| side.transfer.progress().retries), [0, 0], "{protocol:?}");
    }
}

#[test]
fn kermit_crosses_seven_bits() {
    let files = samples(&[3000]);
    let mut sides = pair(&Protocol::Kermit(kermit::Options::default()), &files, Line::default());
    let even_parity = |byte: &mut u8| *byte = *byte & 0x7f | ((*byte & 0x7f).count_ones() as u8) << 7;
    run(&mut sides, Duration::ZERO, &mut Random(1), |bytes| bytes.iter_mut().for_each(even_parity));
    assert_eq!(sides[1].files.received, files);
}

#[test]
fn a_batch_goes_on_after_a_file_is_declined() {
    for protocol in batch_protocols() {
        let files = samples(&[9000, 20]);
        let mut sides = pair(&protocol, &files, Line::default());
        sides[1].files.unwanted = Some("f9000.bin");
        run(&mut sides, Duration::ZERO, &mut Random(1), |_| ());
        assert_eq!(sides[1].files.received, files[1..]);
        let first = if let Protocol::Ymodem = protocol { Ending::Complete } else { Ending::Skipped };
        assert_eq!(sides[0].files.endings, [first, Ending::Complete]);
    }
}

#[test]
fn an_abort_reaches_the_peer_and_fails_the_file() {
    for (protocol, aborter) in batch_protocols().iter().flat_map(|protocol| [(protocol, 0), (protocol, 1)]) {
        let mut sides = pair(protocol, &samples(&[200_000]), Line::default());
        let mut answer = Vec::new();
        while sides[1].transfer.progress().bytes == 0 {
            let data = sides[0].hear(&answer);
            answer = sides[1].hear(&data);
        }
        let cancel = sides[aborter].call(Transfer::abort);
        sides[1 - aborter].hear(&cancel);
        for (index, (result, memory)) in sides.map(Side::conclude).into_iter().enumerate() {
            match result {
                Err(Failure::Aborted) => assert_eq!(index, aborter),
                Err(Failure::Cancelled | Failure::Host(_)) => assert_ne!(index, aborter),
                other => panic!("{protocol:?}: {other:?}"),
            }
            assert_eq!(memory.endings, [Ending::Failed]);
        }
    }
}

#[test]
fn a_full_line_holds_the_sender_back() {
    let windowed = kermit::Options { window: 31, ..kermit::Options::default() };
    let unpaced = ascii::Options::default();
    for protocol in
        [Protocol::Zmodem(zmodem::Crc::Bits32), Protocol::Kermit(windowed), Protocol::Ascii(unpaced)]
    {
        let [mut sender, mut receiver] = pair(&protocol, &samples(&[200_000]), Line::default());
        sender.room = 3000;
        let mut answer = receiver.hear(&[]);
        while !sender.transfer.is_over() {
            let data = sender.call(|transfer, io| _ = transfer.feed(&answer, io));
            assert!(data.len() < 3000 + 2100, "{protocol:?}");
            answer = receiver.hear(&data);
        }
        assert!(sender.conclude().0.is_ok());
    }
}

/// Each of them once cost the first a try, though its second copy had not arrived yet.
#[test]
fn kermit_survives_more_damaged_packets_in_one_window_than_it_has_tries() {
    let (files, options) = (samples(&[60_000]), kermit::Options { window: 31, ..kermit::Options::default() });
    let mut sides = pair(&Protocol::Kermit(options), &files, Line::default());
    run(&mut sides, Duration::ZERO, &mut Random(1), |bytes| {
        if bytes.len() > 50_000 {
            bytes.iter_mut().step_by(3500).skip(1).for_each(|byte| *byte ^= 1);
        }
    });
    assert!(sides[1].files.received == files && sides[0].transfer.progress().retries > 10);
}
