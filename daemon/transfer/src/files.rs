//! Where a transfer's data comes from and goes to.

use std::io;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct FileInfo {
    /// As it goes over the line. From a sender it may hold anything; XMODEM and ASCII have none.
    pub name: Vec<u8>,
    pub size: Option<u64>,
    /// Seconds since 1970.
    pub modified: Option<u64>,
}

/// A file that the peer wants to send.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Offer {
    pub file: FileInfo,
    /// What a ZMODEM sender wants done if the file exists.
    pub existing: Option<Existing>,
    /// A ZMODEM sender wants the file skipped unless it exists.
    pub only_if_present: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Existing {
    Resume,
    Append,
    Replace,
    ReplaceIfNewer,
    ReplaceIfNewerOrLonger,
    ReplaceIfDifferent,
    Protect,
    Rename,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// Take the file from this offset, which is 0 unless the offer was to resume.
    Take(u64),
    Skip,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    Complete,
    /// The peer declined or withdrew this file. The transfer goes on.
    Skipped,
    Failed,
}

/// The files to send, one after another.
pub trait Source {
    fn next_file(&mut self) -> io::Result<Option<FileInfo>>;

    /// Fills `buffer`, or as much of it as the file has from `offset` on. `WouldBlock` stalls the transfer
    /// until its next `advance`.
    fn read(&mut self, offset: u64, buffer: &mut [u8]) -> io::Result<usize>;

    /// Called once for each file that `next_file` gave.
    fn sent(&mut self, ending: Ending);
}

/// Takes the files that arrive, one after another.
pub trait Sink {
    /// `WouldBlock` means that somebody must be asked. The offer is repeated at each `advance`.
    fn open(&mut self, offer: &Offer) -> io::Result<Verdict>;

    fn write(&mut self, bytes: &[u8]) -> io::Result<()>;

    /// Called once for each file that `open` took.
    fn close(&mut self, ending: Ending) -> io::Result<()>;
}

pub trait Files: Source + Sink {}

impl<T: Source + Sink> Files for T {}
