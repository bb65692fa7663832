//! A serial port: locked, set up and read back.

use std::fs::{self, File};
use std::io::{self, Write};
use std::os::unix::fs::OpenOptionsExt;
use std::path::{Path, PathBuf};

use rustix::fs::FlockOperation;
use rustix::process::Pid;
use rustix::termios::{ControlModes, InputModes, OptionalActions, QueueSelector, Termios};

use crate::spec::{Flow, Parity, PortSettings};
use crate::system::{Need, System, Use};

const LOCK_FOLDER: &str = "/run/lock";
const SIZES: [(u8, ControlModes); 4] =
    [(5, ControlModes::CS5), (6, ControlModes::CS6), (7, ControlModes::CS7), (8, ControlModes::CS8)];
/// UARTs tolerate this many per cent of error in the speed.
const SPEED_TOLERANCE: u32 = 2;

pub(crate) struct Port {
    pub(crate) file: File,
    /// What the port would not do, if anything.
    pub(crate) refusal: Option<String>,
    _lock: Option<LockFile>,
}

impl Port {
    /// `input` is added to a raw port's input modes. The carrier is ignored until `watch_carrier`.
    pub(crate) fn open(
        system: &dyn System,
        path: &Path,
        settings: PortSettings,
        input: InputModes,
    ) -> io::Result<Self> {
        // Before opening, which would raise DTR under whoever has the port.
        let lock = LockFile::take(path)?;
        let file = system.open(&Need::SerialPort(path.to_owned()), Use::Open)?;
        rustix::fs::flock(&file, FlockOperation::NonBlockingLockExclusive)
            .map_err(|_| in_use(path, "another program or session"))?;

        let mut modes = rustix::termios::tcgetattr(&file)?;
        modes.make_raw();
        modes.input_modes = input;
        modes.control_modes =
            ControlModes::CREAD | ControlModes::CLOCAL | ControlModes::HUPCL | framing_modes(settings);
        modes.set_speed(settings.baud)?;
        // It succeeds if any part applied.
        rustix::termios::tcsetattr(&file, OptionalActions::Now, &modes)?;
        let actual = read_back(&rustix::termios::tcgetattr(&file)?, settings);
        let refusal = (actual != settings)
            .then(|| format!("{} refused {settings} and runs at {actual}", path.display()));
        Ok(Self { file, refusal, _lock: lock })
    }

    /// From now on a lost carrier hangs the port up.
    pub(crate) fn watch_carrier(&self) -> io::Result<()> {
        let mut modes = rustix::termios::tcgetattr(&self.file)?;
        modes.control_modes -= ControlModes::CLOCAL;
        Ok(rustix::termios::tcsetattr(&self.file, OptionalActions::Now, &modes)?)
    }
}

impl Drop for Port {
    fn drop(&mut self) {
        // Closing waits up to 30 s for output that flow control holds.
        if crate::sys::output_queue(&self.file).is_ok_and(|bytes| bytes > 0) {
            _ = rustix::termios::tcflush(&self.file, QueueSelector::OFlush);
        }
    }
}

fn in_use(port: &Path, by: &str) -> io::Error {
    io::Error::new(io::ErrorKind::ResourceBusy, format!("{} is in use by {by}", port.display()))
}

fn parity_modes(parity: Parity) -> ControlModes {
    match parity {
        Parity::None => ControlModes::empty(),
        Parity::Even => ControlModes::PARENB,
        Parity::Odd => ControlModes::PARENB | ControlModes::PARODD,
        Parity::Space => ControlModes::PARENB | ControlModes::CMSPAR,
        Parity::Mark => ControlModes::PARENB | ControlModes::CMSPAR | ControlModes::PARODD,
    }
}

fn framing_modes(settings: PortSettings) -> ControlModes {
    let size = SIZES
        .iter()
        .find(|(bits, _)| *bits == settings.data_bits)
        .map_or(ControlModes::CS8, |&(_, size)| size);
    let mut modes = size | parity_modes(settings.parity);
    modes.set(ControlModes::CSTOPB, settings.stop_bits == 2);
    modes.set(ControlModes::CRTSCTS, settings.flow == Flow::RtsCts);
    modes
}

fn read_back(modes: &Termios, wanted: PortSettings) -> PortSettings {
    let control = modes.control_modes;
    let parity_bits = control & parity_modes(Parity::Mark);
    let is_near = modes.output_speed().abs_diff(wanted.baud) <= wanted.baud / 100 * SPEED_TOLERANCE;
    PortSettings {
        baud: if is_near { wanted.baud } else { modes.output_speed() },
        data_bits: SIZES
            .iter()
            .find(|(_, size)| *size == control & ControlModes::CSIZE)
            .map_or(8, |&(bits, _)| bits),
        parity: [Parity::Even, Parity::Odd, Parity::Space, Parity::Mark]
            .into_iter()
            .find(|&parity| parity_modes(parity) == parity_bits)
            .unwrap_or(Parity::None),
        stop_bits: 1 + u8::from(control.contains(ControlModes::CSTOPB)),
        flow: if wanted.flow == Flow::RtsCts && !control.contains(ControlModes::CRTSCTS) {
            Flow::None
        } else {
            wanted.flow
        },
    }
}

/// A UUCP lock, as minicom and Kermit use. Other programs use `flock`, so we take both.
struct LockFile(PathBuf);

impl LockFile {
    /// Where we may not write one, we still heed those of others.
    fn take(port: &Path) -> io::Result<Option<Self>> {
        let real = fs::canonicalize(port).unwrap_or_else(|_| port.to_owned());
        let Ok(name) = real.strip_prefix("/dev") else { return Ok(None) };
        let path =
            Path::new(LOCK_FOLDER).join(format!("LCK..{}", name.display().to_string().replace('/', "_")));
        match Self::holder(&path) {
            // Another session's, or left by a dead process with our number. `flock` will tell which.
            Some(pid) if pid == rustix::process::getpid() => return Ok(None),
            Some(pid) => return Err(in_use(port, &format!("process {}", pid.as_raw_nonzero()))),
            None => _ = fs::remove_file(&path),
        }
        let created = File::options().write(true).create_new(true).mode(0o644).open(&path);
        Ok(created.and_then(|mut file| writeln!(file, "{:10}", std::process::id())).ok().map(|()| Self(path)))
    }

    /// The process that a lock file names, if it lives.
    fn holder(path: &Path) -> Option<Pid> {
        let number: i32 = fs::read_to_string(path).ok()?.split_whitespace().next()?.parse().ok()?;
        Pid::from_raw(number.max(0))
            .filter(|&pid| rustix::process::test_kill_process(pid) != Err(rustix::io::Errno::SRCH))
    }
}

impl Drop for LockFile {
    fn drop(&mut self) {
        _ = fs::remove_file(&self.0);
    }
}
