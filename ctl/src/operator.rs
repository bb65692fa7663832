//! `guisectl session` and `guisectl monitor`.

use anyhow::Result;
use guise_protocol::{Done, Failure, Grant, NewSession, Op, SessionOp, Sessions, Traffic};

use crate::cli::Cli;
use crate::daemon::{Daemon, Refused};
use crate::{print, show};

#[derive(clap::Subcommand, Debug)]
pub(crate) enum SessionAction {
    /// List the sessions (the default)
    List,
    /// Start a session and show it: a configured one, or a copy of the present one with these changes
    New {
        /// Without one it gets a number
        name: Option<String>,
        /// The terminal to be
        #[arg(long, value_name = "NAME")]
        personality: Option<String>,
        /// The line to the host
        #[arg(long)]
        link: Option<String>,
        /// Where printing goes
        #[arg(long)]
        printer: Vec<String>,
        /// Change a setting
        #[arg(long, value_name = "KEY=VALUE")]
        set: Vec<String>,
    },
    /// Show a session, starting it if it is configured and stopped
    Use {
        /// One of guisectl session list
        name: String,
    },
    /// End a session
    Close {
        /// Without one, that of --session, or else the one that is shown
        name: Option<String>,
    },
}

pub(crate) fn session(cli: &Cli, mut daemon: Daemon, action: Option<&SessionAction>) -> Result<()> {
    let op = match action.unwrap_or(&SessionAction::List) {
        SessionAction::List => return print(cli, daemon.call(Op::Session(SessionOp::List))?, show::sessions),
        SessionAction::New { name, personality, link, printer, set } => {
            // Without the right to grant them, they may still be ones that the configuration allows.
            let grants =
                link.iter().cloned().map(Grant::Link).chain(printer.iter().cloned().map(Grant::Printer));
            grants.for_each(|grant| _ = daemon.grant(&grant));
            let pair = |text: &String| {
                let pair = text.split_once('=').map(|(key, value)| (key.to_owned(), value.to_owned()));
                pair.ok_or_else(|| Refused(Failure::usage(format!("--set {text}: expected KEY=VALUE"))))
            };
            SessionOp::New(NewSession {
                name: name.clone(),
                personality: personality.clone(),
                link: link.clone(),
                printers: Some(printer.clone()).filter(|printers| !printers.is_empty()),
                settings: set.iter().map(pair).collect::<Result<_, _>>()?,
            })
        }
        SessionAction::Use { name } => SessionOp::Use { name: name.clone() },
        SessionAction::Close { name } => {
            let list: Sessions = daemon.call(Op::Session(SessionOp::List))?;
            let shown = list.sessions.into_iter().find(|entry| entry.shown).map(|entry| entry.name);
            SessionOp::Close { name: name.clone().or(cli.session.clone()).or(shown).unwrap_or_default() }
        }
    };
    print(cli, daemon.call(Op::Session(op))?, |done: &Done| done.notes.clone())
}

/// Runs until it is interrupted.
pub(crate) fn monitor(cli: &Cli, mut daemon: Daemon) -> Result<()> {
    let mut batch = daemon.call(Op::Monitor)?;
    eprintln!("Watching the line; Ctrl+C ends. What is typed shows here, passwords too.");
    loop {
        print(cli, batch, |traffic: &Traffic| traffic.records.iter().map(ToString::to_string).collect())?;
        batch = daemon.next_result()?;
    }
}
