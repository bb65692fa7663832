//! A device with what surrounds every device: its unread input, its print job and its scrollback.

use std::collections::VecDeque;
use std::time::Duration;

use guise_screen::Screen;

use crate::calls::CallEvent;
use crate::context::{Context, Feed};
use crate::personality::Personality;
use crate::print_job::{self, PrintSource};
use crate::shared_settings::{HOST_COMMANDS, SCROLLBACK_LINES, look};
use crate::stations::Stations;
use crate::{
    Clock, Effect, Framing, KeyPress, LinkFacts, Local, Mode, Model, Pace, PrinterState, Repeat, Scrollback,
    SettingError, Settings, Surroundings, plain_text,
};

/// A device gets a byte stream in pieces of this size, so that its output is checked between them.
const PIECE_BYTES: usize = 1024;

/// A piece of a stream or a whole message, or something from a script.
enum Unread {
    Host(Vec<u8>),
    Local(Local),
}

/// The one terminal that `guised play`, the headless daemon and the console all run.
pub struct Terminal {
    model: &'static Model,
    device: Box<dyn Personality>,
    cx: Context,
    /// What the device has not yet taken.
    unread: VecDeque<Unread>,
    /// For a device with no printer controller mode of its own: host bytes go to the printer instead.
    passes_to_printer: bool,
    /// The host is not being read because our answers have nowhere to go.
    backed_up: bool,
    /// The caller is showing its set-up screen, and the host waits.
    is_in_set_up: bool,
    is_set_up_allowed: bool,
}

impl Terminal {
    /// Powers on. `settings` must be the model's.
    pub fn new(model: &'static Model, settings: Settings, surroundings: Surroundings) -> Self {
        let mut cx = Context::new(settings, surroundings);
        let device = (model.power_on)(&mut cx);
        Self {
            model,
            device,
            cx,
            unread: VecDeque::new(),
            passes_to_printer: false,
            backed_up: false,
            is_in_set_up: false,
            is_set_up_allowed: true,
        }
    }

    pub fn model(&self) -> &'static Model {
        self.model
    }

    /// Switches off and on again, with the settings as they stand. Unread input is lost.
    pub fn power_cycle(&mut self) {
        self.end_print_job();
        self.cx.set_print_mode(false);
        self.cx.held_output().map(Vec::clear);
        self.cx.release_output();
        (self.passes_to_printer, self.cx.prints_left_rows) = (false, false);
        self.unread.clear();
        self.is_in_set_up = false;
        self.device = (self.model.power_on)(&mut self.cx);
    }

    /// Bytes from the host. All are kept: the caller bounds them by heeding `wants_input`.
    pub fn receive(&mut self, bytes: &[u8]) {
        if self.cx.link.framing == Framing::Messages {
            self.unread.push_back(Unread::Host(bytes.to_vec()));
        } else {
            self.unread.extend(bytes.chunks(PIECE_BYTES).map(|piece| Unread::Host(piece.to_vec())));
        }
        self.catch_up();
    }

    /// Takes as many bytes from the host as the device can now, stopping after a host command, and returns how
    /// many. A message is taken whole or not at all.
    pub fn offer(&mut self, bytes: &[u8]) -> usize {
        let is_message = self.cx.link.framing == Framing::Messages;
        let mut taken = 0;
        for piece in bytes.chunks(if is_message { bytes.len().max(1) } else { PIECE_BYTES }) {
            if !self.is_ready() {
                break;
            }
            let count = self.feed(piece, Feed::Host);
            taken += count;
            if count < piece.len() || self.cx.is_interrupted {
                break;
            }
        }
        taken
    }

    /// Shows something of a script's or a replay's, after whatever is unread. `wants_input` tells when it has.
    pub fn show(&mut self, local: Local) {
        self.unread.push_back(Unread::Local(local));
        self.catch_up();
    }

    /// Drops what is unread and does not come from the host.
    pub fn forget_local(&mut self) {
        self.unread.retain(|unread| matches!(unread, Unread::Host(_)));
    }

    /// Whether showing this one byte, or this message, would erase the whole screen.
    pub fn would_erase(&self, next: &[u8]) -> bool {
        self.device.would_erase(next)
    }

    /// Sends to the host as a key would, so XOFF holds it.
    pub fn send(&mut self, bytes: &[u8]) {
        self.device.send(bytes, &mut self.cx);
    }

    /// The one byte that stands for a character: the device's own, or else that of Latin-1.
    pub fn code_for(&self, ch: char) -> Option<u8> {
        self.device.code_for(ch).or(u8::try_from(ch).ok())
    }

    /// Obeys the host's XOFF or XON, for a caller that keeps those bytes from the device.
    pub fn set_output_held(&mut self, held: bool) {
        if held { self.cx.hold_output() } else { self.cx.release_output() }
    }

    /// `None` if the device has no such mode.
    pub fn mode(&self, mode: Mode) -> Option<bool> {
        self.device.mode(mode).or(match mode {
            Mode::AutoPrint => Some(self.cx.prints_left_rows),
            Mode::PrinterController => Some(self.passes_to_printer),
            _ => None,
        })
    }

    pub fn set_mode(&mut self, mode: Mode, on: bool) {
        match mode {
            _ if self.device.mode(mode).is_some() => return self.device.set_mode(mode, on, &mut self.cx),
            Mode::AutoPrint => self.cx.prints_left_rows = on,
            Mode::PrinterController => self.passes_to_printer = on,
            _ => return,
        }
        self.cx.set_print_mode(self.cx.prints_left_rows || self.passes_to_printer);
    }

    /// Whether each row that a line feed or a wrap leaves comes out as `Effect::Captured`.
    pub fn set_capturing(&mut self, on: bool) {
        self.cx.is_capturing = on;
    }

    pub fn scrollback(&self) -> &Scrollback {
        &self.cx.scrollback
    }

    pub fn clear_scrollback(&mut self) {
        self.cx.scrollback.clear();
    }

    /// Takes over the scrollback of the terminal that this one replaces.
    pub fn inherit_scrollback(&mut self, old: Self) {
        self.cx.scrollback = old.cx.scrollback;
        self.cx.scrollback.set_capacity(self.cx.settings.number(SCROLLBACK_LINES));
    }

    pub fn clock(&self) -> Clock {
        self.cx.clock
    }

    pub fn pace(&self) -> Pace {
        self.cx.pace
    }

    pub fn link(&self) -> LinkFacts {
        self.cx.link
    }

    pub fn printer(&self) -> PrinterState {
        self.cx.printer
    }

    /// Nothing is unread, and nothing but the device itself would keep `offer` from taking bytes.
    pub fn is_ready(&self) -> bool {
        self.unread.is_empty() && self.can_read()
    }

    /// False while earlier input waits, as under Hold Screen.
    pub fn wants_input(&self) -> bool {
        self.unread.is_empty()
    }

    /// Stops or resumes taking host bytes, for when the link or the printer cannot take more.
    pub fn set_backed_up(&mut self, backed_up: bool) {
        if std::mem::replace(&mut self.backed_up, backed_up) && !backed_up {
            self.catch_up();
        }
    }

    pub fn press(&mut self, press: KeyPress) {
        self.device.key(press, &mut self.cx);
        self.catch_up();
    }

    /// Moves the clock on, running each timer at its own time.
    pub fn advance(&mut self, clock: Clock) {
        while let Some(due) = self.next_wake().filter(|&due| due <= clock.elapsed) {
            let due = due.max(self.cx.now());
            self.cx.clock =
                Clock { elapsed: due, wall: clock.wall.saturating_sub(clock.elapsed.saturating_sub(due)) };
            if self.cx.print_job().deadline().is_some_and(|deadline| deadline <= due) {
                self.cx.end_print_job();
            }
            if self.device.next_wake(&self.cx).is_some_and(|wake| wake <= due) {
                self.device.wake(&mut self.cx);
            }
            self.catch_up();
            // A timer that is due again at once waits for the next call, so that it cannot hold the caller.
            if self.next_wake().is_some_and(|next| next <= due) {
                break;
            }
        }
        self.cx.clock = clock;
    }

    /// When `advance` next has something to do.
    pub fn next_wake(&self) -> Option<Duration> {
        self.device.next_wake(&self.cx).into_iter().chain(self.cx.print_job().deadline()).min()
    }

    /// Collects what the terminal has asked for. Input that waited for this may add more: call until empty.
    pub fn take_effects(&mut self) -> Vec<Effect> {
        let was_congested = self.cx.is_congested();
        let effects = self.cx.take_effects();
        if was_congested {
            self.catch_up();
        }
        effects
    }

    pub fn has_effects(&self) -> bool {
        self.cx.has_effects()
    }

    pub fn draw(&self, screen: &mut Screen) {
        self.device.draw(screen, &self.cx);
        look::apply(&self.cx.settings, &mut screen.look);
        if self.cx.print_job().is_mode_on() {
            screen.notices.push("PRINT".to_owned());
        }
    }

    /// Rows and columns, as the host should be told them.
    pub fn size(&self) -> (usize, usize) {
        self.device.size()
    }

    pub fn settings(&self) -> &Settings {
        &self.cx.settings
    }

    pub fn change_setting(&mut self, key: &str, value: &str) -> Result<(), SettingError> {
        let key = self.cx.settings.find(key)?.key.clone();
        let before = self.cx.settings.get(&key).to_owned();
        self.cx.settings.set(&key, value)?;
        self.cx.scrollback.set_capacity(self.cx.settings.number(SCROLLBACK_LINES));
        let is_own = self.model.own_settings().iter().any(|setting| setting.key == key);
        if is_own && self.is_in_set_up {
            self.cx.before_set_up.entry(key.clone()).or_insert(before);
        } else {
            self.cx.before_set_up.remove(&key);
        }
        if is_own || key == HOST_COMMANDS {
            self.device.setting_changed(&key, &mut self.cx);
        }
        self.catch_up();
        Ok(())
    }

    /// The settings as they stand are the saved ones, so no reset undoes what the set-up screen has changed.
    pub fn note_saved(&mut self) {
        self.cx.before_set_up.clear();
    }

    pub fn set_link(&mut self, link: LinkFacts) {
        if std::mem::replace(&mut self.cx.link, link) == link {
            return;
        }
        if !link.connected {
            // An XOFF dies with its connection, and what waited for it is not replayed to the next.
            self.cx.held_output().map(Vec::clear);
            self.cx.release_output();
        }
        self.device.link_changed(&mut self.cx);
        self.catch_up();
    }

    /// Says why the link is down, before `set_link` says that it is.
    pub fn set_link_problem(&mut self, cause: Option<&str>) {
        self.cx.link_problem = cause.map(str::to_owned);
    }

    pub fn set_printer(&mut self, printer: PrinterState) {
        if std::mem::replace(&mut self.cx.printer, printer) != printer {
            self.device.printer_changed(&mut self.cx);
            self.catch_up();
        }
    }

    pub fn call_event(&mut self, event: CallEvent) {
        self.device.call_event(event, &mut self.cx);
        self.catch_up();
    }

    /// The device's stations, if it can live on a polled line.
    pub fn stations(&mut self) -> Option<Stations<'_>> {
        Some(Stations { device: self.device.polled()?, cx: &mut self.cx })
    }

    /// The screen as the device itself draws it.
    pub fn screen(&self) -> Screen {
        let mut screen = Screen::default();
        self.device.draw(&mut screen, &self.cx);
        screen
    }

    /// The rows of the data area, as `plain_text`.
    pub fn screen_text(&self) -> Vec<String> {
        self.screen().data().iter().map(|row| plain_text(row.shown().iter().copied())).collect()
    }

    /// Prints the data area as it is shown, in Latin-1, whatever print keys the device has.
    pub fn print_screen(&mut self) {
        self.print_lines(self.screen_text());
    }

    /// Prints in Latin-1, and ends the job as a screen print does.
    pub fn print_lines(&mut self, lines: impl IntoIterator<Item = impl AsRef<str>>) {
        let bytes: Vec<u8> =
            lines.into_iter().flat_map(|line| print_job::line_as_bytes(line.as_ref())).collect();
        self.cx.print_screen(&bytes, PrintSource::Operator);
    }

    /// What `print_lines` would give a printer as a job of its own.
    pub fn job_of_lines(&self, text: &str) -> Vec<u8> {
        print_job::whole_job(
            &text.lines().flat_map(print_job::line_as_bytes).collect::<Vec<_>>(),
            &self.cx.settings,
        )
    }

    /// Adds to the print job.
    pub fn print(&mut self, bytes: &[u8]) {
        self.cx.print(bytes, PrintSource::Operator);
    }

    pub fn end_print_job(&mut self) {
        self.cx.end_print_job();
    }

    /// The host has said XOFF, so the link should stop sending what it already has.
    pub fn is_output_held(&self) -> bool {
        self.cx.is_output_held()
    }

    /// More keys would soon be dropped, unless the host says XON.
    pub fn is_output_full(&self) -> bool {
        self.cx.is_held_output_nearly_full()
    }

    /// Whether the device's Set-Up key works.
    pub fn allow_set_up(&mut self, allowed: bool) {
        self.is_set_up_allowed = allowed;
    }

    /// The Set-Up key was pressed. The caller shows the settings, and the host waits until `leave_set_up`.
    pub fn is_in_set_up(&self) -> bool {
        self.is_in_set_up
    }

    pub fn enter_set_up(&mut self) {
        self.is_in_set_up = true;
    }

    pub fn leave_set_up(&mut self) {
        self.is_in_set_up = false;
        self.catch_up();
    }

    pub fn key_repeat(&self, press: KeyPress) -> Option<Repeat> {
        self.device.key_repeat(press)
    }

    pub fn keymap_layer(&self) -> Option<&'static str> {
        self.device.keymap_layer()
    }

    pub fn unknown_sequences(&self) -> u64 {
        self.cx.unknown_sequences()
    }

    /// Output lost because the host held it too long.
    pub fn dropped_bytes(&self) -> u64 {
        self.cx.dropped_bytes()
    }

    fn can_read(&self) -> bool {
        !self.is_in_set_up && !self.backed_up && !self.cx.is_congested()
    }

    /// Offers the device its unread input, after anything that may have made it willing.
    fn catch_up(&mut self) {
        self.open_set_up_if_asked();
        while self.can_read()
            && let Some(mut unread) = self.unread.pop_front()
        {
            let (bytes, feed) = match &mut unread {
                Unread::Host(bytes) => (bytes, Feed::Host),
                Unread::Local(Local::Text(bytes)) => (bytes, Feed::Script),
                Unread::Local(Local::Replayed(bytes)) => (bytes, Feed::Replay),
                Unread::Local(Local::Mark(mark)) => {
                    self.cx.feed = Feed::Script;
                    self.device.mark(*mark, &mut self.cx);
                    self.cx.feed = Feed::Host;
                    continue;
                }
            };
            let taken = self.feed(bytes, feed);
            if taken < bytes.len() {
                bytes.drain(..taken);
                self.unread.push_front(unread);
                if !self.cx.is_interrupted {
                    return;
                }
            }
        }
    }

    fn feed(&mut self, bytes: &[u8], feed: Feed) -> usize {
        (self.cx.feed, self.cx.is_interrupted) = (feed, false);
        let taken = match feed {
            Feed::Host if self.passes_to_printer => {
                self.cx.print(bytes, PrintSource::Host { columns: self.device.size().1 });
                bytes.len()
            }
            Feed::Host => self.device.receive(bytes, &mut self.cx),
            Feed::Script | Feed::Replay => self.device.show(bytes, &mut self.cx),
        };
        self.cx.feed = Feed::Host;
        self.open_set_up_if_asked();
        taken
    }

    fn open_set_up_if_asked(&mut self) {
        self.is_in_set_up |= self.cx.take_set_up_request() && self.is_set_up_allowed;
    }
}

#[cfg(test)]
mod tests;
