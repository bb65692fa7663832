//! The figures of a running transfer (MS320 manual, "Sending Files").

use std::time::Duration;

use guise_ecl::text;

use super::Protocol;
use super::run::Run;

/// The names hold no control characters.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Progress {
    pub protocol: Protocol,
    pub is_sending: bool,
    /// The file's name here. Empty while it is not known.
    pub name: String,
    /// Its name on the line. XMODEM and ASCII receive none.
    pub host_name: String,
    pub size: Option<u64>,
    /// With those of a part that was resumed.
    pub bytes: u64,
    /// Since this file began.
    pub elapsed: Duration,
    pub bytes_per_second: u64,
    pub blocks: u64,
    pub block_size: usize,
    pub retries: u32,
    pub last_error: Option<String>,
    /// What the transfer waits for the operator to answer, with one key.
    pub question: Option<String>,
}

impl Progress {
    pub(super) fn of(run: &Run, now: Duration) -> Self {
        let figures = run.transfer().map(|transfer| transfer.progress().clone()).unwrap_or_default();
        let boxes = &run.plan.boxes;
        let elapsed = figures.started.map_or(Duration::ZERO, |started| now.saturating_sub(started));
        let moved = u128::from(figures.bytes.saturating_sub(figures.first_byte));
        Self {
            protocol: run.plan.protocol,
            is_sending: run.plan.is_sending,
            name: text::harmless(
                boxes.outbox.current_path().or(boxes.inbox.current_path()).unwrap_or_default(),
            ),
            host_name: text::harmless(&text::from_mixed(&figures.file.name)),
            size: figures.file.size,
            bytes: figures.bytes,
            elapsed,
            bytes_per_second: (moved * 1000).checked_div(elapsed.as_millis()).unwrap_or(0) as u64,
            blocks: figures.blocks,
            block_size: figures.block_size,
            retries: figures.retries,
            last_error: figures.last_fault.map(|fault| fault.to_string()),
            question: boxes.inbox.question(),
        }
    }

    pub fn percent(&self) -> Option<u8> {
        Some((u128::from(self.bytes) * 100).checked_div(self.size?.into())?.min(100) as u8)
    }

    /// For this file, at the rate so far.
    pub fn remaining(&self) -> Option<Duration> {
        self.size?.saturating_sub(self.bytes).checked_div(self.bytes_per_second).map(Duration::from_secs)
    }
}
