//! Settings as data: one declaration serves validation, set-up, `guisectl settings` and the reference pages.

use std::ops::RangeInclusive;

use crate::{Unknown, mnemonic};

const ON: &str = "on";
const OFF: &str = "off";
const SWITCH: &[&str] = &[ON, OFF];
/// Stands for the empty text, which some places cannot write.
const NO_TEXT: &str = "none";

/// Checks a value and gives its usual spelling, or says what is wrong with it.
pub(crate) type Parser = fn(&str) -> Result<String, String>;

#[derive(Clone, Debug)]
enum Kind {
    Choice(&'static [&'static str]),
    Number(RangeInclusive<u32>),
    Bytes { max: usize },
    Custom { syntax: &'static str, parse: Parser },
}

#[derive(Clone, Debug)]
pub struct Setting {
    pub key: String,
    pub default: String,
    pub about: &'static str,
    /// A password: it can be set and saved, but is never shown.
    pub secret: bool,
    /// It has no effect on this model. It can still be set, so that what suits a related model loads.
    is_inert: bool,
    /// The switch that, while on, makes this a secret.
    concealed_by: Option<&'static str>,
    kind: Kind,
}

impl Setting {
    pub(crate) fn switch(key: &str, default: bool, about: &'static str) -> Self {
        Self::choice(key, SWITCH, if default { ON } else { OFF }, about)
    }

    pub(crate) fn choice(
        key: &str,
        values: &'static [&'static str],
        default: &str,
        about: &'static str,
    ) -> Self {
        Self::new(key, Kind::Choice(values), default, about)
    }

    pub(crate) fn number(key: &str, range: RangeInclusive<u32>, default: u32, about: &'static str) -> Self {
        Self::new(key, Kind::Number(range), &default.to_string(), about)
    }

    /// Latin-1 text of up to `max` bytes, with control codes written as in `<ESC>`.
    pub(crate) fn bytes(key: &str, max: usize, default: &str, about: &'static str) -> Self {
        Self::new(key, Kind::Bytes { max }, default, about)
    }

    /// `syntax` tells a user what `parse` takes.
    pub(crate) fn custom(
        key: &str,
        syntax: &'static str,
        parse: Parser,
        default: &str,
        about: &'static str,
    ) -> Self {
        Self::new(key, Kind::Custom { syntax, parse }, default, about)
    }

    pub(crate) fn secret(self) -> Self {
        Self { secret: true, ..self }
    }

    pub(crate) fn inert(self) -> Self {
        Self { is_inert: true, ..self }
    }

    pub(crate) fn concealed_by(self, switch: &'static str) -> Self {
        Self { concealed_by: Some(switch), ..self }
    }

    fn new(key: &str, kind: Kind, default: &str, about: &'static str) -> Self {
        Self {
            key: key.to_owned(),
            default: default.to_owned(),
            about,
            secret: false,
            is_inert: false,
            concealed_by: None,
            kind,
        }
    }

    /// The values that it takes, for a person.
    pub fn syntax(&self) -> String {
        match &self.kind {
            Kind::Choice(values) => values.join(", "),
            Kind::Number(range) => format!("{}-{}", range.start(), range.end()),
            Kind::Bytes { max } => format!("text, up to {max} bytes"),
            Kind::Custom { syntax, .. } => (*syntax).to_owned(),
        }
    }

    /// The values that it takes, if they are a few names.
    pub fn choices(&self) -> Option<&'static [&'static str]> {
        if let Kind::Choice(values) = self.kind { Some(values) } else { None }
    }

    /// The value before or after `value`, round the ends; `None` where values must be typed.
    pub fn step(&self, value: &str, forward: bool) -> Option<String> {
        let next = |at: usize, count: usize| (at + if forward { 1 } else { count - 1 }) % count;
        match &self.kind {
            Kind::Choice(values) => {
                Some(values[next(values.iter().position(|known| *known == value)?, values.len())].to_owned())
            }
            Kind::Number(range) => {
                let (first, last) = (*range.start() as usize, *range.end() as usize);
                Some(
                    (first + next(value.parse::<usize>().ok()?.checked_sub(first)?, last - first + 1))
                        .to_string(),
                )
            }
            Kind::Bytes { .. } | Kind::Custom { .. } => None,
        }
    }

    fn parse(&self, value: &str) -> Result<String, String> {
        match &self.kind {
            Kind::Choice(values) => {
                let wanted = value.trim().to_ascii_lowercase();
                let wanted = match wanted.as_str() {
                    "true" | "yes" if *values == SWITCH => ON,
                    "false" | "no" if *values == SWITCH => OFF,
                    other => other,
                };
                let known = values.iter().find(|known| known.eq_ignore_ascii_case(wanted));
                known
                    .map(|&known| known.to_owned())
                    .ok_or_else(|| Unknown::new("value", value, *values).to_string())
            }
            Kind::Number(range) => (value.trim().parse().ok().filter(|number| range.contains(number)))
                .map(|number| number.to_string())
                .ok_or_else(|| format!("{value:?} is not a whole number in {}", self.syntax())),
            Kind::Bytes { .. } if value.eq_ignore_ascii_case(NO_TEXT) => Ok(String::new()),
            Kind::Bytes { max } => match mnemonic::decode(value) {
                Ok(bytes) if bytes.len() <= *max => Ok(value.to_owned()),
                Ok(bytes) => Err(format!("{} bytes are too many; it holds {max}", bytes.len())),
                Err(ch) => Err(format!("{ch:?} is not a Latin-1 character")),
            },
            Kind::Custom { syntax, parse } => {
                parse(value).map_err(|cause| format!("{cause}; expected {syntax}"))
            }
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum SettingError {
    #[error(transparent)]
    Unknown(#[from] Unknown),
    #[error("setting {key}: {cause}")]
    BadValue { key: String, cause: String },
}

/// A valid value for each of a model's settings.
#[derive(Clone, Debug)]
pub struct Settings {
    entries: Vec<(Setting, String)>,
}

impl Settings {
    pub(crate) fn new(declared: Vec<Setting>) -> Self {
        Self { entries: declared.into_iter().map(|setting| (setting.clone(), setting.default)).collect() }
    }

    /// In the order of their declaration. Use `shown` for a value that a person will see.
    pub fn iter(&self) -> impl Iterator<Item = (&Setting, &str)> {
        self.entries.iter().map(|(setting, value)| (setting, value.as_str()))
    }

    /// The same, without those that have no effect on this model.
    pub fn offered(&self) -> impl Iterator<Item = (&Setting, &str)> {
        self.iter().filter(|(setting, _)| !setting.is_inert)
    }

    /// The setting that a person means by `key`.
    pub fn find(&self, key: &str) -> Result<&Setting, Unknown> {
        self.position(key).map(|index| &self.entries[index].0)
    }

    /// Returns the setting's key as declared.
    pub fn set(&mut self, key: &str, value: &str) -> Result<&str, SettingError> {
        let index = self.position(key)?;
        let (setting, slot) = &mut self.entries[index];
        *slot = setting
            .parse(value)
            .map_err(|cause| SettingError::BadValue { key: setting.key.clone(), cause })?;
        Ok(&setting.key)
    }

    /// The value of a declared key. Any other is a mistake in the program, and reads as empty.
    pub fn get(&self, key: &str) -> &str {
        let entry = self.entries.iter().find(|(setting, _)| setting.key == key);
        debug_assert!(entry.is_some(), "setting {key} is not declared");
        entry.map_or("", |(_, value)| value)
    }

    pub fn is_secret(&self, setting: &Setting) -> bool {
        setting.secret || setting.concealed_by.is_some_and(|switch| self.is_on(switch))
    }

    /// The value, unless it is a secret.
    pub fn shown(&self, setting: &Setting) -> &str {
        if self.is_secret(setting) { "<Concealed>" } else { self.get(&setting.key) }
    }

    pub fn is_on(&self, key: &str) -> bool {
        self.get(key) == ON
    }

    /// The value of a number, or of a choice among numbers.
    pub fn number(&self, key: &str) -> usize {
        self.get(key).parse().unwrap_or_default()
    }

    pub fn bytes(&self, key: &str) -> Vec<u8> {
        mnemonic::decode(self.get(key)).unwrap_or_default()
    }

    fn position(&self, key: &str) -> Result<usize, Unknown> {
        let wanted = key.trim().replace('_', "-");
        let mut keys = self.entries.iter().map(|(setting, _)| &setting.key);
        keys.clone()
            .position(|known| known.eq_ignore_ascii_case(&wanted))
            .ok_or_else(|| Unknown::new("setting", key, &mut keys))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn settings() -> Settings {
        Settings::new(vec![
            Setting::switch("hide", false, ""),
            Setting::number("lines", 24..=48, 24, ""),
            Setting::bytes("reply", 3, "", "").concealed_by("hide"),
        ])
    }

    #[test]
    fn values_are_stored_in_their_usual_spelling() {
        let mut settings = settings();
        assert_eq!(settings.set(" Hide", "TRUE "), Ok("hide"));
        settings.set("lines", "030").unwrap();
        settings.set("reply", "a<CR>").unwrap();
        assert_eq!((settings.get("hide"), settings.get("lines")), ("on", "30"));
        assert_eq!(settings.bytes("reply"), b"a\r");
        assert_eq!(settings.shown(settings.find("reply").unwrap()), "<Concealed>");
    }

    #[test]
    fn a_bad_value_names_its_cause_and_changes_nothing() {
        let mut settings = settings();
        let mut error = |key, value| settings.set(key, value).unwrap_err().to_string();
        assert_eq!(error("lines", "49"), r#"setting lines: "49" is not a whole number in 24-48"#);
        assert_eq!(error("reply", "four"), "setting reply: 4 bytes are too many; it holds 3");
        assert_eq!(error("line", "30"), r#"unknown setting "line"; did you mean "lines"?"#);
        assert_eq!(settings.get("lines"), "24");
    }
}
