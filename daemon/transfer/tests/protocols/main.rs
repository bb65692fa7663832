//! The protocols against each other on a simulated line, against scripted peers, and against real ones.

mod memory;
mod peers;
mod scripted;
mod simulated;
