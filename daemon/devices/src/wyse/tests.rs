//! What the conformance cases cannot see: effects, status attributes, live settings and properties.

use std::time::Duration;

use guise_screen::{Attrs, Lamps};
use proptest::prelude::*;

use super::MODELS;
use super::ascii::{ACK, DC1, DC3};
use crate::testing::{Driver, any_key, assert_cuts_change_nothing, assert_well_formed, seeded, traffic};
use crate::{Chord, Effect, KeyPress, Keymap, LinkFacts, Model, PrinterState};

static WY100: &Model = &MODELS[0];
static REGENT: &Model = &MODELS[1];
const QUIET: (&str, &str) = ("key-click", "off");

/// Of both firmwares, since one's commands are good noise for the other.
#[rustfmt::skip]
const FRAGMENTS: &[&[u8]] = &[
    b"\x1b", b"\x1b", b"\r", b"\n", b"\n\n\n\n\n\n\n\n\n\n\n\n", b"\x08", b"\t", b"\x0b", b"\x0c", b"\x1a", b"\x1e",
    b"\x1f", b"\x01", b"\x06", b"\x0e", b"\x0f", b"\x10", b"\x11", b"\x12", b"\x13", b"\x14", b"\x7f",
    b"\x1b=", b"\x1bY", b"\x1b=7m", b"\x1bY7m", b"\x1b-1", b"\x1b{", b"\x1bI", b"\x1bO", b"\x1b1", b"\x1b2", b"\x1ba",
    b"\x1bx1", b"\x1bx2", b"\x1bx5", b"\x1bx5!", b"\x1bx6", b"\x1bx7", b"\x1by1", b"\x1by5", b"\x1by6", b"\x1b<",
    b"\x1bJ", b"\x1b}", b"\x1bv", b"\x1bw", b"\x1bh", b"\x1bj", b"\x1bn", b"\x1b&", b"\x1b&", b"\x1b'", b"\x1b)",
    b"\x1b(", b"\x1b,", b"\x1b.", b"\x1b!", b"\x1bV", b"\x1bW", b"\x1bG4", b"\x1b0P", b"\x1bH6", b"\x1bq", b"\x1bN",
    b"\x1bE", b"\x1bR", b"\x1bM", b"\x1bl", b"\x1bQ", b"\x1bF", b"\x1bz", b"\x1bz(", b"\x1bz7", b"\x1bz@", b"\x1bU",
    b"\x1bu", b"\x1bB", b"\x1bt", b"\x1bDH", b"\x1b8", b"\x1b9", b"\x1bs", b"\x1b7", b"\x1b_", b"\x1b4", b"\x1bP",
];

#[derive(Clone, Debug)]
enum Step {
    Host(Vec<u8>),
    Keys(Vec<KeyPress>),
    /// Turns a setting, by its place among them, to its next value.
    Flip(prop::sample::Index),
    Printer(PrinterState),
    Connected(bool),
    PowerCycle,
}

fn any_step() -> impl Strategy<Value = Step> {
    let printers = [PrinterState::Absent, PrinterState::Ready, PrinterState::NotReady];
    prop_oneof![
        8 => traffic(FRAGMENTS).prop_map(Step::Host),
        8 => prop::collection::vec(any_key(WY100), 1..60).prop_map(Step::Keys),
        3 => any::<prop::sample::Index>().prop_map(Step::Flip),
        1 => prop::sample::select(printers.to_vec()).prop_map(Step::Printer),
        1 => any::<bool>().prop_map(Step::Connected),
        1 => Just(Step::PowerCycle),
    ]
}

fn any_machine() -> impl Strategy<Value = (&'static Model, [(&'static str, &'static str); 2])> {
    (0..MODELS.len(), prop::sample::select(&["1", "2"][..]), prop::sample::select(&["on", "off"][..]))
        .prop_map(|(model, pages, wraps)| (&MODELS[model], [("pages", pages), ("auto-new-line", wraps)]))
}

fn take(step: Step, driver: &mut Driver) {
    let terminal = &mut driver.terminal;
    match step {
        Step::Host(bytes) => terminal.receive(&bytes),
        Step::Keys(presses) => presses.into_iter().for_each(|press| terminal.press(press)),
        Step::Flip(index) => {
            let settings: Vec<_> = terminal.settings().iter().collect();
            let (setting, value) = *index.get(&settings);
            if let Some(next) = setting.step(value, true) {
                terminal.change_setting(&setting.key.clone(), &next).unwrap();
            }
        }
        Step::Printer(state) => terminal.set_printer(state),
        Step::Connected(connected) => terminal.set_link(LinkFacts { connected, ..LinkFacts::default() }),
        Step::PowerCycle => terminal.power_cycle(),
    }
    driver.wait(4000);
}

proptest! {
    #![proptest_config(seeded(128))]

    #[test]
    fn cutting_host_bytes_changes_nothing(
        (model, settings) in any_machine(),
        bytes in traffic(FRAGMENTS),
        cuts in prop::collection::vec(1..40usize, 1..8),
    ) {
        assert_cuts_change_nothing(model, &settings, &bytes, &cuts);
    }

    /// Only clean 7-bit text is stored a row at a time.
    #[test]
    fn bit_seven_changes_nothing((_, settings) in any_machine(), bytes in traffic(FRAGMENTS)) {
        let outcome = |bit: u8| {
            let mut driver = Driver::new(WY100, &settings);
            driver.host(bytes.iter().map(|byte| byte & 0x7F | bit).collect::<Vec<_>>());
            (driver.take_sent(), driver.screen())
        };
        prop_assert_eq!(outcome(0), outcome(0x80));
    }

    #[test]
    fn anything_leaves_a_well_formed_screen(
        (model, settings) in any_machine(),
        steps in prop::collection::vec(any_step(), 1..16),
    ) {
        let mut driver = Driver::new(model, &settings);
        for step in steps {
            take(step, &mut driver);
            assert_well_formed(&driver.screen());
            prop_assert!(driver.terminal.wants_input());
        }
    }

    #[test]
    fn no_key_harms_a_form(presses in prop::collection::vec(any_key(WY100), 1..300)) {
        let mut driver = Driver::new(WY100, &[("comm-mode", "block")]);
        driver.host("\x1b)\x1b.#\x1b(\x1b=!i              \x1b=7n  \x1b=  a\x1b&");
        let protected_text = |driver: &Driver| {
            let cells = driver.screen().data().iter().flat_map(|row| row.cells.clone()).collect::<Vec<_>>();
            cells.iter().map(|cell| cell.style.attrs.contains(Attrs::PROTECTED).then_some(cell.ch)).collect::<Vec<_>>()
        };
        let before = protected_text(&driver);
        // Typed commands can end protect mode, as they are meant to.
        let escape = WY100.key("escape").unwrap().key;
        for mut press in presses.into_iter().filter(|press| press.key != escape) {
            press.mods -= crate::Mods::CTRL;
            driver.terminal.press(press);
        }
        prop_assert_eq!(&protected_text(&driver), &before);
        let cursor = driver.screen().cursor;
        prop_assert_eq!(before[cursor.row * super::COLS + cursor.col], None);
    }
}

#[test]
fn a_flood_of_page_sends_waits_for_its_answers_to_be_collected() {
    let mut driver = Driver::new(WY100, &[]);
    driver.host("\x1b=7o");
    driver.terminal.receive(&b"\x1b7".repeat(500));
    assert!(!driver.terminal.wants_input());
    assert_eq!(driver.take_sent().len(), 500 * 24 * 81);
}

#[test]
fn rows_that_scroll_off_just_before_a_mode_change_are_kept() {
    let mut driver = Driver::new(WY100, &[]);
    driver.host("top\x1b=7 \n\x1bx0");
    assert_eq!(driver.terminal.scrollback().rows().map(|row| row.text()).collect::<Vec<_>>(), ["top"]);
}

#[test]
fn operating_switches_are_read_at_reset_and_at_a_mode_change() {
    let mut driver = Driver::new(WY100, &[]);
    driver.terminal.change_setting("return-enter", "crlf-tab").unwrap();
    assert_eq!(driver.keys("enter reset enter").take_sent(), b"\r\t");
    driver.terminal.change_setting("return-enter", "cr").unwrap();
    assert_eq!(driver.keys("enter").host("\x1bx0").keys("enter").take_sent(), b"\t\x06\r");
}

#[test]
fn screen_switches_are_read_at_a_mode_change_and_the_rest_at_power_on() {
    let mut driver = Driver::new(REGENT, &[]);
    for (key, value) in [("background", "green"), ("cursor-blink", "off"), ("shifted-keypad", "stx")] {
        driver.terminal.change_setting(key, value).unwrap();
    }
    let looks =
        |driver: &Driver| (driver.screen().data()[0].cells[0].style.attrs, driver.screen().cursor.blinking);
    assert_eq!(looks(driver.keys("reset")), (Attrs::empty(), true));
    assert_eq!(looks(driver.host("\x1by0")), (Attrs::REVERSE, false));
    assert_eq!(driver.keys("shift+kp-1").take_sent(), b"\x06\x1b1");
    driver.terminal.power_cycle();
    assert_eq!(driver.keys("shift+kp-1").take_sent(), b"\x021\r");
}

#[test]
fn status_rows_have_their_power_on_attributes() {
    let screen = Driver::new(WY100, &[]).screen();
    let attrs = |row: usize, cols: [usize; 5]| cols.map(|col| screen.glass()[row].cells[col].style.attrs);
    let (none, underline, dim) = (Attrs::empty(), Attrs::UNDERLINE, Attrs::DIM);
    assert_eq!(attrs(0, [0, 1, 32, 78, 79]), [none, underline, underline, underline, none]);
    assert_eq!(attrs(25, [0, 1, 9, 10, 11]), [none, dim, none, none, dim]);
}

#[test]
fn shift_enter_toggles_the_key_click() {
    let mut driver = Driver::new(WY100, &[QUIET]);
    assert_eq!(driver.keys("a shift+enter").take_other_effects(), []);
    assert_eq!(driver.keys("a").take_other_effects(), [Effect::KeyClick]);
    assert_eq!(Driver::new(WY100, &[]).keys("a").take_other_effects(), [Effect::KeyClick]);
}

#[test]
fn break_works_while_locked_but_not_during_a_send_or_print() {
    let one_break = [Effect::Break(Duration::from_millis(250))];
    let mut driver = Driver::new(REGENT, &[QUIET]);
    assert_eq!(driver.host("\x1b5").keys("break").take_other_effects(), one_break);
    assert_eq!(driver.host("\x13\x1b\\").keys("break").take_other_effects(), []);
    assert_eq!(driver.host("\x11\x12").keys("break").take_other_effects(), []);
    assert_eq!(driver.host("\x14").keys("break").take_other_effects(), one_break);
}

#[test]
fn a_held_block_dies_with_its_connection() {
    let mut driver = Driver::new(WY100, &[]);
    driver.host("\x1b#\x13\x1b4").terminal.set_link(LinkFacts::default());
    assert!(!driver.keys("reset").screen().keyboard_locked);
    assert_eq!(driver.take_sent(), b"");
}

#[test]
fn without_a_printer_prints_are_dropped_and_acknowledged() {
    let mut driver = Driver::new(REGENT, &[]);
    driver.terminal.set_printer(PrinterState::Absent);
    assert_eq!(driver.host("a\x1bx\x12lost\x14b").take_sent(), [ACK]);
    assert_eq!((driver.take_printed(), driver.line(0)), (vec![], "ab".to_owned()));
}

#[test]
fn transparent_print_stops_the_host_while_the_printer_is_busy() {
    let mut driver = Driver::new(REGENT, &[]);
    driver.terminal.set_printer(PrinterState::NotReady);
    assert_eq!(driver.take_sent(), []);
    assert_eq!(driver.host("\x13\x12").take_sent(), [DC3]);
    driver.terminal.set_printer(PrinterState::Ready);
    driver.terminal.set_printer(PrinterState::NotReady);
    assert_eq!(driver.take_sent(), [DC1, DC3]);
    assert_eq!(driver.keys("reset").take_sent(), [DC1]);
}

#[test]
fn a_transparent_print_is_one_job_however_slow() {
    let mut driver = Driver::new(REGENT, &[]);
    assert_eq!(driver.host("\x12a").wait(60_000).take_other_effects(), []);
    assert_eq!(driver.host("b\x14").wait(60_000).take_other_effects(), [Effect::EndPrintJob]);
    assert_eq!(driver.terminal.next_wake(), None);
}

#[test]
fn unknown_sequences_and_bad_parameters_are_counted() {
    let mut driver = Driver::new(WY100, &[("comm-mode", "block")]);
    driver.host("\x1bj\x1bGA\x1bz9\0\x1bG4").keys("escape j");
    assert_eq!(driver.terminal.unknown_sequences(), 3);
}

#[test]
fn only_character_control_and_cursor_keys_repeat() {
    let driver = Driver::new(WY100, &[]);
    let repeats = |name| driver.terminal.key_repeat(WY100.key(name).unwrap()).is_some();
    assert_eq!(["a", "ctrl+a", "kp-1", "left", "return"].map(repeats), [true; 5]);
    assert_eq!(["f1", "send-page", "line-delete", "caps-lock", "shift+enter"].map(repeats), [false; 5]);
}

#[test]
fn caps_lock_lights_its_lamp() {
    assert_eq!(Driver::new(WY100, &[]).keys("caps-lock").screen().lamps, Lamps::CAPS_LOCK);
}

#[test]
fn every_key_has_a_place_on_a_pc() {
    for model in MODELS {
        let map = Keymap::of(model);
        for info in model.keys {
            let key = model.key(info.names[0]).unwrap();
            assert!(map.places().any(|(_, press)| press == key), "{model:?}: {info:?}");
        }
        let delete_character = map.resolve(Chord::parse("ctrl+shift+insert").unwrap(), None);
        assert_eq!(delete_character, model.key("shift+ins-char").ok());
    }
}
