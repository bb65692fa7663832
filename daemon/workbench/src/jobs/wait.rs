//! What a job can wait for.

use std::time::Duration;

use guise_ecl::{Status, Value};

use super::{Flow, Job, Listener, Outcome, Sending, Showing};
use crate::inquiry::Inquiry;
use crate::matcher::Matcher;
use crate::{Ticket, Workbench};

/// How a wait ended, with what it brought.
pub(crate) type Answer = Result<Option<Value>, Status>;

type Continuation = Box<dyn FnOnce(&mut Workbench, &mut Job, Answer) -> Outcome>;

pub(crate) enum Awaited {
    /// Only its deadline.
    Time,
    /// The next turn of the daemon's loop.
    Turn,
    /// The link, the printer and the screen can take more.
    Room,
    /// A change of a global has reached those who watch it.
    Routing,
    /// An order or a DDE call that is answered at once. The host's bytes wait for the job.
    Reply(Ticket),
    /// The same, for an order that may take the link down without that being a loss.
    Link(Ticket),
    /// A transfer, a replay, a program or a prompt.
    Activity(Ticket),
    Host(Listener),
    /// The keyboard is live, until this string comes.
    Emulation(Option<Matcher>),
    Sending(Box<Sending>),
    Showing(Showing),
    Inquiry(Box<Inquiry>),
    Scan,
    KermitPrompt,
}

impl Awaited {
    /// It ends within a turn or so of the daemon's loop, and the host's bytes wait for it.
    pub(super) fn is_brief(&self) -> bool {
        matches!(self, Self::Turn | Self::Routing | Self::Reply(_) | Self::Link(_))
    }

    /// False for those that can end with no time having passed, and nothing having come from outside.
    pub(super) fn takes_time(&self) -> bool {
        !self.is_brief() && !matches!(self, Self::Room | Self::Activity(_))
    }
}

pub(crate) struct Wait {
    pub(crate) awaited: Awaited,
    pub(crate) answer: Option<Answer>,
    pub(super) deadline: Option<Duration>,
    /// The failure that the deadline is, if it is one.
    late: Option<Status>,
    /// /NODISPLAY.
    pub(super) hides_host: bool,
    pub(super) on_error: Option<Vec<u8>>,
    pub(super) then: Continuation,
}

impl Wait {
    pub(crate) fn new(awaited: Awaited) -> Self {
        Self {
            awaited,
            answer: None,
            deadline: None,
            late: None,
            hides_host: false,
            on_error: None,
            then: Box::new(|_, _, answer| answer.map(|_| Flow::Success)),
        }
    }

    pub(crate) fn until(self, deadline: Option<Duration>) -> Self {
        Self { deadline, ..self }
    }

    pub(crate) fn failing_with(self, late: impl Into<Status>) -> Self {
        Self { late: Some(late.into()), ..self }
    }

    pub(crate) fn hiding_host(self, hides_host: bool) -> Self {
        Self { hides_host, ..self }
    }

    /// The rest of the command.
    pub(crate) fn then(
        self,
        then: impl FnOnce(&mut Workbench, &mut Job, Answer) -> Outcome + 'static,
    ) -> Self {
        Self { then: Box::new(then), ..self }
    }

    pub(crate) fn ticket(&self) -> Option<Ticket> {
        match self.awaited {
            Awaited::Reply(ticket) | Awaited::Link(ticket) | Awaited::Activity(ticket) => Some(ticket),
            _ => None,
        }
    }
}

impl From<Wait> for Outcome {
    fn from(wait: Wait) -> Self {
        Ok(Flow::Wait(wait))
    }
}

impl Workbench {
    /// Does what the wait can do now. Returns its answer once it is over.
    pub(super) fn poll(&mut self, wait: &mut Wait) -> Option<Answer> {
        let over = |is_over: bool| is_over.then_some(Ok(None));
        let answer = wait.answer.take().or_else(|| match &mut wait.awaited {
            Awaited::Room => over(self.can_take_more()),
            Awaited::Routing => over(!self.dde.has_news),
            Awaited::Sending(sending) => self.go_on_sending(sending).map(|done| done.map(|()| None)),
            Awaited::Showing(showing) => over(self.go_on_showing(showing)),
            Awaited::Inquiry(inquiry) => {
                self.show_question(inquiry);
                None
            }
            _ => None,
        });
        let is_late = wait.deadline.is_some_and(|deadline| deadline <= self.now());
        answer.or_else(|| is_late.then(|| wait.late.take().map_or(Ok(None), Err)))
    }

    pub(super) fn can_take_more(&self) -> bool {
        self.has_room() && self.terminal.wants_input()
    }

    /// A failure that no job waits for becomes a message.
    pub(super) fn hand_out_answers(&mut self) {
        for (ticket, answer) in std::mem::take(&mut self.jobs.answers) {
            let wait = self.jobs.waits_mut().find(|wait| wait.ticket() == Some(ticket));
            match (wait, answer) {
                (Some(wait), answer) => wait.answer = Some(answer),
                (None, Err(status)) => self.note(&status.to_string()),
                (None, Ok(_)) => {}
            }
        }
    }

    pub(crate) fn jobs_next_wake(&self) -> Option<Duration> {
        let wake = |job: &Job| match (&job.wait, job.awaited()) {
            (_, None | Some(Awaited::Turn)) => Some(self.now()),
            (_, Some(Awaited::Sending(sending))) => sending.next_wake(self.now()),
            (wait, _) => wait.as_ref()?.deadline,
        };
        let has_answers = (!self.jobs.answers.is_empty()).then(|| self.now());
        self.jobs.waiting.iter().filter_map(wake).chain(has_answers).min()
    }
}
