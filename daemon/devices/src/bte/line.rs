//! Messages coming and going, on a link that carries them whole or on a polled line.

use super::codes::{EOT, ETX};
use super::environment::State;
use super::options::Opt;
use super::{Bte, ENVIRONMENTS};
use crate::Framing;
use crate::context::Context;
use crate::stations::{Address, Fault, Offer, Polled};

/// An environment keeps this many refused messages. After that the link has to keep them.
const MAX_HELD: usize = 16;

impl Bte {
    /// Takes a whole message for the keyboard's environment, as if by fast select. Returns whether it did.
    pub(super) fn take_message(&mut self, message: &[u8], cx: &mut Context) -> bool {
        let text = &message[..memchr::memchr(ETX, message).unwrap_or(message.len())];
        let environment = &mut self.environments[self.attended];
        // One byte more than the largest buffer still shows that it was too long.
        let kept = &text[..text.len().min(super::options::MAX_MESSAGE + 1)];
        let held = &environment.traffic.held;
        if text.contains(&EOT) {
            environment.log_fault(Fault::Aborted);
        } else if held.is_empty() && environment.accepts(Offer::FastSelect) {
            self.interpret(self.attended, kept, false, cx);
        } else if held.len() < MAX_HELD
            || (message.is_empty() && held.back().is_some_and(|last| !last.is_empty()))
        {
            environment.refuse(cx);
            environment.traffic.held.push_back(kept.to_vec());
        } else {
            return false;
        }
        self.settle(cx);
        true
    }

    fn interpret(&mut self, index: usize, text: &[u8], has_header: bool, cx: &mut Context) {
        let environment = &mut self.environments[index];
        self.printer.follow(&environment.options, cx);
        let mut outcome =
            environment.interpret(text, has_header || environment.options.on(Opt::ImpliedSoh), cx);
        if let Some(answer) = outcome.request.and_then(|request| self.serve(index, request, cx)) {
            outcome.reply.get_or_insert_default().extend(answer.bytes());
        }
        if let Some(reply) = outcome.reply {
            self.environments[index].transmit(reply);
        }
    }

    /// Does all that was waiting for a change of state, after anything has happened.
    pub(super) fn settle(&mut self, cx: &mut Context) {
        self.lay_out();
        for index in 0..ENVIRONMENTS {
            while self.take_next_step(index, cx) {
                self.lay_out();
            }
        }
    }

    /// Returns whether there was one.
    fn take_next_step(&mut self, index: usize, cx: &mut Context) -> bool {
        let environment = &mut self.environments[index];
        environment.keyboard_locked &= environment.options.on(Opt::KeyboardLockout);
        if cx.link.connected
            && cx.link.framing != Framing::Polled
            && let Some(text) = environment.finish_sending()
        {
            cx.send(&text);
        } else if !environment.holds_keys()
            && let Some(command) = environment.keyboard_queue.pop_front()
        {
            self.perform(index, command, cx);
        } else if environment.accepts(Offer::FastSelect)
            && let Some(text) = environment.traffic.held.pop_front()
        {
            self.interpret(index, &text, false, cx);
            let environment = &mut self.environments[index];
            environment.indicators.enquiry = !environment.traffic.held.is_empty();
        } else {
            return false;
        }
        true
    }
}

impl Polled for Bte {
    fn address(&self, station: usize) -> Option<Address> {
        let address_of = |index: usize| {
            let environment = &self.environments[index];
            environment.options.bytes(Opt::Address).try_into().ok().filter(|_| environment.is_enabled())
        };
        address_of(station)
            .filter(|&address| (0..station).all(|earlier| address_of(earlier) != Some(address)))
    }

    fn attended(&self) -> usize {
        self.attended
    }

    fn buffer_size(&self, station: usize) -> usize {
        self.environments[station].options.number(Opt::DatacommBuffer)
    }

    fn has_message(&self, station: usize) -> bool {
        self.environments[station].state() == State::Transmit
    }

    fn start_sending(&mut self, station: usize) -> Option<&[u8]> {
        let traffic = &mut self.environments[station].traffic;
        let text = traffic.outgoing.front()?;
        traffic.sending = true;
        Some(text)
    }

    fn is_sending(&self, station: usize) -> bool {
        self.environments[station].traffic.sending
    }

    fn acknowledge(&mut self, station: usize, cx: &mut Context) {
        if self.is_sending(station) {
            self.environments[station].finish_sending();
            self.settle(cx);
        }
    }

    fn accepts(&self, station: usize, offer: Offer) -> bool {
        self.environments[station].is_enabled() && self.environments[station].accepts(offer)
    }

    fn refuse(&mut self, station: usize, cx: &mut Context) {
        self.environments[station].refuse(cx);
    }

    fn set_arriving(&mut self, station: usize, arriving: bool, cx: &mut Context) {
        if std::mem::replace(&mut self.environments[station].traffic.arriving, arriving) && !arriving {
            self.settle(cx);
        }
    }

    fn deliver(&mut self, station: usize, text: &[u8], has_header: bool, cx: &mut Context) {
        self.environments[station].traffic.arriving = false;
        self.interpret(station, text, has_header, cx);
        self.settle(cx);
    }

    fn report(&mut self, station: usize, fault: Fault) {
        self.environments[station].log_fault(fault);
    }
}
