//! `[[session]]`, and the flags that override the first.

use std::path::PathBuf;

use anyhow::{Result, anyhow, bail};
use guise_devices::{Keymap, Model, find_model};
use guise_ports::system::program_user;
use guise_ports::{LinkSpec, PrinterSpec};
use serde::{Deserialize, Serialize};
use unicode_normalization::UnicodeNormalization;

use super::table::Value;
use super::{FlagError, text};
use crate::cli::{DaemonOptions, parse_vt};

pub(crate) const MAX_SESSIONS: usize = 64;
pub(crate) const MAX_PRINTERS: usize = 6;
const MAX_NAME_CHARS: usize = 40;
const FIRST_NAME: &str = "main";
const DEFAULT_PERSONALITY: &str = "vt320";
const DEFAULT_LINK: &str = "login";
/// Key maps that can be named without a file.
const BUILT_IN_KEYMAPS: [(&str, &str); 1] = [("dec-at", include_str!("../../../keymaps/dec-at.keys"))];

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
pub(crate) enum OnDisconnect {
    /// Try again, with growing pauses
    #[default]
    Reconnect,
    /// Wait for guisectl connect
    Stay,
    /// End the session, unless it is the last
    Close,
    /// End the daemon
    Exit,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct SessionConfig {
    pub(crate) name: String,
    /// The configured session that it is, or descends from as a copy.
    pub(crate) origin: String,
    pub(crate) personality: String,
    pub(crate) link: LinkSpec,
    pub(crate) printers: Vec<PrinterSpec>,
    pub(crate) files: Option<PathBuf>,
    /// Searched in order for command files, maps and help files.
    pub(crate) scripts: Vec<PathBuf>,
    /// A command file and its parameters, run when the session starts.
    pub(crate) startup: Option<String>,
    pub(crate) user: Option<String>,
    pub(crate) on_disconnect: OnDisconnect,
    /// It starts with the daemon, and not only when it is asked for.
    pub(crate) start: bool,
    /// The text of a map to lay over the personality's own.
    pub(crate) keymap: Option<String>,
    /// From the files. Saved settings outrank them.
    pub(crate) settings: Vec<(String, String)>,
    /// From the flags. They outrank saved settings.
    pub(crate) overrides: Vec<(String, String)>,
}

impl SessionConfig {
    fn named(name: String) -> Result<Self> {
        Ok(Self {
            origin: name.clone(),
            name,
            personality: DEFAULT_PERSONALITY.to_owned(),
            link: DEFAULT_LINK.parse()?,
            printers: Vec::new(),
            files: None,
            scripts: Vec::new(),
            startup: None,
            user: None,
            on_disconnect: OnDisconnect::default(),
            start: true,
            keymap: None,
            settings: Vec::new(),
            overrides: Vec::new(),
        })
    }

    /// Another session with this one's printers, folders and settings.
    pub(crate) fn copy(
        &self,
        name: String,
        personality: String,
        link: LinkSpec,
        user: Option<String>,
    ) -> Self {
        let on_disconnect =
            if self.on_disconnect == OnDisconnect::Exit { OnDisconnect::Stay } else { self.on_disconnect };
        Self { name, personality, link, user, on_disconnect, startup: None, ..self.clone() }
    }

    /// What its scripts may run.
    pub(crate) fn programs(&self) -> impl Iterator<Item = &str> {
        let setting = self.settings.iter().chain(&self.overrides).rfind(|(key, _)| key == "programs");
        guise_workbench::program_names(setting.map_or("", |(_, value)| value))
    }

    /// Who runs them: the session's user, unless that is root.
    pub(crate) fn program_user(&self) -> Option<String> {
        self.user.clone().filter(|name| program_user(Some(name)).is_ok_and(|user| !user.uid.is_root()))
    }

    fn apply_flags(&mut self, flags: &DaemonOptions) -> Result<()> {
        let model = find_model(flags.personality.as_ref().unwrap_or(&self.personality))?;
        model.name.clone_into(&mut self.personality);
        if let Some(link) = &flags.link {
            self.link = link.parse()?;
        }
        if !flags.printer.is_empty() {
            self.printers = flags.printer.iter().map(|printer| printer.parse()).collect::<Result<_, _>>()?;
            check_printer_count(&self.printers)?;
        }
        if let Some(folder) = &flags.files {
            if !folder.is_dir() {
                bail!("--files: there is no folder {}", folder.display());
            }
            self.files = Some(std::path::absolute(folder)?);
        }
        if let Some(user) = &flags.user {
            self.user = Some(program_user(Some(user))?.name);
        }
        self.on_disconnect = flags.on_disconnect.unwrap_or(self.on_disconnect);
        let mut trial = model.default_settings();
        for assignment in &flags.set {
            let (key, value) = assignment
                .split_once('=')
                .ok_or_else(|| anyhow!("--set {assignment}: expected KEY=VALUE"))?;
            self.overrides.push((trial.set(key, value)?.to_owned(), value.to_owned()));
        }
        Ok(())
    }
}

/// A session as the files have described it so far. Some of it can be checked only when its personality is final.
struct Draft {
    session: SessionConfig,
    vt: Option<u16>,
    settings: Vec<Value>,
    keymap: Option<Value>,
}

impl Draft {
    fn finish(mut self) -> Result<(SessionConfig, Option<u16>)> {
        let model = find_model(&self.session.personality)?;
        let mut trial = model.default_settings();
        for value in &self.settings {
            let key = trial
                .set(&value.key, value.raw()?)
                .map_err(|error| value.place.error(format!("{error} (for {})", model.name)))?;
            self.session.settings.push((key.to_owned(), value.raw()?.to_owned()));
        }
        self.session.keymap = self.keymap.map(|value| keymap_text(&value, model)).transpose()?;
        Ok((self.session, self.vt))
    }
}

#[derive(Default)]
pub(super) struct Drafts(Vec<Draft>);

impl Drafts {
    /// A session with the name of an earlier one changes that one.
    pub(super) fn read(&mut self, value: &Value) -> Result<()> {
        let mut table = value.table()?;
        let mut name =
            if self.0.is_empty() { FIRST_NAME.to_owned() } else { format!("session-{}", self.0.len() + 1) };
        table.set("name", &mut name, |value| value.parse(session_name))?;
        let index = self.0.iter().position(|draft| draft.session.name == name).unwrap_or(self.0.len());
        if index == MAX_SESSIONS {
            return Err(value.error(format!("there may be at most {MAX_SESSIONS}")));
        }
        if index == self.0.len() {
            self.0.push(Draft {
                session: SessionConfig::named(name)?,
                vt: None,
                settings: Vec::new(),
                keymap: None,
            });
        }
        let Draft { session, vt, settings, keymap } = &mut self.0[index];
        table.set("personality", &mut session.personality, |value| {
            Ok(value.parse(find_model)?.name.to_owned())
        })?;
        table.set("link", &mut session.link, |value| value.parse(str::parse))?;
        table.set("printer", &mut session.printers, |value| {
            let printers =
                value.items().iter().map(|item| item.parse(str::parse)).collect::<Result<Vec<_>>>()?;
            check_printer_count(&printers).map_err(|error| value.error(error))?;
            Ok(printers)
        })?;
        table.set("files", &mut session.files, |value| value.path().map(Some))?;
        table
            .set("scripts", &mut session.scripts, |value| value.items().iter().map(Value::path).collect())?;
        table.set("startup", &mut session.startup, |value| value.text().map(Some))?;
        table.set("user", &mut session.user, |value| {
            Ok(Some(value.parse(|name| program_user(Some(name)))?.name))
        })?;
        let actions = [
            ("reconnect", OnDisconnect::Reconnect),
            ("stay", OnDisconnect::Stay),
            ("close", OnDisconnect::Close),
            ("exit", OnDisconnect::Exit),
        ];
        table.set("on-disconnect", &mut session.on_disconnect, |value| value.choice(&actions))?;
        table.set("start", &mut session.start, Value::switch)?;
        table.set("vt", vt, |value| value.parse(|text| parse_vt(&text.to_lowercase())).map(Some))?;
        table.set("keymap", keymap, |value| Ok(Some(value.clone())))?;
        settings.extend(table.table("settings")?.entries);
        table.finish()
    }

    /// Checks them all, and keeps those for the wanted VT. With none there is still one.
    pub(super) fn finish(
        self,
        is_wanted: impl Fn(Option<u16>) -> bool,
        flags: &DaemonOptions,
    ) -> Result<Vec<SessionConfig>> {
        let all = self.0.into_iter().map(Draft::finish).collect::<Result<Vec<_>>>()?;
        let mut written: Vec<_> = all.iter().filter_map(|(session, _)| session.files.clone()).collect();
        written.extend(flags.files.clone());
        all.iter().try_for_each(|(session, _)| check_script_folders(session, &written))?;
        let mut sessions: Vec<_> =
            all.into_iter().filter(|(_, vt)| is_wanted(*vt)).map(|(session, _)| session).collect();
        if sessions.is_empty() {
            sessions.push(SessionConfig::named(FIRST_NAME.to_owned())?);
        }
        // There is always something to show.
        sessions[0].start |= sessions.iter().all(|session| !session.start);
        sessions[0].apply_flags(flags).map_err(|error| FlagError(error.to_string()))?;
        Ok(sessions)
    }
}

/// It becomes part of file names.
pub(crate) fn session_name(name: &str) -> Result<String> {
    let name: String = name.nfc().collect();
    let is_plain = name.starts_with(char::is_alphanumeric)
        && name.chars().all(|ch| ch.is_alphanumeric() || " -_.".contains(ch));
    if !is_plain || name.chars().count() > MAX_NAME_CHARS {
        bail!("the name {name:?} must be up to {MAX_NAME_CHARS} letters, digits, spaces, dots, - and _");
    }
    Ok(name.to_lowercase())
}

/// Or a file that a host sent could be run as a script.
fn check_script_folders(session: &SessionConfig, files_folders: &[PathBuf]) -> Result<()> {
    let real = |path: &PathBuf| path.canonicalize().unwrap_or_else(|_| path.clone());
    for (scripts, files) in
        session.scripts.iter().flat_map(|scripts| files_folders.iter().map(move |files| (scripts, files)))
    {
        if real(scripts).starts_with(real(files)) || real(files).starts_with(real(scripts)) {
            let (name, scripts, files) = (&session.name, scripts.display(), files.display());
            bail!(
                "session {name}: the script folder {scripts} overlaps the files folder {files}, which sessions can write; keep them apart"
            );
        }
    }
    Ok(())
}

fn check_printer_count(printers: &[PrinterSpec]) -> Result<()> {
    if printers.len() > MAX_PRINTERS {
        bail!("a session has at most {MAX_PRINTERS} printers");
    }
    Ok(())
}

fn keymap_text(value: &Value, model: &'static Model) -> Result<String> {
    let (name, path) = (value.text()?, value.path()?);
    let (origin, text) = match BUILT_IN_KEYMAPS.iter().find(|(known, _)| known.eq_ignore_ascii_case(&name)) {
        Some(&(name, text)) => (format!("{}: {name}", value.place), text.to_owned()),
        None => (path.display().to_string(), text::read(&path).map_err(|error| value.error(error))?),
    };
    Keymap::of(model)
        .extend(&text)
        .map_err(|error| anyhow!("{origin}:{}: {} (for {})", error.line, error.cause, model.name))?;
    Ok(text)
}
