//! What every part of guise needs to know about text.
//!
//! Internal to guise. Programs use the control socket.

pub mod ascii;
pub mod edited;
