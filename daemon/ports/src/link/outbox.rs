//! What waits to be sent, in order, and at what pace.

use std::collections::VecDeque;
use std::io;
use std::time::Duration;

use guise_text::ascii::ETX;

use super::connection::{Connection, Signal};
use super::tap::{TapEvent, Taps};
use crate::spec::Pacing;

/// A signal waits this long for earlier bytes, then goes ahead of them: it is often sent because they are stuck.
const SIGNAL_PATIENCE: Duration = Duration::from_secs(1);
const MAX_URGENT_BYTES: usize = 16;
const MAX_SIGNALS: usize = 16;

#[derive(Default)]
pub(super) struct Outbox {
    pacing: Pacing,
    bytes: VecDeque<u8>,
    /// How many bytes have left `bytes`. Places in the stream count from the same start.
    sent: u64,
    record_ends: VecDeque<u64>,
    signals: VecDeque<QueuedSignal>,
    /// The signal that is on, and until when.
    signalling: Option<(Signal, Duration)>,
    urgent: Vec<u8>,
    /// The host has said XOFF.
    pub(super) paused: bool,
    pause_until: Option<Duration>,
    /// The connection had no room at the last try.
    is_blocked: bool,
}

struct QueuedSignal {
    signal: Signal,
    length: Duration,
    place: u64,
    latest: Duration,
}

impl Outbox {
    pub(super) fn new(pacing: Pacing) -> Self {
        Self { pacing, ..Self::default() }
    }

    pub(super) fn len(&self) -> usize {
        self.bytes.len() + self.record_ends.len()
    }

    pub(super) fn is_idle(&self) -> bool {
        self.len() == 0 && self.signals.is_empty() && self.signalling.is_none()
    }

    pub(super) fn push(&mut self, bytes: &[u8]) {
        self.bytes.extend(bytes);
    }

    pub(super) fn end_record(&mut self) {
        self.record_ends.push_back(self.end());
    }

    pub(super) fn push_urgent(&mut self, byte: u8) {
        if self.urgent.len() == MAX_URGENT_BYTES {
            self.urgent.remove(0);
        }
        self.urgent.push(byte);
    }

    pub(super) fn push_signal(&mut self, signal: Signal, length: Duration, now: Duration) {
        if self.signals.len() < MAX_SIGNALS {
            self.signals.push_back(QueuedSignal {
                signal,
                length,
                place: self.end(),
                latest: now + SIGNAL_PATIENCE,
            });
        }
    }

    /// Returns how many bytes were thrown away. A signal that is on still ends in its time.
    pub(super) fn clear(&mut self) -> usize {
        let lost = self.bytes.len();
        *self = Self { signalling: self.signalling, ..Self::new(self.pacing) };
        lost
    }

    pub(super) fn wants_room(&self) -> bool {
        self.is_blocked
    }

    pub(super) fn next_wake(&self) -> Option<Duration> {
        match self.signalling {
            Some((_, until)) => Some(until),
            None => {
                self.signals.front().map(|queued| queued.latest).into_iter().chain(self.pause_until).min()
            }
        }
    }

    /// Sends what it can, and returns how many bytes that was.
    pub(super) fn pump(
        &mut self,
        connection: &mut dyn Connection,
        taps: &Taps,
        now: Duration,
    ) -> io::Result<usize> {
        self.pause_until.take_if(|&mut until| until <= now);
        self.is_blocked = false;
        let mut total = 0;
        while self.run_signals(connection, taps, now) {
            if self.record_ends.front() == Some(&self.sent) && !self.paused && self.urgent.is_empty() {
                self.record_ends.pop_front();
                if !connection.end_record() {
                    // The connection has no mark of its own for that.
                    self.urgent.push(ETX);
                }
                continue;
            }
            let is_urgent = !self.urgent.is_empty();
            let piece = if is_urgent { &self.urgent[..] } else { self.next_piece() };
            let Some(&last) = piece.last() else { break };
            let (offered, taken) = (piece.len(), connection.write(piece, now)?);
            if taken > 0 {
                taps.record(|| TapEvent::Sent(piece[..taken].to_vec()));
            } else {
                self.is_blocked = true;
                break;
            }
            total += taken;
            if is_urgent {
                self.urgent.drain(..taken);
                continue;
            }
            self.bytes.drain(..taken);
            self.sent += taken as u64;
            let ends_line = taken == offered && matches!(last, b'\r' | b'\n');
            let pause = self.pacing.character + if ends_line { self.pacing.line } else { Duration::ZERO };
            self.pause_until = (!pause.is_zero()).then_some(now + pause);
        }
        Ok(total)
    }

    /// Starts and ends signals. Returns whether the line is free for bytes.
    fn run_signals(&mut self, connection: &mut dyn Connection, taps: &Taps, now: Duration) -> bool {
        let set = |connection: &mut dyn Connection, signal, on| {
            connection
                .set_signal(signal, on)
                .unwrap_or_else(|error| log::warn!("cannot signal {signal:?}: {error}"));
        };
        if let Some((signal, _)) = self.signalling.take_if(|(_, until)| *until <= now) {
            set(connection, signal, false);
        }
        if self.signalling.is_none()
            && let Some(next) = self.signals.pop_front_if(|next| {
                now >= next.latest || (next.place <= self.sent && connection.is_drained(now))
            })
        {
            set(connection, next.signal, true);
            taps.record(|| TapEvent::Signal(next.signal));
            self.signalling = Some((next.signal, now + next.length));
        }
        self.signalling.is_none()
    }

    /// The bytes that may go in one write.
    fn next_piece(&mut self) -> &[u8] {
        if self.paused || self.pause_until.is_some() {
            return &[];
        }
        let stops = self.record_ends.front().into_iter().chain(self.signals.front().map(|next| &next.place));
        let limit = stops.min().map_or(self.bytes.len(), |place| place.saturating_sub(self.sent) as usize);
        // A CR LF must not be split where the queue wraps round.
        if self.bytes.as_slices().0.last() == Some(&b'\r') {
            self.bytes.make_contiguous();
        }
        let bytes = self.bytes.as_slices().0;
        let bytes = &bytes[..limit.min(bytes.len())];
        let count = match self.pacing {
            Pacing { character, .. } if !character.is_zero() => bytes.len().min(1),
            Pacing { line, .. } if !line.is_zero() => {
                memchr::memchr2(b'\r', b'\n', bytes).map_or(bytes.len(), |at| at + 1)
            }
            _ => bytes.len(),
        };
        let splits_line_end = count > 0 && bytes[count - 1..].starts_with(b"\r\n");
        &bytes[..count + usize::from(splits_line_end)]
    }

    fn end(&self) -> u64 {
        self.sent + self.bytes.len() as u64
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Incoming, Interests, Ready};

    /// Writes down each write and signal.
    #[derive(Default)]
    struct Diary(Vec<String>);

    impl Connection for Diary {
        fn watch<'a>(&'a self, _: &mut Interests<'a>, _: bool, _: bool) {}

        fn has_input(&self, _: &Ready) -> bool {
            false
        }

        fn read(&mut self, _: &mut [u8], _: &mut dyn FnMut(Incoming)) -> io::Result<usize> {
            Ok(0)
        }

        fn write(&mut self, bytes: &[u8], _: Duration) -> io::Result<usize> {
            self.0.push(bytes.escape_ascii().to_string());
            Ok(bytes.len())
        }

        fn set_signal(&mut self, signal: Signal, on: bool) -> io::Result<()> {
            self.0.push(format!("{signal:?}={on}"));
            Ok(())
        }
    }

    /// What goes out, each with its time in milliseconds.
    fn timeline(outbox: &mut Outbox) -> String {
        let (mut lines, mut next) = (Vec::new(), Some(Duration::ZERO));
        while let Some(now) = next {
            let mut diary = Diary::default();
            outbox.pump(&mut diary, &Taps::default(), now).unwrap();
            lines.extend(diary.0.iter().map(|event| format!("{}:{event}", now.as_millis())));
            next = outbox.next_wake();
        }
        lines.join(" ")
    }

    fn paced(character: u64, line: u64) -> Outbox {
        let mut outbox = Outbox::new(Pacing {
            character: Duration::from_millis(character),
            line: Duration::from_millis(line),
        });
        outbox.push(b"ab\r\nc\rd");
        outbox
    }

    #[test]
    fn characters_and_lines_are_paced() {
        assert_eq!(timeline(&mut paced(0, 0)), r"0:ab\r\nc\rd");
        assert_eq!(timeline(&mut paced(0, 100)), r"0:ab\r\n 100:c\r 200:d");
        assert_eq!(timeline(&mut paced(5, 100)), r"0:a 5:b 10:\r\n 115:c 120:\r 225:d");
    }

    #[test]
    fn a_break_and_the_end_of_a_message_keep_their_places() {
        let mut outbox = Outbox::default();
        outbox.push(b"a");
        outbox.end_record();
        outbox.push(b"b");
        outbox.push_signal(Signal::Break, Duration::from_millis(200), Duration::ZERO);
        outbox.push(b"c");
        assert_eq!(timeline(&mut outbox), r"0:a 0:\x03 0:b 0:Break=true 200:Break=false 200:c");
    }

    #[test]
    fn xoff_holds_data_but_not_flow_control_or_a_break() {
        let mut outbox = Outbox { paused: true, ..Outbox::default() };
        outbox.push(b"a");
        outbox.push_urgent(0x11);
        outbox.push_signal(Signal::Break, Duration::from_millis(200), Duration::ZERO);
        assert_eq!(timeline(&mut outbox), r"0:\x11 1000:Break=true 1200:Break=false");
        outbox.paused = false;
        assert_eq!(timeline(&mut outbox), "0:a");
    }
}
