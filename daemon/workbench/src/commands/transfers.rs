//! FILE and KERMIT.

use guise_ecl::Status;

use super::{Call, Command, help, link};
use crate::Workbench;
use crate::jobs::{Awaited, Flow, Outcome, Wait};
use crate::outflow::Activity;
use crate::prompt::Dialect;
use crate::transfer::{self, Farewell, Protocol};

const PROTOCOLS: [(&str, Protocol); 5] = [
    ("ASCII", Protocol::Ascii),
    ("KERMIT", Protocol::Kermit),
    ("XMODEM", Protocol::Xmodem),
    ("YMODEM", Protocol::Ymodem),
    ("ZMODEM", Protocol::Zmodem),
];

pub(super) const COMMANDS: &[Command] = &[
    Command::new(
        "FILE SEND",
        "protocol files",
        &["RENAME"],
        "sends by ASCII, KERMIT, XMODEM, YMODEM or ZMODEM",
        file_send,
    ),
    Command::new("FILE RECEIVE", "protocol [file]", &["RENAME"], "receives by one of them", file_receive),
    Command::new("KERMIT", "", &[], "brings the KERMIT> prompt, until CONNECT or END", kermit),
    Command::new("KERMIT SEND", "files [as]", &["END", "LOGOUT", "NOEOF"], "sends files", kermit_send),
    Command::new(
        "KERMIT GET",
        "files [as]",
        &["END", "LOGOUT", "EOF"],
        "asks a server for files",
        kermit_get,
    ),
    Command::new(
        "KERMIT RECEIVE",
        "[as]",
        &["EOF"],
        "receives what the other side is sending",
        kermit_receive,
    ),
    Command::new("KERMIT FINISH", "", &[], "tells the server to end", |call| {
        tell(call, Farewell::Finish, |_| {})
    }),
    Command::new("KERMIT END", "", &[], "the same, and leaves the prompt", |call| {
        tell(call, Farewell::Finish, leave)
    }),
    Command::new("KERMIT BYE", "", &[], "tells the server to log out, and ends the session", bye),
    Command::new("KERMIT LOGOUT", "", &[], "as KERMIT BYE", bye),
    Command::new("KERMIT CONNECT", "", &[], "leaves the prompt", |call| call.finish(leave)),
    Command::new("KERMIT EXIT", "", &[], "ends the session, and tells the server nothing", |call| {
        call.args.finish()?;
        call.job.stop();
        call.finish(|bench| bench.end_session(false))
    }),
    Command::new("KERMIT DOS", "[program arguments]", &["NOWAIT"], "as DOS", link::dos),
    Command::new("KERMIT HELP", "[command]", &[], "explains the KERMIT commands", |call| {
        let words = [b"KERMIT ", call.args.rest()].concat();
        help::explain(call, &words)
    }),
];

fn protocol(call: &mut Call) -> Result<Protocol, Status> {
    let name = call.args.keyword(&PROTOCOLS.map(|(name, _)| name))?;
    Ok(PROTOCOLS
        .into_iter()
        .find(|(known, _)| *known == name)
        .map_or(Protocol::Ascii, |(_, protocol)| protocol))
}

fn start(call: &mut Call, command: transfer::Command) -> Result<Wait, Status> {
    call.args.finish()?;
    call.bench.begin(Activity::Transfer, |bench| bench.start_transfer(command))
}

/// `then` follows success.
fn start_then(call: &mut Call, command: transfer::Command, then: fn(&mut Workbench)) -> Outcome {
    let wait = start(call, command)?.then(move |bench, _, answer| {
        answer?;
        then(bench);
        Ok(Flow::Success)
    });
    wait.into()
}

fn file_send(call: &mut Call) -> Outcome {
    let (protocol, mut names) = (protocol(call)?, call.args.names()?);
    while !call.args.is_at_end() {
        names.extend(call.args.names()?);
    }
    start(call, transfer::Command::FileSend { protocol, names })?.into()
}

fn file_receive(call: &mut Call) -> Outcome {
    let (protocol, name) = (protocol(call)?, call.args.optional_name()?);
    let rename = call.args.has("RENAME");
    start(call, transfer::Command::FileReceive { protocol, name, rename })?.into()
}

/// A command file goes on when the prompt has been left.
fn kermit(call: &mut Call) -> Outcome {
    call.args.finish()?;
    call.bench.require_prompts()?;
    call.bench.dialect = Some(Dialect::Kermit);
    if call.job.levels.is_empty() { Ok(Flow::Success) } else { Wait::new(Awaited::KermitPrompt).into() }
}

fn leave(bench: &mut Workbench) {
    if bench.dialect == Some(Dialect::Kermit) {
        bench.leave_dialect();
    }
}

fn farewell(call: &Call) -> (Option<Farewell>, fn(&mut Workbench)) {
    match (call.args.has("LOGOUT"), call.args.has("END")) {
        (true, _) => (Some(Farewell::Logout), leave),
        (_, true) => (Some(Farewell::Finish), leave),
        _ => (None, |_| {}),
    }
}

fn kermit_send(call: &mut Call) -> Outcome {
    let (names, as_name) = (call.args.names()?, call.args.optional_name()?);
    let (drop_eof, (then, afterwards)) = (call.args.has("NOEOF"), farewell(call));
    start_then(call, transfer::Command::KermitSend { names, as_name, drop_eof, then }, afterwards)
}

fn kermit_get(call: &mut Call) -> Outcome {
    let (names, as_name) = (call.args.names()?, call.args.optional_name()?);
    let (add_eof, (then, afterwards)) = (call.args.has("EOF"), farewell(call));
    start_then(call, transfer::Command::KermitGet { names, as_name, add_eof, then }, afterwards)
}

fn kermit_receive(call: &mut Call) -> Outcome {
    let (as_name, add_eof) = (call.args.optional_name()?, call.args.has("EOF"));
    start(call, transfer::Command::KermitReceive { as_name, add_eof })?.into()
}

fn tell(call: &mut Call, farewell: Farewell, then: fn(&mut Workbench)) -> Outcome {
    start_then(call, transfer::Command::KermitTell(farewell), then)
}

fn bye(call: &mut Call) -> Outcome {
    let wait = start(call, transfer::Command::KermitTell(Farewell::Logout))?.then(|bench, job, answer| {
        answer?;
        job.stop();
        bench.end_session(false);
        Ok(Flow::Success)
    });
    wait.into()
}
