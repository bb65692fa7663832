//! Takes a virtual terminal, and gives it back.
#![allow(unsafe_code)]

use std::ffi::{c_int, c_short, c_ulong, c_ushort};
use std::fs::{self, File};
use std::io;
use std::os::fd::AsRawFd;
use std::os::unix::fs::{MetadataExt, OpenOptionsExt};
use std::time::Duration;

use nix::libc;
use nix::sys::signal::Signal;
use rustix::fs::FlockOperation;

/// The kernel asks for the VT with this. It must be blocked before `Vt::take`, as must `ACQUIRE_SIGNAL`.
pub const RELEASE_SIGNAL: Signal = Signal::SIGUSR1;
pub const ACQUIRE_SIGNAL: Signal = Signal::SIGUSR2;
pub const LAST_VT: u16 = 63;
/// logind starts a getty on any of the first six as soon as it is shown.
const FIRST_UNCLAIMED_VT: u16 = 7;

/// The requests of `linux/vt.h` and `linux/kd.h` that take a number.
#[derive(Clone, Copy)]
enum Set {
    Tone = 0x4B30,
    DisplayMode = 0x4B3A,
    KeyboardMode = 0x4B45,
    ReleaseDisplay = 0x5605,
    Activate = 0x5606,
}

const KD_TEXT: c_int = 0;
const KD_GRAPHICS: c_int = 1;
const K_UNICODE: c_int = 3;
const K_OFF: c_int = 4;
const VT_AUTO: u8 = 0;
const VT_PROCESS: u8 = 1;
const ALLOW_SWITCH: c_int = 1;
const VT_ACKACQ: c_int = 2;
const TIMER_HERTZ: u32 = 1_193_182;

#[repr(C)]
#[derive(Default)]
struct SwitchMode {
    mode: u8,
    wait: u8,
    release_signal: c_short,
    acquire_signal: c_short,
    unused_signal: c_short,
}

#[repr(C)]
#[derive(Default)]
struct State {
    active: c_ushort,
    signal: c_ushort,
    /// A bit for each of the first sixteen VTs that is open.
    in_use: c_ushort,
}

mod ioctl {
    use super::{State, SwitchMode, c_int};

    nix::ioctl_read_bad!(keyboard_mode, 0x4B44, c_int);
    nix::ioctl_read_bad!(first_free, 0x5600, c_int);
    nix::ioctl_write_ptr_bad!(set_switch_mode, 0x5602, SwitchMode);
    nix::ioctl_read_bad!(state, 0x5603, State);
}

struct Tty(File);

impl Tty {
    /// Number 0 is whichever VT is active.
    fn open(number: u16) -> io::Result<Self> {
        let path = format!("/dev/tty{number}");
        let file = File::options().read(true).write(true).custom_flags(libc::O_NOCTTY).open(&path);
        file.map(Self).map_err(|error| io::Error::new(error.kind(), format!("cannot open {path}: {error}")))
    }

    fn set(&self, request: Set, value: c_int) -> io::Result<()> {
        // SAFETY: each of these requests takes its argument by value, so the kernel touches none of our memory.
        nix::errno::Errno::result(unsafe {
            libc::ioctl(self.0.as_raw_fd(), request as _, value as c_ulong)
        })?;
        Ok(())
    }

    fn set_switch_mode(&self, mode: &SwitchMode) -> io::Result<()> {
        // SAFETY: the request reads a `vt_mode`, whose layout `SwitchMode` has.
        unsafe { ioctl::set_switch_mode(self.0.as_raw_fd(), mode) }?;
        Ok(())
    }

    fn state(&self) -> io::Result<State> {
        let mut state = State::default();
        // SAFETY: the request writes a `vt_stat`, whose layout `State` has.
        unsafe { ioctl::state(self.0.as_raw_fd(), &mut state) }?;
        Ok(state)
    }

    fn keyboard_mode(&self) -> io::Result<c_int> {
        let mut mode = 0;
        // SAFETY: the request writes one int.
        unsafe { ioctl::keyboard_mode(self.0.as_raw_fd(), &mut mode) }?;
        Ok(mode)
    }

    fn first_free(&self) -> io::Result<u16> {
        let in_use = self.state()?.in_use;
        if let Some(number) = (FIRST_UNCLAIMED_VT..u16::BITS as u16).find(|number| in_use >> number & 1 == 0)
        {
            return Ok(number);
        }
        let mut number = 0;
        // SAFETY: the request writes one int.
        unsafe { ioctl::first_free(self.0.as_raw_fd(), &mut number) }?;
        number.try_into().map_err(|_| io::Error::other("no virtual terminal is free; name one with --vt"))
    }

    /// Every step is tried, whatever became of the one before.
    fn give_back(&self, keyboard_mode: c_int) -> io::Result<()> {
        let keyboard = self.set(Set::KeyboardMode, keyboard_mode);
        let display = self.set(Set::DisplayMode, KD_TEXT);
        self.set_switch_mode(&SwitchMode { mode: VT_AUTO, ..SwitchMode::default() })
            .and(display)
            .and(keyboard)
    }
}

/// Dropping it gives back a text console with a working keyboard.
pub struct Vt {
    tty: Tty,
    number: u16,
    keyboard_mode: c_int,
    came_from: u16,
}

impl Vt {
    /// Takes this VT or the first free one, without yet switching to it.
    pub fn take(number: Option<u16>) -> io::Result<Self> {
        let number = number.map_or_else(|| Tty::open(0)?.first_free(), Ok)?;
        let tty = Tty::open(number)?;
        let in_use = |by: &str| {
            io::Error::other(format!("tty{number} is in use by {by}; stop that, or choose another with --vt"))
        };
        rustix::fs::flock(&tty.0, FlockOperation::NonBlockingLockExclusive)
            .map_err(|_| in_use("another guised"))?;
        if let Some(owner) = session_on(&tty.0)? {
            return Err(in_use(&owner));
        }
        // A keyboard found off was left so by a program that died.
        let keyboard_mode = Some(tty.keyboard_mode()?).filter(|&mode| mode != K_OFF).unwrap_or(K_UNICODE);
        let vt = Self { came_from: tty.state()?.active, tty, number, keyboard_mode };
        let (release_signal, acquire_signal) = (RELEASE_SIGNAL as c_short, ACQUIRE_SIGNAL as c_short);
        vt.tty.set_switch_mode(&SwitchMode {
            mode: VT_PROCESS,
            release_signal,
            acquire_signal,
            ..SwitchMode::default()
        })?;
        vt.tty.set(Set::KeyboardMode, K_OFF)?;
        vt.tty.set(Set::DisplayMode, KD_GRAPHICS)?;
        Ok(vt)
    }

    pub fn number(&self) -> u16 {
        self.number
    }

    pub fn is_active(&self) -> bool {
        self.tty.state().is_ok_and(|state| state.active == self.number)
    }

    /// Asks for a switch, and does not wait for it.
    pub fn switch_to(&self, number: u16) -> io::Result<()> {
        self.tty.set(Set::Activate, number.into())
    }

    /// The answer to `RELEASE_SIGNAL`.
    pub fn allow_switch(&self) -> io::Result<()> {
        self.tty.set(Set::ReleaseDisplay, ALLOW_SWITCH)
    }

    /// The answer to `ACQUIRE_SIGNAL`.
    pub fn acknowledge_return(&self) -> io::Result<()> {
        self.tty.set(Set::ReleaseDisplay, VT_ACKACQ)
    }

    /// Sounds the PC speaker, if there is one. The kernel ends the tone.
    pub fn tone(&self, hertz: u32, length: Duration) -> io::Result<()> {
        self.tty.set(Set::Tone, (((length.as_millis() as u32) << 16) | (TIMER_HERTZ / hertz)) as c_int)
    }

    /// Gives the VT back with its keyboard still off and its screen dark, for a kiosk that will be restarted.
    pub fn abandon(self) {
        std::mem::forget(self);
    }
}

impl Drop for Vt {
    fn drop(&mut self) {
        if let Err(error) = self.tty.give_back(self.keyboard_mode) {
            log::error!("cannot give tty{} back: {error}", self.number);
        }
        if self.is_active() {
            _ = self.switch_to(self.came_from);
        }
    }
}

/// Mends a VT whose daemon was killed, and leaves alone one that another now has.
pub fn restore(number: u16) -> io::Result<()> {
    let tty = Tty::open(number)?;
    if rustix::fs::flock(&tty.0, FlockOperation::NonBlockingLockExclusive).is_err()
        || session_on(&tty.0)?.is_some()
    {
        return Ok(());
    }
    tty.give_back(K_UNICODE)
}

/// The process, outside our own session, whose controlling terminal this is.
fn session_on(tty: &File) -> io::Result<Option<String>> {
    let (device, own_session) =
        (tty.metadata()?.rdev(), rustix::process::getsid(None)?.as_raw_nonzero().to_string());
    let caller_is_there = fs::metadata("/proc/self/fd/0").is_ok_and(|stdin| stdin.rdev() == device);
    let is_sudo_from_there =
        std::env::var("SUDO_TTY").is_ok_and(|path| fs::metadata(path).is_ok_and(|tty| tty.rdev() == device));
    if caller_is_there || is_sudo_from_there {
        return Ok(None);
    }
    Ok(fs::read_dir("/proc")?.find_map(|entry| {
        let stat = fs::read_to_string(entry.ok()?.path().join("stat")).ok()?;
        let (who, rest) = stat.rsplit_once(") ")?;
        let (pid, name) = who.split_once(" (")?;
        let [_state, _parent, _group, session, terminal] =
            *rest.split(' ').collect::<Vec<_>>().first_chunk()?;
        (terminal.parse() == Ok(device) && session != own_session)
            .then(|| format!("{} (process {pid})", name.escape_debug()))
    }))
}
