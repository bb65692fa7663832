use serde_json::json;

use super::Desk;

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
