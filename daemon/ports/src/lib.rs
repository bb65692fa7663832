//! Links, line protocols and printers.
//!
//! Internal to guise. Programs use the control socket.

pub mod poll_select;
pub mod x25;
