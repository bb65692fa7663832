//! What the devices' tests share: a driver, and the properties that every device must have.

use std::time::Duration;

use guise_screen::{Screen, Shape, Style};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use crate::context::Context;
use crate::personality::Personality;
use crate::print_job::PrintSource;
use crate::{
    Clock, Effect, Files, Framing, Key, KeyPress, LinkFacts, Model, Mods, Pace, PrinterState, Repeat,
    Setting, Surroundings, Terminal, UnixHost,
};

/// The same cases on every run.
pub(crate) fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(0x6775_6973), failure_persistence: None, ..Config::default() }
}

/// A terminal with a connected link, a ready printer and a virtual clock.
pub(crate) struct Driver {
    pub(crate) terminal: Terminal,
    pub(crate) clock: Clock,
    /// Since the last `take_` call of their kind.
    sent: Vec<u8>,
    printed: Vec<u8>,
    other_effects: Vec<Effect>,
}

impl Driver {
    pub(crate) fn new(model: &'static Model, settings: &[(&str, &str)]) -> Self {
        Self::paced(model, settings, Pace::Instant)
    }

    pub(crate) fn paced(model: &'static Model, settings: &[(&str, &str)], pace: Pace) -> Self {
        Self::start(model, settings, pace, None)
    }

    pub(crate) fn start(
        model: &'static Model,
        settings: &[(&str, &str)],
        pace: Pace,
        files: Option<Box<dyn Files>>,
    ) -> Self {
        let mut values = model.default_settings();
        for (key, value) in settings {
            values.set(key, value).unwrap();
        }
        let framing = if model.messages { Framing::Messages } else { Framing::Bytes };
        let link = LinkFacts { connected: true, framing, ..LinkFacts::default() };
        let clock = Clock::default();
        let terminal = Terminal::new(
            model,
            values,
            Surroundings { clock, pace, link, printer: PrinterState::Ready, files },
        );
        Self { terminal, clock, sent: Vec::new(), printed: Vec::new(), other_effects: Vec::new() }
    }

    pub(crate) fn host(&mut self, bytes: impl AsRef<[u8]>) -> &mut Self {
        self.terminal.receive(bytes.as_ref());
        self.collect()
    }

    /// Presses keys whose names are parted by spaces.
    pub(crate) fn keys(&mut self, names: &str) -> &mut Self {
        for name in names.split(' ') {
            self.terminal.press(self.terminal.model().key(name).unwrap());
        }
        self.collect()
    }

    pub(crate) fn type_text(&mut self, text: &str) -> &mut Self {
        for press in self.terminal.model().typing(text) {
            self.terminal.press(press);
        }
        self.collect()
    }

    pub(crate) fn wait(&mut self, millis: u64) -> &mut Self {
        let time = Duration::from_millis(millis);
        self.clock = Clock { elapsed: self.clock.elapsed + time, wall: self.clock.wall.saturating_add(time) };
        self.terminal.advance(self.clock);
        self.collect()
    }

    pub(crate) fn screen(&self) -> Screen {
        let mut screen = Screen::default();
        self.terminal.draw(&mut screen);
        screen
    }

    /// The text of a row of the data area, from 0.
    pub(crate) fn line(&self, row: usize) -> String {
        self.screen().data()[row].text()
    }

    pub(crate) fn take_sent(&mut self) -> Vec<u8> {
        std::mem::take(&mut self.collect().sent)
    }

    pub(crate) fn take_printed(&mut self) -> Vec<u8> {
        std::mem::take(&mut self.collect().printed)
    }

    /// Everything but bytes sent and printed.
    pub(crate) fn take_other_effects(&mut self) -> Vec<Effect> {
        std::mem::take(&mut self.collect().other_effects)
    }

    fn collect(&mut self) -> &mut Self {
        while let effects = self.terminal.take_effects()
            && !effects.is_empty()
        {
            for effect in effects {
                match effect {
                    Effect::Send(bytes) => self.sent.extend(bytes),
                    Effect::SendUrgent(byte) => self.sent.push(byte),
                    Effect::Print(bytes) => self.printed.extend(bytes),
                    other => self.other_effects.push(other),
                }
            }
        }
        self
    }
}

/// Host traffic: a device's own `fragments` (whole sequences and parts of them), text, and any bytes at all.
pub(crate) fn traffic(fragments: &'static [&'static [u8]]) -> impl Strategy<Value = Vec<u8>> {
    let piece = prop_oneof![
        8 => prop::sample::select(fragments).prop_map(<[u8]>::to_vec),
        2 => prop::collection::vec(b' '..=b'~', 1..100),
        2 => (0u32..300).prop_map(|number| number.to_string().into_bytes()),
        3 => prop::collection::vec(any::<u8>(), 1..4),
    ];
    prop::collection::vec(piece, 0..120).prop_map(|pieces| pieces.concat())
}

/// Any key of the model, with any modifiers.
pub(crate) fn any_key(model: &'static Model) -> impl Strategy<Value = KeyPress> {
    let key = prop_oneof![
        4 => (0..model.keys.len()).prop_map(Key::Named),
        3 => prop::char::range(' ', '~').prop_map(Key::Char),
        1 => prop::char::range('\u{A0}', '\u{2600}').prop_map(Key::Char),
    ];
    let mods = prop_oneof![Just(Mods::empty()), any::<u8>().prop_map(Mods::from_bits_truncate)];
    (key, mods).prop_map(|(key, mods)| KeyPress::new(key, mods))
}

/// Checks that `bytes` have the same result whole, in reads of the lengths in `cuts`, and a byte at a time.
pub(crate) fn assert_cuts_change_nothing(
    model: &'static Model,
    settings: &[(&str, &str)],
    bytes: &[u8],
    cuts: &[usize],
) {
    let outcome = |lengths: &[usize]| {
        let mut driver = Driver::new(model, settings);
        let mut rest = bytes;
        for &length in lengths.iter().cycle().take(bytes.len()) {
            let (read, after) = rest.split_at(length.clamp(1, rest.len().max(1)).min(rest.len()));
            driver.host(read);
            rest = after;
        }
        driver.host(rest);
        (driver.take_sent(), driver.take_printed(), driver.take_other_effects(), driver.screen())
    };
    let whole = outcome(&[]);
    assert_eq!(outcome(cuts), whole);
    assert_eq!(outcome(&[1]), whole);
}

/// Checks what the renderer and snapshots rely on.
pub(crate) fn assert_well_formed(screen: &Screen) {
    let shape = screen.shape();
    assert!(shape.rows > 0 && shape.cols > 0);
    for row in screen.glass() {
        assert_eq!(row.cells.len(), shape.cols);
        assert!(row.cells.iter().all(|cell| !cell.ch.is_control()), "a control character in {row:?}");
    }
    assert!(!screen.cursor.visible || (screen.cursor.row < shape.rows && screen.cursor.col < shape.cols));
}

device_keys! {
    enum EchoKey {
        Return = "return": "",
        Tab = "tab": "prints a screen",
        Up = "up": "holds or releases the host",
        Down = "down": "turns print mode on or off",
        Escape = "escape": "",
        SetUp = "set-up": "",
    }
}

/// A device for testing what surrounds devices. It shows, sends back and, in print mode, prints what it gets.
pub(crate) static ECHO: Model = Model {
    name: "echo",
    about: "",
    keys: EchoKey::TABLE,
    messages: false,
    keymap: "enter return\nup up",
    keymap_layers: &["other"],
    declare_settings: || vec![Setting::switch("wrap", true, ""), Setting::bytes("name", 4, "", "")],
    unix_defaults: &[],
    describe_to_host: |_| UnixHost { term: "dumb", erase: 0x08, expand_tabs: true, utf8: false },
    power_on: |_| Box::new(Echo::default()),
};

#[derive(Default)]
struct Echo {
    text: String,
    held: bool,
    printing: bool,
}

impl Personality for Echo {
    fn receive(&mut self, bytes: &[u8], cx: &mut Context) -> usize {
        if self.held {
            return 0;
        }
        match bytes {
            b"\x13" => cx.hold_output(),
            b"\x11" => cx.release_output(),
            _ if self.printing => cx.print(bytes, PrintSource::Host { columns: 132 }),
            _ => cx.send(bytes),
        }
        self.text = bytes.escape_ascii().to_string();
        bytes.len()
    }

    fn key(&mut self, press: KeyPress, cx: &mut Context) {
        let Key::Named(index) = press.key else { return };
        match EchoKey::from_index(index) {
            Some(EchoKey::Tab) => cx.print_screen(self.text.as_bytes(), PrintSource::Operator),
            Some(EchoKey::Up) => self.held = !self.held,
            Some(EchoKey::Down) => {
                self.printing = !self.printing;
                cx.set_print_mode(self.printing);
            }
            Some(EchoKey::SetUp) => cx.open_set_up(),
            _ => {}
        }
    }

    fn draw(&self, screen: &mut Screen, _: &Context) {
        screen.reset(Shape { rows: 24, cols: 80, above: 0, below: 0 });
        screen.data_mut()[0].put(0, &self.text, Style::PLAIN);
    }

    fn size(&self) -> (usize, usize) {
        (24, 80)
    }

    fn setting_changed(&mut self, key: &str, _: &mut Context) {
        self.text = format!("changed {key}");
    }

    fn key_repeat(&self, _: KeyPress) -> Option<Repeat> {
        None
    }
}
