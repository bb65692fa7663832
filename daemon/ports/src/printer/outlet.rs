//! An open printer that takes a stream of bytes.

use std::fs::File;
use std::io::{self, Read};
use std::os::fd::{AsFd, BorrowedFd};
use std::time::Duration;

use rustix::termios::{InputModes, QueueSelector};

use super::raw_port::RawPort;
use crate::port::Port;
use crate::spec::{Flow, Stream};
use crate::sys;
use crate::system::{Need, System, Use};
use crate::wait::{unless_blocked, wait_for};

/// What a USB printer's driver takes in one transfer, and may lose if it is closed.
const DEVICE_IN_FLIGHT: usize = 8192;

pub(super) enum Outlet {
    File(File),
    Device { file: File, last_write: usize },
    Serial(Port),
    Tcp(RawPort),
}

impl Outlet {
    /// Blocks.
    pub(super) fn open(system: &dyn System, stream: Stream) -> io::Result<Self> {
        Ok(match stream {
            Stream::File(path) => Self::File(system.open(&Need::AppendFile(path), Use::Open)?),
            Stream::Device(path) => {
                Self::Device { file: system.open(&Need::PrinterDevice(path), Use::Open)?, last_write: 0 }
            }
            Stream::Serial(path, settings) => {
                let mut input = InputModes::IGNBRK | InputModes::INPCK | InputModes::IGNPAR;
                // From a printer, XON and XOFF are never anything else.
                input.set(InputModes::IXON, settings.flow == Flow::XonXoff);
                Self::Serial(Port::open(system, &path, settings, input)?)
            }
            Stream::Tcp(address, confirmation) => Self::Tcp(RawPort::connect(&address, confirmation)?),
        })
    }

    pub(super) fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let write = |fd: BorrowedFd, bytes| unless_blocked(rustix::io::write(fd, bytes).map_err(Into::into));
        let Self::Device { file, last_write } = self else {
            return Ok(write(self.as_fd(), bytes)?.unwrap_or(0));
        };
        match write(file.as_fd(), &bytes[..bytes.len().min(DEVICE_IN_FLIGHT)]) {
            Err(error) if error.kind() == io::ErrorKind::StorageFull => Err(io::Error::other("out of paper")),
            taken => Ok(taken?.inspect(|&count| *last_write = count).unwrap_or(0)),
        }
    }

    pub(super) fn has_room(&self) -> io::Result<bool> {
        wait_for(self, false, true, Duration::ZERO)
    }

    pub(super) fn talks_back(&self) -> bool {
        matches!(self, Self::Serial(_) | Self::Tcp(_)) && !self.has_closed()
    }

    /// Returns what a serial peripheral sent.
    pub(super) fn read<'a>(&mut self, buffer: &'a mut [u8]) -> io::Result<&'a [u8]> {
        match self {
            Self::Serial(port) => match unless_blocked(port.file.read(buffer)) {
                Ok(Some(0)) | Err(_) => Err(io::Error::other("the port was unplugged or hung up")),
                Ok(count) => Ok(&buffer[..count.unwrap_or(0)]),
            },
            Self::Tcp(port) => port.listen(buffer).map(|()| &[][..]),
            Self::File(_) | Self::Device { .. } => Ok(&[]),
        }
    }

    /// At most how many of the bytes written have not yet reached the printer.
    pub(super) fn in_flight(&mut self) -> io::Result<usize> {
        match self {
            Self::File(_) => Ok(0),
            &mut Self::Device { last_write, .. } => Ok(if self.has_room()? { 0 } else { last_write }),
            Self::Serial(port) => sys::output_queue(&port.file),
            Self::Tcp(port) => port.unacknowledged(),
        }
    }

    /// A network printer acknowledges bytes that it has not read, and loses them with the connection.
    pub(super) fn keeps_part_of_a_job(&self) -> bool {
        !matches!(self, Self::Tcp(_))
    }

    pub(super) fn has_closed(&self) -> bool {
        matches!(self, Self::Tcp(port) if port.has_closed())
    }

    pub(super) fn awaits_close(&self) -> bool {
        matches!(self, Self::Tcp(port) if port.awaits_close())
    }

    /// The job's last byte has been written.
    pub(super) fn end_job(&mut self) -> io::Result<()> {
        match self {
            Self::Tcp(port) => {
                port.end_job();
                Ok(())
            }
            // The spool's copy is about to go. A pipe cannot be synced, and need not be.
            Self::File(file) => file.sync_data().or_else(|error| {
                if error.kind() == io::ErrorKind::InvalidInput { Ok(()) } else { Err(error) }
            }),
            Self::Device { .. } | Self::Serial(_) => Ok(()),
        }
    }

    /// Is done with a job, and throws away what is in flight unless the job `is_whole`.
    /// A serial port stays open, for its peripheral and for an XOFF that is in force.
    pub(super) fn release(self, is_whole: bool) -> Option<Self> {
        match &self {
            Self::Tcp(port) if is_whole => port.close_in_order(),
            Self::Serial(port) if !is_whole => {
                _ = rustix::termios::tcflush(&port.file, QueueSelector::OFlush)
            }
            _ => {}
        }
        matches!(self, Self::Serial(_)).then_some(self)
    }
}

impl AsFd for Outlet {
    fn as_fd(&self) -> BorrowedFd<'_> {
        match self {
            Self::File(file) | Self::Device { file, .. } => file.as_fd(),
            Self::Serial(port) => port.file.as_fd(),
            Self::Tcp(port) => port.socket.as_fd(),
        }
    }
}
