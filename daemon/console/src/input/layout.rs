//! Which XKB layout to use.

use std::fs;

use serde::{Deserialize, Serialize};
use xkbcommon::xkb;

/// Debian's file, then systemd's.
const SYSTEM_FILES: [&str; 2] = ["/etc/default/keyboard", "/etc/vconsole.conf"];
/// Console key maps whose names do not start with their XKB layout's.
const CONSOLE_NAMES: [(&str, &str); 8] = [
    ("uk", "gb"),
    ("sg", "ch"),
    ("fr_CH", "ch"),
    ("sv", "se"),
    ("cf", "ca"),
    ("jp106", "jp"),
    ("trq", "tr"),
    ("slovene", "si"),
];

/// XKB's names. An empty one is its default.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Layout {
    pub model: String,
    pub layout: String,
    pub variant: String,
    pub options: String,
}

impl Layout {
    /// This, with what it leaves out taken from the system's settings.
    pub fn or_system(&self) -> Self {
        let mut found = SYSTEM_FILES
            .into_iter()
            .filter_map(|path| fs::read_to_string(path).ok())
            .map(|text| Self::from_shell_file(&text));
        let system = found.find(|layout| !layout.layout.is_empty()).unwrap_or_default();
        let pick = |own: &String, system: String| if own.is_empty() { system } else { own.clone() };
        Self {
            // The system's variant belongs to the system's layout.
            variant: if self.layout.is_empty() {
                pick(&self.variant, system.variant)
            } else {
                self.variant.clone()
            },
            model: pick(&self.model, system.model),
            layout: pick(&self.layout, system.layout),
            options: pick(&self.options, system.options),
        }
    }

    fn from_shell_file(text: &str) -> Self {
        let value = |name: &str| {
            let value =
                text.lines().rev().find_map(|line| line.trim().strip_prefix(name)?.strip_prefix('='))?;
            Some(value.split('#').next()?.trim().trim_matches(['"', '\'']).to_owned())
        };
        let from_console_map = || {
            let map = value("KEYMAP")?;
            let name = map.split(['-', '.']).next()?;
            Some(
                CONSOLE_NAMES
                    .iter()
                    .find(|(console, _)| *console == name)
                    .map_or(name, |(_, xkb)| xkb)
                    .to_owned(),
            )
        };
        Self {
            model: value("XKBMODEL").unwrap_or_default(),
            layout: value("XKBLAYOUT").or_else(from_console_map).unwrap_or_default(),
            variant: value("XKBVARIANT").unwrap_or_default(),
            options: value("XKBOPTIONS").unwrap_or_default(),
        }
    }

    /// Whether XKB knows these names.
    pub fn exists(&self) -> bool {
        self.compile(&context()).is_some()
    }

    pub(super) fn compile(&self, context: &xkb::Context) -> Option<xkb::Keymap> {
        let Self { model, layout, variant, options } = self;
        // The binding panics on a NUL.
        if [model, layout, variant, options].iter().any(|name| name.contains('\0')) {
            return None;
        }
        xkb::Keymap::new_from_names(
            context,
            "",
            model,
            layout,
            variant,
            Some(options.clone()),
            xkb::KEYMAP_COMPILE_NO_FLAGS,
        )
    }
}

pub(super) fn context() -> xkb::Context {
    let mut context = xkb::Context::new(xkb::CONTEXT_NO_FLAGS);
    context.set_log_level(xkb::LogLevel::Critical);
    context
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reads_debians_file_and_systemds() {
        let debian =
            Layout::from_shell_file("# XKBLAYOUT=fr\nXKBLAYOUT=\"de\" # here\nXKBVARIANT='nodeadkeys'\n");
        assert_eq!((&*debian.layout, &*debian.variant), ("de", "nodeadkeys"));
        assert_eq!(Layout::from_shell_file("KEYMAP=de-latin1").layout, "de");
        assert_eq!(Layout::from_shell_file("KEYMAP=\"uk\"").layout, "gb");
    }
}
