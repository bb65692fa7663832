//! Jobs outlive the daemon and the configuration, and a full spool stops the host.

use std::fs::{self, File};
use std::net::TcpListener;
use std::os::unix::fs::PermissionsExt;
use std::path::PathBuf;

use nix::sys::signal::Signal;

use super::{
    assert_ready, await_file, await_jobs, await_printer, await_problem, binary_data, print, with_printer,
};
use crate::harness::{DEADLINE, Daemon, eventually, open_folder};
use crate::links::on_tcp;
use crate::peer::{Peer, spare_address};

const HEADER_BYTES: u64 = 32;
const SPOOL_BYTES: u64 = 256 << 20;

fn first_job_file(daemon: &Daemon) -> PathBuf {
    let only_entry = |folder: PathBuf| fs::read_dir(folder).unwrap().next().unwrap().unwrap().path();
    only_entry(only_entry(daemon.path("state/spool"))).join("00000001.job")
}

#[test]
fn jobs_survive_kill_9_while_the_printer_is_off() {
    let address = spare_address();
    let (mut daemon, mut host) = with_printer(&format!("tcp://{address}"), &[]);
    let data = binary_data(100_000);
    print(&mut host, &data);
    await_jobs(&daemon, 1);
    await_problem(&daemon, "Connection refused");
    assert_ready(&mut host, false);
    host.send("\x1b[5iunfinished");
    await_printer(&daemon, |printer| printer["jobs"][1]["bytes"] == 10);

    daemon.restart(Signal::SIGKILL);
    await_jobs(&daemon, 2);
    let listener = TcpListener::bind(address).unwrap();
    for job in [&data[..], b"unfinished"] {
        let mut printer = Peer::accept(&listener);
        assert!(printer.read(job.len()) == job && printer.read_for(DEADLINE, 1).is_empty());
    }
    await_jobs(&daemon, 0);
    assert!(!first_job_file(&daemon).exists());
}

#[test]
fn a_restart_does_not_print_again_what_a_file_has() {
    let (mut daemon, mut host) = with_printer("file:{dir}/paper", &[]);
    host.send("\x1b[5ionce");
    await_printer(&daemon, |printer| printer["jobs"][0]["printed"] == 4);
    daemon.restart(Signal::SIGKILL);
    await_jobs(&daemon, 0);
    await_file(&daemon.path("paper"), "once");
}

#[test]
fn a_full_spool_stops_the_host_and_loses_nothing() {
    let args = ["--printer", "file:{dir}/tray/paper", "--set", "print-idle=0"];
    let (mut daemon, mut host, listener) = on_tcp("?flow=xonxoff", &args);
    print(&mut host, "ballast");
    await_jobs(&daemon, 1);
    // A hole in the first job's file fills most of the spool at no cost.
    let ballast = File::options().write(true).open(first_job_file(&daemon)).unwrap();
    ballast.set_len(HEADER_BYTES + SPOOL_BYTES - 1000).unwrap();
    daemon.restart(Signal::SIGKILL);
    crate::limits::cap_memory(&daemon, 16);

    let (mut host, data) = (Peer::accept(&listener), binary_data(1 << 20));
    let mut writer = Peer::from(host.file.try_clone().unwrap());
    std::thread::scope(|scope| {
        scope.spawn(|| print(&mut writer, &data));
        host.expect("\x13");
        let spooled = daemon.status()["printers"][0]["jobs"][1]["bytes"].as_u64().unwrap();
        daemon.ctl(&["print", "cancel", "1"]);
        host.expect("\x11");
        assert!(spooled < 256 << 10, "it went on to {spooled} bytes");
    });
    fs::create_dir(daemon.path("tray")).unwrap();
    await_jobs(&daemon, 0);
    assert!(fs::read(daemon.path("tray/paper")).unwrap() == data);
    assert_eq!(daemon.status()["printers"][0]["dropped"], 0);
}

#[test]
fn another_printer_adopts_the_jobs_of_one_that_was_taken_away() {
    let folder = open_folder();
    let (path, dir) = (folder.path().join("guise.toml"), folder.path().display().to_string());
    let configure = |file| {
        fs::write(&path, format!("[[session]]\nlink = 'exec:cat'\nprinter = 'file:{dir}/{file}'\n")).unwrap();
    };
    configure("broken/paper");
    let daemon = Daemon::start_in(folder, &[]);
    daemon.type_text("invoice");
    daemon.await_text("invoice");
    daemon.ctl(&["print"]);

    configure("paper");
    daemon.ctl(&["reload"]);
    eventually(|| daemon.ctl(&["print", "list"]), |list| list.contains("no longer configured: 1"));
    daemon.ctl(&["print", "adopt"]);
    await_jobs(&daemon, 0);
    assert!(fs::read_to_string(daemon.path("paper")).unwrap().starts_with("invoice\r\n"));
}

/// A folder that cannot be written stands for a full disk.
#[test]
fn a_spool_that_cannot_be_written_holds_the_host_until_it_can() {
    let (daemon, mut host) = with_printer("file:{dir}/paper", &[]);
    let folder = first_job_file(&daemon).with_file_name("");
    let set_mode = |mode| fs::set_permissions(&folder, fs::Permissions::from_mode(mode)).unwrap();
    set_mode(0o500);
    let data = binary_data(1 << 20);
    std::thread::scope(|scope| {
        scope.spawn(|| print(&mut host, &data));
        await_problem(&daemon, "cannot spool: Permission denied");
        set_mode(0o700);
    });
    eventually(|| fs::read(daemon.path("paper")).is_ok_and(|paper| paper == data), |&is_whole| is_whole);
}
