//! The virtual terminal, the displays and the keyboard. `vt` and `device` are the monitor's side, which needs
//! root; `Display` and `Inputs` are the engine's, and get their descriptors through a `Seat`.
//!
//! Internal to guise. Programs use the control socket.

pub mod device;
mod display;
mod input;
pub mod vt;

use std::io;
use std::os::fd::OwnedFd;
use std::path::Path;

pub use self::input::{Button, InputEvent, Inputs, Layout, PointerEvent, Stroke, has_speaker};
pub use display::{Display, DisplayOptions, ModeChoice, OutputInfo};

/// Opens devices for the engine, while its VT is the active one.
pub trait Seat: Send + Sync {
    /// The descriptor is the card's DRM master.
    fn open_card(&self, path: &Path) -> io::Result<OwnedFd>;

    fn open_input(&self, path: &Path) -> io::Result<OwnedFd>;
}
