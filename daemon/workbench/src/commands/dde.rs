//! The DDE client's commands, and the server's settings (MS320 manual, appendix D).

use std::time::Duration;

use guise_ecl::{Ident, Status, Value, text};

use super::{Call, Command};
use crate::Workbench;
use crate::dde::{self, MAX_CONVERSATIONS, MAX_LINKS, Turn};
use crate::jobs::{Answer, Awaited, Flow, Outcome, Wait};

pub(super) const COMMANDS: &[Command] = &[
    Command::new(
        "DDE CONNECT",
        "\"service\" \"topic\" symbol",
        &[],
        "starts a conversation, and gives the symbol its number",
        connect,
    ),
    Command::new(
        "DDE REQUEST",
        "conversation \"item\" symbol",
        &[],
        "gives the symbol the item's value",
        request,
    ),
    Command::new("DDE POKE", "conversation \"item\" \"value\"", &[], "gives the item a value", poke),
    Command::new("DDE EXECUTE", "conversation \"line\"", &[], "has the server run a line", execute),
    Command::new(
        "DDE ADVISE",
        "conversation \"item\" symbol",
        &[],
        "gives a global each later value of the item",
        advise,
    ),
    Command::new("DDE UNADVISE", "conversation \"item\"", &[], "ends that", unadvise),
    Command::new("DDE DISCONNECT", "conversation", &[], "ends a conversation and its links", |call| {
        let index = conversation(call)?;
        call.finish(|bench| bench.disconnect(index))
    }),
    Command::new("DDE DISCONNECTALL", "", &[], "ends them all", |call| {
        call.finish(|bench| (0..MAX_CONVERSATIONS).for_each(|index| bench.disconnect(index)))
    }),
    Command::new(
        "DDE TOPICS",
        "\"service\" \"topic\" symbol",
        &[],
        "gives the symbol the servers and topics that match",
        topics,
    ),
    Command::new("SET DDEAUTOINITIALIZE", "", &[], "makes the session a server, as it is at first", |call| {
        switch(call, "dde-server")
    }),
    Command::new("SET NODDEAUTOINITIALIZE", "", &[], "makes it none", |call| switch(call, "dde-server")),
    Command::new("SET DDEAPPENDINSTANCE", "", &[], "adds the session's number to its server name", |call| {
        switch(call, "dde-append")
    }),
    Command::new("SET NODDEAPPENDINSTANCE", "", &[], "takes the number off again", |call| {
        switch(call, "dde-append")
    }),
    Command::new(
        "SET DDESERVERNAME",
        "\"name\"",
        &[],
        "names the server, which ends its conversations",
        |call| {
            call.args.skip_equals();
            let name = call.args.name("a name")?;
            change(call, "dde-name", &name)
        },
    ),
    Command::new(
        "SET DDECLIENTTIMEOUT",
        "seconds",
        &[],
        "limits how long a command waits for a server",
        |call| {
            let seconds = call.number(i32::MAX)?;
            change(call, "dde-timeout", &seconds.to_string())
        },
    ),
];

fn switch(call: &mut Call, key: &str) -> Outcome {
    change(call, key, if call.is_negative() { "off" } else { "on" })
}

fn change(call: &mut Call, key: &str, value: &str) -> Outcome {
    call.args.finish()?;
    call.bench.terminal.change_setting(key, value).map_err(|error| Ident::BadArgument.about(error))?;
    call.finish(Workbench::follow_dde_settings)
}

fn string(call: &mut Call, what: &str) -> Result<String, Status> {
    call.read(|args, scope| args.operand(what, scope)).map(|value| text::from_mixed(&value.into_text()))
}

/// Its index.
fn conversation(call: &mut Call) -> Result<usize, Status> {
    let number = call.read(|args, scope| args.operand("a conversation", scope)).ok();
    number.as_ref().and_then(|number| call.bench.live_conversation(number)).ok_or_else(|| {
        call.bench.client_note("that is not the number of a conversation");
        Ident::DdeBadConversation.at(&number.map(Value::into_text).unwrap_or_default())
    })
}

/// `late` is the failure that no answer in time is.
fn send(call: &mut Call, what: dde::Call, late: Ident) -> Result<Wait, Status> {
    call.args.finish()?;
    let (ticket, seconds) = (call.bench.new_ticket(), call.bench.terminal.settings().number("dde-timeout"));
    call.bench.dde.calls.push_back((ticket, what));
    let deadline = call.bench.now() + Duration::from_secs(seconds as u64);
    Ok(Wait::new(Awaited::Reply(ticket)).until(Some(deadline)).failing_with(late))
}

fn converse(call: &mut Call, index: usize, turn: Turn) -> Result<Wait, Status> {
    let conversation = call.bench.dde.conversations[index].clone().ok_or(Ident::DdeBadConversation)?;
    send(call, dde::Call::Converse(index, conversation, turn), Ident::DdeNoData)
}

/// Says in a note why the answer is a failure, if it is.
fn noted(bench: &mut Workbench, answer: Answer, failure: &str) -> Answer {
    answer.inspect_err(|_| bench.client_note(failure))
}

fn connect(call: &mut Call) -> Outcome {
    let (service, topic, target) =
        (string(call, "a service")?, string(call, "a topic")?, call.target(false)?);
    let held = call.read(|_, scope| scope.value(target.name.as_bytes()));
    if held.and_then(|number| call.bench.live_conversation(&number)).is_some() {
        call.bench.client_note(&format!("{} holds a conversation that is still going on", target.name));
        return Err(Ident::DdeNoConnection.about(target.name));
    }
    let wait = send(call, dde::Call::Connect { service, topic }, Ident::DdeNoConnection)?.then(
        |bench, job, answer| {
            let number = noted(bench, answer, "no conversation was started")?;
            bench.client_note("a conversation has started");
            target.set(bench, job, number)
        },
    );
    wait.into()
}

fn request(call: &mut Call) -> Outcome {
    let (index, item, mut target) = (conversation(call)?, string(call, "an item")?, call.target(false)?);
    let mark = dde::HostsMark::default();
    let turn = Turn::Request { item, mark: mark.clone() };
    let wait = converse(call, index, turn)?.then(move |bench, job, answer| {
        target.is_hosts |= mark.get();
        let answer = noted(bench, answer, "the server has no value for that item; it serves only globals");
        let outcome = target.set(bench, job, answer.clone().unwrap_or_default());
        answer.and(outcome)
    });
    wait.into()
}

fn poke(call: &mut Call) -> Outcome {
    let (index, item) = (conversation(call)?, string(call, "an item")?);
    let (value, is_hosts) =
        call.read(|args, scope| (args.operand("a value", scope), scope.has_read_hosts.get()));
    let turn = Turn::Poke { item, value: value?.into_text(), is_hosts: is_hosts || call.prepared.is_hosts };
    converse(call, index, turn)?.into()
}

fn execute(call: &mut Call) -> Outcome {
    let index = conversation(call)?;
    // The line is code, so one made from the host's symbols has only the host's rights.
    let (line, is_hosts) =
        call.read(|args, scope| (args.operand("a command", scope), scope.has_read_hosts.get()));
    let (is_hosts, lines_run) = (is_hosts || call.prepared.is_hosts, call.job.lines_run);
    converse(call, index, Turn::Execute { line: line?.into_text(), is_hosts, lines_run })?.into()
}

fn advise(call: &mut Call) -> Outcome {
    let (index, item, target) = (conversation(call)?, string(call, "an item")?, call.target(true)?);
    call.bench.remove_link(index, &item);
    if call.bench.dde.links.len() >= MAX_LINKS {
        return Err(Ident::DdeTooManyLinks.into());
    }
    let turn = Turn::Advise { item, symbol: target.name, is_hosts: target.is_hosts };
    let wait = converse(call, index, turn)?
        .then(|bench, _, answer| noted(bench, answer, "that item cannot be watched").map(|_| Flow::Success));
    wait.into()
}

fn unadvise(call: &mut Call) -> Outcome {
    let (index, item) = (conversation(call)?, string(call, "an item")?);
    call.args.finish()?;
    if call.bench.remove_link(index, &item) {
        return Ok(Flow::Success);
    }
    call.bench.client_note("that item is not being watched");
    Err(Ident::DdeBadLink.about(item))
}

fn topics(call: &mut Call) -> Outcome {
    let (service, topic, target) =
        (string(call, "a service")?, string(call, "a topic")?, call.target(false)?);
    target.after(send(call, dde::Call::Topics { service, topic }, Ident::DdeNoData)?)
}

impl Workbench {
    fn live_conversation(&self, number: &Value) -> Option<usize> {
        let index = usize::try_from(number.integer().ok()?).ok()?.checked_sub(1)?;
        self.dde
            .conversations
            .get(index)?
            .as_ref()
            .filter(|conversation| conversation.is_live())
            .map(|_| index)
    }

    /// Returns whether there was one.
    fn remove_link(&mut self, index: usize, item: &str) -> bool {
        let is_meant =
            |link: &mut dde::Link| link.conversation == index && link.item.eq_ignore_ascii_case(item);
        self.dde.links.extract_if(.., is_meant).count() > 0
    }

    fn disconnect(&mut self, index: usize) {
        let Some(conversation) = self.end_conversation(index) else { return };
        self.client_note(&format!("conversation {} has ended", index + 1));
        if conversation.is_live() {
            let ticket = self.new_ticket();
            self.dde.calls.push_back((ticket, dde::Call::Converse(index, conversation, Turn::Disconnect)));
        }
    }
}
