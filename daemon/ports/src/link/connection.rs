//! An open connection of any kind. No method blocks.

use std::io;
use std::time::Duration;

use crate::system::Tty;
use crate::{Interests, Ready};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Incoming<'a> {
    Data(&'a [u8]),
    /// Telnet's end of a message.
    EndOfRecord,
    /// A byte that Telnet used up, and that is no data.
    Telnet(u8),
    /// A byte was lost here to a parity or framing error.
    LineError,
}

/// A state of the line that is held for a time.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Signal {
    Break,
    /// RTS goes with it.
    DropDtr,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct LineErrors {
    pub(crate) parity: u64,
    pub(crate) framing: u64,
    pub(crate) overrun: u64,
}

impl std::ops::Add for LineErrors {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self {
            parity: self.parity + other.parity,
            framing: self.framing + other.framing,
            overrun: self.overrun + other.overrun,
        }
    }
}

pub(super) trait Connection: Send {
    fn watch<'a>(&'a self, interests: &mut Interests<'a>, read: bool, write: bool);

    fn has_input(&self, ready: &Ready) -> bool;

    /// Returns how much came off the wire, 0 if nothing has. An error is the end of the connection, and why.
    fn read(&mut self, buffer: &mut [u8], sink: &mut dyn FnMut(Incoming)) -> io::Result<usize>;

    /// Returns how much was taken, 0 if there is no room.
    fn write(&mut self, bytes: &[u8], now: Duration) -> io::Result<usize>;

    /// Runs timers and sends what the connection itself has queued.
    fn service(&mut self, _now: Duration) -> io::Result<()> {
        Ok(())
    }

    /// All that `write` took has left. If not, the connection wakes the loop when that may have changed.
    fn is_drained(&mut self, _now: Duration) -> bool {
        true
    }

    fn set_signal(&mut self, _signal: Signal, _on: bool) -> io::Result<()> {
        Ok(())
    }

    /// A file transfer begins or ends.
    fn set_binary(&mut self, _on: bool) {}

    /// Marks the end of a message, if the connection has a way to.
    fn end_record(&mut self) -> bool {
        false
    }

    fn receives_records(&self) -> bool {
        false
    }

    /// The terminal has changed.
    fn describe(&mut self, _tty: &Tty) {}

    fn terminal_restarted(&mut self) {}

    fn errors(&self) -> LineErrors {
        LineErrors::default()
    }

    /// A setting that the port did not take.
    fn refusal(&self) -> Option<String> {
        None
    }
}
