//! Work that blocks, such as a name look-up, on a thread of its own.

use std::io::{self, PipeReader};
use std::os::fd::{AsFd, BorrowedFd};
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Arc, mpsc};

/// An abandoned task lingers until its call returns, so their number needs a limit.
const MAX_RUNNING: usize = 256;
static RUNNING: AtomicUsize = AtomicUsize::new(0);

/// Its descriptor is readable once the work has ended. Dropping it abandons the work.
pub(crate) struct Task<T> {
    result: mpsc::Receiver<io::Result<T>>,
    ended: PipeReader,
    abandoned: Abandoned,
}

#[derive(Clone, Default)]
pub(crate) struct Abandoned(Arc<AtomicBool>);

impl Abandoned {
    /// For long work to call between its steps.
    pub(crate) fn check(&self) -> io::Result<()> {
        if self.0.load(Ordering::Relaxed) { Err(io::Error::other("abandoned")) } else { Ok(()) }
    }
}

struct Slot;

impl Drop for Slot {
    fn drop(&mut self) {
        RUNNING.fetch_sub(1, Ordering::Relaxed);
    }
}

impl<T: Send + 'static> Task<T> {
    pub(crate) fn spawn(work: impl FnOnce(&Abandoned) -> io::Result<T> + Send + 'static) -> io::Result<Self> {
        let (running, slot) = (RUNNING.fetch_add(1, Ordering::Relaxed), Slot);
        if running >= MAX_RUNNING {
            return Err(io::Error::other("too many connections are being made at once"));
        }
        let ((ended, end), (sender, result)) = (io::pipe()?, mpsc::channel());
        let abandoned = Abandoned::default();
        let flag = abandoned.clone();
        std::thread::Builder::new().name("connect".into()).spawn(move || {
            _ = sender.send(work(&flag));
            drop((sender, end, slot));
        })?;
        Ok(Self { result, ended, abandoned })
    }

    pub(crate) fn take(&self) -> Option<io::Result<T>> {
        match self.result.try_recv() {
            Ok(result) => Some(result),
            Err(mpsc::TryRecvError::Empty) => None,
            Err(mpsc::TryRecvError::Disconnected) => Some(Err(io::Error::other("an internal fault"))),
        }
    }
}

impl<T> AsFd for Task<T> {
    fn as_fd(&self) -> BorrowedFd<'_> {
        self.ended.as_fd()
    }
}

impl<T> Drop for Task<T> {
    fn drop(&mut self) {
        self.abandoned.0.store(true, Ordering::Relaxed);
    }
}
