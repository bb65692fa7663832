//! A session as a server: its topics and their items (MS320 manual, D.2 and D.3).

use guise_ecl::{Ident, RESERVED, Status, Symbol, Value, symbol_name, text};

use super::Feed;
use crate::action::squeezed;
use crate::jobs::Job;
use crate::{Origin, Run, Workbench};

const SYSTEM: &str = "System";
const ECL: &str = "ECL";
const SETTINGS: &str = "Settings";
pub(super) const TOPICS: [&str; 3] = [SYSTEM, ECL, SETTINGS];
const SYSTEM_ITEMS: [&str; 5] = ["SysItems", "Topics", "Format", "Status", "StatusNum"];
const STATUS_ITEMS: [&str; 2] = ["Status", "StatusNum"];

impl Workbench {
    /// The name that it answers to, unless it is no server.
    pub(crate) fn service_name(&self) -> Option<String> {
        let settings = self.terminal.settings();
        let number = if settings.is_on("dde-append") { self.number.to_string() } else { String::new() };
        settings.is_on("dde-server").then(|| text::from_bytes(&settings.bytes("dde-name")) + &number)
    }

    /// REQUEST.
    pub fn serve_request(&mut self, topic: &str, item: &str) -> Result<String, Status> {
        let topic = self.topic(topic)?;
        let value = self.item(topic, item).ok_or_else(|| Ident::DdeNoData.about(item));
        // Asking how the last request went must not change the answer.
        if topic != SYSTEM {
            self.set_server_status(value.as_ref().err().unwrap_or(&Status::SUCCESS));
        }
        value.inspect(|_| self.server_note(&format!("gave the value of {item}")))
    }

    /// POKE.
    pub fn serve_poke(&mut self, topic: &str, item: &str, value: &str) -> Result<(), Status> {
        self.take_poke(topic, item, text::to_bytes(value), false)
    }

    /// ADVISE: each later value of the item. A global need not exist yet.
    pub fn serve_advise(&mut self, topic: &str, item: &str) -> Result<Feed<String>, Status> {
        let topic = self.topic(topic)?;
        let item = match topic {
            ECL => symbol_name(item.as_bytes()),
            SYSTEM => {
                STATUS_ITEMS.into_iter().find(|known| known.eq_ignore_ascii_case(item)).map(String::from)
            }
            _ => None,
        }
        .ok_or_else(|| Ident::DdeBadLink.about(item))?;
        Ok(self.dde.watchers.add(topic, &item))
    }

    /// EXECUTE.
    pub fn serve_execute(&mut self, line: &str) -> Result<Run, Status> {
        self.take_job(ECL, Job::new(&text::to_bytes(line), Origin::Socket))
    }

    pub(super) fn take_job(&mut self, topic: &str, mut job: Job) -> Result<Run, Status> {
        if self.topic(topic)? == SETTINGS {
            return Err(Ident::DdeNoData.about("the Settings topic only answers requests"));
        }
        job.is_served = true;
        let run = self.add_job(job);
        self.pump();
        Ok(run)
    }

    pub(super) fn take_poke(
        &mut self,
        topic: &str,
        item: &str,
        value: Vec<u8>,
        is_hosts: bool,
    ) -> Result<(), Status> {
        let name = (self.topic(topic)? == ECL).then(|| symbol_name(item.as_bytes())).flatten();
        let outcome = name
            .ok_or_else(|| Ident::DdeNoData.about(item))
            .and_then(|name| self.poke_global(&name, value, is_hosts));
        self.set_server_status(outcome.as_ref().err().unwrap_or(&Status::SUCCESS));
        outcome.inspect(|()| self.server_note(&format!("took a value for {item}")))
    }

    /// An integer stays an integer.
    pub(super) fn poke_global(&mut self, name: &str, text: Vec<u8>, is_hosts: bool) -> Result<(), Status> {
        let old = self.jobs.globals.get(name);
        let value = match old.map(|old| &old.value) {
            Some(Value::Integer(_)) => Value::Integer(Value::Text(text).integer()?),
            _ => Value::Text(text),
        };
        self.assign(None, name, Symbol { value, shortest: old.and_then(|old| old.shortest), is_hosts })
    }

    pub(crate) fn announce_global(&mut self, name: &str, value: Value) {
        if self.dde.watchers.tell(ECL, name, || text::from_mixed(&value.clone().into_text())) {
            self.dde.has_news = true;
            self.server_note(&format!("passed on the change of {name}"));
        }
    }

    pub(crate) fn set_server_status(&mut self, status: &Status) {
        self.dde.status = Some(status.clone());
        for item in STATUS_ITEMS {
            self.dde.has_news |=
                self.dde.watchers.tell(SYSTEM, item, || self.item(SYSTEM, item).unwrap_or_default());
        }
    }

    /// A new name ends the conversations with the old one.
    pub(crate) fn follow_dde_settings(&mut self) {
        let settings =
            ["dde-server", "dde-name", "dde-append"].map(|key| self.terminal.settings().get(key).to_owned());
        if std::mem::replace(&mut self.dde.settings, settings.clone()) != settings {
            self.dde.has_news |= std::rc::Rc::weak_count(&self.dde.identity.0) > 0;
            (self.dde.identity, self.dde.watchers) = Default::default();
        }
    }

    pub(super) fn server_note(&mut self, note: &str) {
        self.inform(&format!("DDE [Server]: {note}"));
    }

    pub(super) fn item(&self, topic: &str, item: &str) -> Option<String> {
        let (status, (rows, cols)) =
            (self.dde.status.clone().unwrap_or(Status::SUCCESS), self.terminal.size());
        Some(match (topic, squeezed(item).as_str()) {
            (SYSTEM, "SYSITEMS") => SYSTEM_ITEMS.join("\t"),
            (SYSTEM, "TOPICS") => TOPICS.join("\t"),
            (SYSTEM, "FORMAT" | "FORMATS") => "TEXT".to_owned(),
            (SYSTEM, "STATUS") => format!("Status {} : {status}", status.code()),
            (SYSTEM, "STATUSNUM") => status.code().to_string(),
            (SETTINGS, "SERVERNAME") => self.service_name()?,
            (SETTINGS, "TERMINAL/WIDTH") => cols.to_string(),
            (SETTINGS, "TERMINAL/LINES") => rows.to_string(),
            (ECL, _) => {
                let name = symbol_name(item.as_bytes())?;
                let global = || Some(self.jobs.globals.get(&name)?.value.clone());
                text::from_mixed(&self.jobs.status.as_symbol(&name).or_else(global)?.into_text())
            }
            _ => return None,
        })
    }

    /// Whether the host set the item. A global that has been deleted since may have been the host's.
    pub(super) fn is_hosts_item(&self, topic: &str, item: &str) -> bool {
        let name =
            symbol_name(item.as_bytes()).filter(|name| topic == ECL && !RESERVED.contains(&name.as_str()));
        name.is_some_and(|name| self.jobs.globals.get(&name).is_none_or(|symbol| symbol.is_hosts))
    }

    fn topic(&self, name: &str) -> Result<&'static str, Status> {
        if self.service_name().is_none() {
            return Err(Ident::DdeNoConnection.about("the session's dde-server setting is off"));
        }
        let topic = TOPICS.into_iter().find(|known| known.eq_ignore_ascii_case(name));
        topic
            .ok_or_else(|| Ident::DdeNoConnection.about(format_args!("the topics are {}", TOPICS.join(", "))))
    }
}
