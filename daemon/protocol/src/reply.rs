use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Reply {
    pub ok: bool,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub result: Option<serde_json::Value>,
    #[serde(flatten)]
    pub failure: Option<Failure>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Failure {
    pub error: String,
    /// The request itself is wrong, so trying again will not help.
    pub usage: bool,
}

impl Failure {
    pub fn failed(error: impl ToString) -> Self {
        Self { error: error.to_string(), usage: false }
    }

    pub fn usage(error: impl ToString) -> Self {
        Self { error: error.to_string(), usage: true }
    }
}

impl From<Result<serde_json::Value, Failure>> for Reply {
    fn from(outcome: Result<serde_json::Value, Failure>) -> Self {
        match outcome {
            Ok(result) => Self { ok: true, result: Some(result), failure: None },
            Err(failure) => Self { ok: false, result: None, failure: Some(failure) },
        }
    }
}

/// The result of a request that only acts.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Done {
    /// What the caller should know.
    pub notes: Vec<String>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Status {
    pub version: String,
    pub protocol: u32,
    pub engine_pid: u32,
    /// None when headless.
    pub vt: Option<u16>,
    pub vt_active: bool,
    pub displays: Vec<DisplayStatus>,
    pub keyboards: Vec<String>,
    pub kiosk: bool,
    pub sessions: Vec<SessionStatus>,
    pub warnings: Vec<String>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct DisplayStatus {
    pub card: String,
    pub connector: String,
    pub width: usize,
    pub height: usize,
    pub page_flips: bool,
    pub blanked: bool,
    pub frames: u64,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct SessionStatus {
    pub name: String,
    pub shown: bool,
    pub personality: String,
    pub term: String,
    pub rows: usize,
    pub cols: usize,
    pub link: LinkStatus,
    pub printers: Vec<PrinterStatus>,
    pub transfer: Option<crate::TransferStatus>,
    pub unknown_sequences: u64,
    pub bells: u64,
    pub warnings: Vec<String>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct LinkStatus {
    pub link: String,
    /// `connected`, `connecting`, `retrying` or `disconnected`.
    pub state: String,
    pub problem: Option<String>,
    /// The host has said XOFF.
    pub held: bool,
    #[serde(flatten)]
    pub counters: BTreeMap<String, u64>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct PrinterStatus {
    pub printer: String,
    pub selected: bool,
    pub ready: bool,
    pub problem: Option<String>,
    pub dropped: u64,
    pub jobs: Vec<JobStatus>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct JobStatus {
    pub id: u64,
    pub bytes: u64,
    pub printed: u64,
    pub open: bool,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Printers {
    pub printers: Vec<PrinterStatus>,
    /// Jobs that wait for printers no longer configured.
    pub stranded: usize,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Personalities {
    pub personalities: Vec<PersonalityEntry>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct PersonalityEntry {
    pub name: String,
    pub term: String,
    pub about: String,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Keys {
    pub personality: String,
    pub keys: Vec<KeyEntry>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct KeyEntry {
    pub name: String,
    pub aliases: Vec<String>,
    pub about: String,
    /// Where it is on the PC keyboard.
    pub pc_keys: Vec<String>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct SettingList {
    pub personality: String,
    pub settings: Vec<SettingEntry>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct SettingEntry {
    pub key: String,
    pub value: String,
    pub values: String,
    pub about: String,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Screenshot {
    pub width: usize,
    pub height: usize,
    /// In base64.
    pub png: String,
}
