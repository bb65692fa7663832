use std::mem;
use std::time::Duration;

use guise_text::ascii::{ACK, CAN, EOT, NAK, NUL, SOH, STX, SUB};

use super::{Check, HEAD, LONG_BLOCK, SHORT_BLOCK, Variant, WANT_CRC};
use crate::context::{Context, Machine, PAUSE, Step, TIME_OUT, TRIES};
use crate::tail::Rest;
use crate::{Before, Ending, Failure, Fault, header};

/// What is to be sent, or has been.
#[derive(Clone, Copy, PartialEq)]
enum Part {
    Header,
    Data,
    EndOfFile,
    EndOfBatch,
}

#[derive(Clone, Copy, PartialEq)]
enum State {
    Starting,
    /// The receiver has yet to ask for this part.
    Unasked(Part),
    Due(Part),
    Unanswered(Part),
}

pub(crate) struct Sender {
    is_batch: bool,
    may_use_long_blocks: bool,
    check: Option<Check>,
    state: State,
    /// The receiver's last request or complaint. It is answered once all that has arrived is read, so that
    /// requests that queued up count as one.
    request: Option<Check>,
    /// A request from before we started. It is believed if the line then stays quiet.
    overheard: Option<Check>,
    last_heard: u8,
    /// Something other than an answer came, which may have been one.
    heard_noise: bool,
    /// Until then a NAK has crossed the block that we repeated unasked. Answering it would earn two ACKs.
    crossing_until: Duration,
    block: Vec<u8>,
    number: u8,
    offset: u64,
    /// How much of the file the block holds.
    length: usize,
}

impl Sender {
    pub(crate) fn single(variant: Variant) -> Self {
        Self {
            is_batch: false,
            may_use_long_blocks: variant == Variant::Crc1k,
            check: None,
            state: State::Starting,
            request: None,
            overheard: None,
            last_heard: NUL,
            heard_noise: false,
            crossing_until: Duration::ZERO,
            block: Vec::new(),
            number: 1,
            offset: 0,
            length: 0,
        }
    }

    pub(crate) fn batch() -> Self {
        Self { is_batch: true, ..Self::single(Variant::Crc1k) }
    }

    fn await_request(&mut self, part: Part, cx: &mut Context) {
        self.state = State::Unasked(part);
        cx.expect(TIME_OUT);
    }

    fn next_file(&mut self, cx: &mut Context) -> Step {
        (self.number, self.offset) = (1, 0);
        match (cx.next_file()?, self.is_batch) {
            (Some(_), true) => self.await_request(Part::Header, cx),
            (Some(_), false) => self.await_request(Part::Data, cx),
            (None, true) => self.await_request(Part::EndOfBatch, cx),
            (None, false) => cx.finish(Rest::Nothing),
        }
        Ok(())
    }

    fn build(&mut self, number: u8, data: &[u8], padding: u8) {
        let (start, size) = if data.len() > SHORT_BLOCK { (STX, LONG_BLOCK) } else { (SOH, SHORT_BLOCK) };
        self.block.clear();
        self.block.extend([start, number, !number]);
        self.block.extend(data);
        self.block.resize(HEAD + size, padding);
        self.block.extend(self.check.unwrap_or(Check::Crc).of(&self.block[HEAD..]));
    }

    fn send_next(&mut self, mut part: Part, cx: &mut Context) -> Step {
        match part {
            Part::Header => self.build(0, &header::encode(&cx.shared.progress.file), NUL),
            Part::EndOfBatch => self.build(0, &[], NUL),
            Part::Data | Part::EndOfFile => {
                let is_long = self.may_use_long_blocks && self.check == Some(Check::Crc);
                let data = &mut [0; LONG_BLOCK][..if is_long { LONG_BLOCK } else { SHORT_BLOCK }];
                let Some(length) = cx.read(self.offset, data)? else { return Ok(()) };
                // Short blocks end a file, so that it never gains more than 127 bytes of padding.
                self.length =
                    if length > LONG_BLOCK - SHORT_BLOCK { length } else { length.min(SHORT_BLOCK) };
                if length == 0 {
                    part = Part::EndOfFile;
                    self.block = vec![EOT];
                } else {
                    self.build(self.number, &data[..self.length], SUB);
                }
            }
        }
        self.state = State::Unanswered(part);
        self.transmit(cx);
        Ok(())
    }

    fn transmit(&mut self, cx: &mut Context) {
        self.heard_noise = false;
        cx.send(&self.block);
        cx.expect(TIME_OUT);
    }

    fn acknowledged(&mut self, part: Part, cx: &mut Context) -> Step {
        cx.moved_forward();
        cx.stop_timer();
        (self.request, self.crossing_until) = (None, Duration::ZERO);
        match part {
            Part::Header => self.await_request(Part::Data, cx),
            Part::Data => {
                self.offset += self.length as u64;
                self.number = self.number.wrapping_add(1);
                self.state = State::Due(Part::Data);
                cx.count_block(self.length.next_multiple_of(SHORT_BLOCK), self.offset);
            }
            Part::EndOfFile => {
                cx.end_file(Ending::Complete)?;
                if self.is_batch {
                    return self.next_file(cx);
                }
                cx.finish(Rest::Nothing);
            }
            Part::EndOfBatch => cx.finish(Rest::Nothing),
        }
        Ok(())
    }
}

impl Machine for Sender {
    fn hear(&mut self, byte: u8, cx: &mut Context) -> Step {
        if self.overheard.take().is_some() {
            cx.expect(TIME_OUT);
        }
        if (mem::replace(&mut self.last_heard, byte), byte) == (CAN, CAN) {
            return Err(cx.cancelled());
        }
        match (self.state, byte) {
            (State::Starting | State::Due(_), _) => {}
            (State::Unanswered(part), ACK) => self.acknowledged(part, cx)?,
            (_, NAK) => self.request = Some(Check::Sum),
            (State::Unanswered(Part::Data), WANT_CRC) if self.offset > 0 => {}
            (_, WANT_CRC) => self.request = Some(Check::Crc),
            // That C was part of the receiving program's greeting.
            (State::Unasked(_), b' '..=b'~') if self.request == Some(Check::Crc) => self.request = None,
            (State::Unasked(_), _) => {}
            (State::Unanswered(_), _) => {
                if !mem::replace(&mut self.heard_noise, true) {
                    cx.expect(2 * PAUSE);
                }
            }
        }
        Ok(())
    }

    fn proceed(&mut self, cx: &mut Context) -> Step {
        match (self.state, self.request.take()) {
            (State::Starting, _) => {
                self.next_file(cx)?;
                let was_last = |check: &Check| cx.shared.before == Before::Byte(check.request());
                self.overheard = [Check::Sum, Check::Crc].into_iter().find(was_last);
                if self.overheard.is_some() {
                    cx.wake_in(PAUSE);
                }
            }
            (State::Unasked(part), Some(check)) => {
                self.check.get_or_insert(check);
                self.state = State::Due(part);
                cx.moved_forward();
                cx.stop_timer();
                self.send_next(part, cx)?;
            }
            (State::Due(part), _) => self.send_next(part, cx)?,
            (State::Unanswered(part), Some(_)) if cx.io.now >= self.crossing_until => {
                // Many receivers question the first EOT as a matter of course.
                if part == Part::EndOfFile && cx.tries() == 0 {
                    cx.try_again();
                } else {
                    cx.retry(Fault::Rejected, TRIES)?;
                }
                self.transmit(cx);
            }
            (State::Unanswered(_), Some(_)) => self.crossing_until = Duration::ZERO,
            (State::Unasked(_) | State::Unanswered(_), None) => {}
        }
        Ok(())
    }

    fn time_out(&mut self, cx: &mut Context) -> Step {
        match self.state {
            State::Unasked(_) if self.overheard.is_some() => self.request = self.overheard.take(),
            // Every file has been acknowledged, and the receiver has gone.
            State::Unanswered(Part::EndOfBatch) => cx.finish(Rest::Nothing),
            State::Unanswered(_) => {
                cx.retry(if self.heard_noise { Fault::Damaged } else { Fault::Silence }, TRIES)?;
                self.crossing_until = cx.io.now + PAUSE / 2;
                self.transmit(cx);
            }
            State::Starting | State::Unasked(_) | State::Due(_) => {
                cx.retry(Fault::Silence, TRIES)?;
                cx.expect(TIME_OUT);
            }
        }
        Ok(())
    }

    fn is_closing(&self) -> bool {
        self.state == State::Unanswered(Part::EndOfBatch)
    }

    fn cancel(&mut self, failure: &Failure, cx: &mut Context) {
        cx.send_cancel(failure);
    }
}
