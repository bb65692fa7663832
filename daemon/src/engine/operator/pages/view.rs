//! How the screen is shown, and what is shown round it.

use guise_panels::Page;

use super::{BOX, setting_items};
use crate::engine::Engine;
use crate::engine::operator::deed::{Deed, Form};
use crate::engine::operator::scroll_bar;
use crate::session::Session;

const SETTINGS: [&str; 8] = [
    scroll_bar::SETTING,
    "status-rows",
    "framed",
    "centered",
    "transfer-panel",
    "theme",
    "font",
    "scan-lines",
];

pub(super) fn page(_: &Engine, session: &Session, _: &Form) -> Page<Deed> {
    Page::new("View", setting_items(&SETTINGS, session)).boxed(BOX)
}
