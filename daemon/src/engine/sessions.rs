//! Sessions that start and end while the daemon runs.

use guise_devices::find_model;
use guise_protocol::{Done, Failure, NewSession, SessionEntry, SessionOp, Sessions};

use super::Engine;
use super::requests::result;
use super::server::Outcome;
use crate::config::{MAX_PRINTERS, SessionConfig, session_name};

impl Engine {
    /// `like` names the session that a new one is a copy of.
    pub(super) fn serve_session_op(&mut self, like: Option<&str>, op: SessionOp) -> Outcome {
        let notes = match op {
            SessionOp::List => return result(&self.session_list()),
            SessionOp::New(new) => vec![format!("session {} is shown", self.new_session(like, new)?)],
            SessionOp::Use { name } => self.start_and_show(&name).map(|()| Vec::new())?,
            SessionOp::Close { name } => self.desk.close(&name).map(|()| Vec::new())?,
        };
        result(&Done { notes })
    }

    /// Those that run, then the defined ones that do not.
    pub(super) fn session_list(&self) -> Sessions {
        let running = self.desk.sessions.iter().map(|session| {
            let (name, link) = (session.name().to_owned(), session.link_status());
            let shown = self.desk.is_shown_name(Some(&name));
            SessionEntry {
                name,
                personality: session.terminal().model().name.to_owned(),
                link: link.link,
                state: link.state,
                shown,
            }
        });
        let stopped = self.definitions().filter(|config| self.desk.session(Some(&config.name)).is_err()).map(
            |config| SessionEntry {
                name: config.name.clone(),
                personality: config.personality.clone(),
                link: config.link.to_string(),
                state: "stopped".to_owned(),
                shown: false,
            },
        );
        Sessions { sessions: running.chain(stopped).collect() }
    }

    /// Shows the session of this name, starting it first if it is defined and stopped.
    pub(super) fn start_and_show(&mut self, name: &str) -> Result<(), Failure> {
        match self.defined(name).filter(|_| self.desk.session(Some(name)).is_err()) {
            Some(config) => self.desk.add(config, self.clock),
            None => self.desk.show_named(name),
        }
    }

    /// What can be started by name: the configuration's sessions, then the operator's own.
    pub(super) fn definitions(&self) -> impl Iterator<Item = SessionConfig> {
        let own = self.operator.book.sessions().iter().filter_map(|own| own.config(&self.config.sessions));
        self.config.sessions.iter().cloned().chain(own)
    }

    /// With its saved link options.
    pub(super) fn defined(&self, name: &str) -> Option<SessionConfig> {
        let name = name.to_lowercase();
        self.definitions()
            .find(|config| config.name == name)
            .map(|config| self.operator.book.as_saved(&config))
    }

    /// One that runs, or is defined.
    pub(super) fn is_session_name(&self, name: &str) -> bool {
        self.desk.session(Some(name)).is_ok() || self.defined(name).is_some()
    }

    pub(super) fn free_session_name(&self) -> String {
        let mut names = (self.desk.sessions.len() + 1..).map(|number| format!("session-{number}"));
        names.find(|name| !self.is_session_name(name)).unwrap_or_default()
    }

    fn new_session(&mut self, like: Option<&str>, new: NewSession) -> Result<String, Failure> {
        let name = session_name(new.name.unwrap_or_else(|| self.free_session_name()).trim())
            .map_err(Failure::usage)?;
        let original = self.desk.session(like)?;
        let copy = || {
            let (link, personality) =
                (original.link().spec().clone(), original.terminal().model().name.to_owned());
            let user = original.config().user.clone().filter(|_| link == original.config().link);
            original.config().copy(name.clone(), personality, link, user)
        };
        let mut config = self.defined(&name).unwrap_or_else(copy);
        let model =
            find_model(new.personality.as_ref().unwrap_or(&config.personality)).map_err(Failure::usage)?;
        model.name.clone_into(&mut config.personality);
        if let Some(link) = new
            .link
            .map(|link| link.parse())
            .transpose()
            .map_err(Failure::usage)?
            .filter(|link| *link != config.link)
        {
            // The configured user is for the configured program alone.
            (config.link, config.user) = (link, None);
        }
        if let Some(printers) = new.printers {
            config.printers = printers
                .iter()
                .map(|printer| printer.parse())
                .collect::<Result<_, _>>()
                .map_err(Failure::usage)?;
        }
        if config.printers.len() > MAX_PRINTERS {
            return Err(Failure::usage(format!("a session has at most {MAX_PRINTERS} printers")));
        }
        let mut trial = model.default_settings();
        for (key, value) in new.settings {
            config.overrides.push((trial.set(&key, &value).map_err(Failure::usage)?.to_owned(), value));
        }
        self.desk.add(config, self.clock).map(|()| name)
    }
}
