//! Carries DDE calls and changes between sessions, and to programs that have registered a service.

use std::rc::Rc;

use guise_ecl::{Ident, Status, Value, text};

use super::feed::{Feeder, Watchers, feed};
use super::server::TOPICS;
use super::{Call, Conversation, Feed, Identity, Link, MAX_CONVERSATIONS, Turn};
use crate::jobs::{Answer, Job};
use crate::{Origin, Ticket, Workbench};

/// Links can form a ring. What is left after this many rounds waits for the next call.
const MAX_ROUNDS: usize = 64;

/// What a program that serves is told.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum ServiceCall {
    /// It answers with `Exchange::publish`.
    Request {
        topic: String,
        item: String,
    },
    /// It publishes each later value.
    Advise {
        topic: String,
        item: String,
    },
    Poke {
        topic: String,
        item: String,
        value: String,
    },
    Execute {
        topic: String,
        line: String,
    },
}

struct Service {
    name: String,
    topics: Vec<String>,
    identity: Identity,
    calls: Feeder<ServiceCall>,
    watchers: Watchers,
}

#[derive(Default)]
pub struct Exchange {
    services: Vec<Service>,
    /// A program has published, come or gone.
    has_news: bool,
}

impl Exchange {
    /// The service lasts as long as its feed.
    pub fn register(&mut self, name: &str, topics: Vec<String>) -> Result<Feed<ServiceCall>, Status> {
        if self.service(name).is_some() {
            return Err(Ident::DdeNoConnection.about(format_args!("a program serves as {name} already")));
        }
        let (calls, feed) = feed();
        let (identity, watchers) = Default::default();
        self.services.push(Service { name: name.to_owned(), topics, identity, calls, watchers });
        Ok(feed)
    }

    /// A program gives the value of one of its items, to those who asked for it or watch it.
    pub fn publish(&mut self, service: &str, topic: &str, item: &str, value: &str) -> Result<(), Status> {
        let service = self.service(service).ok_or_else(|| Ident::DdeNoConnection.about(service))?;
        self.has_news |= service.watchers.tell(topic, item, || value.to_owned());
        Ok(())
    }

    /// Each service and topic that matches. An empty name matches any.
    pub fn topics(&self, benches: &[&mut Workbench], service: &str, topic: &str) -> Vec<(String, String)> {
        self.find(benches, service, topic).into_iter().map(|(name, found)| (name, found.topic)).collect()
    }

    pub fn needs_routing(&self) -> bool {
        self.has_news || self.services.iter().any(|service| !service.calls.is_read())
    }

    /// `benches` are all the sessions. Each may have outputs afterwards.
    pub fn route(&mut self, benches: &mut [&mut Workbench]) {
        self.services.retain(|service| service.calls.is_read());
        self.has_news = false;
        for _ in 0..MAX_ROUNDS {
            for client in 0..benches.len() {
                let Some((ticket, call)) = benches[client].dde.calls.pop_front() else { continue };
                let answer = self.make_call(benches, client, ticket, call);
                deliver_changes(benches);
                benches[client].jobs.answers.extend(answer.map(|answer| (ticket, answer)));
            }
            deliver_changes(benches);
            benches.iter_mut().for_each(|bench| bench.pump());
            if !benches.iter().any(|bench| bench.needs_routing()) {
                break;
            }
        }
    }

    fn service(&self, name: &str) -> Option<&Service> {
        self.services
            .iter()
            .find(|service| service.calls.is_read() && service.name.eq_ignore_ascii_case(name))
    }

    fn find(&self, benches: &[&mut Workbench], service: &str, topic: &str) -> Vec<(String, Conversation)> {
        let sessions = benches.iter().filter_map(|bench| {
            Some((bench.service_name()?, &bench.dde.identity, TOPICS.map(String::from).to_vec()))
        });
        let programs = self.services.iter().filter(|service| service.calls.is_read());
        let programs =
            programs.map(|service| (service.name.clone(), &service.identity, service.topics.clone()));
        let fits = |wanted: &str, name: &str| wanted.is_empty() || wanted.eq_ignore_ascii_case(name);
        let mut found = Vec::new();
        for (name, identity, topics) in sessions.chain(programs).filter(|(name, ..)| fits(service, name)) {
            let conversation =
                |topic| (name.clone(), Conversation { server: Rc::downgrade(&identity.0), topic });
            found.extend(topics.into_iter().filter(|name| fits(topic, name)).map(conversation));
        }
        found
    }

    /// Without an answer, a program has been asked for one.
    fn make_call(
        &mut self,
        benches: &mut [&mut Workbench],
        client: usize,
        ticket: Ticket,
        call: Call,
    ) -> Option<Answer> {
        let (index, conversation, turn) = match call {
            Call::Connect { service, topic } => {
                let found = self.find(benches, &service, &topic).into_iter().next();
                let found =
                    found.ok_or_else(|| Ident::DdeNoConnection.about(format_args!("{service}|{topic}")));
                return Some(found.and_then(|(_, conversation)| connect(benches, client, conversation)));
            }
            Call::Topics { service, topic } => {
                let found = self.topics(benches, &service, &topic);
                let entries: Vec<_> =
                    found.iter().map(|(service, topic)| format!("{service}|{topic}")).collect();
                return Some(Ok(Some(entries.join("\t").as_str().into())));
            }
            Call::Converse(index, conversation, turn) => (index, conversation, turn),
        };
        let link = match &turn {
            Turn::Advise { item, symbol, is_hosts } => Some((item.clone(), symbol.clone(), *is_hosts)),
            _ => None,
        };
        let service = self.services.iter_mut().find(|service| conversation.is_with(&service.identity));
        let reply = match (session_of(benches, &conversation), service) {
            (Some(server), _) => server.take_turn(&conversation.topic, turn),
            (_, Some(service)) => Ok(service.take_turn(conversation.topic, turn)),
            _ => Err(Ident::DdeBadConversation.about(index + 1)),
        };
        let dde = &mut benches[client].dde;
        Some(match (reply, link) {
            (Err(status), _) => Err(status),
            (Ok(Reply::Done), _) => Ok(None),
            (Ok(Reply::Value(value)), _) => Ok(Some(value.as_str().into())),
            (Ok(Reply::Later(feed)), Some((item, symbol, is_hosts))) => {
                dde.links.push(Link { conversation: index, item, symbol, is_hosts, feed });
                Ok(None)
            }
            (Ok(Reply::Later(feed)), None) => {
                dde.asked.push((ticket, feed));
                return None;
            }
        })
    }
}

enum Reply {
    Done,
    Value(String),
    Later(Feed<String>),
}

impl Conversation {
    fn is_with(&self, server: &Identity) -> bool {
        self.server.as_ptr() == Rc::as_ptr(&server.0)
    }

    pub(crate) fn is_live(&self) -> bool {
        self.server.strong_count() > 0
    }
}

impl Service {
    fn take_turn(&mut self, topic: String, turn: Turn) -> Reply {
        let (reply, call) = match turn {
            Turn::Request { item, .. } => {
                (Reply::Later(self.watchers.add(&topic, &item)), ServiceCall::Request { topic, item })
            }
            Turn::Advise { item, .. } => {
                (Reply::Later(self.watchers.add(&topic, &item)), ServiceCall::Advise { topic, item })
            }
            Turn::Poke { item, value, .. } => {
                (Reply::Done, ServiceCall::Poke { topic, item, value: text::from_mixed(&value) })
            }
            Turn::Execute { line, .. } => {
                (Reply::Done, ServiceCall::Execute { topic, line: text::from_mixed(&line) })
            }
            Turn::Disconnect => return Reply::Done,
        };
        self.calls.push(call);
        reply
    }
}

impl Workbench {
    fn take_turn(&mut self, topic: &str, turn: Turn) -> Result<Reply, Status> {
        match turn {
            Turn::Request { item, mark } => {
                let value = self.serve_request(topic, &item)?;
                mark.set(self.is_hosts_item(topic, &item));
                return Ok(Reply::Value(value));
            }
            Turn::Advise { item, .. } if self.item(topic, &item).is_none() => {
                return Err(Ident::DdeBadLink.about(item));
            }
            Turn::Advise { item, .. } => return self.serve_advise(topic, &item).map(Reply::Later),
            Turn::Poke { item, value, is_hosts } => self.take_poke(topic, &item, value, is_hosts)?,
            Turn::Execute { line, is_hosts, lines_run } => {
                let mut job = Job::new(&line, if is_hosts { Origin::Host } else { Origin::Socket });
                // Or a chain of jobs that start one another would never sleep.
                job.lines_run = lines_run;
                self.take_job(topic, job)?;
            }
            Turn::Disconnect => self.server_note("a client has left"),
        }
        Ok(Reply::Done)
    }

    /// Takes in the ends of conversations, and the answers of programs.
    fn hear_servers(&mut self) {
        for index in 0..MAX_CONVERSATIONS {
            if self.dde.conversations[index].as_ref().is_some_and(|conversation| !conversation.is_live()) {
                self.end_conversation(index);
                self.client_note(&format!("the server has ended conversation {}", index + 1));
            }
        }
        let jobs = &mut self.jobs;
        self.dde.asked.retain(|(ticket, feed)| {
            let answer = feed.take().map(|value| Ok(Some(Value::from(value.as_str()))));
            let answer = answer.or_else(|| feed.has_ended().then(|| Err(Ident::DdeNoData.into())));
            let Some(wait) = jobs.waits_mut().find(|wait| wait.ticket() == Some(*ticket)) else {
                return false;
            };
            wait.answer = answer;
            wait.answer.is_none()
        });
    }
}

fn deliver_changes(benches: &mut [&mut Workbench]) {
    benches.iter_mut().for_each(|bench| bench.dde.has_news = false);
    for client in 0..benches.len() {
        benches[client].hear_servers();
        (0..benches[client].dde.links.len()).for_each(|link| follow_link(benches, client, link));
    }
}

/// Gives a link's symbol the values that have come. A copy of the host's symbol is the host's too.
fn follow_link(benches: &mut [&mut Workbench], client: usize, link: usize) {
    let dde = &benches[client].dde;
    let Link { conversation, item, symbol, is_hosts, feed } = &dde.links[link];
    if feed.is_empty() {
        return;
    }
    let is_hosts = *is_hosts
        || dde.conversations[*conversation].as_ref().is_some_and(|conversation| {
            benches.iter().any(|server| {
                conversation.is_with(&server.dde.identity) && server.is_hosts_item(&conversation.topic, item)
            })
        });
    let (symbol, values) = (symbol.clone(), Vec::from_iter(std::iter::from_fn(|| feed.take())));
    let client = &mut benches[client];
    for value in values {
        let poked = client.poke_global(&symbol, text::to_bytes(&value), is_hosts);
        poked.unwrap_or_else(|status| client.client_note(&status.to_string()));
    }
}

fn session_of<'a>(
    benches: &'a mut [&mut Workbench],
    conversation: &Conversation,
) -> Option<&'a mut Workbench> {
    benches.iter_mut().find(|bench| conversation.is_with(&bench.dde.identity)).map(|bench| &mut **bench)
}

/// Answers with the conversation's number.
fn connect(benches: &mut [&mut Workbench], client: usize, conversation: Conversation) -> Answer {
    let index = benches[client]
        .dde
        .conversations
        .iter()
        .position(Option::is_none)
        .ok_or(Ident::DdeTooManyConversations)?;
    session_of(benches, &conversation).into_iter().for_each(|server| server.server_note("a client has come"));
    benches[client].dde.conversations[index] = Some(conversation);
    Ok(Some(Value::Integer(index as i32 + 1)))
}
