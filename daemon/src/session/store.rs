//! Saved settings: a small TOML file for each session and personality. `docs/configuration.md` has the format.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use anyhow::Result;
use serde::{Deserialize, Serialize};

use crate::stored;

pub(super) type Values = BTreeMap<String, String>;

#[derive(Default, PartialEq, Serialize, Deserialize)]
struct Saved {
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
        stored::load(&self.path).map(|saved: Saved| saved.settings)
    }

    pub(super) fn save(&self, settings: Values) -> Result<()> {
        stored::save(&self.path, &Saved { settings })
    }
}

#[cfg(test)]
mod tests {
    use std::fs;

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
