//! `[display]`, `[keyboard]` and `[kiosk]`.

use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::Result;
use argon2::password_hash::phc::PasswordHash;
use guise_console::{DisplayOptions, Layout};
use serde::{Deserialize, Serialize};

use super::table::{Table, Value};

const MAX_MARGIN: usize = 1000;
const MAX_BLANK_SECONDS: usize = 7 * 24 * 3600;
const DOT_FONT_EXTENSION: &str = "font";

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum BellStyle {
    /// The PC speaker if there is one, else a flash.
    #[default]
    Auto,
    Flash,
    Off,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct DisplayConfig {
    pub(crate) options: DisplayOptions,
    pub(crate) font: Option<PathBuf>,
    pub(crate) blank_after: Option<Duration>,
    pub(crate) bell: BellStyle,
}

impl DisplayConfig {
    pub(super) fn read(&mut self, mut table: Table) -> Result<()> {
        let options = &mut self.options;
        table.set("card", &mut options.card, |value| Ok(Some(card_path(&value.text()?))))?;
        table.set("connector", &mut options.connectors, |value| {
            value.items().iter().map(Value::text).collect()
        })?;
        table.set("mode", &mut options.mode, |value| value.parse(str::parse).map(Some))?;
        table.set("rotation", &mut options.rotation, |value| {
            value.choice(&[("0", 0), ("90", 90), ("180", 180), ("270", 270)])
        })?;
        table.set("margins", &mut options.margins, margins)?;
        table.set("page-flip", &mut options.page_flip, Value::switch)?;
        table.set("font", &mut self.font, |value| font_path(value).map(Some))?;
        table.set("blank-after", &mut self.blank_after, |value| {
            Ok(Some(Duration::from_secs(value.number(0..=MAX_BLANK_SECONDS)? as u64))
                .filter(|time| !time.is_zero()))
        })?;
        let bells = [("auto", BellStyle::Auto), ("flash", BellStyle::Flash), ("off", BellStyle::Off)];
        table.set("bell", &mut self.bell, |value| value.choice(&bells))?;
        table.finish()
    }
}

fn card_path(name: &str) -> PathBuf {
    if name.contains('/') {
        Path::new("/dev/dri").join(name)
    } else {
        format!("/dev/dri/card{}", name.to_lowercase().trim_start_matches("card")).into()
    }
}

fn margins(value: &Value) -> Result<[usize; 4]> {
    match value.items().iter().map(|item| item.number(0..=MAX_MARGIN)).collect::<Result<Vec<_>>>()?[..] {
        [all] => Ok([all; 4]),
        [top, right, bottom, left] => Ok([top, right, bottom, left]),
        _ => Err(value.error("expected one number of pixels, or four: [top, right, bottom, left]")),
    }
}

/// Only the engine parses the font; this is for a useful message.
fn font_path(value: &Value) -> Result<PathBuf> {
    let (path, mut magic) = (value.path()?, [0; 4]);
    let start =
        path.is_file().then(|| std::io::Read::read_exact(&mut std::fs::File::open(&path)?, &mut magic));
    let is_dot_font =
        path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case(DOT_FONT_EXTENSION));
    match start {
        Some(Ok(())) if guise_render::is_outline_font(&magic) || is_dot_font => Ok(path),
        None => Err(value.error(format!("there is no file {}", path.display()))),
        _ => {
            Err(value.error(format!("{} is not a readable TTF or OTF font, or a .font file", path.display())))
        }
    }
}

pub(super) fn read_keyboard(layout: &mut Layout, mut table: Table) -> Result<()> {
    let Some(first) = table.entries.first().map(|entry| entry.place.clone()) else { return Ok(()) };
    // XKB has a few names with capitals, so those are tried as written first.
    let mut lower = layout.clone();
    let slots = [
        ("layout", &mut layout.layout, &mut lower.layout),
        ("variant", &mut layout.variant, &mut lower.variant),
        ("model", &mut layout.model, &mut lower.model),
        ("options", &mut layout.options, &mut lower.options),
    ];
    for (key, as_written, lower) in slots {
        table.set(key, as_written, Value::text)?;
        *lower = as_written.to_lowercase();
    }
    table.finish()?;
    layout.options.clone_from(&lower.options);
    let known = [&*layout, &lower].into_iter().find(|candidate| candidate.or_system().exists()).cloned();
    let unknown = || {
        format!(
            "XKB has no layout {:?} with variant {:?}; see localectl list-x11-keymap-layouts",
            layout.layout, layout.variant
        )
    };
    *layout = known.ok_or_else(|| first.error(unknown()))?;
    Ok(())
}

/// What a kiosk takes from its operator unless the administrator allows it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Feature {
    Menu,
    Help,
    SetUp,
    Sessions,
    Switch,
    Connect,
    Scrollback,
    Clipboard,
    Print,
    Log,
    Transfer,
    Reset,
    Monitor,
    Maps,
}

const FEATURES: [(&str, Feature); 14] = [
    ("menu", Feature::Menu),
    ("help", Feature::Help),
    ("set-up", Feature::SetUp),
    ("sessions", Feature::Sessions),
    ("switch", Feature::Switch),
    ("connect", Feature::Connect),
    ("scrollback", Feature::Scrollback),
    ("clipboard", Feature::Clipboard),
    ("print", Feature::Print),
    ("log", Feature::Log),
    ("transfer", Feature::Transfer),
    ("reset", Feature::Reset),
    ("monitor", Feature::Monitor),
    ("maps", Feature::Maps),
];

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct KioskConfig {
    /// It stays in the monitor.
    #[serde(skip)]
    pub(crate) password_hash: Option<String>,
    pub(crate) has_password: bool,
    pub(crate) allow: Vec<Feature>,
}

impl KioskConfig {
    pub(super) fn read(&mut self, mut table: Table) -> Result<()> {
        table.set("password-hash", &mut self.password_hash, |value| {
            let hash = value.text()?;
            PasswordHash::new(&hash).map_err(|_| {
                value.error("this is no hash; set the password with: guisectl kiosk password")
            })?;
            Ok(Some(hash))
        })?;
        self.has_password = self.password_hash.is_some();
        table.set("allow", &mut self.allow, |value| {
            value.items().iter().map(|item| item.choice(&FEATURES)).collect()
        })?;
        table.finish()
    }
}
