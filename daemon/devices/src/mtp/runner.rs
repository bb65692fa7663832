//! Runs strings, command files and the program. They call each other and may be held by a wait at any point,
//! so what is running is a stack of frames, and not Rust's.

use std::rc::Rc;

use super::Mtp;
use super::ascii::{BEL, is_graphic};
use super::budget::MAX_RUN_EFFORT;
use super::input::Source;
use super::origin::Origin;
use super::parser::{Parser, Token};
use super::program::{Fault, Program, Step};
use super::schedule::Wait;
use super::strings::StringId;
use crate::context::Context;

const MAX_DEPTH: usize = 16;
/// Statements, and runs of strings and files, without a wait.
const MAX_STEPS: u32 = 100_000;
const FRAME_EFFORT: usize = 16;
const RUNAWAY: &str = "runaway stopped";
pub(super) const TOO_DEEP: &str = "nested too deep";

/// What ran a label, and goes on if that returns true.
#[derive(Clone, Copy, Debug)]
pub(super) enum Caller {
    Sequence,
    FieldExit,
    FieldEntry(usize),
}

enum Kind {
    String,
    File,
    /// The text of `ESC ?`, whose characters are the new message.
    ErrorText {
        message_begun: bool,
    },
    /// The frame's text is what the last `P` put.
    Program {
        program: Rc<Program>,
        next: usize,
        caller: Caller,
        origin: Origin,
    },
}

pub(super) struct Frame {
    kind: Kind,
    parser: Parser,
    text: Rc<[u8]>,
    read: usize,
    text_origin: Origin,
}

/// What one key or one host sequence has set going.
#[derive(Default)]
pub(super) struct Task {
    frames: Vec<Frame>,
    steps: u32,
    /// `Budget::spent` when it began.
    began: u64,
    /// A runaway program has been stopped, and what called it has had its one chance to finish.
    overran: bool,
    /// Set by a sequence that holds it.
    pub(super) wait: Option<Wait>,
}

impl Mtp {
    /// Does `first`, then runs whatever that has started, to its end or to a wait.
    pub(super) fn start(&mut self, cx: &mut Context, first: impl FnOnce(&mut Self, &mut Context)) {
        self.begin_task();
        first(self, cx);
        self.run_task(cx);
    }

    pub(super) fn begin_task(&mut self) {
        (self.task.steps, self.task.began, self.task.overran) = (0, self.budget.spent(), false);
    }

    /// Most sequences start nothing.
    #[inline]
    pub(super) fn run_task(&mut self, cx: &mut Context) {
        if self.task.wait.is_some() || !self.task.frames.is_empty() {
            self.run_frames(cx);
        }
    }

    #[inline(never)]
    fn run_frames(&mut self, cx: &mut Context) {
        while self.task.wait.is_none() && !self.task.frames.is_empty() {
            if self.task.steps > MAX_STEPS || self.budget.spent() - self.task.began > MAX_RUN_EFFORT {
                self.stop_runaway(cx);
            } else {
                self.step(cx);
            }
        }
        if let Some(wait) = self.task.wait.take() {
            let frames = std::mem::take(&mut self.task.frames);
            self.hold(frames, wait, cx);
        }
    }

    pub(super) fn resume(&mut self, frames: Vec<Frame>, cx: &mut Context) {
        self.start(cx, |mtp, _| mtp.task.frames = frames);
    }

    pub(super) fn run_string(&mut self, id: StringId, origin: Origin, cx: &mut Context) {
        self.push(Kind::String, self.strings.text(id).into(), origin | self.strings.origin(id), cx);
    }

    pub(super) fn run_file(&mut self, text: &[u8], origin: Origin, cx: &mut Context) {
        self.push(Kind::File, text.into(), origin, cx);
    }

    pub(super) fn run_if_error(&mut self, text: Vec<u8>, origin: Origin, cx: &mut Context) {
        if self.flags.test_error() {
            self.push(Kind::ErrorText { message_begun: false }, text.into(), origin, cx);
        }
    }

    pub(super) fn run_label(&mut self, label: u32, caller: Caller, origin: Origin, cx: &mut Context) {
        let program = Rc::clone(&self.program);
        let origin = origin | program.origin;
        match program.find(label) {
            Some(next) => {
                self.push(Kind::Program { program, next, caller, origin }, Rc::default(), origin, cx)
            }
            None => self.error(format!("EditProg - unknown label {label}").as_bytes(), origin, cx),
        }
    }

    pub(super) fn abandon_task(&mut self) {
        self.task.frames.clear();
    }

    fn push(&mut self, kind: Kind, text: Rc<[u8]>, text_origin: Origin, cx: &mut Context) {
        self.budget.spend(FRAME_EFFORT);
        if self.task.frames.len() == MAX_DEPTH {
            self.report_stop(TOO_DEEP, cx);
            return self.abandon_task();
        }
        self.task.steps += u32::from(!matches!(kind, Kind::Program { .. }));
        self.task.frames.push(Frame { kind, parser: Parser::default(), text, read: 0, text_origin });
    }

    /// Feeds the innermost frame's next byte, or runs its next statement.
    fn step(&mut self, cx: &mut Context) {
        let Some(frame) = self.task.frames.last_mut() else { return };
        let Some(&byte) = frame.text.get(frame.read) else { return self.next_statement(cx) };
        frame.read += 1;
        let Some((token, origin)) = frame.parser.feed(byte, frame.text_origin) else {
            return self.budget.spend(1);
        };
        match (&mut frame.kind, token) {
            (Kind::File, token) => self.act(token, Source::File, origin, cx),
            (Kind::ErrorText { .. }, Token::Byte { byte, .. }) if !is_graphic(byte) => {
                if byte == BEL {
                    self.beep(cx)
                } else {
                    self.budget.spend(1)
                }
            }
            (Kind::ErrorText { message_begun }, Token::Byte { byte, .. } | Token::Data(byte)) => {
                if !std::mem::replace(message_begun, true) {
                    self.strings.clear(StringId::MESSAGE);
                }
                self.strings.append(StringId::MESSAGE, &[byte], origin);
                self.budget.spend(1);
            }
            (_, token) => self.act(token, Source::Keyboard, origin, cx),
        }
    }

    /// The innermost frame has no text left, which is the end of any but a program.
    fn next_statement(&mut self, cx: &mut Context) {
        let Some(mut frame) = self.task.frames.pop() else { return };
        let Kind::Program { program, next, caller, origin } = &mut frame.kind else { return };
        self.task.steps += 1;
        match self.execute(program, *next, *origin) {
            Ok(Step::Next) => *next += 1,
            Ok(Step::Jump(target)) => *next = target,
            Ok(Step::Put(text, text_origin)) => {
                *next += 1;
                (frame.text, frame.read, frame.text_origin) = (text, 0, text_origin);
            }
            Ok(Step::Return(true)) => return self.return_to(*caller, *origin, cx),
            Ok(Step::Return(false)) => return self.beep(cx),
            Err(fault) => return self.report_fault(program, fault, cx),
        }
        self.task.frames.push(frame);
    }

    fn return_to(&mut self, caller: Caller, origin: Origin, cx: &mut Context) {
        // The label may have closed the form, or moved the field.
        match caller {
            Caller::FieldExit if self.form.shown => {
                let outcome = self.enter_next_field(origin, cx);
                self.report(outcome, cx);
            }
            Caller::FieldEntry(number) if self.form.shown => {
                if let Some(field) = self.form.get(number) {
                    self.memory.move_to(field.start);
                }
            }
            _ => {}
        }
    }

    /// Ends every program that is running. A string or file that called one goes on, the first time.
    fn stop_runaway(&mut self, cx: &mut Context) {
        self.report_stop(RUNAWAY, cx);
        let outermost = self.task.frames.iter().position(|frame| matches!(frame.kind, Kind::Program { .. }));
        let kept = outermost.filter(|_| !self.task.overran).unwrap_or(0);
        self.task.frames.truncate(kept);
        (self.task.steps, self.task.began, self.task.overran) = (0, self.budget.spent(), true);
    }

    /// Reports a fault of the whole stack, at the innermost program's place if there is one.
    pub(super) fn report_stop(&mut self, reason: &'static str, cx: &mut Context) {
        let place = self.task.frames.iter().rev().find_map(|frame| match &frame.kind {
            Kind::Program { program, next, .. } => {
                Some((Rc::clone(program), program.fault_at(*next, reason)))
            }
            _ => None,
        });
        let (program, fault) = place.unwrap_or((Rc::default(), Fault { reason, at: 0 }));
        self.report_fault(&program, fault, cx);
    }
}
