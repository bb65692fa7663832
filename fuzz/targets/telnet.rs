//! Telnet and RFC 2217.
#![no_main]

use guise_fuzz::{first, steps};

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let Ok(spec) = first(input, b'o').parse() else { return };
    let outcome = |read_bytes| guise_ports::fuzzing::telnet(&spec, steps(input), read_bytes);
    assert_eq!(outcome(1), outcome(usize::MAX), "cutting the stream changes what it means");
});
