use std::fmt;
use std::path::PathBuf;
use std::str::FromStr;

use drm::control::Mode;
use guise_render::{Rotation, View};
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct DisplayOptions {
    pub card: Option<PathBuf>,
    /// Names such as `HDMI-A-1`. None means all.
    pub connectors: Vec<String>,
    pub mode: Option<ModeChoice>,
    /// Clockwise: 0, 90, 180 or 270.
    pub rotation: u16,
    /// Top, right, bottom, left.
    pub margins: [usize; 4],
    pub page_flip: bool,
}

impl Default for DisplayOptions {
    fn default() -> Self {
        Self { card: None, connectors: Vec::new(), mode: None, rotation: 0, margins: [0; 4], page_flip: true }
    }
}

impl DisplayOptions {
    pub fn view(&self) -> View {
        let rotation = match self.rotation {
            90 => Rotation::Right,
            180 => Rotation::UpsideDown,
            270 => Rotation::Left,
            _ => Rotation::None,
        };
        View { rotation, margins: self.margins }
    }

    pub(super) fn wants_connector(&self, name: &str) -> bool {
        self.connectors.is_empty() || self.connectors.iter().any(|wanted| wanted.eq_ignore_ascii_case(name))
    }
}

/// `1024x768`, or `1024x768@75`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct ModeChoice {
    pub size: (u16, u16),
    hertz: Option<u32>,
}

impl ModeChoice {
    pub(super) fn fits(&self, mode: &Mode) -> bool {
        mode.size() == self.size && self.hertz.is_none_or(|hertz| hertz == mode.vrefresh())
    }
}

impl FromStr for ModeChoice {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        const SIDES: std::ops::RangeInclusive<u16> = 200..=8192;
        let plain = text.to_ascii_lowercase().replace(' ', "");
        let (size, hertz) =
            plain.split_once('@').map_or((&*plain, None), |(size, hertz)| (size, Some(hertz)));
        let side = |side: &str| side.parse().ok().filter(|pixels| SIDES.contains(pixels));
        let read = || {
            let (width, height) = size.split_once('x')?;
            Some(Self { size: (side(width)?, side(height)?), hertz: hertz.map(str::parse).transpose().ok()? })
        };
        read().ok_or_else(|| format!("{text:?} is not a mode such as 1024x768 or 1024x768@75"))
    }
}

impl fmt::Display for ModeChoice {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}x{}", self.size.0, self.size.1)?;
        self.hertz.iter().try_for_each(|hertz| write!(f, "@{hertz}"))
    }
}
