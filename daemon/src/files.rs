//! A session's files folder. Nothing that a terminal names can lead out of it.

use std::fs::File;
use std::io::{self, ErrorKind, Read, Write};
use std::path::Path;
use std::sync::Arc;

use guise_devices::Files;
use guise_ports::system::{Access, FolderOp, Need, System, Use};
use rustix::fs::Dir;

const MAX_READ_BYTES: u64 = 1 << 20;
const QUOTA_BYTES: u64 = 256 << 20;
const MAX_FILES: usize = 4096;

pub(crate) struct Folder {
    system: Arc<dyn System>,
    need: Need,
    /// Bytes left under the quota, as last counted. Counting is repeated only when this runs out.
    room: u64,
}

impl Folder {
    pub(crate) fn new(system: Arc<dyn System>, path: &Path) -> Self {
        Self { system, need: Need::Folder(path.to_owned()), room: 0 }
    }

    pub(crate) fn names(&self) -> io::Result<Vec<String>> {
        let entries =
            Dir::new(self.system.open(&self.need, Use::InFolder(FolderOp::List))?)?.filter_map(Result::ok);
        Ok(entries.filter_map(|entry| entry.file_name().to_str().ok().map(str::to_owned)).collect())
    }

    fn open(&self, name: &str, access: Access) -> io::Result<File> {
        self.system.open(&self.need, Use::InFolder(FolderOp::Open(name.to_owned(), access)))
    }

    /// The name of the existing file that `name` means, if there is one.
    fn existing(&self, name: &str) -> io::Result<Option<String>> {
        match self.open(name, Access::Read) {
            Err(error) if error.kind() == ErrorKind::NotFound => {
                let wanted = name.to_lowercase();
                Ok(self.names()?.into_iter().filter(|known| known.to_lowercase() == wanted).min())
            }
            opened => opened.map(|_| Some(name.to_owned())),
        }
    }

    fn reserve(&mut self, bytes: u64) -> io::Result<()> {
        if self.room < bytes {
            let size = |name: &String| Some(self.open(name, Access::Read).ok()?.metadata().ok()?.len());
            self.room = QUOTA_BYTES.saturating_sub(self.names()?.iter().filter_map(size).sum());
        }
        self.room = self.room.checked_sub(bytes).ok_or(ErrorKind::StorageFull)?;
        Ok(())
    }
}

impl Files for Folder {
    fn read(&mut self, name: &str) -> io::Result<Vec<u8>> {
        let name = self.existing(name)?.ok_or(ErrorKind::NotFound)?;
        let mut bytes = Vec::new();
        self.open(&name, Access::Read)?.take(MAX_READ_BYTES + 1).read_to_end(&mut bytes)?;
        if bytes.len() as u64 > MAX_READ_BYTES { Err(ErrorKind::FileTooLarge.into()) } else { Ok(bytes) }
    }

    fn append(&mut self, name: &str, bytes: &[u8]) -> io::Result<()> {
        let existing = self.existing(name)?;
        if existing.is_none() && self.names()?.len() >= MAX_FILES {
            return Err(ErrorKind::StorageFull.into());
        }
        self.reserve(bytes.len() as u64)?;
        self.open(existing.as_deref().unwrap_or(name), Access::Append)?.write_all(bytes)
    }

    fn remove(&mut self, name: &str) -> io::Result<()> {
        let name = self.existing(name)?.ok_or(ErrorKind::NotFound)?;
        self.system.ask(&self.need, Use::InFolder(FolderOp::Remove(name)), None).map(drop)
    }
}

#[cfg(test)]
mod tests {
    use guise_ports::system::Direct;

    use super::*;

    #[test]
    fn files_match_in_any_case_and_grow_by_appending() {
        let top = tempfile::tempdir().unwrap();
        let mut folder = Folder::new(Arc::new(Direct), top.path());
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
        let mut folder = Folder::new(Arc::new(Direct), &inside);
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
        let mut folder = Folder::new(Arc::new(Direct), top.path());
        assert_eq!(folder.read("big").unwrap_err().kind(), ErrorKind::FileTooLarge);
        assert_eq!(folder.append("more", b"x").unwrap_err().kind(), ErrorKind::StorageFull);
    }
}
