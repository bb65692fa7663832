//! The settings that every personality has. The workbench, not the device, acts on them.

pub(crate) mod look;
mod transfer;

use crate::{Setting, print_job};

pub(crate) const HOST_COMMANDS: &str = "host-commands";
pub(crate) const SCROLLBACK_LINES: &str = "scrollback-lines";
const MAX_NAME: usize = 64;
const MAX_LIST: usize = 1024;
const MAX_PAUSE_TEXT: usize = 25;

pub(crate) fn declare() -> Vec<Setting> {
    [look::declare(), view(), general(), replay(), dde(), print_job::settings(), transfer::declare()].concat()
}

fn view() -> Vec<Setting> {
    vec![
        Setting::switch("scroll-bar", false, "show a bar for the scrollback, right of the screen"),
        Setting::switch("status-rows", true, "off hides the terminal's status rows, except for a prompt"),
        Setting::switch("transfer-panel", true, "show a transfer's progress as soon as it starts"),
    ]
}

fn general() -> Vec<Setting> {
    vec![
        Setting::choice(
            HOST_COMMANDS,
            &["off", "listed", "on"],
            "off",
            "whether the host may run no commands, only command files, or any; on MTP, use files and calls",
        ),
        Setting::switch(
            "kiosk",
            false,
            "no prompts, dialogs or set-up; wipe what a user left on disconnecting",
        ),
        Setting::bytes(
            "programs",
            MAX_LIST,
            "",
            "what DOS and WIN may run, with commas between; only the configuration can add to it",
        ),
        Setting::number(SCROLLBACK_LINES, 0..=10_000, 1000, "rows kept after they scroll off the screen"),
        Setting::bytes("keymap", MAX_NAME, "DEFAULT", "the .KMP file that gives keys actions"),
        Setting::bytes("mousemap", MAX_NAME, "DEFAULT", "the .KMP file that gives mouse buttons actions"),
        Setting::bytes("toolbars", MAX_LIST, "", "the button bars that are shown, with commas between"),
        Setting::switch("save-on-exit", false, "save the settings when the session ends"),
        Setting::switch(
            "log-telnet",
            false,
            "keep the host's Telnet commands in the raw log, which is then not for replay",
        ),
    ]
}

fn replay() -> Vec<Setting> {
    vec![
        Setting::choice(
            "replay-rate",
            &["300", "1200", "2400", "4800", "9600", "max"],
            "max",
            "the speed of a replay, in baud",
        ),
        Setting::switch("replay-pause-clear", false, "pause a replay before the whole screen is erased"),
        Setting::switch("replay-pause-page", false, "pause a replay after each screenful has scrolled"),
        Setting::bytes("replay-pause-text", MAX_PAUSE_TEXT, "", "pause a replay after this text"),
    ]
}

fn dde() -> Vec<Setting> {
    vec![
        Setting::switch("dde-server", true, "answer DDE commands, and guisectl execute, get, set and watch"),
        Setting::bytes("dde-name", MAX_NAME, "MS320", "the name that DDE CONNECT finds the session by"),
        Setting::switch("dde-append", false, "add the session's number to that name"),
        Setting::number("dde-timeout", 1..=3600, 10, "seconds that a DDE command waits for its answer"),
    ]
}
