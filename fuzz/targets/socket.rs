//! Requests on the control socket, and the names in them. None is carried out.
#![no_main]

use guise_devices::{Chord, find_model, models};
use guise_protocol::{Op, Request};
use guise_workbench::Input;

libfuzzer_sys::fuzz_target!(|line: &[u8]| {
    let Ok(request) = serde_json::from_slice::<Request>(line) else { return };
    serde_json::from_slice::<Request>(&serde_json::to_vec(&request).unwrap()).unwrap();
    let model = models().cycle().nth(line.len() % 64).unwrap();
    match request.op {
        Op::Switch { personality, .. } => _ = find_model(&personality),
        Op::Type { text } => _ = model.typing(&text),
        Op::Key { keys } => keys.iter().for_each(|name| _ = Input::named(name, model)),
        Op::Press { keys } => keys.iter().for_each(|name| _ = Chord::parse(name)),
        Op::Settings { set, .. } => {
            let mut settings = model.default_settings();
            set.iter().for_each(|(key, value)| _ = settings.set(key, value));
        }
        _ => {}
    }
});
