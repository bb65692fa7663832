//! The DIP switches, as settings (WY-100 Reference Manual, appendix A).
//!
//! The machine does not notice a switch being moved. It reads each at certain times, as its `about` says.

use crate::{Setting, Settings};

pub(super) fn native_settings() -> Vec<Setting> {
    let edit_keys = Setting::choice(
        "edit-keys",
        &["duplex", "local"],
        "duplex",
        "SW1-1: editing keys go where other keys go, or only act locally; read at RESET",
    );
    [vec![edit_keys], common_settings(false)].concat()
}

pub(super) fn regent_settings() -> Vec<Setting> {
    let own = vec![
        Setting::switch("function-cr", true, "SW1-2: function keys end in CR; read at RESET"),
        Setting::choice(
            "shifted-keypad",
            &["esc", "stx"],
            "esc",
            "SW3-4: Shift and keypad key x send ESC x, or STX x CR; read at power-on",
        ),
    ];
    [own, common_settings(true)].concat()
}

fn common_settings(auto_new_line: bool) -> Vec<Setting> {
    vec![
        Setting::choice(
            "block-end",
            &["us-cr", "crlf-etx"],
            "us-cr",
            "a send ends rows with US and the block with CR, or with CR LF NUL and ETX; read at RESET",
        ),
        Setting::switch(
            "auto-new-line",
            auto_new_line,
            "SW1-3: a character in the last column starts a new row; read at RESET",
        ),
        Setting::choice(
            "return-enter",
            &["cr", "crlf-tab"],
            "cr",
            "SW1-4: RETURN and ENTER are both CR, or CR LF and HT; read at RESET",
        ),
        Setting::choice("pages", &["1", "2"], "1", "SW3-1: pages of display memory; read at power-on"),
        Setting::choice(
            "background",
            &["black", "green"],
            "black",
            "SW3-5: the data area starts normal or reversed; read when a display mode is set",
        ),
        Setting::switch("cursor-blink", true, "SW3-6: the cursor blinks; read when a display mode is set"),
        Setting::choice("duplex", &["full", "half"], "full", "SW3-7: conversation mode at power-on"),
        Setting::choice(
            "comm-mode",
            &["conversation", "block"],
            "conversation",
            "SW3-8: the mode at power-on",
        ),
        Setting::switch("dim-protected", true, "jumper: protected characters are dim; read at power-on"),
        Setting::switch("key-click", true, "keys click at power-on"),
        Setting::switch("diagnostic", false, "all of SW1 off: power on into the display and keyboard test"),
    ]
}

/// As they were last read.
#[derive(Default)]
pub(super) struct Switches {
    pub(super) local_edit_keys: bool,
    pub(super) crlf_etx_blocks: bool,
    pub(super) auto_new_line: bool,
    pub(super) crlf_return_tab_enter: bool,
    pub(super) no_function_cr: bool,
    pub(super) green_background: bool,
    pub(super) cursor_blink: bool,
    pub(super) two_pages: bool,
    pub(super) dim_protected: bool,
    pub(super) stx_keypad: bool,
}

impl Switches {
    pub(super) fn at_power_on(settings: &Settings) -> Self {
        let mut switches = Self {
            two_pages: settings.number("pages") == 2,
            dim_protected: settings.is_on("dim-protected"),
            stx_keypad: is_fitted_and_set(settings, "shifted-keypad", "stx"),
            ..Self::default()
        };
        switches.read_at_mode_change(settings);
        switches
    }

    pub(super) fn read_at_mode_change(&mut self, settings: &Settings) {
        self.green_background = settings.get("background") == "green";
        self.cursor_blink = settings.is_on("cursor-blink");
        self.read_at_reset(settings);
    }

    pub(super) fn read_at_reset(&mut self, settings: &Settings) {
        self.local_edit_keys = is_fitted_and_set(settings, "edit-keys", "local");
        self.no_function_cr = is_fitted_and_set(settings, "function-cr", "off");
        self.crlf_etx_blocks = settings.get("block-end") == "crlf-etx";
        self.auto_new_line = settings.is_on("auto-new-line");
        self.crlf_return_tab_enter = settings.get("return-enter") == "crlf-tab";
    }
}

/// For a switch that only one of the firmwares has.
fn is_fitted_and_set(settings: &Settings, key: &str, value: &str) -> bool {
    settings.iter().any(|(setting, set_to)| setting.key == key && set_to == value)
}
