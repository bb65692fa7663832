//! File transfer protocols as state machines. They read no clock and do no I/O: the time, the peer's
//! bytes and the files are handed in with each call.
//!
//! Internal to guise. Programs use the control socket.

pub mod ascii;
mod context;
mod crc;
mod files;
mod header;
pub mod kermit;
mod progress;
mod tail;
mod transfer;
pub mod xmodem;
pub mod zmodem;

pub use files::{Ending, Existing, FileInfo, Files, Offer, Sink, Source, Verdict};
pub use progress::{Failure, Fault, Progress};
pub use tail::Tail;
pub use transfer::{Before, Io, Line, Protocol, Transfer};
