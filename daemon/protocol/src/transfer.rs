//! File transfers over the socket.

use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct FileToSend {
    pub name: String,
    /// With a size the file is the client's own, and is asked for with `read` events. Without one it is in
    /// the session's files folder.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub size: Option<u64>,
    /// Seconds since 1970.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub modified: Option<u64>,
}

/// The answers to `send` and `receive`. The last is `Done`, or a failure.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(tag = "event", rename_all = "kebab-case")]
pub enum TransferEvent {
    /// The first.
    Started {
        session: String,
    },
    Progress(TransferStatus),
    Note {
        text: String,
    },
    /// Asks for a `transfer-data` request. `file` counts the request's files from 0.
    Read {
        file: usize,
        offset: u64,
        length: usize,
    },
    /// Asks for a `transfer-found` request.
    Find {
        name: String,
    },
    Open {
        name: String,
        placing: Placing,
        keep_part: bool,
    },
    Write {
        /// Base64.
        data: String,
    },
    Close {
        complete: bool,
    },
    Done,
    /// From a later daemon.
    #[serde(other)]
    Unknown,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Placing {
    /// Under its name, or if that is taken with the first free number after it.
    Beside,
    /// Over the file of its name, once it is complete.
    Replace,
    /// At the end of the file of its name.
    Append,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct TransferStatus {
    pub protocol: String,
    pub sending: bool,
    pub name: String,
    pub host_name: String,
    pub size: Option<u64>,
    pub bytes: u64,
    pub percent: Option<u8>,
    pub elapsed_seconds: u64,
    pub remaining_seconds: Option<u64>,
    pub bytes_per_second: u64,
    pub blocks: u64,
    pub block_size: usize,
    pub retries: u32,
    pub last_error: Option<String>,
    /// The operator has to answer this before the transfer goes on.
    pub question: Option<String>,
}
