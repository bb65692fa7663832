//! The one call: a real one on an X.25 link, and on any other the link itself (manual, X.25 Network Gateway
//! Communications).

use std::time::Duration;

use super::origin::Origin;
use super::parser::Parser;
use super::refusal::{Outcome, Refusal};
use super::schedule::Wait;
use super::strings::StringId;
use super::{Mtp, Transmission};
use crate::calls::{Address, BreakOptions, CallEvent, CallRequest, PadSetting};
use crate::context::Context;
use crate::{Effect, Framing, LinkFacts, Pace};

const HIGHEST_PORT: u32 = 99;
const BREAK_TIME: Duration = Duration::from_millis(250);
/// How long a plain link may take to open.
const OPENING_TIME: Duration = Duration::from_secs(30);
/// One that is still open this long after we hung up is staying open.
const REACTION_TIME: Duration = Duration::from_millis(10);
/// A plain link that closes so soon after we hung up has done what we asked, even if we have called again.
const CLOSING_TIME: Duration = Duration::from_secs(2);

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum CallState {
    Down,
    /// An X.25 link keeps its own time.
    Calling {
        deadline: Option<Duration>,
    },
    Awaiting,
    Up,
    /// The other end has gone, for this reason, and its last bytes are still to be processed.
    Clearing(Option<String>),
}

pub(super) struct Call {
    pub(super) state: CallState,
    pub(super) lowest_port: (u32, Origin),
    pub(super) highest_port: (u32, Origin),
    pub(super) break_options: BreakOptions,
    /// As last seen.
    link: LinkFacts,
    /// We have told a plain link to stay down. One to a program says that it is connected all the same.
    link_held_down: bool,
    hung_up_at: Option<Duration>,
}

impl Call {
    pub(super) fn new(link: LinkFacts) -> Self {
        Self {
            state: CallState::Down,
            lowest_port: (0, Origin::Local),
            highest_port: (HIGHEST_PORT, Origin::Local),
            break_options: BreakOptions::empty(),
            link,
            link_held_down: false,
            hung_up_at: None,
        }
    }

    pub(super) fn hears_host(&self) -> bool {
        matches!(self.state, CallState::Up | CallState::Clearing(_))
    }

    /// On a plain link, any host byte is the call that is awaited.
    pub(super) fn awaits_host_byte(&self) -> bool {
        self.state == CallState::Awaiting && !self.is_x25()
    }

    pub(super) fn is_x25(&self) -> bool {
        self.link.framing == Framing::Calls
    }

    pub(super) fn deadline(&self) -> Option<Duration> {
        if let CallState::Calling { deadline } = self.state { deadline } else { None }
    }

    pub(super) fn is_up(&self) -> bool {
        matches!(self.state, CallState::Up)
    }

    pub(super) fn require_up(&self) -> Outcome {
        if self.is_up() { Ok(()) } else { Err(Refusal::Error("No connection to host")) }
    }

    fn is_pending(&self) -> bool {
        matches!(self.state, CallState::Calling { .. } | CallState::Awaiting)
    }

    fn reopen_link(&mut self, cx: &mut Context) {
        if std::mem::take(&mut self.link_held_down) || !self.link.connected {
            cx.emit(Effect::Reconnect);
        }
    }
}

impl Mtp {
    /// Its state at power-on: down on X.25, and elsewhere up while the link is open.
    pub(super) fn reset_call(&mut self, cx: &mut Context) {
        let Call { link, link_held_down, hung_up_at, .. } = self.call;
        let state = self.call.state.clone();
        self.call = Call { state, link_held_down, hung_up_at, ..Call::new(link) };
        if self.call.is_x25() {
            self.hang_up(cx);
        } else if link.connected {
            self.call.reopen_link(cx);
            self.set_call_state(CallState::Up);
        } else {
            self.set_call_state(CallState::Down);
        }
    }

    pub(super) fn place_call(&mut self, origin: Origin, cx: &mut Context) -> Outcome {
        if !self.call.is_x25() {
            self.permit(origin)?;
            self.call.reopen_link(cx);
            // A real link has yet to hear of a hang-up in this same instant, and would lose what we sent next.
            let is_in_doubt = self.call.hung_up_at == Some(cx.now()) && cx.pace == Pace::Live;
            if self.call.link.connected && !is_in_doubt {
                self.set_call_state(CallState::Up);
            } else {
                let time = if self.call.link.connected { REACTION_TIME } else { OPENING_TIME };
                self.wait_for_call(CallState::Calling { deadline: Some(cx.now() + time) });
            }
            return Ok(());
        }
        let (number, data) = (StringId::CALLED_NUMBER, StringId::CALL_USER_DATA);
        self.permit(origin | self.strings.origin(number) | self.strings.origin(data))?;
        let called = Address::parse(self.strings.text(number)).filter(|called| !called.digits().is_empty());
        let Some(called) = called else {
            self.hang_up(cx);
            return Err(Refusal::Error("Call failed: the number must be 1 to 15 digits"));
        };
        self.ask_for_call(CallRequest::Place { called, user_data: self.strings.text(data).to_vec() }, cx);
        self.wait_for_call(CallState::Calling { deadline: None });
        Ok(())
    }

    pub(super) fn await_call(&mut self, origin: Origin, cx: &mut Context) -> Outcome {
        let ((lowest, lowest_by), (highest, highest_by)) = (self.call.lowest_port, self.call.highest_port);
        if self.call.is_x25() {
            self.permit(origin | lowest_by | highest_by)?;
            self.ask_for_call(CallRequest::Await { ports: lowest..=highest }, cx);
        } else {
            self.permit(origin)?;
            self.call.reopen_link(cx);
        }
        self.wait_for_call(CallState::Awaiting);
        Ok(())
    }

    /// A host byte has come. True if that brings the call up.
    pub(super) fn answer_plain_link(&mut self) -> bool {
        let answers = self.call.awaits_host_byte();
        if answers {
            self.set_call_state(CallState::Up);
        }
        answers
    }

    pub(super) fn hang_up(&mut self, cx: &mut Context) {
        if self.call.is_x25() {
            cx.emit(Effect::Call(CallRequest::Clear));
        } else {
            cx.emit(Effect::HangUp);
            (self.call.link_held_down, self.call.hung_up_at) = (true, Some(cx.now()));
        }
        self.set_call_state(CallState::Down);
    }

    /// Hangs up, and leaves a plain link to open again as it does at power-on.
    pub(super) fn hang_up_for_restart(&mut self, cx: &mut Context) {
        if !self.call.is_x25() {
            self.hang_up(cx);
            self.call.reopen_link(cx);
        }
    }

    /// Stops placing or awaiting a call.
    pub(super) fn give_up_call(&mut self, cx: &mut Context) {
        match self.call.state {
            CallState::Awaiting if !self.call.is_x25() => self.set_call_state(CallState::Down),
            CallState::Awaiting | CallState::Calling { .. } => self.hang_up(cx),
            _ => {}
        }
    }

    pub(super) fn send_break(&mut self, cx: &mut Context) -> Outcome {
        self.call.require_up()?;
        let options = self.call.break_options;
        if self.call.is_x25() {
            cx.emit(Effect::Call(CallRequest::Break(options)));
        } else if options.intersects(BreakOptions::INTERRUPT | BreakOptions::INDICATION) {
            cx.emit(Effect::Break(BREAK_TIME));
        }
        if options.contains(BreakOptions::DISCARD) {
            self.schedule.backlog.clear();
        }
        if options.contains(BreakOptions::HANG_UP) {
            self.hang_up(cx);
        }
        Ok(())
    }

    pub(super) fn set_break_options(&mut self, options: BreakOptions, cx: &mut Context) {
        self.call.break_options = options;
        self.tell_pad(PadSetting::Break(options), cx);
    }

    pub(super) fn set_transmission(&mut self, transmission: Transmission, cx: &mut Context) {
        self.modes.transmission = transmission;
        self.tell_pad(self.echo(), cx);
    }

    pub(super) fn follow_link(&mut self, cx: &mut Context) {
        let (was_x25, was_connected) = (self.call.is_x25(), self.call.link.connected);
        self.call.link = cx.link;
        if self.call.is_x25() != was_x25 {
            self.set_call_state(CallState::Down);
        }
        if self.call.is_x25() || (cx.link.connected == was_connected && !was_x25) {
            return;
        }
        if cx.link.connected {
            self.call.link_held_down = false;
            if self.call.state != CallState::Awaiting {
                self.set_call_state(CallState::Up);
            }
        } else {
            let was_asked = self.call.hung_up_at.take().is_some_and(|time| cx.now() <= time + CLOSING_TIME);
            match &mut self.call.state {
                state @ CallState::Up => {
                    let cause = cx.link_problem.as_deref().unwrap_or("the link has closed");
                    *state = CallState::Clearing((!was_asked).then(|| cause.to_owned()));
                }
                CallState::Calling { deadline } => *deadline = Some(cx.now() + OPENING_TIME),
                _ => {}
            }
        }
    }

    pub(super) fn hear_of_call(&mut self, event: CallEvent, cx: &mut Context) {
        // An event that does not fit the state is about a call that we have since given up.
        match event {
            CallEvent::Connected { user_data } if self.call.is_pending() => {
                self.set_call_state(CallState::Up);
                self.enter_literally(&user_data, Origin::Host);
            }
            CallEvent::Failed(reason) if self.call.is_pending() => self.fail_call(&reason, cx),
            CallEvent::Cleared(reason) if self.call.state == CallState::Up => {
                self.call.state = CallState::Clearing(reason);
            }
            CallEvent::Set(setting) if self.call.state == CallState::Up => match setting {
                PadSetting::Break(options) => self.call.break_options = options,
                PadSetting::Echo(_) if self.modes.transmission == Transmission::Block => {}
                PadSetting::Echo(true) => self.modes.transmission = Transmission::HalfDuplex,
                PadSetting::Echo(false) => self.modes.transmission = Transmission::FullDuplex,
            },
            _ => {}
        }
    }

    pub(super) fn expire_call(&mut self, cx: &mut Context) {
        match self.call.deadline().filter(|&deadline| deadline <= cx.now()) {
            Some(_) if self.call.link.connected => self.set_call_state(CallState::Up),
            Some(_) => {
                self.fail_call(cx.link_problem.clone().as_deref().unwrap_or("the link did not open"), cx)
            }
            None => {}
        }
    }

    /// Ends a call whose last bytes have been processed. True if there was one.
    pub(super) fn finish_clearing(&mut self, cx: &mut Context) -> bool {
        let CallState::Clearing(reason) = &mut self.call.state else { return false };
        if let Some(reason) = reason.take() {
            self.error(format!("Call cleared: {reason}").as_bytes(), Origin::Local, cx);
        }
        self.set_call_state(CallState::Down);
        true
    }

    fn fail_call(&mut self, reason: &str, cx: &mut Context) {
        self.set_call_state(CallState::Down);
        self.error(format!("Call failed: {reason}").as_bytes(), Origin::Local, cx);
    }

    fn ask_for_call(&mut self, request: CallRequest, cx: &mut Context) {
        self.schedule.backlog.clear();
        let settings = [self.echo(), PadSetting::Break(self.call.break_options)];
        for request in settings.map(CallRequest::Set).into_iter().chain([request]) {
            cx.emit(Effect::Call(request));
        }
    }

    fn wait_for_call(&mut self, state: CallState) {
        self.set_call_state(state);
        self.task.wait = Some(Wait::Call);
    }

    fn set_call_state(&mut self, state: CallState) {
        if state != self.call.state {
            // A sequence that one call left unfinished must not swallow the start of the next.
            self.host_parser = Parser::default();
        }
        self.call.state = state;
        if self.call.state == CallState::Down {
            self.schedule.backlog.clear();
        }
        if !self.call.is_pending() {
            self.schedule.end_call_waits();
        }
    }

    fn echo(&self) -> PadSetting {
        PadSetting::Echo(self.modes.transmission != Transmission::FullDuplex)
    }

    fn tell_pad(&self, setting: PadSetting, cx: &mut Context) {
        if self.call.is_x25() && self.call.state != CallState::Down {
            cx.emit(Effect::Call(CallRequest::Set(setting)));
        }
    }
}
