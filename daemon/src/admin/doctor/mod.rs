//! Looks for what would stop guise working. It opens no device and calls no host, so a running terminal is not disturbed.

mod console;
mod permissions;
mod sessions;

use std::fmt::Display;
use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use serde::Serialize;

use crate::config::{self, Config};

/// Where a service finds its programs, whatever the caller's own path is.
const SERVICE_PATH: [&str; 6] =
    ["/usr/local/sbin", "/usr/local/bin", "/usr/sbin", "/usr/bin", "/sbin", "/bin"];

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
enum State {
    Ok,
    /// guise works, but less well than it could.
    Warning,
    Problem,
}

#[derive(Debug, Serialize)]
struct Finding {
    state: State,
    text: String,
    mend: Option<String>,
}

fn ok(text: impl Display) -> Finding {
    Finding { state: State::Ok, text: text.to_string(), mend: None }
}

fn warning(text: impl Display, mend: impl Display) -> Finding {
    Finding { state: State::Warning, text: text.to_string(), mend: Some(mend.to_string()) }
}

fn problem(text: impl Display, mend: impl Display) -> Finding {
    Finding { state: State::Problem, ..warning(text, mend) }
}

#[derive(Serialize)]
struct Check {
    topic: &'static str,
    #[serde(flatten)]
    finding: Finding,
}

pub(super) fn run(file: Option<&Path>, json: bool) -> ExitCode {
    let files = config::files(file);
    let (config, finding) = match Config::load_all(file) {
        Ok(config) if files.is_empty() => (config, ok("there is none, so the defaults hold")),
        Ok(config) => (config, ok(list(files.iter().map(|file| file.display())))),
        Err(error) => (Config::default(), problem(error, "correct that; until then no session is checked")),
    };
    let checks: Vec<_> =
        [Check { topic: "configuration", finding }].into_iter().chain(examine(&config, &files)).collect();
    let is_well = checks.iter().all(|check| check.finding.state != State::Problem);
    let report = if json {
        serde_json::json!({ "ok": is_well, "checks": checks }).to_string() + "\n"
    } else {
        checks.iter().map(as_text).collect()
    };
    // Whoever reads it may have seen enough.
    _ = std::io::Write::write_all(&mut std::io::stdout(), report.as_bytes());
    if is_well { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}

/// Whatever is not in order, each with its remedy.
pub(super) fn complaints(config: &Config) -> impl Iterator<Item = String> {
    examine(config, &config::files(None))
        .into_iter()
        .filter_map(|Check { finding, .. }| Some(format!("{}; {}", finding.text, finding.mend?)))
}

fn examine(config: &Config, files: &[PathBuf]) -> Vec<Check> {
    let for_sessions = |check: fn(&config::SessionConfig) -> Vec<Finding>| {
        let named = config.sessions.iter().flat_map(|session| {
            let name =
                |found: Finding| Finding { text: format!("{}: {}", session.name, found.text), ..found };
            check(session).into_iter().map(name)
        });
        named.collect()
    };
    let topics = [
        ("display", console::display(&config.display.options)),
        ("keyboard", console::keyboard(&config.keyboard)),
        ("vt", console::vt()),
        ("link", for_sessions(sessions::link)),
        ("printer", for_sessions(sessions::printers)),
        ("files", for_sessions(sessions::files)),
        ("terminfo", for_sessions(sessions::terminfo)),
        ("permissions", permissions::check(files)),
    ];
    let checks = topics
        .into_iter()
        .flat_map(|(topic, findings)| findings.into_iter().map(move |finding| Check { topic, finding }));
    checks.collect()
}

fn as_text(Check { topic, finding }: &Check) -> String {
    let state = match finding.state {
        State::Ok => "ok",
        State::Warning => "warning",
        State::Problem => "PROBLEM",
    };
    // A device chooses its own name.
    let plain = |text: &str| text.replace(char::is_control, "?");
    let mend = finding.mend.iter().map(|mend| format!("{:23}mend: {}\n", "", plain(mend)));
    format!("{state:8} {topic:13} {}\n{}", plain(&finding.text), mend.collect::<String>())
}

pub(super) fn find_program(name: &str) -> Option<PathBuf> {
    let is_program = |data: fs::Metadata| data.is_file() && data.permissions().mode() & 0o111 != 0;
    let folders = if name.contains('/') { &[""][..] } else { &SERVICE_PATH };
    folders
        .iter()
        .map(|folder| Path::new(folder).join(name))
        .find(|path| path.metadata().is_ok_and(is_program))
}

/// The text of a small file, or none.
fn read(path: impl AsRef<Path>) -> String {
    String::from_utf8_lossy(&fs::read(path).unwrap_or_default()).trim().to_owned()
}

/// A folder's entries whose names start with `prefix`, in order.
fn entries(folder: impl AsRef<Path>, prefix: &str) -> Vec<PathBuf> {
    let all = fs::read_dir(folder).into_iter().flatten().filter_map(|entry| Some(entry.ok()?.path()));
    let mut paths: Vec<_> = all.filter(|path| name_of(path).starts_with(prefix)).collect();
    paths.sort();
    paths
}

fn name_of(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().into_owned()
}

fn list(items: impl IntoIterator<Item = impl Display>) -> String {
    let items: Vec<_> = items.into_iter().map(|item| item.to_string()).collect();
    if items.is_empty() { "none".to_owned() } else { items.join(", ") }
}
