//! The terminals that guise can be. Nothing here does I/O or reads a clock: bytes, keys and the time go
//! into a [`Terminal`]; a screen and [`Effect`]s come out.
//!
//! Internal to guise. Programs use the control socket.

#[macro_use]
mod keys;

mod bte;
pub mod calls;
mod context;
mod dec;
mod files;
mod keymap;
mod line;
mod local;
pub mod mnemonic;
mod mtp;
mod personality;
mod prime;
mod print_job;
mod registry;
mod scan;
mod scrollback;
mod settings;
mod shared_settings;
mod spelling;
pub mod stations;
mod terminal;
#[cfg(test)]
mod testing;
mod trail;
mod wyse;

use guise_text::ascii;

pub use context::{Clock, Effect, Framing, LinkFacts, Pace, PrinterState, Surroundings};
pub use files::Files;
pub use keymap::{Chord, Keymap, KeymapError, PcKey, PcMods};
pub use keys::{Key, KeyInfo, KeyPress, Mods, Repeat};
pub use local::{FramePiece, Local, Mark, Mode, plain_text};
pub use personality::{Model, UnixHost};
pub use registry::{find_model, models};
pub use scrollback::Scrollback;
pub use settings::{Setting, SettingError, Settings};
pub use spelling::Unknown;
pub use terminal::Terminal;
