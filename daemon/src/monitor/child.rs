//! Starts the engine, and sees it end.

use std::fs;
use std::os::fd::OwnedFd;
use std::os::unix::fs::{DirBuilderExt, MetadataExt};
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::thread::JoinHandle;
use std::time::Duration;

use anyhow::{Context, Result, anyhow, bail};
use nix::unistd::{User, geteuid};
use rustix::fs::{AtFlags, Dir, Mode, OFlags};

use crate::channel::{Channel, Event, Hello};

const ENGINE_USERS: [&str; 2] = ["guise", "nobody"];
pub(crate) const SYSTEM_STATE_FOLDER: &str = "/var/lib/guise";
/// What the engine needs of the environment.
const KEPT_VARIABLES: [&str; 7] = [
    "GLIBC_TUNABLES",
    "GUISE_LOG",
    "JOURNAL_STREAM",
    "RUST_BACKTRACE",
    "SSL_CERT_DIR",
    "SSL_CERT_FILE",
    "TZ",
];
/// The state folder, its kinds, their sessions, their printers.
const STATE_DEPTH: usize = 4;
const EXIT_POLLS: u32 = 200;
const EXIT_POLL: Duration = Duration::from_millis(5);

enum Body {
    Process(Child),
    /// An ordinary user has no privileges to keep apart.
    Thread(JoinHandle<Result<()>>),
}

pub(super) struct Engine {
    pub(super) requests: Channel,
    events: Channel,
    body: Body,
}

impl Engine {
    pub(super) fn start(hello: &Hello, listener: OwnedFd) -> Result<Self> {
        let ((requests, their_requests), (events, their_events)) = (Channel::pair()?, Channel::pair()?);
        requests.send(hello, &[their_events, listener])?;
        let body = if geteuid().is_root() {
            let user = engine_user()?;
            // By this name it can be run even from a folder that its user cannot enter.
            let mut command = Command::new("/proc/self/exe");
            command
                .arg0("guised")
                .arg("engine")
                .uid(user.uid.as_raw())
                .gid(user.gid.as_raw())
                .process_group(0);
            command
                .env_clear()
                .envs(KEPT_VARIABLES.into_iter().filter_map(|name| Some((name, std::env::var_os(name)?))));
            Body::Process(command.stdin(their_requests).stdout(Stdio::null()).spawn()?)
        } else {
            Body::Thread(
                std::thread::Builder::new()
                    .name("engine".into())
                    .spawn(|| crate::engine::run_as_thread(their_requests))?,
            )
        };
        Ok(Self { requests, events, body })
    }

    /// An engine that has stopped listening is the watchdog's business.
    pub(super) fn tell(&self, event: Event) {
        _ = self.events.send(&event, &[]);
    }

    /// Gives it a moment to end, and ends it if it does not. Fails unless it ended well by itself.
    pub(super) fn finish(self) -> Result<()> {
        let Self { requests, events, mut body } = self;
        drop((requests, events));
        let mut has_ended = || match &mut body {
            Body::Process(child) => !matches!(child.try_wait(), Ok(None)),
            Body::Thread(thread) => thread.is_finished(),
        };
        let ended = (0..EXIT_POLLS).any(|_| {
            has_ended() || {
                std::thread::sleep(EXIT_POLL);
                false
            }
        });
        match body {
            Body::Process(mut child) if ended => match child.wait()? {
                status if status.success() => Ok(()),
                status => Err(status.signal().map_or_else(
                    || anyhow!("the engine failed"),
                    |signal| anyhow!("the engine was killed by signal {signal}"),
                )),
            },
            Body::Thread(thread) if ended => thread.join().unwrap_or_else(|_| bail!("the engine failed")),
            Body::Process(mut child) => {
                child.kill()?;
                bail!("the engine hung, and was killed")
            }
            Body::Thread(_) => bail!("the engine hung"),
        }
    }
}

pub(crate) fn engine_user() -> Result<User> {
    let user = ENGINE_USERS
        .into_iter()
        .find_map(|name| User::from_name(name).ok().flatten())
        .filter(|user| !user.uid.is_root());
    user.context("there is no user guise or nobody to run it as; add one with: useradd --system guise")
}

/// Makes the folder for saved settings and the spool. A daemon still runs without it, and says so when it matters.
pub(super) fn state_folder(given: Option<&Path>) -> Result<PathBuf> {
    let variable = |name| std::env::var_os(name).map(PathBuf::from).filter(|path| path.is_absolute());
    let users_own = || {
        variable("XDG_STATE_HOME")
            .or_else(|| Some(variable("HOME")?.join(".local/state")))
            .map(|top| top.join("guise"))
    };
    let default = || {
        if geteuid().is_root() {
            SYSTEM_STATE_FOLDER.into()
        } else {
            users_own().unwrap_or_else(guise_protocol::runtime_folder)
        }
    };
    let folder = std::path::absolute(given.map_or_else(default, Path::to_owned))?;
    let owner = geteuid().is_root().then(engine_user).transpose()?;
    for part in ["settings", "spool"].map(|part| folder.join(part)) {
        let made = fs::DirBuilder::new().recursive(true).mode(0o755).create(&folder).and_then(|()| {
            match fs::DirBuilder::new().mode(0o700).create(&part) {
                Err(error) if error.kind() != std::io::ErrorKind::AlreadyExists => Err(error),
                _ => owner
                    .as_ref()
                    .filter(|owner| {
                        part.symlink_metadata().is_ok_and(|data| data.uid() != owner.uid.as_raw())
                    })
                    .map_or(Ok(()), |owner| Ok(hand_over(rustix::fs::CWD, &part, owner, STATE_DEPTH)?)),
            }
        });
        made.unwrap_or_else(|error| log::warn!("cannot make {}: {error}", part.display()));
    }
    Ok(folder)
}

/// Gives a tree to `owner`, as when the `guise` user has been added since the last run. No link is followed.
fn hand_over(
    parent: impl std::os::fd::AsFd,
    name: &Path,
    owner: &User,
    depth: usize,
) -> rustix::io::Result<()> {
    let opened = rustix::fs::openat(
        &parent,
        name,
        OFlags::DIRECTORY | OFlags::NOFOLLOW | OFlags::CLOEXEC,
        Mode::empty(),
    );
    if let (Ok(folder), 1..) = (&opened, depth) {
        for entry in Dir::read_from(folder)?.flatten() {
            let child = entry.file_name().to_string_lossy().into_owned();
            if child != "." && child != ".." {
                hand_over(std::os::fd::AsFd::as_fd(folder), Path::new(&child), owner, depth - 1)?;
            }
        }
    }
    // A second name for the file could be outside the tree.
    if opened.is_err() && rustix::fs::statat(&parent, name, AtFlags::SYMLINK_NOFOLLOW)?.st_nlink > 1 {
        return Ok(());
    }
    let (uid, gid) =
        (rustix::fs::Uid::from_raw(owner.uid.as_raw()), rustix::fs::Gid::from_raw(owner.gid.as_raw()));
    rustix::fs::chownat(parent, name, Some(uid), Some(gid), AtFlags::SYMLINK_NOFOLLOW)
}
