//! Moves bytes and effects between a session's terminal, its link and its printers.

use std::time::Duration;

use guise_devices::{Clock, Effect, Framing};
use guise_ports::system::Tty;
use guise_ports::{Interests, LinkChange, LinkState, PeripheralInput, Ready, Signal};
use guise_text::ascii::{XOFF, XON};
use guise_workbench::{Input, Output, Request};

use super::{Session, facts};
use crate::channel::Sound;
use crate::config::OnDisconnect;

/// One session's share of a turn of the loop, so that a flood leaves time for keys, frames and the others.
const READ_BUDGET: usize = 64 << 10;
/// The same for rounds of effects, each of which may let the terminal read more and make more.
const MAX_ROUNDS: usize = 16;

impl Session {
    pub(crate) fn watch<'a>(&'a self, interests: &mut Interests<'a>) {
        self.link.watch(interests, self.can_read());
        self.printers.watch(interests);
        interests.wake_at(self.bench.next_wake());
        interests.wake_at(self.line.next_wake());
        if self.bench.has_outputs() {
            interests.wake_at(Duration::ZERO);
        }
    }

    /// `buffer` is scratch space.
    pub(crate) fn service(&mut self, ready: &Ready, clock: Clock, buffer: &mut [u8]) {
        let now = clock.elapsed;
        let is_due = |time: Option<Duration>| time.is_some_and(|time| time <= now);
        self.revision += u64::from(
            is_due(self.bench.next_wake()) || is_due(self.line.next_wake()) || self.bench.has_outputs(),
        );
        self.clock = clock;
        self.bench.advance(clock);
        self.link.advance(now);
        self.follow_link();

        let mut budget = READ_BUDGET;
        while budget > 0 && self.can_read() {
            let Self { link, line, bench, .. } = self;
            let has_records = link.receives_records();
            let count = link
                .read(ready, now, buffer, &mut |incoming| line.receive(incoming, has_records, bench, now));
            if count == 0 {
                break;
            }
            budget = budget.saturating_sub(count);
            self.revision += 1;
            self.carry_out_effects();
        }
        self.revision += u64::from(self.printers.service(ready, now));
        self.take_peripheral_input();
        self.settle();
    }

    /// Presses keys. Returns false, having rung the bell, if what they sent could not go to the host.
    pub(crate) fn press(&mut self, presses: impl IntoIterator<Item = impl Into<Input>>) -> bool {
        self.flags.refused = false;
        for press in presses {
            self.scripting.keys_pressed += 1;
            self.bench.press(press);
            self.carry_out_effects();
        }
        self.flags.refuses_output = false;
        self.with_bench(|_| {});
        if self.flags.refused {
            self.ring();
        }
        !self.flags.refused
    }

    /// As `press`, for the keyboard, which cannot be made to wait: what a full link has no room for is refused too.
    pub(crate) fn press_or_refuse(&mut self, presses: impl IntoIterator<Item = impl Into<Input>>) -> bool {
        self.flags.refuses_output = self.is_output_full();
        self.press(presses)
    }

    /// Output is piling up, and whoever types should wait.
    pub(crate) fn is_output_full(&self) -> bool {
        self.link.is_full() || self.line.is_full() || self.terminal().is_output_full()
    }

    /// Sends to the host as one write or message. Returns false, having rung the bell, if it could not go.
    pub(crate) fn send_bytes(&mut self, bytes: &[u8]) -> bool {
        (self.flags.refused, self.flags.refuses_output) = (false, self.is_output_full());
        self.bench.with_terminal(|terminal| terminal.send(bytes));
        self.carry_out_effects();
        let is_sent = !self.flags.refused;
        self.flags.refuses_output = false;
        self.with_bench(|_| {});
        if !is_sent {
            self.ring();
        }
        is_sent
    }

    pub(crate) fn signal(&mut self, signal: Signal, length: Duration) {
        self.link.signal(signal, length, self.clock.elapsed);
        self.settle();
    }

    pub(super) fn open_link(&mut self) {
        self.describe_to_host();
        if self.line.framing() != Framing::Calls {
            self.link.open(self.clock.elapsed);
        }
        self.with_bench(|_| {});
    }

    pub(super) fn close_link(&mut self) {
        self.link.stop_listening();
        self.link.close();
        self.line.link_changed(&LinkChange::Dropped("disconnected".to_owned()), self.clock.elapsed);
        self.logged_failure = None;
        self.with_bench(|_| {});
    }

    /// Brings the terminal, the link and the printers into agreement, after anything has happened to one.
    pub(super) fn settle(&mut self) {
        for _ in 0..MAX_ROUNDS {
            self.follow_link();
            self.carry_out_effects();
            self.describe_to_host();
            self.link.set_paused(self.bench.is_output_held());
            self.link.flush(self.clock.elapsed);
            self.follow_link();
            let printer = self.printers.state();
            if printer != self.terminal().printer() {
                self.bench.with_terminal(|terminal| terminal.set_printer(printer));
            }
            // Under XOFF the terminal must read on, or it would never see the XON.
            let backed_up = self.printers.is_full() || (self.link.is_full() && !self.bench.is_output_held());
            self.revision += u64::from(std::mem::replace(&mut self.flags.backed_up, backed_up) != backed_up);
            self.bench.set_backed_up(backed_up);
            if !self.bench.has_outputs() {
                break;
            }
        }
        self.throttle_host();
        if std::mem::take(&mut self.flags.wants_save) {
            self.save().unwrap_or_else(|error| log::error!("{}: {error:#}", self.config.name));
        }
    }

    fn can_read(&self) -> bool {
        // A line protocol answers by itself, so a full link must stop it as it would the terminal.
        self.bench.wants_input()
            && !(self.link.is_full() && matches!(self.line.framing(), Framing::Polled | Framing::Calls))
    }

    fn throttle_host(&mut self) {
        let wants_pause = self.link.is_up() && self.bench.has_xon_xoff() && !self.bench.wants_input();
        if std::mem::replace(&mut self.flags.sent_xoff, wants_pause) != wants_pause {
            self.link.send_urgent(if wants_pause { XOFF } else { XON });
            self.link.flush(self.clock.elapsed);
        }
    }

    fn carry_out_effects(&mut self) {
        for output in self.bench.take_outputs() {
            match output {
                Output::Effect(effect) => self.carry_out(effect),
                Output::Order(ticket, order) => self.carry_out_order(ticket, order),
            }
        }
        self.revision += u64::from(self.line.service(&mut self.bench, &mut self.link, self.clock.elapsed));
    }

    fn carry_out(&mut self, effect: Effect) {
        let now = self.clock.elapsed;
        match effect {
            Effect::Send(_) if self.flags.refuses_output => self.flags.refused = true,
            Effect::Send(bytes) => self.flags.refused |= !self.line.send(&bytes, &mut self.link, now),
            Effect::SendUrgent(byte) if self.line.framing() == Framing::Bytes => self.link.send_urgent(byte),
            Effect::SendUrgent(byte) => self.flags.refused |= !self.line.send(&[byte], &mut self.link, now),
            Effect::Break(length) => self.link.signal(Signal::Break, length, now),
            Effect::Print(bytes) => {
                if let Some(printer) = self.printers.selected_mut() {
                    printer.write(bytes, now);
                }
            }
            Effect::EndPrintJob => {
                self.printers.selected_mut().into_iter().for_each(|printer| printer.end_job(now))
            }
            Effect::SelectPrinter(number) => self.printers.select(number, now),
            Effect::Bell => self.ring(),
            Effect::KeyClick => _ = self.sound.get_or_insert(Sound::Click),
            Effect::SaveSettings => self.flags.wants_save = true,
            // A program on a pty lives on through a hang-up.
            Effect::HangUp if self.link.spec().is_unix() => {}
            Effect::HangUp => self.link.close_when_sent(now),
            Effect::Reconnect if matches!(self.link.state(), LinkState::Up | LinkState::Opening(_)) => {}
            Effect::Reconnect => {
                self.link.flush(now);
                self.link.open(now);
            }
            Effect::Call(request) => self.line.request_call(request, now),
            Effect::Log(text) => log::info!("{}: {text}", self.config.name),
            // The workbench deals with these itself.
            Effect::HostCommand(_) | Effect::Captured(_) | Effect::Delivered(_) => {}
        }
    }

    fn ring(&mut self) {
        self.bells += 1;
        self.sound = Some(Sound::Bell);
    }

    fn follow_link(&mut self) {
        for change in self.link.take_changes() {
            self.revision += 1;
            self.flags.sent_xoff = false;
            self.line.link_changed(&change, self.clock.elapsed);
            self.bench.terminal_mut().set_link_problem(self.link.problem());
            let (name, spec) = (&self.config.name, self.link.spec());
            // One that never connected stays, to show why.
            let closes =
                self.config.on_disconnect == OnDisconnect::Close && matches!(change, LinkChange::Dropped(_));
            match change {
                LinkChange::Opened => {
                    log::info!("{name}: connected to {spec}");
                    self.link.refusal().iter().for_each(|refusal| log::warn!("{name}: {refusal}"));
                    self.told_term = self.terminal().model().host_view(self.terminal().settings()).term;
                    self.logged_failure = None;
                    self.bench.set_link_name(spec.target().to_owned());
                    self.scripting.last_link = Some(spec.clone());
                    // A kiosk's next user gets the start-up file again, unless a script has stayed in charge.
                    self.scripting.has_started_up &=
                        self.bench.has_jobs() || !(self.home.kiosk || self.bench.is_kiosk_by_setting());
                    if std::mem::take(&mut self.flags.logged_out) {
                        self.bench.power_cycle();
                        self.bench.with_terminal(guise_devices::Terminal::clear_scrollback);
                    }
                    continue;
                }
                LinkChange::Failed(cause) if self.logged_failure.as_ref() == Some(&cause) => {}
                LinkChange::Failed(cause) => {
                    log::warn!("{name}: cannot connect to {spec}: {}", self.logged_failure.insert(cause))
                }
                LinkChange::Dropped(cause) => {
                    log::warn!("{name}: {spec} is down: {cause}");
                    self.flags.logged_out = spec.is_login();
                    if self.home.kiosk {
                        self.bench.wipe();
                    }
                }
            }
            self.flags.wants_exit |= self.config.on_disconnect == OnDisconnect::Exit;
            // The terminal must see that the link was down, even if it is already up again.
            self.bench
                .set_link(guise_devices::LinkFacts { connected: false, ..facts(&self.link, &self.line) });
            if closes {
                self.bench.request(Request::CloseSession);
            }
        }
        self.bench.set_link(facts(&self.link, &self.line));
        self.follow_attempt();
    }

    fn describe_to_host(&mut self) {
        let (model, (rows, cols)) = (self.terminal().model(), self.terminal().size());
        let host = model.host_view(self.terminal().settings());
        let tty = Tty {
            term: host.term.to_owned(),
            rows: rows as u16,
            cols: cols as u16,
            erase: host.erase,
            expand_tabs: host.expand_tabs,
            utf8: host.utf8,
        };
        self.link.describe(tty, model.messages);
    }

    fn take_peripheral_input(&mut self) {
        if self.is_output_full() {
            return;
        }
        for (route, bytes) in self.printers.take_input() {
            if route == PeripheralInput::Keys {
                let after_cr = std::mem::replace(&mut self.flags.peripheral_after_cr, bytes.ends_with(b"\r"));
                let text: String = bytes
                    .strip_prefix(b"\n")
                    .filter(|_| after_cr)
                    .unwrap_or(&bytes)
                    .iter()
                    .copied()
                    .map(char::from)
                    .collect();
                self.press(self.terminal().model().typing(&text));
            } else if !self.line.send(&bytes, &mut self.link, self.clock.elapsed) {
                self.ring();
            }
        }
    }
}
