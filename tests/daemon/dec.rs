//! The DEC personalities through the daemon, with real programs as hosts.

mod programs;
mod transcript;
mod vttest;
