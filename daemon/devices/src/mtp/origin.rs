//! Who is behind an action, which decides whether it may touch files or place calls.

use std::ops::{BitOr, BitOrAssign};

/// Whatever stores something keeps its origin, and whatever is made from two things takes `a | b`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Origin {
    /// The operator, or a file that the operator or power-on ran.
    #[default]
    Local,
    /// The host had a hand in it.
    Host,
    /// A replayed log or a script's DISPLAY, which no setting trusts.
    Shown,
}

impl BitOr for Origin {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        self.max(other)
    }
}

impl BitOrAssign for Origin {
    fn bitor_assign(&mut self, other: Self) {
        *self = *self | other;
    }
}
