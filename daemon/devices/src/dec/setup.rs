//! The settings (3.5.6): their declaration, their typed form, and what changing one does.

use std::ops::RangeInclusive;

use guise_screen::{Attrs, Color, ColorPair, CursorShape, Look};

use super::ascii::{BS, DEL};
use super::charsets::{self, Charset};
use super::grid::MAX_COLS;
use super::modes::Modes;
use super::pc_ansi::xenix_color;
use super::status::StatusType;
use super::tabs::Tabs;
use super::{Dec, Kind, Level};
use crate::context::Context;
use crate::{Setting, Settings, UnixHost};

pub(super) const LINES: RangeInclusive<usize> = 24..=48;
const USUAL_TAB_WIDTH: usize = 8;
const MAX_ANSWERBACK: usize = 30;
const ANSWERBACK: &str = "answerback";
const CONCEAL: &str = "conceal-answerback";

/// The settings that give a mode its power-on state: key, the value that sets the mode, and the mode.
const MODE_SETTINGS: [(&str, &str, Modes); 11] = [
    ("local-echo", "off", Modes::NO_ECHO),
    ("auto-wrap", "on", Modes::AUTO_WRAP),
    ("smooth-scroll", "on", Modes::SMOOTH_SCROLL),
    ("reverse-screen", "on", Modes::REVERSE_SCREEN),
    ("auto-repeat", "on", Modes::AUTO_REPEAT),
    ("backspace-key", "backspace", Modes::BACKARROW_SENDS_BS),
    ("new-line", "on", Modes::NEW_LINE),
    ("charset-mode", "national", Modes::NATIONAL),
    ("cursor-keys", "application", Modes::APPLICATION_CURSOR),
    ("keypad", "application", Modes::APPLICATION_KEYPAD),
    ("key-codes", "8bit", Modes::EIGHT_BIT_CONTROLS),
];

/// Key, the attributes that it colours, default and description.
const COLOR_SETTINGS: [(&str, Attrs, &str, &str); 8] = {
    const BOLD: Attrs = Attrs::BOLD;
    const UNDER: Attrs = Attrs::UNDERLINE;
    const REVERSE: Attrs = Attrs::REVERSE;
    [
        ("color-normal", Attrs::empty(), "7,0", "colours of plain text"),
        ("color-bold", BOLD, "15,0", "colours of bold text"),
        ("color-underline", UNDER, "7,0", "colours of underlined text"),
        ("color-reverse", REVERSE, "0,7", "colours of reverse text"),
        ("color-bold-underline", BOLD.union(UNDER), "15,0", "colours of bold underlined text"),
        ("color-bold-reverse", BOLD.union(REVERSE), "0,15", "colours of bold reverse text"),
        ("color-reverse-underline", REVERSE.union(UNDER), "0,7", "colours of reverse underlined text"),
        ("color-bold-reverse-underline", BOLD.union(REVERSE).union(UNDER), "0,15", "colours of all three"),
    ]
};

/// These have an effect only on a terminal that can reach level 3.
const LEVEL_3_SETTINGS: [&str; 4] = ["supplemental", "udk", "edit-keys", "key-codes"];
/// These have none on the PC consoles.
const DEC_ONLY_SETTINGS: [&str; 5] = ["charset-mode", "national-set", "pc-font", "cursor-keys", "keypad"];

pub(super) fn declare(kind: Kind) -> Vec<Setting> {
    let is_inert = |key: &str| {
        (kind.first_level() != Level::Three && LEVEL_3_SETTINGS.contains(&key))
            || (kind.is_pc() && DEC_ONLY_SETTINGS.contains(&key))
    };
    let all =
        [general_settings(), display_settings(kind), keyboard_settings(kind), color_settings()].concat();
    all.into_iter().map(|setting| if is_inert(&setting.key) { setting.inert() } else { setting }).collect()
}

/// A choice whose default is its first value.
fn choice(key: &str, values: &'static [&'static str], about: &'static str) -> Setting {
    Setting::choice(key, values, values[0], about)
}

fn general_settings() -> Vec<Setting> {
    vec![
        choice("encoding", &["8bit", "utf-8"], "how characters are coded, in both directions"),
        choice(
            "terminal-id",
            &["auto", "vt320", "vt220", "vt102", "vt100"],
            "the terminal named in device attribute replies",
        ),
        Setting::switch("online", true, "off is local mode: keys go to the screen, host data is discarded"),
        Setting::switch("local-echo", false, "show keys as they are sent"),
        Setting::switch("new-line", false, "LF also returns the cursor, and Return sends CR LF"),
        Setting::bytes(ANSWERBACK, MAX_ANSWERBACK, "", "the reply to ENQ").concealed_by(CONCEAL),
        Setting::switch("auto-answerback", false, "send the answerback on connecting"),
        Setting::switch(CONCEAL, false, "hide the answerback until a new one is entered"),
        choice("supplemental", &["dec", "latin-1"], "the preferred set for codes A0-FF"),
        choice("charset-mode", &["multinational", "national"], "national uses the 7-bit national-set"),
        choice("national-set", &charsets::NATIONAL_CHOICES, "the character set of national mode"),
        Setting::switch("pc-font", false, "codes 80-FF are characters of code page 437"),
        choice("udk", &["unlocked", "locked"], "whether the host may define keys"),
        choice(
            "user-features",
            &["unlocked", "locked"],
            "whether the host may change smooth scroll and reverse screen",
        ),
        Setting::switch("sequence-debug", false, "let the wb-debug key step through sequences"),
        Setting::switch("display-controls", false, "show control codes instead of obeying them"),
    ]
}

fn display_settings(kind: Kind) -> Vec<Setting> {
    let (lines, status_line) = if kind == Kind::Sco { (25, "none") } else { (24, "indicator") };
    vec![
        choice("columns", &["80", "132"], "screen width"),
        Setting::number("lines", *LINES.start() as u32..=*LINES.end() as u32, lines, "screen height"),
        Setting::choice(
            "status-line",
            &["none", "indicator", "host-writable"],
            status_line,
            "what the row below the screen shows",
        ),
        choice("cursor", &["visible", "invisible"], "whether the cursor shows"),
        choice("cursor-type", &["block", "underline"], "the cursor's shape"),
        Setting::switch(
            "auto-wrap",
            kind != Kind::Vt52,
            "text goes on in the next row after the last column",
        ),
        Setting::switch("smooth-scroll", false, "scroll gradually, holding the host back"),
        Setting::number("jump-scroll", 1..=24, 1, "rows that smooth scroll moves in a sixth of a second"),
        Setting::switch("reverse-screen", false, "dark text on a light screen"),
        Setting::number(
            "tab-every",
            0..=MAX_COLS as u32,
            USUAL_TAB_WIDTH as u32,
            "columns between tab stops; 0 is no stops",
        ),
        Setting::custom(
            "tab-stops",
            "columns with commas, or none",
            |value| Ok(tab_columns(value)?.iter().map(usize::to_string).collect::<Vec<_>>().join(",")),
            "",
            "the tab stops, in place of those of tab-every",
        ),
        Setting::switch("bold-font", false, "bold text is heavier as well as brighter"),
        Setting::switch("show-underline", true, "draw the line under underlined text"),
        Setting::switch("show-blink", true, "let blinking text blink"),
    ]
}

fn keyboard_settings(kind: Kind) -> Vec<Setting> {
    let backspace = if kind.is_pc() { "backspace" } else { "delete" };
    vec![
        Setting::switch("auto-repeat", true, "held keys repeat"),
        Setting::switch("margin-bell", false, "ring on typing eight columns from the right edge"),
        Setting::switch("warning-bell", true, "ring for BEL and for errors"),
        Setting::choice(
            "backspace-key",
            &["delete", "backspace"],
            backspace,
            "whether Backspace sends DEL or BS; with Shift, the other",
        ),
        choice("return-key", &["cr", "crlf", "lf"], "what Return sends"),
        choice("edit-keys", &["position", "label"], "how the PC's six editing keys match DEC's"),
        choice("cursor-keys", &["normal", "application"], "what the arrow keys send"),
        choice("keypad", &["numeric", "application"], "what the keypad sends"),
        choice("key-codes", &["7bit", "8bit"], "the form of CSI, SS3, DCS and ST in keys and replies"),
    ]
}

fn color_settings() -> Vec<Setting> {
    let spell = |value: &str| match color_numbers(value) {
        Some((fg, bg)) => Ok(format!("{fg},{bg}")),
        None => Err(format!("{value:?} is not two colours")),
    };
    (COLOR_SETTINGS.iter())
        .map(|&(key, _, default, about)| Setting::custom(key, "FG,BG, each 0-15", spell, default, about))
        .collect()
}

/// Counting from 1, in order.
fn tab_columns(value: &str) -> Result<Vec<usize>, String> {
    let column = |word: &str| {
        let column = word.parse().ok().filter(|column| (1..=MAX_COLS).contains(column));
        column.ok_or_else(|| format!("{word:?} is not a column from 1 to {MAX_COLS}"))
    };
    let words = value.split([',', ' ']).filter(|word| !word.is_empty() && !word.eq_ignore_ascii_case("none"));
    let columns: std::collections::BTreeSet<_> = words.map(column).collect::<Result<_, _>>()?;
    Ok(columns.into_iter().collect())
}

fn color_numbers(value: &str) -> Option<(usize, usize)> {
    let number = |text: &str| text.trim().parse().ok().filter(|&number| number < Color::ANSI.len());
    let (fg, bg) = value.split_once(',')?;
    Some((number(fg)?, number(bg)?))
}

fn color_pair(value: &str) -> Option<ColorPair> {
    let (fg, bg) = color_numbers(value)?;
    Some(ColorPair { fg: xenix_color(fg)?, bg: xenix_color(bg)? })
}

pub(super) fn describe_to_host(term: &'static str, settings: &Settings) -> UnixHost {
    let setup = Setup::read(settings);
    UnixHost {
        term,
        erase: if setup.modes.contains(Modes::BACKARROW_SENDS_BS) { BS } else { DEL },
        expand_tabs: setup.tab_every != USUAL_TAB_WIDTH || !setup.tab_stops.is_empty(),
        utf8: setup.utf8,
    }
}

/// The settings as they stand. What the host may override is copied from here at a reset.
#[derive(Clone)]
pub(super) struct Setup {
    pub(super) utf8: bool,
    /// `None` is the personality's own.
    pub(super) identity: Option<Kind>,
    pub(super) online: bool,
    pub(super) modes: Modes,
    pub(super) columns: usize,
    pub(super) lines: usize,
    pub(super) status_line: StatusType,
    pub(super) cursor_visible: bool,
    pub(super) cursor_shape: CursorShape,
    pub(super) jump_scroll: u32,
    tab_every: usize,
    tab_stops: Vec<usize>,
    pub(super) look: Look,
    pub(super) margin_bell: bool,
    pub(super) warning_bell: bool,
    pub(super) return_key: &'static [u8],
    pub(super) edit_keys_by_label: bool,
    pub(super) answerback: Vec<u8>,
    answerback_concealed: bool,
    pub(super) auto_answerback: bool,
    pub(super) sequence_debug: bool,
    pub(super) display_controls: bool,
    pub(super) pc_font: bool,
    pub(super) national_set: Charset,
    pub(super) supplemental: Charset,
    pub(super) user_keys_locked: bool,
    pub(super) features_locked: bool,
}

impl Setup {
    pub(super) fn tabs(&self) -> Tabs {
        let mut tabs = Tabs::every(if self.tab_stops.is_empty() { self.tab_every } else { 0 });
        self.tab_stops.iter().for_each(|column| tabs.set(column - 1, true));
        tabs
    }

    pub(super) fn read(settings: &Settings) -> Self {
        let is = |key, value| settings.get(key) == value;
        let set_up_modes = MODE_SETTINGS.iter().filter(|&&(key, value, _)| is(key, value));
        Self {
            utf8: is("encoding", "utf-8"),
            identity: match settings.get("terminal-id") {
                "vt320" => Some(Kind::Vt320),
                "vt220" => Some(Kind::Vt220),
                "vt102" => Some(Kind::Vt102),
                "vt100" => Some(Kind::Vt100),
                _ => None,
            },
            online: settings.is_on("online"),
            modes: set_up_modes.fold(Modes::PRINT_WHOLE_SCREEN, |modes, &(.., mode)| modes | mode),
            columns: settings.number("columns"),
            lines: settings.number("lines"),
            status_line: match settings.get("status-line") {
                "none" => StatusType::None,
                "indicator" => StatusType::Indicator,
                _ => StatusType::HostWritable,
            },
            cursor_visible: is("cursor", "visible"),
            cursor_shape: if is("cursor-type", "block") {
                CursorShape::Block
            } else {
                CursorShape::Underline
            },
            jump_scroll: settings.number("jump-scroll") as u32,
            tab_every: settings.number("tab-every"),
            tab_stops: tab_columns(settings.get("tab-stops")).unwrap_or_default(),
            look: read_look(settings),
            margin_bell: settings.is_on("margin-bell"),
            warning_bell: settings.is_on("warning-bell"),
            return_key: match settings.get("return-key") {
                "crlf" => b"\r\n",
                "lf" => b"\n",
                _ => b"\r",
            },
            edit_keys_by_label: is("edit-keys", "label"),
            answerback: settings.bytes(ANSWERBACK),
            answerback_concealed: settings.is_on(CONCEAL),
            auto_answerback: settings.is_on("auto-answerback"),
            sequence_debug: settings.is_on("sequence-debug"),
            display_controls: settings.is_on("display-controls"),
            pc_font: settings.is_on("pc-font"),
            national_set: Charset::national(settings.get("national-set")),
            supplemental: if is("supplemental", "dec") { Charset::Supplemental } else { Charset::Latin1 },
            user_keys_locked: is("udk", "locked"),
            features_locked: is("user-features", "locked"),
        }
    }
}

fn read_look(settings: &Settings) -> Look {
    let mut look = Look::default();
    look.bold_font = settings.is_on("bold-font");
    look.show_underline = settings.is_on("show-underline");
    look.show_blink = settings.is_on("show-blink");
    for (key, attrs, ..) in COLOR_SETTINGS {
        if let Some(colors) = color_pair(settings.get(key)) {
            look.set_mix(attrs, colors);
        }
    }
    look
}

impl Dec {
    /// Brings in one changed setting, leaving what the host has made of the others.
    pub(super) fn apply_setting(&mut self, key: &str, cx: &mut Context) {
        self.guard_answerback(key, &mut cx.settings);
        self.setup = Setup::read(&cx.settings);
        if let Some(&(.., mode)) = MODE_SETTINGS.iter().find(|(known, ..)| *known == key) {
            return self.change_mode(mode, self.setup.modes.contains(mode));
        }
        match key {
            "encoding" => self.parser.drop_partial_character(),
            "display-controls" => self.parser = Default::default(),
            "columns" => self.set_columns(self.setup.columns),
            "lines" => self.set_rows(self.setup.lines),
            "status-line" => self.set_status_type(self.setup.status_line),
            "cursor" => self.main_mut().cursor_visible = self.setup.cursor_visible,
            "cursor-type" => self.pc.cursor_shape = None,
            "color-normal" => self.screen_color = None,
            "tab-every" | "tab-stops" => self.tabs = self.setup.tabs(),
            "sequence-debug" if !self.setup.sequence_debug => self.stepping = None,
            "national-set" if self.modes.contains(Modes::NATIONAL) => self.reset_sets(),
            "supplemental" => self.preferred = self.setup.supplemental,
            "udk" => self.user_keys.locked = self.setup.user_keys_locked,
            _ => {}
        }
    }

    /// Only entering a new message ends concealment (3.5.6.3.1); otherwise anyone could read the old one.
    fn guard_answerback(&self, key: &str, settings: &mut Settings) {
        let concealed = match key {
            _ if !self.setup.answerback_concealed || self.setup.answerback.is_empty() => return,
            ANSWERBACK => "off",
            CONCEAL => "on",
            _ => return,
        };
        settings.set(CONCEAL, concealed).expect("it is declared as a switch");
    }
}
