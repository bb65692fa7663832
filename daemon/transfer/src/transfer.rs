//! One transfer, whatever its protocol and direction.

use std::time::Duration;

use crate::context::{Context, Machine, Shared, Step};
use crate::{Ending, Failure, Files, Progress, Tail, ascii, kermit, xmodem, zmodem};

#[derive(Clone, Debug)]
pub enum Protocol {
    Ascii(ascii::Options),
    Xmodem(xmodem::Variant),
    Ymodem,
    Zmodem(zmodem::Crc),
    Kermit(kermit::Options),
}

/// What is known of the line.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Line {
    /// Lengthens the time-outs by the time that a block takes.
    pub baud: Option<u32>,
    /// Makes Kermit ask for the 8th-bit prefix.
    pub is_seven_bit: bool,
}

/// What the line carried last, which can save a time-out at the start.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Before {
    #[default]
    Unknown,
    /// From the peer. It may be the request of an XMODEM receiver that started first.
    Byte(u8),
    /// It has only just ended, and a Kermit server may still be throwing its input away.
    Transfer,
}

/// The world, for the length of one call.
pub struct Io<'a> {
    pub now: Duration,
    pub files: &'a mut dyn Files,
    /// Bytes for the peer are added here.
    pub out: &'a mut Vec<u8>,
    /// How much more the line takes. File data stops within a block of this; answers always go.
    pub room: usize,
}

pub struct Transfer {
    machine: Box<dyn Machine>,
    shared: Shared,
    failure: Option<Failure>,
}

impl Transfer {
    /// Like the other constructors, this sends nothing: the first `advance` does.
    pub fn send(protocol: Protocol, line: Line) -> Self {
        match protocol {
            Protocol::Ascii(options) => Self::new(ascii::Sender::new(options), line),
            Protocol::Xmodem(variant) => Self::new(xmodem::Sender::single(variant), line),
            Protocol::Ymodem => Self::new(xmodem::Sender::batch(), line),
            Protocol::Zmodem(crc) => Self::new(zmodem::Sender::new(crc), line),
            Protocol::Kermit(options) => Self::new(kermit::Sender::new(options, line), line),
        }
    }

    pub fn receive(protocol: Protocol, line: Line) -> Self {
        match protocol {
            Protocol::Ascii(options) => Self::new(ascii::Receiver::new(options), line),
            Protocol::Xmodem(variant) => Self::new(xmodem::Receiver::single(variant), line),
            Protocol::Ymodem => Self::new(xmodem::Receiver::batch(), line),
            Protocol::Zmodem(crc) => Self::new(zmodem::Receiver::new(crc), line),
            Protocol::Kermit(options) => Self::new(kermit::Receiver::new(options, line, None), line),
        }
    }

    /// Gives a Kermit server a command, and receives the files that it sends in return.
    pub fn ask_server(command: kermit::Command, options: kermit::Options, line: Line) -> Self {
        Self::new(kermit::Receiver::new(options, line, Some(command)), line)
    }

    fn new(machine: impl Machine + 'static, line: Line) -> Self {
        let mut shared = Shared::default();
        shared.line = line;
        Self { machine: Box::new(machine), shared, failure: None }
    }

    /// Has effect only before the first `advance`.
    pub fn set_before(&mut self, before: Before) {
        self.shared.before = before;
    }

    /// Takes bytes from the peer and says how many: all, unless the transfer ends among them.
    pub fn feed(&mut self, bytes: &[u8], io: &mut Io) -> usize {
        let mut taken = 0;
        self.run(io, |machine, cx| {
            while taken < bytes.len() && !cx.shared.is_done {
                taken += 1;
                machine.hear(bytes[taken - 1], cx)?;
            }
            taken -= usize::from(cx.shared.returns_last_byte);
            Ok(())
        });
        taken
    }

    /// To be called at the start, at the deadline, when the line has room again, and when files that
    /// would have blocked are ready. More calls do no harm.
    pub fn advance(&mut self, io: &mut Io) {
        self.run(io, |machine, cx| match cx.shared.deadline.take_if(|deadline| *deadline <= cx.io.now) {
            Some(_) => machine.time_out(cx),
            None => Ok(()),
        });
    }

    pub fn abort(&mut self, io: &mut Io) {
        self.run(io, |_, _| Err(Failure::Aborted));
    }

    /// The line has gone. That is no failure if all that was left to say was goodbye.
    pub fn lose_line(&mut self, io: &mut Io) {
        self.run(io, |machine, cx| {
            cx.shared.is_done = machine.is_closing();
            if cx.shared.is_done { Ok(()) } else { Err(Failure::LineLost) }
        });
    }

    pub fn deadline(&self) -> Option<Duration> {
        self.shared.deadline.filter(|_| !self.is_over())
    }

    pub fn progress(&self) -> &Progress {
        &self.shared.progress
    }

    pub fn is_over(&self) -> bool {
        self.shared.is_done
    }

    /// How a transfer that is over went, and the filter for the bytes that follow it.
    pub fn conclude(self, now: Duration) -> (Result<(), Failure>, Tail) {
        (self.failure.map_or(Ok(()), Err), Tail::new(self.shared.rest, now))
    }

    fn run(&mut self, io: &mut Io, step: impl FnOnce(&mut dyn Machine, &mut Context) -> Step) {
        if self.is_over() {
            return;
        }
        let cx = &mut Context { shared: &mut self.shared, io };
        let machine = &mut *self.machine;
        let result =
            step(machine, cx).and_then(|()| if cx.shared.is_done { Ok(()) } else { machine.proceed(cx) });
        if let Err(failure) = result {
            if !matches!(failure, Failure::Cancelled | Failure::Host(_) | Failure::LineLost) {
                machine.cancel(&failure, cx);
            }
            // The first failure is the one to report.
            cx.end_file(Ending::Failed).ok();
            cx.shared.is_done = true;
            self.failure = Some(failure);
        }
    }
}
