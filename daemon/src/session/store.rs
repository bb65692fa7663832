//! Saved settings: a small TOML file for each session and personality. `docs/configuration.md` has the format.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::{ErrorKind, Write};
use std::os::unix::fs::OpenOptionsExt;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use serde::{Deserialize, Serialize};

use crate::config::text;

const FORMAT_VERSION: u32 = 1;

pub(super) type Values = BTreeMap<String, String>;

#[derive(Serialize, Deserialize)]
struct Saved {
    version: u32,
    #[serde(default)]
    settings: Values,
}

pub(super) struct Store {
    path: PathBuf,
}

impl Store {
    pub(super) fn new(state_folder: &Path, session: &str, personality: &str) -> Self {
        Self { path: state_folder.join("settings").join(format!("{session}.{personality}.toml")) }
    }

    pub(super) fn load(&self) -> Result<Values> {
        if self.path.symlink_metadata().is_err_and(|error| error.kind() == ErrorKind::NotFound) {
            return Ok(Values::new());
        }
        let damaged = |error: toml::de::Error| {
            anyhow::anyhow!("{} is damaged: {}", self.path.display(), error.message())
        };
        let saved: Saved = toml::from_str(&text::read(&self.path)?).map_err(damaged)?;
        ensure!(saved.version <= FORMAT_VERSION, "{} is from a later version of guise", self.path.display());
        Ok(saved.settings)
    }

    /// The old file stays whole until the new one is on the disk. One that could not be read is kept beside it.
    pub(super) fn save(&self, settings: Values) -> Result<()> {
        match self.load() {
            Ok(old) if old == settings => return Ok(()),
            Ok(_) => {}
            Err(_) => _ = fs::rename(&self.path, self.path.with_added_extension("unread")),
        }
        let text = toml::to_string(&Saved { version: FORMAT_VERSION, settings })?;
        let draft = self.path.with_added_extension(format!("{}.new", std::process::id()));
        let write = || {
            let mut file =
                File::options().write(true).create(true).truncate(true).mode(0o600).open(&draft)?;
            file.write_all(text.as_bytes())?;
            file.sync_all()?;
            fs::rename(&draft, &self.path)?;
            File::open(self.path.with_file_name(""))?.sync_all()
        };
        write()
            .inspect_err(|_| _ = fs::remove_file(&draft))
            .with_context(|| format!("cannot save {}", self.path.display()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn store_with(text: &str) -> (tempfile::TempDir, Store) {
        let top = tempfile::tempdir().unwrap();
        fs::create_dir(top.path().join("settings")).unwrap();
        fs::write(top.path().join("settings/main.vt320.toml"), text).unwrap();
        let store = Store::new(top.path(), "main", "vt320");
        (top, store)
    }

    /// Settings of format 1 must open in every later version.
    #[test]
    fn settings_of_format_1_open() {
        let (_top, store) = store_with("version = 1\n\n[settings]\ncolumns = \"132\"\n");
        assert_eq!(store.load().unwrap(), Values::from([("columns".into(), "132".into())]));
    }

    #[test]
    fn a_file_that_cannot_be_read_is_kept_when_saving() {
        let (top, store) = store_with("version = 2\n");
        assert!(store.load().unwrap_err().to_string().contains("later version"));
        store.save(Values::from([("lines".into(), "30".into())])).unwrap();
        assert_eq!(store.load().unwrap()["lines"], "30");
        assert_eq!(
            fs::read_to_string(top.path().join("settings/main.vt320.toml.unread")).unwrap(),
            "version = 2\n"
        );
    }
}
