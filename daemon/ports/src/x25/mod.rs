//! X.25 over TCP, with a PAD: one call at a time, each on a TCP connection of its own. `docs/devices/mtp.md`
//! has the behaviour.
//!
//! Nothing here does I/O or reads a clock. After any input, carry out what `take_actions` gives, in order.

mod circuit;
mod options;
mod packet;
mod pad;
#[cfg(test)]
mod tests;

use std::ops::RangeInclusive;
use std::time::Duration;

use guise_devices::calls::{Address, CallEvent, CallRequest};

use circuit::{Circuit, Ending};
pub use options::Options;
use packet::{BadFrame, CallSetUp, Channel, Diagnostic, Flow, Flows, Frame, Incoming, Outgoing};
use pad::Profile;

/// How long the other end may take over a call or a reset.
const PATIENCE: Duration = Duration::from_secs(30);
/// Call user data that starts so is for a PAD.
const X29_PROTOCOL: [u8; 4] = [1, 0, 0, 0];
const MAX_USER_DATA_BYTES: usize = 12;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Action {
    /// Open a connection to the gateway, then call `connected` or `connection_failed`.
    Connect,
    /// Until `StopListening`, accept a connection whenever there is none, and call `connected`.
    Listen,
    StopListening,
    /// Close the connection after what was written, or give up opening it.
    Close,
    Write(Vec<u8>),
    /// Bytes for `Terminal::receive`.
    Host(Vec<u8>),
    /// News for `Terminal::call_event`.
    Event(CallEvent),
}

enum State {
    Idle,
    Connecting {
        call: Vec<u8>,
        deadline: Duration,
    },
    /// Our Call is out.
    Calling {
        deadline: Duration,
    },
    Listening {
        ports: RangeInclusive<u32>,
    },
    /// Someone has connected, and has yet to send a Call.
    Screening {
        ports: RangeInclusive<u32>,
        deadline: Duration,
    },
    Up(Box<Circuit>),
}

pub struct Xot {
    options: Options,
    profile: Profile,
    state: State,
    /// The start of a frame.
    partial: Vec<u8>,
    actions: Vec<Action>,
}

impl Xot {
    pub fn new(options: Options) -> Self {
        Self {
            options,
            profile: Profile::default(),
            state: State::Idle,
            partial: Vec::new(),
            actions: Vec::new(),
        }
    }

    pub fn request(&mut self, request: CallRequest, now: Duration) {
        match (request, &mut self.state) {
            (CallRequest::Place { called, user_data }, _) => self.place(&called, &user_data, now),
            (CallRequest::Await { ports }, _) => {
                self.clear(Diagnostic::None);
                self.state = State::Listening { ports };
                self.actions.push(Action::Listen);
            }
            (CallRequest::Clear, _) => self.clear(Diagnostic::None),
            (CallRequest::Set(setting), state) => {
                self.profile.set(setting);
                if let State::Up(circuit) = state {
                    circuit.follow(setting);
                }
            }
            (CallRequest::Block(bytes), State::Up(circuit)) => circuit.send_block(bytes, &mut self.actions),
            (CallRequest::Break(options), State::Up(circuit)) => {
                circuit.send_break(options, &mut self.actions)
            }
            (CallRequest::Block(_) | CallRequest::Break(_), _) => {}
        }
        self.check_queue();
    }

    /// Typed bytes, which go when the PAD forwards them. Without a call they are dropped.
    pub fn send(&mut self, bytes: &[u8], now: Duration) {
        if let State::Up(circuit) = &mut self.state {
            circuit.type_bytes(bytes, now, &mut self.actions);
            self.check_queue();
        }
    }

    /// The connection that `Connect` or `Listen` asked for is up.
    pub fn connected(&mut self, now: Duration) {
        self.partial.clear();
        self.state = match std::mem::replace(&mut self.state, State::Idle) {
            State::Connecting { call, deadline } => {
                self.actions.push(Action::Write(call));
                State::Calling { deadline }
            }
            State::Listening { ports } => State::Screening { ports, deadline: now + PATIENCE },
            State::Idle => return self.actions.push(Action::Close),
            busy => busy,
        };
    }

    /// Connecting or listening failed, or the other end closed the connection.
    pub fn connection_failed(&mut self, reason: &str) {
        let reason = reason.to_owned();
        match std::mem::replace(&mut self.state, State::Idle) {
            State::Idle => {}
            State::Screening { ports, .. } => self.state = State::Listening { ports },
            State::Listening { .. } => {
                self.actions.extend([Action::StopListening, Action::Event(CallEvent::Failed(reason))]);
            }
            State::Connecting { .. } | State::Calling { .. } => self.report(CallEvent::Failed(reason)),
            State::Up(_) => self.report(CallEvent::Cleared(Some(reason))),
        }
    }

    /// Bytes from the connection, cut anywhere.
    pub fn receive(&mut self, bytes: &[u8], now: Duration) {
        let mut stream = std::mem::take(&mut self.partial);
        stream.extend_from_slice(bytes);
        let mut rest = stream.as_slice();
        while matches!(self.state, State::Calling { .. } | State::Screening { .. } | State::Up(_)) {
            match Frame::parse(rest) {
                Ok(Some(frame)) => {
                    rest = &rest[frame.length..];
                    self.receive_packet(frame.channel, frame.packet, now);
                }
                Ok(None) => return self.partial = rest.to_vec(),
                Err(BadFrame) => self.close("the other end does not speak XOT"),
            }
        }
    }

    /// Call at the time of `next_wake`.
    pub fn service(&mut self, now: Duration) {
        match &mut self.state {
            State::Up(circuit) => {
                if let Some(ending) = circuit.service(now, &mut self.actions) {
                    self.end(ending);
                }
            }
            State::Connecting { deadline, .. } | State::Screening { deadline, .. } if *deadline <= now => {
                self.close("no answer");
            }
            State::Calling { deadline } if *deadline <= now => {
                self.refuse(Channel::OUTGOING, Diagnostic::CallTimedOut, "no answer");
            }
            _ => {}
        }
    }

    pub fn next_wake(&self) -> Option<Duration> {
        match &self.state {
            State::Idle | State::Listening { .. } => None,
            State::Connecting { deadline, .. }
            | State::Calling { deadline }
            | State::Screening { deadline, .. } => Some(*deadline),
            State::Up(circuit) => circuit.next_wake(),
        }
    }

    /// Bytes that wait to be forwarded, or for room in the window. Only the other end's packets make room.
    pub fn unsent(&self) -> usize {
        match &self.state {
            State::Up(circuit) => circuit.unsent(),
            _ => 0,
        }
    }

    pub fn take_actions(&mut self) -> Vec<Action> {
        std::mem::take(&mut self.actions)
    }

    fn place(&mut self, called: &Address, user_data: &[u8], now: Duration) {
        self.clear(Diagnostic::None);
        let call = Channel::OUTGOING.frame(Outgoing::Call {
            called,
            calling: &self.options.address,
            flows: Flows::both(self.options.flow),
            user_data: &[&X29_PROTOCOL, &user_data[..user_data.len().min(MAX_USER_DATA_BYTES)]].concat(),
        });
        self.state = State::Connecting { call, deadline: now + PATIENCE };
        self.actions.push(Action::Connect);
    }

    fn receive_packet(&mut self, channel: Channel, packet: Incoming, now: Duration) {
        match (&mut self.state, packet) {
            (State::Screening { ports, .. }, Incoming::Call { modulo_8, body }) => {
                match screen(modulo_8, body, ports) {
                    Ok(call) => self.answer(channel, &call),
                    Err(diagnostic) => self.refuse(channel, diagnostic, "not for us"),
                }
            }
            (State::Calling { .. }, Incoming::CallAccepted { body }) => {
                match CallSetUp::parse(body, Flows::both(self.options.flow)) {
                    Ok(CallSetUp { flows, .. }) => {
                        self.come_up(Channel::OUTGOING, flows.from_caller, flows.from_called, &[]);
                    }
                    Err(diagnostic) => self.refuse(Channel::OUTGOING, diagnostic, "a faulty answer"),
                }
            }
            (state @ (State::Calling { .. } | State::Up(_)), Incoming::Clear { cause, diagnostic }) => {
                let ours = if let State::Up(circuit) = state { circuit.channel } else { Channel::OUTGOING };
                self.write(ours, Outgoing::ClearConfirmation);
                self.close(&packet::describe_clear(cause, diagnostic));
            }
            (State::Up(circuit), _) => {
                circuit.receive(packet, now, &mut self.actions);
                self.check_queue();
            }
            _ => {}
        }
    }

    fn answer(&mut self, channel: Channel, call: &CallSetUp) {
        self.actions.push(Action::StopListening);
        self.write(channel, Outgoing::CallAccepted(call.flows));
        let user_data = match call.user_data {
            [first, ..] if *first == X29_PROTOCOL[0] => {
                call.user_data.get(X29_PROTOCOL.len()..).unwrap_or(&[])
            }
            other => other,
        };
        self.come_up(channel, call.flows.from_called, call.flows.from_caller, user_data);
    }

    fn come_up(&mut self, channel: Channel, outward: Flow, inward: Flow, user_data: &[u8]) {
        self.state = State::Up(Box::new(Circuit::new(channel, outward, inward, self.profile)));
        self.report(CallEvent::Connected { user_data: user_data.to_vec() });
    }

    fn check_queue(&mut self) {
        if let State::Up(circuit) = &self.state
            && let Some(ending) = circuit.overflow()
        {
            self.end(ending);
        }
    }

    fn end(&mut self, ending: Ending) {
        let (diagnostic, reason) = match ending {
            Ending::Invited => (Diagnostic::None, None),
            Ending::ResetUnanswered => (Diagnostic::ResetTimedOut, Some("no answer to a reset")),
            Ending::Overflow => (Diagnostic::None, Some("the host takes no data")),
        };
        self.clear(diagnostic);
        self.report(CallEvent::Cleared(reason.map(str::to_owned)));
    }

    /// Ends whatever is going on, without telling the terminal.
    fn clear(&mut self, diagnostic: Diagnostic) {
        let channel = match std::mem::replace(&mut self.state, State::Idle) {
            State::Idle => return,
            State::Listening { .. } => return self.actions.push(Action::StopListening),
            State::Screening { .. } => return self.actions.extend([Action::StopListening, Action::Close]),
            State::Connecting { .. } => return self.actions.push(Action::Close),
            State::Calling { .. } => Channel::OUTGOING,
            State::Up(mut circuit) => {
                circuit.forward_typed(&mut self.actions);
                circuit.channel
            }
        };
        self.write(channel, Outgoing::Clear(diagnostic));
        self.actions.push(Action::Close);
    }

    /// Clears a call that has not come up.
    fn refuse(&mut self, channel: Channel, diagnostic: Diagnostic, reason: &str) {
        self.write(channel, Outgoing::Clear(diagnostic));
        self.close(&format!("{reason}, diagnostic {:02X}", diagnostic as u8));
    }

    fn close(&mut self, reason: &str) {
        self.actions.push(Action::Close);
        self.connection_failed(reason);
    }

    fn write(&mut self, channel: Channel, packet: Outgoing) {
        self.actions.push(Action::Write(channel.frame(packet)));
    }

    fn report(&mut self, event: CallEvent) {
        self.actions.push(Action::Event(event));
    }
}

/// An incoming Call, if it is one to answer.
fn screen<'a>(
    modulo_8: bool,
    body: &'a [u8],
    ports: &RangeInclusive<u32>,
) -> Result<CallSetUp<'a>, Diagnostic> {
    if !modulo_8 {
        return Err(Diagnostic::InvalidFormat);
    }
    let call = CallSetUp::parse(body, Flows::both(Flow::default()))?;
    if ports.contains(&call.port) { Ok(call) } else { Err(Diagnostic::InvalidCalledAddress) }
}
