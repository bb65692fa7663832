//! The requests that move files. A client's own files pass through the socket, so the daemon opens no path for it.

use std::time::Duration;

use base64::Engine as _;
use base64::prelude::BASE64_STANDARD;
use guise_devices::Unknown;
use guise_ports::LinkState;
use guise_protocol::{self as wire, Failure, FileToSend, TransferEvent};
use guise_workbench::transfer::{Answer, Caller, Errand, Event, FileFacts, Item, Placing, Protocol};
use guise_workbench::{Ident, Status};

use super::pending::Progress;
use super::requests::result;
use crate::session::Session;

const PROGRESS_INTERVAL: Duration = Duration::from_millis(200);

pub(super) enum Moving {
    Waiting(Errand),
    Running { caller: Caller, next_report: Duration },
}

fn protocol_named(name: &str) -> Result<Protocol, Failure> {
    let known = Protocol::ALL.into_iter().find(|protocol| protocol.key().eq_ignore_ascii_case(name));
    known.ok_or_else(|| Failure::usage(Unknown::new("protocol", name, Protocol::ALL.map(Protocol::key))))
}

fn failure(status: Status) -> Failure {
    if status.ident == Ident::BadArgument { Failure::usage(status) } else { Failure::failed(status) }
}

/// Like typing, a transfer waits for a link's first attempt to connect.
fn can_start(session: &Session) -> bool {
    !matches!(session.link().state(), LinkState::Opening(_)) || session.link().problem().is_some()
}

impl Moving {
    pub(super) fn send(protocol: &str, files: Vec<FileToSend>) -> Result<Self, Failure> {
        let item = |FileToSend { name, size, modified }| match size {
            Some(size) => Item::Own { name, size, modified },
            None => Item::Stored(name),
        };
        let items = files.into_iter().map(item).collect();
        Ok(Self::Waiting(Errand::Send { protocol: protocol_named(protocol)?, items }))
    }

    pub(super) fn receive(protocol: &str, names: Vec<String>, is_own: bool) -> Result<Self, Failure> {
        Ok(Self::Waiting(Errand::Receive { protocol: protocol_named(protocol)?, names, is_own }))
    }

    pub(super) fn next_wake(&self, session: &Session, can_send: bool) -> Option<Duration> {
        match self {
            Self::Waiting(_) => can_start(session).then_some(Duration::ZERO),
            Self::Running { .. } if !can_send => None,
            Self::Running { caller, .. } if caller.has_event() => Some(Duration::ZERO),
            Self::Running { next_report, .. } => Some(*next_report),
        }
    }

    pub(super) fn advance(
        &mut self,
        session: &mut Session,
        can_send: bool,
        now: Duration,
    ) -> Result<Progress, Failure> {
        let event = match self {
            Self::Waiting(errand) if can_start(session) => {
                let caller =
                    session.with_bench(|bench| bench.start_errand(errand.clone())).map_err(failure)?;
                *self = Self::Running { caller, next_report: now };
                Some(TransferEvent::Started { session: session.name().to_owned() })
            }
            Self::Running { next_report, .. } if can_send && *next_report <= now => {
                *next_report = now + PROGRESS_INTERVAL;
                session.transfer_status().map(TransferEvent::Progress)
            }
            Self::Running { caller, .. } if can_send => caller.next_event().map(to_wire).transpose()?,
            Self::Waiting(_) | Self::Running { .. } => None,
        };
        Ok(match event {
            None => Progress::Waiting,
            Some(TransferEvent::Done) => Progress::Finished(result(&TransferEvent::Done)),
            Some(event) => Progress::Interim(result(&event)),
        })
    }
}

fn to_wire(event: Event) -> Result<TransferEvent, Failure> {
    Ok(match event {
        Event::Read { file, offset, length } => TransferEvent::Read { file, offset, length },
        Event::Find { name } => TransferEvent::Find { name },
        Event::Open { name, placing, keeps_part } => {
            let placing = match placing {
                Placing::Beside => wire::Placing::Beside,
                Placing::Replace => wire::Placing::Replace,
                Placing::Append => wire::Placing::Append,
            };
            TransferEvent::Open { name, placing, keep_part: keeps_part }
        }
        Event::Write(bytes) => TransferEvent::Write { data: BASE64_STANDARD.encode(bytes) },
        Event::Close { is_complete } => TransferEvent::Close { complete: is_complete },
        Event::Note(text) => TransferEvent::Note { text },
        Event::End(outcome) => outcome.map(|()| TransferEvent::Done).map_err(failure)?,
    })
}

pub(super) fn take_data(session: &mut Session, data: &str) -> Result<(), Failure> {
    let bytes = BASE64_STANDARD.decode(data).map_err(|_| Failure::usage("the data is not Base64"))?;
    answer(session, Answer::Data(bytes))
}

pub(super) fn take_found(
    session: &mut Session,
    size: Option<u64>,
    modified: Option<u64>,
) -> Result<(), Failure> {
    answer(
        session,
        Answer::Found(size.map(|size| FileFacts { size, modified: modified.unwrap_or_default() })),
    )
}

fn answer(session: &mut Session, answer: Answer) -> Result<(), Failure> {
    let is_wanted = session.with_bench(|bench| bench.answer_errand(answer));
    is_wanted.then_some(()).ok_or_else(|| Failure::failed("no transfer has asked for this"))
}
