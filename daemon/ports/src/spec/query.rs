//! The `?name=value&...` that ends a LINK or PRINTER. Asking for an option is also what declares it.

use std::fmt::Display;
use std::ops::RangeInclusive;
use std::path::PathBuf;
use std::str::FromStr;

use guise_devices::Unknown;

const SWITCH: [(&str, bool); 2] = [("off", false), ("on", true)];
const SWITCH_SYNONYMS: [(&str, &str); 4] = [("no", "off"), ("false", "off"), ("yes", "on"), ("true", "on")];

/// An option as a set-up screen shows it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct LinkOption {
    pub name: &'static str,
    /// As given, or else the default. Empty if there is neither.
    pub value: String,
    /// Empty unless it must be one of these.
    pub choices: Vec<&'static str>,
    pub about: &'static str,
}

/// An option that its owner reads from text.
pub(crate) struct Declared {
    pub(crate) name: &'static str,
    pub(crate) default: &'static str,
    pub(crate) choices: &'static [&'static str],
    pub(crate) about: &'static str,
}

impl Declared {
    pub(crate) fn unknown(name: &str, options: &[Self]) -> String {
        Unknown::new("option", name, options.iter().map(|option| option.name)).to_string()
    }
}

pub(super) struct Query {
    given: Vec<(String, String)>,
    /// The names that were asked for, which are the valid ones.
    valid: Vec<&'static str>,
    /// The same with their values, less those that name a file or an address.
    pub(super) listed: Vec<LinkOption>,
}

impl Query {
    /// Returns what stands before the options, too.
    pub(super) fn split(text: &str) -> Result<(&str, Self), String> {
        let (target, query) = text.split_once('?').unwrap_or((text, ""));
        let mut given: Vec<(String, String)> = Vec::new();
        for option in query.split('&').filter(|option| !option.trim().is_empty()) {
            let (name, value) =
                option.split_once('=').ok_or_else(|| format!("the option {option:?} needs =VALUE"))?;
            let name = name.trim().to_ascii_lowercase().replace('_', "-");
            if given.iter().any(|(known, _)| *known == name) {
                return Err(format!("the option {name} is given twice"));
            }
            given.push((name, percent_decode(value.trim())));
        }
        Ok((target.trim(), Self { given, valid: Vec::new(), listed: Vec::new() }))
    }

    /// An empty value takes the option away.
    pub(super) fn set(&mut self, name: &str, value: &str) {
        let place = self.given.iter().position(|(known, _)| known == name);
        let replaced = place.map_or(self.given.len()..self.given.len(), |at| at..at + 1);
        self.given.splice(replaced, (!value.is_empty()).then(|| (name.to_owned(), value.to_owned())));
    }

    /// The given options that were asked for, as text that `split` reads.
    pub(super) fn valid_text(&self) -> String {
        let valid = self.given.iter().filter(|(name, _)| self.valid.contains(&name.as_str()));
        let option = |(index, (name, value)): (usize, &(String, String))| {
            format!("{}{name}={}", if index == 0 { '?' } else { '&' }, percent_encode(value))
        };
        valid.enumerate().map(option).collect()
    }

    /// For what a set-up screen must not offer.
    pub(super) fn unlisted(&mut self, name: &'static str) -> Option<String> {
        self.valid.push(name);
        self.given.iter().find(|(known, _)| known == name).map(|(_, value)| value.clone())
    }

    pub(super) fn path(&mut self, name: &'static str, example: &str) -> Result<Option<PathBuf>, String> {
        self.unlisted(name).map(|path| super::absolute(&path, &format!("{name}={example}"))).transpose()
    }

    pub(super) fn text_or(&mut self, name: &'static str, default: &str, about: &'static str) -> String {
        let value = self.unlisted(name).unwrap_or_else(|| default.to_owned());
        self.listed.push(LinkOption { name, value: value.clone(), choices: Vec::new(), about });
        value
    }

    pub(super) fn text(&mut self, name: &'static str, about: &'static str) -> Option<String> {
        Some(self.text_or(name, "", about)).filter(|text| !text.is_empty())
    }

    /// The first of `values` is the default.
    pub(super) fn choice<T: Copy>(
        &mut self,
        name: &'static str,
        values: &[(&'static str, T)],
        about: &'static str,
    ) -> Result<T, String> {
        let choices: Vec<_> = values.iter().map(|&(known, _)| known).collect();
        let text = self.unlisted(name).unwrap_or_else(|| choices[0].to_owned());
        let synonym = SWITCH_SYNONYMS.iter().find(|(synonym, _)| synonym.eq_ignore_ascii_case(&text));
        let wanted = synonym.map_or(text.as_str(), |&(_, word)| word);
        let &(word, value) = (values.iter().find(|(known, _)| known.eq_ignore_ascii_case(wanted)))
            .ok_or_else(|| format!("{name}: {}", Unknown::new("value", &text, &choices)))?;
        self.listed.push(LinkOption { name, value: word.to_owned(), choices, about });
        Ok(value)
    }

    /// Off unless it is given.
    pub(super) fn switch(&mut self, name: &'static str, about: &'static str) -> Result<bool, String> {
        self.choice(name, &SWITCH, about)
    }

    pub(super) fn number<T: FromStr + PartialOrd + Display>(
        &mut self,
        name: &'static str,
        range: RangeInclusive<T>,
        default: T,
        about: &'static str,
    ) -> Result<T, String> {
        let text = self.text_or(name, &default.to_string(), about);
        text.parse().ok().filter(|number| range.contains(number)).ok_or_else(|| {
            format!("{name}: {text:?} is not a number from {} to {}", range.start(), range.end())
        })
    }

    /// Hands each of these options to `set`, with its default if it is not given.
    pub(super) fn delegate(
        &mut self,
        options: &[Declared],
        mut set: impl FnMut(&str, &str) -> Result<(), String>,
    ) -> Result<(), String> {
        for &Declared { name, default, choices, about } in options {
            let value = self.unlisted(name).unwrap_or_else(|| default.to_owned());
            if !value.is_empty() {
                set(name, &value).map_err(|cause| format!("{name}: {cause}"))?;
            }
            let chosen = choices.iter().find(|choice| choice.eq_ignore_ascii_case(&value));
            let value = chosen.map_or(value, |&choice| choice.to_owned());
            self.listed.push(LinkOption { name, value, choices: choices.to_vec(), about });
        }
        Ok(())
    }

    /// Fails if an option was given that nothing asked for.
    pub(super) fn finish(&self) -> Result<(), String> {
        let unknown = self.given.iter().find(|(name, _)| !self.valid.contains(&name.as_str()));
        unknown.map_or(Ok(()), |(name, _)| Err(Unknown::new("option", name, &self.valid).to_string()))
    }
}

fn percent_encode(text: &str) -> String {
    text.replace('%', "%25").replace('&', "%26").replace(' ', "%20")
}

/// `%26` stands for `&`, which modem commands need. A `%` without two hex digits is itself.
fn percent_decode(text: &str) -> String {
    let mut parts = text.split('%');
    let mut decoded = parts.next().unwrap_or_default().to_owned();
    for part in parts {
        match part
            .get(..2)
            .and_then(|hex| u8::from_str_radix(hex, 16).ok())
            .filter(|byte| (b' '..=b'~').contains(byte))
        {
            Some(byte) => decoded.extend([char::from(byte)].into_iter().chain(part[2..].chars())),
            None => decoded.extend(['%'].into_iter().chain(part.chars())),
        }
    }
    decoded
}
