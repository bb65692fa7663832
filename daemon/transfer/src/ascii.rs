//! Text without a protocol: typed at a program on the host, or caught as the host prints it
//! (MS320 manual, "ASCII Protocol Setup").

use std::mem;
use std::time::Duration;

use guise_text::ascii::{CR, LF, NUL};

use crate::context::{Context, Machine, Step, TIME_OUT, TRIES};
use crate::tail::Rest;
use crate::{Ending, Failure, Fault, Offer};

const CHUNK: usize = 4096;

#[derive(Clone, Debug, Default)]
pub struct Options {
    pub character_delay: Duration,
    pub line_delay: Duration,
    /// Awaited after each line, but no longer than a line delay that is set.
    pub turnaround: Vec<u8>,
    pub checks_echo: bool,
    /// An empty line goes as one blank.
    pub pads_lines: bool,
    /// Every line ends with a lone CR.
    pub strips_line_feeds: bool,
    /// Sent after the file.
    pub end_of_file: Vec<u8>,
    /// Sent when receiving is aborted.
    pub cancel: Vec<u8>,
    /// Ends a received file. Without one, silence does.
    pub prompt: Vec<u8>,
}

/// Finds a text in a stream, holding back the bytes that may be its beginning.
pub struct Matcher {
    text: Vec<u8>,
    held: Vec<u8>,
}

impl Matcher {
    pub fn new(text: Vec<u8>) -> Self {
        Self { text, held: Vec::new() }
    }

    /// Whether `byte` completes the text. Bytes that turn out to be no part of it go to `release`.
    pub fn push(&mut self, byte: u8, mut release: impl FnMut(u8)) -> bool {
        self.held.push(byte);
        while !self.text.starts_with(&self.held) {
            release(self.held.remove(0));
        }
        let is_found = !self.text.is_empty() && self.held.len() == self.text.len();
        if is_found {
            self.held.clear();
        }
        is_found
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Awaiting {
    Nothing,
    Room,
    Delay,
    Echo(u8),
    Turnaround,
}

pub(crate) struct Sender {
    options: Options,
    turnaround: Matcher,
    awaiting: Awaiting,
    /// The file from `offset` on, or a part of that.
    ahead: Vec<u8>,
    offset: u64,
    used: usize,
    is_all_read: bool,
    line_length: usize,
}

impl Sender {
    pub(crate) fn new(options: Options) -> Self {
        Self {
            turnaround: Matcher::new(options.turnaround.clone()),
            options,
            awaiting: Awaiting::Nothing,
            ahead: Vec::new(),
            offset: 0,
            used: 0,
            is_all_read: false,
            line_length: 0,
        }
    }

    /// Makes sure of two bytes ahead, to tell CR LF from CR. False if they are not at hand.
    fn look_ahead(&mut self, cx: &mut Context) -> Result<bool, Failure> {
        if !self.is_all_read && self.ahead.len() - self.used < 2 {
            let (mut chunk, offset) = ([0; CHUNK], self.offset + self.used as u64);
            let Some(length) = cx.read(offset, &mut chunk)? else { return Ok(false) };
            self.ahead.clear();
            self.ahead.extend_from_slice(&chunk[..length]);
            (self.offset, self.used, self.is_all_read) = (offset, 0, length < CHUNK);
        }
        Ok(true)
    }

    /// The next byte to send, and whether it ends a line.
    fn next(&mut self) -> Option<(u8, bool)> {
        let strips = self.options.strips_line_feeds;
        let (byte, used, ends_line) = match self.ahead[self.used..] {
            [] => return None,
            [CR | LF, ..] if self.options.pads_lines && self.line_length == 0 => (b' ', 0, false),
            [CR, LF, ..] if strips => (CR, 2, true),
            [CR, LF, ..] => (CR, 1, false),
            [LF, ..] if strips => (CR, 1, true),
            [byte, ..] => (byte, 1, matches!(byte, CR | LF)),
        };
        self.used += used;
        self.line_length += 1;
        Some((byte, ends_line))
    }

    fn wait(&mut self, awaiting: Awaiting, time: Duration, cx: &mut Context) {
        self.awaiting = if time.is_zero() { Awaiting::Nothing } else { awaiting };
        cx.wake_in(time);
    }

    fn pause_after_character(&mut self, cx: &mut Context) {
        self.wait(Awaiting::Delay, self.options.character_delay, cx);
    }

    fn pause_after_line(&mut self, last: u8, cx: &mut Context) {
        let Options { character_delay, line_delay, checks_echo, .. } = self.options;
        if !self.options.turnaround.is_empty() {
            self.wait(Awaiting::Turnaround, if line_delay.is_zero() { TIME_OUT } else { line_delay }, cx);
        } else if checks_echo && line_delay.is_zero() {
            self.wait(Awaiting::Echo(last), TIME_OUT, cx);
        } else {
            self.wait(Awaiting::Delay, character_delay + line_delay, cx);
        }
    }
}

impl Machine for Sender {
    fn hear(&mut self, byte: u8, cx: &mut Context) -> Step {
        let is_awaited = match self.awaiting {
            // Hosts echo controls in many forms.
            Awaiting::Echo(sent) => byte == sent || !matches!(sent, b' '..=b'~'),
            Awaiting::Turnaround => self.turnaround.push(byte, drop),
            Awaiting::Nothing | Awaiting::Room | Awaiting::Delay => false,
        };
        if is_awaited {
            self.pause_after_character(cx);
            // If that was the last, the bytes after it are the screen's.
            self.proceed(cx)?;
        }
        Ok(())
    }

    fn proceed(&mut self, cx: &mut Context) -> Step {
        if !cx.has_file() && cx.next_file()?.is_none() {
            cx.finish(Rest::Nothing);
            return Ok(());
        }
        if self.awaiting == Awaiting::Room && cx.has_room() {
            self.awaiting = Awaiting::Nothing;
        }
        while self.awaiting == Awaiting::Nothing {
            cx.moved_forward();
            cx.stop_timer();
            if !cx.has_room() {
                self.wait(Awaiting::Room, TIME_OUT, cx);
                break;
            }
            if !self.look_ahead(cx)? {
                break;
            }
            let Some((byte, ends_line)) = self.next() else {
                cx.send(&self.options.end_of_file);
                cx.finish(Rest::Nothing);
                return Ok(cx.end_file(Ending::Complete)?);
            };
            cx.send(&[byte]);
            cx.shared.progress.bytes = self.offset + self.used as u64;
            if ends_line {
                cx.count_block(mem::take(&mut self.line_length), cx.position());
                self.pause_after_line(byte, cx);
            } else if self.options.checks_echo {
                self.wait(Awaiting::Echo(byte), TIME_OUT, cx);
            } else {
                self.pause_after_character(cx);
            }
        }
        Ok(())
    }

    fn time_out(&mut self, cx: &mut Context) -> Step {
        match self.awaiting {
            Awaiting::Nothing | Awaiting::Delay => self.awaiting = Awaiting::Nothing,
            Awaiting::Turnaround if !self.options.line_delay.is_zero() => self.awaiting = Awaiting::Nothing,
            Awaiting::Room | Awaiting::Echo(_) | Awaiting::Turnaround => {
                cx.retry(Fault::Silence, TRIES)?;
                cx.wake_in(TIME_OUT);
            }
        }
        Ok(())
    }

    /// The host's program keeps what it has, and the operator ends it.
    fn cancel(&mut self, _: &Failure, _: &mut Context) {}
}

/// Received text on its way to the file, without NUL and with LF for CR LF.
#[derive(Default)]
struct Text {
    bytes: Vec<u8>,
    holds_return: bool,
}

impl Text {
    fn push(&mut self, byte: u8) {
        if byte == NUL {
            return;
        }
        if mem::replace(&mut self.holds_return, byte == CR) && byte != LF {
            self.bytes.push(CR);
        }
        if byte != CR {
            self.bytes.push(byte);
        }
    }
}

pub(crate) struct Receiver {
    cancel: Vec<u8>,
    prompt: Matcher,
    text: Text,
    is_opened: bool,
    has_news: bool,
}

impl Receiver {
    pub(crate) fn new(options: Options) -> Self {
        let prompt = Matcher::new(options.prompt);
        Self { cancel: options.cancel, prompt, text: Text::default(), is_opened: false, has_news: false }
    }

    fn end(&mut self, cx: &mut Context) -> Step {
        self.text.bytes.extend(self.text.holds_return.then_some(CR));
        cx.write(&self.text.bytes)?;
        cx.end_file(Ending::Complete)?;
        cx.finish(Rest::Nothing);
        Ok(())
    }
}

impl Machine for Receiver {
    fn hear(&mut self, byte: u8, cx: &mut Context) -> Step {
        if !self.is_opened {
            return Err(Failure::Protocol("the text came before its file was ready"));
        }
        self.has_news = true;
        if self.prompt.push(byte, |byte| self.text.push(byte)) { self.end(cx) } else { Ok(()) }
    }

    fn proceed(&mut self, cx: &mut Context) -> Step {
        if !self.is_opened {
            self.is_opened = cx.open(&Offer::default())?.is_some();
            self.has_news = self.is_opened;
        }
        if mem::take(&mut self.has_news) {
            cx.write(&self.text.bytes)?;
            self.text.bytes.clear();
            cx.moved_forward();
            cx.wake_in(TIME_OUT);
        }
        Ok(())
    }

    fn time_out(&mut self, cx: &mut Context) -> Step {
        if self.prompt.text.is_empty() && cx.position() > 0 {
            return self.end(cx);
        }
        cx.wake_in(TIME_OUT);
        cx.retry(Fault::Silence, TRIES)
    }

    fn cancel(&mut self, _: &Failure, cx: &mut Context) {
        cx.send(&self.cancel);
    }
}
