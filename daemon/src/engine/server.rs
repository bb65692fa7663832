//! The control socket's clients: who may connect, and lines in and out. No client can hold up the loop.

use std::io::{ErrorKind, Read, Write};
use std::os::unix::net::{UnixListener, UnixStream};
use std::time::Duration;

use guise_ports::{Interests, Ready, peer_groups};
use guise_protocol::{Failure, MAX_REQUEST_BYTES, Reply, Request, VERSION};

use super::pending::Pending;

const MAX_CLIENTS: usize = 64;
const READ_BYTES: usize = 64 << 10;
/// With no descriptor to spare, a waiting client would otherwise keep the loop spinning.
const ACCEPT_PAUSE: Duration = Duration::from_millis(200);

pub(super) type Outcome = Result<serde_json::Value, Failure>;

pub(super) struct Client {
    stream: UnixStream,
    input: Vec<u8>,
    /// How much of `input` is known to hold no line end.
    searched: usize,
    output: Vec<u8>,
    /// The request that is being served. The next is not read until it is done.
    pub(super) pending: Option<Pending>,
    /// The rest of an oversized line is being thrown away.
    is_skipping: bool,
    has_finished_sending: bool,
    is_gone: bool,
}

impl Client {
    pub(super) fn reply(&mut self, outcome: Outcome) {
        if serde_json::to_writer(&mut self.output, &Reply::from(outcome)).is_ok() {
            self.output.push(b'\n');
        }
        self.flush();
    }

    /// It has taken all that it was sent.
    pub(super) fn is_caught_up(&self) -> bool {
        self.output.is_empty()
    }

    pub(super) fn next_request(&mut self) -> Option<Result<Request, Failure>> {
        while self.can_take_request() {
            let end = self.line_end();
            self.searched = end.unwrap_or(self.input.len());
            let is_too_long = self.searched > MAX_REQUEST_BYTES;
            let is_last = self.has_finished_sending && !self.input.is_empty();
            if end.is_none() && !is_too_long && !is_last {
                return None;
            }
            let line: Vec<u8> = self.input.drain(..end.map_or(self.input.len(), |end| end + 1)).collect();
            self.searched = 0;
            match std::mem::replace(&mut self.is_skipping, end.is_none()) {
                true => {}
                false if is_too_long => return Some(Err(Failure::usage("the request is longer than 1 MiB"))),
                false if line.trim_ascii().is_empty() => {}
                false => return Some(parse(&line)),
            }
        }
        None
    }

    fn line_end(&self) -> Option<usize> {
        self.input[self.searched..].iter().position(|&byte| byte == b'\n').map(|at| self.searched + at)
    }

    fn can_take_request(&self) -> bool {
        self.pending.is_none() && self.is_caught_up()
    }

    fn has_request(&self) -> bool {
        self.can_take_request()
            && (self.line_end().is_some() || (self.has_finished_sending && !self.input.is_empty()))
    }

    fn wants_input(&self) -> bool {
        self.can_take_request() && !self.has_finished_sending && !self.has_request()
    }

    fn read(&mut self) {
        let mut bytes = [0; READ_BYTES];
        match self.stream.read(&mut bytes) {
            Ok(count @ 1..) => self.input.extend_from_slice(&bytes[..count]),
            Err(error) if matches!(error.kind(), ErrorKind::WouldBlock | ErrorKind::Interrupted) => {}
            _ => self.has_finished_sending = true,
        }
    }

    fn flush(&mut self) {
        if self.output.is_empty() {
            return;
        }
        match self.stream.write(&self.output) {
            Ok(count) if count < self.output.len() => _ = self.output.drain(..count),
            Err(error) if matches!(error.kind(), ErrorKind::WouldBlock | ErrorKind::Interrupted) => {}
            // A client that does not wait for its answers still has its requests served.
            _ => self.output = Vec::new(),
        }
    }

    fn is_done(&self) -> bool {
        self.is_gone || (self.has_finished_sending && self.input.is_empty() && self.can_take_request())
    }
}

fn parse(line: &[u8]) -> Result<Request, Failure> {
    let request: Request = serde_json::from_slice(line)
        .map_err(|error| Failure::usage(format!("bad request: {:.300}", error.to_string())))?;
    match request.version {
        Some(version) if version > VERSION => Err(Failure::usage(format!(
            "this guised speaks version {VERSION} of the protocol, not {version}"
        ))),
        _ => Ok(request),
    }
}

pub(super) struct Server {
    listener: UnixListener,
    owner: u32,
    pub(super) clients: Vec<Client>,
    accept_again_at: Option<Duration>,
}

impl Server {
    pub(super) fn new(listener: UnixListener, owner: u32) -> std::io::Result<Self> {
        listener.set_nonblocking(true)?;
        Ok(Self { listener, owner, clients: Vec::new(), accept_again_at: None })
    }

    pub(super) fn watch<'a>(&'a self, interests: &mut Interests<'a>) {
        interests.io(&self.listener, self.accept_again_at.is_none(), false);
        interests.wake_at(self.accept_again_at);
        for client in &self.clients {
            interests.io(&client.stream, client.wants_input(), !client.is_caught_up());
            if client.pending.is_some() {
                interests.hang_up(&client.stream);
            }
            if client.has_request() || client.is_done() {
                interests.wake_at(Duration::ZERO);
            }
        }
    }

    pub(super) fn service(&mut self, ready: &Ready, now: Duration, group: Option<u32>) {
        for client in self.clients.iter_mut().filter(|client| ready.has(&client.stream)) {
            client.flush();
            if client.wants_input() {
                client.read();
            }
            client.is_gone = client.pending.is_some() && ready.has_hung_up(&client.stream);
        }
        self.clients.retain(|client| !client.is_done());
        self.accept_again_at.take_if(|&mut time| time <= now);
        if !ready.has(&self.listener) {
            return;
        }
        match self.listener.accept().and_then(|(stream, _)| stream.set_nonblocking(true).map(|()| stream)) {
            Ok(stream) => self.admit(stream, group),
            Err(_) => self.accept_again_at = Some(now + ACCEPT_PAUSE),
        }
    }

    fn admit(&mut self, stream: UnixStream, group: Option<u32>) {
        let is_allowed = rustix::net::sockopt::socket_peercred(&stream).is_ok_and(|peer| {
            let is_member = |group| {
                peer.gid.as_raw() == group || peer_groups(&stream).is_ok_and(|groups| groups.contains(&group))
            };
            peer.uid.is_root() || peer.uid.as_raw() == self.owner || group.is_some_and(is_member)
        });
        let mut client = Client {
            stream,
            input: Vec::new(),
            searched: 0,
            output: Vec::new(),
            pending: None,
            is_skipping: false,
            has_finished_sending: false,
            is_gone: false,
        };
        if !is_allowed {
            client.reply(Err(Failure::failed(
                "no permission: the socket is for root and the configured group",
            )));
        } else if self.clients.len() >= MAX_CLIENTS {
            client.reply(Err(Failure::failed(format!("the daemon already has {MAX_CLIENTS} clients"))));
        } else {
            self.clients.push(client);
        }
    }
}
