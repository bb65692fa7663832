//! The grammar of one statement, from which blanks and comments are already gone.

use std::rc::Rc;

use super::Fault;
use crate::mtp::ascii;

pub(super) const ACCUMULATORS: usize = 32;
const UNKNOWN_STATEMENT: &str = "unknown statement";

#[derive(Clone, Copy, Debug)]
pub(super) enum FieldName {
    Numbered(usize),
    /// `C`
    Selected,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Variable {
    Accumulator(usize),
    Field(FieldName),
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Operand {
    Constant(u32),
    Variable(Variable),
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    And,
    Or,
    Xor,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Relation {
    Equal,
    NotEqual,
    Less,
    Greater,
    AtMost,
    AtLeast,
}

/// A spelling comes before any that it begins with.
const OPERATORS: [(&str, Operator); 7] = [
    ("+", Operator::Add),
    ("-", Operator::Subtract),
    ("*", Operator::Multiply),
    ("/", Operator::Divide),
    ("&", Operator::And),
    ("!!", Operator::Xor),
    ("!", Operator::Or),
];
const RELATIONS: [(&str, Relation); 6] = [
    ("=", Relation::Equal),
    ("<>", Relation::NotEqual),
    ("<=", Relation::AtMost),
    (">=", Relation::AtLeast),
    ("<", Relation::Less),
    (">", Relation::Greater),
];

#[derive(Debug)]
pub(super) enum Condition {
    Always,
    Error,
    Cancel,
    Numbers(Operand, Relation, Operand),
    Text { field: FieldName, text: Rc<[u8]>, wanted: bool },
}

#[derive(Debug)]
pub(super) enum Statement {
    Assign { target: Variable, first: Operand, rest: Option<(Operator, Operand)> },
    Go { condition: Condition, label: u32 },
    Return(bool),
    PutText(Rc<[u8]>),
    Put(Operand),
    Faulty(&'static str),
}

pub(super) enum Parsed {
    Label(u8),
    Statement(Statement),
}

/// A fault's place counts from the start of `code`.
pub(super) fn parse(code: &[u8]) -> Result<Parsed, Fault> {
    let mut reader = Reader { code, at: 0 };
    let parsed = if reader.eat("L") {
        Parsed::Label(u8::try_from(reader.index()?).map_err(|_| Fault { reason: "unknown label", at: 0 })?)
    } else {
        Parsed::Statement(reader.statement()?)
    };
    if reader.rest().is_empty() { Ok(parsed) } else { Err(reader.fault(UNKNOWN_STATEMENT)) }
}

struct Reader<'a> {
    code: &'a [u8],
    at: usize,
}

impl<'a> Reader<'a> {
    fn statement(&mut self) -> Result<Statement, Fault> {
        Ok(if self.eat("RT") {
            Statement::Return(true)
        } else if self.eat("RF") {
            Statement::Return(false)
        } else if self.eat("GO") {
            Statement::Go { condition: Condition::Always, label: self.index()? }
        } else if self.eat("IF") {
            let condition = self.condition()?;
            self.expect("GO")?;
            Statement::Go { condition, label: self.index()? }
        } else if self.eat("P") {
            match self.string()? {
                Some(text) => Statement::PutText(text),
                None => Statement::Put(self.operand()?),
            }
        } else {
            self.assignment()?
        })
    }

    fn assignment(&mut self) -> Result<Statement, Fault> {
        let target = self.variable()?.ok_or(self.fault(UNKNOWN_STATEMENT))?;
        self.expect("=")?;
        let first = self.operand()?;
        if self.rest().is_empty() {
            return Ok(Statement::Assign { target, first, rest: None });
        }
        // As in the manual's example, the message shows what follows the bad character.
        let invalid = Fault { reason: "invalid numeric operator", at: self.at + 1 };
        let operator = self.one_of(&OPERATORS).ok_or(invalid)?;
        Ok(Statement::Assign { target, first, rest: Some((operator, self.operand()?)) })
    }

    fn condition(&mut self) -> Result<Condition, Fault> {
        if self.eat("ERROR") {
            return Ok(Condition::Error);
        }
        if self.eat("CANCEL") {
            return Ok(Condition::Cancel);
        }
        let left = self.operand()?;
        let relation = self.one_of(&RELATIONS).ok_or(self.fault("invalid comparison"))?;
        let invalid = self.fault("invalid string comparison");
        match (left, relation, self.string()?) {
            (_, _, None) => Ok(Condition::Numbers(left, relation, self.operand()?)),
            (Operand::Variable(Variable::Field(field)), Relation::Equal | Relation::NotEqual, Some(text)) => {
                Ok(Condition::Text { field, text, wanted: relation == Relation::Equal })
            }
            _ => Err(invalid),
        }
    }

    fn operand(&mut self) -> Result<Operand, Fault> {
        match self.variable()? {
            Some(variable) => Ok(Operand::Variable(variable)),
            None => Ok(Operand::Constant(ascii::wrapping_number(self.digits()?).unwrap_or(0))),
        }
    }

    fn variable(&mut self) -> Result<Option<Variable>, Fault> {
        let unknown = self.fault("unknown accumulator");
        Ok(if self.eat("A") {
            let number = self.index()? as usize;
            Some((number < ACCUMULATORS).then_some(Variable::Accumulator(number)).ok_or(unknown)?)
        } else if self.eat("F") {
            Some(Variable::Field(FieldName::Numbered(self.index()? as usize)))
        } else {
            self.eat("C").then_some(Variable::Field(FieldName::Selected))
        })
    }

    fn string(&mut self) -> Result<Option<Rc<[u8]>>, Fault> {
        let [quote @ (b'\'' | b'"'), rest @ ..] = self.rest() else { return Ok(None) };
        let length = memchr::memchr(*quote, rest).ok_or(self.fault("unended string"))?;
        self.at += length + 2;
        Ok(Some(rest[..length].into()))
    }

    /// The number of a label, field or accumulator. One that is too large names none.
    fn index(&mut self) -> Result<u32, Fault> {
        Ok(ascii::number(self.digits()?).unwrap_or(u32::MAX))
    }

    fn digits(&mut self) -> Result<&'a [u8], Fault> {
        let rest = self.rest();
        let digits = &rest[..rest.iter().take_while(|byte| byte.is_ascii_digit()).count()];
        self.at += digits.len();
        if digits.is_empty() { Err(self.fault("invalid number")) } else { Ok(digits) }
    }

    fn one_of<T: Copy>(&mut self, spellings: &[(&str, T)]) -> Option<T> {
        spellings.iter().find(|(spelling, _)| self.eat(spelling)).map(|&(_, meaning)| meaning)
    }

    fn expect(&mut self, word: &str) -> Result<(), Fault> {
        if self.eat(word) { Ok(()) } else { Err(self.fault(UNKNOWN_STATEMENT)) }
    }

    fn eat(&mut self, word: &str) -> bool {
        let found = self.rest().starts_with(word.as_bytes());
        self.at += if found { word.len() } else { 0 };
        found
    }

    fn rest(&self) -> &'a [u8] {
        &self.code[self.at..]
    }

    fn fault(&self, reason: &'static str) -> Fault {
        Fault { reason, at: self.at }
    }
}
