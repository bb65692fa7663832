//! Faults in real sessions. They come from the world that a session is given: one whose files panic.

use std::io::{self, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::os::fd::OwnedFd;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use guise_ports::system::{Need, System, Use};
use guise_workbench::{Input, Origin};
use tempfile::TempDir;

use super::*;
use crate::cli::DaemonOptions;
use crate::config::Config;

/// Makes the terminal open a file.
const FAULTY_COMMAND: &[u8] = b"\x1b[5|LOG A\x1b\\";
const MAX_TURNS: usize = 6000;

/// It counts its panics.
#[derive(Default)]
struct Faulty(AtomicUsize);

impl System for Faulty {
    fn ask(&self, _: &Need, _: Use, _: Option<OwnedFd>) -> io::Result<Vec<OwnedFd>> {
        self.0.fetch_add(1, Ordering::Relaxed);
        panic!("a fault");
    }
}

/// Two sessions, each showing `before` from its own host. The first is shown.
struct Rig {
    desk: Desk,
    hosts: Vec<TcpStream>,
    system: Arc<Faulty>,
    clock: Clock,
    _folder: TempDir,
}

impl Rig {
    fn new() -> Self {
        let (folder, system) = (tempfile::tempdir().unwrap(), Arc::new(Faulty::default()));
        let listeners = [(); 2].map(|()| TcpListener::bind("127.0.0.1:0").unwrap());
        let session = |(name, listener): (&str, &TcpListener)| {
            let address = listener.local_addr().unwrap();
            format!(
                "[[session]]\nname = '{name}'\nlink = 'tcp://{address}'\nfiles = 'files'\n\
                 settings = {{ host-commands = true }}\n"
            )
        };
        let path = folder.path().join("two.toml");
        std::fs::write(&path, ["a", "b"].into_iter().zip(&listeners).map(session).collect::<String>())
            .unwrap();
        let config = Config::load(&DaemonOptions { config: Some(path), ..Default::default() }, None).unwrap();
        let mut desk =
            Desk::new(Home { system: system.clone(), state_folder: folder.path().to_owned(), kiosk: false });
        desk.configure(&[], config.sessions, None, Clock::default()).unwrap();
        let hosts = listeners.iter().map(|listener| listener.accept().unwrap().0).collect();
        let mut rig = Self { desk, hosts, system, clock: Clock::default(), _folder: folder };
        (0..2).for_each(|index| rig.shows(index, "before"));
        rig
    }

    fn turn_until(&mut self, is_done: impl Fn(&Self) -> bool) {
        for _ in 0..MAX_TURNS {
            if is_done(self) {
                return;
            }
            let mut interests = Interests::default();
            self.desk.watch(&mut interests);
            interests.wake_at(self.clock.elapsed + Duration::from_millis(10));
            let ready = interests.wait(self.clock.elapsed).unwrap();
            self.desk.service(&ready, self.clock);
        }
        panic!("it never happened");
    }

    /// With the notices.
    fn text(&self, index: usize) -> String {
        let mut screen = Screen::default();
        self.desk.draw(Some(self.desk.sessions[index].name()), &mut screen).unwrap();
        screen.data()[0].text() + &screen.notices.concat()
    }

    /// What the host sends on its first connection still reaches the screen.
    fn shows(&mut self, index: usize, text: &str) {
        self.hosts[index].write_all(text.as_bytes()).unwrap();
        self.turn_until(|rig| rig.text(index).ends_with(text));
    }

    fn panics(&self) -> usize {
        self.system.0.load(Ordering::Relaxed)
    }

    fn assert_only_this_was_reset(&mut self, index: usize) {
        assert_eq!((self.text(index), self.text(1 - index)), (String::new(), "before".to_owned()));
        let warnings = |index: usize| self.desk.sessions[index].status(false).warnings.len();
        assert_eq!((warnings(index), warnings(1 - index)), (1, 0));
        self.hosts[index].write_all(b"\x1b[5n").unwrap();
        self.shows(index, "after");
        let mut answer = [0; 4];
        self.hosts[index].set_read_timeout(Some(Duration::from_secs(60))).unwrap();
        self.hosts[index].read_exact(&mut answer).unwrap();
        assert_eq!(&answer, b"\x1b[0n");
    }
}

#[test]
fn a_fault_from_a_host_resets_its_session_alone_and_keeps_the_link() {
    let mut rig = Rig::new();
    rig.hosts[1].write_all(FAULTY_COMMAND).unwrap();
    rig.turn_until(|rig| rig.panics() > 0);
    rig.assert_only_this_was_reset(1);
}

#[test]
fn so_does_one_from_a_key() {
    let mut rig = Rig::new();
    let key = Input::Action(guise_workbench::Action::Command("LOG A".to_owned()));
    let fault = contain(|| rig.desk.sessions[0].press_or_refuse([key])).unwrap_err();
    rig.desk.blame(None, fault);
    rig.assert_only_this_was_reset(0);
}

#[test]
fn a_fault_in_work_for_all_sessions_resets_the_one_that_it_was_in() {
    let mut rig = Rig::new();
    let fault = contain(|| rig.desk.sessions[1].bench_mut().execute("LOG A", Origin::Socket)).err().unwrap();
    rig.desk.blame(None, fault);
    rig.assert_only_this_was_reset(1);
}

#[test]
fn a_fault_while_drawing_is_mended_at_the_next_turn() {
    let mut rig = Rig::new();
    rig.desk.sessions[0].look(|| panic!("a fault"));
    assert!(rig.text(0).contains("A fault stopped the terminal"));
    rig.turn_until(|rig| rig.text(0).is_empty());
    rig.assert_only_this_was_reset(0);
}

#[test]
fn a_fault_that_repeats_makes_its_session_rest_and_asks_for_no_more_frames() {
    let mut rig = Rig::new();
    let fail = |rig: &mut Rig| {
        rig.desk.sessions[1].safely(|_| panic!("a fault"));
        rig.desk.service(&Ready::default(), rig.clock);
        rig.desk.revision()
    };
    let revisions: Vec<_> = (0..100).map(|_| fail(&mut rig)).collect();
    assert!(revisions[1] < revisions[2] && revisions[2] == revisions[99]);

    rig.hosts[1].write_all(b"kept").unwrap();
    rig.shows(0, "the other goes on");
    assert!(rig.text(1).contains("A fault stopped the terminal"));
    rig.clock.elapsed += Duration::from_secs(5);
    rig.turn_until(|rig| rig.text(1) == "kept");
}
