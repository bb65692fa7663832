//! A kiosk's lock, and the administrator's password for it.

use std::io;
use std::time::Duration;

use argon2::Argon2;
use argon2::password_hash::PasswordVerifier;

/// An administrator who unlocks it and is called away does not leave it open.
const OPEN_FOR: Duration = Duration::from_secs(300);
const FIRST_DELAY: Duration = Duration::from_secs(2);
const LONGEST_DELAY: Duration = Duration::from_secs(900);

#[derive(Default)]
pub(super) struct Lock {
    relock_at: Option<Duration>,
    failures: u32,
    next_try_at: Duration,
}

impl Lock {
    pub(super) fn is_open(&self) -> bool {
        self.relock_at.is_some()
    }

    pub(super) fn relock_at(&self) -> Option<Duration> {
        self.relock_at
    }

    /// Returns whether that was a change.
    pub(super) fn set_open(&mut self, open: bool, now: Duration) -> bool {
        std::mem::replace(&mut self.relock_at, open.then_some(now + OPEN_FOR)).is_some() != open
    }

    /// Each wrong password doubles the wait, during which even the right one is refused.
    pub(super) fn check(&mut self, password: &str, hash: Option<&str>, now: Duration) -> io::Result<()> {
        if now < self.next_try_at {
            return Err(io::Error::other(format!(
                "Wait {} s, then try again",
                (self.next_try_at - now).as_secs() + 1
            )));
        }
        if hash.is_some_and(|hash| Argon2::default().verify_password(password.as_bytes(), hash).is_ok()) {
            self.failures = 0;
            return Ok(());
        }
        self.next_try_at =
            now + FIRST_DELAY.saturating_mul(2u32.saturating_pow(self.failures)).min(LONGEST_DELAY);
        self.failures = self.failures.saturating_add(1);
        log::warn!("wrong kiosk password, {} in a row", self.failures);
        Err(io::Error::other("Wrong password"))
    }
}

#[cfg(test)]
mod tests {
    use argon2::password_hash::PasswordHasher;

    use super::*;

    #[test]
    fn each_wrong_password_doubles_the_wait() {
        let hash = Argon2::default().hash_password(b"right").unwrap().to_string();
        let mut lock = Lock::default();
        let mut attempt = |password, second| {
            lock.check(password, Some(&hash), Duration::from_secs(second)).map_err(|error| error.to_string())
        };
        assert_eq!(attempt("wrong", 0), Err("Wrong password".into()));
        assert_eq!(attempt("right", 1), Err("Wait 2 s, then try again".into()));
        assert_eq!(attempt("wrong", 2), Err("Wrong password".into()));
        assert!(attempt("right", 5).is_err());
        assert_eq!(attempt("right", 6), Ok(()));
        assert!(Lock::default().check("", None, Duration::ZERO).is_err());
    }
}
