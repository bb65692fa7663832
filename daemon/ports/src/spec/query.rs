//! The `?name=value&...` that ends a LINK or PRINTER.

use std::fmt::Display;
use std::ops::RangeInclusive;
use std::str::FromStr;

use guise_devices::Unknown;

pub(super) struct Query {
    /// Those not yet taken.
    options: Vec<(String, String)>,
    /// The names that were asked for, which are the valid ones.
    valid: Vec<&'static str>,
}

impl Query {
    /// Returns what stands before the options, too.
    pub(super) fn split(text: &str) -> Result<(&str, Self), String> {
        let (target, query) = text.split_once('?').unwrap_or((text, ""));
        let mut options: Vec<(String, String)> = Vec::new();
        for option in query.split('&').filter(|option| !option.trim().is_empty()) {
            let (name, value) =
                option.split_once('=').ok_or_else(|| format!("the option {option:?} needs =VALUE"))?;
            let name = name.trim().to_ascii_lowercase().replace('_', "-");
            if options.iter().any(|(known, _)| *known == name) {
                return Err(format!("the option {name} is given twice"));
            }
            options.push((name, percent_decode(value.trim())));
        }
        Ok((target.trim(), Self { options, valid: Vec::new() }))
    }

    pub(super) fn text(&mut self, name: &'static str) -> Option<String> {
        self.valid.push(name);
        let index = self.options.iter().position(|(known, _)| known == name)?;
        Some(self.options.remove(index).1)
    }

    pub(super) fn choice<T: Copy>(
        &mut self,
        name: &'static str,
        values: &[(&str, T)],
    ) -> Result<Option<T>, String> {
        let Some(text) = self.text(name) else { return Ok(None) };
        let found = values.iter().find(|(known, _)| known.eq_ignore_ascii_case(&text));
        let unknown =
            || format!("{name}: {}", Unknown::new("value", &text, values.iter().map(|(known, _)| known)));
        found.map(|&(_, value)| Some(value)).ok_or_else(unknown)
    }

    pub(super) fn switch(&mut self, name: &'static str) -> Result<Option<bool>, String> {
        self.choice(
            name,
            &[("on", true), ("off", false), ("yes", true), ("no", false), ("true", true), ("false", false)],
        )
    }

    pub(super) fn number<T: FromStr + PartialOrd + Display>(
        &mut self,
        name: &'static str,
        range: RangeInclusive<T>,
    ) -> Result<Option<T>, String> {
        let Some(text) = self.text(name) else { return Ok(None) };
        let number = text.parse().ok().filter(|number| range.contains(number));
        number.map(Some).ok_or_else(|| {
            format!("{name}: {text:?} is not a number from {} to {}", range.start(), range.end())
        })
    }

    /// Hands the options of these names to `set`.
    pub(super) fn delegate(
        &mut self,
        names: &[&'static str],
        mut set: impl FnMut(&str, &str) -> Result<(), String>,
    ) -> Result<(), String> {
        names.iter().try_for_each(|name| self.text(name).map_or(Ok(()), |value| set(name, &value)))
    }

    /// Fails if an option was given that nothing asked for.
    pub(super) fn finish(self) -> Result<(), String> {
        self.options
            .first()
            .map_or(Ok(()), |(name, _)| Err(Unknown::new("option", name, &self.valid).to_string()))
    }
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
