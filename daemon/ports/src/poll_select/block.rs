//! The line's characters, and its blocks: `SOH header STX text ETX BCC`, or the same from STX on.

pub(super) use guise_text::ascii::{ACK, BEL, DEL, ENQ, EOT, ETX, NAK, NUL, SOH, STX, SYN};

pub(super) const POLL: u8 = b'p';

/// An address and the longest transmission number.
const MAX_HEADER: usize = 5;

/// The character after an address.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Operation {
    Poll,
    Select,
    /// Names a station that will also take the block, and another address follows.
    Sequential,
    FastSelect,
    Broadcast,
    Group(u8),
}

impl Operation {
    pub(super) fn of(byte: u8) -> Self {
        match byte {
            POLL => Self::Poll,
            b'q' => Self::Select,
            b'r' => Self::Sequential,
            b's' => Self::FastSelect,
            b't' => Self::Broadcast,
            _ => Self::Group(byte),
        }
    }
}

pub(super) fn frame(header: &[u8], text: &[u8]) -> Vec<u8> {
    let opening: &[u8] = if header.is_empty() { &[] } else { &[SOH] };
    let mut block = [opening, header, &[STX], text, &[ETX]].concat();
    // The check leaves out the character that opens the block.
    block.push(block[1..].iter().fold(0, |check, byte| check ^ byte));
    block
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Part {
    Header,
    Text,
    Check,
}

/// A block on its way in.
#[derive(Debug)]
pub(super) struct Block {
    pub(super) has_header: bool,
    pub(super) header: Vec<u8>,
    pub(super) text: Vec<u8>,
    pub(super) damaged: bool,
    part: Part,
    check: u8,
    capacity: usize,
}

impl Block {
    /// `opening` is SOH or STX. Text beyond `capacity` is checked but not kept.
    pub(super) fn new(opening: u8, capacity: usize) -> Self {
        let has_header = opening == SOH;
        let part = if has_header { Part::Header } else { Part::Text };
        Self { has_header, header: Vec::new(), text: Vec::new(), damaged: false, part, check: 0, capacity }
    }

    /// The next byte is the block check, which may have any value, even that of EOT.
    pub(super) fn awaits_check(&self) -> bool {
        self.part == Part::Check
    }

    /// Returns whether the block is complete.
    pub(super) fn push(&mut self, byte: u8) -> bool {
        self.check ^= byte;
        match (self.part, byte) {
            (Part::Check, _) => {
                self.damaged |= self.check != 0;
                return true;
            }
            (part, ETX) => {
                self.damaged |= part == Part::Header;
                self.part = Part::Check;
            }
            (Part::Header, STX) => self.part = Part::Text,
            (Part::Header, _) if self.header.len() < MAX_HEADER => self.header.push(byte),
            (Part::Header, _) => self.damaged = true,
            (Part::Text, _) if self.text.len() < self.capacity => self.text.push(byte),
            (Part::Text, _) => {}
        }
        false
    }
}
