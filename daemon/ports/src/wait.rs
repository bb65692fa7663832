//! One turn of an event loop. Each part says afresh what it waits for, so there is nothing to unregister.

use std::io;
use std::os::fd::{AsFd, AsRawFd, BorrowedFd, RawFd};
use std::time::Duration;

use rustix::event::{PollFd, PollFlags, Timespec};

/// Times are on the loop's own clock: a `Duration` since it started.
#[derive(Default)]
pub struct Interests<'a> {
    fds: Vec<PollFd<'a>>,
    deadline: Option<Duration>,
}

impl<'a> Interests<'a> {
    pub fn read(&mut self, fd: &'a impl AsFd) {
        self.io(fd, true, false);
    }

    /// Wanting neither leaves `fd` out, or its hang-up would wake the loop for ever.
    pub fn io(&mut self, fd: &'a impl AsFd, read: bool, write: bool) {
        let mut flags = PollFlags::empty();
        flags.set(PollFlags::IN, read);
        flags.set(PollFlags::OUT, write);
        if !flags.is_empty() {
            self.fds.push(PollFd::new(fd, flags));
        }
    }

    pub fn read_borrowed(&mut self, fd: BorrowedFd<'a>) {
        self.fds.push(PollFd::from_borrowed_fd(fd, PollFlags::IN));
    }

    pub fn hang_up(&mut self, fd: &'a impl AsFd) {
        self.fds.push(PollFd::new(fd, PollFlags::empty()));
    }

    pub fn wake_at(&mut self, time: impl Into<Option<Duration>>) {
        self.deadline = self.deadline.into_iter().chain(time.into()).min();
    }

    pub fn wait(mut self, now: Duration) -> io::Result<Ready> {
        let timeout =
            self.deadline.and_then(|deadline| Timespec::try_from(deadline.saturating_sub(now)).ok());
        match rustix::event::poll(&mut self.fds, timeout.as_ref()) {
            Ok(_) | Err(rustix::io::Errno::INTR) => {}
            Err(error) => return Err(error.into()),
        }
        let woken = self.fds.iter().filter(|fd| !fd.revents().is_empty());
        Ok(Ready(woken.map(|fd| (fd.as_fd().as_raw_fd(), fd.revents())).collect()))
    }
}

/// A descriptor may have been closed and its number reused since, so readiness is only a hint.
#[derive(Default)]
pub struct Ready(Vec<(RawFd, PollFlags)>);

impl Ready {
    /// Anything at all happened on `fd`.
    pub fn has(&self, fd: &impl AsFd) -> bool {
        self.has_any(fd, PollFlags::all())
    }

    pub fn has_hung_up(&self, fd: &impl AsFd) -> bool {
        self.has_any(fd, PollFlags::HUP | PollFlags::ERR)
    }

    fn has_any(&self, fd: &impl AsFd, wanted: PollFlags) -> bool {
        self.0.iter().any(|&(raw, flags)| raw == fd.as_fd().as_raw_fd() && flags.intersects(wanted))
    }
}

/// For worker threads: blocks until `fd` is ready or the time is up.
pub(crate) fn wait_for(fd: &impl AsFd, read: bool, write: bool, timeout: Duration) -> io::Result<bool> {
    let mut interests = Interests::default();
    interests.io(fd, read, write);
    interests.wake_at(timeout);
    Ok(interests.wait(Duration::ZERO)?.has(fd))
}

/// A non-blocking transfer's result, where "not now" is `None`.
pub(crate) fn unless_blocked<T>(result: io::Result<T>) -> io::Result<Option<T>> {
    match result {
        Err(error) if matches!(error.kind(), io::ErrorKind::WouldBlock | io::ErrorKind::Interrupted) => {
            Ok(None)
        }
        result => result.map(Some),
    }
}
