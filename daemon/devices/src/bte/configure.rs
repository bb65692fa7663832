//! Putting a configuration into force, and keeping it.
//!
//! The settings are the configuration file. What is in force lives in the environments, and reaches the
//! settings only when it is saved.

use super::environment::{CONFIGURED, Environment};
use super::host::Request;
use super::options::{self, ConfigError, Configuration, Opt, Options, Origin, Value};
use super::{Bte, ENVIRONMENTS};
use crate::context::Context;
use crate::{Effect, Settings};

/// The settings, as they were last read or written.
pub(super) struct Saved {
    pub(super) configuration: Configuration,
    /// Settings that an error has kept out of force. The next change may make them valid.
    waiting: Vec<(usize, Opt)>,
    /// The daemon may not have stored them as they are.
    changed: bool,
}

impl Saved {
    /// Reads the settings and switches the environments on.
    pub(super) fn power_on(settings: &Settings) -> (Self, [Environment; ENVIRONMENTS]) {
        let configuration = options::load(settings);
        let mut wanted = configuration.clone();
        let errors = options::accept(&mut wanted, options::defaults().each_ref(), Origin::Menus);
        let mut environments = std::array::from_fn(|index| Environment::new(index, wanted[index].clone()));
        for (environment, errors) in environments.iter_mut().zip(&errors) {
            environment.show_outcome(errors);
        }
        let waiting = (0..ENVIRONMENTS).flat_map(|index| Opt::all().map(move |opt| (index, opt))).collect();
        let mut saved = Self { configuration, waiting, changed: true };
        saved.keep_waiting_only_for_errors(&environments);
        (saved, environments)
    }

    fn keep_waiting_only_for_errors(&mut self, environments: &[Environment]) {
        self.waiting.retain(|&(index, opt)| {
            environments[index].options.get(opt) != self.configuration[index].get(opt)
        });
    }

    /// Writes one environment's options, and the system's.
    pub(super) fn store(&mut self, index: usize, new: &Options, cx: &mut Context) {
        for opt in Opt::all() {
            if self.configuration[index].get(opt) != new.get(opt) {
                options::set(&mut self.configuration, index, opt, new.get(opt));
                options::store(&mut cx.settings, index, opt, new.get(opt));
                self.changed = true;
            }
        }
        // A host that saves the same again and again does not get to write the disk each time.
        if std::mem::take(&mut self.changed) {
            cx.emit(Effect::SaveSettings);
        }
    }
}

impl Bte {
    pub(super) fn configuration(&self) -> Configuration {
        self.environments.each_ref().map(|environment| environment.options.clone())
    }

    /// For a system option that needs no check and no reconfiguration.
    pub(super) fn set_everywhere(&mut self, opt: Opt, value: &Value) {
        self.environments.iter_mut().for_each(|environment| environment.set_option(opt, value.clone()));
    }

    /// Puts into force what is valid of `wanted`. Returns each environment's errors, and whether it was emptied.
    fn put_in_force(
        &mut self,
        mut wanted: Configuration,
        origin: Origin,
    ) -> [(Vec<ConfigError>, bool); ENVIRONMENTS] {
        let errors =
            options::accept(&mut wanted, self.environments.each_ref().map(|each| &each.options), origin);
        let mut results = errors.map(|errors| (errors, false));
        for (index, options) in wanted.into_iter().enumerate() {
            results[index].1 = self.environments[index].adopt(options);
        }
        results
    }

    /// Set-up's Reconfigure, for one environment or for all.
    pub(super) fn reconfigure(&mut self, wanted: Configuration, only: Option<usize>) {
        for (index, (errors, emptied)) in self.put_in_force(wanted, Origin::Menus).into_iter().enumerate() {
            if emptied || only.is_none_or(|only| only == index) {
                self.environments[index].finish_reconfiguration(&errors);
            }
        }
    }

    /// Applies what has been written to an environment's scratchpad. Returns the error that it shows, if any.
    pub(super) fn apply_scratchpad(&mut self, index: usize, key_buffer: Option<usize>) -> Result<(), String> {
        let mut wanted = self.configuration();
        let own = &mut wanted[index];
        let bad_store = self.environments[index].scratchpad.apply_to(own, index);
        if let Some(size) = key_buffer {
            own.set(Opt::KeyBuffer, Value::Number(size));
        }
        share_system_options(&mut wanted, index);
        let (mut errors, _) = std::mem::take(&mut self.put_in_force(wanted, Origin::Scratchpad)[index]);
        errors.extend(bad_store);
        self.environments[index].finish_reconfiguration(&errors);
        outcome(&errors)
    }

    /// Starts an environment afresh from the settings. Returns the error that it shows, if any.
    pub(super) fn restart(&mut self, index: usize) -> Result<(), String> {
        let mut wanted = self.configuration();
        // System options are shared with environments that go on running. Security marks cannot be undone.
        let alone = wanted[index].has_one_environment();
        let reloaded = Opt::all().filter(|&opt| !opt.is_system() || (alone && opt != Opt::Security));
        wanted[index].copy_from(&self.saved.configuration[index], reloaded);
        share_system_options(&mut wanted, index);
        let results = self.put_in_force(wanted, Origin::Menus);
        self.environments[index].restart();
        for (other, (errors, emptied)) in results.iter().enumerate() {
            if *emptied || other == index {
                self.environments[other].show_outcome(errors);
            }
        }
        outcome(&results[index].0)
    }

    /// Does what a message has asked. Returns the answer that the host gets.
    pub(super) fn serve(&mut self, index: usize, request: Request, cx: &mut Context) -> Option<String> {
        let result = match request {
            Request::Apply { key_buffer } => self.apply_scratchpad(index, key_buffer),
            Request::ApplyAndSave => self.apply_scratchpad(index, None),
            Request::Restart => self.restart(index),
        };
        let options = &self.environments[index].options;
        self.printer.follow(options, cx);
        if request == Request::ApplyAndSave && options.on(Opt::ByteConfig) {
            self.saved.store(index, options, cx);
        }
        match result {
            Ok(()) => Some(CONFIGURED.to_owned()),
            Err(text) => (request == Request::ApplyAndSave).then_some(text),
        }
    }

    /// A setting changed from outside acts at once, and disturbs the screen only if it has to.
    pub(super) fn take_setting(&mut self, key: &str, settings: &Settings) {
        let Some(changed) = options::find(key) else { return };
        let mut wanted = self.configuration();
        let saved = &mut self.saved;
        (saved.configuration, saved.changed) = (options::load(settings), true);
        saved.waiting.retain(|&waiting| waiting != changed);
        saved.waiting.push(changed);
        for &(index, opt) in &saved.waiting {
            options::set(&mut wanted, index, opt, saved.configuration[index].get(opt));
        }
        for (index, (errors, emptied)) in self.put_in_force(wanted, Origin::Menus).into_iter().enumerate() {
            let environment = &mut self.environments[index];
            if emptied || (index == changed.0 && !errors.is_empty()) || environment.shows_error() {
                environment.show_outcome(&errors);
            }
        }
        self.saved.keep_waiting_only_for_errors(&self.environments);
    }
}

impl Environment {
    fn finish_reconfiguration(&mut self, errors: &[ConfigError]) {
        if !self.options.on(Opt::RetainTabs) {
            self.clear_tab_stops();
        }
        self.show_outcome(errors);
    }
}

fn share_system_options(configuration: &mut Configuration, from: usize) {
    for other in (0..ENVIRONMENTS).filter(|&other| other != from) {
        if let Ok([source, target]) = configuration.get_disjoint_mut([from, other]) {
            target.copy_from(source, Opt::all().filter(|opt| opt.is_system()));
        }
    }
}

fn outcome(errors: &[ConfigError]) -> Result<(), String> {
    if errors.is_empty() { Ok(()) } else { Err(options::error_text(errors)) }
}
