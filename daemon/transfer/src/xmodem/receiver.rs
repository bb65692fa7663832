use std::time::Duration;

use guise_text::ascii::{ACK, CAN, EOT, NAK, SOH, STX};

use super::{Check, HEAD, LONG_BLOCK, SHORT_BLOCK, Variant};
use crate::context::{Context, Machine, PAUSE, Step, TIME_OUT, TRIES};
use crate::tail::CANCEL;
use crate::tail::Rest;
use crate::{Ending, Failure, Fault, Offer, Verdict, header};

/// The silence that shows that a sender has stopped and is listening.
const QUIET: Duration = Duration::from_millis(300);
/// The first request often comes before the sender has started, so the second follows soon.
const FIRST_REPEAT: Duration = Duration::from_secs(3);
/// After this many unanswered requests for a CRC, the sender may be one that knows only the checksum.
const CRC_REQUESTS: u32 = 5;
/// Noise that never pauses counts as a failed try at this length.
const MAX_NOISE: usize = 4 * LONG_BLOCK;

enum State {
    Starting,
    /// The sink has yet to decide.
    Offering(Offer),
    Between,
    InBlock,
    /// One CAN has come.
    Cancelling,
    /// An EOT has come. It is noise if more follows.
    Ending,
    /// Letting the rest of a damaged block pass.
    Purging(usize),
}

pub(crate) struct Receiver {
    is_batch: bool,
    check: Check,
    state: State,
    block: Vec<u8>,
    /// In a batch, block 0 comes next.
    wants_header: bool,
    /// Data blocks of this file so far.
    count: u64,
    /// What is left of a file whose size is known.
    remaining: Option<u64>,
    has_asked_twice: bool,
    has_questioned_end: bool,
}

impl Receiver {
    pub(crate) fn single(variant: Variant) -> Self {
        Self {
            is_batch: false,
            check: if variant == Variant::Checksum { Check::Sum } else { Check::Crc },
            state: State::Offering(Offer::default()),
            block: Vec::new(),
            wants_header: false,
            count: 0,
            remaining: None,
            has_asked_twice: false,
            has_questioned_end: false,
        }
    }

    pub(crate) fn batch() -> Self {
        Self { is_batch: true, wants_header: true, state: State::Starting, ..Self::single(Variant::Crc) }
    }

    fn answer(&mut self, bytes: &[u8], cx: &mut Context) {
        self.state = State::Between;
        cx.send(bytes);
        cx.expect(if self.has_asked_twice { TIME_OUT } else { FIRST_REPEAT });
    }

    fn may_fall_back(&self, cx: &Context) -> bool {
        !self.is_batch && self.count == 0 && cx.tries() >= CRC_REQUESTS
    }

    fn ask_again(&mut self, fault: Fault, cx: &mut Context) -> Step {
        if self.has_asked_twice || fault != Fault::Silence {
            cx.retry(fault, TRIES)?;
        }
        self.has_asked_twice = true;
        let request = if self.count > 0 || self.may_fall_back(cx) { NAK } else { self.check.request() };
        self.answer(&[request], cx);
        Ok(())
    }

    fn purge(&mut self, length: usize, cx: &mut Context) -> Step {
        self.has_questioned_end = false;
        if length > MAX_NOISE {
            return self.ask_again(Fault::Damaged, cx);
        }
        self.state = State::Purging(length);
        cx.wake_in(QUIET);
        Ok(())
    }

    fn data_end(&self) -> usize {
        HEAD + if self.block[0] == STX { LONG_BLOCK } else { SHORT_BLOCK }
    }

    fn is_intact(&self, check: Check) -> bool {
        let Some((block, sent)) = self.block.split_at_checked(self.data_end()) else { return false };
        block[1] == !block[2] && check.of(&block[HEAD..]).eq(sent.iter().copied())
    }

    fn take_block(&mut self, cx: &mut Context) -> Step {
        let (number, data) = (self.block[1], &self.block[HEAD..self.data_end()]);
        self.has_asked_twice = true;
        if self.wants_header && number == 0 {
            cx.moved_forward();
            let file = header::decode(data);
            if file.name.is_empty() {
                cx.send(&[ACK]);
                cx.finish(Rest::Nothing);
            } else {
                self.state = State::Offering(Offer { file, ..Offer::default() });
            }
        } else if !self.wants_header && number == (self.count + 1) as u8 {
            let length = self.remaining.map_or(data.len(), |left| left.min(data.len() as u64) as usize);
            cx.write(&data[..length])?;
            cx.moved_forward();
            self.remaining = self.remaining.map(|left| left - length as u64);
            self.count += 1;
            self.answer(&[ACK], cx);
        } else if !self.wants_header && number == self.count as u8 {
            cx.retry(Fault::Rejected, TRIES)?;
            let was_header = self.is_batch && self.count == 0;
            self.answer(&[ACK, self.check.request()][..1 + usize::from(was_header)], cx);
        } else {
            return Err(Failure::Protocol("a block came out of sequence"));
        }
        Ok(())
    }

    fn end_file(&mut self, cx: &mut Context) -> Step {
        if self.remaining.is_some_and(|left| left > 0) {
            return Err(Failure::Protocol("the file ended before its stated size"));
        }
        cx.end_file(Ending::Complete)?;
        cx.moved_forward();
        if self.is_batch {
            (self.wants_header, self.count, self.remaining, self.has_questioned_end) = (true, 0, None, false);
            self.answer(&[ACK, self.check.request()], cx);
        } else {
            cx.send(&[ACK]);
            cx.finish(Rest::Nothing);
        }
        Ok(())
    }

    fn hear_between_blocks(&mut self, byte: u8, cx: &mut Context) -> Step {
        match byte {
            SOH | STX => {
                self.has_questioned_end = false;
                self.block.clear();
                self.block.push(byte);
                self.state = State::InBlock;
                cx.wake_in(PAUSE);
            }
            EOT if self.has_questioned_end || self.remaining == Some(0) => self.end_file(cx)?,
            EOT | CAN => {
                self.state = if byte == EOT { State::Ending } else { State::Cancelling };
                cx.wake_in(if byte == EOT { QUIET } else { PAUSE });
            }
            // The command's echo, or the sending program's greeting.
            _ if self.count == 0 => {}
            _ => self.purge(1, cx)?,
        }
        Ok(())
    }
}

impl Machine for Receiver {
    fn hear(&mut self, byte: u8, cx: &mut Context) -> Step {
        match self.state {
            State::Starting | State::Offering(_) => Ok(()),
            State::Between => self.hear_between_blocks(byte, cx),
            State::InBlock => {
                self.block.push(byte);
                if self.block.len() < self.data_end() + self.check.length() {
                    cx.wake_in(PAUSE);
                    Ok(())
                } else if self.is_intact(self.check) {
                    self.take_block(cx)
                } else {
                    self.purge(0, cx)
                }
            }
            State::Cancelling if byte == CAN => Err(cx.cancelled()),
            State::Ending if byte == EOT && self.count > 0 => self.end_file(cx),
            State::Ending if byte == EOT => Ok(()),
            State::Cancelling | State::Ending => self.purge(1, cx),
            State::Purging(length) => self.purge(length + 1, cx),
        }
    }

    fn proceed(&mut self, cx: &mut Context) -> Step {
        match &self.state {
            State::Starting => self.answer(&[self.check.request()], cx),
            State::Offering(offer) => match cx.open(offer)? {
                None => {}
                // YMODEM cannot decline a file, so a skipped one is received and dropped.
                Some(_) if self.is_batch => {
                    (self.wants_header, self.remaining) = (false, offer.file.size);
                    self.answer(&[ACK, self.check.request()], cx);
                }
                Some(Verdict::Take(_)) => self.answer(&[self.check.request()], cx),
                Some(Verdict::Skip) => {
                    cx.send(&CANCEL);
                    cx.finish(Rest::Nothing);
                }
            },
            _ => {}
        }
        Ok(())
    }

    fn time_out(&mut self, cx: &mut Context) -> Step {
        match self.state {
            State::InBlock if self.may_fall_back(cx) && self.is_intact(Check::Sum) => {
                self.check = Check::Sum;
                self.take_block(cx)
            }
            // The sender missed our answer to the end of the last file.
            State::Ending if self.wants_header => {
                self.answer(&[ACK, self.check.request()], cx);
                cx.retry(Fault::Rejected, TRIES)
            }
            // One byte proves little: a real EOT is sent again when it is refused.
            State::Ending => {
                self.has_questioned_end = true;
                self.answer(&[NAK], cx);
                cx.try_again();
                Ok(())
            }
            State::InBlock | State::Cancelling | State::Purging(_) => self.ask_again(Fault::Damaged, cx),
            State::Starting | State::Offering(_) | State::Between => self.ask_again(Fault::Silence, cx),
        }
    }

    fn cancel(&mut self, failure: &Failure, cx: &mut Context) {
        cx.send_cancel(failure);
    }
}
