//! Talking to the host, and waiting for it.

use std::io::{BufRead, BufReader};
use std::time::Duration;

use guise_ecl::{Arguments, Ident, Value, duration, text};

use super::{Call, Command};
use crate::jobs::{Awaited, Flow, Listener, Outcome, SendOptions, Sending, Wait};
use crate::matcher::Matcher;
use crate::{Access, folder};

const MOST: i32 = 255;

pub(super) const COMMANDS: &[Command] = &[
    Command::new(
        "WAIT",
        "[text]",
        &["CASE", "TIME_OUT=", "ERROR=", "NODISPLAY", "NOMESSAGE", "NOSTRING_DISPLAY"],
        "waits until the host sends the text, or with none until it is silent for the time",
        wait,
    ),
    Command::new("DELAY", "[[[dd:]hh:]mm:]ss", &["NODISPLAY", "NOMESSAGE"], "waits for that long", delay),
    Command::new(
        "EMULATE",
        "[text]",
        &["RETURN_STRING=", "CASE", "LABEL="],
        "gives the operator the terminal until the text comes, or Exit",
        emulate,
    ),
    Command::new("FLUSH", "", &[], "shows the host's bytes that have been held back", |call| {
        call.finish(|bench| bench.flush_held_input())
    }),
    Command::new(
        "SEND",
        "[file]",
        &["EOF", "FILTER", "LINEFEED", "NOMESSAGE", "ANSWERBACK"],
        "sends a text file a line at a time",
        send,
    ),
    Command::new("SET CDELAY", "ms", &[], "pauses after each character of SEND and WRITE HOST", |call| {
        let time = Duration::from_millis(call.number(MOST)? as u64);
        call.finish(|bench| bench.jobs.pacing.character = time)
    }),
    Command::new("SET LDELAY", "seconds", &[], "pauses after each line of SEND and WRITE HOST", |call| {
        let time = Duration::from_secs(call.number(MOST)? as u64);
        call.finish(|bench| bench.jobs.pacing.line = time)
    }),
    Command::new("SET EOF", "code", &[], "chooses the character of SEND/EOF; at first 26", |call| {
        let code = call.number(MOST)? as u8;
        call.finish(|bench| bench.jobs.pacing.end_of_file = code)
    }),
    Command::new(
        "SET TURNAROUND",
        "code or \"c\"",
        &[],
        "chooses what SEND waits for after each line; at first LF",
        set_turnaround,
    ),
    Command::new("SET NOTURNAROUND", "", &[], "makes SEND wait for no character", |call| {
        call.finish(|bench| bench.jobs.pacing.turnaround = None)
    }),
];

fn note(call: &mut Call, note: &str) {
    if !call.args.has("NOMESSAGE") {
        call.bench.inform(note);
    }
}

fn wait(call: &mut Call) -> Outcome {
    let (text, time, now) = (call.text()?.unwrap_or_default(), call.time_out()?, call.bench.now());
    let wait = match Matcher::new(&text, !call.args.has("CASE")) {
        Some(matcher) => {
            note(call, &format!("Waiting for {}", text::from_mixed(&text)));
            let listener = Listener::Text { matcher, hides_match: call.args.has("NOSTRING_DISPLAY") };
            Wait::new(Awaited::Host(listener))
                .until(time.map(|time| now + time))
                .failing_with(Ident::ReadTimeout.at(&text))
        }
        None => {
            note(call, "Waiting for the host to fall silent");
            let time = time.unwrap_or_default();
            Wait::new(Awaited::Host(Listener::Silence(time))).until(Some(now + time))
        }
    };
    wait.hiding_host(call.args.has("NODISPLAY")).into()
}

fn delay(call: &mut Call) -> Outcome {
    let mut written = call.args.word("a time")?;
    while let Some(more) = call.args.optional_word()? {
        written.extend([b" ", &more[..]].concat());
    }
    let deadline = call.bench.now() + duration(&written)?;
    note(call, &format!("Pausing for {}", text::from_bytes(&written)));
    Wait::new(Awaited::Time).until(Some(deadline)).hiding_host(call.args.has("NODISPLAY")).into()
}

fn emulate(call: &mut Call) -> Outcome {
    let option = |args: &mut Arguments, scope: &guise_ecl::Scope| args.evaluated("RETURN_STRING", scope);
    let (before, own, after) =
        (call.read(option)?, call.read(Arguments::string_before_options)?, call.read(option)?);
    let last = call.read(Arguments::string_before_options)?;
    let text = before.or(own).or(after).or(last).map(Value::into_text).unwrap_or_default();
    let (matcher, label) = (Matcher::new(&text, !call.args.has("CASE")), call.args.value("LABEL"));
    if let Some(option) =
        ["CASE", "LABEL"].into_iter().find(|option| matcher.is_none() && call.args.has(option))
    {
        return Err(Ident::BadOption.about(format_args!("/{option} without a string")));
    }
    let wait = Wait::new(Awaited::Emulation(matcher)).then(|_, job, answer| {
        answer?.and(label).map_or(Ok(()), |label| job.go_to(&label)).map(|()| Flow::Success)
    });
    wait.into()
}

/// READ HOST.
pub(super) fn read_host(call: &mut Call) -> Outcome {
    let target = call.target(false)?;
    call.args.finish()?;
    let patience = call.time_out()?;
    let wait = Wait::new(Awaited::Host(Listener::Record { bytes: Vec::new(), patience }));
    let wait = wait.until(patience.map(|time| call.bench.now() + time)).failing_with(Ident::ReadTimeout);
    target.after(wait.hiding_host(call.args.has("NODISPLAY")))
}

/// WRITE HOST.
pub(super) fn write_host(call: &mut Call, text: Option<Vec<u8>>) -> Outcome {
    call.bench.require_link()?;
    let token = call.args.value("KEY_TOKEN");
    // The keys of the other terminals work their own set-up, and save it.
    if token.is_some() && !call.bench.terminal.model().is_dec() {
        call.refuse_to_host("/KEY_TOKEN on this terminal")?;
    }
    token.iter().try_for_each(|token| call.bench.press_token(&text::from_bytes(token)))?;
    let ends_line = !call.args.has("NOCR") && (token.is_none() || text.is_some());
    Wait::new(Awaited::Sending(Box::new(Sending::write(
        text.unwrap_or_default(),
        ends_line,
        call.bench.jobs.pacing,
    ))))
    .into()
}

fn send(call: &mut Call) -> Outcome {
    let name = call.args.optional_name()?;
    call.args.finish()?;
    if call.args.has("ANSWERBACK") {
        if name.is_some() || call.args.options().len() > 1 {
            return Err(Ident::BadOption.about("/ANSWERBACK stands alone"));
        }
        call.bench.require_link()?;
        return call.bench.press_token("SEND ANSWERBACK").map(|()| Flow::Success);
    }
    let options = SendOptions {
        filters: call.args.has("FILTER"),
        keeps_line_feeds: call.args.has("LINEFEED"),
        adds_end_of_file: call.args.has("EOF"),
    };
    let file = match name {
        None if options.adds_end_of_file => None,
        None => return Err(Ident::BadArgument.about("the name of a file")),
        Some(name) => {
            let path = folder::path_of(&name, "")?;
            let file = folder::require(&mut call.bench.storage.files)?.open(&path, Access::Read);
            let file = file.map_err(|error| folder::file_status(Ident::FileOpen, &path, &error))?;
            note(call, &format!("Sending {path}"));
            Some((Box::new(BufReader::new(file)) as Box<dyn BufRead>, path))
        }
    };
    Wait::new(Awaited::Sending(Box::new(Sending::file(file, options, call.bench.jobs.pacing)))).into()
}

fn set_turnaround(call: &mut Call) -> Outcome {
    call.args.skip_equals();
    let code = match call.read(Arguments::expression)? {
        None => Ok(b'\n'),
        Some(Value::Integer(code)) => u8::try_from(code).map_err(|_| Ident::BadArgument.about(code)),
        Some(value) => match value.into_text()[..] {
            [code] => Ok(code),
            ref text => Err(Ident::BadArgument.at(text)),
        },
    }?;
    call.finish(|bench| bench.jobs.pacing.turnaround = Some(code))
}
