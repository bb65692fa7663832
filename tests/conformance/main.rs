//! Runs each `.case` file in the folders here against `guised play`. README.md has the format.

mod case;
mod check;

use std::io::Write;
use std::path::Path;
use std::process::{Command, ExitCode, Stdio};

use libtest_mimic::{Arguments, Failed, Trial};
use serde_json::json;

use crate::case::{Case, Kind};
use crate::check::{Checker, Report};

fn main() -> ExitCode {
    let top = Path::new(env!("CARGO_MANIFEST_DIR")).join("../tests/conformance");
    let entries =
        |folder: &Path| std::fs::read_dir(folder).into_iter().flatten().map(|entry| entry.unwrap().path());
    let mut files: Vec<_> = entries(&top).flat_map(|folder| entries(&folder)).collect();
    files.retain(|file| file.extension().is_some_and(|extension| extension == "case"));
    files.sort();
    let cases = files.iter().flat_map(|file| case::read(file));
    let trials = cases.map(|case| Trial::test(case.name.clone(), move || run(&case))).collect();
    libtest_mimic::run(&Arguments::from_args(), trials).exit_code()
}

fn run(case: &Case) -> Result<(), Failed> {
    let files = tempfile::tempdir()?;
    let mut command = Command::new(env!("CARGO_BIN_EXE_guised"));
    command.arg("play").arg("--files").arg(files.path());
    let (mut personality, mut script) = (&case.folder, Vec::new());
    for step in &case.steps {
        match (step.kind, step.verb.as_str()) {
            (_, "personality") => personality = &step.args[0],
            (_, "set") => {
                _ = command.arg("--set").arg(format!("{}={}", step.args[0], step.args[1..].join(" ")))
            }
            (_, "file") => {
                let mut file = std::fs::File::options()
                    .create(true)
                    .append(true)
                    .open(files.path().join(&step.args[0]))?;
                file.write_all(&step.data.chars().map(|ch| ch as u8).collect::<Vec<_>>())?;
            }
            (_, "key") => script.extend(step.args.iter().map(|key| json!({ "key": key }))),
            (_, "wait") => script.push(json!({ "wait_ms": step.args[0].parse::<u64>()? })),
            (Kind::Check, _) => script.push(json!({ "snapshot": true })),
            (_, verb) => script.push(json!({ verb: step.data })),
        }
    }
    let mut input = tempfile::NamedTempFile::new()?;
    script.iter().try_for_each(|step| writeln!(input, "{step}"))?;
    let done = command.args(["--personality", personality]).stdin(Stdio::from(input.reopen()?)).output()?;
    if !done.status.success() {
        return Err(format!("{}: {}", done.status, String::from_utf8_lossy(&done.stderr)).into());
    }
    let mut reports = serde_json::Deserializer::from_slice(&done.stdout).into_iter::<Report>();
    let mut checker = Checker::new(files.path());
    for step in case.steps.iter().filter(|step| step.kind == Kind::Check) {
        let report = reports.next().ok_or("a snapshot is missing")??;
        checker
            .check(step, report)
            .map_err(|got| format!("line {}: wanted {}, got {got}", step.number, step.source))?;
    }
    Ok(())
}
