//! A call that is up: numbered data within a window, interrupts and resets, and the PAD on top of them.

use std::collections::VecDeque;
use std::time::Duration;

use guise_devices::calls::{BreakOptions, CallEvent, PadSetting};

use super::packet::{Channel, Data, Diagnostic, Flow, Incoming, MODULUS, Outgoing};
use super::pad::{MAX_MESSAGE_BYTES, Pad, Profile, Response};
use super::{Action, PATIENCE};

/// Well past the point where the terminal is held back, so only a host that takes nothing gets here.
const MAX_QUEUED_BYTES: usize = 16 << 20;
const MAX_QUEUED_MESSAGES: usize = 1 << 16;

/// Why the circuit wants its call cleared.
pub(super) enum Ending {
    Invited,
    ResetUnanswered,
    Overflow,
}

/// One packet sequence: M is set on all but its last packet.
struct Message {
    qualified: bool,
    bytes: Vec<u8>,
    sent: usize,
}

/// What a reset puts back to its start.
#[derive(Default)]
struct Sequence {
    next_to_send: u8,
    oldest_unacknowledged: u8,
    expected: u8,
    /// The P(R) that the other end last had from us.
    acknowledged: u8,
    peer_busy: bool,
    interrupt_unconfirmed: bool,
    /// An X.29 message whose last packet has not come.
    pad_message: Vec<u8>,
}

impl Sequence {
    /// How far `number` is beyond the oldest packet of ours that is unacknowledged.
    fn ahead(&self, number: u8) -> u8 {
        number.wrapping_sub(self.oldest_unacknowledged) % MODULUS
    }
}

pub(super) struct Circuit {
    pub(super) channel: Channel,
    outward: Flow,
    inward: Flow,
    sequence: Sequence,
    pad: Pad,
    /// Typed bytes that wait to be forwarded, and when the last came.
    typed: Vec<u8>,
    typed_at: Duration,
    queue: VecDeque<Message>,
    queued_bytes: usize,
    /// Present while our Reset is unconfirmed.
    reset_deadline: Option<Duration>,
    /// When the host asked us to clear. That waits for `service`, so that the terminal can first answer what
    /// came before.
    invited_at: Option<Duration>,
}

impl Circuit {
    pub(super) fn new(channel: Channel, outward: Flow, inward: Flow, profile: Profile) -> Self {
        Self {
            channel,
            outward,
            inward,
            sequence: Sequence::default(),
            pad: Pad::new(profile),
            typed: Vec::new(),
            typed_at: Duration::ZERO,
            queue: VecDeque::new(),
            queued_bytes: 0,
            reset_deadline: None,
            invited_at: None,
        }
    }

    pub(super) fn follow(&mut self, setting: PadSetting) {
        self.pad.follow(setting);
    }

    pub(super) fn type_bytes(&mut self, bytes: &[u8], now: Duration, out: &mut Vec<Action>) {
        self.typed_at = now;
        for &byte in bytes {
            self.typed.push(byte);
            if self.pad.forwards(byte) || self.typed.len() == self.outward.packet_bytes() {
                self.forward_typed(out);
            }
        }
    }

    pub(super) fn forward_typed(&mut self, out: &mut Vec<Action>) {
        let typed = std::mem::take(&mut self.typed);
        self.send(false, typed, out);
    }

    pub(super) fn send_block(&mut self, bytes: Vec<u8>, out: &mut Vec<Action>) {
        self.forward_typed(out);
        self.send(false, bytes, out);
    }

    pub(super) fn send_break(&mut self, options: BreakOptions, out: &mut Vec<Action>) {
        self.forward_typed(out);
        let may_interrupt = !self.sequence.interrupt_unconfirmed && self.reset_deadline.is_none();
        if options.contains(BreakOptions::INTERRUPT) && may_interrupt {
            self.sequence.interrupt_unconfirmed = true;
            self.write(Outgoing::Interrupt, out);
        }
        if options.contains(BreakOptions::INDICATION) {
            let message = self.pad.indicate_break(options.contains(BreakOptions::DISCARD));
            self.send(true, message, out);
        }
    }

    pub(super) fn receive(&mut self, packet: Incoming, now: Duration, out: &mut Vec<Action>) {
        let resetting = self.reset_deadline.is_some();
        let outcome = match packet {
            Incoming::Reset | Incoming::ResetConfirmation if resetting => {
                self.reset_deadline = None;
                Ok(())
            }
            _ if resetting || self.invited_at.is_some() => return,
            Incoming::Reset => {
                self.restart_numbering();
                self.write(Outgoing::ResetConfirmation, out);
                Ok(())
            }
            Incoming::Data(data) => self.receive_data(data, now, out),
            Incoming::Acknowledgement { expected, ready } => {
                self.sequence.peer_busy = !ready;
                self.acknowledge_ours(expected)
            }
            Incoming::Interrupt => return self.write(Outgoing::InterruptConfirmation, out),
            Incoming::InterruptConfirmation => return self.sequence.interrupt_unconfirmed = false,
            _ => return,
        };
        if let Err(diagnostic) = outcome {
            self.restart_numbering();
            self.reset_deadline = Some(now + PATIENCE);
            return self.write(Outgoing::Reset(diagnostic), out);
        }
        self.send_queued(out);
        let expected = self.sequence.expected;
        if std::mem::replace(&mut self.sequence.acknowledged, expected) != expected
            && self.invited_at.is_none()
        {
            self.write(Outgoing::ReceiveReady { expected }, out);
        }
    }

    pub(super) fn service(&mut self, now: Duration, out: &mut Vec<Action>) -> Option<Ending> {
        let is_due = |time: Option<Duration>| time.is_some_and(|time| time <= now);
        if is_due(self.forwarding_time()) {
            self.forward_typed(out);
        }
        if self.invited_at.is_some() {
            return Some(Ending::Invited);
        }
        is_due(self.reset_deadline).then_some(Ending::ResetUnanswered)
    }

    pub(super) fn next_wake(&self) -> Option<Duration> {
        [self.forwarding_time(), self.reset_deadline, self.invited_at].into_iter().flatten().min()
    }

    pub(super) fn overflow(&self) -> Option<Ending> {
        (self.queued_bytes > MAX_QUEUED_BYTES || self.queue.len() > MAX_QUEUED_MESSAGES)
            .then_some(Ending::Overflow)
    }

    pub(super) fn unsent(&self) -> usize {
        self.typed.len() + self.queued_bytes
    }

    fn forwarding_time(&self) -> Option<Duration> {
        self.pad.idle_time().filter(|_| !self.typed.is_empty()).map(|idle| self.typed_at + idle)
    }

    fn receive_data(&mut self, data: Data, now: Duration, out: &mut Vec<Action>) -> Result<(), Diagnostic> {
        if data.number != self.sequence.expected {
            return Err(Diagnostic::InvalidSendNumber);
        }
        self.acknowledge_ours(data.expected)?;
        if data.bytes.len() > self.inward.packet_bytes() {
            return Err(Diagnostic::PacketTooLong);
        }
        self.sequence.expected = (data.number + 1) % MODULUS;
        if data.qualified {
            self.receive_for_pad(data, now, out);
        } else if !data.bytes.is_empty() && !self.pad.discards_output() {
            out.push(Action::Host(data.bytes.to_vec()));
        }
        Ok(())
    }

    fn receive_for_pad(&mut self, data: Data, now: Duration, out: &mut Vec<Action>) {
        let message = &mut self.sequence.pad_message;
        message.extend(data.bytes);
        // One byte over is enough to tell that it is too long.
        message.truncate(MAX_MESSAGE_BYTES + 1);
        if data.more {
            return;
        }
        let response = self.pad.obey(&std::mem::take(message));
        out.extend(self.pad.take_news().into_iter().map(|setting| Action::Event(CallEvent::Set(setting))));
        match response {
            Response::Nothing => {}
            Response::Reply(reply) => self.send(true, reply, out),
            Response::Clear => self.invited_at = Some(now),
        }
    }

    fn acknowledge_ours(&mut self, expected: u8) -> Result<(), Diagnostic> {
        if self.sequence.ahead(expected) > self.sequence.ahead(self.sequence.next_to_send) {
            return Err(Diagnostic::InvalidReceiveNumber);
        }
        self.sequence.oldest_unacknowledged = expected;
        Ok(())
    }

    fn restart_numbering(&mut self) {
        self.sequence = Sequence::default();
        self.pad.set_discarding(false);
        // The tail of an X.29 message would be read as another message.
        if let Some(message) = self.queue.front().filter(|message| message.qualified && message.sent > 0) {
            self.queued_bytes -= message.bytes.len() - message.sent;
            self.queue.pop_front();
        }
    }

    fn send(&mut self, qualified: bool, bytes: Vec<u8>, out: &mut Vec<Action>) {
        if !bytes.is_empty() {
            self.queued_bytes += bytes.len();
            self.queue.push_back(Message { qualified, bytes, sent: 0 });
            self.send_queued(out);
        }
    }

    fn send_queued(&mut self, out: &mut Vec<Action>) {
        let sequence = &mut self.sequence;
        while self.reset_deadline.is_none()
            && !sequence.peer_busy
            && sequence.ahead(sequence.next_to_send) < self.outward.window
            && let Some(message) = self.queue.front_mut()
        {
            let rest = &message.bytes[message.sent..];
            let bytes = &rest[..rest.len().min(self.outward.packet_bytes())];
            let more = bytes.len() < rest.len();
            let (number, expected) = (sequence.next_to_send, sequence.expected);
            let data = Data { qualified: message.qualified, more, number, expected, bytes };
            out.push(Action::Write(self.channel.frame(Outgoing::Data(data))));
            sequence.next_to_send = (number + 1) % MODULUS;
            sequence.acknowledged = expected;
            self.queued_bytes -= bytes.len();
            message.sent += bytes.len();
            if !more {
                self.queue.pop_front();
            }
        }
    }

    fn write(&self, packet: Outgoing, out: &mut Vec<Action>) {
        out.push(Action::Write(self.channel.frame(packet)));
    }
}
