//! Small TOML files in the state folder: versioned, and never left half written.

use std::fs::{self, File};
use std::io::{ErrorKind, Write};
use std::os::unix::fs::OpenOptionsExt;
use std::path::Path;

use anyhow::{Context, Result, anyhow, ensure};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::config::text;

const FORMAT_VERSION: u32 = 1;

#[derive(Serialize, Deserialize)]
struct Versioned<T> {
    version: u32,
    #[serde(flatten)]
    contents: T,
}

/// A file that is not there is an empty one.
pub(crate) fn load<T: DeserializeOwned + Default>(path: &Path) -> Result<T> {
    if path.symlink_metadata().is_err_and(|error| error.kind() == ErrorKind::NotFound) {
        return Ok(T::default());
    }
    let damaged = |error: toml::de::Error| anyhow!("{} is damaged: {}", path.display(), error.message());
    let file: Versioned<toml::Table> = toml::from_str(&text::read(path)?).map_err(damaged)?;
    ensure!(file.version <= FORMAT_VERSION, "{} is from a later version of guise", path.display());
    file.contents.try_into().map_err(damaged)
}

/// An old file that cannot be read is kept beside the new.
pub(crate) fn save<T: Serialize + DeserializeOwned + Default + PartialEq>(
    path: &Path,
    contents: &T,
) -> Result<()> {
    match load::<T>(path) {
        Ok(old) if old == *contents => return Ok(()),
        Ok(_) => {}
        Err(_) => _ = fs::rename(path, path.with_added_extension("unread")),
    }
    write_atomically(path, &toml::to_string(&Versioned { version: FORMAT_VERSION, contents })?)
}

/// The old file stays whole until the new one is on the disk.
pub(crate) fn write_atomically(path: &Path, text: &str) -> Result<()> {
    let (folder, draft) =
        (path.with_file_name(""), path.with_added_extension(format!("{}.new", std::process::id())));
    let write = || {
        fs::create_dir_all(&folder)?;
        let mut file = File::options().write(true).create(true).truncate(true).mode(0o600).open(&draft)?;
        file.write_all(text.as_bytes())?;
        file.sync_all()?;
        fs::rename(&draft, path)?;
        File::open(&folder)?.sync_all()
    };
    write()
        .inspect_err(|_| _ = fs::remove_file(&draft))
        .with_context(|| format!("cannot save {}", path.display()))
}
