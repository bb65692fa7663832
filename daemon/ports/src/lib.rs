//! Links, line protocols and printers.
//!
//! Internal to guise. Programs use the control socket.

#[cfg(fuzzing)]
pub mod fuzzing;
mod link;
pub mod poll_select;
mod port;
mod printer;
mod spec;
mod sys;
pub mod system;
mod task;
mod telnet;
mod wait;
pub mod x25;

pub use link::{Incoming, Link, LinkChange, LinkState, Retry, Signal, Tap, TapEvent, TapRecord};
pub use printer::{JobInfo, Printer};
pub use spec::{LineProtocol, LinkOption, LinkSpec, PeripheralInput, PrinterSpec, SpecError};
pub use sys::{ClearSignalMask, peer_groups, withhold_inherited_descriptors};
pub use wait::{Interests, Ready};
