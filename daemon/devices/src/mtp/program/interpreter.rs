//! Runs one statement.

use std::rc::Rc;

use super::statement::{
    ACCUMULATORS, Condition, FieldName, Operand, Operator, Relation, Statement, Variable,
};
use super::{Fault, Program};
use crate::mtp::fields::Field;
use crate::mtp::origin::Origin;
use crate::mtp::{Mtp, ascii};

const STATEMENT_EFFORT: usize = 4;
/// Only so much of a multiplier or a divisor is used.
const LOW_HALF: u32 = 0xFFFF;

/// A step that fails gives the fault's reason.
type Attempt<T> = Result<T, &'static str>;

#[derive(Default)]
pub(in crate::mtp) struct Accumulators([(u32, Origin); ACCUMULATORS]);

impl Accumulators {
    /// `A0` tells the initialization file which mode to set.
    pub(in crate::mtp) fn set_mode(&mut self, mode: crate::mtp::options::Mode) {
        self.0[0] = (mode as u32, Origin::Local);
    }
}

/// What a statement leaves for its runner to do.
pub(in crate::mtp) enum Step {
    Next,
    Jump(usize),
    /// Feed this as keyboard input, before the next statement.
    Put(Rc<[u8]>, Origin),
    Return(bool),
}

impl Mtp {
    pub(in crate::mtp) fn execute(
        &mut self,
        program: &Program,
        index: usize,
        origin: Origin,
    ) -> Result<Step, Fault> {
        let Some((statement, _)) = program.statements.get(index) else { return Ok(Step::Return(true)) };
        let step = self.interpret(program, statement, origin);
        self.budget.spend(STATEMENT_EFFORT * (1 + self.memory.take_effort()));
        step.map_err(|reason| program.fault_at(index, reason))
    }

    fn interpret(&mut self, program: &Program, statement: &Statement, origin: Origin) -> Attempt<Step> {
        Ok(match statement {
            &Statement::Assign { target, first, rest } => {
                let (mut value, mut from) = self.value(first)?;
                if let Some((operator, second)) = rest {
                    let (second, second_from) = self.value(second)?;
                    (value, from) = (calculate(value, operator, second)?, from | second_from);
                }
                self.assign(target, value, origin | from)?;
                Step::Next
            }
            Statement::Go { condition, label } if self.holds(condition)? => {
                Step::Jump(program.find(*label).ok_or("unknown label")?)
            }
            Statement::Go { .. } => Step::Next,
            Statement::Return(value) => Step::Return(*value),
            Statement::PutText(text) => Step::Put(Rc::clone(text), origin),
            &Statement::Put(Operand::Variable(Variable::Field(name))) => {
                let (text, from) = self.field_text(name)?;
                Step::Put(text.into(), origin | from)
            }
            &Statement::Put(operand) => {
                let (value, from) = self.value(operand)?;
                Step::Put(value.to_string().as_bytes().into(), origin | from)
            }
            Statement::Faulty(reason) => return Err(reason),
        })
    }

    fn holds(&mut self, condition: &Condition) -> Attempt<bool> {
        Ok(match condition {
            Condition::Always => true,
            Condition::Error => self.flags.test_error(),
            Condition::Cancel => self.flags.test_cancel(),
            &Condition::Numbers(left, relation, right) => {
                let (left, right) = (self.value(left)?.0, self.value(right)?.0);
                match relation {
                    Relation::Equal => left == right,
                    Relation::NotEqual => left != right,
                    Relation::Less => left < right,
                    Relation::Greater => left > right,
                    Relation::AtMost => left <= right,
                    Relation::AtLeast => left >= right,
                }
            }
            Condition::Text { field, text, wanted } => {
                let (content, _) = self.field_text(*field)?;
                let begins = content.get(..text.len()).is_some_and(|start| start.eq_ignore_ascii_case(text));
                (begins && text.is_empty() == content.is_empty()) == *wanted
            }
        })
    }

    fn value(&self, operand: Operand) -> Attempt<(u32, Origin)> {
        match operand {
            Operand::Constant(value) => Ok((value, Origin::Local)),
            Operand::Variable(Variable::Accumulator(number)) => Ok(self.accumulators.0[number]),
            Operand::Variable(Variable::Field(name)) => {
                let (text, origin) = self.field_text(name)?;
                Ok((ascii::wrapping_number(text).ok_or("invalid number")?, origin))
            }
        }
    }

    fn assign(&mut self, target: Variable, value: u32, origin: Origin) -> Attempt<()> {
        match target {
            Variable::Accumulator(number) => self.accumulators.0[number] = (value, origin),
            Variable::Field(name) => {
                let (field, named_by) = self.field(name)?;
                let digits = format!("{value:>width$}", width = field.length);
                self.replace_field(
                    &field,
                    &digits.as_bytes()[digits.len() - field.length..],
                    origin | named_by,
                );
            }
        }
        Ok(())
    }

    /// Trimmed.
    fn field_text(&self, name: FieldName) -> Attempt<(&[u8], Origin)> {
        let (field, named_by) = self.field(name)?;
        Ok((ascii::trim(field.cells(&self.memory)), named_by | self.form.text_origin(&field)))
    }

    fn field(&self, name: FieldName) -> Attempt<(Field, Origin)> {
        let (number, named_by) = match name {
            FieldName::Numbered(number) => (number, Origin::Local),
            FieldName::Selected => self.form.selected(),
        };
        Ok((self.form.get(number).ok_or("unknown field")?, named_by))
    }
}

fn calculate(first: u32, operator: Operator, second: u32) -> Attempt<u32> {
    Ok(match operator {
        Operator::Add => first.wrapping_add(second),
        Operator::Subtract => first.wrapping_sub(second),
        Operator::Multiply => first.wrapping_mul(second & LOW_HALF),
        Operator::Divide => first.checked_div(second & LOW_HALF).ok_or("division by zero")?,
        Operator::And => first & second,
        Operator::Or => first | second,
        Operator::Xor => first ^ second,
    })
}
