//! Changes to the system's files that can be undone exactly, by this version or a later one.

use std::fs::{self, File, Permissions};
use std::io::{self, ErrorKind, Write};
use std::os::unix::fs::{OpenOptionsExt, PermissionsExt};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use serde::{Deserialize, Serialize};

const FORMAT_VERSION: u32 = 1;
const PERMISSION_BITS: u32 = 0o7777;
const FOLDER_MODE: u32 = 0o755;

/// What is at a path.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(super) enum Entry {
    Absent,
    Folder,
    Link(PathBuf),
    File { text: String, mode: u32 },
}

impl Entry {
    fn read(path: &Path) -> io::Result<Self> {
        Ok(match path.symlink_metadata() {
            Err(error) if error.kind() == ErrorKind::NotFound => Self::Absent,
            Err(error) => return Err(error),
            Ok(data) if data.is_symlink() => Self::Link(fs::read_link(path)?),
            Ok(data) if data.is_dir() => Self::Folder,
            Ok(data) => Self::File {
                text: fs::read_to_string(path)?,
                mode: data.permissions().mode() & PERMISSION_BITS,
            },
        })
    }

    /// A file or link takes the place of the old one in one step. A folder that has been put to other use stays.
    pub(super) fn write(&self, path: &Path) -> Result<()> {
        let draft = path.with_added_extension("guise-new");
        let write = || {
            if let (Some(folder), false) = (path.parent(), *self == Self::Absent) {
                make_folder(folder)?;
            }
            _ = fs::remove_file(&draft);
            match self {
                Self::Absent => return remove(path),
                Self::Folder => return make_folder(path),
                Self::Link(target) => std::os::unix::fs::symlink(target, &draft)?,
                Self::File { text, mode } => {
                    let mut file = File::options().write(true).create_new(true).mode(*mode).open(&draft)?;
                    file.set_permissions(Permissions::from_mode(*mode))?;
                    file.write_all(text.as_bytes())?;
                    file.sync_all()?;
                }
            }
            fs::rename(&draft, path)
        };
        write()
            .inspect_err(|_| _ = fs::remove_file(&draft))
            .with_context(|| format!("cannot change {}", path.display()))
    }
}

/// Whatever the umask is.
fn make_folder(path: &Path) -> io::Result<()> {
    if path.is_dir() {
        return Ok(());
    }
    path.parent().map_or(Ok(()), make_folder)?;
    fs::create_dir(path)?;
    fs::set_permissions(path, Permissions::from_mode(FOLDER_MODE))
}

fn remove(path: &Path) -> io::Result<()> {
    let is_folder = path.symlink_metadata().is_ok_and(|data| data.is_dir());
    match if is_folder { fs::remove_dir(path) } else { fs::remove_file(path) } {
        Err(error) if matches!(error.kind(), ErrorKind::NotFound | ErrorKind::DirectoryNotEmpty) => Ok(()),
        result => result,
    }
}

#[derive(Serialize, Deserialize)]
struct Change {
    path: PathBuf,
    before: Entry,
}

#[derive(Serialize, Deserialize)]
struct Record {
    version: u32,
    /// Oldest first.
    changes: Vec<Change>,
}

pub(super) struct Ledger {
    file: PathBuf,
    record: Record,
}

impl Ledger {
    pub(super) fn open(file: &Path) -> Result<Self> {
        let record = match fs::read(file) {
            Err(error) if error.kind() == ErrorKind::NotFound => {
                Ok(Record { version: FORMAT_VERSION, changes: Vec::new() })
            }
            bytes => bytes.and_then(|bytes| Ok(serde_json::from_slice(&bytes)?)),
        };
        let record = record.with_context(|| format!("cannot read {}", file.display()))?;
        ensure!(record.version <= FORMAT_VERSION, "{} is from a later version of guise", file.display());
        Ok(Self { file: file.to_owned(), record })
    }

    pub(super) fn is_empty(&self) -> bool {
        self.record.changes.is_empty()
    }

    pub(super) fn has_changed(&self, path: &Path) -> bool {
        self.record.changes.iter().any(|change| change.path == path)
    }

    /// What was there is on the disk before it is replaced, so a run that is cut short can be undone too.
    pub(super) fn put(&mut self, path: &Path, entry: &Entry) -> Result<()> {
        let before = Entry::read(path).with_context(|| format!("cannot read {}", path.display()))?;
        if before == *entry {
            return Ok(());
        }
        if let Some(folder) = path.parent().filter(|folder| !folder.exists()) {
            self.put(folder, &Entry::Folder)?;
        }
        if !self.has_changed(path) {
            self.record.changes.push(Change { path: path.to_owned(), before });
            let text = serde_json::to_string_pretty(&self.record)? + "\n";
            Entry::File { text, mode: 0o600 }.write(&self.file)?;
        }
        entry.write(path)
    }

    pub(super) fn undo(self) -> Result<()> {
        self.record.changes.iter().rev().try_for_each(|change| change.before.write(&change.path))?;
        Entry::Absent.write(&self.file)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn tree(path: &Path) -> Vec<(PathBuf, Entry)> {
        let mut children: Vec<_> =
            fs::read_dir(path).into_iter().flatten().map(|entry| entry.unwrap().path()).collect();
        children.sort();
        let own = (path.to_owned(), Entry::read(path).unwrap());
        [own].into_iter().chain(children.iter().flat_map(|child| tree(child))).collect()
    }

    fn file(text: &str, mode: u32) -> Entry {
        Entry::File { text: text.to_owned(), mode }
    }

    #[test]
    fn undo_brings_back_what_was_there_before_the_first_of_several_runs() {
        let top = tempfile::tempdir().unwrap();
        let at = |name: &str| top.path().join(name);
        let found = [
            ("empty", Entry::Folder),
            ("own", file("theirs", 0o640)),
            ("masked", Entry::Link("/dev/null".into())),
            ("wants/getty", Entry::Link("../getty@".into())),
        ];
        found.iter().for_each(|(name, entry)| entry.write(&at(name)).unwrap());
        let before = tree(top.path());

        for text in ["first", "second"] {
            let wanted = [
                ("empty/new", file(text, 0o644)),
                ("deep/er/new", file(text, 0o644)),
                ("own", Entry::Link("/dev/null".into())),
                ("masked", Entry::Link("/dev/null".into())),
                ("wants/getty", Entry::Absent),
            ];
            let mut ledger = Ledger::open(&at("ledger")).unwrap();
            for (name, entry) in wanted {
                ledger.put(&at(name), &entry).unwrap();
                assert_eq!(Entry::read(&at(name)).unwrap(), entry);
            }
        }
        Ledger::open(&at("ledger")).unwrap().undo().unwrap();
        assert_eq!(tree(top.path()), before);
    }

    /// A ledger of format 1 must be undone by every later version.
    #[test]
    fn format_1_is_undone_and_spares_what_others_have_added() {
        let top = tempfile::tempdir().unwrap();
        let at = |name: &str| top.path().join(name);
        ["d/ours", "d/theirs"].iter().for_each(|name| file("", 0o644).write(&at(name)).unwrap());
        let record = serde_json::json!({ "version": 1, "changes": [
            { "path": at("d"), "before": "absent" },
            { "path": at("d/ours"), "before": "absent" },
            { "path": at("link"), "before": { "link": "there" } },
            { "path": at("file"), "before": { "file": { "text": "old", "mode": 0o600 } } },
        ] });
        fs::write(at("ledger"), record.to_string()).unwrap();
        Ledger::open(&at("ledger")).unwrap().undo().unwrap();
        let left = [
            (at("d"), Entry::Folder),
            (at("d/theirs"), file("", 0o644)),
            (at("file"), file("old", 0o600)),
            (at("link"), Entry::Link("there".into())),
        ];
        assert_eq!(tree(top.path())[1..], left);
    }
}
