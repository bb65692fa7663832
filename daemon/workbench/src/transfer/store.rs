//! A transfer's files, as the protocols see them.

use std::io::{self, ErrorKind};

use guise_ecl::{Ident, Status};
use guise_transfer::{Ending, FileInfo, Offer, Sink, Source, Verdict};

use super::caller::{Event, Remote};
use super::inbox::Inbox;
use super::outbox::Outbox;
use crate::Folder;
use crate::folder::{file_status, require};

/// Why a file cannot be used.
pub(super) enum Hitch {
    /// Somebody has yet to answer.
    Waiting,
    Failed(Status),
}

impl From<Status> for Hitch {
    fn from(status: Status) -> Self {
        Self::Failed(status)
    }
}

impl Hitch {
    /// For `map_err`. `usual` is for causes that have no ident of their own.
    pub(super) fn at(usual: Ident, path: &str) -> impl Fn(io::Error) -> Self {
        move |error| match error.kind() {
            ErrorKind::WouldBlock => Self::Waiting,
            _ => Self::Failed(file_status(usual, path, &error)),
        }
    }
}

/// Where files and notes can go, for the length of one call.
pub(super) struct Places<'a> {
    pub(super) files: &'a mut Option<Box<dyn Folder>>,
    pub(super) remote: Option<&'a Remote>,
    pub(super) notes: &'a mut Vec<String>,
}

impl Places<'_> {
    pub(super) fn folder(&mut self) -> Result<&mut (dyn Folder + 'static), Status> {
        require(self.files)
    }

    pub(super) fn note(&mut self, text: String) {
        self.remote.iter().for_each(|remote| remote.tell(Event::Note(text.clone())));
        self.notes.push(text);
    }
}

/// What outlasts a call.
#[derive(Default)]
pub(super) struct Boxes {
    pub(super) outbox: Outbox,
    pub(super) inbox: Inbox,
    /// What the protocol knows only as an `io::Error`.
    pub(super) failure: Option<Status>,
}

pub(super) struct Store<'a> {
    pub(super) boxes: &'a mut Boxes,
    pub(super) places: Places<'a>,
}

impl Store<'_> {
    fn pass_on<T>(&mut self, act: impl FnOnce(&mut Boxes, &mut Places) -> Result<T, Hitch>) -> io::Result<T> {
        act(self.boxes, &mut self.places).map_err(|hitch| match hitch {
            Hitch::Waiting => ErrorKind::WouldBlock.into(),
            Hitch::Failed(status) => {
                self.boxes.failure.get_or_insert(status);
                io::Error::other("the file cannot be used")
            }
        })
    }
}

impl Source for Store<'_> {
    fn next_file(&mut self) -> io::Result<Option<FileInfo>> {
        self.pass_on(|boxes, places| boxes.outbox.next_file(places))
    }

    fn read(&mut self, offset: u64, buffer: &mut [u8]) -> io::Result<usize> {
        self.pass_on(|boxes, places| boxes.outbox.read(offset, buffer, places))
    }

    fn sent(&mut self, ending: Ending) {
        self.boxes.outbox.sent(ending, &mut self.places);
    }
}

impl Sink for Store<'_> {
    fn open(&mut self, offer: &Offer) -> io::Result<Verdict> {
        self.pass_on(|boxes, places| boxes.inbox.open(offer, places))
    }

    fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.pass_on(|boxes, places| boxes.inbox.write(bytes, places))
    }

    fn close(&mut self, ending: Ending) -> io::Result<()> {
        self.pass_on(|boxes, places| boxes.inbox.close(ending, places))
    }
}
