//! ZMODEM (Forsberg, "The ZMODEM Inter Application File Transfer Protocol").

mod frame;
mod reader;
mod receiver;
mod sender;

use guise_text::ascii::CAN;
use memchr::memchr_iter;
pub(crate) use receiver::Receiver;
pub(crate) use sender::Sender;

use crate::Failure;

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

    /// How many bytes at the front of `bytes` are, or complete, the sign of a sender.
    pub fn completed_by(&self, bytes: &[u8]) -> Option<usize> {
        (0..Self::SIGN.len()).find_map(|cut| {
            let (seen, rest) = Self::SIGN.split_at(cut);
            (self.recent.ends_with(seen) && bytes.starts_with(rest)).then_some(rest.len())
        })
    }

    /// Where the next whole sign begins, after the first byte.
    pub fn next_after_first(bytes: &[u8]) -> Option<usize> {
        memchr_iter(CAN, bytes)
            .filter_map(|at| at.checked_sub(Self::BEFORE_CAN))
            .find(|&start| start > 0 && bytes[start..].starts_with(Self::SIGN))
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
            let mut end = None;
            for (mut at, piece_end) in [(0, cut), (cut, text.len())] {
                while at < piece_end && end.is_none() {
                    let rest = &text[at..piece_end];
                    end = watch.completed_by(rest).map(|length| at + length);
                    let harmless = AutoStart::next_after_first(rest).unwrap_or(rest.len());
                    watch.pass(&rest[..harmless]);
                    at += harmless;
                }
            }
            assert_eq!(end, Some(text.len() - 2), "cut at {cut}");
        }
    }
}
