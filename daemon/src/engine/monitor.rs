//! The engine's end of the channel to the monitor.

use std::fs::File;
use std::io::{self, BufReader};
use std::os::fd::OwnedFd;
use std::path::Path;
use std::sync::{Mutex, PoisonError};

use guise_console::Seat;
use guise_ports::system::{Need, System, Use};

use crate::channel::{Answer, Channel, Request};
use crate::config::Config;
use crate::font_file;

/// Printer and connection threads share it with the loop. Every request is answered at once.
pub(super) struct Monitor(Mutex<Channel>);

impl Monitor {
    pub(super) fn new(channel: Channel) -> Self {
        Self(Mutex::new(channel))
    }

    pub(super) fn request(&self, request: &Request) -> io::Result<()> {
        self.exchange(request, None).map(drop)
    }

    /// The configuration, and the bytes of its font.
    pub(super) fn config(&self, reread: bool) -> io::Result<(Config, Option<Vec<u8>>)> {
        let mut files = self.exchange(&Request::Config { reread }, None)?.into_iter().map(File::from);
        let config =
            serde_json::from_reader(BufReader::new(files.next().ok_or(io::ErrorKind::InvalidData)?))?;
        Ok((config, files.next().map(font_file::read).transpose()?))
    }

    fn exchange(&self, request: &Request, file: Option<OwnedFd>) -> io::Result<Vec<OwnedFd>> {
        let channel = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        channel.send(request, file.as_slice())?;
        let (answer, fds): (Answer, _) = channel.receive()?;
        answer?;
        Ok(fds)
    }

    fn one_fd(&self, request: &Request) -> io::Result<OwnedFd> {
        self.exchange(request, None)?.pop().ok_or_else(|| io::ErrorKind::InvalidData.into())
    }
}

impl System for Monitor {
    fn ask(&self, need: &Need, how: Use, file: Option<OwnedFd>) -> io::Result<Vec<OwnedFd>> {
        self.exchange(&Request::Use { need: need.clone(), how }, file)
    }
}

impl Seat for Monitor {
    fn open_card(&self, path: &Path) -> io::Result<OwnedFd> {
        self.one_fd(&Request::OpenCard(path.to_owned()))
    }

    fn open_input(&self, path: &Path) -> io::Result<OwnedFd> {
        self.one_fd(&Request::OpenInput(path.to_owned()))
    }
}
