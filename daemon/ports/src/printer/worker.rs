//! The thread that feeds one printer from its spool. Printers block, and some cannot even be polled.

use std::fs::File;
use std::io::{self, Read};
use std::os::fd::AsFd;
use std::os::unix::fs::FileExt;
use std::sync::Arc;
use std::time::{Duration, Instant};

use super::feed::{Feed, Next};
use super::outlet::Outlet;
use super::pdf;
use super::queue::{JobInfo, Shared};
use super::spool::JobFile;
use crate::spec::{Destination, Stream};
use crate::system::{System, Use, plain_words};
use crate::task::Task;
use crate::{Interests, PeripheralInput, PrinterSpec};

const FIRST_RETRY: Duration = Duration::from_millis(500);
const LONGEST_RETRY: Duration = Duration::from_secs(10);
/// A printer that takes nothing for this long is not ready.
const STALLED_AFTER: Duration = Duration::from_secs(10);
/// How often to look at what cannot be waited for: less often the longer that nothing has moved.
const SHORTEST_POLL: Duration = Duration::from_millis(10);
const LONGEST_POLL: Duration = Duration::from_millis(500);
const MAX_INPUT_BYTES: usize = 64 << 10;
const MAX_JOBS_TO_SYNC: usize = 64;

pub(super) struct Worker {
    pub(super) spec: PrinterSpec,
    pub(super) shared: Arc<Shared>,
    pub(super) system: Arc<dyn System>,
    pub(super) outlet: Option<Outlet>,
}

impl Worker {
    pub(super) fn run(mut self) {
        let (destination, mut back_off) = (self.spec.destination.clone(), FIRST_RETRY);
        while !self.shared.queue().stopping {
            let Err(error) = self.step(&destination) else {
                back_off = FIRST_RETRY;
                continue;
            };
            self.outlet = None;
            self.not_ready(&plain_words(&error));
            self.sit_out(back_off);
            back_off = (back_off * 2).min(LONGEST_RETRY);
        }
    }

    fn step(&mut self, destination: &Destination) -> io::Result<()> {
        let streams = matches!(destination, Destination::Stream(_));
        let can_start = |job: &JobInfo| !job.open || (streams && job.printed < job.bytes);
        let Some(JobInfo { id, .. }) = self.shared.queue().first().filter(can_start) else {
            return self.idle(destination);
        };
        let file = self.shared.spool.job(id)?;
        match destination {
            Destination::Cups(_, None) => self.submit_to_cups(file.into_reader()?)?,
            Destination::Cups(_, Some(page)) => {
                pdf::lay_out(file.into_reader()?, *page, |pdf| self.submit_to_cups(in_memory(pdf)?))?
            }
            Destination::Pdf(folder, page) => {
                pdf::publish(&*self.system, folder, *page, file.into_reader()?, id)?
            }
            Destination::Stream(stream) => {
                let is_whole = self.stream(stream, id, file).inspect_err(|_| self.shared.rewind(id))?;
                self.outlet = self.outlet.take().and_then(|outlet| outlet.release(is_whole));
                if !is_whole {
                    return Ok(());
                }
            }
        }
        self.shared.set_problem(None);
        self.shared.discard(id);
        Ok(())
    }

    /// With nothing to print, finds out what it can without disturbing the printer.
    fn idle(&mut self, destination: &Destination) -> io::Result<()> {
        match destination {
            Destination::Stream(serial @ Stream::Serial(..)) => _ = self.outlet(serial)?,
            Destination::Stream(Stream::Device(path)) if matches!(path.try_exists(), Ok(false)) => {
                return Err(io::Error::other(format!("{} is not there", path.display())));
            }
            _ => {}
        }
        self.shared.set_problem(None);
        self.wait(false, None)
    }

    /// Sends the job as it grows. Returns false if it was left unfinished, without a fault.
    fn stream(&mut self, stream: &Stream, id: u64, file: JobFile) -> io::Result<bool> {
        let mut feed = Feed::resume(file)?;
        while let Some(job) = self.shared.job_to_print(id) {
            let next = feed.advance(self.outlet(stream)?, job)?;
            self.shared.queue().set_printed(id, feed.arrived);
            match feed.stuck_for() {
                None => self.shared.set_problem(None),
                Some(time) if time >= STALLED_AFTER => self.not_ready("the printer is not taking data"),
                Some(_) => {}
            }
            let poll = (feed.stuck_for().unwrap_or_default() / 4).clamp(SHORTEST_POLL, LONGEST_POLL);
            match next {
                Next::Write => self.wait(false, Some(Duration::ZERO))?,
                Next::AwaitRoom => self.wait(true, Some(poll))?,
                Next::LookAgain => self.wait(false, Some(poll))?,
                Next::AwaitHost => self.wait(false, None)?,
                Next::Reconnect => break,
                Next::Done => return Ok(true),
            }
        }
        Ok(false)
    }

    fn submit_to_cups(&self, job: File) -> io::Result<()> {
        let need = self.spec.need().ok_or(io::ErrorKind::InvalidInput)?;
        let ending = self.system.ask(&need, Use::Open, Some(job.into()))?.pop();
        let (mut ending, mut complaint) =
            (File::from(ending.ok_or(io::ErrorKind::InvalidData)?), String::new());
        self.await_answer(&ending)?;
        ending.read_to_string(&mut complaint)?;
        if complaint.is_empty() { Ok(()) } else { Err(io::Error::other(complaint)) }
    }

    fn outlet(&mut self, stream: &Stream) -> io::Result<&mut Outlet> {
        let outlet = self.outlet.take().map_or_else(|| self.open(stream), Ok)?;
        Ok(self.outlet.insert(outlet))
    }

    fn open(&self, stream: &Stream) -> io::Result<Outlet> {
        let (system, stream) = (Arc::clone(&self.system), stream.clone());
        let task = Task::spawn(move |_| Outlet::open(&*system, stream))?;
        self.await_answer(&task)?;
        let outlet = task.take().ok_or(io::ErrorKind::WouldBlock)??;
        if let Outlet::Serial(port) = &outlet {
            self.shared.queue().refusal.clone_from(&port.refusal);
        }
        Ok(outlet)
    }

    /// Gives up when the printer is stopped, so that its successor can have the spool.
    fn await_answer(&self, answer: &impl AsFd) -> io::Result<()> {
        let start = Instant::now();
        while !self.shared.queue().stopping {
            let mut interests = Interests::default();
            interests.read(&self.shared.wake_worker);
            interests.read(answer);
            match STALLED_AFTER.checked_sub(start.elapsed()) {
                Some(left) => interests.wake_at(left),
                None => self.not_ready("the printer does not answer"),
            }
            if interests.wait(Duration::ZERO)?.has(answer) {
                // The caller has not seen the news that was answered here, and must not sleep through it.
                self.shared.wake_worker.ring();
                return Ok(());
            }
            self.shared.wake_worker.answer();
        }
        Err(io::ErrorKind::Interrupted.into())
    }

    fn not_ready(&self, cause: &str) {
        self.shared.set_problem(Some(cause.replace(char::is_control, " ")));
        // What waits for the printer should outlast a power cut too.
        let newest: Vec<u64> =
            self.shared.queue().jobs().rev().take(MAX_JOBS_TO_SYNC).map(|job| job.id).collect();
        newest.into_iter().for_each(|id| _ = self.shared.spool.job(id).and_then(|file| file.sync()));
    }

    fn sit_out(&mut self, time: Duration) {
        let end = Instant::now() + time;
        while let Some(left) = end.checked_duration_since(Instant::now()) {
            let mut queue = self.shared.queue();
            if std::mem::take(&mut queue.retry_now) || queue.stopping {
                return;
            }
            drop(queue);
            _ = self.wait(false, Some(left));
        }
    }

    /// Waits for news from the loop, for the time, or if `for_room` for the printer. It takes in what the printer sends.
    fn wait(&mut self, for_room: bool, timeout: Option<Duration>) -> io::Result<()> {
        let can_take_input = self.shared.queue().input.len() < MAX_INPUT_BYTES;
        let mut interests = Interests::default();
        interests.read(&self.shared.wake_worker);
        interests.wake_at(timeout);
        let reads = self.outlet.as_ref().is_some_and(Outlet::talks_back) && can_take_input;
        self.outlet.iter().for_each(|outlet| interests.io(outlet, reads, for_room));
        let ready = interests.wait(Duration::ZERO)?;
        self.shared.wake_worker.answer();
        if let Some(outlet) = self.outlet.as_mut().filter(|outlet| reads && ready.has(outlet)) {
            let mut buffer = [0; 4096];
            let input = outlet.read(&mut buffer)?;
            if !input.is_empty() && self.spec.input != PeripheralInput::Ignored {
                self.shared.queue().input.extend_from_slice(input);
                self.shared.wake_loop.ring();
            }
        }
        Ok(())
    }
}

/// A file that another program can read these bytes from.
fn in_memory(bytes: &[u8]) -> io::Result<File> {
    let file = File::from(rustix::fs::memfd_create("job", rustix::fs::MemfdFlags::CLOEXEC)?);
    file.write_all_at(bytes, 0).map(|()| file)
}
