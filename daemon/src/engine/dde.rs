//! The requests that stand for DDE: a client of the socket runs commands, reads and sets symbols, or serves.

use std::time::Duration;

use guise_protocol::{DdeOp, Done, Executed, Failure, ItemValue, ServiceEvent, TopicEntry, Topics};
use guise_workbench::{Feed, Run, ServiceCall, Status};

use super::Engine;
use super::pending::{Job, Pending, Progress};
use super::requests::{Served, result};
use crate::session::Session;

const DEFAULT_TOPIC: &str = "ECL";
const MAX_TOPICS: usize = 100;

/// The part of such a request that takes time. `is_announced`: the client knows that it has begun.
pub(super) enum Conversing {
    Execute { run: Run, waits: bool },
    Watch { values: Feed<String>, is_announced: bool },
    Serve { calls: Feed<ServiceCall>, is_announced: bool },
}

impl Engine {
    pub(super) fn serve_dde(&mut self, name: Option<&str>, op: DdeOp) -> Result<Served, Failure> {
        let later = |conversing| {
            Served::Later(Pending { session: name.map(str::to_owned), job: Job::Dde(conversing) })
        };
        let or_default = |topic: Option<String>| topic.unwrap_or_else(|| DEFAULT_TOPIC.to_owned());
        let done = || result(&Done::default()).map(Served::Now);
        match op {
            DdeOp::Execute { line, wait } => {
                let run = self.desk.session_mut(name)?.with_bench(|bench| bench.serve_execute(&line));
                Ok(later(Conversing::Execute { run: run.map_err(Failure::failed)?, waits: wait }))
            }
            DdeOp::Get { topic, item } => {
                let value = self
                    .desk
                    .session_mut(name)?
                    .with_bench(|bench| bench.serve_request(&or_default(topic), &item));
                result(&ItemValue { value: Some(value.map_err(Failure::failed)?) }).map(Served::Now)
            }
            DdeOp::Set { item, value } => {
                let poked = self
                    .desk
                    .session_mut(name)?
                    .with_bench(|bench| bench.serve_poke(DEFAULT_TOPIC, &item, &value));
                poked.map_err(Failure::failed).and_then(|()| done())
            }
            DdeOp::Watch { topic, item } => {
                let values = self
                    .desk
                    .session_mut(name)?
                    .with_bench(|bench| bench.serve_advise(&or_default(topic), &item));
                Ok(later(Conversing::Watch { values: values.map_err(Failure::failed)?, is_announced: false }))
            }
            DdeOp::Topics => {
                let benches: Vec<_> = self.desk.sessions.iter_mut().map(Session::bench_mut).collect();
                let found = self.scripts.exchange.topics(&benches, "", "").into_iter();
                result(&Topics {
                    topics: found.map(|(service, topic)| TopicEntry { service, topic }).collect(),
                })
                .map(Served::Now)
            }
            DdeOp::Serve { service, topics }
                if service.is_empty() || !(1..=MAX_TOPICS).contains(&topics.len()) =>
            {
                Err(Failure::usage(format!("a service needs a name, and 1 to {MAX_TOPICS} topics")))
            }
            DdeOp::Serve { service, topics } => {
                let calls = self.scripts.exchange.register(&service, topics).map_err(Failure::failed)?;
                Ok(later(Conversing::Serve { calls, is_announced: false }))
            }
            DdeOp::Publish { service, topic, item, value } => self
                .scripts
                .exchange
                .publish(&service, &topic, &item, &value)
                .map_err(Failure::failed)
                .and_then(|()| done()),
        }
    }
}

impl Conversing {
    pub(super) fn next_wake(&self, can_send: bool) -> Option<Duration> {
        let is_ready = match self {
            Self::Execute { run, waits } => run.status().is_some() || (!waits && run.has_waited()),
            Self::Watch { values, is_announced } => {
                can_send && (!is_announced || !values.is_empty() || values.has_ended())
            }
            Self::Serve { calls, is_announced } => can_send && (!is_announced || !calls.is_empty()),
        };
        is_ready.then_some(Duration::ZERO)
    }

    pub(super) fn advance(&mut self, can_send: bool) -> Progress {
        if self.next_wake(can_send).is_none() {
            return Progress::Waiting;
        }
        match self {
            Self::Execute { run, .. } => {
                Progress::Finished(result(&executed(run.status().as_ref(), run.messages())))
            }
            Self::Watch { values, is_announced } => {
                match std::mem::replace(is_announced, true).then(|| values.take()) {
                    Some(None) => Progress::Finished(Err(Failure::failed(
                        "the session has gone, or serves under another name",
                    ))),
                    value => Progress::Interim(result(&ItemValue { value: value.flatten() })),
                }
            }
            Self::Serve { calls, is_announced } => {
                Progress::Interim(result(&match std::mem::replace(is_announced, true)
                    .then(|| calls.take())
                    .flatten()
                {
                    None => ServiceEvent::Registered,
                    Some(ServiceCall::Request { topic, item }) => ServiceEvent::Request { topic, item },
                    Some(ServiceCall::Advise { topic, item }) => ServiceEvent::Advise { topic, item },
                    Some(ServiceCall::Poke { topic, item, value }) => {
                        ServiceEvent::Poke { topic, item, value }
                    }
                    Some(ServiceCall::Execute { topic, line }) => ServiceEvent::Execute { topic, line },
                }))
            }
        }
    }
}

fn executed(status: Option<&Status>, messages: Vec<String>) -> Executed {
    Executed {
        ended: status.is_some(),
        status: status.map(Status::code),
        severity: status.map(|status| status.severity() as u8),
        ident: status.map(|status| status.ident.name().to_owned()),
        messages,
    }
}
