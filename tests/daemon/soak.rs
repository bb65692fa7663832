//! `make soak`: what is done ten thousand times leaves nothing behind in either process.

use std::fs;
use std::net::TcpListener;

use serde_json::json;

use crate::harness::{Daemon, eventually};
use crate::peer::{Peer, listen};

const ROUNDS: usize = 10_000;
/// Enough to fill the scrollback, and whatever else grows up to a limit.
const WARM_UP: usize = 1_200;
/// Room for the allocator to settle. Its smallest block, lost in each round, comes to more.
const SLACK_KB: usize = 256;

#[derive(Debug)]
struct Held {
    descriptors: usize,
    threads: usize,
    children: usize,
    memory_kb: usize,
}

impl Held {
    fn by(pid: u64) -> Self {
        let entries = |name: &str| fs::read_dir(format!("/proc/{pid}/{name}")).unwrap().flatten();
        let children = |task: fs::DirEntry| fs::read_to_string(task.path().join("children")).ok();
        let status = fs::read_to_string(format!("/proc/{pid}/status")).unwrap();
        let memory = status.split_whitespace().skip_while(|&word| word != "RssAnon:").nth(1).unwrap();
        Self {
            descriptors: entries("fd").count(),
            threads: entries("task").count(),
            children: entries("task").filter_map(children).map(|pids| pids.split_whitespace().count()).sum(),
            memory_kb: memory.parse().unwrap(),
        }
    }

    fn is_no_more_than(&self, earlier: &Self) -> bool {
        self.descriptors <= earlier.descriptors
            && self.threads <= earlier.threads
            && self.children <= earlier.children
            && self.memory_kb <= earlier.memory_kb + SLACK_KB
    }
}

fn soak(what: &str, daemon: &Daemon, mut round: impl FnMut(usize)) {
    let engine = daemon.request(json!({ "op": "status" }))["engine_pid"].as_u64().unwrap();
    let processes = [("monitor", daemon.process.0.id().into()), ("engine", engine)];
    (0..WARM_UP).for_each(&mut round);
    let before = processes.map(|(_, pid)| Held::by(pid));
    (WARM_UP..WARM_UP + ROUNDS).for_each(&mut round);
    for ((name, pid), before) in processes.into_iter().zip(before) {
        println!("{what}, {name}: before {before:?}");
        let after = eventually(|| Held::by(pid), |now| now.is_no_more_than(&before));
        println!("{what}, {name}: after  {after:?}");
    }
}

/// Unlike `await_text` it fetches no screen, which would take most of the time.
fn await_round(daemon: &Daemon, round: usize) {
    daemon.request(json!({ "op": "wait", "text": format!("round {round}."), "timeout": 60 }));
}

fn daemon_and_host(more_args: &[&str]) -> (Daemon, TcpListener, Peer) {
    let (listener, address) = listen();
    let daemon = Daemon::start(&[&["--link", &format!("tcp://{address}")], more_args].concat());
    let host = Peer::accept(&listener);
    (daemon, listener, host)
}

#[test]
#[ignore = "takes minutes; run make soak"]
fn personality_switches() {
    let (daemon, _listener, mut host) = daemon_and_host(&[]);
    let names: Vec<_> = guise_devices::models().map(|model| model.name).collect();
    soak("switches", &daemon, |round| {
        daemon.request(json!({ "op": "switch", "personality": names[round % names.len()] }));
        // ETX ends the message, for a terminal that takes those.
        host.send(format!("round {round}.\r\n\x03"));
        await_round(&daemon, round);
    });
    assert_eq!(daemon.status()["link"]["connections"], 1);
}

#[test]
#[ignore = "takes minutes; run make soak"]
fn reconnects_to_a_host() {
    let (daemon, listener, mut host) = daemon_and_host(&[]);
    soak("reconnects", &daemon, |round| {
        host.send(format!("round {round}.\r\n"));
        await_round(&daemon, round);
        daemon.request(json!({ "op": "connect" }));
        host = Peer::accept(&listener);
    });
}

/// Here the monitor does most of the work.
#[test]
#[ignore = "takes minutes; run make soak"]
fn restarts_of_a_program() {
    let daemon = Daemon::start(&["--link", "exec:cat"]);
    soak("programs", &daemon, |round| {
        daemon.request(json!({ "op": "connect" }));
        daemon.await_link("connected");
        daemon.type_text(&format!("round {round}.\n"));
        await_round(&daemon, round);
    });
}

#[test]
#[ignore = "takes minutes; run make soak"]
fn print_jobs() {
    let (daemon, _listener, mut host) = daemon_and_host(&["--printer", "file:{dir}/printed"]);
    soak("print jobs", &daemon, |round| {
        host.send(format!("\x1b[5ijob {round}.\r\n\x1b[4iround {round}.\r\n"));
        await_round(&daemon, round);
        daemon.request(json!({ "op": "print-close" }));
        eventually(|| daemon.status()["printers"][0]["jobs"].take(), |jobs| *jobs == json!([]));
    });
    let printed = fs::read_to_string(daemon.path("printed")).unwrap();
    let wanted = (0..WARM_UP + ROUNDS).map(|round| format!("job {round}."));
    assert!(printed.lines().map(str::trim).filter(|line| !line.is_empty()).eq(wanted));
}
