//! The line against the real BTE.

mod exchanges;
mod multidrop;

use std::time::Duration;

use guise_devices::{
    Clock, Effect, Framing, LinkFacts, Pace, PrinterState, Surroundings, Terminal, find_model,
};
use guise_screen::{Row, Screen};
use proptest::test_runner::{Config, RngSeed};

use super::{Options, PollSelect};

/// Environments at `1A`, `2B` and `3C`.
const THREE: &[(&str, &str)] =
    &[("partition-2", "8400"), ("partition-3", "8400"), ("env2-address", "2B"), ("env3-address", "3C")];

fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(0x6274_6521), failure_persistence: None, ..Config::default() }
}

fn hex(text: &str) -> Vec<u8> {
    text.split_whitespace().map(|pair| u8::from_str_radix(pair, 16).unwrap()).collect()
}

/// A block as a host makes it, without the code under test.
fn block(header: &str, text: &str) -> Vec<u8> {
    let checked = format!("{header}\x02{text}\x03").into_bytes();
    [&[0x01], &checked[..], &[checked.iter().fold(0, |check, byte| check ^ byte)]].concat()
}

/// EOT, what names the stations, and a block.
fn fast(selection: &str, header: &str, text: &str) -> Vec<u8> {
    [b"\x04", selection.as_bytes(), &block(header, text)].concat()
}

fn terminal(personality: &str, settings: &[(&str, &str)]) -> Terminal {
    let model = find_model(personality).unwrap();
    let mut values = model.default_settings();
    for (key, value) in settings {
        values.set(key, value).unwrap();
    }
    let link = LinkFacts { connected: true, framing: Framing::Polled, ..LinkFacts::default() };
    let (clock, printer) = (Clock::default(), PrinterState::Ready);
    Terminal::new(model, values, Surroundings { clock, pace: Pace::Instant, link, printer, files: None })
}

/// A BTE at address `1A` on a line. Each action returns what the terminal then says.
struct Rig {
    terminal: Terminal,
    line: PollSelect,
    now: Duration,
}

impl Rig {
    /// `options` are written as in a link.
    fn new(options: &str, settings: &[(&str, &str)]) -> Self {
        let mut parsed = Options::default();
        for (name, value) in options.split('&').filter_map(|option| option.split_once('=')) {
            parsed.set(name, value).unwrap();
        }
        let terminal = terminal("bte", &[&[("address", "1A")], settings].concat());
        Self { terminal, line: PollSelect::new(parsed), now: Duration::ZERO }
    }

    fn host(&mut self, bytes: impl AsRef<[u8]>) -> Vec<u8> {
        let mut out = Vec::new();
        self.line.receive(bytes.as_ref(), &mut self.terminal, self.now, &mut out);
        out
    }

    fn keys(&mut self, names: &str) -> Vec<u8> {
        for name in names.split(' ') {
            self.terminal.press(self.terminal.model().key(name).unwrap());
        }
        self.wait(0)
    }

    /// Puts the keyboard's environment in Transmit with this text.
    fn enter(&mut self, text: &str) -> Vec<u8> {
        let letters: Vec<_> = text.chars().map(String::from).collect();
        self.keys(&format!("clear {} transmit", letters.join(" ")))
    }

    fn wait(&mut self, millis: u64) -> Vec<u8> {
        let (end, mut out) = (self.now + Duration::from_millis(millis), Vec::new());
        loop {
            self.now = self.line.next_wake().map_or(end, |due| due.clamp(self.now, end));
            self.line.service(&mut self.terminal, self.now, &mut out);
            assert!(self.line.next_wake().is_none_or(|due| due > self.now));
            if self.now == end {
                return out;
            }
        }
    }

    fn screen(&self) -> Screen {
        let mut screen = Screen::default();
        self.terminal.draw(&mut screen);
        screen
    }

    fn first_row(&self) -> String {
        self.screen().data()[0].text()
    }

    /// The first row of each of `THREE`.
    fn first_rows(&mut self) -> [String; 3] {
        [(); 3].map(|()| {
            let row = self.first_row();
            self.keys("ctrl+next-page");
            row
        })
    }

    fn status_has(&self, text: &str) -> bool {
        self.screen().status().map(Row::text).any(|row| row.contains(text))
    }

    fn bells(&mut self) -> usize {
        self.terminal.take_effects().iter().filter(|&effect| *effect == Effect::Bell).count()
    }

    fn counter(&self, name: &str) -> u64 {
        self.line.counters().into_iter().find(|&(known, _)| known == name).unwrap().1
    }
}
