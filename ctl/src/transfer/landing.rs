//! Where received files of the caller's own go. Each grows under a hidden name until it is complete.

use std::fs::{self, File, Metadata};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use guise_protocol::Placing;
use tempfile::NamedTempFile;

enum Body {
    Hidden(NamedTempFile),
    /// The file itself, and how long it was.
    InPlace(File, u64),
}

struct Arriving {
    body: Body,
    placing: Placing,
    keeps_part: bool,
    is_empty: bool,
}

pub(super) struct Landing {
    folder: PathBuf,
    /// For the next file, whatever the sender calls it.
    first_file: Option<PathBuf>,
    /// Of the file that was last offered.
    path: PathBuf,
    arriving: Option<Arriving>,
}

impl Landing {
    pub(super) fn new(target: &str) -> Result<Self> {
        let path = fs::canonicalize(target).unwrap_or_else(|_| target.into());
        let (folder, first_file) = match path.parent() {
            Some(folder) if !target.ends_with('/') && !path.is_dir() => (folder.to_owned(), Some(path)),
            _ => (path, None),
        };
        // Better now than after the host has begun.
        hidden_file(&folder)?;
        Ok(Self { folder, first_file, path: PathBuf::new(), arriving: None })
    }

    pub(super) fn first_file(&self) -> Option<&Path> {
        self.first_file.as_deref()
    }

    /// Settles the path for a file that is offered, and describes what is there now.
    pub(super) fn find(&mut self, name: &str) -> Result<Option<Metadata>> {
        // The daemon sees to this, but it handles the host's bytes and has fewer rights than we may have.
        ensure!(
            !name.is_empty() && !name.starts_with('.') && !name.contains('/'),
            "{name:?} is not a plain name"
        );
        self.path = self.first_file.take().unwrap_or_else(|| self.folder.join(name));
        match fs::symlink_metadata(&self.path) {
            Ok(metadata) if metadata.is_file() => Ok(Some(metadata)),
            Ok(_) => bail!("{} is not a regular file", self.path.display()),
            Err(error) if error.kind() == ErrorKind::NotFound => Ok(None),
            Err(error) => Err(error).with_context(|| self.cannot_write()),
        }
    }

    pub(super) fn open(&mut self, placing: Placing, keeps_part: bool) -> Result<()> {
        let body = if placing == Placing::Append {
            let file = File::options().append(true).open(&self.path).with_context(|| self.cannot_write())?;
            let size = file.metadata()?.len();
            Body::InPlace(file, size)
        } else {
            Body::Hidden(hidden_file(&self.folder)?)
        };
        self.arriving = Some(Arriving { body, placing, keeps_part, is_empty: true });
        Ok(())
    }

    pub(super) fn write(&mut self, bytes: &[u8]) -> Result<()> {
        let arriving = self.arriving.as_mut().context("guised sends data for no file")?;
        arriving.is_empty = false;
        let written = match &mut arriving.body {
            Body::Hidden(file) => file.write_all(bytes),
            Body::InPlace(file, _) => file.write_all(bytes),
        };
        written.with_context(|| self.cannot_write())
    }

    /// Returns the file's path if that is not the one that was meant for it.
    pub(super) fn close(&mut self, is_complete: bool) -> Result<Option<PathBuf>> {
        let Some(Arriving { body, placing, keeps_part, is_empty }) = self.arriving.take() else {
            return Ok(None);
        };
        let is_kept = is_complete || (keeps_part && !is_empty);
        let placed = match body {
            Body::InPlace(file, size) if !is_kept => file.set_len(size).map(|()| None),
            Body::Hidden(file) if is_complete && placing == Placing::Replace => {
                file.persist(&self.path).map(|_| None).map_err(io::Error::from)
            }
            Body::Hidden(file) if is_kept => persist_beside(file, &self.path).map(Some),
            Body::InPlace(..) | Body::Hidden(_) => Ok(None),
        };
        Ok(placed.with_context(|| self.cannot_write())?.filter(|path| *path != self.path))
    }

    fn cannot_write(&self) -> String {
        format!("cannot write {}", self.path.display())
    }
}

impl Drop for Landing {
    fn drop(&mut self) {
        self.close(false).ok();
    }
}

fn hidden_file(folder: &Path) -> Result<NamedTempFile> {
    let file = tempfile::Builder::new().prefix(".receiving-").tempfile_in(folder);
    file.map_err(|error| error.kind())
        .map_err(io::Error::from)
        .with_context(|| format!("cannot write in {}", folder.display()))
}

/// Takes `path`, or else the first free one of `path.1`, `path.2` and so on.
fn persist_beside(mut file: NamedTempFile, path: &Path) -> io::Result<PathBuf> {
    let (mut candidate, mut number) = (path.to_owned(), 0);
    loop {
        match file.persist_noclobber(&candidate) {
            Ok(_) => return Ok(candidate),
            Err(failed) if failed.error.kind() == ErrorKind::AlreadyExists => file = failed.file,
            Err(failed) => return Err(failed.error),
        }
        number += 1;
        candidate = path.with_added_extension(number.to_string());
    }
}
