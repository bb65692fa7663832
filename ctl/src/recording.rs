//! `log` and `replay`. A path with a slash is the caller's own file, which only this program touches.

use std::fs::File;
use std::io::{Read, Write};
use std::os::unix::fs::OpenOptionsExt;

use anyhow::{Context, Result};
use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use guise_protocol::{IfExists, LogData, Op, RecordingOp, Recordings};
use serde_json::Value;

use crate::daemon::Daemon;

const PIECE_BYTES: u64 = 64 << 10;
const STANDARD_STREAM: &str = "-";

#[derive(clap::Args, Debug)]
pub(crate) struct LogArgs {
    /// A name in the session's files folder. A path with a /, or -, is written by this command, which then runs until stopped
    file: Option<String>,
    /// Capture the rows as text, not the raw bytes
    #[arg(long)]
    text: bool,
    /// Add to the file if it exists
    #[arg(long, requires = "file")]
    append: bool,
    /// Replace the file if it exists
    #[arg(long, requires = "file", conflicts_with = "append")]
    overwrite: bool,
    /// End the log, or with --text the capture
    #[arg(long, conflicts_with = "file")]
    stop: bool,
}

#[derive(clap::Args, Debug)]
pub(crate) struct ReplayArgs {
    /// A name in the session's files folder. A path with a /, or -, is read by this command
    #[arg(required_unless_present = "stop")]
    file: Option<String>,
    /// Return at once, where the file is the session's
    #[arg(long)]
    no_wait: bool,
    /// End the replay
    #[arg(long, conflicts_with = "file")]
    stop: bool,
}

fn is_callers(file: &str) -> bool {
    file.contains('/') || file == STANDARD_STREAM
}

/// Returns what there is to print.
pub(crate) fn log(mut daemon: Daemon, args: &LogArgs) -> Result<Option<Value>> {
    let (text, if_exists) = match (args.append, args.overwrite) {
        (true, _) => (args.text, IfExists::Append),
        (_, true) => (args.text, IfExists::Overwrite),
        _ => (args.text, IfExists::Refuse),
    };
    let op = match &args.file {
        Some(path) if is_callers(path) => return follow(daemon, path, text, if_exists).map(|()| None),
        Some(file) => RecordingOp::Log { file: file.clone(), text, if_exists },
        None if args.stop => RecordingOp::StopLog { text },
        None => RecordingOp::Status,
    };
    daemon.call(Op::Recording(op)).map(Some)
}

fn follow(mut daemon: Daemon, path: &str, text: bool, if_exists: IfExists) -> Result<()> {
    // First, so that a refusal leaves an old file as it is.
    let mut piece: LogData = daemon.call(Op::Recording(RecordingOp::Follow { text }))?;
    let mut options = File::options();
    match if_exists {
        IfExists::Refuse => options.write(true).create_new(true),
        IfExists::Append => options.append(true).create(true),
        IfExists::Overwrite => options.write(true).create(true).truncate(true),
    };
    let mut out: Box<dyn Write> = match path {
        STANDARD_STREAM => Box::new(std::io::stdout()),
        _ => Box::new(options.mode(0o600).open(path).with_context(|| format!("cannot make {path}"))?),
    };
    loop {
        let bytes = BASE64_STANDARD.decode(&piece.data)?;
        out.write_all(&bytes).and_then(|()| out.flush()).with_context(|| format!("cannot write {path}"))?;
        if piece.last {
            return Ok(());
        }
        piece = daemon.next_result()?;
    }
}

pub(crate) fn replay(mut daemon: Daemon, args: &ReplayArgs) -> Result<()> {
    let mut call = |op| daemon.call::<Value>(Op::Recording(op)).map(drop);
    let path = match &args.file {
        None => return call(RecordingOp::StopReplay),
        Some(path) if is_callers(path) => path,
        Some(file) => return call(RecordingOp::Replay { file: file.clone(), wait: !args.no_wait }),
    };
    let cannot_read = || format!("cannot read {path}");
    let mut input: Box<dyn Read> = match path.as_str() {
        STANDARD_STREAM => Box::new(std::io::stdin()),
        _ => Box::new(File::open(path).with_context(cannot_read)?),
    };
    let mut first = true;
    loop {
        let mut piece = Vec::new();
        let last = input.by_ref().take(PIECE_BYTES).read_to_end(&mut piece).with_context(cannot_read)? == 0;
        call(RecordingOp::Feed {
            data: BASE64_STANDARD.encode(piece),
            first: std::mem::take(&mut first),
            last,
        })?;
        if last {
            return Ok(());
        }
    }
}

pub(crate) fn show(recordings: &Recordings) -> Vec<String> {
    let all = [("log", &recordings.log), ("capture", &recordings.capture), ("replay", &recordings.replay)];
    all.iter().map(|(what, file)| format!("{what}: {}", file.as_deref().unwrap_or("off"))).collect()
}
