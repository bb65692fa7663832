//! From the host to the stations: every kind of select, and the blocks that follow.

use guise_devices::stations::{Address, Fault, MAX_STATIONS, Offer, Stations};

use super::block::{ACK, Block, NAK, Operation};
use super::{Members, PollSelect, Stage, each, station_at};

/// Whom the blocks of one selection are for.
#[derive(Clone, Copy, Debug)]
pub(super) struct Call {
    /// What their headers carry; a point-to-point line has no addresses.
    address: Option<Address>,
    /// The station that answers, if it is one of ours.
    answerer: Option<usize>,
    /// Those that take a block if they can, and say nothing.
    listeners: Members,
    offer: Offer,
}

/// The last block that had listeners. Its number is the answerer's, so theirs cannot show a repeat.
#[derive(Debug)]
pub(super) struct SharedBlock {
    header: Vec<u8>,
    text: Vec<u8>,
    taken_by: Members,
    numbered: bool,
}

impl Call {
    /// A call to another terminal on the line.
    pub(super) fn overheard(address: Address) -> Self {
        Self { address: Some(address), answerer: None, listeners: Members::default(), offer: Offer::Select }
    }

    fn recipients(&self) -> Members {
        std::array::from_fn(|station| self.listeners[station] || self.answerer == Some(station))
    }

    pub(super) fn begin_block(self, opening: u8, stations: &Stations) -> Stage {
        // One byte more than fits lets the station see that the text was too long.
        let capacity = each(self.recipients()).map(|station| stations.buffer_size(station) + 1).max();
        Stage::Receiving { call: self, block: Block::new(opening, capacity.unwrap_or(0)) }
    }
}

impl PollSelect {
    /// Acts on the character after an address.
    pub(super) fn operate(
        &self,
        operation: Operation,
        address: Address,
        mut named: Members,
        stations: &Stations,
    ) -> Stage {
        let addressed = station_at(address, stations);
        let members = match operation {
            Operation::Poll | Operation::Select => return Stage::Asked { address, operation },
            Operation::Sequential | Operation::FastSelect => {
                if let Some(station) = addressed {
                    named[station] = true;
                }
                if operation == Operation::Sequential {
                    return Stage::Opened { named };
                }
                named
            }
            Operation::Broadcast => [true; MAX_STATIONS],
            Operation::Group(group) => self.options.group_select.map(|own| own == Some(group)),
        };
        let answerer = addressed.filter(|&station| members[station]);
        let listeners = std::array::from_fn(|station| {
            members[station] && answerer != Some(station) && stations.address(station).is_some()
        });
        let call = Call { address: Some(address), answerer, listeners, offer: Offer::FastSelect };
        Stage::Selected { call, promised: false }
    }

    /// Answers a host that asks before it sends.
    pub(super) fn select(
        &mut self,
        address: Option<Address>,
        station: usize,
        offer: Offer,
        stations: &mut Stations,
    ) -> Stage {
        if !stations.accepts(station, offer) {
            self.refuse(station, stations);
            return if self.options.point_to_point { Stage::Deferring } else { Stage::Idle };
        }
        self.answer.push(ACK);
        let call = Call { address, answerer: Some(station), listeners: Members::default(), offer };
        Stage::Selected { call, promised: true }
    }

    pub(super) fn take_block(&mut self, call: Call, block: &Block, stations: &mut Stations) -> Stage {
        if block.damaged {
            for station in each(call.recipients()) {
                stations.report(station, Fault::Damaged);
            }
            self.counters.damaged += u64::from(call.recipients().contains(&true));
            self.answer.extend(call.answerer.map(|_| NAK));
            return Stage::Selected { call, promised: call.answerer.is_some() };
        }
        let address = call.address.as_ref().map_or(&[][..], |address| address);
        let Some(number) = block.header.strip_prefix(address) else { return Stage::Idle };
        let number = self.options.numbering.read(number);
        self.shared.take_if(|shared| {
            shared.header.starts_with(address) && number.is_some() && shared.header != block.header
        });
        self.pass_to_listeners(call, block, number.is_some(), stations);
        if let Some(station) = call.answerer {
            self.answer_block(station, call.offer, block, number, stations);
        }
        Stage::Selected { call, promised: false }
    }

    fn pass_to_listeners(&mut self, call: Call, block: &Block, numbered: bool, stations: &mut Stations) {
        if !call.listeners.contains(&true) {
            return;
        }
        let repeated =
            self.shared.take().filter(|last| last.header == block.header && last.text == block.text);
        let mut taken_by = repeated.map(|last| last.taken_by).unwrap_or_default();
        for station in each(call.listeners) {
            if !taken_by[station] && stations.accepts(station, call.offer) {
                taken_by[station] = true;
                self.counters.messages_received += 1;
                stations.deliver(station, &block.text, block.has_header);
            }
        }
        self.shared =
            Some(SharedBlock { header: block.header.clone(), text: block.text.clone(), taken_by, numbered });
    }

    fn answer_block(
        &mut self,
        station: usize,
        offer: Offer,
        block: &Block,
        number: Option<u16>,
        stations: &mut Stations,
    ) {
        let numbering = self.options.numbering;
        if self.sequence(station).is_repeat(number, &block.text) {
            // Our ACK was lost. The station has the message, whatever its state is by now.
            self.counters.duplicates += 1;
        } else if stations.accepts(station, offer) {
            self.counters.messages_received += 1;
            stations.deliver(station, &block.text, block.has_header);
            if self.sequence(station).take(number, &block.text, numbering) {
                self.counters.gaps += 1;
                stations.report(station, Fault::Gap);
            }
        } else {
            return self.refuse(station, stations);
        }
        self.answer.push(ACK);
        self.forget_unnumbered_block();
    }

    fn refuse(&mut self, station: usize, stations: &mut Stations) {
        self.counters.refused += 1;
        stations.refuse(station);
        self.answer.push(NAK);
    }

    /// The host has said EOT in `stage`.
    pub(super) fn end_exchange(&mut self, stage: &Stage, stations: &mut Stations) -> Stage {
        self.forget_unnumbered_block();
        match stage {
            Stage::Receiving { call, .. } => {
                each(call.recipients()).for_each(|station| stations.report(station, Fault::Aborted));
            }
            // Bidding again at once would only get the same answer.
            Stage::Bidding | Stage::Sent { .. } if self.options.point_to_point => return Stage::Deferring,
            _ => {}
        }
        if self.options.point_to_point { Stage::Idle } else { Stage::Opened { named: Members::default() } }
    }

    /// Without numbers a block is known for a repeat only within its exchange, and before our ACK.
    fn forget_unnumbered_block(&mut self) {
        self.shared.take_if(|shared| !shared.numbered);
    }

    /// Tells each station whether a block that it will take is on its way.
    pub(super) fn show_arrivals(&self, stations: &mut Stations) {
        let call = match &self.stage {
            Stage::Receiving { call, .. } | Stage::Selected { call, promised: true } => Some(call),
            _ => None,
        };
        for station in 0..MAX_STATIONS {
            let arriving =
                call.is_some_and(|call| call.recipients()[station] && stations.accepts(station, call.offer));
            stations.set_arriving(station, arriving);
        }
    }
}
