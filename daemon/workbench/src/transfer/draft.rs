//! A file of the files folder while it is received. It grows under a hidden name, so that a failure never
//! damages the file that it would have replaced.

use std::collections::HashSet;
use std::io::{self, ErrorKind, Write};

use super::caller::Placing;
use super::names;
use crate::{Access, Folder, OpenFile};

/// Each is another session's, or was left by a crash.
const MAX_DRAFTS: u32 = 1000;
const BUFFER: usize = 32 << 10;

enum Home {
    Hidden(String),
    /// The file itself, which was this long.
    InPlace(u64),
}

pub(super) struct Draft {
    file: Box<dyn OpenFile>,
    home: Home,
    path: String,
    placing: Placing,
    unwritten: Vec<u8>,
}

impl Draft {
    pub(super) fn begin(path: &str, placing: Placing, folder: &mut dyn Folder) -> io::Result<Self> {
        let (file, home) = if placing == Placing::Append {
            let file = folder.open(path, Access::Append)?;
            let home = Home::InPlace(file.size()?);
            (file, home)
        } else {
            create_hidden(names::split(path).0, folder)?
        };
        Ok(Self { file, home, path: path.to_owned(), placing, unwritten: Vec::new() })
    }

    pub(super) fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.unwritten.extend(bytes);
        if self.unwritten.len() >= BUFFER { self.flush() } else { Ok(()) }
    }

    pub(super) fn flush(&mut self) -> io::Result<()> {
        let written = self.file.write_all(&self.unwritten);
        self.unwritten.clear();
        written
    }

    /// Gives the file its place, and returns its path. Only a complete file replaces another.
    pub(super) fn keep(mut self, is_complete: bool, folder: &mut dyn Folder) -> io::Result<String> {
        let kept = self.flush().and_then(|()| match &self.home {
            Home::InPlace(_) => Ok(self.path.clone()),
            Home::Hidden(hidden) if is_complete && self.placing == Placing::Replace => {
                folder.replace(hidden, &self.path).map(|()| self.path.clone())
            }
            Home::Hidden(hidden) => rename_beside(hidden, &self.path, folder),
        });
        if kept.is_err() {
            self.discard(folder).ok();
        }
        kept
    }

    pub(super) fn discard(mut self, folder: &mut dyn Folder) -> io::Result<()> {
        match self.home {
            Home::Hidden(hidden) => folder.remove(&hidden),
            Home::InPlace(size) => self.file.truncate(size),
        }
    }
}

fn create_hidden(within: &str, folder: &mut dyn Folder) -> io::Result<(Box<dyn OpenFile>, Home)> {
    for number in 1..=MAX_DRAFTS {
        let hidden = names::join(within, &format!(".receiving-{number}"));
        match folder.open(&hidden, Access::CreateNew) {
            Err(error) if error.kind() == ErrorKind::AlreadyExists => {}
            opened => return Ok((opened?, Home::Hidden(hidden))),
        }
    }
    Err(ErrorKind::AlreadyExists.into())
}

/// Takes `path`, or else the first free one of `path.1`, `path.2` and so on.
fn rename_beside(from: &str, path: &str, folder: &mut dyn Folder) -> io::Result<String> {
    let (within, name) = names::split(path);
    let taken: HashSet<_> = folder.list(within)?.iter().map(|name| name.to_lowercase()).collect();
    let candidates = std::iter::once(name.to_owned()).chain((1..).map(|number| format!("{name}.{number}")));
    // The list leaves out folders and links, whose names are taken too.
    for name in candidates.filter(|name| !taken.contains(&name.to_lowercase())).take(MAX_DRAFTS as usize) {
        let path = names::join(within, &name);
        match folder.rename(from, &path) {
            Err(error) if error.kind() == ErrorKind::AlreadyExists => {}
            renamed => return renamed.map(|()| path),
        }
    }
    Err(ErrorKind::AlreadyExists.into())
}
