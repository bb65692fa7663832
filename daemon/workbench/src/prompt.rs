//! The prompts on the status row: `CMD>`, `KERMIT>`, `DDE>` and those that ask for a log's name.

use guise_ecl::{Ident, MAX_LINE_BYTES, Status, text};

use crate::editor::Editor;
use crate::jobs::{Awaited, Job};
use crate::keyboard::Stroke;
use crate::outflow::Activity;
use crate::{Existing, Origin, Recording, Ticket, Workbench};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Dialect {
    Command,
    Kermit,
    Dde,
}

pub(crate) enum Purpose {
    Command(Dialect),
    Record(Recording),
    /// What to do about the file of this name.
    RecordOver(Recording, String),
    Replay,
}

pub(crate) struct Prompt {
    purpose: Purpose,
    pub(crate) editor: Editor,
    /// For the job that asked.
    ticket: Ticket,
}

impl Prompt {
    pub(crate) fn label(&self) -> String {
        match &self.purpose {
            Purpose::Command(Dialect::Command) => "CMD>".to_owned(),
            Purpose::Command(Dialect::Kermit) => "KERMIT>".to_owned(),
            Purpose::Command(Dialect::Dde) => "DDE>".to_owned(),
            Purpose::Record(Recording::Log) => "Log to: ".to_owned(),
            Purpose::Record(Recording::Capture) => "Capture to: ".to_owned(),
            Purpose::RecordOver(_, name) => format!("{name} exists. Append (A) or overwrite (O)? "),
            Purpose::Replay => "Replay: ".to_owned(),
        }
    }
}

impl Workbench {
    /// It takes the place of any other. The ticket is answered when it has been dealt with.
    pub(crate) fn open_prompt(&mut self, purpose: Purpose) -> Result<Ticket, Status> {
        self.require_prompts()?;
        self.close_prompt();
        let ticket = self.new_ticket();
        self.prompt = Some(Prompt { purpose, editor: Editor::new(MAX_LINE_BYTES), ticket });
        Ok(ticket)
    }

    pub(crate) fn require_prompts(&self) -> Result<(), Status> {
        if self.is_kiosk() { Err(Ident::NotAllowed.about("a prompt, in a kiosk")) } else { Ok(()) }
    }

    pub(crate) fn close_prompt(&mut self) {
        self.jobs.answers.extend(self.prompt.take().map(|prompt| (prompt.ticket, Ok(None))));
    }

    /// The prompt no longer comes back after each line.
    pub(crate) fn leave_dialect(&mut self) {
        self.dialect = None;
        self.jobs.release(|awaited| matches!(awaited, Awaited::KermitPrompt));
    }

    pub(crate) fn bring_prompt_back(&mut self) {
        if let (Some(dialect), None, false) = (self.dialect, &self.prompt, self.jobs.is_operator_busy()) {
            self.dialect = self.open_prompt(Purpose::Command(dialect)).ok().and(self.dialect);
        }
    }

    pub(crate) fn prompt_key(&mut self, stroke: Stroke) {
        if stroke.is_escape() {
            self.close_prompt();
            self.leave_dialect();
        } else if let Some(prompt) = self.prompt.take_if(|_| stroke.is_return()) {
            let line = prompt.editor.enter(Some(&mut self.recall));
            self.enter(prompt.purpose, line.trim(), prompt.ticket);
        } else if let Some(prompt) = &mut self.prompt {
            prompt.editor.key(stroke, &self.recall);
        }
    }

    fn enter(&mut self, purpose: Purpose, line: &str, ticket: Ticket) {
        let outcome = match purpose {
            _ if line.is_empty() => Ok(()),
            Purpose::Command(dialect) => {
                let verb = match dialect {
                    Dialect::Kermit if !line.starts_with('@') => "KERMIT ",
                    Dialect::Dde if !line.starts_with('@') => "DDE ",
                    _ => "",
                };
                self.add_job(Job::new(&text::to_bytes(&format!("{verb}{line}")), Origin::Operator));
                Ok(())
            }
            Purpose::Record(kind) => match self.start_recording(kind, line, Existing::Refuse) {
                Err(status) if status.ident == Ident::LogExists => {
                    let purpose = Purpose::RecordOver(kind, line.to_owned());
                    return self.prompt =
                        Some(Prompt { purpose, editor: Editor::new(MAX_LINE_BYTES), ticket });
                }
                outcome => outcome,
            },
            Purpose::RecordOver(kind, name) => {
                let existing = match line.chars().next() {
                    Some('A' | 'a') => Existing::Append,
                    Some('O' | 'o') => Existing::Overwrite,
                    _ => Existing::Refuse,
                };
                self.start_recording(kind, &name, existing)
            }
            Purpose::Replay => match self.start_replay(line) {
                Ok(()) => return self.tickets[Activity::Replay as usize] = Some(ticket),
                failure => failure,
            },
        };
        self.jobs.answers.push((ticket, outcome.map(|()| None)));
    }
}
