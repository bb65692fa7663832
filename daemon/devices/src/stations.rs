//! A terminal as a link of `Framing::Polled` sees it.

use crate::context::Context;

/// The side that a device implements.
pub(crate) trait Polled {}

/// The side that a line protocol calls, from `Terminal::stations`.
pub struct Stations<'a> {
    pub(crate) device: &'a mut dyn Polled,
    pub(crate) cx: &'a mut Context,
}
