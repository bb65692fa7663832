//! What a terminal shows, as rows of plain cells: the one thing that devices and the renderer share.
//!
//! Internal to guise. Programs use the control socket.

mod cell;
pub mod glyph;
mod look;
mod screen;
mod soft_font;

pub use cell::{Attrs, Cell, Color, Style};
pub use look::{ColorPair, Look, Theme, Typeface};
pub use screen::{Cursor, CursorShape, Glide, GlideDirection, Lamps, LineSize, Row, Screen, Shape};
pub use soft_font::{SoftFont, SoftGlyph};
