//! What stands for Windows's DDE (MS320 manual, appendix D). Each session is a server and a client, and an
//! `Exchange` carries calls between the sessions and the programs on the control socket.

mod exchange;
mod feed;
mod server;

use std::cell::Cell;
use std::collections::VecDeque;
use std::rc::{Rc, Weak};

pub use self::exchange::{Exchange, ServiceCall};
pub use self::feed::Feed;
use self::feed::Watchers;
use crate::{Ticket, Workbench};

pub(crate) const MAX_CONVERSATIONS: usize = 10;
pub(crate) const MAX_LINKS: usize = 100;

/// A server under one name. Its conversations end with it.
#[derive(Default)]
struct Identity(Rc<()>);

#[derive(Clone)]
pub(crate) struct Conversation {
    server: Weak<()>,
    topic: String,
}

/// An advise link.
pub(crate) struct Link {
    /// An index into the conversations.
    pub(crate) conversation: usize,
    pub(crate) item: String,
    symbol: String,
    is_hosts: bool,
    feed: Feed<String>,
}

/// What a job asks of the exchange. An empty service or topic matches any.
pub(crate) enum Call {
    Connect { service: String, topic: String },
    Topics { service: String, topic: String },
    Converse(usize, Conversation, Turn),
}

/// Where a server says that the value it gave is one that its host set.
pub(crate) type HostsMark = Rc<Cell<bool>>;

pub(crate) enum Turn {
    Request { item: String, mark: HostsMark },
    Poke { item: String, value: Vec<u8>, is_hosts: bool },
    Execute { line: Vec<u8>, is_hosts: bool, lines_run: usize },
    Advise { item: String, symbol: String, is_hosts: bool },
    Disconnect,
}

#[derive(Default)]
pub(crate) struct Dde {
    pub(crate) conversations: [Option<Conversation>; MAX_CONVERSATIONS],
    pub(crate) links: Vec<Link>,
    pub(crate) calls: VecDeque<(Ticket, Call)>,
    /// Requests that a program has yet to answer.
    asked: Vec<(Ticket, Feed<String>)>,
    /// A watched item has changed since the exchange last looked.
    pub(crate) has_news: bool,
    identity: Identity,
    /// The settings that `identity` goes with.
    settings: [String; 3],
    watchers: Watchers,
    /// The System topic's Status item, if anything has been served.
    status: Option<guise_ecl::Status>,
}

impl Workbench {
    /// `Exchange::route` has something to do for it.
    pub fn needs_routing(&self) -> bool {
        self.dde.has_news || self.has_dde_calls()
    }

    /// Unlike changes, which links can pass round a ring for ever, these come to an end.
    pub fn has_dde_calls(&self) -> bool {
        !self.dde.calls.is_empty()
    }

    pub(crate) fn client_note(&mut self, note: &str) {
        self.inform(&format!("DDE [Client]: {note}"));
    }

    /// Ends a conversation, and its links.
    pub(crate) fn end_conversation(&mut self, index: usize) -> Option<Conversation> {
        self.dde.links.retain(|link| link.conversation != index);
        self.dde.conversations[index].take()
    }
}
