//! The call, on plain links and towards an X.25 link. The packets are tested with that link.

use std::time::Duration;

use super::{MODELS, mtp};
use crate::calls::{Address, CallEvent, CallRequest};
use crate::testing::Driver;
use crate::{Effect, Framing, Pace};

const TRUSTED: &[(&str, &str)] = &[("host-commands", "on")];

fn is_up(driver: &Driver) -> bool {
    driver.mtp_status().contains("Call: up")
}

fn in_x25_call() -> Driver {
    let mut driver = mtp(TRUSTED);
    driver.link_is(Framing::Calls, true).operator_says("~:64@'700'~&");
    driver.terminal.call_event(CallEvent::Connected { user_data: Vec::new() });
    driver.take_other_effects();
    driver
}

#[test]
fn the_call_follows_a_plain_link() {
    let mut driver = mtp(&[]);
    driver.host_says("~:1").link_is(Framing::Bytes, false);
    assert_eq!(driver.mtp_message(), "Call cleared: the link has closed");
    assert!(!is_up(&driver));
    // The sequence that was cut short is forgotten.
    assert_eq!(driver.link_is(Framing::Bytes, true).host_says("Back").line(0), "Back");
}

#[test]
fn hanging_up_and_calling_again_is_no_failure() {
    let mut driver = mtp(&[]);
    driver.operator_says("~:4q~&");
    assert_eq!(driver.take_other_effects(), [Effect::HangUp, Effect::Reconnect]);
    driver.link_is(Framing::Bytes, false).link_is(Framing::Bytes, true);
    assert!(is_up(&driver));
    assert_eq!(driver.mtp_message(), "");
    assert_eq!(driver.operator_says("~&").take_other_effects(), []);
}

#[test]
fn what_follows_a_hang_up_and_a_call_waits_for_the_new_connection() {
    let redialling = || {
        let mut driver = Driver::paced(&MODELS[0], &[], Pace::Live);
        assert_eq!(driver.operator_says("~:1@\"~:4q~&~x'hello'\"").keys("f1").take_sent(), b"");
        driver
    };
    let mut driver = redialling();
    assert_eq!(driver.link_is(Framing::Bytes, false).wait(5000).take_sent(), b"");
    assert_eq!(driver.link_is(Framing::Bytes, true).take_sent(), b"hello");
    // A link to a program never closes.
    assert_eq!(redialling().wait(10).take_sent(), b"hello");
}

#[test]
fn a_call_waits_for_a_plain_link_to_open() {
    let mut driver = mtp(&[]);
    driver.keys("finish").link_is(Framing::Bytes, false).operator_says("~:1@\"~&~x'hello'\"").keys("f1");
    assert!(driver.mtp_status().contains("CALLING"));
    assert_eq!(driver.link_is(Framing::Bytes, true).take_sent(), b"hello");

    driver.keys("finish").link_is(Framing::Bytes, false).operator_says("~&").wait(30_000);
    assert_eq!(driver.mtp_message(), "Call failed: the link did not open");
}

#[test]
fn a_plain_link_gets_one_break() {
    let one_break = Effect::Break(Duration::from_millis(250));
    for (options, effects) in
        [(0, vec![]), (5, vec![one_break.clone()]), (6, vec![one_break, Effect::HangUp])]
    {
        assert_eq!(mtp(&[]).host_says(&format!("~:{options}b~P")).take_other_effects(), effects);
    }
}

#[test]
fn ending_mtp_hangs_up_logs_and_starts_again() {
    let mut driver = mtp(TRUSTED);
    let log = Effect::Log("MTP ended with code 17".to_owned());
    assert_eq!(
        driver.host_says("~:17K").take_other_effects(),
        [Effect::HangUp, Effect::Reconnect, log.clone()]
    );
    assert!(is_up(&driver));

    let mut driver = in_x25_call();
    assert_eq!(driver.host_says("~:17K").take_other_effects(), [log, Effect::Call(CallRequest::Clear)]);
    assert!(!is_up(&driver));
}

#[test]
fn reset_hangs_up_on_x25_only() {
    assert_eq!(mtp(&[]).keys("code+cancel").take_other_effects(), []);
    assert_eq!(in_x25_call().keys("code+cancel").take_other_effects(), [Effect::Call(CallRequest::Clear)]);
}

#[test]
fn the_last_bytes_of_a_call_are_shown_though_a_pause_held_them() {
    let mut driver = in_x25_call();
    driver.host_says("~:10gGoodbye").terminal.call_event(CallEvent::Cleared(Some("busy".to_owned())));
    driver.wait(1000);
    assert_eq!((driver.line(0).as_str(), driver.mtp_message().as_str()), ("Goodbye", "Call cleared: busy"));
}

#[test]
fn the_end_of_the_old_call_does_not_fail_the_new_one() {
    let mut driver = in_x25_call();
    driver.host_says("~&").terminal.call_event(CallEvent::Cleared(Some("busy".to_owned())));
    assert!(driver.mtp_status().contains("CALLING"));
}

#[test]
fn the_called_number_is_1_to_15_digits() {
    for (number, is_valid) in [
        ("7", true),
        ("1 2", true),
        ("123456789012345", true),
        ("", false),
        ("1234567890123456", false),
        ("7-1", false),
    ] {
        let mut driver = in_x25_call();
        let effects = driver.operator_says(&format!("~:64A~:64@'{number}'~&")).take_other_effects();
        if is_valid {
            let called = Address::parse(number.as_bytes()).unwrap();
            assert_eq!(
                effects.last(),
                Some(&Effect::Call(CallRequest::Place { called, user_data: Vec::new() }))
            );
        } else {
            assert_eq!(effects, [Effect::Call(CallRequest::Clear), Effect::Bell]);
            assert!(driver.mtp_message().starts_with("Call failed"));
        }
    }
}

#[test]
fn a_changed_transmission_setting_takes_effect() {
    let mut driver = mtp(&[]);
    driver.terminal.change_setting("transmission", "line").unwrap();
    assert_eq!(driver.type_text("ls\r").take_sent(), b"ls\r");
    assert_eq!(driver.line(0), "ls");
    driver.keys("code+f4").terminal.change_setting("transmission", "half").unwrap();
    assert!(driver.mtp_status().contains("BLOCK"));
    assert!(driver.keys("code+go").mtp_status().contains("HALF-DUPLEX"));
}

#[test]
fn a_cleared_call_gives_the_links_reason() {
    let mut driver = mtp(&[]);
    driver.terminal.set_link_problem(Some("carrier lost"));
    assert_eq!(driver.link_is(Framing::Bytes, false).mtp_message(), "Call cleared: carrier lost");
}
