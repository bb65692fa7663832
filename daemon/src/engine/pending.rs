//! Requests that take more than one turn of the loop.

use std::collections::VecDeque;
use std::time::Duration;

use guise_devices::{Key, KeyPress, Model};
use guise_ports::LinkState;
use guise_protocol::{Done, Failure, Snapshot};
use guise_workbench::Input;

use super::Engine;
use super::dde::Conversing;
use super::recording::Following;
use super::requests::result;
use super::server::Outcome;
use super::traffic::Watch;
use super::transfers::Moving;
use crate::session::Session;

const KEYS_PER_TURN: usize = 256;
/// A mirror gets at most this many screens a second.
const MIRROR_INTERVAL: Duration = Duration::from_millis(30);

pub(super) struct Pending {
    /// Without one, whichever is shown at the time.
    pub(super) session: Option<String>,
    pub(super) job: Job,
}

pub(super) enum Job {
    Type {
        model: &'static Model,
        presses: VecDeque<Input>,
    },
    Wait {
        text: String,
        timeout: Duration,
        deadline: Duration,
        seen: Option<u64>,
    },
    Connect,
    /// `is_announced`: the client knows that the watching has begun.
    Monitor {
        watch: Watch,
        is_announced: bool,
    },
    Dde(Conversing),
    Recording(Following),
    Transfer(Moving),
    Mirror {
        seen: Option<u64>,
        last: Box<Snapshot>,
        next_at: Duration,
    },
}

pub(super) enum Progress {
    Waiting,
    /// An answer, with more to come.
    Interim(Outcome),
    Finished(Outcome),
}

impl Pending {
    /// When it can go on, if that is a matter of time and not of something happening. `can_send` as for `advance`.
    pub(super) fn next_wake(&self, engine: &Engine, can_send: bool) -> Option<Duration> {
        let (session, desk) = (self.session.as_deref(), &engine.desk);
        match &self.job {
            Job::Type { presses, .. } => {
                let is_consoles = presses.front().is_some_and(|input| engine.is_for_console(session, input));
                (is_consoles || desk.session(session).map_or(true, can_type)).then_some(Duration::ZERO)
            }
            Job::Wait { deadline, seen, .. } => {
                Some(if *seen == Some(desk.revision()) { *deadline } else { Duration::ZERO })
            }
            Job::Connect => None,
            Job::Dde(conversing) => conversing.next_wake(can_send),
            Job::Monitor { watch, is_announced } => {
                (can_send && !(*is_announced && watch.is_empty())).then_some(Duration::ZERO)
            }
            Job::Transfer(moving) => desk
                .session(session)
                .map_or(Some(Duration::ZERO), |session| moving.next_wake(session, can_send)),
            Job::Recording(following) => desk
                .session(session)
                .map_or(Some(Duration::ZERO), |session| following.next_wake(session, can_send)),
            Job::Mirror { seen, next_at, .. } => {
                (can_send && *seen != Some(desk.revision())).then_some(*next_at)
            }
        }
    }

    /// `can_send`: the client has taken all earlier answers.
    pub(super) fn advance(&mut self, engine: &mut Engine, can_send: bool) -> Progress {
        self.try_advance(engine, can_send).unwrap_or_else(|failure| Progress::Finished(Err(failure)))
    }

    fn try_advance(&mut self, engine: &mut Engine, can_send: bool) -> Result<Progress, Failure> {
        let (name, now, desk) = (self.session.as_deref(), engine.clock.elapsed, &mut engine.desk);
        let done = |notes| Ok(Progress::Finished(result(&Done { notes })));
        match &mut self.job {
            Job::Type { model, presses } => {
                engine.type_some(name, model, presses)?;
                if presses.is_empty() { done(Vec::new()) } else { Ok(Progress::Waiting) }
            }
            Job::Wait { text, timeout, deadline, seen } => {
                if seen.replace(desk.revision()) != Some(desk.revision())
                    && shows(&engine.snapshot(name)?, text)
                {
                    return done(Vec::new());
                }
                if now >= *deadline {
                    return Err(Failure::failed(format!(
                        "timed out after {} s waiting for {text:.200?}",
                        timeout.as_secs_f64()
                    )));
                }
                Ok(Progress::Waiting)
            }
            Job::Recording(following) => Ok(following.advance(desk.session(name)?, can_send)),
            Job::Transfer(moving) => moving.advance(desk.session_mut(name)?, can_send, now),
            Job::Monitor { watch, is_announced } => {
                let session = desk.session(name)?;
                watch.follow(session);
                let has_news = can_send && !(std::mem::replace(is_announced, true) && watch.is_empty());
                Ok(if has_news { Progress::Interim(result(&watch.take(session))) } else { Progress::Waiting })
            }
            Job::Dde(conversing) => Ok(conversing.advance(can_send)),
            Job::Connect => {
                let session = desk.session(name)?;
                match session.link().state() {
                    LinkState::Opening(_) => Ok(Progress::Waiting),
                    LinkState::Retrying | LinkState::Closed if session.link().problem().is_some() => {
                        Err(link_down(session, "cannot connect"))
                    }
                    _ => done(session.link().refusal().into_iter().collect()),
                }
            }
            Job::Mirror { seen, last, next_at } => {
                if !can_send || now < *next_at || seen.replace(desk.revision()) == Some(desk.revision()) {
                    return Ok(Progress::Waiting);
                }
                *next_at = now + MIRROR_INTERVAL;
                let snapshot = engine.snapshot(name)?;
                if snapshot == **last {
                    return Ok(Progress::Waiting);
                }
                **last = snapshot;
                Ok(Progress::Interim(result(last)))
            }
        }
    }
}

impl Engine {
    fn is_for_console(&self, name: Option<&str>, input: &Input) -> bool {
        self.desk.is_shown_name(name) && self.takes_key(input)
    }

    /// Presses the next key, or the next run of plain characters.
    fn type_some(
        &mut self,
        name: Option<&str>,
        model: &Model,
        inputs: &mut VecDeque<Input>,
    ) -> Result<(), Failure> {
        let Some(first) = inputs.front().cloned() else { return Ok(()) };
        let session = self.desk.session(name)?;
        if matches!(first, Input::Key(_)) && session.terminal().model().name != model.name {
            return Err(Failure::failed("the personality changed before all was typed"));
        }
        if self.is_for_console(name, &first) {
            inputs.pop_front();
            self.take_key(&first);
            return Ok(());
        }
        if !can_type(session) {
            return Ok(());
        }
        if self.desk.is_shown_name(name) {
            self.before_typing(&first);
        }
        let is_plain = |input: &&Input| matches!(input, Input::Key(KeyPress { key: Key::Char(_), mods }) if mods.is_empty());
        let count = inputs.iter().take(KEYS_PER_TURN).take_while(is_plain).count().max(1);
        let session = self.desk.session_mut(name)?;
        if !session.press(inputs.drain(..count)) {
            return Err(link_down(session, "the keys were refused: the link is down"));
        }
        self.follow_sessions();
        Ok(())
    }
}

/// A script waits for a first connection and for room, where an operator's keys would be refused.
fn can_type(session: &Session) -> bool {
    let is_first_attempt = matches!(session.link().state(), LinkState::Opening("connecting"))
        && session.link().problem().is_none();
    !is_first_attempt && !session.is_output_full()
}

pub(super) fn link_down(session: &Session, what: &str) -> Failure {
    let retrying = if session.link().state() == LinkState::Closed { "" } else { "; still trying" };
    Failure::failed(
        session.link().problem().map_or(what.to_owned(), |cause| format!("{what}: {cause}{retrying}")),
    )
}

/// Text counts with its trailing blanks, where it has wrapped, and with line ends between rows.
fn shows(snapshot: &Snapshot, text: &str) -> bool {
    let padded = |line: &String| format!("{line:0$}", snapshot.cols);
    snapshot.lines.iter().map(padded).collect::<String>().contains(text)
        || snapshot.lines.join("\n").contains(text)
        || snapshot.status.iter().any(|line| padded(line).contains(text))
}
