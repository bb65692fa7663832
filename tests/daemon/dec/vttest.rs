//! Drives vttest through its menus, and compares each screen with the one kept in `vttest/`.
//!
//! A script starts with comments and a line of arguments for guised. Each line that starts with `>` is keys to
//! press, and is followed by the screen that they lead to, as `transcript` writes it. Some key of each
//! line must send something.
//!
//! `GUISE_RENEW_SCREENS=FOLDER` rewrites the screens from what vttest shows now, and puts a screenshot of each
//! in that folder. Look at them before you commit.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::{Duration, Instant};

use guise_protocol::Snapshot;

use super::transcript::describe;
use crate::harness::{Daemon, eventually, open_folder};

const RENEW: &str = "GUISE_RENEW_SCREENS";
/// Its menus and texts change between versions.
const RECORDED_VERSION: &str = "2.7 (20221229)";
/// When renewing there is nothing to wait for, so a screen counts as finished once it has stood this long.
const SETTLED: Duration = Duration::from_millis(400);
/// Two characters, `!` and `"`: a frame, and a diagonal.
const SOFT_FONT: &str = "\x1bP1;1;1;12;0;2;12;0{ @~@@@@@@@@@@~/~__________~;@ACGO_/??????@ACGO_\x1b\\";

struct Vttest {
    daemon: Daemon,
    pid: String,
}

impl Vttest {
    fn start(args: &str) -> Self {
        let folder = open_folder();
        fs::write(folder.path().join("font"), SOFT_FONT).unwrap();
        let link = "exec:/bin/sh -c 'echo $$ >{dir}/pid; exec vttest -f {dir}/font'";
        // vttest speaks 8-bit codes. At the usual pace, its smooth scrolling would take half a minute.
        let common = ["--link", link, "--set", "encoding=8bit", "--set", "jump-scroll=24"];
        let daemon = Daemon::start_in(folder, &common.into_iter().chain(args.split(' ')).collect::<Vec<_>>());
        let pid = eventually(
            || fs::read_to_string(daemon.path("pid")).unwrap_or_default(),
            |pid| pid.ends_with('\n'),
        );
        Self { daemon, pid: pid.trim().to_owned() }
    }

    /// The screen, if vttest waits for input. At other times it may throw a key away, or take it for a reply.
    fn screen_at_rest(&self) -> Option<Snapshot> {
        let call = fs::read_to_string(format!("/proc/{}/syscall", self.pid)).unwrap();
        call.starts_with(&format!("{} 0x0 ", nix::libc::SYS_read)).then(|| self.daemon.screen())
    }

    /// Presses keys, and waits until they have woken vttest: the screen that follows may look like the last.
    fn press(&self, keys: &str) {
        let sleeps = || {
            let status = fs::read_to_string(format!("/proc/{}/status", self.pid)).unwrap();
            status.lines().find(|line| line.starts_with("voluntary_ctxt_switches")).unwrap().to_owned()
        };
        let before = sleeps();
        self.daemon.keys(keys);
        eventually(sleeps, |now| *now != before);
    }

    fn await_screen(&self, expected: &str, earlier: &[Snapshot]) -> Snapshot {
        let mut screen = None;
        let look = || {
            screen = self.screen_at_rest();
            let seen =
                screen.as_ref().map_or("vttest is busy".to_owned(), |screen| describe(screen, earlier));
            let lines = |text: &str| text.lines().map(str::to_owned).collect::<Vec<_>>();
            (seen != expected).then(|| (("seen", lines(&seen)), ("expected", lines(expected))))
        };
        eventually(look, Option::is_none);
        screen.unwrap()
    }

    fn await_settled_screen(&self) -> Snapshot {
        let (mut last, mut since) = (None, Instant::now());
        let has_settled = || {
            let screen = self.screen_at_rest();
            if screen.is_none() || screen != last {
                (last, since) = (screen, Instant::now());
            }
            since.elapsed() >= SETTLED
        };
        eventually(has_settled, |&has_settled| has_settled);
        last.unwrap()
    }
}

fn run_script(path: &Path, renew_into: Option<&Path>) {
    let script = fs::read_to_string(path).unwrap();
    let mut parts = script.trim_end_matches('\n').split("\n>");
    let head = parts.next().unwrap();
    let vttest = Vttest::start(head.lines().last().unwrap());
    let (mut screens, mut renewed) = (Vec::new(), format!("{head}\n"));
    for step in parts {
        let (keys, expected) = step.split_once('\n').unwrap_or((step, ""));
        if !keys.is_empty() {
            vttest.press(keys.trim());
        }
        let Some(folder) = renew_into else {
            screens.push(vttest.await_screen(&format!("{expected}\n"), &screens));
            continue;
        };
        let screen = vttest.await_settled_screen();
        if !screens.contains(&screen) {
            let png =
                folder.join(format!("{}-{:03}.png", path.file_stem().unwrap().display(), screens.len()));
            vttest.daemon.ctl(&["screenshot", png.to_str().unwrap()]);
        }
        renewed += &format!(">{keys}\n{}", describe(&screen, &screens));
        screens.push(screen);
    }
    if renew_into.is_some() {
        fs::write(path, renewed).unwrap();
    }
}

#[test]
fn vttest_shows_the_screens_that_are_kept() {
    let renew_into = std::env::var_os(RENEW).map(PathBuf::from);
    let version = Command::new("vttest").arg("-V").output().expect("`make test` installs vttest").stdout;
    if renew_into.is_none() && !String::from_utf8_lossy(&version).contains(RECORDED_VERSION) {
        return eprintln!("skipped: the screens are those of vttest {RECORDED_VERSION}");
    }
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../tests/daemon/dec/vttest");
    let scripts: Vec<_> = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).collect();
    assert!(!scripts.is_empty());
    // All at once, since vttest spends most of its time asleep.
    std::thread::scope(|scope| {
        for path in &scripts {
            let thread = std::thread::Builder::new().name(path.file_name().unwrap().display().to_string());
            thread.spawn_scoped(scope, || run_script(path, renew_into.as_deref())).unwrap();
        }
    });
}
