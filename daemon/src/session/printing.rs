//! A session's printers, of which the host selects one.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use guise_devices::PrinterState;
use guise_ports::system::{System, plain_words};
use guise_ports::{Interests, PeripheralInput, Printer, PrinterSpec, Ready};
use guise_protocol::{JobStatus, PrinterStatus};

pub(crate) struct Printers {
    spool_parent: PathBuf,
    system: Arc<dyn System>,
    all: Vec<Printer>,
    selected: Option<usize>,
    /// Printers that could not even be given a spool.
    failures: Vec<String>,
    /// The problems that were last logged.
    logged: Vec<Option<String>>,
}

impl Printers {
    pub(super) fn new(state_folder: &Path, session: &str, system: Arc<dyn System>) -> Self {
        let spool_parent = state_folder.join("spool").join(session);
        Self {
            spool_parent,
            system,
            all: Vec::new(),
            selected: Some(0),
            failures: Vec::new(),
            logged: Vec::new(),
        }
    }

    /// Printers that stay are not disturbed.
    pub(super) fn configure(&mut self, specs: &[PrinterSpec]) {
        let mut old = std::mem::take(&mut self.all);
        old.retain(|printer| specs.contains(printer.spec()));
        self.failures.clear();
        for spec in specs {
            let kept = old.iter().position(|printer| printer.spec() == spec).map(|index| old.remove(index));
            match kept.map_or_else(
                || Printer::start(spec.clone(), &self.spool_parent, Arc::clone(&self.system)),
                Ok,
            ) {
                Ok(printer) => self.all.push(printer),
                Err(error) => self.failures.push(format!(
                    "{spec} cannot spool in {}: {}",
                    self.spool_parent.display(),
                    plain_words(&error)
                )),
            }
        }
        self.failures.iter().for_each(|failure| log::error!("{failure}"));
        self.logged = vec![None; self.all.len()];
        self.selected = Some(0);
    }

    /// Counts from 1; 0 is none. A number that is not configured changes nothing.
    pub(super) fn select(&mut self, number: usize, now: Duration) {
        let wanted = number.checked_sub(1);
        if number <= self.all.len() && wanted != self.selected {
            self.selected_mut().into_iter().for_each(|printer| printer.end_job(now));
            self.selected = wanted;
        }
    }

    pub(crate) fn selected_mut(&mut self) -> Option<&mut Printer> {
        self.all.get_mut(self.selected?)
    }

    pub(crate) fn iter_mut(&mut self) -> impl Iterator<Item = &mut Printer> {
        self.all.iter_mut()
    }

    fn selected(&self) -> Option<&Printer> {
        self.all.get(self.selected?)
    }

    /// How many jobs wait for printers that the session no longer has.
    pub(crate) fn stranded_jobs(&self) -> usize {
        Printer::stranded_jobs(&self.spool_parent)
    }

    pub(super) fn state(&self) -> PrinterState {
        match self.selected().map(Printer::problem) {
            None => PrinterState::Absent,
            Some(None) => PrinterState::Ready,
            Some(Some(_)) => PrinterState::NotReady,
        }
    }

    pub(super) fn is_full(&self) -> bool {
        self.selected().is_some_and(Printer::is_full)
    }

    /// For the screen: only a printer that someone is waiting for.
    pub(super) fn notice(&self) -> Option<String> {
        let waiting = self.all.iter().filter(|printer| printer.is_full() || printer.has_jobs());
        waiting.filter_map(Printer::problem).next().map(|_| "Printer not ready".to_owned())
    }

    pub(super) fn watch<'a>(&'a self, interests: &mut Interests<'a>) {
        self.all.iter().for_each(|printer| printer.watch(interests));
    }

    /// Returns whether any had news.
    pub(super) fn service(&mut self, ready: &Ready, now: Duration) -> bool {
        let mut has_news = false;
        for (printer, logged) in self.all.iter_mut().zip(&mut self.logged) {
            has_news |= printer.service(ready, now);
            match printer.problem() {
                problem if problem == *logged => continue,
                Some(problem) => log::warn!("{} is not ready: {problem}", printer.spec()),
                None => log::info!("{} is ready", printer.spec()),
            }
            *logged = printer.problem();
        }
        has_news
    }

    /// What peripherals have sent, and where it goes.
    pub(super) fn take_input(&self) -> Vec<(PeripheralInput, Vec<u8>)> {
        let inputs = self.all.iter().map(|printer| (printer.spec().input, printer.take_input()));
        inputs.filter(|(_, bytes)| !bytes.is_empty()).collect()
    }

    pub(super) fn warnings(&self) -> impl Iterator<Item = String> {
        self.failures.iter().cloned().chain(self.all.iter().filter_map(Printer::refusal))
    }

    pub(crate) fn status(&self) -> Vec<PrinterStatus> {
        let status = |(index, printer): (usize, &Printer)| {
            let problem = printer.problem();
            let jobs = printer.jobs().into_iter().map(|job| JobStatus {
                id: job.id,
                bytes: job.bytes,
                printed: job.printed,
                open: job.open,
            });
            PrinterStatus {
                printer: printer.spec().to_string(),
                selected: self.selected == Some(index),
                ready: problem.is_none(),
                problem,
                dropped: printer.dropped_bytes(),
                jobs: jobs.collect(),
            }
        };
        self.all.iter().enumerate().map(status).collect()
    }
}
