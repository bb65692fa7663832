//! A host on TCP, with or without TLS and Telnet.

use std::io::{self, Read, Write};
use std::net::{TcpStream, ToSocketAddrs};
use std::time::Duration;

use rustix::net::sockopt;
use rustls::ClientConnection;

use super::connection::{Connection, Incoming, LineErrors, Signal};
use crate::spec::Address;
use crate::system::{Tty, plain_words};
use crate::telnet::Telnet;
use crate::wait::unless_blocked;
use crate::{Interests, Ready, sys};

/// Data is encoded in pieces of this size, so that little is beyond the reach of XOFF.
const PIECE_BYTES: usize = 4096;
/// With this many of its own answers unsent, Telnet stops reading requests.
const MAX_TELNET_BACKLOG: usize = 64 << 10;
/// How long data waits for Telnet to settle how it will be read. Some hosts never answer.
const NEGOTIATION_PATIENCE: Duration = Duration::from_secs(2);
const KEEPALIVE_PROBES: u32 = 3;

/// Blocks. Tries each address of the name in turn.
pub(crate) fn connect(address: &Address, timeout: Duration) -> io::Result<TcpStream> {
    let not_found = |detail: String| io::Error::other(format!("cannot find {}: {detail}", address.host));
    let candidates = (address.host.as_str(), address.port).to_socket_addrs();
    let candidates = candidates
        .map_err(|error| not_found(error.to_string().rsplit(": ").next().unwrap_or_default().to_owned()))?;
    let mut failure = not_found("it has no address".to_owned());
    for candidate in candidates {
        match TcpStream::connect_timeout(&candidate, timeout) {
            // With nobody listening on a local port, the kernel may join a socket to itself.
            Ok(socket) if socket.local_addr().ok() == Some(candidate) => {
                failure = io::Error::other(format!("{address}: Connection refused"))
            }
            Ok(socket) => return watch_for_silence(socket, timeout),
            Err(error) => failure = io::Error::other(format!("{address}: {}", plain_words(&error))),
        }
    }
    Err(failure)
}

/// Keep-alives find a dead peer while nothing is being sent.
pub(super) fn watch_for_silence(socket: TcpStream, timeout: Duration) -> io::Result<TcpStream> {
    socket.set_nodelay(true)?;
    socket.set_read_timeout(Some(timeout))?;
    socket.set_write_timeout(Some(timeout))?;
    // Telnet's Synch puts its data mark in an urgent byte, which must stay in the stream.
    sockopt::set_socket_oobinline(&socket, true)?;
    sockopt::set_socket_keepalive(&socket, true)?;
    sockopt::set_tcp_keepidle(&socket, timeout / 2)?;
    sockopt::set_tcp_keepintvl(&socket, timeout / 2 / KEEPALIVE_PROBES)?;
    sockopt::set_tcp_keepcnt(&socket, KEEPALIVE_PROBES)?;
    Ok(socket)
}

/// The bytes of a TCP connection, through TLS if there is any.
struct Wire {
    socket: TcpStream,
    tls: Option<ClientConnection>,
    /// TLS may hold input that the socket no longer shows.
    may_hold_input: bool,
    /// A write has failed, so waiting for room would never sleep.
    is_broken: bool,
}

impl Wire {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let read = match &mut self.tls {
            None => unless_blocked(self.socket.read(buffer)),
            Some(tls) => loop {
                match unless_blocked(tls.reader().read(buffer)) {
                    Ok(None) if unless_blocked(tls.read_tls(&mut self.socket))?.is_some() => {
                        tls.process_new_packets()
                            .map_err(|error| io::Error::other(format!("TLS: {error}")))?;
                    }
                    Err(error) if error.kind() == io::ErrorKind::UnexpectedEof => break Ok(Some(0)),
                    read => break read,
                }
            },
        }?;
        self.may_hold_input = self.tls.is_some() && read.is_some();
        if read == Some(0) {
            Err(io::Error::other("the host closed the connection"))
        } else {
            Ok(read.unwrap_or(0))
        }
    }

    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let taken = match &mut self.tls {
            None => unless_blocked(self.socket.write(bytes))?.unwrap_or(0),
            Some(tls) => tls.writer().write(bytes)?,
        };
        self.flush()?;
        Ok(taken)
    }

    fn flush(&mut self) -> io::Result<()> {
        while let Some(tls) = self.tls.as_mut().filter(|tls| tls.wants_write())
            && unless_blocked(tls.write_tls(&mut self.socket))
                .inspect_err(|_| self.is_broken = true)?
                .is_some()
        {}
        Ok(())
    }

    fn has_backlog(&self) -> bool {
        !self.is_broken && self.tls.as_ref().is_some_and(|tls| tls.wants_write())
    }
}

/// Whether data waits for Telnet's negotiation.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Hold {
    Off,
    Until(Duration),
    GivenUp,
}

pub(super) struct Network {
    wire: Wire,
    telnet: Option<Telnet>,
    timeout: Duration,
    /// While sent bytes are unacknowledged, which stops keep-alives: when to see whether the peer lives.
    check_peer_at: Option<Duration>,
    hold: Hold,
}

impl Network {
    pub(super) fn new(
        socket: TcpStream,
        tls: Option<ClientConnection>,
        telnet: Option<Telnet>,
        timeout: Duration,
    ) -> io::Result<Self> {
        socket.set_nonblocking(true)?;
        Ok(Self {
            wire: Wire { socket, may_hold_input: tls.is_some(), tls, is_broken: false },
            telnet,
            timeout,
            check_peer_at: None,
            hold: Hold::Off,
        })
    }

    fn telnet_backlog(&self) -> usize {
        self.telnet.as_ref().map_or(0, |telnet| telnet.output.len())
    }

    fn flush(&mut self, now: Duration) -> io::Result<()> {
        if let Some(telnet) = self.telnet.as_mut().filter(|telnet| !telnet.output.is_empty()) {
            let result = self.wire.write(&telnet.output);
            telnet.output.drain(..*result.as_ref().unwrap_or(&telnet.output.len()));
            self.check_peer_at.get_or_insert(now + self.timeout / 4);
            result?;
        }
        self.wire.flush()
    }
}

impl Connection for Network {
    fn watch<'a>(&'a self, interests: &mut Interests<'a>, read: bool, write: bool) {
        let read = read && self.telnet_backlog() < MAX_TELNET_BACKLOG;
        let held_until = if let Hold::Until(time) = self.hold { Some(time) } else { None };
        let write = write && held_until.is_none();
        interests.wake_at(held_until);
        interests.io(&self.wire.socket, read, write || self.telnet_backlog() > 0 || self.wire.has_backlog());
        interests.wake_at(if read && self.wire.may_hold_input {
            Some(Duration::ZERO)
        } else {
            self.check_peer_at
        });
    }

    fn has_input(&self, ready: &Ready) -> bool {
        self.wire.may_hold_input || ready.has(&self.wire.socket)
    }

    fn read(&mut self, buffer: &mut [u8], sink: &mut dyn FnMut(Incoming)) -> io::Result<usize> {
        if self.telnet_backlog() >= MAX_TELNET_BACKLOG {
            return Ok(0);
        }
        let count = self.wire.read(buffer)?;
        match &mut self.telnet {
            Some(telnet) => telnet.receive(&buffer[..count], sink),
            None if count > 0 => sink(Incoming::Data(&buffer[..count])),
            None => {}
        }
        Ok(count)
    }

    fn write(&mut self, bytes: &[u8], now: Duration) -> io::Result<usize> {
        self.check_peer_at.get_or_insert(now + self.timeout / 4);
        let Some(telnet) = &mut self.telnet else { return self.wire.write(bytes) };
        if self.hold == Hold::Off && telnet.is_unsettled() {
            self.hold = Hold::Until(now + NEGOTIATION_PATIENCE);
        }
        if !telnet.output.is_empty() || matches!(self.hold, Hold::Until(_)) {
            return Ok(0);
        }
        let mut count = bytes.len().min(PIECE_BYTES);
        // CR LF must be seen together, or the CR would be taken for a lone one.
        count += usize::from(bytes[count.saturating_sub(1)..].starts_with(b"\r\n"));
        telnet.send(&bytes[..count]);
        self.flush(now)?;
        Ok(count)
    }

    fn service(&mut self, now: Duration) -> io::Result<()> {
        self.hold = match self.hold {
            _ if !self.telnet.as_ref().is_some_and(Telnet::is_unsettled) => Hold::Off,
            Hold::Until(time) if time <= now => Hold::GivenUp,
            hold => hold,
        };
        // TCP_USER_TIMEOUT would do this, but it also ends a live peer that has stopped reading.
        if self.check_peer_at.take_if(|&mut due| due <= now).is_some()
            && sys::output_queue(&self.wire.socket)? > 0
        {
            if sys::tcp_silence(&self.wire.socket)? >= self.timeout {
                return Err(io::Error::new(io::ErrorKind::TimedOut, "the host does not answer"));
            }
            self.check_peer_at = Some(now + self.timeout / 4);
        }
        self.flush(now)
    }

    fn is_drained(&mut self, _now: Duration) -> bool {
        self.telnet_backlog() == 0 && !self.wire.has_backlog()
    }

    fn set_signal(&mut self, signal: Signal, on: bool) -> io::Result<()> {
        match (&mut self.telnet, signal) {
            (Some(telnet), Signal::Break) => telnet.set_break(on),
            (Some(telnet), Signal::DropDtr) => telnet.set_dtr(!on),
            (None, _) => {}
        }
        Ok(())
    }

    fn set_binary(&mut self, on: bool) {
        self.telnet.iter_mut().for_each(|telnet| telnet.set_binary(on));
    }

    fn end_record(&mut self) -> bool {
        self.telnet.as_mut().is_some_and(Telnet::end_record)
    }

    fn receives_records(&self) -> bool {
        self.telnet.as_ref().is_some_and(Telnet::receives_records)
    }

    fn describe(&mut self, tty: &Tty) {
        if let Some(telnet) = &mut self.telnet {
            telnet.describe(&tty.term, (tty.cols, tty.rows));
        }
    }

    fn errors(&self) -> LineErrors {
        self.telnet.as_ref().and_then(Telnet::com_port).map(|port| port.errors).unwrap_or_default()
    }

    fn refusal(&self) -> Option<String> {
        self.telnet.as_ref()?.refusal()
    }
}
