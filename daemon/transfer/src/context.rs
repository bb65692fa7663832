//! What every protocol works with: the line, one timer, a count of tries, the files and the figures.

use std::io::{self, ErrorKind};
use std::time::Duration;

use crate::tail::CANCEL;
use crate::tail::Rest;
use crate::{Before, Ending, Failure, Fault, FileInfo, Io, Line, Offer, Progress, Verdict};

pub(crate) const TIME_OUT: Duration = Duration::from_secs(10);
/// Long enough for what is under way to arrive. Used where a full time-out would only waste time.
pub(crate) const PAUSE: Duration = Duration::from_secs(1);
pub(crate) const TRIES: u32 = 10;
/// The most that a serial driver and the link's queue are taken to hold.
const MAX_BUFFERED: usize = 16 << 10;
/// A peer that has moved this much is likely to have more under way when we stop it.
const IN_FULL_FLOW: u64 = 1024;
const BITS_PER_BYTE: u32 = 10;

pub(crate) type Step = Result<(), Failure>;

/// One side of one protocol.
pub(crate) trait Machine {
    fn hear(&mut self, byte: u8, cx: &mut Context) -> Step;

    /// Sends whatever can be sent. Called first of all, and after every other call or run of bytes.
    fn proceed(&mut self, cx: &mut Context) -> Step;

    fn time_out(&mut self, cx: &mut Context) -> Step;

    /// Every file has been acknowledged, and only the peer's goodbye is missing.
    fn is_closing(&self) -> bool {
        false
    }

    /// Tells the peer that we give up.
    fn cancel(&mut self, failure: &Failure, cx: &mut Context);
}

#[derive(Clone, Copy)]
enum Open {
    Source,
    Sink,
}

#[derive(Default)]
pub(crate) struct Shared {
    pub(crate) line: Line,
    pub(crate) before: Before,
    pub(crate) progress: Progress,
    pub(crate) deadline: Option<Duration>,
    pub(crate) is_done: bool,
    pub(crate) returns_last_byte: bool,
    pub(crate) rest: Rest,
    /// Failures since the transfer last moved forward.
    tries: u32,
    /// Bytes sent since then, which may still be on their way.
    in_flight: usize,
    open: Option<Open>,
}

pub(crate) struct Context<'a, 'io> {
    pub(crate) shared: &'a mut Shared,
    pub(crate) io: &'a mut Io<'io>,
}

impl Context<'_, '_> {
    pub(crate) fn send(&mut self, bytes: &[u8]) {
        self.io.out.extend_from_slice(bytes);
        self.io.room = self.io.room.saturating_sub(bytes.len());
        self.count_in_flight(bytes.len());
    }

    pub(crate) fn count_in_flight(&mut self, bytes: usize) {
        self.shared.in_flight = (self.shared.in_flight + bytes).min(MAX_BUFFERED);
    }

    pub(crate) fn has_room(&self) -> bool {
        self.io.room > 0
    }

    pub(crate) fn wake_in(&mut self, time: Duration) {
        self.shared.deadline = Some(self.io.now + time);
    }

    /// Gives the peer `time` to answer, from when a slow line will have carried what we sent.
    pub(crate) fn expect(&mut self, time: Duration) {
        let bits = self.shared.in_flight as u32 * BITS_PER_BYTE;
        let baud = self.shared.line.baud;
        let carrying = baud.and_then(|baud| Duration::from_secs(bits.into()).checked_div(baud));
        self.wake_in(time + carrying.unwrap_or_default());
    }

    pub(crate) fn stop_timer(&mut self) {
        self.shared.deadline = None;
    }

    pub(crate) fn moved_forward(&mut self) {
        self.shared.tries = 0;
        self.shared.in_flight = 0;
    }

    pub(crate) fn tries(&self) -> u32 {
        self.shared.tries
    }

    /// Counts a try that is routine, and no fault.
    pub(crate) fn try_again(&mut self) {
        self.shared.tries += 1;
    }

    /// Counts a failed try, and gives up if it was the last of `limit` in a row.
    pub(crate) fn retry(&mut self, fault: Fault, limit: u32) -> Step {
        self.try_again();
        if self.shared.tries >= limit {
            return Err(Failure::GaveUp(fault));
        }
        self.note(fault);
        Ok(())
    }

    pub(crate) fn note(&mut self, fault: Fault) {
        self.shared.progress.retries = self.shared.progress.retries.saturating_add(1);
        self.shared.progress.last_fault = Some(fault);
    }

    pub(crate) fn finish(&mut self, rest: Rest) {
        self.shared.is_done = true;
        self.shared.rest = rest;
    }

    /// Ends the transfer on a byte that shows that the peer has left the protocol.
    pub(crate) fn finish_before_this_byte(&mut self) {
        self.finish(Rest::Nothing);
        self.shared.returns_last_byte = true;
    }

    /// Stops an XMODEM, YMODEM or ZMODEM peer, whose bytes may keep coming for a while.
    pub(crate) fn send_cancel(&mut self, failure: &Failure) {
        self.send(&CANCEL);
        if self.position() >= IN_FULL_FLOW && !matches!(failure, Failure::GaveUp(Fault::Silence)) {
            self.shared.rest = Rest::Stream { cancels: 0 };
        }
    }

    pub(crate) fn cancelled(&mut self) -> Failure {
        self.shared.rest = Rest::OF_CANCEL;
        Failure::Cancelled
    }

    fn begin(&mut self, open: Open, file: FileInfo) {
        let Progress { retries, last_fault, .. } = self.shared.progress;
        self.shared.progress =
            Progress { file, started: Some(self.io.now), retries, last_fault, ..Progress::default() };
        self.shared.open = Some(open);
    }

    pub(crate) fn start_at(&mut self, offset: u64) {
        self.shared.progress.first_byte = offset;
        self.shared.progress.bytes = offset;
    }

    pub(crate) fn next_file(&mut self) -> io::Result<Option<FileInfo>> {
        let file = self.io.files.next_file()?;
        if let Some(file) = &file {
            self.begin(Open::Source, file.clone());
        }
        Ok(file)
    }

    /// `None` if the bytes are not at hand yet.
    pub(crate) fn read(&mut self, offset: u64, buffer: &mut [u8]) -> io::Result<Option<usize>> {
        unless_blocked(self.io.files.read(offset, buffer))
    }

    /// Counts a block of `size` bytes that reaches to `end` in the file.
    pub(crate) fn count_block(&mut self, size: usize, end: u64) {
        let progress = &mut self.shared.progress;
        progress.blocks += 1;
        progress.block_size = size;
        progress.bytes = end;
    }

    /// `None` if nobody has decided yet.
    pub(crate) fn open(&mut self, offer: &Offer) -> io::Result<Option<Verdict>> {
        let verdict = unless_blocked(self.io.files.open(offer))?;
        match verdict {
            Some(Verdict::Take(offset)) => {
                self.begin(Open::Sink, offer.file.clone());
                self.start_at(offset);
            }
            Some(Verdict::Skip) => {}
            None => self.stop_timer(),
        }
        Ok(verdict)
    }

    pub(crate) fn position(&self) -> u64 {
        self.shared.progress.bytes
    }

    /// Stores a block, unless the file was skipped.
    pub(crate) fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        if self.has_file() && !bytes.is_empty() {
            self.io.files.write(bytes)?;
            self.count_block(bytes.len(), self.position() + bytes.len() as u64);
        }
        Ok(())
    }

    pub(crate) fn has_file(&self) -> bool {
        self.shared.open.is_some()
    }

    pub(crate) fn end_file(&mut self, ending: Ending) -> io::Result<()> {
        match self.shared.open.take() {
            Some(Open::Source) => self.io.files.sent(ending),
            Some(Open::Sink) => self.io.files.close(ending)?,
            None => {}
        }
        Ok(())
    }
}

fn unless_blocked<T>(result: io::Result<T>) -> io::Result<Option<T>> {
    match result {
        Err(error) if error.kind() == ErrorKind::WouldBlock => Ok(None),
        result => result.map(Some),
    }
}

/// A block size that halves when the line damages a block, and grows again while it does not.
pub(crate) struct BlockSize {
    size: usize,
    largest: usize,
    clean_run: u32,
}

impl BlockSize {
    const SMALLEST: usize = 64;
    const RUN_TO_GROW: u32 = 16;

    pub(crate) fn new(largest: usize) -> Self {
        Self { size: largest, largest, clean_run: 0 }
    }

    pub(crate) fn get(&self) -> usize {
        self.size
    }

    pub(crate) fn failed(&mut self) {
        self.size = (self.size / 2).max(Self::SMALLEST).min(self.largest);
        self.clean_run = 0;
    }

    pub(crate) fn passed(&mut self) {
        self.clean_run += 1;
        if self.clean_run == Self::RUN_TO_GROW {
            self.size = (self.size * 2).min(self.largest);
            self.clean_run = 0;
        }
    }
}
