//! What the operator has added by hand: nodes, sessions, and link options saved from set-up.
//! `docs/configuration.md` has the format.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use guise_ports::{LinkSpec, LinkState};
use serde::{Deserialize, Serialize};

use crate::config::{MAX_SESSIONS, Node, OnDisconnect, SessionConfig, session_name};
use crate::session::Session;
use crate::stored;

const MAX_NODES: usize = 500;

/// The options that replace the configuration's, for as long as that still names `configured`.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
struct SavedLink {
    configured: LinkSpec,
    link: LinkSpec,
}

/// A session that the operator has described. The rest of it is as in the configured session `like`.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(in crate::engine) struct OwnSession {
    pub(super) name: String,
    pub(super) like: String,
    pub(super) personality: String,
    pub(super) link: LinkSpec,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) startup: Option<String>,
    #[serde(default)]
    pub(super) on_disconnect: OnDisconnect,
    #[serde(default)]
    pub(super) favourite: bool,
}

impl OwnSession {
    /// `None` if the configuration has no `like`, or has taken the name.
    pub(in crate::engine) fn config(&self, configured: &[SessionConfig]) -> Option<SessionConfig> {
        let name =
            session_name(&self.name).ok().filter(|name| configured.iter().all(|it| it.name != *name))?;
        let like = configured.iter().find(|config| config.name == self.like)?;
        // The configured user is for the configured program alone.
        let user = like.user.clone().filter(|_| self.link == like.link);
        let like = SessionConfig { on_disconnect: self.on_disconnect, ..like.clone() };
        let copy = like.copy(name, self.personality.clone(), self.link.clone(), user);
        Some(SessionConfig { startup: self.startup.clone(), ..copy })
    }
}

#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
struct Contents {
    node: Vec<Node>,
    session: Vec<OwnSession>,
    links: BTreeMap<String, SavedLink>,
}

pub(in crate::engine) struct Book {
    path: PathBuf,
    contents: Contents,
    pub(in crate::engine) problem: Option<String>,
    /// A link that the operator typed, which joins the nodes if it answers.
    candidate: Option<LinkSpec>,
}

impl Book {
    pub(super) fn open(state_folder: &Path) -> Self {
        let path = state_folder.join("settings").join("book.toml");
        let loaded = stored::load(&path);
        Self {
            problem: loaded.as_ref().err().map(ToString::to_string),
            contents: loaded.unwrap_or_default(),
            path,
            candidate: None,
        }
    }

    pub(in crate::engine) fn nodes(&self) -> &[Node] {
        &self.contents.node
    }

    /// Replaces the node called `old_name`, if there is one, by `new`, if there is one.
    pub(super) fn change_node(&mut self, old_name: &str, new: Option<Node>) -> Result<()> {
        self.change(|contents| {
            contents
                .node
                .retain(|node| node.name != old_name && new.as_ref().is_none_or(|new| new.name != node.name));
            contents.node.extend(new);
            contents.node.sort_by_key(|node| (!node.favourite, node.name.to_lowercase()));
        })
    }

    pub(in crate::engine) fn sessions(&self) -> &[OwnSession] {
        &self.contents.session
    }

    /// As `change_node`. Link options that were saved for the old one go with it.
    pub(super) fn change_session(&mut self, old_name: &str, new: Option<OwnSession>) -> Result<()> {
        self.change(|contents| {
            contents.links.remove(old_name);
            contents.session.retain(|session| session.name != old_name);
            contents.session.extend(new);
            contents.session.sort_by(|a, b| (!a.favourite, &a.name).cmp(&(!b.favourite, &b.name)));
        })
    }

    pub(super) fn await_answer(&mut self, link: LinkSpec) {
        self.candidate = Some(link).filter(|link| self.nodes().iter().all(|node| node.link != *link));
    }

    pub(super) fn follow(&mut self, session: &Session) {
        let Some(link) = self.candidate.take_if(|_| !matches!(session.link().state(), LinkState::Opening(_)))
        else {
            return;
        };
        if session.link().is_up() && *session.link().spec() == link {
            let node = Node {
                name: link.target().to_owned(),
                link,
                personality: Some(session.terminal().model().name.to_owned()),
                favourite: false,
            };
            self.change_node("", Some(node)).unwrap_or_else(|error| log::warn!("{error:#}"));
        }
    }

    /// Keeps `link` if it is the configured one with other options.
    pub(in crate::engine) fn save_link(&mut self, configured: &SessionConfig, link: &LinkSpec) -> Result<()> {
        self.change(|contents| match link {
            _ if *link == configured.link => _ = contents.links.remove(&configured.name),
            _ if link.target() == configured.link.target() => {
                contents.links.insert(
                    configured.name.clone(),
                    SavedLink { configured: configured.link.clone(), link: link.clone() },
                );
            }
            _ => {}
        })
    }

    /// The configured session, with its saved link options.
    pub(in crate::engine) fn as_saved(&self, session: &SessionConfig) -> SessionConfig {
        let saved = self.contents.links.get(&session.name).filter(|saved| saved.configured == session.link);
        SessionConfig { link: saved.map_or(&session.link, |saved| &saved.link).clone(), ..session.clone() }
    }

    fn change(&mut self, edit: impl FnOnce(&mut Contents)) -> Result<()> {
        // Another daemon may have written to it since.
        let old = stored::load(&self.path).unwrap_or_else(|_| self.contents.clone());
        let mut new = old.clone();
        edit(&mut new);
        if new.node.len() > MAX_NODES {
            bail!("the list holds at most {MAX_NODES} nodes");
        }
        if new.session.len() > MAX_SESSIONS {
            bail!("the list holds at most {MAX_SESSIONS} sessions of your own");
        }
        if new != old {
            stored::save(&self.path, &new)?;
            self.problem = None;
        }
        self.contents = new;
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A book of format 1 must open in every later version.
    #[test]
    fn a_book_of_format_1_opens() {
        let top = tempfile::tempdir().unwrap();
        std::fs::create_dir(top.path().join("settings")).unwrap();
        let text = "version = 1\n[[node]]\nname = 'vax'\nlink = 'telnet://vax'\nfavourite = true\n\
                    [[session]]\nname = 'own'\nlike = 'main'\npersonality = 'vt52'\nlink = 'login'\non-disconnect = 'close'\n\
                    [links.main]\nconfigured = 'serial:/dev/ttyS1'\nlink = 'serial:/dev/ttyS1?baud=300'\n";
        std::fs::write(top.path().join("settings/book.toml"), text).unwrap();
        let book = Book::open(top.path());
        assert_eq!((book.nodes()[0].name.as_str(), book.nodes()[0].favourite), ("vax", true));
        assert_eq!(book.sessions()[0].on_disconnect, OnDisconnect::Close);
        assert_eq!(book.contents.links["main"].link.speed(), Some(300));
    }
}
