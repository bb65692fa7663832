//! The DEC VT320 and its relatives, as the MS320 for Windows manual describes them: one engine for seven
//! personalities. Section and table numbers in this module are that manual's.

mod ascii;
mod charsets;
mod code_page;
mod compose;
mod controls;
mod csi;
mod draw;
mod editing;
mod grid;
mod input;
mod key_tables;
mod keyboard;
mod local;
mod models;
mod modes;
mod page;
mod pc_ansi;
mod printer;
mod rendition;
mod reports;
mod reset;
mod sequence;
mod setup;
mod smooth_scroll;
mod soft_set;
mod state_report;
mod status;
mod stepping;
mod strings;
mod tabs;
mod text;
mod udk;
mod utf8;
mod vt52;
mod vt_keys;
mod wordperfect;

use std::time::Duration;

use guise_screen::{Color, Screen};

use self::charsets::{Charset, Sets};
use self::grid::Grid;
use self::input::Parser;
use self::keyboard::Keyboard;
use self::models::Kind;
pub(crate) use self::models::MODELS;
use self::modes::Modes;
use self::page::Page;
use self::pc_ansi::PcConsole;
use self::printer::Printer;
use self::setup::Setup;
use self::smooth_scroll::SmoothScroll;
use self::soft_set::SoftSet;
use self::status::Status;
use self::stepping::Stepping;
use self::tabs::Tabs;
use self::udk::UserKeys;
use crate::context::Context;
use crate::personality::Personality;
use crate::{KeyPress, Mark, Mode, Repeat};

/// Which sequences are understood (9.5.2). The PC consoles stay at `One`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Level {
    Vt52,
    One,
    Three,
}

struct Dec {
    kind: Kind,
    setup: Setup,
    level: Level,
    modes: Modes,
    parser: Parser,
    local_parser: Parser,
    /// Makes `interpret` return, so that `receive` decides afresh what becomes of the next byte.
    interrupted: bool,
    /// Where the host is writing: the main screen or the status row. `status` keeps the other.
    page: Page,
    status: Status,
    tabs: Tabs,
    sets: Sets,
    /// The supplemental set that `Charset::Preferred` stands for.
    preferred: Charset,
    soft_set: Option<SoftSet>,
    /// The character last written, for repeating it and for combining marks.
    last_char: Option<char>,
    /// The host's choice of default background.
    screen_color: Option<Color>,
    pc: PcConsole,
    keyboard: Keyboard,
    user_keys: UserKeys,
    printer: Printer,
    /// Hold Screen.
    held: bool,
    stepping: Option<Stepping>,
    smooth_scroll: Option<SmoothScroll>,
    connected: bool,
}

impl Dec {
    fn power_on(kind: Kind, cx: &mut Context) -> Box<dyn Personality> {
        let mut dec = Self::new(kind, Setup::read(&cx.settings), Grid::default());
        dec.link_changed(cx);
        Box::new(dec)
    }

    /// `grid` only lends its memory.
    fn new(kind: Kind, setup: Setup, mut grid: Grid) -> Self {
        grid.clear();
        grid.resize(setup.lines, setup.columns);
        let mut page = Page::new(grid);
        page.cursor_visible = setup.cursor_visible;
        page.erases_in_color = kind.is_pc();
        let mut dec = Self {
            kind,
            level: kind.first_level(),
            modes: setup.modes,
            parser: Parser::default(),
            local_parser: Parser::default(),
            interrupted: false,
            page,
            status: Status::new(setup.status_line, setup.columns),
            tabs: setup.tabs(),
            sets: Sets::POWER_ON,
            preferred: setup.supplemental,
            soft_set: None,
            last_char: None,
            screen_color: None,
            pc: PcConsole::default(),
            keyboard: Keyboard::default(),
            user_keys: UserKeys::new(setup.user_keys_locked),
            printer: Printer::default(),
            held: false,
            stepping: None,
            smooth_scroll: None,
            connected: false,
            setup,
        };
        dec.reset_sets();
        dec
    }

    fn take_bytes(&mut self, bytes: &[u8], cx: &mut Context) -> usize {
        let mut taken = 0;
        while taken < bytes.len() && !self.held && self.smooth_scroll.is_none() && !cx.is_interrupted {
            let rest = &bytes[taken..];
            taken += if self.printer.is_controller_on() {
                self.pass_to_printer(rest, cx)
            } else if self.stepping.is_none() {
                self.interpret(rest, cx)
            } else if self.step(rest[0], cx) {
                1
            } else {
                break;
            };
        }
        taken
    }

    /// Sends to the host, unless the terminal is in local mode.
    fn transmit(&self, bytes: &[u8], cx: &mut Context) {
        if self.setup.online {
            cx.send(bytes);
        }
    }

    /// Appends a C1 control in the form that is being sent (9.5.10).
    fn push_c1(&self, control: u8, out: &mut Vec<u8>) {
        if self.level == Level::Three && self.modes.contains(Modes::EIGHT_BIT_CONTROLS) && !self.setup.utf8 {
            out.push(control);
        } else {
            out.extend([ascii::ESC, ascii::escape_final(control)]);
        }
    }

    fn warning_bell(&self, cx: &mut Context) {
        if self.setup.warning_bell {
            cx.bell();
        }
    }
}

impl Personality for Dec {
    fn receive(&mut self, bytes: &[u8], cx: &mut Context) -> usize {
        if !self.setup.online {
            return bytes.len();
        }
        self.take_bytes(bytes, cx)
    }

    fn show(&mut self, bytes: &[u8], cx: &mut Context) -> usize {
        self.show_local(bytes, cx)
    }

    fn mark(&mut self, mark: Mark, cx: &mut Context) {
        self.make_mark(mark, cx);
    }

    fn would_erase(&self, next: &[u8]) -> bool {
        next.iter().any(|&byte| self.is_erased_by(byte))
    }

    fn mode(&self, mode: Mode) -> Option<bool> {
        self.is_in(mode)
    }

    fn set_mode(&mut self, mode: Mode, on: bool, cx: &mut Context) {
        self.switch(mode, on, cx);
    }

    fn code_for(&self, ch: char) -> Option<u8> {
        self.code_of(ch)
    }

    fn key(&mut self, press: KeyPress, cx: &mut Context) {
        self.press(press, cx);
    }

    fn draw(&self, screen: &mut Screen, cx: &Context) {
        self.draw_screen(screen, cx.now());
    }

    fn size(&self) -> (usize, usize) {
        let grid = &self.main().grid;
        (grid.rows(), grid.cols())
    }

    fn setting_changed(&mut self, key: &str, cx: &mut Context) {
        self.apply_setting(key, cx);
    }

    fn next_wake(&self, _: &Context) -> Option<Duration> {
        let frame = self.smooth_scroll.as_ref().map(SmoothScroll::next_frame);
        frame.into_iter().chain(self.keyboard.homes.deadline()).min()
    }

    fn wake(&mut self, cx: &mut Context) {
        self.smooth_scroll = self.smooth_scroll.take().and_then(|scroll| scroll.advance(cx.now()));
        if self.keyboard.homes.deadline().is_some_and(|deadline| deadline <= cx.now()) {
            self.release_homes(cx);
        }
    }

    fn link_changed(&mut self, cx: &mut Context) {
        let was_connected = std::mem::replace(&mut self.connected, cx.link.connected);
        if self.connected && !was_connected && self.setup.auto_answerback {
            self.send_answerback(cx);
        }
    }

    fn key_repeat(&self, press: KeyPress) -> Option<Repeat> {
        self.repeats(press).then_some(Repeat::USUAL)
    }

    fn keymap_layer(&self) -> Option<&'static str> {
        self.keyboard.wordperfect.then_some(wordperfect::KEYMAP_LAYER)
    }
}

#[cfg(test)]
mod tests;
