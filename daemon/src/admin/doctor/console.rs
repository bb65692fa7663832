//! The display, the keyboard and the VTs, as sysfs describes them.

use std::path::Path;

use guise_console::device::card_paths;
use guise_console::{DisplayOptions, Layout};

use super::{Finding, entries, list, name_of, ok, problem, read, warning};
use crate::admin::kiosk::LEDGER_FILE;

/// Every real keyboard has it; a power button does not.
const KEY_ENTER: u32 = 28;
const COMPOSE_INDEX: &str = "/usr/share/X11/locale/compose.dir";
/// logind starts a getty on this VT whenever it is shown, which stops a guise there.
const RESERVED_VT_UNIT: &str = "/etc/systemd/system/getty.target.wants/guise@tty6.service";

#[derive(Debug)]
struct Monitor {
    connector: String,
    /// Best first.
    modes: Vec<String>,
}

pub(super) fn display(options: &DisplayOptions) -> Vec<Finding> {
    let cards = card_paths(options.card.as_deref());
    if cards.is_empty() {
        let all = card_paths(None);
        return vec![match &options.card {
            Some(card) if !all.is_empty() => problem(
                format!("there is no card {}", card.display()),
                format!("set [display] card to one of: {}", list(all.iter().map(|path| name_of(path)))),
            ),
            _ if has_kernel_flag("nomodeset") => {
                problem("there is no KMS device", "take nomodeset off the kernel's command line")
            }
            _ => problem(
                "there is no KMS device under /dev/dri",
                "load the graphics driver and install its firmware, or use guised --headless",
            ),
        }];
    }
    let connectors = cards.iter().flat_map(|card| entries("/sys/class/drm", &format!("{}-", name_of(card))));
    let monitors =
        connectors.filter(|path| read(path.join("status")) != "disconnected").map(|path| Monitor {
            connector: name_of(&path).split_once('-').unwrap_or_default().1.to_owned(),
            modes: read(path.join("modes")).lines().map(str::to_owned).collect(),
        });
    judge_monitors(&monitors.filter(|monitor| !monitor.modes.is_empty()).collect::<Vec<_>>(), options)
}

fn judge_monitors(monitors: &[Monitor], options: &DisplayOptions) -> Vec<Finding> {
    if monitors.is_empty() {
        return vec![problem("no monitor is connected", "plug one in and switch it on")];
    }
    let judge = |Monitor { connector, modes }: &Monitor| match options
        .mode
        .map(|mode| format!("{}x{}", mode.size.0, mode.size.1))
    {
        Some(size) if !modes.contains(&size) => {
            let mut sizes = modes.clone();
            sizes.dedup();
            warning(
                format!("{connector} has no mode {size}"),
                format!("set [display] mode to one of: {}", list(sizes)),
            )
        }
        size => ok(format!("{connector} at {}", size.as_ref().unwrap_or(&modes[0]))),
    };
    let judge_named = |name: &String| {
        let found = monitors.iter().find(|monitor| monitor.connector.eq_ignore_ascii_case(name));
        let lit = list(monitors.iter().map(|monitor| &monitor.connector));
        let mend = format!("plug one in, or set [display] connector to one of: {lit}");
        found.map_or_else(|| problem(format!("there is no monitor on {name}"), mend), judge)
    };
    if options.connectors.is_empty() {
        monitors.iter().map(judge).collect()
    } else {
        options.connectors.iter().map(judge_named).collect()
    }
}

pub(super) fn keyboard(layout: &Layout) -> Vec<Finding> {
    let has_enter = |device: &Path| {
        let lowest = read(device.join("capabilities/key"));
        let bits = u64::from_str_radix(lowest.rsplit(' ').next().unwrap_or_default(), 16);
        bits.is_ok_and(|bits| bits >> KEY_ENTER & 1 == 1)
    };
    let devices = entries("/sys/class/input", "event").into_iter().map(|event| event.join("device"));
    let mut findings: Vec<_> =
        devices.filter(|device| has_enter(device)).map(|device| ok(read(device.join("name")))).collect();
    if findings.is_empty() {
        findings.push(problem("there is no keyboard", "plug one in; if there is one, run: modprobe evdev"));
    }
    if !Path::new("/run/udev/data").exists() {
        findings.push(problem("udev is not running, so no keyboard can be found", "install and start udev"));
    }
    let layout = layout.or_system();
    findings.push(if layout.exists() {
        ok(format!("layout {}", if layout.layout.is_empty() { "us" } else { &layout.layout }))
    } else if Layout::default().exists() {
        warning(format!("XKB has no layout {:?}, so us is used", layout.layout), "set [keyboard] layout")
    } else {
        problem("there are no keyboard layouts", "install xkb-data")
    });
    if !Path::new(COMPOSE_INDEX).exists() {
        findings.push(warning("there are no compose tables, so dead keys do nothing", "install libx11-data"));
    }
    findings
}

pub(super) fn vt() -> Vec<Finding> {
    let active = read("/sys/class/tty/tty0/active");
    if active.is_empty() || !Path::new("/dev/tty0").exists() {
        let mend = "boot a kernel with CONFIG_VT, outside any container, or use guised --headless";
        return vec![problem("there are no virtual terminals", mend)];
    }
    let mut findings = vec![ok(format!("{active} is shown"))];
    if Path::new(RESERVED_VT_UNIT).is_symlink() {
        findings.push(warning(
            "guise@tty6 is enabled, and logind keeps that VT for a getty",
            "use another VT, or set ReserveVT=0 in logind.conf",
        ));
    }
    if Path::new(LEDGER_FILE).exists() {
        findings.push(ok("the kiosk is enabled"));
        if !has_kernel_flag("quiet") {
            let text = "the kernel's messages show while the kiosk boots";
            findings.push(warning(text, "add quiet to the kernel's command line"));
        }
        if has_kernel_flag("sysrq_always_enabled") {
            let mend = "take sysrq_always_enabled off the kernel's command line";
            findings.push(warning("SysRq works while the kiosk boots or restarts", mend));
        }
    }
    findings
}

fn has_kernel_flag(flag: &str) -> bool {
    read("/proc/cmdline").split(' ').any(|word| word.split('=').next() == Some(flag))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_wrong_connector_or_mode_is_answered_with_those_that_exist() {
        let monitors = [Monitor {
            connector: "VGA-1".into(),
            modes: ["1024x768", "800x600", "800x600"].map(String::from).to_vec(),
        }];
        let judged = |connectors: &[&str], mode: &str| {
            let connectors = connectors.iter().map(|&name| name.to_owned()).collect();
            let options = DisplayOptions { connectors, mode: mode.parse().ok(), ..DisplayOptions::default() };
            let found = judge_monitors(&monitors, &options).remove(0);
            found.mend.unwrap_or(found.text)
        };
        assert_eq!(judged(&[], ""), "VGA-1 at 1024x768");
        assert_eq!(judged(&["vga-1"], "800x600@60"), "VGA-1 at 800x600");
        assert_eq!(judged(&[], "640x480"), "set [display] mode to one of: 1024x768, 800x600");
        assert_eq!(judged(&["DP-1"], ""), "plug one in, or set [display] connector to one of: VGA-1");
    }
}
