//! The way of the host's bytes: to a transfer, or else to the device and the log.

use std::collections::VecDeque;

use guise_devices::stations::LOGGED_HEADER;
use guise_devices::{Effect, Framing};
use guise_ecl::{Ident, Status};
use guise_text::ascii::{XOFF, XON};

use crate::jobs::Veil;
use crate::outflow::Activity;
use crate::transfer::{Command, Line, Transfers};
use crate::{Order, Workbench};

/// While a WRITE pauses, the host is read this far ahead, for its turnaround.
const MAX_READ_AHEAD: usize = 64 << 10;

/// Reads or whole messages that nothing has taken yet.
#[derive(Default)]
pub(crate) struct Unread {
    reads: VecDeque<Vec<u8>>,
    /// How much of the first has been taken.
    taken: usize,
}

impl Workbench {
    /// Bytes from the host, or one whole message. All are kept: the caller bounds them by heeding `wants_input`.
    pub fn receive(&mut self, bytes: &[u8]) {
        if !bytes.is_empty() || self.is_in_messages() {
            self.unread.reads.push_back(bytes.to_vec());
            self.jobs.glimpse(bytes);
            self.pump();
        }
    }

    /// False while earlier input waits, as under Hold Screen or during a replay.
    pub fn wants_input(&self) -> bool {
        let reads_ahead = || {
            self.jobs.is_pacing_write()
                && self.unread.reads.iter().map(|read| read.len() + 1).sum::<usize>() < MAX_READ_AHEAD
        };
        (self.unread.reads.is_empty() || reads_ahead())
            && (self.replay.is_none() || self.terminal.link().framing != Framing::Polled)
    }

    pub fn is_transferring(&self) -> bool {
        self.transfers.is_running()
    }

    pub fn start_transfer(&mut self, command: Command) -> Result<(), Status> {
        self.check_line_is_free()?;
        self.with_transfers(|transfers, line| transfers.start(command, line))
    }

    pub(crate) fn check_line_is_free(&self) -> Result<(), Status> {
        let link = self.terminal.link();
        if self.terminal.model().messages || link.framing == Framing::Polled {
            return Err(Ident::TransferFailed.about("the link carries messages"));
        } else if !link.connected {
            return Err(Ident::NotConnected.into());
        } else if self.is_line_taken() {
            return Err(Ident::TransferFailed.about("another transfer, or a replay, is running"));
        }
        Ok(())
    }

    /// A transfer or a replay is running, so nothing may be typed to the host.
    pub(crate) fn is_line_taken(&self) -> bool {
        self.transfers.is_running() || self.replay.is_some()
    }

    pub(crate) fn with_transfers<T>(&mut self, act: impl FnOnce(&mut Transfers, &mut Line) -> T) -> T {
        let mut line = Line {
            now: self.now(),
            settings: self.terminal.settings(),
            link: self.terminal.link(),
            has_room: self.has_room_on_link(),
            files: &mut self.storage.files,
            sent: Vec::new(),
            binary: None,
            notes: Vec::new(),
            outcome: None,
        };
        let result = act(&mut self.transfers, &mut line);
        let Line { sent, binary, notes, outcome, .. } = line;
        binary.filter(|&is_on| is_on).map(|binary| self.order(Order::Binary(binary)));
        if !sent.is_empty() {
            self.emit(Effect::Send(sent));
        }
        binary.filter(|&is_on| !is_on).map(|binary| self.order(Order::Binary(binary)));
        notes.iter().for_each(|note| self.note(note));
        outcome.into_iter().for_each(|outcome| self.finish(Activity::Transfer, outcome));
        result
    }

    /// Hands on the next run of unread bytes. Returns whether anything took any.
    pub(crate) fn take_unread(&mut self) -> bool {
        let Some(read) = self.unread.reads.pop_front() else { return false };
        let start = std::mem::take(&mut self.unread.taken);
        let taken = self.take_run(&read[start..]);
        let end = start + taken.unwrap_or(0);
        if end < read.len() || taken.is_none() {
            self.unread.reads.push_front(read);
            self.unread.taken = end;
        }
        taken.is_some()
    }

    /// A polled line has given the device this message.
    pub(crate) fn overhear_message(&mut self, message: &[u8]) {
        self.jobs.overhear(message.strip_prefix(LOGGED_HEADER).unwrap_or(message));
        self.log(message, true);
        self.follow_capture(message);
    }

    /// FLUSH: shows what jobs have kept from the screen so far.
    pub(crate) fn flush_held_input(&mut self) {
        let withheld = std::mem::take(&mut self.jobs.withheld);
        if !withheld.is_empty() {
            self.terminal.receive(&withheld);
        }
        while self.take_unread() {
            self.collect_effects();
        }
    }

    fn is_in_messages(&self) -> bool {
        self.terminal.link().framing == Framing::Messages
    }

    /// Returns how many were taken, which is 0 only for an empty message.
    fn take_run(&mut self, bytes: &[u8]) -> Option<usize> {
        if self.transfers.is_running() {
            let taken = self.with_transfers(|transfers, line| transfers.receive(bytes, line));
            return (taken > 0 || !self.transfers.is_running()).then_some(taken);
        }
        if self.replay.is_some()
            || !self.terminal.is_ready()
            || self.is_congested()
            || self.jobs.holds_input()
        {
            return None;
        }
        let is_message = self.is_in_messages();
        if !is_message
            && let taken @ 1.. = self.with_transfers(|transfers, line| transfers.intercept(bytes, line))
        {
            return Some(taken);
        }
        let run = if is_message {
            bytes
        } else {
            &bytes[..self.jobs.reach(&bytes[..self.transfers.harmless_run(bytes)])]
        };
        let taken = &run[..self.pass_to_device(run)?];
        self.log(taken, is_message);
        if is_message {
            self.jobs.overhear(taken);
        } else {
            self.transfers.overhear(taken);
            self.let_jobs_hear(taken);
        }
        Some(taken.len())
    }

    /// Returns how many it took, or were kept from it.
    fn pass_to_device(&mut self, run: &[u8]) -> Option<usize> {
        match self.jobs.veil() {
            Veil::Everything => {
                let flow = memchr::memrchr2(XON, XOFF, run).filter(|_| self.terminal.link().xon_xoff);
                flow.into_iter().for_each(|at| self.terminal.set_output_held(run[at] == XOFF));
            }
            Veil::Match if !self.is_in_messages() => {}
            _ if run.is_empty() => self.terminal.receive(run),
            _ => {
                let count = self.terminal.offer(run);
                self.follow_capture(&run[..count]);
                return Some(count).filter(|&count| count > 0);
            }
        }
        Some(run.len())
    }
}
