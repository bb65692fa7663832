//! The F$ and D$ lexicals, and symlexes (MS320 manual, 8.9 to 8.11).

use crate::cursor::{Cursor, QUOTE, trim};
use crate::expression::{Evaluator, Purpose, bounded, find};
use crate::{Figure, Ident, Status, Value, symbols};

const LEXICALS: [&str; 7] =
    ["F$EXTRACT", "F$GETINFO", "F$LENGTH", "F$LOCATE", "F$MESSAGE", "D$BLOCK", "D$BOX"];

impl Evaluator<'_> {
    /// `name` has `$` second.
    pub(crate) fn call(self, name: &[u8], cursor: &mut Cursor) -> Result<Value, Status> {
        let (key, arguments) = (symbols::key(name), arguments(cursor)?);
        if LEXICALS.contains(&key.as_str()) {
            return self.lexical(&key, &arguments.unwrap_or_default());
        }
        match (self.scope.value(name), arguments) {
            (Some(Value::Text(pattern)), arguments) => {
                self.symlex(name, &pattern, &arguments.unwrap_or_default())
            }
            (Some(value), _) => Ok(value),
            (None, None) => Err(Ident::UndefinedSymbol.at(name)),
            (None, Some(_)) => Err(Ident::BadFunction.at(name)),
        }
    }

    fn lexical(self, name: &str, arguments: &[&[u8]]) -> Result<Value, Status> {
        let text = |argument| self.whole(argument).map(Value::into_text);
        let integer = |argument| self.whole(argument)?.integer();
        let count =
            |argument| usize::try_from(integer(argument)?).map_err(|_| Ident::BadArgument.at(argument));
        let drawing = |figure| Value::Drawing(vec![figure]);
        Ok(match (name, arguments) {
            ("F$EXTRACT", &[offset, length, string]) => {
                let (offset, length) = (count(offset)?, count(length)?);
                Value::Text(text(string)?.into_iter().skip(offset).take(length).collect())
            }
            ("F$LENGTH", &[string]) => Value::Integer(text(string)?.len() as i32),
            ("F$LOCATE", &[wanted, string]) => {
                let (wanted, string) = (text(wanted)?, text(string)?);
                Value::Integer(find(&wanted, &string).unwrap_or(string.len()) as i32)
            }
            ("F$GETINFO", &[item]) => self.information(&text(item)?)?,
            ("F$MESSAGE", &[status]) => {
                self.scope.status.meant_by(self.whole(status)?).to_string().as_str().into()
            }
            ("D$BLOCK" | "D$BOX", _) if self.purpose != Purpose::Showing => {
                return Err(Ident::BadFunction.about(format_args!("{name} is only for DISPLAY and INQUIRE")));
            }
            ("D$BLOCK", &[row, col, ref label @ ..]) if label.len() < 2 => {
                let label = label.first().map(|&label| text(label)).transpose()?;
                let (script, next_line) = self.scope.script.ok_or_else(|| Ident::OnlyInFile.about(name))?;
                let lines = script.block(label.as_deref(), next_line)?;
                drawing(Figure::Block { row: integer(row)?, col: integer(col)?, lines })
            }
            ("D$BOX", &[rows, cols]) => {
                drawing(Figure::BoxFromCursor { rows: integer(rows)?, cols: integer(cols)? })
            }
            ("D$BOX", &[top, left, bottom, right]) => drawing(Figure::Box {
                top: integer(top)?,
                left: integer(left)?,
                bottom: integer(bottom)?,
                right: integer(right)?,
            }),
            _ => {
                return Err(
                    Ident::BadArgument.about(format_args!("{name} with {} arguments", arguments.len()))
                );
            }
        })
    }

    fn information(self, item: &[u8]) -> Result<Value, Status> {
        let truth = |is_true| if is_true { "TRUE" } else { "FALSE" };
        Ok(Value::from(match &item.trim_ascii().to_ascii_uppercase()[..] {
            b"CONNECT" => truth(self.scope.connection.is_some()),
            b"CONNECT_NAME" => self.scope.connection.unwrap_or_default(),
            b"COLOR_SUPPORT" => truth(self.scope.has_color),
            _ => return Err(Ident::BadKeyword.at(item)),
        }))
    }

    fn symlex(self, name: &[u8], mut pattern: &[u8], arguments: &[&[u8]]) -> Result<Value, Status> {
        // Each is evaluated once, or calls within calls would take exponential time.
        let mut values: Vec<Option<Vec<u8>>> = vec![None; arguments.len()];
        let mut text = Vec::new();
        while let [first, after @ ..] = pattern {
            let &[b'$', digit @ b'1'..=b'8', kind @ (b's' | b'S' | b'n' | b'N'), ref rest @ ..] = pattern
            else {
                text.push(*first);
                pattern = after;
                continue;
            };
            pattern = rest;
            let index = usize::from(digit - b'1');
            let argument = arguments.get(index).ok_or_else(|| Ident::BadSymlexArgument.at(name))?;
            match (kind.to_ascii_lowercase(), &mut values[index]) {
                (b's', _) => text.extend(as_written(argument)),
                (_, Some(value)) => text.extend_from_slice(value),
                (_, slot) => {
                    text.extend_from_slice(slot.insert(self.whole(argument)?.into_text()).as_slice())
                }
            }
        }
        bounded(text)
    }
}

/// Less the quotes that enclose it.
fn as_written(argument: &[u8]) -> Vec<u8> {
    let mut cursor = Cursor(argument);
    let literal = (cursor.peek() == Some(QUOTE)).then(|| cursor.literal().0);
    literal.filter(|_| cursor.0.is_empty()).unwrap_or_else(|| argument.to_vec())
}

/// The text of each, if a list in brackets follows.
fn arguments<'a>(cursor: &mut Cursor<'a>) -> Result<Option<Vec<&'a [u8]>>, Status> {
    let mut list = *cursor;
    if !list.eat(b'(') {
        return Ok(None);
    }
    let mut arguments = Vec::new();
    while list.next() != Some(b')') && (arguments.is_empty() || list.eat(b',')) {
        arguments.push(trim(list.until(|byte| matches!(byte, b',' | b')'))));
    }
    if !list.eat(b')') {
        return Err(Ident::BadExpression.at(cursor.0));
    }
    *cursor = list;
    Ok(Some(arguments))
}
