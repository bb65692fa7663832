//! Carries out what the workbench asks for.

use guise_devices::Framing;
use guise_ports::{LinkSpec, LinkState, Signal};
use guise_workbench::{Action, Destination, Ident, Order, PortChange, Request, Status, Ticket};

use super::Session;

/// A character takes this long at least, under /LIMITED_TRANSMIT.
const LIMITED_CHAR_DELAY_MILLIS: &str = "6";

/// What a session keeps for its scripts.
#[derive(Default)]
pub(super) struct Scripting {
    /// The orders that only the engine can carry out.
    errands: Vec<(Ticket, Order)>,
    /// For the script that waits for the link to come up.
    connecting: Option<Ticket>,
    pub(super) last_link: Option<LinkSpec>,
    /// From SET TERMINAL on a link that is no serial port, for the next that is.
    port_changes: PortChange,
    pub(super) has_started_up: bool,
    pub(super) keys_pressed: u64,
}

impl Session {
    pub(super) fn carry_out_order(&mut self, ticket: Ticket, order: Order) {
        let now = self.clock.elapsed;
        match order {
            Order::DropDtr(Some(length)) => self.link.signal(Signal::DropDtr, length, now),
            Order::DropDtr(None) if self.link.carries(Signal::DropDtr) => self.link.close_when_sent(now),
            Order::DropDtr(None) => {}
            Order::Binary(is_on) => self.link.set_binary(is_on),
            Order::Disconnect | Order::EndSession => {
                self.link.flush(now);
                self.disconnect();
                if matches!(order, Order::EndSession) {
                    self.bench.request(Request::CloseSession);
                }
            }
            Order::Become(model) => self.switch(model),
            Order::Connect(own @ (Destination::Default | Destination::Last)) => match self.own_link(&own) {
                Ok(spec) => return self.connect_for(ticket, spec),
                Err(ident) => return self.bench.answer(ticket, Err(ident.into())),
            },
            order => return self.scripting.errands.push((ticket, order)),
        }
        self.bench.answer(ticket, Ok(None));
    }

    pub(crate) fn has_errands(&self) -> bool {
        !self.scripting.errands.is_empty()
    }

    pub(crate) fn take_errands(&mut self) -> Vec<(Ticket, Order)> {
        std::mem::take(&mut self.scripting.errands)
    }

    pub(crate) fn keys_pressed(&self) -> u64 {
        self.scripting.keys_pressed
    }

    /// Answers the ticket once the link is up, or has failed.
    pub(crate) fn connect_for(&mut self, ticket: Ticket, spec: LinkSpec) {
        let spec = with_changes(&spec, self.scripting.port_changes).unwrap_or(spec);
        self.connect(Some(spec));
        self.scripting.connecting = Some(ticket);
        self.with_bench(|_| {});
    }

    /// `port` takes the place of the link. A serial link that is up is opened afresh.
    pub(crate) fn change_port(&mut self, ticket: Ticket, port: Option<LinkSpec>, change: PortChange) {
        let old = self.scripting.port_changes;
        let change = PortChange {
            port: None,
            speed: change.speed.or(old.speed),
            data_bits: change.data_bits.or(old.data_bits),
            parity: change.parity.or(old.parity),
            stop_bits: change.stop_bits.or(old.stop_bits),
            flow: change.flow.or(old.flow),
            watches_carrier: change.watches_carrier.or(old.watches_carrier),
            is_limited: change.is_limited.or(old.is_limited),
        };
        let is_wanted_up = port.is_some() || self.link.state() != LinkState::Closed;
        let changed = with_changes(port.as_ref().unwrap_or(self.link.spec()), change);
        if changed.is_ok() {
            self.scripting.port_changes = change;
        }
        match changed {
            Ok(spec) if is_wanted_up && spec != *self.link.spec() => self.connect_for(ticket, spec),
            outcome => self.with_bench(|bench| bench.answer(ticket, outcome.map(|_| None))),
        }
    }

    /// Tells scripts how an attempt to connect has ended.
    pub(super) fn follow_attempt(&mut self) {
        if matches!(self.link.state(), LinkState::Opening(_)) {
            return;
        }
        if let Some(ticket) = self.scripting.connecting.take() {
            // On a link for calls it is the terminal that places them.
            let has_failed = !self.link.is_up() && self.line.framing() != Framing::Calls;
            let cause = || {
                self.link
                    .problem()
                    .map_or(Ident::NetAborted.into(), |cause| Ident::NetCannotConnect.about(cause))
            };
            let failure = has_failed.then(cause);
            // The script decides whether to try again.
            if failure.is_some() {
                self.link.close();
            }
            self.bench.answer(ticket, failure.map_or(Ok(None), Err));
        }
        if self.link.state() != LinkState::Retrying {
            self.start_up();
        }
    }

    /// Once: when the link is up, before any of its bytes are read, or when it will not be tried again.
    fn start_up(&mut self) {
        if !std::mem::replace(&mut self.scripting.has_started_up, true)
            && let Some(file) = &self.config.startup
        {
            self.bench.perform(Action::File(file.clone()));
        }
    }

    fn own_link(&self, which: &Destination) -> Result<LinkSpec, Ident> {
        let (spec, if_up) = match which {
            Destination::Default => (&self.config.link, Ident::DefaultNodeConnected),
            _ => (self.scripting.last_link.as_ref().ok_or(Ident::NoLastNode)?, Ident::LastNodeConnected),
        };
        match self.link.is_up() {
            true if spec.target() == self.link.spec().target() => Err(if_up),
            true => Err(Ident::AlreadyConnected),
            false => Ok(spec.clone()),
        }
    }
}

/// A link that is no serial port stays as it is.
fn with_changes(spec: &LinkSpec, change: PortChange) -> Result<LinkSpec, Status> {
    let current =
        |name| spec.options().iter().find(|option| option.name == name).map(|option| option.value.as_str());
    let Some(&[data, parity, stop]) =
        current("format").map(|format| format.replace('-', "")).as_deref().map(str::as_bytes)
    else {
        return Ok(spec.clone());
    };
    let digit =
        |new: Option<u32>, old: u8| new.map_or(char::from(old).to_string(), |number| number.to_string());
    let format = format!(
        "{}{}{}",
        digit(change.data_bits, data),
        change.parity.unwrap_or(parity.into()),
        digit(change.stop_bits, stop)
    );
    let options = [
        ("baud", change.speed.map(|speed| speed.to_string())),
        ("format", Some(format)),
        ("flow", change.flow.map(str::to_owned)),
        ("carrier", change.watches_carrier.map(|is_on| if is_on { "on" } else { "off" }.to_owned())),
        (
            "char-delay",
            change.is_limited.map(|is_on| if is_on { LIMITED_CHAR_DELAY_MILLIS } else { "0" }.to_owned()),
        ),
    ];
    options.into_iter().try_fold(spec.clone(), |spec, (name, value)| match (value, current(name)) {
        (Some(value), Some(old)) if !value.eq_ignore_ascii_case(old) => {
            spec.with_option(name, &value).map_err(|error| Ident::BadArgument.about(error))
        }
        _ => Ok(spec),
    })
}
