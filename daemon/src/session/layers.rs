//! Where a session's settings come from. Each layer outranks those before it: the device's defaults, the
//! link's, the configuration, what was saved, the flags, and what has been changed since.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use anyhow::Result;
use guise_devices::{Model, Settings};

use super::store::{Store, Values};
use crate::config::SessionConfig;

pub(super) struct Layers {
    state_folder: PathBuf,
    /// Unsaved changes, by personality, so that switching away and back keeps them.
    changes: HashMap<&'static str, Values>,
    /// The running terminal's settings without its changes.
    unchanged: Values,
    /// Why the saved settings are not all in use.
    pub(super) warning: Option<String>,
}

impl Layers {
    pub(super) fn new(state_folder: &Path) -> Self {
        Self {
            state_folder: state_folder.to_owned(),
            changes: HashMap::new(),
            unchanged: Values::new(),
            warning: None,
        }
    }

    /// Notes how a running terminal's settings have been changed. Call this before `settings`.
    pub(super) fn remember(&mut self, model: &'static Model, settings: &Settings) {
        self.changes.insert(model.name, differences(settings, &self.unchanged));
    }

    /// Lets the configuration's new values for these keys show through changes made since.
    pub(super) fn forget(&mut self, key: &str) {
        self.changes.values_mut().for_each(|changes| _ = changes.remove(key));
    }

    /// Changes to the settings that all personalities share go from one to the next. A kiosk stays one, even if
    /// that was saved only for `from`.
    pub(super) fn carry_over(&mut self, from: &Model, to: &'static Model, is_kiosk: bool) {
        let is_own =
            |model: &Model, key: &String| model.own_settings().iter().any(|setting| setting.key == *key);
        let mut shared = self.changes.get(from.name).cloned().unwrap_or_default();
        shared.retain(|key, _| !is_own(from, key));
        let changes = self.changes.entry(to.name).or_default();
        changes.retain(|key, _| is_own(to, key));
        changes.extend(shared);
        changes.extend(is_kiosk.then(|| ("kiosk".to_owned(), "on".to_owned())));
    }

    pub(super) fn forget_all(&mut self, model: &Model) {
        self.changes.remove(model.name);
    }

    pub(super) fn settings(
        &mut self,
        model: &'static Model,
        config: &SessionConfig,
        is_unix: bool,
    ) -> Settings {
        let mut settings = configured(model, config, is_unix);
        self.warning = None;
        for (key, value) in self
            .store(model, config)
            .load()
            .map_err(|error| self.warning = Some(error.to_string()))
            .unwrap_or_default()
        {
            if let Err(error) = settings.set(&key, &value) {
                self.warning = Some(format!("a saved setting is not in use: {error}"));
            }
        }
        apply_those_that_fit(&mut settings, &config.overrides);
        self.unchanged = values(&settings);
        apply_those_that_fit(
            &mut settings,
            &self.changes.get(model.name).cloned().unwrap_or_default().into_iter().collect::<Vec<_>>(),
        );
        settings
    }

    /// Keeps only what differs from the configuration, so that a later change there still has effect.
    pub(super) fn save(
        &mut self,
        model: &'static Model,
        config: &SessionConfig,
        is_unix: bool,
        settings: &Settings,
    ) -> Result<()> {
        let store = self.store(model, config);
        let mut saved = store.load().unwrap_or_default();
        // Keys that a later version saved are not ours to lose.
        saved.retain(|key, _| settings.find(key).is_err());
        saved.extend(differences(settings, &values(&configured(model, config, is_unix))));
        store.save(saved)
    }

    fn store(&self, model: &Model, config: &SessionConfig) -> Store {
        Store::new(&self.state_folder, &config.name, model.name)
    }
}

pub(super) fn configured(model: &Model, config: &SessionConfig, is_unix: bool) -> Settings {
    let mut settings = if is_unix { model.unix_settings() } else { model.default_settings() };
    apply_those_that_fit(&mut settings, &config.settings);
    settings
}

/// They were checked for the configured personality. Another takes those that it has too.
fn apply_those_that_fit(settings: &mut Settings, pairs: &[(String, String)]) {
    pairs.iter().for_each(|(key, value)| _ = settings.set(key, value));
}

pub(super) fn values(settings: &Settings) -> Values {
    settings.iter().map(|(setting, value)| (setting.key.clone(), value.to_owned())).collect()
}

pub(super) fn differences(settings: &Settings, base: &Values) -> Values {
    values(settings).into_iter().filter(|(key, value)| base.get(key) != Some(value)).collect()
}
