//! A printer behind a spool on disk. The event loop only appends to files; a worker thread does the rest.

mod feed;
mod outlet;
mod page;
mod pdf;
mod queue;
mod raw_port;
mod spool;
mod worker;

use std::collections::VecDeque;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Arc, mpsc};
use std::time::{Duration, Instant};

pub use self::queue::JobInfo;
use self::queue::Shared;
use self::spool::{JobFile, Spool};
use self::worker::Worker;
use crate::system::{System, plain_words};
use crate::{Interests, PrinterSpec, Ready};

/// Held in memory while the disk is full. The host is stopped at once, so only print keys can add to it.
const MAX_BACKLOG_BYTES: usize = 16 << 20;
const DISK_RETRY: Duration = Duration::from_secs(1);
/// For the worker to remove a serial port's lock file before the daemon ends. One that is stuck is left.
const STOP_PATIENCE: Duration = Duration::from_millis(200);

enum Unspooled {
    Bytes(Vec<u8>),
    EndOfJob,
}

pub struct Printer {
    spec: PrinterSpec,
    spool_parent: PathBuf,
    shared: Arc<Shared>,
    next_id: u64,
    open_job: Option<(u64, JobFile)>,
    backlog: VecDeque<Unspooled>,
    backlog_bytes: usize,
    /// Why the backlog cannot be written, and when to try again.
    disk_problem: Option<(String, Duration)>,
    dropped_bytes: u64,
    worker_ended: mpsc::Receiver<()>,
}

impl Printer {
    /// Jobs that an earlier run left under `spool_parent` for this printer are printed first.
    pub fn start(spec: PrinterSpec, spool_parent: &Path, system: Arc<dyn System>) -> io::Result<Self> {
        let shared = Arc::new(Shared::new(Spool::open(spool_parent, &spec.identity())?)?);
        let ids = shared.spool.ids();
        let (end, worker_ended) = mpsc::channel();
        let printer = Self {
            spec: spec.clone(),
            spool_parent: spool_parent.to_owned(),
            shared: Arc::clone(&shared),
            next_id: ids.last().map_or(1, |id| id.saturating_add(1)),
            open_job: None,
            backlog: VecDeque::new(),
            backlog_bytes: 0,
            disk_problem: None,
            dropped_bytes: 0,
            worker_ended,
        };
        ids.into_iter().for_each(|id| printer.enqueue_stored(id));
        std::thread::Builder::new().name("printer".into()).spawn(move || {
            Worker { spec, shared, system, outlet: None }.run();
            _ = end.send(());
        })?;
        Ok(printer)
    }

    pub fn spec(&self) -> &PrinterSpec {
        &self.spec
    }

    /// Adds to the open job, or opens one.
    pub fn write(&mut self, bytes: Vec<u8>, now: Duration) {
        if self.backlog_bytes >= MAX_BACKLOG_BYTES {
            self.dropped_bytes += bytes.len() as u64;
            return;
        }
        self.backlog_bytes += bytes.len();
        self.backlog.push_back(Unspooled::Bytes(bytes));
        self.spool_backlog(now);
    }

    pub fn end_job(&mut self, now: Duration) {
        if !matches!(self.backlog.back(), Some(Unspooled::EndOfJob)) {
            self.backlog.push_back(Unspooled::EndOfJob);
        }
        self.spool_backlog(now);
    }

    /// The spool can take no more: the host must wait.
    pub fn is_full(&self) -> bool {
        self.disk_problem.is_some() || self.shared.queue().is_full()
    }

    /// Why it is not ready, if it is not.
    pub fn problem(&self) -> Option<String> {
        let disk = self.disk_problem.as_ref().map(|(problem, _)| problem.clone());
        let printer = self.shared.queue().problem.clone();
        disk.or(printer).or_else(|| self.is_full().then(|| "the spool is full".to_owned()))
    }

    /// A serial setting that the port did not take.
    pub fn refusal(&self) -> Option<String> {
        self.shared.queue().refusal.clone()
    }

    pub fn dropped_bytes(&self) -> u64 {
        self.dropped_bytes
    }

    pub fn jobs(&self) -> Vec<JobInfo> {
        self.shared.queue().jobs().collect()
    }

    pub fn has_jobs(&self) -> bool {
        self.shared.queue().first().is_some()
    }

    /// Ends the wait after a failure.
    pub fn retry(&self) {
        self.shared.queue().retry_now = true;
        self.shared.wake_worker.ring();
    }

    pub fn cancel(&mut self, id: u64) {
        self.open_job.take_if(|(open, _)| *open == id);
        self.shared.discard(id);
        self.retry();
    }

    /// How many jobs wait for printers that no longer run.
    pub fn stranded_jobs(spool_parent: &Path) -> usize {
        Spool::stranded(spool_parent).map(|spool| spool.ids().len()).sum()
    }

    /// Takes those jobs over, each from its start. Returns how many.
    pub fn adopt_stranded(&mut self) -> io::Result<usize> {
        let mut count = 0;
        for spool in Spool::stranded(&self.spool_parent) {
            for id in spool.ids() {
                spool.job(id)?.set_progress(0)?;
                spool.move_job(id, &self.shared.spool, self.next_id)?;
                self.enqueue_stored(self.next_id);
                (self.next_id, count) = (self.next_id + 1, count + 1);
            }
        }
        Ok(count)
    }

    pub fn watch<'a>(&'a self, interests: &mut Interests<'a>) {
        interests.read(&self.shared.wake_loop);
        interests.wake_at(self.disk_problem.as_ref().map(|&(_, retry_at)| retry_at));
    }

    /// Returns whether the printer may have changed its state or sent something.
    pub fn service(&mut self, ready: &Ready, now: Duration) -> bool {
        let has_news = ready.has(&self.shared.wake_loop);
        if has_news {
            self.shared.wake_loop.answer();
        }
        let retries = self.disk_problem.take_if(|(_, retry_at)| *retry_at <= now).is_some();
        if has_news || retries {
            self.spool_backlog(now);
        }
        has_news || retries
    }

    /// What the peripheral has sent. Until this is called it is held, and then held back.
    pub fn take_input(&self) -> Vec<u8> {
        let input = std::mem::take(&mut self.shared.queue().input);
        if !input.is_empty() {
            self.shared.wake_worker.ring();
        }
        input
    }

    /// Blocks until everything is printed, the printer fails, or `deadline`.
    pub fn finish(&self, deadline: Instant) {
        while let Some(left) = deadline.checked_duration_since(Instant::now()) {
            if !self.has_jobs() || self.problem().is_some() {
                return;
            }
            _ = crate::wait::wait_for(&self.shared.wake_loop, true, false, left);
            self.shared.wake_loop.answer();
        }
    }

    fn enqueue_stored(&self, id: u64) {
        match self.shared.spool.job(id).and_then(|file| Ok((file.len()?, file.progress()?))) {
            Ok((bytes, printed)) => self.shared.queue().add(JobInfo { id, bytes, printed, open: false }),
            // Made but never written to.
            Err(error) if error.kind() == io::ErrorKind::UnexpectedEof => self.shared.spool.remove(id),
            Err(error) => log::warn!("print job {id} for {} is left alone: {error}", self.spec),
        }
        self.shared.wake_worker.ring();
    }

    fn spool_backlog(&mut self, now: Duration) {
        while self.disk_problem.is_none()
            && let Some(item) = self.backlog.pop_front()
        {
            match &item {
                Unspooled::EndOfJob => self.close_job(),
                Unspooled::Bytes(bytes) => match self.append(bytes) {
                    Ok(()) => self.backlog_bytes -= bytes.len(),
                    Err(error) => {
                        self.disk_problem =
                            Some((format!("cannot spool: {}", plain_words(&error)), now + DISK_RETRY));
                        self.backlog.push_front(item);
                    }
                },
            }
        }
        // A job that alone fills the spool must end before it can leave. It goes on as the next.
        if self.is_full() && self.shared.queue().jobs().len() == 1 {
            self.close_job();
        }
    }

    fn append(&mut self, bytes: &[u8]) -> io::Result<()> {
        let (id, file) = match &mut self.open_job {
            Some(job) => job,
            empty => {
                let (id, file) = (self.next_id, self.shared.spool.create(self.next_id)?);
                self.next_id += 1;
                self.shared.queue().add(JobInfo { id, bytes: 0, printed: 0, open: true });
                empty.insert((id, file))
            }
        };
        let length = self.shared.queue().job(*id).map_or(0, |job| job.bytes);
        file.write_at(bytes, length)?;
        self.shared.queue().grow(*id, bytes.len() as u64);
        self.shared.wake_worker.ring();
        Ok(())
    }

    fn close_job(&mut self) {
        if let Some((id, _)) = self.open_job.take() {
            self.shared.queue().close(id);
            self.shared.wake_worker.ring();
        }
    }
}

impl Drop for Printer {
    fn drop(&mut self) {
        self.shared.queue().stopping = true;
        self.shared.wake_worker.ring();
        _ = self.worker_ended.recv_timeout(STOP_PATIENCE);
    }
}

#[cfg(test)]
mod tests {
    use std::os::fd::OwnedFd;
    use std::sync::Barrier;

    use super::*;
    use crate::system::{Need, Use, perform};

    /// Waits at the barrier on the way in, and again before it opens anything.
    struct SlowToOpen(Barrier);

    impl System for SlowToOpen {
        fn ask(&self, need: &Need, how: Use, file: Option<OwnedFd>) -> io::Result<Vec<OwnedFd>> {
            self.0.wait();
            self.0.wait();
            perform(need, how, file)
        }
    }

    #[test]
    fn a_job_that_ends_while_the_printer_is_being_opened_is_printed() {
        let (folder, system) = (tempfile::tempdir().unwrap(), Arc::new(SlowToOpen(Barrier::new(2))));
        let paper = folder.path().join("paper");
        let spec = format!("file:{}", paper.display()).parse().unwrap();
        let mut printer = Printer::start(spec, folder.path(), system.clone()).unwrap();
        printer.write(b"head".into(), Duration::ZERO);
        system.0.wait();
        printer.write(b"tail".into(), Duration::ZERO);
        printer.end_job(Duration::ZERO);
        // Until the worker has answered the bell.
        while crate::wait::wait_for(&printer.shared.wake_worker, true, false, Duration::ZERO).unwrap() {
            std::thread::sleep(Duration::from_millis(1));
        }
        system.0.wait();
        printer.finish(Instant::now() + Duration::from_secs(60));
        assert_eq!(std::fs::read(paper).unwrap(), b"headtail");
    }
}
