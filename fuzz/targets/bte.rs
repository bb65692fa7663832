//! The Burroughs terminal, on a link of messages.
#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| guise_fuzz::bench::run(&["bte"], input));
