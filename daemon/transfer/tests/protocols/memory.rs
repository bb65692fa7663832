//! Files in memory, a seeded bad line, and one side of a transfer with both.

use std::collections::VecDeque;
use std::io::{self, ErrorKind};
use std::time::Duration;

use guise_transfer::{Ending, Existing, Failure, FileInfo, Io, Offer, Sink, Source, Transfer, Verdict};

pub(crate) type Named = (String, Vec<u8>);

pub(crate) struct Random(pub(crate) u64);

impl Random {
    pub(crate) fn below(&mut self, limit: u64) -> u64 {
        self.0 = self.0.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (self.0 >> 33) % limit
    }

    /// Drops or flips one byte in about `spacing`.
    pub(crate) fn damage(&mut self, bytes: &mut Vec<u8>, spacing: u64) {
        bytes.retain_mut(|byte| match self.below(2 * spacing) {
            0 => false,
            1 => {
                *byte ^= 1 << self.below(8);
                true
            }
            _ => true,
        });
    }
}

/// Every byte value, then noise with runs in it.
pub(crate) fn sample(size: usize) -> Vec<u8> {
    let mut random = Random(size as u64);
    let mut bytes: Vec<u8> = (0..=255).collect();
    while bytes.len() < size {
        let run = if random.below(500) == 0 { random.below(200) } else { 1 };
        bytes.resize(bytes.len() + run as usize, random.below(256) as u8);
    }
    bytes.truncate(size);
    bytes
}

pub(crate) fn samples(sizes: &[usize]) -> Vec<Named> {
    sizes.iter().map(|&size| (format!("f{size}.bin"), sample(size))).collect()
}

/// As XMODEM delivers it.
pub(crate) fn padded(mut bytes: Vec<u8>) -> Vec<u8> {
    bytes.resize(bytes.len().next_multiple_of(128), 0x1a);
    bytes
}

#[derive(Default)]
pub(crate) struct Memory {
    pub(crate) to_send: VecDeque<Named>,
    pub(crate) received: Vec<Named>,
    pub(crate) endings: Vec<Ending>,
    /// What an earlier attempt left of the next file.
    pub(crate) part: Vec<u8>,
    pub(crate) unwanted: Option<&'static str>,
    /// Every other read and offer would block.
    pub(crate) is_slow: bool,
    pub(crate) is_stalled: bool,
}

impl Memory {
    pub(crate) fn with(files: &[Named]) -> Self {
        Self { to_send: files.iter().cloned().collect(), ..Self::default() }
    }

    fn stall(&mut self) -> io::Result<()> {
        self.is_stalled = self.is_slow && !self.is_stalled;
        if self.is_stalled { Err(ErrorKind::WouldBlock.into()) } else { Ok(()) }
    }
}

impl Source for Memory {
    fn next_file(&mut self) -> io::Result<Option<FileInfo>> {
        let info = |(name, bytes): &Named| FileInfo {
            name: name.clone().into(),
            size: Some(bytes.len() as u64),
            modified: None,
        };
        Ok(self.to_send.front().map(info))
    }

    fn read(&mut self, offset: u64, buffer: &mut [u8]) -> io::Result<usize> {
        self.stall()?;
        io::Read::read(&mut self.to_send[0].1.get(offset as usize..).unwrap_or_default(), buffer)
    }

    fn sent(&mut self, ending: Ending) {
        self.to_send.pop_front().unwrap();
        self.endings.push(ending);
    }
}

impl Sink for Memory {
    fn open(&mut self, offer: &Offer) -> io::Result<Verdict> {
        self.stall()?;
        let name = String::from_utf8_lossy(&offer.file.name).into_owned();
        if self.unwanted == Some(&name) {
            return Ok(Verdict::Skip);
        }
        let part = if offer.existing == Some(Existing::Resume) { self.part.clone() } else { Vec::new() };
        let verdict = Verdict::Take(part.len() as u64);
        self.received.push((name, part));
        Ok(verdict)
    }

    fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.received.last_mut().unwrap().1.extend(bytes);
        Ok(())
    }

    fn close(&mut self, ending: Ending) -> io::Result<()> {
        self.endings.push(ending);
        assert_eq!(self.endings.len(), self.received.len());
        Ok(())
    }
}

pub(crate) struct Side {
    pub(crate) transfer: Transfer,
    pub(crate) files: Memory,
    pub(crate) now: Duration,
    pub(crate) room: usize,
}

impl Side {
    pub(crate) fn new(transfer: Transfer, files: Memory) -> Self {
        Self { transfer, files, now: Duration::ZERO, room: usize::MAX }
    }

    /// Returns what the call sent.
    pub(crate) fn call(&mut self, call: impl FnOnce(&mut Transfer, &mut Io)) -> Vec<u8> {
        let mut out = Vec::new();
        call(
            &mut self.transfer,
            &mut Io { now: self.now, files: &mut self.files, out: &mut out, room: self.room },
        );
        out
    }

    pub(crate) fn hear(&mut self, bytes: &[u8]) -> Vec<u8> {
        self.call(|transfer, io| {
            transfer.feed(bytes, io);
            transfer.advance(io);
        })
    }

    /// Lets the next deadline pass.
    pub(crate) fn wait(&mut self) -> Vec<u8> {
        self.now = self.transfer.deadline().expect("a transfer with no deadline would hang");
        self.hear(&[])
    }

    pub(crate) fn conclude(self) -> (Result<(), Failure>, Memory) {
        assert!(self.transfer.is_over());
        (self.transfer.conclude(self.now).0, self.files)
    }
}
