//! The Unisys BTOS Burroughs Terminal Emulator 2.0: three block-mode terminals of the TD830 family in one.
//!
//! "BTE manual" in this module is its *Programming Guide* (1192358, August 1987).

mod byte_editor;
mod codes;
mod commands;
mod configure;
mod control;
mod dialogs;
mod draw;
mod editing;
mod entry;
mod environment;
mod host;
mod key_codes;
mod keyboard;
mod keys;
mod language;
mod line;
mod local;
mod options;
mod page;
mod print;
mod printer_menu;
mod programs;
mod search;
mod set_up;
mod status;
mod transmit;
mod window;

use std::time::Duration;

use guise_screen::Screen;

use self::configure::Saved;
use self::control::ControlMode;
use self::dialogs::Dialog;
use self::environment::Environment;
use self::keyboard::Recording;
use self::keys::{BteKey, Function, Pressed};
use self::print::PrinterChoice;
use self::window::Layout;
use crate::context::Context;
use crate::personality::Personality;
use crate::stations::{MAX_STATIONS, Polled};
use crate::{Framing, KeyPress, Mark, Model, Mods, Repeat, UnixHost};

const ENVIRONMENTS: usize = MAX_STATIONS;
const MINUTE: Duration = Duration::from_secs(60);

pub(crate) static MODELS: &[Model] = &[Model {
    name: "bte",
    about: "Burroughs Terminal Emulator 2.0 (TD830, ET1100, T27): block mode, poll/select",
    keys: BteKey::TABLE,
    messages: true,
    keymap: include_str!("../../../../keymaps/bte.keys"),
    keymap_layers: &[],
    declare_settings: options::declare,
    unix_defaults: &[],
    describe_to_host: |_| UnixHost {
        term: "UNISYS-TD830-ASCII",
        erase: codes::BS,
        expand_tabs: true,
        utf8: false,
    },
    power_on: |cx| Box::new(Bte::power_on(cx)),
}];

struct Bte {
    environments: [Environment; ENVIRONMENTS],
    /// The environment that has the keyboard.
    attended: usize,
    layout: Layout,
    control: Option<ControlMode>,
    recording: Option<Recording>,
    dialog: Option<Dialog>,
    saved: Saved,
    printer: PrinterChoice,
}

impl Bte {
    fn power_on(cx: &mut Context) -> Self {
        let (saved, environments) = Saved::power_on(&cx.settings);
        let mut printer = PrinterChoice::default();
        printer.follow(&environments[0].options, cx);
        let layout = Layout::default();
        Self {
            environments,
            attended: 0,
            layout,
            control: None,
            recording: None,
            dialog: None,
            saved,
            printer,
        }
    }

    fn attended(&self) -> &Environment {
        &self.environments[self.attended]
    }

    fn attended_mut(&mut self) -> &mut Environment {
        &mut self.environments[self.attended]
    }
}

impl Personality for Bte {
    fn receive(&mut self, bytes: &[u8], cx: &mut Context) -> usize {
        if self.take_message(bytes, cx) { bytes.len() } else { 0 }
    }

    fn show(&mut self, bytes: &[u8], cx: &mut Context) -> usize {
        self.show_local(bytes, cx);
        bytes.len()
    }

    fn mark(&mut self, mark: Mark, _: &mut Context) {
        self.make_mark(mark);
    }

    fn would_erase(&self, next: &[u8]) -> bool {
        self.is_erased_by(next)
    }

    fn send(&mut self, bytes: &[u8], cx: &mut Context) {
        self.send_message(bytes, cx);
    }

    fn key(&mut self, press: KeyPress, cx: &mut Context) {
        self.press(press, cx);
    }

    fn draw(&self, screen: &mut Screen, cx: &Context) {
        self.draw_screen(screen, cx);
    }

    fn size(&self) -> (usize, usize) {
        let page = self.attended().page();
        (page.rows(), page.columns)
    }

    fn setting_changed(&mut self, key: &str, cx: &mut Context) {
        self.take_setting(key, &cx.settings);
        self.settle(cx);
        self.printer.follow(&self.environments[self.attended].options, cx);
    }

    /// The clock in the status rows needs only a redraw, as each minute begins.
    fn next_wake(&self, cx: &Context) -> Option<Duration> {
        let wall = cx.clock.wall;
        let into_minute =
            Duration::new(wall.second().unsigned_abs().into(), wall.subsec_nanosecond().unsigned_abs());
        Some(cx.now() + MINUTE - into_minute)
    }

    fn link_changed(&mut self, cx: &mut Context) {
        if !cx.link.connected || cx.link.framing != Framing::Polled {
            self.environments.iter_mut().for_each(|environment| environment.traffic.arriving = false);
        }
        self.settle(cx);
    }

    fn polled(&mut self) -> Option<&mut dyn Polled> {
        Some(self)
    }

    /// Keys that send, switch or run a program act once however long they are held.
    fn key_repeat(&self, press: KeyPress) -> Option<Repeat> {
        use Function::*;
        let pressed = Pressed::of(press)?;
        let repeats = match pressed {
            Pressed::Text(_) => true,
            Pressed::CodeText(_) => false,
            Pressed::Named { key, shift, code } => matches!(
                key.function(shift, code),
                Up | Down | Left | Right | Backspace | Delete | Tab | BackTab | Next | ScrollUp | ScrollDown
            ),
        };
        let is_programmed = pressed.code().is_some_and(|key| self.attended().program(key).is_some());
        (repeats && !is_programmed && !press.mods.contains(Mods::CTRL)).then_some(Repeat::USUAL)
    }
}

#[cfg(test)]
mod tests;
