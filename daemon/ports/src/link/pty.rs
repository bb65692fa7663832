//! A login or a program, on a pseudo-terminal.

use std::fs::File;
use std::io::{self, Read, Write};
use std::os::fd::OwnedFd;
use std::time::Duration;

use rustix::termios::LocalModes;

use super::connection::{Connection, Incoming};
use crate::system::{Need, Program, System, Tty, Use};
use crate::wait::unless_blocked;
use crate::{Interests, Ready};

/// After the program's end this much more is read, in case something that it left behind never stops writing.
const MAX_LAST_BYTES: usize = 256 << 10;

/// The cause that a pty's connection ends with.
#[derive(Clone, Debug, thiserror::Error)]
pub(super) enum Ending {
    #[error("the program ended")]
    Success,
    #[error("{0}")]
    Failure(String),
}

pub(super) struct Pty {
    master: File,
    /// Held open so that the master sees no hang-up while `login` reopens its side.
    _slave: OwnedFd,
    ending: File,
    /// How the program ended, and how much has been read since.
    ended: Option<(Ending, usize)>,
    tty: Tty,
    is_login: bool,
}

impl Pty {
    pub(super) fn open(
        system: &dyn System,
        program: &Program,
        user: Option<&str>,
        tty: &Tty,
    ) -> io::Result<Self> {
        let fds = system.ask(&Need::program(program, user), Use::Run(tty.clone()), None)?;
        let [master, slave, ending] =
            <[OwnedFd; 3]>::try_from(fds).map_err(|_| io::ErrorKind::InvalidData)?;
        rustix::io::ioctl_fionbio(&master, true)?;
        rustix::io::ioctl_fionbio(&ending, true)?;
        let is_login = *program == Program::Login;
        Ok(Self {
            master: master.into(),
            _slave: slave,
            ending: ending.into(),
            ended: None,
            tty: tty.clone(),
            is_login,
        })
    }

    fn note_ending(&mut self) -> io::Result<()> {
        let mut words = [0; 512];
        if self.ended.is_none()
            && let Some(count) = unless_blocked(self.ending.read(&mut words))?
        {
            let how = match &words[..count] {
                [] => Ending::Success,
                words => Ending::Failure(String::from_utf8_lossy(words).into_owned()),
            };
            self.ended = Some((how, 0));
        }
        Ok(())
    }
}

impl Connection for Pty {
    fn watch<'a>(&'a self, interests: &mut Interests<'a>, read: bool, write: bool) {
        interests.io(&self.master, read, write);
        interests.io(&self.ending, read, false);
    }

    fn has_input(&self, ready: &Ready) -> bool {
        ready.has(&self.master) || ready.has(&self.ending)
    }

    fn read(&mut self, buffer: &mut [u8], sink: &mut dyn FnMut(Incoming)) -> io::Result<usize> {
        let count = unless_blocked(self.master.read(buffer))?.unwrap_or(0);
        if count > 0 {
            sink(Incoming::Data(&buffer[..count]));
        }
        match &mut self.ended {
            Some((how, read)) if count == 0 || *read > MAX_LAST_BYTES => {
                return Err(io::Error::other(how.clone()));
            }
            Some((_, read)) => *read += count,
            // Only the next read can tell that nothing came between this one and the end.
            None if count == 0 => self.note_ending()?,
            None => {}
        }
        Ok(count)
    }

    fn write(&mut self, bytes: &[u8], _now: Duration) -> io::Result<usize> {
        // The getty and `login` each put the system's erase character and tab handling back.
        if self.is_login
            && bytes.iter().any(|&byte| byte == self.tty.erase || byte == b'\r')
            && rustix::termios::tcgetattr(&self.master)?.local_modes.contains(LocalModes::ICANON)
        {
            self.tty.set_modes(&self.master)?;
        }
        Ok(unless_blocked(self.master.write(bytes))?.unwrap_or(0))
    }

    fn describe(&mut self, tty: &Tty) {
        let modes = |tty: &Tty| (tty.erase, tty.expand_tabs, tty.utf8);
        let modes_result = if modes(tty) == modes(&self.tty) { Ok(()) } else { tty.set_modes(&self.master) };
        if let Err(error) = modes_result.and_then(|()| tty.set_size(&self.master)) {
            log::warn!("cannot tell the pty of the new terminal: {error}");
        }
        self.tty = tty.clone();
    }
}
