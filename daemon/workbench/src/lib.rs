//! The layer between the link and every personality, after MS320 for Windows: logs, replay, actions on keys,
//! scripts and file transfers. Like a terminal, a [`Workbench`] reads no clock, and reaches files only through
//! the traits that its caller provides.
//!
//! Internal to guise. Programs use the control socket.

mod action;
mod bench;
mod draw;
mod folder;
mod inflow;
mod keyboard;
mod map;
mod matcher;
mod messages;
mod order;
mod paste;
mod perform;
mod record;
mod replay;
pub mod transfer;
mod trigger;

pub use action::{Action, Edit, Function, Mouse, Request};
pub use bench::{Storage, Workbench};
pub use folder::{Access, Folder, Library, OpenFile};
pub use guise_ecl::{Ident, Severity, Status};
pub use keyboard::Input;
pub use map::{ActionMap, MapKind};
pub use messages::{Message, Messages};
pub use order::{Order, Output, Ticket};
pub use record::{Existing, Recording, Tap};
pub use trigger::{Button, Trigger};
