//! The Wyse WY-100: one machine, with either its own firmware or the one that makes it an ADDS Regent.
//!
//! A `Firmware` is only tables. The `Parser` turns bytes into `Command`s by them, and everything past that
//! point is the same for both.

mod ascii;
mod cell;
mod command;
mod diagnostic;
mod display;
mod draw;
mod execute;
mod firmware;
mod keyboard;
mod keys;
mod local;
mod parser;
mod search;
mod segment;
mod status;
mod switches;
mod tabs;
#[cfg(test)]
mod tests;
mod text;
mod transmit;
mod transparent;

use std::ops::Range;

use guise_screen::Screen;

use self::command::{Layout, Mode, Modes, Split};
use self::diagnostic::Diagnostic;
use self::display::{COLS, Display, ROWS};
use self::firmware::{Firmware, NATIVE, REGENT};
use self::keyboard::Keyboard;
use self::keys::{REGENT_KEYS, Stroke, WyseKey};
use self::parser::Parser;
use self::status::StatusRows;
use self::switches::Switches;
use self::tabs::Tabs;
use self::transparent::TransparentPrint;
use crate::context::Context;
use crate::personality::Personality;
use crate::{KeyPress, Mark, Model, Repeat, Settings, UnixHost};

const WY100: Model = Model {
    name: "wy100",
    about: "Wyse WY-100",
    keys: WyseKey::TABLE,
    messages: false,
    keymap: include_str!("../../../../keymaps/wyse.keys"),
    keymap_layers: &[],
    declare_settings: switches::native_settings,
    unix_defaults: &[],
    describe_to_host: |_| unix_host("wy100"),
    power_on: |cx| Box::new(Wyse::new(&NATIVE, &cx.settings)),
};

pub(crate) static MODELS: &[Model] = &[
    WY100,
    Model {
        name: "adds-regent",
        about: "Wyse WY-100 with the ADDS Regent firmware",
        keys: &REGENT_KEYS,
        declare_settings: switches::regent_settings,
        describe_to_host: |_| unix_host("regent40"),
        power_on: |cx| Box::new(Wyse::new(&REGENT, &cx.settings)),
        ..WY100
    },
];

fn unix_host(term: &'static str) -> UnixHost {
    UnixHost { term, erase: ascii::BS, expand_tabs: true, utf8: false }
}

struct Wyse {
    firmware: &'static Firmware,
    switches: Switches,
    modes: Modes,
    display: Display,
    status: StatusRows,
    tabs: Tabs,
    keyboard: Keyboard,
    host_parser: Parser,
    keyboard_parser: Parser,
    /// Where the block sends lie in the output that waits for XON.
    held_blocks: Vec<Range<usize>>,
    transparent_print: Option<TransparentPrint>,
    diagnostic: Option<Diagnostic>,
}

impl Wyse {
    fn new(firmware: &'static Firmware, settings: &Settings) -> Self {
        let switches = Switches::at_power_on(settings);
        let mut wyse = Self {
            firmware,
            display: Display::new(Layout { split: Split::None, two_pages: switches.two_pages }),
            switches,
            modes: Modes::default(),
            status: StatusRows::new(),
            tabs: Tabs::NONE,
            keyboard: Keyboard::new(settings.is_on("key-click")),
            host_parser: Parser::Ground,
            keyboard_parser: Parser::Ground,
            held_blocks: Vec::new(),
            transparent_print: None,
            diagnostic: settings.is_on("diagnostic").then_some(Diagnostic::SelfTest),
        };
        wyse.modes.set(Mode::Block, settings.get("comm-mode") == "block");
        wyse.modes.set(Mode::HalfDuplex, settings.get("duplex") == "half");
        wyse.show_background();
        wyse
    }

    /// Takes at least one of the host's bytes, and returns how many.
    #[inline(always)]
    fn take_some(&mut self, bytes: &[u8], cx: &mut Context) -> usize {
        if let Some(print) = &mut self.transparent_print {
            let (taken, ended) = print.print(bytes, cx);
            if ended {
                self.end_transparent_print(cx);
            }
            return taken;
        }
        if ascii::is_printable(bytes[0]) && self.host_parser.is_idle() && !self.modes.has(Mode::LineDrawing) {
            return self.store_leading_text(bytes);
        }
        self.obey_host(bytes, cx)
    }
}

impl Personality for Wyse {
    fn receive(&mut self, bytes: &[u8], cx: &mut Context) -> usize {
        if self.diagnostic.is_some() {
            return bytes.len();
        }
        let mut taken = 0;
        // Two bytes can ask for a whole page.
        while taken < bytes.len() && !cx.is_congested() {
            taken += self.take_some(&bytes[taken..], cx);
        }
        self.hand_over_rows(cx);
        taken
    }

    fn mark(&mut self, mark: Mark, cx: &mut Context) {
        self.make_mark(mark);
        self.hand_over_rows(cx);
    }

    fn would_erase(&self, next: &[u8]) -> bool {
        next.iter().any(|&byte| self.is_erased_by(byte))
    }

    fn key(&mut self, press: KeyPress, cx: &mut Context) {
        if let Some(stroke) = self.stroke(press) {
            self.press(stroke, cx);
        }
        self.hand_over_rows(cx);
    }

    fn draw(&self, screen: &mut Screen, _: &Context) {
        self.paint(screen);
    }

    fn size(&self) -> (usize, usize) {
        (ROWS, COLS)
    }

    /// Nothing happens until the machine next reads that switch.
    fn setting_changed(&mut self, _: &str, _: &mut Context) {}

    fn link_changed(&mut self, cx: &mut Context) {
        if !cx.is_output_held() {
            self.held_blocks.clear();
        }
    }

    fn printer_changed(&mut self, cx: &mut Context) {
        if let Some(print) = &mut self.transparent_print {
            print.follow_printer(cx);
        }
    }

    fn key_repeat(&self, press: KeyPress) -> Option<Repeat> {
        let repeats =
            matches!(self.stroke(press)?, Stroke::Character(_) | Stroke::Control(_) | Stroke::Return);
        repeats.then_some(Repeat::USUAL)
    }
}
