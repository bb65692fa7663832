//! What the monitor and the engine say to each other: JSON in datagrams, with descriptors attached.

use std::io::{self, ErrorKind, IoSlice, IoSliceMut};
use std::mem::MaybeUninit;
use std::os::fd::{AsFd, BorrowedFd, OwnedFd};
use std::path::PathBuf;

use guise_ports::system::{Need, Use, plain_words};
use rustix::net::{
    AddressFamily, RecvAncillaryBuffer, RecvAncillaryMessage, RecvFlags, SendAncillaryBuffer,
    SendAncillaryMessage, SendFlags, SocketFlags, SocketType,
};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

const MAX_MESSAGE_BYTES: usize = 64 << 10;
const MAX_FDS: usize = 4;

/// The monitor's first message. With it come the channel for `Event`s and the control socket.
#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Hello {
    pub(crate) vt: Option<u16>,
    pub(crate) state_folder: PathBuf,
    /// Who started the daemon, and so may use the socket.
    pub(crate) owner: u32,
    pub(crate) kiosk: bool,
}

/// From the engine. Each gets one `Answer`.
#[derive(Debug, Serialize, Deserialize)]
pub(crate) enum Request {
    /// Gives a file that holds the `Config`, and the font if there is one.
    Config {
        reread: bool,
    },
    Use {
        need: Need,
        how: Use,
    },
    OpenCard(PathBuf),
    OpenInput(PathBuf),
    SwitchVt(u16),
    Sound(Sound),
    /// The kiosk's password.
    Unlock(String),
    /// A line for `systemctl status`. The first also says that the engine is ready.
    Status(String),
    Pong,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Sound {
    Bell,
    Click,
}

pub(crate) type Answer = Result<(), Refusal>;

/// An `io::Error` on its way between the processes.
#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Refusal {
    kind: usize,
    text: String,
}

/// The kinds that the engine tells apart.
const KINDS: [ErrorKind; 8] = [
    ErrorKind::Other,
    ErrorKind::NotFound,
    ErrorKind::PermissionDenied,
    ErrorKind::AlreadyExists,
    ErrorKind::InvalidFilename,
    ErrorKind::StorageFull,
    ErrorKind::Unsupported,
    ErrorKind::ResourceBusy,
];

impl From<io::Error> for Refusal {
    fn from(error: io::Error) -> Self {
        let text = plain_words(&error).chars().take(MAX_MESSAGE_BYTES / 8).collect();
        Self { kind: KINDS.iter().position(|&kind| kind == error.kind()).unwrap_or(0), text }
    }
}

impl From<Refusal> for io::Error {
    fn from(refusal: Refusal) -> Self {
        Self::new(KINDS.get(refusal.kind).copied().unwrap_or(ErrorKind::Other), refusal.text)
    }
}

/// From the monitor, unasked.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Event {
    /// Our VT has come or gone. When it goes, every card and input device has already been taken away.
    Active(bool),
    Unlocked(bool),
    Reload,
    Ping,
    Stop,
}

pub(crate) struct Channel(OwnedFd);

impl Channel {
    pub(crate) fn pair() -> io::Result<(Self, OwnedFd)> {
        let (ours, theirs) =
            rustix::net::socketpair(AddressFamily::UNIX, SocketType::SEQPACKET, SocketFlags::CLOEXEC, None)?;
        Ok((Self(ours), theirs))
    }

    /// It never waits: a peer with no room has stopped listening.
    pub(crate) fn send(&self, message: &impl Serialize, fds: &[OwnedFd]) -> io::Result<()> {
        let (bytes, fds) = (serde_json::to_vec(message)?, fds.iter().map(AsFd::as_fd).collect::<Vec<_>>());
        let mut space = [MaybeUninit::uninit(); rustix::cmsg_space!(ScmRights(MAX_FDS))];
        let mut control = SendAncillaryBuffer::new(&mut space);
        if bytes.len() > MAX_MESSAGE_BYTES
            || (!fds.is_empty() && !control.push(SendAncillaryMessage::ScmRights(&fds)))
        {
            return Err(io::Error::new(ErrorKind::InvalidFilename, "the request is too long"));
        }
        rustix::net::sendmsg(
            &self.0,
            &[IoSlice::new(&bytes)],
            &mut control,
            SendFlags::DONTWAIT | SendFlags::NOSIGNAL,
        )?;
        Ok(())
    }

    /// Blocks. Fails with `UnexpectedEof` once the peer has gone.
    pub(crate) fn receive<T: DeserializeOwned>(&self) -> io::Result<(T, Vec<OwnedFd>)> {
        let mut bytes = vec![0; MAX_MESSAGE_BYTES];
        let mut space = [MaybeUninit::uninit(); rustix::cmsg_space!(ScmRights(MAX_FDS))];
        let mut control = RecvAncillaryBuffer::new(&mut space);
        let receive = || {
            rustix::net::recvmsg(
                &self.0,
                &mut [IoSliceMut::new(&mut bytes)],
                &mut control,
                RecvFlags::CMSG_CLOEXEC,
            )
        };
        let length = match rustix::io::retry_on_intr(receive) {
            Ok(message) if message.bytes > 0 => message.bytes,
            Ok(_) | Err(rustix::io::Errno::CONNRESET) => return Err(ErrorKind::UnexpectedEof.into()),
            Err(errno) => return Err(errno.into()),
        };
        let rights = control.drain().filter_map(|message| {
            if let RecvAncillaryMessage::ScmRights(fds) = message { Some(fds) } else { None }
        });
        let fds = rights.flatten().collect();
        Ok((serde_json::from_slice(&bytes[..length]).map_err(io::Error::other)?, fds))
    }
}

impl From<OwnedFd> for Channel {
    fn from(fd: OwnedFd) -> Self {
        Self(fd)
    }
}

impl AsFd for Channel {
    fn as_fd(&self) -> BorrowedFd<'_> {
        self.0.as_fd()
    }
}
