//! The settings for how the screen is drawn: a font and a theme in place of the device's own, and a frame.

use guise_screen::{Look, Theme, Typeface};

use crate::{Setting, Settings};

const FONT: &str = "font";
const THEME: &str = "theme";
const SCAN_LINES: &str = "scan-lines";
const FRAMED: &str = "framed";
const CENTERED: &str = "centered";
const AUTO: &str = "auto";

pub(super) fn declare() -> Vec<Setting> {
    vec![
        Setting::choice(
            THEME,
            &[AUTO, "green", "amber", "white", "paper", "color"],
            AUTO,
            "the screen's phosphor; auto is the device's own",
        ),
        Setting::choice(
            FONT,
            &[AUTO, "vt320", "wy100", "outline"],
            AUTO,
            "auto is the configured font file, or else the device's own",
        ),
        Setting::switch(SCAN_LINES, false, "show the dark gaps between a tube's lines"),
        Setting::switch(FRAMED, false, "draw a line round the screen"),
        Setting::switch(CENTERED, true, "off puts a screen that is narrower than the monitor at its left"),
    ]
}

pub(crate) fn apply(settings: &Settings, look: &mut Look) {
    look.theme = match settings.get(THEME) {
        "green" => Theme::Green,
        "amber" => Theme::Amber,
        "white" => Theme::White,
        "paper" => Theme::Paper,
        "color" => Theme::Color,
        _ => look.theme,
    };
    look.chosen_font = match settings.get(FONT) {
        "vt320" => Some(Typeface::Vt320),
        "wy100" => Some(Typeface::Wy100),
        "outline" => Some(Typeface::Outline),
        _ => None,
    };
    look.scan_lines = settings.is_on(SCAN_LINES);
    look.framed = settings.is_on(FRAMED);
    look.centered = settings.is_on(CENTERED);
}
