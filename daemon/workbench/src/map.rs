//! Map files, `NAME.KMP`: a line for each key or mouse button that has an action.

use std::fmt;

use guise_devices::{KeymapError, PcKey};
use guise_ecl::{Ident, Status, text};

use crate::folder::{file_status, path_of};
use crate::{Action, Trigger, Workbench};

const BUILT_IN: &str = "DEFAULT";
/// It starts the line that turns the built-in actions on or off.
const DEFAULTS: &str = "DEFAULTS";
/// On other personalities Alt is the device's own.
const DEC_KEYS: &str = "A^A FUNCTION Abort\nA^B FUNCTION Break\nA^S^B FUNCTION Long Break\n\
                        A^C FUNCTION CMD Prompt\nA^D FUNCTION Drop DTR\nA^K FUNCTION Kermit Prompt\n\
                        A^L FUNCTION Log Record\nA^; FUNCTION Log Replay\nA^' FUNCTION Debug";
const MOUSE_BUTTONS: &str = "LEFT-BUTTON MARK\nC^LEFT-BUTTON MARK-COLUMN\nS^LEFT-BUTTON SEND";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MapKind {
    Keys,
    Mouse,
}

impl MapKind {
    /// The setting that names the map.
    pub fn setting(self) -> &'static str {
        match self {
            Self::Keys => "keymap",
            Self::Mouse => "mousemap",
        }
    }
}

/// It displays as the text of its file.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct ActionMap {
    entries: Vec<(Trigger, Action)>,
    /// The built-in actions of its kind do not hold beside it.
    pub hides_defaults: bool,
}

impl ActionMap {
    /// A later line for a key replaces an earlier one.
    pub fn parse(text: &str) -> Result<Self, KeymapError> {
        let mut map = Self::default();
        for (line, content) in (1..).zip(text.lines().map(str::trim)) {
            if content.is_empty() || content.starts_with('!') {
                continue;
            }
            let error = |cause| KeymapError { line, cause };
            let (key, action) = content
                .split_once(char::is_whitespace)
                .ok_or_else(|| error("expected a key and an action, such as C^T COMMAND CLS".to_owned()))?;
            if key.eq_ignore_ascii_case(DEFAULTS) {
                map.hides_defaults = match action.trim().to_ascii_lowercase().as_str() {
                    "on" => false,
                    "off" => true,
                    _ => return Err(error(format!("expected {DEFAULTS} on or {DEFAULTS} off"))),
                };
                continue;
            }
            let trigger = Trigger::parse(key).map_err(|unknown| error(unknown.to_string()))?;
            map.set(trigger, Action::parse(action).map_err(error)?);
        }
        Ok(map)
    }

    /// What holds where the user's map says nothing.
    pub fn built_in(kind: MapKind, is_dec: bool) -> Self {
        let text = match kind {
            MapKind::Keys if is_dec => DEC_KEYS,
            MapKind::Keys => "",
            MapKind::Mouse => MOUSE_BUTTONS,
        };
        Self::parse(text).expect("a test reads the built-in maps")
    }

    pub fn entries(&self) -> &[(Trigger, Action)] {
        &self.entries
    }

    pub fn get(&self, trigger: Trigger) -> Option<&Action> {
        self.entries.iter().find(|(known, _)| *known == trigger).map(|(_, action)| action)
    }

    pub fn set(&mut self, trigger: Trigger, action: Action) {
        match self.entries.iter_mut().find(|(known, _)| *known == trigger) {
            Some(entry) => entry.1 = action,
            None => self.entries.push((trigger, action)),
        }
    }

    /// The key's default returns.
    pub fn remove(&mut self, trigger: Trigger) {
        self.entries.retain(|(known, _)| *known != trigger);
    }
}

impl fmt::Display for ActionMap {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.hides_defaults {
            writeln!(f, "{DEFAULTS} off")?;
        }
        self.entries.iter().try_for_each(|(trigger, action)| {
            // A line that starts with `!` is a comment. Shift changes nothing there.
            let guard = if trigger.key == PcKey::Char('!') && trigger.mods.is_empty() { "S^" } else { "" };
            writeln!(f, "{guard}{trigger} {action}")
        })
    }
}

/// One kind of map as it is in use.
#[derive(Default)]
pub(crate) struct Maps {
    /// The value of the setting when `own` was read.
    name: String,
    pub(crate) own: ActionMap,
    pub(crate) built_in: ActionMap,
}

impl Maps {
    pub(crate) fn default_action(&self, trigger: Trigger) -> Option<&Action> {
        self.built_in.get(trigger).filter(|_| !self.own.hides_defaults)
    }
}

impl Workbench {
    /// The user's map.
    pub fn map(&self, kind: MapKind) -> &ActionMap {
        &self.maps[kind as usize].own
    }

    /// What a mouse button does. The key map may name buttons too.
    pub fn mouse_action(&self, trigger: Trigger) -> Option<&Action> {
        let [keys, mouse] = &self.maps;
        let action = mouse.own.get(trigger).or(keys.own.get(trigger)).or(mouse.default_action(trigger));
        action.filter(|action| **action != Action::Unmapped)
    }

    /// The names of the files in the script folders that have this extension, without it, in capitals and sorted.
    pub fn library_names(&mut self, extension: &str) -> Vec<String> {
        let suffix = format!(".{}", extension.to_uppercase());
        let stem = |name: String| name.to_uppercase().strip_suffix(&suffix).map(str::to_owned);
        let names: std::collections::BTreeSet<_> =
            self.storage.library.list().into_iter().filter_map(stem).collect();
        names.into_iter().collect()
    }

    /// A file from the script folders, as text. A name without a dot gets `extension`.
    pub fn read_text(&mut self, name: &str, extension: &str) -> Result<String, Status> {
        let path = path_of(name, extension)?;
        let bytes = self.storage.library.read(&path);
        bytes
            .map(|bytes| text::from_file(&bytes))
            .map_err(|error| file_status(Ident::FileOpen, &path, &error))
    }

    /// Reads a map afresh and makes it the setting. A map that cannot be used changes nothing.
    pub fn load_map(&mut self, kind: MapKind, name: &str) -> Result<(), Status> {
        let own = match name {
            _ if name.is_empty() || name.eq_ignore_ascii_case(BUILT_IN) => ActionMap::default(),
            _ => ActionMap::parse(&self.read_text(name, "KMP")?)
                .map_err(|error| Ident::FileRead.about(format_args!("{name}, {error}")))?,
        };
        self.terminal
            .change_setting(kind.setting(), name)
            .map_err(|error| Ident::BadArgument.about(error))?;
        let maps = &mut self.maps[kind as usize];
        (maps.own, maps.name) = (own, self.terminal.settings().get(kind.setting()).to_owned());
        Ok(())
    }

    pub(crate) fn follow_map_settings(&mut self) {
        for kind in [MapKind::Keys, MapKind::Mouse] {
            let name = self.terminal.settings().get(kind.setting()).to_owned();
            if std::mem::replace(&mut self.maps[kind as usize].name, name.clone()) != name
                && let Err(status) = self.load_map(kind, &name)
            {
                self.maps[kind as usize].own = ActionMap::default();
                self.note(&status.to_string());
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_map_is_written_back_in_its_usual_spelling() {
        let text = "! mine\n c^a^x  string a<CR> \ns^f7 function cmd prompt\nS^! edit select_all\n\
                    space dec LINE FEED\nc^left-button mark-column\nA^C^X nothing\nf1 FUNCTION 4014 Mode";
        let mut map = ActionMap::parse(text).unwrap();
        map.set(Trigger::parse("q").unwrap(), Action::String(" a b ".to_owned()));
        map.remove(Trigger::parse("F1").unwrap());
        let written = "A^C^X NOTHING\nS^F7 FUNCTION CMD Prompt\nS^! EDIT Select All\nSPACE DEC LINE FEED\n\
                       C^LEFT-BUTTON MARK-COLUMN\nQ STRING <SP>a b<SP>\n";
        assert_eq!(map.to_string(), written);
        assert_eq!(ActionMap::parse(written).unwrap().to_string(), written);
    }

    #[test]
    fn an_error_gives_line_cause_and_nearest_name() {
        let error = |text| ActionMap::parse(text).unwrap_err().to_string();
        assert_eq!(error("\nF1 comand CLS"), r#"line 2: unknown action "COMAND"; did you mean "command"?"#);
        assert_eq!(error("F1 FUNCTION abrot"), r#"line 1: unknown function "abrot"; did you mean "abort"?"#);
        assert_eq!(error("defaults no"), "line 1: expected DEFAULTS on or DEFAULTS off");
        assert_eq!(error("F1 STRING"), "line 1: STRING needs a value");
    }
}
