//! Finds a daemon, and talks to it.

use std::io::{BufRead, BufReader, ErrorKind, Write};
use std::os::unix::net::{UnixDatagram, UnixStream};
use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Context, Result, anyhow, bail};
use guise_protocol::{
    Failure, Grant, MAX_REQUEST_BYTES, Op, Reply, Request, SOCKET_EXTENSION, SYSTEM_RUNTIME_FOLDER, VERSION,
    grant_socket, runtime_folder,
};
use serde::de::DeserializeOwned;

/// For requests that a working daemon answers at once.
const PATIENCE: Duration = Duration::from_secs(30);
const HOW_TO_START: &str = "start it with: sudo systemctl start guise@tty2, or guised --headless";

/// The daemon's own refusal.
#[derive(Debug, thiserror::Error)]
#[error("{}", .0.error)]
pub(crate) struct Refused(pub(crate) Failure);

pub(crate) struct Daemon {
    pub(crate) path: PathBuf,
    session: Option<String>,
    stream: BufReader<UnixStream>,
}

impl Daemon {
    pub(crate) fn connect(socket: Option<&Path>, session: Option<&str>) -> Result<Self> {
        let path = socket.map_or_else(find, |path| Ok(path.to_owned()))?;
        let stream = UnixStream::connect(&path).map_err(|error| match error.kind() {
            ErrorKind::NotFound | ErrorKind::ConnectionRefused => anyhow!("guised is not running on {}; {HOW_TO_START}", path.display()),
            ErrorKind::PermissionDenied => {
                anyhow!("no permission to use {}; use sudo, or join the group named in the configuration's [control]", path.display())
            }
            _ => anyhow!("cannot connect to {}: {error}", path.display()),
        })?;
        stream.set_write_timeout(Some(PATIENCE))?;
        Ok(Self { path, session: session.map(str::to_owned), stream: BufReader::new(stream) })
    }

    /// A second connection to the same daemon and session.
    pub(crate) fn again(&self) -> Result<Self> {
        Self::connect(Some(&self.path), self.session.as_deref())
    }

    /// A handle with which another thread can hang up.
    pub(crate) fn share_stream(&self) -> std::io::Result<UnixStream> {
        self.stream.get_ref().try_clone()
    }

    pub(crate) fn call<T: DeserializeOwned>(&mut self, op: Op) -> Result<T> {
        let patience = match &op {
            Op::Wait { timeout, .. } => {
                timeout.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok()?.checked_add(PATIENCE))
            }
            // These take as long as the host does.
            Op::Type { .. }
            | Op::Key { .. }
            | Op::Press { .. }
            | Op::Connect { .. }
            | Op::Switch { .. }
            | Op::Recording(_)
            | Op::Dde(_)
            | Op::Send { .. }
            | Op::Receive { .. }
            | Op::Monitor
            | Op::Mirror => None,
            _ => Some(PATIENCE),
        };
        self.stream.get_ref().set_read_timeout(patience)?;
        let line =
            serde_json::to_string(&Request { version: Some(VERSION), session: self.session.clone(), op })?
                + "\n";
        if line.len() > MAX_REQUEST_BYTES {
            bail!(Refused(Failure::usage("the request is longer than 1 MiB")));
        }
        // A daemon that turns us away says why and hangs up, perhaps before we have written.
        _ = self.stream.get_ref().write_all(line.as_bytes());
        self.next_result()
    }

    pub(crate) fn next_result<T: DeserializeOwned>(&mut self) -> Result<T> {
        let mut line = String::new();
        match self.stream.read_line(&mut line) {
            Err(error) if error.kind() == ErrorKind::WouldBlock => {
                bail!("guised does not answer on {}", self.path.display())
            }
            Ok(0) | Err(_) => bail!(Stopped),
            Ok(_) => {}
        }
        let reply: Reply = serde_json::from_str(&line)
            .with_context(|| format!("{} is not guised's socket", self.path.display()))?;
        if let Some(failure) = reply.failure {
            bail!(Refused(failure));
        }
        serde_json::from_value(reply.result.unwrap_or_default()).context("cannot read the daemon's answer")
    }

    /// Tells the monitor directly. Only whoever started the daemon, or root, can.
    pub(crate) fn grant(&self, grant: &Grant) -> Result<()> {
        let socket = UnixDatagram::unbound()?;
        socket.set_write_timeout(Some(PATIENCE))?;
        socket
            .send_to(&serde_json::to_vec(grant)?, grant_socket(&self.path))
            .context("no permission: only root can do this")?;
        Ok(())
    }
}

#[derive(Debug, thiserror::Error)]
#[error("guised has stopped")]
pub(crate) struct Stopped;

/// The one daemon that runs. A user's own comes before the system's.
fn find() -> Result<PathBuf> {
    let sockets_in = |folder: PathBuf| {
        let paths =
            std::fs::read_dir(folder).into_iter().flatten().filter_map(|entry| Some(entry.ok()?.path()));
        let is_stale = |path: &Path| {
            UnixStream::connect(path).is_err_and(|error| error.kind() != ErrorKind::PermissionDenied)
        };
        paths
            .filter(|path| {
                path.extension().is_some_and(|extension| extension == SOCKET_EXTENSION) && !is_stale(path)
            })
            .collect::<Vec<_>>()
    };
    let mut found = sockets_in(runtime_folder());
    if found.is_empty() || nix::unistd::geteuid().is_root() {
        found.extend(sockets_in(SYSTEM_RUNTIME_FOLDER.into()));
    }
    found.sort();
    found.dedup();
    match &found[..] {
        [] => bail!("guised is not running; {HOW_TO_START}"),
        [only] => Ok(only.clone()),
        several => {
            let list: Vec<_> = several.iter().map(|path| path.display().to_string()).collect();
            bail!(Refused(Failure::usage(format!(
                "several daemons are running; choose with --socket: {}",
                list.join(", ")
            ))))
        }
    }
}
