//! A device's own keys, whatever PC key stands for them.

use std::time::Duration;

use bitflags::bitflags;

use crate::Unknown;

bitflags! {
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
    pub struct Mods: u8 {
        const SHIFT = 1;
        const CTRL = 1 << 1;
        const ALT = 1 << 2;
        /// The CODE or Char Set key of the terminals that have one.
        const CODE = 1 << 3;
    }
}

const PREFIXES: [(&str, Mods); 4] =
    [("code+", Mods::CODE), ("ctrl+", Mods::CTRL), ("alt+", Mods::ALT), ("shift+", Mods::SHIFT)];
pub(crate) const SPACE_NAME: &str = "space";

/// One row of a device's table of keys.
#[derive(Debug)]
pub struct KeyInfo {
    /// The key's name, then its other names.
    pub names: &'static [&'static str],
    pub about: &'static str,
}

/// Declares a device's named keys, once, as an enum and as the table that users see.
///
/// ```text
/// device_keys! {
///     enum DecKey {
///         Up = "up": "cursor up",
///         Help = "help" | "f15": "the Help key",
///     }
/// }
/// ```
macro_rules! device_keys {
    ($(#[$meta:meta])* $vis:vis enum $name:ident {
        $($variant:ident = $($key_name:literal)|+ : $about:literal),+ $(,)?
    }) => {
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        $vis enum $name { $($variant),+ }

        impl $name {
            /// For `Model::keys`.
            $vis const TABLE: &[$crate::KeyInfo] =
                &[$($crate::KeyInfo { names: &[$($key_name),+], about: $about }),+];

            /// The key that `Key::Named(index)` stands for.
            $vis fn from_index(index: usize) -> Option<Self> {
                [$(Self::$variant),+].get(index).copied()
            }
        }
    };
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Key {
    /// A key that types this character, the space bar included. Never a control character.
    Char(char),
    /// An index into the model's table of keys.
    Named(usize),
}

/// A letter with `SHIFT` is always a capital. Other characters come without it: it is already in them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct KeyPress {
    pub key: Key,
    pub mods: Mods,
}

impl KeyPress {
    pub fn new(key: Key, mods: Mods) -> Self {
        match key {
            Key::Char(ch) if mods.contains(Mods::SHIFT) => {
                Self { key: Key::Char(ch.to_ascii_uppercase()), mods }
            }
            _ => Self { key, mods },
        }
    }

    /// Reads a name such as `ctrl+shift+f1` against a device's table.
    pub(crate) fn parse(text: &str, table: &[KeyInfo]) -> Result<Self, Unknown> {
        let (mods, name) = split_prefixes(text, &PREFIXES);
        let key = match single_char(name) {
            Some(ch) => Key::Char(ch),
            None => Key::Named(find(name, table).ok_or_else(|| {
                let names = table.iter().flat_map(|info| info.names.iter().copied());
                unknown_key("key", name, names)
            })?),
        };
        Ok(Self::new(key, mods))
    }

    /// The key that types `ch`. A control character is its own key where the device has one, else a Ctrl chord.
    pub(crate) fn typing(ch: char, table: &[KeyInfo]) -> Option<Self> {
        let own_key = match ch {
            '\r' | '\n' => "return",
            '\t' => "tab",
            '\x1b' => "escape",
            '\x08' | '\x7f' => "backspace",
            _ if !ch.is_control() => return Some(Self::new(Key::Char(ch), Mods::empty())),
            _ => "",
        };
        if let Some(index) = find(own_key, table) {
            return Some(Self::new(Key::Named(index), Mods::empty()));
        }
        let code = u8::try_from(ch).ok().filter(|&code| code < b' ')?;
        Some(Self::new(Key::Char(char::from(code + b'@').to_ascii_lowercase()), Mods::CTRL))
    }

    /// The name that `parse` reads.
    pub fn name(&self, table: &[KeyInfo]) -> String {
        let prefixes = spell_prefixes(self.mods, &PREFIXES);
        match self.key {
            Key::Char(' ') => format!("{prefixes}{SPACE_NAME}"),
            Key::Char(ch) => format!("{prefixes}{ch}"),
            Key::Named(index) => format!("{prefixes}{}", table.get(index).map_or("", |info| info.names[0])),
        }
    }
}

/// The ASCII control code that Ctrl makes of a letter or one of ``@ [ \ ] ^ _ ` { | } ~``.
pub(crate) fn control_code(ch: char) -> Option<u8> {
    matches!(ch, '@'..='~').then_some(ch as u8 & 0x1F)
}

/// How a held key repeats.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Repeat {
    pub delay: Duration,
    pub interval: Duration,
}

impl Repeat {
    /// Thirty a second, after half a second.
    pub const USUAL: Self = Self { delay: Duration::from_millis(500), interval: Duration::from_millis(33) };
}

fn find(name: &str, table: &[KeyInfo]) -> Option<usize> {
    table.iter().position(|info| info.names.iter().any(|known| known.eq_ignore_ascii_case(name)))
}

/// The character of a one-character name, or of `space`.
pub(crate) fn single_char(name: &str) -> Option<char> {
    let mut chars = name.chars();
    match (chars.next(), chars.next()) {
        (Some(ch), None) if !ch.is_control() => Some(ch),
        _ => name.eq_ignore_ascii_case(SPACE_NAME).then_some(' '),
    }
}

/// Knows the other ways in which people write a chord.
pub(crate) fn unknown_key<'a>(what: &str, name: &str, valid: impl Iterator<Item = &'a str>) -> Unknown {
    let unknown = Unknown::new(what, name, valid.chain([SPACE_NAME]));
    let is_chord = ["^", "ctrl-", "control-", "control+", "alt-", "shift-"]
        .iter()
        .any(|start| name.to_lowercase().starts_with(start));
    if is_chord { unknown.with_hint("write a chord as in ctrl+c or shift+tab") } else { unknown }
}

pub(crate) fn split_prefixes<'a, F: bitflags::Flags + Copy>(
    text: &'a str,
    prefixes: &[(&str, F)],
) -> (F, &'a str) {
    let (mut found, mut rest) = (F::empty(), text);
    let starts = |text: &str, prefix: &str| {
        text.get(..prefix.len()).is_some_and(|start| start.eq_ignore_ascii_case(prefix))
    };
    while let Some(&(prefix, flag)) = prefixes.iter().find(|(prefix, _)| starts(rest, prefix)) {
        found.insert(flag);
        rest = &rest[prefix.len()..];
    }
    (found, rest)
}

pub(crate) fn spell_prefixes<F: bitflags::Flags + Copy>(flags: F, prefixes: &[(&str, F)]) -> String {
    prefixes.iter().filter(|&&(_, flag)| flags.contains(flag)).map(|&(prefix, _)| prefix).collect()
}
