//! The prompt for a kiosk's password. The monitor checks it.

use std::time::Duration;

use guise_panels::Input;

use crate::channel::Request;
use crate::engine::monitor::Monitor;

const MAX_PASSWORD_BYTES: usize = 256;
/// An operator who opened the prompt by accident gets the terminal back.
const ASKING_TIME: Duration = Duration::from_secs(30);
const ANSWER_TIME: Duration = Duration::from_secs(4);

/// Each with the time at which it goes away.
pub(super) enum Prompt {
    Asking(String, Duration),
    Answered(String, Duration),
}

impl Prompt {
    pub(super) fn ask(now: Duration) -> Self {
        Self::Asking(String::new(), now + ASKING_TIME)
    }

    pub(super) fn is_asking(&self) -> bool {
        matches!(self, Self::Asking(..))
    }

    pub(super) fn until(&self) -> Duration {
        let (Self::Asking(_, until) | Self::Answered(_, until)) = self;
        *until
    }

    pub(super) fn text(&self) -> &str {
        match self {
            Self::Asking(..) => "Administrator's password, then Enter (Esc cancels)",
            Self::Answered(text, _) => text,
        }
    }

    pub(super) fn take(self, input: Option<Input>, monitor: &Monitor, now: Duration) -> Option<Self> {
        let Self::Asking(mut password, _) = self else { return None };
        match input {
            Some(Input::Escape) => return None,
            Some(Input::Enter) => {
                let answer = monitor.request(&Request::Unlock(password));
                let text = answer.map_or_else(
                    |error| error.to_string(),
                    |()| "Unlocked: Ctrl+Alt+F2 gives a login".to_owned(),
                );
                return Some(Self::Answered(text, now + ANSWER_TIME));
            }
            Some(Input::Backspace) => _ = password.pop(),
            Some(Input::Char(ch)) if password.len() < MAX_PASSWORD_BYTES => password.push(ch),
            _ => {}
        }
        Some(Self::Asking(password, now + ASKING_TIME))
    }
}
