//! Which PC key stands for which key of a device. `docs/keyboard.md` has the file format.

use std::fmt;

use bitflags::bitflags;

use crate::keys::{SPACE_NAME, single_char, spell_prefixes, split_prefixes, unknown_key};
use crate::{Key, KeyPress, Model, Mods, Unknown};

/// Keypad keys have two names: `kp-7` always, and first `kp-home` while Num Lock is off.
const PC_KEY_NAMES: &[&str] = &[
    "escape",
    "tab",
    "backspace",
    "enter",
    "caps-lock",
    "menu",
    "print-screen",
    "scroll-lock",
    "pause",
    "insert",
    "delete",
    "home",
    "end",
    "page-up",
    "page-down",
    "up",
    "down",
    "left",
    "right",
    "f1",
    "f2",
    "f3",
    "f4",
    "f5",
    "f6",
    "f7",
    "f8",
    "f9",
    "f10",
    "f11",
    "f12",
    "f13",
    "f14",
    "f15",
    "f16",
    "f17",
    "f18",
    "f19",
    "f20",
    "num-lock",
    "kp-divide",
    "kp-multiply",
    "kp-minus",
    "kp-plus",
    "kp-enter",
    "kp-period",
    "kp-comma",
    "kp-0",
    "kp-1",
    "kp-2",
    "kp-3",
    "kp-4",
    "kp-5",
    "kp-6",
    "kp-7",
    "kp-8",
    "kp-9",
    "kp-insert",
    "kp-delete",
    "kp-home",
    "kp-end",
    "kp-page-up",
    "kp-page-down",
    "kp-up",
    "kp-down",
    "kp-left",
    "kp-right",
    "kp-begin",
];
const NO_KEY: &str = "nothing";

bitflags! {
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
    pub struct PcMods: u8 {
        const SHIFT = 1;
        const CTRL = 1 << 1;
        const ALT = 1 << 2;
        const SUPER = 1 << 3;
        /// With `ALT`: it is the right-hand one.
        const RIGHT_ALT = 1 << 4;
    }
}

const PREFIXES: [(&str, PcMods); 4] =
    [("super+", PcMods::SUPER), ("ctrl+", PcMods::CTRL), ("alt+", PcMods::ALT), ("shift+", PcMods::SHIFT)];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PcKey {
    Char(char),
    Named(&'static str),
}

/// A PC key and the modifiers held with it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Chord {
    pub key: PcKey,
    pub mods: PcMods,
}

impl Chord {
    pub fn parse(text: &str) -> Result<Self, Unknown> {
        let (mods, name) = split_prefixes(text, &PREFIXES);
        let named = || PC_KEY_NAMES.iter().find(|known| known.eq_ignore_ascii_case(name));
        let key = single_char(name)
            .map(PcKey::Char)
            .or_else(|| named().map(|&name| PcKey::Named(name)))
            .ok_or_else(|| unknown_key("PC key", name, PC_KEY_NAMES.iter().copied()))?;
        Ok(Self { key, mods })
    }

    /// As bindings are compared: a letter's case is Shift's business, and Caps Lock's is ignored.
    fn caseless_key(&self) -> PcKey {
        match self.key {
            PcKey::Char(ch) => PcKey::Char(ch.to_ascii_lowercase()),
            named => named,
        }
    }
}

impl fmt::Display for Chord {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&spell_prefixes(self.mods, &PREFIXES))?;
        match self.key {
            PcKey::Char(' ') => f.write_str(SPACE_NAME),
            PcKey::Char(ch) => write!(f, "{ch}"),
            PcKey::Named(name) => f.write_str(name),
        }
    }
}

#[derive(Debug, thiserror::Error)]
#[error("line {line}: {cause}")]
pub struct KeymapError {
    pub line: usize,
    pub cause: String,
}

#[derive(Clone, Debug)]
struct Binding {
    layer: Option<&'static str>,
    chord: Chord,
    press: Option<KeyPress>,
}

#[derive(Clone, Debug)]
pub struct Keymap {
    model: &'static Model,
    /// A later binding hides an earlier one of the same chord.
    bindings: Vec<Binding>,
    left_alt: Mods,
    right_alt: Mods,
}

impl Keymap {
    /// The model's built-in map.
    pub fn of(model: &'static Model) -> Self {
        let mut map = Self { model, bindings: Vec::new(), left_alt: Mods::ALT, right_alt: Mods::ALT };
        map.extend(model.keymap).expect("a test reads every built-in key map");
        map
    }

    /// Lays a key map file over this map.
    pub fn extend(&mut self, text: &str) -> Result<(), KeymapError> {
        let mut layer = None;
        for (line, content) in (1..).zip(text.lines()) {
            self.read_line(content.trim(), &mut layer).map_err(|cause| KeymapError { line, cause })?;
        }
        Ok(())
    }

    fn read_line(&mut self, line: &str, layer: &mut Option<&'static str>) -> Result<(), String> {
        if let Some(name) = line
            .strip_prefix('[')
            .and_then(|rest| rest.strip_suffix(']'))
            .filter(|name| !name.trim().is_empty())
        {
            let known = self.model.keymap_layers.iter().find(|known| known.eq_ignore_ascii_case(name.trim()));
            *layer = Some(
                known.ok_or_else(|| Unknown::new("section", name, self.model.keymap_layers).to_string())?,
            );
            return Ok(());
        }
        let words: Vec<_> = line.split_whitespace().take_while(|word| !word.starts_with('#')).collect();
        let (pc, device) = match words[..] {
            [] => return Ok(()),
            [pc, device] => (pc.to_lowercase(), device.to_lowercase()),
            _ => return Err("expected a PC key and a device key, such as \"shift+enter line-feed\"".into()),
        };
        if let "alt" | "left-alt" | "right-alt" = pc.as_str() {
            let mods = match device.as_str() {
                "alt+" => Mods::ALT,
                "code+" => Mods::CODE,
                _ => return Err(Unknown::new("modifier", &device, ["alt+", "code+"]).to_string()),
            };
            if pc != "right-alt" {
                self.left_alt = mods;
            }
            if pc != "left-alt" {
                self.right_alt = mods;
            }
            return Ok(());
        }
        let chord = Chord::parse(&pc).map_err(|error| error.to_string())?;
        let press = (device != NO_KEY)
            .then(|| self.model.key(&device))
            .transpose()
            .map_err(|error| error.to_string())?;
        self.bindings.retain(|old| (old.layer, old.chord) != (*layer, chord));
        self.bindings.push(Binding { layer: *layer, chord, press });
        Ok(())
    }

    /// Whether the map names this chord, to give it a key or to silence it.
    pub fn binds(&self, chord: Chord, layer: Option<&str>) -> bool {
        self.binding(chord, layer).is_some()
    }

    /// The device key for a chord. Modifiers that the binding does not name go on to the device.
    pub fn resolve(&self, chord: Chord, layer: Option<&str>) -> Option<KeyPress> {
        let (press, spare) = match (self.binding(chord, layer), chord.key) {
            (Some(binding), _) => (binding.press?, chord.mods - binding.chord.mods),
            (None, PcKey::Char(ch)) => (KeyPress::new(Key::Char(ch), Mods::empty()), chord.mods),
            (None, PcKey::Named(_)) => return None,
        };
        if spare.contains(PcMods::SUPER) {
            return None;
        }
        let mut mods = press.mods;
        mods.set(Mods::SHIFT, mods.contains(Mods::SHIFT) || spare.contains(PcMods::SHIFT));
        mods.set(Mods::CTRL, mods.contains(Mods::CTRL) || spare.contains(PcMods::CTRL));
        if spare.contains(PcMods::ALT) {
            mods |= if spare.contains(PcMods::RIGHT_ALT) { self.right_alt } else { self.left_alt };
        }
        // Caps Lock with Shift has made a small letter, which `KeyPress::new` would undo.
        if let (Key::Char(ch), Mods::SHIFT) = (press.key, mods)
            && ch.is_lowercase()
            && !self.binds(chord, layer)
        {
            mods = Mods::empty();
        }
        Some(KeyPress::new(press.key, mods))
    }

    /// The binding of this key that names most of the chord's modifiers; any in the layer comes first.
    fn binding(&self, chord: Chord, layer: Option<&str>) -> Option<&Binding> {
        self.bindings
            .iter()
            .filter(|binding| binding.layer.is_none() || binding.layer == layer)
            .filter(|binding| {
                binding.chord.key == chord.caseless_key() && chord.mods.contains(binding.chord.mods)
            })
            .max_by_key(|binding| (binding.layer.is_some(), binding.chord.mods.bits().count_ones()))
    }

    /// Every chord that the map gives a key outside its sections, in the order of the file.
    pub fn places(&self) -> impl Iterator<Item = (Chord, KeyPress)> {
        let plain = self.bindings.iter().filter(|binding| binding.layer.is_none());
        plain.filter_map(|binding| Some((binding.chord, binding.press?)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::ECHO;

    fn map() -> Keymap {
        let mut map = Keymap::of(&ECHO);
        map.extend(
            "# mine\nShift+Enter  Tab  # why\nright-alt code+\nalt+b up\nup nothing\n[other]\nenter down",
        )
        .unwrap();
        map
    }

    fn resolve(map: &Keymap, chord: &str, extra: PcMods, layer: Option<&str>) -> Option<String> {
        let mut chord = Chord::parse(chord).unwrap();
        chord.mods |= extra;
        map.resolve(chord, layer).map(|press| press.name(ECHO.keys))
    }

    #[test]
    fn the_closest_binding_wins_and_spare_modifiers_pass() {
        let map = map();
        let plain = |chord| resolve(&map, chord, PcMods::empty(), None);
        assert_eq!(plain("enter").unwrap(), "return");
        assert_eq!(plain("ctrl+enter").unwrap(), "ctrl+return");
        assert_eq!(plain("ctrl+shift+enter").unwrap(), "ctrl+tab");
        assert_eq!(plain("alt+shift+B").unwrap(), "shift+up");
        assert_eq!(plain("ctrl+c").unwrap(), "ctrl+c");
        assert_eq!(plain("shift+a").unwrap(), "a", "Caps Lock and Shift cancel");
        assert_eq!((plain("up"), plain("f9"), plain("super+x")), (None, None, None));
    }

    #[test]
    fn each_alt_key_and_each_layer_has_its_own_meaning() {
        let map = map();
        assert_eq!(resolve(&map, "alt+x", PcMods::empty(), None).unwrap(), "alt+x");
        assert_eq!(resolve(&map, "alt+x", PcMods::RIGHT_ALT, None).unwrap(), "code+x");
        assert_eq!(resolve(&map, "shift+enter", PcMods::empty(), Some("other")).unwrap(), "shift+down");
    }

    #[test]
    fn an_error_gives_line_cause_and_nearest_name() {
        let error = Keymap::of(&ECHO).extend("\nentre return").unwrap_err().to_string();
        assert_eq!(error, r#"line 2: unknown PC key "entre"; did you mean "enter"?"#);
    }
}
