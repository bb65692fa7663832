//! The host against the emulated terminals, with no daemon between.

use guise_demo::{Host, Station};
use guise_devices::{
    Clock, Effect, Framing, LinkFacts, Model, Pace, PrinterState, Surroundings, Terminal, find_model, models,
};
use guise_text::ascii::ETX;
use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::{Config, RngSeed};

const ORDER: &str = "Trinity\tHull\tair\t115\t3";
const PRICED: &str = "checked and priced";
const TOTAL: &str = "26.05";
const GARBLED: &str = "could not read";

struct Desk {
    host: Host,
    terminal: Terminal,
    printed: Vec<u8>,
}

impl Desk {
    /// `settings` are `KEY=VALUE`, parted by spaces.
    fn new(model: &'static Model, settings: &str) -> Self {
        let mut values = model.default_settings();
        for (key, value) in settings.split(' ').filter_map(|pair| pair.split_once('=')) {
            values.set(key, value).unwrap();
        }
        let framing = if model.messages { Framing::Messages } else { Framing::Bytes };
        let link = LinkFacts { connected: true, framing, ..LinkFacts::default() };
        let (clock, pace, printer) = (Clock::default(), Pace::Instant, PrinterState::Ready);
        let terminal = Terminal::new(model, values, Surroundings { clock, pace, link, printer, files: None });
        let mut desk = Self { host: Host::default(), terminal, printed: Vec::new() };
        desk.settle();
        desk
    }

    fn of(name: &str, settings: &str) -> Self {
        Self::new(find_model(name).unwrap(), settings)
    }

    fn settle(&mut self) -> &mut Self {
        let model = self.terminal.model();
        for _ in 0..20 {
            let (view, (rows, cols)) = (model.host_view(self.terminal.settings()), self.terminal.size());
            self.host.serve(Station { term: view.term.to_owned(), rows, cols, utf8: view.utf8 });
            if !self.terminal.has_effects() && !self.host.has_output() {
                return self;
            }
            for effect in self.terminal.take_effects() {
                match effect {
                    Effect::Send(bytes) if model.messages => self.host.receive(&[bytes, vec![ETX]].concat()),
                    Effect::Send(bytes) => self.host.receive(&bytes),
                    Effect::SendUrgent(byte) => self.host.receive(&[byte]),
                    Effect::Print(bytes) => self.printed.extend(bytes),
                    _ => {}
                }
            }
            let output = self.host.take_output();
            for piece in output.split(|&byte| model.messages && byte == ETX).filter(|piece| !piece.is_empty())
            {
                self.terminal.receive(piece);
            }
        }
        panic!("{model:?} and the host never stop answering each other");
    }

    /// The device's keys, parted by spaces.
    fn keys(&mut self, names: &str) -> &mut Self {
        for name in names.split(' ') {
            self.terminal.press(self.terminal.model().key(name).unwrap());
            self.settle();
        }
        self
    }

    fn type_text(&mut self, text: &str) -> &mut Self {
        self.terminal.model().typing(text).into_iter().for_each(|press| self.terminal.press(press));
        self.settle()
    }

    fn reset(&mut self) -> &mut Self {
        self.terminal.power_cycle();
        self.host.start_over();
        self.settle()
    }

    #[track_caller]
    fn shows(&mut self, text: &str) -> &mut Self {
        let screen = self.terminal.screen_text().join("\n");
        assert!(screen.contains(text), "{:?} lacks {text:?}:\n{screen}", self.terminal.model());
        self
    }
}

#[test]
fn an_order_is_booked_with_each_way_to_send_and_whatever_the_switches_say() {
    for (name, settings, send) in [
        ("vt320", "encoding=utf-8 columns=132 keypad=application local-echo=on", "enter"),
        ("vt320", "key-codes=8bit cursor-keys=application new-line=on", "return"),
        ("sco-ansi", "encoding=utf-8", "return"),
        ("wy100", "", "send-line"),
        ("wy100", "", "shift+send-page"),
        ("wy100", "block-end=crlf-etx auto-new-line=on pages=2 duplex=half", "send-msg"),
        ("adds-regent", "function-cr=off block-end=crlf-etx auto-new-line=off", "f1"),
        ("adds-regent", "", "send-page"),
        ("pt200", "display-size=132x27 line-mode=on local-echo=on screen-wrap=on", "enter"),
        ("pt200", "display-size=80x48 model=color color-mode=on environment=8-bit", "shift+enter"),
        ("bte", "transmit-rs=off pages=1 columns=132", "go"),
        ("bte", "forms-to-cursor=off soh-exits-forms=off ht-display-keyboard=on", "transmit"),
        ("bte", "line-transmit=on receive-hold=off etx-display=on", "transmit"),
        ("mtp", "field-number=ascii transmission=line startup-forms=on", "go"),
    ] {
        let mut desk = Desk::of(name, settings);
        desk.type_text(ORDER).keys(send).shows(PRICED).shows(TOTAL).keys(send).shows("Order 1001 is booked");
        let printed = String::from_utf8_lossy(&desk.printed);
        assert!(
            printed.contains("Sold to  Trinity") && printed.contains(TOTAL),
            "{name} {settings}: {printed}"
        );
    }
}

#[test]
fn a_full_form_fits_the_screen_and_the_receipt() {
    let lines = "\t233\t999".repeat(5);
    for (name, send) in [("vt52", "return"), ("wy100", "f1"), ("pt200", "f1"), ("bte", "f10"), ("mtp", "f1")]
    {
        let mut desk = Desk::of(name, "");
        desk.type_text(&format!("{0}\t{0}\trail{lines}", "W".repeat(23))).keys(send).shows("447059.50");
        desk.shows("Ctrl+Alt+M").keys(send).shows("booked");
        assert_eq!(String::from_utf8_lossy(&desk.printed).matches("999 x 89.50").count(), 5, "{name}");
    }
}

#[test]
fn the_host_edits_fields_for_a_character_terminal() {
    for (name, settings) in [("vt320", "key-codes=8bit"), ("vt100", "cursor-keys=application"), ("vt52", "")]
    {
        let mut desk = Desk::of(name, settings);
        desk.type_text("Tinityy").keys("backspace left left left left left left right escape").type_text("r");
        desk.shows("Trinity").keys("down up up").type_text("123456").shows("1234 ");
        desk.keys("ctrl+x").type_text("A").keys("return").shows("Order something");
    }
}

#[test]
fn a_change_after_pricing_is_priced_again_and_not_booked() {
    for (name, send) in [("vt220", "return"), ("bte", "transmit")] {
        let mut desk = Desk::of(name, "");
        desk.type_text(ORDER).keys(send).type_text("X").keys(send).shows(PRICED).shows(TOTAL);
        assert!(desk.printed.is_empty());
    }
}

#[test]
fn a_form_that_the_operator_has_wrecked_comes_back() {
    for (name, send, wreck) in [
        ("wy100", "f1", "escape +"),
        ("adds-regent", "f1", "escape o"),
        ("pt200", "f1", "ctrl+clear"),
        ("bte", "f10", "form-disable clear"),
        ("mtp", "f1", "help"),
    ] {
        let mut desk = Desk::of(name, "");
        desk.type_text(ORDER).keys(send).keys(wreck).keys(send);
        desk.shows(GARBLED).shows(TOTAL).keys(send).shows(PRICED);
    }
}

#[test]
fn a_terminal_that_resets_itself_gets_the_form_again() {
    Desk::of("pt200", "").keys("ctrl+shift+stop").shows("PRICE LIST");
    Desk::of("mtp", "").keys("code+cancel help return").shows("PRICE LIST");
}

#[test]
fn brackets_and_accents_do_not_break_a_burroughs_form() {
    let mut desk = Desk::of("bte", "language=3");
    desk.type_text("[é]\t\t\t115\t3").keys("home transmit").shows(PRICED).shows("(?)");
}

#[test]
fn a_narrow_screen_is_told_so() {
    Desk::of("bte", "columns=40").shows("needs 24 rows of 80 columns");
}

#[test]
fn a_terminal_that_does_not_read_cannot_pile_up_receipts() {
    let mut desk = Desk::of("vt320", "");
    desk.host.receive(format!("{ORDER}\r\r").repeat(1000).as_bytes());
    assert!(desk.host.take_output().len() < 32 << 10);
}

proptest! {
    #![proptest_config(Config { cases: 96, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn no_keys_or_bytes_upset_the_host(model: Index, steps in prop::collection::vec(any::<(u8, Index, [u8; 6])>(), 0..60)) {
        let model = *model.get(&models().collect::<Vec<_>>());
        let mut desk = Desk::new(model, "");
        for (kind, key, bytes) in steps {
            match kind % 8 {
                0 => desk.host.receive(&bytes),
                1 => desk.host.receive(&bytes.map(|byte| byte % 0x20)),
                2 => _ = desk.type_text(&String::from_utf8_lossy(&bytes.map(|byte| byte & 0x7F))),
                3 => _ = desk.keys(&format!("shift+{}", key.get(model.keys).names[0])),
                _ => _ = desk.keys(key.get(model.keys).names[0]),
            }
            desk.settle();
        }
        desk.reset().shows("PRICE LIST");
    }
}
