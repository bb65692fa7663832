//! A host with three of our stations and one that is absent, on a bad line; and noise.

use proptest::prelude::*;

use super::*;
use crate::poll_select::block::{ACK, BEL, ENQ, EOT, ETX, NAK, SOH, STX};

const ADDRESSES: [&str; 3] = ["1A", "2B", "3C"];
const MESSAGES: usize = 12;
/// Longer than any of the terminal's time-outs.
const HOST_TIMEOUT_MS: u64 = 4000;

/// The line, with the terminal at its far end. One frame in four is hurt, either way.
struct BadLine {
    rig: Rig,
    state: u64,
}

impl BadLine {
    fn below(&mut self, limit: usize) -> usize {
        self.state =
            self.state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (self.state >> 33) as usize % limit
    }

    /// `None` is a character with bad parity.
    fn carry(&mut self, frame: &[u8]) -> Vec<Option<u8>> {
        let mut carried: Vec<_> = frame.iter().copied().map(Some).collect();
        if !frame.is_empty() {
            let at = self.below(frame.len());
            match self.below(16) {
                0 => carried.clear(),
                1 => _ = carried.remove(at),
                2 => carried[at] = None,
                // Two bits flip, which parity misses. Only a block's own check can catch that.
                3 if frame[..at].contains(&SOH) && frame[at] >= b' ' => carried[at] = Some(frame[at] ^ 0b11),
                _ => {}
            }
        }
        carried
    }

    /// Sends a frame in random pieces and returns the answer. If that is lost or unreadable, the host waits.
    fn ask(&mut self, frame: &[u8]) -> Vec<u8> {
        let (carried, mut answer) = (self.carry(frame), Vec::new());
        let mut rest = &carried[..];
        while let Some(first) = rest.first() {
            let good = rest.iter().take(1 + self.below(20)).map_while(|byte| *byte).collect::<Vec<_>>();
            match first {
                Some(_) => answer.extend(self.rig.host(&good)),
                None => self.rig.line.line_error(),
            }
            answer.extend(self.rig.wait(2));
            rest = &rest[good.len().max(1)..];
        }
        let answer = self.carry(&answer).into_iter().collect::<Option<Vec<_>>>().unwrap_or_default();
        if answer.is_empty() {
            assert_eq!(self.rig.wait(HOST_TIMEOUT_MS), b"");
        }
        answer
    }
}

/// What the host and the operator have done with one station.
#[derive(Default)]
struct Progress {
    acknowledged: usize,
    entered: usize,
    last_number: Option<String>,
    collected: Vec<String>,
}

struct Host {
    line: BadLine,
    number: fn(usize) -> String,
    stations: [Progress; 3],
}

impl Host {
    fn poll(&mut self, station: usize) {
        let mut answer = self.line.ask(format!("\x04{}p\x05", ADDRESSES[station]).as_bytes());
        for _ in 0..3 {
            if answer.len() <= 1 {
                return;
            }
            let inside = String::from_utf8(answer[1..answer.len() - 1].to_vec()).unwrap();
            let parts = inside.strip_suffix('\x03').and_then(|inside| inside.split_once('\x02'));
            let Some((header, text)) = parts.filter(|(header, text)| block(header, text) == answer) else {
                answer = self.line.ask(&[NAK]);
                continue;
            };
            let (progress, number) =
                (&mut self.stations[station], header.strip_prefix(ADDRESSES[station]).unwrap());
            if progress.last_number.replace(number.to_owned()).as_deref() != Some(number) {
                progress.collected.push(text.to_owned());
            }
            self.line.ask(&[ACK]);
            return;
        }
    }

    /// Each message prints itself, which is how the test sees it.
    fn select(&mut self, station: usize) {
        let (address, serial) = (ADDRESSES[station], self.stations[station].acknowledged);
        let block =
            block(&format!("{address}{}", (self.number)(serial)), &format!("\x0cto{address}-{serial}\x1b]"));
        let mut answer = match self.line.below(2) {
            0 => self.line.ask(&[format!("\x04{address}s").as_bytes(), &block].concat()),
            _ if self.line.ask(format!("\x04{address}q\x05").as_bytes()) == [ACK] => self.line.ask(&block),
            _ => return,
        };
        if answer == [NAK] {
            answer = self.line.ask(&block);
        }
        self.stations[station].acknowledged += usize::from(answer == [ACK]);
    }

    fn operate(&mut self, station: usize) {
        let (rig, progress) = (&mut self.line.rig, &mut self.stations[station]);
        rig.keys(&format!("ctrl+j {}", station + 1));
        if progress.entered < MESSAGES && !rig.status_has("[XMIT]") {
            rig.enter(&format!("from{}-{}", ADDRESSES[station], progress.entered));
            // Keys are lost while a block is arriving, and then the operator has to type it again.
            progress.entered += usize::from(rig.status_has("[XMIT]"));
        }
    }
}

fn assert_every_message_arrives_once_and_in_order(seed: u64, numbering: &str, number: fn(usize) -> String) {
    let rig = Rig::new(&format!("transmission-numbers={numbering}"), THREE);
    let mut host = Host { line: BadLine { rig, state: seed }, number, stations: Default::default() };
    let mut printed = Vec::new();
    for _ in 0..20_000 {
        let station = host.line.below(3);
        match host.line.below(8) {
            0 => _ = host.line.ask(&fast("9Zs", "9Z", "1Ap for another terminal")),
            1 | 2 => host.operate(station),
            3..=5 if host.stations[station].acknowledged < MESSAGES => host.select(station),
            _ => host.poll(station),
        }
        for effect in host.line.rig.terminal.take_effects() {
            if let Effect::Print(bytes) = effect {
                printed.extend(bytes);
            }
        }
        if host.stations.iter().all(|done| done.acknowledged == MESSAGES && done.collected.len() >= MESSAGES)
        {
            break;
        }
    }
    let printed = String::from_utf8(printed).unwrap();
    assert_eq!(printed.lines().count(), 3 * MESSAGES);
    for (address, progress) in ADDRESSES.iter().zip(&host.stations) {
        let all =
            |way: &str| (0..MESSAGES).map(|serial| format!("{way}{address}-{serial}")).collect::<Vec<_>>();
        assert_eq!(progress.collected, all("from"));
        assert_eq!(printed.lines().filter(|line| line.contains(address)).collect::<Vec<_>>(), all("to"));
    }
    assert!(
        host.line.rig.counter("blocks-sent") > host.line.rig.counter("messages-sent"),
        "the line is too good"
    );
    assert_eq!(host.line.rig.counter("number-gaps"), 0);
}

fn noise() -> impl Strategy<Value = Vec<u8>> {
    let known = ["1A", "2B", "3C", "G1", "p", "q", "r", "s", "t", "u", "0", "\x041Ap\x05", "\x042Bq\x05"];
    let text = prop::collection::vec(prop_oneof![Just('\x1b'), prop::char::range('\x05', '\x7f')], 0..20);
    prop_oneof![
        3 => prop::sample::select(&[SOH, STX, ETX, EOT, ENQ, ACK, BEL, NAK][..]).prop_map(|byte| vec![byte]),
        3 => prop::sample::select(known.to_vec()).prop_map(|text| text.as_bytes().to_vec()),
        1 => text.prop_map(|text| fast("1At", "1A", &text.into_iter().collect::<String>())),
        1 => prop::collection::vec(any::<u8>(), 1..30),
    ]
}

proptest! {
    #![proptest_config(seeded(12))]

    #[test]
    fn alternating_numbers_get_every_message_through_a_bad_line(seed: u64) {
        assert_every_message_arrives_once_and_in_order(seed, "alternating", |serial| (serial % 2).to_string());
    }

    #[test]
    fn decimal_numbers_get_every_message_through_a_bad_line(seed: u64) {
        assert_every_message_arrives_once_and_in_order(seed, "1-digit", |serial| (serial % 10).to_string());
    }
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn noise_cut_anywhere_is_answered_alike_and_leaves_the_line_usable(
        options in prop::sample::select(&["", "transmission-numbers=1-digit&group-poll=G1&group-select=u"][..]),
        noise in prop::collection::vec(noise(), 0..200),
    ) {
        let (mut whole, mut cut) = (Rig::new(options, THREE), Rig::new(options, THREE));
        let noise = noise.concat();
        // A bid in contention is made only once the host has paused, which is not the same for the two.
        let noise: Vec<_> = noise.into_iter().filter(|byte| byte & 0x7F != BEL).collect();
        whole.enter("HI");
        cut.enter("HI");
        prop_assert_eq!(whole.host(&noise), noise.iter().flat_map(|&byte| cut.host([byte])).collect::<Vec<_>>());
        prop_assert_eq!(whole.screen(), cut.screen());
        whole.wait(HOST_TIMEOUT_MS);
        prop_assert_eq!(whole.line.next_wake(), None);
        whole.keys("local");
        prop_assert_eq!(whole.host("\x041Ap\x05"), [EOT]);
    }

    #[test]
    fn noise_keys_and_time_break_nothing(
        options in prop::sample::select(&["turn-round=20", "point-to-point=on&transmission-numbers=letters"][..]),
        steps in prop::collection::vec((noise(), 0..12u64), 0..200),
    ) {
        let mut rig = Rig::new(options, THREE);
        for (bytes, event) in steps {
            rig.host(bytes);
            match event {
                0 => rig.line.line_error(),
                1 => rig.line.connection_lost(),
                2 => _ = rig.keys("transmit"),
                3 => _ = rig.keys("local receive ctrl+next-page"),
                _ => _ = rig.wait((event - 4).pow(3) * 10),
            }
        }
        rig.keys("local ctrl+next-page local ctrl+next-page local");
        rig.wait(2 * HOST_TIMEOUT_MS);
        prop_assert_eq!(rig.line.next_wake(), None);
        prop_assert!(!rig.status_has("RECEIVING - P. 1"));
    }
}
