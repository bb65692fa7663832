//! An open printer that takes a stream of bytes.

use std::fs::File;
use std::io::{self, Read};
use std::net::{Shutdown, TcpStream};
use std::os::fd::{AsFd, BorrowedFd};
use std::time::Duration;

use rustix::termios::InputModes;

use crate::link::network;
use crate::port::Port;
use crate::spec::{Destination, Flow};
use crate::sys;
use crate::system::{Need, System, Use};
use crate::wait::{unless_blocked, wait_for};

const NETWORK_TIMEOUT: Duration = Duration::from_secs(30);
/// What a USB printer's driver takes in one transfer, and may lose if it is closed.
const DEVICE_IN_FLIGHT: usize = 8192;

pub(super) enum Outlet {
    File(File),
    Device(File),
    Serial(Port),
    Tcp { socket: TcpStream, peer_closed: bool },
}

impl Outlet {
    /// `None` for destinations that take only whole jobs.
    pub(super) fn open(system: &dyn System, destination: &Destination) -> Option<io::Result<Self>> {
        Some(match destination {
            Destination::File(path) => {
                system.open(&Need::AppendFile(path.clone()), Use::Open).map(Self::File)
            }
            Destination::Device(path) => {
                system.open(&Need::PrinterDevice(path.clone()), Use::Open).map(Self::Device)
            }
            Destination::Serial(path, settings) => {
                // From a printer, XON and XOFF are never anything else.
                let input =
                    if settings.flow == Flow::XonXoff { InputModes::IXON } else { InputModes::empty() };
                Port::open(
                    system,
                    path,
                    *settings,
                    input | InputModes::IGNBRK | InputModes::INPCK | InputModes::IGNPAR,
                )
                .map(Self::Serial)
            }
            Destination::Tcp(address) => network::connect(address, NETWORK_TIMEOUT).and_then(|socket| {
                socket.set_nonblocking(true)?;
                Ok(Self::Tcp { socket, peer_closed: false })
            }),
            Destination::Cups(_) | Destination::Pdf(..) => return None,
        })
    }

    pub(super) fn write(&self, bytes: &[u8]) -> io::Result<usize> {
        let bytes =
            if matches!(self, Self::Device(_)) { &bytes[..bytes.len().min(DEVICE_IN_FLIGHT)] } else { bytes };
        match unless_blocked(rustix::io::write(self, bytes).map_err(io::Error::from)) {
            Err(error) if matches!(self, Self::Device(_)) && error.kind() == io::ErrorKind::StorageFull => {
                Err(io::Error::other("out of paper"))
            }
            result => Ok(result?.unwrap_or(0)),
        }
    }

    pub(super) fn talks_back(&self) -> bool {
        matches!(self, Self::Serial(_) | Self::Tcp { peer_closed: false, .. })
    }

    /// Returns what a serial peripheral sent. What a network printer says is dropped.
    pub(super) fn read<'a>(&mut self, buffer: &'a mut [u8]) -> io::Result<&'a [u8]> {
        match self {
            Self::Serial(port) => match unless_blocked(port.file.read(buffer)) {
                Ok(Some(0)) | Err(_) => Err(io::Error::other("the port was unplugged or hung up")),
                Ok(count) => Ok(&buffer[..count.unwrap_or(0)]),
            },
            Self::Tcp { socket, peer_closed } => {
                *peer_closed = unless_blocked(socket.read(buffer))? == Some(0);
                Ok(&[])
            }
            Self::File(_) | Self::Device(_) => Ok(&[]),
        }
    }

    /// At most how many of the bytes written have not yet reached the printer. `last_write` was the size of the last.
    pub(super) fn in_flight(&self, last_write: usize) -> io::Result<usize> {
        match self {
            Self::File(_) => Ok(0),
            Self::Device(file) => {
                Ok(if wait_for(file, false, true, Duration::ZERO)? { 0 } else { last_write })
            }
            Self::Serial(port) => sys::output_queue(&port.file),
            Self::Tcp { socket, .. } => {
                if sys::tcp_silence(socket)? >= NETWORK_TIMEOUT {
                    return Err(io::Error::other("the printer does not answer"));
                }
                socket.take_error()?.map_or_else(|| sys::output_queue(socket), Err)
            }
        }
    }

    /// The job's last byte has been written.
    pub(super) fn end_job(&self) -> io::Result<()> {
        match self {
            Self::Tcp { socket, .. } => socket.shutdown(Shutdown::Write),
            // The spool's copy is about to go. A pipe cannot be synced, and need not be.
            Self::File(file) => file.sync_data().or_else(|error| {
                if error.kind() == io::ErrorKind::InvalidInput { Ok(()) } else { Err(error) }
            }),
            Self::Device(_) | Self::Serial(_) => Ok(()),
        }
    }
}

impl AsFd for Outlet {
    fn as_fd(&self) -> BorrowedFd<'_> {
        match self {
            Self::File(file) | Self::Device(file) => file.as_fd(),
            Self::Serial(port) => port.file.as_fd(),
            Self::Tcp { socket, .. } => socket.as_fd(),
        }
    }
}
