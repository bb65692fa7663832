//! Properties, and what a conformance case cannot see: time, the link, and effects other than bytes.

use std::time::Duration;

use guise_screen::{Attrs, GlideDirection, Lamps};
use proptest::prelude::*;
use proptest::sample::{Index, select};

use super::MODELS;
use crate::testing::{Driver, any_key, assert_cuts_change_nothing, assert_well_formed, seeded, traffic};
use crate::{Chord, Effect, KeyPress, Keymap, LinkFacts, Model, Pace};

static PT200: &Model = &MODELS[0];

#[rustfmt::skip]
const FRAGMENTS: &[&[u8]] = &[
    b"\x1b", b"\x1b[", b"\x1b[>", b"\x1b$", b";", b"\x1b\\", b"\r", b"\n", b"\t", b"\x08", b"\x0e", b"\x0f",
    b"\x11", b"\x13", b"\0", b"\x7f", b"^", b"~e", b"\x1b?", b"\x1bc", b"\x1bP", b"\x1b:", b"\x1b$$<200/>",
    b"\x1b[1N", b"\x1b[2N", b"\x1b[3N", b"\x1b[4N", b"\x1b[>2h", b"\x1b[>2l", b"\x1b[>2;>3h", b"\x1b[>3l",
    b"\x1b[4h", b"\x1b[4l", b"\x1b[6;>12h", b"\x1b[>8h", b"\x1b[>9h", b"\x1b[>5;>4;>1h", b"\x1b[>17;>7;>6l",
    b"\x1b[17;12l", b"\x1b[>22h\x1b[6a", b"\x1b[1Q", b"\x1b[3Q", b"\x1b[24;79H", b"\x1b[48;80H", b"\x1b[2;150H",
    b"\x1b[27;132H", b"\x1b[23;5f", b"\x1b0", b"\x1b1", b"\x1b2", b"\x1b3", b"\x1b4", b"\x1b[A", b"\x1b[30B",
    b"\x1b[99D", b"\x1b[9999C", b"\x1b[9I", b"\x1b[3Z", b"\x1b[5W", b"\x1b$A", b"\x1b$B", b"\x1b$O", b"\x1b$Q",
    b"\x1b[J", b"\x1b[2J", b"\x1b[1K", b"\x1b[O", b"\x1b[1O", b"\x1b[200X", b"\x1b[3@", b"\x1b[90P", b"\x1b[2L",
    b"\x1b[50M", b"\x1b[200b", b"\x1b[7;>4m", b"\x1b[m", b"\x1b[99q", b"\x1b[1p", b"\x1b[2o", b"\x1b[o",
    b"\x1b[3;5o", b"\x1b[4;>1;>2o", b"\x1bV", b"\x1bW", b"\x1bF", b"\x1bG", b"\x1b$C", b"\x1b5", b"\x1b6",
    b"\x1b[3S", b"\x1b[T", b"\x1b[U", b"\x1b$a", b"\x1b$X", b"\x1b$W", b"\x1b[u", b"\x1b[2;99u", b"\x1b[24u",
    b"\x1b[1;3y", b"\x1b[1;27y", b"\x1b[30j", b"\x1b[k", b"\x1b[80;2g", b"\x1b[9g", b"\x1b[>20h\x1b$4",
    b"\x1b[>20l", b"\x1b$5", b"\x1b8 ", b"\x1b8!", b"\x1b8%?", b"\x1b[24;80s", b"\x1b[1;9w", b"\x1b[1;2x",
    b"\x1b[1z", b"\x1b$N", b"\x1b[1Y", b"\x1b$d", b"\x1b$e", b"\x1b$V", b"\x1b$U", b"\x1b$G", b"\x1b[5i",
    b"\x1b[>3i", b"\x1b[4i", b"\x1b[>0i", b"\x1b[i", b"\x1b<\x1b\\", b"\x1bP9 ~LF~~~~T\x1b\\", b"\x1b$Z",
    b"\x1b[>2h\x1b[5o\x1b[30C\x1b[2o\x1b[90C\x1b[4o\x1b[9C\x1b[o\x1b[>3h\t", b" \x1b[40b",
];

/// Whatever builds a form, but for null padding: a null from the host does not move the cursor.
#[rustfmt::skip]
const FORM_FRAGMENTS: &[&str] = &[
    "\r\n", "\t", "\x0e", "\x0f", "\x1b$0", "\x1b$1", "\x1b$2", "\x1b$3", "\x1b$B", "\x1b[24;70H", "\x1b[9;9H",
    "\x1b[20D", "\x1b[A", "\x1b[m", "\x1b[2;7m", "\x1b[4;5;>1;>2m", "\x1b[>3m", "\x1b[7;>4m", "\x1b[t", "\x1b[K",
    "\x1b[3P", "\x1b[2@", "\x1b[L", "\x1b[M", "\x1b[o", "\x1b[2o", "\x1b[3;5;>1o", "\x1b[3;4;>2;>3o", "\x1bV",
    "\x1bW", "\x1bF", "\x1bG", "\x1b1%%3~", "\x1b2#%0$", "text", "42 ", "~|{",
];

#[derive(Clone, Debug)]
enum Step {
    Host(Vec<u8>),
    Key(KeyPress),
    Wait(u64),
    /// Moves a setting on to its next value.
    Setting(Index),
}

fn step() -> impl Strategy<Value = Step> {
    prop_oneof![
        12 => select(FRAGMENTS).prop_map(|bytes| Step::Host(bytes.to_vec())),
        1 => traffic(FRAGMENTS).prop_map(Step::Host),
        6 => any_key(PT200).prop_map(Step::Key),
        2 => (0u64..500).prop_map(Step::Wait),
        1 => any::<Index>().prop_map(Step::Setting),
    ]
}

fn step_setting(driver: &mut Driver, which: Index) {
    let settings: Vec<_> = driver.terminal.settings().iter().collect();
    let (setting, value) = *which.get(&settings);
    if let (key, Some(next)) = (setting.key.clone(), setting.step(value, true)) {
        driver.terminal.change_setting(&key, &next).unwrap();
    }
}

/// Commands that change what the state string holds.
fn state_changes() -> impl Strategy<Value = String> {
    let change = prop_oneof![
        8 => (1..=22, select(&['h', 'l'])).prop_map(|(mode, action)| format!("\x1b[>{mode}{action}")),
        3 => (select(&[4, 6, 12, 17, 20]), select(&['h', 'l'])).prop_map(|(mode, action)| format!("\x1b[{mode}{action}")),
        2 => (1..=4).prop_map(|size| format!("\x1b[{size}N")),
        1 => (b' '..b'`').prop_map(|bits| format!("\x1bP~~~{}\x1b\\", char::from(bits))),
        // An odd byte would turn on control representation, after which no command is obeyed.
        1 => (b' '..b'`', b' '..b'`').prop_map(|(a, b)| format!("\x1bP~{}{}\x1b\\", char::from(a & !1), char::from(b))),
    ];
    prop::collection::vec(change, 0..40).prop_map(|changes| changes.concat())
}

fn reply(driver: &mut Driver, request: &str) -> Vec<u8> {
    driver.take_sent();
    driver.host(request).take_sent()
}

proptest! {
    #![proptest_config(seeded(64))]

    #[test]
    fn cutting_host_bytes_changes_nothing(
        bytes in traffic(FRAGMENTS),
        cuts in prop::collection::vec(1usize..40, 1..8),
        environment in select(&["7-bit", "8-bit"]),
    ) {
        assert_cuts_change_nothing(PT200, &[("environment", environment)], &bytes, &cuts);
    }

    #[test]
    fn nothing_breaks_the_screen(steps in prop::collection::vec(step(), 0..150)) {
        let mut driver = Driver::paced(PT200, &[], Pace::Live);
        for (number, step) in steps.into_iter().enumerate() {
            match step {
                Step::Host(bytes) => _ = driver.host(bytes),
                Step::Key(press) => driver.terminal.press(press),
                Step::Wait(millis) => _ = driver.wait(millis),
                Step::Setting(which) => step_setting(&mut driver, which),
            }
            if number % 8 == 0 {
                assert_well_formed(&driver.screen());
            }
        }
    }

    #[test]
    fn a_dump_played_back_rebuilds_the_screen(
        form in prop::collection::vec(select(FORM_FRAGMENTS), 0..80),
        size in select(&["80x24", "80x48", "132x27", "160x24"]),
        environment in select(&["7-bit", "8-bit"]),
    ) {
        let settings = [("block-mode", "on"), ("display-size", size), ("environment", environment)];
        let (mut original, mut copy) = (Driver::new(PT200, &settings), Driver::new(PT200, &settings));
        let dump = reply(original.host(form.concat()), "\x1b6");
        copy.host(&dump);
        prop_assert_eq!(copy.take_other_effects(), []);

        // Back in the same shifts and window, both must look, dump and send alike.
        let requests = "\x0f\x1b$0\x1b$3\x1b$B\x1b[C\x1b[>3h\x1b6\x1b5\x1b[>17;17l\x1b5";
        prop_assert_eq!(reply(&mut copy, requests), reply(&mut original, requests));
        let (rebuilt, wanted) = (copy.screen(), original.screen());
        prop_assert_eq!(rebuilt.data(), wanted.data());
    }

    #[test]
    fn a_state_report_sent_back_restores_the_state(before in state_changes(), between in state_changes()) {
        let mut driver = Driver::new(PT200, &[("model", "color")]);
        let report = reply(driver.host(before), "\x1bP\x1b\\");
        driver.host(between).take_other_effects();
        prop_assert_eq!(driver.host(&report).take_other_effects(), []);
        prop_assert_eq!(reply(&mut driver, "\x1bP\x1b\\"), report);
    }
}

#[test]
fn a_soft_scroll_holds_the_host_back_for_its_time() {
    let mut driver = Driver::paced(PT200, &[("soft-scroll", "on"), ("scroll-speed", "3")], Pace::Live);
    driver.host("top\x1b[24;1H\nnext").wait(50);
    let glide = driver.screen().glide.unwrap();
    assert_eq!(
        (glide.direction, glide.leaving.text(), glide.progress),
        (GlideDirection::Up, "top".into(), 0.5)
    );
    assert_eq!(driver.line(23), "");

    driver.wait(50);
    assert_eq!((driver.screen().glide, driver.line(23)), (None, "next".into()));
    assert_eq!(driver.terminal.next_wake(), None);
}

#[test]
fn the_window_scrolls_softly_too_unless_lines_are_locked() {
    let mut driver = Driver::paced(PT200, &[("display-size", "80x48")], Pace::Live);
    driver.host("\x1b[2S\x1b[>5h\x1b[T");
    assert_eq!(driver.screen().glide.unwrap().direction, GlideDirection::Down);
    assert_eq!(driver.wait(200).host("\x1b[u\x1b[S").screen().glide, None);
}

fn at_speed(speed: u32) -> Driver {
    let mut driver = Driver::new(PT200, &[]);
    driver.terminal.set_link(LinkFacts { connected: true, speed: Some(speed), ..LinkFacts::default() });
    driver
}

#[test]
fn the_state_string_gives_the_nearest_speed_code() {
    for (speed, group) in [(50, "~  P~"), (1200, "~''P~"), (19_200, "~//P~"), (115_200, "~//P~")] {
        let report = String::from_utf8(reply(&mut at_speed(speed), "\x1bP\x1b\\")).unwrap();
        assert!(report.contains(group), "{speed}: {report:?}");
    }
}

#[test]
fn transparent_data_heeds_xoff_only_while_the_line_is_busy() {
    let mut driver = at_speed(300);
    driver.host("\x1b[>15h").type_text("abc").wait(100).host("\x13");
    assert!(!driver.terminal.is_output_held());
    driver.type_text("abc").wait(99).host("\x13");
    assert!(driver.terminal.is_output_held());
}

#[test]
fn stop_is_forgotten_with_the_connection() {
    let mut driver = Driver::new(PT200, &[]);
    assert_eq!(driver.keys("stop").screen().lamps, Lamps::SCROLL_LOCK);
    driver.terminal.set_link(LinkFacts::default());
    assert_eq!(driver.screen().lamps, Lamps::empty());
}

#[test]
fn requests_for_dumps_wait_until_the_answers_are_collected() {
    let mut driver = Driver::new(PT200, &[("block-mode", "on")]);
    driver.terminal.receive(&b"\x1b6".repeat(400));
    assert!(!driver.terminal.wants_input());
    assert_eq!(driver.take_sent().len(), 400 * reply(&mut driver, "\x1b6").len());
}

#[test]
fn a_changed_setting_acts_at_once_and_outlives_a_reset() {
    let mut driver = Driver::new(PT200, &[]);
    driver.host("\x1b[>1h");
    driver.terminal.change_setting("display-size", "132x27").unwrap();
    assert_eq!((driver.terminal.size(), driver.keys("return").take_sent()), ((27, 132), b"\r\n".to_vec()));
    driver.host("\x1bc");
    assert_eq!((driver.terminal.size(), driver.keys("return").take_sent()), ((27, 132), b"\x10\r".to_vec()));
}

#[test]
fn saving_in_dsc_mode_keeps_the_modes_from_outside_it() {
    let mut driver = Driver::new(PT200, &[("key-click", "off")]);
    driver.host("\x1b[2N\x1b[3a\x1b[20h\x1b[>20h").keys("ctrl+shift+set-up");
    assert_eq!(driver.take_other_effects(), [Effect::SaveSettings]);
    let values =
        ["display-size", "language", "new-line", "block-mode"].map(|key| driver.terminal.settings().get(key));
    assert_eq!(values, ["80x48", "german", "on", "off"]);
}

#[test]
fn keys_click_unless_locked_and_repeat_as_set() {
    let mut driver = Driver::new(PT200, &[("key-repeat", "5-short")]);
    assert_eq!(driver.keys("a").host("\x1b$F").keys("a").take_other_effects(), [Effect::KeyClick]);
    let repeat =
        |name| driver.terminal.key_repeat(PT200.key(name).unwrap()).map(|it| (it.delay, it.interval));
    assert_eq!(repeat("up"), Some((Duration::from_millis(250), Duration::from_millis(200))));
    assert_eq!(repeat("stop"), None);
}

#[test]
fn the_system_line_is_dim_and_reversed_until_the_host_chooses() {
    let screen = Driver::new(PT200, &[]).host("\x1b$Va\x1b[4mb").screen();
    let attrs: Vec<_> = screen.glass()[24].cells[..3].iter().map(|cell| cell.style.attrs).collect();
    assert_eq!(attrs, [Attrs::DIM | Attrs::REVERSE, Attrs::UNDERLINE, Attrs::DIM | Attrs::REVERSE]);
    assert_eq!(screen.status_cursor, Some((0, 2)));
}

#[test]
fn a_unix_host_is_told_of_all_of_memory() {
    let sizes = [("80x24", "pt200", (24, 80)), ("80x48", "pt200", (48, 80)), ("160x24", "pt200w", (24, 160))];
    for (setting, term, size) in sizes {
        let terminal = Driver::new(PT200, &[("display-size", setting)]).terminal;
        assert_eq!((PT200.host_view(terminal.settings()).term, terminal.size()), (term, size));
    }
}

#[test]
fn every_key_is_on_the_pc_keyboard() {
    let map = Keymap::of(PT200);
    for name in PT200.keys.iter().map(|key| key.names[0]) {
        assert!(map.places().any(|(_, press)| Ok(press) == PT200.key(name)), "{name}");
    }
    assert_eq!(map.resolve(Chord::parse("super+shift+#").unwrap(), None), PT200.key("shift+pa3").ok());
}
