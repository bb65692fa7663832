//! Which options are on, by the method of RFC 1143.

use super::{DO, DONT, IAC, WILL, WONT};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Side {
    Us,
    Host,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    Off,
    On,
    /// We asked for `on`, and by now want `wanted`.
    Asked {
        on: bool,
        wanted: bool,
    },
}

pub(super) struct Negotiation([[State; 256]; 2]);

impl Default for Negotiation {
    fn default() -> Self {
        Self([[State::Off; 256]; 2])
    }
}

impl Negotiation {
    pub(super) fn is_on(&self, side: Side, option: u8) -> bool {
        self.0[side as usize][usize::from(option)] == State::On
    }

    pub(super) fn is_wanted(&self, side: Side, option: u8) -> bool {
        matches!(self.0[side as usize][usize::from(option)], State::On | State::Asked { wanted: true, .. })
    }

    pub(super) fn awaits_answer(&self, side: Side, option: u8) -> bool {
        matches!(self.0[side as usize][usize::from(option)], State::Asked { .. })
    }

    /// A second request waits for the answer to the first.
    pub(super) fn request(&mut self, side: Side, option: u8, on: bool, output: &mut Vec<u8>) {
        match (&mut self.0[side as usize][usize::from(option)], on) {
            (State::Asked { wanted, .. }, _) => *wanted = on,
            (State::On, true) | (State::Off, false) => {}
            (state, _) => {
                *state = State::Asked { on, wanted: on };
                say(side, option, on, output);
            }
        }
    }

    /// Takes the host's word, and returns whether the option has just come on. The state that already holds
    /// is never acknowledged, since that is what makes loops.
    pub(super) fn answer(
        &mut self,
        side: Side,
        option: u8,
        on: bool,
        is_supported: bool,
        output: &mut Vec<u8>,
    ) -> bool {
        let state = &mut self.0[side as usize][usize::from(option)];
        let before = *state;
        let is_on = on && is_supported && !matches!(before, State::Asked { on: false, .. });
        *state = if is_on { State::On } else { State::Off };
        match (before, on) {
            (State::Off, true) | (State::On, false) => say(side, option, is_on, output),
            (State::Asked { on: asked, wanted }, _) if wanted != asked => {
                self.request(side, option, wanted, output)
            }
            _ => {}
        }
        before != State::On && is_on
    }
}

fn say(side: Side, option: u8, on: bool, output: &mut Vec<u8>) {
    let verb = match (side, on) {
        (Side::Us, true) => WILL,
        (Side::Us, false) => WONT,
        (Side::Host, true) => DO,
        (Side::Host, false) => DONT,
    };
    output.extend([IAC, verb, option]);
}
