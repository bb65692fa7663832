//! A host on a serial port.

use std::io::{self, Read, Write};
use std::path::Path;
use std::time::Duration;

use rustix::termios::InputModes;

use super::connection::{Connection, Incoming, LineErrors, Signal};
use crate::port::Port;
use crate::spec::PortSettings;
use crate::sys::{self, LineCounts};
use crate::system::System;
use crate::task::Abandoned;
use crate::wait::unless_blocked;
use crate::{Interests, Ready};

/// The kernel gets only this much ahead of the wire, so that XOFF, pacing and breaks take effect promptly.
const LEAD_TIME: Duration = Duration::from_millis(16);
const MIN_LEAD_BYTES: usize = 16;
const CARRIER_POLL: Duration = Duration::from_millis(250);
/// Long enough for an abandoned call to let go of the port.
const BUSY_TRIES: usize = 6;
/// Starts a marked error, or is doubled to stand for itself.
const MARK: u8 = 0xFF;

#[derive(Clone, Copy, Default)]
enum Unmarker {
    #[default]
    Data,
    AfterMark,
    BeforeBadByte,
}

impl Unmarker {
    fn read(&mut self, mut bytes: &[u8], sink: &mut dyn FnMut(Incoming)) {
        while let Some(&first) = bytes.first() {
            let run = memchr::memchr(MARK, bytes).unwrap_or(bytes.len());
            let (next, incoming, used) = match (*self, first) {
                (Self::Data, MARK) => (Self::AfterMark, None, 1),
                (Self::Data, _) => (Self::Data, Some(Incoming::Data(&bytes[..run])), run),
                (Self::AfterMark, MARK) => (Self::Data, Some(Incoming::Data(&[MARK])), 1),
                (Self::AfterMark, _) => (Self::BeforeBadByte, None, 1),
                (Self::BeforeBadByte, _) => (Self::Data, Some(Incoming::LineError), 1),
            };
            incoming.into_iter().for_each(&mut *sink);
            (*self, bytes) = (next, &bytes[used..]);
        }
    }
}

pub(super) struct Serial {
    pub(super) port: Port,
    character_time: Duration,
    unmarker: Unmarker,
    counts_at_open: Option<LineCounts>,
    /// For drivers that keep no counts.
    marked_errors: u64,
    /// When to look at the kernel's queue again.
    recheck: Option<Duration>,
    watches_carrier: bool,
}

impl Serial {
    pub(super) fn open(system: &dyn System, path: &Path, settings: PortSettings) -> io::Result<Self> {
        // No IXON: only the terminal can tell XON and XOFF from the same bytes as parameters.
        let port =
            Port::open(system, path, settings, InputModes::INPCK | InputModes::PARMRK | InputModes::IGNBRK)?;
        Ok(Self {
            counts_at_open: sys::line_counts(&port.file).ok(),
            port,
            character_time: settings.character_time(),
            unmarker: Unmarker::default(),
            marked_errors: 0,
            recheck: None,
            watches_carrier: false,
        })
    }

    /// Blocks for a while if the port is in use.
    pub(super) fn open_patiently(
        system: &dyn System,
        path: &Path,
        settings: PortSettings,
        abandoned: &Abandoned,
    ) -> io::Result<Self> {
        for _ in 0..BUSY_TRIES {
            match Self::open(system, path, settings) {
                Err(error) if error.kind() == io::ErrorKind::ResourceBusy => std::thread::sleep(CARRIER_POLL),
                result => return result,
            }
            abandoned.check()?;
        }
        Self::open(system, path, settings)
    }

    pub(super) fn has_carrier(&self) -> bool {
        sys::has_carrier(&self.port.file).unwrap_or(false)
    }

    /// Blocks, with DTR raised, until there is a carrier. Its loss then ends the connection.
    pub(super) fn await_carrier(&mut self, abandoned: &Abandoned) -> io::Result<()> {
        let no_lines = |_| io::Error::other("this port has no carrier line; leave out carrier=on");
        while !sys::has_carrier(&self.port.file).map_err(no_lines)? {
            abandoned.check()?;
            std::thread::sleep(CARRIER_POLL);
        }
        self.watches_carrier = true;
        self.port.watch_carrier()
    }

    fn queued(&self) -> usize {
        sys::output_queue(&self.port.file).unwrap_or(0)
    }

    fn recheck_after(&mut self, characters: usize, now: Duration) {
        self.recheck = Some(now + (self.character_time * characters as u32).max(Duration::from_millis(1)));
    }
}

impl Connection for Serial {
    fn watch<'a>(&'a self, interests: &mut Interests<'a>, read: bool, write: bool) {
        interests.io(&self.port.file, read, write && self.recheck.is_none());
        interests.wake_at(self.recheck);
    }

    fn has_input(&self, ready: &Ready) -> bool {
        ready.has(&self.port.file)
    }

    fn read(&mut self, buffer: &mut [u8], sink: &mut dyn FnMut(Incoming)) -> io::Result<usize> {
        let count = match unless_blocked(self.port.file.read(buffer)) {
            Ok(None) => return Ok(0),
            Ok(Some(count @ 1..)) => count,
            _ if self.watches_carrier => return Err(io::Error::other("the carrier was lost")),
            _ => return Err(io::Error::other("the port was unplugged or hung up")),
        };
        self.unmarker.read(&buffer[..count], &mut |incoming| {
            self.marked_errors += u64::from(incoming == Incoming::LineError);
            sink(incoming);
        });
        Ok(count)
    }

    fn write(&mut self, bytes: &[u8], now: Duration) -> io::Result<usize> {
        let lead = (LEAD_TIME.div_duration_f32(self.character_time) as usize).max(MIN_LEAD_BYTES);
        let room = lead.saturating_sub(self.queued());
        if room == 0 {
            self.recheck_after(lead / 2, now);
            return Ok(0);
        }
        Ok(unless_blocked(self.port.file.write(&bytes[..bytes.len().min(room)]))?.unwrap_or(0))
    }

    fn service(&mut self, now: Duration) -> io::Result<()> {
        self.recheck.take_if(|&mut due| due <= now);
        Ok(())
    }

    fn is_drained(&mut self, now: Duration) -> bool {
        let queued = self.queued();
        if queued > 0 {
            self.recheck_after(queued, now);
        }
        queued == 0
    }

    fn set_signal(&mut self, signal: Signal, on: bool) -> io::Result<()> {
        match signal {
            // A break waits in the kernel for the queue to empty, which flow control could make for ever.
            Signal::Break if on && self.queued() > 0 => {
                Err(io::Error::other("the port is held by flow control"))
            }
            Signal::Break => sys::set_break(&self.port.file, on),
            Signal::DropDtr => sys::set_dtr_and_rts(&self.port.file, !on),
        }
    }

    fn errors(&self) -> LineErrors {
        let (Some(then), Ok(now)) = (self.counts_at_open, sys::line_counts(&self.port.file)) else {
            return LineErrors { parity: self.marked_errors, ..LineErrors::default() };
        };
        let since =
            |count: fn(&LineCounts) -> i32| u64::from(count(&now).wrapping_sub(count(&then)).cast_unsigned());
        LineErrors {
            parity: since(|counts| counts.parity),
            framing: since(|counts| counts.framing) + since(|counts| counts.breaks),
            overrun: since(|counts| counts.overrun) + since(|counts| counts.buffer_overrun),
        }
    }

    fn refusal(&self) -> Option<String> {
        self.port.refusal.clone()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn marked_errors_leave_the_data_wherever_reads_are_cut() {
        for read_size in 1..9 {
            let (mut unmarker, mut seen) = (Unmarker::default(), Vec::new());
            for read in b"a\xff\xffb\xff\x00\xffc\xff\x00Xd".chunks(read_size) {
                unmarker.read(read, &mut |incoming| match incoming {
                    Incoming::Data(bytes) => seen.extend_from_slice(bytes),
                    _ => seen.push(b'!'),
                });
            }
            assert_eq!(seen, b"a\xffb!c!d");
        }
    }
}
