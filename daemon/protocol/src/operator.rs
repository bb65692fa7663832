//! Requests and results for what the operator's console does.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(tag = "action", rename_all = "kebab-case")]
pub enum SessionOp {
    List,
    /// Starts the configured session of this name, or else a copy of the request's session with these changes.
    New(NewSession),
    Use {
        name: String,
    },
    Close {
        name: String,
    },
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct NewSession {
    pub name: Option<String>,
    pub personality: Option<String>,
    pub link: Option<String>,
    pub printers: Option<Vec<String>>,
    pub settings: BTreeMap<String, String>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Sessions {
    pub sessions: Vec<SessionEntry>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct SessionEntry {
    pub name: String,
    pub personality: String,
    pub link: String,
    /// The link's state, or `stopped` for a configured session, or one of the operator's own, that is not running.
    pub state: String,
    pub shown: bool,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Text {
    pub text: String,
}

/// Rows count from 1 at the top of the glass, status rows and bars included; columns from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Pointing {
    pub action: Gesture,
    pub row: usize,
    pub col: usize,
    #[serde(default)]
    pub button: MouseButton,
    #[serde(default)]
    pub shift: bool,
    #[serde(default)]
    pub ctrl: bool,
    #[serde(default)]
    pub alt: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Gesture {
    Move,
    Down,
    Up,
    /// Down, then up.
    Click,
    WheelUp,
    WheelDown,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum MouseButton {
    #[default]
    Left,
    Middle,
    Right,
}

/// What has crossed the line since the last answer.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Traffic {
    pub records: Vec<TrafficRecord>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct TrafficRecord {
    /// Seconds since the monitor began.
    pub time: f64,
    /// `in` from the host, `out` to it, or `event`.
    pub direction: String,
    /// The bytes, as pairs of hex digits parted by spaces.
    pub hex: String,
    /// The same with a dot for each byte that is not printable ASCII, or the event in words.
    pub text: String,
}

impl std::fmt::Display for TrafficRecord {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let Self { time, direction, hex, text } = self;
        if hex.is_empty() {
            write!(f, "{time:8.3} --  {text}")
        } else {
            write!(f, "{time:8.3} {direction:3} {hex:47} {text}")
        }
    }
}
