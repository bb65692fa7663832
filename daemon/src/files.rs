//! A session's files folder. Nothing that a terminal names can lead out of it.

use std::fs::File;
use std::io::{self, ErrorKind, Read, Write};
use std::os::fd::OwnedFd;
use std::path::Path;
use std::rc::Rc;

use guise_devices::Files;
use rustix::fs::{AtFlags, Dir, Mode, OFlags};

const MAX_READ_BYTES: u64 = 1 << 20;
const QUOTA_BYTES: u64 = 256 << 20;
const MAX_FILES: usize = 4096;
const MAX_NAME_BYTES: usize = 255;

#[derive(Clone)]
pub(crate) struct Folder {
    directory: Rc<OwnedFd>,
    /// Bytes left under the quota, as last counted. Counting is repeated only when this runs out.
    room: u64,
}

impl Folder {
    pub(crate) fn open(path: &Path) -> io::Result<Self> {
        let directory = rustix::fs::open(path, OFlags::DIRECTORY | OFlags::CLOEXEC, Mode::empty())?;
        Ok(Self { directory: Rc::new(directory), room: 0 })
    }

    fn names(&self) -> io::Result<Vec<String>> {
        let entries = Dir::read_from(&self.directory)?.filter_map(Result::ok);
        Ok(entries.filter_map(|entry| entry.file_name().to_str().ok().map(str::to_owned)).collect())
    }

    /// The name of the existing file that `name` means, if there is one.
    fn existing(&self, name: &str) -> io::Result<Option<String>> {
        let is_plain =
            !matches!(name, "" | "." | "..") && !name.contains(|ch: char| ch == '/' || ch.is_control());
        if !is_plain || name.len() > MAX_NAME_BYTES {
            return Err(ErrorKind::InvalidFilename.into());
        }
        if rustix::fs::statat(&self.directory, name, AtFlags::SYMLINK_NOFOLLOW).is_ok() {
            return Ok(Some(name.to_owned()));
        }
        let wanted = name.to_lowercase();
        Ok(self.names()?.into_iter().filter(|known| known.to_lowercase() == wanted).min())
    }

    /// Links are not followed, and a pipe or device is neither waited for nor used.
    fn open_regular(&self, name: &str, flags: OFlags) -> io::Result<File> {
        let flags = flags | OFlags::NOFOLLOW | OFlags::NONBLOCK | OFlags::NOCTTY | OFlags::CLOEXEC;
        let file = match rustix::fs::openat(&self.directory, name, flags, Mode::RUSR | Mode::WUSR) {
            Err(rustix::io::Errno::LOOP) => return Err(ErrorKind::InvalidFilename.into()),
            opened => File::from(opened?),
        };
        if file.metadata()?.is_file() { Ok(file) } else { Err(ErrorKind::InvalidFilename.into()) }
    }

    fn reserve(&mut self, bytes: u64) -> io::Result<()> {
        if self.room < bytes {
            let size =
                |name: &String| rustix::fs::statat(&self.directory, name, AtFlags::SYMLINK_NOFOLLOW).ok();
            let used: u64 = self.names()?.iter().filter_map(size).map(|stat| stat.st_size as u64).sum();
            self.room = QUOTA_BYTES.saturating_sub(used);
        }
        self.room = self.room.checked_sub(bytes).ok_or(ErrorKind::StorageFull)?;
        Ok(())
    }
}

impl Files for Folder {
    fn read(&mut self, name: &str) -> io::Result<Vec<u8>> {
        let name = self.existing(name)?.ok_or(ErrorKind::NotFound)?;
        let mut bytes = Vec::new();
        self.open_regular(&name, OFlags::RDONLY)?.take(MAX_READ_BYTES + 1).read_to_end(&mut bytes)?;
        if bytes.len() as u64 > MAX_READ_BYTES { Err(ErrorKind::FileTooLarge.into()) } else { Ok(bytes) }
    }

    fn append(&mut self, name: &str, bytes: &[u8]) -> io::Result<()> {
        let existing = self.existing(name)?;
        if existing.is_none() && self.names()?.len() >= MAX_FILES {
            return Err(ErrorKind::StorageFull.into());
        }
        self.reserve(bytes.len() as u64)?;
        let flags = OFlags::WRONLY | OFlags::APPEND | OFlags::CREATE;
        self.open_regular(existing.as_deref().unwrap_or(name), flags)?.write_all(bytes)
    }

    fn remove(&mut self, name: &str) -> io::Result<()> {
        let name = self.existing(name)?.ok_or(ErrorKind::NotFound)?;
        Ok(rustix::fs::unlinkat(&self.directory, name, AtFlags::empty())?)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn files_match_in_any_case_and_grow_by_appending() {
        let top = tempfile::tempdir().unwrap();
        let mut folder = Folder::open(top.path()).unwrap();
        folder.append("Notes", b"a").unwrap();
        folder.append("NOTES", b"b").unwrap();
        assert_eq!(std::fs::read(top.path().join("Notes")).unwrap(), b"ab");
        folder.remove("notes").unwrap();
        assert_eq!(folder.read("Notes").unwrap_err().kind(), ErrorKind::NotFound);
    }

    #[test]
    fn no_name_or_link_leaves_the_folder() {
        let top = tempfile::tempdir().unwrap();
        let (inside, secret) = (top.path().join("inside"), top.path().join("secret"));
        std::fs::create_dir_all(inside.join("sub")).unwrap();
        std::fs::write(&secret, "s").unwrap();
        std::os::unix::fs::symlink(&secret, inside.join("link")).unwrap();
        let mut folder = Folder::open(&inside).unwrap();
        for name in ["", ".", "..", "../secret", secret.to_str().unwrap(), "link", "a\0"] {
            assert_eq!(folder.read(name).unwrap_err().kind(), ErrorKind::InvalidFilename, "{name:?}");
            assert_eq!(folder.append(name, b"x").unwrap_err().kind(), ErrorKind::InvalidFilename, "{name:?}");
        }
        assert_eq!(folder.read("sub").unwrap_err().kind(), ErrorKind::InvalidFilename);
        assert_eq!(std::fs::read(secret).unwrap(), b"s");
    }

    #[test]
    fn reads_and_writes_are_bounded() {
        let top = tempfile::tempdir().unwrap();
        File::create(top.path().join("big")).unwrap().set_len(QUOTA_BYTES).unwrap();
        let mut folder = Folder::open(top.path()).unwrap();
        assert_eq!(folder.read("big").unwrap_err().kind(), ErrorKind::FileTooLarge);
        assert_eq!(folder.append("more", b"x").unwrap_err().kind(), ErrorKind::StorageFull);
    }
}
