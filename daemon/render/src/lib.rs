//! Draws a screen into plain memory, and only what changed.
//!
//! Internal to guise. Programs use the control socket.

mod canvas;
mod dots;
mod font;
mod graphics;
mod ink;
mod layout;
mod mask;
mod outline;
mod pen;
mod renderer;
mod screenshot;
mod theme;
mod tiles;

pub use canvas::{Canvas, Rect, Rotation};
pub use dots::FontError;
pub use font::Fonts;
pub use ink::{Moment, blinks};
pub use layout::View;
pub use outline::is_outline_font;
pub use renderer::{Drawn, Renderer};
pub use screenshot::screenshot;
