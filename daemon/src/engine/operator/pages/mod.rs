//! What each panel holds. A page is a function of the engine's state, built afresh for each frame and each key.

mod commands;
mod connect;
pub(super) mod help;
mod maps;
pub(super) mod menu;
mod new_file;
mod print;
mod record;
mod sessions;
pub(super) mod set_up;
pub(super) mod transfer;
mod view;

use guise_devices::models;
use guise_panels::Item;
use guise_protocol::Op;

use super::deed::{Deed, Next};
use crate::session::Session;

/// The width of most boxes.
const BOX: usize = 72;

fn personality_names() -> Vec<&'static str> {
    models().map(|model| model.name).collect()
}

/// The rows that set-up has for these settings.
fn setting_items(keys: &[&str], session: &Session) -> Vec<Item<Deed>> {
    let settings = session.terminal().settings();
    let item = |setting| {
        guise_panels::set_up::item(setting, settings, |changes| {
            Deed::op(Op::Settings { get: Vec::new(), set: changes.into_iter().collect() }, Next::Stay)
        })
    };
    keys.iter().filter_map(|key| settings.find(key).ok()).map(item).collect()
}
