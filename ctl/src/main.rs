//! guisectl: drives a running guised over its socket.

mod attach;
mod cli;
mod daemon;
mod dde;
mod operator;
mod recording;
mod show;
mod transfer;

use std::ffi::OsStr;
use std::io::{self, Write};
use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::ExitCode;

use anyhow::{Context, Result, anyhow, bail};
use base64::Engine;
use clap::{CommandFactory, Parser};
use clap_complete::Shell;
use guise_protocol::{Done, Grant, Op, Printers, Screenshot};
use serde::de::DeserializeOwned;
use serde_json::Value;

use crate::cli::{Cli, Command, KioskAction, PrintAction};
use crate::daemon::{Daemon, Refused};

const WRONG_USAGE: u8 = 2;

fn main() -> ExitCode {
    let Err(error) = run(&Cli::parse()) else { return ExitCode::SUCCESS };
    // Whoever reads our output has seen enough.
    if error.downcast_ref::<io::Error>().is_some_and(|error| error.kind() == io::ErrorKind::BrokenPipe) {
        return ExitCode::SUCCESS;
    }
    if let Some(dde::ExitStatus(level)) = error.downcast_ref() {
        return ExitCode::from(*level);
    }
    eprintln!("guisectl: {}", show::harmless(&format!("{error:#}")));
    if error.downcast_ref::<Refused>().is_some_and(|refused| refused.0.usage) {
        ExitCode::from(WRONG_USAGE)
    } else {
        ExitCode::FAILURE
    }
}

fn run(cli: &Cli) -> Result<()> {
    let connect = || Daemon::connect(cli.socket.as_deref(), cli.session.as_deref());
    let notes = |done: &Done| done.notes.clone();
    let act = |op| print(cli, connect()?.call(op)?, notes);
    match &cli.command {
        Command::Status => print(cli, connect()?.call(Op::Status)?, show::status),
        Command::Personalities => {
            let list = connect().and_then(|mut daemon| daemon.call(Op::Personalities));
            print(
                cli,
                list.or_else(|error| personalities_without_daemon().ok_or(error))?,
                show::personalities,
            )
        }
        Command::Keys => print(cli, connect()?.call(Op::Keys)?, show::keys),
        Command::Switch { name, reconnect } => {
            act(Op::Switch { personality: name.clone(), reconnect: *reconnect })
        }
        Command::Screen { scrollback: true } => print(cli, connect()?.call(Op::Scrollback)?, show::text),
        Command::Session { action } => operator::session(cli, connect()?, action.as_ref()),
        Command::Clipboard { text: None } => {
            print(cli, connect()?.call(Op::Clipboard { text: None })?, show::text)
        }
        Command::Clipboard { text } => {
            connect()?.call::<Value>(Op::Clipboard { text: text.clone() }).map(drop)
        }
        Command::Monitor => operator::monitor(cli, connect()?),
        Command::Press { keys } => act(Op::Press { keys: keys.clone() }),
        Command::Screen { .. } => print(cli, connect()?.call(Op::Screen)?, show::screen),
        Command::Screenshot { file } => screenshot(&connect()?.call(Op::Screenshot)?, file),
        Command::Type { text } => act(Op::Type { text: text.clone() }),
        Command::Key { names } => act(Op::Key { keys: names.clone() }),
        Command::Wait { text, timeout } => act(Op::Wait { text: text.clone(), timeout: Some(*timeout) }),
        Command::Attach { read_only } => attach::run(connect()?, *read_only),
        Command::Settings { items } => {
            let get = items.iter().filter(|item| !item.contains('=')).cloned().collect();
            let set = items
                .iter()
                .filter_map(|item| item.split_once('='))
                .map(|(key, value)| (key.to_owned(), value.to_owned()))
                .collect();
            print(cli, connect()?.call(Op::Settings { get, set })?, |list| {
                show::settings(list, items.is_empty())
            })
        }
        Command::Save => act(Op::Save),
        Command::Reset => act(Op::Reset),
        Command::Connect { link } => {
            // Without the right to grant it, the link may still be one that the configuration allows.
            link.iter()
                .try_for_each(|link| connect().map(|daemon| _ = daemon.grant(&Grant::Link(link.clone()))))?;
            act(Op::Connect { link: link.clone() })
        }
        Command::Disconnect => act(Op::Disconnect),
        Command::Break { long } => act(Op::Break { long: *long }),
        Command::DropDtr { millis } => act(Op::DropDtr { millis: Some(*millis) }),
        Command::Print { action } => match action.as_ref().unwrap_or(&PrintAction::Screen) {
            PrintAction::Screen => act(Op::PrintScreen),
            PrintAction::List => print(cli, connect()?.call(Op::PrintList)?, show::printers),
            PrintAction::Close => act(Op::PrintClose),
            PrintAction::Retry { job } => {
                let list: Printers = connect()?.call(Op::PrintList)?;
                let is_listed = |id: &u64| {
                    list.printers.iter().flat_map(|printer| &printer.jobs).any(|job| job.id == *id)
                };
                if let Some(id) = job.filter(|id| !is_listed(id)) {
                    bail!("there is no job {id}; see guisectl print list");
                }
                act(Op::PrintRetry)
            }
            PrintAction::Cancel { job, .. } => act(Op::PrintCancel { job: *job }),
            PrintAction::Adopt => act(Op::PrintAdopt),
        },
        Command::Log(args) => {
            recording::log(connect()?, args)?.map_or(Ok(()), |result| print(cli, result, recording::show))
        }
        Command::Replay(args) => recording::replay(connect()?, args),
        Command::Send(args) => print(cli, transfer::send(connect()?, args)?, notes),
        Command::Receive(args) => print(cli, transfer::receive(connect()?, args)?, notes),
        Command::Dde(command) => dde::run(cli, connect()?, command),
        Command::Reload => act(Op::Reload),
        Command::Check { file } => run_guised(cli, "check", file.as_deref()),
        Command::Doctor { file } => run_guised(cli, "doctor", file.as_deref()),
        Command::Kiosk { action } => match action {
            KioskAction::Enable => run_guised(cli, "kiosk", Some("enable".as_ref())),
            KioskAction::Disable => run_guised(cli, "kiosk", Some("disable".as_ref())),
            KioskAction::Password => run_guised(cli, "kiosk", Some("password".as_ref())),
            KioskAction::Unlock => connect()?.grant(&Grant::Unlock(true)),
            KioskAction::Lock => connect()?.grant(&Grant::Unlock(false)),
        },
        Command::Generate { folder } => generate(folder),
    }
}

/// JSON is passed on whole, so that fields from a later daemon are not lost.
fn print<T: DeserializeOwned>(
    cli: &Cli,
    result: Value,
    as_text: impl FnOnce(&T) -> Vec<String>,
) -> Result<()> {
    let lines = if cli.json { vec![result.to_string()] } else { as_text(&serde_json::from_value(result)?) };
    let mut out = io::stdout().lock();
    Ok(lines.iter().try_for_each(|line| writeln!(out, "{}", show::harmless(line)))?)
}

fn screenshot(shot: &Screenshot, file: &Path) -> Result<()> {
    let png = base64::prelude::BASE64_STANDARD.decode(&shot.png)?;
    std::fs::write(file, png).with_context(|| format!("cannot write {}", file.display()))
}

/// The one beside this program, or else the one on the path.
fn guised() -> std::process::Command {
    let beside =
        std::env::current_exe().map(|own| own.with_file_name("guised")).ok().filter(|path| path.exists());
    std::process::Command::new(beside.unwrap_or_else(|| "guised".into()))
}

/// For the commands that need no running daemon, but do need its knowledge of devices and files.
fn run_guised(cli: &Cli, command: &str, argument: Option<&OsStr>) -> Result<()> {
    let json = (cli.json && command != "kiosk").then_some("--json");
    let error = guised()
        .arg(command)
        .args(json)
        .args(argument.map(|argument| [OsStr::new("--"), argument]).into_iter().flatten())
        .exec();
    Err(anyhow!("this command needs guised, which cannot be run: {error}"))
}

fn personalities_without_daemon() -> Option<Value> {
    serde_json::from_slice(&guised().arg("personalities").output().ok()?.stdout).ok()
}

fn generate(folder: &Path) -> Result<()> {
    clap_mangen::generate_to(Cli::command(), folder)?;
    for shell in [Shell::Bash, Shell::Zsh, Shell::Fish] {
        clap_complete::generate_to(shell, &mut Cli::command(), "guisectl", folder)?;
    }
    Ok(())
}
