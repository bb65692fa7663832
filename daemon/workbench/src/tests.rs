//! Noise thrown at the language, on every personality, and what must hold whatever comes.

use std::io::{self, ErrorKind};
use std::time::Duration;

use guise_devices::{
    Clock, Effect, Framing, LinkFacts, Model, Pace, PrinterState, Surroundings, Terminal, find_model, models,
};
use guise_screen::Screen;
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use crate::{Action, ActionMap, Exchange, Ident, Input, Library, Origin, Output, Storage, Workbench};

/// Whole statements, and the parts that others are made of.
const FRAGMENTS: &[&str] = &[
    "A = ",
    "A == ",
    "B := ",
    "E$X == \"$1n$2s$1n\"",
    "A*B = ",
    "IF ",
    " THEN ",
    "GOTO ",
    "GOSUB ",
    "RETURN",
    "L: ",
    "L",
    "ON ERROR THEN ",
    "ON ABORT THEN ",
    "SET NOON",
    "SET VERIFY",
    "SET MESSAGE SCREEN",
    "EXIT ",
    "STOP",
    "@T ",
    "DISPLAY ",
    "DISPLAY/STATUS ",
    "INQUIRE ",
    "INQUIRE/STATUS/MAX=2 A ",
    "/KEY",
    "READ SCREEN ",
    "READ HOST A",
    "CLS",
    "WRITE HOST ",
    "/KEY_TOKEN=",
    "WAIT ",
    "/TIME_OUT=1",
    "/NOSTRING ",
    "/NODISPLAY ",
    "/ERROR=L ",
    "DELAY 1",
    "FLUSH",
    "EMULATE ",
    "SCAN",
    "SET CDELAY 9",
    "SET LDELAY 1",
    "SHOW SYMBOL ",
    "DELETE SYMBOL ",
    "PRINT ON",
    "PRINT SCROLLBACK",
    "SET TERMINAL/WIDTH=132",
    "SET TERMINAL/LINES=",
    "DIAL ",
    "HELP ",
    "KERMIT ",
    "INTERACTIVE",
    "LOG/PROMPT",
    "DDE CONNECT \"\" \"ECL\" C",
    "DDE EXECUTE C ",
    "DDE ADVISE C \"A\" ",
    "DDE POKE C \"A\" ",
    "F$EXTRACT(",
    "F$LOCATE(",
    "F$MESSAGE(",
    "D$BOX(",
    "D$BLOCK(",
    "E$X(",
    "\n{\n",
    "\n}\n",
    "A",
    "B",
    "$STATUS",
    "'A'",
    "''A'",
    "'(",
    "&A",
    "\"a\"",
    "\"<ESC>[\"",
    "\"",
    "(",
    ")",
    "[",
    "]",
    ",",
    " ",
    " ",
    "+",
    "-",
    "*",
    "/",
    "=",
    ":",
    "!",
    ".EQ.",
    ".NOT.",
    ".",
    "0",
    "1",
    "3",
    "2147483647",
    "%X",
    "é",
    "€",
    "\n",
    "\n",
    "\n",
    "\n",
];
const KEYS: &[&str] =
    &["return", "backspace", "left", "up", "a", "ctrl+u", "wb-cmd", "wb-abort", "wb-exit", "wb-log"];

/// It has one command file, under every name.
struct OneScript(String);

impl Library for OneScript {
    fn read(&mut self, _: &str) -> io::Result<Vec<u8>> {
        if self.0.is_empty() { Err(ErrorKind::NotFound.into()) } else { Ok(self.0.clone().into_bytes()) }
    }

    fn list(&mut self) -> Vec<String> {
        Vec::new()
    }
}

struct Rig {
    bench: Workbench,
    exchange: Exchange,
    clock: Clock,
    sent: Vec<u8>,
}

impl Rig {
    fn new(model: &'static Model, pace: Pace, script: &str) -> Self {
        let mut settings = model.default_settings();
        settings.set("host-commands", "on").unwrap();
        let framing = if model.messages { Framing::Messages } else { Framing::Bytes };
        let (clock, link) =
            (Clock::default(), LinkFacts { connected: true, framing, ..LinkFacts::default() });
        let surroundings = Surroundings { clock, pace, link, printer: PrinterState::Ready, files: None };
        let storage = Storage { files: None, library: Box::new(OneScript(script.to_owned())) };
        let bench = Workbench::new(Terminal::new(model, settings, surroundings), storage);
        Self { bench, exchange: Exchange::default(), clock, sent: Vec::new() }
    }

    fn vt320(script: &str) -> Self {
        Self::new(find_model("vt320").unwrap(), Pace::Live, script)
    }

    /// One turn of a daemon's loop.
    fn turn(&mut self, millis: u64) {
        self.clock.elapsed += Duration::from_millis(millis);
        self.bench.advance(self.clock);
        self.exchange.route(&mut [&mut self.bench]);
        for output in self.bench.take_outputs() {
            match output {
                Output::Effect(Effect::Send(bytes)) => self.sent.extend(bytes),
                Output::Effect(_) => {}
                Output::Order(ticket, _) => self.bench.answer(ticket, Ok(None)),
            }
        }
    }

    fn screen(&self) -> Screen {
        let mut screen = Screen::default();
        self.bench.draw(&mut screen);
        screen
    }
}

fn noise() -> impl Strategy<Value = String> {
    let piece = prop_oneof![30 => prop::sample::select(FRAGMENTS).prop_map(String::from), 1 => any::<char>().prop_map(String::from)];
    prop::collection::vec(piece, 1..60).prop_map(|pieces| pieces.concat())
}

fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(0x65_636C), failure_persistence: None, ..Config::default() }
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn no_lines_keys_or_host_bytes_break_anything(
        model in prop::sample::select(models().collect::<Vec<_>>()),
        script in noise(),
        lines in noise(),
        keys in prop::collection::vec(prop::sample::select(KEYS), 0..30),
    ) {
        let mut rig = Rig::new(model, Pace::Live, &script);
        rig.bench.execute("@T", Origin::Socket);
        for (index, line) in lines.lines().enumerate() {
            rig.bench.execute(line, [Origin::Operator, Origin::Socket, Origin::Host][index % 3]);
            rig.bench.receive(format!("a\r\x1b[5|{line}\x1b\\").as_bytes());
            keys.iter().skip(index).step_by(5).for_each(|name| rig.bench.press(Input::named(name, model).unwrap()));
            rig.turn(400);
        }
        let screen = rig.screen();
        let cells = screen.glass().iter().flat_map(|row| row.cells.iter().map(|cell| cell.ch));
        prop_assert!(!cells.chain(screen.notices.concat().chars()).any(char::is_control));
        prop_assert!(screen.drawn_cursor().is_none_or(|(_, col)| col < screen.shape().cols));
        prop_assert!(rig.bench.messages().history().all(|message| !message.text.contains(char::is_control)));
    }

    #[test]
    fn cutting_the_hosts_bytes_changes_nothing_for_a_script(
        pieces in prop::collection::vec(prop::sample::select(&["a", "b", "ab", "\r\n", "\x1b[5|DISPLAY 7\x1b\\"][..]), 0..60),
        length in 1..9usize,
    ) {
        let script = "L: WAIT \"aab\"\nDISPLAY \"!\"\nWAIT/NOSTRING \"bab\"\nREAD/NODISPLAY HOST R\nWRITE HOST R\nGOTO L";
        let outcome = |length| {
            let mut rig = Rig::vt320(script);
            rig.bench.execute("@T", Origin::Operator);
            pieces.concat().as_bytes().chunks(length).for_each(|read| rig.bench.receive(read));
            rig.turn(0);
            (rig.screen(), rig.sent)
        };
        prop_assert_eq!(outcome(length), outcome(usize::MAX));
    }

    #[test]
    fn a_map_that_can_be_read_is_written_so_that_it_reads_the_same(key in any::<char>(), text in noise()) {
        if let Ok(map) = ActionMap::parse(&format!("C^{key} STRING {text}")) {
            prop_assert_eq!(ActionMap::parse(&map.to_string()).unwrap(), map);
        }
    }
}

#[test]
fn a_loop_gives_the_daemon_its_turns_and_still_hears_abort() {
    let mut rig = Rig::vt320("L: GOTO L");
    let run = rig.bench.execute("@T", Origin::Operator);
    assert!(rig.bench.lines_run() < 1000 && rig.bench.next_wake().is_some());
    rig.bench.receive(b"heard");
    (0..100).for_each(|_| rig.turn(1));
    assert_eq!(rig.screen().data()[0].text(), "heard");
    rig.bench.abort();
    assert_eq!(run.status().unwrap().ident, Ident::Abort);
}

#[test]
fn a_job_that_writes_waits_while_the_link_is_full() {
    let mut rig = Rig::vt320("L: WRITE HOST \"x\"\nGOTO L");
    rig.bench.set_backed_up(true);
    rig.bench.execute("@T", Origin::Operator);
    rig.turn(10);
    assert_eq!((rig.sent.len(), rig.bench.next_wake()), (0, None));
    rig.bench.set_backed_up(false);
    rig.turn(0);
    assert!(rig.sent.starts_with(b"x\rx\r"));
}

#[test]
fn a_flood_of_host_commands_leaves_the_operator_room() {
    let mut rig = Rig::vt320("");
    rig.bench.receive("\x1b[5|WAIT \"\u{1}\"\x1b\\".repeat(1000).as_bytes());
    assert_eq!(rig.bench.messages().history().len(), 500);
    assert_eq!(rig.bench.execute("CLS", Origin::Operator).status().unwrap().ident, Ident::Success);
}

#[test]
fn without_a_files_folder_no_file_is_used() {
    let mut rig = Rig::vt320("");
    for line in [
        "OPEN F A",
        "LOG A",
        "CAPTURE A",
        "REPLAY A",
        "SEND A",
        "SAVE A",
        "FILE SEND XMODEM A",
        "KERMIT RECEIVE",
    ] {
        assert_eq!(
            rig.bench.execute(line, Origin::Socket).status().unwrap().ident,
            Ident::NotAllowed,
            "{line}"
        );
    }
}

#[test]
fn a_message_leaves_the_screen_and_then_nothing_asks_for_a_wake() {
    let mut rig = Rig::vt320("");
    rig.bench.perform(Action::Command("BLORP".to_owned()));
    assert!(rig.bench.messages().fresh().unwrap().contains("INVALCMD"));
    rig.turn(5000);
    assert_eq!((rig.bench.messages().fresh(), rig.bench.next_wake()), (None, None));
}

#[test]
fn the_scrollback_keeps_attributes_and_counts_the_rows_that_it_has_dropped() {
    let mut rig = Rig::vt320("");
    rig.bench.with_terminal(|terminal| terminal.change_setting("scrollback-lines", "2")).unwrap();
    // Neither a deleted row nor one that leaves a lower region has scrolled off the screen.
    rig.bench.receive(b"x\x1b[H\x1b[M\x1b[2;24r\x1b[24H\n\x1b[ra\r\n\x1b[1mb\x1b[m\r\nc\x1b[24H\n\n\n");
    let scrollback = rig.bench.terminal().scrollback();
    assert_eq!(
        (scrollback.pushed(), scrollback.rows().map(|row| row.text()).collect()),
        (3, "bc".to_owned())
    );
    assert_eq!(scrollback.row(0, 80).unwrap().cells[0].style.attrs, guise_screen::Attrs::BOLD);
    assert!(rig.screen().data().iter().all(|row| row.text().is_empty()));
}

#[test]
fn the_example_map_can_be_read() {
    assert_eq!(ActionMap::parse(include_str!("../../../examples/TILL.KMP")).unwrap().entries().len(), 8);
}
