//! The line to a host: opening it, losing it and getting it back.

mod connection;
mod demo;
mod modem;
pub(crate) mod network;
mod open;
mod outbox;
mod pty;
mod serial;
mod tap;
mod tls;

use std::io;
use std::net::TcpListener;
use std::sync::Arc;
use std::time::Duration;

use self::connection::Connection;
pub(crate) use self::connection::LineErrors;
pub use self::connection::{Incoming, Signal};
use self::open::Opening;
use self::outbox::Outbox;
use self::tap::Taps;
pub use self::tap::{Tap, TapEvent, TapRecord};
use crate::spec::Endpoint;
use crate::system::{System, Tty, plain_words};
use crate::task::Task;
use crate::{Interests, LinkSpec, Ready};

const MAX_UNSENT_BYTES: usize = 1 << 20;
const FIRST_RETRY: Duration = Duration::from_millis(500);
const LONGEST_RETRY: Duration = Duration::from_secs(15);
/// Opening a missing port costs nothing, and an adapter that is plugged back should work at once.
const LONGEST_PORT_RETRY: Duration = Duration::from_secs(2);
/// Each call may cost money, and a busy number should not be hammered.
const FIRST_REDIAL: Duration = Duration::from_secs(5);
const LONGEST_REDIAL: Duration = Duration::from_secs(300);
/// A connection that lasted this long starts the back-off afresh.
const STABLE_AFTER: Duration = Duration::from_secs(5);
/// How long `close` waits for unsent bytes.
const LINGER: Duration = Duration::from_secs(2);

/// Whether a link that fails or drops is tried again.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Retry {
    WithBackOff,
    Never,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LinkState {
    Up,
    /// With a word for what it is doing.
    Opening(&'static str),
    /// Down, and will be tried again.
    Retrying,
    Closed,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum LinkChange {
    Opened,
    /// It could not be opened.
    Failed(String),
    /// It was open, and the other side or the line ended it.
    Dropped(String),
}

enum State {
    Closed,
    RetryAt(Duration),
    Opening(Task<Box<dyn Connection>>, &'static str),
    Up { connection: Box<dyn Connection>, since: Duration, close_by: Option<Duration> },
}

struct Problem {
    cause: String,
    /// It is only that the link's program has ended with success.
    is_clean_end: bool,
}

#[derive(Default)]
struct Counters {
    received: u64,
    sent: u64,
    discarded: u64,
    connections: u64,
    /// Of earlier connections.
    errors: LineErrors,
}

pub struct Link {
    spec: LinkSpec,
    user: Option<String>,
    system: Arc<dyn System>,
    retry: Retry,
    tty: Tty,
    wants_records: bool,
    wants_binary: bool,
    state: State,
    listener: Option<TcpListener>,
    outbox: Outbox,
    back_off: Duration,
    problem: Option<Problem>,
    changes: Vec<LinkChange>,
    counters: Counters,
    taps: Taps,
}

impl Link {
    /// It starts closed. `user` is who runs its program, if it has one.
    pub fn new(spec: LinkSpec, user: Option<String>, retry: Retry, system: Arc<dyn System>) -> Self {
        Self {
            outbox: Outbox::new(spec.pacing),
            spec,
            user,
            system,
            retry,
            tty: Tty::default(),
            wants_records: false,
            wants_binary: false,
            state: State::Closed,
            listener: None,
            back_off: FIRST_RETRY,
            problem: None,
            changes: Vec::new(),
            counters: Counters::default(),
            taps: Taps::default(),
        }
    }

    pub fn spec(&self) -> &LinkSpec {
        &self.spec
    }

    pub fn set_retry(&mut self, retry: Retry) {
        self.retry = retry;
    }

    /// Tells the host of the terminal, now where the link can and otherwise when it next opens.
    pub fn describe(&mut self, tty: Tty, wants_records: bool) {
        self.wants_records = wants_records;
        if tty != self.tty {
            if let State::Up { connection, .. } = &mut self.state {
                connection.describe(&tty);
            }
            self.tty = tty;
        }
    }

    /// The terminal has been switched off and on, or replaced. Only the built-in host hears of that.
    pub fn terminal_restarted(&mut self) {
        if let State::Up { connection, .. } = &mut self.state {
            connection.terminal_restarted();
        }
    }

    /// Puts Telnet into binary mode for a file transfer, and back once the transfer's last bytes have gone.
    /// The caller need not wait: the link holds what is sent until the host has answered.
    pub fn set_binary(&mut self, on: bool) {
        self.wants_binary = on;
    }

    /// Copies the traffic to `tap` for as long as that lives. Attaching it again changes nothing.
    pub fn attach(&self, tap: &Tap) {
        self.taps.attach(tap);
    }

    /// Opens it afresh, ending any connection that there is.
    pub fn open(&mut self, now: Duration) {
        self.close();
        self.back_off = FIRST_RETRY;
        self.attempt(now);
    }

    pub fn close(&mut self) {
        if self.connection().is_some() {
            self.taps.record(|| TapEvent::Closed);
        }
        self.enter(State::Closed);
        self.problem = None;
    }

    /// Closes once what is queued has gone.
    pub fn close_when_sent(&mut self, now: Duration) {
        match &mut self.state {
            State::Up { close_by, .. } => _ = close_by.get_or_insert(now + LINGER),
            _ => self.close(),
        }
    }

    /// From now on it takes a caller's connection whenever it has none.
    pub fn listen(&mut self) {
        let Some(address) = self.spec.listen.filter(|_| self.listener.is_none()) else { return };
        match TcpListener::bind(address)
            .and_then(|listener| listener.set_nonblocking(true).map(|()| listener))
        {
            Ok(listener) => self.listener = Some(listener),
            Err(error) => self
                .report(LinkChange::Failed(format!("cannot listen on {address}: {}", plain_words(&error)))),
        }
    }

    pub fn stop_listening(&mut self) {
        self.listener = None;
    }

    pub fn state(&self) -> LinkState {
        match self.state {
            State::Up { close_by: Some(_), .. } | State::Closed => LinkState::Closed,
            State::Up { .. } => LinkState::Up,
            State::Opening(_, activity) => LinkState::Opening(activity),
            State::RetryAt(_) => LinkState::Retrying,
        }
    }

    pub fn is_up(&self) -> bool {
        self.state() == LinkState::Up
    }

    /// Why it last failed or dropped, until it is up again.
    pub fn problem(&self) -> Option<&str> {
        self.problem.as_ref().map(|problem| problem.cause.as_str())
    }

    /// The same, unless it is only that its program has ended with success.
    pub fn failure(&self) -> Option<&str> {
        self.problem.as_ref().filter(|problem| !problem.is_clean_end).map(|problem| problem.cause.as_str())
    }

    /// A setting that the port did not take.
    pub fn refusal(&self) -> Option<String> {
        self.connection()?.refusal()
    }

    pub fn receives_records(&self) -> bool {
        self.connection().is_some_and(Connection::receives_records)
    }

    pub fn carries(&self, signal: Signal) -> bool {
        let is_telnet = matches!(self.spec.endpoint, Endpoint::Network { telnet: Some(_), .. });
        self.spec.port().is_some() || (is_telnet && signal == Signal::Break)
    }

    /// Whoever makes more output should wait.
    pub fn is_full(&self) -> bool {
        self.outbox.len() >= MAX_UNSENT_BYTES
    }

    /// Nothing is queued, and no signal is on.
    pub fn is_idle(&self) -> bool {
        self.outbox.is_idle()
    }

    /// Queues bytes. A link that is down refuses them, so that they are never replayed to a later host.
    pub fn send(&mut self, bytes: &[u8]) -> bool {
        if self.is_up() {
            self.outbox.push(bytes);
        } else {
            self.counters.discarded += bytes.len() as u64;
        }
        self.is_up()
    }

    /// Ends the message made of what was sent since the last.
    pub fn end_record(&mut self) {
        if self.is_up() {
            self.outbox.end_record();
        }
    }

    /// Sends a flow-control byte ahead of the queue, even under XOFF.
    pub fn send_urgent(&mut self, byte: u8) {
        if self.is_up() {
            self.outbox.push_urgent(byte);
        }
    }

    pub fn signal(&mut self, signal: Signal, length: Duration, now: Duration) {
        if self.is_up() && self.carries(signal) {
            self.outbox.push_signal(signal, length, now);
        }
    }

    /// Holds or releases what is queued, for the host's XOFF and XON.
    pub fn set_paused(&mut self, paused: bool) {
        self.outbox.paused = paused;
    }

    pub fn discard_unsent(&mut self) {
        self.counters.discarded += self.outbox.clear() as u64;
    }

    pub fn counters(&self) -> Vec<(&'static str, u64)> {
        let Counters { received, sent, discarded, connections, errors } = self.counters;
        let errors = errors + self.connection().map(Connection::errors).unwrap_or_default();
        let mut counters = vec![
            ("received", received),
            ("sent", sent),
            ("unsent", self.outbox.len() as u64),
            ("discarded", discarded),
            ("connections", connections),
        ];
        if self.spec.port().is_some() {
            counters.extend([
                ("parity_errors", errors.parity),
                ("framing_errors", errors.framing),
                ("overrun_errors", errors.overrun),
            ]);
        }
        counters
    }

    pub fn take_changes(&mut self) -> Vec<LinkChange> {
        std::mem::take(&mut self.changes)
    }

    pub fn watch<'a>(&'a self, interests: &mut Interests<'a>, read: bool) {
        match &self.state {
            State::Closed => self.listener.iter().for_each(|listener| interests.read(listener)),
            State::RetryAt(time) => interests.wake_at(*time),
            State::Opening(task, _) => interests.read(task),
            State::Up { connection, close_by, .. } => {
                connection.watch(interests, read && close_by.is_none(), self.outbox.wants_room());
                interests.wake_at(self.outbox.next_wake());
                interests.wake_at(*close_by);
            }
        }
    }

    /// Makes progress with opening.
    pub fn advance(&mut self, now: Duration) {
        self.taps.time = now;
        match &self.state {
            State::RetryAt(time) if *time <= now => self.attempt(now),
            State::Closed if let Some(Ok((socket, _))) = self.listener.as_ref().map(TcpListener::accept) => {
                self.finish_attempt(open::answer(socket, &self.spec.endpoint), now);
            }
            State::Opening(task, _) if let Some(result) = task.take() => {
                self.finish_attempt(result.map(Opening::Done), now)
            }
            _ => {}
        }
    }

    /// Reads once. Returns how much came off the wire.
    pub fn read(
        &mut self,
        ready: &Ready,
        now: Duration,
        buffer: &mut [u8],
        sink: &mut dyn FnMut(Incoming),
    ) -> usize {
        let State::Up { connection, close_by: None, .. } = &mut self.state else { return 0 };
        if !connection.has_input(ready) {
            return 0;
        }
        let mut tapped = |incoming: Incoming| {
            self.taps.record_incoming(incoming);
            sink(incoming);
        };
        let count = connection.read(buffer, &mut tapped).unwrap_or_else(|error| {
            self.drop_connection(&error, now);
            0
        });
        self.counters.received += count as u64;
        count
    }

    /// Sends what it can.
    pub fn flush(&mut self, now: Duration) {
        let State::Up { connection, close_by, .. } = &mut self.state else { return };
        if self.wants_binary {
            connection.set_binary(true);
        }
        let result =
            connection.service(now).and_then(|()| self.outbox.pump(&mut **connection, &self.taps, now));
        if !self.wants_binary && self.outbox.is_idle() {
            connection.set_binary(false);
        }
        let is_done =
            close_by.is_some_and(|time| time <= now || (self.outbox.is_idle() && connection.is_drained(now)));
        match result {
            Ok(count) => self.counters.sent += count as u64,
            Err(error) if error.kind() == io::ErrorKind::TimedOut => {
                return self.drop_connection(&error, now);
            }
            // What the host sent before it went may still be unread. Reading will come to the end too.
            Err(_) => self.discard_unsent(),
        }
        if is_done {
            self.close();
        }
    }

    fn connection(&self) -> Option<&dyn Connection> {
        match &self.state {
            State::Up { connection, .. } => Some(&**connection),
            _ => None,
        }
    }

    fn attempt(&mut self, now: Duration) {
        let opening = open::open(
            &self.system,
            &self.spec.endpoint,
            self.user.as_deref(),
            &self.tty,
            self.wants_records,
        );
        self.finish_attempt(opening, now);
    }

    fn finish_attempt(&mut self, opening: io::Result<Opening>, now: Duration) {
        match opening {
            Ok(Opening::Waiting(task, activity)) => self.enter(State::Opening(task, activity)),
            Ok(Opening::Done(mut connection)) => {
                connection.describe(&self.tty);
                self.enter(State::Up { connection, since: now, close_by: None });
                self.problem = None;
                self.counters.connections += 1;
                self.report(LinkChange::Opened);
            }
            Err(error) => self.go_down(LinkChange::Failed, &error, now),
        }
    }

    fn drop_connection(&mut self, error: &io::Error, now: Duration) {
        if matches!(self.state, State::Up { since, .. } if now >= since + STABLE_AFTER) {
            self.back_off = FIRST_RETRY;
        }
        self.go_down(LinkChange::Dropped, error, now);
    }

    fn go_down(&mut self, change: fn(String) -> LinkChange, error: &io::Error, now: Duration) {
        let (shortest, longest) = match self.spec.endpoint {
            Endpoint::Serial { modem: Some(_), .. } => (FIRST_REDIAL, LONGEST_REDIAL),
            Endpoint::Serial { .. } => (FIRST_RETRY, LONGEST_PORT_RETRY),
            _ => (FIRST_RETRY, LONGEST_RETRY),
        };
        let pause = self.back_off.clamp(shortest, longest);
        self.enter(if self.retry == Retry::Never { State::Closed } else { State::RetryAt(now + pause) });
        self.back_off = pause * 2;
        let cause = plain_words(error).replace(char::is_control, " ");
        self.report(change(cause.clone()));
        let ending = error.get_ref().and_then(|inner| inner.downcast_ref());
        self.problem = Some(Problem { cause, is_clean_end: matches!(ending, Some(pty::Ending::Success)) });
    }

    fn report(&mut self, change: LinkChange) {
        self.taps.record(|| TapEvent::Change(change.clone()));
        self.changes.push(change);
    }

    fn enter(&mut self, state: State) {
        if let State::Up { connection, .. } = std::mem::replace(&mut self.state, state) {
            self.counters.errors = self.counters.errors + connection.errors();
        }
        self.discard_unsent();
        self.outbox = Outbox::new(self.spec.pacing);
    }
}
