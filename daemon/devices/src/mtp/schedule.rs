//! Waits, and what they hold up: the string, file or program that waits, keys, and in a pause the host.

use std::collections::VecDeque;
use std::time::Duration;

use super::Mtp;
use super::refusal::{Flags, Refusal};
use super::runner::{Frame, TOO_DEEP};
use crate::KeyPress;
use crate::context::Context;

const HOST_PATIENCE: Duration = Duration::from_secs(30);
const PAUSE_UNIT: Duration = Duration::from_millis(100);
/// Host bytes go on during most waits, and can start more of them.
const MAX_HELD_TASKS: usize = 16;
const MAX_QUEUED_KEYS: usize = 4096;
/// Past this the host is held back.
const MAX_BACKLOG_BYTES: usize = 16 << 10;

pub(super) enum Wait {
    Host {
        search: Search,
        deadline: Duration,
    },
    Pause {
        deadline: Duration,
    },
    /// For a call that is being placed or awaited.
    Call,
    Over,
}

/// Looks for a text in a stream, a byte at a time (Knuth, Morris and Pratt).
pub(super) struct Search {
    text: Vec<u8>,
    /// For each length matched, the next shorter match that the same bytes make.
    fallback: Vec<usize>,
    matched: usize,
}

impl Search {
    fn new(text: Vec<u8>) -> Self {
        let mut search = Self { text, fallback: vec![0, 0], matched: 0 };
        for at in 1..search.text.len() {
            search.finds(search.text[at]);
            search.fallback.push(search.matched);
        }
        Self { matched: 0, ..search }
    }

    /// True when `byte` completes the text, which ends the search.
    fn finds(&mut self, byte: u8) -> bool {
        while self.matched > 0 && self.text[self.matched] != byte {
            self.matched = self.fallback[self.matched];
        }
        self.matched += usize::from(self.text[self.matched] == byte);
        self.matched == self.text.len()
    }
}

#[derive(Default)]
pub(super) struct Schedule {
    held: Vec<(Wait, Vec<Frame>)>,
    keys: VecDeque<KeyPress>,
    /// Host bytes received and not yet processed. They are kept here so that a break can discard them, and so
    /// that a call does not end before they are seen.
    pub(super) backlog: VecDeque<u8>,
}

impl Schedule {
    pub(super) fn is_idle(&self) -> bool {
        self.held.is_empty()
    }

    pub(super) fn is_empty(&self) -> bool {
        self.is_idle() && self.keys.is_empty() && self.backlog.is_empty()
    }

    pub(super) fn is_waiting_for_host(&self) -> bool {
        self.held.iter().any(|(wait, _)| matches!(wait, Wait::Host { .. }))
    }

    fn is_paused(&self) -> bool {
        self.held.iter().any(|(wait, _)| matches!(wait, Wait::Pause { .. }))
    }

    pub(super) fn hear(&mut self, byte: u8) {
        for (wait, _) in &mut self.held {
            if let Wait::Host { search, .. } = wait
                && search.finds(byte)
            {
                *wait = Wait::Over;
            }
        }
    }

    pub(super) fn end_call_waits(&mut self) {
        for (wait, _) in self.held.iter_mut().filter(|(wait, _)| matches!(wait, Wait::Call)) {
            *wait = Wait::Over;
        }
    }

    /// Forgets all that waits but the host's bytes.
    pub(super) fn abandon(&mut self) {
        self.held.clear();
        self.keys.clear();
    }

    pub(super) fn next_deadline(&self) -> Option<Duration> {
        let deadline = |(wait, _): &(Wait, _)| match wait {
            Wait::Host { deadline, .. } | Wait::Pause { deadline } => Some(*deadline),
            Wait::Call | Wait::Over => None,
        };
        self.held.iter().filter_map(deadline).min()
    }
}

impl Mtp {
    pub(super) fn wait_for_host(&mut self, text: Vec<u8>, cx: &Context) {
        if !text.is_empty() {
            self.task.wait =
                Some(Wait::Host { search: Search::new(text), deadline: cx.now() + HOST_PATIENCE });
        }
    }

    pub(super) fn pause(&mut self, tenths: u32, cx: &Context) {
        if tenths > 0 {
            self.task.wait = Some(Wait::Pause { deadline: cx.now() + PAUSE_UNIT * tenths });
        }
    }

    pub(super) fn hold(&mut self, frames: Vec<Frame>, wait: Wait, cx: &mut Context) {
        if self.schedule.held.len() < MAX_HELD_TASKS {
            self.schedule.held.push((wait, frames));
        } else {
            self.report_stop(TOO_DEEP, cx);
        }
    }

    pub(super) fn cancel_waits(&mut self, cx: &mut Context) {
        self.flags = Flags::CANCELLED;
        self.give_up_call(cx);
        self.schedule.held.iter_mut().for_each(|(wait, _)| *wait = Wait::Over);
    }

    pub(super) fn expire_waits(&mut self, cx: &mut Context) {
        for index in 0..self.schedule.held.len() {
            let wait = &mut self.schedule.held[index].0;
            match *wait {
                Wait::Pause { deadline } if deadline <= cx.now() => *wait = Wait::Over,
                Wait::Host { deadline, .. } if deadline <= cx.now() => {
                    *wait = Wait::Over;
                    self.report(Err(Refusal::Error("Timed out waiting for host")), cx);
                }
                _ => {}
            }
        }
    }

    pub(super) fn queue_key(&mut self, press: KeyPress, cx: &mut Context) {
        if self.schedule.keys.len() < MAX_QUEUED_KEYS {
            self.schedule.keys.push_back(press)
        } else {
            self.beep(cx)
        }
    }

    /// Goes on with all that can now go on, and then with `bytes` from the host. Returns how many it took.
    pub(super) fn proceed(&mut self, bytes: &[u8], cx: &mut Context) -> usize {
        self.budget.refill(cx.now());
        let mut rest = bytes;
        while !self.budget.is_overdrawn() {
            let schedule = &mut self.schedule;
            if let Some(index) = schedule.held.iter().position(|(wait, _)| matches!(wait, Wait::Over)) {
                let (_, frames) = schedule.held.remove(index);
                self.resume(frames, cx);
            } else if schedule.is_idle()
                && let Some(press) = schedule.keys.pop_front()
            {
                self.start(cx, |mtp, cx| mtp.act_on_key(press, cx));
            } else if schedule.backlog.is_empty() && self.finish_clearing(cx) {
                continue;
            } else if self.schedule.is_paused() || (self.schedule.backlog.is_empty() && rest.is_empty()) {
                break;
            } else if self.answer_plain_link() {
                continue;
            } else if !self.call.hears_host() {
                break;
            } else if let Some(byte) = self.schedule.backlog.pop_front() {
                self.take_from_link(&[byte], cx);
            } else if cx.is_congested() {
                self.flush_copies(cx);
                return bytes.len() - rest.len();
            } else {
                rest = &rest[self.take_from_link(rest, cx)..];
            }
        }
        self.flush_copies(cx);
        if !self.call.hears_host() && !self.call.awaits_host_byte() {
            return bytes.len();
        }
        let kept = rest.len().min(MAX_BACKLOG_BYTES - self.schedule.backlog.len());
        self.schedule.backlog.extend(&rest[..kept]);
        bytes.len() - rest.len() + kept
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::Search;
    use crate::testing::seeded;

    proptest! {
        #![proptest_config(seeded(300))]

        #[test]
        fn a_search_ends_with_the_first_occurrence(
            text in prop::collection::vec(0u8..2, 1..7),
            stream in prop::collection::vec(0u8..2, 0..60),
        ) {
            let expected = stream.windows(text.len()).position(|run| run == text).map(|at| at + text.len() - 1);
            let mut search = Search::new(text);
            prop_assert_eq!(stream.iter().position(|&byte| search.finds(byte)), expected);
        }
    }
}
