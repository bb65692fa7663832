//! What each panel holds. A page is a function of the engine's state, built afresh for each frame and each key.

mod connect;
pub(super) mod help;
mod maps;
pub(super) mod menu;
mod print;
mod record;
mod sessions;
pub(super) mod set_up;
pub(super) mod transfer;

use guise_devices::models;

/// The width of most boxes.
const BOX: usize = 72;

fn personality_names() -> Vec<&'static str> {
    models().map(|model| model.name).collect()
}
