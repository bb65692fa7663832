//! A session's files folder and script folders. Nothing that a terminal or a script names can lead out of them.

use std::cell::Cell;
use std::fs::File;
use std::io::{self, ErrorKind, Read, Seek, SeekFrom, Write};
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::Arc;

use guise_devices::Files;
use guise_ports::system::{self, FolderOp, Need, System, Use};
use guise_workbench::{Access, Folder as _, Library, OpenFile, Storage};
use rustix::fs::{Dir, FileType};

const MAX_READ_BYTES: u64 = 1 << 20;
const QUOTA_BYTES: u64 = 256 << 20;
const MAX_FILES: usize = 4096;
/// Counting the quota looks into this many folders at most.
const MAX_FOLDERS: usize = 256;

#[derive(Clone)]
pub(crate) struct Folder {
    system: Arc<dyn System>,
    need: Need,
    /// Bytes left under the quota, as last counted. Counting is repeated only when this runs out.
    room: Rc<Cell<u64>>,
}

struct Entry {
    name: String,
    is_folder: bool,
}

impl Folder {
    pub(crate) fn new(system: Arc<dyn System>, path: &Path) -> Self {
        Self { system, need: Need::Folder(path.to_owned()), room: Rc::default() }
    }

    fn read_only(system: &Arc<dyn System>, path: &Path) -> Self {
        Self { need: Need::ReadFolder(path.to_owned()), ..Self::new(Arc::clone(system), path) }
    }

    /// The regular files and the folders, sorted by name.
    fn entries(&self, folder: &str) -> io::Result<Vec<Entry>> {
        let listing = self.system.open(&self.need, Use::InFolder(FolderOp::List(folder.to_owned())))?;
        let entry = |entry: rustix::fs::DirEntry| {
            let name =
                entry.file_name().to_str().ok().filter(|name| !matches!(*name, "." | ".."))?.to_owned();
            let kind = entry.file_type();
            matches!(kind, FileType::RegularFile | FileType::Directory | FileType::Unknown)
                .then_some(Entry { name, is_folder: kind == FileType::Directory })
        };
        let mut entries: Vec<_> = Dir::new(listing)?.map_while(Result::ok).filter_map(entry).collect();
        entries.sort_by(|a, b| a.name.cmp(&b.name));
        Ok(entries)
    }

    fn open_exactly(&self, path: &str, access: system::Access) -> io::Result<File> {
        self.system.open(&self.need, Use::InFolder(FolderOp::Open(path.to_owned(), access)))
    }

    fn ask(&self, op: FolderOp) -> io::Result<()> {
        self.system.ask(&self.need, Use::InFolder(op), None).map(drop)
    }

    /// The path with each part that exists spelled as it is on the disk.
    fn resolve(&self, path: &str) -> io::Result<String> {
        match self.open_exactly(path, system::Access::Read) {
            Err(error) if error.kind() == ErrorKind::NotFound => self.respell(path),
            opened => opened.map(|_| path.to_owned()),
        }
    }

    fn respell(&self, path: &str) -> io::Result<String> {
        path.split('/').try_fold(String::new(), |folder, part| {
            let (entries, wanted) = (self.entries(&folder)?, part.to_lowercase());
            let alike =
                entries.iter().map(|entry| entry.name.as_str()).filter(|name| name.to_lowercase() == wanted);
            Ok(join(&folder, alike.min_by_key(|&name| name != part).unwrap_or(part)))
        })
    }

    fn reserve(&self, bytes: u64) -> io::Result<()> {
        if self.room.get() < bytes {
            self.room.set(QUOTA_BYTES.saturating_sub(self.bytes_in_use()?));
        }
        self.room.set(self.room.get().checked_sub(bytes).ok_or(ErrorKind::StorageFull)?);
        Ok(())
    }

    fn bytes_in_use(&self) -> io::Result<u64> {
        let (mut total, mut folders) = (0, vec![(String::new(), self.entries("")?)]);
        for _ in 0..MAX_FOLDERS {
            let Some((folder, entries)) = folders.pop() else { break };
            for Entry { name, is_folder } in entries {
                let path = join(&folder, &name);
                if is_folder {
                    folders.extend(self.entries(&path).map(|entries| (path, entries)));
                } else if let Ok(file) = self.open_exactly(&path, system::Access::Read) {
                    total += file.metadata()?.len();
                }
            }
        }
        Ok(total)
    }

    fn read_whole(&self, path: &str) -> io::Result<Vec<u8>> {
        read_limited(self.open_exactly(&self.resolve(path)?, system::Access::Read)?)
    }
}

impl guise_workbench::Folder for Folder {
    fn open(&mut self, path: &str, access: Access) -> io::Result<Box<dyn OpenFile>> {
        let path = self.resolve(path)?;
        if matches!(access, Access::Append | Access::CreateNew) {
            let (folder, name) = path.rsplit_once('/').unwrap_or(("", &path));
            let entries = self.entries(folder)?;
            if entries.len() >= MAX_FILES && !entries.iter().any(|entry| entry.name == name) {
                return Err(ErrorKind::StorageFull.into());
            }
        }
        let access = match access {
            Access::Read => system::Access::Read,
            Access::Update => system::Access::Update,
            Access::Append => system::Access::Append,
            Access::CreateNew => system::Access::CreateNew,
        };
        Ok(Box::new(QuotaFile { file: self.open_exactly(&path, access)?, folder: self.clone() }))
    }

    fn rename(&mut self, from: &str, to: &str) -> io::Result<()> {
        self.ask(FolderOp::Rename { from: self.resolve(from)?, to: self.resolve(to)? })
    }

    fn replace(&mut self, from: &str, to: &str) -> io::Result<()> {
        self.ask(FolderOp::Replace { from: self.resolve(from)?, to: self.resolve(to)? })
    }

    fn remove(&mut self, path: &str) -> io::Result<()> {
        self.ask(FolderOp::Remove(self.resolve(path)?))
    }

    fn list(&mut self, folder: &str) -> io::Result<Vec<String>> {
        let folder = if folder.is_empty() { String::new() } else { self.respell(folder)? };
        Ok(self
            .entries(&folder)?
            .into_iter()
            .filter(|entry| !entry.is_folder)
            .map(|entry| entry.name)
            .collect())
    }
}

impl Files for Folder {
    fn read(&mut self, name: &str) -> io::Result<Vec<u8>> {
        self.read_whole(plain(name)?)
    }

    fn append(&mut self, name: &str, bytes: &[u8]) -> io::Result<()> {
        self.open(plain(name)?, Access::Append)?.write_all(bytes)
    }

    fn remove(&mut self, name: &str) -> io::Result<()> {
        guise_workbench::Folder::remove(self, plain(name)?)
    }
}

struct QuotaFile {
    file: File,
    folder: Folder,
}

impl Read for QuotaFile {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.file.read(buffer)
    }
}

impl Write for QuotaFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.folder.reserve(bytes.len() as u64)?;
        self.file.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Seek for QuotaFile {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.file.seek(to)
    }
}

impl OpenFile for QuotaFile {
    fn size(&self) -> io::Result<u64> {
        Ok(self.file.metadata()?.len())
    }

    fn modified(&self) -> io::Result<u64> {
        Ok(self.file.metadata()?.mtime().try_into().unwrap_or(0))
    }

    fn truncate(&mut self, size: u64) -> io::Result<()> {
        self.file.set_len(size.min(self.size()?))
    }
}

/// The script folders in their order, and then the maps and bars that the operator has saved.
struct Scripts {
    folders: Vec<Folder>,
    saved_maps: Option<PathBuf>,
}

impl Scripts {
    fn saved_names(&self) -> impl Iterator<Item = String> {
        let entries = self.saved_maps.iter().flat_map(std::fs::read_dir).flatten().map_while(Result::ok);
        entries.filter_map(|entry| entry.file_name().into_string().ok())
    }
}

impl Library for Scripts {
    fn read(&mut self, path: &str) -> io::Result<Vec<u8>> {
        let is_missing = |error: &io::Error| error.kind() == ErrorKind::NotFound;
        let mut reads = self.folders.iter().map(|folder| folder.read_whole(path));
        reads.find(|read| !read.as_ref().is_err_and(is_missing)).unwrap_or_else(|| {
            let name = self.saved_names().find(|name| name.to_lowercase() == path.to_lowercase());
            let (folder, name) = self.saved_maps.as_ref().zip(name).ok_or(ErrorKind::NotFound)?;
            read_limited(File::open(folder.join(name))?)
        })
    }

    fn list(&mut self) -> Vec<String> {
        let listed: Vec<_> = self.folders.iter_mut().flat_map(|folder| folder.list("")).flatten().collect();
        listed.into_iter().chain(self.saved_names()).collect()
    }
}

/// Where the maps and bars are that the operator has made.
pub(crate) fn saved_maps(state_folder: &Path) -> PathBuf {
    state_folder.join("settings/maps")
}

pub(crate) fn storage(
    system: &Arc<dyn System>,
    files: Option<&Folder>,
    scripts: &[PathBuf],
    saved_maps: Option<PathBuf>,
) -> Storage {
    let read_only = |path: &PathBuf| Folder::read_only(system, path);
    Storage {
        files: files.map(|folder| Box::new(folder.clone()) as _),
        library: Box::new(Scripts { folders: scripts.iter().map(read_only).collect(), saved_maps }),
    }
}

/// Where the script of this name is read from. A new one belongs in the first folder.
pub(crate) fn script_path(system: &Arc<dyn System>, scripts: &[PathBuf], name: &str) -> Option<PathBuf> {
    let found = scripts.iter().find_map(|path| {
        let folder = Folder::read_only(system, path);
        let name = folder.resolve(name).ok()?;
        folder.open_exactly(&name, system::Access::Read).ok().map(|_| path.join(name))
    });
    found.or_else(|| Some(scripts.first()?.join(name)))
}

fn read_limited(file: File) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    file.take(MAX_READ_BYTES + 1).read_to_end(&mut bytes)?;
    if bytes.len() as u64 > MAX_READ_BYTES { Err(ErrorKind::FileTooLarge.into()) } else { Ok(bytes) }
}

/// A device has only the top of the folder.
fn plain(name: &str) -> io::Result<&str> {
    if name.contains('/') { Err(ErrorKind::InvalidFilename.into()) } else { Ok(name) }
}

fn join(folder: &str, name: &str) -> String {
    if folder.is_empty() { name.to_owned() } else { format!("{folder}/{name}") }
}

#[cfg(test)]
mod tests {
    use std::os::unix::fs::symlink;

    use guise_ports::system::Direct;

    use super::*;

    #[test]
    fn files_match_in_any_case_and_grow_by_appending() {
        let top = tempfile::tempdir().unwrap();
        let mut folder = Folder::new(Arc::new(Direct), top.path());
        folder.append("Notes", b"a").unwrap();
        folder.append("NOTES", b"b").unwrap();
        assert_eq!(std::fs::read(top.path().join("Notes")).unwrap(), b"ab");
        assert_eq!(top.path().join("Notes").metadata().unwrap().mode() & 0o777, 0o600);
        Files::remove(&mut folder, "notes").unwrap();
        assert_eq!(folder.read("Notes").unwrap_err().kind(), ErrorKind::NotFound);
    }

    #[test]
    fn subfolders_match_in_any_case_and_only_replace_overwrites() {
        let top = tempfile::tempdir().unwrap();
        std::fs::create_dir_all(top.path().join("In/Box")).unwrap();
        let mut folder = Folder::new(Arc::new(Direct), top.path());
        folder.open("in/box/Old", Access::CreateNew).unwrap().write_all(b"old").unwrap();
        folder.append("new", b"new").unwrap();
        assert_eq!(folder.rename("NEW", "IN/BOX/OLD").unwrap_err().kind(), ErrorKind::AlreadyExists);
        folder.replace("NEW", "IN/BOX/OLD").unwrap();
        assert_eq!(std::fs::read(top.path().join("In/Box/Old")).unwrap(), b"new");
        assert_eq!(
            (folder.list("in/box").unwrap(), folder.list("").unwrap()),
            (vec!["Old".to_owned()], vec![])
        );
    }

    #[test]
    fn no_name_or_link_leaves_the_folder() {
        let top = tempfile::tempdir().unwrap();
        let (inside, secret) = (top.path().join("inside"), top.path().join("secret"));
        std::fs::create_dir_all(inside.join("sub")).unwrap();
        std::fs::write(&secret, "s").unwrap();
        symlink(&secret, inside.join("link")).unwrap();
        symlink(top.path(), inside.join("up")).unwrap();
        nix::unistd::mkfifo(&inside.join("pipe"), nix::sys::stat::Mode::S_IRWXU).unwrap();
        let mut folder = Folder::new(Arc::new(Direct), &inside);
        let absolute = secret.to_str().unwrap();
        for name in [
            "",
            ".",
            "..",
            "../secret",
            "sub/../../secret",
            absolute,
            "link",
            "up/secret",
            "sub",
            "pipe",
            "a\0",
        ] {
            for access in [Access::Read, Access::Update, Access::Append, Access::CreateNew] {
                assert_eq!(
                    folder.open(name, access).err().unwrap().kind(),
                    ErrorKind::InvalidFilename,
                    "{name:?}"
                );
            }
        }
        assert_eq!(folder.append("sub/file", b"x").unwrap_err().kind(), ErrorKind::InvalidFilename);
        assert_eq!(std::fs::read(secret).unwrap(), b"s");
    }

    #[test]
    fn reads_and_writes_are_bounded() {
        let top = tempfile::tempdir().unwrap();
        std::fs::create_dir(top.path().join("sub")).unwrap();
        File::create(top.path().join("sub/big")).unwrap().set_len(QUOTA_BYTES).unwrap();
        let mut folder = Folder::new(Arc::new(Direct), top.path());
        assert_eq!(folder.read_whole("sub/big").unwrap_err().kind(), ErrorKind::FileTooLarge);
        assert_eq!(folder.append("more", b"x").unwrap_err().kind(), ErrorKind::StorageFull);
    }

    #[test]
    fn a_script_folder_cannot_be_written() {
        let top = tempfile::tempdir().unwrap();
        std::fs::write(top.path().join("a"), "a").unwrap();
        let mut folder =
            Folder { need: Need::ReadFolder(top.path().into()), ..Folder::new(Arc::new(Direct), top.path()) };
        assert_eq!(folder.read("A").unwrap(), b"a");
        assert!(folder.append("a", b"x").is_err() && folder.rename("a", "b").is_err());
        assert!(Files::remove(&mut folder, "a").is_err());
    }
}
