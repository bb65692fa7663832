//! XMODEM, and YMODEM, which is XMODEM with a block 0 that names each file of a batch
//! (Forsberg, "XMODEM/YMODEM Protocol Reference").

mod receiver;
mod sender;

pub(crate) use receiver::Receiver;
pub(crate) use sender::Sender;

use guise_text::ascii::NAK;

use crate::crc;

const SHORT_BLOCK: usize = 128;
const LONG_BLOCK: usize = 1024;
/// SOH or STX, the block's number, and its complement.
const HEAD: usize = 3;
const WANT_CRC: u8 = b'C';

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Variant {
    Checksum,
    Crc,
    Crc1k,
}

#[derive(Clone, Copy, PartialEq)]
enum Check {
    Sum,
    Crc,
}

impl Check {
    /// The byte with which a receiver asks for this check.
    fn request(self) -> u8 {
        match self {
            Self::Sum => NAK,
            Self::Crc => WANT_CRC,
        }
    }

    fn length(self) -> usize {
        match self {
            Self::Sum => 1,
            Self::Crc => 2,
        }
    }

    fn of(self, data: &[u8]) -> impl Iterator<Item = u8> + use<> {
        let bytes = match self {
            Self::Sum => [data.iter().fold(0, |sum: u8, &byte| sum.wrapping_add(byte)), 0],
            Self::Crc => crc::xmodem(0, data).to_be_bytes(),
        };
        bytes.into_iter().take(self.length())
    }
}
