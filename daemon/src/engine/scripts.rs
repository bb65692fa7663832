//! What scripts need of the whole daemon: other sessions, the lists of nodes and ports, and programs.

use guise_ports::system::Need;
use guise_ports::{LinkSpec, LinkState};
use guise_workbench::{Destination, Exchange, Ident, Order, Presence, Request, Status, Ticket};

use super::Engine;
use crate::config::{OnDisconnect, SessionConfig};
use crate::session::Session;

/// It suits a program better than a block-mode terminal does.
const PROGRAM_PERSONALITY: &str = "vt320";

/// A program of DOS or WIN, in a session of its own.
struct Guest {
    session: String,
    owner: String,
    /// Until the script has been answered.
    ticket: Option<Ticket>,
    presence: Presence,
    /// How many keys its session had had when the program ended.
    keys_at_end: Option<u64>,
}

#[derive(Default)]
pub(super) struct Scripts {
    pub(super) exchange: Exchange,
    guests: Vec<Guest>,
}

impl Engine {
    pub(super) fn scripts_have_work(&self) -> bool {
        let has_work = |session: &Session| session.has_errands() || session.bench().needs_routing();
        self.scripts.exchange.needs_routing() || self.desk.sessions.iter().any(has_work)
    }

    pub(super) fn follow_scripts(&mut self) {
        (1..)
            .zip(&mut self.desk.sessions)
            .for_each(|(number, session)| session.bench_mut().set_number(number));
        for guest in std::mem::take(&mut self.scripts.guests) {
            let guest = self.follow_guest(guest);
            self.scripts.guests.extend(guest);
        }
        if !self.scripts_have_work() {
            return;
        }
        let mut benches: Vec<_> = self.desk.sessions.iter_mut().map(Session::bench_mut).collect();
        self.scripts.exchange.route(&mut benches);
        for index in 0..self.desk.sessions.len() {
            self.desk.sessions[index].with_bench(|_| {});
            for (ticket, order) in self.desk.sessions[index].take_errands() {
                if let Err(status) = self.run_errand(index, ticket, order) {
                    self.desk.sessions[index].with_bench(|bench| bench.answer(ticket, Err(status)));
                }
            }
        }
    }

    /// On success the ticket has been answered, or will be.
    fn run_errand(&mut self, index: usize, ticket: Ticket, order: Order) -> Result<(), Status> {
        match order {
            Order::Connect(destination) => {
                let spec = self.link_to(index, destination)?;
                self.desk.sessions[index].connect_for(ticket, spec);
            }
            Order::SetPort(change) => {
                let port = change.port.map(|number| self.serial_port(number)).transpose()?;
                self.desk.sessions[index].change_port(ticket, port, change);
            }
            Order::FindNumber(name) => {
                let number = self.node(&name).and_then(LinkSpec::telephone_number).map(str::to_owned);
                let number = number.ok_or_else(|| Ident::NetUnknown.about(name))?;
                self.desk.sessions[index].with_bench(|bench| bench.answer(ticket, Ok(Some(&number))));
            }
            Order::StartSession(name) => {
                if !self.is_session_name(&name) {
                    return Err(Ident::NetUnknown.about(name));
                }
                self.desk.sessions[index].with_bench(|bench| {
                    bench.request(Request::ShowSession(name));
                    bench.answer(ticket, Ok(None));
                });
            }
            Order::Run(words, presence) => self.start_guest(index, ticket, &words, presence)?,
            _ => return Err(Ident::InternalError.into()),
        }
        Ok(())
    }

    fn node(&self, name: &str) -> Option<&LinkSpec> {
        let mut nodes = self.config.nodes.iter().chain(self.operator.book.nodes());
        nodes.find(|node| node.name.to_lowercase() == name.to_lowercase()).map(|node| &node.link)
    }

    /// Ports are numbered from 1 as the configuration first names them, in sessions and then in nodes.
    fn serial_port(&self, number: usize) -> Result<LinkSpec, Status> {
        let links = self
            .config
            .sessions
            .iter()
            .map(|session| &session.link)
            .chain(self.config.nodes.iter().map(|node| &node.link));
        let mut ports: Vec<&LinkSpec> = Vec::new();
        for link in links.filter(|link| matches!(link.need(None), Some(Need::SerialPort(_)))) {
            if !ports.iter().any(|known| known.need(None) == link.need(None)) {
                ports.push(link);
            }
        }
        let missing = if ports.is_empty() { Ident::NetNoSerialPort } else { Ident::NetBadSerialPort };
        let port = ports.get(number - 1).ok_or_else(|| missing.about(format_args!("COM{number}")))?;
        port.with_option("dial", "").map_err(|error| missing.about(error))
    }

    fn link_to(&self, index: usize, destination: Destination) -> Result<LinkSpec, Status> {
        let unknown = |name: &str| Ident::NetUnknown.about(name);
        match destination {
            Destination::Node(name) | Destination::Modem(name) if let Some(link) = self.node(&name) => {
                Ok(link.clone())
            }
            Destination::Node(name) if name.contains(['?', '/']) => Err(unknown(&name)),
            Destination::Node(name) => format!("telnet://{name}").parse().map_err(|_| unknown(&name)),
            Destination::Modem(number) => {
                self.serial_port(1)?.with_option("dial", &number).map_err(|_| unknown(&number))
            }
            Destination::Serial(number) => self.serial_port(number),
            Destination::Program(words) => program_link(self.desk.sessions[index].config(), &words),
            Destination::Default | Destination::Last => Err(Ident::InternalError.into()),
        }
    }

    fn start_guest(
        &mut self,
        index: usize,
        ticket: Ticket,
        words: &[String],
        presence: Presence,
    ) -> Result<(), Status> {
        let (owner, shown) =
            (self.desk.sessions[index].config(), self.desk.shown().map(|session| session.name().to_owned()));
        let names = (1..).map(|number| format!("program-{number}"));
        let session = names.into_iter().find(|name| !self.is_session_name(name)).unwrap_or_default();
        // Or the program's session would give a kiosk's operator the menu.
        let kiosk = if self.desk.sessions[index].bench().is_kiosk_by_setting() { "on" } else { "off" };
        let overrides = [("dde-server", "off"), ("zmodem-auto", "off"), ("kiosk", kiosk)];
        let config = SessionConfig {
            on_disconnect: OnDisconnect::Stay,
            printers: Vec::new(),
            files: None,
            keymap: None,
            settings: Vec::new(),
            overrides: overrides.map(|(key, value)| (key.to_owned(), value.to_owned())).into(),
            ..owner.copy(
                session.clone(),
                PROGRAM_PERSONALITY.to_owned(),
                program_link(owner, words)?,
                owner.program_user(),
            )
        };
        let owner = owner.name.clone();
        self.desk
            .add(config, self.clock)
            .map_err(|failure| Ident::NetTooManySessions.about(failure.error))?;
        if let Some(shown) = shown.filter(|shown| presence == Presence::Unseen || *shown != owner) {
            _ = self.desk.show_named(&shown);
        }
        let guest =
            self.follow_guest(Guest { session, owner, ticket: Some(ticket), presence, keys_at_end: None });
        self.scripts.guests.extend(guest);
        Ok(())
    }

    /// Gives it back while it lasts.
    fn follow_guest(&mut self, mut guest: Guest) -> Option<Guest> {
        let is_shown = self.desk.is_shown_name(Some(&guest.session));
        let failed =
            if guest.presence == Presence::Unseen { Ident::LaunchFailed } else { Ident::ProgramFailed };
        let outcome =
            match self.desk.session(Some(&guest.session)).map(|session| (session, session.link().state())) {
                Ok((_, LinkState::Opening(_))) => return Some(guest),
                Ok((_, LinkState::Up)) => {
                    if guest.presence == Presence::Unseen {
                        self.answer_for(&mut guest, Ok(()));
                    }
                    return Some(guest);
                }
                Ok((session, _)) => {
                    let has_no_key =
                        *guest.keys_at_end.get_or_insert(session.keys_pressed()) == session.keys_pressed();
                    if guest.presence == Presence::ShownUntilKey && is_shown && has_no_key {
                        return Some(guest);
                    }
                    session.link().failure().map_or(Ok(()), |cause| Err(failed.about(cause)))
                }
                Err(_) => Err(failed.about("its session was closed")),
            };
        _ = self.desk.close(&guest.session);
        if is_shown {
            _ = self.desk.show_named(&guest.owner);
        }
        self.answer_for(&mut guest, outcome);
        None
    }

    fn answer_for(&mut self, guest: &mut Guest, outcome: Result<(), Status>) {
        if let (Some(ticket), Ok(owner)) = (guest.ticket.take(), self.desk.session_mut(Some(&guest.owner))) {
            owner.with_bench(|bench| bench.answer(ticket, outcome.map(|()| None)));
        }
    }
}

/// The setting may have been changed since, but only the configuration's own list counts.
fn program_link(config: &SessionConfig, words: &[String]) -> Result<LinkSpec, Status> {
    let name = words.first().map_or("", String::as_str);
    if !config.programs().any(|listed| listed == name) {
        return Err(Ident::NotAllowed.about(format_args!("{name}, which the configuration does not list")));
    }
    LinkSpec::listed_program(words).map_err(|error| Ident::BadArgument.about(error))
}
