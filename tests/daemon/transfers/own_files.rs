//! The files that guisectl opens itself, and its errors.

use std::fs::{self, File};
use std::process::Stdio;

use nix::sys::signal::Signal;

use super::host::{Cable, Host, sample};
use super::{check, piped};
use crate::harness::{Daemon, Process, eventually};

/// A host, and a folder `own` that is no business of the daemon's.
fn host() -> (Host, String) {
    let host = Host::start(Cable::Pty);
    let own = host.daemon.path("own");
    fs::create_dir(&own).unwrap();
    fs::set_permissions(&own, std::os::unix::fs::PermissionsExt::from_mode(0o700)).unwrap();
    (host, own.display().to_string())
}

#[test]
fn own_files_stream_both_ways_beside_stored_ones() {
    let (host, own) = host();
    host.put("own", "big", &sample(1_000_000));
    host.put("own", "empty", b"");
    host.put("files", "stored", b"s");
    let (big, empty) = (format!("{own}/big"), format!("{own}/empty"));
    host.transfer("rz", &["send", "--protocol", "zmodem", &big, "stored", &empty]);
    check(&host, "far/big", &sample(1_000_000));
    check(&host, "far/stored", b"s");

    host.transfer("gkermit -q -i -P -s big empty stored", &["receive", "--protocol", "kermit", &own]);
    assert_eq!(host.names("own"), ["big", "big.1", "empty", "empty.1", "stored"]);
    check(&host, "own/big.1", &sample(1_000_000));
    assert_eq!(host.names("files"), ["stored"]);
}

#[test]
fn an_own_path_names_the_file_and_the_overwrite_setting_holds() {
    let (host, own) = host();
    let path = format!("{own}/.named");
    host.put("own", ".named", &sample(1024));
    host.transfer(&format!("cd up && {}", piped("rx -c x")), &["send", "--protocol", "xmodem", &path]);
    host.put("own", ".named", b"old");
    host.daemon.ctl(&["settings", "xfer-overwrite=none"]);
    host.transfer("sx up/x", &["receive", "--protocol", "xmodem", &path]);
    assert_eq!(host.names("own"), [".named"]);
    check(&host, "own/.named", &sample(1024));
}

#[test]
fn interrupting_guisectl_stops_the_host_and_spares_the_old_file() {
    let (host, own) = host();
    host.put("own", "big", b"old");
    File::create(host.daemon.path("far/big")).unwrap().set_len(1 << 30).unwrap();
    host.daemon.ctl(&["settings", "xfer-overwrite=none", "xfer-partial=keep"]);
    host.run("sz -q big");
    let mut receive = host.daemon.ctl_command(&["receive", "--protocol", "zmodem", &own]);
    let mut guisectl = Process::start(receive.stderr(Stdio::null()));
    let has_data = |name: &String| fs::metadata(format!("{own}/{name}")).is_ok_and(|file| file.len() > 3);
    eventually(|| host.names("own"), |names| names.iter().any(has_data));
    guisectl.signal(Signal::SIGINT);
    assert_eq!(guisectl.await_exit().code(), Some(1));
    eventually(|| host.daemon.status()["transfer"].is_null(), |&is_over| is_over);
    assert_eq!(host.names("own"), ["big", "big.1"]);
    check(&host, "own/big", b"old");
}

#[test]
fn what_cannot_work_is_refused_at_once() {
    let daemon = Daemon::start(&["--link", "exec:cat"]);
    let refusals: [(&[&str], _, _); 6] = [
        (&["send", "--protocol", "zmodem", "a"], 1, "NOPRIV"),
        (&["receive", "--protocol", "zmodem"], 1, "NOPRIV"),
        (&["send", "--protocol", "zmodem", "/no/such/file"], 1, "cannot read /no/such/file"),
        (&["receive", "--protocol", "zmodem", "/no/such/folder/"], 1, "cannot write in"),
        (&["send", "--protocol", "xmodem", "/etc/passwd", "/etc/group"], 2, "one file at a time"),
        (&["send", "--protocol", "uucp", "a"], 2, "zmodem"),
    ];
    for (args, code, text) in refusals {
        let output = daemon.try_ctl(args);
        let error = String::from_utf8_lossy(&output.stderr);
        assert!(output.status.code() == Some(code) && error.contains(text), "{args:?}: {error}");
    }
}
