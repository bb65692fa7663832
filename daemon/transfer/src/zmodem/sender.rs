use std::time::Duration;

use crc32fast::Hasher;
use guise_text::ascii::{CR, LF};

use super::frame::{CAN_CRC_32, CAN_FULL_DUPLEX, CAN_OVERLAP_IO, ESCAPE_CONTROLS, End, Header, Kind, Writer};
use super::reader::{Event, Reader};
use super::{COMMAND_REFUSED, Crc, TOO_LARGE};
use crate::context::{BlockSize, Context, Machine, PAUSE, Step, TIME_OUT, TRIES};
use crate::tail::Rest;
use crate::{Ending, Failure, Fault, header};

const SUBPACKET: usize = 1024;
/// How far we run ahead of the receiver's ZACKs. Without a limit a network's buffers would take the whole
/// file, and all of it would have to drain after each error.
const WINDOW: u32 = 32 << 10;
const ACK_SPACING: u32 = WINDOW / 8;
/// How much of a file is read for its CRC in one go.
const CRC_CHUNK: usize = 32 << 10;
/// ZFILE's conversion option for "change nothing".
const BINARY: u8 = 1;

enum State {
    Starting,
    Greeting,
    Offering,
    /// The receiver wants the CRC of the file up to `end` before it decides.
    Summing {
        hasher: Hasher,
        offset: u64,
        end: u64,
    },
    Streaming,
    /// A frame has ended with ZCRCW.
    AwaitingAck,
    EndingFile,
    Finishing,
}

pub(crate) struct Sender {
    state: State,
    reader: Reader,
    writer: Writer,
    /// For a receiver that cannot take a stream: how much it takes before it must answer.
    segment: Option<u32>,
    block_size: BlockSize,
    position: u32,
    acknowledged: u32,
    /// Where we last asked for a ZACK.
    asked: u32,
    is_in_frame: bool,
    /// Where the receiver last sent us back to, until it acknowledges something after that. The first
    /// subpacket from there goes alone, so that the line is clear when streaming resumes.
    recovering: Option<u32>,
}

impl Sender {
    pub(crate) fn new(crc: Crc) -> Self {
        Self {
            state: State::Starting,
            reader: Reader::default(),
            writer: Writer::new(crc),
            segment: None,
            block_size: BlockSize::new(SUBPACKET),
            position: 0,
            acknowledged: 0,
            asked: 0,
            is_in_frame: false,
            recovering: None,
        }
    }

    fn enter(&mut self, state: State, cx: &mut Context) {
        self.state = state;
        self.transmit(cx);
    }

    /// Sends, or sends again, the frame that the state awaits an answer to.
    fn transmit(&mut self, cx: &mut Context) {
        match self.state {
            State::Starting | State::Summing { .. } => {}
            State::Greeting => Header { kind: Kind::RequestInit, value: 0 }.send_hex(cx),
            State::Offering => {
                self.writer.header(Header::with_flags(Kind::File, BINARY), cx);
                self.writer.subpacket(&header::encode(&cx.shared.progress.file), End::LastWithAck, cx);
            }
            State::Streaming if self.is_in_frame => self.writer.subpacket(&[], End::MoreWithAck, cx),
            State::Streaming => {}
            State::AwaitingAck => self.stream_from(self.acknowledged, cx),
            State::EndingFile => {
                self.writer.header(Header { kind: Kind::EndOfFile, value: self.position }, cx)
            }
            State::Finishing => Header { kind: Kind::Finish, value: 0 }.send_hex(cx),
        }
        cx.expect(TIME_OUT);
    }

    fn adopt(&mut self, init: Header) {
        let [abilities, _, buffer_high, buffer_low] = init.flags();
        if abilities & CAN_CRC_32 == 0 {
            self.writer.crc = Crc::Bits16;
        }
        self.writer.escapes_controls = abilities & ESCAPE_CONTROLS != 0;
        let streams = CAN_FULL_DUPLEX | CAN_OVERLAP_IO;
        self.segment = match u16::from_be_bytes([buffer_high, buffer_low]) {
            0 if abilities & streams == streams => None,
            0 => Some(SUBPACKET as u32),
            buffer => Some(u32::from(buffer).min(WINDOW)),
        };
    }

    fn next_file(&mut self, ending: Ending, cx: &mut Context) -> Step {
        cx.end_file(ending)?;
        cx.moved_forward();
        self.close_frame(cx);
        self.recovering = None;
        match cx.next_file()? {
            Some(file) if file.size.is_some_and(|size| size > u32::MAX.into()) => return Err(TOO_LARGE),
            Some(_) => self.enter(State::Offering, cx),
            None => self.enter(State::Finishing, cx),
        }
        Ok(())
    }

    fn close_frame(&mut self, cx: &mut Context) {
        if self.is_in_frame {
            self.writer.subpacket(&[], End::Last, cx);
            self.is_in_frame = false;
        }
    }

    fn stream_from(&mut self, position: u32, cx: &mut Context) {
        self.close_frame(cx);
        (self.position, self.acknowledged, self.asked) = (position, position, position);
        self.state = State::Streaming;
        cx.expect(TIME_OUT);
    }

    fn go_back(&mut self, position: u32, cx: &mut Context) -> Step {
        if self.recovering == Some(position) {
            // A receiver repeats itself while the old stream drains. It is only believed if no ZACK follows.
            cx.expect(PAUSE);
            return Ok(());
        }
        if position > self.acknowledged {
            cx.moved_forward();
        }
        cx.retry(Fault::Rejected, TRIES)?;
        self.block_size.failed();
        self.recovering = Some(position);
        self.stream_from(position, cx);
        Ok(())
    }

    fn take_ack(&mut self, position: u32, cx: &mut Context) {
        let is_awaited = matches!(self.state, State::AwaitingAck);
        if position <= self.acknowledged || position > self.position || is_awaited && position < self.position
        {
            return;
        }
        (self.acknowledged, self.recovering) = (position, None);
        cx.moved_forward();
        cx.count_in_flight((self.position - position) as usize);
        cx.expect(TIME_OUT);
        if is_awaited {
            self.state = State::Streaming;
        }
    }

    fn take_header(&mut self, header: Header, cx: &mut Context) -> Step {
        let is_sending = matches!(self.state, State::Streaming | State::AwaitingAck | State::EndingFile);
        match (header.kind, &self.state) {
            (Kind::Finish, State::Finishing) => {
                cx.send(b"OO");
                cx.finish(Rest::Few([CR, LF], 2));
            }
            (Kind::Abort | Kind::FileError | Kind::Finish | Kind::Cancel, _) => {
                Header { kind: Kind::Finish, value: 0 }.send_hex(cx);
                return Err(cx.cancelled());
            }
            (Kind::Command, _) => return Err(COMMAND_REFUSED),
            (Kind::Challenge, State::Greeting) => Header { kind: Kind::Ack, ..header }.send_hex(cx),
            (Kind::ReceiverInit, State::Greeting) => {
                self.adopt(header);
                self.next_file(Ending::Complete, cx)?;
            }
            (Kind::ReceiverInit, State::EndingFile) => self.next_file(Ending::Complete, cx)?,
            // Either our frame was lost, or this crossed it and the real answer is about to come.
            (Kind::ReceiverInit, State::Offering | State::Finishing) => cx.expect(PAUSE),
            (Kind::Skip, _) if cx.has_file() => self.next_file(Ending::Skipped, cx)?,
            (Kind::FileCrc, State::Offering) => {
                let end = if header.value == 0 { u64::MAX } else { header.value.into() };
                self.state = State::Summing { hasher: Hasher::new(), offset: 0, end };
            }
            (Kind::Position, State::Offering) => {
                cx.moved_forward();
                cx.start_at(header.value.into());
                self.stream_from(header.value, cx);
            }
            (Kind::Position, _) if is_sending => self.go_back(header.value, cx)?,
            (Kind::Ack, _) if is_sending => self.take_ack(header.value, cx),
            (Kind::Nak, State::Greeting | State::Offering | State::EndingFile | State::Finishing) => {
                cx.retry(Fault::Rejected, TRIES)?;
                self.transmit(cx);
            }
            _ => {}
        }
        Ok(())
    }

    /// Sends one subpacket. False if the file has nothing at hand.
    fn send_data(&mut self, cx: &mut Context) -> Result<bool, Failure> {
        let room = self.segment.unwrap_or(WINDOW) - (self.position - self.acknowledged);
        let data = &mut [0; SUBPACKET][..self.block_size.get().min(room as usize)];
        let Some(length) = cx.read(self.position.into(), data)? else { return Ok(false) };
        if length == 0 {
            self.close_frame(cx);
            self.enter(State::EndingFile, cx);
            return Ok(true);
        }
        if !self.is_in_frame {
            self.writer.header(Header { kind: Kind::Data, value: self.position }, cx);
        }
        self.position = self.position.checked_add(length as u32).ok_or(TOO_LARGE)?;
        let end = if self.recovering.is_some() || self.segment.is_some() && length == room as usize {
            self.state = State::AwaitingAck;
            End::LastWithAck
        } else if length < data.len() && self.segment.is_none() {
            End::Last
        } else if self.segment.is_none() && self.position - self.asked >= ACK_SPACING {
            self.asked = self.position;
            End::MoreWithAck
        } else {
            End::More
        };
        self.writer.subpacket(&data[..length], end, cx);
        self.is_in_frame = !end.ends_frame();
        self.block_size.passed();
        cx.count_block(length, self.position.into());
        cx.expect(TIME_OUT);
        Ok(true)
    }

    fn sum(&mut self, cx: &mut Context) -> Step {
        let State::Summing { hasher, offset, end } = &mut self.state else { return Ok(()) };
        let chunk = &mut [0; CRC_CHUNK][..(*end - *offset).min(CRC_CHUNK as u64) as usize];
        cx.stop_timer();
        let Some(length) = cx.read(*offset, chunk)? else { return Ok(()) };
        hasher.update(&chunk[..length]);
        *offset += length as u64;
        if length == CRC_CHUNK {
            cx.wake_in(Duration::from_micros(1));
            return Ok(());
        }
        self.writer.header(Header { kind: Kind::FileCrc, value: hasher.clone().finalize() }, cx);
        self.state = State::Offering;
        cx.expect(TIME_OUT);
        Ok(())
    }
}

impl Machine for Sender {
    fn hear(&mut self, byte: u8, cx: &mut Context) -> Step {
        match self.reader.push(byte) {
            Some(Event::Cancel) => return Err(cx.cancelled()),
            Some(Event::Header(header)) => {
                // A receiver sends no data, so any would be the echo of ours.
                self.reader.hunt();
                self.take_header(header, cx)?;
            }
            Some(Event::BadHeader) => cx.expect(PAUSE),
            Some(Event::Data(..) | Event::BadData) | None => {}
        }
        Ok(())
    }

    fn proceed(&mut self, cx: &mut Context) -> Step {
        if matches!(self.state, State::Starting) {
            // Starts the receiver if the host is at a prompt; one that runs already passes over it.
            cx.send(b"rz\r");
            self.enter(State::Greeting, cx);
        }
        while matches!(self.state, State::Streaming)
            && cx.has_room()
            && self.position - self.acknowledged < WINDOW
            && self.send_data(cx)?
        {}
        self.sum(cx)
    }

    fn time_out(&mut self, cx: &mut Context) -> Step {
        match self.state {
            State::Summing { .. } => return Ok(()),
            // Every file has been acknowledged, and the receiver has gone.
            State::Finishing if cx.tries() > 0 => {
                cx.finish(Rest::Nothing);
                return Ok(());
            }
            State::AwaitingAck => self.block_size.failed(),
            _ => {}
        }
        cx.retry(Fault::Silence, TRIES)?;
        self.transmit(cx);
        Ok(())
    }

    fn is_closing(&self) -> bool {
        matches!(self.state, State::Finishing)
    }

    fn cancel(&mut self, failure: &Failure, cx: &mut Context) {
        cx.send_cancel(failure);
    }
}
