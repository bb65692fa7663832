//! Who may do what: the caller, the two users, and those who can change what root will obey.

use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

use guise_ports::system::program_user;
use nix::unistd::geteuid;
use rustix::fs::{Access, StatVfsMountFlags};

use super::{Finding, ok, problem, read, warning};
use crate::monitor::{SYSTEM_STATE_FOLDER, engine_user};

const WRITABLE_BY_OTHERS: u32 = 0o022;
const STICKY: u32 = 0o1000;

pub(super) fn check(files: &[PathBuf]) -> Vec<Finding> {
    let mut findings = vec![users()];
    if geteuid().is_root() {
        findings.extend(files.iter().filter_map(|file| open_to_others(file)));
        findings.extend(state_folder());
    } else {
        findings.push(warning("you are not root, so some checks cannot see everything", "run it with sudo"));
    }
    let modules = read("/sys/kernel/security/lsm");
    if !modules.is_empty() && !modules.split(',').any(|module| module == "landlock") {
        findings.push(warning(
            "the kernel has no Landlock, so the engine can read whatever any user can",
            format!("add lsm=landlock,{modules} to the command line of Linux 5.13 or later"),
        ));
    }
    findings
}

fn users() -> Finding {
    let mend =
        "run: useradd --system guise; useradd --system --create-home --home /var/lib/guise-link guise-link";
    match (engine_user(), program_user(None)) {
        (Ok(engine), Ok(link)) if engine.name != "nobody" && link.name != "nobody" => {
            ok(format!("the engine runs as {}, and programs as {}", engine.name, link.name))
        }
        (Ok(_), Ok(_)) => warning("the user guise or guise-link is missing, so nobody stands in", mend),
        _ => problem("there is no unprivileged user to run as", mend),
    }
}

/// A configuration can name a program for root to run.
fn open_to_others(file: &Path) -> Option<Finding> {
    let is_open = |data: std::fs::Metadata| {
        data.uid() != 0 || (data.mode() & WRITABLE_BY_OTHERS != 0 && data.mode() & STICKY == 0)
    };
    let real = file.canonicalize().ok()?;
    let open = real.ancestors().find(|path| path.metadata().is_ok_and(is_open))?.display();
    Some(warning(
        format!("others than root can change {open}, and so become root through guise"),
        format!("run: chown root {open}; chmod go-w {open}"),
    ))
}

/// The daemon makes the folder and mends its owner by itself.
fn state_folder() -> Option<Finding> {
    let nearest = Path::new(SYSTEM_STATE_FOLDER).ancestors().find(|path| path.exists())?;
    let disk = rustix::fs::statvfs(nearest).ok()?;
    let cause = if disk.f_flag.contains(StatVfsMountFlags::RDONLY)
        || rustix::fs::access(nearest, Access::WRITE_OK).is_err()
    {
        "read-only"
    } else if disk.f_bavail == 0 {
        "full"
    } else {
        return None;
    };
    Some(problem(
        format!("{SYSTEM_STATE_FOLDER} is {cause}, so settings cannot be saved nor printing spooled"),
        "make room there, or mount something writable on it",
    ))
}
