//! guised: the daemon. `docs/architecture.md` is the map.

mod admin;
mod channel;
mod cli;
mod config;
mod engine;
mod files;
mod font_file;
mod logging;
mod monitor;
mod play;
mod session;
mod snapshot;
mod stored;

use std::process::ExitCode;

use clap::Parser;

use crate::cli::{Cli, Command};

const WRONG_USAGE: u8 = 2;

fn main() -> ExitCode {
    let cli = Cli::parse();
    let result = match cli.command {
        None => monitor::run(&cli.daemon),
        Some(Command::Engine) => engine::run_as_process(),
        Some(Command::Play(options)) => return play::run(&options),
        Some(Command::Admin(command)) => admin::run(command),
    };
    result.unwrap_or_else(|error| {
        eprintln!("guised: {error:#}");
        if error.is::<config::FlagError>() { ExitCode::from(WRONG_USAGE) } else { ExitCode::FAILURE }
    })
}
