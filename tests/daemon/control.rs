//! guisectl and the socket.

use std::io::{BufRead, BufReader, Write};
use std::net::Shutdown;
use std::process::{Command, Stdio};

use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;
use serde_json::{Value, json};

use crate::harness::{Daemon, Process, eventually, guisectl, open_folder};
use crate::peer::{Peer, listen};

const SHELL: [&str; 2] = ["--link", "exec:env PS1='ready> ' sh"];

fn failure(daemon: &Daemon, args: &[&str]) -> (i32, String) {
    let output = daemon.try_ctl(args);
    (output.status.code().unwrap(), String::from_utf8(output.stderr).unwrap())
}

/// Sends `bytes`, ends its side, and returns every answer.
fn converse(daemon: &Daemon, bytes: Vec<u8>) -> Vec<Value> {
    let stream = daemon.connect();
    let mut writer = stream.try_clone().unwrap();
    std::thread::spawn(move || writer.write_all(&bytes).and_then(|()| writer.shutdown(Shutdown::Write)));
    BufReader::new(stream).lines().map(|line| serde_json::from_str(&line.unwrap()).unwrap()).collect()
}

#[test]
fn a_shell_gets_the_terminals_type_size_and_erase_character() {
    let daemon = Daemon::start(&SHELL);
    daemon.ctl(&["wait", "--text", "ready> ", "--timeout", "60"]);
    daemon.ctl(&["type", "echo $TERM $(stty size) Größex"]);
    daemon.ctl(&["key", "backspace", "return"]);
    daemon.await_text("vt320 24 80 Größe\n");
    assert!(daemon.ctl(&["screen"]).contains("\nvt320 24 80 Größe\n"));

    assert!(daemon.ctl(&["switch", "SCO-ANSI"]).contains("still has TERM=vt320"));
    daemon.type_text("echo $TERM $(stty size) oldx\x08\n");
    daemon.await_text("vt320 25 80 old\n");
    assert_eq!(daemon.ctl(&["switch", "vt100", "--reconnect"]), "");
    daemon.await_text("ready> ");
    daemon.type_text("printf '\\033[?3h'; read line; echo $TERM $(stty size)\n");
    daemon.await_screen(|screen| screen.cols == 132);
    daemon.type_text("\n");
    daemon.await_text("vt100 24 132");
}

#[test]
fn every_query_has_json() {
    let daemon = Daemon::start(&SHELL);
    let query = |command| serde_json::from_str::<Value>(&daemon.ctl(&[command, "--json"])).unwrap();
    assert_eq!(query("status")["sessions"][0]["link"]["state"], "connected");
    assert_eq!(query("personalities")["personalities"].as_array().unwrap().len(), 12);
    assert_eq!(query("screen")["lines"].as_array().unwrap().len(), 24);
    assert!(
        query("settings")["settings"]
            .as_array()
            .unwrap()
            .iter()
            .any(|entry| entry["key"] == "encoding" && entry["value"] == "utf-8")
    );
    assert!(
        query("keys")["keys"]
            .as_array()
            .unwrap()
            .iter()
            .any(|key| key["name"] == "pf1" && key["pc_keys"][0] == "num-lock")
    );
}

#[test]
fn a_screenshot_is_what_play_draws() {
    let daemon = Daemon::start(&["--link", "exec:sh -c 'printf \"\\033[7mHello\"; exec cat'"]);
    daemon.await_text("Hello");
    daemon.ctl(&["screenshot", daemon.path("live.png").to_str().unwrap()]);
    std::fs::write(daemon.path("host"), "\x1b[7mHello").unwrap();
    let mut play = Command::new(env!("CARGO_BIN_EXE_guised"));
    play.current_dir(daemon.path("")).args([
        "play",
        "--personality",
        "vt320",
        "--host-file",
        "host",
        "--screenshot",
        "play.png",
    ]);
    assert!(play.stdin(Stdio::null()).status().unwrap().success());
    assert!(
        std::fs::read(daemon.path("live.png")).unwrap() == std::fs::read(daemon.path("play.png")).unwrap()
    );
}

#[test]
fn mistakes_exit_with_2_and_name_the_nearest_right_thing() {
    let daemon = Daemon::start(&SHELL);
    for (args, hint) in [
        (&["switch", "vt330"][..], r#"did you mean "vt320"?"#),
        (&["key", "retrun"], r#"did you mean "return"?"#),
        (&["settings", "colums"], r#"did you mean "columns"?"#),
        (&["key", "Ctrl-C"], "as in ctrl+c"),
        (&["press", "^C"], "as in ctrl+c"),
        (&["settings", "theme", "amber"], "write theme=amber"),
        (&["connect", "/bin/sh"], "such as exec:/bin/sh"),
        (&["session", "new", "--printer", "/dev/usb/lp0"], "such as device:/dev/usb/lp0"),
        (&["settings", "columns=132", "lines=99"], "24-48"),
        (&["--session", "mian", "screen"], r#"did you mean "main"?"#),
    ] {
        let (code, message) = failure(&daemon, args);
        assert!(code == 2 && message.contains(hint), "{args:?}: {code} {message}");
    }
    assert_eq!(daemon.ctl(&["settings", "columns"]), "columns=80\n", "a refused change changes nothing");
    assert_eq!(failure(&daemon, &["wait", "--text", "never", "--timeout", "0.1"]).0, 1);
}

#[test]
fn saved_settings_outlast_a_restart_and_unsaved_ones_a_reset() {
    let folder = open_folder();
    std::fs::write(
        folder.path().join("guise.toml"),
        "[[session]]\nlink = 'exec:cat'\nsettings = { lines = 30 }",
    )
    .unwrap();
    let mut daemon = Daemon::start_in(folder, &[]);
    daemon.ctl(&["settings", "columns=132"]);
    daemon.ctl(&["save"]);
    daemon.ctl(&["settings", "cursor=invisible"]);
    daemon.type_text("gone");
    daemon.await_text("gone");
    daemon.ctl(&["reset"]);
    let screen = daemon.screen();
    assert_eq!(
        (screen.rows, screen.cols, screen.cursor.visible, screen.lines[0].as_str()),
        (30, 132, false, "")
    );

    // Only what differed from the configuration was saved, so a change there still shows.
    std::fs::write(daemon.path("guise.toml"), "[[session]]\nlink = 'exec:cat'\nsettings = { lines = 36 }")
        .unwrap();
    daemon.restart(Signal::SIGKILL);
    let screen = daemon.screen();
    assert_eq!((screen.rows, screen.cols, screen.cursor.visible), (36, 132, true));
}

#[test]
fn check_gives_file_line_and_cause_with_no_daemon() {
    let folder = open_folder();
    let check = |text: &str| {
        std::fs::write(folder.path().join("a.toml"), text).unwrap();
        let output =
            Command::new(guisectl()).current_dir(folder.path()).args(["check", "a.toml"]).output().unwrap();
        (output.status.code().unwrap(), String::from_utf8([output.stdout, output.stderr].concat()).unwrap())
    };
    assert_eq!(
        check("[[session]]\npersonality = 'WY100'"),
        (0, "main: wy100 on login\nthe configuration is good\n".into())
    );
    assert_eq!(
        check("[[session]]\nlnik = 'login'"),
        (1, "a.toml:2: unknown key \"lnik\"; did you mean \"link\"?\n".into())
    );
}

#[test]
fn bad_requests_are_refused_and_the_connection_goes_on() {
    let daemon = Daemon::start(&SHELL);
    let too_long = format!("{{\"op\":\"type\",\"text\":\"{}\"}}", "x".repeat(3 << 20));
    let deep = "[".repeat(100_000);
    let lines = [
        "junk",
        "",
        "{\"op\":\"fly\"}",
        &too_long,
        &deep,
        "{\"op\":\"status\",\"version\":2}",
        "{\"op\":\"wait\",\"text\":\"\",\"timeout\":-1}",
    ];
    let answers = converse(&daemon, [lines.join("\n").as_bytes(), b"\n\xff\n{\"op\":\"status\"}"].concat());
    assert_eq!(
        answers.iter().map(|answer| answer["ok"] == true).collect::<Vec<_>>(),
        [false, false, false, false, false, false, false, true]
    );
    assert_eq!(
        answers[2],
        json!({ "ok": false, "usage": true, "error": "the request is longer than 1 MiB" })
    );
}

#[test]
fn the_65th_client_is_turned_away_and_one_that_never_reads_holds_up_nobody() {
    let daemon = Daemon::start(&SHELL);
    crate::limits::cap_memory(&daemon, 8);
    let mut deaf = daemon.connect();
    deaf.write_all("{\"op\":\"settings\"}\n".repeat(2000).as_bytes()).unwrap();
    daemon.await_text("ready> ");
    let mut idle: Vec<_> = (1..64).map(|_| daemon.connect()).collect();
    eventually(
        || failure(&daemon, &["status"]),
        |refusal| *refusal == (1, "guisectl: the daemon already has 64 clients\n".into()),
    );
    idle.truncate(32);
    eventually(|| daemon.try_ctl(&["status"]).status.success(), |&is_served| is_served);
}

#[test]
fn a_flood_from_the_host_leaves_time_for_keys_and_the_socket() {
    let daemon = Daemon::start(&SHELL);
    daemon.await_text("ready> ");
    daemon.type_text("yes flood\n");
    daemon.await_text("flood\nflood");
    daemon.keys("ctrl+c");
    daemon.await_text("ready> ");
}

#[test]
fn the_daemon_ends_cleanly_and_a_lost_engine_is_a_failure() {
    let mut daemon = Daemon::start(&["--link", "exec:sh -c 'echo pid $$; exec cat'"]);
    let program = Pid::from_raw(daemon.await_text("pid ").lines[0][4..].parse().unwrap());
    let mut second = Command::new(env!("CARGO_BIN_EXE_guised"));
    let second = second
        .args(["--headless", "--config", "/dev/null", "--socket"])
        .arg(daemon.path("ctl.sock"))
        .output()
        .unwrap();
    assert!(String::from_utf8_lossy(&second.stderr).contains("another guised is listening"));
    daemon.process.signal(Signal::SIGTERM);
    assert!(daemon.process.await_exit().success() && !daemon.path("ctl.sock").exists());
    let is_running =
        || std::fs::read_to_string(format!("/proc/{program}/stat")).is_ok_and(|stat| !stat.contains(") Z"));
    eventually(is_running, |&is_running| !is_running);

    let mut daemon = Daemon::start(&SHELL);
    kill(
        Pid::from_raw(daemon.request(json!({ "op": "status" }))["engine_pid"].as_i64().unwrap() as i32),
        Signal::SIGKILL,
    )
    .unwrap();
    assert!(!daemon.process.await_exit().success());
}

#[test]
fn guisectl_finds_the_one_daemon_unaided() {
    let folder = open_folder();
    let with_runtime = |program: &std::path::Path| {
        let mut command = Command::new(program);
        command.env("XDG_RUNTIME_DIR", folder.path()).env_remove("GUISE_SOCKET").stderr(Stdio::null());
        command
    };
    let mut guised = with_runtime(env!("CARGO_BIN_EXE_guised").as_ref());
    let _daemon = Process::start(
        guised
            .args(["--headless", "--config", "/dev/null", "--link", "exec:/bin/cat", "--state"])
            .arg(folder.path()),
    );
    let status =
        || String::from_utf8(with_runtime(&guisectl()).arg("status").output().unwrap().stdout).unwrap();
    eventually(status, |text| text.contains("exec:/bin/cat, connected"));
}

/// One daemon's `guisectl attach` runs as the program on another's link, which is then its terminal.
#[test]
fn attach_mirrors_the_session_and_passes_keys() {
    let (listener, address) = listen();
    let inner = Daemon::start(&["--link", &format!("tcp://{address}")]);
    let mut host = Peer::accept(&listener);
    host.send("\x1b[3;5H\x1b[1;31mred\x1b[m \x1b(0lqk\x1b(B \x1b[8;9H");
    let user = nix::unistd::User::from_uid(nix::unistd::geteuid()).unwrap().unwrap().name;
    let attach = |flag| {
        let link = format!(
            "exec:{} --socket {} attach {flag}",
            guisectl().display(),
            inner.path("ctl.sock").display()
        );
        Daemon::start(&["--link", &link, "--user", &user, "--on-disconnect", "stay", "--set", "lines=30"])
    };

    let outer = attach("");
    let wanted = inner.await_text("┌─┐");
    let mirrored =
        outer.await_screen(|screen| screen.lines[..24] == wanted.lines && screen.cursor == wanted.cursor);
    assert_eq!(mirrored.spans[0], wanted.spans[0]);
    outer.type_text("é");
    outer.keys("up ctrl+] ctrl+] ctrl+] k p f 1 return return");
    host.expect(b"\xe9\x1b[A\x1d\x1bOP\r");

    let watcher = attach("--read-only");
    watcher.await_text("┌─┐");
    watcher.type_text("xq");
    assert_eq!(watcher.await_link("disconnected")["problem"], "the program ended");
    // Keys that are still queued at the moment of leaving must arrive too.
    let last_keys = "z".repeat(100);
    outer.type_text(&format!("{last_keys}\x1dq"));
    host.expect(last_keys);
    assert_eq!(outer.await_link("disconnected")["problem"], "the program ended");
}
