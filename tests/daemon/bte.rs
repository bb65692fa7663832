//! The bte personalities through the daemon.
