//! The options of lrzsz, G-Kermit and C-Kermit that change the protocol. The plain ones, the links and the
//! bad lines are tested through the daemon.

use std::fs::{self, File};
use std::io::{Read, Write};
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use guise_transfer::{Ending, Failure, Line, Protocol, Transfer, kermit, zmodem};
use rustix::event::{PollFd, PollFlags, poll};
use rustix::pty::{OpenptFlags, ioctl_tiocgptpeer, openpt, unlockpt};
use rustix::termios::{OptionalActions, tcgetattr, tcsetattr};
use tempfile::TempDir;

use crate::memory::{Memory, Named, Side, sample, samples};

const SIZES: [usize; 6] = [0, 1, 128, 1024, 1025, 1_000_000];
const ZMODEM: Protocol = Protocol::Zmodem(zmodem::Crc::Bits32);

/// A program on a raw pty, in a folder of its own.
struct Peer {
    child: Child,
    line: File,
    /// Keeps the line up after the program has ended.
    _far_end: File,
    folder: TempDir,
}

impl Peer {
    fn start(command: &str, files: &[Named]) -> Self {
        let folder = TempDir::new().unwrap();
        for (name, bytes) in files {
            fs::write(folder.path().join(name), bytes).unwrap();
        }
        let flags = OpenptFlags::RDWR | OpenptFlags::NOCTTY | OpenptFlags::CLOEXEC;
        let line = File::from(openpt(flags).unwrap());
        unlockpt(&line).unwrap();
        rustix::io::ioctl_fionbio(&line, true).unwrap();
        let far_end = File::from(ioctl_tiocgptpeer(&line, flags).unwrap());
        let mut modes = tcgetattr(&far_end).unwrap();
        modes.make_raw();
        tcsetattr(&far_end, OptionalActions::Now, &modes).unwrap();
        let child = Command::new("setsid")
            .args(["--ctty", "sh", "-c", command])
            .current_dir(folder.path())
            .stdin(far_end.try_clone().unwrap())
            .stdout(far_end.try_clone().unwrap())
            .stderr(Stdio::null())
            .spawn()
            .unwrap();
        Self { child, line, _far_end: far_end, folder }
    }

    fn run(&mut self, transfer: Transfer, files: Memory) -> Side {
        let (mut side, start) = (Side::new(transfer, files), Instant::now());
        let mut unsent = side.hear(&[]);
        while !side.transfer.is_over() || !unsent.is_empty() {
            assert!(side.now < Duration::from_secs(120), "{:?}", side.transfer.progress());
            let wanted = if unsent.is_empty() { PollFlags::IN } else { PollFlags::IN | PollFlags::OUT };
            poll(&mut [PollFd::new(&self.line, wanted)], Duration::from_millis(50).try_into().ok().as_ref())
                .ok();
            unsent.drain(..self.line.write(&unsent).unwrap_or(0));
            let mut heard = [0; 4096];
            let length = self.line.read(&mut heard).unwrap_or(0);
            side.now = start.elapsed();
            unsent.extend(side.hear(&heard[..length]));
        }
        side
    }

    fn succeed(&mut self, transfer: Transfer, files: Memory) -> Memory {
        let (result, memory) = self.run(transfer, files).conclude();
        result.unwrap();
        memory
    }

    fn has(&self, files: &[Named]) -> bool {
        files
            .iter()
            .all(|(name, bytes)| fs::read(self.folder.path().join(name)).is_ok_and(|read| read == *bytes))
    }
}

impl Drop for Peer {
    fn drop(&mut self) {
        self.child.kill().ok();
        self.child.wait().ok();
    }
}

fn send_to(command: &str, protocol: Protocol) {
    let (files, mut peer) = (samples(&SIZES), Peer::start(command, &[]));
    peer.succeed(Transfer::send(protocol, Line::default()), Memory::with(&files));
    assert!(peer.has(&files), "{command}");
}

fn receive_from(command: &str, protocol: Protocol) {
    let mut files = samples(&SIZES);
    let transfer = Transfer::receive(protocol, Line::default());
    let mut received = Peer::start(command, &files).succeed(transfer, Memory::default()).received;
    files.sort();
    received.sort();
    assert!(received == files, "{command}");
}

fn kermit(change: impl FnOnce(&mut kermit::Options)) -> Protocol {
    let mut options = kermit::Options::default();
    change(&mut options);
    Protocol::Kermit(options)
}

#[test]
fn ymodem_with_either_block_size() {
    receive_from("sb *", Protocol::Ymodem);
    receive_from("sb -k *", Protocol::Ymodem);
}

#[test]
fn zmodem_with_escapes_long_subpackets_and_windows() {
    for command in ["sz -o -e *", "sz -8 *", "sz -w 4096 *", "sz -l 2048 *"] {
        receive_from(command, ZMODEM);
    }
    receive_from("sz *", Protocol::Zmodem(zmodem::Crc::Bits16));
    send_to("cat | rz -e | cat", ZMODEM);
    send_to("cat | rz | cat", Protocol::Zmodem(zmodem::Crc::Bits16));
}

#[test]
fn zmodem_resumes_both_ways() {
    let files = samples(&[100_000]);
    let part = files[0].1[..61_440].to_vec();

    let memory = Memory { part: part.clone(), ..Memory::default() };
    let side = Peer::start("sz -r *", &files).run(Transfer::receive(ZMODEM, Line::default()), memory);
    assert_eq!(side.transfer.progress().first_byte, 61_440);
    assert!(side.files.received == files);

    let mut peer = Peer::start("cat | rz -r | cat", &[(files[0].0.clone(), part)]);
    let side = peer.run(Transfer::send(ZMODEM, Line::default()), Memory::with(&files));
    assert_eq!(side.transfer.progress().first_byte, 61_440);
    assert!(peer.has(&files));
}

#[test]
fn zmodem_skips_a_file_that_the_receiver_protects() {
    let (files, old) = (samples(&[5, 6]), [("f5.bin".to_owned(), sample(9))]);
    let mut peer = Peer::start("cat | rz -p | cat", &old);
    let memory = peer.succeed(Transfer::send(ZMODEM, Line::default()), Memory::with(&files));
    assert_eq!(memory.endings, [Ending::Skipped, Ending::Complete]);
    assert!(peer.has(&old) && peer.has(&files[1..]));
}

#[test]
fn zmodem_refuses_a_command() {
    let side =
        Peer::start("sz -c true", &[]).run(Transfer::receive(ZMODEM, Line::default()), Memory::default());
    assert!(side.conclude().0.unwrap_err().to_string().contains("refused"));
}

#[test]
fn gkermit_with_parity_and_short_packets() {
    receive_from("gkermit -q -i -P -S -p e -s *", kermit(|_| ()));
    send_to("gkermit -q -i -P -S -p e -r", kermit(|_| ()));
    send_to("gkermit -q -i -P -e 94 -r", kermit(|options| options.check = kermit::Check::Sum6));
}

#[test]
fn ckermit_with_windows_and_each_check() {
    for check in [kermit::Check::Sum6, kermit::Check::Sum12, kermit::Check::Crc] {
        let protocol =
            kermit(|options| (options.check, options.window, options.packet_length) = (check, 8, 9024));
        let kermit = |action| {
            let settings =
                format!("set delay 0,set block-check {},set window 8,set file names literal", check as u8);
            format!("exec kermit -Y -q -i -e 9024 -C '{settings},{action},exit'")
        };
        send_to(&kermit("receive"), protocol.clone());
        receive_from(&kermit("send /binary *"), protocol);
    }
}

#[test]
fn a_ckermit_server_takes_gives_refuses_and_finishes() {
    let (files, mut peer) = (samples(&[3000]), Peer::start("exec kermit -Y -q -i -x", &[]));
    let ask = |command| Transfer::ask_server(command, kermit::Options::default(), Line::default());
    peer.succeed(Transfer::send(kermit(|_| ()), Line::default()), Memory::with(&files));
    let got = peer.succeed(ask(kermit::Command::Get(b"f*.bin".into())), Memory::default()).received;
    assert_eq!((got[0].0.to_lowercase(), &got[0].1), (files[0].0.clone(), &files[0].1));
    let refused = peer.run(ask(kermit::Command::Get(b"absent".into())), Memory::default());
    assert!(matches!(refused.conclude().0, Err(Failure::Host(_))));
    peer.succeed(ask(kermit::Command::Finish), Memory::default());
    peer.child.wait().unwrap();
}
