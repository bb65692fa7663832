//! The command language, on every personality. Its seeds make it differ from the devices' targets.
#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let names: Vec<_> = guise_devices::models().map(|model| model.name).collect();
    guise_fuzz::bench::run(&names, input);
});
