//! Changing, saving and recalling a session's settings.

use anyhow::Result;
use guise_devices::{SettingError, Settings, Terminal};

use super::{Session, layers};

impl Session {
    /// Makes all the changes or none.
    pub(crate) fn change_settings<'a>(
        &mut self,
        changes: impl Iterator<Item = (&'a String, &'a String)> + Clone,
    ) -> Result<(), SettingError> {
        let mut trial = self.terminal().settings().clone();
        changes.clone().try_for_each(|(key, value)| trial.set(key, value).map(drop))?;
        self.with_terminal(|terminal| {
            changes.into_iter().try_for_each(|(key, value)| terminal.change_setting(key, value))
        })
    }

    pub(crate) fn save(&mut self) -> Result<()> {
        let result = self.layers.save(
            self.bench.terminal().model(),
            &self.config,
            self.link.spec().is_unix(),
            self.bench.terminal().settings(),
        );
        self.save_problem = result.as_ref().err().map(|error| format!("{error:#}"));
        if result.is_ok() {
            self.with_terminal(Terminal::note_saved);
        }
        result
    }

    /// Drops the changes to the settings that have not been saved, but for those to the `spared` keys.
    pub(crate) fn recall(&mut self, spared: &[&str]) {
        self.layers.forget_all(self.bench.terminal().model());
        let wanted =
            self.layers.settings(self.bench.terminal().model(), &self.config, self.link.spec().is_unix());
        self.adopt_settings(&wanted, spared);
        self.with_terminal(Terminal::note_saved);
    }

    /// Goes back to the configuration's settings. What was saved stays, until the next save.
    pub(crate) fn restore_factory_settings(&mut self, spared: &[&str]) {
        self.adopt_settings(
            &layers::configured(self.terminal().model(), &self.config, self.link.spec().is_unix()),
            spared,
        );
    }

    /// Works the settings out again from their layers, and changes those that come out differently.
    pub(super) fn refresh_settings(&mut self, newly_configured: &[&str]) {
        let model = self.terminal().model();
        self.remember_settings();
        newly_configured.iter().for_each(|key| self.layers.forget(key));
        let wanted = self.layers.settings(model, &self.config, self.link.spec().is_unix());
        self.adopt_settings(&wanted, &[]);
    }

    pub(super) fn remember_settings(&mut self) {
        self.layers.remember(self.bench.terminal().model(), self.bench.terminal().settings());
    }

    fn adopt_settings(&mut self, wanted: &Settings, spared: &[&str]) {
        let mut changes = layers::differences(wanted, &layers::values(self.terminal().settings()));
        changes.retain(|key, _| !spared.contains(&key.as_str()));
        self.with_terminal(|terminal| {
            changes.iter().for_each(|(key, value)| _ = terminal.change_setting(key, value))
        });
    }
}
