//! The line monitor: what crosses a session's link, for as long as someone is watching.

use std::time::Duration;

use guise_ports::{LinkChange, Signal, Tap, TapEvent};
use guise_protocol::{Traffic, TrafficRecord};

use crate::session::Session;

const BYTES_PER_RECORD: usize = 16;

pub(super) struct Watch {
    tap: Tap,
    /// The time of the first record.
    began: Option<Duration>,
}

impl Watch {
    pub(super) fn new(session: &Session) -> Self {
        let watch = Self { tap: Tap::default(), began: None };
        watch.follow(session);
        watch
    }

    /// The session may have been given another link.
    pub(super) fn follow(&self, session: &Session) {
        session.link().attach(&self.tap);
    }

    pub(super) fn is_empty(&self) -> bool {
        self.tap.is_empty()
    }

    pub(super) fn take(&mut self, session: &Session) -> Traffic {
        self.follow(session);
        let mut records = Vec::new();
        for record in self.tap.take() {
            let time = record.time.saturating_sub(*self.began.get_or_insert(record.time)).as_secs_f64();
            let note = |text: &str| {
                vec![TrafficRecord {
                    time,
                    direction: "event".to_owned(),
                    hex: String::new(),
                    text: text.to_owned(),
                }]
            };
            records.extend(match record.event {
                TapEvent::Received(bytes) => dump(time, "in", &bytes),
                TapEvent::Sent(bytes) => dump(time, "out", &bytes),
                TapEvent::LineError => note("parity or framing error"),
                TapEvent::Signal(Signal::Break) => note("break sent"),
                TapEvent::Signal(Signal::DropDtr) => note("DTR dropped"),
                TapEvent::Change(LinkChange::Opened) => note("link up"),
                TapEvent::Change(LinkChange::Failed(why) | LinkChange::Dropped(why)) => {
                    note(&format!("link down: {why}"))
                }
                TapEvent::Closed => note("link closed"),
                TapEvent::Lost(count) => note(&format!("{count} records came too fast to be shown")),
            });
        }
        Traffic { records }
    }
}

fn dump(time: f64, direction: &str, bytes: &[u8]) -> Vec<TrafficRecord> {
    let shown = |&byte: &u8| if (b' '..=b'~').contains(&byte) { char::from(byte) } else { '.' };
    let record = |bytes: &[u8]| TrafficRecord {
        time,
        direction: direction.to_owned(),
        hex: bytes.iter().map(|byte| format!("{byte:02X}")).collect::<Vec<_>>().join(" "),
        text: bytes.iter().map(shown).collect(),
    };
    bytes.chunks(BYTES_PER_RECORD).map(record).collect()
}
