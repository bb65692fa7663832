//! Runs jobs, a statement at a time.

use std::rc::Rc;
use std::time::Duration;

use guise_devices::Pace;
use guise_ecl::{
    Assignment, Ident, MAX_LINE_BYTES, Script, Statement, Status, Symbol, Table, Value, split_label,
    substitute_ampersands, substitute_apostrophes, substitute_synonym, text,
};

use super::{Awaited, Flow, Job, Level, Next, Origin, Outcome, Prepared, Wait};
use crate::{Workbench, commands};

const MAX_LEVELS: usize = 32;
/// A job sleeps after this many lines without a wait, so that it can be aborted and the host is heard.
const LINES_PER_BREATH: usize = 10_000;
const BREATH: Duration = Duration::from_millis(1);
/// In the daemon it also lets other sessions have a turn this often, while its own host waits.
const LINES_PER_TURN: usize = 250;
/// They are there whatever the script folders hold.
const BUILT_IN_SCRIPTS: [(&str, &str); 2] = [
    ("DDEDEMO", include_str!("../../../../examples/DDEDEMO.ECF")),
    ("ERRMSG", include_str!("../../../../examples/ERRMSG.ECF")),
];

impl Workbench {
    /// Runs every job until it ends or waits.
    pub(crate) fn run_jobs(&mut self) {
        loop {
            self.hand_out_answers();
            let mut has_moved = false;
            let mut index = 0;
            while index < self.jobs.waiting.len() {
                let mut job = self.jobs.waiting.remove(index);
                has_moved |= self.run_job(&mut job);
                if job.wait.is_some() {
                    self.jobs.waiting.insert(index, job);
                    index += 1;
                } else {
                    self.end_job(job);
                    has_moved = true;
                }
            }
            if !self.jobs.is_operator_busy()
                && let Some(job) = self.jobs.queued.pop_front()
            {
                self.jobs.waiting.push(job);
            } else if !has_moved && self.jobs.answers.is_empty() {
                return;
            }
        }
    }

    /// Returns whether it got anywhere.
    fn run_job(&mut self, job: &mut Job) -> bool {
        self.jobs.current = Some(job.run.clone());
        let mut has_moved = false;
        loop {
            if let Some(mut wait) = job.wait.take() {
                let Some(answer) = self.poll(&mut wait) else {
                    if wait.awaited.takes_time() {
                        job.lines_run = 0;
                    }
                    job.run.0.borrow_mut().has_waited |= !wait.awaited.is_brief();
                    job.wait = Some(wait);
                    break;
                };
                let outcome = (wait.then)(self, job, answer);
                self.conclude(job, outcome, wait.on_error.as_deref());
            } else if !self.step(job) {
                break;
            }
            has_moved = true;
            self.collect_effects();
        }
        self.jobs.current = None;
        has_moved
    }

    fn end_job(&mut self, job: Job) {
        let status = job.status.unwrap_or(Status::SUCCESS);
        if job.is_served {
            self.set_server_status(&status);
        }
        job.run.0.borrow_mut().status = Some(status);
    }

    /// Returns false if nothing is left to do.
    fn step(&mut self, job: &mut Job) -> bool {
        if job.next.is_none() && job.levels.is_empty() {
            return false;
        }
        job.lines_run += 1;
        self.jobs.lines_run += 1;
        if let Some(pause) = self.pause_for(job) {
            // Other jobs may set the status meanwhile.
            job.wait = Some(pause.then(|bench, job, _| {
                job.status.iter().for_each(|status| bench.jobs.status = status.clone());
                Ok(Flow::Quiet)
            }));
            return true;
        }
        let prepared = match job.next.take() {
            Some(Next::Statement(prepared)) => Ok(prepared),
            Some(Next::Line(line)) => self.prepare(job, &line),
            None => match job.levels.last_mut().and_then(Level::take_line) {
                Some(line) => self.prepare(job, &line),
                None => {
                    self.conclude(job, Ok(Flow::Exit(None)), None);
                    return true;
                }
            },
        };
        let mut on_error = None;
        let outcome = prepared.and_then(|prepared| self.run_statement(job, prepared, &mut on_error));
        self.conclude(job, outcome, on_error.as_deref());
        true
    }

    /// What the job must wait for before its next line.
    fn pause_for(&self, job: &Job) -> Option<Wait> {
        if job.lines_run > LINES_PER_BREATH {
            Some(Wait::new(Awaited::Time).until(Some(self.now() + BREATH)))
        } else if job.lines_run.is_multiple_of(LINES_PER_TURN) && self.terminal.pace() == Pace::Live {
            Some(Wait::new(Awaited::Turn))
        } else if self.dde.has_news {
            Some(Wait::new(Awaited::Routing))
        } else {
            (!job.levels.is_empty() && !self.can_take_more()).then(|| Wait::new(Awaited::Room))
        }
    }

    fn prepare(&mut self, job: &Job, line: &[u8]) -> Result<Prepared, Status> {
        if line.len() > MAX_LINE_BYTES {
            return Err(Ident::LineTooLong.into());
        }
        let (label, rest) = split_label(line);
        let scope = self.scope(job, &[]);
        let scanned = substitute_apostrophes(rest, &scope)?;
        let (text, late_words) = substitute_ampersands(&scanned, &scope)?;
        let is_hosts = job.origin == Origin::Host || job.levels.last().is_some_and(|level| level.is_hosts);
        let is_hosts = is_hosts || scope.has_read_hosts.get();
        if self.jobs.reporting.verifies && !job.levels.is_empty() {
            let label = label.map(|label| [label, b":"].concat()).unwrap_or_default();
            self.show_line(text::spelled_out(&[label, scanned].concat()).as_bytes());
        }
        Ok(Prepared { text, late_words, is_hosts })
    }

    fn run_statement(
        &mut self,
        job: &mut Job,
        mut prepared: Prepared,
        on_error: &mut Option<Vec<u8>>,
    ) -> Outcome {
        let scope = self.scope(job, &prepared.late_words);
        let text = substitute_synonym(&prepared.text, &scope)?;
        prepared.is_hosts |= scope.has_read_hosts.get();
        match Statement::read(&text, &scope)? {
            Statement::Empty => Ok(Flow::Quiet),
            Statement::Assignment(Assignment { name, is_name_cut, shortest, is_global, value }) => {
                let is_hosts =
                    prepared.is_hosts || (scope.has_read_hosts.get() && matches!(value, Value::Text(_)));
                self.assign((!is_global).then_some(job), &name, Symbol { value, shortest, is_hosts })?;
                if is_name_cut { Err(Ident::Truncated.about(name)) } else { Ok(Flow::Quiet) }
            }
            Statement::Call { file, parameters } => self.call_file(job, &file, parameters, prepared.is_hosts),
            Statement::Command { verb, rest } => commands::run(self, job, verb, rest, &prepared, on_error),
        }
    }

    fn call_file(&mut self, job: &mut Job, file: &str, parameters: Vec<Vec<u8>>, is_hosts: bool) -> Outcome {
        if job.levels.len() >= MAX_LEVELS {
            return Err(Ident::TooMany.about(format_args!("{MAX_LEVELS} levels of command files")));
        }
        let is_named =
            |name: &str| [name.to_owned(), format!("{name}.ECF")].contains(&file.to_ascii_uppercase());
        let built_in =
            BUILT_IN_SCRIPTS.iter().find(|(name, _)| is_named(name)).map(|(_, text)| (*text).to_owned());
        let text = self.read_text(file, "ECF").or_else(|status| built_in.ok_or(status))?;
        job.levels.push(Level {
            script: Rc::new(Script::new(&text)),
            next_line: 0,
            locals: Table::default(),
            returns: Vec::new(),
            on_severity: Default::default(),
            on_event: Default::default(),
            is_checking: true,
            is_hosts,
        });
        let assigned = (1..).zip(parameters).map(|(number, text)| {
            self.assign(
                Some(job),
                &format!("P{number}"),
                Symbol { value: Value::Text(text), shortest: None, is_hosts },
            )
        });
        // One that had to be cut must not keep the others from being set.
        assigned.filter_map(Result::err).last().map_or(Ok(Flow::Success), Err)
    }
}

impl Level {
    fn take_line(&mut self) -> Option<Vec<u8>> {
        let (line, next) = self.script.line(self.next_line)?;
        self.next_line = next;
        Some(line.to_vec())
    }
}
