use std::fs;
use std::process::Stdio;

use nix::sys::signal::Signal;
use serde_json::json;

use super::Desk;
use crate::harness::{Daemon, Process, eventually, open_folder};
use crate::peer::{Peer, listen};

const PANELS: [(&str, &str); 14] = [
    ("Personality", "─ Personality ─"),
    ("Connect", "─ Connect ─"),
    ("Sessions", "─ Sessions ─"),
    ("View", "─ View ─"),
    ("Edit", "─ Edit ─"),
    ("Print", "─ Print ─"),
    ("Log and replay", "─ Log and replay ─"),
    ("Transfer files", "─ Transfer files ─"),
    ("Break and reset", "─ Break and reset ─"),
    ("Line monitor", "─ Line monitor: "),
    ("Keys, mouse and bars", "─ Keys, mouse and bars ─"),
    ("Commands", "─ Commands ─"),
    ("Messages", "─ Messages ─"),
    ("Help", "─ Help: "),
];

#[test]
fn every_panel_opens_on_every_personality_and_gives_the_screen_back() {
    for model in guise_devices::models() {
        let mut desk = Desk::new(&["--personality", model.name]);
        let text = if model.name == "bte" { "\x02UNDER\x03" } else { "UNDER" };
        let before = desk.show(text, "UNDER");
        let assert_untouched = |desk: &Desk| {
            let after = desk.daemon.screen();
            assert_eq!(
                (&after.lines, &after.spans, after.cursor),
                (&before.lines, &before.spans, before.cursor)
            );
        };
        for (label, title) in PANELS {
            desk.press("ctrl+alt+m");
            desk.click(&format!(" {label} "));
            desk.assert_shows(title);
            desk.press("escape escape");
            assert_untouched(&desk);
        }
        desk.menu(&["Set-up"]);
        desk.assert_shows(&format!("─ Set-Up: {} ─", model.name));
        desk.click("Close");
        assert_untouched(&desk);
    }
}

#[test]
fn the_host_loses_nothing_under_a_panel_and_hears_none_of_its_keys() {
    let mut desk = Desk::new(&[]);
    for (label, mark) in [("Help", "h"), ("Set-up", "s")] {
        desk.menu(&[label]);
        let lines: Vec<_> = (0..500).map(|number| format!("{mark}{number}")).collect();
        desk.host.send(format!("\r\n{}", lines.join("\r\n")));
        desk.press("down down up ctrl+alt+m");
        desk.daemon.await_text(&format!("{mark}499"));
        assert!(desk.daemon.ctl(&["screen", "--scrollback"]).contains(&lines.join("\n")), "{label}");
    }
    desk.assert_nothing_was_sent();
}

#[test]
fn the_menu_switches_personality_and_resets() {
    let mut desk = Desk::new(&[]);
    desk.menu(&["Personality", "wy100"]);
    assert_eq!(desk.daemon.status()["personality"], "wy100");
    desk.show("\x1b=\"#old", "   old");
    desk.menu(&["Break and reset", "Reset"]);
    assert!(!desk.shows("old"));
    desk.assert_nothing_was_sent();
}

#[test]
fn help_shows_the_live_key_map() {
    let desk = Desk::new(&["--personality", "wy100"]);
    let keys = desk.daemon.request(json!({ "op": "keys" }));
    let key = keys["keys"].as_array().unwrap().iter().find(|key| key["name"] == "send-page").unwrap();
    desk.press("ctrl+alt+h");
    let is_listed = || {
        let line = desk.glass().into_iter().find(|line| line.contains("SEND-PAGE"));
        desk.press("page-down");
        line
    };
    assert!(eventually(is_listed, Option::is_some).unwrap().contains(key["pc_keys"][0].as_str().unwrap()));
}

#[test]
fn set_up_changes_saves_and_recalls_settings_tabs_and_link_options() {
    let mut desk = Desk::new(&[]);
    desk.press("f3");
    desk.fill("answerback", "ME");
    desk.choose(&["columns"]);
    desk.fill("timeout", "77");
    desk.press("ctrl+s");
    desk.assert_shows("Saved");
    desk.choose(&["local-echo"]);
    assert_eq!(desk.setting("local-echo"), "on");
    desk.click("Recall");
    assert_eq!(desk.setting("local-echo"), "off");
    desk.fill("timeout", "soon");
    desk.assert_shows("is not a number");

    desk.daemon.restart(Signal::SIGTERM);
    assert_eq!([desk.setting("answerback"), desk.setting("columns")], ["ME", "132"]);
    assert_eq!(desk.daemon.status()["link"]["link"], format!("tcp://{}?timeout=77", desk.address));
    desk.press("f3");
    desk.click("Factory");
    assert_eq!(desk.setting("columns"), "80");
}

#[test]
fn a_tab_stop_is_set_on_the_ruler() {
    let mut desk = Desk::new(&[]);
    desk.press("f3");
    eventually(|| (desk.press("down"), desk.shows("········T1")).1, |&is_shown| is_shown);
    let (row, col) = desk.find("········T1");
    desk.point("click", (row, col + 3), json!({}));
    desk.press("f3");
    assert_eq!(desk.show("\tx", "x").lines[0], "   x");
}

#[test]
fn a_link_that_answers_joins_the_nodes_and_a_node_can_be_changed() {
    let (listener, address) = listen();
    let mut desk = Desk::configured("[[node]]\nname = 'Home'\nlink = '{link}'\npersonality = 'vt52'", &[]);
    desk.menu(&["Connect"]);
    desk.fill("Connect to", "telent://x");
    desk.assert_shows("unknown kind of link \"telent\"");
    desk.fill("Connect to", &format!("tcp://{address}"));
    let mut other = Peer::accept(&listener);
    other.send("the other host");
    desk.daemon.await_text("the other host");

    desk.menu(&["Connect", &format!("tcp://{address}")]);
    desk.fill("Name", "Stores");
    desk.choose(&["Favourite"]);
    desk.press("ctrl+s");
    desk.assert_shows("★ Stores");
    desk.choose(&["Home", "Connect here"]);
    desk.host = Peer::accept(&desk.listener);
    desk.daemon.await_link("connected");
    desk.host.send("\x1bZ");
    desk.host.expect("\x1b/K");

    desk.daemon.restart(Signal::SIGTERM);
    desk.menu(&["Connect", "★ Stores"]);
    desk.press("ctrl+d");
    assert!(!desk.shows("Stores"));
    desk.choose(&["Disconnect"]);
    desk.daemon.await_link("disconnected");
}

#[test]
fn the_print_panel_prints_the_screen_and_the_selection() {
    let mut desk = Desk::new(&["--printer", "file:{dir}/paper"]);
    desk.show("one two\r\nthree", "three");
    let paper = desk.daemon.path("paper");
    let printed = || fs::read_to_string(&paper).unwrap_or_default();
    desk.menu(&["Print", "Print the selection"]);
    desk.assert_shows("Nothing is selected");
    desk.choose(&["Print the screen"]);
    let screen = eventually(printed, |text| text.matches('\n').count() == 24);
    assert!(screen.starts_with("one two\r\nthree\r\n"), "{screen:?}");

    desk.press("ctrl+alt+b / t w o enter enter");
    desk.menu(&["Print", "Copies", "Print the selection"]);
    eventually(printed, |text| text[screen.len()..].matches("two\r\n").count() == 2);
}

#[test]
fn printing_to_a_file_needs_no_printer_and_spares_an_old_file() {
    let mut desk = Desk::new(&["--files", "{dir}", "--set", "print-init=<ESC>E", "--set", "print-ff=on"]);
    desk.show("one", "one");
    let printed = || fs::read_to_string(desk.daemon.path("print.prn")).unwrap();
    let screen = format!("\x1bEone{}\x0c", "\r\n".repeat(24));
    desk.menu(&["Print", "Print to a file", "Print the screen"]);
    assert_eq!(printed(), screen);
    desk.menu(&["Print", "Print to a file", "Print the scrollback"]);
    desk.assert_shows("there already");
    desk.choose(&["If it is there", "Print the scrollback"]);
    assert_eq!(printed(), screen + "\x1bEone\r\n\x0c");
    desk.menu(&["Print", "Print to a file"]);
    desk.fill("File", "../out");
    desk.choose(&["Print the screen"]);
    desk.assert_shows("INVFSPEC");
}

#[test]
fn the_log_panel_records_and_replays() {
    let mut desk = Desk::new(&["--files", "{dir}"]);
    desk.menu(&["Log and replay"]);
    desk.fill("File", "day");
    desk.choose(&["Start the raw log"]);
    let logged = desk.show("\x1b[5;5H\x1b[7mkept\x1b[m", "kept");
    desk.menu(&["Log and replay", "Stop the raw log"]);
    desk.daemon.ctl(&["reset"]);
    desk.menu(&["Log and replay", "Replay day"]);
    desk.daemon.await_screen(|screen| (&screen.lines, &screen.spans) == (&logged.lines, &logged.spans));
}

#[test]
fn the_line_monitor_shows_both_directions_and_lets_keys_through() {
    let mut desk = Desk::new(&[]);
    desk.menu(&["Line monitor"]);
    desk.press("x");
    desk.host.expect("x");
    desk.show("\x1b[mA\u{7f}", "in  1B 5B 6D 41 7F ");
    desk.assert_shows("out 78 ");
    desk.assert_shows(" .[mA.");
    desk.press("escape escape");
    assert_eq!(desk.daemon.screen().lines[0], "A");
    desk.assert_nothing_was_sent();
}

#[test]
fn guisectl_monitor_prints_the_traffic() {
    let mut desk = Desk::new(&[]);
    let output = desk.daemon.path("traffic");
    let mut command = desk.daemon.ctl_command(&["monitor"]);
    let _monitor = Process::start(command.stdout(fs::File::create(&output).unwrap()).stderr(Stdio::null()));
    let ask = || {
        desk.host.send("\x1b[5n");
        desk.host.expect("\x1b[0n");
        fs::read_to_string(&output).unwrap()
    };
    eventually(ask, |text| text.contains(" in  1B 5B 35 6E ") && text.contains(" out 1B 5B 30 6E "));
}

#[test]
fn the_transfer_panel_sends_a_file_and_shows_its_progress() {
    let mut desk = Desk::configured("[[session]]\nfiles = '.'", &[]);
    fs::write(desk.daemon.path("note.txt"), "hello").unwrap();
    desk.menu(&["Transfer files", "note.txt", "Send"]);
    desk.daemon.await_text("Sending by ZMODEM");
    desk.host.expect("rz\r**\x18B00");
    desk.click("Abort");
    desk.daemon.await_screen(|screen| screen.lines.iter().all(String::is_empty));
    desk.menu(&["Messages"]);
    assert!(desk.glass().concat().to_lowercase().contains("abort"), "{:?}", desk.glass());
}

#[test]
fn the_editor_makes_a_key_map_and_a_bar_that_outlast_a_restart() {
    let mut desk = Desk::new(&[]);
    desk.menu(&["Keys, mouse and bars"]);
    desk.fill("New map", "../x");
    desk.assert_shows("A name is up to");
    desk.fill("New map", "mine");
    desk.choose(&["Add", "Press the key"]);
    desk.press("shift+f7");
    desk.fill("With", "dir<CR>");
    desk.press("ctrl+s");
    desk.choose(&["Built-in"]);
    desk.press("escape");
    desk.fill("New bar", "mine");
    desk.choose(&["Add"]);
    desk.fill("Label", "Who");
    desk.fill("With", "who<CR>");
    desk.press("ctrl+s escape");
    desk.choose(&["Key map", "Bar MINE"]);
    desk.press("ctrl+alt+m");
    desk.daemon.ctl(&["save"]);

    desk.daemon.restart(Signal::SIGTERM);
    desk.host = Peer::accept(&desk.listener);
    desk.daemon.await_link("connected");
    desk.press("shift+f7 alt+c");
    desk.click("Who");
    desk.host.expect("dir\r\x1bcwho\r");
}

#[test]
fn a_log_replays_to_the_same_screen_on_every_personality() {
    for model in guise_devices::models() {
        let mut desk = Desk::new(&["--personality", model.name, "--files", "{dir}"]);
        desk.daemon.ctl(&["log", "day"]);
        // Each device makes something else of the other devices' sequences.
        let text = "one\r\n\x1b[7mtwo\x1b[3;9H\x1b=$%\x0ethree\x0f\tfour\x08\x08\r\nEND";
        let logged =
            desk.show(&if model.name == "bte" { format!("\x02{text}\x03") } else { text.to_owned() }, "END");
        desk.daemon.ctl(&["log", "--stop"]);
        desk.daemon.ctl(&["reset"]);
        assert!(!desk.shows("END"), "{}", model.name);
        desk.daemon.ctl(&["replay", "day"]);
        desk.daemon.await_screen(|screen| {
            (&screen.lines, &screen.spans, screen.cursor) == (&logged.lines, &logged.spans, logged.cursor)
        });
    }
}

#[test]
fn save_on_exit_keeps_what_was_not_saved() {
    let mut desk = Desk::new(&[]);
    desk.daemon.ctl(&["settings", "save-on-exit=on", "lines=30"]);
    desk.daemon.restart(Signal::SIGTERM);
    assert_eq!(desk.setting("lines"), "30");
}

#[test]
fn log_telnet_keeps_the_wire_as_it_was() {
    let (listener, address) = listen();
    let link = format!("telnet://{address}");
    let daemon = Daemon::start(&["--link", &link, "--files", "{dir}", "--set", "log-telnet=on"]);
    let wire = b"a\xff\xfb\x01b\r\0\xff\xff\xff\xfa\x18\x01\xff\xf0end";
    let mut host = Peer::accept(&listener);
    daemon.ctl(&["log", "wire"]);
    host.send(wire);
    eventually(|| fs::read(daemon.path("wire.log")).unwrap(), |logged| logged == wire);
}

#[test]
fn a_setting_without_effect_loads_but_is_not_offered() {
    let desk = Desk::configured("[[session]]\npersonality = 'sco-ansi'\nsettings = { udk = 'locked' }", &[]);
    assert_eq!(desk.setting("udk"), "locked");
    for (personality, has_udk, has_pc_font) in
        [("sco-ansi", false, false), ("vt100", false, true), ("vt220", true, true)]
    {
        desk.daemon.ctl(&["switch", personality]);
        let listed = desk.daemon.ctl(&["settings"]);
        assert_eq!((listed.contains("udk="), listed.contains("pc-font=")), (has_udk, has_pc_font));
        desk.menu(&["Set-up"]);
        assert_eq!((desk.shows(" udk "), desk.shows(" pc-font ")), (has_udk, has_pc_font));
        desk.press("escape");
    }
}

#[test]
fn hidden_status_rows_come_back_for_a_prompt() {
    let desk = Desk::new(&[]);
    for hide in [&["View", "status-rows"], &["Keys, mouse and bars", "Maximize"]] {
        desk.daemon.ctl(&["settings", "status-rows=on"]);
        assert_eq!(desk.glass().len(), 25);
        desk.menu(hide);
        desk.press(if hide[0] == "View" { "ctrl+alt+m alt+c x" } else { "alt+c x" });
        desk.assert_shows("CMD>x");
        desk.press("escape");
        assert_eq!(desk.glass().len(), 24);
    }
}

#[test]
fn the_progress_panel_can_be_left_until_it_is_asked_for() {
    let mut desk = Desk::configured("[[session]]\nfiles = '.'", &["--set", "transfer-panel=off"]);
    desk.daemon.ctl(&["execute", "FILE RECEIVE XMODEM a"]);
    desk.host.expect("C");
    assert!(!desk.shows("Receiving"));
    desk.menu(&["Transfer files"]);
    desk.assert_shows("Receiving by XMODEM");
}

#[test]
fn the_dde_builder_runs_its_command_and_each_field_recalls_its_values() {
    let desk = Desk::new(&[]);
    desk.menu(&["Commands", "DDE builder"]);
    desk.fill("Conversation", "MS320");
    desk.fill("Item", "ECL");
    desk.fill("Symbol", "TALK");
    desk.press("ctrl+r");
    let mut poke = desk.daemon.ctl_command(&["execute", "--wait", r#"DDE POKE TALK "N" "7""#]);
    eventually(|| poke.output().unwrap(), |output| output.status.success());
    assert_eq!(desk.daemon.ctl(&["get", "N"]), "7\n");

    desk.menu(&["Commands", "DDE builder", "Conversation"]);
    desk.press("up enter ctrl+c");
    assert_eq!(desk.clipboard(), r#"DDE CONNECT "MS320" "" "#);
}

#[test]
fn a_command_file_is_edited_by_the_listed_editor_and_then_run() {
    let (first, second) = (open_folder(), open_folder());
    let (editor, script) = (first.path().join("editor"), second.path().join("Greet.ecf"));
    std::os::unix::fs::symlink("/usr/bin/tee", &editor).unwrap();
    fs::write(&script, "").unwrap();
    fs::set_permissions(&script, std::os::unix::fs::PermissionsExt::from_mode(0o666)).unwrap();
    let config = format!(
        "[[session]]\nscripts = [{:?}, {:?}]\nsettings = {{ programs = {editor:?} }}",
        first.path(),
        second.path()
    );
    let mut desk = Desk::configured(&config, &[]);
    let await_sessions = |desk: &Desk, wanted: &[&str]| {
        let states = || desk.daemon.request(json!({ "op": "session", "action": "list" }))["sessions"].take();
        eventually(states, |list| list.as_array().unwrap().iter().map(|it| &it["state"]).eq(wanted));
    };
    for (name, path) in [("greet", script), ("NEW", first.path().join("NEW.ECF"))] {
        desk.menu(&["Commands"]);
        desk.fill("Edit a command file", name);
        await_sessions(&desk, &["connected", "connected"]);
        desk.daemon.type_text("WRITE HOST \"hello\"\n");
        desk.press("ctrl+d");
        await_sessions(&desk, &["connected"]);
        assert_eq!(fs::read_to_string(path).unwrap(), "WRITE HOST \"hello\"\n");
    }
    desk.menu(&["Commands"]);
    desk.fill("Edit a command file", "../x");
    desk.assert_shows("without a folder");
    desk.choose(&["GREET"]);
    desk.host.expect("hello");
}

#[test]
fn the_connect_panel_dials_on_the_sessions_port() {
    let (desk, (mut modem, port)) = (Desk::new(&[]), Peer::serial());
    desk.daemon.ctl(&["connect", &format!("serial:{port}")]);
    desk.menu(&["Connect"]);
    desk.fill("Dial", "555-0100");
    modem.expect("AT\r");
    modem.send("\r\nOK\r\n");
    modem.expect("ATDT5550100\r");
}

#[test]
fn the_break_panel_sends_breaks_and_drops_dtr() {
    let desk = Desk::new(&[]);
    let _connect =
        Process::start(&mut desk.daemon.ctl_command(&["connect", &format!("rfc2217://{}", desk.address)]));
    let mut server = Peer::accept(&desk.listener);
    server.send(b"\xff\xfd\x00\xff\xfd\x2c");
    desk.daemon.await_link("connected");
    // RFC 2217's SET-CONTROL values that end a break, and that raise RTS again.
    for (item, last_control) in [("Break", 6), ("Long break", 6), ("Drop DTR", 11)] {
        desk.menu(&["Break and reset", item]);
        server.skip_past([0xff, 0xfa, 0x2c, 5, last_control, 0xff, 0xf0]);
    }
}

#[test]
fn the_break_panel_releases_xoff_and_turns_wordperfect_on() {
    let desk = Desk::new(&[]);
    let (mut host, port) = Peer::serial();
    desk.daemon.ctl(&["connect", &format!("serial:{port}?flow=xonxoff")]);
    host.send("\x13stopped");
    desk.daemon.await_text("stopped");
    desk.press("x");
    assert_eq!(desk.daemon.status()["link"]["sent"], 0);
    desk.menu(&["Break and reset", "Clear communications"]);
    desk.menu(&["Break and reset", "WordPerfect"]);
    desk.press("f1");
    host.skip_past(b"\x1b[18~");
}

#[test]
fn the_transfer_panel_receives_and_the_log_panel_stops_a_replay() {
    let mut desk = Desk::new(&["--files", "{dir}", "--set", "replay-pause-text=one"]);
    fs::write(desk.daemon.path("day.log"), "one two").unwrap();
    desk.menu(&["Log and replay", "Replay day"]);
    desk.daemon.await_text("one");
    desk.menu(&["Log and replay", "Stop the replay"]);
    assert_eq!(desk.show(" live", "live").lines[0], "one live");

    desk.menu(&["Transfer files", "Receive"]);
    desk.daemon.await_text("Receiving by ZMODEM");
}

#[test]
fn a_map_is_renamed() {
    let desk = Desk::new(&[]);
    desk.menu(&["Keys, mouse and bars"]);
    desk.fill("New map", "mine");
    desk.choose(&["Add"]);
    desk.fill("Key or button", "F7");
    desk.fill("With", "dir");
    desk.press("ctrl+s");
    desk.fill("Rename", "ours");
    assert!(desk.shows("Renamed to OURS.KMP") && !desk.shows("MINE"), "{:#?}", desk.glass());
    assert!(
        fs::read_to_string(desk.daemon.path("state/settings/maps/OURS.KMP")).unwrap().contains("STRING dir")
    );
}

#[test]
fn the_menu_browses_the_scrollback() {
    let mut desk = Desk::new(&[]);
    desk.show(&(0..50).map(|number| format!("{number}.\r\n")).collect::<String>(), "49.");
    desk.menu(&["Scrollback"]);
    desk.press("page-up page-up page-up");
    assert_eq!(desk.daemon.screen().lines[0], "0.");
}
