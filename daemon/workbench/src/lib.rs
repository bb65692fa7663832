//! The layer between the link and every personality, after MS320 for Windows: logs, replay, actions on keys,
//! scripts and file transfers. Like a terminal, a [`Workbench`] reads no clock, and reaches files only through
//! the traits that its caller provides.
//!
//! Internal to guise. Programs use the control socket.

mod action;
mod bench;
mod commands;
mod dde;
mod draw;
mod editor;
mod folder;
mod inflow;
mod inquiry;
mod jobs;
mod keyboard;
mod map;
mod matcher;
mod messages;
mod order;
mod outflow;
mod paste;
mod perform;
mod prompt;
mod record;
mod replay;
#[cfg(test)]
mod tests;
pub mod transfer;
mod trigger;

pub use action::{Action, Edit, Function, Mouse, Request};
pub use bench::{Storage, Workbench};
pub use dde::{Exchange, Feed, ServiceCall};
pub use folder::{Access, Folder, Library, OpenFile};
pub use guise_ecl::{Ident, Severity, Status};
pub use jobs::{Origin, Run};
pub use keyboard::Input;
pub use map::{ActionMap, MapKind};
pub use messages::{Message, Messages};
pub use order::{Destination, Order, Output, PortChange, Presence, Ticket, program_names};
pub use record::{Existing, Recording, Tap};
pub use trigger::{Button, Trigger};
