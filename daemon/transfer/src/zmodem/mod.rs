//! ZMODEM (Forsberg, "The ZMODEM Inter Application File Transfer Protocol").

mod frame;
mod reader;
mod receiver;
mod sender;

use std::ops::Range;

use memchr::memchr_iter;
pub(crate) use receiver::Receiver;
pub(crate) use sender::Sender;

use crate::Failure;
use crate::control::CAN;

const TOO_LARGE: Failure = Failure::Protocol("ZMODEM cannot carry 4 GiB or more");
const COMMAND_REFUSED: Failure = Failure::Protocol("the host asked to run a command, which is refused");

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Crc {
    Bits16,
    Bits32,
}

/// Watches a host's output for the ZRQINIT with which a sender begins.
#[derive(Default)]
pub struct AutoStart {
    /// The last bytes seen, newest last.
    recent: [u8; Self::SIGN.len() - 1],
}

impl AutoStart {
    const SIGN: &[u8; 6] = b"**\x18B00";
    const BEFORE_CAN: usize = 2;

    /// The part of `bytes` that is, or completes, the first sign of a sender.
    pub fn find(&self, bytes: &[u8]) -> Option<Range<usize>> {
        let straddling = (1..Self::SIGN.len()).find_map(|cut| {
            let (seen, rest) = Self::SIGN.split_at(cut);
            (self.recent.ends_with(seen) && bytes.starts_with(rest)).then_some(0..rest.len())
        });
        straddling.or_else(|| {
            memchr_iter(CAN, bytes)
                .filter_map(|at| at.checked_sub(Self::BEFORE_CAN))
                .find(|&start| bytes[start..].starts_with(Self::SIGN))
                .map(|start| start..start + Self::SIGN.len())
        })
    }

    /// Takes note of bytes that have been dealt with, since a sign may begin among them.
    pub fn pass(&mut self, bytes: &[u8]) {
        let new = bytes.len().min(self.recent.len());
        let kept = self.recent.len() - new;
        self.recent.copy_within(new.., 0);
        self.recent[kept..].copy_from_slice(&bytes[bytes.len() - new..]);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_sender_is_noticed_wherever_its_first_header_is_cut() {
        let text = b"\x18***\x18B01 rz\r***\x18B0000";
        for cut in 0..text.len() {
            let mut watch = AutoStart::default();
            let (first, second) = text.split_at(cut);
            let end = watch.find(first).map(|sign| sign.end).or_else(|| {
                first.chunks(2).for_each(|piece| watch.pass(piece));
                watch.find(second).map(|sign| cut + sign.end)
            });
            assert_eq!(end, Some(text.len() - 2), "cut at {cut}");
        }
    }
}
