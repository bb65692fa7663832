//! What a workbench asks of the session that runs it.

use std::time::Duration;

use guise_devices::Effect;

#[derive(Debug)]
pub enum Output {
    /// Never one that the workbench deals with itself.
    Effect(Effect),
    /// To be answered through `Workbench::answer`, at once or when it is done.
    Order(Ticket, Order),
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Ticket(pub(crate) u64);

#[derive(Debug)]
pub enum Order {
    /// Without a time, for good.
    DropDtr(Option<Duration>),
    /// A transfer needs the link to carry any byte, or no longer does.
    Binary(bool),
    /// Never the daemon.
    EndSession,
}
