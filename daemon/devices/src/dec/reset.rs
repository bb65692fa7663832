//! Resets (9.5.13) and compatibility levels (9.5.2).

use guise_screen::Style;

use super::modes::Modes;
use super::{Dec, Level};
use crate::context::Context;

impl Dec {
    /// Power-on with the settings as they stand.
    pub(super) fn hard_reset(&mut self, cx: &mut Context) {
        let grid = std::mem::take(&mut self.main_mut().grid);
        // Someone who is stepping through the host's sequences wants to see those after a reset too.
        let stepping = self.stepping.take().map(|_| Default::default());
        *self =
            Self { stepping, connected: self.connected, ..Self::new(self.kind, self.setup.clone(), grid) };
        cx.set_print_mode(false);
        cx.release_output();
    }

    /// DECSTR (table 9-41). The cursor that goes home there is the saved one.
    pub(super) fn soft_reset(&mut self) {
        self.write_to_status(false);
        self.modes -= Modes::KEYBOARD_LOCKED
            | Modes::INSERT
            | Modes::AUTO_WRAP
            | Modes::APPLICATION_CURSOR
            | Modes::APPLICATION_KEYPAD
            | Modes::NATIONAL;
        self.preferred = self.setup.supplemental;
        self.reset_sets();
        for page in self.both_pages() {
            page.cursor_visible = true;
            page.origin = false;
            page.wrap_pending = false;
            page.style = Style::PLAIN;
            page.saved = None;
            page.reset_region();
        }
    }

    /// DECSCL (table 9-30). Tells whether this terminal has such a level.
    pub(super) fn select_level(&mut self, level: usize, controls: usize) -> bool {
        const SEVEN_BIT: usize = 1;
        self.level = match (level, controls) {
            _ if self.kind.first_level() != Level::Three => return false,
            (61, _) => Level::One,
            (62 | 63, 0..=2) => Level::Three,
            _ => return false,
        };
        self.modes.set(Modes::EIGHT_BIT_CONTROLS, self.level == Level::Three && controls != SEVEN_BIT);
        self.soft_reset();
        true
    }
}
