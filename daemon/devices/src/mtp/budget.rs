//! Bounds the work that a host can cause, however it nests and repeats strings, files and programs.
//!
//! Work is counted in units of effort, each about what an ordinary byte costs. It is paid for from a credit that
//! time and host bytes refill. While the credit is overdrawn, nothing new is started.

use std::time::Duration;

/// One run may do this much without a wait, which is enough for the longest command file of plain text.
pub(super) const MAX_RUN_EFFORT: u64 = 10_000_000;
/// A single runaway does not use it up.
const MAX_CREDIT: u64 = MAX_RUN_EFFORT * 3 / 2;
const EARNED_PER_BYTE: u64 = 48;
const EARNED_PER_MILLISECOND: u64 = 4_000;

/// Both counts only grow, so that the effort of a run is a difference of `spent`.
pub(super) struct Budget {
    spent: u64,
    allowed: u64,
    refilled_at: Duration,
}

impl Budget {
    pub(super) fn new(now: Duration) -> Self {
        Self { spent: 0, allowed: MAX_CREDIT, refilled_at: now }
    }

    pub(super) fn spent(&self) -> u64 {
        self.spent
    }

    pub(super) fn spend(&mut self, effort: usize) {
        self.spent += effort as u64;
    }

    pub(super) fn earn(&mut self, host_bytes: usize) {
        self.allow(host_bytes as u64 * EARNED_PER_BYTE);
    }

    pub(super) fn refill(&mut self, now: Duration) {
        let millis = now.saturating_sub(self.refilled_at).as_millis() as u64;
        self.refilled_at += Duration::from_millis(millis);
        self.allow(millis.saturating_mul(EARNED_PER_MILLISECOND));
    }

    pub(super) fn is_overdrawn(&self) -> bool {
        self.spent > self.allowed
    }

    /// When an overdraft will have been paid off, with enough over to be worth waking for.
    pub(super) fn recovery_time(&self) -> Option<Duration> {
        const SLACK_MILLIS: u64 = 10;
        let millis = || (self.spent - self.allowed) / EARNED_PER_MILLISECOND + SLACK_MILLIS;
        self.is_overdrawn().then(|| self.refilled_at + Duration::from_millis(millis()))
    }

    fn allow(&mut self, effort: u64) {
        self.allowed = self.allowed.saturating_add(effort).min(self.spent + MAX_CREDIT);
    }
}
