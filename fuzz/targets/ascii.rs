//! Text sent and caught without a protocol.
#![no_main]

use std::time::Duration;

use guise_fuzz::{first, number};
use guise_transfer::{Protocol, ascii};

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let bits = number(first(input, b'p').as_bytes());
    let [checks_echo, pads_lines, strips_line_feeds, waits, pauses] =
        [1, 2, 4, 8, 16].map(|bit| bits & bit != 0);
    let options = ascii::Options {
        character_delay: Duration::from_millis(waits.into()),
        line_delay: Duration::from_millis(pauses.into()),
        turnaround: first(input, b't').into_bytes(),
        checks_echo,
        pads_lines,
        strips_line_feeds,
        end_of_file: vec![0x1A],
        cancel: vec![0x03],
        prompt: first(input, b'c').into_bytes(),
    };
    guise_fuzz::transfer::run(&[Protocol::Ascii(options)], <[u8]>::to_vec, input);
});
