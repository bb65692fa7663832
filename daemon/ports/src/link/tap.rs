//! A copy of a link's traffic, for the line monitor.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::rc::{Rc, Weak};
use std::time::Duration;

use crate::{Incoming, LinkChange, Signal};

const MAX_RING_BYTES: usize = 256 << 10;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TapRecord {
    /// On the event loop's clock.
    pub time: Duration,
    pub event: TapEvent,
}

/// Bytes are the terminal's, without Telnet's commands and doubling.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum TapEvent {
    Received(Vec<u8>),
    Sent(Vec<u8>),
    /// A byte was lost to a parity or framing error.
    LineError,
    /// The terminal began a break, or dropped DTR.
    Signal(Signal),
    Change(LinkChange),
    /// The terminal ended the connection.
    Closed,
    /// This many records came faster than they were taken.
    Lost(u64),
}

impl TapRecord {
    fn size(&self) -> usize {
        match &self.event {
            TapEvent::Received(bytes) | TapEvent::Sent(bytes) => size_of::<Self>() + bytes.len(),
            _ => size_of::<Self>(),
        }
    }
}

#[derive(Default)]
struct Ring {
    records: VecDeque<TapRecord>,
    size: usize,
    lost: u64,
}

impl Ring {
    fn push(&mut self, record: TapRecord) {
        self.size += record.size();
        while self.size > MAX_RING_BYTES
            && let Some(oldest) = self.records.pop_front()
        {
            self.size -= oldest.size();
            self.lost += 1;
        }
        self.records.push_back(record);
    }
}

/// Clones share one ring. Recording ends with the last of them, since what is typed must not be kept.
#[derive(Clone, Default)]
pub struct Tap(Rc<RefCell<Ring>>);

impl Tap {
    pub fn is_empty(&self) -> bool {
        self.0.borrow().records.is_empty()
    }

    /// What has happened since the last call, oldest first.
    pub fn take(&self) -> Vec<TapRecord> {
        let Ring { mut records, lost, .. } = self.0.take();
        if let Some(first) = records.front().filter(|_| lost > 0) {
            records.push_front(TapRecord { time: first.time, event: TapEvent::Lost(lost) });
        }
        records.into()
    }
}

/// A link's side of its taps.
#[derive(Default)]
pub(super) struct Taps {
    rings: RefCell<Vec<Weak<RefCell<Ring>>>>,
    pub(super) time: Duration,
}

impl Taps {
    pub(super) fn attach(&self, tap: &Tap) {
        let (mut rings, new) = (self.rings.borrow_mut(), Rc::downgrade(&tap.0));
        rings.retain(|ring| ring.strong_count() > 0 && !ring.ptr_eq(&new));
        rings.push(new);
    }

    /// `event` is made only if someone is looking.
    pub(super) fn record(&self, event: impl Fn() -> TapEvent) {
        for ring in self.rings.borrow().iter().filter_map(Weak::upgrade) {
            ring.borrow_mut().push(TapRecord { time: self.time, event: event() });
        }
    }

    pub(super) fn record_incoming(&self, incoming: Incoming) {
        match incoming {
            Incoming::Data(bytes) => self.record(|| TapEvent::Received(bytes.to_vec())),
            Incoming::LineError => self.record(|| TapEvent::LineError),
            Incoming::EndOfRecord | Incoming::Telnet(_) => {}
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_tap_hears_each_event_once_and_nothing_is_made_after_it_has_gone() {
        let (taps, tap) = (Taps::default(), Tap::default());
        taps.attach(&tap);
        taps.attach(&tap.clone());
        taps.record(|| TapEvent::LineError);
        assert_eq!(tap.take(), [TapRecord { time: Duration::ZERO, event: TapEvent::LineError }]);
        assert!(tap.is_empty());
        drop(tap);
        taps.record(|| unreachable!());
    }

    #[test]
    fn a_full_ring_keeps_the_newest_and_counts_the_rest() {
        let (taps, tap) = (Taps::default(), Tap::default());
        taps.attach(&tap);
        let piece = |byte| TapEvent::Sent(vec![byte; MAX_RING_BYTES / 3]);
        (0..10).for_each(|byte| taps.record(|| piece(byte)));
        let events: Vec<_> = tap.take().into_iter().map(|record| record.event).collect();
        assert!(events == [TapEvent::Lost(8), piece(8), piece(9)]);
    }
}
