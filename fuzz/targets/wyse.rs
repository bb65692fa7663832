//! The WY-100, with either firmware.
#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| guise_fuzz::bench::run(&["wy100", "adds-regent"], input));
