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

    /// Those that run, then the configured ones that do not.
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
        let stopped =
            self.config.sessions.iter().filter(|config| self.desk.session(Some(&config.name)).is_err()).map(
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

    /// Shows the session of this name, starting it first if it is configured and stopped.
    pub(super) fn start_and_show(&mut self, name: &str) -> Result<(), Failure> {
        match self.configured(name).filter(|_| self.desk.session(Some(name)).is_err()) {
            Some(config) => self.desk.add(config, self.clock),
            None => self.desk.show_named(name),
        }
    }

    fn configured(&self, name: &str) -> Option<SessionConfig> {
        self.config
            .sessions
            .iter()
            .find(|config| config.name == name.to_lowercase())
            .map(|config| self.operator.book.as_saved(config))
    }

    fn new_session(&mut self, like: Option<&str>, new: NewSession) -> Result<String, Failure> {
        let is_free =
            |name: &String| self.configured(name).is_none() && self.desk.session(Some(name)).is_err();
        let numbered = || {
            (self.desk.sessions.len() + 1..)
                .map(|number| format!("session-{number}"))
                .find(is_free)
                .unwrap_or_default()
        };
        let name = session_name(new.name.unwrap_or_else(numbered).trim()).map_err(Failure::usage)?;
        let original = self.desk.session(like)?;
        let copy = || {
            let (link, personality) =
                (original.link().spec().clone(), original.terminal().model().name.to_owned());
            let user = original.config().user.clone().filter(|_| link == original.config().link);
            original.config().copy(name.clone(), personality, link, user)
        };
        let mut config = self.configured(&name).unwrap_or_else(copy);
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
