//! The 27 modes (chapter 5).

use bitflags::bitflags;

use super::Pt200;
use super::ascii::NUL;
use super::cell::{Cell, meaning};
use super::fault::{Fault, Outcome, require};
use super::memory::Size;
use super::parser::{Arg, Args};

bitflags! {
    /// Each is named for what it means when set.
    #[derive(Clone, Copy, Debug, PartialEq, Eq)]
    pub(super) struct Modes: u32 {
        const INSERTION = 1;
        const ERASE_PROTECTED = 1 << 1;
        const NO_LOCAL_ECHO = 1 << 2;
        const IGNORE_SELECTION = 1 << 3;
        const NEW_LINE = 1 << 4;
        const AUTO_LINE_FEED = 1 << 5;
        const BLOCK = 1 << 6;
        const LOGICAL_ATTRIBUTES = 1 << 7;
        const SEND_LINE = 1 << 8;
        const SOFT_SCROLL = 1 << 9;
        const SEND_MODIFIED = 1 << 10;
        const SPACE_PAD = 1 << 11;
        const SCREEN_WRAP = 1 << 12;
        const LINE_TRUNCATE = 1 << 13;
        const FUNCTION_KEYPAD = 1 << 14;
        /// Follows the display size.
        const TWO_PAGES = 1 << 15;
        const VISUAL_LOCK = 1 << 16;
        const SEND_CURSOR_KEYS = 1 << 17;
        const DATA_TRAP = 1 << 18;
        const TRANSPARENT_DATA = 1 << 19;
        const HOST_NOTIFICATION = 1 << 20;
        const SEND_TABS = 1 << 21;
        const FUNCTION_TERMINATION = 1 << 22;
        const SOFT_LOCK_OPTION = 1 << 23;
        /// Follows `Pt200::dsc`.
        const DSC = 1 << 24;
        const E2 = 1 << 25;
        const DEAD_KEYS = 1 << 26;
    }
}

const MODE_ARGS: [(Arg, Modes); 27] = [
    (Arg::Plain(4), Modes::INSERTION),
    (Arg::Plain(6), Modes::ERASE_PROTECTED),
    (Arg::Plain(12), Modes::NO_LOCAL_ECHO),
    (Arg::Plain(17), Modes::IGNORE_SELECTION),
    (Arg::Plain(20), Modes::NEW_LINE),
    (Arg::Prime(1), Modes::AUTO_LINE_FEED),
    (Arg::Prime(2), Modes::BLOCK),
    (Arg::Prime(3), Modes::LOGICAL_ATTRIBUTES),
    (Arg::Prime(4), Modes::SEND_LINE),
    (Arg::Prime(5), Modes::SOFT_SCROLL),
    (Arg::Prime(6), Modes::SEND_MODIFIED),
    (Arg::Prime(7), Modes::SPACE_PAD),
    (Arg::Prime(8), Modes::SCREEN_WRAP),
    (Arg::Prime(9), Modes::LINE_TRUNCATE),
    (Arg::Prime(10), Modes::FUNCTION_KEYPAD),
    (Arg::Prime(11), Modes::TWO_PAGES),
    (Arg::Prime(12), Modes::VISUAL_LOCK),
    (Arg::Prime(13), Modes::SEND_CURSOR_KEYS),
    (Arg::Prime(14), Modes::DATA_TRAP),
    (Arg::Prime(15), Modes::TRANSPARENT_DATA),
    (Arg::Prime(16), Modes::HOST_NOTIFICATION),
    (Arg::Prime(17), Modes::SEND_TABS),
    (Arg::Prime(18), Modes::FUNCTION_TERMINATION),
    (Arg::Prime(19), Modes::SOFT_LOCK_OPTION),
    (Arg::Prime(20), Modes::DSC),
    (Arg::Prime(21), Modes::E2),
    (Arg::Prime(22), Modes::DEAD_KEYS),
];

impl Modes {
    pub(super) const POWER_ON: Self = Self::NO_LOCAL_ECHO
        .union(Self::IGNORE_SELECTION)
        .union(Self::SEND_MODIFIED)
        .union(Self::SPACE_PAD)
        .union(Self::FUNCTION_KEYPAD)
        .union(Self::SEND_TABS);

    /// Table 5-2.
    pub(super) const DSC_ENTRY: Self = Self::DSC
        .union(Self::NO_LOCAL_ECHO)
        .union(Self::IGNORE_SELECTION)
        .union(Self::BLOCK)
        .union(Self::SEND_MODIFIED)
        .union(Self::SCREEN_WRAP)
        .union(Self::SOFT_LOCK_OPTION);
    pub(super) const KEPT_BY_DSC: Self = Self::E2.union(Self::DEAD_KEYS);
    const FIXED_BY_DSC: Self = Self::ERASE_PROTECTED
        .union(Self::BLOCK)
        .union(Self::LOGICAL_ATTRIBUTES)
        .union(Self::SEND_LINE)
        .union(Self::SPACE_PAD)
        .union(Self::SCREEN_WRAP)
        .union(Self::TWO_PAGES)
        .union(Self::SEND_TABS);

    /// These count as reset while the cursor is in the system line, and are as they were when it leaves.
    const SUSPENDED_IN_SYSTEM_LINE: Self = Self::BLOCK.union(Self::INSERTION).union(Self::LOGICAL_ATTRIBUTES);
}

impl Pt200 {
    pub(super) fn modes_in_force(&self) -> Modes {
        self.modes - self.suspended_modes()
    }

    pub(super) fn is_block_mode(&self) -> bool {
        self.modes.contains(Modes::BLOCK) && !self.bottom.has_cursor()
    }

    /// Areas, or DSC mode's fields, are enforced.
    pub(super) fn is_asserted(&self) -> bool {
        self.modes.contains(Modes::LOGICAL_ATTRIBUTES) && self.is_block_mode()
    }

    pub(super) fn is_online(&self) -> bool {
        self.setup.online || self.dsc.is_some()
    }

    pub(super) fn pad(&self) -> u8 {
        if self.modes.contains(Modes::SPACE_PAD) { b' ' } else { NUL }
    }

    /// A cell of a cleared screen.
    pub(super) fn blank(&self) -> Cell {
        let mut blank = if self.dsc.is_some() { Cell::DSC_BLANK } else { Cell::POWER_ON };
        blank.set_text(self.pad());
        blank
    }

    pub(super) fn suspended_modes(&self) -> Modes {
        if self.bottom.has_cursor() { Modes::SUSPENDED_IN_SYSTEM_LINE } else { Modes::empty() }
    }

    /// Those that DSC mode does not let anyone change.
    pub(super) fn fixed_modes(&self) -> Modes {
        match self.dsc {
            None => Modes::empty(),
            Some(_) if self.modes.contains(Modes::LOGICAL_ATTRIBUTES) => {
                Modes::FIXED_BY_DSC | Modes::VISUAL_LOCK
            }
            Some(_) => Modes::FIXED_BY_DSC,
        }
    }

    /// Set Mode and Reset Mode. A bad mode is one error, and does not stop the others.
    pub(super) fn change_modes(&mut self, args: &Args, on: bool) -> Outcome {
        let mut outcome = Ok(());
        for &arg in args.list() {
            let changed =
                meaning(&MODE_ARGS, arg).ok_or(Fault::Unknown).and_then(|mode| self.change_mode(mode, on));
            outcome = outcome.and(changed);
        }
        outcome
    }

    fn change_mode(&mut self, mode: Modes, on: bool) -> Outcome {
        if self.suspended_modes().contains(mode) {
            return Ok(());
        }
        let changes = self.modes.contains(mode) != on;
        match mode {
            _ if self.fixed_modes().contains(mode) => require(!changes)?,
            Modes::DSC => {
                require(changes)?;
                self.set_dsc_mode(on);
            }
            Modes::TWO_PAGES => self.set_size(with_two_pages(self.memory.size(), on)),
            Modes::LOGICAL_ATTRIBUTES if on && !self.is_block_mode() => return Err(Fault::Invalid),
            _ => self.modes.set(mode, on),
        }
        Ok(())
    }
}

/// What setting or resetting One/Two Page Boundary mode makes of `size`.
pub(super) fn with_two_pages(size: Size, on: bool) -> Size {
    match (size, on) {
        (_, true) => Size::TwoPages,
        (Size::TwoPages, false) => Size::OnePage,
        (_, false) => size,
    }
}
