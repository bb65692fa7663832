//! What runs between a link's bytes and the terminal.

use std::time::Duration;

use guise_devices::calls::CallRequest;
use guise_devices::{Framing, Model};
use guise_ports::poll_select::PollSelect;
use guise_ports::x25::{Action, Xot};
use guise_ports::{Incoming, LineProtocol, Link, LinkChange};
use guise_text::ascii::ETX;
use guise_workbench::Workbench;

/// No device takes a longer message; the rest is dropped, and the device reports the overflow.
const MAX_MESSAGE_BYTES: usize = 64 << 10;
const MAX_UNSENT_CALL_BYTES: usize = 1 << 20;

pub(super) enum Line {
    Bytes,
    /// The message that is arriving. Each ends at Telnet's end of record, or without those at ETX.
    Messages(Vec<u8>),
    /// With its answers that are not yet on the link.
    Polled(Box<PollSelect>, Vec<u8>),
    Calls(Box<Xot>),
}

impl Line {
    pub(super) fn new(protocol: &LineProtocol, model: &Model) -> Self {
        match protocol {
            LineProtocol::None if model.messages => Self::Messages(Vec::new()),
            LineProtocol::None => Self::Bytes,
            LineProtocol::PollSelect(options) => {
                Self::Polled(Box::new(PollSelect::new(options.clone())), Vec::new())
            }
            LineProtocol::Xot(options) => Self::Calls(Box::new(Xot::new(options.clone()))),
        }
    }

    pub(super) fn framing(&self) -> Framing {
        match self {
            Self::Bytes => Framing::Bytes,
            Self::Messages(_) => Framing::Messages,
            Self::Polled(..) => Framing::Polled,
            Self::Calls(_) => Framing::Calls,
        }
    }

    pub(super) fn receive(
        &mut self,
        incoming: Incoming,
        has_records: bool,
        bench: &mut Workbench,
        now: Duration,
    ) {
        match (self, incoming) {
            (Self::Bytes, Incoming::Data(bytes)) => bench.receive(bytes),
            (Self::Messages(message), Incoming::Data(bytes)) => {
                for piece in bytes.split_inclusive(|&byte| byte == ETX && !has_records) {
                    let text = piece.strip_suffix(&[ETX]).filter(|_| !has_records);
                    message.extend(text.unwrap_or(piece).iter().take(MAX_MESSAGE_BYTES - message.len()));
                    if text.is_some() {
                        bench.receive(&std::mem::take(message));
                    }
                }
            }
            // A mark straight after an ETX ends nothing more.
            (Self::Messages(message), Incoming::EndOfRecord) if has_records || !message.is_empty() => {
                bench.receive(&std::mem::take(message))
            }
            (Self::Polled(line, answers), Incoming::Data(bytes)) => {
                line.receive(bytes, bench.terminal_mut(), now, answers)
            }
            (Self::Polled(line, _), Incoming::LineError) => line.line_error(),
            (Self::Calls(xot), Incoming::Data(bytes)) => xot.receive(bytes, now),
            (_, Incoming::Telnet(byte)) => bench.log_telnet(byte),
            (_, Incoming::EndOfRecord | Incoming::LineError) => {}
        }
    }

    /// Returns false if the bytes cannot go to the host.
    pub(super) fn send(&mut self, bytes: &[u8], link: &mut Link, now: Duration) -> bool {
        match self {
            Self::Bytes => link.send(bytes),
            Self::Messages(_) => {
                let is_sent = link.send(bytes);
                link.end_record();
                is_sent
            }
            Self::Polled(..) => false,
            Self::Calls(xot) => {
                xot.send(bytes, now);
                link.is_up()
            }
        }
    }

    pub(super) fn request_call(&mut self, request: CallRequest, now: Duration) {
        if let Self::Calls(xot) = self {
            xot.request(request, now);
        }
    }

    /// Drops the start of a message, which would spoil the next.
    pub(super) fn terminal_restarted(&mut self) {
        if let Self::Messages(message) = self {
            message.clear();
        }
    }

    pub(super) fn link_changed(&mut self, change: &LinkChange, now: Duration) {
        match (self, change) {
            (Self::Bytes, _) => {}
            (Self::Messages(message), _) => message.clear(),
            (Self::Polled(line, _), _) => line.connection_lost(),
            (Self::Calls(xot), LinkChange::Opened) => xot.connected(now),
            (Self::Calls(xot), LinkChange::Failed(cause) | LinkChange::Dropped(cause)) => {
                xot.connection_failed(cause)
            }
        }
    }

    /// Runs timers and carries out what the protocol has decided. Returns whether the terminal heard anything.
    pub(super) fn service(&mut self, bench: &mut Workbench, link: &mut Link, now: Duration) -> bool {
        match self {
            Self::Bytes | Self::Messages(_) => false,
            Self::Polled(line, answers) => {
                line.service(bench.terminal_mut(), now, answers);
                link.send(&std::mem::take(answers));
                false
            }
            Self::Calls(xot) => {
                xot.service(now);
                let actions = xot.take_actions();
                let has_news = !actions.is_empty();
                for action in actions {
                    match action {
                        Action::Connect => {
                            // The last call's Clear may still be queued.
                            link.flush(now);
                            link.open(now);
                        }
                        Action::Listen => link.listen(),
                        Action::StopListening => link.stop_listening(),
                        Action::Close => link.close_when_sent(now),
                        Action::Write(bytes) => _ = link.send(&bytes),
                        Action::Host(bytes) => bench.receive(&bytes),
                        Action::Event(event) => bench.with_terminal(|terminal| terminal.call_event(event)),
                    }
                }
                has_news
            }
        }
    }

    pub(super) fn next_wake(&self) -> Option<Duration> {
        match self {
            Self::Bytes | Self::Messages(_) => None,
            Self::Polled(line, _) => line.next_wake(),
            Self::Calls(xot) => xot.next_wake(),
        }
    }

    /// More output should wait. The line must still be read, or the acknowledgements that empty it would never come.
    pub(super) fn is_full(&self) -> bool {
        matches!(self, Self::Calls(xot) if xot.unsent() >= MAX_UNSENT_CALL_BYTES)
    }

    pub(super) fn counters(&self) -> Vec<(&'static str, u64)> {
        if let Self::Polled(line, _) = self { line.counters() } else { Vec::new() }
    }
}
