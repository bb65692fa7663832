//! The configuration: read and checked by the monitor, then handed to the engine. `docs/configuration.md` has the keys.

mod console;
mod node;
mod session;
mod table;
pub(crate) mod text;

use std::path::{Path, PathBuf};

use anyhow::{Result, anyhow};
use guise_console::Layout;
use guise_ports::system::Need;
use nix::unistd::Group;
use serde::{Deserialize, Serialize};

pub(crate) use self::console::{BellStyle, DisplayConfig, Feature, KioskConfig};
pub(crate) use self::node::Node;
use self::session::Drafts;
pub(crate) use self::session::{MAX_PRINTERS, MAX_SESSIONS, OnDisconnect, SessionConfig, session_name};
use self::table::{Table, Value};
use crate::cli::DaemonOptions;

pub(crate) const DEFAULT_FILE: &str = "/etc/guise/guise.toml";
const DROP_IN_FOLDER: &str = "conf.d";

/// A flag's value is wrong, where other errors are a file's.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub(crate) struct FlagError(String);

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Config {
    pub(crate) sessions: Vec<SessionConfig>,
    pub(crate) nodes: Vec<Node>,
    pub(crate) display: DisplayConfig,
    pub(crate) keyboard: Layout,
    pub(crate) kiosk: KioskConfig,
    /// Its members may use the control socket.
    pub(crate) group: Option<u32>,
    /// Why there are no sessions, for the screen.
    pub(crate) problem: Option<String>,
}

impl Config {
    /// Reads the files, keeps the sessions that are for `vt`, and applies the flags to the first.
    pub(crate) fn load(options: &DaemonOptions, vt: Option<u16>) -> Result<Self> {
        let (mut config, drafts) = Self::read(options.config.as_deref())?;
        config.sessions = drafts.finish(|own| own.is_none() || own == vt, options)?;
        Ok(config)
    }

    /// With the sessions of every VT.
    pub(crate) fn load_all(file: Option<&Path>) -> Result<Self> {
        let (mut config, drafts) = Self::read(file)?;
        config.sessions = drafts.finish(|_| true, &DaemonOptions::default())?;
        Ok(config)
    }

    fn read(file: Option<&Path>) -> Result<(Self, Drafts)> {
        let (mut config, mut drafts) = (Self::default(), Drafts::default());
        for path in files(file) {
            let mut top = Table::read(&path)?;
            for session in top.take("session").iter().flat_map(Value::items) {
                drafts.read(session)?;
            }
            for node in top.take("node").iter().flat_map(Value::items) {
                config.nodes.push(Node::read(node)?);
            }
            config.display.read(top.table("display")?)?;
            console::read_keyboard(&mut config.keyboard, top.table("keyboard")?)?;
            config.kiosk.read(top.table("kiosk")?)?;
            let mut control = top.table("control")?;
            control.set("group", &mut config.group, |value| value.parse(group_id).map(Some))?;
            control.finish()?;
            top.finish()?;
        }
        Ok((config, drafts))
    }

    /// Everything that the engine may ask the monitor for.
    pub(crate) fn needs(&self) -> impl Iterator<Item = Need> {
        let of_nodes = self.nodes.iter().filter_map(|node| node.link.need(None));
        let of_sessions =
            self.sessions.iter().flat_map(|session| {
                let printers = session.printers.iter().filter_map(|printer| printer.need());
                session
                    .link
                    .need(session.user.as_deref())
                    .into_iter()
                    .chain(printers)
                    .chain(session.files.clone().map(Need::Folder))
                    .chain(session.scripts.iter().cloned().map(Need::ReadFolder))
                    .chain(session.programs().map(|name| Need::ListedProgram {
                        name: name.to_owned(),
                        user: session.program_user(),
                    }))
            });
        of_sessions.chain(of_nodes)
    }
}

/// The files that are read, in order. Only a `guise.toml` has drop-ins, and only the default one may be absent.
pub(crate) fn files(given: Option<&Path>) -> Vec<PathBuf> {
    let main = given.unwrap_or(Path::new(DEFAULT_FILE));
    let has_drop_ins = main.file_name() == Path::new(DEFAULT_FILE).file_name();
    let entries = has_drop_ins.then(|| std::fs::read_dir(main.with_file_name(DROP_IN_FOLDER)).ok()).flatten();
    let mut drop_ins: Vec<_> =
        entries.into_iter().flatten().filter_map(|entry| Some(entry.ok()?.path())).collect();
    let is_hidden =
        |path: &Path| path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"."));
    drop_ins.retain(|path| {
        path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("toml")) && !is_hidden(path)
    });
    drop_ins.sort();
    (given.is_some() || main.exists()).then(|| main.to_owned()).into_iter().chain(drop_ins).collect()
}

fn group_id(name: &str) -> Result<u32> {
    let group = Group::from_name(name).ok().flatten().map(|group| group.gid.as_raw());
    group.or_else(|| name.parse().ok()).ok_or_else(|| anyhow!("there is no group {name:?}"))
}

#[cfg(test)]
mod tests;
