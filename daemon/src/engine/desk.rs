//! The sessions, and which of them is shown.

use std::time::{Duration, Instant};

use anyhow::Result;
use guise_devices::{Clock, Unknown};
use guise_ports::{Interests, Ready};
use guise_protocol::Failure;
use guise_screen::{Attrs, Screen, Shape, Style};

use crate::config::{MAX_SESSIONS, SessionConfig};
use crate::session::{Fault, Home, Session, contain};

const READ_BYTES: usize = 64 << 10;
/// How long printers have to finish when the daemon stops.
const PRINTING_GRACE: Duration = Duration::from_secs(2);
const MESSAGE_SHAPE: Shape = Shape { rows: 24, cols: 80, above: 0, below: 0 };

pub(super) struct Desk {
    home: Home,
    pub(super) sessions: Vec<Session>,
    shown: usize,
    /// Why there are no sessions.
    problem: Option<String>,
    /// Keeps `revision` going up when sessions come, go or change places.
    past_revisions: u64,
    buffer: Vec<u8>,
}

impl Desk {
    pub(super) fn new(home: Home) -> Self {
        Self {
            home,
            sessions: Vec::new(),
            shown: 0,
            problem: None,
            past_revisions: 0,
            buffer: vec![0; READ_BYTES],
        }
    }

    /// Sessions that stay keep their screens, and their links unless those changed. So do those that were made
    /// at run time, and one that was closed stays closed. `before` is what was configured until now.
    pub(super) fn configure(
        &mut self,
        before: &[SessionConfig],
        wanted: Vec<SessionConfig>,
        problem: Option<String>,
        clock: Clock,
    ) -> Result<()> {
        let (shown, revision) = (self.shown().map(|session| session.name().to_owned()), self.revision());
        let has = |list: &[SessionConfig], name: &str| list.iter().any(|config| config.name == name);
        let (mut old, mut gone): (Vec<_>, Vec<_>) = std::mem::take(&mut self.sessions)
            .into_iter()
            .partition(|session| has(&wanted, session.name()) || !has(before, session.name()));
        // First, since a new session may want their ports.
        gone.iter_mut().for_each(|session| finish(session, Instant::now()));
        drop(gone);
        let is_afresh = old.is_empty();
        for config in wanted {
            let was_started = before.iter().any(|known| known.name == config.name && known.start);
            match old.iter().position(|session| session.name() == config.name) {
                Some(index) => {
                    let mut session = old.remove(index);
                    session.safely(|session| session.reconfigure(config)).transpose()?;
                    self.sessions.push(session);
                }
                None if config.start
                    && (is_afresh || !was_started)
                    && self.sessions.len() + old.len() < MAX_SESSIONS =>
                {
                    self.sessions.push(self.start(config, clock)?);
                }
                None => {}
            }
        }
        self.sessions.extend(old);
        self.shown =
            self.sessions.iter().position(|session| Some(session.name()) == shown.as_deref()).unwrap_or(0);
        self.problem = problem;
        self.past_revisions = revision + 1;
        Ok(())
    }

    /// Starts a session, and shows it.
    pub(super) fn add(&mut self, config: SessionConfig, clock: Clock) -> Result<(), Failure> {
        if self.index(Some(&config.name)).is_ok() {
            return Err(Failure::failed(format!("there is already a session {}", config.name)));
        }
        if self.sessions.len() >= MAX_SESSIONS {
            return Err(Failure::failed(format!("there may be at most {MAX_SESSIONS} sessions")));
        }
        self.sessions.push(self.start(config, clock).map_err(Failure::failed)?);
        self.show(self.sessions.len() - 1);
        Ok(())
    }

    pub(super) fn close(&mut self, name: &str) -> Result<(), Failure> {
        let (index, revision) = (self.index(Some(name))?, self.revision());
        if self.sessions.len() == 1 {
            return Err(Failure::failed("the last session cannot be closed; disconnect it instead"));
        }
        finish(&mut self.sessions.remove(index), Instant::now());
        self.shown = self.shown.saturating_sub(usize::from(self.shown >= index));
        self.past_revisions = revision + 1;
        Ok(())
    }

    pub(super) fn shown(&self) -> Option<&Session> {
        self.sessions.get(self.shown)
    }

    pub(super) fn shown_mut(&mut self) -> Option<&mut Session> {
        self.sessions.get_mut(self.shown)
    }

    pub(super) fn show(&mut self, index: usize) {
        if index < self.sessions.len() {
            self.shown = index;
            self.past_revisions += 1;
        }
    }

    pub(super) fn show_named(&mut self, name: &str) -> Result<(), Failure> {
        self.index(Some(name)).map(|index| self.show(index))
    }

    pub(super) fn show_next(&mut self) {
        self.show((self.shown + 1) % self.sessions.len().max(1));
    }

    /// No name means the one that is shown.
    pub(super) fn is_shown_name(&self, name: Option<&str>) -> bool {
        name.is_none() || self.index(name) == Ok(self.shown)
    }

    /// Something that is drawn over the sessions has changed.
    pub(super) fn touch(&mut self) {
        self.past_revisions += 1;
    }

    pub(super) fn problem(&self) -> Option<&str> {
        self.problem.as_deref()
    }

    /// It changes whenever any screen may have.
    pub(super) fn revision(&self) -> u64 {
        self.past_revisions + self.sessions.iter().map(Session::revision).sum::<u64>()
    }

    /// It changes whenever the screen that is shown may have.
    pub(super) fn shown_revision(&self) -> (u64, u64) {
        (self.past_revisions, self.shown().map_or(0, Session::revision))
    }

    /// Without a name, the one that is shown.
    pub(super) fn session(&self, name: Option<&str>) -> Result<&Session, Failure> {
        Ok(&self.sessions[self.index(name)?])
    }

    pub(super) fn session_mut(&mut self, name: Option<&str>) -> Result<&mut Session, Failure> {
        let index = self.index(name)?;
        Ok(&mut self.sessions[index])
    }

    pub(super) fn draw(&self, name: Option<&str>, screen: &mut Screen) -> Result<(), Failure> {
        match (&self.problem, name) {
            (Some(problem), None) => draw_problem(problem, screen),
            _ => self.session(name)?.draw_safely(screen),
        }
        Ok(())
    }

    pub(super) fn watch<'a>(&'a self, interests: &mut Interests<'a>) {
        self.sessions.iter().for_each(|session| session.watch_safely(interests));
    }

    pub(super) fn service(&mut self, ready: &Ready, clock: Clock) {
        self.sessions.iter_mut().for_each(|session| session.service_safely(ready, clock, &mut self.buffer));
    }

    /// After a panic, starts again the session that it cut short, or else the named one.
    pub(super) fn blame(&mut self, name: Option<&str>, fault: Fault) {
        let cut_short = self.sessions.iter().position(|session| session.bench().was_cut_short());
        match cut_short.or(self.index(name).ok()).and_then(|index| self.sessions.get_mut(index)) {
            Some(session) => session.blame(fault),
            None => log::error!("a fault outside any session: {fault}"),
        }
    }

    pub(super) fn finish(&mut self) {
        let deadline = Instant::now() + PRINTING_GRACE;
        self.sessions.iter_mut().for_each(|session| finish(session, deadline));
    }

    fn start(&self, config: SessionConfig, clock: Clock) -> Result<Session> {
        contain(|| Session::start(config, self.home.clone(), clock))?
    }

    fn index(&self, name: Option<&str>) -> Result<usize, Failure> {
        if let Some(problem) = &self.problem {
            return Err(Failure::failed(format!(
                "there is no session, because the configuration is bad: {problem}"
            )));
        }
        let Some(name) = name else { return Ok(self.shown) };
        let index = self.sessions.iter().position(|session| session.name() == name.to_lowercase());
        index.ok_or_else(|| {
            Failure::usage(Unknown::new("session", name, self.sessions.iter().map(Session::name)))
        })
    }
}

fn finish(session: &mut Session, deadline: Instant) {
    session.safely(|session| session.finish(deadline));
}

fn draw_problem(problem: &str, screen: &mut Screen) {
    const MARGIN: usize = 2;
    screen.reset(MESSAGE_SHAPE);
    let width = MESSAGE_SHAPE.cols - 2 * MARGIN;
    let mut lines = vec![String::new()];
    for word in problem.replace(char::is_control, " ").split(' ') {
        for piece in word.chars().collect::<Vec<_>>().chunks(width) {
            if lines.last().is_some_and(|line| line.chars().count() + piece.len() > width) {
                lines.push(String::new());
            }
            lines.last_mut().into_iter().for_each(|line| line.extend(piece.iter().chain(&[' '])));
        }
    }
    lines.extend(["", "Correct the file, then run: guisectl reload"].map(String::from));
    let rows = screen.data_mut();
    rows[1].put(MARGIN, " guise cannot use its configuration ", Style::of(Attrs::REVERSE));
    rows[3..].iter_mut().zip(&lines).for_each(|(row, line)| _ = row.put(MARGIN, line, Style::PLAIN));
}

#[cfg(test)]
mod tests;
