//! Kermit.
#![no_main]

use guise_text::ascii::SOH;
use guise_transfer::Protocol;
use guise_transfer::kermit::{Check, Options};

const MAX_SHORT_BYTES: usize = 93;

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let plain = Options { check: Check::Sum6, ..Options::default() };
    let options = [
        Options { window: 4, packet_length: 20, ..plain.clone() },
        Options { check: Check::Sum12, handshake: Some(0x11), pad_count: 2, ..plain.clone() },
        Options { window: 31, wants_high_bit_prefix: true, ..Options::default() },
        plain,
    ];
    guise_fuzz::transfer::run(&options.map(Protocol::Kermit), packet, input);
});

/// From its number, type and data.
fn packet(data: &[u8]) -> Vec<u8> {
    let printing = |number: usize| number as u8 + b' ';
    let check = |bytes: &[u8]| {
        let sum: usize = bytes.iter().copied().map(usize::from).sum();
        printing((sum + ((sum & 0xC0) >> 6)) & 0x3F)
    };
    let checked = if data.len() <= MAX_SHORT_BYTES {
        [&[printing(data.len() + 1)], data].concat()
    } else {
        let length = data.len() - 1;
        let header = [b' ', data[0], data[1], printing(length / 95 % 95), printing(length % 95)];
        [&header[..], &[check(&header)], &data[2..]].concat()
    };
    [&[SOH], &checked[..], &[check(&checked), b'\r']].concat()
}
