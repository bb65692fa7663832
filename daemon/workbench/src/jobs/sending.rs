//! SEND and WRITE HOST, with their pauses.

use std::collections::VecDeque;
use std::io::{self, BufRead};
use std::time::Duration;

use guise_ecl::{Ident, Status};
use guise_text::ascii::DEL;

use crate::Workbench;
use crate::folder::file_status;

const PIECE_BYTES: usize = 4096;
const CONTROLS_LET_THROUGH: &[u8] = b"\r\n\x0b\t\x1b";

#[derive(Clone, Copy)]
pub(crate) struct Pacing {
    pub(crate) character: Duration,
    pub(crate) line: Duration,
    pub(crate) turnaround: Option<u8>,
    pub(crate) end_of_file: u8,
}

impl Default for Pacing {
    fn default() -> Self {
        Self { character: Duration::ZERO, line: Duration::ZERO, turnaround: Some(b'\n'), end_of_file: 0x1A }
    }
}

#[derive(Clone, Copy, Default)]
pub(crate) struct SendOptions {
    pub(crate) filters: bool,
    pub(crate) keeps_line_feeds: bool,
    pub(crate) adds_end_of_file: bool,
}

pub(crate) struct Sending {
    /// With its name.
    file: Option<(Box<dyn BufRead>, String)>,
    options: SendOptions,
    pacing: Pacing,
    is_write: bool,
    /// What is left of the line that is going out, or of a piece of a long one.
    piece: VecDeque<u8>,
    ends_line: bool,
    pause: Pause,
}

/// After the last byte that went.
#[derive(Default)]
struct Pause {
    for_character: Option<Duration>,
    for_line: Option<Duration>,
    /// It also ends `for_line`.
    for_turnaround: Option<u8>,
}

impl Pause {
    fn is_over(&self) -> bool {
        self.for_character.is_none() && self.for_line.is_none() && self.for_turnaround.is_none()
    }
}

impl Sending {
    pub(crate) fn file(
        file: Option<(Box<dyn BufRead>, String)>,
        options: SendOptions,
        pacing: Pacing,
    ) -> Self {
        Self {
            file,
            options,
            pacing,
            is_write: false,
            piece: VecDeque::new(),
            ends_line: false,
            pause: Pause::default(),
        }
    }

    /// Without a line delay WRITE heeds no turnaround, or every log-in script would hang at its password.
    pub(crate) fn write(mut text: Vec<u8>, ends_line: bool, mut pacing: Pacing) -> Self {
        pacing.turnaround = pacing.turnaround.filter(|_| !pacing.line.is_zero());
        text.extend(ends_line.then_some(b'\r'));
        Self {
            is_write: true,
            piece: text.into(),
            ends_line,
            ..Self::file(None, SendOptions::default(), pacing)
        }
    }

    pub(super) fn turnaround(&self) -> Option<u8> {
        self.pause.for_turnaround
    }

    pub(super) fn holds_input(&self) -> bool {
        self.is_write && !self.pause.is_over()
    }

    pub(super) fn hear(&mut self, bytes: &[u8]) {
        if self.pause.for_turnaround.take_if(|wanted| bytes.contains(wanted)).is_some() {
            self.pause.for_line = None;
        }
    }

    pub(super) fn next_wake(&self, now: Duration) -> Option<Duration> {
        self.pause.for_character.into_iter().chain(self.pause.for_line).min().map(|time| time.max(now))
    }

    /// Returns false at the end.
    fn load(&mut self) -> Result<bool, Status> {
        if let Some((file, name)) = &mut self.file {
            let (text, ending) =
                read_piece(file).map_err(|error| file_status(Ident::FileRead, name, &error))?;
            if !text.is_empty() || !ending.is_empty() {
                let is_kept =
                    |byte: &u8| (*byte >= b' ' && *byte != DEL) || CONTROLS_LET_THROUGH.contains(byte);
                self.piece.extend(text.into_iter().filter(|byte| !self.options.filters || is_kept(byte)));
                self.ends_line = !ending.is_empty();
                self.piece.extend(if self.options.keeps_line_feeds || !self.ends_line {
                    ending
                } else {
                    b"\r"
                });
                return Ok(true);
            }
        }
        (self.file, self.ends_line) = (None, false);
        self.piece
            .extend(std::mem::take(&mut self.options.adds_end_of_file).then_some(self.pacing.end_of_file));
        Ok(!self.piece.is_empty())
    }

    fn pause_after_sending(&mut self, now: Duration) {
        let Pacing { character, line, turnaround, .. } = self.pacing;
        self.pause.for_character = (!character.is_zero()).then_some(now + character);
        if self.piece.is_empty() && self.ends_line {
            self.pause.for_line = (!line.is_zero()).then_some(now + character + line);
            self.pause.for_turnaround = turnaround;
        }
    }
}

/// Some text, and the line end that follows it.
fn read_piece(file: &mut dyn BufRead) -> io::Result<(Vec<u8>, &'static [u8])> {
    let buffer = file.fill_buf()?;
    let buffer = &buffer[..buffer.len().min(PIECE_BYTES)];
    let end = memchr::memchr2(b'\r', b'\n', buffer);
    let (text, first) = (buffer[..end.unwrap_or(buffer.len())].to_vec(), end.map(|end| buffer[end]));
    file.consume(text.len() + usize::from(first.is_some()));
    let ending: &[u8] = match first {
        None => b"",
        Some(b'\n') => b"\n",
        Some(_) if file.fill_buf()?.starts_with(b"\n") => b"\r\n",
        Some(_) => b"\r",
    };
    file.consume(ending.len().saturating_sub(1));
    Ok((text, ending))
}

impl Workbench {
    /// Sends what is due. Returns how it ended, once it has.
    pub(super) fn go_on_sending(&mut self, sending: &mut Sending) -> Option<Result<(), Status>> {
        let now = self.now();
        sending.pause.for_character.take_if(|until| *until <= now);
        if sending.pause.for_line.take_if(|until| *until <= now).is_some() {
            sending.pause.for_turnaround = None;
        }
        loop {
            if sending.pause.is_over() && sending.piece.is_empty() {
                match sending.load() {
                    Ok(true) => {}
                    ended => return Some(ended.map(drop)),
                }
            }
            if !self.terminal.link().connected {
                return Some(Err(Ident::NotConnected.into()));
            } else if !sending.pause.is_over() || !self.has_room() || self.is_transferring() {
                return None;
            }
            let is_whole = sending.pacing.character.is_zero() || self.terminal.model().messages;
            let count = sending.piece.len().min(if is_whole { usize::MAX } else { 1 });
            self.terminal.send(&sending.piece.drain(..count).collect::<Vec<_>>());
            self.collect_effects();
            sending.pause_after_sending(now);
        }
    }
}
