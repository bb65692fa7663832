//! One job on its way to a printer that takes a stream: how far it has got, and what to wait for next.

use std::io;
use std::time::{Duration, Instant};

use super::outlet::Outlet;
use super::queue::JobInfo;
use super::spool::JobFile;

const CHUNK_BYTES: usize = 64 << 10;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Next {
    Write,
    AwaitRoom,
    /// For what gives no sign of its own, such as a kernel queue emptying.
    LookAgain,
    /// The printer has all that there is so far.
    AwaitHost,
    /// The same, and the printer has closed its idle connection.
    Reconnect,
    Done,
}

pub(super) struct Feed {
    file: JobFile,
    buffer: Vec<u8>,
    written: u64,
    pub(super) arrived: u64,
    has_ended: bool,
    /// Since when the printer has had bytes to take, and taken none.
    stuck_since: Option<Instant>,
}

impl Feed {
    /// Starts after the bytes that the printer is known to have.
    pub(super) fn resume(file: JobFile) -> io::Result<Self> {
        let start = file.progress()?;
        Ok(Self {
            file,
            buffer: vec![0; CHUNK_BYTES],
            written: start,
            arrived: start,
            has_ended: false,
            stuck_since: None,
        })
    }

    pub(super) fn advance(&mut self, outlet: &mut Outlet, job: JobInfo) -> io::Result<Next> {
        let taken = self.write(outlet, job)?;
        self.note_arrivals(outlet, job)?;
        Ok(if self.written < job.bytes {
            match taken {
                // A parallel port always claims to have room.
                0 if outlet.has_room()? => Next::LookAgain,
                0 => Next::AwaitRoom,
                _ => Next::Write,
            }
        } else if self.arrived < job.bytes || outlet.awaits_close() {
            Next::LookAgain
        } else if !job.open {
            Next::Done
        } else if outlet.has_closed() {
            self.file.set_progress(self.arrived)?;
            Next::Reconnect
        } else {
            Next::AwaitHost
        })
    }

    pub(super) fn stuck_for(&self) -> Option<Duration> {
        self.stuck_since.map(|since| since.elapsed())
    }

    fn write(&mut self, outlet: &mut Outlet, job: JobInfo) -> io::Result<usize> {
        let left = job.bytes.saturating_sub(self.written);
        let chunk = &mut self.buffer[..left.min(CHUNK_BYTES as u64) as usize];
        self.file.read_at(chunk, self.written)?;
        let taken = if chunk.is_empty() { 0 } else { outlet.write(chunk)? };
        self.written += taken as u64;
        if self.written >= job.bytes && !job.open && !std::mem::replace(&mut self.has_ended, true) {
            outlet.end_job()?;
        }
        Ok(taken)
    }

    fn note_arrivals(&mut self, outlet: &mut Outlet, job: JobInfo) -> io::Result<()> {
        let arrived = self.written.saturating_sub(outlet.in_flight()? as u64);
        if arrived > self.arrived {
            (self.arrived, self.stuck_since) = (arrived, None);
            if outlet.keeps_part_of_a_job() {
                self.file.set_progress(arrived)?;
            }
        } else if self.arrived < job.bytes {
            self.stuck_since.get_or_insert_with(Instant::now);
        }
        Ok(())
    }
}
