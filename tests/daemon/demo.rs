//! The built-in host, worked with the PC keys that its own form names.

use std::fs;
use std::io::{BufRead, BufReader};
use std::process::Stdio;

use guise_devices::models;
use guise_protocol::{Attr, Snapshot};
use serde_json::json;

use crate::harness::{Daemon, Process, eventually};

const RECEIPT: &str = "\
============================================
HARBOUR CHANDLERS               RECEIPT 1001
============================================
Sold to  Trinity Towage
         Falmouth
--------------------------------------------
101  Manila rope     12 x 12.50       150.00
204  Storm lamp       2 x 21.75        43.50
Carriage by RAIL                        7.00
--------------------------------------------
TOTAL                                 200.50";

fn start(personality: &str, args: &[&str]) -> Daemon {
    let daemon = Daemon::start(&[&["--link", "demo", "--personality", personality], args].concat());
    daemon.await_text("Ctrl+Alt+M");
    daemon
}

/// Presses the key that the form names for this.
#[track_caller]
fn press_for(daemon: &Daemon, meaning: &str) {
    let screen = daemon.screen();
    let (before, _) = screen.lines[22].split_once(&format!(" {meaning}")).expect(&screen.lines[22]);
    let key = before.split_whitespace().last().unwrap().trim_matches(['[', ']']).to_lowercase();
    daemon.request(json!({ "op": "press", "keys": [key] }));
}

fn fill_in(daemon: &Daemon, fields: &[&str]) {
    for text in fields {
        daemon.type_text(text);
        press_for(daemon, "next field");
    }
}

fn cursor(screen: &Snapshot) -> (usize, usize) {
    (screen.cursor.row, screen.cursor.col)
}

#[test]
fn every_personality_takes_an_order_and_prints_its_receipt() {
    for model in models() {
        let daemon = start(model.name, &["--printer", "file:{dir}/paper"]);
        fill_in(&daemon, &["Trinity Towage", "Falmouth", "rail", "101", "12", "204"]);
        press_for(&daemon, "send");
        assert_eq!(cursor(&daemon.await_text("The quantity must be")), (11, 13), "{model:?}");

        daemon.type_text("2");
        press_for(&daemon, "send");
        let screen = daemon.await_text("checked and priced");
        assert!(screen.lines[10].contains("Storm lamp") && screen.lines[16].contains("200.50"), "{model:?}");

        press_for(&daemon, "send");
        let screen = daemon.await_text("Order 1001 is booked, for 200.50");
        assert!(screen.lines[3].contains("No. 1002") && !screen.lines[3].contains("Trinity"), "{model:?}");
        let printed = || {
            let paper = fs::read_to_string(daemon.path("paper")).unwrap_or_default().replace('\0', "");
            paper.lines().map(str::trim_end).collect::<Vec<_>>().join("\n")
        };
        eventually(printed, |paper| paper.trim_end() == RECEIPT);
        let status = daemon.status();
        assert_eq!((&status["unknown_sequences"], &status["bells"]), (&json!(0), &json!(1)), "{model:?}");
    }
}

#[test]
fn every_personality_books_without_a_printer_and_says_how_to_get_one() {
    let daemon = start("vt320", &[]);
    for (model, number) in models().zip(1001..) {
        daemon.ctl(&["switch", model.name]);
        daemon.await_text(&format!("No. {number}"));
        fill_in(&daemon, &["A", "", "", "450", "1"]);
        press_for(&daemon, "send");
        daemon.await_text("checked and priced");
        press_for(&daemon, "send");
        daemon.await_text(&format!("Order {number} is booked"));
        daemon.await_text("--printer file:PATH");
        match model.name {
            "vt320" => _ = daemon.await_text("There is no printer"),
            "bte" => _ = daemon.await_text("The printer is not ready"),
            _ => {}
        }
    }
}

#[test]
fn the_order_follows_a_switch_and_a_reset_until_it_is_cleared() {
    let daemon = start("bte", &[]);
    for model in models() {
        fill_in(&daemon, &["Trinity", "", "", "233", "2"]);
        press_for(&daemon, "send");
        daemon.await_text("checked and priced");
        for command in [&["switch", model.name][..], &["reset"]] {
            daemon.ctl(command);
            let screen = daemon.await_text("183.50");
            assert!(screen.lines[3].contains("Trinity"), "{model:?}");
        }
        press_for(&daemon, "clear");
        daemon.await_screen(|screen| !screen.lines[3].contains("Trinity"));
        press_for(&daemon, "send");
        assert_eq!(cursor(&daemon.await_text("name is missing")), (4, 15), "{model:?}");
    }
    assert_eq!(daemon.status()["link"]["connections"], 1);
}

#[test]
fn the_keys_named_for_going_back_and_redrawing_do_so() {
    let daemon = start("vt320", &[]);
    for model in models() {
        daemon.ctl(&["switch", model.name]);
        let keys = daemon.await_text("Ctrl+Alt+M").lines.swap_remove(22);
        if keys.contains(" back") {
            press_for(&daemon, "next field");
            daemon.await_screen(|screen| cursor(screen) == (5, 15));
            press_for(&daemon, "back");
            daemon.await_screen(|screen| cursor(screen) == (4, 15));
        }
        if keys.contains(" redraw") {
            let received = || daemon.status()["link"]["received"].as_u64().unwrap();
            let before = received();
            press_for(&daemon, "redraw");
            eventually(received, |&after| after > before + 1000);
        }
    }
}

#[test]
fn the_menu_switches_it_too() {
    let daemon = start("vt320", &[]);
    daemon.ctl(&["press", "ctrl+alt+m", "enter", "end", "enter"]);
    let screen = daemon.await_text("Ports: 0-99");
    assert_eq!(daemon.status()["personality"], "mtp", "{screen:?}");
    let screen = daemon.await_text("opens the menu");
    assert!(screen.spans.iter().any(|span| span.attrs.contains(&Attr::Protected)));
}

#[test]
fn its_bytes_show_in_the_line_monitor() {
    let daemon = start("vt52", &[]);
    let mut monitor =
        Process::start(daemon.ctl_command(&["monitor"]).stdout(Stdio::piped()).stderr(Stdio::null()));
    let lines = BufReader::new(monitor.0.stdout.take().unwrap()).lines().map_while(Result::ok);
    std::thread::scope(|scope| {
        // The monitor may not be listening yet, so the key is pressed until it has been seen.
        let reader = scope.spawn(|| { lines }.any(|line| line.to_uppercase().contains("1B 48 1B 4A")));
        let _ends_the_reader = monitor;
        let redraw = || {
            press_for(&daemon, "redraw");
            reader.is_finished()
        };
        eventually(redraw, |&is_finished| is_finished);
        assert!(reader.join().unwrap());
    });
}
