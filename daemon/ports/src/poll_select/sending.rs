//! From a station to the host: polls, and asking for the line.

use guise_devices::stations::{Address, MAX_STATIONS, Stations};

use super::block::{self, ENQ, EOT, POLL};
use super::{Members, PollSelect, Stage, each, station_at};

impl PollSelect {
    pub(super) fn poll(&mut self, address: Address, stations: &mut Stations) -> Stage {
        let (members, group) = match station_at(address, stations) {
            Some(polled) => (std::array::from_fn(|station| station == polled), None),
            None => (self.group_members(address, 0, stations), Some(address)),
        };
        if !members.contains(&true) {
            return Stage::Idle;
        }
        self.counters.polls += 1;
        self.send_next(members, group, stations)
    }

    /// Answers with the block of the first member that has one, or else gives the line back.
    pub(super) fn send_next(
        &mut self,
        members: Members,
        group: Option<Address>,
        stations: &mut Stations,
    ) -> Stage {
        for station in each(members) {
            let address = stations.address(station).filter(|_| !self.options.point_to_point);
            let Some(text) = stations.start_sending(station) else { continue };
            let mut header = address.map_or_else(Vec::new, Vec::from);
            self.options.numbering.write(self.sequence(station).to_send, &mut header);
            self.answer = block::frame(&header, text);
            self.counters.blocks_sent += 1;
            return Stage::Sent { station, group };
        }
        self.answer.push(EOT);
        Stage::Idle
    }

    pub(super) fn block_acknowledged(
        &mut self,
        station: usize,
        group: Option<Address>,
        stations: &mut Stations,
    ) -> Stage {
        let numbering = self.options.numbering;
        let sequence = self.sequence(station);
        sequence.to_send = numbering.after(sequence.to_send);
        self.counters.messages_sent += 1;
        stations.acknowledge(station);
        let rest = group.map(|group| self.group_members(group, station + 1, stations));
        self.send_next(rest.unwrap_or_default(), group, stations)
    }

    pub(super) fn block_rejected(
        &mut self,
        station: usize,
        group: Option<Address>,
        stations: &mut Stations,
    ) -> Stage {
        let again = std::array::from_fn(|other| other == station && stations.is_sending(station));
        self.send_next(again, group, stations)
    }

    /// Asks for the line if a station has a message and the line allows it. Returns whether it did.
    pub(super) fn bid(&mut self, stations: &Stations) -> bool {
        let mut waiting = (0..MAX_STATIONS).filter(|&station| stations.has_message(station));
        match self.stage {
            Stage::Idle if self.options.point_to_point && waiting.next().is_some() => {
                self.answer.push(ENQ);
                self.stage = Stage::Bidding;
            }
            Stage::Invited => {
                let Some([first, second]) = waiting.find_map(|station| stations.address(station)) else {
                    return false;
                };
                self.answer.extend([first, second, POLL, ENQ]);
                self.stage = Stage::Idle;
            }
            _ => return false,
        }
        true
    }

    /// The group's stations, from `first` on.
    fn group_members(&self, group: Address, first: usize, stations: &Stations) -> Members {
        std::array::from_fn(|station| {
            station >= first
                && self.options.group_poll[station] == Some(group)
                && stations.address(station).is_some()
        })
    }
}
