//! The dec personalities through the daemon.
