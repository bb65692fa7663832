use guise_text::ascii::{CR, HIGH_BIT, LF, NUL, XON};

use super::frame::{CAN_CRC_32, CAN_FULL_DUPLEX, CAN_OVERLAP_IO, End, Header, Kind};
use super::reader::{Event, Reader};
use super::{COMMAND_REFUSED, Crc, TOO_LARGE};
use crate::context::{Context, Machine, PAUSE, Step, TIME_OUT, TRIES};
use crate::tail::Rest;
use crate::{Ending, Existing, Failure, Fault, Offer, Verdict, header};

/// ZFILE's conversion option that asks for crash recovery.
const RESUME: u8 = 3;
/// Parts of its management option.
const ONLY_IF_PRESENT: u8 = 0x80;
const MANAGEMENT: u8 = 0x1f;
/// The end of the sender's ZFIN, and "over and out".
const LAST_WORDS: &[u8] = &[CR, LF, XON, b'O', b'O'];
const MAX_ATTENTION: usize = 32;
/// While a stream that we no longer want drains, every so many bytes show that the sender is alive.
const SIGN_OF_LIFE: usize = 256;
/// So much without a header counts as a failed try.
const MAX_NOISE: usize = 4 << 20;

enum State {
    Starting,
    BetweenFiles,
    /// The sink has yet to decide.
    Offering(Offer),
    InFile,
    /// We have answered ZFIN. This much of `LAST_WORDS` may still come, in part or not at all.
    Closing(&'static [u8]),
}

pub(crate) struct Receiver {
    crc: Crc,
    state: State,
    reader: Reader,
    /// What the sender wants to be interrupted with.
    attention: Vec<u8>,
    /// Bytes since the last header or subpacket.
    noise: usize,
    /// The file that was declined last, in case the sender missed that.
    declined: Option<Offer>,
}

impl Receiver {
    pub(crate) fn new(crc: Crc) -> Self {
        let reader = Reader::default();
        Self { crc, state: State::Starting, reader, attention: Vec::new(), noise: 0, declined: None }
    }

    fn answer(kind: Kind, value: u32, cx: &mut Context) {
        Header { kind, value }.send_hex(cx);
        cx.expect(TIME_OUT);
    }

    fn position(cx: &Context) -> Result<u32, Failure> {
        u32::try_from(cx.position()).map_err(|_| TOO_LARGE)
    }

    /// Says what we want next: a file, or its data from where we are.
    fn ask(&mut self, cx: &mut Context) -> Step {
        self.reader.hunt();
        if matches!(self.state, State::InFile) {
            Self::answer(Kind::Position, Self::position(cx)?, cx);
        } else {
            let crc = if self.crc == Crc::Bits32 { CAN_CRC_32 } else { 0 };
            let init = Header::with_flags(Kind::ReceiverInit, CAN_FULL_DUPLEX | CAN_OVERLAP_IO | crc);
            Self::answer(init.kind, init.value, cx);
        }
        Ok(())
    }

    fn ask_again(&mut self, fault: Fault, cx: &mut Context) -> Step {
        cx.retry(fault, TRIES)?;
        if matches!(self.state, State::InFile) {
            cx.send(&self.attention);
        }
        self.ask(cx)
    }

    fn take_header(&mut self, header: Header, cx: &mut Context) -> Step {
        let is_in_file = matches!(self.state, State::InFile);
        let is_in_step = is_in_file && u64::from(header.value) == cx.position();
        match header.kind {
            Kind::Command => return Err(COMMAND_REFUSED),
            Kind::Abort | Kind::FileError | Kind::Cancel => return Err(cx.cancelled()),
            Kind::Data if is_in_step => {}
            Kind::EndOfFile if is_in_step => {
                cx.end_file(Ending::Complete)?;
                cx.moved_forward();
                self.state = State::BetweenFiles;
                self.ask(cx)?;
            }
            // The sender may have written this before our request reached it.
            Kind::EndOfFile if is_in_file => cx.expect(PAUSE),
            Kind::Data | Kind::EndOfFile | Kind::Nak => self.ask_again(Fault::Rejected, cx)?,
            Kind::RequestInit if !is_in_file => self.ask(cx)?,
            Kind::RequestInit | Kind::Finish if is_in_file => {
                return Err(Failure::Protocol("the sender stopped in the middle of a file"));
            }
            Kind::Finish => {
                Self::answer(Kind::Finish, 0, cx);
                cx.expect(PAUSE);
                self.state = State::Closing(LAST_WORDS);
            }
            // 0 stands for "unknown".
            Kind::FreeSpace => Self::answer(Kind::Ack, 0, cx),
            // The rest have data to wait for, or are the echo of our own.
            _ => {}
        }
        Ok(())
    }

    fn take_data(&mut self, header: Header, end: End, cx: &mut Context) -> Step {
        let data = self.reader.data();
        match header.kind {
            Kind::Data => {
                cx.write(data)?;
                cx.moved_forward();
                cx.expect(TIME_OUT);
                if end.wants_ack() {
                    Self::answer(Kind::Ack, Self::position(cx)?, cx);
                }
            }
            Kind::File => {
                let offer = offer(header, data);
                if matches!(self.state, State::InFile) && offer.file == cx.shared.progress.file {
                    self.ask_again(Fault::Rejected, cx)?;
                } else if self.declined.as_ref() == Some(&offer) {
                    Self::answer(Kind::Skip, 0, cx);
                } else {
                    cx.end_file(Ending::Skipped)?;
                    self.state = State::Offering(offer);
                }
            }
            Kind::SenderInit => {
                // Controls only: text that reaches the screen must not be able to type a command.
                let wanted = data.iter().copied().take_while(|&byte| byte != NUL).take(MAX_ATTENTION);
                self.attention = wanted.filter(|&byte| byte < b' ' && !matches!(byte, CR | LF)).collect();
                Self::answer(Kind::Ack, 1, cx);
            }
            _ => {}
        }
        Ok(())
    }
}

fn offer(header: Header, data: &[u8]) -> Offer {
    let [conversion, management, ..] = header.flags();
    let existing = match management & MANAGEMENT {
        _ if conversion == RESUME => Some(Existing::Resume),
        1 => Some(Existing::ReplaceIfNewerOrLonger),
        // 2 is "if the CRC differs", which comes to the same.
        2 | 4 => Some(Existing::Replace),
        3 => Some(Existing::Append),
        5 => Some(Existing::ReplaceIfNewer),
        6 => Some(Existing::ReplaceIfDifferent),
        7 => Some(Existing::Protect),
        8 => Some(Existing::Rename),
        _ => None,
    };
    Offer { file: header::decode(data), existing, only_if_present: management & ONLY_IF_PRESENT != 0 }
}

impl Machine for Receiver {
    fn hear(&mut self, byte: u8, cx: &mut Context) -> Step {
        if let State::Closing(rest) = &mut self.state {
            match rest.iter().position(|&expected| expected == byte & !HIGH_BIT) {
                Some(at) if at + 1 == rest.len() => cx.finish(Rest::Nothing),
                Some(at) => *rest = &rest[at + 1..],
                None => cx.finish_before_this_byte(),
            }
            return Ok(());
        }
        let Some(event) = self.reader.push(byte) else {
            self.noise += 1;
            if self.noise == MAX_NOISE {
                self.noise = 0;
                return self.ask_again(Fault::Damaged, cx);
            }
            let is_draining = matches!(self.state, State::InFile) && self.noise.is_multiple_of(SIGN_OF_LIFE);
            if cx.shared.deadline.is_some() && (is_draining || self.reader.is_in_data()) {
                cx.wake_in(TIME_OUT);
            }
            return Ok(());
        };
        self.noise = 0;
        match event {
            Event::Cancel => Err(cx.cancelled()),
            _ if matches!(self.state, State::Offering(_)) => Ok(()),
            Event::Header(header) => self.take_header(header, cx),
            Event::Data(header, end) => self.take_data(header, end, cx),
            Event::BadData => self.ask_again(Fault::Damaged, cx),
            // Data that we are passing over can look like the start of a header.
            Event::BadHeader => {
                cx.expect(PAUSE);
                Ok(())
            }
        }
    }

    fn proceed(&mut self, cx: &mut Context) -> Step {
        match &self.state {
            State::Starting => self.state = State::BetweenFiles,
            State::Offering(offer) => {
                let Some(verdict) = cx.open(offer)? else { return Ok(()) };
                cx.moved_forward();
                if verdict == Verdict::Skip {
                    self.declined = Some(offer.clone());
                    self.state = State::BetweenFiles;
                    Self::answer(Kind::Skip, 0, cx);
                    return Ok(());
                }
                self.state = State::InFile;
            }
            State::BetweenFiles | State::InFile | State::Closing(_) => return Ok(()),
        }
        self.ask(cx)
    }

    fn time_out(&mut self, cx: &mut Context) -> Step {
        if matches!(self.state, State::Closing(_)) {
            cx.finish(Rest::Nothing);
            return Ok(());
        }
        self.ask_again(Fault::Silence, cx)
    }

    fn is_closing(&self) -> bool {
        matches!(self.state, State::Closing(_))
    }

    fn cancel(&mut self, failure: &Failure, cx: &mut Context) {
        cx.send(&self.attention);
        cx.send_cancel(failure);
        if self.reader.is_in_data() {
            cx.shared.rest = Rest::Stream { cancels: 0 };
        }
    }
}
