//! The first two phases of substitution (MS320 manual, 8.12).

use crate::cursor::{
    COMMENT, Cursor, QUOTE, is_blank, is_in_name, starts_name, trim, unquoted, without_comment,
};
use crate::expression::{Evaluator, Purpose};
use crate::statement::is_assignment;
use crate::{Ident, MAX_LINE_BYTES, Scope, Status, Value};

const APOSTROPHE: u8 = b'\'';
const MAX_REPLACEMENTS: usize = 100;

/// Phase 1. A comment stays as it is.
pub fn substitute_apostrophes(line: &[u8], scope: &Scope) -> Result<Vec<u8>, Status> {
    let (mut text, mut at, mut is_quoted, mut replacements) = (line.to_vec(), 0, false, 0);
    let starts_item = |byte: u8| starts_name(byte) || byte == b'(';
    while at < text.len() {
        let marks = match text[at..] {
            [COMMENT, ..] if !is_quoted => break,
            [APOSTROPHE, first, ..] if !is_quoted && starts_item(first) => 1,
            [APOSTROPHE, APOSTROPHE, first, ..] if is_quoted && starts_item(first) => 2,
            _ => {
                is_quoted ^= text[at] == QUOTE;
                at += 1;
                continue;
            }
        };
        let mut cursor = Cursor(&text[at + marks..]);
        let value = item(&mut cursor, scope)?;
        let end = text.len() - cursor.0.len() + usize::from(cursor.peek() == Some(APOSTROPHE));
        let skipped = if is_quoted { value.len() } else { 0 };
        text.splice(at..end, value);
        at += skipped;
        replacements += 1;
        if replacements > MAX_REPLACEMENTS || text.len() > MAX_LINE_BYTES {
            return Err(Ident::EndlessSubstitution.at(line));
        }
    }
    Ok(text)
}

/// What follows an apostrophe. A symbol that is not defined is empty.
fn item(cursor: &mut Cursor, scope: &Scope) -> Result<Vec<u8>, Status> {
    let mut after_name = *cursor;
    let name = after_name.name();
    if name.is_empty() || (name.get(1) == Some(&b'$') && after_name.next() == Some(b'(')) {
        return Evaluator::new(scope, Purpose::Value).primary(cursor).map(Value::into_text);
    }
    Ok(scope.value(cursor.name()).map(Value::into_text).unwrap_or_default())
}

/// Half of phase 2. The comment goes. Also returns the words that an expression must take for strings.
pub fn substitute_ampersands(line: &[u8], scope: &Scope) -> Result<(Vec<u8>, Vec<Vec<u8>>), Status> {
    let line = trim(without_comment(line));
    let (mut text, mut words, mut copied) = (Vec::new(), Vec::new(), 0);
    for (at, _) in unquoted(line).filter(|&(_, byte)| byte == b'&') {
        let name = Cursor(&line[at + 1..]).name();
        if name.is_empty() || line[..at].last().is_some_and(|&before| is_in_name(before)) {
            continue;
        }
        let value = scope.value(name).map(Value::into_text).unwrap_or_default();
        text.extend([&line[copied..at], &value].concat());
        copied = at + 1 + name.len();
        let is_word =
            !value.is_empty() && !value.iter().any(|&byte| is_blank(byte) || matches!(byte, QUOTE | b'('));
        if is_word && Value::parse_integer(&value).is_none() && scope.value(&value).is_none() {
            words.push(value);
        }
    }
    text.extend(&line[copied..]);
    if text.len() > MAX_LINE_BYTES { Err(Ident::EndlessSubstitution.at(line)) } else { Ok((text, words)) }
}

/// The other half: a first word that is a symbol, and is not being assigned, becomes its value.
pub fn substitute_synonym(statement: &[u8], scope: &Scope) -> Result<Vec<u8>, Status> {
    let mut cursor = Cursor(trim(statement));
    let word = cursor.name();
    let value = if word.is_empty() || is_assignment(statement) { None } else { scope.synonym(word) };
    let text = value.map_or_else(|| statement.to_vec(), |value| [&value.into_text(), cursor.0].concat());
    if text.len() > MAX_LINE_BYTES { Err(Ident::EndlessSubstitution.at(statement)) } else { Ok(text) }
}
