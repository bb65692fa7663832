//! The thread that feeds one printer from its spool. Printers block, and some cannot even be polled.

use std::fs::File;
use std::io::{self, Read};
use std::sync::Arc;
use std::time::{Duration, Instant};

use super::outlet::Outlet;
use super::pdf;
use super::queue::{JobInfo, Shared};
use super::spool::JobFile;
use crate::spec::Destination;
use crate::system::{Need, System, Use, plain_words};
use crate::{Interests, PeripheralInput, PrinterSpec};

const FIRST_RETRY: Duration = Duration::from_millis(500);
const LONGEST_RETRY: Duration = Duration::from_secs(10);
/// A printer that takes nothing for this long is not ready.
const STALLED_AFTER: Duration = Duration::from_secs(10);
/// How often to look at what cannot be waited for, such as a parallel port or a kernel queue.
const POLL: Duration = Duration::from_millis(20);
/// A network printer that has everything gets this long to close its side.
const CLOSE_PATIENCE: Duration = Duration::from_secs(10);
const CHUNK_BYTES: usize = 64 << 10;
const MAX_INPUT_BYTES: usize = 64 << 10;

pub(super) struct Worker {
    pub(super) spec: PrinterSpec,
    pub(super) shared: Arc<Shared>,
    pub(super) system: Arc<dyn System>,
    /// A serial port stays open between jobs, for its peripheral.
    pub(super) outlet: Option<Outlet>,
}

/// Why streaming stopped without an error.
enum Streamed {
    Whole,
    /// The job was cancelled, the daemon is stopping, or a network printer closed an idle connection.
    Interrupted,
}

impl Worker {
    pub(super) fn run(mut self) {
        let mut back_off = FIRST_RETRY;
        while !self.shared.queue().stopping {
            let Err(error) = self.step() else {
                back_off = FIRST_RETRY;
                continue;
            };
            self.outlet = None;
            self.shared.set_problem(Some(plain_words(&error).replace(char::is_control, " ")));
            self.sit_out(back_off);
            back_off = (back_off * 2).min(LONGEST_RETRY);
        }
    }

    fn step(&mut self) -> io::Result<()> {
        let takes_whole_jobs = matches!(self.spec.destination, Destination::Cups(_) | Destination::Pdf(..));
        let can_start = |job: &JobInfo| !job.open || (!takes_whole_jobs && job.printed < job.bytes);
        let Some(job) = self.shared.queue().jobs.front().copied().filter(can_start) else {
            return self.idle();
        };
        let file = self.shared.spool.job(job.id)?;
        match &self.spec.destination {
            Destination::Cups(queue) => self.submit_to_cups(queue, file)?,
            Destination::Pdf(folder, page) => {
                pdf::publish(&*self.system, folder, *page, file.into_reader()?, job.id)?
            }
            _ => {
                let streamed = self.stream(job.id, &file);
                self.outlet.take_if(|outlet| !matches!(outlet, Outlet::Serial(_)));
                if let Streamed::Interrupted = streamed? {
                    return Ok(());
                }
            }
        }
        self.shared.discard(job.id);
        self.shared.set_problem(None);
        Ok(())
    }

    /// With nothing to print, finds out what it can without disturbing the printer.
    fn idle(&mut self) -> io::Result<()> {
        match &self.spec.destination {
            Destination::Serial(..) => _ = self.outlet()?,
            Destination::Device(path) if matches!(path.try_exists(), Ok(false)) => {
                return Err(io::Error::other(format!("{} is not there", path.display())));
            }
            _ => {}
        }
        self.shared.set_problem(None);
        self.wait(false, None)
    }

    fn sit_out(&mut self, time: Duration) {
        // What waits for the printer should outlast a power cut too.
        let waiting: Vec<u64> = self.shared.queue().jobs.iter().rev().take(64).map(|job| job.id).collect();
        waiting.into_iter().for_each(|id| _ = self.shared.spool.job(id).and_then(|file| file.sync()));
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

    fn outlet(&mut self) -> io::Result<&mut Outlet> {
        if self.outlet.is_none() {
            self.outlet = Outlet::open(&*self.system, &self.spec.destination).transpose()?;
            if let Some(Outlet::Serial(port)) = &self.outlet {
                self.shared.queue().refusal.clone_from(&port.refusal);
            }
        }
        self.outlet.as_mut().ok_or_else(|| io::ErrorKind::Unsupported.into())
    }

    /// Sends the job as it grows, from where it last stopped.
    fn stream(&mut self, id: u64, file: &JobFile) -> io::Result<Streamed> {
        let mut buffer = vec![0; CHUNK_BYTES];
        let (mut written, mut arrived, mut last_write) = (file.progress()?, 0, 0);
        let (mut last_progress, mut ended_at) = (Instant::now(), None);
        loop {
            let job = {
                let mut queue = self.shared.queue();
                let stopping = queue.stopping;
                queue.job(id).copied().filter(|_| !stopping)
            };
            let Some(job) = job else { return Ok(Streamed::Interrupted) };
            let outlet = self.outlet()?;
            let chunk = &mut buffer[..job.bytes.saturating_sub(written).min(CHUNK_BYTES as u64) as usize];
            file.read_at(chunk, written)?;
            let taken = if chunk.is_empty() { 0 } else { outlet.write(chunk)? };
            if taken > 0 {
                (written, last_write) = (written + taken as u64, taken);
            }
            let is_all_written = written >= job.bytes;
            if is_all_written && !job.open && ended_at.is_none() {
                outlet.end_job()?;
                ended_at = Some(Instant::now());
            }
            let now_arrived = written.saturating_sub(outlet.in_flight(last_write)? as u64);
            let has_all = is_all_written && now_arrived == written;
            // A network printer's acknowledgement says only that its buffer has the bytes; its orderly close says that it read them.
            let (is_network, peer_closed) = match outlet {
                Outlet::Tcp { peer_closed, .. } => (true, *peer_closed),
                _ => (false, false),
            };
            let cannot_be_polled = matches!(outlet, Outlet::Device(_));
            if now_arrived > arrived || has_all {
                last_progress = Instant::now();
                self.shared.set_problem(None);
            } else if last_progress.elapsed() > STALLED_AFTER {
                self.shared.set_problem(Some("the printer is not taking data".to_owned()));
            }
            if (now_arrived > arrived && !is_network) || (has_all && peer_closed) {
                file.set_progress(now_arrived)?;
            }
            arrived = arrived.max(now_arrived);
            self.shared.queue().job(id).into_iter().for_each(|job| job.printed = arrived);

            match ended_at {
                Some(time) if has_all && (!is_network || peer_closed || time.elapsed() > CLOSE_PATIENCE) => {
                    return Ok(Streamed::Whole);
                }
                None if has_all && peer_closed => return Ok(Streamed::Interrupted),
                None if has_all => self.wait(false, None)?,
                _ if taken > 0 => self.wait(false, Some(Duration::ZERO))?,
                _ => {
                    // A parallel port always polls as ready.
                    let is_futile = cannot_be_polled && self.wait_shows_room()?;
                    self.wait(!is_all_written && !is_futile, Some(POLL))?;
                }
            }
        }
    }

    fn wait_shows_room(&mut self) -> io::Result<bool> {
        crate::wait::wait_for(self.outlet()?, false, true, Duration::ZERO)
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

    fn submit_to_cups(&self, queue: &str, job: JobFile) -> io::Result<()> {
        let mut ending = self.system.ask(
            &Need::PrintQueue(queue.to_owned()),
            Use::Open,
            Some(job.into_reader()?.into()),
        )?;
        let mut complaint = String::new();
        File::from(ending.pop().ok_or(io::ErrorKind::InvalidData)?).read_to_string(&mut complaint)?;
        if complaint.is_empty() { Ok(()) } else { Err(io::Error::other(complaint)) }
    }
}
