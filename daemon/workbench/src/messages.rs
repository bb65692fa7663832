//! What the workbench has told the operator.

use std::collections::VecDeque;
use std::time::Duration;

use guise_devices::Clock;

const HISTORY: usize = 500;
const TIME_ON_SCREEN: Duration = Duration::from_secs(5);

#[derive(Clone, Debug)]
pub struct Message {
    pub time: Clock,
    /// Without control characters.
    pub text: String,
}

#[derive(Default)]
pub struct Messages {
    history: VecDeque<Message>,
    count: u64,
    /// When the newest leaves the screen.
    shown_until: Option<Duration>,
}

impl Messages {
    /// The last 500, from the oldest.
    pub fn history(&self) -> impl DoubleEndedIterator<Item = &Message> + ExactSizeIterator {
        self.history.iter()
    }

    /// How many there have ever been.
    pub fn count(&self) -> u64 {
        self.count
    }

    /// Those that came after `count` gave this.
    pub fn since(&self, count: u64) -> impl Iterator<Item = &Message> {
        self.history.iter().skip(self.history.len().saturating_sub((self.count - count) as usize))
    }

    /// The newest, while it should be on the screen.
    pub fn fresh(&self) -> Option<&str> {
        self.shown_until.and(self.history.back()).map(|message| message.text.as_str())
    }

    pub(crate) fn add(&mut self, text: &str, time: Clock) {
        if self.history.len() == HISTORY {
            self.history.pop_front();
        }
        self.history.push_back(Message { time, text: guise_ecl::text::harmless(text) });
        self.count += 1;
        self.shown_until = Some(time.elapsed + TIME_ON_SCREEN);
    }

    pub(crate) fn next_wake(&self) -> Option<Duration> {
        self.shown_until
    }

    pub(crate) fn advance(&mut self, now: Duration) {
        self.shown_until.take_if(|until| *until <= now);
    }

    pub(crate) fn wipe(&mut self) {
        *self = Self { count: self.count, ..Self::default() };
    }
}
