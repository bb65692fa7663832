//! The two ways in which MTP says no.

use super::Mtp;
use super::origin::Origin;
use super::strings::StringId;
use crate::context::Context;

const BEEP_EFFORT: usize = 24;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Refusal {
    /// A beep, and nothing else.
    Invalid,
    /// A beep, this message and the ERROR flag.
    Error(&'static str),
}

pub(super) type Outcome<T = ()> = Result<T, Refusal>;

pub(super) const NOT_PERMITTED: Refusal = Refusal::Error("Not permitted");

/// Invalid unless `condition` holds.
pub(super) fn require(condition: bool) -> Outcome {
    if condition { Ok(()) } else { Err(Refusal::Invalid) }
}

/// What `IF ERROR` and `IF CANCEL` test. Testing a flag clears it.
#[derive(Default)]
pub(super) struct Flags {
    error: bool,
    cancel: bool,
}

impl Flags {
    pub(super) const CANCELLED: Self = Self { error: true, cancel: true };

    pub(super) fn test_error(&mut self) -> bool {
        std::mem::take(self).error
    }

    pub(super) fn test_cancel(&mut self) -> bool {
        std::mem::take(&mut self.cancel)
    }
}

impl Mtp {
    pub(super) fn report(&mut self, outcome: Outcome, cx: &mut Context) {
        match outcome {
            Ok(()) => {}
            Err(Refusal::Invalid) => self.beep(cx),
            Err(Refusal::Error(message)) => self.error(message.as_bytes(), Origin::Local, cx),
        }
    }

    pub(super) fn error(&mut self, message: &[u8], origin: Origin, cx: &mut Context) {
        self.strings.set(StringId::MESSAGE, message, origin);
        self.flags.error = true;
        self.beep(cx);
    }

    pub(super) fn beep(&mut self, cx: &mut Context) {
        self.budget.spend(BEEP_EFFORT);
        cx.bell();
    }

    /// Guards files, calls and ending MTP.
    pub(super) fn permit(&self, origin: Origin) -> Outcome {
        if origin == Origin::Local || (origin == Origin::Host && self.options.trust_host) {
            Ok(())
        } else {
            Err(NOT_PERMITTED)
        }
    }
}
