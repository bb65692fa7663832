//! What kind of statement a line is, once it has been substituted.

use crate::cursor::{Cursor, QUOTE, dequote, is_blank, is_in_name, trim, unquoted, without_comment};
use crate::expression::{Evaluator, Purpose, find};
use crate::symbols::{self, MAX_NAME_BYTES};
use crate::{Ident, Scope, Status, Value, text};

const MAX_PARAMETERS: usize = 8;

pub enum Statement<'a> {
    Empty,
    Assignment(Assignment),
    /// `@file`. There are always eight parameters.
    Call {
        file: String,
        parameters: Vec<Vec<u8>>,
    },
    Command {
        verb: &'a [u8],
        rest: &'a [u8],
    },
}

pub struct Assignment {
    pub name: String,
    pub is_name_cut: bool,
    /// Where the name had its `*`.
    pub shortest: Option<usize>,
    pub is_global: bool,
    pub value: Value,
}

impl<'a> Statement<'a> {
    pub fn read(text: &'a [u8], scope: &Scope) -> Result<Self, Status> {
        let mut cursor = Cursor(trim(without_comment(text)));
        if cursor.0.is_empty() {
            return Ok(Self::Empty);
        } else if is_assignment(cursor.0) {
            return assignment(cursor, scope).map(Self::Assignment);
        } else if cursor.eat(b'@') {
            return call(cursor);
        }
        // With one byte at least, so that a line which starts wrongly has something to blame.
        let start = cursor.0;
        let length = cursor.take(1).len()
            + cursor.take_while(|byte| !is_blank(byte) && !b"/[(\"=".contains(&byte)).len();
        // An operator needs no blank before it, but any other dot is part of a mistaken verb.
        let length =
            find(b".NOT.", &start[..length].to_ascii_uppercase()).filter(|&at| at > 0).unwrap_or(length);
        let (verb, rest) = start.split_at(length);
        Ok(Self::Command { verb, rest })
    }

    /// The condition of an IF.
    pub fn is_true(condition: &[u8], scope: &Scope) -> Result<bool, Status> {
        Evaluator::new(scope, Purpose::Condition).whole(condition)?.is_true()
    }
}

/// What stands before THEN, and the statement after it.
pub fn split_at_then(text: &[u8]) -> Result<(&[u8], &[u8]), Status> {
    let is_then = |&at: &usize| {
        !text[..at].last().is_some_and(|&before| is_in_name(before))
            && Cursor(&text[at..]).name().eq_ignore_ascii_case(b"THEN")
    };
    let parts =
        unquoted(text).map(|(at, _)| at).find(is_then).map(|at| (trim(&text[..at]), trim(&text[at + 4..])));
    parts.filter(|(_, statement)| !statement.is_empty()).ok_or_else(|| Ident::NoThen.into())
}

pub(crate) fn is_assignment(text: &[u8]) -> bool {
    let mut cursor = Cursor(trim(text));
    let (name, _) = target(&mut cursor);
    cursor.next();
    !name.is_empty() && matches!(cursor.0, [b'=', ..] | [b':', b'=', ..])
}

/// The name, and the length that it may be cut to.
fn target(cursor: &mut Cursor) -> (Vec<u8>, Option<usize>) {
    let stem = cursor.name();
    if stem.is_empty() || cursor.peek() != Some(b'*') {
        return (stem.to_vec(), None);
    }
    cursor.take(1);
    ([stem, cursor.take_while(is_in_name)].concat(), Some(stem.len().min(MAX_NAME_BYTES)))
}

fn assignment(mut cursor: Cursor, scope: &Scope) -> Result<Assignment, Status> {
    let (name, shortest) = target(&mut cursor);
    let is_implied = cursor.eat(b':');
    cursor.eat(b'=');
    let is_global = cursor.peek() == Some(b'=') && cursor.eat(b'=');
    let value = match is_implied {
        true => Value::Text(implied_string(cursor)),
        false => Evaluator::new(scope, Purpose::Value).whole(cursor.0)?,
    };
    Ok(Assignment {
        name: symbols::key(&name),
        is_name_cut: name.len() > MAX_NAME_BYTES,
        shortest,
        is_global,
        value,
    })
}

fn implied_string(cursor: Cursor) -> Vec<u8> {
    let words: Vec<_> = words(cursor.0).map(|word| dequote(word, to_capital)).collect();
    words.join(&b' ')
}

fn call(mut cursor: Cursor) -> Result<Statement<'static>, Status> {
    cursor.next();
    let file = match cursor.peek() {
        Some(QUOTE) => cursor.literal().0,
        _ => cursor.take_while(|byte| !is_blank(byte) && !matches!(byte, b'/' | QUOTE)).to_vec(),
    };
    if cursor.peek() == Some(b'/') {
        return Err(Ident::BadOption.at(cursor.0));
    } else if file.is_empty() {
        return Err(Ident::BadArgument.about("the name of a command file"));
    }
    let mut parameters: Vec<_> = words(cursor.0).map(|word| dequote(word, to_capital)).collect();
    if let Some(extra) = parameters.get(MAX_PARAMETERS) {
        return Err(Ident::BadArgument.at(extra));
    }
    parameters.resize(MAX_PARAMETERS, Vec::new());
    Ok(Statement::Call { file: text::from_mixed(&file), parameters })
}

/// Parted by blanks outside quotes.
pub(crate) fn words(text: &[u8]) -> impl Iterator<Item = &[u8]> {
    let mut cursor = Cursor(text);
    std::iter::from_fn(move || {
        cursor.next()?;
        let end = unquoted(cursor.0).find(|&(_, byte)| is_blank(byte)).map_or(cursor.0.len(), |(at, _)| at);
        Some(cursor.take(end))
    })
}

fn to_capital(byte: u8) -> u8 {
    byte.to_ascii_uppercase()
}
