//! The Set-Up menu's settings (Table 2-1 and Appendix D), and their values as the host has since changed them.

use std::time::Duration;

use guise_screen::{Color, CursorShape};

use super::Pt200;
use super::ascii::HIGH_BIT;
use super::charset::{Charset, LANGUAGE_NAMES};
use super::fault::{Fault, Outcome};
use super::memory::Size;
use super::modes::Modes;
use super::parser::Args;
use crate::context::Context;
use crate::{Effect, Repeat, Setting, Settings};

/// These lists are in the order of the terminal's own codes.
const COLOR_NAMES: &[&str] = &["white", "cyan", "purple", "blue", "yellow", "green", "red"];
pub(super) const COLORS: [Color; 8] = [
    Color::BrightWhite,
    Color::BrightCyan,
    Color::BrightMagenta,
    Color::BrightBlue,
    Color::BrightYellow,
    Color::BrightGreen,
    Color::BrightRed,
    Color::Black,
];
const CURSOR_STYLES: &[&str] = &["underline", "blinking-underline", "block", "blinking-block"];
pub(super) const REPEAT_RATES: &[&str] =
    &["off", "5-short", "10-short", "15-short", "5-long", "10-long", "15-long"];
const SCROLL_SPEEDS: &[&str] = &["1", "2", "3", "4"];

const FULL_COLOR: usize = 8;
const SHORT_DELAY: Duration = Duration::from_millis(250);
const LONG_DELAY: Duration = Duration::from_millis(500);

/// The settings that are a mode's power-on state: key, mode, and the values for reset and set.
const MODE_SETTINGS: [(&str, Modes, [&str; 2]); 10] = [
    ("block-mode", Modes::BLOCK, OFF_ON),
    ("line-mode", Modes::SEND_LINE, OFF_ON),
    ("auto-line-feed", Modes::AUTO_LINE_FEED, OFF_ON),
    ("new-line", Modes::NEW_LINE, OFF_ON),
    ("soft-scroll", Modes::SOFT_SCROLL, OFF_ON),
    ("line-truncate", Modes::LINE_TRUNCATE, OFF_ON),
    ("screen-wrap", Modes::SCREEN_WRAP, OFF_ON),
    ("local-echo", Modes::NO_LOCAL_ECHO, ["on", "off"]),
    ("cursor-keys", Modes::SEND_CURSOR_KEYS, ["local", "host"]),
    ("keypad", Modes::FUNCTION_KEYPAD, ["numeric", "function"]),
];
const OFF_ON: [&str; 2] = ["off", "on"];
const SCREEN_VIDEO: &[&str] = &["normal", "reverse"];

pub(super) fn declare() -> Vec<Setting> {
    let first = |key, values: &'static [&'static str], about| Setting::choice(key, values, values[0], about);
    vec![
        first("model", &["mono", "color"], "the monochrome or the colour terminal"),
        Setting::switch(
            "color-mode",
            false,
            "colour model: full colour, in place of underline, blink, strike",
        ),
        first("mono-color", COLOR_NAMES, "the colour of the text, outside full colour"),
        first("environment", &["7-bit", "8-bit"], "7-bit drops the high bit, which PRIMOS sets"),
        first("language", LANGUAGE_NAMES, "the national character set"),
        first("display-size", Size::NAMES, "columns and lines of memory"),
        Setting::switch("online", true, "off is local: nothing is sent and the host is ignored"),
        Setting::switch("block-mode", false, "edit locally, and send on request (mode >2)"),
        Setting::switch("line-mode", false, "a block send covers only the cursor's line (mode >4)"),
        Setting::switch("auto-line-feed", false, "Return gives CR LF (mode >1)"),
        Setting::switch("new-line", false, "LF also goes to column 1 (mode 20)"),
        Setting::switch("soft-scroll", false, "scroll smoothly (mode >5)"),
        Setting::switch("line-truncate", false, "drop text past the last column (mode >9)"),
        Setting::switch("screen-wrap", false, "pass from the last line to the first, never scroll (mode >8)"),
        Setting::switch("local-echo", false, "carry out keys as well as sending them (mode 12 reset)"),
        first(
            "cursor-keys",
            &["local", "host"],
            "whether arrows, Tab, Home and scroll keys are sent (mode >13)",
        ),
        first("keypad", &["function", "numeric"], "what the keypad does (mode >10)"),
        first("cursor-style", CURSOR_STYLES, "the cursor's shape"),
        first("screen-video", SCREEN_VIDEO, "reverse is dark text on a light screen"),
        Setting::switch(
            "control-representation",
            false,
            "show control codes from the host, and do not obey them",
        ),
        Setting::choice("key-repeat", REPEAT_RATES, "10-long", "repeats a second, and the delay before them"),
        Setting::switch("key-click", true, "click at each key"),
        Setting::switch("margin-bell", false, "ring when typing reaches column 72"),
        first("scroll-speed", SCROLL_SPEEDS, "of soft scrolling; 4 is fastest"),
        first("insert-guard", &["block-only", "always"], "when an insertion that would lose text is refused"),
    ]
}

pub(super) fn size(settings: &Settings) -> Size {
    Size::ALL[position(Size::NAMES, settings.get("display-size"))]
}

fn position(values: &[&str], value: &str) -> usize {
    values.iter().position(|known| *known == value).unwrap_or_default()
}

#[derive(Default)]
pub(super) struct Setup {
    pub(super) color_model: bool,
    pub(super) color_mode: bool,
    /// An index into `COLORS`.
    pub(super) mono_color: usize,
    pub(super) eight_bit: bool,
    pub(super) charset: Charset,
    pub(super) online: bool,
    /// An index into `CURSOR_STYLES`.
    pub(super) cursor_style: usize,
    pub(super) reverse_video: bool,
    pub(super) shows_controls: bool,
    /// An index into `REPEAT_RATES`.
    pub(super) repeat_rate: usize,
    pub(super) key_click: bool,
    pub(super) margin_bell: bool,
    /// An index into `SCROLL_SPEEDS`.
    pub(super) scroll_speed: usize,
    pub(super) always_guards_inserts: bool,
}

impl Setup {
    /// The bits of a byte on the line that are not parity.
    pub(super) fn data_bits(&self) -> u8 {
        if self.eight_bit { u8::MAX } else { !HIGH_BIT }
    }

    pub(super) fn is_full_color(&self) -> bool {
        self.color_model && self.color_mode
    }

    /// The cursor's shape, and whether it blinks.
    pub(super) fn cursor(&self) -> (CursorShape, bool) {
        let shape = [CursorShape::Underline, CursorShape::Block][self.cursor_style / 2];
        (shape, self.cursor_style % 2 == 1)
    }

    pub(super) fn repeat(&self) -> Option<Repeat> {
        let rate = self.repeat_rate.checked_sub(1)?;
        let per_second = [5, 10, 15][rate % 3];
        Some(Repeat {
            delay: [SHORT_DELAY, LONG_DELAY][rate / 3],
            interval: Duration::from_secs(1) / per_second,
        })
    }

    /// Select Monochrome/Color.
    pub(super) fn select_color(&mut self, args: &Args) -> Outcome {
        if !self.color_model {
            return Ok(());
        }
        let [choice] = args.optional()?;
        match choice {
            None | Some(FULL_COLOR) => {}
            Some(color @ ..FULL_COLOR) => self.mono_color = color,
            Some(_) => return Err(Fault::Invalid),
        }
        self.color_mode = choice == Some(FULL_COLOR);
        Ok(())
    }
}

impl Pt200 {
    /// Takes up one setting, and leaves what the host has made of the others.
    pub(super) fn adopt_setting(&mut self, key: &str, settings: &Settings) {
        let (setup, value, on) = (&mut self.setup, settings.get(key), settings.is_on(key));
        match key {
            "model" => setup.color_model = value == "color",
            "color-mode" => setup.color_mode = on,
            "mono-color" => setup.mono_color = position(COLOR_NAMES, value),
            "environment" => setup.eight_bit = value == "8-bit",
            "language" => setup.charset = Charset::new(position(LANGUAGE_NAMES, value)),
            "online" => setup.online = on,
            "cursor-style" => setup.cursor_style = position(CURSOR_STYLES, value),
            "screen-video" => setup.reverse_video = value == "reverse",
            "control-representation" => setup.shows_controls = on,
            "key-repeat" => setup.repeat_rate = position(REPEAT_RATES, value),
            "key-click" => setup.key_click = on,
            "margin-bell" => setup.margin_bell = on,
            "scroll-speed" => setup.scroll_speed = position(SCROLL_SPEEDS, value),
            "insert-guard" => setup.always_guards_inserts = value == "always",
            "display-size" => self.adopt_size(size(settings)),
            _ => {
                if let Some(&(_, mode, [_, set])) = MODE_SETTINGS.iter().find(|(known, ..)| *known == key) {
                    self.adopt_mode(mode, value == set);
                }
            }
        }
    }

    /// What DSC mode does not allow waits for its end.
    fn adopt_size(&mut self, size: Size) {
        if let Some(dsc) = &mut self.dsc {
            dsc.outer.size = size;
        }
        if self.allows_size(size) {
            self.set_size(size);
        }
    }

    fn adopt_mode(&mut self, mode: Modes, on: bool) {
        if let Some(dsc) = &mut self.dsc {
            dsc.outer.modes.set(mode, on);
        }
        self.modes.set(mode - self.fixed_modes(), on);
    }

    /// Makes the present state the one that a reset comes back to, and keeps it.
    pub(super) fn save_settings(&self, cx: &mut Context) {
        let (modes, size) = self
            .dsc
            .as_ref()
            .map_or((self.modes, self.memory.size()), |dsc| (dsc.outer.modes, dsc.outer.size));
        let (setup, switch) = (&self.setup, |on| OFF_ON[usize::from(on)]);
        let values = [
            ("color-mode", switch(setup.color_mode)),
            ("language", setup.charset.name()),
            ("display-size", size.name()),
            ("online", switch(setup.online)),
            ("cursor-style", CURSOR_STYLES[setup.cursor_style]),
            ("screen-video", SCREEN_VIDEO[usize::from(setup.reverse_video)]),
            ("control-representation", switch(setup.shows_controls)),
            ("key-repeat", REPEAT_RATES[setup.repeat_rate]),
            ("key-click", switch(setup.key_click)),
            ("margin-bell", switch(setup.margin_bell)),
            ("scroll-speed", SCROLL_SPEEDS[setup.scroll_speed]),
        ];
        // Only a host can choose black, and it is not kept.
        let color = COLOR_NAMES.get(setup.mono_color).map(|&name| ("mono-color", name));
        let modes = MODE_SETTINGS.map(|(key, mode, values)| (key, values[usize::from(modes.contains(mode))]));
        for (key, value) in values.into_iter().chain(color).chain(modes) {
            let stored = cx.settings.set(key, value);
            debug_assert!(stored.is_ok(), "{stored:?}");
        }
        cx.before_set_up.clear();
        cx.emit(Effect::SaveSettings);
    }
}
