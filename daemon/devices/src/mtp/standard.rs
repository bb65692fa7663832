//! The standard initialization file and its help, which stand in for files of these names.

use std::sync::LazyLock;

use crate::mnemonic;

pub(super) const INITIALIZATION_FILE: &str = "MTP-INI";
const HELP_FILE: &str = "MTP-HLP";

/// What the standard file makes of RETURN in line mode.
pub(super) const SEND_LINE: &[u8] = b"\x1bn\x1bL";
/// Runs the label of the first opening form.
const SHOW_OPENING_FORMS: &[u8] = b"\x1b:90=";

static INITIALIZATION: LazyLock<Vec<u8>> = LazyLock::new(|| {
    mnemonic::decode(include_str!("standard/MTP-INI.txt").trim_end())
        .expect("every power-on in a test reads it")
});

pub(super) fn file(name: &str, startup_forms: bool) -> Option<Vec<u8>> {
    if name.eq_ignore_ascii_case(INITIALIZATION_FILE) {
        return Some(
            [INITIALIZATION.as_slice(), if startup_forms { SHOW_OPENING_FORMS } else { &[] }].concat(),
        );
    }
    name.eq_ignore_ascii_case(HELP_FILE).then(|| include_bytes!("standard/MTP-HLP.txt").to_vec())
}
