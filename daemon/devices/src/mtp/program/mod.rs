//! The field verification program (manual, section 4).

mod interpreter;
mod statement;

use std::rc::Rc;

use super::Mtp;
use super::ascii::{BLANK, CR, HT, LF};
use super::origin::Origin;
use super::parser::MAX_TEXT_BYTES;
use crate::context::Context;
pub(super) use interpreter::{Accumulators, Step};
use statement::{Parsed, Statement};

const LABELS: usize = 256;
/// A fault's message shows this much of what follows it.
const EXCERPT_BYTES: usize = 20;
const LOAD_EFFORT_PER_BYTE: usize = 4;

/// Why a run was stopped, and where in the program's text.
#[derive(Clone, Copy, Debug)]
pub(super) struct Fault {
    pub(super) reason: &'static str,
    pub(super) at: usize,
}

/// Read once, when it is loaded. A statement that cannot be read becomes one that faults when it is run.
#[derive(Default)]
pub(super) struct Program {
    /// Without its comments, for messages.
    text: Vec<u8>,
    /// Each with its place in `text`.
    statements: Vec<(Statement, usize)>,
    /// By label, the index of the statement after it.
    labels: Vec<Option<usize>>,
    pub(super) origin: Origin,
}

impl Program {
    /// The program, and the space that it takes.
    fn read(source: &[u8], origin: Origin) -> (Self, usize) {
        let mut program = Self { labels: vec![None; LABELS], origin, ..Self::default() };
        // The bytes of one statement that mean something, and where each is in the text.
        let (mut code, mut places) = (Vec::new(), Vec::new());
        let (mut space, mut quote, mut rest) = (0, None, source);
        while let Some((&byte, after)) = rest.split_first() {
            if let (None, Some(comment)) = (quote, rest.strip_prefix(b"/*")) {
                rest = memchr::memmem::find(comment, b"*/").map_or(&[], |end| &comment[end + 2..]);
                continue;
            }
            rest = after;
            match (quote, byte) {
                (None, BLANK | HT) => {}
                (None, b';' | LF | CR) => {
                    space += 1;
                    program.add(&mut code, &mut places);
                }
                _ => {
                    space += 1;
                    code.push(byte);
                    places.push(program.text.len());
                    quote = match (quote, byte) {
                        (None, b'\'' | b'"') => Some(byte),
                        (Some(open), _) if open == byte => None,
                        _ => quote,
                    };
                }
            }
            program.text.push(byte);
        }
        program.add(&mut code, &mut places);
        (program, space)
    }

    fn add(&mut self, code: &mut Vec<u8>, places: &mut Vec<usize>) {
        let Some(&start) = places.first() else { return };
        match statement::parse(code) {
            Ok(Parsed::Label(label)) => {
                self.labels[usize::from(label)].get_or_insert(self.statements.len());
            }
            Ok(Parsed::Statement(statement)) => self.statements.push((statement, start)),
            Err(Fault { reason, at }) => {
                let at = places.get(at).copied().unwrap_or(self.text.len());
                self.statements.push((Statement::Faulty(reason), at));
            }
        }
        code.clear();
        places.clear();
    }

    /// The statement that a label leads to.
    pub(super) fn find(&self, label: u32) -> Option<usize> {
        *self.labels.get(label as usize)?
    }

    /// A fault at the start of this statement.
    pub(super) fn fault_at(&self, index: usize, reason: &'static str) -> Fault {
        Fault { reason, at: self.statements.get(index).map_or(self.text.len(), |&(_, at)| at) }
    }
}

impl Mtp {
    pub(super) fn load_program(&mut self, source: Vec<u8>, origin: Origin, cx: &mut Context) {
        self.budget.spend(LABELS + source.len() * LOAD_EFFORT_PER_BYTE);
        let (program, space) = Program::read(&source, origin);
        if space <= self.allocation.program as usize && source.len() < MAX_TEXT_BYTES {
            self.program = Rc::new(program);
        } else {
            self.program = Rc::default();
            self.report_fault(&program, Fault { reason: "program too long", at: 0 }, cx);
        }
    }

    pub(super) fn report_fault(&mut self, program: &Program, fault: Fault, cx: &mut Context) {
        let following = program.text.get(fault.at..).unwrap_or(&[]).iter().take(EXCERPT_BYTES);
        let mut message = format!("EditProg - {} ", fault.reason).into_bytes();
        message.extend(following.map(|&byte| if matches!(byte, LF | CR) { b';' } else { byte }));
        self.error(&message, program.origin, cx);
    }
}
