//! Unless `host-commands` is on, nothing that the host had a hand in may use a file, make a call or end MTP.

use super::{Folder, mtp, mtp_with_files};
use crate::calls::CallEvent;
use crate::testing::Driver;
use crate::{Effect, Framing};

const REFUSED: &str = "Not permitted";
const GUARDED: [&str; 14] = ["u", "y", "Y", "v", "m", "o", "6", "8", "+", "=", "-", "&", "%", ":3K"];
/// The operator's own file names, and a selection for the sequences that need one.
const OWN_SET_UP: &str = "~:48@'in'~:49@'out'~:50@'paper'~:51@'log'~p~q";

type Route<'a> = &'a dyn Fn(&mut Driver) -> &mut Driver;

fn prepared(trust: &str) -> (Driver, Folder) {
    let (mut driver, folder) =
        mtp_with_files(&[("host-commands", trust)], &[("in", "text"), ("out", "kept")]);
    driver.operator_says(OWN_SET_UP);
    (driver, folder)
}

/// Checks that `route` is refused with nothing done, and that it does work for a trusted host.
#[track_caller]
fn assert_needs_trust(name: &str, route: impl Fn(&mut Driver)) {
    for trust in ["off", "listed"] {
        let (mut driver, folder) = prepared(trust);
        route(&mut driver);
        assert_eq!((driver.mtp_message().as_str(), folder.uses()), (REFUSED, 0), "{name}");
        assert!(driver.take_other_effects().iter().all(|effect| *effect == Effect::Bell), "{name}");
        assert!(!driver.mtp_status().contains("WAIT-FOR-CALL"), "{name}");
    }
    let (mut driver, _) = prepared("on");
    route(&mut driver);
    assert_ne!(driver.mtp_message(), REFUSED, "{name}");
}

#[test]
fn the_host_is_not_trusted_by_default() {
    assert_eq!(mtp(&[]).host_says("~:0K").mtp_message(), REFUSED);
}

#[test]
fn every_guarded_sequence_is_refused_by_every_route() {
    for code in GUARDED {
        let own_string = format!("~:1@'~{code}'");
        let routes: [(&str, Route); 8] = [
            ("directly", &|mtp| mtp.host_says(&format!("~{code}"))),
            ("a planted key", &|mtp| mtp.host_says(&own_string).keys("f1")),
            ("the operator's string", &|mtp| mtp.operator_says(&own_string).host_says("~:1?")),
            ("added to a key", &|mtp| {
                mtp.operator_says("~:1@'~'").host_says(&format!("~:1@'{code}'")).keys("f1")
            }),
            ("a planted program", &|mtp| mtp.host_says(&format!("~\\L10;P'~{code}'\\")).keys("code+f1")),
            ("the operator's program", &|mtp| {
                mtp.operator_says(&format!("~\\L1;P'~{code}'\\")).host_says("~:1=")
            }),
            ("an error text", &|mtp| mtp.keys("action-cancel").host_says(&format!("~?'~{code}'"))),
            ("after a wait", &|mtp| mtp.host_says(&format!("~:1@'~:1g~{code}'")).keys("f1").wait(100)),
        ];
        for (route, run) in routes {
            assert_needs_trust(&format!("ESC {code}: {route}"), |mtp| _ = run(mtp));
        }
    }
}

#[test]
fn the_operator_may_do_all_of_it() {
    for code in GUARDED {
        let (mut driver, _) = prepared("off");
        assert_eq!(
            driver.host_says("a host is talking").operator_says(&format!("~{code}")).mtp_message(),
            ""
        );
    }
}

#[test]
fn a_planted_file_name_is_refused_to_the_operator() {
    for (string, keys) in [(48, "f4"), (48, "f9"), (49, "f8"), (50, "f5"), (50, "f6"), (50, "code+8")] {
        for plant in [format!("~:{string}A~:{string}@'in'"), format!("~:{string}@'x'")] {
            assert_needs_trust(&plant, |mtp| _ = mtp.host_says(&plant).keys(keys));
        }
    }
    assert_needs_trust("recording", |mtp| _ = mtp.host_says("~:51@'x'").operator_says("~6"));
}

#[test]
fn naming_the_file_again_makes_it_the_operators() {
    let (mut driver, folder) = prepared("off");
    driver.host_says("~:49A~:49@'theirs'").keys("code+f8").type_text("mine").keys("go");
    driver.host_says("report").keys("f8");
    assert_eq!((folder.text("mine").as_deref(), folder.text("theirs")), (Some("report\n"), None));
}

#[test]
fn a_host_cannot_fill_in_the_operators_form() {
    for meddling in [
        "theirs",
        "~D~O",
        "~X~:7B~:20Ctheirs~W",
        // Moves the field onto its label.
        "~:0F~:0G~:4I",
        "~:0F~:2I",
        "~:1F~:8H~:0G~:9I~:1Otheirs~:1F~:0H~:0F~:8H~:0G~:9I",
    ] {
        assert_needs_trust(meddling, |mtp| {
            _ = mtp.keys("code+f7").type_text("mine").host_says(meddling).keys("go")
        });
    }
    assert_needs_trust("the last name", |mtp| _ = mtp.host_says("~:58@'theirs'").keys("code+f7 go"));
    assert_needs_trust("the form itself", |mtp| _ = mtp.host_says("~:70=").type_text("mine").keys("go"));
}

#[test]
fn erasing_a_field_makes_it_the_operators_again() {
    for erase in ["shift+delete", "backspace backspace"] {
        let (mut driver, folder) = prepared("off");
        driver.keys("code+f7").host_says("$ ").keys(erase).type_text("mine").keys("go").host_says("seen");
        assert_eq!(folder.text("mine").as_deref(), Some("seen"), "{erase}");
    }
}

#[test]
fn a_planted_label_cannot_run_the_operators_program() {
    for (secondary, keys) in [(4, "tab"), (2, "tab"), (2, "code+tab")] {
        assert_needs_trust(keys, |mtp| {
            mtp.operator_says("~k~\\L5;P'~o'\\~:0F~:4I~W")
                .host_says(&format!("~:5Y~:{secondary}Z"))
                .keys(keys);
        });
    }
    assert_needs_trust("the host's tab", |mtp| {
        mtp.operator_says("~k~\\L5;P'~o'\\~:0F~:4I~:5Y~:4Z~W").host_says("\t");
    });
}

#[test]
fn host_text_stays_the_hosts_inside_the_operators_program() {
    let name_it = "P\"'~o\"";
    for (program, text) in [
        ("P F0".to_owned(), "~'~o"),
        (format!("P\"~:49A~:49@'\";P F0;{name_it}"), "out"),
        (format!("A1=F0+1;P\"~:49A~:49@'\";P A1;{name_it}"), "7"),
        ("F1=F0;P'~:1F~:49A~:49>~o'".to_owned(), "7"),
        ("P'~:0F~;K'".to_owned(), "7"),
    ] {
        assert_needs_trust(&program, |mtp| {
            mtp.operator_says(&format!("~k~0~\\L1;{program}\\~:0F~:4I~:1F~:1H~:4I~W"));
            mtp.host_says(text).operator_says("~:1=");
        });
    }
}

#[test]
fn a_planted_message_or_choice_of_field_stays_the_hosts() {
    assert_needs_trust("a fault's excerpt", |mtp| _ = mtp.host_says("~\\L1;~o\\~:1=").operator_says("~:62?"));
    assert_needs_trust("the selected field", |mtp| {
        mtp.operator_says("~k~0in~:1F~:2I~W").host_says("~:1F").operator_says("~:49A~:49>~o");
    });
}

#[test]
fn a_planted_table_only_decides_what_a_field_accepts() {
    let (mut driver, folder) = prepared("off");
    driver.keys("code+f3").host_says("~:0T'~o;NO'").keys("tab go");
    assert_eq!((driver.mtp_message().as_str(), folder.uses()), ("", 0));
}

#[test]
fn a_planted_number_or_port_makes_no_call() {
    for (plant, act) in [("~:64@'1'", "~&"), ("~:65@'x'", "~&"), ("~:0n", "~%"), ("~:99o", "~%")] {
        let mut driver = mtp(&[]);
        driver.link_is(Framing::Calls, true).operator_says("~:64@'700'~&");
        driver.terminal.call_event(CallEvent::Connected { user_data: Vec::new() });
        driver.host_says(plant).take_other_effects();
        assert_eq!(driver.operator_says(act).mtp_message(), REFUSED, "{plant}");
        assert_eq!(driver.take_other_effects(), [Effect::Bell]);
    }
}

#[test]
fn trust_is_judged_when_a_thing_is_used() {
    let (mut driver, folder) = prepared("on");
    driver.host_says("~:1@'~o'").terminal.change_setting("host-commands", "off").unwrap();
    assert_eq!((driver.keys("f1").mtp_message().as_str(), folder.uses()), (REFUSED, 0));
}

#[test]
fn an_untrusted_host_may_print_and_hang_up() {
    let mut driver = mtp(&[]);
    assert_eq!(driver.host_says("bill~:50@'[Lpt]'~+~:4q").take_printed(), b"bill\n");
    assert_eq!(driver.take_other_effects(), [Effect::EndPrintJob, Effect::HangUp]);
}

#[test]
fn without_a_folder_there_are_only_the_built_in_files() {
    let mut driver = mtp(&[]);
    for keys in ["f4", "f8"] {
        assert_eq!(driver.operator_says("~b~:48@'in'~:49@'out'").keys(keys).mtp_message(), REFUSED);
    }
    assert!(driver.keys("help").line(0).starts_with("MTP KEYS"));
    assert!(driver.keys("code+cancel help").mtp_status().contains("MULTIMODE TERMINAL PROGRAM"));
}

#[test]
fn no_name_that_leaves_the_folder_reaches_it() {
    for name in ["", " ", ".", "..", "../x", "/etc/passwd", "[Sys]..", "[a]<b>../x", "<b>", "[Sys]<Sys> . "] {
        let (mut driver, folder) = mtp_with_files(&[("host-commands", "on")], &[]);
        driver.host_says(&format!("~:49@'{name}'~v"));
        assert_eq!((driver.mtp_message().as_str(), folder.uses()), ("Invalid file name", 0), "{name}");
    }
}
