//! How far a transfer has come, and what went wrong.

use std::io;
use std::time::Duration;

use thiserror::Error;

use crate::FileInfo;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Progress {
    /// The file that is moving, or the last one.
    pub file: FileInfo,
    /// When that file began.
    pub started: Option<Duration>,
    /// Where in the file the transfer began: not 0 if it was resumed.
    pub first_byte: u64,
    /// Where in the file the transfer is.
    pub bytes: u64,
    /// Blocks of this file so far.
    pub blocks: u64,
    pub block_size: usize,
    /// Over all files.
    pub retries: u32,
    pub last_fault: Option<Fault>,
}

/// A mishap that a protocol recovers from by trying again.
#[derive(Clone, Copy, Debug, Error, PartialEq, Eq)]
pub enum Fault {
    #[error("no answer from the host")]
    Silence,
    #[error("damaged data from the host")]
    Damaged,
    #[error("the host asked for data again")]
    Rejected,
}

/// Why a transfer ended early.
#[derive(Debug, Error)]
pub enum Failure {
    #[error("aborted")]
    Aborted,
    #[error("the link has gone down")]
    LineLost,
    #[error("the host cancelled the transfer")]
    Cancelled,
    /// The text of a Kermit error packet, without controls.
    #[error("the host reports: {0}")]
    Host(String),
    #[error("too many tries: {0}")]
    GaveUp(Fault),
    #[error("{0}")]
    Protocol(&'static str),
    #[error(transparent)]
    File(#[from] io::Error),
}
