//! guised: the daemon.

mod files;
mod play;
mod snapshot;

use std::process::ExitCode;

use clap::Parser;

#[derive(Parser)]
enum Cli {
    Play(play::Options),
}

fn main() -> ExitCode {
    let Cli::Play(options) = Cli::parse();
    play::run(&options)
}
