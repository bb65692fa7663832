//! Text on its way from the screen to a clipboard, and from there to the host.

use std::collections::VecDeque;

use guise_devices::{KeyPress, Pace, plain_text};

use crate::Workbench;

const MAX_PASTED_CHARS: usize = 4 << 20;
/// This many keys are pressed in one go, so that other sessions get their turn.
const KEYS_PER_TURN: usize = 4096;

#[derive(Default)]
pub(crate) struct Pasting {
    /// What is yet to be typed.
    keys: VecDeque<KeyPress>,
    /// What is yet to be sent, a line at a time.
    lines: VecDeque<Vec<u8>>,
}

impl Pasting {
    pub(crate) fn is_empty(&self) -> bool {
        self.keys.is_empty() && self.lines.is_empty()
    }
}

impl Workbench {
    /// The screen as it is copied: lines parted by LF, without blanks at their ends or empty ones at the end.
    pub fn screen_text(&self, with_scrollback: bool) -> String {
        let mut text = self.rows_as_text(with_scrollback).join("\n");
        text.truncate(text.trim_end_matches('\n').len());
        text
    }

    /// Types text as fast as the link takes it, with Return between its lines. Controls but HT are dropped.
    pub fn paste(&mut self, text: &str) {
        if self.is_keyboard_borrowed() {
            return self.type_at_prompt(&tidy(text));
        }
        self.pasting.keys = self.terminal.model().typing(&tidy(text)).into();
        self.pump();
    }

    /// Puts text on the link, with CR after every line. Controls but HT are dropped.
    pub fn send_text(&mut self, text: &str) {
        let is_utf8 = self.is_utf8();
        let encode = |line: &str| {
            if is_utf8 { line.into() } else { self.in_device_code(line.chars()) }
        };
        self.pasting.lines = tidy(text).lines().map(|line| [encode(line), b"\r".to_vec()].concat()).collect();
        self.pump();
    }

    /// The text that PRINT SELECTED prints.
    pub fn set_selection(&mut self, text: Option<String>) {
        self.selection = text;
    }

    pub(crate) fn rows_as_text(&self, with_scrollback: bool) -> Vec<String> {
        let old = self.terminal.scrollback().rows().take_while(|_| with_scrollback);
        old.map(|row| plain_text(row.shown().iter().copied())).chain(self.terminal.screen_text()).collect()
    }

    pub(crate) fn can_paste(&self) -> bool {
        !self.pasting.is_empty() && self.has_room() && !self.is_line_taken()
    }

    pub(crate) fn go_on_pasting(&mut self) {
        let most = if self.terminal.pace() == Pace::Live { KEYS_PER_TURN } else { usize::MAX };
        for _ in 0..most {
            if !self.can_paste() {
                break;
            } else if let Some(press) = self.pasting.keys.pop_front() {
                self.terminal.press(press);
            } else if let Some(line) = self.pasting.lines.pop_front() {
                self.terminal.send(&line);
            }
            self.collect_effects();
        }
    }
}

/// With LF line ends, and no other control but HT.
fn tidy(text: &str) -> String {
    let is_kept = |&ch: &char| !ch.is_control() || matches!(ch, '\t' | '\n');
    text.replace("\r\n", "\n").replace('\r', "\n").chars().filter(is_kept).take(MAX_PASTED_CHARS).collect()
}
