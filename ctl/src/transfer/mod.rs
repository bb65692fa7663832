//! `send` and `receive`. The caller's own files are opened here, with the caller's rights, and streamed.

mod bar;
mod landing;

use std::fs::{File, Metadata};
use std::io::{Read, Seek, SeekFrom};
use std::net::Shutdown;
use std::os::unix::fs::MetadataExt;
use std::path::Path;

use anyhow::{Context, Result, bail};
use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use guise_protocol::{Done, Failure, FileToSend, Op, TransferEvent};
use nix::sys::signal::{SigSet, Signal};
use serde_json::Value;

use self::bar::Bar;
use self::landing::Landing;
use crate::daemon::{Daemon, Refused, Stopped};

/// The most that is read for the daemon at once: it fits a request.
const MAX_READ: usize = 512 << 10;

const PROTOCOLS: [&str; 5] = ["ascii", "kermit", "xmodem", "ymodem", "zmodem"];

#[derive(clap::Args, Debug)]
pub(crate) struct SendArgs {
    /// What the host's program speaks
    #[arg(long, value_parser = PROTOCOLS, ignore_case = true)]
    protocol: String,
    /// A bare name is in the session's files folder; a path with / is your own file
    #[arg(required = true, value_name = "FILE")]
    files: Vec<String>,
}

#[derive(clap::Args, Debug)]
pub(crate) struct ReceiveArgs {
    /// What the host's program speaks
    #[arg(long, value_parser = PROTOCOLS, ignore_case = true)]
    protocol: String,
    /// A bare name is in the session's files folder; a path with / is your own file or folder. XMODEM and ASCII need one
    #[arg(value_name = "FILE")]
    files: Vec<String>,
}

fn is_own(name: &str) -> bool {
    name.contains('/')
}

fn modified(metadata: &Metadata) -> Option<u64> {
    metadata.mtime().try_into().ok()
}

fn last_part(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().into_owned()
}

pub(crate) fn send(daemon: Daemon, SendArgs { protocol, files: names }: &SendArgs) -> Result<Value> {
    let describe = |name: &String| {
        if !is_own(name) {
            return Ok(FileToSend { name: name.clone(), size: None, modified: None });
        }
        let metadata = std::fs::metadata(name).with_context(|| format!("cannot read {name}"))?;
        if !metadata.is_file() {
            bail!("{name} is not a regular file");
        }
        File::open(name).with_context(|| format!("cannot read {name}"))?;
        Ok(FileToSend {
            name: last_part(name.as_ref()),
            size: Some(metadata.len()),
            modified: modified(&metadata),
        })
    };
    let files = names.iter().map(describe).collect::<Result<_>>()?;
    follow(daemon, Op::Send { protocol: protocol.to_owned(), files }, names, None)
}

pub(crate) fn receive(daemon: Daemon, ReceiveArgs { protocol, files }: &ReceiveArgs) -> Result<Value> {
    let (own, mut names): (Vec<_>, Vec<_>) = files.iter().cloned().partition(|name| is_own(name));
    let landing = match &own[..] {
        [] => None,
        [path] => Some(Landing::new(path)?),
        _ => bail!(Refused(Failure::usage("name one file or folder of your own to receive into"))),
    };
    if names.is_empty() {
        names.extend(landing.as_ref().and_then(Landing::first_file).map(last_part));
    }
    follow(daemon, Op::Receive { protocol: protocol.to_owned(), names, own: landing.is_some() }, &[], landing)
}

fn read(name: &str, offset: u64, length: usize) -> Result<String> {
    let mut bytes = Vec::new();
    let mut file = File::open(name)?;
    file.seek(SeekFrom::Start(offset))?;
    file.take(length.min(MAX_READ) as u64).read_to_end(&mut bytes)?;
    Ok(BASE64_STANDARD.encode(bytes))
}

/// Hanging up aborts the transfer, and lets us tidy up, which dying of the signal would not.
fn hang_up_on_signal(daemon: &Daemon) -> Result<()> {
    let signals = SigSet::from_iter([Signal::SIGINT, Signal::SIGTERM, Signal::SIGHUP]);
    signals.thread_block()?;
    let stream = daemon.share_stream()?;
    std::thread::spawn(move || signals.wait().map(|_| stream.shutdown(Shutdown::Both)));
    Ok(())
}

fn follow(mut daemon: Daemon, op: Op, to_send: &[String], mut landing: Option<Landing>) -> Result<Value> {
    let (mut bar, mut notes) = (Bar::default(), Vec::new());
    let TransferEvent::Started { session } = daemon.call(op)? else {
        bail!("cannot read the daemon's answer")
    };
    hang_up_on_signal(&daemon)?;
    // The first connection is taken up by events until the end.
    let mut second = Daemon::connect(Some(&daemon.path), Some(&session))?;
    // A transfer that no longer wants the answer has ended, and the next events say why.
    let mut answer =
        |op| second.call::<Done>(op).map(drop).or_else(|error| error.downcast::<Refused>().map(drop));
    loop {
        match (daemon.next_result().map_err(|error| with_notes(error, &notes))?, &mut landing) {
            (TransferEvent::Done, _) => return Ok(serde_json::to_value(Done { notes })?),
            (TransferEvent::Progress(status), _) => bar.show(&status),
            (TransferEvent::Note { text }, _) => notes.push(text),
            (TransferEvent::Read { file, offset, length }, _) => {
                let name = to_send
                    .get(file)
                    .filter(|name| is_own(name))
                    .context("guised asks for an unknown file")?;
                let data = read(name, offset, length).with_context(|| format!("cannot read {name}"))?;
                answer(Op::TransferData { data })?;
            }
            (TransferEvent::Find { name }, Some(landing)) => {
                let found = landing.find(&name)?;
                answer(Op::TransferFound {
                    size: found.as_ref().map(Metadata::len),
                    modified: found.as_ref().and_then(modified),
                })?;
            }
            (TransferEvent::Open { placing, keep_part, .. }, Some(landing)) => {
                landing.open(placing, keep_part)?
            }
            (TransferEvent::Write { data }, Some(landing)) => {
                landing.write(&BASE64_STANDARD.decode(data)?)?
            }
            (TransferEvent::Close { complete }, Some(landing)) => {
                notes.extend(landing.close(complete)?.map(|path| format!("Saving as {}", path.display())));
            }
            _ => {}
        }
    }
}

/// A failure, after what had been done until then.
fn with_notes(error: anyhow::Error, notes: &[String]) -> anyhow::Error {
    let cause =
        if error.is::<Stopped>() { "the transfer was interrupted".to_owned() } else { error.to_string() };
    anyhow::anyhow!([notes, &[cause]].concat().join("; "))
}
