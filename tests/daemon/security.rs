//! The line between the monitor and the engine, and who may use the socket. Most of this exists only under root.

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::os::unix::process::CommandExt;
use std::process::{Command, Output, Stdio};

use nix::sys::signal::Signal;
use serde_json::json;

use crate::harness::{Daemon, Process, eventually, guisectl, open_folder};
use crate::peer::{Peer, listen};

/// Numbers that no account has.
const STRANGER: u32 = 64_123;
const CONTROL_GROUP: u32 = 64_124;
const NOT_ALLOWED: &str = "the configuration does not allow this";

fn is_root() -> bool {
    let is_root = nix::unistd::geteuid().is_root();
    if !is_root {
        eprintln!("not run: only root's daemon has privileges to keep apart");
    }
    is_root
}

fn start_with(config: &str) -> Daemon {
    let folder = open_folder();
    fs::write(folder.path().join("guise.toml"), config).unwrap();
    // The build folder may be closed to other users.
    fs::copy(guisectl(), folder.path().join("guisectl")).unwrap();
    Daemon::start_in(folder, &[])
}

fn ctl_as(daemon: &Daemon, group: u32, args: &[&str]) -> Output {
    let mut command = Command::new(daemon.path("guisectl"));
    command.uid(STRANGER).gid(group).arg("--socket").arg(daemon.path("ctl.sock")).args(args);
    // Another test's fork may for a moment hold the new copy open for writing.
    eventually(|| command.output(), Result::is_ok).unwrap()
}

#[track_caller]
fn assert_refused(output: &Output, cause: &str) {
    let message = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.code() == Some(1) && message.contains(cause), "{output:?}");
}

fn engine_pid(daemon: &Daemon) -> u64 {
    daemon.request(json!({ "op": "status" }))["engine_pid"].as_u64().unwrap()
}

#[test]
fn every_thread_of_the_engine_is_unprivileged() {
    if !is_root() {
        return;
    }
    let daemon = Daemon::start(&["--link", "exec:cat", "--printer", "file:{dir}/printed"]);
    for thread in fs::read_dir(format!("/proc/{}/task", engine_pid(&daemon))).unwrap() {
        let status = fs::read_to_string(thread.unwrap().path().join("status")).unwrap();
        let field = |name: &str| {
            let value = status.lines().find_map(|line| line.strip_prefix(name)?.strip_prefix(':'));
            value.unwrap().split_whitespace().collect::<Vec<_>>()
        };
        assert!(!field("Uid").contains(&"0") && !field("Gid").contains(&"0") && field("Groups").is_empty());
        for set in ["CapInh", "CapPrm", "CapEff", "CapAmb"] {
            assert_eq!(field(set), ["0000000000000000"], "{set}");
        }
        assert_eq!((field("NoNewPrivs"), field("Seccomp")), (vec!["1"], vec!["2"]));
    }
}

#[test]
fn the_engine_cannot_open_a_file_outside_its_folders() {
    if !is_root() {
        return;
    }
    let mut daemon = Daemon::start(&["--link", "exec:cat"]);
    let (inside, outside) = (daemon.path("state/settings/main.vt320.toml"), daemon.path("outside.toml"));
    fs::write(&inside, "version = 1\nsettings = { columns = '132' }\n").unwrap();
    fs::set_permissions(&inside, fs::Permissions::from_mode(0o644)).unwrap();
    daemon.restart(Signal::SIGTERM);
    assert_eq!(daemon.status()["cols"], 132);

    fs::rename(&inside, &outside).unwrap();
    std::os::unix::fs::symlink(&outside, &inside).unwrap();
    // Landlock keeps it even from a file that any user may read. The guest's tests require Landlock.
    if daemon.log().contains("without Landlock") {
        fs::set_permissions(&outside, fs::Permissions::from_mode(0o600)).unwrap();
    }
    daemon.restart(Signal::SIGTERM);
    let status = daemon.status();
    assert_eq!(status["cols"], 80);
    assert!(status["warnings"].to_string().contains("Permission denied"), "{status}");
}

#[test]
fn an_unprivileged_user_is_refused_at_the_socket_whatever_its_mode() {
    if !is_root() {
        return;
    }
    let daemon = start_with(&format!("session.link = 'exec:cat'\ncontrol.group = {CONTROL_GROUP}"));
    assert_refused(&ctl_as(&daemon, STRANGER, &["screen"]), "no permission to use");
    fs::set_permissions(daemon.path("ctl.sock"), fs::Permissions::from_mode(0o666)).unwrap();
    assert_refused(
        &ctl_as(&daemon, STRANGER, &["screen"]),
        "the socket is for root and the configured group",
    );

    assert!(ctl_as(&daemon, CONTROL_GROUP, &["screen"]).status.success());
    fs::write(daemon.path("guise.toml"), "session.link = 'exec:cat'").unwrap();
    daemon.ctl(&["reload"]);
    assert_refused(&ctl_as(&daemon, CONTROL_GROUP, &["screen"]), "no permission");
}

#[test]
fn the_control_group_gains_no_root() {
    if !is_root() {
        return;
    }
    let link = "exec:sh -c 'echo user $(id -u).; cat'";
    let daemon = start_with(&format!("session.link = \"{link}\"\ncontrol.group = {CONTROL_GROUP}"));
    let member = |args: &[&str]| ctl_as(&daemon, CONTROL_GROUP, args);
    assert_ne!(daemon.await_text(".").lines[0], "user 0.");

    let ((_cable, port), (_listener, address)) = (Peer::serial(), listen());
    let touch = format!("exec:touch {}", daemon.path("ran").display());
    let roots_file = format!("telnets://{address}?ca={}", daemon.path("log").display());
    for unconfigured in [&touch, "login", &format!("serial:{port}"), &roots_file] {
        assert_refused(&member(&["connect", unconfigured]), NOT_ALLOWED);
    }
    assert!(!daemon.path("ran").exists());
    assert_refused(&member(&["kiosk", "unlock"]), "only root");
    assert!(member(&["connect", link]).status.success());

    // Root may name another link, and even that does not run as root.
    daemon.ctl(&["connect", "exec:sh -c 'echo other $(id -u)!; cat'"]);
    assert!(!daemon.await_text("!").lines.contains(&"other 0!".to_owned()));
}

#[test]
fn a_reload_keeps_unchanged_links_and_a_bad_file_changes_nothing() {
    let (listener, address) = listen();
    let config = |personality: &str, second: &str| {
        format!(
            "[[session]]\nlink = 'tcp://{address}'\npersonality = '{personality}'\n\
             [[session]]\nname = 'second'\nlink = \"exec:sh -c 'echo {second}; cat'\"\n"
        )
    };
    let daemon = start_with(&config("vt220", "old"));
    let mut host = Peer::accept(&listener);
    let await_second = |text| daemon.ctl(&["--session", "second", "wait", "--text", text, "--timeout", "60"]);
    host.send("kept");
    daemon.await_text("kept");

    fs::write(daemon.path("guise.toml"), config("vt220", "new")).unwrap();
    daemon.ctl(&["reload"]);
    await_second("new");

    fs::write(daemon.path("guise.toml"), config("vt100", "never") + "lnik = 'login'\n").unwrap();
    assert_refused(&daemon.try_ctl(&["reload"]), r#"guise.toml:7: unknown key "lnik"; did you mean "link"?"#);
    assert_eq!((&daemon.status()["personality"], &*daemon.screen().lines[0]), (&json!("vt220"), "kept"));

    fs::write(daemon.path("guise.toml"), config("vt52", "new")).unwrap();
    daemon.process.signal(Signal::SIGHUP);
    eventually(|| daemon.status(), |status| status["personality"] == "vt52");
    daemon.type_text("same line");
    host.expect("same line");
    let sessions = daemon.request(json!({ "op": "status" }))["sessions"].take();
    assert!(sessions.as_array().unwrap().iter().all(|session| session["link"]["connections"] == 1));
}

#[test]
fn neither_process_outlives_the_other() {
    if !is_root() {
        return;
    }
    let mut daemon = Daemon::start(&["--link", "exec:cat"]);
    let signal =
        |pid: u64, signal| nix::sys::signal::kill(nix::unistd::Pid::from_raw(pid as i32), signal).unwrap();
    let stuck = engine_pid(&daemon);
    signal(stuck, Signal::SIGSTOP);
    daemon.restart(Signal::SIGKILL);
    let state = || fs::read_to_string(format!("/proc/{stuck}/status")).unwrap_or_default();
    eventually(state, |state| state.is_empty() || state.contains("zombie"));

    signal(engine_pid(&daemon), Signal::SIGKILL);
    assert_eq!(daemon.process.await_exit().code(), Some(1));
    assert!(daemon.log().contains("the engine was killed by signal 9") && !daemon.path("ctl.sock").exists());
}

#[test]
fn a_scripts_program_inherits_no_variable_and_no_descriptor() {
    if !is_root() {
        return;
    }
    let folder = open_folder();
    let config = "[[session]]\nlink = 'exec:cat'\nsettings = { programs = 'sh' }";
    fs::write(folder.path().join("guise.toml"), config).unwrap();
    // Unlike the original, the copy stays open across exec.
    let _inherited = nix::unistd::dup(fs::File::open("/dev/null").unwrap()).unwrap();
    let daemon = Daemon::start_with_environment(folder, &[], vec![("SECRET".into(), "sesame".into())]);
    daemon.ctl(&["execute", "DOS sh -c \"ls /proc/$$/fd; echo [$SECRET]; cat\""]);
    let lines = daemon.await_text("]").lines;
    assert_eq!(lines.join(" ").split_whitespace().collect::<Vec<_>>(), ["0", "1", "2", "[]"]);
}

#[test]
fn the_socket_is_its_owners_alone() {
    let daemon = Daemon::start(&["--link", "exec:cat"]);
    assert_eq!(daemon.path("ctl.sock").metadata().unwrap().permissions().mode() & 0o777, 0o600);
}

#[test]
fn an_ordinary_users_daemon_gives_its_environment_to_its_link_but_not_to_a_scripts_program() {
    let folder = open_folder();
    let path = |name: &str| folder.path().join(name);
    let config = r#"session = { link = "exec:sh -c 'env >link; cat'", settings = { programs = "sh" } }"#;
    fs::write(path("guise.toml"), config).unwrap();
    fs::copy(env!("CARGO_BIN_EXE_guised"), path("guised")).unwrap();
    let mut command = Command::new(path("guised"));
    command.args(["--headless", "--socket", "ctl.sock", "--state", "state", "--config", "guise.toml"]);
    command
        .current_dir(folder.path())
        .env("PATH", "/usr/bin:/bin")
        .env("HOME", folder.path())
        .env("TOKEN", "1");
    if nix::unistd::geteuid().is_root() {
        command.uid(STRANGER).gid(STRANGER);
    }
    // Another test's fork may for a moment hold the new copy open for writing.
    let _daemon = Process(eventually(|| command.stderr(Stdio::null()).spawn(), Result::is_ok).unwrap());
    let mut execute = Command::new(guisectl());
    execute.arg("--socket").arg(path("ctl.sock")).args(["execute", "--wait", r#"DOS sh "-c" "env >script""#]);
    eventually(|| execute.output().unwrap(), |output| output.status.success());

    let read = |name| fs::read_to_string(path(name)).unwrap_or_default();
    eventually(|| read("link"), |variables| variables.contains("TOKEN=1"));
    assert!(read("script").contains("HOME=") && !read("script").contains("TOKEN"), "{}", read("script"));
}
