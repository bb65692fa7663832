//! The terminal's side of a Burroughs poll/select line (ANSI X3.28, subcategories 2.5 and A4).
//!
//! A pure state machine: the host's bytes and the time go in, and the terminal's answers come out.
//! `docs/devices/bte.md` lists the exchanges, and says which of them are inferred.

mod block;
mod numbering;
mod options;
mod receiving;
mod sending;

use std::time::Duration;

use guise_devices::Terminal;
use guise_devices::stations::{Address, MAX_STATIONS, Offer, Stations};

use self::block::{ACK, BEL, Block, DEL, ENQ, EOT, NAK, NUL, Operation, SOH, STX, SYN};
use self::numbering::Sequence;
pub use self::options::Options;
use self::receiving::{Call, SharedBlock};

/// A half-received frame is dropped after this much silence.
const FRAME_TIMEOUT: Duration = Duration::from_secs(1);
/// How long the host has to answer a block or a bid, or to send the block that it asked to send.
const ANSWER_TIMEOUT: Duration = Duration::from_secs(3);
/// A host that asks on and on without waiting gets no more answers once this many bytes are uncollected.
const MAX_UNCOLLECTED: usize = 256 << 10;
/// A serial server may pass the parity bit on.
const DATA_BITS: u8 = 0x7F;

/// Some of the stations.
type Members = [bool; MAX_STATIONS];

#[derive(Debug, Default)]
enum Stage {
    /// Nothing on the line concerns us until the host starts afresh.
    #[default]
    Idle,
    /// After EOT. `named` has the stations that a sequential select has listed so far.
    Opened {
        named: Members,
    },
    HalfAddressed {
        named: Members,
        first: u8,
    },
    Addressed {
        named: Members,
        address: Address,
    },
    /// A poll or a select, but for its ENQ.
    Asked {
        address: Address,
        operation: Operation,
    },
    /// A block may follow. If `promised`, we have just agreed to take it.
    Selected {
        call: Call,
        promised: bool,
    },
    Receiving {
        call: Call,
        block: Block,
    },
    /// Our block awaits its ACK. `group` is the address of the group poll that fetched it.
    Sent {
        station: usize,
        group: Option<Address>,
    },
    /// The host has stopped polling, and a station may ask for a poll.
    Invited,
    /// We have bid for a point-to-point line.
    Bidding,
    /// The host has the point-to-point line or has refused it to us, so we wait before bidding.
    Deferring,
}

#[derive(Debug, Default)]
struct Counters {
    polls: u64,
    blocks_sent: u64,
    messages_sent: u64,
    messages_received: u64,
    refused: u64,
    damaged: u64,
    duplicates: u64,
    gaps: u64,
    time_outs: u64,
    line_errors: u64,
}

#[derive(Debug)]
pub struct PollSelect {
    options: Options,
    stage: Stage,
    /// When the line was last in use, either way. Time-outs count from here.
    last_active: Duration,
    /// What we will say once the line has turned round.
    answer: Vec<u8>,
    sequences: [Sequence; MAX_STATIONS],
    shared: Option<SharedBlock>,
    counters: Counters,
}

impl PollSelect {
    pub fn new(options: Options) -> Self {
        Self {
            options,
            stage: Stage::Idle,
            last_active: Duration::ZERO,
            answer: Vec::new(),
            sequences: Default::default(),
            shared: None,
            counters: Counters::default(),
        }
    }

    /// Takes bytes from the host, cut anywhere, and adds our answers to `out`.
    pub fn receive(&mut self, bytes: &[u8], terminal: &mut Terminal, now: Duration, out: &mut Vec<u8>) {
        let Some(mut stations) = terminal.stations() else { return self.go_idle() };
        self.catch_up(now, out);
        for byte in bytes.iter().map(|byte| byte & DATA_BITS) {
            if matches!(byte, NUL | SYN | DEL) && !matches!(self.stage, Stage::Receiving { .. }) {
                continue;
            }
            self.last_active = now;
            self.withdraw_answer();
            self.step(byte, &mut stations);
            self.speak(now, out);
        }
        self.service(terminal, now, out);
    }

    /// A character had a parity or framing error. Call this in its place in the stream.
    pub fn line_error(&mut self) {
        self.counters.line_errors += 1;
        match &mut self.stage {
            Stage::Receiving { block, .. } => block.damaged = true,
            _ if self.options.point_to_point => {
                self.answer.clear();
                self.stage = Stage::Deferring;
            }
            _ => self.go_idle(),
        }
    }

    /// To be called after keys, and when the time of `next_wake` has come.
    pub fn service(&mut self, terminal: &mut Terminal, now: Duration, out: &mut Vec<u8>) {
        let Some(mut stations) = terminal.stations() else { return self.go_idle() };
        self.catch_up(now, out);
        self.show_arrivals(&mut stations);
        if self.answer.is_empty() && stations.is_connected() && self.bid(&stations) {
            self.last_active = now;
            self.speak(now, out);
        }
    }

    /// When `service` is next wanted. A quiet line wants nothing.
    pub fn next_wake(&self) -> Option<Duration> {
        let wait = if self.answer.is_empty() { self.patience()? } else { self.options.turn_round };
        Some(self.last_active + wait)
    }

    /// Forgets the exchange under way. A message that was not acknowledged stays with its station.
    pub fn connection_lost(&mut self) {
        self.go_idle();
        self.sequences.iter_mut().for_each(Sequence::doubt);
    }

    pub fn counters(&self) -> Vec<(&'static str, u64)> {
        let counters = &self.counters;
        vec![
            ("polls", counters.polls),
            ("blocks-sent", counters.blocks_sent),
            ("messages-sent", counters.messages_sent),
            ("messages-received", counters.messages_received),
            ("refused", counters.refused),
            ("damaged-blocks", counters.damaged),
            ("duplicates", counters.duplicates),
            ("number-gaps", counters.gaps),
            ("time-outs", counters.time_outs),
            ("line-errors", counters.line_errors),
        ]
    }

    fn step(&mut self, byte: u8, stations: &mut Stations) {
        if let Stage::Receiving { block, .. } = &mut self.stage
            && (byte != EOT || block.awaits_check())
            && !block.push(byte)
        {
            return;
        }
        let point_to_point = self.options.point_to_point;
        self.stage = match (std::mem::take(&mut self.stage), byte) {
            (Stage::Receiving { call, block }, _) if block.awaits_check() => {
                self.take_block(call, &block, stations)
            }
            (stage, EOT) => self.end_exchange(&stage, stations),
            (Stage::Sent { station, group }, ACK) => self.block_acknowledged(station, group, stations),
            (Stage::Sent { station, group }, NAK) => self.block_rejected(station, group, stations),
            (Stage::Selected { call, .. }, SOH) => call.begin_block(SOH, stations),
            (Stage::Selected { call, .. }, STX) if point_to_point => call.begin_block(STX, stations),
            (Stage::Bidding, ACK) => self.send_next([true; MAX_STATIONS], None, stations),
            (_, ENQ) if point_to_point => self.select(None, stations.attended(), Offer::Bid, stations),
            _ if point_to_point => Stage::Deferring,
            (Stage::Opened { .. }, BEL) => Stage::Invited,
            (Stage::Opened { named }, b' '..) => Stage::HalfAddressed { named, first: byte },
            (Stage::HalfAddressed { named, first }, b' '..) => {
                Stage::Addressed { named, address: [first, byte] }
            }
            (Stage::Addressed { named, address }, b' '..) => {
                self.operate(Operation::of(byte), address, named, stations)
            }
            (Stage::Asked { address, operation: Operation::Poll }, ENQ) => self.poll(address, stations),
            (Stage::Asked { address, .. }, ENQ) => match station_at(address, stations) {
                Some(station) => self.select(Some(address), station, Offer::Select, stations),
                None => Stage::Selected { call: Call::overheard(address), promised: false },
            },
            _ => Stage::Idle,
        };
    }

    /// How long the present stage lasts in silence.
    fn patience(&self) -> Option<Duration> {
        match self.stage {
            Stage::HalfAddressed { .. } | Stage::Addressed { .. } | Stage::Asked { .. } => {
                Some(FRAME_TIMEOUT)
            }
            Stage::Receiving { .. } => Some(FRAME_TIMEOUT),
            Stage::Selected { promised, .. } => {
                (promised || self.options.point_to_point).then_some(ANSWER_TIMEOUT)
            }
            Stage::Sent { .. } | Stage::Bidding | Stage::Deferring => Some(ANSWER_TIMEOUT),
            Stage::Idle | Stage::Opened { .. } | Stage::Invited => None,
        }
    }

    /// Does what fell due before `now`.
    fn catch_up(&mut self, now: Duration, out: &mut Vec<u8>) {
        self.speak(now, out);
        while self.answer.is_empty() && self.next_wake().is_some_and(|due| due <= now) {
            self.counters.time_outs += u64::from(!matches!(self.stage, Stage::Deferring));
            self.stage = match std::mem::take(&mut self.stage) {
                // The host may still send the block, or repeat it.
                Stage::Receiving { call, .. } => Stage::Selected { call, promised: false },
                Stage::Selected { call, .. } if !self.options.point_to_point => {
                    Stage::Selected { call, promised: false }
                }
                _ => Stage::Idle,
            };
        }
    }

    /// Puts the answer on the line, if that has turned round.
    fn speak(&mut self, now: Duration, out: &mut Vec<u8>) {
        if self.answer.is_empty() || now < self.last_active + self.options.turn_round {
            return;
        }
        if out.len() < MAX_UNCOLLECTED {
            out.append(&mut self.answer);
            self.last_active = now;
        }
        self.withdraw_answer();
    }

    /// Drops an answer that has not gone out, so that nothing from the host passes for a reply to it.
    fn withdraw_answer(&mut self) {
        if !self.answer.is_empty() && matches!(self.stage, Stage::Sent { .. } | Stage::Bidding) {
            self.stage = Stage::Idle;
        }
        self.answer.clear();
    }

    fn go_idle(&mut self) {
        self.answer.clear();
        self.stage = Stage::Idle;
    }

    /// With no addresses, the stations share one count.
    fn sequence(&mut self, station: usize) -> &mut Sequence {
        &mut self.sequences[if self.options.point_to_point { 0 } else { station }]
    }
}

fn station_at(address: Address, stations: &Stations) -> Option<usize> {
    (0..MAX_STATIONS).find(|&station| stations.address(station) == Some(address))
}

fn each(members: Members) -> impl Iterator<Item = usize> {
    (0..MAX_STATIONS).filter(move |&station| members[station])
}

#[cfg(test)]
mod tests;
