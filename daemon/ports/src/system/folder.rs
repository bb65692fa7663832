//! Files beneath a configured folder, used with the rights of the folder's owner.

use std::io;
use std::os::fd::OwnedFd;
use std::path::Path;

use nix::unistd::{Gid, Uid, setfsgid, setfsuid};
use rustix::fs::{AtFlags, FileType, Mode, OFlags, RenameFlags};
use rustix::io::Errno;
use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Access {
    Read,
    /// Reads and writes a file that exists.
    Update,
    /// Creates the file if need be.
    Append,
    /// Fails if the name is taken.
    CreateNew,
}

/// Names are relative paths, with `/` between folders.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum FolderOp {
    /// Gives a folder, to read its names from. The top one is `""`.
    List(String),
    Open(String, Access),
    Remove(String),
    /// Fails if `to` is taken.
    Rename {
        from: String,
        to: String,
    },
    Replace {
        from: String,
        to: String,
    },
}

impl FolderOp {
    pub(super) fn only_reads(&self) -> bool {
        matches!(self, Self::List(_) | Self::Open(_, Access::Read))
    }
}

pub(super) fn perform(path: &Path, op: &FolderOp) -> io::Result<Vec<OwnedFd>> {
    let top = rustix::fs::open(path, OFlags::DIRECTORY | OFlags::CLOEXEC, Mode::empty())?;
    let _owner = AsOwner::of(&top)?;
    match op {
        FolderOp::List(path) if path.is_empty() => return Ok(vec![top]),
        FolderOp::List(path) => return Ok(vec![descend(&top, path.split('/'))?]),
        FolderOp::Open(path, access) => {
            let (folder, name) = locate(&top, path)?;
            return Ok(vec![open_regular(&folder, name, *access)?]);
        }
        FolderOp::Remove(path) => {
            let (folder, name) = locate(&top, path)?;
            rustix::fs::unlinkat(&folder, name, AtFlags::empty())?;
        }
        FolderOp::Rename { from, to } | FolderOp::Replace { from, to } => {
            let ((old, from), (new, to)) = (locate(&top, from)?, locate(&top, to)?);
            let flags = if matches!(op, FolderOp::Rename { .. }) {
                RenameFlags::NOREPLACE
            } else {
                RenameFlags::empty()
            };
            match rustix::fs::renameat_with(&old, from, &new, to, flags) {
                // Network file systems do not know the flag.
                Err(Errno::INVAL) if rustix::fs::statat(&new, to, AtFlags::SYMLINK_NOFOLLOW).is_err() => {
                    rustix::fs::renameat(&old, from, &new, to)?;
                }
                result => result?,
            }
        }
    }
    Ok(Vec::new())
}

/// The folder that a path's last part is in, and that part.
fn locate<'a>(top: &OwnedFd, path: &'a str) -> io::Result<(OwnedFd, &'a str)> {
    let mut parts = path.split('/');
    let name = plain(parts.next_back().unwrap_or_default())?;
    Ok((descend(top, parts)?, name))
}

/// A part at a time, so that no link is followed.
fn descend<'a>(top: &OwnedFd, mut parts: impl Iterator<Item = &'a str>) -> io::Result<OwnedFd> {
    let flags = OFlags::DIRECTORY | OFlags::NOFOLLOW | OFlags::CLOEXEC;
    parts.try_fold(top.try_clone()?, |folder, part| {
        match rustix::fs::openat(&folder, plain(part)?, flags, Mode::empty()) {
            Err(Errno::LOOP | Errno::NOTDIR) => Err(io::ErrorKind::InvalidFilename.into()),
            opened => Ok(opened?),
        }
    })
}

fn plain(name: &str) -> io::Result<&str> {
    if matches!(name, "" | "." | "..") || name.contains(char::is_control) {
        return Err(io::ErrorKind::InvalidFilename.into());
    }
    Ok(name)
}

/// Links are not followed, and a pipe or device is not even opened.
fn open_regular(folder: &OwnedFd, name: &str, access: Access) -> io::Result<OwnedFd> {
    let is_regular = |stat: rustix::fs::Stat| FileType::from_raw_mode(stat.st_mode) == FileType::RegularFile;
    if rustix::fs::statat(folder, name, AtFlags::SYMLINK_NOFOLLOW).is_ok_and(|stat| !is_regular(stat)) {
        return Err(io::ErrorKind::InvalidFilename.into());
    }
    let flags = match access {
        Access::Read => OFlags::RDONLY,
        Access::Update => OFlags::RDWR,
        Access::Append => OFlags::WRONLY | OFlags::APPEND | OFlags::CREATE,
        Access::CreateNew => OFlags::WRONLY | OFlags::CREATE | OFlags::EXCL,
    };
    let flags = flags | OFlags::NOFOLLOW | OFlags::NONBLOCK | OFlags::NOCTTY | OFlags::CLOEXEC;
    let file = rustix::fs::openat(folder, name, flags, Mode::RUSR | Mode::WUSR)?;
    if is_regular(rustix::fs::fstat(&file)?) { Ok(file) } else { Err(io::ErrorKind::InvalidFilename.into()) }
}

/// While it lives, this thread has the file rights of a folder's owner. For anyone but root it changes nothing.
struct AsOwner(Uid, Gid);

impl AsOwner {
    fn of(folder: &OwnedFd) -> io::Result<Self> {
        let stat = rustix::fs::fstat(folder)?;
        let gid = setfsgid(stat.st_gid.into());
        Ok(Self(setfsuid(stat.st_uid.into()), gid))
    }
}

impl Drop for AsOwner {
    fn drop(&mut self) {
        setfsuid(self.0);
        setfsgid(self.1);
    }
}
