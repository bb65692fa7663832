//! How the host's bytes reach the jobs that wait for them. A job that they wake runs before the next byte.

use std::time::Duration;

use guise_ecl::{Ident, MAX_STRING_BYTES, Value};

use super::{Answer, Awaited, Jobs, Wait};
use crate::Workbench;
use crate::matcher::Matcher;

const MODEM_SUCCESS: &[u8] = b"CONNECT";
const MODEM_FAILURES: [&[u8]; 6] =
    [b"BUSY", b"NO CARRIER", b"NO DIALTONE", b"NO DIAL TONE", b"NO ANSWER", b"ERROR"];
/// The device may take only a few bytes of a run, so searching far ahead could be done again and again.
const MAX_REACH: usize = 512;
const MAX_OVERHEARD_MESSAGES: usize = 256;

pub(crate) enum Listener {
    Text {
        matcher: Matcher,
        hides_match: bool,
    },
    /// Until the host has been silent for this long.
    Silence(Duration),
    /// Up to CR. Each byte gives the host its `patience` again.
    Record {
        bytes: Vec<u8>,
        patience: Option<Duration>,
    },
    /// For a modem's result, with its line so far.
    Modem(Vec<u8>),
}

/// What the waits keep from the device.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Veil {
    Nothing,
    /// The bytes of a string, which must be held back while they may be its start.
    Match,
    Everything,
}

fn ends_line(byte: u8) -> bool {
    matches!(byte, b'\r' | b'\n')
}

impl Wait {
    /// How many of `bytes` it can hear, at most, before it may be over.
    fn reach(&self, bytes: &[u8]) -> Option<usize> {
        let through =
            |is_last: &dyn Fn(u8) -> bool| bytes.iter().position(|&byte| is_last(byte)).map(|at| at + 1);
        match &self.awaited {
            Awaited::Host(Listener::Text { hides_match: true, .. }) => Some(1),
            Awaited::Host(Listener::Text { matcher, .. }) | Awaited::Emulation(Some(matcher)) => {
                matcher.distance(bytes)
            }
            Awaited::Host(Listener::Record { bytes: record, .. }) => Some(
                through(&|byte| byte == b'\r').unwrap_or(usize::MAX).min(MAX_STRING_BYTES - record.len()),
            ),
            Awaited::Host(Listener::Modem(_)) => through(&ends_line),
            Awaited::Sending(sending) => {
                sending.turnaround().and_then(|wanted| through(&|byte| byte == wanted))
            }
            _ => None,
        }
    }

    /// `bytes` are within its `reach`.
    fn hear(&mut self, bytes: &[u8], now: Duration) -> Option<Answer> {
        match &mut self.awaited {
            Awaited::Host(Listener::Text { matcher, .. }) | Awaited::Emulation(Some(matcher)) => {
                matcher.hear(bytes).then_some(Ok(Some(Value::Integer(1))))
            }
            Awaited::Host(Listener::Silence(time)) => {
                self.deadline = Some(now + *time);
                None
            }
            Awaited::Host(Listener::Record { bytes: record, patience }) => {
                self.deadline = patience.map(|patience| now + patience);
                record.extend(bytes.iter().filter(|&&byte| !ends_line(byte) && byte != 0));
                let is_whole = bytes.ends_with(b"\r") || record.len() == MAX_STRING_BYTES;
                is_whole.then(|| Ok(Some(Value::Text(std::mem::take(record)))))
            }
            Awaited::Host(Listener::Modem(line)) => {
                line.extend(bytes.iter().take(MAX_STRING_BYTES - line.len()));
                let line = bytes.last().is_some_and(|&byte| ends_line(byte)).then(|| std::mem::take(line))?;
                let result = line.trim_ascii().to_ascii_uppercase();
                let has_failed = MODEM_FAILURES.iter().any(|failure| result.starts_with(failure));
                has_failed
                    .then(|| Err(Ident::NetCannotConnect.at(&result)))
                    .or(result.starts_with(MODEM_SUCCESS).then_some(Ok(None)))
            }
            Awaited::Sending(sending) => {
                sending.hear(bytes);
                None
            }
            _ => None,
        }
    }

    fn veil(&self) -> Veil {
        match self.awaited {
            _ if self.hides_host => Veil::Everything,
            Awaited::Host(Listener::Text { hides_match: true, .. }) => Veil::Match,
            _ => Veil::Nothing,
        }
    }
}

impl Jobs {
    /// How many of `bytes` may go by before a job must have its chance to run.
    pub(crate) fn reach(&self, bytes: &[u8]) -> usize {
        let bytes = if self.waiting.is_empty() { bytes } else { &bytes[..bytes.len().min(MAX_REACH)] };
        self.waits().filter_map(|wait| wait.reach(bytes)).fold(bytes.len(), usize::min)
    }

    pub(crate) fn veil(&self) -> Veil {
        self.waits().map(Wait::veil).max().unwrap_or(Veil::Nothing)
    }

    /// A job will soon go on, and must then hear what comes meanwhile.
    pub(crate) fn holds_input(&self) -> bool {
        self.waits().any(|wait| wait.awaited.is_brief()) || self.is_pacing_write()
    }

    pub(crate) fn is_pacing_write(&self) -> bool {
        self.waits().any(|wait| matches!(&wait.awaited, Awaited::Sending(sending) if sending.holds_input()))
    }

    /// A WRITE looks for its turnaround among bytes that it leaves for the next wait.
    pub(crate) fn glimpse(&mut self, bytes: &[u8]) {
        for wait in self.waits_mut() {
            if let Awaited::Sending(sending) = &mut wait.awaited
                && sending.holds_input()
            {
                sending.hear(bytes);
            }
        }
    }

    /// A message ends a record, as CR does.
    pub(crate) fn overhear(&mut self, message: &[u8]) {
        if !self.waiting.is_empty() && self.overheard.len() < MAX_OVERHEARD_MESSAGES {
            self.overheard.push_back([message.strip_suffix(b"\r").unwrap_or(message), b"\r"].concat());
        }
    }
}

impl Workbench {
    /// `bytes` are within the jobs' `reach`.
    pub(crate) fn let_jobs_hear(&mut self, bytes: &[u8]) {
        let (now, veil) = (self.now(), self.jobs.veil());
        if veil == Veil::Match {
            self.jobs.withheld.extend(bytes);
        }
        let mut found = 0;
        for wait in self.jobs.waits_mut() {
            wait.answer = wait.hear(bytes, now);
            if let (Awaited::Host(Listener::Text { matcher, hides_match: true }), Some(_)) =
                (&wait.awaited, &wait.answer)
            {
                found = found.max(matcher.matched());
            }
        }
        self.jobs.withheld.truncate(self.jobs.withheld.len().saturating_sub(found));
        self.show_withheld();
    }

    /// Shows the withheld bytes that can no longer be part of a hidden string.
    pub(crate) fn show_withheld(&mut self) {
        let matched = |wait: &Wait| match &wait.awaited {
            Awaited::Host(Listener::Text { matcher, hides_match: true }) => matcher.matched(),
            _ => 0,
        };
        let free = self.jobs.withheld.len().saturating_sub(self.jobs.waits().map(matched).max().unwrap_or(0));
        if free > 0 {
            let bytes: Vec<u8> = self.jobs.withheld.drain(..free).collect();
            self.terminal.receive(&bytes);
            self.follow_capture(&bytes);
        }
    }

    /// Lets the jobs hear the next part of a message. Returns whether there was one.
    pub(crate) fn hear_overheard(&mut self) -> bool {
        if self.jobs.holds_input() {
            return false;
        }
        let Some(mut message) = self.jobs.overheard.pop_front() else { return false };
        let rest = message.split_off(self.jobs.reach(&message));
        let now = self.now();
        self.jobs.waits_mut().for_each(|wait| wait.answer = wait.hear(&message, now));
        if !rest.is_empty() {
            self.jobs.overheard.push_front(rest);
        }
        true
    }
}
