//! The command line.

use std::path::PathBuf;

use guise_console::vt::LAST_VT;

use crate::config::OnDisconnect;
use crate::{admin, play};

/// A replacement for old terminals, on the bare Linux console.
///
/// With no configuration it is a VT320 with a login, on the first free virtual terminal. The flags from
/// --personality on change the first session of the configuration. guisectl(1) drives the running daemon.
#[derive(clap::Parser, Debug)]
#[command(name = "guised", version, args_conflicts_with_subcommands = true)]
pub(crate) struct Cli {
    #[command(subcommand)]
    pub(crate) command: Option<Command>,
    #[command(flatten)]
    pub(crate) daemon: DaemonOptions,
}

#[derive(clap::Subcommand, Debug)]
pub(crate) enum Command {
    /// Run one terminal on a virtual clock, driven by JSON steps on standard input
    Play(play::Options),
    #[command(flatten)]
    Admin(admin::Command),
    /// The unprivileged process, which the daemon starts itself
    #[command(hide = true)]
    Engine,
}

#[derive(clap::Args, Debug, Default)]
pub(crate) struct DaemonOptions {
    /// Read this file, not /etc/guise/guise.toml
    #[arg(long, value_name = "FILE")]
    pub(crate) config: Option<PathBuf>,
    /// Take this virtual terminal (3 or tty3), not the first free one
    #[arg(long, value_name = "N", value_parser = parse_vt, conflicts_with = "headless")]
    pub(crate) vt: Option<u16>,
    /// Use no display and no keyboard; work the terminal through guisectl
    #[arg(long)]
    pub(crate) headless: bool,
    /// Listen here for guisectl
    #[arg(long, value_name = "PATH")]
    pub(crate) socket: Option<PathBuf>,
    /// Keep saved settings and the print spool here, not in /var/lib/guise
    #[arg(long, value_name = "DIR")]
    pub(crate) state: Option<PathBuf>,
    /// Start with no display, and use the first that comes
    #[arg(long, conflicts_with = "headless")]
    pub(crate) wait_display: bool,
    /// Start with a bad configuration, and show what is wrong on the screen
    #[arg(long)]
    pub(crate) show_errors: bool,
    /// Give the operator no way out of the terminal
    #[arg(long)]
    pub(crate) kiosk: bool,
    /// The terminal to be; see guisectl personalities
    #[arg(long, value_name = "NAME")]
    pub(crate) personality: Option<String>,
    /// The line to the host: login, demo, exec:PROGRAM, serial:DEVICE, telnet://HOST, ssh://HOST, ...
    #[arg(long)]
    pub(crate) link: Option<String>,
    /// Where printing goes: device:PATH, file:PATH, pdf:FOLDER, tcp://HOST, cups:QUEUE, serial:DEVICE
    #[arg(long)]
    pub(crate) printer: Vec<String>,
    /// The only folder that the terminal may read or write
    #[arg(long, value_name = "DIR")]
    pub(crate) files: Option<PathBuf>,
    /// Run an exec: or ssh: link's program as this user, not as an unprivileged one
    #[arg(long, value_name = "NAME")]
    pub(crate) user: Option<String>,
    /// What to do when the link drops
    #[arg(long, value_name = "ACTION")]
    pub(crate) on_disconnect: Option<OnDisconnect>,
    /// Change a setting; see guisectl settings
    #[arg(long, value_name = "KEY=VALUE")]
    pub(crate) set: Vec<String>,
}

pub(crate) fn parse_vt(text: &str) -> Result<u16, String> {
    let number = text.trim().trim_start_matches("/dev/").trim_start_matches("tty").parse().ok();
    number
        .filter(|number| (1..=LAST_VT).contains(number))
        .ok_or_else(|| format!("a virtual terminal is a number from 1 to {LAST_VT}"))
}
