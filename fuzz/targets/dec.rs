//! The DEC and PC terminals.
#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| guise_fuzz::bench::run(
    &["vt320", "vt220", "vt102", "vt100", "vt52", "sco-ansi", "bbs-ansi"],
    input
));
