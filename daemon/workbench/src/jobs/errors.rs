//! What follows from how a statement ended (MS320 manual, 8.13).

use guise_ecl::{Ident, Severity, Status, text};

use super::{Awaited, Flow, Job, Next, Outcome};
use crate::Workbench;

/// The failures that go only to an ON of their own.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Event {
    Abort,
    DeviceError,
    Disconnect,
}

impl Event {
    pub(super) const CHECKED_AT_FIRST: [bool; 3] = [true, false, false];

    fn of(status: &Status) -> Option<Self> {
        match status.ident {
            Ident::Abort => Some(Self::Abort),
            Ident::PrinterNotReady => Some(Self::DeviceError),
            Ident::ConnectionLost => Some(Self::Disconnect),
            _ => None,
        }
    }
}

#[derive(Default)]
pub(crate) struct Reporting {
    /// By the rank of a severity. Notes count as information.
    pub(crate) is_hidden: [bool; 4],
    pub(crate) is_also_on_screen: bool,
    pub(crate) verifies: bool,
}

impl Workbench {
    /// `on_error` is the label that a failure goes to, unseen.
    pub(super) fn conclude(&mut self, job: &mut Job, outcome: Outcome, on_error: Option<&[u8]>) {
        match (outcome, on_error.filter(|_| !job.levels.is_empty())) {
            (Ok(Flow::Quiet), _) => {}
            (Ok(Flow::Success), _) => self.set_status(job, Status::SUCCESS),
            (Ok(Flow::Wait(mut wait)), label) => {
                wait.on_error = label.map(<[u8]>::to_vec);
                job.wait = Some(wait);
            }
            (Ok(Flow::Exit(status)), _) => {
                status.into_iter().for_each(|status| self.report(job, status));
                job.levels.pop();
                self.react(job);
            }
            (Err(status), Some(label)) => {
                self.set_status(job, status);
                let jump = job.go_to(label).map(|()| Flow::Quiet);
                self.conclude(job, jump, None);
            }
            (Err(status), None) => {
                let leaves = status.ident == Ident::NoLabel;
                self.report(job, status);
                if leaves {
                    job.levels.pop();
                }
                self.react(job);
            }
        }
    }

    /// Tells every job of Abort or of a lost link. One that does not check for it goes on waiting.
    pub(crate) fn interrupt_jobs(&mut self, event: Event) {
        let status = Status::from(if event == Event::Abort { Ident::Abort } else { Ident::ConnectionLost });
        if event == Event::Abort {
            self.jobs.queued.clear();
        }
        let mut jobs = std::mem::take(&mut self.jobs.waiting);
        for job in &mut jobs {
            match job.awaited() {
                Some(Awaited::Link(_)) if event == Event::Disconnect => {}
                _ if job.checks[event as usize] => {
                    job.wait = None;
                    job.next = None;
                    self.conclude(job, Err(status.clone()), None);
                }
                _ => self.set_status(job, status.clone()),
            }
        }
        self.jobs.waiting.splice(..0, jobs);
    }

    /// A note from a command, unless SET NOMESSAGE hides it.
    pub(crate) fn inform(&mut self, note: &str) {
        self.show_message(note, Severity::Information);
    }

    fn set_status(&mut self, job: &mut Job, status: Status) {
        self.jobs.status = job.status.insert(status).clone();
    }

    /// Sets the status, and shows its message if that is wanted.
    fn report(&mut self, job: &mut Job, mut status: Status) {
        let is_checking = job.levels.last().is_none_or(|level| level.is_checking);
        if !status.is_shown && (is_checking || self.jobs.reporting.verifies) {
            status.is_shown = self.show_message(&status.to_string(), status.severity());
        }
        self.set_status(job, status);
    }

    /// Returns whether it did.
    fn show_message(&mut self, message: &str, severity: Severity) -> bool {
        if severity.rank().is_none_or(|rank| self.jobs.reporting.is_hidden[rank]) {
            return false;
        }
        self.note(message);
        if self.jobs.reporting.is_also_on_screen {
            self.show_line(&text::to_bytes(&text::harmless(message)));
        }
        true
    }

    /// Does what ON says for the job's status, in each file that the status reaches.
    fn react(&mut self, job: &mut Job) {
        let Some(status) = &job.status else { return };
        if let Some(event) = Event::of(status) {
            return job.meet(event);
        }
        let Some(rank) = status.severity().rank() else { return };
        while let Some(level) = job.levels.last_mut().filter(|level| level.is_checking) {
            if let Some(statement) = level.on_severity[rank].take() {
                level.on_severity = Default::default();
                job.next = Some(Next::Statement(statement));
                return;
            } else if Some(rank) < Severity::Error.rank() {
                return;
            }
            job.levels.pop();
        }
    }
}

impl Job {
    /// Leaves files until one has an ON for the event.
    fn meet(&mut self, event: Event) {
        if self.checks[event as usize] {
            let handler = self.levels.iter().rposition(|level| level.on_event[event as usize].is_some());
            self.levels.truncate(handler.map_or(0, |index| index + 1));
            self.next = self
                .levels
                .last()
                .and_then(|level| level.on_event[event as usize].clone())
                .map(Next::Statement);
        }
    }
}
