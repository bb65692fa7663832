//! The Prime PT200, after the PT200 Programmer's Reference Guide (DOC8621-2LA). Its sequences look like
//! ANSI's, but it is no VT100.

mod areas;
mod bottom_row;
mod cell;
mod charset;
mod cursor;
mod dispatch;
mod draw;
mod dsc;
mod edit;
mod fault;
mod guesses;
mod keyboard;
mod keys;
mod local;
mod memory;
mod modes;
mod parser;
mod printer;
mod repeat;
mod send;
mod setup;
mod state_string;
#[cfg(test)]
mod tests;
mod text;
mod window;

use std::time::Duration;

use guise_screen::Screen;

use self::areas::PendingAreas;
use self::bottom_row::BottomRow;
use self::cell::{Cell, Class, Pen};
use self::charset::Shifts;
use self::cursor::{SavedCursor, TabStops};
use self::dsc::Dsc;
use self::edit::Extent;
use self::keyboard::Keyboard;
use self::keys::PrimeKey;
use self::memory::{Memory, Size};
use self::modes::Modes;
use self::parser::Parser;
use self::printer::MediaCopy;
use self::setup::Setup;
use self::text::Accent;
use self::window::{SoftScroll, Window};
use crate::context::Context;
use crate::personality::Personality;
use crate::trail::Trail;
use crate::{KeyPress, Mark, Model, Pace, Repeat, UnixHost};

pub(crate) static MODELS: &[Model] = &[Model {
    name: "pt200",
    about: "Prime PT200, monochrome or colour",
    keys: PrimeKey::TABLE,
    messages: false,
    keymap: include_str!("../../../../keymaps/pt200.keys"),
    keymap_layers: &[],
    declare_settings: setup::declare,
    unix_defaults: &[("cursor-keys", "host")],
    describe_to_host: |settings| UnixHost {
        // The narrow entry's cursor address cannot name a column past 94.
        term: if setup::size(settings).is_wide() { "pt200w" } else { "pt200" },
        erase: ascii::BS,
        expand_tabs: false,
        utf8: false,
    },
    power_on: |cx| Box::new(Pt200::new(cx)),
}];

mod ascii {
    pub(super) use crate::ascii::*;

    pub(super) const HIGH_BIT: u8 = 0x80;

    pub(super) fn is_printing(byte: u8) -> bool {
        byte >= b' ' && byte != DEL
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Origin {
    Host,
    Keyboard,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Direction {
    /// Toward the end of memory.
    Forward,
    Back,
}

struct Pt200 {
    setup: Setup,
    modes: Modes,
    parser: Parser,
    memory: Memory,
    trail: Trail<Cell>,
    window: Window,
    soft_scroll: SoftScroll,
    /// An index into `memory`.
    cursor: usize,
    cursor_hidden: bool,
    saved_cursor: Option<SavedCursor>,
    tab_stops: TabStops,
    /// The last column has had its character, and Line Truncate mode drops more until the cursor moves.
    line_full: bool,
    pen: Pen,
    shifts: Shifts,
    /// What Repeat repeats.
    last_character: Option<u8>,
    accent: Option<Accent>,
    extent: Extent,
    pending_areas: PendingAreas,
    dsc: Option<Dsc>,
    blanked: bool,
    bottom: BottomRow,
    keyboard: Keyboard,
    media_copy: Option<MediaCopy>,
    /// When the line will have carried all that was sent.
    sending_until: Duration,
}

impl Pt200 {
    fn new(cx: &mut Context) -> Self {
        cx.undo_unsaved_set_up();
        let mut terminal = Self {
            setup: Setup::default(),
            modes: Modes::POWER_ON,
            parser: Parser::default(),
            memory: Memory::new(Size::OnePage, Cell::POWER_ON),
            trail: Trail::default(),
            window: Window::default(),
            soft_scroll: SoftScroll::new(cx.pace == Pace::Live),
            cursor: 0,
            cursor_hidden: false,
            saved_cursor: None,
            tab_stops: TabStops::default(),
            line_full: false,
            pen: Pen::default(),
            shifts: guesses::POWER_ON_SHIFTS,
            last_character: None,
            accent: None,
            extent: Extent::Memory,
            pending_areas: PendingAreas::default(),
            dsc: None,
            blanked: false,
            bottom: BottomRow::new(Size::OnePage.screen_cols()),
            keyboard: Keyboard::default(),
            media_copy: None,
            sending_until: Duration::ZERO,
        };
        for (setting, _) in cx.settings.iter() {
            terminal.adopt_setting(&setting.key, &cx.settings);
        }
        terminal
    }

    /// What switching off and on does. The host is not told.
    fn restart(&mut self, cx: &mut Context) {
        self.stop_media_copy(cx);
        cx.held_output().map(Vec::clear);
        cx.release_output();
        self.hand_over_rows(cx);
        *self = Self::new(cx);
    }

    /// Takes one command, or a run of text, from the front of `bytes`, and returns how many.
    #[inline(always)]
    fn interpret(&mut self, bytes: &[u8], cx: &mut Context) -> usize {
        let byte = bytes[0] & self.setup.data_bits();
        if self.parser.is_idle() && ascii::is_printing(byte) {
            let written = self.write_text(bytes, self.setup.data_bits(), Origin::Host, cx);
            return written.unwrap_or_else(|fault| {
                self.fail(fault, cx);
                1
            });
        }
        if self.setup.shows_controls && byte < b' ' {
            if let Err(fault) = self.write_glyph(byte, Class::Control, Origin::Host, cx) {
                self.fail(fault, cx);
            }
            return 1;
        }
        let mut rest = bytes.iter();
        if let Some(token) = self.parser.read(&mut rest, self.setup.data_bits()) {
            self.perform(token, Origin::Host, cx);
        }
        bytes.len() - rest.len()
    }

    /// Off line, or with controls shown, neither the end of a sequence nor an XON would be noticed.
    fn let_go_if_deaf(&mut self, cx: &mut Context) {
        if !self.is_online() || self.setup.shows_controls {
            self.parser = Parser::default();
            cx.release_output();
        }
    }

    fn parser_of(&mut self, origin: Origin) -> &mut Parser {
        match origin {
            Origin::Host => &mut self.parser,
            Origin::Keyboard => &mut self.keyboard.parser,
        }
    }
}

impl Personality for Pt200 {
    fn receive(&mut self, bytes: &[u8], cx: &mut Context) -> usize {
        let mut taken = 0;
        while taken < bytes.len() && !self.soft_scroll.is_under_way() && !cx.is_congested() {
            if !self.is_online() && !cx.is_local() {
                return bytes.len();
            }
            taken += match self.media_copy {
                None => self.interpret(&bytes[taken..], cx),
                Some(_) => self.copy_to_printer(&bytes[taken..], cx),
            };
        }
        self.soft_scroll.start_clock(cx.now(), self.setup.scroll_speed);
        self.hand_over_rows(cx);
        taken
    }

    fn mark(&mut self, mark: Mark, cx: &mut Context) {
        self.make_mark(mark, cx);
        self.soft_scroll.start_clock(cx.now(), self.setup.scroll_speed);
        self.hand_over_rows(cx);
    }

    fn would_erase(&self, next: &[u8]) -> bool {
        next.iter().any(|&byte| self.is_erased_by(byte))
    }

    fn key(&mut self, press: KeyPress, cx: &mut Context) {
        self.press(press, cx);
        self.hand_over_rows(cx);
        self.soft_scroll.start_clock(cx.now(), self.setup.scroll_speed);
    }

    fn draw(&self, screen: &mut Screen, cx: &Context) {
        self.draw_screen(screen, cx.now());
    }

    /// That of memory, not of the window: lines wrap, scroll and are addressed there.
    fn size(&self) -> (usize, usize) {
        (self.memory.size().rows(), self.memory.cols())
    }

    fn setting_changed(&mut self, key: &str, cx: &mut Context) {
        self.accent = None;
        self.adopt_setting(key, &cx.settings);
        self.let_go_if_deaf(cx);
    }

    fn next_wake(&self, _: &Context) -> Option<Duration> {
        self.soft_scroll.next_frame()
    }

    fn wake(&mut self, cx: &mut Context) {
        self.soft_scroll.advance(cx.now());
    }

    fn link_changed(&mut self, cx: &mut Context) {
        self.keyboard.host_stopped &= cx.link.connected;
    }

    fn key_repeat(&self, press: KeyPress) -> Option<Repeat> {
        self.setup.repeat().filter(|_| keys::repeats(press))
    }
}
