//! A PC key or mouse button with its modifiers, named as in MS320's maps: `A^S^F1` (manual, 4.1.2).

use std::fmt;

use guise_devices::{Chord, Key, KeyInfo, KeyPress, Mods, PcKey, PcMods, Unknown};

/// In the order that they are written.
const PREFIXES: [(&str, PcMods); 3] = [("A^", PcMods::ALT), ("S^", PcMods::SHIFT), ("C^", PcMods::CTRL)];
const BUTTON_NAMES: [&str; 3] = ["left-button", "middle-button", "right-button"];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Button {
    Left,
    Middle,
    Right,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Trigger {
    /// A letter is a capital, and Shift is in `mods`. Any other character has Shift in itself.
    pub(crate) key: PcKey,
    pub(crate) mods: PcMods,
}

impl Trigger {
    pub fn parse(text: &str) -> Result<Self, Unknown> {
        let (mut mods, mut name) = (PcMods::empty(), text);
        let starts =
            |name: &str, prefix: &str| name.get(..2).is_some_and(|start| start.eq_ignore_ascii_case(prefix));
        while let Some(&(prefix, modifier)) = PREFIXES.iter().find(|(prefix, _)| starts(name, prefix)) {
            mods |= modifier;
            name = &name[prefix.len()..];
        }
        let chord = match BUTTON_NAMES.into_iter().find(|known| known.eq_ignore_ascii_case(name)) {
            Some(button) => Chord { key: PcKey::Named(button), mods },
            None => Chord::parse(name)?,
        };
        Ok(Chord { mods: mods | chord.mods, ..chord }.into())
    }

    pub fn of_button(button: Button, mods: PcMods) -> Self {
        Chord { key: PcKey::Named(BUTTON_NAMES[button as usize]), mods }.into()
    }

    /// A device's key, taken for the PC key of the same name.
    pub(crate) fn of_press(press: KeyPress, keys: &[KeyInfo]) -> Option<Self> {
        let pairs = [(Mods::ALT, PcMods::ALT), (Mods::SHIFT, PcMods::SHIFT), (Mods::CTRL, PcMods::CTRL)];
        let mut mods: PcMods =
            pairs.iter().filter(|pair| press.mods.contains(pair.0)).map(|pair| pair.1).collect();
        let key = match press.key {
            Key::Char(ch) => {
                mods.set(PcMods::SHIFT, ch.is_uppercase());
                PcKey::Char(ch)
            }
            Key::Named(index) => PcKey::Named(match keys.get(index)?.names[0] {
                "return" => "enter",
                "enter" => "kp-enter",
                name => name,
            }),
        };
        Some(Chord { key, mods }.into())
    }
}

impl From<Chord> for Trigger {
    fn from(chord: Chord) -> Self {
        let mods = chord.mods & (PcMods::ALT | PcMods::SHIFT | PcMods::CTRL);
        match chord.key {
            PcKey::Char(ch) if ch.is_alphabetic() || ch == ' ' => {
                let mut capitals = ch.to_uppercase();
                let capital = capitals.next().filter(|_| capitals.next().is_none());
                Self { key: PcKey::Char(capital.unwrap_or(ch)), mods }
            }
            key @ PcKey::Char(_) => Self { key, mods: mods - PcMods::SHIFT },
            key => Self { key, mods },
        }
    }
}

impl fmt::Display for Trigger {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut held = PREFIXES.iter().filter(|(_, modifier)| self.mods.contains(*modifier));
        held.try_for_each(|(prefix, _)| f.write_str(prefix))?;
        f.write_str(&Chord { key: self.key, mods: PcMods::empty() }.to_string().to_ascii_uppercase())
    }
}
