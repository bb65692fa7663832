//! One end of a transfer. It hears its real other end, and whatever the input puts in between.

use std::io::{self, ErrorKind, Read};
use std::time::Duration;

use guise_transfer::{
    Ending, Existing, FileInfo, Io, Line, Offer, Protocol, Sink, Source, Transfer, Verdict,
};

use crate::{first, number, pick, steps, wait};

const FILES_TO_SEND: usize = 2;
/// A transfer that is left alone must give up within this many of its time-outs.
const MAX_TIME_OUTS: usize = 2000;

struct Files {
    content: Vec<u8>,
    sent: usize,
    is_sending: bool,
    is_receiving: bool,
    /// What the next call gets instead of its result.
    failure: Option<ErrorKind>,
}

impl Files {
    fn check(&mut self) -> io::Result<()> {
        self.failure.take().map_or(Ok(()), |kind| Err(kind.into()))
    }
}

impl Source for Files {
    fn next_file(&mut self) -> io::Result<Option<FileInfo>> {
        assert!(!self.is_sending);
        self.is_sending = self.sent < FILES_TO_SEND;
        let size = Some(self.content.len() as u64);
        Ok(self.is_sending.then(|| FileInfo { name: b"A.TXT".to_vec(), size, modified: Some(1) }))
    }

    fn read(&mut self, offset: u64, buffer: &mut [u8]) -> io::Result<usize> {
        assert!(self.is_sending);
        self.check()?;
        self.content.get(offset as usize..).unwrap_or_default().read(buffer)
    }

    fn sent(&mut self, _: Ending) {
        assert!(std::mem::take(&mut self.is_sending));
        self.sent += 1;
    }
}

impl Sink for Files {
    fn open(&mut self, offer: &Offer) -> io::Result<Verdict> {
        assert!(!self.is_receiving);
        self.check()?;
        self.is_receiving = !offer.only_if_present && !offer.file.name.starts_with(b"S");
        let offset = u64::from(offer.existing == Some(Existing::Resume));
        Ok(if self.is_receiving { Verdict::Take(offset) } else { Verdict::Skip })
    }

    fn write(&mut self, _: &[u8]) -> io::Result<()> {
        assert!(self.is_receiving);
        self.check()
    }

    fn close(&mut self, _: Ending) -> io::Result<()> {
        assert!(std::mem::take(&mut self.is_receiving));
        self.check()
    }
}

struct End {
    transfer: Transfer,
    files: Files,
    /// What the other end has not heard yet.
    out: Vec<u8>,
    room: usize,
}

impl End {
    fn new(transfer: Transfer, content: &[u8]) -> Self {
        let files = Files {
            content: content.to_vec(),
            sent: 0,
            is_sending: false,
            is_receiving: false,
            failure: None,
        };
        Self { transfer, files, out: Vec::new(), room: usize::MAX }
    }

    fn call(&mut self, now: Duration, act: impl FnOnce(&mut Transfer, &mut Io)) {
        act(&mut self.transfer, &mut Io { now, files: &mut self.files, out: &mut self.out, room: self.room });
    }

    fn hear(&mut self, bytes: &[u8], now: Duration) {
        self.call(now, |transfer, io| {
            assert!(transfer.feed(bytes, io) == bytes.len() || transfer.is_over());
            transfer.advance(io);
        });
    }
}

/// `envelop` puts a step's data into a frame with a right check, which no mutation would find.
pub fn run(protocols: &[Protocol], envelop: fn(&[u8]) -> Vec<u8>, input: &[u8]) {
    let protocol = pick(protocols, first(input, b'p').as_bytes());
    let options = number(first(input, b'o').as_bytes());
    let [is_sender, is_seven_bit, is_slow] = [1, 2, 4].map(|bit| options & bit != 0);
    let line = Line { baud: is_slow.then_some(300), is_seven_bit };
    let content = steps(input).find(|&(verb, _)| verb == b'f').map_or(&b"text\n"[..], |(_, data)| data);
    let mut ends =
        [Transfer::receive, Transfer::send].map(|start| End::new(start(protocol.clone(), line), content));
    ends.rotate_left(is_sender.into());
    let ([mut ours, mut theirs], mut now) = (ends, Duration::ZERO);
    ours.hear(&[], now);
    for (verb, data) in steps(input) {
        match verb {
            b'p' | b'o' | b'f' => {}
            b'g' => (0..=number(data) % 8).for_each(|_| {
                theirs.hear(&std::mem::take(&mut ours.out), now);
                ours.hear(&std::mem::take(&mut theirs.out), now);
            }),
            b'e' => ours.hear(&envelop(data), now),
            b'l' => ours.out.truncate(number(data)),
            b'b' => ours.room = number(data),
            b'q' => ours.files.failure = Some(pick(&[ErrorKind::WouldBlock, ErrorKind::StorageFull], data)),
            b'r' => ours.call(now, Transfer::abort),
            b'w' => {
                now += wait(data);
                ours.hear(&[], now);
            }
            _ => ours.hear(data, now),
        }
    }
    (ours.room, ours.files.failure) = (usize::MAX, None);
    for _ in 0..MAX_TIME_OUTS + 4 * content.len() {
        ours.hear(&[], now);
        let Some(deadline) = ours.transfer.deadline() else { break };
        now = now.max(deadline);
    }
    // Caught text ends only when some has come, or when the operator says so.
    if matches!(protocol, Protocol::Ascii(_)) && !is_sender {
        ours.call(now, Transfer::abort);
    }
    assert!(ours.transfer.is_over(), "it waits for ever");
    assert!(!ours.files.is_sending && !ours.files.is_receiving, "a file is left open");
    assert!(ours.transfer.conclude(now).1.swallow(input, now) <= input.len());
}

/// The CRC of XMODEM and ZMODEM.
pub fn crc16(bytes: &[u8]) -> [u8; 2] {
    let shift = |crc: u16, _| if crc & 0x8000 == 0 { crc << 1 } else { (crc << 1) ^ 0x1021 };
    bytes.iter().fold(0, |crc, &byte| (0..8).fold(crc ^ (u16::from(byte) << 8), shift)).to_be_bytes()
}
