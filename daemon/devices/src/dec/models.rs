//! The seven personalities.

use super::key_tables::{PC_KEYS, VT_KEYS};
use super::{Dec, Level, setup, wordperfect};
use crate::Model;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Vt320,
    Vt220,
    Vt102,
    Vt100,
    Vt52,
    Sco,
    Bbs,
}

impl Kind {
    /// A PC's console rather than a DEC terminal.
    pub(super) const fn is_pc(self) -> bool {
        matches!(self, Self::Sco | Self::Bbs)
    }

    pub(super) fn first_level(self) -> Level {
        match self {
            Self::Vt320 | Self::Vt220 => Level::Three,
            Self::Vt102 | Self::Vt100 | Self::Sco | Self::Bbs => Level::One,
            Self::Vt52 => Level::Vt52,
        }
    }

    /// Each makes the keys send what the terminfo entry says; only that of the VT320 has DEL for `kbs`.
    const fn unix_defaults(self) -> &'static [(&'static str, &'static str)] {
        match self {
            Self::Vt320 => &[("encoding", "utf-8"), ("edit-keys", "label")],
            Self::Vt220 | Self::Vt102 | Self::Vt100 | Self::Vt52 => {
                &[("encoding", "utf-8"), ("edit-keys", "label"), ("backspace-key", "backspace")]
            }
            // Their terminfo entries draw lines with bytes of code page 437, which UTF-8 would break.
            Self::Sco | Self::Bbs => &[],
        }
    }
}

const VT_KEYMAP: &str = include_str!("../../../../keymaps/dec.keys");
const PC_KEYMAP: &str = include_str!("../../../../keymaps/pc-ansi.keys");

/// A macro, because a `Model` holds plain functions, which cannot capture the kind.
macro_rules! model {
    ($kind:expr, $name:literal, $term:literal, $about:literal) => {
        Model {
            name: $name,
            about: $about,
            keys: if $kind.is_pc() { &PC_KEYS } else { &VT_KEYS },
            messages: false,
            keymap: if $kind.is_pc() { PC_KEYMAP } else { VT_KEYMAP },
            keymap_layers: if $kind.is_pc() { &[] } else { &[wordperfect::KEYMAP_LAYER] },
            declare_settings: || setup::declare($kind),
            unix_defaults: $kind.unix_defaults(),
            describe_to_host: |settings| setup::describe_to_host($term, settings),
            power_on: |cx| Dec::power_on($kind, cx),
        }
    };
}

pub(crate) static MODELS: &[Model] = &[
    model!(Kind::Vt320, "vt320", "vt320", "DEC VT320"),
    model!(Kind::Vt220, "vt220", "vt220", "DEC VT220"),
    model!(Kind::Vt102, "vt102", "vt102", "DEC VT102"),
    model!(Kind::Vt100, "vt100", "vt100", "DEC VT100 with advanced video"),
    model!(Kind::Vt52, "vt52", "vt52", "DEC VT52"),
    model!(Kind::Sco, "sco-ansi", "scoansi", "SCO Unix and Xenix console"),
    model!(Kind::Bbs, "bbs-ansi", "ansi", "PC ANSI, as bulletin boards use it"),
];
