//! The far end of a link or a printer, played by the test.

use std::fs::File;
use std::io::{ErrorKind, Read, Write};
use std::net::TcpListener;
use std::os::fd::OwnedFd;
use std::time::Duration;

use rustix::event::{PollFd, PollFlags, Timespec};
use rustix::pty::OpenptFlags;
use rustix::termios::OptionalActions;

use crate::harness::{DEADLINE, eventually};

pub(crate) struct Peer {
    pub(crate) file: File,
    /// Holds a pty open between the daemon's uses of it.
    _slave: Option<OwnedFd>,
}

impl Peer {
    /// A pty that stands for a serial cable, and the path of the daemon's end.
    pub(crate) fn serial() -> (Self, String) {
        let flags = OpenptFlags::RDWR | OpenptFlags::NOCTTY | OpenptFlags::CLOEXEC;
        let master = rustix::pty::openpt(flags).unwrap();
        rustix::pty::unlockpt(&master).unwrap();
        let slave = rustix::pty::ioctl_tiocgptpeer(&master, flags).unwrap();
        let mut modes = rustix::termios::tcgetattr(&slave).unwrap();
        modes.make_raw();
        rustix::termios::tcsetattr(&slave, OptionalActions::Now, &modes).unwrap();
        let path = rustix::pty::ptsname(&master, Vec::new()).unwrap().into_string().unwrap();
        (Self { file: master.into(), _slave: Some(slave) }, path)
    }

    #[track_caller]
    pub(crate) fn accept(listener: &TcpListener) -> Self {
        listener.set_nonblocking(true).unwrap();
        Self::from(eventually(|| listener.accept(), Result::is_ok).unwrap().0)
    }

    pub(crate) fn send(&mut self, bytes: impl AsRef<[u8]>) {
        self.file.write_all(bytes.as_ref()).unwrap();
    }

    /// What comes within `time`, in one read. Empty if nothing does, or if the other side has closed.
    pub(crate) fn read_for(&mut self, time: Duration, at_most: usize) -> Vec<u8> {
        let mut bytes = vec![0; at_most];
        let mut fds = [PollFd::new(&self.file, PollFlags::IN)];
        let is_ready = rustix::event::poll(&mut fds, Some(&Timespec::try_from(time).unwrap())).unwrap() > 0;
        let count = match is_ready.then(|| self.file.read(&mut bytes)) {
            Some(Err(error)) if error.kind() == ErrorKind::ConnectionReset => 0,
            read => read.map_or(0, Result::unwrap),
        };
        bytes.truncate(count);
        bytes
    }

    #[track_caller]
    pub(crate) fn read(&mut self, count: usize) -> Vec<u8> {
        let mut bytes = Vec::new();
        while bytes.len() < count {
            let more = self.read_for(DEADLINE, (count - bytes.len()).min(1 << 16));
            assert!(
                !more.is_empty(),
                "only {} of {count} bytes came: {:.300}",
                bytes.len(),
                bytes.escape_ascii().to_string()
            );
            bytes.extend(more);
        }
        bytes
    }

    #[track_caller]
    pub(crate) fn skip_past(&mut self, end: impl AsRef<[u8]>) {
        let mut heard = Vec::new();
        while !heard.ends_with(end.as_ref()) {
            heard.extend(self.read(1));
        }
    }

    /// The next bytes must be exactly these.
    #[track_caller]
    pub(crate) fn expect(&mut self, wanted: impl AsRef<[u8]>) {
        let wanted = wanted.as_ref();
        assert_eq!(self.read(wanted.len()).escape_ascii().to_string(), wanted.escape_ascii().to_string());
    }
}

impl From<File> for Peer {
    fn from(file: File) -> Self {
        Self { file, _slave: None }
    }
}

impl From<std::net::TcpStream> for Peer {
    fn from(stream: std::net::TcpStream) -> Self {
        stream.set_nodelay(true).unwrap();
        stream.set_write_timeout(Some(DEADLINE)).unwrap();
        File::from(OwnedFd::from(stream)).into()
    }
}

/// A listener on a free loopback port, and its address as `127.0.0.1:PORT`.
pub(crate) fn listen() -> (TcpListener, String) {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = listener.local_addr().unwrap().to_string();
    (listener, address)
}

/// An address that nothing listens on, for a server to take. Each is a loopback address of its own, so that no
/// other test's socket can be given the same port there meanwhile.
pub(crate) fn spare_address() -> std::net::SocketAddr {
    static NEXT: std::sync::atomic::AtomicU8 = std::sync::atomic::AtomicU8::new(2);
    let [.., high, low] = std::process::id().to_be_bytes();
    let host = std::net::Ipv4Addr::new(
        127,
        high.max(1),
        low,
        NEXT.fetch_add(1, std::sync::atomic::Ordering::Relaxed),
    );
    TcpListener::bind((host, 0)).unwrap().local_addr().unwrap()
}
