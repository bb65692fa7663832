//! Text panels over the terminal, worked by keyboard, mouse and touch.
//!
//! A `Page` says what a panel holds, and is built afresh from the program's state whenever it is needed. A `Panel`
//! keeps only the operator's place in it, and turns input into the page's own messages.
//!
//! Internal to guise. Programs use the control socket.

mod draw;
mod frame;
mod input;
mod page;
mod panel;
pub mod set_up;

pub use input::Input;
pub use page::{Item, Page};
pub use panel::{Panel, Reaction};
