//! ECL, the command language of MS320 for Windows (chapters 7 and 8 of its manual), apart from its commands.
//!
//! Internal to guise. Programs use the control socket.

mod status;
pub mod text;

pub use status::{Ident, Severity, Status};
