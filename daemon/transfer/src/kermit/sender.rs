use std::collections::VecDeque;

use super::Options;
use super::channel::{Channel, Heard};
use super::packet::{Packet, Sequence, kind};
use super::prefix::MAX_REPEAT;
use super::terms::Init;
use super::to_char;
use crate::context::{BlockSize, Context, Machine, PAUSE, Step};
use crate::{Ending, Failure, Fault, FileInfo, Line};

/// The packet to send next.
#[derive(Clone, Copy, PartialEq)]
enum Next {
    Init,
    File,
    Attributes,
    Data,
    EndOfFile(Ending),
}

struct Outstanding {
    packet: Packet,
    failures: u32,
    is_acknowledged: bool,
}

impl Outstanding {
    fn is_on_first_try(&self) -> bool {
        self.failures == 0 && !self.is_acknowledged
    }
}

pub(crate) struct Sender {
    channel: Channel,
    next: Next,
    /// Oldest first. Only data packets are ever here together.
    window: VecDeque<Outstanding>,
    sequence: Sequence,
    block_size: BlockSize,
    offset: u64,
    buffer: Vec<u8>,
    /// How the file ends whose last packet is out.
    ending: Ending,
    is_batch_cancelled: bool,
}

impl Sender {
    pub(crate) fn new(options: Options, line: Line) -> Self {
        let channel = Channel::new(options, line);
        Self {
            block_size: BlockSize::new(channel.terms.capacity),
            channel,
            next: Next::Init,
            window: VecDeque::new(),
            sequence: Sequence::default(),
            offset: 0,
            buffer: Vec::new(),
            ending: Ending::Complete,
            is_batch_cancelled: false,
        }
    }

    fn send(&mut self, kind: u8, field: Vec<u8>, next: Next, cx: &mut Context) {
        let packet = Packet { sequence: self.sequence, kind, field };
        self.channel.send(&packet, cx);
        self.window.push_back(Outstanding { packet, failures: 0, is_acknowledged: false });
        (self.sequence, self.next) = (self.sequence.plus(1), next);
    }

    fn resend(&mut self, index: usize, fault: Fault, cx: &mut Context) -> Step {
        let is_closing = self.is_closing();
        let Some(outstanding) = self.window.get_mut(index) else { return Ok(()) };
        outstanding.failures += 1;
        if is_closing && fault == Fault::Silence && outstanding.failures > 1 {
            // Every file has been acknowledged, and the receiver has gone.
            cx.finish(self.channel.rest());
            return Ok(());
        }
        if outstanding.failures >= self.channel.tries() {
            return Err(Failure::GaveUp(fault));
        }
        cx.note(fault);
        self.block_size.failed();
        self.channel.send(&outstanding.packet, cx);
        Ok(())
    }

    /// Sends one data packet, or notices the end of the file. False if the file has nothing at hand.
    fn send_data(&mut self, cx: &mut Context) -> Result<bool, Failure> {
        let limit = self.block_size.get();
        let mut field = Vec::with_capacity(limit);
        let mut offset = self.offset;
        self.buffer.resize(limit.max(MAX_REPEAT), 0);
        // Repeat counts let a packet hold more than one read.
        loop {
            let Some(length) = cx.read(offset, &mut self.buffer)? else {
                if field.is_empty() {
                    return Ok(false);
                }
                break;
            };
            let used = self.channel.terms.outgoing.encode(&self.buffer[..length], &mut field, limit);
            offset += used as u64;
            if used < self.buffer.len() {
                break;
            }
        }
        if self.channel.loses_high_bits() && !field.is_ascii() {
            return Err(Failure::Protocol("the line has 7 bits and the host refuses the 8th-bit prefix"));
        }
        if field.is_empty() {
            self.next = Next::EndOfFile(Ending::Complete);
        } else {
            self.offset = offset;
            cx.count_block(field.len(), offset);
            self.send(kind::DATA, field, Next::Data, cx);
        }
        Ok(true)
    }

    fn send_file_name(&mut self, cx: &mut Context) -> Step {
        match cx.next_file()? {
            Some(file) => {
                let next = if self.channel.terms.has_attributes { Next::Attributes } else { Next::Data };
                self.offset = 0;
                self.send(kind::FILE, self.channel.encode_name(&file.name)?, next, cx);
            }
            None => self.send(kind::END_OF_BATCH, Vec::new(), Next::File, cx),
        }
        Ok(())
    }

    fn take_ack(&mut self, index: usize, field: &[u8], cx: &mut Context) -> Step {
        let Some(outstanding) = self.window.get_mut(index).filter(|sent| !sent.is_acknowledged) else {
            return Ok(());
        };
        outstanding.is_acknowledged = true;
        match (outstanding.packet.kind, field.first()) {
            (kind::SEND_INIT, _) => {
                self.channel.agree(&Init::decode(&outstanding.packet.field), &Init::decode(field))?;
                self.block_size = BlockSize::new(self.channel.terms.capacity);
            }
            (kind::ATTRIBUTES, Some(b'N')) | (kind::DATA, Some(b'X')) => {
                self.next = Next::EndOfFile(Ending::Skipped)
            }
            (kind::DATA, Some(b'Z')) => {
                (self.next, self.is_batch_cancelled) = (Next::EndOfFile(Ending::Skipped), true)
            }
            (kind::DATA, _) => self.block_size.passed(),
            (kind::END_OF_FILE, _) => cx.end_file(self.ending)?,
            (kind::END_OF_BATCH, _) if self.is_batch_cancelled => return Err(Failure::Cancelled),
            (kind::END_OF_BATCH, _) => cx.finish(self.channel.rest()),
            _ => {}
        }
        while self.window.pop_front_if(|sent| sent.is_acknowledged).is_some() {}
        cx.moved_forward();
        if self.window.is_empty() {
            cx.stop_timer();
        } else {
            cx.count_in_flight(self.window.iter().map(|sent| sent.packet.field.len()).sum());
            // An answer out of turn means that an earlier packet, or its answer, was lost.
            cx.expect(if index > 0 { PAUSE } else { self.channel.terms.time_out });
        }
        Ok(())
    }

    fn take_nak(&mut self, index: usize, cx: &mut Context) -> Step {
        let is_stop_and_wait = self.channel.terms.window == 1;
        match self.window.get(index) {
            Some(sent) if sent.is_acknowledged => Ok(()),
            // Receivers ask for the same packet whenever another is damaged, while it waits its turn on the line.
            Some(sent) if sent.failures > 0 && self.window.iter().any(Outstanding::is_on_first_try) => {
                cx.expect(PAUSE);
                Ok(())
            }
            Some(_) => self.resend(index, Fault::Rejected, cx),
            // Asking for the next packet acknowledges this one, unless we need what the ACK would have said.
            None if index == 1 && is_stop_and_wait && self.window[0].packet.kind != kind::SEND_INIT => {
                self.take_ack(0, &[], cx)
            }
            None if index == self.window.len() || is_stop_and_wait => self.resend(0, Fault::Rejected, cx),
            None => Ok(()),
        }
    }
}

/// Says that the file is binary, so that the receiver changes nothing, and how long it is.
fn attributes(file: &FileInfo, capacity: usize) -> Vec<u8> {
    let sizes = file.size.into_iter().flat_map(|size| [(b'1', size), (b'!', size.div_ceil(1024))]);
    let mut field = Vec::new();
    for (tag, value) in
        [(b'"', "B8".to_owned())].into_iter().chain(sizes.map(|(tag, size)| (tag, size.to_string())))
    {
        if field.len() + 2 + value.len() <= capacity {
            field.extend([tag, to_char(value.len())]);
            field.extend(value.bytes());
        }
    }
    field
}

impl Machine for Sender {
    fn hear(&mut self, byte: u8, cx: &mut Context) -> Step {
        let heard = self.channel.hear(byte, cx)?;
        let (Some(heard), Some(oldest)) = (heard, self.window.front()) else { return Ok(()) };
        match heard {
            Heard::Packet(packet) => {
                let index = packet.sequence.since(oldest.packet.sequence);
                match packet.kind {
                    // Some receivers repeat their last ACK for a damaged packet. Answering at once would
                    // double every packet from here on if it was only late.
                    kind::ACK
                        if packet.sequence.plus(1) == oldest.packet.sequence && self.window.len() == 1 =>
                    {
                        cx.expect(PAUSE);
                        Ok(())
                    }
                    kind::ACK => self.take_ack(index, &packet.field, cx),
                    kind::NAK => self.take_nak(index, cx),
                    echo if echo == oldest.packet.kind || echo == kind::DATA => Ok(()),
                    _ => Err(Failure::Protocol("the host's Kermit is not receiving")),
                }
            }
            Heard::Damage if self.window.len() == 1 => self.resend(0, Fault::Damaged, cx),
            Heard::Damage => {
                cx.expect(PAUSE);
                Ok(())
            }
        }
    }

    fn proceed(&mut self, cx: &mut Context) -> Step {
        loop {
            let is_open = self.window.len() < self.channel.terms.window
                && self.window.front().is_none_or(|sent| sent.packet.kind == kind::DATA && cx.has_room());
            match self.next {
                Next::Data => {
                    if !is_open || !self.send_data(cx)? {
                        return Ok(());
                    }
                }
                _ if !self.window.is_empty() => return Ok(()),
                Next::Init => {
                    self.send(kind::SEND_INIT, self.channel.our_init().encode(), Next::File, cx);
                    Channel::doubt_first_packet(cx);
                }
                Next::File if self.is_batch_cancelled => {
                    self.send(kind::END_OF_BATCH, Vec::new(), Next::File, cx)
                }
                Next::File => self.send_file_name(cx)?,
                Next::Attributes => {
                    let field = attributes(&cx.shared.progress.file, self.channel.terms.capacity);
                    self.send(kind::ATTRIBUTES, field, Next::Data, cx);
                }
                Next::EndOfFile(ending) => {
                    self.ending = ending;
                    let discard = if ending == Ending::Complete { Vec::new() } else { vec![b'D'] };
                    self.send(kind::END_OF_FILE, discard, Next::File, cx);
                }
            }
        }
    }

    fn time_out(&mut self, cx: &mut Context) -> Step {
        let fault = self.channel.time_out();
        self.resend(0, fault, cx)
    }

    fn is_closing(&self) -> bool {
        !self.is_batch_cancelled
            && self.window.front().is_some_and(|sent| sent.packet.kind == kind::END_OF_BATCH)
    }

    fn cancel(&mut self, failure: &Failure, cx: &mut Context) {
        self.channel.send_error(
            self.window.front().map_or(self.sequence, |sent| sent.packet.sequence),
            failure,
            cx,
        );
    }
}
