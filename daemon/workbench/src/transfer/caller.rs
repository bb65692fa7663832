//! A program that has started a transfer from outside. It hears how that goes, and may stream files of its own
//! through here, so that the daemon never opens a path for it.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::io::{self, ErrorKind, Read};
use std::rc::Rc;

use guise_ecl::{Ident, Status};

/// How much of a file is asked for at a time.
const CHUNK: usize = 256 << 10;
/// How much before that is asked for with it, for a protocol that has to go back.
const OVERLAP: u64 = 32 << 10;
/// With so much that the caller has not taken, the host's bytes wait.
const MAX_UNTAKEN: usize = 256 << 10;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct FileFacts {
    pub size: u64,
    /// In seconds since 1970.
    pub modified: u64,
}

/// How a received file gets its place.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Placing {
    /// Under its name, or if that is taken with the first free number after it.
    Beside,
    /// Over the file of its name, once it is complete.
    Replace,
    /// At the end of the file of its name.
    Append,
}

#[derive(Debug, PartialEq, Eq)]
pub enum Event {
    /// To be answered with `Answer::Data`. Files are numbered as the errand's items, from 0.
    Read {
        file: usize,
        offset: u64,
        length: usize,
    },
    /// A file of this plain name is coming. To be answered with `Answer::Found`.
    Find {
        name: String,
    },
    /// A file that is not completed must never replace another, and is dropped unless it `keeps_part`.
    Open {
        name: String,
        placing: Placing,
        keeps_part: bool,
    },
    Write(Vec<u8>),
    Close {
        is_complete: bool,
    },
    Note(String),
    /// The last event.
    End(Result<(), Status>),
}

#[derive(Debug)]
pub enum Answer {
    /// All that was asked for, unless the file ends.
    Data(Vec<u8>),
    /// The file that has the name already.
    Found(Option<FileFacts>),
}

#[derive(Default)]
struct Mailbox {
    events: VecDeque<Event>,
    untaken: usize,
    /// The read that has been asked for, as file, offset and length.
    asked: Option<(usize, u64, usize)>,
    chunk: Chunk,
    is_finding: bool,
    found: Option<Option<FileFacts>>,
    /// The caller has done something that the transfer has yet to see.
    is_stirred: bool,
}

#[derive(Default)]
struct Chunk {
    file: usize,
    offset: u64,
    bytes: Vec<u8>,
    is_last: bool,
}

/// The caller's end. Dropping it aborts the transfer.
pub struct Caller(Rc<RefCell<Mailbox>>);

impl Caller {
    pub fn has_event(&self) -> bool {
        !self.0.borrow().events.is_empty() || Rc::strong_count(&self.0) == 1
    }

    pub fn next_event(&self) -> Option<Event> {
        let mut mailbox = self.0.borrow_mut();
        let Some(event) = mailbox.events.pop_front() else {
            let is_lost = Rc::strong_count(&self.0) == 1;
            return is_lost.then(|| Event::End(Err(Ident::TransferFailed.about("the terminal was reset"))));
        };
        mailbox.is_stirred |= mailbox.untaken >= MAX_UNTAKEN;
        mailbox.untaken -= weight(&event);
        Some(event)
    }
}

fn weight(event: &Event) -> usize {
    size_of::<Event>() + if let Event::Write(bytes) = event { bytes.len() } else { 0 }
}

/// The transfer's end.
pub(super) struct Remote(Rc<RefCell<Mailbox>>);

impl Remote {
    pub(super) fn pair() -> (Self, Caller) {
        let mailbox = Rc::default();
        (Self(Rc::clone(&mailbox)), Caller(mailbox))
    }

    pub(super) fn is_gone(&self) -> bool {
        Rc::strong_count(&self.0) == 1
    }

    pub(super) fn is_full(&self) -> bool {
        self.0.borrow().untaken >= MAX_UNTAKEN
    }

    pub(super) fn wants_service(&self) -> bool {
        self.0.borrow().is_stirred || self.is_gone()
    }

    pub(super) fn mark_served(&self) {
        self.0.borrow_mut().is_stirred = false;
    }

    pub(super) fn tell(&self, event: Event) {
        let mut mailbox = self.0.borrow_mut();
        mailbox.untaken += weight(&event);
        mailbox.events.push_back(event);
    }

    pub(super) fn write(&self, bytes: &[u8]) {
        let mut mailbox = self.0.borrow_mut();
        if let Some(Event::Write(earlier)) = mailbox.events.back_mut() {
            earlier.extend(bytes);
            mailbox.untaken += bytes.len();
        } else {
            drop(mailbox);
            self.tell(Event::Write(bytes.to_vec()));
        }
    }

    /// False if it answers no question.
    pub(super) fn hear(&self, answer: Answer) -> bool {
        let mailbox = &mut *self.0.borrow_mut();
        match (answer, mailbox.asked) {
            (Answer::Data(bytes), Some((file, offset, length))) if bytes.len() <= length => {
                mailbox.chunk = Chunk { file, offset, is_last: bytes.len() < length, bytes };
                mailbox.asked = None;
            }
            (Answer::Found(facts), _) if mailbox.is_finding => {
                (mailbox.is_finding, mailbox.found) = (false, Some(facts))
            }
            _ => return false,
        }
        mailbox.is_stirred = true;
        true
    }

    /// `WouldBlock` until the caller has answered.
    pub(super) fn read_exact(&self, file: usize, offset: u64, buffer: &mut [u8]) -> io::Result<()> {
        let mut mailbox = self.0.borrow_mut();
        let chunk = &mailbox.chunk;
        if let Some(start) = offset.checked_sub(chunk.offset).filter(|_| chunk.file == file) {
            let mut rest =
                usize::try_from(start).ok().and_then(|start| chunk.bytes.get(start..)).unwrap_or_default();
            if chunk.is_last || rest.len() >= buffer.len() {
                return rest.read_exact(buffer);
            }
        }
        if mailbox.asked.is_none() {
            let offset = offset.saturating_sub(OVERLAP);
            mailbox.asked = Some((file, offset, CHUNK));
            drop(mailbox);
            self.tell(Event::Read { file, offset, length: CHUNK });
        }
        Err(ErrorKind::WouldBlock.into())
    }

    /// `WouldBlock` until the caller has answered.
    pub(super) fn find(&self, name: &str) -> io::Result<Option<FileFacts>> {
        let mut mailbox = self.0.borrow_mut();
        if let Some(found) = mailbox.found.take() {
            return Ok(found);
        }
        if !std::mem::replace(&mut mailbox.is_finding, true) {
            drop(mailbox);
            self.tell(Event::Find { name: name.to_owned() });
        }
        Err(ErrorKind::WouldBlock.into())
    }
}
