//! Behaviour that depends on time, the link or a change of setting.

use std::time::Duration;

use guise_screen::{GlideDirection, Screen};

use super::{model, vt320};
use crate::testing::Driver;
use crate::{Effect, LinkFacts, Local, Pace, PrinterState};

#[test]
fn smooth_scroll_holds_the_host_for_a_sixth_of_a_second_a_row() {
    let mut driver = Driver::paced(model("vt320"), &[], Pace::Live);
    driver.host("top\x1b[?4h\x1b[24Ha\nb\nc").wait(83);
    let glide = driver.screen().glide.unwrap();
    assert_eq!(
        (glide.rows, glide.direction, glide.leaving.text()),
        (0..24, GlideDirection::Up, "top".into())
    );
    assert!((glide.progress - 0.5).abs() < 0.01);
    assert_eq!((driver.line(22), driver.line(23)), ("a".into(), String::new()));
    assert_eq!(driver.wait(84).line(22), " b");
    assert_eq!(driver.wait(167).line(23), "  c");
    assert_eq!((driver.screen().glide, driver.terminal.next_wake()), (None, None));
}

#[test]
fn jump_scroll_is_the_rows_moved_in_that_time() {
    let mut driver =
        Driver::paced(model("vt320"), &[("smooth-scroll", "on"), ("jump-scroll", "4")], Pace::Live);
    driver.host("\x1bM\x1bM\x1bM\x1bMdone").wait(160);
    assert_eq!(
        (driver.screen().glide.unwrap().direction, driver.line(0)),
        (GlideDirection::Down, String::new())
    );
    assert_eq!(driver.wait(7).line(0), "done");
}

#[test]
fn xoff_holds_output_only_on_a_link_that_uses_it() {
    let mut driver = vt320(&[]);
    assert_eq!(driver.host("\x13").keys("a").take_sent(), b"a");
    driver.terminal.set_link(LinkFacts { connected: true, xon_xoff: true, ..LinkFacts::default() });
    assert_eq!(driver.host("\x13\x1b[5n").keys("b").take_sent(), b"");
    assert_eq!(driver.host("\x1b^in a string\x11").take_sent(), b"\x1b[0nb");
}

#[test]
fn a_replay_does_not_end_the_hosts_xoff() {
    let mut driver = vt320(&[]);
    driver.terminal.set_link(LinkFacts { connected: true, xon_xoff: true, ..LinkFacts::default() });
    driver.host("\x13").keys("a").terminal.show(Local::Replayed(b"\x11".to_vec()));
    assert_eq!(driver.take_sent(), b"");
    assert_eq!(driver.host("\x11").take_sent(), b"a");
}

#[test]
fn auto_answerback_goes_out_once_for_each_connection() {
    let mut driver = vt320(&[("answerback", "hi<CR>"), ("auto-answerback", "on")]);
    assert_eq!(driver.host("\x1bc").take_sent(), b"hi\r");
    for (connected, speed) in [(false, None), (true, None), (true, Some(9600))] {
        driver.terminal.set_link(LinkFacts { connected, speed, ..LinkFacts::default() });
    }
    assert_eq!(driver.take_sent(), b"hi\r");
}

#[test]
fn a_concealed_answerback_shows_again_only_when_it_is_replaced() {
    let mut driver = vt320(&[("answerback", "secret")]);
    let mut shown_after = |key, value| {
        driver.terminal.change_setting(key, value).unwrap();
        let settings = driver.terminal.settings();
        settings.shown(settings.find("answerback").unwrap()).to_owned()
    };
    assert_eq!(shown_after("conceal-answerback", "on"), "<Concealed>");
    assert_eq!(shown_after("conceal-answerback", "off"), "<Concealed>");
    assert_eq!(shown_after("answerback", "new"), "new");
}

#[test]
fn breaks_and_the_choice_of_printer_become_effects() {
    let mut driver = vt320(&[]);
    driver.keys("break f5 wb-long-break data-talk").host("\x1b[4;2|");
    let breaks = [200, 200, 3500].map(|millis| Effect::Break(Duration::from_millis(millis)));
    assert_eq!(driver.take_other_effects(), [&breaks[..], &[Effect::SelectPrinter(2)]].concat());
    driver.terminal.set_printer(PrinterState::NotReady);
    assert_eq!(driver.host("\x1b[?15n").take_sent(), b"\x1b[?11n");
}

#[test]
fn keys_repeat_unless_they_are_local_or_the_host_says_not() {
    let mut driver = vt320(&[]);
    let repeats =
        |driver: &Driver, key| driver.terminal.key_repeat(model("vt320").key(key).unwrap()).is_some();
    assert_eq!(["a", "up", "f1", "compose"].map(|key| repeats(&driver, key)), [true, true, false, false]);
    assert!(!repeats(driver.host("\x1b[?8l"), "a"));
}

/// Everything that can be seen of a terminal that is put through its paces.
fn exercise(driver: &mut Driver) -> (Vec<Screen>, Vec<u8>, Vec<Effect>) {
    let mut screens = vec![driver.screen()];
    driver.keys("return backspace home up kp-1 wb-debug").host("\x1b7").keys("x wb-debug");
    driver
        .host(
            b"\t[\xd7\x05\x07\x1b[c\x1b[?25n\x1b[?8$p\x1b[?4$p\x1b[?5$p\x1b[?42$p\x1b[?42h[\x1b[1q\x1b[3;72H",
        )
        .keys("x");
    screens.push(driver.screen());
    driver.terminal.set_link(LinkFacts::default());
    driver.terminal.set_link(LinkFacts { connected: true, ..LinkFacts::default() });
    screens.push(driver.host("\x1b[?7$p\x1b[?4h\x1b[99H\n").wait(50).screen());
    (screens, driver.take_sent(), driver.take_other_effects())
}

#[test]
fn every_setting_acts_when_changed_live_as_it_does_at_power_on() {
    let start = |settings: &[(&str, &str)]| {
        let mut driver =
            Driver::paced(model("vt320"), &[&[("answerback", "id")], settings].concat(), Pace::Live);
        driver.take_sent();
        driver
    };
    let usual = exercise(&mut start(&[]));
    // Concealment is not the device's to show, and has its own test.
    for setting in
        (model("vt320").declare_settings)().iter().filter(|known| known.key != "conceal-answerback")
    {
        let key = setting.key.as_str();
        let value = setting.step(&setting.default, false).unwrap_or_else(|| "2,3".to_owned());
        let mut changed = start(&[]);
        changed.terminal.change_setting(key, &value).unwrap();
        let outcome = exercise(&mut changed);
        assert!(outcome != usual, "{key}={value} does nothing");
        assert!(outcome == exercise(&mut start(&[(key, &value)])), "{key}={value} differs from power-on");
    }
}
