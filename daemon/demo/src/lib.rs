//! The host behind the link `demo`: an order-entry program that speaks each terminal's language. Like any host
//! it knows the terminal's type and size, and otherwise only bytes. It does no I/O.
//!
//! Internal to guise.

mod canvas;
mod clerk;
mod dialect;
mod form;
mod host;
mod order;
mod receipt;

pub use host::{Host, Station};
