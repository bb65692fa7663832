//! What conformance cases cannot see: effects, the link, settings over a restart, and any input at all.

use std::time::Duration;

use proptest::prelude::*;

use super::MODELS;
use crate::testing::{Driver, any_key, assert_well_formed, seeded, traffic};
use crate::{Chord, Effect, Framing, KeyPress, Keymap, LinkFacts, PrinterState};

fn bte(settings: &[(&str, &str)]) -> Driver {
    let mut driver = Driver::new(&MODELS[0], settings);
    driver.take_other_effects();
    driver
}

fn status(driver: &Driver) -> String {
    driver.screen().status().map(|row| row.text()).collect::<Vec<_>>().join("\n")
}

fn link(connected: bool) -> LinkFacts {
    LinkFacts { connected, framing: Framing::Messages, ..LinkFacts::default() }
}

#[test]
fn a_transmission_waits_for_the_link_and_keys_on_its_page_are_lost() {
    let mut driver = bte(&[]);
    driver.terminal.set_link(link(false));
    assert_eq!(driver.keys("clear a transmit b").take_sent(), b"");
    assert!(status(&driver).contains("[XMIT]"));
    driver.terminal.set_link(link(true));
    assert_eq!((driver.take_sent(), driver.line(0)), (b"a".to_vec(), "a".to_owned()));
    assert!(status(&driver).contains("[RCV]"));

    driver.terminal.set_link(link(false));
    driver.keys("transmit local").terminal.set_link(link(true));
    assert_eq!(driver.take_sent(), b"");
}

#[test]
fn each_transmission_is_one_message_even_an_empty_one() {
    let mut driver = bte(&[]);
    driver.keys("clear mark");
    for key in ["transmit", "specify"] {
        driver.terminal.press(MODELS[0].key(key).unwrap());
    }
    assert_eq!(driver.terminal.take_effects(), [Effect::Send(vec![]), Effect::Send(b"\x1b\"  ".to_vec())]);
}

#[test]
fn refused_messages_wait_in_order_however_many() {
    let mut driver = bte(&[("fast-select", "off"), ("etx-display", "on"), ("etx-advance", "on")]);
    driver.keys("clear").host("");
    for letter in b'a'..=b'z' {
        driver.host([letter]);
    }
    assert!(!driver.terminal.wants_input());
    driver.take_other_effects();
    assert_eq!(driver.keys("left right").take_other_effects(), [], "offering them again is silent");
    let expected: String = ('a'..='z').flat_map(|letter| ['␃', letter]).chain(['␃']).collect();
    assert_eq!(driver.keys("receive").line(0), expected);
}

#[test]
fn what_is_saved_is_there_after_a_power_cycle_and_nothing_else() {
    let mut driver = bte(&[]);
    driver.host("\x1bRD9548690000\x1bRH0089023141\x1bRA010C046E6F6E65\x1bRA00F8033C413E\x1bRP");
    assert_eq!(driver.take_other_effects(), [Effect::SaveSettings]);
    assert_eq!(driver.host("\x1bRP").take_other_effects(), [], "nothing has changed");
    driver.host("\x1bRH0089023242\x1bRC");
    assert_eq!(driver.terminal.settings().get("address"), "1A");

    driver.terminal.power_cycle();
    driver.take_sent();
    driver.host("\x1bRT008902\x1bRT010C04\x1bRT00F804");
    assert_eq!(driver.take_sent(), b"31416E6F6E653C413E4D");
    assert_eq!(driver.keys("clear code+f1").line(0), "Hi");
}

#[test]
fn set_up_saves_options_and_security_marks() {
    let mut driver = bte(&[]);
    driver.keys("control").type_text("RWLEV1\r\r2B\r").keys("cancel up up up up up up return up up mark");
    assert_eq!(driver.terminal.settings().get("address"), "00");
    assert_eq!(driver.keys("down down down return").take_other_effects(), [Effect::SaveSettings]);
    let settings = driver.terminal.settings();
    assert_eq!((settings.get("address"), settings.get("security")), ("2B", "messages-menu=1"));
}

#[test]
fn a_live_setting_acts_at_once_and_one_that_does_not_fit_waits_for_room() {
    let mut driver = bte(&[]);
    driver.host("\x0ckept").terminal.change_setting("environment-id", "STOCK").unwrap();
    assert!(status(&driver).contains("STOCK"));
    assert_eq!(driver.line(0), "kept");
    driver.terminal.change_setting("pages", "3").unwrap();
    assert_eq!(driver.line(0), "Configuration Error: 06");
    driver.terminal.change_setting("partition-1", "12000").unwrap();
    assert_eq!(driver.line(0), "******");
    assert!(status(driver.keys("prev-page")).contains("PAGE 3"));
}

#[test]
fn finish_hangs_up_and_starts_afresh() {
    let mut driver = bte(&[]);
    assert_eq!(driver.host("\x0ctext").keys("finish local finish cancel").take_other_effects(), []);
    assert_eq!(driver.keys("finish go").take_other_effects()[..2], [Effect::HangUp, Effect::Reconnect]);
    assert_eq!(driver.line(0), "******");
}

#[test]
fn a_printer_name_only_picks_among_the_printers() {
    for (name, printer) in [("2", 2), ("[ptr] b", 2), ("[LPT]", 3), ("/etc/passwd", 1), ("0", 1)] {
        let mut driver = Driver::new(&MODELS[0], &[("printer-name", name)]);
        assert_eq!(driver.take_other_effects(), [Effect::SelectPrinter(printer)]);
    }
    let mut driver = bte(&[]);
    assert_eq!(driver.host("\x1bRH007E0105\x1bRC").take_other_effects(), [Effect::SelectPrinter(2)]);
}

#[test]
fn close_printer_ends_the_job_and_a_printer_that_is_not_ready_is_an_error() {
    assert_eq!(bte(&[]).host("\x1b;").take_other_effects(), []);
    let mut driver = bte(&[("close-printer", "on")]);
    assert_eq!(driver.host("\x1b;").take_other_effects(), [Effect::EndPrintJob]);
    driver.terminal.set_printer(PrinterState::NotReady);
    assert_eq!(driver.host("\x1b;\x1b)1").take_sent(), b"\x1b)11");
    assert!(status(&driver).contains("PRINTER ERROR"));
}

#[test]
fn it_wakes_only_as_each_minute_begins() {
    let mut driver = bte(&[]);
    assert_eq!(driver.wait(1500).terminal.next_wake(), Some(Duration::from_secs(60)));
    assert_eq!(driver.wait(58_500).terminal.next_wake(), Some(Duration::from_secs(120)));
    assert!(status(&driver).contains(" 00:01"));
}

#[test]
fn the_key_map_reaches_the_shifted_and_code_keys() {
    let map = Keymap::of(&MODELS[0]);
    let resolve = |chord| map.resolve(Chord::parse(chord).unwrap(), None).unwrap().name(MODELS[0].keys);
    let chords = ["shift+f1", "shift+home", "alt+shift+f3", "alt+page-down", "ctrl+page-down", "alt+z"];
    assert_eq!(
        chords.map(resolve),
        ["clear", "home", "code+print-all", "shift+scroll-up", "ctrl+next-page", "code+z"]
    );
}

#[rustfmt::skip]
const FRAGMENTS: &[&[u8]] = &[
    b"\x1b", b"\x1bR", b"\x1f", b"\x1d", b"\x1c", b"\x1e", b"[", b"]", b"|", b"\x0c", b"\r", b"\n", b"\t", b"\x0b",
    b"\x08", b"\x11", b"\x12", b"\x13", b"\x14", b"\x0e", b"\x0f", b"\x19", b"\x1bW", b"\x1bW", b"\x1bX", b"\x1bE",
    b"\x1bF", b"\x1b-", b"\x1b_", b"\x1b'", b"\x1b'#", b"\x1b'-", b"\x1b')", b"\x1b\"", b"\x1b^", b"\x1b^5018",
    b"\x1b$!", b"\x1b$ ", b"\x1b&", b"\x1b6", b"\x1bD", b"\x1b.", b"\x1b!", b"\x1b@", b"\x1b%", b"\x1bP", b"\x1bK",
    b"\x1bJ", b"\x1bL", b"\x1bM", b"\x1b<", b"\x1b>", b"\x1bS", b"\x1bT", b"\x1bN", b"\x1b(", b"\x1b=", b"\x1b:",
    b"\x1b;", b"\x1b\x0e", b"\x1b\x0f", b"\x1b C", b"\x1bRS", b"\x1bRT", b"\x1bRD", b"\x1bRD32", b"\x1bRK0", b"A9",
    b"00", b"A4", b"8C", b"AC",
];

const SETTINGS: &[(&str, &[&str])] = &[
    ("page-lines", &["1", "7", "24", "32", "256"]),
    ("columns", &["40", "80", "132"]),
    ("pages", &["1", "2", "24"]),
    ("partition-1", &["8400", "18000", "35000"]),
    ("partition-2", &["0", "8400"]),
    ("partition-3", &["0", "8400"]),
    ("env2-columns", &["40", "132"]),
    ("screen-lines", &["12", "24"]),
    ("datacomm-buffer", &["1", "4096"]),
    ("key-buffer", &["0", "256", "3000"]),
    ("language", &["1", "3", "5", "7"]),
    ("tabs", &["fixed", "variable"]),
    ("tab-stops", &["", "1,40,132"]),
    ("vt-page-advance", &["on", "off"]),
    ("keyboard-lockout", &["on", "off"]),
    ("soh-exits-forms", &["off"]),
    ("line-transmit", &["on", "off"]),
    ("ht-display-keyboard", &["on"]),
    ("print-prompt", &["on", "off"]),
    ("fast-select", &["on", "off"]),
];

const KEY_RUNS: &[&str] = &[
    "local control R W L E V 1 return",
    "local control R W M O D E control R H 0 0 8 0",
    "control R C 0 0 0 0",
    "control R P 0 0 0 0",
    "control space l control",
    "control space d control",
    "control space f control",
    "ctrl+x return return go",
    "return",
    "return",
    "down return",
    "up up up up return",
    "cancel cancel up up up up up return up up up return",
    "cancel cancel up up return",
    "1 2 return",
    "local",
    "code+z",
];

#[derive(Clone, Debug)]
enum Step {
    Message(Vec<u8>),
    Key(KeyPress),
    Keys(&'static str),
    Setting(&'static str, &'static str),
    Connected(bool),
}

fn step() -> impl Strategy<Value = Step> {
    let setting = prop::sample::select(SETTINGS).prop_flat_map(|(key, values)| {
        prop::sample::select(values).prop_map(move |value| Step::Setting(key, value))
    });
    let write = (0x3Bu8..0xAA, any::<u8>(), prop::sample::select(&["RC", "RP", " D", "RB8000F00900"][..]))
        .prop_map(|(address, byte, then)| {
            format!("\x1bRH00{address:02X}01{byte:02X}\x1b{then}").into_bytes()
        });
    prop_oneof![
        2 => traffic(FRAGMENTS).prop_map(Step::Message),
        1 => write.prop_map(Step::Message),
        12 => any_key(&MODELS[0]).prop_map(Step::Key),
        3 => prop::sample::select(KEY_RUNS).prop_map(Step::Keys),
        1 => setting,
        1 => prop::bool::weighted(0.8).prop_map(Step::Connected),
    ]
}

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn nothing_breaks_it_and_all_that_it_sends_has_seven_bits(steps in prop::collection::vec(step(), 0..200)) {
        let mut driver = bte(&[]);
        for step in steps {
            match step {
                Step::Message(bytes) => _ = driver.host(bytes),
                Step::Key(press) => driver.terminal.press(press),
                Step::Keys(names) => _ = driver.keys(names),
                Step::Setting(key, value) => driver.terminal.change_setting(key, value).unwrap(),
                Step::Connected(connected) => driver.terminal.set_link(link(connected)),
            }
            assert_well_formed(&driver.screen());
            let sent = driver.take_sent();
            prop_assert!(sent.is_ascii() && !sent.contains(&super::codes::ETX), "{sent:?}");
        }
        driver.terminal.power_cycle();
        assert_well_formed(&driver.screen());
    }
}

proptest! {
    #![proptest_config(seeded(200))]

    /// While rows are captured, each character is stored by itself.
    #[test]
    fn a_run_of_text_is_stored_as_its_characters_are(
        language in prop::sample::select(&["1", "2", "5"][..]),
        messages in prop::collection::vec(traffic(&[b"\x1b\"m7", b"\x1b\x0e", b"\x1b\x0f", b"[ab]", b"\x1bW", b"\r"]), 1..4),
    ) {
        let screen = |is_capturing| {
            let mut driver = bte(&[("language", language)]);
            driver.terminal.set_capturing(is_capturing);
            messages.iter().for_each(|message| _ = driver.host(message));
            driver.screen()
        };
        prop_assert_eq!(screen(false), screen(true));
    }
}
