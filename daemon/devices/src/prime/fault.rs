//! What the terminal does about a command or a character that it refuses ("Soft Lock Option").

use super::Pt200;
use super::modes::Modes;
use crate::context::Context;

pub(super) type Outcome = Result<(), Fault>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Fault {
    Unknown,
    /// A bad argument, or the wrong state for the command.
    Invalid,
    /// The same, in one of the few places where the keyboard always locks.
    Forbidden,
    /// An insertion would push data off its extent.
    NoRoom,
    /// A right-justified area is full.
    AreaFull,
    WrongClass,
    AllProtected,
    MustEnter,
    MustFill,
}

pub(super) fn require(condition: bool) -> Outcome {
    if condition { Ok(()) } else { Err(Fault::Invalid) }
}

impl Pt200 {
    pub(super) fn fail(&mut self, fault: Fault, cx: &mut Context) {
        let errors_lock = self.modes.contains(Modes::SOFT_LOCK_OPTION) || self.is_in_dsc_stream();
        let (message, locks) = match fault {
            Fault::Unknown | Fault::Invalid => ("INVALID CMD", errors_lock),
            Fault::Forbidden => ("INVALID CMD", true),
            Fault::NoRoom => ("NO ROOM", errors_lock || self.modes.contains(Modes::INSERTION)),
            Fault::AreaFull => ("NO ROOM", true),
            Fault::WrongClass => ("INVALID CHAR", true),
            Fault::AllProtected => ("PROTECTED", true),
            Fault::MustEnter => ("MUST ENTER", false),
            Fault::MustFill => ("MUST FILL", false),
        };
        if fault == Fault::Unknown {
            cx.unknown_sequence();
        }
        cx.bell();
        self.bottom.show_message(message.chars());
        if locks {
            self.soft_lock();
        }
    }
}
