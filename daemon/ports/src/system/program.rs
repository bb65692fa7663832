//! Starts logins and programs.

use std::env;
use std::ffi::CString;
use std::io::{self, Read, Write};
use std::os::fd::{AsFd, OwnedFd};
use std::os::unix::process::ExitStatusExt;
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::sync::atomic::{AtomicUsize, Ordering};

use nix::unistd::{User, geteuid, getgrouplist};
use rustix::pty::OpenptFlags;
use rustix::termios::{InputModes, OptionalActions, OutputModes, SpecialCodeIndex, Winsize};
use serde::{Deserialize, Serialize};

use super::{Program, plain_words};
use crate::sys::{self, Identity};

/// Who runs a program when the configuration names nobody: the first of these that exists. Not the engine's
/// own user where that can be helped, since the two could then reach into each other.
const DEFAULT_USERS: [&str; 2] = ["guise-link", "nobody"];
const GETTYS: [&str; 2] = ["/sbin/agetty", "/usr/sbin/agetty"];
const KEPT_VARIABLES: [&str; 4] = ["PATH", "LANG", "TZ", "CUPS_SERVER"];
const ACCOUNT_VARIABLES: [&str; 3] = ["HOME", "USER", "LOGNAME"];
const MAX_TERM_CHARS: usize = 40;
const MAX_CHILDREN: usize = 256;
const MAX_COMPLAINT_BYTES: usize = 400;
const COMPLAINT_LINES: usize = 2;
static CHILDREN: AtomicUsize = AtomicUsize::new(0);

/// The terminal, as a host is told of it.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Tty {
    pub term: String,
    pub rows: u16,
    pub cols: u16,
    pub erase: u8,
    pub expand_tabs: bool,
    pub utf8: bool,
}

impl Tty {
    pub(crate) fn set_size(&self, pty: &impl AsFd) -> io::Result<()> {
        let size = Winsize { ws_row: self.rows, ws_col: self.cols, ws_xpixel: 0, ws_ypixel: 0 };
        Ok(rustix::termios::tcsetwinsize(pty, size)?)
    }

    pub(crate) fn set_modes(&self, pty: &impl AsFd) -> io::Result<()> {
        let mut modes = rustix::termios::tcgetattr(pty)?;
        modes.special_codes[SpecialCodeIndex::VERASE] = self.erase;
        modes.input_modes.set(InputModes::IUTF8, self.utf8);
        modes.output_modes.set(OutputModes::TAB3, self.expand_tabs);
        Ok(rustix::termios::tcsetattr(pty, OptionalActions::Now, &modes)?)
    }
}

/// The account that a root monitor runs programs under.
pub fn program_user(name: Option<&str>) -> io::Result<User> {
    let names = name.as_ref().map_or(&DEFAULT_USERS[..], std::slice::from_ref);
    let found = names.iter().find_map(|name| User::from_name(name).ok().flatten());
    found.ok_or_else(|| io::Error::other(format!("there is no user {}", names.join(" or "))))
}

pub(super) fn run_on_pty(program: &Program, user: Option<&str>, tty: &Tty) -> io::Result<Vec<OwnedFd>> {
    let is_term_char = |ch: char| ch.is_ascii_alphanumeric() || "+-.".contains(ch);
    if !tty.term.starts_with(|ch: char| ch.is_ascii_alphabetic())
        || tty.term.len() > MAX_TERM_CHARS
        || !tty.term.chars().all(is_term_char)
    {
        return Err(io::ErrorKind::InvalidInput.into());
    }
    let flags = OpenptFlags::RDWR | OpenptFlags::NOCTTY | OpenptFlags::CLOEXEC;
    let master = rustix::pty::openpt(flags)?;
    rustix::pty::unlockpt(&master)?;
    let slave = rustix::pty::ioctl_tiocgptpeer(&master, flags)?;
    tty.set_size(&master)?;
    tty.set_modes(&master)?;

    let (words, user) = match program {
        Program::Exec(words) | Program::Listed(words) | Program::Ssh(words) => (words.clone(), user),
        Program::Login => (login_words(&tty.term), Some("root")),
    };
    let (mut command, account) = command_for(&words, user)?;
    if let Some(account) = &account {
        nix::unistd::fchown(&slave, Some(account.uid), None)?;
    } else if matches!(program, Program::Listed(_)) {
        keep_only(&mut command, KEPT_VARIABLES.into_iter().chain(ACCOUNT_VARIABLES));
    }
    command.env("TERM", &tty.term).env_remove("LINES").env_remove("COLUMNS");
    set_locale(&mut command, tty.utf8);
    // The program gets a description of its own, so that the engine's copy cannot change its flags.
    let own = rustix::pty::ioctl_tiocgptpeer(&master, flags)?;
    command.stdin(own.try_clone()?).stdout(own.try_clone()?);
    command.stderr(if matches!(program, Program::Ssh(_)) { Stdio::piped() } else { own.into() });
    Ok(vec![master, slave, start(command, account.as_ref())?])
}

pub(super) fn submit_to_cups(queue: &str, raw: bool, job: OwnedFd) -> io::Result<Vec<OwnedFd>> {
    let format = if raw { "raw" } else { "document-format=application/pdf" };
    let words = ["lp", "-s", "-d", queue, "-o", format, "-t", "guise"].map(String::from);
    let (mut command, account) = command_for(&words, None)?;
    command.stdin(job).stdout(Stdio::null()).stderr(Stdio::piped());
    Ok(vec![start(command, account.as_ref())?])
}

/// A getty waits at its prompt for ever, where `login` gives up each minute. An ordinary user gets their own shell.
fn login_words(term: &str) -> Vec<String> {
    if !geteuid().is_root() {
        return vec![env::var("SHELL").unwrap_or_else(|_| "/bin/sh".to_owned()), "-l".to_owned()];
    }
    match GETTYS.into_iter().find(|path| Path::new(path).exists()) {
        Some(getty) => [getty, "--8bits", "--keep-baud", "--noclear", "-o", r"-p -- \u", "-", term]
            .map(String::from)
            .to_vec(),
        None => ["login", "-p"].map(String::from).to_vec(),
    }
}

/// Root starts a program as `user`, in a clean environment. Anyone else starts it as themselves, in their own.
fn command_for(words: &[String], user: Option<&str>) -> io::Result<(Command, Option<User>)> {
    let (program, args) = words.split_first().ok_or(io::ErrorKind::InvalidInput)?;
    let mut command = Command::new(program);
    command.args(args);
    if !geteuid().is_root() {
        sys::start_session(&mut command, None);
        return Ok((command, None));
    }
    let account = program_user(user)?;
    keep_only(&mut command, KEPT_VARIABLES.into_iter());
    command.env("HOME", &account.dir).env("USER", &account.name).env("LOGNAME", &account.name);
    if account.dir.is_dir() && env::current_dir().is_ok_and(|folder| folder == Path::new("/")) {
        command.current_dir(&account.dir);
    }
    let groups = getgrouplist(&CString::new(account.name.as_str())?, account.gid)?;
    sys::start_session(&mut command, Some(Identity { uid: account.uid, gid: account.gid, groups }));
    Ok((command, Some(account)))
}

fn keep_only(command: &mut Command, variables: impl Iterator<Item = &'static str>) {
    command.env_clear().envs(variables.filter_map(|name| Some((name, env::var_os(name)?))));
}

/// `LC_ALL` outranks whatever a login later puts in `LANG`.
fn set_locale(command: &mut Command, utf8: bool) {
    let is_utf8 = |name| {
        env::var(name).is_ok_and(|locale| locale.to_ascii_lowercase().replace('-', "").contains("utf8"))
    };
    if !utf8 {
        command.env("LC_ALL", "C");
        return;
    }
    if !is_utf8("LANG") {
        command.env("LANG", "C.UTF-8");
    }
    for name in ["LC_ALL", "LC_CTYPE"].into_iter().filter(|name| !is_utf8(name)) {
        command.env_remove(name);
    }
}

/// Returns a pipe that closes when the program ends. If it failed, the pipe first says how.
fn start(mut command: Command, account: Option<&User>) -> io::Result<OwnedFd> {
    let name = command.get_program().to_string_lossy().into_owned();
    if CHILDREN.load(Ordering::Relaxed) >= MAX_CHILDREN {
        return Err(io::Error::other(format!(
            "cannot run {name}: {MAX_CHILDREN} programs are still running"
        )));
    }
    let (ending, mut report) = io::pipe()?;
    let child = command.spawn().map_err(|error| {
        let who = account.map(|account| format!(" as user {}", account.name)).unwrap_or_default();
        io::Error::new(error.kind(), format!("cannot run {name}{who}: {}", plain_words(&error)))
    })?;
    CHILDREN.fetch_add(1, Ordering::Relaxed);
    std::thread::Builder::new().name("reaper".into()).spawn(move || {
        let failure = await_end(child, &name);
        CHILDREN.fetch_sub(1, Ordering::Relaxed);
        _ = report.write_all(failure.as_bytes());
    })?;
    Ok(ending.into())
}

/// A program says last what made it give up.
fn last_lines(mut stderr: impl Read) -> String {
    let (mut tail, mut buffer) = (Vec::new(), [0; 4096]);
    while let Ok(count @ 1..) = stderr.read(&mut buffer) {
        tail.extend_from_slice(&buffer[..count]);
        tail.drain(..tail.len().saturating_sub(MAX_COMPLAINT_BYTES));
    }
    let text = String::from_utf8_lossy(&tail);
    let lines: Vec<_> = text.trim().lines().map(str::trim).collect();
    lines[lines.len().saturating_sub(COMPLAINT_LINES)..].join(" ")
}

fn await_end(mut child: Child, name: &str) -> String {
    let complaint = child.stderr.take().map(last_lines).unwrap_or_default();
    match child.wait().map(|status| (status.code(), status.signal())) {
        Ok((Some(0), _)) => String::new(),
        Ok(_) if !complaint.is_empty() => complaint,
        Ok((Some(code), _)) => format!("{name} ended with status {code}"),
        Ok((None, signal)) => format!("{name} was killed by signal {}", signal.unwrap_or_default()),
        Err(error) => format!("{name}: {error}"),
    }
}
