//! File transfers through the daemon, against lrzsz, G-Kermit and C-Kermit started from a real shell.

mod host;
mod own_files;

use std::fs::{self, Permissions};
use std::os::unix::fs::PermissionsExt;

use self::host::{Cable, Host, read, sample};
use crate::harness::eventually;

const SIZES: [usize; 6] = [0, 1, 128, 1024, 1025, 1_000_000];

fn name(size: usize) -> String {
    format!("f{size}.bin")
}

/// A host, and the files of these sizes on both sides.
fn stocked(cable: Cable, sizes: &[usize]) -> Host {
    let host = Host::start(cable);
    for &size in sizes {
        host.put("files", &name(size), &sample(size));
        host.put("far", &name(size), &sample(size));
    }
    host
}

#[track_caller]
fn check(host: &Host, path: &str, expected: &[u8]) {
    let found = read(&host.daemon.path(path));
    assert!(found == expected, "{path} has {} bytes for {}, or wrong ones", found.len(), expected.len());
}

fn xmodem(cable: Cable, sizes: &[usize], check_setting: &str, rx: &str, sx: &str) {
    let host = stocked(cable, sizes);
    host.daemon.ctl(&["settings", &format!("xmodem-check={check_setting}")]);
    for &size in sizes {
        let (name, mut padded) = (name(size), sample(size));
        padded.resize(size.next_multiple_of(128), 0x1a);
        host.transfer(
            &format!("cd up && {}", piped(&format!("{rx} {name}"))),
            &["send", "--protocol", "xmodem", &name],
        );
        check(&host, &format!("far/up/{name}"), &padded);
        host.transfer(&format!("{sx} {name}"), &["receive", "--protocol", "xmodem", &name]);
        check(&host, &format!("files/{name}.1"), &padded);
    }
}

/// On a bare pty `rx` and `rb` flush their own last ACK away. The first `cat` must not outlive them.
fn piped(command: &str) -> String {
    format!(
        "sh -c 'echo $$ >../cat.pid; exec cat' | {{ {command} 2>/dev/null; kill $(cat ../cat.pid); }} | cat"
    )
}

fn batch(cable: Cable, sizes: &[usize], protocol: &str, settings: &[&str], receiver: &str, sender: &str) {
    let host = stocked(cable, sizes);
    host.daemon.ctl(&[&["settings"], settings].concat());
    host.transfer(&format!("cd up && {receiver}"), &["send", "--protocol", protocol, "*.bin"]);
    host.transfer(sender, &["receive", "--protocol", protocol]);
    for &size in sizes {
        check(&host, &format!("far/up/{}", name(size)), &sample(size));
        check(&host, &format!("files/{}.1", name(size)), &sample(size));
    }
    if cable == Cable::Noisy {
        assert!(host.damaged_bytes() >= 14);
    }
}

/// Side by side, since the peers spend most of their time in pauses of their own.
fn every_protocol(cable: Cable, xmodem_check: &str, rx: &str, sx: &str) {
    let sizes = if cable == Cable::Noisy { &SIZES[5..] } else { &SIZES };
    let ckermit = |action| format!("kermit -Y -q -i -v 8 -e 2048 -P -D 0 {action}");
    std::thread::scope(|scope| {
        scope.spawn(|| xmodem(cable, sizes, xmodem_check, rx, sx));
        scope.spawn(|| batch(cable, sizes, "ymodem", &[], &piped("rb"), "sb -k *.bin"));
        scope.spawn(|| batch(cable, sizes, "zmodem", &[], "rz", "sz *.bin"));
        scope
            .spawn(|| batch(cable, sizes, "kermit", &[], "gkermit -q -i -P -r", "gkermit -q -i -P -s *.bin"));
        scope.spawn(|| {
            batch(cable, sizes, "kermit", &["kermit-window=8"], &ckermit("-r"), &ckermit("-s *.bin"))
        });
    });
}

#[test]
fn every_protocol_on_a_pty() {
    every_protocol(Cable::Pty, "crc", "rx -c", "sx");
}

#[test]
fn every_protocol_on_a_serial_line_with_xon_xoff() {
    every_protocol(Cable::Serial, "checksum", "rx", "sx");
}

#[test]
fn every_protocol_over_tcp() {
    every_protocol(Cable::Tcp, "crc-1k", "rx -c", "sx -k");
}

#[test]
fn every_protocol_over_telnet() {
    every_protocol(Cable::Telnet, "crc-1k", "rx -c", "sx -k");
}

#[test]
fn every_protocol_over_a_line_that_drops_and_flips_bytes() {
    every_protocol(Cable::Noisy, "crc-1k", "rx -c", "sx -k");
}

#[test]
fn text_goes_into_cat_and_comes_out_of_it() {
    let text: String = (0..20_000).map(|number| format!("line {number} of the text\n")).collect();
    for cable in [Cable::Pty, Cable::Serial, Cable::Tcp, Cable::Telnet] {
        // Each line waits for its echo, which takes longer through a relay.
        let text = if cable == Cable::Pty { &text[..] } else { &text[..=text[..2000].rfind('\n').unwrap()] };
        let host = Host::start(cable);
        host.put("files", "a.txt", text.as_bytes());
        host.daemon.ctl(&["settings", "ascii-eof=<EOT>", "ascii-prompt=END"]);
        host.transfer("stty sane; cat >a.txt", &["send", "--protocol", "ascii", "a.txt"]);
        check(&host, "far/a.txt", text.as_bytes());
        host.daemon.ctl(&["settings", "xfer-auto=on", "ascii-receive-1=cat *; printf E''ND"]);
        host.daemon.ctl(&["receive", "--protocol", "ascii", "a.txt"]);
        check(&host, "files/a.txt.1", text.as_bytes());
    }
}

#[test]
fn auto_commands_start_the_hosts_side() {
    let host = stocked(Cable::Pty, &[1025]);
    host.daemon.ctl(&[
        "settings",
        "xfer-auto=on",
        "xfer-command-delay=100",
        "zmodem-send-1=cd up",
        "zmodem-send-2=rz",
    ]);
    host.daemon.ctl(&["receive", "--protocol", "zmodem", "f1025.bin"]);
    check(&host, "files/f1025.bin.1", &sample(1025));
    host.await_prompt();
    host.daemon.ctl(&["send", "--protocol", "zmodem", "f1025.bin"]);
    check(&host, "far/up/f1025.bin", &sample(1025));
}

#[test]
fn sz_starts_a_transfer_by_itself_and_resumes_a_kept_part() {
    let host = Host::start(Cable::Pty);
    host.put("far", "a.bin", &sample(300_000));
    host.put("files", "a.bin", &[0; 100_000]);
    host.daemon.ctl(&["settings", "zmodem-auto=on", "zmodem-follow-sender=on"]);
    host.run("sz -q -r a.bin");
    host.await_prompt();
    check(&host, "files/a.bin", &[&[0; 100_000], &sample(300_000)[100_000..]].concat());
    assert!(!host.daemon.screen().lines.concat().contains("B0"));
}

#[test]
fn a_kermit_server_gives_files_and_is_ended() {
    let host = stocked(Cable::Pty, &[128, 1025]);
    host.daemon.ctl(&["settings", "kermit-server=on", "kermit-auto-end=on", "xfer-overwrite=none"]);
    host.put("files", "f128.bin", b"old");
    host.transfer("kermit -Y -q -i -P -x", &["receive", "--protocol", "kermit", "f128.bin", "f1025.bin"]);
    check(&host, "files/f128.bin", &sample(128));
    assert_eq!(host.names("files"), ["f1025.bin", "f128.bin"]);
}

#[test]
fn kermit_commands_work_a_server_and_its_folders() {
    let host = Host::start(Cable::Pty);
    fs::create_dir(host.daemon.path("files/sub")).unwrap();
    fs::set_permissions(host.daemon.path("files/sub"), Permissions::from_mode(0o777)).unwrap();
    host.put("files", "near", &sample(5000));
    host.run("kermit -Y -q -i -P -x");
    for command in ["KERMIT SEND near far.bin", r"KERMIT GET *.bin \SUB", r"KERMIT GET/END far.bin sub\named"]
    {
        host.daemon.ctl(&["execute", "--wait", command]);
    }
    host.await_prompt();
    assert_eq!(host.names("files/sub"), ["far.bin", "named"]);
    check(&host, "files/sub/named", &sample(5000));
}

#[test]
fn a_link_that_drops_leaves_the_old_file_and_no_other() {
    let host = Host::start(Cable::Tcp);
    host.put("files", "big", b"old");
    fs::File::create(host.daemon.path("far/big")).unwrap().set_len(200 << 20).unwrap();
    host.daemon.ctl(&["settings", "zmodem-auto=on", "xfer-overwrite=none"]);
    host.run("sz -q big");
    host.await_bytes_moved();
    host.daemon.ctl(&["disconnect"]);
    eventually(|| host.daemon.status()["transfer"].is_null(), |&is_over| is_over);
    assert_eq!(host.names("files"), ["big"]);
    check(&host, "files/big", b"old");
}
