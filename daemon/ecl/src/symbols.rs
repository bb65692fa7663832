//! Symbol tables, and all that an expression can see (MS320 manual, 8.3).

use std::cell::Cell;
use std::collections::BTreeMap;

use crate::cursor::Cursor;
use crate::{Ident, Script, Status, Value, text};

/// They stand for the status, and can be neither set nor deleted.
pub const RESERVED: [&str; 3] = ["$SEVERITY", "$STATUS", "$STATUSID"];
pub(crate) const MAX_NAME_BYTES: usize = 31;
const MAX_SYMBOLS: usize = 4096;

/// A name as tables hold it: in capitals, and cut to its greatest length.
pub(crate) fn key(name: &[u8]) -> String {
    text::from_bytes(&name[..name.len().min(MAX_NAME_BYTES)].to_ascii_uppercase())
}

/// The same, if all of `word` is a name.
pub fn symbol_name(word: &[u8]) -> Option<String> {
    (!word.is_empty() && Cursor(word).name() == word).then(|| key(word))
}

#[derive(Clone, Debug)]
pub struct Symbol {
    pub value: Value,
    /// As the first word of a line, its name may be cut to this length.
    pub shortest: Option<usize>,
    /// The host set it, so a line that it is substituted into has only the host's rights.
    pub is_hosts: bool,
}

#[derive(Default)]
pub struct Table(BTreeMap<String, Symbol>);

impl Table {
    pub fn get(&self, name: &str) -> Option<&Symbol> {
        self.0.get(name)
    }

    /// By name.
    pub fn iter(&self) -> impl Iterator<Item = (&str, &Symbol)> {
        self.0.iter().map(|(name, symbol)| (name.as_str(), symbol))
    }

    pub fn set(&mut self, name: &str, symbol: Symbol) -> Result<(), Status> {
        if RESERVED.contains(&name) {
            return Err(Ident::BadArgument.about(format_args!("{name} cannot be set")));
        } else if self.0.len() >= MAX_SYMBOLS && !self.0.contains_key(name) {
            return Err(Ident::TooMany.about(format_args!("{MAX_SYMBOLS} symbols in one table")));
        }
        let mut forms = symbol.shortest.into_iter().flat_map(|shortest| shortest..=name.len());
        if let Some(other) =
            forms.find_map(|length| self.called(&name[..length]).find(|(other, _)| *other != name))
        {
            return Err(Ident::AbbreviationClash.about(other.0));
        }
        self.0.insert(name.to_owned(), symbol);
        Ok(())
    }

    /// Returns whether any name matched.
    pub fn delete(&mut self, pattern: &[u8]) -> bool {
        let count = self.0.len();
        self.0.retain(|name, _| !text::matches_wildcards(pattern, name.as_bytes()));
        self.0.len() < count
    }

    /// Those that `word` is the name or a short form of. One of exactly that name is first.
    fn called<'a>(&'a self, word: &str) -> impl Iterator<Item = (&'a String, &'a Symbol)> {
        let longer = self.0.range(word.to_owned()..).take_while(move |(name, _)| name.starts_with(word));
        longer.filter(|(name, symbol)| word.len() >= symbol.shortest.unwrap_or(name.len()))
    }
}

pub struct Scope<'a> {
    /// In the order of looking.
    pub tables: Vec<&'a Table>,
    pub status: &'a Status,
    /// The name of the link, while it is up.
    pub connection: Option<&'a str>,
    pub has_color: bool,
    /// The command file, with the index of the line after the one that is running.
    pub script: Option<(&'a Script, usize)>,
    /// What ampersands put into the line.
    pub late_words: &'a [Vec<u8>],
    /// One of the host's symbols has been read.
    pub has_read_hosts: Cell<bool>,
}

impl Scope<'_> {
    pub fn value(&self, name: &[u8]) -> Option<Value> {
        let name = key(name);
        self.status
            .as_symbol(&name)
            .or_else(|| self.read(self.tables.iter().find_map(|table| table.get(&name))))
    }

    /// The value of a first word, which may be a short form.
    pub(crate) fn synonym(&self, word: &[u8]) -> Option<Value> {
        let word = key(word);
        self.read(self.tables.iter().find_map(|table| Some(table.called(&word).next()?.1)))
    }

    fn read(&self, symbol: Option<&Symbol>) -> Option<Value> {
        self.has_read_hosts.set(self.has_read_hosts.get() || symbol?.is_hosts);
        symbol.map(|symbol| symbol.value.clone())
    }
}

impl Status {
    /// The value of one of the reserved symbols.
    pub fn as_symbol(&self, name: &str) -> Option<Value> {
        Some(match name {
            "$STATUS" => Value::Integer(self.word()),
            "$SEVERITY" => Value::Integer(self.severity() as i32),
            "$STATUSID" => self.ident.name().into(),
            _ => return None,
        })
    }
}
