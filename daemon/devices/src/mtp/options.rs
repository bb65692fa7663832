//! The settings.

use crate::shared_settings::HOST_COMMANDS;
use crate::{Setting, Settings};

pub(super) const TRANSMISSION: &str = "transmission";
const STARTUP_FORMS: &str = "startup-forms";
const FIELD_NUMBER: &str = "field-number";

/// In the order of `Mode`.
const MODES: &[&str] = &["edit", "line", "half", "full"];

pub(super) fn declare() -> Vec<Setting> {
    vec![
        Setting::choice(
            TRANSMISSION,
            MODES,
            "full",
            "block, block with Return sending the line, half duplex or full duplex",
        ),
        Setting::switch(STARTUP_FORMS, false, "show the two opening forms at power-on"),
        Setting::choice(
            FIELD_NUMBER,
            &["bcd", "ascii"],
            "bcd",
            "send a field's number as one packed BCD byte, or as two digits",
        ),
    ]
}

/// An answer to the mode form. The number is what the initialization file finds in `A0`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Mode {
    Edit = 0,
    Line = 1,
    Half = 2,
    Full = 3,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Options {
    pub(super) mode: Mode,
    pub(super) startup_forms: bool,
    pub(super) ascii_field_numbers: bool,
    pub(super) trust_host: bool,
}

impl Options {
    pub(super) fn read(settings: &Settings) -> Self {
        let mode = (MODES.iter().zip([Mode::Edit, Mode::Line, Mode::Half, Mode::Full]))
            .find_map(|(&name, mode)| (name == settings.get(TRANSMISSION)).then_some(mode));
        Self {
            mode: mode.unwrap_or(Mode::Full),
            startup_forms: settings.is_on(STARTUP_FORMS),
            ascii_field_numbers: settings.get(FIELD_NUMBER) == "ascii",
            trust_host: settings.is_on(HOST_COMMANDS),
        }
    }
}
