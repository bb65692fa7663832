//! The prime personalities through the daemon.
