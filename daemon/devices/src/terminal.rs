//! A device with what surrounds every device: its unread input, its print job and the set-up screen.

use std::collections::VecDeque;
use std::time::Duration;

use guise_screen::Screen;

use crate::calls::CallEvent;
use crate::context::Context;
use crate::personality::Personality;
use crate::print_job::{self, PrintSource};
use crate::set_up::{Request, SetUp};
use crate::stations::Stations;
use crate::{
    Clock, Effect, Framing, KeyPress, LinkFacts, Model, PrinterState, Repeat, SettingError, Settings,
    Surroundings,
};

/// A device gets a byte stream in pieces of this size, so that its output is checked between them.
const PIECE_BYTES: usize = 1024;

/// The one terminal that `guised play`, the headless daemon and the console all run.
pub struct Terminal {
    model: &'static Model,
    device: Box<dyn Personality>,
    cx: Context,
    /// Pieces or messages that the device has not yet taken.
    unread: VecDeque<Vec<u8>>,
    /// The host is not being read because our answers have nowhere to go.
    backed_up: bool,
    set_up: Option<SetUp>,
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
            backed_up: false,
            set_up: None,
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
        self.unread.clear();
        self.set_up = None;
        self.device = (self.model.power_on)(&mut self.cx);
    }

    /// Bytes from the host. All are kept: the caller bounds them by heeding `wants_input`.
    pub fn receive(&mut self, mut bytes: &[u8]) {
        if self.cx.link.framing == Framing::Messages {
            self.unread.push_back(bytes.to_vec());
            return self.catch_up();
        }
        while !bytes.is_empty() && self.unread.is_empty() && self.can_read() {
            let piece = &bytes[..bytes.len().min(PIECE_BYTES)];
            let taken = self.device.receive(piece, &mut self.cx);
            bytes = &bytes[taken..];
            self.open_set_up_if_asked();
            if taken < piece.len() {
                break;
            }
        }
        self.unread.extend(bytes.chunks(PIECE_BYTES).map(<[u8]>::to_vec));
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
        match &mut self.set_up {
            Some(set_up) => {
                if let Some(request) = set_up.key(press, self.model.keys, &self.cx.settings) {
                    self.serve_set_up(request);
                }
            }
            None => self.device.key(press, &mut self.cx),
        }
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
        if self.cx.print_job().is_mode_on() {
            screen.notices.push("PRINT".to_owned());
        }
        if let Some(set_up) = &self.set_up {
            set_up.draw(screen, self.model.name, &self.cx.settings);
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
        let key = self.cx.settings.set(key, value)?.to_owned();
        if (self.model.declare_settings)().iter().any(|setting| setting.key == key) {
            self.device.setting_changed(&key, &mut self.cx);
        }
        self.catch_up();
        Ok(())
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

    /// Prints the data area as it is shown, in Latin-1, whatever print keys the device has.
    pub fn print_screen(&mut self) {
        let mut screen = Screen::default();
        self.device.draw(&mut screen, &self.cx);
        self.cx.print_screen(&print_job::screen_as_bytes(&screen), PrintSource::Operator);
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

    pub fn key_repeat(&self, press: KeyPress) -> Option<Repeat> {
        if self.set_up.is_some() { Some(Repeat::USUAL) } else { self.device.key_repeat(press) }
    }

    pub fn keymap_layer(&self) -> Option<&'static str> {
        self.device.keymap_layer().filter(|_| self.set_up.is_none())
    }

    pub fn unknown_sequences(&self) -> u64 {
        self.cx.unknown_sequences()
    }

    /// Output lost because the host held it too long.
    pub fn dropped_bytes(&self) -> u64 {
        self.cx.dropped_bytes()
    }

    fn can_read(&self) -> bool {
        self.set_up.is_none() && !self.backed_up && !self.cx.is_congested()
    }

    /// Offers the device its unread input, after anything that may have made it willing.
    fn catch_up(&mut self) {
        self.open_set_up_if_asked();
        while self.can_read()
            && let Some(mut piece) = self.unread.pop_front()
        {
            let taken = self.device.receive(&piece, &mut self.cx);
            self.open_set_up_if_asked();
            if taken < piece.len() {
                piece.drain(..taken);
                return self.unread.push_front(piece);
            }
        }
    }

    fn open_set_up_if_asked(&mut self) {
        if self.cx.take_set_up_request() && self.is_set_up_allowed {
            self.set_up = Some(SetUp::default());
        }
    }

    fn serve_set_up(&mut self, request: Request) {
        let message = match request {
            Request::Leave => return self.set_up = None,
            Request::Save => {
                self.cx.emit(Effect::SaveSettings);
                "Saved".to_owned()
            }
            Request::Change { key, value } => match self.change_setting(&key, &value) {
                Ok(()) => return,
                Err(error) => error.to_string(),
            },
        };
        if let Some(set_up) = &mut self.set_up {
            set_up.report(message);
        }
    }
}

#[cfg(test)]
mod tests;
