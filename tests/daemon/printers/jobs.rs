//! When jobs open and close, and guisectl print.

use std::fs;

use nix::sys::signal::Signal;
use nix::sys::stat::Mode;

use super::{
    assert_ready, await_file, await_jobs, await_printer, await_problem, binary_data, print, with_printer,
};
use crate::links::{assert_fails, on_tcp};
use crate::peer::Peer;

#[test]
fn a_file_gets_each_job_between_its_strings() {
    let settings =
        ["print-init=[", "print-80=n", "print-finalize=]", "print-ff=on"].map(|setting| ["--set", setting]);
    let (daemon, mut host) = with_printer("file:{dir}/paper", settings.as_flattened());
    let data = binary_data(4096);
    print(&mut host, &data);
    let first = [b"[n", &data[..], b"]\x0c"].concat();
    await_file(&daemon.path("paper"), &first);

    host.send("on the screen");
    daemon.await_text("on the screen");
    daemon.ctl(&["print"]);
    await_jobs(&daemon, 0);
    let second = fs::read(daemon.path("paper")).unwrap().split_off(first.len());
    assert!(
        second.starts_with(b"[on the screen\r\n") && second.ends_with(b"]\x0c"),
        "{}",
        second.escape_ascii()
    );
}

#[test]
fn a_manual_job_stays_open_until_print_close() {
    let args = ["--printer", "file:{dir}/paper", "--set", "print-idle=manual", "--set", "print-finalize=."];
    let (daemon, mut host, _listener) = on_tcp("", &args);
    print(&mut host, "one");
    print(&mut host, "two");
    await_file(&daemon.path("paper"), "onetwo");
    await_printer(&daemon, |printer| printer["jobs"][0]["printed"] == 6);
    assert!(daemon.ctl(&["print", "list"]).contains("job 1: 6 of 6 bytes printed"));
    daemon.ctl(&["print", "close"]);
    await_file(&daemon.path("paper"), "onetwo.");
}

#[test]
fn waiting_jobs_are_listed_cancelled_and_retried() {
    let (daemon, mut host) = with_printer("file:{dir}/tray/paper", &[]);
    for (count, job) in ["one", "two", "three"].into_iter().enumerate() {
        print(&mut host, job);
        await_jobs(&daemon, count + 1);
    }
    daemon.await_text("Printer not ready");
    assert_ready(&mut host, false);
    let list = daemon.ctl(&["print", "list"]);
    assert!(list.contains("tray/paper: No such file") && list.contains("job 3: 0 of 5 bytes"), "{list}");
    assert_fails(&daemon, &["print", "cancel", "4"], 1, "there is no job 4");
    daemon.ctl(&["print", "cancel", "2"]);

    fs::create_dir(daemon.path("tray")).unwrap();
    daemon.ctl(&["print", "retry"]);
    await_file(&daemon.path("tray/paper"), "onethree");
    await_jobs(&daemon, 0);
    assert_ready(&mut host, true);
}

/// A FIFO stands for the device.
#[test]
fn a_device_that_is_plugged_in_later_gets_its_job() {
    let (daemon, mut host) = with_printer("device:{dir}/lp0", &[]);
    await_problem(&daemon, "lp0 is not there");
    let data = binary_data(200_000);
    print(&mut host, &data);
    nix::unistd::mkfifo(&daemon.path("lp0"), Mode::S_IRWXU).unwrap();
    let mut printer =
        Peer::from(fs::File::options().read(true).write(true).open(daemon.path("lp0")).unwrap());
    assert!(printer.read(data.len()) == data);
    await_jobs(&daemon, 0);
}

#[test]
fn without_a_printer_print_says_so() {
    let (daemon, _host, _listener) = on_tcp("", &[]);
    assert_fails(&daemon, &["print"], 1, "has no printer");
}

#[test]
fn a_switch_a_reset_and_a_stop_each_close_the_open_job() {
    let (mut daemon, mut host) = with_printer("file:{dir}/paper", &["--set", "print-finalize=."]);
    let mut paper = String::new();
    for command in [&["switch", "vt220"][..], &["reset"], &[]] {
        host.send("\x1b[5ijob");
        paper += "job";
        await_file(&daemon.path("paper"), &paper);
        match command {
            [] => daemon.restart(Signal::SIGTERM),
            _ => _ = daemon.ctl(command),
        }
        paper += ".";
        await_file(&daemon.path("paper"), &paper);
        await_jobs(&daemon, 0);
    }
}

#[test]
fn the_host_chooses_only_among_the_configured_printers() {
    let (daemon, mut host) = with_printer("file:{dir}/one", &["--printer", "file:{dir}/two"]);
    for (number, text) in [(2, "a"), (3, "b"), (0, "c"), (9, "d"), (1, "e")] {
        host.send(format!("\x1b[4;{number}|"));
        print(&mut host, text);
    }
    await_file(&daemon.path("two"), "ab");
    await_file(&daemon.path("one"), "e");
}
