//! What working a panel's item does, and what a panel remembers meanwhile.

use std::collections::BTreeMap;
use std::rc::Rc;

use guise_panels::Item;
use guise_protocol::{Failure, Op, Request};
use guise_workbench::Action;

use super::Build;
use crate::engine::Engine;
use crate::engine::requests::Served;
use crate::engine::traffic::Watch;
use crate::session::Session;

/// The line monitor's panel keeps this many lines.
const MAX_TRAFFIC_LINES: usize = 1000;

/// What becomes of the panel, with words for the operator.
pub(super) enum Next {
    Stay(String),
    /// To the panel below it.
    Back(String),
    /// To the terminal.
    Done(String),
}

type Work = dyn Fn(&mut Engine) -> Result<Next, Failure>;

#[derive(Clone)]
pub(super) struct Deed(Rc<Work>);

impl Deed {
    pub(super) fn new(work: impl Fn(&mut Engine) -> Result<Next, Failure> + 'static) -> Self {
        Self(Rc::new(work))
    }

    /// A request of the socket's. `next` is given its notes.
    pub(super) fn op(op: Op, next: fn(String) -> Next) -> Self {
        Self::new(move |engine| engine.perform(op.clone()).map(next))
    }

    /// As if a key with this action were pressed, once the panels are out of the way.
    pub(super) fn action(action: Action) -> Self {
        Self::with_session(
            move |session| session.with_bench(|bench| bench.perform(action.clone())),
            Next::Done,
        )
    }

    pub(super) fn with_session(work: impl Fn(&mut Session) + 'static, next: fn(String) -> Next) -> Self {
        Self::new(move |engine| {
            work(engine.desk.session_mut(None)?);
            Ok(next(String::new()))
        })
    }

    pub(super) fn open(build: Build) -> Self {
        Self::open_with(build, |_| Form::default())
    }

    pub(super) fn open_with(build: Build, form: impl Fn(&mut Session) -> Form + 'static) -> Self {
        Self::new(move |engine| {
            let form = form(engine.desk.session_mut(None)?);
            engine.open(build, form);
            Ok(Next::Stay(String::new()))
        })
    }

    pub(super) fn run(&self, engine: &mut Engine) -> Result<Next, Failure> {
        (self.0)(engine)
    }
}

impl Engine {
    /// Serves a request for the session that is shown, and returns its notes. What goes on, such as
    /// connecting, shows on the screen by itself.
    pub(super) fn perform(&mut self, op: Op) -> Result<String, Failure> {
        let Served::Now(result) = self.serve(Request { version: None, session: None, op })? else {
            return Ok(String::new());
        };
        let notes = result["notes"].as_array().into_iter().flatten().filter_map(serde_json::Value::as_str);
        Ok(notes.collect::<Vec<_>>().join("; "))
    }
}

/// What a panel stays open for.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Role {
    /// Until the operator closes it.
    #[default]
    Dialog,
    /// As long as the terminal is in set-up, and the other way round.
    SetUp,
    /// No longer than the transfer.
    Progress,
    /// As a dialog, but its fields recall their values the next time too. Others may have held a secret.
    DdeBuilder,
}

#[derive(Default)]
pub(super) struct Form {
    pub(super) fields: BTreeMap<&'static str, String>,
    /// Names or lines that were read when the panel opened.
    pub(super) list: Vec<String>,
    pub(super) role: Role,
    /// The next PC key goes into this field, by its name in a map file.
    pub(super) wants_key_for: Option<&'static str>,
    /// Its lines go into `list`.
    pub(super) traffic: Option<Watch>,
}

impl Form {
    pub(super) fn with<const N: usize>(fields: [(&'static str, impl Into<String>); N]) -> Self {
        Self {
            fields: fields.into_iter().map(|(name, value)| (name, value.into())).collect(),
            ..Self::default()
        }
    }

    pub(super) fn listing(self, list: Vec<String>) -> Self {
        Self { list, ..self }
    }

    pub(super) fn get(&self, field: &str) -> &str {
        self.fields.get(field).map_or("", String::as_str)
    }

    /// An item for typing the field, which is also its label.
    pub(super) fn entry(&self, field: &'static str) -> Item<Deed> {
        Item::entry(field, self.get(field), move |value| fill(field, value))
    }

    pub(super) fn choice(&self, field: &'static str, values: &[impl AsRef<str>]) -> Item<Deed> {
        Item::choice(field, self.get(field), values, move |value| fill(field, value))
    }

    /// Returns whether there is something new to show.
    pub(super) fn follow_traffic(&mut self, session: &Session) -> bool {
        let records = self.traffic.as_mut().map(|watch| watch.take(session).records).unwrap_or_default();
        self.list.extend(
            records[records.len().saturating_sub(MAX_TRAFFIC_LINES)..].iter().map(ToString::to_string),
        );
        self.list.drain(
            ..self.list.len().saturating_sub(if self.traffic.is_some() {
                MAX_TRAFFIC_LINES
            } else {
                usize::MAX
            }),
        );
        !records.is_empty()
    }
}

pub(super) fn fill(field: &'static str, value: String) -> Deed {
    Deed::new(move |engine| {
        engine.form()?.fields.insert(field, value.trim().to_owned());
        Ok(Next::Stay(String::new()))
    })
}
