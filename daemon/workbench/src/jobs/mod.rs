//! Jobs: each is one line of the command language, with the files that it calls. A job takes no time until it waits.

mod errors;
mod listening;
mod records;
mod run;
mod sending;
mod showing;
mod wait;

use std::cell::{Cell, RefCell};
use std::collections::VecDeque;
use std::rc::Rc;

use guise_ecl::{Ident, MAX_STRING_BYTES, Scope, Script, Status, Symbol, Table, Value, text};

pub(crate) use self::errors::{Event, Reporting};
pub(crate) use self::listening::{Listener, Veil};
pub(crate) use self::records::{Intent, RecordFiles};
pub(crate) use self::sending::{Pacing, SendOptions, Sending};
pub(crate) use self::showing::Showing;
pub(crate) use self::wait::{Answer, Awaited, Wait};
use crate::{Ticket, Workbench};

/// For those that start at once, and again for the operator's, which queue.
const MAX_JOBS: usize = 64;
const MAX_REPORTED_MESSAGES: usize = 500;

/// Who asked for a line to be run. The files that it calls, and its DDE EXECUTEs, have the same rights.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Origin {
    /// A prompt, a key, a button or the start-up file. It queues behind the operator's last job.
    Operator,
    Socket,
    Host,
}

/// How a job is getting on.
#[derive(Clone, Default)]
pub struct Run(Rc<RefCell<Progress>>);

#[derive(Default)]
struct Progress {
    status: Option<Status>,
    has_waited: bool,
    messages: Vec<String>,
}

impl Run {
    /// Present once it has ended.
    pub fn status(&self) -> Option<Status> {
        let is_dropped = Rc::strong_count(&self.0) == 1;
        self.0.borrow().status.clone().or_else(|| is_dropped.then(|| Ident::Abort.into()))
    }

    /// It has had to wait for time, the host or the operator.
    pub fn has_waited(&self) -> bool {
        self.0.borrow().has_waited
    }

    pub fn messages(&self) -> Vec<String> {
        self.0.borrow().messages.clone()
    }
}

/// A statement that has been through phase 1 and its ampersands.
#[derive(Clone)]
pub(crate) struct Prepared {
    pub(crate) text: Vec<u8>,
    pub(crate) late_words: Vec<Vec<u8>>,
    pub(crate) is_hosts: bool,
}

pub(crate) enum Next {
    Line(Vec<u8>),
    Statement(Prepared),
}

/// What a command leaves to be done.
pub(crate) enum Flow {
    Success,
    /// The status stays as it was.
    Quiet,
    Wait(Wait),
    /// Leaves the file, with this status or the last.
    Exit(Option<Status>),
}

pub(crate) type Outcome = Result<Flow, Status>;

/// One command file that is running.
pub(crate) struct Level {
    pub(crate) script: Rc<Script>,
    pub(crate) next_line: usize,
    pub(crate) locals: Table,
    /// Where each GOSUB goes back to.
    pub(crate) returns: Vec<usize>,
    /// By the rank of a severity.
    pub(crate) on_severity: [Option<Prepared>; 4],
    /// By `Event`.
    pub(crate) on_event: [Option<Prepared>; 3],
    /// SET ON.
    pub(crate) is_checking: bool,
    is_hosts: bool,
}

pub(crate) struct Job {
    pub(crate) origin: Origin,
    pub(crate) levels: Vec<Level>,
    /// What runs before the next line of the file.
    pub(crate) next: Option<Next>,
    pub(crate) wait: Option<Wait>,
    /// By `Event`.
    pub(crate) checks: [bool; 3],
    /// The last that this job set.
    status: Option<Status>,
    /// Since it last waited.
    pub(crate) lines_run: usize,
    /// It came through the DDE server, whose Status item tells how it ended.
    pub(crate) is_served: bool,
    run: Run,
}

impl Job {
    pub(crate) fn new(line: &[u8], origin: Origin) -> Self {
        Self {
            origin,
            levels: Vec::new(),
            next: Some(Next::Line(line.to_vec())),
            wait: None,
            checks: Event::CHECKED_AT_FIRST,
            status: None,
            lines_run: 0,
            is_served: false,
            run: Run::default(),
        }
    }

    pub(crate) fn stop(&mut self) {
        (self.levels, self.next, self.wait) = Default::default();
    }

    pub(crate) fn level(&mut self) -> Result<&mut Level, Status> {
        self.levels.last_mut().ok_or_else(|| Ident::OnlyInFile.into())
    }

    pub(crate) fn go_to(&mut self, label: &[u8]) -> Result<(), Status> {
        let level = self.level()?;
        level.next_line = level.script.find(label)?;
        Ok(())
    }

    pub(crate) fn awaited(&self) -> Option<&Awaited> {
        self.wait.as_ref().filter(|wait| wait.answer.is_none()).map(|wait| &wait.awaited)
    }

    /// It is the operator's, and has not handed the terminal back.
    fn occupies_operator(&self) -> bool {
        self.origin == Origin::Operator
            && !matches!(self.awaited(), Some(Awaited::Emulation(_) | Awaited::KermitPrompt))
    }
}

/// All that the jobs of a session share.
pub(crate) struct Jobs {
    /// In the order that they began. One that is running is not here.
    pub(crate) waiting: Vec<Job>,
    queued: VecDeque<Job>,
    /// For the jobs that wait on these tickets.
    pub(crate) answers: Vec<(Ticket, Answer)>,
    /// That of the one that is running.
    current: Option<Run>,
    /// By all jobs, ever.
    lines_run: u64,
    pub(crate) globals: Table,
    /// The locals outside any file.
    pub(crate) level_0: Table,
    pub(crate) status: Status,
    pub(crate) reporting: Reporting,
    pub(crate) pacing: Pacing,
    pub(crate) files: RecordFiles,
    /// What DISPLAY/STATUS last wrote.
    pub(crate) status_text: String,
    /// Host bytes that may be the start of a string which must not show.
    pub(crate) withheld: Vec<u8>,
    /// Whole messages that the device has had, and the jobs not yet.
    pub(crate) overheard: VecDeque<Vec<u8>>,
}

impl Default for Jobs {
    fn default() -> Self {
        Self {
            waiting: Vec::new(),
            queued: VecDeque::new(),
            answers: Vec::new(),
            current: None,
            lines_run: 0,
            globals: Table::default(),
            level_0: Table::default(),
            status: Status::SUCCESS,
            reporting: Reporting::default(),
            pacing: Pacing::default(),
            files: RecordFiles::default(),
            status_text: String::new(),
            withheld: Vec::new(),
            overheard: VecDeque::new(),
        }
    }
}

impl Jobs {
    pub(crate) fn is_operator_busy(&self) -> bool {
        self.waiting.iter().any(Job::occupies_operator)
    }

    /// The waits that have not ended.
    pub(crate) fn waits(&self) -> impl Iterator<Item = &Wait> {
        self.waiting.iter().filter_map(|job| job.wait.as_ref()).filter(|wait| wait.answer.is_none())
    }

    pub(crate) fn waits_mut(&mut self) -> impl Iterator<Item = &mut Wait> {
        self.waiting.iter_mut().filter_map(|job| job.wait.as_mut()).filter(|wait| wait.answer.is_none())
    }

    /// Ends the waits of one kind. Returns whether there were any.
    pub(crate) fn release(&mut self, is_kind: impl Fn(&Awaited) -> bool) -> bool {
        self.waits_mut()
            .filter(|wait| is_kind(&wait.awaited))
            .map(|wait| wait.answer = Some(Ok(None)))
            .count()
            > 0
    }

    pub(crate) fn stop_all(&mut self) {
        self.queued.clear();
        self.waiting.iter_mut().for_each(Job::stop);
    }

    pub(crate) fn abandon(&mut self) {
        (self.waiting, self.queued, self.answers, self.current) = Default::default();
    }

    /// Forgets what a kiosk's user has left. Only a job that took the link down, or checks for its loss, goes on.
    pub(crate) fn wipe(&mut self) {
        let mut waiting = std::mem::take(&mut self.waiting);
        waiting.retain(|job| {
            job.checks[Event::Disconnect as usize] || matches!(job.awaited(), Some(Awaited::Link(_)))
        });
        *self = Self {
            waiting,
            lines_run: self.lines_run,
            status: self.status.clone(),
            answers: std::mem::take(&mut self.answers),
            ..Self::default()
        };
    }

    /// Keeps a message for whoever follows the job that is running.
    pub(crate) fn pass_on(&self, message: &str) {
        let mut progress = self.current.as_ref().map(|run| run.0.borrow_mut());
        let messages = progress.as_mut().map(|progress| &mut progress.messages);
        messages
            .filter(|messages| messages.len() < MAX_REPORTED_MESSAGES)
            .into_iter()
            .for_each(|messages| messages.push(message.to_owned()));
    }
}

impl Workbench {
    /// Runs a line of the command language, until it ends or has to wait.
    pub fn execute(&mut self, line: &str, origin: Origin) -> Run {
        let run = self.add_job(Job::new(&text::to_bytes(line), origin));
        self.pump();
        run
    }

    /// By all jobs, ever.
    pub fn lines_run(&self) -> u64 {
        self.jobs.lines_run
    }

    pub fn has_jobs(&self) -> bool {
        !self.jobs.waiting.is_empty()
    }

    pub(crate) fn add_job(&mut self, job: Job) -> Run {
        let (run, is_operators) = (job.run.clone(), job.origin == Origin::Operator);
        if if is_operators { self.jobs.queued.len() } else { self.jobs.waiting.len() } >= MAX_JOBS {
            let status = Ident::TooMany.about(format_args!("{MAX_JOBS} jobs"));
            self.note(&status.to_string());
            run.0.borrow_mut().status = Some(status);
        } else if is_operators {
            self.jobs.queued.push_back(job);
        } else {
            self.jobs.waiting.push(job);
        }
        run
    }

    /// The host has sent `CSI 5 |`.
    pub(crate) fn host_command(&mut self, line: &[u8]) {
        let is_plain = |byte: &u8| byte.is_ascii_alphanumeric() || b"._- ".contains(byte);
        let is_allowed = match self.terminal.settings().get("host-commands") {
            "on" => true,
            "listed" => matches!(line.trim_ascii(), [b'@', call @ ..] if call.iter().all(is_plain)),
            _ => false,
        };
        if is_allowed {
            self.add_job(Job::new(line, Origin::Host));
        } else {
            self.note(&Ident::NotAllowed.at(&[b"the host's command ", line].concat()).to_string());
        }
    }

    pub(crate) fn scope<'a>(&'a self, job: &'a Job, late_words: &'a [Vec<u8>]) -> Scope<'a> {
        let locals = job.levels.iter().rev().map(|level| &level.locals);
        Scope {
            tables: locals.chain([&self.jobs.level_0, &self.jobs.globals]).collect(),
            status: &self.jobs.status,
            connection: self.terminal.link().connected.then_some(&self.link_name),
            has_color: self.terminal.model().is_dec(),
            script: job.levels.last().map(|level| (&*level.script, level.next_line)),
            late_words,
            has_read_hosts: Cell::new(false),
        }
    }

    /// Sets a symbol of the job's level, or with no job a global. A string that is too long is set, but cut.
    pub(crate) fn assign(
        &mut self,
        job: Option<&mut Job>,
        name: &str,
        mut symbol: Symbol,
    ) -> Result<(), Status> {
        let mut outcome = Ok(());
        if let Value::Text(text) = &mut symbol.value
            && text.len() > MAX_STRING_BYTES
        {
            text.truncate(MAX_STRING_BYTES);
            outcome = Err(Ident::Truncated.about(format_args!("the value of {name}")));
        }
        match job.map(|job| job.levels.last_mut()) {
            Some(level) => {
                level.map_or(&mut self.jobs.level_0, |level| &mut level.locals).set(name, symbol)?
            }
            None => {
                let is_new = self.jobs.globals.get(name).is_none_or(|old| old.value != symbol.value);
                let value = symbol.value.clone();
                self.jobs.globals.set(name, symbol)?;
                if is_new {
                    self.announce_global(name, value);
                }
            }
        }
        outcome
    }
}
