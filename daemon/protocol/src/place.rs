//! Where the sockets are.

use std::path::{Path, PathBuf};

pub const SYSTEM_RUNTIME_FOLDER: &str = "/run/guise";
pub const SOCKET_EXTENSION: &str = "sock";

/// Where this user's headless daemons listen.
pub fn runtime_folder() -> PathBuf {
    let uid = rustix::process::geteuid();
    // Under sudo the variable may still name the folder of the user who called it.
    let is_ours = |folder: &PathBuf| rustix::fs::stat(folder).is_ok_and(|stat| stat.st_uid == uid.as_raw());
    match std::env::var_os("XDG_RUNTIME_DIR").map(PathBuf::from).filter(is_ours) {
        Some(folder) => folder.join("guise"),
        None if uid.is_root() => SYSTEM_RUNTIME_FOLDER.into(),
        None => std::env::temp_dir().join(format!("guise-{}", uid.as_raw())),
    }
}

/// The datagram socket, beside a control socket, on which root speaks to the monitor directly.
pub fn grant_socket(control_socket: &Path) -> PathBuf {
    control_socket.with_added_extension("root")
}
