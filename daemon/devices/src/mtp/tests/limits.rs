//! No input panics, hangs or grows without bound.

use std::time::Duration;

use proptest::prelude::*;

use super::{MODELS, escaped, mtp, mtp_with_files};
use crate::calls::CallEvent;
use crate::testing::{any_key, assert_cuts_change_nothing, assert_well_formed, seeded, traffic};
use crate::{Effect, Framing, KeyPress};

#[rustfmt::skip]
const FRAGMENTS: &[&[u8]] = &[
    b"\x1b", b"\x1b:", b"\x1b;", b"'", b"\r", b"\n", b"\t", b"\x08", b"\x05", b" ", b"ab cd ", b"\x1b'",
    b"\x1bA", b"\x1bB", b"\x1bC", b"\x1bF", b"\x1bH", b"\x1bU", b"\x1bn", b"\x1bi", b"\x1b:741B", b"\x1b:79C",
    b"\x1b:131C", b"\x1b:3C\x1b5", b"\x1b5", b"\x1b3", b"\x1b1", b"\x1bN", b"\x1bR", b"\x1bO", b"\x1bM", b"\x1bK",
    b"\x1bJ", b"\x1b0", b"\x1bp", b"\x1bp\x1bB\x1bC\x1bC\x1bf", b"\x1bp\x1bB\x1bq", b"\x1bq", b"\x1bl", b"\x1br",
    b"\x1bs", b"\x1b>", b"\x1bW", b"\x1bX", b"\x1bt", b"\x1b:132z", b"\x1b:63000X", b"\x1b:600X",
    b"\x1b:1F\x1b:H\x1b:G\x1b:1I\x1b:256J\x1b:7Z", b"\x1b:2F\x1b:H\x1b:G\x1b:9I", b"\x1b:1O", b"\x1b:1>", b"\x1b^",
    b"\x1b\\L0;C=C+1;P C;IF F1='1' GO 0;P'\x1bI'\\", b"\x1b:0=", b"\x1b:30=", b"\x1b:7?",
    b"\x1b:2@'some words to wrap\n\t\x08 '", b"\x1bk\x1b:2?", b"\x1b:2?", b"\x1bd", b"\x1be", b"\x1bL", b"\x1b+",
    b"\x1b8", b"\x1b9", b"\x1b6", b"\x1bu", b"\x1by", b"\x1bv", b"\x1b:48@'f'\x1b:49@'f'\x1b:51@'f'", b"\x1b@'b'",
    b"\x1b?'x'", b"\x1b:1j", b"\x1b:0k", b"\x1b:16b\x1bP", b"\x1b&", b"\x1b%", b"\x1bg",
];

#[derive(Clone, Debug)]
enum Input {
    Host(Vec<u8>),
    Key(KeyPress),
    Wait(u64),
    Setting(&'static str, &'static str),
    Link(Framing, bool),
    Call(CallEvent),
}

fn input() -> impl Strategy<Value = Input> {
    let settings = [
        ("transmission", "edit"),
        ("transmission", "half"),
        ("host-commands", "on"),
        ("startup-forms", "on"),
    ];
    let events = [
        CallEvent::Connected { user_data: b"a\nb".into() },
        CallEvent::Failed("no".into()),
        CallEvent::Cleared(None),
    ];
    prop_oneof![
        20 => prop::sample::select(FRAGMENTS).prop_map(|bytes| Input::Host(bytes.into())),
        1 => traffic(FRAGMENTS).prop_map(Input::Host),
        10 => any_key(&MODELS[0]).prop_map(Input::Key),
        1 => (0u64..40_000).prop_map(Input::Wait),
        1 => prop::sample::select(settings.to_vec()).prop_map(|(key, value)| Input::Setting(key, value)),
        1 => prop::sample::select(vec![(Framing::Bytes, true), (Framing::Bytes, false), (Framing::Calls, true)])
            .prop_map(|(framing, connected)| Input::Link(framing, connected)),
        1 => prop::sample::select(events.to_vec()).prop_map(Input::Call),
    ]
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn cutting_host_bytes_changes_nothing(
        bytes in traffic(FRAGMENTS),
        cuts in prop::collection::vec(1usize..40, 1..8),
    ) {
        assert_cuts_change_nothing(&MODELS[0], &[("host-commands", "on")], &bytes, &cuts);
    }

    #[test]
    fn any_input_leaves_a_well_formed_screen(inputs in prop::collection::vec(input(), 0..150)) {
        let (mut driver, _) = mtp_with_files(&[], &[]);
        for input in inputs {
            match input {
                Input::Host(bytes) => _ = driver.host(bytes),
                Input::Key(press) => driver.terminal.press(press),
                Input::Wait(millis) => _ = driver.wait(millis),
                Input::Setting(key, value) => driver.terminal.change_setting(key, value).unwrap(),
                Input::Link(framing, connected) => _ = driver.link_is(framing, connected),
                Input::Call(event) => driver.terminal.call_event(event),
            }
        }
        assert_well_formed(&driver.screen());
    }

    #[test]
    fn an_untrusted_host_alone_never_reaches_a_file(bytes in traffic(FRAGMENTS)) {
        let (mut driver, folder) = mtp_with_files(&[], &[("f", "text")]);
        driver.operator_says("~:48@'f'~:49@'f'~:50@'f'~:51@'f'").host(bytes).wait(60_000);
        prop_assert_eq!(folder.uses(), 0);
    }

    /// Whatever the margin, editing rearranges words and loses none.
    #[test]
    fn word_wrap_and_moving_keep_every_character(
        margin in 0usize..80,
        steps in prop::collection::vec(prop_oneof![
            "[a-z ]{1,30}",
            prop::sample::select(vec!["\r", "\t", "~A", "~B", "~G", "~n", "~p~B~q~H~r", "~p~C~C~q~F~r"])
                .prop_map(str::to_owned),
        ], 0..15),
    ) {
        let mut driver = mtp(&[("transmission", "edit")]);
        driver.operator_says(&format!("~:{margin}C~5~G")).operator_says(&steps.concat());
        let letters = |text: &[u8]| {
            let mut letters: Vec<u8> = text.iter().copied().filter(u8::is_ascii_lowercase).collect();
            letters.sort_unstable();
            letters
        };
        let typed: String = steps.iter().filter(|step| !step.starts_with('~')).cloned().collect();
        prop_assert_eq!(letters(&driver.operator_says("~d").take_sent()), letters(typed.as_bytes()));
    }
}

#[test]
fn only_reserved_and_unknown_sequences_are_counted_and_they_do_nothing() {
    let plain = b"ABCDEFGHIJKLMNOPRSTUVWXYabcdefgijklmnopqrstuvwxy012356789%&'*+-:;<=>?@\\^";
    let numbered = b"ABCFGHIJKLOSTUVWXYZbdghjklmnoz=>?@0123456789";
    let forms = [("\x1b", &plain[..]), ("\x1b:1", numbered)];
    for display in ["", "~W"] {
        let mut driver = mtp(&[]);
        let before = driver.host_says(display).screen();
        for (prefix, assigned) in forms {
            for code in (0..=u8::MAX).filter(|code| !assigned.contains(code)) {
                let count = driver.terminal.unknown_sequences();
                driver.host(prefix).host([code]).host(if (prefix, code) == ("\x1b", b'#') {
                    "C"
                } else {
                    ""
                });
                assert_eq!(driver.terminal.unknown_sequences(), count + 1, "{prefix:?} {code:#x}");
            }
        }
        assert_eq!((driver.screen(), driver.take_other_effects()), (before, vec![]));
    }
}

#[test]
fn repeated_runaways_hold_the_host_back_and_lose_nothing() {
    let mut driver = mtp(&[]);
    let program = format!("~\\L1;P'{}';GO 1\\", "~:741B~G~K~0".repeat(20));
    driver.host_says(&format!("~k{program}{}done", "~:1=".repeat(4)));
    let faults = driver.take_other_effects().len();
    assert!(faults < 4 && driver.line(0).is_empty(), "{faults} ran at once");
    assert!(driver.terminal.next_wake().is_some_and(|wake| wake < Duration::from_secs(5)));
    assert_eq!(driver.wait(20_000).take_other_effects().len(), 4 - faults);
    assert!(driver.mtp_message().starts_with("EditProg - runaway stopped"));
    assert!(driver.screen().data().iter().any(|row| row.text().ends_with("done")));
}

#[test]
fn a_pause_holds_the_host_back_and_loses_nothing() {
    let mut driver = mtp(&[]);
    driver.host_says("~:1g").host_says(&"~x'a'".repeat(10_000));
    assert!(!driver.terminal.wants_input());
    assert_eq!(driver.wait(100).take_sent().len(), 10_000);
}

#[test]
fn a_host_cannot_pile_up_waits() {
    let mut driver = mtp(&[]);
    driver.host_says("~:1@\"~@'!'~x'a'\"").host_says(&"~:1?".repeat(100));
    assert_eq!(driver.host("!").take_sent().len(), 16);
}

#[test]
fn an_initialization_file_that_ends_mtp_is_stopped() {
    let (driver, _) = mtp_with_files(&[], &[("MTP-INI", "~:0K")]);
    assert_eq!(driver.mtp_message(), "EditProg - runaway stopped");
}

#[test]
fn the_longest_command_file_is_no_runaway() {
    let text = "Seventeen letters of text\n".repeat((1 << 20) / 26) + "~x'end'";
    let (mut driver, _) = mtp_with_files(&[], &[("long", &text)]);
    assert_eq!(driver.operator_says("~:48@'long'~y").take_sent(), b"end");
}

#[test]
fn an_endless_text_is_cut() {
    let mut driver = mtp(&[]);
    driver.host(escaped("~:47@'") + &"a".repeat(100_000) + "'\x05");
    assert_eq!(driver.take_sent(), [b'a'; 80]);
    driver.host(escaped("~\\L1;RT") + &" ".repeat(100_000) + "\\");
    assert!(driver.mtp_message().starts_with("EditProg - program too long"));
}

#[test]
fn recording_writes_once_a_read_and_ends_when_the_disk_is_full() {
    let (mut driver, folder) = mtp_with_files(&[], &[]);
    driver.operator_says("~:51@'log'~6");
    let before = folder.uses();
    driver.host("one\r\ntwo\r\n");
    assert_eq!((folder.uses() - before, folder.text("log").as_deref()), (1, Some("one\r\ntwo\r\n")));
    folder.disk().full = true;
    assert_eq!(driver.host("three").host("four").take_other_effects(), [Effect::Bell]);
    assert_eq!(driver.mtp_message(), "Disk full");
    assert!(!driver.mtp_status().contains("RECORDING"));
}

#[test]
fn an_idle_terminal_wakes_only_for_its_clock() {
    let mut driver = mtp(&[]);
    assert_eq!(driver.wait(61_500).terminal.next_wake(), Some(Duration::from_secs(120)));
    assert!(driver.mtp_status().contains(" 00:01\n"));
}
