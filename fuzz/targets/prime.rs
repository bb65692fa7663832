//! The PT200.
#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| guise_fuzz::bench::run(&["pt200"], input));
