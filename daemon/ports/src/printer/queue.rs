//! What the event loop and a printer's worker thread share.

use std::collections::VecDeque;
use std::io;
use std::os::fd::{AsFd, BorrowedFd, OwnedFd};
use std::sync::{Mutex, MutexGuard, PoisonError};

use rustix::event::EventfdFlags;

use super::spool::Spool;

const MAX_SPOOL_BYTES: u64 = 256 << 20;
const MAX_JOBS: usize = 10_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct JobInfo {
    pub id: u64,
    pub bytes: u64,
    pub printed: u64,
    /// The host may still add to it.
    pub open: bool,
}

#[derive(Default)]
pub(super) struct Queue {
    /// In the order of their numbers.
    jobs: VecDeque<JobInfo>,
    /// Of all those jobs.
    bytes: u64,
    /// Why the printer is not ready.
    pub(super) problem: Option<String>,
    /// A serial setting that the port did not take.
    pub(super) refusal: Option<String>,
    /// From the peripheral on a serial port.
    pub(super) input: Vec<u8>,
    pub(super) retry_now: bool,
    pub(super) stopping: bool,
}

impl Queue {
    pub(super) fn jobs(&self) -> impl DoubleEndedIterator<Item = JobInfo> + ExactSizeIterator {
        self.jobs.iter().copied()
    }

    pub(super) fn first(&self) -> Option<JobInfo> {
        self.jobs.front().copied()
    }

    pub(super) fn job(&self, id: u64) -> Option<JobInfo> {
        self.index(id).map(|index| self.jobs[index])
    }

    pub(super) fn is_full(&self) -> bool {
        self.jobs.len() >= MAX_JOBS || self.bytes >= MAX_SPOOL_BYTES
    }

    pub(super) fn add(&mut self, job: JobInfo) {
        self.bytes += job.bytes;
        self.jobs.push_back(job);
    }

    pub(super) fn grow(&mut self, id: u64, bytes: u64) {
        if let Some(index) = self.index(id) {
            self.jobs[index].bytes += bytes;
            self.bytes += bytes;
        }
    }

    pub(super) fn close(&mut self, id: u64) {
        self.index(id).into_iter().for_each(|index| self.jobs[index].open = false);
    }

    pub(super) fn set_printed(&mut self, id: u64, printed: u64) {
        self.index(id).into_iter().for_each(|index| self.jobs[index].printed = printed);
    }

    fn remove(&mut self, id: u64) {
        self.bytes -= self.index(id).and_then(|index| self.jobs.remove(index)).map_or(0, |job| job.bytes);
    }

    fn index(&self, id: u64) -> Option<usize> {
        self.jobs.binary_search_by_key(&id, |job| job.id).ok()
    }
}

pub(super) struct Shared {
    pub(super) spool: Spool,
    queue: Mutex<Queue>,
    pub(super) wake_worker: Doorbell,
    pub(super) wake_loop: Doorbell,
}

impl Shared {
    pub(super) fn new(spool: Spool) -> io::Result<Self> {
        Ok(Self {
            spool,
            queue: Mutex::default(),
            wake_worker: Doorbell::new()?,
            wake_loop: Doorbell::new()?,
        })
    }

    pub(super) fn queue(&self) -> MutexGuard<'_, Queue> {
        self.queue.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Nothing if the job was cancelled, or the printer is being stopped.
    pub(super) fn job_to_print(&self, id: u64) -> Option<JobInfo> {
        let queue = self.queue();
        queue.job(id).filter(|_| !queue.stopping)
    }

    /// After a failure, counts as printed only what will not be sent again.
    pub(super) fn rewind(&self, id: u64) {
        let progress = self.spool.job(id).and_then(|file| file.progress());
        self.queue().set_printed(id, progress.unwrap_or(0));
    }

    /// Takes a job off the queue and the disk.
    pub(super) fn discard(&self, id: u64) {
        self.queue().remove(id);
        self.spool.remove(id);
        self.wake_loop.ring();
    }

    pub(super) fn set_problem(&self, problem: Option<String>) {
        let mut queue = self.queue();
        if queue.problem != problem {
            queue.problem = problem;
            self.wake_loop.ring();
        }
    }
}

/// Readable from `ring` until `answer`.
pub(super) struct Doorbell(OwnedFd);

impl Doorbell {
    fn new() -> io::Result<Self> {
        Ok(Self(rustix::event::eventfd(0, EventfdFlags::CLOEXEC | EventfdFlags::NONBLOCK)?))
    }

    pub(super) fn ring(&self) {
        _ = rustix::io::write(&self.0, &1u64.to_ne_bytes());
    }

    pub(super) fn answer(&self) {
        _ = rustix::io::read(&self.0, &mut [0; 8]);
    }
}

impl AsFd for Doorbell {
    fn as_fd(&self) -> BorrowedFd<'_> {
        self.0.as_fd()
    }
}
