//! Makes the machine boot into a locked terminal, and undoes that. `docs/kiosk.md` lists the changes.

use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, anyhow, ensure};
use guise_ports::system::{Need, Program};

use super::ledger::{Entry, Ledger};
use super::{doctor, password};
use crate::cli::{DaemonOptions, parse_vt};
use crate::config::{Config, Feature};

pub(super) const LEDGER_FILE: &str = "/etc/guise/kiosk-undo.json";
const VT: u16 = 1;
const LOCAL_UNITS: &str = "/etc/systemd/system";
const PACKAGED_UNITS: [&str; 3] =
    ["/usr/local/lib/systemd/system", "/usr/lib/systemd/system", "/lib/systemd/system"];
const UNIT_NAME: &str = "guise@.service";
const UNIT: &str = include_str!("../../../units/guise@.service");
const HEADER: &str = "# Written by guisectl kiosk enable. guisectl kiosk disable removes it.\n";

/// Their names sort last, so that they outrank the administrator's other files.
const DROP_INS: [(&str, &str); 4] = [
    (
        "/etc/systemd/system/guise@tty1.service.d/zz-guise-kiosk.conf",
        "[Service]\nEnvironment=GUISE_OPTIONS=--kiosk GUISE_RESTORE_OPTIONS=--kiosk\n",
    ),
    (
        "/etc/systemd/system.conf.d/zz-guise-kiosk.conf",
        "[Manager]\nShowStatus=no\nCtrlAltDelBurstAction=none\n",
    ),
    (
        "/etc/systemd/logind.conf.d/zz-guise-kiosk.conf",
        "[Login]\nNAutoVTs=0\nReserveVT=0\nHandlePowerKey=ignore\nHandleRebootKey=ignore\n\
         HandleSuspendKey=ignore\nHandleHibernateKey=ignore\n",
    ),
    ("/etc/sysctl.d/zz-guise-kiosk.conf", "kernel.sysrq = 0\nkernel.printk = 1 4 1 7\n"),
];
const MASKED: [&str; 4] =
    ["getty@tty1.service", "getty-static.service", "display-manager.service", "ctrl-alt-del.target"];

#[derive(clap::ValueEnum, Clone, Copy, Debug)]
pub(crate) enum Action {
    /// From the next boot, start in a locked terminal on tty1
    Enable,
    /// Undo exactly what enable did
    Disable,
    /// Set the password that unlocks the kiosk after Ctrl+Alt+U; an empty one removes it
    Password,
}

pub(super) fn run(action: Action) -> Result<()> {
    ensure!(nix::unistd::geteuid().is_root(), "no permission: only root can do this; use sudo");
    match action {
        Action::Enable => enable(),
        Action::Disable => disable(),
        Action::Password => password::change(),
    }
}

fn enable() -> Result<()> {
    let config = Config::load(&DaemonOptions::default(), Some(VT))
        .map_err(|error| anyhow!("{error}\nThe kiosk was not enabled."))?;
    ensure!(
        doctor::find_program("systemctl").is_some(),
        "this needs systemd. Under another init, have it run: guised --vt 1 --wait-display --show-errors --kiosk"
    );
    let mut ledger = Ledger::open(Path::new(LEDGER_FILE))?;
    let was_enabled = !ledger.is_empty();
    if let Err(error) = plan(&ledger)?.iter().try_for_each(|(path, entry)| ledger.put(path, entry)) {
        // Half a kiosk could have neither a terminal nor a login.
        if !was_enabled {
            ledger.undo()?;
        }
        return Err(error);
    }
    reload_systemd()?;
    warnings(&config).iter().for_each(|warning| eprintln!("warning: {warning}"));
    let first = &config.sessions[0];
    println!("From the next boot this machine is a kiosk: {} on {}.", first.personality, first.link);
    Ok(())
}

fn disable() -> Result<()> {
    let ledger = Ledger::open(Path::new(LEDGER_FILE))?;
    if ledger.is_empty() {
        println!("The kiosk is not enabled.");
        return Ok(());
    }
    ledger.undo()?;
    // It is empty only if it was made for the ledger.
    _ = std::fs::remove_dir(Path::new(LEDGER_FILE).with_file_name(""));
    reload_systemd()?;
    println!("From the next boot this machine is no longer a kiosk.");
    Ok(())
}

fn plan(ledger: &Ledger) -> Result<Vec<(PathBuf, Entry)>> {
    let text = |text: &str| Entry::File { text: format!("{HEADER}{text}"), mode: 0o644 };
    let local = Path::new(LOCAL_UNITS);
    let (own_unit, wants) = (local.join(UNIT_NAME), local.join("getty.target.wants"));
    let installed = [LOCAL_UNITS]
        .into_iter()
        .chain(PACKAGED_UNITS)
        .map(|folder| Path::new(folder).join(UNIT_NAME))
        .find(|path| path.exists() && !ledger.has_changed(path));

    let mut plan: Vec<_> = DROP_INS.into_iter().map(|(path, lines)| (path.into(), text(lines))).collect();
    match &installed {
        Some(unit) => ensure!(unit.is_file(), "guise@.service is masked; run: systemctl unmask guise@"),
        None => plan.push((own_unit.clone(), text(&unit_for_this_program()?))),
    }
    if installed.is_some() && ledger.has_changed(&own_unit) {
        plan.push((own_unit.clone(), Entry::Absent));
    }
    let ours = wants.join(format!("guise@tty{VT}.service"));
    // Any other console would be a way out, and another guise would take the screen as it starts.
    let others = std::fs::read_dir(&wants).into_iter().flatten().filter_map(|entry| Some(entry.ok()?.path()));
    let others: Vec<_> = others.filter(|path| is_on_a_vt(path) && *path != ours).collect();
    plan.push((ours, Entry::Link(installed.unwrap_or(own_unit))));
    plan.extend(others.into_iter().map(|path| (path, Entry::Absent)));
    plan.extend(MASKED.map(|name| (local.join(name), Entry::Link("/dev/null".into()))));
    Ok(plan)
}

fn is_on_a_vt(unit: &Path) -> bool {
    let instance = unit.file_stem().and_then(|name| Some(name.to_str()?.split_once('@')?.1));
    instance.is_some_and(|instance| parse_vt(instance).is_ok())
}

/// After `cargo install` there is no unit.
fn unit_for_this_program() -> Result<String> {
    let program = std::env::current_exe()?;
    let folder = program.with_file_name("");
    ensure!(
        folder.join("guisectl").exists(),
        "the service needs guisectl beside {}; install it there",
        program.display()
    );
    let is_plain = |path: &&str| path.chars().all(|ch| ch.is_alphanumeric() || "/._-+".contains(ch));
    let plain = folder.to_str().filter(is_plain).with_context(|| {
        format!("a unit cannot name {}; copy guised and guisectl to /usr/local/bin", program.display())
    })?;
    if program.ancestors().any(|path| path.metadata().is_ok_and(|data| data.uid() != 0)) {
        eprintln!(
            "warning: root will run {} at boot, and another user can replace it. \
             Copy guised and guisectl to /usr/local/bin, and enable the kiosk from there",
            program.display()
        );
    }
    Ok(UNIT.replace("/usr/bin/", plain))
}

fn warnings(config: &Config) -> Vec<String> {
    let mut warnings = Vec::new();
    let sessions =
        config.sessions.iter().map(|session| (&session.name, session.link.need(session.user.as_deref())));
    let may_connect = config.kiosk.allow.contains(&Feature::Connect);
    let nodes = config.nodes.iter().filter(|_| may_connect).map(|node| (&node.name, node.link.need(None)));
    for (name, need) in sessions.chain(nodes) {
        match need {
            Some(Need::Program { program: Program::Login, .. }) => warnings.push(format!(
                "{name}: the link is login, so anyone with an account gets a shell; name the host in link ="
            )),
            Some(Need::Program { user: Some(user), .. }) if user == "root" => {
                warnings.push(format!("{name}: the operator will be typing to a program that runs as root"))
            }
            _ => {}
        }
    }
    if !config.kiosk.has_password {
        warnings.push(
            "no password is set, so the only way in will be SSH or a serial console; see guisectl kiosk password"
                .to_owned(),
        );
    }
    warnings.extend(doctor::complaints(config));
    warnings
}

fn reload_systemd() -> Result<()> {
    // The next thing to happen may be the power switch.
    rustix::fs::sync();
    if sd_notify::booted()? {
        let status = Command::new("systemctl").arg("daemon-reload").status()?;
        ensure!(status.success(), "the files are changed, but systemctl daemon-reload failed");
    }
    Ok(())
}
