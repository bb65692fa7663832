//! All that a device knows of the world, and all that it can do to it.

use std::collections::BTreeMap;
use std::time::Duration;

use guise_screen::Cell;
use jiff::civil::DateTime;

use crate::calls::CallRequest;
use crate::print_job::{self, PrintJob, PrintSource};
use crate::shared_settings::SCROLLBACK_LINES;
use crate::{Files, Scrollback, Settings, plain_text};

/// Output that waits for the host's XON may grow to this; more is dropped and counted.
const MAX_HELD_BYTES: usize = 1 << 20;
/// With this much output not yet collected, the terminal stops reading from the host.
const CONGESTED_BYTES: usize = 256 << 10;

/// What the terminal asks of the world, in order.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Effect {
    /// Bytes for the host. On a link of `Framing::Messages` each is one whole message.
    Send(Vec<u8>),
    /// A flow-control byte for the host, which goes out even while the host has said XOFF.
    SendUrgent(u8),
    Break(Duration),
    Print(Vec<u8>),
    EndPrintJob,
    /// The host chose among the configured printers, counting from 1; 0 is none.
    SelectPrinter(usize),
    Bell,
    KeyClick,
    /// Keep the settings as they now stand.
    SaveSettings,
    /// End the connection, and stay down until `Reconnect`.
    HangUp,
    Reconnect,
    Call(CallRequest),
    /// A line for the journal, in the device's own words.
    Log(String),
    /// The host wants this line of the command language run. The terminal has read nothing after it.
    HostCommand(Vec<u8>),
    /// The text of a row that the cursor has left, while `Terminal::set_capturing` is on.
    Captured(String),
    /// A message that a polled line has delivered, as a log holds it.
    Delivered(Vec<u8>),
}

/// Where the bytes that a device is reading come from.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Feed {
    Host,
    Script,
    Replay,
}

/// The time, as the caller of a `Terminal` has read it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Clock {
    /// Since any fixed moment; it never goes back.
    pub elapsed: Duration,
    /// The local date and time, for devices that show them.
    pub wall: DateTime,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Framing {
    /// A stream that may be cut anywhere.
    #[default]
    Bytes,
    /// Each `Terminal::receive` is one whole message. Only for models that declare `messages`.
    Messages,
    /// A line protocol moves messages through `Terminal::stations`.
    Polled,
    /// The terminal places and answers calls, through `Effect::Call` and `Terminal::call_event`.
    Calls,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct LinkFacts {
    pub connected: bool,
    /// The link is set up for XON/XOFF.
    pub xon_xoff: bool,
    /// Bits a second, where the link has a speed.
    pub speed: Option<u32>,
    /// The link carries only 7 bits of each byte.
    pub seven_bit: bool,
    pub framing: Framing,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum PrinterState {
    #[default]
    Absent,
    Ready,
    NotReady,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pace {
    /// Someone may be watching: a smooth scroll takes its time.
    Live,
    /// Animations end at once.
    Instant,
}

/// The world as a terminal finds it at power-on.
pub struct Surroundings {
    pub clock: Clock,
    pub pace: Pace,
    pub link: LinkFacts,
    pub printer: PrinterState,
    pub files: Option<Box<dyn Files>>,
}

pub(crate) struct Context {
    pub(crate) clock: Clock,
    pub(crate) pace: Pace,
    pub(crate) link: LinkFacts,
    /// Why the link last went down or failed to open, until it is up again.
    pub(crate) link_problem: Option<String>,
    pub(crate) printer: PrinterState,
    pub(crate) files: Option<Box<dyn Files>>,
    /// As set up. A device's own set-up menu may change them; modes that a host sets live in the device.
    pub(crate) settings: Settings,
    /// The device's own settings that the set-up screen has changed since the last save, as they were before.
    pub(crate) before_set_up: BTreeMap<String, String>,
    pub(crate) scrollback: Scrollback,
    pub(crate) feed: Feed,
    pub(crate) is_capturing: bool,
    /// For a device with no auto print of its own: rows are printed as the cursor leaves them.
    pub(crate) prints_left_rows: bool,
    /// The device should stop reading, so that a host command runs before the next byte.
    pub(crate) is_interrupted: bool,
    effects: Effects,
    /// Present while the host has said XOFF.
    held: Option<Vec<u8>>,
    dropped_bytes: u64,
    unknown_sequences: u64,
    job: PrintJob,
    set_up_wanted: bool,
}

impl Context {
    pub(crate) fn new(settings: Settings, surroundings: Surroundings) -> Self {
        let Surroundings { clock, pace, link, printer, files } = surroundings;
        let mut scrollback = Scrollback::default();
        scrollback.set_capacity(settings.number(SCROLLBACK_LINES));
        Self {
            before_set_up: BTreeMap::new(),
            scrollback,
            link_problem: None,
            feed: Feed::Host,
            is_capturing: false,
            prints_left_rows: false,
            is_interrupted: false,
            clock,
            pace,
            link,
            printer,
            files,
            settings,
            effects: Effects::default(),
            held: None,
            dropped_bytes: 0,
            unknown_sequences: 0,
            job: PrintJob::default(),
            set_up_wanted: false,
        }
    }

    pub(crate) fn now(&self) -> Duration {
        self.clock.elapsed
    }

    /// Sends to the host, after whatever is held.
    pub(crate) fn send(&mut self, bytes: &[u8]) {
        if self.feed == Feed::Replay || self.drops_send_of(bytes.len()) {
            return;
        }
        match &mut self.held {
            Some(held) => held.extend_from_slice(bytes),
            None if self.link.framing == Framing::Messages => self.effects.push(Effect::Send(bytes.to_vec())),
            None => self.effects.send(bytes),
        }
    }

    /// Whether so many bytes are too many to hold, in which case they are counted as dropped. A device may ask
    /// before it builds something large.
    pub(crate) fn drops_send_of(&mut self, length: usize) -> bool {
        let is_dropped = self.held.as_ref().is_some_and(|held| held.len() + length > MAX_HELD_BYTES);
        self.dropped_bytes += if is_dropped { length as u64 } else { 0 };
        is_dropped
    }

    /// The host said XOFF. Only a device's parser can tell that from the same byte as a parameter.
    pub(crate) fn hold_output(&mut self) {
        if !self.is_local() {
            self.held.get_or_insert_default();
        }
    }

    /// The host said XON. One in a replay was meant for another day.
    pub(crate) fn release_output(&mut self) {
        if let Some(held) = self.held.take_if(|_| self.feed != Feed::Replay) {
            self.effects.send(&held);
        }
    }

    /// What waits for XON, or `None` while output flows.
    pub(crate) fn held_output(&mut self) -> Option<&mut Vec<u8>> {
        self.held.as_mut()
    }

    pub(crate) fn is_output_held(&self) -> bool {
        self.held.is_some()
    }

    pub(crate) fn is_held_output_nearly_full(&self) -> bool {
        self.held.as_ref().is_some_and(|held| held.len() > MAX_HELD_BYTES - CONGESTED_BYTES)
    }

    pub(crate) fn bell(&mut self) {
        self.emit(Effect::Bell);
    }

    /// For effects that have no method of their own here.
    pub(crate) fn emit(&mut self, effect: Effect) {
        if self.feed != Feed::Replay || effect == Effect::Bell {
            self.effects.push(effect);
        }
    }

    /// The bytes that are being read are a script's or a replay's, and so may do nothing that takes trust.
    pub(crate) fn is_local(&self) -> bool {
        self.feed != Feed::Host
    }

    pub(crate) fn host_command(&mut self, line: Vec<u8>) {
        if !self.is_local() {
            self.effects.push(Effect::HostCommand(line));
            self.is_interrupted = true;
        }
    }

    #[inline]
    pub(crate) fn wants_left_rows(&self) -> bool {
        self.is_capturing || self.prints_left_rows
    }

    /// A line feed or a wrap takes the cursor out of this row.
    #[inline(never)]
    pub(crate) fn row_left(&mut self, cells: impl Iterator<Item = Cell>) {
        let text = plain_text(cells);
        if self.prints_left_rows {
            self.print(&print_job::line_as_bytes(&text), PrintSource::Host { columns: text.chars().count() });
        }
        if self.is_capturing && !self.is_local() {
            self.effects.push(Effect::Captured(text));
        }
    }

    /// Adds to the print job, opening one if need be. With no printer the bytes are dropped.
    pub(crate) fn print(&mut self, bytes: &[u8], source: PrintSource) {
        if self.printer != PrinterState::Absent {
            self.job.write(bytes, source, &self.settings, self.clock.elapsed, &mut self.effects);
        }
    }

    /// Prints a whole screen or page, which by default ends the job.
    pub(crate) fn print_screen(&mut self, bytes: &[u8], source: PrintSource) {
        self.print(bytes, source);
        self.job.screen_printed(&self.settings, &mut self.effects);
    }

    /// Tells whether a mode such as auto print or transparent print is on. The job stays open through it.
    pub(crate) fn set_print_mode(&mut self, on: bool) {
        self.job.set_mode(on, &self.settings, self.clock.elapsed);
    }

    pub(crate) fn end_print_job(&mut self) {
        self.job.close(&self.settings, &mut self.effects);
    }

    pub(crate) fn print_job(&self) -> &PrintJob {
        &self.job
    }

    /// Opens the set-up screen that is generated from the settings.
    pub(crate) fn open_set_up(&mut self) {
        self.set_up_wanted = true;
    }

    /// For a device whose reset goes back to its non-volatile memory.
    pub(crate) fn undo_unsaved_set_up(&mut self) {
        for (key, value) in std::mem::take(&mut self.before_set_up) {
            let restored = self.settings.set(&key, &value);
            debug_assert!(restored.is_ok(), "{restored:?}");
        }
    }

    pub(crate) fn take_set_up_request(&mut self) -> bool {
        std::mem::take(&mut self.set_up_wanted)
    }

    /// Counts a sequence that the device does not know, for `guisectl status`.
    pub(crate) fn unknown_sequence(&mut self) {
        self.unknown_sequences += 1;
    }

    pub(crate) fn unknown_sequences(&self) -> u64 {
        self.unknown_sequences
    }

    pub(crate) fn dropped_bytes(&self) -> u64 {
        self.dropped_bytes
    }

    /// Much output waits. A device in which a few host bytes make very much more should stop reading here.
    pub(crate) fn is_congested(&self) -> bool {
        self.effects.bytes >= CONGESTED_BYTES
    }

    pub(crate) fn has_effects(&self) -> bool {
        !self.effects.list.is_empty()
    }

    pub(crate) fn take_effects(&mut self) -> Vec<Effect> {
        std::mem::take(&mut self.effects).list
    }
}

/// Effects not yet collected, with neighbouring bytes joined.
#[derive(Default)]
pub(crate) struct Effects {
    list: Vec<Effect>,
    bytes: usize,
}

impl Effects {
    pub(crate) fn push(&mut self, effect: Effect) {
        self.bytes += size_of::<Effect>();
        if let Effect::Send(bytes)
        | Effect::Print(bytes)
        | Effect::Delivered(bytes)
        | Effect::Call(CallRequest::Block(bytes)) = &effect
        {
            self.bytes += bytes.len();
        }
        self.list.push(effect);
    }

    pub(crate) fn into_printed(self) -> Vec<u8> {
        let printed = |effect| if let Effect::Print(bytes) = effect { bytes } else { Vec::new() };
        self.list.into_iter().flat_map(printed).collect()
    }

    fn send(&mut self, bytes: &[u8]) {
        match self.list.last_mut() {
            Some(Effect::Send(last)) => {
                last.extend_from_slice(bytes);
                self.bytes += bytes.len();
            }
            _ if bytes.is_empty() => {}
            _ => self.push(Effect::Send(bytes.to_vec())),
        }
    }

    pub(crate) fn print(&mut self, bytes: &[u8]) {
        match self.list.last_mut() {
            Some(Effect::Print(last)) => {
                last.extend_from_slice(bytes);
                self.bytes += bytes.len();
            }
            _ if bytes.is_empty() => {}
            _ => self.push(Effect::Print(bytes.to_vec())),
        }
    }
}
