//! What a workbench has for its caller, and the answers that come back.

use guise_devices::Effect;
use guise_ecl::{Status, Value};

use crate::jobs::{Awaited, Wait};
use crate::{Order, Output, Request, Ticket, Workbench};

/// With this much output not yet collected, nothing more is made.
const CONGESTED_BYTES: usize = 256 << 10;
/// More requests than this that the console has not taken are dropped.
const MAX_REQUESTS: usize = 64;

/// Something that takes time, of which there is one at most.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Activity {
    Replay,
    Transfer,
}

impl Workbench {
    pub fn has_outputs(&self) -> bool {
        !self.outputs.is_empty() || self.terminal.has_effects()
    }

    /// What waited for these to be taken may add more: call until empty.
    pub fn take_outputs(&mut self) -> Vec<Output> {
        if self.terminal.has_effects() {
            self.pump();
        }
        let was_congested = self.is_congested();
        let outputs = std::mem::take(&mut self.outputs);
        self.output_bytes = 0;
        if was_congested {
            self.pump();
        }
        outputs
    }

    /// Tells how an order ended, with the text that it asked for.
    pub fn answer(&mut self, ticket: Ticket, outcome: Result<Option<&str>, Status>) {
        self.jobs.answers.push((ticket, outcome.map(|text| text.map(Value::from))));
        self.pump();
    }

    pub fn take_requests(&mut self) -> Vec<Request> {
        std::mem::take(&mut self.requests)
    }

    /// Passes something on to the operator's console.
    pub fn request(&mut self, request: Request) {
        if self.requests.len() < MAX_REQUESTS {
            self.requests.push(request);
        }
    }

    pub(crate) fn is_congested(&self) -> bool {
        self.output_bytes >= CONGESTED_BYTES
    }

    pub(crate) fn has_room_on_link(&self) -> bool {
        !self.is_backed_up && !self.is_congested()
    }

    /// More may be sent through the terminal, or printed.
    pub(crate) fn has_room(&self) -> bool {
        self.has_room_on_link() && !self.terminal.is_output_full()
    }

    pub(crate) fn collect_effects(&mut self) {
        while self.terminal.has_effects() && !self.is_congested() {
            for effect in self.terminal.take_effects() {
                match effect {
                    Effect::Captured(row) => self.capture_row(&row),
                    Effect::Delivered(message) => self.overhear_message(&message),
                    Effect::HostCommand(line) => self.host_command(&line),
                    effect => self.emit(effect),
                }
            }
        }
    }

    pub(crate) fn emit(&mut self, effect: Effect) {
        if let Effect::Send(bytes) | Effect::Print(bytes) = &effect {
            self.output_bytes += bytes.len();
        }
        self.output_bytes += size_of::<Output>();
        self.outputs.push(Output::Effect(effect));
    }

    pub(crate) fn order(&mut self, order: Order) -> Ticket {
        self.collect_effects();
        let ticket = self.new_ticket();
        self.outputs.push(Output::Order(ticket, order));
        ticket
    }

    pub(crate) fn new_ticket(&mut self) -> Ticket {
        self.last_ticket.0 += 1;
        self.last_ticket
    }

    /// Starts an activity for a job to wait for.
    pub(crate) fn begin(
        &mut self,
        activity: Activity,
        start: impl FnOnce(&mut Self) -> Result<(), Status>,
    ) -> Result<Wait, Status> {
        start(self)?;
        let ticket = self.new_ticket();
        self.tickets[activity as usize] = Some(ticket);
        Ok(Wait::new(Awaited::Activity(ticket)))
    }

    pub(crate) fn finish(&mut self, activity: Activity, outcome: Result<(), Status>) {
        let ticket = self.tickets[activity as usize].take().unwrap_or_default();
        self.jobs.answers.push((ticket, outcome.map(|()| None)));
    }
}
