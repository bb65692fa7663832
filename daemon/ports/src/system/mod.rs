//! What links and printers need privileges for. The engine asks; the monitor checks, then calls `perform`.

mod folder;
mod program;

use std::fs::File;
use std::io;
use std::os::fd::OwnedFd;
use std::os::unix::fs::FileTypeExt;
use std::path::{Path, PathBuf};

use rustix::fs::{Mode, OFlags};
use serde::{Deserialize, Serialize};

pub use self::folder::{Access, FolderOp};
pub use self::program::{Tty, program_user};

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Program {
    Login,
    Exec(Vec<String>),
    /// As `Exec`, but a script or the operator chose it, so it never gets the daemon's environment.
    Listed(Vec<String>),
    /// As `Exec`, but its complaints become the link's problem and stay off the screen.
    Ssh(Vec<String>),
}

/// Something that a configuration allows.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Need {
    /// Without a user it runs as an unprivileged one.
    Program {
        program: Program,
        user: Option<String>,
    },
    SerialPort(PathBuf),
    PrinterDevice(PathBuf),
    /// A `raw` job bypasses the queue's driver.
    PrintQueue {
        queue: String,
        raw: bool,
    },
    AppendFile(PathBuf),
    ReadFile(PathBuf),
    Folder(PathBuf),
    /// A folder whose files may only be read.
    ReadFolder(PathBuf),
    /// A program that scripts may run, with any arguments.
    ListedProgram {
        name: String,
        user: Option<String>,
    },
}

impl Need {
    /// Whether a configuration that allows this allows `asked`.
    pub fn covers(&self, asked: &Self) -> bool {
        match (self, asked) {
            (
                Self::ListedProgram { name, user },
                Self::Program { program: Program::Exec(words) | Program::Listed(words), user: wanted },
            ) => words.first() == Some(name) && (wanted.is_none() || wanted == user),
            _ => self == asked,
        }
    }

    pub(crate) fn program(program: &Program, user: Option<&str>) -> Self {
        Self::Program {
            program: program.clone(),
            user: user.filter(|_| *program != Program::Login).map(str::to_owned),
        }
    }
}

/// One use of a `Need`.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Use {
    /// Gives the device or file. For a print queue it takes a job's file, and gives a pipe as `Run` does.
    Open,
    /// Gives the pty's two ends, and a pipe that says how the program ended.
    Run(Tty),
    InFolder(FolderOp),
}

pub trait System: Send + Sync {
    fn ask(&self, need: &Need, how: Use, file: Option<OwnedFd>) -> io::Result<Vec<OwnedFd>>;

    /// For the uses that give one descriptor.
    fn open(&self, need: &Need, how: Use) -> io::Result<File> {
        let file = self.ask(need, how, None)?.pop();
        file.map(File::from).ok_or_else(|| io::Error::other("the monitor gave no descriptor"))
    }
}

/// A `System` with no monitor behind it, for `guised play`.
pub struct Direct;

impl System for Direct {
    fn ask(&self, need: &Need, how: Use, file: Option<OwnedFd>) -> io::Result<Vec<OwnedFd>> {
        perform(need, how, file)
    }
}

/// Does it, with the caller's privileges. `how` and `file` are not trusted.
pub fn perform(need: &Need, how: Use, file: Option<OwnedFd>) -> io::Result<Vec<OwnedFd>> {
    let one = |file: File| vec![file.into()];
    match (need, how, file) {
        (Need::Program { program, user }, Use::Run(tty), _) => {
            program::run_on_pty(program, user.as_deref(), &tty)
        }
        (Need::ReadFolder(_), Use::InFolder(op), _) if !op.only_reads() => {
            Err(io::ErrorKind::PermissionDenied.into())
        }
        (Need::PrintQueue { queue, raw }, Use::Open, Some(job)) => program::submit_to_cups(queue, *raw, job),
        (Need::Folder(path) | Need::ReadFolder(path), Use::InFolder(op), _) => {
            folder::perform(path, &op).map_err(|error| at(path, &error))
        }
        (Need::SerialPort(path), Use::Open, _) => {
            open(path, OFlags::RDWR, "a serial port", |file| rustix::termios::isatty(file)).map(one)
        }
        (Need::PrinterDevice(path), Use::Open, _) => {
            let is_device = |file: &File| {
                file.metadata()
                    .is_ok_and(|data| data.file_type().is_char_device() || data.file_type().is_fifo())
            };
            open(path, OFlags::WRONLY, "a printer device; for a file use file:", is_device).map(one)
        }
        (Need::AppendFile(path), Use::Open, _) => {
            refuse_planted_link(path)?;
            open(path, OFlags::WRONLY | OFlags::APPEND | OFlags::CREATE, "", |_| true).map(one)
        }
        (Need::ReadFile(path), Use::Open, _) => open(path, OFlags::RDONLY, "a regular file", |file| {
            file.metadata().is_ok_and(|data| data.is_file())
        })
        .map(one),
        _ => Err(io::ErrorKind::InvalidInput.into()),
    }
}

fn open(path: &Path, access: OFlags, kind: &str, is_that_kind: impl Fn(&File) -> bool) -> io::Result<File> {
    let flags = access | OFlags::NOCTTY | OFlags::NONBLOCK | OFlags::CLOEXEC;
    let file = File::from(
        rustix::fs::open(path, flags, Mode::from(0o640)).map_err(|errno| at(path, &errno.into()))?,
    );
    if is_that_kind(&file) {
        Ok(file)
    } else {
        Err(io::Error::other(format!("{} is not {kind}", path.display())))
    }
}

/// Whoever can write the file's folder must not steer root's appends elsewhere.
fn refuse_planted_link(path: &Path) -> io::Result<()> {
    use std::os::unix::fs::MetadataExt;
    match path.symlink_metadata() {
        Ok(data) if data.is_symlink() && ![0, rustix::process::geteuid().as_raw()].contains(&data.uid()) => {
            Err(io::Error::other(format!("{} is another user's symbolic link", path.display())))
        }
        _ => Ok(()),
    }
}

fn at(path: &Path, error: &io::Error) -> io::Error {
    io::Error::new(error.kind(), format!("{}: {}", path.display(), plain_words(error)))
}

/// An error as an operator should read it: without "(os error 2)".
pub fn plain_words(error: &io::Error) -> String {
    let text = error.to_string();
    text.split(" (os error ").next().unwrap_or_default().to_owned()
}
