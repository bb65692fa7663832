//! Each kind of printer, and the spool, through the daemon.

mod cups;
mod jobs;
mod network;
mod pdf;
mod serial;
mod spool;

use std::fs;
use std::path::Path;

use serde_json::Value;

use crate::harness::{Daemon, eventually};
use crate::links::on_tcp;
use crate::peer::Peer;

const CONTROLLER_ON: &[u8] = b"\x1b[5i";
const CONTROLLER_OFF: &[u8] = b"\x1b[4i";

/// A VT320 and its host. Each use of the printer controller is a job.
fn with_printer(printer: &str, args: &[&str]) -> (Daemon, Peer) {
    let (daemon, host, _) = on_tcp("", &[&["--printer", printer, "--set", "print-idle=0"], args].concat());
    (daemon, host)
}

fn print(host: &mut Peer, job: impl AsRef<[u8]>) {
    host.send([CONTROLLER_ON, job.as_ref(), CONTROLLER_OFF].concat());
}

/// Every byte value, in an order that never repeats, but no `i`, which could end the printer controller.
fn binary_data(length: usize) -> Vec<u8> {
    let states = std::iter::successors(Some(1u64), |state| {
        Some(state.wrapping_mul(6364136223846793005).wrapping_add(1))
    });
    let mut bytes = Vec::with_capacity(length + 4);
    states.take(length.div_ceil(4)).for_each(|state| bytes.extend_from_slice(&state.to_be_bytes()[..4]));
    bytes.truncate(length);
    bytes.iter_mut().filter(|byte| **byte == b'i').for_each(|byte| *byte = 0x1B);
    bytes
}

#[track_caller]
fn await_printer(daemon: &Daemon, is_wanted: impl Fn(&Value) -> bool) -> Value {
    eventually(|| daemon.status()["printers"][0].take(), is_wanted)
}

#[track_caller]
fn await_problem(daemon: &Daemon, cause: &str) {
    await_printer(daemon, |printer| printer["problem"].to_string().contains(cause));
}

/// Waits until so many jobs are in the spool, all closed.
#[track_caller]
fn await_jobs(daemon: &Daemon, count: usize) {
    let is_settled = |jobs: &Vec<Value>| jobs.len() == count && jobs.iter().all(|job| job["open"] == false);
    await_printer(daemon, |printer| is_settled(printer["jobs"].as_array().unwrap()));
}

#[track_caller]
fn await_file(path: &Path, wanted: impl AsRef<[u8]>) {
    let wanted = wanted.as_ref().escape_ascii().to_string();
    eventually(|| fs::read(path).unwrap_or_default().escape_ascii().to_string(), |seen| *seen == wanted);
}

/// What a host hears when it asks.
#[track_caller]
fn assert_ready(host: &mut Peer, is_ready: bool) {
    host.send("\x1b[?15n");
    host.expect(if is_ready { "\x1b[?10n" } else { "\x1b[?11n" });
}
