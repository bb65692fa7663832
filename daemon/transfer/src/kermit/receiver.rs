use std::collections::VecDeque;

use super::channel::{Channel, Heard};
use super::packet::{Packet, Sequence, kind};
use super::terms::Init;
use super::{Check, Command, Options, from_char};
use crate::context::{Context, Machine, PAUSE, Step};
use crate::{Ending, Failure, Fault, FileInfo, Line, Offer, Verdict};

enum State {
    Starting,
    /// Giving a sender that is about to start the time to, before we prompt it.
    Listening,
    AwaitingInit,
    BetweenFiles,
    /// The sink has yet to decide.
    Offering(Offer),
    InFile(Verdict),
}

pub(crate) struct Receiver {
    channel: Channel,
    command: Option<Command>,
    state: State,
    expected: Sequence,
    /// Data packets that overtook the expected one, by their distance from it.
    early: VecDeque<Option<Packet>>,
    /// Our last ACK in sequence and its check, for a sender that missed it.
    last_ack: Option<(Packet, Check)>,
    /// Time-outs in a row.
    silences: u32,
}

impl Receiver {
    pub(crate) fn new(options: Options, line: Line, command: Option<Command>) -> Self {
        Self {
            channel: Channel::new(options, line),
            command,
            state: State::Starting,
            expected: Sequence::default(),
            early: VecDeque::new(),
            last_ack: None,
            silences: 0,
        }
    }

    fn answer(&self, kind: u8, sequence: Sequence, cx: &mut Context) {
        self.channel.send(&Packet { sequence, kind, field: Vec::new() }, cx);
    }

    /// Prompts the peer: with our command until it has begun to send, else with a NAK.
    fn ask(&self, cx: &mut Context) -> Step {
        let (kind, field) = match &self.command {
            Some(Command::Get(name)) => (kind::GET, self.channel.encode_name(name)?),
            Some(Command::Finish) => (kind::GENERIC, vec![b'F']),
            Some(Command::Logout) => (kind::GENERIC, vec![b'L']),
            None => (kind::NAK, Vec::new()),
        };
        self.channel.send(&Packet { sequence: self.expected, kind, field }, cx);
        Ok(())
    }

    /// How many packets in a row may be of no use: each of a window has its own tries.
    fn limit(&self) -> u32 {
        self.channel.tries().saturating_mul(self.channel.terms.window as u32)
    }

    fn ask_again(&mut self, fault: Fault, cx: &mut Context) -> Step {
        cx.retry(fault, self.limit())?;
        self.silences = if fault == Fault::Silence { self.silences + 1 } else { 0 };
        if self.silences >= self.channel.tries() {
            return Err(Failure::GaveUp(fault));
        }
        self.ask(cx)
    }

    fn acknowledge(&mut self, field: Vec<u8>, check: Check, cx: &mut Context) {
        self.silences = 0;
        let ack = Packet { sequence: self.expected, kind: kind::ACK, field };
        cx.moved_forward();
        self.channel.send_with(&ack, check, cx);
        self.last_ack = Some((ack, check));
        self.expected = self.expected.plus(1);
        self.early.pop_front();
    }

    fn take_first(&mut self, packet: &Packet, cx: &mut Context) -> Step {
        match (packet.kind, &self.command) {
            (kind::SEND_INIT, _) => {
                let theirs = Init::decode(&packet.field);
                let ours = self.channel.our_init().answering(&theirs);
                self.channel.agree(&ours, &theirs)?;
                (self.state, self.command, self.expected) = (State::BetweenFiles, None, packet.sequence);
                self.acknowledge(ours.encode(), Check::Sum6, cx);
            }
            (kind::ACK, Some(Command::Finish | Command::Logout)) if packet.sequence == self.expected => {
                cx.finish(self.channel.rest());
            }
            (kind::NAK, Some(_)) => self.ask_again(Fault::Rejected, cx)?,
            // Echoes, and what is left of an earlier transfer.
            (kind::ACK | kind::NAK | kind::END_OF_BATCH, _) | (kind::GET | kind::GENERIC, Some(_)) => {}
            _ => return Err(Failure::Protocol("the host's Kermit did not begin by sending")),
        }
        Ok(())
    }

    fn take_expected(&mut self, packet: &Packet, cx: &mut Context) -> Step {
        let mut reply = Vec::new();
        match (&self.state, packet.kind) {
            (State::BetweenFiles, kind::FILE) => {
                let file = FileInfo { name: self.channel.decode(packet)?, ..FileInfo::default() };
                self.state = State::Offering(Offer { file, ..Offer::default() });
                return Ok(());
            }
            // Text for the screen, which sees nothing of a transfer.
            (State::BetweenFiles, kind::TEXT) => self.state = State::InFile(Verdict::Take(0)),
            (State::BetweenFiles, kind::END_OF_BATCH) => cx.finish(self.channel.rest()),
            (State::InFile(Verdict::Skip), kind::ATTRIBUTES) => reply.push(b'N'),
            (State::InFile(Verdict::Skip), kind::DATA) => reply.push(b'X'),
            (State::InFile(_), kind::ATTRIBUTES) => {
                let size = &mut cx.shared.progress.file.size;
                *size = stated_size(&packet.field).or(*size);
            }
            (State::InFile(_), kind::DATA) => cx.write(&self.channel.decode(packet)?)?,
            (State::InFile(_), kind::END_OF_FILE) => {
                cx.end_file(if packet.field == b"D" { Ending::Skipped } else { Ending::Complete })?;
                self.state = State::BetweenFiles;
            }
            _ => return Err(Failure::Protocol("the host's Kermit sent a packet out of place")),
        }
        self.acknowledge(reply, self.channel.terms.check, cx);
        // These have been acknowledged already.
        while let Some(packet) = self.early.front_mut().and_then(Option::take) {
            cx.write(&self.channel.decode(&packet)?)?;
            self.expected = self.expected.plus(1);
            self.early.pop_front();
        }
        Ok(())
    }

    fn keep_early(&mut self, packet: Packet, distance: usize, cx: &mut Context) {
        self.answer(kind::ACK, packet.sequence, cx);
        for missing in self.early.len()..distance {
            cx.note(Fault::Damaged);
            self.answer(kind::NAK, self.expected.plus(missing), cx);
        }
        self.early.resize_with(self.early.len().max(distance + 1), || None);
        self.early[distance] = Some(packet);
    }

    fn take(&mut self, packet: Packet, cx: &mut Context) -> Step {
        self.silences = 0;
        let window = self.channel.terms.window;
        let (ahead, behind) = (packet.sequence.since(self.expected), self.expected.since(packet.sequence));
        if matches!(packet.kind, kind::ACK | kind::NAK) {
            // The echo of our own.
        } else if ahead == 0 {
            self.take_expected(&packet, cx)?;
        } else if ahead < window && packet.kind == kind::DATA && matches!(self.state, State::InFile(_)) {
            self.keep_early(packet, ahead, cx);
        } else if behind <= window {
            cx.retry(Fault::Rejected, self.limit().saturating_add(1))?;
            match &self.last_ack {
                Some((ack, check)) if ack.sequence == packet.sequence => {
                    self.channel.send_with(ack, *check, cx)
                }
                _ => self.answer(kind::ACK, packet.sequence, cx),
            }
        } else {
            self.ask_again(Fault::Damaged, cx)?;
        }
        Ok(())
    }
}

/// The exact length among a packet's attributes. The others, such as "print it" or "mail it", are ignored.
fn stated_size(mut field: &[u8]) -> Option<u64> {
    while let [tag, length, rest @ ..] = field {
        let (value, rest) = rest.split_at_checked(from_char(*length))?;
        if *tag == b'1' {
            return str::from_utf8(value).ok()?.parse().ok();
        }
        field = rest;
    }
    None
}

impl Machine for Receiver {
    fn hear(&mut self, byte: u8, cx: &mut Context) -> Step {
        match (self.channel.hear(byte, cx)?, &self.state) {
            (None, _) | (_, State::Offering(_)) => Ok(()),
            // The expected packet has been asked for, and the next good one shows which this was.
            (Some(Heard::Damage), _) if !self.early.is_empty() => {
                cx.retry(Fault::Damaged, self.limit())?;
                cx.expect(PAUSE);
                Ok(())
            }
            (Some(Heard::Damage), _) => self.ask_again(Fault::Damaged, cx),
            (Some(Heard::Packet(packet)), State::BetweenFiles | State::InFile(_)) => self.take(packet, cx),
            (Some(Heard::Packet(packet)), _) => self.take_first(&packet, cx),
        }
    }

    fn proceed(&mut self, cx: &mut Context) -> Step {
        match &self.state {
            State::Starting if self.command.is_some() => {
                self.state = State::AwaitingInit;
                self.ask(cx)?;
                Channel::doubt_first_packet(cx);
            }
            State::Starting => {
                self.state = State::Listening;
                cx.wake_in(2 * PAUSE);
            }
            State::Offering(offer) => {
                if let Some(verdict) = cx.open(offer)? {
                    self.state = State::InFile(verdict);
                    self.acknowledge(Vec::new(), self.channel.terms.check, cx);
                }
            }
            _ => {}
        }
        Ok(())
    }

    fn time_out(&mut self, cx: &mut Context) -> Step {
        let fault = self.channel.time_out();
        if matches!(self.state, State::Listening) {
            self.state = State::AwaitingInit;
            return self.ask(cx);
        }
        self.ask_again(fault, cx)
    }

    fn cancel(&mut self, failure: &Failure, cx: &mut Context) {
        self.channel.send_error(self.expected, failure, cx);
    }
}
