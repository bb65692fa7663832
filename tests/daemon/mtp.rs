//! The mtp personalities through the daemon.
