//! Control sequence debug (3.5.6.3.1): each sequence waits on the status row for a key.
//!
//! It waits by refusing the byte that would complete the sequence, so the parser knows nothing of it.

use super::ascii::{ESC, HIGH_BIT};
use super::grid::MAX_COLS;
use super::input::State;
use super::{Dec, Level};
use crate::context::Context;

#[derive(Default)]
pub(super) struct Stepping {
    /// The sequence so far.
    text: String,
    /// The byte that has been refused.
    refused: Option<u8>,
    /// A key has let it through.
    released: bool,
}

impl Stepping {
    /// The sequence that is waiting, as it is shown.
    pub(super) fn waiting(&self) -> Option<String> {
        self.refused.map(|byte| format!("{}{}", self.text, char::from(byte)))
    }

    /// Lets the waiting sequence act, and tells whether there was one.
    pub(super) fn release(&mut self) -> bool {
        let was_waiting = self.refused.take().is_some();
        self.released |= was_waiting;
        was_waiting
    }

    fn note(&mut self, byte: u8, before: State, after: State) {
        self.released = false;
        match (byte & !HIGH_BIT, after) {
            (ESC, State::Escape | State::StringEscape) => self.text = "ESC".into(),
            (_, State::Csi) if !byte.is_ascii() && before != after => self.text = "CSI".into(),
            (_, State::DcsHeader) if !byte.is_ascii() && before != after => self.text = "DCS".into(),
            (code @ b' '..=b'~', _) if self.text.len() < MAX_COLS => self.text.push(code.into()),
            _ => {}
        }
    }
}

impl Dec {
    pub(super) fn toggle_stepping(&mut self) {
        self.stepping = (self.stepping.is_none() && self.setup.sequence_debug).then(Stepping::default);
    }

    /// Offers one byte while stepping, and tells whether it was taken.
    pub(super) fn step(&mut self, byte: u8, cx: &mut Context) -> bool {
        let (before, code) = (self.parser.state, byte & !HIGH_BIT);
        let must_wait = self.completes_sequence(code);
        if let Some(stepping) = self.stepping.as_mut().filter(|stepping| must_wait && !stepping.released) {
            stepping.refused = Some(code);
            return false;
        }
        self.interpret(&[byte], cx);
        if let Some(stepping) = &mut self.stepping {
            stepping.note(byte, before, self.parser.state);
        }
        true
    }

    fn completes_sequence(&self, code: u8) -> bool {
        match (self.parser.state, code) {
            _ if code.is_ascii_control() => false,
            (State::Escape, _) if self.level == Level::Vt52 => code != b'Y',
            (State::Escape, b'[' | b'P') => !self.parser.sequence.is_plain(),
            (State::StringEscape, b'[' | b'P' | b'\\') => false,
            (State::Escape | State::StringEscape, b'0'..) | (State::Csi | State::DcsHeader, b'@'..) => true,
            (state, _) => matches!(state, State::Vt52Column { .. }),
        }
    }
}
