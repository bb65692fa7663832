//! Files of records, logs and replays.

use std::fmt::Write as _;

use guise_ecl::{Ident, Value};

use super::{Call, Command, host, screen};
use crate::folder::{self, file_status, path_of};
use crate::jobs::{Awaited, Flow, Intent, Outcome, Wait};
use crate::outflow::Activity;
use crate::prompt::Purpose;
use crate::{Access, Existing, Recording};

const HOST: &str = "HOST";
const RECORDING_OPTIONS: &[&str] = &["OPEN", "APPEND", "OVERWRITE", "CLOSE", "PROMPT", "SCREEN", "TEXT"];
/// That of the daemon's own saved settings.
const SETTINGS_VERSION: u32 = 1;

pub(super) const COMMANDS: &[Command] = &[
    Command::new(
        "OPEN",
        "name file",
        &["READ", "WRITE", "APPEND", "ERROR="],
        "opens a file under a logical name",
        open,
    ),
    Command::new("CLOSE", "name", &["ERROR="], "closes it", close),
    Command::new(
        "READ",
        "name symbol; HOST symbol; SCREEN [row,col] symbol",
        &["END_OF_FILE=", "ERROR=", "TIME_OUT=", "NODISPLAY"],
        "reads a line of a file, of the host's or of the screen",
        read,
    ),
    Command::new(
        "WRITE",
        "name or HOST [text]",
        &["NOCR", "ERROR=", "UPDATE", "KEY_TOKEN="],
        "writes a line to a file or to the host",
        write,
    ),
    Command::new("LOG", "[file]", RECORDING_OPTIONS, "records the host's bytes", |call| {
        record(call, Recording::Log)
    }),
    Command::new(
        "CAPTURE",
        "[file]",
        RECORDING_OPTIONS,
        "records the rows that the host writes, as text",
        |call| record(call, Recording::Capture),
    ),
    Command::new("REPLAY", "file", &["PROMPT"], "shows a log again", replay),
    Command::new("SAVE", "file", &[], "writes the settings into the files folder", save),
];

fn open(call: &mut Call) -> Outcome {
    let name = call.args.symbol("a logical name")?;
    let path = path_of(&call.args.name("the name of a file")?, "DAT")?;
    call.args.finish()?;
    if name == HOST {
        return Err(Ident::NameInUse.about(name));
    }
    let appends = call.args.has("APPEND");
    let writes = appends || call.args.has("WRITE");
    let intent = Intent { reads: !writes || call.args.has("READ"), writes, appends };
    let folder = folder::require(&mut call.bench.storage.files)?;
    call.bench.jobs.files.open(name, folder, path, intent).map(|()| Flow::Success)
}

fn close(call: &mut Call) -> Outcome {
    let name = call.args.symbol("a logical name")?;
    call.args.finish()?;
    call.bench.jobs.files.close(&name).map(|()| Flow::Success)
}

fn read(call: &mut Call) -> Outcome {
    let name = call.args.symbol("a logical name")?;
    let is_screen = name == "SCREEN" || ("SCREEN".starts_with(&name) && call.args.is_at_place());
    if name == HOST {
        return host::read_host(call);
    } else if is_screen {
        return screen::read_screen(call);
    }
    let target = call.target(false)?;
    call.args.finish()?;
    let record = call.bench.jobs.files.get(&name)?.read()?;
    target.set(call.bench, call.job, Some(Value::Text(record)))
}

fn write(call: &mut Call) -> Outcome {
    let (name, text) = (call.args.symbol("a logical name")?, call.text()?);
    let misplaced = if name == HOST { "UPDATE" } else { "KEY_TOKEN" };
    if call.args.has(misplaced) {
        return Err(Ident::BadOption.about(format_args!("/{misplaced} with {name}")));
    } else if name == HOST {
        return host::write_host(call, text);
    }
    let (file, mut text) = (call.bench.jobs.files.get(&name)?, text.unwrap_or_default());
    if call.args.has("UPDATE") {
        return file.update(&text).map(|()| Flow::Success);
    }
    text.extend((!call.args.has("NOCR")).then_some(b'\n'));
    file.write(&text).map(|()| Flow::Success)
}

fn record(call: &mut Call, own_kind: Recording) -> Outcome {
    let name = call.args.optional_name()?;
    call.args.finish()?;
    let (bench, args) = (&mut *call.bench, &call.args);
    // LOG/TEXT is a capture under a log's name, which LOG/CLOSE and LOG/SCREEN then mean.
    let means_capture =
        args.has("TEXT") || (bench.is_log_in_text && bench.recording(Recording::Log).is_none());
    let is_follow_up = args.has("CLOSE") || args.has("PROMPT") || args.has("SCREEN");
    let kind =
        if means_capture && (args.has("TEXT") || is_follow_up) { Recording::Capture } else { own_kind };
    let is_open = bench.recording(kind).is_some();
    if args.has("PROMPT") && !is_open {
        return Wait::new(Awaited::Activity(bench.open_prompt(Purpose::Record(kind))?)).into();
    }
    let closes = args.has("CLOSE") || args.has("PROMPT");
    let opens = !(closes || (is_open && args.has("SCREEN")));
    if opens {
        let existing = match (args.has("APPEND"), args.has("OVERWRITE")) {
            (true, _) => Existing::Append,
            (_, true) => Existing::Overwrite,
            _ => Existing::Refuse,
        };
        let name = name.ok_or_else(|| Ident::BadArgument.about("the name of a file"))?;
        if own_kind == Recording::Log && bench.is_log_in_text {
            return Err(Ident::LogInProgress.into());
        }
        bench.start_recording(kind, &path_of(&name, own_kind.extension())?, existing)?;
        bench.is_log_in_text |= kind != own_kind;
    }
    if args.has("SCREEN") {
        bench.record_screen(kind);
    }
    if closes || (opens && args.has("SCREEN")) {
        bench.stop_recording(kind);
    }
    Ok(Flow::Success)
}

fn replay(call: &mut Call) -> Outcome {
    let name = call.args.optional_name()?;
    call.args.finish()?;
    if call.args.has("PROMPT") {
        return Wait::new(Awaited::Activity(call.bench.open_prompt(Purpose::Replay)?)).into();
    }
    let name = name.ok_or_else(|| Ident::BadArgument.about("the name of a file"))?;
    call.bench.begin(Activity::Replay, |bench| bench.start_replay(&name))?.into()
}

/// Secrets, such as a concealed answerback, are left out.
fn save(call: &mut Call) -> Outcome {
    call.refuse_to_host("SAVE")?;
    let path = path_of(&call.args.name("the name of a file")?, "CNF")?;
    call.args.finish()?;
    let settings = call.bench.terminal.settings();
    let mut text = format!("version = {SETTINGS_VERSION}\n\n[settings]\n");
    for (setting, value) in settings.offered().filter(|(setting, _)| !settings.is_secret(setting)) {
        let escape = |ch: char| match ch {
            '"' | '\\' => format!("\\{ch}"),
            _ if ch.is_control() => format!("\\u{:04X}", u32::from(ch)),
            _ => ch.to_string(),
        };
        _ = writeln!(text, "\"{}\" = \"{}\"", setting.key, value.chars().map(escape).collect::<String>());
    }
    let file = folder::require(&mut call.bench.storage.files)?.open(&path, Access::Append);
    let written = file.and_then(|mut file| file.truncate(0).and_then(|()| file.write_all(text.as_bytes())));
    written.map(|()| Flow::Success).map_err(|error| file_status(Ident::SetUpWrite, &path, &error))
}
