//! The files that bind keys: the devices' key maps, key and mouse actions, and button bars.
#![no_main]

#[allow(dead_code)]
#[path = "../../daemon/src/engine/operator/bars.rs"]
mod bars;

use guise_devices::{Framing, Keymap, models};
use guise_fuzz::bench::Rig;
use guise_fuzz::{assert_well_formed, text};
use guise_workbench::ActionMap;

/// As much of the daemon's session as bars use.
mod session {
    use guise_devices::Terminal;
    use guise_workbench::Workbench;

    pub(crate) struct Session<'a>(pub(crate) &'a mut Workbench);

    impl Session<'_> {
        pub(crate) fn name(&self) -> &str {
            "fuzz"
        }

        pub(crate) fn terminal(&self) -> &Terminal {
            self.0.terminal()
        }

        pub(crate) fn with_bench<T>(&mut self, act: impl FnOnce(&mut Workbench) -> T) -> T {
            act(self.0)
        }
    }
}

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let Some((&choice, file)) = input.split_first() else { return };
    let (model, content) = (models().cycle().nth(choice.into()).unwrap(), text(file));
    let mut keymap = Keymap::of(model);
    if keymap.extend(&content).is_ok() {
        keymap.places().for_each(|(chord, _)| _ = keymap.resolve(chord, None));
    }
    // The editors write maps and bars back.
    if let Ok(map) = ActionMap::parse(&content) {
        assert_eq!(ActionMap::parse(&map.to_string()).unwrap(), map);
    }
    if let Ok(bar) = bars::Bar::parse(&content) {
        assert_eq!(bars::Bar::parse(&bar.to_string()).unwrap(), bar);
        let mut rig = Rig::new(model, Framing::Bytes, &[]);
        rig.step(b'f', &[b"A.BAR ", file].concat());
        rig.step(b's', b"toolbars A");
        let (mut shown, mut screen) = (bars::Bars::default(), rig.screen());
        shown.follow(&mut session::Session(&mut rig.bench));
        shown.draw(&mut screen, Some((0, 1)));
        assert_well_formed(&screen);
    }
});
