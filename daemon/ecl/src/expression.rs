//! Evaluates expressions as it reads them (MS320 manual, 8.5 and 8.6).

use std::cmp::Ordering;

use crate::cursor::{Cursor, QUOTE, is_blank, is_in_name};
use crate::{Ident, Scope, Status, Value, value};

/// So that no line can use up the stack or the memory.
const MAX_DEPTH: usize = 48;
const MAX_RESULT_BYTES: usize = 64 << 10;

/// Table 8-2. A higher one binds more tightly.
const NOT: u8 = 3;
const COMPARISON: u8 = 4;
const UNARY: u8 = 7;

type Test = fn(Ordering) -> bool;

const TESTS: [(&[u8], Test); 6] = [
    (b"EQ", Ordering::is_eq),
    (b"NE", Ordering::is_ne),
    (b"LT", Ordering::is_lt),
    (b"LE", Ordering::is_le),
    (b"GT", Ordering::is_gt),
    (b"GE", Ordering::is_ge),
];

#[derive(Clone, Copy)]
enum Operator {
    Or,
    And,
    CompareIntegers(Test),
    CompareStrings(Test),
    Add,
    Subtract,
    Multiply,
    Divide,
}

impl Operator {
    fn precedence(self) -> u8 {
        match self {
            Self::Or => 1,
            Self::And => 2,
            Self::CompareIntegers(_) | Self::CompareStrings(_) => COMPARISON,
            Self::Add | Self::Subtract => 5,
            Self::Multiply | Self::Divide => 6,
        }
    }

    fn apply(self, left: Value, right: Value) -> Result<Value, Status> {
        let (a, b) = match (self, left, right) {
            (Self::Add, Value::Text(a), Value::Text(b)) => return bounded([a, b].concat()),
            (Self::Add, a @ Value::Drawing(_), b) | (Self::Add, a, b @ Value::Drawing(_)) => {
                return Ok(Value::Drawing([a.into_figures(), b.into_figures()].concat()));
            }
            (Self::Subtract, Value::Text(mut a), Value::Text(b)) => {
                find(&b, &a).map(|at| a.drain(at..at + b.len()));
                return Ok(Value::Text(a));
            }
            (Self::CompareStrings(test), a, b) => {
                let (mut a, mut b) = (a.into_text(), b.into_text());
                let length = a.len().max(b.len());
                [&mut a, &mut b].into_iter().for_each(|text| text.resize(length, 0));
                return Ok(Value::Integer(test(a.cmp(&b)).into()));
            }
            (_, a, b) => (a.integer()?, b.integer()?),
        };
        let result = match self {
            Self::Or => Some(a | b),
            Self::And => Some(a & b),
            Self::CompareIntegers(test) | Self::CompareStrings(test) => Some(test(a.cmp(&b)).into()),
            Self::Add => a.checked_add(b),
            Self::Subtract => a.checked_sub(b),
            Self::Multiply => a.checked_mul(b),
            Self::Divide if b == 0 => return Err(Ident::DivisionByZero.into()),
            Self::Divide => a.checked_div(b),
        };
        result.map(Value::Integer).ok_or_else(|| Ident::Overflow.into())
    }
}

pub(crate) fn bounded(text: Vec<u8>) -> Result<Value, Status> {
    if text.len() > MAX_RESULT_BYTES { Err(Ident::ArgumentTooLong.at(&text)) } else { Ok(Value::Text(text)) }
}

pub(crate) fn find(wanted: &[u8], text: &[u8]) -> Option<usize> {
    memchr::memmem::find(text, wanted)
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Purpose {
    Value,
    /// `=` compares strings.
    Condition,
    /// The D$ lexicals may be used.
    Showing,
}

#[derive(Clone, Copy)]
pub(crate) struct Evaluator<'a> {
    pub(crate) scope: &'a Scope<'a>,
    pub(crate) purpose: Purpose,
    depth: usize,
}

impl<'a> Evaluator<'a> {
    pub(crate) fn new(scope: &'a Scope<'a>, purpose: Purpose) -> Self {
        Self { scope, purpose, depth: 0 }
    }

    /// All of `text` must be one expression.
    pub(crate) fn whole(self, text: &[u8]) -> Result<Value, Status> {
        let mut cursor = Cursor(text);
        let value = self.leading(&mut cursor)?;
        cursor.next().map_or(Ok(value), |_| Err(Ident::BadExpression.at(cursor.0)))
    }

    /// Stops where no operator follows.
    pub(crate) fn leading(self, cursor: &mut Cursor) -> Result<Value, Status> {
        self.above(0, cursor)
    }

    /// Reads as far as operators bind more tightly than `floor`.
    fn above(mut self, floor: u8, cursor: &mut Cursor) -> Result<Value, Status> {
        self.depth += 1;
        if self.depth > MAX_DEPTH {
            return Err(Ident::BadExpression.about("it is nested too deeply"));
        }
        let mut value = self.operand(cursor)?;
        loop {
            let mut after = *cursor;
            match self.operator(&mut after)? {
                Some(operator) if operator.precedence() > floor => {
                    *cursor = after;
                    value = operator.apply(value, self.above(operator.precedence(), cursor)?)?;
                }
                _ => return Ok(value),
            }
        }
    }

    fn operator(self, cursor: &mut Cursor) -> Result<Option<Operator>, Status> {
        let operator = match cursor.next() {
            Some(b'+') => Operator::Add,
            Some(b'-') => Operator::Subtract,
            Some(b'*') => Operator::Multiply,
            Some(b'/') => Operator::Divide,
            Some(b'=') if self.purpose == Purpose::Condition => Operator::CompareStrings(Ordering::is_eq),
            Some(b'.') => return dotted_operator(cursor).map(Some),
            _ => return Ok(None),
        };
        cursor.take(1);
        Ok(Some(operator))
    }

    fn operand(self, cursor: &mut Cursor) -> Result<Value, Status> {
        let first = cursor.next();
        if let Some(word) = self.late_word(cursor) {
            return Ok(word);
        }
        match (first, cursor.0) {
            // The least integer has no positive twin.
            (Some(b'0'..=b'9' | b'%'), _) | (_, [b'-', b'0'..=b'9', ..]) => {
                let start = cursor.0;
                let length = cursor.take(1).len() + cursor.take_while(is_in_name).len();
                let number = value::number(&start[..length]);
                number.unwrap_or_else(|| Err(Ident::BadExpression.at(start))).map(Value::Integer)
            }
            (Some(sign @ (b'+' | b'-')), _) => {
                cursor.take(1);
                let number = self.above(UNARY, cursor)?.integer()?;
                let operator = if sign == b'+' { Operator::Add } else { Operator::Subtract };
                operator.apply(Value::Integer(0), Value::Integer(number))
            }
            (_, text) if text.get(..5).is_some_and(|start| start.eq_ignore_ascii_case(b".NOT.")) => {
                cursor.take(5);
                Ok(Value::Integer(!self.above(NOT, cursor)?.integer()?))
            }
            (Some(b'.'), text) => dotted_operator(cursor).and(Err(Ident::BadExpression.at(text))),
            _ => self.primary(cursor),
        }
    }

    /// A string, a symbol, a call, or an expression in brackets.
    pub(crate) fn primary(self, cursor: &mut Cursor) -> Result<Value, Status> {
        let start = cursor.0;
        let malformed = || Ident::BadExpression.at(start);
        if cursor.next() == Some(QUOTE) {
            let (text, is_closed) = cursor.literal();
            return if is_closed { Ok(Value::Text(text)) } else { Err(malformed()) };
        } else if cursor.eat(b'(') {
            let value = self.leading(cursor)?;
            return if cursor.eat(b')') { Ok(value) } else { Err(malformed()) };
        }
        match cursor.name() {
            [] => Err(malformed()),
            name @ [_, b'$', ..] => self.call(name, cursor),
            name => self.scope.value(name).ok_or_else(|| Ident::UndefinedSymbol.at(name)),
        }
    }

    /// One word from an ampersand, which names no symbol, is a string.
    fn late_word(self, cursor: &mut Cursor) -> Option<Value> {
        let is_here = |word: &&Vec<u8>| {
            let after = cursor.0.strip_prefix(&word[..]).map(|after| after.first().copied());
            after.is_some_and(|next| next.is_none_or(|next| is_blank(next) || !is_in_name(next)))
        };
        let word = self.scope.late_words.iter().filter(is_here).max_by_key(|word| word.len())?;
        Some(Value::Text(cursor.take(word.len()).to_vec()))
    }
}

fn dotted_operator(cursor: &mut Cursor) -> Result<Operator, Status> {
    let start = cursor.0;
    cursor.take(1);
    let name = cursor.take_while(|byte| byte.is_ascii_alphabetic()).to_ascii_uppercase();
    if name.is_empty() || cursor.peek() != Some(b'.') || name == b"NOT" {
        return Err(Ident::BadExpression.at(start));
    }
    cursor.take(1);
    let test = |name: &[u8]| TESTS.iter().find(|(known, _)| *known == name).map(|&(_, test)| test);
    let operator = match &name[..] {
        b"OR" => Some(Operator::Or),
        b"AND" => Some(Operator::And),
        [name @ .., b'S'] => test(name).map(Operator::CompareStrings),
        name => test(name).map(Operator::CompareIntegers),
    };
    operator.ok_or_else(|| Ident::BadOperator.at(&start[..name.len() + 2]))
}
