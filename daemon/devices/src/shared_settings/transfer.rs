//! The settings of file transfers.

use crate::Setting;

pub(super) fn declare() -> Vec<Setting> {
    Vec::new()
}
