//! The privileged process. It owns the VT, opens what the configuration allows, and sees no host's bytes.
//! Nothing that the engine sends is trusted, and nothing here waits for the engine.

mod child;
mod console;
mod kiosk;
mod socket;

use std::collections::VecDeque;
use std::fs::File;
use std::io::{self, ErrorKind, Seek};
use std::os::fd::OwnedFd;
use std::process::ExitCode;
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use guise_console::vt::{ACQUIRE_SIGNAL, RELEASE_SIGNAL};
use guise_ports::system::{self, Need, Use};
use guise_ports::{Interests, LinkSpec, PrinterSpec};
use guise_protocol::Grant;
use nix::sys::signal::{SigSet, Signal};
use nix::sys::signalfd::{SfdFlags, SignalFd};
use nix::unistd::geteuid;
use sd_notify::NotifyState;

use self::child::Engine;
pub(crate) use self::child::{SYSTEM_STATE_FOLDER, engine_user};
use self::console::Console;
use self::kiosk::Lock;
use self::socket::Sockets;
use crate::channel::{Answer, Event, Hello, Request};
use crate::cli::DaemonOptions;
use crate::config::{self, Config, FlagError};

const MAX_GRANTS: usize = 256;
const MAX_STATUS_CHARS: usize = 200;
/// How long the engine has to finish after `Event::Stop`.
const STOP_PATIENCE: Duration = Duration::from_secs(4);

struct Monitor<'a> {
    options: &'a DaemonOptions,
    config: Config,
    /// What root has allowed besides the configuration, oldest first.
    grants: VecDeque<Need>,
    console: Option<&'a mut Console>,
    lock: Option<Lock>,
    sockets: Sockets,
    engine: Engine,
    /// Pings not yet answered. The watchdog is fed only by answers, so a hang of either process starves it.
    unanswered_pings: u32,
}

pub(crate) fn run(options: &DaemonOptions) -> Result<ExitCode> {
    crate::logging::start();
    guise_ports::withhold_inherited_descriptors()
        .unwrap_or_else(|error| log::warn!("programs may inherit the daemon's descriptors: {error}"));
    // Before any thread starts, and before the kernel can send the VT's signals.
    let signals: SigSet =
        [Signal::SIGTERM, Signal::SIGINT, Signal::SIGQUIT, Signal::SIGHUP, RELEASE_SIGNAL, ACQUIRE_SIGNAL]
            .into_iter()
            .collect();
    // Suspended, we would hold the console for ever.
    (if options.headless { signals } else { signals | Signal::SIGTSTP }).thread_block()?;
    let signals = SignalFd::with_flags(&signals, SfdFlags::SFD_CLOEXEC | SfdFlags::SFD_NONBLOCK)?;

    // A first reading, so that a mistake is reported before any VT is touched.
    let config = load_or_show(options, options.vt)?;
    let mut console = (!options.headless).then(|| Console::take(options, &config)).transpose()?;
    let result = supervise(options, config, console.as_mut(), &signals);
    if let Some(console) = console.filter(|_| result.is_err() && options.kiosk) {
        console.abandon();
    }
    result.map(|()| ExitCode::SUCCESS)
}

fn supervise(
    options: &DaemonOptions,
    mut config: Config,
    console: Option<&mut Console>,
    signals: &SignalFd,
) -> Result<()> {
    let vt = console.as_deref().map(Console::number);
    if vt != options.vt {
        config = load_or_show(options, vt)?;
    }
    let (sockets, listener) = Sockets::bind(options.socket.as_deref(), vt, config.group)?;
    let hello = Hello {
        vt,
        state_folder: child::state_folder(options.state.as_deref())?,
        owner: geteuid().as_raw(),
        kiosk: options.kiosk,
    };
    let engine = Engine::start(&hello, listener.into()).context("cannot start the engine")?;
    let lock = options.kiosk.then(Lock::default);
    let mut monitor = Monitor {
        options,
        config,
        grants: VecDeque::new(),
        console,
        lock,
        sockets,
        engine,
        unanswered_pings: 0,
    };

    let served = monitor.serve(signals);
    _ = sd_notify::notify(&[NotifyState::Stopping]);
    served.and(monitor.engine.finish())
}

fn load_or_show(options: &DaemonOptions, vt: Option<u16>) -> Result<Config> {
    Config::load(options, vt).or_else(|error| {
        if !options.show_errors || error.is::<FlagError>() {
            return Err(error);
        }
        log::error!("{error}");
        // The administrator must still be able to unlock a kiosk, to correct the file.
        let files = config::files(options.config.as_deref());
        let alone = files.iter().rev().filter_map(|file| Config::load_all(Some(file)).ok());
        let kiosk = alone.map(|config| config.kiosk).find(|kiosk| kiosk.has_password).unwrap_or_default();
        Ok(Config { problem: Some(error.to_string()), kiosk, ..Config::default() })
    })
}

impl Monitor<'_> {
    /// Returns when the engine has gone, or should have.
    fn serve(&mut self, signals: &SignalFd) -> Result<()> {
        let (started, ping_every) = (Instant::now(), sd_notify::watchdog_enabled().map(|limit| limit / 3));
        let (mut ping_at, mut give_up_at) = (ping_every, None);
        if self.console.as_deref_mut().map(Console::enter).transpose()? == Some(true) {
            self.engine.tell(Event::Active(true));
        }
        loop {
            let mut interests = Interests::default();
            interests.read(signals);
            interests.read(&self.engine.requests);
            self.sockets.grants.iter().for_each(|socket| interests.read(socket));
            [ping_at, give_up_at, self.lock.as_ref().and_then(Lock::relock_at)]
                .into_iter()
                .for_each(|time| interests.wake_at(time));
            let ready = interests.wait(started.elapsed())?;
            let now = started.elapsed();

            while let Some(signal) = signals.read_signal()? {
                match Signal::try_from(signal.ssi_signo as i32)? {
                    Signal::SIGHUP => self.engine.tell(Event::Reload),
                    RELEASE_SIGNAL | ACQUIRE_SIGNAL => {
                        self.follow_switch(signal.ssi_signo == RELEASE_SIGNAL as u32)
                    }
                    _ => {
                        self.engine.tell(Event::Stop);
                        give_up_at.get_or_insert(now + STOP_PATIENCE);
                    }
                }
            }
            // Before any request, since a grant is sent just ahead of the request that needs it.
            while let Some(grant) = self.sockets.next_grant() {
                self.take_grant(grant, now);
            }
            if ready.has(&self.engine.requests) {
                match self.engine.requests.receive() {
                    Ok((request, fds)) => self.answer(request, fds, now)?,
                    Err(error) if error.kind() == ErrorKind::UnexpectedEof => return Ok(()),
                    Err(error) => return Err(error).context("the engine sent nonsense"),
                }
            }
            if self.lock.as_ref().and_then(Lock::relock_at).is_some_and(|time| time <= now) {
                self.set_unlocked(false, now);
            }
            if ping_at.is_some_and(|time| time <= now) {
                self.unanswered_pings += 1;
                self.engine.tell(Event::Ping);
                ping_at = ping_every.map(|interval| now + interval);
            }
            if give_up_at.is_some_and(|time| time <= now) {
                return Ok(());
            }
        }
    }

    fn follow_switch(&mut self, is_leaving: bool) {
        let Some(console) = &mut self.console else { return };
        let is_active = console.follow_switch(is_leaving);
        self.engine.tell(Event::Active(is_active));
        // The administrator has come back, and may now walk away.
        if is_active {
            self.set_unlocked(false, Duration::ZERO);
        }
    }

    fn take_grant(&mut self, grant: Grant, now: Duration) {
        let need = match grant {
            Grant::Unlock(unlocked) => return self.set_unlocked(unlocked, now),
            Grant::Link(link) => link.parse::<LinkSpec>().ok().and_then(|spec| spec.need(None)),
            Grant::Printer(printer) => printer.parse::<PrinterSpec>().ok().and_then(|spec| spec.need()),
        };
        self.grants.retain(|known| Some(known) != need.as_ref());
        self.grants.extend(need);
        self.grants.drain(..self.grants.len().saturating_sub(MAX_GRANTS));
    }

    fn set_unlocked(&mut self, unlocked: bool, now: Duration) {
        if self.lock.as_mut().is_some_and(|lock| lock.set_open(unlocked, now)) {
            log::warn!("the kiosk is {}", if unlocked { "unlocked" } else { "locked again" });
            self.engine.tell(Event::Unlocked(unlocked));
        }
    }

    fn answer(&mut self, request: Request, mut fds: Vec<OwnedFd>, now: Duration) -> Result<()> {
        let (answer, fds): (Answer, _) = match self.perform(request, fds.pop(), now) {
            Ok(fds) => (Ok(()), fds),
            Err(error) => (Err(error.into()), Vec::new()),
        };
        match self.engine.requests.send(&answer, &fds) {
            Err(error) if error.kind() != ErrorKind::BrokenPipe => {
                Err(error).context("the engine does not take its answers")
            }
            _ => Ok(()),
        }
    }

    fn perform(
        &mut self,
        request: Request,
        file: Option<OwnedFd>,
        now: Duration,
    ) -> io::Result<Vec<OwnedFd>> {
        let console = self.console.as_mut().ok_or(io::Error::from(ErrorKind::Unsupported));
        match request {
            Request::Config { reread } => return self.hand_over_config(reread),
            Request::Use { need, how } => return self.use_if_allowed(&need, how, file),
            Request::OpenCard(path) => return Ok(vec![console?.lend_card(&path, &self.config)?]),
            Request::OpenInput(path) => return Ok(vec![console?.lend_input(&path, self.options.kiosk)?]),
            Request::Sound(sound) => console?.sound(sound)?,
            Request::SwitchVt(_) if self.lock.as_ref().is_some_and(|lock| !lock.is_open()) => {
                return Err(ErrorKind::PermissionDenied.into());
            }
            Request::SwitchVt(number) => console?.switch_to(number, self.options.kiosk)?,
            Request::Unlock(password) => {
                let lock = self.lock.as_mut().ok_or(ErrorKind::Unsupported)?;
                lock.check(&password, self.config.kiosk.password_hash.as_deref(), now)?;
                self.set_unlocked(true, now);
            }
            Request::Status(text) => {
                // A line break would let the engine say anything to systemd.
                let text: String =
                    text.chars().filter(|ch| !ch.is_control()).take(MAX_STATUS_CHARS).collect();
                sd_notify::notify(&[NotifyState::Ready, NotifyState::Status(&text)])?;
            }
            Request::Pong if std::mem::take(&mut self.unanswered_pings) > 0 => {
                sd_notify::notify(&[NotifyState::Watchdog])?
            }
            Request::Pong => {}
        }
        Ok(Vec::new())
    }

    fn use_if_allowed(&self, need: &Need, how: Use, file: Option<OwnedFd>) -> io::Result<Vec<OwnedFd>> {
        // An ordinary user's daemon has no more rights than whoever can reach its socket.
        let is_allowed = (!geteuid().is_root() && self.config.group.is_none())
            || self.grants.contains(need)
            || self.config.needs().any(|known| known.covers(need));
        if !is_allowed {
            let cause = "the configuration does not allow this; name it there, or give the command as root";
            return Err(io::Error::new(ErrorKind::PermissionDenied, cause));
        }
        system::perform(need, how, file)
    }

    fn hand_over_config(&mut self, reread: bool) -> io::Result<Vec<OwnedFd>> {
        let fresh = reread.then(|| Config::load(self.options, self.console.as_deref().map(Console::number)));
        let config = fresh
            .transpose()
            .map_err(|error| io::Error::other(error.to_string()))?
            .unwrap_or_else(|| self.config.clone());
        let mut file = File::from(rustix::fs::memfd_create("config", rustix::fs::MemfdFlags::CLOEXEC)?);
        io::Write::write_all(&mut file, &serde_json::to_vec(&config)?)?;
        file.rewind()?;
        let font = config
            .display
            .font
            .as_ref()
            .and_then(|path| system::perform(&Need::ReadFile(path.clone()), Use::Open, None).ok());
        self.sockets.set_group(config.group)?;
        self.config = config;
        Ok([file.into()].into_iter().chain(font.into_iter().flatten()).collect())
    }
}
