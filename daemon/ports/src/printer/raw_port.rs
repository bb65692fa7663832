//! One connection to a network printer's raw port.

use std::io::{self, ErrorKind, Read};
use std::net::{Shutdown, TcpStream};
use std::time::{Duration, Instant};

use rustix::net::sockopt::set_socket_linger;

use crate::link::network;
use crate::spec::{Address, Confirmation};
use crate::sys;
use crate::wait::unless_blocked;

const TIMEOUT: Duration = Duration::from_secs(30);
/// A printer gets this long to close its side after a job.
const CLOSE_PATIENCE: Duration = Duration::from_secs(10);

#[derive(Clone, Copy, PartialEq, Eq)]
enum FarEnd {
    Open,
    Closed,
    /// With everything sent, by a printer for which that is in order.
    Reset,
}

pub(super) struct RawPort {
    pub(super) socket: TcpStream,
    confirmation: Confirmation,
    ended_at: Option<Instant>,
    far_end: FarEnd,
}

impl RawPort {
    /// Blocks.
    pub(super) fn connect(address: &Address, confirmation: Confirmation) -> io::Result<Self> {
        let socket = network::connect(address, TIMEOUT)?;
        socket.set_nonblocking(true)?;
        // Or the kernel would go on sending a job that was cancelled, or that will be sent again.
        set_socket_linger(&socket, Some(Duration::ZERO))?;
        Ok(Self { socket, confirmation, ended_at: None, far_end: FarEnd::Open })
    }

    pub(super) fn has_closed(&self) -> bool {
        self.far_end != FarEnd::Open
    }

    /// The job has ended, and the printer has yet to show that it read it all.
    pub(super) fn awaits_close(&self) -> bool {
        self.confirmation == Confirmation::Close
            && !self.has_closed()
            && self.ended_at.is_some_and(|time| time.elapsed() < CLOSE_PATIENCE)
    }

    /// What the printer says is dropped.
    pub(super) fn listen(&mut self, buffer: &mut [u8]) -> io::Result<()> {
        match unless_blocked(self.socket.read(buffer)) {
            Ok(Some(0)) => self.far_end = FarEnd::Closed,
            Ok(_) => {}
            Err(error) => self.excuse(error)?,
        }
        Ok(())
    }

    pub(super) fn unacknowledged(&mut self) -> io::Result<usize> {
        if sys::tcp_silence(&self.socket)? >= TIMEOUT {
            return Err(io::Error::other("the printer does not answer"));
        }
        let queued = sys::output_queue(&self.socket)?;
        self.socket.take_error()?.map_or(Ok(()), |error| self.excuse(error))?;
        Ok(if self.far_end == FarEnd::Reset { 0 } else { queued })
    }

    pub(super) fn end_job(&mut self) {
        // This fails only on a broken connection, which `unacknowledged` reports with its cause.
        self.ended_at = self.socket.shutdown(Shutdown::Write).ok().map(|()| Instant::now());
    }

    pub(super) fn close_in_order(&self) {
        _ = set_socket_linger(&self.socket, None);
    }

    /// A reset can overtake the last acknowledgement, so it is enough that everything had left.
    fn excuse(&mut self, error: io::Error) -> io::Result<()> {
        let is_reset = matches!(error.kind(), ErrorKind::ConnectionReset | ErrorKind::BrokenPipe);
        let end_mark = usize::from(self.ended_at.is_some());
        if self.confirmation == Confirmation::Sending
            && is_reset
            && sys::tcp_unsent(&self.socket)? <= end_mark
        {
            self.far_end = FarEnd::Reset;
            return Ok(());
        }
        Err(error)
    }
}
