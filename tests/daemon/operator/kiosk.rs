use nix::sys::signal::Signal;
use serde_json::json;

use super::Desk;
use crate::harness::eventually;

#[test]
fn a_kiosk_that_allows_nothing_has_no_console() {
    let mut desk = Desk::configured("[[session]]\n[[session]]\nname = 'b'\nlink = 'exec:cat'", &["--kiosk"]);
    let before = desk.show(&("text\r\n".repeat(30) + "end"), "end");
    for keys in ["ctrl+alt+m", "ctrl+alt+h", "ctrl+alt+b", "ctrl+alt+2", "ctrl+alt+page-up", "f3"] {
        desk.press(keys);
        assert_eq!(desk.daemon.screen(), before, "{keys}");
    }
    for (action, button) in [("wheel-up", "left"), ("click", "right"), ("down", "left")] {
        desk.point(action, (1, 1), json!({ "button": button }));
    }
    desk.point("up", (5, 5), json!({}));
    assert_eq!((desk.daemon.screen(), desk.clipboard()), (before, String::new()));
    desk.assert_nothing_was_sent();
}

#[test]
fn a_kiosk_offers_only_what_is_allowed_and_takes_no_address() {
    let config = "[kiosk]\nallow = ['menu', 'connect', 'set-up']\n[[node]]\nname = 'Stock'\nlink = '{link}'";
    let desk = Desk::configured(config, &["--kiosk"]);
    desk.press("ctrl+alt+m");
    for absent in ["Personality", "Sessions", "Log and replay", "Commands", "Transfer", "Help"] {
        assert!(!desk.shows(absent), "{absent}");
    }
    desk.choose(&["Connect"]);
    assert!(desk.shows("Stock") && !desk.shows("Connect to") && !desk.shows("Add a node"));
    desk.press("escape");
    desk.choose(&["Set-up", "local-echo", "host-commands"]);
    desk.assert_shows("Only the administrator");
    assert_eq!([desk.setting("local-echo"), desk.setting("host-commands")], ["on", "off"]);
    desk.press("end");
    assert!(!desk.shows("The link"));
}

#[test]
fn neither_set_up_nor_another_personality_ends_a_kiosk() {
    let mut desk = Desk::configured("[kiosk]\nallow = ['menu', 'switch', 'set-up']", &[]);
    desk.daemon.ctl(&["settings", "kiosk=on", "lines=30"]);
    desk.menu(&["Set-up"]);
    desk.press("ctrl+r ctrl+f escape");
    assert_eq!([desk.setting("kiosk"), desk.setting("lines")], ["on", "24"]);

    desk.daemon.ctl(&["save"]);
    desk.daemon.restart(Signal::SIGTERM);
    desk.menu(&["Personality", "wy100"]);
    assert_eq!((&desk.daemon.status()["personality"], &*desk.setting("kiosk")), (&json!("wy100"), "on"));
}

#[test]
fn a_kiosks_program_has_no_menu_or_prompt_either() {
    let desk = Desk::configured("[[session]]\nsettings = { kiosk = true, programs = 'sh' }", &[]);
    desk.daemon.ctl(&["execute", "DOS sh -c \"echo ready; cat\""]);
    desk.daemon.await_text("ready");
    desk.press("ctrl+alt+m alt+c");
    assert!(!desk.shows("Personality") && !desk.shows("CMD>"), "{:?}", desk.glass());
}

#[test]
fn a_kiosks_operator_maps_strings_but_no_commands() {
    let desk = Desk::configured("[kiosk]\nallow = ['menu', 'maps']", &["--kiosk"]);
    desk.menu(&["Keys, mouse and bars"]);
    desk.fill("New map", "mine");
    desk.choose(&["Add"]);
    desk.fill("Key or button", "F7");
    desk.fill("With", "CLS");
    for verb in ["COMMAND", "FILE"] {
        desk.choose(&["Action"]);
        desk.press("ctrl+s");
        desk.assert_shows(verb);
        desk.assert_shows("Only the administrator");
    }
    desk.press("left left ctrl+s");
    desk.assert_shows("STRING CLS");
}

#[test]
fn a_kiosk_forgets_the_clipboard_the_scrollback_and_the_messages_with_the_link() {
    let config = "[[session]]\non-disconnect = 'stay'\n[kiosk]\nallow = ['menu', 'help']";
    let mut desk = Desk::configured(config, &["--kiosk"]);
    desk.show(&("secret\r\n".repeat(30) + "end"), "end");
    desk.daemon.request(json!({ "op": "clipboard", "text": "secret" }));
    desk.daemon.ctl(&["execute", "DISPLAY/DIALOG \"secret\""]);
    desk.hang_up();
    desk.daemon.await_link("disconnected");
    eventually(|| desk.clipboard(), String::is_empty);
    assert_eq!(desk.daemon.ctl(&["screen", "--scrollback"]).trim(), "");
    desk.menu(&["Messages"]);
    assert!(desk.shows("─ Messages ─") && !desk.shows("secret"));
}
