//! The system calls that no safe wrapper covers.
#![allow(unsafe_code)]

use std::ffi::c_int;
use std::io;
use std::os::fd::{AsFd, AsRawFd};
use std::os::unix::process::CommandExt;
use std::process::Command;
use std::time::Duration;

use nix::libc;
use nix::sys::signal::{SigHandler, SigSet, Signal, signal};
use nix::unistd::{Gid, Uid};

mod ioctl {
    use super::{LineCounts, c_int, libc};

    nix::ioctl_none_bad!(start_break, libc::TIOCSBRK);
    nix::ioctl_none_bad!(end_break, libc::TIOCCBRK);
    nix::ioctl_read_bad!(modem_lines, libc::TIOCMGET, c_int);
    nix::ioctl_write_ptr_bad!(raise_lines, libc::TIOCMBIS, c_int);
    nix::ioctl_write_ptr_bad!(drop_lines, libc::TIOCMBIC, c_int);
    nix::ioctl_read_bad!(output_queue, libc::TIOCOUTQ, c_int);
    nix::ioctl_read_bad!(tcp_unsent, libc::SIOCOUTQNSD, c_int);
    nix::ioctl_read_bad!(line_counts, libc::TIOCGICOUNT, LineCounts);
}

/// The kernel's `serial_icounter_struct`.
#[repr(C)]
#[derive(Clone, Copy, Default)]
pub(crate) struct LineCounts {
    _modem_changes_and_bytes: [c_int; 6],
    pub(crate) framing: c_int,
    pub(crate) overrun: c_int,
    pub(crate) parity: c_int,
    pub(crate) breaks: c_int,
    pub(crate) buffer_overrun: c_int,
    _reserved: [c_int; 9],
}

pub(crate) fn set_break(port: &impl AsFd, on: bool) -> io::Result<()> {
    let fd = port.as_fd().as_raw_fd();
    // SAFETY: neither request takes an argument, and the descriptor is open.
    unsafe { if on { ioctl::start_break(fd) } else { ioctl::end_break(fd) } }?;
    Ok(())
}

pub(crate) fn set_dtr_and_rts(port: &impl AsFd, on: bool) -> io::Result<()> {
    let (fd, lines) = (port.as_fd().as_raw_fd(), libc::TIOCM_DTR | libc::TIOCM_RTS);
    // SAFETY: both requests read one int, which outlives the call.
    unsafe { if on { ioctl::raise_lines(fd, &lines) } else { ioctl::drop_lines(fd, &lines) } }?;
    Ok(())
}

pub(crate) fn has_carrier(port: &impl AsFd) -> io::Result<bool> {
    let mut lines = 0;
    // SAFETY: the request writes one int.
    unsafe { ioctl::modem_lines(port.as_fd().as_raw_fd(), &mut lines) }?;
    Ok(lines & libc::TIOCM_CAR != 0)
}

/// Bytes that a tty has not yet sent, or that a TCP peer has not yet acknowledged.
pub(crate) fn output_queue(fd: &impl AsFd) -> io::Result<usize> {
    let mut bytes = 0;
    // SAFETY: the request writes one int.
    unsafe { ioctl::output_queue(fd.as_fd().as_raw_fd(), &mut bytes) }?;
    Ok(bytes.try_into().unwrap_or_default())
}

/// Bytes that TCP has not yet sent even once. The end of the stream counts as one.
pub(crate) fn tcp_unsent(socket: &impl AsFd) -> io::Result<usize> {
    let mut bytes = 0;
    // SAFETY: the request writes one int.
    unsafe { ioctl::tcp_unsent(socket.as_fd().as_raw_fd(), &mut bytes) }?;
    Ok(bytes.try_into().unwrap_or_default())
}

pub(crate) fn line_counts(port: &impl AsFd) -> io::Result<LineCounts> {
    let mut counts = LineCounts::default();
    // SAFETY: the request writes a `serial_icounter_struct`, whose layout `LineCounts` has.
    unsafe { ioctl::line_counts(port.as_fd().as_raw_fd(), &mut counts) }?;
    Ok(counts)
}

/// How long a TCP peer has left our repeated attempts unanswered. One that is merely not reading still answers.
pub(crate) fn tcp_silence(socket: &impl AsFd) -> io::Result<Duration> {
    const REPEATED: u8 = 3;
    // In `struct tcp_info`: the third and fourth bytes, and the fifteenth word.
    const LAST_ACK_MILLIS: usize = 14;
    let mut info = [0; LAST_ACK_MILLIS + 1];
    socket_option(socket, libc::IPPROTO_TCP, libc::TCP_INFO, &mut info)?;
    let [_, _, retransmits, probes] = info[0].to_ne_bytes();
    let is_unanswered = retransmits.max(probes) >= REPEATED;
    Ok(Duration::from_millis(if is_unanswered { info[LAST_ACK_MILLIS].into() } else { 0 }))
}

/// The supplementary groups that the peer of a Unix socket had when it connected.
pub fn peer_groups(socket: &impl AsFd) -> io::Result<Vec<u32>> {
    const MAX_GROUPS: usize = 1024;
    let mut groups = vec![0; MAX_GROUPS];
    let count = socket_option(socket, libc::SOL_SOCKET, libc::SO_PEERGROUPS, &mut groups)?;
    groups.truncate(count);
    Ok(groups)
}

/// Returns how many words were filled.
fn socket_option(socket: &impl AsFd, level: c_int, name: c_int, words: &mut [u32]) -> io::Result<usize> {
    let mut length = size_of_val(words) as libc::socklen_t;
    // SAFETY: the kernel writes at most `length` bytes, which is the size of `words`, and any bits are a `u32`.
    let result = unsafe {
        libc::getsockopt(socket.as_fd().as_raw_fd(), level, name, words.as_mut_ptr().cast(), &mut length)
    };
    nix::errno::Errno::result(result)?;
    Ok(length as usize / size_of::<u32>())
}

/// Keeps the descriptors that this process was started with, but for the standard three, from its own children.
pub fn withhold_inherited_descriptors() -> io::Result<()> {
    let names = std::fs::read_dir("/proc/self/fd")?.map_while(Result::ok).map(|entry| entry.file_name());
    for fd in
        names.filter_map(|name| name.to_str()?.parse::<c_int>().ok()).filter(|&fd| fd > libc::STDERR_FILENO)
    {
        // SAFETY: the call takes no pointer, and closes nothing.
        nix::errno::Errno::result(unsafe { libc::fcntl(fd, libc::F_SETFD, libc::FD_CLOEXEC) })?;
    }
    Ok(())
}

/// A child inherits blocked and ignored signals, even through `Command`.
pub trait ClearSignalMask {
    fn clear_signal_mask(&mut self) -> &mut Self;
}

impl ClearSignalMask for Command {
    fn clear_signal_mask(&mut self) -> &mut Self {
        let clear = || {
            for ignorable in [Signal::SIGHUP, Signal::SIGINT, Signal::SIGQUIT, Signal::SIGTSTP] {
                // SAFETY: the default action runs no code of ours.
                unsafe { signal(ignorable, SigHandler::SigDfl) }?;
            }
            Ok(SigSet::empty().thread_set_mask()?)
        };
        // SAFETY: between fork and exec the closure only makes system calls; it neither allocates nor locks.
        unsafe { self.pre_exec(clear) }
    }
}

pub(crate) struct Identity {
    pub(crate) uid: Uid,
    pub(crate) gid: Gid,
    pub(crate) groups: Vec<Gid>,
}

/// Makes the child a session leader, with its standard input as its terminal if that is one, under `identity`.
pub(crate) fn start_session(command: &mut Command, identity: Option<Identity>) {
    let start = move || {
        rustix::process::setsid()?;
        if rustix::termios::isatty(rustix::stdio::stdin()) {
            rustix::process::ioctl_tiocsctty(rustix::stdio::stdin())?;
        }
        if let Some(Identity { uid, gid, groups }) = &identity {
            nix::unistd::setgroups(groups)?;
            nix::unistd::setgid(*gid)?;
            nix::unistd::setuid(*uid)?;
        }
        Ok(())
    };
    // SAFETY: between fork and exec the closure only makes system calls; it neither allocates nor locks.
    unsafe { command.clear_signal_mask().pre_exec(start) };
}
