//! The sessions, and which of them is shown.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::{Duration, Instant};

use anyhow::Result;
use guise_devices::{Clock, Unknown};
use guise_ports::{Interests, Ready};
use guise_protocol::{Failure, Snapshot};
use guise_screen::{Attrs, Screen, Shape, Style};

use crate::config::Config;
use crate::session::{Home, Session};
use crate::snapshot;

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

    /// Sessions that stay keep their screens, and their links unless those changed.
    pub(super) fn configure(&mut self, config: &Config, clock: Clock) -> Result<()> {
        let (shown, revision) = (self.shown().map(|session| session.name().to_owned()), self.revision());
        let (mut old, mut gone): (Vec<_>, Vec<_>) = std::mem::take(&mut self.sessions)
            .into_iter()
            .partition(|session| config.sessions.iter().any(|new| new.name == session.name()));
        // First, since a new session may want their ports.
        gone.iter_mut().for_each(|session| session.finish(Instant::now()));
        drop(gone);
        for wanted in &config.sessions {
            self.sessions.push(match old.iter().position(|session| session.name() == wanted.name) {
                Some(index) => {
                    let mut session = old.remove(index);
                    session.reconfigure(wanted.clone())?;
                    session
                }
                None => Session::start(wanted.clone(), self.home.clone(), clock)?,
            });
        }
        self.shown =
            self.sessions.iter().position(|session| Some(session.name()) == shown.as_deref()).unwrap_or(0);
        self.problem.clone_from(&config.problem);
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

    pub(super) fn is_shown(&self, index: usize) -> bool {
        index == self.shown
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
            _ => self.session(name)?.draw(screen),
        }
        Ok(())
    }

    pub(super) fn snapshot(&self, name: Option<&str>) -> Result<Snapshot, Failure> {
        let mut screen = Screen::default();
        self.draw(name, &mut screen)?;
        Ok(snapshot::of(&screen))
    }

    pub(super) fn watch<'a>(&'a self, interests: &mut Interests<'a>) {
        self.sessions.iter().for_each(|session| session.watch(interests));
    }

    pub(super) fn service(&mut self, ready: &Ready, clock: Clock) {
        for index in 0..self.sessions.len() {
            self.contain(index, |desk| desk.sessions[index].service(ready, clock, &mut desk.buffer));
        }
    }

    /// Runs `work`. If it panics, the named session starts again, and keeps its link.
    pub(super) fn guard<T>(&mut self, name: Option<&str>, work: impl FnOnce(&mut Self) -> T) -> Option<T> {
        self.contain(self.index(name).unwrap_or(self.shown), work)
    }

    pub(super) fn finish(&mut self) {
        let deadline = Instant::now() + PRINTING_GRACE;
        self.sessions.iter_mut().for_each(|session| session.finish(deadline));
    }

    fn contain<T>(&mut self, index: usize, work: impl FnOnce(&mut Self) -> T) -> Option<T> {
        let result = catch_unwind(AssertUnwindSafe(|| work(self))).ok();
        if let (None, Some(session)) = (&result, self.sessions.get_mut(index)) {
            log::error!(
                "{}: a fault in {} reset the terminal",
                session.name(),
                session.terminal().model().name
            );
            session.recover();
        }
        result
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
