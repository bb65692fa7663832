//! Kermit, as a client only (da Cruz, "Kermit Protocol Manual", sixth edition).

use guise_text::ascii::{CR, NUL, SOH};

mod channel;
mod packet;
mod prefix;
mod receiver;
mod sender;
mod terms;

pub(crate) use receiver::Receiver;
pub(crate) use sender::Sender;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Check {
    Sum6 = 1,
    Sum12 = 2,
    Crc = 3,
}

/// What a Kermit server can be asked.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Command {
    Get(Vec<u8>),
    Finish,
    Logout,
}

#[derive(Clone, Debug)]
pub struct Options {
    pub check: Check,
    /// 20 to 9024.
    pub packet_length: usize,
    /// 1 to 31.
    pub window: usize,
    pub retries: u32,
    pub control_prefix: u8,
    pub high_bit_prefix: u8,
    /// Ask for the 8th-bit prefix. It is always granted when the peer asks.
    pub wants_high_bit_prefix: bool,
    pub repeat_prefix: Option<u8>,
    pub start: u8,
    pub end_of_line: u8,
    /// Awaited after each of the peer's packets.
    pub handshake: Option<u8>,
    pub pad: u8,
    pub pad_count: u8,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            check: Check::Crc,
            packet_length: 2048,
            window: 1,
            retries: 9,
            control_prefix: b'#',
            high_bit_prefix: b'&',
            wants_high_bit_prefix: false,
            repeat_prefix: Some(b'~'),
            start: SOH,
            end_of_line: CR,
            handshake: None,
            pad: NUL,
            pad_count: 0,
        }
    }
}

/// Whether the protocol allows `byte` as a prefix.
fn is_prefix(byte: u8) -> bool {
    matches!(byte, b'!'..=b'>' | b'`'..=b'~')
}

/// A number up to 94 as a printing character.
fn to_char(number: usize) -> u8 {
    number as u8 + b' '
}

fn from_char(byte: u8) -> usize {
    byte.saturating_sub(b' ').into()
}

/// Turns a control into a printing character, and back.
fn toggle_control(byte: u8) -> u8 {
    byte ^ 0x40
}
