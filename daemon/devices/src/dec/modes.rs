//! Terminal modes (9.5.12).

use bitflags::bitflags;

use super::grid::{MAX_COLS, NARROW_COLS};
use super::sequence::Sequence;
use super::{Dec, Level};
use crate::context::Context;

bitflags! {
    #[derive(Clone, Copy, Debug, PartialEq, Eq)]
    pub(super) struct Modes: u32 {
        const KEYBOARD_LOCKED = 1;
        const INSERT = 1 << 1;
        const NO_ECHO = 1 << 2;
        const NEW_LINE = 1 << 3;
        const APPLICATION_CURSOR = 1 << 4;
        const SMOOTH_SCROLL = 1 << 5;
        const REVERSE_SCREEN = 1 << 6;
        const AUTO_WRAP = 1 << 7;
        const AUTO_REPEAT = 1 << 8;
        const PRINT_FORM_FEED = 1 << 9;
        const PRINT_WHOLE_SCREEN = 1 << 10;
        const NATIONAL = 1 << 11;
        const APPLICATION_KEYPAD = 1 << 12;
        const BACKARROW_SENDS_BS = 1 << 13;
        const EIGHT_BIT_CONTROLS = 1 << 14;
        // These are kept in the level and the page, not in `Dec::modes`; `Dec::all_modes` adds them.
        const ANSI = 1 << 15;
        const WIDE = 1 << 16;
        const ORIGIN = 1 << 17;
        const CURSOR_VISIBLE = 1 << 18;
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum ModeKind {
    Ansi,
    /// Numbered after `?`.
    Dec,
}

/// The mode with this number. One that is known but can never be set is the empty set.
fn numbered(kind: ModeKind, number: usize) -> Option<Modes> {
    Some(match (kind, number) {
        (ModeKind::Ansi, 2) => Modes::KEYBOARD_LOCKED,
        (ModeKind::Ansi, 4) => Modes::INSERT,
        (ModeKind::Ansi, 12) => Modes::NO_ECHO,
        (ModeKind::Ansi, 20) => Modes::NEW_LINE,
        (ModeKind::Dec, 1) => Modes::APPLICATION_CURSOR,
        (ModeKind::Dec, 2) => Modes::ANSI,
        (ModeKind::Dec, 3) => Modes::WIDE,
        (ModeKind::Dec, 4) => Modes::SMOOTH_SCROLL,
        (ModeKind::Dec, 5) => Modes::REVERSE_SCREEN,
        (ModeKind::Dec, 6) => Modes::ORIGIN,
        (ModeKind::Dec, 7) => Modes::AUTO_WRAP,
        (ModeKind::Dec, 8) => Modes::AUTO_REPEAT,
        (ModeKind::Dec, 18) => Modes::PRINT_FORM_FEED,
        (ModeKind::Dec, 19) => Modes::PRINT_WHOLE_SCREEN,
        (ModeKind::Dec, 25) => Modes::CURSOR_VISIBLE,
        (ModeKind::Dec, 42) => Modes::NATIONAL,
        (ModeKind::Dec, 66) => Modes::APPLICATION_KEYPAD,
        (ModeKind::Dec, 67) => Modes::BACKARROW_SENDS_BS,
        (ModeKind::Ansi, 3 | 10) | (ModeKind::Dec, 68) => Modes::empty(),
        _ => return None,
    })
}

impl Dec {
    pub(super) fn all_modes(&self) -> Modes {
        let mut modes = self.modes;
        modes.set(Modes::ANSI, self.level != Level::Vt52);
        modes.set(Modes::WIDE, self.page.grid.cols() > NARROW_COLS);
        modes.set(Modes::ORIGIN, self.page.origin);
        modes.set(Modes::CURSOR_VISIBLE, self.page.cursor_visible);
        modes
    }

    /// SM and RM. Tells whether every mode was known.
    pub(super) fn set_modes(&mut self, kind: ModeKind, sequence: &Sequence, on: bool) -> bool {
        const VT100_INTERLACE: (ModeKind, u16) = (ModeKind::Dec, 9);
        let mut all_known = true;
        for &number in sequence.values() {
            match numbered(kind, number.into()) {
                Some(mode) => self.change_mode_for_host(mode, on),
                None => all_known &= (kind, number) == VT100_INTERLACE,
            }
        }
        all_known
    }

    pub(super) fn change_mode_for_host(&mut self, mode: Modes, on: bool) {
        match mode {
            Modes::SMOOTH_SCROLL | Modes::REVERSE_SCREEN if self.setup.features_locked => {}
            Modes::NATIONAL if self.level != Level::Three => {}
            _ => self.change_mode(mode, on),
        }
    }

    pub(super) fn change_mode(&mut self, mode: Modes, on: bool) {
        match mode {
            Modes::ANSI if on || self.kind.is_pc() || self.status.is_active() => {}
            Modes::ANSI => self.enter_vt52_mode(),
            Modes::WIDE => {
                self.set_columns(if on { MAX_COLS } else { NARROW_COLS });
                self.main_mut().start_afresh();
            }
            Modes::ORIGIN => {
                self.page.origin = on;
                self.page.home();
            }
            Modes::CURSOR_VISIBLE => self.page.cursor_visible = on,
            Modes::AUTO_WRAP => {
                self.modes.set(mode, on);
                self.main_mut().wrap_pending &= on;
            }
            Modes::NATIONAL => {
                self.modes.set(mode, on);
                if on { self.designate_national_set() } else { self.reset_sets() }
            }
            _ => self.modes.set(mode, on),
        }
    }

    pub(super) fn set_local_echo(&mut self, on: bool) {
        self.modes.set(Modes::NO_ECHO, !on);
    }

    /// DECRQM (9.6.5).
    pub(super) fn report_mode(&self, kind: ModeKind, number: usize, cx: &mut Context) {
        const UNKNOWN: u8 = 0;
        const SET: u8 = 1;
        const RESET: u8 = 2;
        const NEVER_SET: u8 = 4;
        let state = match numbered(kind, number) {
            None => UNKNOWN,
            Some(mode) if mode.is_empty() => NEVER_SET,
            Some(mode) if self.all_modes().contains(mode) => SET,
            Some(_) => RESET,
        };
        let marker = if kind == ModeKind::Dec { "?" } else { "" };
        self.reply(&format!("{marker}{number};{state}$y"), cx);
    }
}
