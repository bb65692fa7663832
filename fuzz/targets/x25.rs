//! X.25 over TCP and its PAD, with MTP on it.
#![no_main]

use guise_devices::{Effect, Framing, find_model};
use guise_fuzz::bench::Rig;
use guise_fuzz::{first, steps};
use guise_ports::x25::{Action, Options, Xot};

/// A program in the terminal may place calls for ever.
const MAX_ROUNDS: usize = 16;

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let mut options = Options::default();
    for option in first(input, b'o').split('&') {
        option.split_once('=').into_iter().for_each(|(name, value)| _ = options.set(name, value));
    }
    let mut xot = Xot::new(options);
    let mut rig = Rig::new(find_model("mtp").unwrap(), Framing::Calls, input);
    for (verb, data) in steps(input) {
        let now = rig.clock.elapsed;
        match verb {
            b'h' => xot.receive(data, now),
            b'e' => xot.receive(&[&[0, 0], &(data.len() as u16).to_be_bytes(), data].concat(), now),
            b'g' => xot.connected(now),
            b'l' => xot.connection_failed("lost"),
            b't' | b'k' | b'w' | b's' | b'f' | b'b' | b'r' | b'd' => rig.step(verb, data),
            _ => {}
        }
        settle(&mut xot, &mut rig);
    }
    rig.finish();
});

fn settle(xot: &mut Xot, rig: &mut Rig) {
    let now = rig.clock.elapsed;
    for _ in 0..MAX_ROUNDS {
        for effect in rig.collect() {
            match effect {
                Effect::Send(bytes) => xot.send(&bytes, now),
                Effect::Call(request) => xot.request(request, now),
                _ => {}
            }
        }
        xot.service(now);
        let actions = xot.take_actions();
        if actions.is_empty() {
            return assert!(xot.next_wake().is_none_or(|due| due > now), "it would spin");
        }
        for action in actions {
            match action {
                Action::Host(bytes) => rig.bench.receive(&bytes),
                Action::Event(event) => rig.bench.with_terminal(|terminal| terminal.call_event(event)),
                Action::Write(frame) => {
                    assert_eq!(usize::from(u16::from_be_bytes([frame[2], frame[3]])), frame.len() - 4);
                }
                Action::Connect | Action::Listen | Action::StopListening | Action::Close => {}
            }
        }
    }
}
