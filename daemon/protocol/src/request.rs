use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

/// It changes only if a request or reply changes its meaning. New requests and fields do not change it.
pub const VERSION: u32 = 1;
pub const MAX_REQUEST_BYTES: usize = 1 << 20;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Request {
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub version: Option<u32>,
    /// Without it, the session that is shown.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub session: Option<String>,
    #[serde(flatten)]
    pub op: Op,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(tag = "op", rename_all = "kebab-case")]
pub enum Op {
    Status,
    Personalities,
    Keys,
    Switch {
        personality: String,
        #[serde(default)]
        reconnect: bool,
    },
    Screen,
    Screenshot,
    /// Answers with the screen now and whenever it changes, until the client hangs up.
    Mirror,
    Type {
        text: String,
    },
    /// The device's own keys.
    Key {
        keys: Vec<String>,
    },
    /// PC keys, through the key map.
    Press {
        keys: Vec<String>,
    },
    Wait {
        text: String,
        /// Seconds.
        #[serde(default)]
        timeout: Option<f64>,
    },
    /// Makes the changes in `set`, all or none. Answers with the settings named in either, or with all.
    Settings {
        #[serde(default)]
        get: Vec<String>,
        #[serde(default)]
        set: BTreeMap<String, String>,
    },
    Save,
    Reset,
    Connect {
        #[serde(default)]
        link: Option<String>,
    },
    Disconnect,
    Break {
        #[serde(default)]
        long: bool,
    },
    DropDtr {
        #[serde(default)]
        millis: Option<u64>,
    },
    PrintScreen,
    PrintList,
    PrintClose,
    PrintRetry,
    /// Without a job, all of them.
    PrintCancel {
        #[serde(default)]
        job: Option<u64>,
    },
    PrintAdopt,
    Dde(crate::DdeOp),
    Recording(crate::RecordingOp),
    /// Answers with `TransferEvent`s until the transfer ends. Hanging up aborts it.
    Send {
        protocol: String,
        files: Vec<crate::FileToSend>,
    },
    /// As `Send`. With `own`, the files come to the client and not to the files folder.
    Receive {
        protocol: String,
        #[serde(default)]
        names: Vec<String>,
        #[serde(default)]
        own: bool,
    },
    /// Answers a `read` event, in Base64.
    TransferData {
        data: String,
    },
    /// Answers a `find` event. Without a size, there is no such file.
    TransferFound {
        #[serde(default)]
        size: Option<u64>,
        #[serde(default)]
        modified: Option<u64>,
    },
    Reload,
    Session(crate::SessionOp),
    Pointer(crate::Pointing),
    /// Replaces the clipboard's text, if one is given. Answers with the text.
    Clipboard {
        #[serde(default)]
        text: Option<String>,
    },
    /// Answers with the scrollback and the screen, as text.
    Scrollback,
    /// Answers with `Traffic` at once and as it comes, until the client hangs up.
    Monitor,
}

/// What root may tell the monitor, on the grant socket. The engine could not be believed on these.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Grant {
    /// Allow this link, though the configuration does not name it.
    Link(String),
    Printer(String),
    /// Let a kiosk's keyboard switch VTs, or stop it again.
    Unlock(bool),
}
