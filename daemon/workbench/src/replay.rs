//! Shows a log again, off line (MS320 manual, 5.1.2 to 5.1.4).

use std::collections::VecDeque;
use std::io::Read;
use std::time::Duration;

use guise_devices::{Local, Mark, Pace, Terminal};
use guise_ecl::{Ident, Status};

use crate::folder::{self, file_status, path_of};
use crate::matcher::Matcher;
use crate::record::END_OF_MESSAGE;
use crate::{Access, OpenFile, Workbench};

const BITS_PER_BYTE: u32 = 10;
const PIECE_BYTES: usize = 1024;
/// Also the longest message.
const BUFFER_BYTES: usize = 64 << 10;
/// At full speed this much is shown in one go, so that keys and other sessions get their turn.
const BYTES_PER_TURN: usize = 64 << 10;
/// A caller that feeds a replay and then goes silent must not hold the host back for ever.
const FEEDER_PATIENCE: Duration = Duration::from_secs(10);
const PAUSE_PROMPT: &str = "PAUSE: Return goes on, Q quits, P prints";

enum Source {
    File(Box<dyn OpenFile>),
    /// With the time since when it has been awaited.
    Feeder(Option<Duration>),
    Ended,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    Playing,
    Paused,
    /// The operator has seen the screen that the next bytes erase.
    Resumed,
}

pub(crate) struct Replay {
    name: String,
    source: Source,
    buffer: VecDeque<u8>,
    state: State,
    /// Zero at full speed.
    byte_time: Duration,
    next_at: Duration,
    pauses_before_erase: bool,
    /// The count of rows scrolled off at which the current page began.
    page_start: Option<u64>,
    pause_text: Option<Matcher>,
}

impl Replay {
    fn new(name: String, source: Source, terminal: &Terminal) -> Self {
        let settings = terminal.settings();
        let bytes_a_second = settings.number("replay-rate") as u32 / BITS_PER_BYTE;
        Self {
            name,
            source,
            buffer: VecDeque::new(),
            state: State::Playing,
            byte_time: Duration::from_secs(1).checked_div(bytes_a_second).unwrap_or_default(),
            next_at: terminal.clock().elapsed,
            pauses_before_erase: settings.is_on("replay-pause-clear"),
            page_start: settings.is_on("replay-pause-page").then(|| terminal.scrollback().pushed()),
            pause_text: Matcher::new(&settings.bytes("replay-pause-text"), false),
        }
    }

    pub(crate) fn is_paused(&self) -> bool {
        self.state == State::Paused
    }

    pub(crate) fn indicator(&self) -> Option<&'static str> {
        self.is_paused().then_some(PAUSE_PROMPT)
    }

    pub(crate) fn next_wake(&self, terminal: &Terminal) -> Option<Duration> {
        match self.source {
            _ if self.is_paused() || !terminal.is_ready() => None,
            Source::Feeder(Some(since)) => Some(since + FEEDER_PATIENCE),
            _ => Some(self.next_at),
        }
    }

    /// Shows what is due. Returns whether there is more to come.
    fn play(&mut self, terminal: &mut Terminal) -> Result<bool, Status> {
        let now = terminal.clock().elapsed;
        let mut shown = 0;
        while !self.is_paused()
            && self.next_at <= now
            && (shown < BYTES_PER_TURN || terminal.pace() == Pace::Instant)
        {
            if !terminal.is_ready() {
                // The time that Hold or a slow scroll takes is not made up for.
                self.next_at = now;
                break;
            }
            self.refill()?;
            let length = self.next_length(terminal.model().messages);
            match (length, &mut self.source) {
                (1.., _) => self.show(length, terminal),
                (0, Source::Feeder(since)) => {
                    self.next_at = now;
                    return Ok(now < *since.get_or_insert(now) + FEEDER_PATIENCE);
                }
                (0, _) => return Ok(false),
            }
            shown += length;
        }
        Ok(true)
    }

    fn refill(&mut self) -> Result<(), Status> {
        let (Source::File(file), ..BUFFER_BYTES) = (&mut self.source, self.buffer.len()) else {
            return Ok(());
        };
        let copied = std::io::copy(&mut file.take(BUFFER_BYTES as u64), &mut self.buffer);
        if copied.map_err(|error| file_status(Ident::FileRead, &self.name, &error))? == 0 {
            self.source = Source::Ended;
        }
        Ok(())
    }

    /// How many bytes can be shown in one piece.
    fn next_length(&mut self, is_in_messages: bool) -> usize {
        let is_whole = self.buffer.len() >= BUFFER_BYTES || matches!(self.source, Source::Ended);
        let is_watched = self.pauses_before_erase || self.page_start.is_some() || self.pause_text.is_some();
        if is_in_messages {
            let end = self.buffer.iter().take(BUFFER_BYTES).position(|&byte| byte == END_OF_MESSAGE);
            end.map_or(if is_whole { self.buffer.len().min(BUFFER_BYTES) } else { 0 }, |end| end + 1)
        } else {
            self.buffer.len().min(if is_watched || !self.byte_time.is_zero() { 1 } else { PIECE_BYTES })
        }
    }

    fn show(&mut self, length: usize, terminal: &mut Terminal) {
        let piece: Vec<u8> = self.buffer.iter().take(length).copied().collect();
        let has_paused = std::mem::replace(&mut self.state, State::Playing) == State::Resumed;
        if self.pauses_before_erase && !has_paused && terminal.would_erase(&piece) {
            self.state = State::Paused;
            return;
        }
        self.buffer.drain(..length);
        self.next_at += self.byte_time * length as u32;
        let has_text = self.pause_text.as_mut().is_some_and(|text| {
            let is_there = text.distance(&piece).is_some();
            text.hear(&piece);
            is_there
        });
        terminal.show(Local::Replayed(piece));
        let (scrolled, rows) = (terminal.scrollback().pushed(), terminal.size().0 as u64);
        let is_page_full = self.page_start.is_some_and(|start| scrolled.saturating_sub(start) >= rows);
        if has_text || is_page_full {
            self.page_start = self.page_start.and(Some(scrolled));
            self.state = State::Paused;
        }
    }
}

impl Workbench {
    /// The name of the log that is being replayed.
    pub fn replaying(&self) -> Option<&str> {
        self.replay.as_ref().map(|replay| replay.name.as_str())
    }

    /// Replays a log in the files folder. The host's bytes wait meanwhile.
    pub fn start_replay(&mut self, name: &str) -> Result<(), Status> {
        let path = path_of(name, "LOG")?;
        let file = folder::require(&mut self.storage.files)?.open(&path, Access::Read);
        let file = file.map_err(|error| file_status(Ident::FileOpen, &path, &error))?;
        self.begin_replay(path, Source::File(file))
    }

    /// Replays what `feed_replay` brings. `name` is only for showing.
    pub fn start_fed_replay(&mut self, name: &str) -> Result<(), Status> {
        self.begin_replay(name.to_owned(), Source::Feeder(None))
    }

    /// Returns false if no replay is being fed. The caller bounds the bytes by heeding `replay_wants_more`.
    pub fn feed_replay(&mut self, bytes: &[u8], is_last: bool) -> bool {
        let Some(replay) = self.replay.as_mut().filter(|replay| matches!(replay.source, Source::Feeder(_)))
        else {
            return false;
        };
        replay.buffer.extend(bytes);
        replay.source = if is_last { Source::Ended } else { Source::Feeder(None) };
        true
    }

    pub fn replay_wants_more(&self) -> bool {
        self.replay.as_ref().is_some_and(|replay| matches!(replay.source, Source::Feeder(Some(_))))
    }

    pub fn stop_replay(&mut self) {
        self.end_replay(Ok(()));
    }

    pub(crate) fn resume_replay(&mut self) {
        let now = self.now();
        self.replay.iter_mut().for_each(|replay| (replay.state, replay.next_at) = (State::Resumed, now));
    }

    pub(crate) fn pause_replay(&mut self) {
        self.replay.iter_mut().for_each(|replay| replay.state = State::Paused);
    }

    pub(crate) fn play_replay(&mut self) {
        match self.replay.as_mut().map(|replay| replay.play(&mut self.terminal)) {
            None | Some(Ok(true)) => {}
            Some(ended) => self.end_replay(ended.map(drop)),
        }
    }

    fn begin_replay(&mut self, name: String, source: Source) -> Result<(), Status> {
        if let Some(other) = self.replaying() {
            return Err(Ident::TooMany.about(format_args!("{other} is being replayed")));
        }
        self.replay = Some(Replay::new(name, source, &self.terminal));
        Ok(())
    }

    fn end_replay(&mut self, outcome: Result<(), Status>) {
        if self.replay.take().is_some() {
            self.terminal.forget_local();
            self.terminal.show(Local::Mark(Mark::EndSequence));
            self.finish(crate::outflow::Activity::Replay, outcome);
        }
    }
}
