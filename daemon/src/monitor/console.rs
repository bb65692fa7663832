//! The VT, and the devices that the engine has on loan while it is the active one.

use std::io::{self, ErrorKind};
use std::os::fd::OwnedFd;
use std::path::Path;
use std::process::Command;
use std::time::Duration;

use anyhow::{Result, bail};
use guise_console::device::{Loans, card_paths, check_kms};
use guise_console::vt::{LAST_VT, Vt};
use guise_ports::ClearSignalMask;

use crate::channel::Sound;
use crate::cli::DaemonOptions;
use crate::config::Config;

const WITHOUT_CONSOLE: &str = "or use --headless and guisectl attach";

pub(super) struct Console {
    /// Before `vt`, so that the cards are let go before the kernel's console wants them.
    loans: Loans,
    vt: Vt,
    is_active: bool,
}

impl Console {
    pub(super) fn take(options: &DaemonOptions, config: &Config) -> Result<Self> {
        let chosen = config.display.options.card.as_deref();
        let cards = card_paths(chosen);
        let no_display = || {
            let place = chosen.map_or("under /dev/dri".to_owned(), |path| format!("at {}", path.display()));
            format!(
                "no display: there is no KMS device {place}. Load the graphics driver, add --wait-display, {WITHOUT_CONSOLE}"
            )
        };
        if cards.is_empty() && !options.wait_display {
            bail!(no_display());
        }
        if !nix::unistd::geteuid().is_root() {
            bail!("no permission: taking the console needs root. Run it with sudo, {WITHOUT_CONSOLE}");
        }
        if !options.wait_display && !cards.iter().any(|path| check_kms(path).is_ok()) {
            bail!(no_display());
        }
        Ok(Self { loans: Loans::default(), vt: Vt::take(options.vt)?, is_active: false })
    }

    pub(super) fn number(&self) -> u16 {
        self.vt.number()
    }

    /// Switches to our VT. Returns true if it was there already, when no signal will come.
    pub(super) fn enter(&mut self) -> io::Result<bool> {
        self.is_active = self.vt.is_active();
        self.vt.switch_to(self.vt.number())?;
        Ok(self.is_active)
    }

    /// Answers the kernel's signal, and returns whether the VT is now ours. The engine is not consulted, so
    /// however busy or stuck it is, a switch goes through.
    pub(super) fn follow_switch(&mut self, is_leaving: bool) -> bool {
        if is_leaving {
            self.loans.recall();
        }
        _ = if is_leaving { self.vt.allow_switch() } else { self.vt.acknowledge_return() };
        self.is_active = self.vt.is_active();
        self.is_active
    }

    /// A kiosk has no gettys, so the administrator who leaves it is given one.
    pub(super) fn switch_to(&self, number: u16, with_getty: bool) -> io::Result<()> {
        self.require_active()?;
        if !(1..=LAST_VT).contains(&number) {
            return Err(ErrorKind::InvalidInput.into());
        }
        if with_getty && number != self.number() && sd_notify::booted()? {
            Command::new("systemctl")
                .args(["start", "--no-block", &format!("getty@tty{number}.service")])
                .clear_signal_mask()
                .status()?;
        }
        self.vt.switch_to(number)
    }

    pub(super) fn lend_card(&mut self, path: &Path, config: &Config) -> io::Result<OwnedFd> {
        self.require_active()?;
        if !card_paths(config.display.options.card.as_deref()).iter().any(|card| card == path) {
            return Err(ErrorKind::NotFound.into());
        }
        self.loans.lend_card(path)
    }

    pub(super) fn lend_input(&mut self, path: &Path, grab: bool) -> io::Result<OwnedFd> {
        self.require_active()?;
        self.loans.lend_input(path, grab)
    }

    pub(super) fn sound(&self, sound: Sound) -> io::Result<()> {
        self.require_active()?;
        match sound {
            Sound::Bell => self.vt.tone(785, Duration::from_millis(125)),
            Sound::Click => self.vt.tone(1500, Duration::from_millis(4)),
        }
    }

    pub(super) fn abandon(mut self) {
        self.loans.recall();
        self.vt.abandon();
    }

    fn require_active(&self) -> io::Result<()> {
        if self.is_active {
            Ok(())
        } else {
            Err(io::Error::new(ErrorKind::PermissionDenied, "another VT is active"))
        }
    }
}
