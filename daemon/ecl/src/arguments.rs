//! A command's options and arguments (MS320 manual, 7.1).

use std::ops::RangeInclusive;
use std::time::Duration;

use crate::cursor::{Cursor, dequote, is_blank, is_in_name, trim};
use crate::expression::{Evaluator, Purpose};
use crate::statement::words;
use crate::{Ident, Scope, Status, Value, symbol_name, text};

const OPTION: u8 = b'/';
const LONGEST_TIME: Duration = Duration::from_secs(100 * 24 * 3600 - 1);

/// The kinds of word that may be cut short. Each has idents of its own.
#[derive(Clone, Copy)]
pub enum Keyword {
    Verb,
    Word,
    Option,
}

/// The name that `word` is, or is the start of and no other's. A name may come several times.
pub fn pick<'n>(
    word: &[u8],
    names: impl IntoIterator<Item = &'n str>,
    kind: Keyword,
) -> Result<&'n str, Status> {
    let starts =
        |name: &&str| name.as_bytes().get(..word.len()).is_some_and(|start| start.eq_ignore_ascii_case(word));
    let (mut found, mut is_ambiguous) = (None, false);
    for name in names.into_iter().filter(|_| !word.is_empty()).filter(starts) {
        if name.len() == word.len() {
            return Ok(name);
        }
        is_ambiguous |= *found.get_or_insert(name) != name;
    }
    let (unknown, ambiguous, prefix) = match kind {
        Keyword::Word if word.is_empty() => return Err(Ident::MissingKeyword.into()),
        Keyword::Verb => (Ident::BadCommand, Ident::AmbiguousCommand, ""),
        Keyword::Word => (Ident::BadKeyword, Ident::AmbiguousKeyword, ""),
        Keyword::Option => (Ident::BadOption, Ident::AmbiguousOption, "/"),
    };
    let ident = if is_ambiguous { ambiguous } else { unknown };
    found.filter(|_| !is_ambiguous).ok_or_else(|| ident.at(&[prefix.as_bytes(), word].concat()))
}

/// The first word of `text` that is no option, and the text without it.
pub fn take_keyword(text: &[u8]) -> (&[u8], Vec<u8>) {
    let mut cursor = Cursor(text);
    while raw_option(&mut cursor).is_some() {}
    let options = &text[..text.len() - cursor.0.len()];
    let keyword = cursor.take_while(|byte| !is_blank(byte) && !b"/=\"[".contains(&byte));
    (keyword, [options, b" ", cursor.0].concat())
}

/// `[[[dd:]hh:]mm:]ss`. Only the first field may be larger than a clock has it.
pub fn duration(text: &[u8]) -> Result<Duration, Status> {
    const FIELDS: [(u64, u64); 4] = [(1, 60), (60, 60), (3600, 24), (24 * 3600, 100)];
    let fields: Vec<_> = text.rsplit(|&byte| byte == b':').collect();
    let seconds = |(index, field): (usize, &&[u8])| {
        let (unit, limit) = FIELDS.get(index)?;
        let digits = str::from_utf8(trim(field)).ok().filter(|digits| !digits.starts_with('+'))?;
        let count = u64::from(digits.parse::<u32>().ok()?);
        (count < *limit || index + 1 == fields.len()).then_some(count * unit)
    };
    let total = fields.iter().enumerate().map(seconds).sum::<Option<u64>>().map(Duration::from_secs);
    total.filter(|&total| total <= LONGEST_TIME).ok_or_else(|| Ident::BadTime.at(text))
}

/// The name and the value of the option that comes next.
fn raw_option<'a>(cursor: &mut Cursor<'a>) -> Option<(&'a [u8], Option<&'a [u8]>)> {
    if !cursor.eat(OPTION) {
        return None;
    }
    cursor.next();
    let name = cursor.take_while(is_in_name);
    if !cursor.eat(b'=') {
        return Some((name, None));
    }
    cursor.next();
    let start = cursor.0;
    // A value may be a sum of strings, with blanks round its signs.
    while !cursor.until(|byte| is_blank(byte) || matches!(byte, OPTION | b'+')).is_empty() && cursor.eat(b'+')
    {
        cursor.next();
    }
    Some((name, Some(trim(&start[..start.len() - cursor.0.len()]))))
}

/// Every method that takes an argument also takes the options on either side of it, except after an expression.
pub struct Arguments<'a> {
    cursor: Cursor<'a>,
    /// One that takes a value ends in `=`.
    known: &'static [&'static str],
    given: Vec<(&'static str, &'a [u8])>,
}

impl<'a> Arguments<'a> {
    pub fn new(text: &'a [u8], options: &'static [&'static str]) -> Result<Self, Status> {
        let mut arguments = Self { cursor: Cursor(text), known: options, given: Vec::new() };
        arguments.take_options().map(|()| arguments)
    }

    /// The options so far, in their order, with their values as written.
    pub fn options(&self) -> &[(&'static str, &'a [u8])] {
        &self.given
    }

    pub fn has(&self, option: &str) -> bool {
        self.raw_value(option).is_some()
    }

    /// The value of an option, less its quotes.
    pub fn value(&self, option: &str) -> Option<Vec<u8>> {
        self.raw_value(option).map(|value| dequote(value, |byte| byte))
    }

    /// The value of an option, as an expression.
    pub fn evaluated(&self, option: &str, scope: &Scope) -> Result<Option<Value>, Status> {
        self.raw_value(option).map(|value| Evaluator::new(scope, Purpose::Value).whole(value)).transpose()
    }

    pub fn is_at_end(&self) -> bool {
        trim(self.cursor.0).is_empty()
    }

    pub fn is_at_place(&self) -> bool {
        trim(self.cursor.0).starts_with(b"[")
    }

    /// Fails if an argument is left.
    pub fn finish(&self) -> Result<(), Status> {
        if self.is_at_end() { Ok(()) } else { Err(Ident::BadArgument.at(self.cursor.0)) }
    }

    /// Passes over an `=`, if one comes next.
    pub fn skip_equals(&mut self) {
        self.cursor.eat(b'=');
    }

    /// Less its quotes.
    pub fn optional_word(&mut self) -> Result<Option<Vec<u8>>, Status> {
        let word = self.cursor.next().map(|_| self.cursor.until(|byte| is_blank(byte) || byte == OPTION));
        self.take_options()?;
        Ok(word.map(|word| dequote(word, |byte| byte)))
    }

    /// `what` names it, for when it is missing.
    pub fn word(&mut self, what: &str) -> Result<Vec<u8>, Status> {
        self.optional_word()?.ok_or_else(|| Ident::BadArgument.about(what))
    }

    /// A name such as a file's.
    pub fn optional_name(&mut self) -> Result<Option<String>, Status> {
        Ok(self.optional_word()?.map(|word| text::from_mixed(&word)))
    }

    pub fn name(&mut self, what: &str) -> Result<String, Status> {
        self.word(what).map(|word| text::from_mixed(&word))
    }

    /// Names with commas between them.
    pub fn names(&mut self) -> Result<Vec<String>, Status> {
        let mut names = Vec::new();
        while names.is_empty() || self.cursor.eat(b',') {
            self.cursor.next();
            names.push(self.cursor.until(|byte| is_blank(byte) || matches!(byte, OPTION | b',')));
            self.take_options()?;
        }
        names.retain(|name| !name.is_empty());
        if names.is_empty() {
            return Err(Ident::BadArgument.about("the name of a file"));
        }
        Ok(names.into_iter().map(|name| text::from_mixed(&dequote(name, |byte| byte))).collect())
    }

    /// A symbol or a logical name, in capitals. A colon may follow it.
    pub fn symbol(&mut self, what: &str) -> Result<String, Status> {
        self.cursor.next();
        let name = symbol_name(self.cursor.name());
        if self.cursor.peek() == Some(b':') {
            self.cursor.take(1);
        }
        let culprit = if self.is_at_end() { what.as_bytes() } else { self.cursor.0 };
        let name = name.ok_or_else(|| Ident::BadArgument.at(culprit))?;
        self.take_options().map(|()| name)
    }

    pub fn keyword(&mut self, names: &[&'static str]) -> Result<&'static str, Status> {
        pick(&self.optional_word()?.unwrap_or_default(), names.iter().copied(), Keyword::Word)
    }

    /// A whole number, or an expression that gives one.
    pub fn number(&mut self, range: RangeInclusive<i32>, scope: &Scope) -> Result<i32, Status> {
        self.skip_equals();
        let text = trim(self.cursor.0);
        let number = match Evaluator::new(scope, Purpose::Value).whole(self.rest()) {
            Ok(Value::Text(text)) => Value::parse_integer(&text),
            value => value.ok(),
        };
        let number =
            number.map(|number| number.integer()).transpose()?.filter(|number| range.contains(number));
        let (least, most) = range.into_inner();
        number.ok_or_else(|| {
            Ident::BadArgument.about(format_args!("{} ({least} to {most})", text::from_bytes(text)))
        })
    }

    /// `[row,col]` or `[row]`, if that comes next.
    pub fn place(&mut self, scope: &Scope) -> Result<Option<(i32, Option<i32>)>, Status> {
        let start = self.cursor.0;
        if !self.cursor.eat(b'[') {
            return Ok(None);
        }
        let number = |cursor: &mut Cursor| Evaluator::new(scope, Purpose::Value).leading(cursor)?.integer();
        let row = number(&mut self.cursor)?;
        let col = self.cursor.eat(b',').then(|| number(&mut self.cursor)).transpose()?;
        if !self.cursor.eat(b']') || row < 0 || col.is_some_and(|col| col < 0) {
            return Err(Ident::BadArgument.at(start));
        }
        self.take_options().map(|()| Some((row, col)))
    }

    /// An expression that other arguments follow.
    pub fn operand(&mut self, what: &str, scope: &Scope) -> Result<Value, Status> {
        if self.is_at_end() {
            return Err(Ident::BadArgument.about(what));
        }
        Evaluator::new(scope, Purpose::Value).leading(&mut self.cursor)
    }

    /// The rest of the line as an expression, if there is any.
    pub fn expression(&mut self, scope: &Scope) -> Result<Option<Value>, Status> {
        self.evaluate_rest(Purpose::Value, scope)
    }

    /// The same, where D$BLOCK and D$BOX may be used.
    pub fn picture(&mut self, scope: &Scope) -> Result<Option<Value>, Status> {
        self.evaluate_rest(Purpose::Showing, scope)
    }

    /// The same, for a string that options may follow: here `/` does not divide.
    pub fn string_before_options(&mut self, scope: &Scope) -> Result<Option<Value>, Status> {
        let text = trim(self.cursor.until(|byte| byte == OPTION));
        self.take_options()?;
        (!text.is_empty()).then(|| Evaluator::new(scope, Purpose::Value).whole(text)).transpose()
    }

    /// The rest of the line, as it is.
    pub fn rest(&mut self) -> &'a [u8] {
        trim(self.cursor.take(self.cursor.0.len()))
    }

    /// The rest of the line as the words of a program's command line.
    pub fn program_words(&mut self) -> Vec<String> {
        words(self.rest()).map(|word| text::from_mixed(&dequote(word, |byte| byte))).collect()
    }

    fn evaluate_rest(&mut self, purpose: Purpose, scope: &Scope) -> Result<Option<Value>, Status> {
        let text = self.rest();
        (!text.is_empty()).then(|| Evaluator::new(scope, purpose).whole(text)).transpose()
    }

    fn raw_value(&self, option: &str) -> Option<&'a [u8]> {
        debug_assert!(self.known.iter().any(|known| known.trim_end_matches('=') == option), "/{option}");
        self.given.iter().rfind(|(name, _)| *name == option).map(|&(_, value)| value)
    }

    fn take_options(&mut self) -> Result<(), Status> {
        while let Some((word, value)) = raw_option(&mut self.cursor) {
            let name =
                pick(word, self.known.iter().map(|known| known.trim_end_matches('=')), Keyword::Option)?;
            let value = match (self.known.contains(&name), value) {
                (true, None) => &[][..],
                (true, Some(_)) => return Err(Ident::BadOption.about(format_args!("/{name} takes no value"))),
                (false, None | Some([])) => {
                    return Err(Ident::MissingOptionValue.about(format_args!("/{name}")));
                }
                (false, Some(value)) => value,
            };
            self.given.push((name, value));
        }
        Ok(())
    }
}
