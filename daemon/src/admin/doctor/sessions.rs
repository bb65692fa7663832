//! A session's link, printers, folder and terminfo entry.

use std::fs;
use std::os::unix::fs::{FileTypeExt, MetadataExt};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use guise_devices::find_model;
use guise_ports::system::{Need, Program, program_user};
use nix::unistd::User;

use super::{Finding, entries, find_program, list, name_of, ok, problem, read, warning};
use crate::config::SessionConfig;

const TERMINFO_FOLDERS: [&str; 4] =
    ["/etc/terminfo", "/lib/terminfo", "/usr/share/terminfo", "/usr/local/share/terminfo"];
/// The driver makes a few /dev/ttyS whether or not the hardware is there.
const NO_UART: &str = "0";
const CUPS_PATIENCE_SECONDS: &str = "10";

pub(super) fn link(session: &SessionConfig) -> Vec<Finding> {
    vec![judge(session.link.need(session.user.as_deref()), &session.link.to_string())]
}

pub(super) fn printers(session: &SessionConfig) -> Vec<Finding> {
    session.printers.iter().map(|printer| judge(printer.need(), &printer.to_string())).collect()
}

/// Its folders, and the programs that its scripts may run.
pub(super) fn files(session: &SessionConfig) -> Vec<Finding> {
    let folders = session.files.iter().chain(&session.scripts);
    let folders = folders.map(|path| missing_folder(path).unwrap_or_else(|| ok(path.display())));
    let user = session.program_user();
    let programs = session.programs().map(|name| program(name, user.as_deref()).unwrap_or_else(|| ok(name)));
    folders.chain(programs).collect()
}

/// Only a program on this machine looks the terminal up here.
pub(super) fn terminfo(session: &SessionConfig) -> Vec<Finding> {
    let Some(model) = find_model(&session.personality).ok().filter(|_| session.link.is_unix()) else {
        return Vec::new();
    };
    let mut settings = model.unix_settings();
    session.settings.iter().for_each(|(key, value)| _ = settings.set(key, value));
    let term = model.host_view(&settings).term;
    let has_entry = |folder: &&str| Path::new(folder).join(&term[..1]).join(term).exists();
    vec![if TERMINFO_FOLDERS.iter().any(has_entry) {
        ok(term)
    } else {
        problem(format!("there is no entry for {term}"), "install ncurses-term")
    }]
}

fn judge(need: Option<Need>, name: &str) -> Finding {
    let Some(need) = need else { return ok(format!("{name} (not tried; see guisectl status)")) };
    fault(&need).unwrap_or_else(|| ok(name))
}

fn fault(need: &Need) -> Option<Finding> {
    match need {
        Need::Program { program: Program::Login, .. } => {
            find_program("login").is_none().then(|| problem("there is no login program", "install login"))
        }
        Need::Program {
            program: Program::Exec(words) | Program::Listed(words) | Program::Ssh(words),
            user,
        } => program(words.first()?, user.as_deref()),
        Need::SerialPort(path) => serial_port(path),
        Need::PrinterDevice(path) => printer_device(path),
        Need::PrintQueue { queue, .. } => print_queue(queue),
        Need::AppendFile(path) if path.is_dir() => {
            Some(problem(format!("{} is a folder", path.display()), "name a file, or use pdf:"))
        }
        Need::AppendFile(path) => missing_folder(path.parent()?),
        Need::Folder(path) | Need::ReadFolder(path) => missing_folder(path),
        Need::ListedProgram { name, user } => program(name, user.as_deref()),
        Need::ReadFile(path) => (!path.is_file()).then(|| {
            problem(format!("there is no file {}", path.display()), "put it there, or correct the path")
        }),
    }
}

fn missing_folder(path: &Path) -> Option<Finding> {
    let name = path.display();
    (!path.is_dir()).then(|| problem(format!("there is no folder {name}"), format!("run: mkdir -p {name}")))
}

fn program(name: &str, user: Option<&str>) -> Option<Finding> {
    let Some(path) = find_program(name) else {
        return Some(problem(format!("there is no program {name}"), "install it, or give its full path"));
    };
    let user = program_user(user).ok().filter(|user| !user.uid.is_root())?;
    let real = path.canonicalize().ok()?;
    let closed = real.ancestors().find(|path| !may_execute(path, &user))?;
    Some(problem(
        format!("{} is closed to the user {}, who runs {name}", closed.display(), user.name),
        "move the program to /usr/local/bin, or name another with user =",
    ))
}

fn may_execute(path: &Path, user: &User) -> bool {
    let name = std::ffi::CString::new(user.name.as_str()).unwrap_or_default();
    let groups = nix::unistd::getgrouplist(&name, user.gid).unwrap_or_default();
    path.metadata().is_ok_and(|data| {
        let bit = match (data.uid() == user.uid.as_raw(), groups.contains(&data.gid().into())) {
            (true, _) => 0o100,
            (_, true) => 0o010,
            _ => 0o001,
        };
        data.mode() & bit != 0
    })
}

fn serial_port(path: &Path) -> Option<Finding> {
    let shown = path.display();
    let choose = || {
        let ttys = entries("/sys/class/tty", "tty").into_iter();
        let real = ttys.filter(|tty| tty.join("device").exists() && read(tty.join("type")) != NO_UART);
        let ports = list(real.map(|tty| format!("/dev/{}", name_of(&tty))));
        format!("plug the adapter in, or choose among this machine's ports: {ports}")
    };
    let Ok(real) = path.canonicalize() else {
        return Some(problem(format!("there is no {shown}"), choose()));
    };
    let name = name_of(&real);
    if !real.metadata().is_ok_and(|data| data.file_type().is_char_device())
        || read(format!("/sys/class/tty/{name}/type")) == NO_UART
    {
        return Some(problem(format!("{shown} is not a serial port"), choose()));
    }
    if read("/sys/class/tty/console/active").split(' ').any(|console| console == name) {
        let mend = format!("take console={name} off the kernel's command line");
        return Some(problem(format!("{shown} is the kernel's console"), mend));
    }
    if let Some(holder) = holder(&real) {
        let mend = format!("stop it; for a getty, run: systemctl mask --now serial-getty@{name}");
        return Some(problem(format!("{shown} is in use by {holder}"), mend));
    }
    let mut lasting = entries("/dev/serial/by-id", "").into_iter();
    let lasting =
        lasting.find(|link| !path.is_symlink() && link.canonicalize().is_ok_and(|to| to == real))?;
    Some(warning(
        format!("{shown} may get another number when it is plugged in again"),
        format!("name it {}", lasting.display()),
    ))
}

/// A process other than guised that has the device open.
fn holder(device: &Path) -> Option<String> {
    entries("/proc", "").into_iter().filter(|process| !process.is_symlink()).find_map(|process| {
        let is_device = |fd: &PathBuf| fs::read_link(fd).is_ok_and(|target| target == device);
        let name =
            entries(process.join("fd"), "").iter().any(is_device).then(|| read(process.join("comm")))?;
        (name != "guised").then(|| format!("{name} (process {})", name_of(&process)))
    })
}

fn printer_device(path: &Path) -> Option<Finding> {
    match path.metadata().map(|data| data.file_type()) {
        Ok(kind) if kind.is_char_device() || kind.is_fifo() => None,
        Ok(_) => Some(problem(format!("{} is not a device", path.display()), "for a file, use file:")),
        Err(_) => {
            let found = [entries("/dev", "lp"), entries("/dev/usb", "lp")].concat();
            Some(problem(
                format!("there is no {}", path.display()),
                format!(
                    "switch a USB printer on; for a parallel port, add lp to /etc/modules. Printers here: {}",
                    list(found.iter().map(|path| path.display()))
                ),
            ))
        }
    }
}

fn print_queue(queue: &str) -> Option<Finding> {
    if find_program("lp").is_none() {
        return Some(problem("there is no program lp", "install cups-client"));
    }
    let mut ask = Command::new("timeout");
    ask.args([CUPS_PATIENCE_SECONDS, "lpstat", "-v", queue]).stdout(Stdio::null()).stderr(Stdio::null());
    (!ask.status().is_ok_and(|status| status.success())).then(|| {
        problem(format!("CUPS has no queue {queue}, or is not running"), "lpstat -v lists the queues")
    })
}
