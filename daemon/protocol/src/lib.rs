//! The messages of the control socket, one JSON object a line. `docs/socket.md` describes them.
//!
//! The JSON is the stable interface. These types are internal to guise.

mod dde;
mod operator;
mod place;
mod recording;
mod reply;
mod request;
mod snapshot;
mod transfer;

pub use dde::{DdeOp, Executed, ItemValue, ServiceEvent, TopicEntry, Topics};
pub use operator::{
    Gesture, MouseButton, NewSession, Pointing, SessionEntry, SessionOp, Sessions, Text, Traffic,
    TrafficRecord,
};
pub use place::{SOCKET_EXTENSION, SYSTEM_RUNTIME_FOLDER, grant_socket, runtime_folder};
pub use recording::{IfExists, LogData, RecordingOp, Recordings};
pub use reply::{
    DisplayStatus, Done, Failure, JobStatus, KeyEntry, Keys, LinkStatus, Personalities, PersonalityEntry,
    PrinterStatus, Printers, Reply, Screenshot, SessionStatus, SettingEntry, SettingList, Status,
};
pub use request::{Grant, MAX_REQUEST_BYTES, Op, Request, VERSION};
pub use snapshot::{Attr, ColorName, CursorPlace, Snapshot, Span};
pub use transfer::{FileToSend, Placing, TransferEvent, TransferStatus};
