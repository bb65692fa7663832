//! Jumps, conditions, endings and the handling of errors.

use guise_ecl::{Arguments, Ident, Keyword, Severity, Statement, pick, split_at_then};

use super::{Call, Command};
use crate::jobs::{Awaited, Event, Flow, Next, Outcome, Prepared};
use crate::prompt::Dialect;

const MAX_GOSUBS: usize = 256;
/// In the order of their ranks.
const SEVERITIES: [&str; 4] = ["INFORMATIONAL", "WARNING", "ERROR", "SEVERE_ERROR"];
const EVENTS: [(&str, Event); 3] =
    [("ABORT", Event::Abort), ("DEVICE_ERROR", Event::DeviceError), ("DISCONNECT", Event::Disconnect)];

pub(super) const COMMANDS: &[Command] = &[
    Command::new(
        "IF",
        "condition THEN statement",
        &[],
        "runs the statement if the condition is odd",
        if_then,
    ),
    Command::new("GOTO", "label", &[], "goes on at a label of this file", go_to),
    Command::new("GOSUB", "label", &[], "goes on at a label, until RETURN", go_sub),
    Command::new("RETURN", "", &[], "goes back to the line after the last GOSUB", go_back),
    Command::new("CONTINUE", "", &[], "does nothing", |call| call.args.finish().map(|()| Flow::Quiet)),
    Command::new("STOP", "", &[], "leaves all command files", stop),
    Command::new(
        "EXIT",
        "[status]",
        &["EM"],
        "leaves the file; with /EM, or bare at the prompt, ends the session",
        exit,
    ),
    Command::new("QUIT", "[status]", &["EM"], "as EXIT, and drops DTR if the session ends", exit),
    Command::new("ON", "condition THEN statement", &[], "says what this file does after a failure", on),
    Command::new("SET ON", "", &[], "lets this file react to failures", set_on),
    Command::new(
        "SET NOON",
        "",
        &[],
        "makes this file go on after failures, and hides their messages",
        set_on,
    ),
    Command::new("SET ABORT", "", &[], "lets Abort reach this job, as it does at first", set_check),
    Command::new("SET NOABORT", "", &[], "makes this job go on after Abort", set_check),
    Command::new("SET DEVICE_ERROR", "", &[], "lets a printer's failure reach this job", set_check),
    Command::new(
        "SET NODEVICE_ERROR",
        "",
        &[],
        "makes this job go on after a printer's failure, as at first",
        set_check,
    ),
    Command::new("SET DISCONNECT", "", &[], "lets the loss of the link reach this job", set_check),
    Command::new(
        "SET NODISCONNECT",
        "",
        &[],
        "makes this job go on after the link is lost, as at first",
        set_check,
    ),
    Command::new(
        "SET MESSAGE",
        "[class]",
        &[],
        "shows this class and milder ones; SCREEN also writes them there, until STATUS",
        set_message,
    ),
    Command::new(
        "SET NOMESSAGE",
        "[class]",
        &[],
        "hides the messages of this class and milder ones, or all",
        set_message,
    ),
    Command::new("SET VERIFY", "", &[], "shows each line of a file before it runs", set_verify),
    Command::new("SET NOVERIFY", "", &[], "ends SET VERIFY", set_verify),
    Command::new("INTERACTIVE", "", &[], "brings the prompt back after each line", interactive),
    Command::new("ENDINTERACTIVE", "", &[], "ends INTERACTIVE", |call| {
        call.finish(|bench| bench.leave_dialect())
    }),
];

fn inner(call: &Call, statement: &[u8]) -> Prepared {
    Prepared { text: statement.to_vec(), ..call.prepared.clone() }
}

fn if_then(call: &mut Call) -> Outcome {
    let (condition, statement) = split_at_then(call.args.rest())?;
    if call.read(|_, scope| Statement::is_true(condition, scope))? {
        call.job.next = Some(Next::Statement(inner(call, statement)));
    }
    Ok(Flow::Quiet)
}

fn go_to(call: &mut Call) -> Outcome {
    call.job.level()?;
    let label = call.args.word("a label")?;
    call.args.finish()?;
    call.job.go_to(&label).map(|()| Flow::Quiet)
}

fn go_sub(call: &mut Call) -> Outcome {
    let level = call.job.level()?;
    if level.returns.len() >= MAX_GOSUBS {
        return Err(Ident::TooMany.about(format_args!("{MAX_GOSUBS} GOSUBs")));
    }
    let from = level.next_line;
    go_to(call)?;
    call.job.level()?.returns.push(from);
    Ok(Flow::Quiet)
}

fn go_back(call: &mut Call) -> Outcome {
    let level = call.job.level()?;
    call.args.finish()?;
    level.next_line = level.returns.pop().ok_or(Ident::NoReturn)?;
    Ok(Flow::Quiet)
}

fn stop(call: &mut Call) -> Outcome {
    call.args.finish()?;
    call.job.stop();
    Ok(Flow::Quiet)
}

fn exit(call: &mut Call) -> Outcome {
    let status = call.read(Arguments::expression)?.map(|value| call.bench.jobs.status.meant_by(value));
    let is_bare_at_prompt = status.is_none() && call.job.levels.is_empty();
    let mut ends_emulation = || call.bench.jobs.release(|awaited| matches!(awaited, Awaited::Emulation(_)));
    if call.args.has("EM") || (is_bare_at_prompt && !ends_emulation()) {
        call.job.stop();
        call.bench.end_session(call.name == "QUIT");
    }
    Ok(Flow::Exit(status))
}

fn on(call: &mut Call) -> Outcome {
    call.job.level()?;
    let (condition, statement) = split_at_then(call.args.rest())?;
    let worse_than_notes = SEVERITIES[1..].iter().copied();
    let condition = pick(condition, worse_than_notes.chain(EVENTS.map(|(name, _)| name)), Keyword::Word)?;
    let statement = Some(inner(call, statement));
    let level = call.job.level()?;
    match EVENTS.iter().find(|(name, _)| *name == condition) {
        Some(&(_, event)) => level.on_event[event as usize] = statement,
        None => level.on_severity[rank(condition)..].fill(statement),
    }
    Ok(Flow::Quiet)
}

fn rank(class: &str) -> usize {
    SEVERITIES.iter().position(|known| *known == class).or(Severity::Fatal.rank()).unwrap_or_default()
}

fn set_on(call: &mut Call) -> Outcome {
    let is_checking = !call.is_negative();
    let level = call.job.level()?;
    call.args.finish()?;
    level.is_checking = is_checking;
    Ok(Flow::Success)
}

fn set_check(call: &mut Call) -> Outcome {
    call.job.level()?;
    call.args.finish()?;
    for (_, event) in EVENTS.into_iter().filter(|(name, _)| call.name.ends_with(name)) {
        call.job.checks[event as usize] = !call.is_negative();
        if call.is_negative() {
            call.job.levels.iter_mut().for_each(|level| level.on_event[event as usize] = None);
        }
    }
    Ok(Flow::Success)
}

fn set_message(call: &mut Call) -> Outcome {
    call.args.skip_equals();
    let classes = [&SEVERITIES[..], &["SCREEN", "STATUS"]].concat();
    let (class, hides) =
        (if call.args.is_at_end() { "" } else { call.args.keyword(&classes)? }, call.is_negative());
    call.finish(|bench| match class {
        "SCREEN" | "STATUS" => bench.jobs.reporting.is_also_on_screen = class == "SCREEN" && !hides,
        _ => bench.jobs.reporting.is_hidden[..=rank(class)].fill(hides),
    })
}

fn set_verify(call: &mut Call) -> Outcome {
    let verifies = !call.is_negative();
    call.finish(|bench| bench.jobs.reporting.verifies = verifies)
}

fn interactive(call: &mut Call) -> Outcome {
    call.bench.require_prompts()?;
    call.finish(|bench| bench.dialect = Some(Dialect::Command))
}
