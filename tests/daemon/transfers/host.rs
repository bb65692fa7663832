//! A shell on the far side of each kind of link.

use std::cell::Cell;
use std::fs::{self, File};
use std::io::{Read, Write};
use std::os::unix::fs::PermissionsExt;
use std::path::Path;
use std::process::Command;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use crate::harness::{Daemon, Process, eventually, open_folder};
use crate::peer::{Peer, listen};

const PROMPT: &str = "host$";
/// Each way, counted from the start of a transfer: two bytes among the answers, and then one in so many of data.
const EARLY_DAMAGE: [usize; 2] = [400, 1201];
const DAMAGE_SPACING: usize = 150_001;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Cable {
    Pty,
    Serial,
    Tcp,
    Telnet,
    /// TCP that drops and flips bytes during a transfer.
    Noisy,
}

#[derive(Default)]
struct Noise {
    /// The number of the transfer that is running, or 0.
    transfer: AtomicUsize,
    damaged: AtomicUsize,
}

/// The daemon's folder has `files`, its files folder, and `far` with `far/up`, which are the shell's.
pub(super) struct Host {
    pub(super) daemon: Daemon,
    far_side: Option<(Process, Peer)>,
    noise: Arc<Noise>,
    cable: Cable,
    commands: Cell<usize>,
}

/// Every byte value, then noise.
pub(super) fn sample(size: usize) -> Vec<u8> {
    let mut state = size as u32;
    let noise = std::iter::repeat_with(move || {
        state = state.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
        state.to_be_bytes()[0]
    });
    (0..=255).chain(noise).take(size).collect()
}

#[track_caller]
pub(super) fn read(path: &Path) -> Vec<u8> {
    fs::read(path).unwrap_or_else(|error| panic!("{}: {error}", path.display()))
}

fn relay(mut from: File, mut to: File, noise: Arc<Noise>) {
    std::thread::spawn(move || {
        let (mut buffer, mut transfer, mut count) = ([0; 16 << 10], 0, 0);
        while let Ok(length @ 1..) = from.read(&mut buffer) {
            let mut bytes = buffer[..length].to_vec();
            let running = noise.transfer.load(Ordering::Relaxed);
            if running != std::mem::replace(&mut transfer, running) {
                count = 0;
            }
            if running != 0 {
                bytes.retain_mut(|byte| {
                    count += 1;
                    let is_hit = EARLY_DAMAGE.contains(&count) || count % DAMAGE_SPACING == 0;
                    noise.damaged.fetch_add(is_hit.into(), Ordering::Relaxed);
                    *byte ^= u8::from(is_hit) << (count % 8);
                    !is_hit || count % 2 == 1
                });
            }
            if to.write_all(&bytes).is_err() {
                break;
            }
        }
    });
}

impl Host {
    pub(super) fn start(cable: Cable) -> Self {
        let folder = open_folder();
        let shell = folder.path().join("shell");
        let far = folder.path().join("far");
        for path in [&far, &far.join("up"), &folder.path().join("files")] {
            fs::create_dir(path).unwrap();
            fs::set_permissions(path, fs::Permissions::from_mode(0o777)).unwrap();
        }
        let script =
            format!("#!/bin/sh\ncd {}\nstty sane\nHOME=. PS1='{PROMPT} ' exec sh -i\n", far.display());
        // Through a child, since a file that this process has open for writing could not be run.
        let written = Command::new("sh")
            .args(["-c", r#"printf %s "$1" >"$0" && chmod 755 "$0""#])
            .arg(&shell)
            .arg(script)
            .status();
        assert!(written.unwrap().success());

        let ((listener, address), (serial, device)) = (listen(), Peer::serial());
        let link = match cable {
            Cable::Pty => format!("exec:{}", shell.display()),
            Cable::Serial => format!("serial:{device}?baud=115200&flow=xonxoff"),
            Cable::Tcp | Cable::Noisy => format!("tcp://{address}"),
            Cable::Telnet => format!("telnet://{address}"),
        };
        let daemon = Daemon::start_in(folder, &["--link", &link, "--files", "{dir}/files"]);
        daemon.await_link("connected");
        let noise = Arc::<Noise>::default();
        let copy = |peer: &Peer| peer.file.try_clone().unwrap();
        let far_side = (cable != Cable::Pty).then(|| {
            let near = if cable == Cable::Serial { serial } else { Peer::accept(&listener) };
            if cable == Cable::Telnet {
                let mut telnetd = Command::new("/usr/sbin/telnetd");
                return (
                    Process::start(
                        telnetd.args(["-h", "-E"]).arg(&shell).stdin(copy(&near)).stdout(copy(&near)),
                    ),
                    near,
                );
            }
            let (pty, device) = Peer::serial();
            relay(copy(&near), copy(&pty), noise.clone());
            relay(copy(&pty), copy(&near), noise.clone());
            let on_the_pty = r#"exec setsid --ctty "$0" <>"$1" >&0 2>&0"#;
            (Process::start(Command::new("sh").args(["-c", on_the_pty]).arg(&shell).arg(device)), pty)
        });
        daemon.await_text(PROMPT);
        Self { daemon, far_side, noise, cable, commands: Cell::new(0) }
    }

    pub(super) fn put(&self, folder: &str, name: &str, bytes: &[u8]) {
        let path = self.daemon.path(folder).join(name);
        fs::write(&path, bytes).unwrap();
        fs::set_permissions(path, fs::Permissions::from_mode(0o666)).unwrap();
    }

    pub(super) fn names(&self, folder: &str) -> Vec<String> {
        let entries = fs::read_dir(self.daemon.path(folder)).unwrap();
        let mut names: Vec<_> =
            entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    /// Types a command, and returns when the line is raw and the command is about to start.
    pub(super) fn run(&self, command: &str) {
        let number = self.commands.replace(self.commands.get() + 1);
        self.daemon
            .type_text(&format!("(stty raw -echo; echo go-$(({number}))-; {command}); stty sane; echo\n"));
        self.daemon.await_text(&format!("go-{number}-"));
    }

    /// Runs `command` on the host and guisectl with `args` here, until both have ended.
    #[track_caller]
    pub(super) fn transfer(&self, command: &str, args: &[&str]) {
        self.run(command);
        if self.cable == Cable::Noisy {
            self.noise.transfer.store(self.commands.get(), Ordering::Relaxed);
        }
        let output = self.daemon.try_ctl(args);
        assert!(output.status.success(), "{command}: {}", String::from_utf8_lossy(&output.stderr));
        self.noise.transfer.store(0, Ordering::Relaxed);
        self.await_prompt();
    }

    #[track_caller]
    pub(super) fn await_prompt(&self) {
        self.daemon.await_screen(|screen| screen.lines[screen.cursor.row - 1].trim_end().ends_with(PROMPT));
    }

    #[track_caller]
    pub(super) fn await_bytes_moved(&self) {
        eventually(|| self.daemon.status()["transfer"]["bytes"].as_u64(), |&bytes| bytes > Some(0));
    }

    pub(super) fn damaged_bytes(&self) -> usize {
        self.noise.damaged.load(Ordering::Relaxed)
    }
}

impl Drop for Host {
    /// An interactive shell ignores SIGTERM. When it dies, what it runs is hung up.
    fn drop(&mut self) {
        self.far_side.iter_mut().for_each(|(process, _)| _ = process.0.kill());
    }
}
