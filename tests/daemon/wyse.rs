//! The wyse personalities through the daemon.
