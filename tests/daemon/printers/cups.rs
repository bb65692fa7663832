//! A cupsd of the test's own, with a raw queue whose backend appends to a file.

use std::fs;
use std::os::unix::fs::{PermissionsExt, symlink};
use std::path::Path;
use std::process::Command;

use super::{await_file, await_jobs, await_problem, binary_data, print};
use crate::harness::{Daemon, Process, eventually, open_folder};
use crate::links::run;
use crate::peer::{Peer, listen};

fn cupsd(folder: &Path) -> Process {
    let dir = folder.display();
    let write = |name: &str, text: String| fs::write(folder.join(name), text).unwrap();
    for name in ["etc", "bin/backend", "spool/tmp", "cache"] {
        fs::create_dir_all(folder.join(name)).unwrap();
    }
    symlink("/usr/lib/cups/daemon", folder.join("bin/daemon")).unwrap();
    write("bin/backend/tray", format!("#!/bin/sh\ncat \"$6\" >>{dir}/paper\n"));
    fs::set_permissions(folder.join("bin/backend/tray"), fs::Permissions::from_mode(0o755)).unwrap();
    write(
        "etc/printers.conf",
        "<Printer labels>\nDeviceURI tray:/\nState Idle\nAccepting Yes\n</Printer>\n".into(),
    );
    write("etc/cupsd.conf", format!("Listen {dir}/cups.sock\nBrowsing No\n"));
    write(
        "etc/cups-files.conf",
        format!(
            "ServerRoot {dir}/etc\nServerBin {dir}/bin\nRequestRoot {dir}/spool\nTempDir {dir}/spool/tmp\n\
             CacheDir {dir}/cache\nStateDir {dir}/cache\nPrintcap {dir}/printcap\n\
             ErrorLog {dir}/errors\nAccessLog {dir}/accesses\nPageLog {dir}/pages\n"
        ),
    );
    let mut command = Command::new("/usr/sbin/cupsd");
    command.arg("-fc").arg(folder.join("etc/cupsd.conf")).arg("-s").arg(folder.join("etc/cups-files.conf"));
    Process::start(&mut command)
}

fn printing_to(printer: &str, cups: &Path) -> (Daemon, Peer) {
    let (listener, address) = listen();
    let args = ["--link", &format!("tcp://{address}"), "--printer", printer, "--set", "print-idle=0"];
    let server = ("CUPS_SERVER".to_owned(), cups.join("cups.sock").display().to_string());
    (Daemon::start_with_environment(open_folder(), &args, vec![server]), Peer::accept(&listener))
}

#[test]
fn a_queue_can_be_given_pages_in_place_of_bytes() {
    let cups = open_folder();
    let (_daemon, mut host) = printing_to("cups:labels?as=pdf&paper=a4&lines=1", cups.path());
    let (_cupsd, paper) = (cupsd(cups.path()), cups.path().join("paper"));
    print(&mut host, b"one\r\ntwo\r\n");
    eventually(|| fs::read(&paper).unwrap_or_default(), |pdf| pdf.trim_ascii_end().ends_with(b"%%EOF"));
    assert_eq!(run(Command::new("pdftotext").arg("-raw").arg(&paper).arg("-")), "one\n\x0ctwo\n\x0c");
    assert!(run(Command::new("pdfinfo").arg(&paper)).contains("595 x 842"));
}

#[test]
fn a_raw_queue_gets_the_job_that_waited_for_cupsd() {
    let (cups, data) = (open_folder(), binary_data(10_000));
    let (daemon, mut host) = printing_to("cups:labels", cups.path());
    print(&mut host, &data);
    await_problem(&daemon, "lp: ");

    let _cupsd = cupsd(cups.path());
    await_file(&cups.path().join("paper"), &data);
    await_jobs(&daemon, 0);
}
