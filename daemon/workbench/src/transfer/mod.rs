//! File transfers. While one runs it takes all of the host's bytes, and the screen sees nothing.

use std::time::Duration;

use guise_devices::{LinkFacts, Settings};
use guise_ecl::{Ident, Status};

use crate::Folder;

/// The workbench, as a transfer sees it for the length of one call.
pub struct Line<'a> {
    pub now: Duration,
    pub settings: &'a Settings,
    pub link: LinkFacts,
    pub files: &'a mut Option<Box<dyn Folder>>,
    /// The link takes more. While it does not, `service` is called again when it does.
    pub has_room: bool,
    /// For the host. It goes out even while the host has said XOFF to the terminal.
    pub sent: Vec<u8>,
    /// A change of the link: `Off` comes after `sent`, the others before it.
    pub binary: Option<Binary>,
    /// For the operator.
    pub notes: Vec<String>,
    /// To be set once, when the transfer ends. A job that waits for it goes on with this status.
    pub outcome: Option<Result<(), Status>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Binary {
    Off,
    On,
    /// Without XON/XOFF too.
    Raw,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Protocol {
    Ascii,
    Kermit,
    Xmodem,
    Ymodem,
    Zmodem,
}

/// What a Kermit server is told.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Farewell {
    /// Packet `G` with `F`.
    Finish,
    /// Packet `G` with `L`.
    Logout,
}

/// Names are as the user typed them, less their quotes, and may hold wildcards and `\`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Command {
    FileSend { protocol: Protocol, names: Vec<String> },
    FileReceive { protocol: Protocol, name: Option<String>, rename: bool },
    KermitSend { names: Vec<String>, as_name: Option<String>, drop_eof: bool, then: Option<Farewell> },
    KermitGet { names: Vec<String>, as_name: Option<String>, add_eof: bool, then: Option<Farewell> },
    KermitReceive { as_name: Option<String>, add_eof: bool },
    KermitTell(Farewell),
}

#[derive(Default)]
pub(crate) struct Transfers;

impl Transfers {
    /// The link is up and carries a stream, and no transfer is running.
    pub(crate) fn start(&mut self, _command: Command, _line: &mut Line) -> Result<(), Status> {
        Err(Ident::TransferFailed.about("there is no protocol"))
    }

    pub(crate) fn is_running(&self) -> bool {
        false
    }

    /// Returns how many it took: all, unless it has ended.
    pub(crate) fn receive(&mut self, bytes: &[u8], _line: &mut Line) -> usize {
        bytes.len()
    }

    /// While none runs: how many of these bytes, at least 1, may go to the screen before `overhear` must see them.
    pub(crate) fn harmless_run(&self, bytes: &[u8]) -> usize {
        bytes.len()
    }

    /// While none runs: these bytes have gone to the screen. It may start one.
    pub(crate) fn overhear(&mut self, _bytes: &[u8], _line: &mut Line) {}

    /// Runs timers and sends what there is room for. It is called after anything has happened.
    pub(crate) fn service(&mut self, _line: &mut Line) {}

    pub(crate) fn next_wake(&self, _has_room: bool) -> Option<Duration> {
        None
    }

    /// What the operator is being asked. It shows with the indicators.
    pub(crate) fn question(&self) -> Option<String> {
        None
    }

    /// The operator has typed this while there was a question.
    pub(crate) fn answer(&mut self, _key: char, _line: &mut Line) {}

    /// Also when the link has gone down.
    pub(crate) fn abort(&mut self, _line: &mut Line) {}
}
