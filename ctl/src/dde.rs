//! `execute`, `get`, `set`, `watch` and `topics`: the command language and its symbols.

use anyhow::{Result, bail};
use guise_protocol::{DdeOp, Executed, Failure, ItemValue, Op, Topics};
use serde_json::Value;

use crate::cli::Cli;
use crate::daemon::{Daemon, Refused};
use crate::{print, show};

#[derive(clap::Subcommand, Debug)]
pub(crate) enum DdeCommand {
    /// Run a line of the command language until it ends or has to wait; exits with 0, or 1, 2 or 4 for a warning, an error or a fatal one
    Execute {
        /// Return only when it has ended
        #[arg(long)]
        wait: bool,
        /// Several words are joined by blanks
        #[arg(required = true)]
        line: Vec<String>,
    },
    /// Print the value of a global symbol, or of another item
    Get(Item),
    /// Give a global symbol a value
    Set {
        /// It is made if there is none of that name
        #[arg(value_name = "SYMBOL[=VALUE]")]
        symbol: String,
        /// The value, if it did not follow an =
        #[arg(allow_hyphen_values = true)]
        value: Option<String>,
    },
    /// Print a line each time that a global symbol, or the System topic's Status, changes
    Watch(Item),
    /// List the DDE servers and their topics
    Topics,
}

#[derive(clap::Args, Debug)]
pub(crate) struct Item {
    /// System, ECL (the default) or Settings
    #[arg(long)]
    topic: Option<String>,
    /// A symbol, or an item of the other topic
    item: String,
}

/// A command has failed, and said why itself.
#[derive(Debug, thiserror::Error)]
#[error("the command failed")]
pub(crate) struct ExitStatus(pub(crate) u8);

pub(crate) fn run(cli: &Cli, mut daemon: Daemon, command: &DdeCommand) -> Result<()> {
    let value = |item: &ItemValue| Vec::from_iter(item.value.clone());
    let mut call = |op| daemon.call::<Value>(Op::Dde(op));
    match command {
        DdeCommand::Execute { wait, line } => {
            finish(cli, call(DdeOp::Execute { line: line.join(" "), wait: *wait })?)
        }
        DdeCommand::Get(Item { topic, item }) => {
            // Lists are parted by tabs, which would not be printed.
            let lines = |item: &ItemValue| {
                value(item).iter().flat_map(|list| list.split('\t')).map(str::to_owned).collect()
            };
            print(cli, call(DdeOp::Get { topic: topic.clone(), item: item.clone() })?, lines)
        }
        DdeCommand::Set { symbol, value } => {
            let pair =
                value.as_deref().map(|value| (symbol.as_str(), value)).or_else(|| symbol.split_once('='));
            let Some((item, value)) = pair else {
                bail!(Refused(Failure::usage(format!("give {symbol} a value"))))
            };
            call(DdeOp::Set { item: item.to_owned(), value: value.to_owned() }).map(drop)
        }
        DdeCommand::Watch(Item { topic, item }) => {
            call(DdeOp::Watch { topic: topic.clone(), item: item.clone() })?;
            loop {
                print(cli, daemon.next_result()?, value)?;
            }
        }
        DdeCommand::Topics => print(cli, call(DdeOp::Topics)?, |list: &Topics| {
            list.topics.iter().map(|entry| format!("{}|{}", entry.service, entry.topic)).collect()
        }),
    }
}

/// The exit status is MS320's ERRORLEVEL.
fn finish(cli: &Cli, result: Value) -> Result<()> {
    const WARNING: u8 = 0;
    let executed: Executed = serde_json::from_value(result.clone())?;
    let level = match executed.severity {
        Some(WARNING) => 1,
        Some(severity) if severity % 2 == 0 => severity,
        _ => return print(cli, result, |executed: &Executed| executed.messages.clone()),
    };
    if cli.json {
        print(cli, result, |_: &Executed| Vec::new())?;
    } else {
        executed.messages.iter().for_each(|message| eprintln!("{}", show::harmless(message)));
    }
    bail!(ExitStatus(level))
}
