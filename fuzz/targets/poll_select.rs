//! A polled line, with the Burroughs terminal on it.
#![no_main]

use guise_devices::{Framing, find_model};
use guise_fuzz::bench::Rig;
use guise_fuzz::{first, steps};
use guise_ports::poll_select::{Options, PollSelect};
use guise_text::ascii::{ETX, SOH};

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let mut options = Options::default();
    for option in first(input, b'o').split('&') {
        option.split_once('=').into_iter().for_each(|(name, value)| _ = options.set(name, value));
    }
    let mut line = PollSelect::new(options);
    let mut rig = Rig::new(find_model("bte").unwrap(), Framing::Polled, input);
    for (verb, data) in steps(input) {
        let (now, out) = (rig.clock.elapsed, &mut Vec::new());
        match verb {
            b'h' => line.receive(data, rig.bench.terminal_mut(), now, out),
            b'e' => {
                let check = data.iter().fold(ETX, |check, byte| check ^ byte);
                line.receive(&[&[SOH], data, &[ETX, check]].concat(), rig.bench.terminal_mut(), now, out);
            }
            b'n' => line.line_error(),
            b'l' => line.connection_lost(),
            b't' | b'k' | b'w' | b's' | b'c' | b'q' | b'b' | b'r' | b'd' => rig.step(verb, data),
            _ => {}
        }
        let now = rig.clock.elapsed;
        line.service(rig.bench.terminal_mut(), now, out);
        assert!(line.next_wake().is_none_or(|due| due > now), "it would spin");
        rig.collect();
    }
    rig.finish();
});
