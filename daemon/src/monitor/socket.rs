//! Makes the control socket, which the engine serves, and root's own socket to the monitor.

use std::fs::{self, Permissions};
use std::io;
use std::os::unix::fs::{DirBuilderExt, FileTypeExt, MetadataExt, PermissionsExt};
use std::os::unix::net::{UnixDatagram, UnixListener, UnixStream};
use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Context, Result, bail, ensure};
use guise_protocol::{Grant, SOCKET_EXTENSION, SYSTEM_RUNTIME_FOLDER, grant_socket, runtime_folder};
use nix::unistd::geteuid;
use rustix::fs::Mode;

const MAX_GRANT_BYTES: usize = 32 << 10;
/// The engine of a daemon that was killed a moment ago may still be listening.
const STALE_TRIES: u32 = 20;
const STALE_PAUSE: Duration = Duration::from_millis(25);

/// Dropping it removes both.
pub(super) struct Sockets {
    path: PathBuf,
    pub(super) grants: Option<UnixDatagram>,
}

impl Sockets {
    pub(super) fn bind(
        given: Option<&Path>,
        vt: Option<u16>,
        group: Option<u32>,
    ) -> Result<(Self, UnixListener)> {
        let path = given.map_or_else(|| default_path(vt), |path| Ok(path.to_owned()))?;
        remove_stale(&path)?;
        // So that nobody else can connect between the binding and the setting of the mode.
        let umask = rustix::process::umask(Mode::from(0o177));
        let listener = UnixListener::bind(&path);
        _ = fs::remove_file(grant_socket(&path));
        let grants = UnixDatagram::bind(grant_socket(&path));
        rustix::process::umask(umask);

        let listener = listener.with_context(|| format!("cannot listen on {}", path.display()))?;
        let grants = grants.and_then(|socket| socket.set_nonblocking(true).map(|()| socket));
        let sockets = Self {
            grants: grants.inspect_err(|error| log::warn!("cannot listen for root's grants: {error}")).ok(),
            path,
        };
        sockets.set_group(group)?;
        log::info!("listening on {}", sockets.path.display());
        Ok((sockets, listener))
    }

    pub(super) fn set_group(&self, group: Option<u32>) -> io::Result<()> {
        if !self.path.symlink_metadata().is_ok_and(|data| data.file_type().is_socket()) {
            return Ok(());
        }
        std::os::unix::fs::lchown(&self.path, None, group)?;
        fs::set_permissions(&self.path, Permissions::from_mode(if group.is_some() { 0o660 } else { 0o600 }))
    }

    pub(super) fn next_grant(&self) -> Option<Grant> {
        let mut bytes = [0; MAX_GRANT_BYTES];
        loop {
            let length = self.grants.as_ref()?.recv(&mut bytes).ok()?;
            if let Ok(grant) = serde_json::from_slice(&bytes[..length]) {
                return Some(grant);
            }
        }
    }
}

impl Drop for Sockets {
    fn drop(&mut self) {
        _ = fs::remove_file(grant_socket(&self.path));
        _ = fs::remove_file(&self.path);
    }
}

fn default_path(vt: Option<u16>) -> Result<PathBuf> {
    let (folder, name) = vt.map_or_else(
        || (runtime_folder(), "headless".to_owned()),
        |vt| (SYSTEM_RUNTIME_FOLDER.into(), format!("tty{vt}")),
    );
    fs::DirBuilder::new()
        .recursive(true)
        .mode(0o755)
        .create(&folder)
        .with_context(|| format!("cannot make {}", folder.display()))?;
    ensure!(
        folder.symlink_metadata()?.uid() == geteuid().as_raw(),
        "{} belongs to another user; give --socket",
        folder.display()
    );
    Ok(folder.join(name).with_extension(SOCKET_EXTENSION))
}

fn remove_stale(path: &Path) -> Result<()> {
    let Ok(data) = path.symlink_metadata() else { return Ok(()) };
    ensure!(data.file_type().is_socket(), "{} exists and is not a socket", path.display());
    for _ in 0..STALE_TRIES {
        if UnixStream::connect(path).is_err() {
            return fs::remove_file(path).with_context(|| format!("cannot replace {}", path.display()));
        }
        std::thread::sleep(STALE_PAUSE);
    }
    bail!("another guised is listening on {}; stop it, or give --socket", path.display())
}
