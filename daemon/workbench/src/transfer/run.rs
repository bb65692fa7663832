//! A plan, while it is carried out.

use std::time::Duration;

use guise_ecl::{Ident, Status};
use guise_transfer::{Before, Failure, Fault, Io, Tail, Transfer};

use super::caller::Remote;
use super::plan::{Plan, Step};
use super::store::{Places, Store};
use super::{Line, Protocol};

/// How long the host may take to echo a command. A host without an echo is given the data nevertheless.
const TURNAROUND_TIME: Duration = Duration::from_secs(10);
/// How much is made for the link in one go.
const ROOM: usize = 256 << 10;
/// What the host says between its command's echo and the transfer is kept up to this length.
const MAX_EARLY: usize = 16 << 10;

pub(super) struct Run {
    pub(super) plan: Plan,
    pub(super) remote: Option<Remote>,
    pub(super) outcome: Option<Result<(), Status>>,
    /// Of the last transfer that ended.
    pub(super) tail: Tail,
    /// What the line carried before the next transfer.
    before: Before,
    /// When the first step ends, if it is a wait.
    until: Option<Duration>,
    /// What came during the delay before a transfer: the opening of a peer that was quicker than we.
    early: Vec<u8>,
    /// The transfer would have sent more if there had been room.
    is_starved: bool,
}

impl Run {
    pub(super) fn new(plan: Plan, remote: Option<Remote>, before: Before) -> Self {
        Self {
            plan,
            remote,
            outcome: None,
            tail: Tail::default(),
            before,
            until: None,
            early: Vec::new(),
            is_starved: false,
        }
    }

    pub(super) fn transfer(&self) -> Option<&Transfer> {
        if let Some(Step::Move(transfer)) = self.plan.steps.front() { Some(transfer) } else { None }
    }

    /// The host's bytes must wait, since they could not be stored.
    fn is_blocked(&self) -> bool {
        let has_no_file_yet = self.plan.protocol == Protocol::Ascii && self.plan.boxes.inbox.is_undecided();
        has_no_file_yet || self.remote.as_ref().is_some_and(Remote::is_full)
    }

    /// Returns how many it took.
    pub(super) fn receive(&mut self, bytes: &[u8], line: &mut Line) -> usize {
        let mut taken = 0;
        while taken < bytes.len() && self.outcome.is_none() && !self.is_blocked() {
            taken += self.tail.swallow(&bytes[taken..], line.now);
            let rest = &bytes[taken..];
            taken += match self.plan.steps.front_mut() {
                Some(Step::Move(_)) => {
                    self.with_transfer(line, |transfer, io| transfer.feed(rest, io)).unwrap_or(0)
                }
                Some(Step::Await(matcher)) => match rest.iter().position(|&byte| matcher.push(byte, drop)) {
                    Some(last) => {
                        self.next_step();
                        last + 1
                    }
                    None => rest.len(),
                },
                Some(Step::Delay(_) | Step::Say(_)) | None => {
                    self.early.extend(&rest[..rest.len().min(MAX_EARLY - self.early.len())]);
                    rest.len()
                }
            };
            self.service(line);
        }
        taken
    }

    /// Goes on as far as it can without hearing from the host.
    pub(super) fn service(&mut self, line: &mut Line) {
        self.remote.iter().for_each(Remote::mark_served);
        if self.remote.as_ref().is_some_and(Remote::is_gone) {
            return self.abort(line);
        }
        while self.outcome.is_none() {
            let wait = match self.plan.steps.front_mut() {
                None => return self.outcome = Some(Ok(())),
                Some(Step::Say(command)) => {
                    line.sent.append(command);
                    self.early.clear();
                    self.before = Before::Unknown;
                    Duration::ZERO
                }
                Some(Step::Await(_)) => TURNAROUND_TIME,
                Some(Step::Delay(delay)) => *delay,
                Some(Step::Move(_)) => {
                    if !self.advance_transfer(line) {
                        return;
                    }
                    continue;
                }
            };
            if line.now < *self.until.get_or_insert(line.now + wait) {
                return;
            }
            self.next_step();
        }
    }

    /// Returns whether it has ended.
    fn advance_transfer(&mut self, line: &mut Line) -> bool {
        // The host is not silent while it is we who do not read.
        if self.remote.as_ref().is_some_and(Remote::is_full) {
            return false;
        }
        // Text from before its command was read is no part of a file.
        let is_early_useful = self.plan.protocol != Protocol::Ascii;
        let (early, steps) = (std::mem::take(&mut self.early), self.plan.steps.len());
        let before = self.before;
        self.with_transfer(line, |transfer, io| {
            transfer.set_before(before);
            transfer.advance(io);
            if is_early_useful && !early.is_empty() {
                transfer.feed(&early, io);
            }
        });
        self.plan.steps.len() < steps
    }

    pub(super) fn next_wake(&self, has_room: bool) -> Option<Duration> {
        match &self.remote {
            Some(remote) if remote.wants_service() => Some(Duration::ZERO),
            Some(remote) if remote.is_full() && self.transfer().is_some() => None,
            _ if self.is_starved && has_room && self.transfer().is_some() => Some(Duration::ZERO),
            _ => self.transfer().map_or(self.until, Transfer::deadline),
        }
    }

    pub(super) fn abort(&mut self, line: &mut Line) {
        // The host's program has been started, and must be stopped, if only waits come before the transfer.
        while let Some(Step::Await(_) | Step::Delay(_)) = self.plan.steps.front() {
            self.next_step();
        }
        let is_connected = line.link.connected;
        self.with_transfer(line, if is_connected { Transfer::abort } else { Transfer::lose_line });
        let unfinished =
            self.plan.steps.front().map(|_| if is_connected { Failure::Aborted } else { Failure::LineLost });
        if self.outcome.is_none() {
            self.outcome = Some(unfinished.map_or(Ok(()), |failure| Err(self.status_of(failure))));
        }
    }

    fn next_step(&mut self) -> Option<Step> {
        self.until = None;
        self.plan.steps.pop_front()
    }

    /// Acts on the transfer that is the first step, and concludes it if it is then over.
    fn with_transfer<T>(
        &mut self,
        line: &mut Line,
        act: impl FnOnce(&mut Transfer, &mut Io) -> T,
    ) -> Option<T> {
        let Some(Step::Move(transfer)) = self.plan.steps.front_mut() else { return None };
        let places = Places { files: line.files, remote: self.remote.as_ref(), notes: &mut line.notes };
        let files = &mut Store { boxes: &mut self.plan.boxes, places };
        let room = if line.has_room { ROOM.saturating_sub(line.sent.len()) } else { 0 };
        let mut io = Io { now: line.now, files, out: &mut line.sent, room };
        let result = act(transfer, &mut io);
        self.is_starved = io.room == 0;
        if transfer.is_over()
            && let Some(Step::Move(transfer)) = self.next_step()
        {
            let (outcome, tail) = transfer.conclude(line.now);
            (self.tail, self.before) = (tail, Before::Transfer);
            self.outcome = outcome.err().map(|failure| Err(self.status_of(failure)));
        }
        Some(result)
    }

    fn status_of(&mut self, failure: Failure) -> Status {
        match (&failure, self.plan.boxes.failure.take()) {
            (Failure::File(_), Some(status)) => status,
            (Failure::Aborted, _) => Ident::Abort.into(),
            (Failure::LineLost, _) => Ident::TransferFailed.about(failure),
            _ if self.plan.protocol != Protocol::Kermit => Ident::TransferFailed.about(failure),
            (Failure::Host(text), _) => Ident::KermitHostError.about(text),
            (Failure::Cancelled, _) => Ident::KermitHostError.about(failure),
            (Failure::GaveUp(Fault::Silence), _) => Ident::KermitTimeout.into(),
            (Failure::GaveUp(fault), _) => Ident::KermitRetries.about(fault),
            (Failure::Protocol(_) | Failure::File(_), _) => Ident::KermitProtocol.about(failure),
        }
    }
}
