//! What a peer still sends after a transfer has ended, which belongs on no screen.

use std::time::Duration;

use guise_text::ascii::{BS, CAN, HIGH_BIT};

/// Stops XMODEM, YMODEM and ZMODEM. The backspaces rub it out if a shell reads it instead.
pub(crate) const CANCEL: [u8; 16] = [CAN, CAN, CAN, CAN, CAN, CAN, CAN, CAN, BS, BS, BS, BS, BS, BS, BS, BS];

/// A tail is over when the line has been quiet this long.
const QUIET: Duration = Duration::from_millis(500);
const LONGEST: Duration = Duration::from_secs(10);
const CANCEL_RUN: u8 = 5;
const LONGEST_CANCEL: usize = 40;

#[derive(Debug, Default)]
pub struct Tail {
    rest: Rest,
    began: Duration,
    last_heard: Duration,
}

#[derive(Debug, Default)]
pub(crate) enum Rest {
    #[default]
    Nothing,
    /// At most so many bytes, each one of the two, whatever its parity.
    Few([u8; 2], usize),
    /// A stream that runs on until the sender has seen our cancel and answers with its own.
    Stream { cancels: u8 },
    /// Kermit packets, until something comes between two.
    Packets { start: u8, end: u8, is_inside: bool },
}

impl Rest {
    pub(crate) const OF_CANCEL: Self = Self::Few([CAN, BS], LONGEST_CANCEL);

    fn takes(&mut self, byte: u8) -> bool {
        match self {
            Self::Few(set, left @ 1..) if set.contains(&(byte & !HIGH_BIT)) => *left -= 1,
            Self::Stream { cancels } => {
                *cancels = if byte == CAN { *cancels + 1 } else { 0 };
                if *cancels == CANCEL_RUN {
                    *self = Self::OF_CANCEL;
                }
            }
            Self::Packets { start, end, is_inside } if *is_inside || byte & !HIGH_BIT == *start => {
                *is_inside = byte & !HIGH_BIT != *end;
            }
            Self::Nothing | Self::Few(..) | Self::Packets { .. } => *self = Self::Nothing,
        }
        !matches!(self, Self::Nothing)
    }
}

impl Tail {
    pub(crate) fn new(rest: Rest, now: Duration) -> Self {
        Self { rest, began: now, last_heard: now }
    }

    /// How many of `bytes`, from the front, are still the transfer's.
    pub fn swallow(&mut self, bytes: &[u8], now: Duration) -> usize {
        if now >= self.last_heard + QUIET || now >= self.began + LONGEST {
            self.rest = Rest::Nothing;
        }
        self.last_heard = now;
        bytes.iter().take_while(|&&byte| self.rest.takes(byte)).count()
    }
}
