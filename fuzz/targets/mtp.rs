//! MTP, on a plain link.
#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| guise_fuzz::bench::run(&["mtp"], input));
