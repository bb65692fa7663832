//! ECL, the command language of MS320 for Windows (chapters 7 and 8 of its manual), apart from its commands.
//!
//! A line goes through `Script` or `split_label`, `substitute_apostrophes` (phase 1), `substitute_ampersands` and
//! `Statement::read` (phase 2). A command then takes what it needs from `Arguments`, which evaluates (phase 3).
//!
//! Internal to guise. Programs use the control socket.

mod arguments;
mod cursor;
mod expression;
mod lexicals;
mod script;
mod statement;
mod status;
mod substitute;
mod symbols;
pub mod text;
mod value;

pub use arguments::{Arguments, Keyword, duration, pick, take_keyword};
pub use script::{Script, split_label};
pub use statement::{Assignment, Statement, split_at_then};
pub use status::{Ident, Severity, Status};
pub use substitute::{substitute_ampersands, substitute_apostrophes, substitute_synonym};
pub use symbols::{RESERVED, Scope, Symbol, Table, symbol_name};
pub use value::{Figure, Value};

pub const MAX_LINE_BYTES: usize = 1024;
pub const MAX_STRING_BYTES: usize = 255;
