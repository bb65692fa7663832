//! A panic in one session's emulation starts that terminal again, and touches neither its link nor the others.

use std::cell::RefCell;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;
use std::time::Duration;

use guise_devices::Clock;
use guise_ports::{Interests, Ready};
use guise_screen::{Screen, Shape};

use super::Session;

/// After so many faults, each within `QUICK` of the last, the terminal rests. So one that always comes back
/// cannot keep the loop spinning.
const MAX_QUICK_FAULTS: u32 = 3;
const QUICK: Duration = Duration::from_secs(1);
const REST: Duration = Duration::from_secs(5);
/// Faults with less time than this between them are a series, of which the 1st, 2nd, 4th and so on are logged.
const CALM: Duration = Duration::from_secs(600);
const BLANK_SHAPE: Shape = Shape { rows: 24, cols: 80, above: 0, below: 0 };

thread_local! {
    /// Present inside `contain`: where the last panic was.
    static PLACE: RefCell<Option<String>> = const { RefCell::new(None) };
}

/// Where in our source a panic was. Its message is dropped, since that may quote what was typed.
#[derive(Debug, thiserror::Error)]
#[error("panicked at {0}")]
pub(crate) struct Fault(String);

/// Runs `work`. A panic in it prints nothing.
pub(crate) fn contain<T>(work: impl FnOnce() -> T) -> Result<T, Fault> {
    static HOOK: Once = Once::new();
    HOOK.call_once(|| {
        let usual = panic::take_hook();
        panic::set_hook(Box::new(move |info| {
            PLACE.with_borrow_mut(|place| match place {
                Some(place) => *place = info.location().map(ToString::to_string).unwrap_or_default(),
                None => usual(info),
            });
        }));
    });
    let outer = PLACE.replace(Some(String::new()));
    let result = panic::catch_unwind(AssertUnwindSafe(work));
    let place = PLACE.replace(outer);
    result.map_err(|_| Fault(place.unwrap_or_default()))
}

#[derive(Default)]
pub(super) struct Faults {
    /// The terminal has not been started again since this.
    unmended: RefCell<Option<Fault>>,
    total: u64,
    in_series: u64,
    quick: u32,
    last_at: Duration,
    rest_until: Option<Duration>,
}

impl Faults {
    /// Returns whether this one is to be logged.
    fn count(&mut self, now: Duration) -> bool {
        let pause = now.saturating_sub(std::mem::replace(&mut self.last_at, now));
        self.total += 1;
        self.in_series = if pause < CALM { self.in_series + 1 } else { 1 };
        self.quick = if pause < QUICK { self.quick + 1 } else { 1 };
        self.rest_until = (self.quick >= MAX_QUICK_FAULTS).then_some(now + REST);
        self.in_series.is_power_of_two()
    }

    fn is_sound(&self) -> bool {
        self.rest_until.is_none() && self.unmended.borrow().is_none()
    }

    pub(super) fn warning(&self) -> Option<String> {
        (self.total > 0).then(|| format!("faults that have reset the terminal: {}; see the log", self.total))
    }
}

impl Session {
    /// `watch`, for a session that may be faulty.
    pub(crate) fn watch_safely<'a>(&'a self, interests: &mut Interests<'a>) {
        if self.look(|| self.watch(interests)).is_none() {
            interests.wake_at(self.faults.rest_until.unwrap_or(Duration::ZERO));
        }
    }

    /// Likewise `service`.
    pub(crate) fn service_safely(&mut self, ready: &Ready, clock: Clock, buffer: &mut [u8]) {
        self.clock = clock;
        self.revision += u64::from(self.faults.rest_until.take_if(|end| *end <= clock.elapsed).is_some());
        self.mend();
        if self.faults.is_sound() {
            self.safely(|session| session.service(ready, clock, buffer));
        }
    }

    /// Likewise `draw`.
    pub(crate) fn draw_safely(&self, screen: &mut Screen) {
        if self.look(|| self.draw(screen)).is_none() {
            draw_fault(screen);
        }
    }

    /// Does `work`, and recovers if it panics.
    pub(crate) fn safely<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> Option<T> {
        contain(|| work(self)).map_err(|fault| self.blame(fault)).ok()
    }

    pub(crate) fn blame(&mut self, fault: Fault) {
        self.faults.unmended.replace(Some(fault));
        self.mend();
    }

    /// For work that cannot change the session. The next `service_safely` recovers, and until then none is done.
    pub(crate) fn look<T>(&self, work: impl FnOnce() -> T) -> Option<T> {
        let result = self.faults.is_sound().then(|| contain(work))?;
        result.map_err(|fault| self.faults.unmended.replace(Some(fault))).ok()
    }

    fn mend(&mut self) {
        while self.faults.rest_until.is_none()
            && let Some(fault) = self.faults.unmended.take()
        {
            if self.faults.count(self.clock.elapsed) {
                let (name, model, total) = (self.name(), self.terminal().model().name, self.faults.total);
                log::error!("{name}: a fault in {model} reset the terminal (number {total}): {fault}");
            }
            self.revision += 1;
            self.faults.unmended = contain(|| self.recover()).err().into();
        }
    }
}

pub(crate) fn draw_fault(screen: &mut Screen) {
    screen.reset(BLANK_SHAPE);
    screen.notices.push("A fault stopped the terminal; it will start again".to_owned());
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_series_of_faults_is_logged_ever_more_rarely_and_a_new_one_at_once() {
        let mut faults = Faults::default();
        let logged: Vec<_> = (1..=1000).filter(|&number| faults.count(REST * number)).collect();
        assert_eq!(logged, [1, 2, 4, 8, 16, 32, 64, 128, 256, 512]);
        assert!(faults.is_sound());
        assert!(faults.count(REST * 1000 + CALM));
    }

    #[test]
    fn a_fault_tells_its_place_and_not_its_message() {
        let fault = contain(|| panic!("a password")).unwrap_err().to_string();
        assert!(
            fault.starts_with(concat!("panicked at ", file!())) && !fault.contains("password"),
            "{fault}"
        );
    }
}
