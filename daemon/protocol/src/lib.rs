//! The messages of the control socket, one JSON object a line. `docs/socket.md` describes them.

mod snapshot;

pub use snapshot::{Attr, ColorName, CursorPlace, Snapshot, Span};
