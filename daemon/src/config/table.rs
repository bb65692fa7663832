//! Reads TOML tables key by key, so that every error has its file, its line and the nearest valid name.

use std::fmt::{self, Display};
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

use anyhow::{Error, Result, anyhow};
use guise_devices::Unknown;
use toml::de::{DeTable, DeValue};

use super::text;

#[derive(Clone, Debug)]
pub(super) struct Place {
    file: PathBuf,
    line: usize,
}

impl Place {
    pub(super) fn error(&self, cause: impl Display) -> Error {
        anyhow!("{self}: {cause}")
    }
}

impl Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}", self.file.display(), self.line)
    }
}

#[derive(Clone, Debug)]
enum Data {
    /// Numbers and booleans too, so that `24` and `"24"` are the same.
    Scalar(String),
    List(Vec<Value>),
    Table(Vec<Value>),
}

/// A value, with the key that it stands under.
#[derive(Clone, Debug)]
pub(super) struct Value {
    pub(super) key: String,
    pub(super) place: Place,
    data: Data,
}

struct Source<'a> {
    path: &'a Path,
    line_starts: Vec<usize>,
}

impl Source<'_> {
    fn place(&self, offset: usize) -> Place {
        Place { file: self.path.to_owned(), line: self.line_starts.partition_point(|&start| start <= offset) }
    }

    fn entries(&self, table: &DeTable) -> Result<Vec<Value>> {
        let read = |(key, value): (&toml::Spanned<std::borrow::Cow<str>>, &toml::Spanned<DeValue>)| {
            self.value(
                &key.get_ref().trim().to_lowercase().replace('_', "-"),
                key.span().start,
                value.get_ref(),
            )
        };
        let mut entries = table.iter().map(read).collect::<Result<Vec<_>>>()?;
        entries.sort_by(|a, b| (&a.key, a.place.line).cmp(&(&b.key, b.place.line)));
        if let Some(pair) = entries.windows(2).find(|pair| pair[0].key == pair[1].key) {
            return Err(pair[1].error("it is given twice"));
        }
        entries.sort_by_key(|entry| entry.place.line);
        Ok(entries)
    }

    fn value(&self, key: &str, offset: usize, value: &DeValue) -> Result<Value> {
        let place = self.place(offset);
        let data = match value {
            DeValue::String(text) if text.contains(char::REPLACEMENT_CHARACTER) => {
                return Err(place.error("this line is not UTF-8 or UTF-16; save the file as UTF-8"));
            }
            DeValue::String(text) => Data::Scalar(text.to_string()),
            DeValue::Integer(number) => Data::Scalar(
                i128::from_str_radix(number.as_str(), number.radix())
                    .map_err(|error| place.error(error))?
                    .to_string(),
            ),
            DeValue::Float(number) => Data::Scalar(number.as_str().to_owned()),
            DeValue::Boolean(on) => Data::Scalar(if *on { "on" } else { "off" }.to_owned()),
            DeValue::Datetime(time) => Data::Scalar(time.to_string()),
            DeValue::Array(items) => Data::List(
                items
                    .iter()
                    .map(|item| self.value(key, item.span().start, item.get_ref()))
                    .collect::<Result<_>>()?,
            ),
            DeValue::Table(table) => Data::Table(self.entries(table)?),
        };
        Ok(Value { key: key.to_owned(), place, data })
    }
}

impl Value {
    pub(super) fn error(&self, cause: impl Display) -> Error {
        self.place.error(format!("{}: {cause}", self.key))
    }

    /// As written, spaces and all.
    pub(super) fn raw(&self) -> Result<&str> {
        match &self.data {
            Data::Scalar(text) => Ok(text),
            _ => Err(self.error("expected one value, not a list or a table")),
        }
    }

    pub(super) fn text(&self) -> Result<String> {
        self.raw().map(|text| text.trim().to_owned())
    }

    /// For values whose errors name them well enough.
    pub(super) fn parse<T, E: Display>(&self, parse: impl FnOnce(&str) -> Result<T, E>) -> Result<T> {
        parse(self.raw()?.trim()).map_err(|cause| self.place.error(cause))
    }

    pub(super) fn choice<T: Copy>(&self, values: &[(&str, T)]) -> Result<T> {
        let text = self.text()?;
        let found = values.iter().find(|(name, _)| name.eq_ignore_ascii_case(&text));
        found
            .map(|&(_, value)| value)
            .ok_or_else(|| self.error(Unknown::new("value", &text, values.iter().map(|(name, _)| name))))
    }

    pub(super) fn switch(&self) -> Result<bool> {
        self.choice(&[
            ("true", true),
            ("false", false),
            ("on", true),
            ("off", false),
            ("yes", true),
            ("no", false),
        ])
    }

    pub(super) fn number(&self, range: RangeInclusive<usize>) -> Result<usize> {
        let text = self.text()?;
        let number = text.parse().ok().filter(|number| range.contains(number));
        number.ok_or_else(|| {
            self.error(format!("{text:?} is not a whole number from {} to {}", range.start(), range.end()))
        })
    }

    /// A relative path starts at the file's own folder.
    pub(super) fn path(&self) -> Result<PathBuf> {
        let text = self.text()?;
        if text.is_empty() {
            return Err(self.error("the path is empty"));
        }
        Ok(std::path::absolute(self.place.file.with_file_name("").join(text))?)
    }

    /// One value counts as a list of one.
    pub(super) fn items(&self) -> &[Self] {
        if let Data::List(items) = &self.data { items } else { std::slice::from_ref(self) }
    }

    pub(super) fn table(&self) -> Result<Table> {
        match &self.data {
            Data::Table(entries) => Ok(Table { entries: entries.clone(), valid: Vec::new() }),
            _ => Err(self.error(format!("expected a table, as in [{}]", self.key))),
        }
    }
}

#[derive(Default)]
pub(super) struct Table {
    /// Those not yet taken.
    pub(super) entries: Vec<Value>,
    /// The keys that were asked for, which are the valid ones.
    valid: Vec<&'static str>,
}

impl Table {
    pub(super) fn read(path: &Path) -> Result<Self> {
        Self::parse(path, &text::read(path)?)
    }

    pub(super) fn parse(path: &Path, text: &str) -> Result<Self> {
        let text = text::tidy_toml(text);
        let source = Source {
            path,
            line_starts: [0].into_iter().chain(text.match_indices('\n').map(|(at, _)| at + 1)).collect(),
        };
        let table = DeTable::parse(&text).map_err(|error| {
            source.place(error.span().map_or(0, |span| span.start)).error(error.message())
        })?;
        Ok(Self { entries: source.entries(table.get_ref())?, valid: Vec::new() })
    }

    pub(super) fn take(&mut self, key: &'static str) -> Option<Value> {
        self.valid.push(key);
        Some(self.entries.remove(self.entries.iter().position(|entry| entry.key == key)?))
    }

    /// Overwrites `slot` if the key is there.
    pub(super) fn set<T>(
        &mut self,
        key: &'static str,
        slot: &mut T,
        read: impl FnOnce(&Value) -> Result<T>,
    ) -> Result<()> {
        if let Some(value) = self.take(key) {
            *slot = read(&value)?;
        }
        Ok(())
    }

    /// An absent table is an empty one.
    pub(super) fn table(&mut self, key: &'static str) -> Result<Self> {
        self.take(key).map_or(Ok(Self::default()), |value| value.table())
    }

    /// Fails if a key was given that nothing asked for.
    pub(super) fn finish(self) -> Result<()> {
        self.entries
            .first()
            .map_or(Ok(()), |entry| Err(entry.place.error(Unknown::new("key", &entry.key, &self.valid))))
    }
}
