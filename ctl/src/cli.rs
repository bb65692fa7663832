//! The command line.

use std::ffi::OsString;
use std::path::PathBuf;

/// Drives a running guised(1).
///
/// The exit status is 0 when done, 1 when it failed or timed out, and 2 for wrong usage.
#[derive(clap::Parser, Debug)]
#[command(name = "guisectl", version)]
pub(crate) struct Cli {
    /// The daemon's socket; with one daemon running it is found unaided
    #[arg(long, global = true, value_name = "PATH", env = "GUISE_SOCKET")]
    pub(crate) socket: Option<PathBuf>,
    /// The session to act on, if not the one that is shown
    #[arg(long, global = true, value_name = "NAME")]
    pub(crate) session: Option<String>,
    /// Print the result as JSON
    #[arg(long, global = true)]
    pub(crate) json: bool,
    #[command(subcommand)]
    pub(crate) command: Command,
}

#[derive(clap::Subcommand, Debug)]
pub(crate) enum Command {
    /// Show what runs, with link state and counters
    Status,
    /// List the terminals that guise can be
    Personalities,
    /// List the terminal's keys, and where they are on the PC keyboard
    Keys,
    /// Become another terminal at once; the link stays up
    Switch {
        /// One of guisectl personalities
        name: String,
        /// Open the link afresh, so that the host learns the new TERM
        #[arg(long)]
        reconnect: bool,
    },
    /// Print the screen as text
    Screen {
        /// With the rows that have scrolled off, and no status rows
        #[arg(long)]
        scrollback: bool,
    },
    /// Save the screen as it is drawn
    Screenshot {
        /// It is replaced if it exists
        #[arg(value_name = "FILE.png")]
        file: PathBuf,
    },
    /// Type text as the operator; a line end is Return
    Type {
        /// Quote it if it has blanks
        #[arg(allow_hyphen_values = true)]
        text: String,
    },
    /// Press the terminal's own keys, such as return, shift+tab or ctrl+c
    Key {
        /// One of guisectl keys, or a character
        #[arg(required = true, value_name = "NAME")]
        names: Vec<String>,
    },
    /// Press PC keys, through the key map, such as f3 or ctrl+alt+m
    Press {
        /// As a key map names it
        #[arg(required = true, value_name = "KEY")]
        keys: Vec<String>,
    },
    /// Wait until the screen shows some text
    Wait {
        /// The text to wait for
        #[arg(long, allow_hyphen_values = true)]
        text: String,
        /// Give up after this many seconds
        #[arg(long, value_name = "S", default_value_t = 10.0, value_parser = seconds)]
        timeout: f64,
    },
    /// Mirror and work the session in this terminal; Ctrl+] then q leaves
    Attach {
        /// Only watch
        #[arg(long)]
        read_only: bool,
    },
    /// Show or change the terminal's settings
    Settings {
        /// A setting to show, or to change; without any, all are listed
        #[arg(value_name = "KEY[=VALUE]")]
        items: Vec<String>,
    },
    /// Keep the settings for the next start
    Save,
    /// Switch the terminal off and on; the link stays up
    Reset,
    /// Open the link afresh, or another in its place
    Connect {
        /// Such as serial:/dev/ttyS1?baud=9600&format=7E1, or telnet://HOST
        link: Option<String>,
    },
    /// Close the link until the next connect
    Disconnect,
    /// Send a break of 200 ms
    Break {
        /// Make it 3.5 s
        #[arg(long)]
        long: bool,
    },
    /// Drop DTR and RTS for a time, which hangs a modem up
    DropDtr {
        /// For how many milliseconds
        #[arg(value_name = "MS", default_value_t = 2000)]
        millis: u64,
    },
    /// Print the screen, or manage print jobs
    Print {
        #[command(subcommand)]
        action: Option<PrintAction>,
    },
    /// Record what the host sends; without a file, show what is being recorded
    Log(crate::recording::LogArgs),
    /// Show a log again, at the replay-rate setting's speed; the host waits meanwhile
    Replay(crate::recording::ReplayArgs),
    /// Send files to a program on the host
    Send(crate::transfer::SendArgs),
    /// Receive files from a program on the host
    Receive(crate::transfer::ReceiveArgs),
    /// List, start, show and end sessions
    Session {
        #[command(subcommand)]
        action: Option<crate::operator::SessionAction>,
    },
    /// Print the clipboard, or replace it
    Clipboard {
        /// What it is to hold
        #[arg(allow_hyphen_values = true)]
        text: Option<String>,
    },
    /// Show every byte on the link, both ways, in hex with times
    Monitor,
    #[command(flatten)]
    Dde(crate::dde::DdeCommand),
    /// Apply a changed configuration; links that did not change stay up
    Reload,
    /// Check a configuration, and show its sessions
    Check {
        /// Without it, /etc/guise/guise.toml and its conf.d
        file: Option<OsString>,
    },
    /// Check display, keyboard, VT, ports, printers, terminfo and permissions, and say how to mend each
    Doctor {
        /// The configuration, if not /etc/guise/guise.toml
        file: Option<OsString>,
    },
    /// Boot into a locked terminal, or undo that
    Kiosk {
        #[command(subcommand)]
        action: KioskAction,
    },
    /// Write the manual page and the shell completions into a folder
    #[command(hide = true)]
    Generate { folder: PathBuf },
}

#[derive(clap::Subcommand, Debug)]
pub(crate) enum PrintAction {
    /// Print the screen (the default)
    Screen,
    /// List the printers and their jobs
    #[command(alias = "jobs")]
    List,
    /// End the job that is open
    Close,
    /// Try the printers again now
    Retry {
        /// Jobs print in order, so this only checks that the job is there
        job: Option<u64>,
    },
    /// Throw a job away
    Cancel {
        /// Its number in the list
        #[arg(required_unless_present = "all")]
        job: Option<u64>,
        /// Every job of the selected printer
        #[arg(long, conflicts_with = "job")]
        all: bool,
    },
    /// Take over the jobs of printers that are no longer configured
    Adopt,
}

#[derive(clap::Subcommand, Debug)]
pub(crate) enum KioskAction {
    /// From the next boot, start in a locked terminal on tty1
    Enable,
    /// Undo exactly what enable did
    Disable,
    /// Set the password that unlocks the kiosk after Ctrl+Alt+U; an empty one removes it
    Password,
    /// Let the keyboard switch VTs for five minutes
    Unlock,
    /// Lock it again now
    Lock,
}

fn seconds(text: &str) -> Result<f64, &'static str> {
    text.parse()
        .ok()
        .filter(|seconds: &f64| seconds.is_finite() && *seconds >= 0.0)
        .ok_or("expected 0 or more seconds")
}

#[cfg(test)]
mod tests {
    use clap::CommandFactory;

    #[test]
    fn every_command_and_argument_has_help() {
        let mut commands = vec![super::Cli::command()];
        while let Some(command) = commands.pop() {
            assert!(command.get_about().is_some(), "{command}");
            for argument in command.get_arguments() {
                assert!(argument.get_help().is_some(), "{command} {}", argument.get_id());
            }
            commands.extend(command.get_subcommands().filter(|command| !command.is_hide_set()).cloned());
        }
    }
}
