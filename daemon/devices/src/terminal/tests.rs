use crate::testing::{Driver, ECHO};
use crate::{Effect, LinkFacts, PrinterState};

const FRAMED: &[(&str, &str)] = &[
    ("print-init", "I"),
    ("print-132", "W"),
    ("print-finalize", "<ESC>E"),
    ("print-ff", "on"),
    ("print-crlf", "on"),
];

#[test]
fn input_that_the_device_refuses_waits_in_order() {
    let mut driver = Driver::new(&ECHO, &[]);
    driver.keys("up").host("one").host("two");
    assert!(!driver.terminal.wants_input());
    assert_eq!(driver.take_sent(), b"");
    assert_eq!(driver.keys("up").take_sent(), b"onetwo");
    assert!(driver.terminal.wants_input());
}

#[test]
fn uncollected_output_stops_the_reading_and_nothing_is_lost() {
    let mut driver = Driver::new(&ECHO, &[]);
    let flood: Vec<u8> = (b'a'..=b'z').cycle().take(2 << 20).collect();
    driver.terminal.receive(&flood);
    assert!(!driver.terminal.wants_input());
    assert!(driver.take_sent() == flood);
}

#[test]
fn output_held_by_xoff_is_bounded_and_dies_with_the_connection() {
    let mut driver = Driver::new(&ECHO, &[]);
    assert_eq!(driver.host("\x13").host("a").take_sent(), b"");
    assert_eq!(driver.host("\x11").take_sent(), b"a");
    driver.host("\x13").host(vec![b'x'; (1 << 20) + 1024]);
    assert_eq!(driver.terminal.dropped_bytes(), 1024);
    driver.terminal.set_link(LinkFacts::default());
    assert_eq!(driver.host("b").take_sent(), b"b");
}

#[test]
fn a_host_job_is_framed_and_ends_when_idle_after_its_mode() {
    let mut driver = Driver::new(&ECHO, FRAMED);
    driver.keys("down").host("a\nb\r").host("\n").wait(60_000);
    assert_eq!(driver.screen().notices, ["PRINT"]);
    assert_eq!(driver.keys("down").wait(9_999).take_printed(), b"IWa\r\nb\r\n");
    assert_eq!(driver.wait(1).take_printed(), b"\x1bE\x0c");
    assert_eq!(driver.take_other_effects(), [Effect::EndPrintJob]);
    assert_eq!(driver.terminal.next_wake(), None);
}

#[test]
fn a_screen_print_ends_its_job_unless_set_not_to() {
    assert_eq!(Driver::new(&ECHO, FRAMED).host("x").keys("tab").take_printed(), b"Ix\x1bE\x0c");
    let mut driver = Driver::new(&ECHO, &[("print-auto-close", "off"), ("print-idle", "manual")]);
    assert_eq!(driver.host("x").keys("tab").wait(3_600_000).take_other_effects(), []);
    driver.terminal.set_printer(PrinterState::Absent);
    assert_eq!(driver.keys("tab").take_printed(), b"x");
}

#[test]
fn set_up_holds_the_host_until_it_is_left() {
    let mut driver = Driver::new(&ECHO, &[]);
    assert_eq!(driver.keys("set-up").host("later").line(0), "");
    assert!(driver.terminal.is_in_set_up());
    driver.terminal.leave_set_up();
    assert_eq!(driver.line(0), "later");
}
