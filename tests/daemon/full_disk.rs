//! The state folder on a small file system of its own, which the test fills. Only root can mount one.

use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::path::Path;
use std::process::Command;

use nix::sys::signal::Signal;
use serde_json::{Value, json};

use crate::harness::{Daemon, eventually, open_folder};
use crate::peer::{Peer, listen};

const IN_NAMESPACE: &str = "GUISE_TEST_OWN_MOUNTS";

/// Runs the calling test again in a mount namespace of its own, so that no mount can outlive it.
fn with_small_disk(args: &[&str], test: impl FnOnce(&mut Daemon)) {
    if std::env::var_os(IN_NAMESPACE).is_some() {
        let folder = open_folder();
        let state = folder.path().join("state");
        fs::create_dir(&state).unwrap();
        let mount = Command::new("mount").args(["-t", "tmpfs", "-o", "size=1m", "none"]).arg(state).status();
        assert!(mount.unwrap().success());
        return test(&mut Daemon::start_in(folder, args));
    }
    let unshare = || {
        let mut command = Command::new("unshare");
        command.arg("--mount");
        command
    };
    if !unshare().arg("true").output().unwrap().status.success() {
        return eprintln!("not run: it needs the right to mount a file system");
    }
    let (top, thread) = (open_folder(), std::thread::current());
    let mut command = unshare();
    command.arg(std::env::current_exe().unwrap()).args(["--exact", thread.name().unwrap()]);
    let output = command.env(IN_NAMESPACE, "1").env("TMPDIR", top.path()).output().unwrap();
    let report = String::from_utf8_lossy(&output.stdout);
    assert!(output.status.success() && report.contains(" 1 passed"), "{report}");
}

fn fill(filler: &Path) {
    let error = io::copy(&mut io::repeat(0), &mut File::create(filler).unwrap()).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::StorageFull);
}

fn printer(daemon: &Daemon) -> Value {
    daemon.status()["printers"][0].take()
}

#[test]
fn no_saved_setting_is_lost() {
    with_small_disk(&["--link", "exec:cat"], |daemon| {
        let size = |daemon: &Daemon| (daemon.screen().rows, daemon.screen().cols);
        daemon.ctl(&["settings", "columns=132"]);
        daemon.ctl(&["save"]);
        fill(&daemon.path("state/filler"));
        daemon.ctl(&["settings", "lines=30"]);
        let refusal = daemon.try_request(json!({ "op": "save" })).unwrap_err();
        assert!(refusal.contains("cannot save") && refusal.contains("No space left"), "{refusal}");
        assert_eq!(size(daemon), (30, 132));
        assert_eq!(fs::read_dir(daemon.path("state/settings")).unwrap().count(), 1, "a draft was left");

        daemon.restart(Signal::SIGKILL);
        assert_eq!(size(daemon), (24, 132));
        fs::remove_file(daemon.path("state/filler")).unwrap();
        daemon.ctl(&["settings", "lines=30"]);
        daemon.ctl(&["save"]);
        daemon.restart(Signal::SIGTERM);
        assert_eq!(size(daemon), (30, 132));
    });
}

#[test]
fn printing_stops_and_goes_on_with_no_byte_lost_or_doubled() {
    let (listener, address) = listen();
    with_small_disk(&["--link", &format!("tcp://{address}"), "--printer", "file:{dir}/printed"], |daemon| {
        let mut host = Peer::accept(&listener);
        let printed = || fs::read_to_string(daemon.path("printed")).unwrap_or_default();
        let mut wanted = String::new();
        // First with no room even to start a job, then in the middle of one.
        for (round, start) in [("first", ""), ("second", "begun\r\n")] {
            host.send(format!("\x1b[5i{start}"));
            wanted += start;
            eventually(printed, |printed| *printed == wanted);
            fill(&daemon.path("state/filler"));
            let text: String = (0..1000).map(|line| format!("{round} {line}\r\n")).collect();
            host.send(format!("{text}\x1b[4i"));
            let stopped = eventually(|| printer(daemon), |printer| printer["ready"] == false);
            assert!(stopped["problem"].as_str().unwrap().starts_with("cannot spool"), "{stopped}");
            host.send(format!("{round} done"));
            assert!(
                !daemon.await_text("Printer not ready").lines.concat().contains(&format!("{round} done"))
            );

            fs::remove_file(daemon.path("state/filler")).unwrap();
            daemon.await_text(&format!("{round} done"));
            wanted += &text;
            eventually(printed, |printed| *printed == wanted);
        }
        assert_eq!(printer(daemon)["dropped"], 0);
    });
}
