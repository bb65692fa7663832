//! What an administrator does with no daemon running. guisectl runs these too, under the same names.

mod doctor;
mod kiosk;
mod ledger;
mod password;

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::Result;
use clap::CommandFactory;
use clap_complete::Shell;

use crate::cli::{Cli, parse_vt};
use crate::config::{self, Config};

#[derive(clap::Subcommand, Debug)]
pub(crate) enum Command {
    /// Check a configuration, and show its sessions
    Check {
        /// Without it, /etc/guise/guise.toml and its conf.d
        file: Option<PathBuf>,
        /// Print JSON
        #[arg(long)]
        json: bool,
    },
    /// Check display, keyboard, VT, ports, printers, terminfo and permissions, and say how to mend each
    Doctor {
        /// The configuration, if not /etc/guise/guise.toml
        file: Option<PathBuf>,
        /// Print JSON
        #[arg(long)]
        json: bool,
    },
    /// Boot into a locked terminal, or undo that
    Kiosk {
        /// What to do
        action: kiosk::Action,
    },
    /// Give back a virtual terminal whose daemon was killed
    Restore {
        /// The virtual terminal: 3 or tty3
        #[arg(long, value_name = "N", value_parser = parse_vt)]
        vt: u16,
        /// Only if systemd stopped the service on purpose: a kiosk stays locked while it restarts
        #[arg(long)]
        kiosk: bool,
    },
    /// List the terminals that guise can be, as JSON
    #[command(hide = true)]
    Personalities,
    /// Write the manual page and the shell completions into a folder
    #[command(hide = true)]
    Generate { folder: PathBuf },
}

pub(crate) fn run(command: Command) -> Result<ExitCode> {
    match command {
        Command::Check { file, json } => return check(file.as_deref(), json),
        Command::Doctor { file, json } => return Ok(doctor::run(file.as_deref(), json)),
        Command::Kiosk { action } => kiosk::run(action)?,
        Command::Restore { kiosk: true, .. }
            if std::env::var("SERVICE_RESULT").is_ok_and(|result| result != "success") => {}
        Command::Restore { vt, .. } => guise_console::vt::restore(vt)?,
        Command::Personalities => println!("{}", serde_json::to_string(&crate::engine::personalities())?),
        Command::Generate { folder } => {
            clap_mangen::generate_to(Cli::command(), &folder)?;
            for shell in [Shell::Bash, Shell::Zsh, Shell::Fish] {
                clap_complete::generate_to(shell, &mut Cli::command(), "guised", &folder)?;
            }
        }
    }
    Ok(ExitCode::SUCCESS)
}

fn check(file: Option<&Path>, json: bool) -> Result<ExitCode> {
    let loaded = Config::load_all(file);
    let code = if loaded.is_ok() { ExitCode::SUCCESS } else { ExitCode::FAILURE };
    let files = config::files(file);
    match loaded {
        Ok(config) if json => {
            println!("{}", serde_json::json!({ "ok": true, "files": files, "config": config }))
        }
        Err(error) if json => {
            println!("{}", serde_json::json!({ "ok": false, "files": files, "error": error.to_string() }))
        }
        Ok(config) => {
            for session in &config.sessions {
                let printers: String =
                    session.printers.iter().map(|printer| format!(", printing to {printer}")).collect();
                println!("{}: {} on {}{printers}", session.name, session.personality, session.link);
            }
            println!(
                "{}",
                if files.is_empty() {
                    "there is no configuration; these are the defaults"
                } else {
                    "the configuration is good"
                }
            );
        }
        Err(error) => eprintln!("{error}"),
    }
    Ok(code)
}
