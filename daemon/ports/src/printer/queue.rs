//! What the event loop and a printer's worker thread share.

use std::collections::VecDeque;
use std::io;
use std::os::fd::{AsFd, BorrowedFd, OwnedFd};
use std::sync::{Mutex, MutexGuard, PoisonError};

use rustix::event::EventfdFlags;

use super::spool::Spool;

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
    pub(super) jobs: VecDeque<JobInfo>,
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
    pub(super) fn job(&mut self, id: u64) -> Option<&mut JobInfo> {
        // The worker wants the first and the loop the last, however many there are.
        let index = self.jobs.binary_search_by_key(&id, |job| job.id).ok()?;
        self.jobs.get_mut(index)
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

    /// Takes a job off the queue and the disk.
    pub(super) fn discard(&self, id: u64) {
        self.queue().jobs.retain(|job| job.id != id);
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
