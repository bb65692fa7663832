//! One terminal on one link, with its printers.

mod fault;
mod layers;
mod line;
mod orders;
mod printing;
mod report;
mod settings;
mod store;
mod traffic;

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Instant;

use anyhow::Result;
use guise_devices::{
    Clock, Files, Framing, Keymap, LinkFacts, Model, Pace, PrinterState, Settings, Surroundings, Terminal,
    find_model,
};
use guise_ports::system::System;
use guise_ports::{LineProtocol, Link, LinkSpec, Retry};

use guise_workbench::{Request, Storage, Workbench};

use self::fault::Faults;
pub(crate) use self::fault::{Fault, contain, draw_fault};
use self::layers::Layers;
use self::line::Line;
use self::orders::Scripting;
use self::printing::Printers;
pub(crate) use self::report::{describe_keys, describe_settings};
use crate::channel::Sound;
use crate::config::{OnDisconnect, SessionConfig};
use crate::files::{self, Folder};

/// What all sessions share.
#[derive(Clone)]
pub(crate) struct Home {
    pub(crate) system: Arc<dyn System>,
    pub(crate) state_folder: PathBuf,
    /// The screen is wiped when the link drops.
    pub(crate) kiosk: bool,
}

pub(crate) struct Session {
    home: Home,
    config: SessionConfig,
    layers: Layers,
    bench: Workbench,
    files: Option<Folder>,
    link: Link,
    line: Line,
    pub(crate) printers: Printers,
    clock: Clock,
    flags: Flags,
    faults: Faults,
    scripting: Scripting,
    /// The TERM that the host was given.
    told_term: &'static str,
    /// It goes up whenever the screen may have changed.
    revision: u64,
    bells: u64,
    sound: Option<Sound>,
    /// The last failure to open the link that was logged.
    logged_failure: Option<String>,
    save_problem: Option<String>,
}

#[derive(Default)]
struct Flags {
    /// We have told the host to stop sending.
    sent_xoff: bool,
    /// The link or the spool is full, so the terminal takes no more from the host.
    backed_up: bool,
    /// A key is being pressed while the link is full.
    refuses_output: bool,
    /// Output was refused since this was last cleared.
    refused: bool,
    /// The terminal asked for its settings to be saved.
    wants_save: bool,
    /// A user has logged out, and the next login starts on a fresh terminal.
    logged_out: bool,
    /// The link ended, and the configuration says that the daemon ends with it.
    wants_exit: bool,
    /// A peripheral's last byte was CR, so an LF is part of the same Return.
    peripheral_after_cr: bool,
}

impl Session {
    pub(crate) fn start(config: SessionConfig, home: Home, clock: Clock) -> Result<Self> {
        let model = find_model(&config.personality)?;
        let mut layers = Layers::new(&home.state_folder);
        let settings = layers.settings(model, &config, config.link.is_unix());
        let mut printers = Printers::new(&home.state_folder, &config.name, Arc::clone(&home.system));
        printers.configure(&config.printers);
        let (link, line) =
            (new_link(config.link.clone(), &config, &home), Line::new(&config.link.protocol, model));
        let files = files_folder(&config, &home);
        let terminal =
            power_on(model, settings, files.as_ref(), facts(&link, &line), printers.state(), clock);
        let mut bench = Workbench::new(terminal, storage(&config, &home, files.as_ref()));
        bench.set_keymap(keymap(model, &config));
        bench.set_locked(home.kiosk, !home.kiosk);
        let mut session = Self {
            home,
            config,
            layers,
            bench,
            files,
            link,
            line,
            printers,
            clock,
            flags: Flags::default(),
            faults: Faults::default(),
            scripting: Scripting::default(),
            told_term: "",
            revision: 0,
            bells: 0,
            sound: None,
            logged_failure: None,
            save_problem: None,
        };
        session.open_link();
        Ok(session)
    }

    pub(crate) fn name(&self) -> &str {
        &self.config.name
    }

    pub(crate) fn config(&self) -> &SessionConfig {
        &self.config
    }

    pub(crate) fn script_path(&self, name: &str) -> Option<PathBuf> {
        files::script_path(&self.home.system, &self.config.scripts, name)
    }

    pub(crate) fn bench(&self) -> &Workbench {
        &self.bench
    }

    /// For changes that need nothing carried out, or that `with_bench` will follow.
    pub(crate) fn bench_mut(&mut self) -> &mut Workbench {
        &mut self.bench
    }

    pub(crate) fn terminal(&self) -> &Terminal {
        self.bench.terminal()
    }

    pub(crate) fn keymap(&self) -> &Keymap {
        self.bench.keymap()
    }

    pub(crate) fn link(&self) -> &Link {
        &self.link
    }

    pub(crate) fn revision(&self) -> u64 {
        self.revision
    }

    pub(crate) fn wants_exit(&self) -> bool {
        self.flags.wants_exit
    }

    pub(crate) fn take_sound(&mut self) -> Option<Sound> {
        self.sound.take()
    }

    /// Tells whether the daemon is a locked kiosk, and whether the Set-Up key works nevertheless.
    pub(crate) fn set_locked(&mut self, is_locked: bool, is_set_up_allowed: bool) {
        self.bench.set_locked(is_locked, is_set_up_allowed);
    }

    /// What keys and scripts have asked of the operator's console.
    pub(crate) fn take_requests(&mut self) -> Vec<Request> {
        self.bench.take_requests()
    }

    /// Does something to the workbench, and carries out what follows.
    pub(crate) fn with_bench<T>(&mut self, act: impl FnOnce(&mut Workbench) -> T) -> T {
        let result = act(&mut self.bench);
        self.revision += 1;
        self.settle();
        result
    }

    /// The same for the terminal.
    pub(crate) fn with_terminal<T>(&mut self, act: impl FnOnce(&mut Terminal) -> T) -> T {
        self.with_bench(|bench| bench.with_terminal(act))
    }

    /// Becomes another terminal, as at power-on. The link stays up.
    pub(crate) fn switch(&mut self, model: &'static Model) {
        self.with_terminal(Terminal::end_print_job);
        self.remember_settings();
        self.layers.carry_over(self.bench.terminal().model(), model, self.bench.is_kiosk_by_setting());
        self.replace_terminal(model);
    }

    /// Switches the terminal off and on. What it had queued for the host is lost.
    pub(crate) fn reset(&mut self) {
        self.link.discard_unsent();
        self.line.terminal_restarted();
        self.printers.select(1, self.clock.elapsed);
        self.with_bench(Workbench::power_cycle);
        self.link.terminal_restarted();
    }

    /// Starts again after a fault in the emulation, without running any more of the faulty terminal.
    fn recover(&mut self) {
        self.flags.refuses_output = false;
        self.link.set_binary(false);
        self.remember_settings();
        self.printers.iter_mut().for_each(|printer| printer.end_job(self.clock.elapsed));
        self.bench.abandon_all();
        self.replace_terminal(self.terminal().model());
    }

    /// Counts from 1; 0 is none.
    pub(crate) fn select_printer(&mut self, number: usize) {
        self.with_terminal(Terminal::end_print_job);
        self.printers.select(number, self.clock.elapsed);
        self.with_bench(|_| {});
    }

    /// Opens the link afresh, or another in its place.
    pub(crate) fn connect(&mut self, spec: Option<LinkSpec>) {
        self.close_link();
        if let Some(spec) = spec.filter(|spec| spec != self.link.spec()) {
            let framing = self.line.framing();
            self.link = new_link(spec, &self.config, &self.home);
            self.line = Line::new(&self.link.spec().protocol, self.terminal().model());
            if self.line.framing() == framing {
                self.refresh_settings(&[])
            } else {
                self.switch(self.terminal().model())
            }
        }
        self.open_link();
    }

    pub(crate) fn disconnect(&mut self) {
        self.close_link();
        if self.home.kiosk {
            self.with_bench(Workbench::wipe);
        }
    }

    /// Applies what differs from the last configuration, and disturbs nothing else.
    pub(crate) fn reconfigure(&mut self, config: SessionConfig) -> Result<()> {
        let old = std::mem::replace(&mut self.config, config);
        let config = self.config.clone();
        if old.printers != config.printers {
            self.with_terminal(Terminal::end_print_job);
            self.printers.configure(&config.printers);
        }
        let is_relinked = (&old.link, &old.user) != (&config.link, &config.user);
        if is_relinked {
            self.close_link();
            self.link = new_link(config.link.clone(), &config, &self.home);
        }
        self.link.set_retry(retry(self.link.spec(), &config));
        let changed: Vec<_> = config
            .settings
            .iter()
            .filter(|pair| !old.settings.contains(pair))
            .map(|(key, _)| key.as_str())
            .collect();
        let model = if old.personality == config.personality {
            self.terminal().model()
        } else {
            find_model(&config.personality)?
        };
        let is_reframed = Line::new(&self.link.spec().protocol, model).framing() != self.line.framing();
        if (&old.files, &old.scripts) != (&config.files, &config.scripts) {
            self.files = files_folder(&config, &self.home);
            self.bench.set_storage(storage(&config, &self.home, self.files.as_ref()));
        }
        self.refresh_settings(&changed);
        if model.name != self.terminal().model().name || old.files != config.files || is_reframed {
            self.switch(model);
        }
        self.bench.set_keymap(keymap(model, &config));
        if is_relinked {
            self.line = Line::new(&config.link.protocol, model);
            self.open_link();
        }
        Ok(())
    }

    /// Ends the print job, and gives the printers until `deadline` to finish.
    pub(crate) fn finish(&mut self, deadline: Instant) {
        self.flags.wants_save |= self.terminal().settings().is_on("save-on-exit");
        self.with_bench(Workbench::shut_down);
        self.with_terminal(Terminal::end_print_job);
        self.printers.iter_mut().for_each(|printer| printer.finish(deadline));
    }

    fn replace_terminal(&mut self, model: &'static Model) {
        let line = Line::new(&self.link.spec().protocol, model);
        // A polled line keeps its transmission numbers. A call belongs to the terminal that made it.
        match (line.framing(), self.line.framing()) {
            (Framing::Polled, Framing::Polled) => {}
            (Framing::Calls, _) => {
                self.close_link();
                self.line = line;
            }
            _ => self.line = line,
        }
        let settings = self.layers.settings(model, &self.config, self.link.spec().is_unix());
        let (link, printer) = (facts(&self.link, &self.line), self.printers.state());
        self.bench.replace_terminal(power_on(
            model,
            settings,
            self.files.as_ref(),
            link,
            printer,
            self.clock,
        ));
        self.bench.set_keymap(keymap(model, &self.config));
        self.link.terminal_restarted();
        self.with_bench(|_| {});
    }
}

fn power_on(
    model: &'static Model,
    settings: Settings,
    files: Option<&Folder>,
    link: LinkFacts,
    printer: PrinterState,
    clock: Clock,
) -> Terminal {
    let files = files.map(|folder| Box::new(folder.clone()) as Box<dyn Files>);
    Terminal::new(model, settings, Surroundings { clock, pace: Pace::Live, link, printer, files })
}

fn files_folder(config: &SessionConfig, home: &Home) -> Option<Folder> {
    config.files.as_ref().map(|path| Folder::new(Arc::clone(&home.system), path))
}

fn storage(config: &SessionConfig, home: &Home, files: Option<&Folder>) -> Storage {
    files::storage(&home.system, files, &config.scripts, Some(files::saved_maps(&home.state_folder)))
}

/// The configured map is for the configured personality. Another uses it only if all its keys are there.
fn keymap(model: &'static Model, config: &SessionConfig) -> Keymap {
    let mut own = Keymap::of(model);
    if config.keymap.as_ref().is_none_or(|text| own.extend(text).is_ok()) { own } else { Keymap::of(model) }
}

/// Only the configured link runs as the configured user.
fn new_link(spec: LinkSpec, config: &SessionConfig, home: &Home) -> Link {
    let (user, retry) = (config.user.clone().filter(|_| spec == config.link), retry(&spec, config));
    Link::new(spec, user, retry, Arc::clone(&home.system))
}

fn retry(spec: &LinkSpec, config: &SessionConfig) -> Retry {
    let is_for_calls = matches!(spec.protocol, LineProtocol::Xot(_));
    if config.on_disconnect == OnDisconnect::Reconnect && !is_for_calls {
        Retry::WithBackOff
    } else {
        Retry::Never
    }
}

fn facts(link: &Link, line: &Line) -> LinkFacts {
    LinkFacts {
        connected: link.is_up(),
        xon_xoff: link.spec().xon_xoff(),
        speed: link.spec().speed(),
        seven_bit: link.spec().data_bits().is_some_and(|bits| bits < 8),
        framing: line.framing(),
    }
}
