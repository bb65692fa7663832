use std::fs;

use nix::sys::signal::Signal;
use serde_json::{Value, json};

use super::Desk;
use crate::harness::eventually;
use crate::peer::{Peer, listen};

const MOST_SESSIONS: usize = 64;

fn list(desk: &Desk) -> Vec<Value> {
    desk.daemon.request(json!({ "op": "session", "action": "list" }))["sessions"].as_array().unwrap().clone()
}

fn shown(desk: &Desk) -> Value {
    list(desk).into_iter().find(|entry| entry["shown"] == true).unwrap()["name"].take()
}

#[test]
fn sixty_four_sessions_all_receive_while_one_is_shown() {
    let desk = Desk::new(&[]);
    let personalities: Vec<_> = guise_devices::models().map(|model| model.name).collect();
    let mut hosts = Vec::new();
    for number in 2..=MOST_SESSIONS {
        let personality = personalities[number % personalities.len()];
        desk.daemon.ctl(&["session", "new", &format!("s{number}"), "--personality", personality]);
        hosts.push((number, personality, Peer::accept(&desk.listener)));
    }
    let refusal = desk.daemon.try_request(json!({ "op": "session", "action": "new" })).unwrap_err();
    assert!(refusal.contains("64"), "{refusal}");

    desk.press("ctrl+alt+1");
    for (number, personality, host) in &mut hosts {
        let text = format!("HOST {number}.");
        host.send(if *personality == "bte" { format!("\x02{text}\x03") } else { text });
    }
    for (number, ..) in &hosts {
        desk.daemon.ctl(&["--session", &format!("s{number}"), "wait", "--text", &format!("HOST {number}.")]);
    }
    assert!(!desk.shows("HOST"));
    desk.press("ctrl+alt+9");
    desk.assert_shows("HOST 9.");
}

#[test]
fn the_panel_starts_shows_and_ends_sessions() {
    let config = "[[session]]\nname = 'first'\n[[session]]\nname = 'spare'\nlink = '{link}'\nstart = false";
    let mut desk = Desk::configured(config, &[]);
    assert_eq!(list(&desk)[1]["state"], "stopped");
    desk.menu(&["Sessions"]);
    desk.press("ctrl+n");
    desk.fill("Name", "second");
    desk.choose(&["Personality", "Start"]);
    let mut second = Peer::accept(&desk.listener);
    eventually(|| list(&desk)[1].clone(), |entry| entry["state"] == "connected");
    assert_eq!((shown(&desk), &list(&desk)[1]["personality"]), (json!("second"), &json!("vt220")));
    desk.press("2");
    second.expect("2");

    desk.menu(&["Sessions", "spare"]);
    assert_eq!(shown(&desk), "spare");
    desk.menu(&["Sessions"]);
    desk.press("ctrl+e");
    desk.choose(&["No"]);
    assert_eq!(shown(&desk), "spare");
    desk.press("ctrl+e");
    desk.choose(&["Yes"]);
    desk.daemon.ctl(&["session", "close", "second"]);
    assert_eq!(shown(&desk), "first");
    assert!(!desk.daemon.try_ctl(&["session", "close"]).status.success(), "the last session stays");
    desk.assert_nothing_was_sent();
}

#[test]
fn a_session_with_a_name_outlasts_a_restart_until_it_is_deleted() {
    let mut desk = Desk::configured("[[session]]\nscripts = '.'", &[]);
    fs::write(desk.daemon.path("hello.ecf"), "WRITE HOST P1").unwrap();
    let (listener, address) = listen();
    desk.menu(&["Sessions"]);
    desk.press("ctrl+n");
    desk.fill("Name", "Main");
    desk.press("ctrl+s");
    desk.assert_shows("already a session main");
    desk.fill("Name", "Stores");
    desk.fill("Link", &format!("tcp://{address}"));
    desk.fill("Command file", "hello ada");
    desk.choose(&["Personality", "If the link drops", "If the link drops"]);
    desk.press("ctrl+s");

    desk.daemon.restart(Signal::SIGTERM);
    let stopped = json!({
        "name": "stores", "personality": "vt220", "link": format!("tcp://{address}"), "state": "stopped", "shown": false
    });
    assert_eq!(list(&desk)[1], stopped);
    desk.daemon.ctl(&["execute", "SESSION stores"]);
    Peer::accept(&listener).expect("ADA\r");
    eventually(|| list(&desk)[1].take(), |entry| *entry == stopped);

    desk.menu(&["Sessions", "Change stores"]);
    desk.press("ctrl+d");
    desk.daemon.restart(Signal::SIGTERM);
    assert_eq!(list(&desk).len(), 1);
}

#[test]
fn a_session_without_a_name_is_not_kept_and_a_kiosk_lists_none_of_the_operators() {
    let mut desk = Desk::configured("[kiosk]\nallow = ['menu', 'sessions']", &[]);
    desk.menu(&["Sessions"]);
    desk.press("ctrl+n");
    desk.fill("Name", "stores");
    desk.press("ctrl+s ctrl+n");
    desk.choose(&["Start"]);
    assert_eq!(shown(&desk), "session-2");

    desk.daemon.restart(Signal::SIGTERM);
    assert_eq!(list(&desk).iter().map(|entry| &entry["name"]).collect::<Vec<_>>(), ["main", "stores"]);
    desk.daemon.ctl(&["settings", "kiosk=on"]);
    desk.menu(&["Sessions"]);
    assert!(desk.shows("1 main") && !desk.shows("stores"));
}

#[test]
fn the_list_puts_favourites_first_and_can_show_one_kind_of_link() {
    let desk = Desk::new(&[]);
    desk.menu(&["Sessions"]);
    for (name, choices) in [("accounts", &[][..]), ("stores", &["Favourite"])] {
        desk.press("ctrl+n");
        desk.fill("Name", name);
        desk.fill("Link", "demo");
        desk.choose(choices);
        desk.press("ctrl+s");
    }
    assert!(desk.find("stores ★") < desk.find("accounts"));
    desk.choose(&["Show"]);
    assert!(desk.shows("stores ★") && !desk.shows("1 main"));
    desk.choose(&["Show"]);
    assert!(desk.shows("1 main") && !desk.shows("stores ★"));
}
