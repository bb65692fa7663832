use std::fs;

use serde_json::json;

use super::Desk;

fn drag(desk: &Desk, from: (usize, usize), to: (usize, usize), ctrl: bool) {
    for (action, place) in [("down", from), ("move", to), ("up", to)] {
        desk.point(action, place, json!({ "ctrl": ctrl }));
    }
}

#[test]
fn marking_copies_and_the_middle_button_pastes() {
    let mut desk = Desk::new(&[]);
    desk.show("alpha beta\r\ngamma delta", "delta");
    drag(&desk, (2, 5), (1, 7), false);
    assert_eq!(desk.clipboard(), "beta\ngamma");
    desk.point("click", (9, 9), json!({ "button": "middle" }));
    desk.host.expect("beta\rgamma");

    drag(&desk, (1, 2), (2, 3), true);
    assert_eq!(desk.clipboard(), "lp\nam");
    desk.point("click", (9, 9), json!({ "shift": true }));
    desk.host.expect("lp\ram\r");
    desk.press("x");
    desk.host.expect("x");
    assert!(desk.daemon.screen().spans.is_empty(), "typing ends the selection");
}

#[test]
fn hidden_text_is_neither_copied_nor_found() {
    let mut desk = Desk::new(&["--personality", "bbs-ansi"]);
    desk.show("pin \x1b[8m1234\x1b[m end", "end");
    desk.menu(&["Edit", "Select Screen", "Copy"]);
    assert_eq!(desk.clipboard(), "pin      end");
    desk.press("ctrl+alt+b / 1 2 enter");
    desk.assert_shows("No more of: 12");
}

#[test]
fn the_scrollback_stays_on_its_text_and_is_searched_and_copied_by_keyboard() {
    let mut desk = Desk::new(&[]);
    let lines = |numbers: std::ops::Range<u32>| numbers.map(|n| format!("Line {n}.\r\n")).collect::<String>();
    desk.show(&lines(0..100), "Line 99.");
    desk.point("wheel-up", (1, 1), json!({}));
    assert_eq!(desk.daemon.screen().lines[0], "Line 74.");
    desk.show(&lines(100..110), "13 of 87 rows back");
    assert_eq!(desk.daemon.screen().lines[0], "Line 74.");

    desk.press("ctrl+alt+b /");
    desk.daemon.type_text("line 1");
    desk.press("enter n space down end enter");
    assert_eq!(desk.clipboard(), "Line 18.\nLine 19.");
    desk.assert_shows("Line 109.");
    desk.press("ctrl+alt+page-up ctrl+alt+v");
    desk.host.expect("Line 18.\rLine 19.");
    desk.assert_shows("Line 109.");
}

#[test]
fn a_mouse_map_reports_the_place_to_the_host() {
    let mut desk = Desk::configured("[[session]]\nscripts = ['.']", &[]);
    fs::write(desk.daemon.path("HOST.KMP"), "LEFT-BUTTON REPORT\nC^RIGHT-BUTTON EXTENDED-REPORT\n").unwrap();
    desk.daemon.ctl(&["settings", "mousemap=host", "toolbars=standard"]);
    desk.point("click", (4, 17), json!({}));
    desk.point("click", (25, 80), json!({ "button": "right", "ctrl": true }));
    desk.host.expect("\x1bP[3;17]\r\x1bM( C R)[24;80]\r");
}

#[test]
fn a_form_is_filled_and_sent_by_bars_alone() {
    let mut desk = Desk::new(&["--personality", "wy100", "--set", "toolbars=keys,digits"]);
    desk.show("\x1bB\x1b)Qty:\x1b(  \x1b)!\x1b(\x1b&\x1e", "Qty:");
    for label in [" 4 ", " 2 ", "Send page"] {
        desk.click(label);
    }
    let sent = String::from_utf8(desk.host.read(5)).unwrap();
    assert!(sent.contains("42"), "{sent:?}");
}

#[test]
fn the_right_button_opens_the_menu_and_no_place_is_out_of_bounds() {
    let mut desk = Desk::new(&["--set", "toolbars=standard,keys,nonesuch"]);
    desk.point("click", (10, 10), json!({ "button": "right" }));
    desk.click("Messages");
    desk.assert_shows("nonesuch.bar");
    desk.click("Menu");
    assert!(!desk.shows("Messages"));
    for place in [(0, 0), (usize::MAX, usize::MAX), (9, usize::MAX)] {
        drag(&desk, (9, 9), place, false);
    }
    desk.assert_nothing_was_sent();
}

#[test]
fn the_scroll_bar_moves_by_rows_and_screenfuls_and_is_no_part_of_the_text() {
    let mut desk = Desk::new(&[]);
    desk.show(&(0..200).map(|number| format!("{number}.\r\n")).collect::<String>(), "199.");
    let top_after_click = |row| {
        desk.point("click", (row, 81), json!({}));
        desk.daemon.screen().lines[0].clone()
    };
    assert_eq!(top_after_click(1), "177.");
    desk.menu(&["View", "scroll-bar"]);
    desk.press("ctrl+alt+m");
    assert_eq!([1, 2, 2, 24, 23, 23].map(top_after_click), ["176.", "153.", "130.", "131.", "154.", "177."]);
    assert_eq!(desk.daemon.screen().cols, 80);

    let top_after = |(action, row)| {
        desk.point(action, (row, 81), json!({}));
        desk.daemon.screen().lines[0].clone()
    };
    let dragging_the_thumb = [("down", 23), ("move", 13), ("move", 1), ("up", 13), ("move", 24)];
    assert_eq!(dragging_the_thumb.map(top_after), ["177.", "89.", "0.", "89.", "89."]);
}
