//! Files beneath a configured folder, used with the rights of the folder's owner.

use std::io;
use std::os::fd::OwnedFd;
use std::path::{Component, Path};

use nix::unistd::{Gid, Uid, setfsgid, setfsuid};
use rustix::fs::{AtFlags, FileType, Mode, OFlags, RenameFlags};
use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Access {
    Read,
    /// Creates the file if need be.
    Append,
    /// Fails if the name is taken.
    CreateNew,
}

/// Names are plain file names.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum FolderOp {
    /// Gives the folder itself, to read its names from.
    List,
    Open(String, Access),
    Remove(String),
    /// Fails if `to` is taken.
    Rename {
        from: String,
        to: String,
    },
}

pub(super) fn perform(path: &Path, op: &FolderOp) -> io::Result<Vec<OwnedFd>> {
    let folder = rustix::fs::open(path, OFlags::DIRECTORY | OFlags::CLOEXEC, Mode::empty())?;
    let _owner = AsOwner::of(&folder)?;
    match op {
        FolderOp::List => return Ok(vec![folder]),
        FolderOp::Open(name, access) => return Ok(vec![open_regular(&folder, plain(name)?, *access)?]),
        FolderOp::Remove(name) => rustix::fs::unlinkat(&folder, plain(name)?, AtFlags::empty())?,
        FolderOp::Rename { from, to } => {
            let (from, to) = (plain(from)?, plain(to)?);
            match rustix::fs::renameat_with(&folder, from, &folder, to, RenameFlags::NOREPLACE) {
                // Network file systems do not know the flag.
                Err(rustix::io::Errno::INVAL)
                    if rustix::fs::statat(&folder, to, AtFlags::SYMLINK_NOFOLLOW).is_err() =>
                {
                    rustix::fs::renameat(&folder, from, &folder, to)?;
                }
                result => result?,
            }
        }
    }
    Ok(Vec::new())
}

fn plain(name: &str) -> io::Result<&str> {
    let is_one_name =
        matches!(Path::new(name).components().next(), Some(Component::Normal(first)) if first == name);
    if is_one_name && !name.contains(char::is_control) {
        Ok(name)
    } else {
        Err(io::ErrorKind::InvalidFilename.into())
    }
}

/// Links are not followed, and a pipe or device is not even opened.
fn open_regular(folder: &OwnedFd, name: &str, access: Access) -> io::Result<OwnedFd> {
    let is_regular = |stat: rustix::fs::Stat| FileType::from_raw_mode(stat.st_mode) == FileType::RegularFile;
    if rustix::fs::statat(folder, name, AtFlags::SYMLINK_NOFOLLOW).is_ok_and(|stat| !is_regular(stat)) {
        return Err(io::ErrorKind::InvalidFilename.into());
    }
    let flags = match access {
        Access::Read => OFlags::RDONLY,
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
