use serde::{Deserialize, Serialize};

/// `text` chooses the text capture in place of the raw log. Names are in the session's files folder.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(tag = "action", rename_all = "kebab-case")]
pub enum RecordingOp {
    Status,
    Log {
        file: String,
        #[serde(default)]
        text: bool,
        #[serde(default)]
        if_exists: IfExists,
    },
    /// Answers with `LogData` at once and as it comes, until the log is stopped or the client hangs up.
    Follow {
        #[serde(default)]
        text: bool,
    },
    StopLog {
        #[serde(default)]
        text: bool,
    },
    Replay {
        file: String,
        /// Answer only when it has ended.
        #[serde(default)]
        wait: bool,
    },
    /// A piece of the client's own log, in base64. The answer comes when the next is wanted.
    Feed {
        data: String,
        #[serde(default)]
        first: bool,
        #[serde(default)]
        last: bool,
    },
    StopReplay,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum IfExists {
    #[default]
    Refuse,
    Append,
    Overwrite,
}

/// The names of the files in use.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Recordings {
    pub log: Option<String>,
    pub capture: Option<String>,
    pub replay: Option<String>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct LogData {
    /// In base64.
    pub data: String,
    pub last: bool,
}
