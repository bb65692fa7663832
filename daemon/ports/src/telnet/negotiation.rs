//! Which options are on, by the method of RFC 1143. We never ask to turn one off, which leaves three states.

use super::{DO, DONT, IAC, WILL, WONT};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Side {
    Us,
    Host,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    Off,
    Asked,
    On,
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

    pub(super) fn request(&mut self, side: Side, option: u8, output: &mut Vec<u8>) {
        let state = &mut self.0[side as usize][usize::from(option)];
        if *state == State::Off {
            *state = State::Asked;
            say(side, option, true, output);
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
        *state = if on && is_supported { State::On } else { State::Off };
        if matches!((before, on), (State::Off, true) | (State::On, false)) {
            say(side, option, *state == State::On, output);
        }
        before != State::On && *state == State::On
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
