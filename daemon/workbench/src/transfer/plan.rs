//! From a command to the steps that carry it out.

use std::collections::VecDeque;
use std::time::Duration;

use guise_devices::{LinkFacts, Settings};
use guise_ecl::{Ident, Status};
use guise_transfer::ascii::Matcher;
use guise_transfer::{Transfer, kermit};

use super::inbox::Inbox;
use super::outbox::Outbox;
use super::store::Boxes;
use super::{Command, Errand, Farewell, Item, Line, Protocol, names, options};
use crate::folder::require;

pub(super) enum Step {
    /// Types a command at the host.
    Say(Vec<u8>),
    Await(Matcher),
    Delay(Duration),
    Move(Box<Transfer>),
}

pub(super) struct Plan {
    pub(super) protocol: Protocol,
    pub(super) is_sending: bool,
    pub(super) steps: VecDeque<Step>,
    pub(super) boxes: Boxes,
}

fn stored(names: Vec<String>) -> Vec<Item> {
    names.into_iter().map(Item::Stored).collect()
}

fn wire(link: LinkFacts) -> guise_transfer::Line {
    guise_transfer::Line { baud: link.speed, is_seven_bit: link.seven_bit }
}

impl Plan {
    pub(super) fn of_command(command: Command, line: &mut Line) -> Result<Self, Status> {
        match command {
            Command::FileSend { protocol, names } => {
                Self::of_errand(Errand::Send { protocol, items: stored(names) }, line)
            }
            Command::FileReceive { protocol, name, rename } => {
                let inbox = Inbox::new(line.settings, rename, false);
                Self::file_receive(protocol, &Vec::from_iter(name), inbox, false, line)
            }
            Command::KermitSend { names, as_name, drop_eof, then } => {
                let mut plan = Self::send(Protocol::Kermit, stored(names), line)?;
                plan.boxes.outbox.drops_eof = drop_eof;
                as_name.iter().for_each(|name| plan.boxes.outbox.send_as(name));
                Ok(plan.then(then, line))
            }
            Command::KermitGet { names, as_name, add_eof, then } => {
                Ok(Self::kermit_receive(&names, as_name, add_eof, line)?.then(then, line))
            }
            Command::KermitReceive { as_name, add_eof } => Self::kermit_receive(&[], as_name, add_eof, line),
            Command::KermitTell(farewell) => Ok(Self::new(Protocol::Kermit, true).then(Some(farewell), line)),
        }
    }

    pub(super) fn of_errand(errand: Errand, line: &mut Line) -> Result<Self, Status> {
        match errand {
            Errand::Send { protocol, items } => {
                let plan = Self::send(protocol, items, line)?;
                let names = plan.boxes.outbox.host_names();
                Ok(plan.with_file_settings(&names.join(&b' '), line))
            }
            Errand::Receive { protocol, names, is_own } => {
                Self::file_receive(protocol, &names, Inbox::new(line.settings, false, is_own), is_own, line)
            }
        }
    }

    /// For a ZMODEM sender that has announced itself.
    pub(super) fn of_auto_start(line: &mut Line) -> Result<Self, Status> {
        require(line.files)?;
        Ok(Self::receive(Protocol::Zmodem, &[], Inbox::new(line.settings, false, false), line))
    }

    fn new(protocol: Protocol, is_sending: bool) -> Self {
        Self { protocol, is_sending, steps: VecDeque::new(), boxes: Boxes::default() }
    }

    fn add(&mut self, transfer: Transfer) {
        self.steps.push_back(Step::Move(Box::new(transfer)));
    }

    fn ask_server(&mut self, command: kermit::Command, line: &Line) {
        self.add(Transfer::ask_server(command, options::kermit(line.settings), wire(line.link)));
    }

    fn then(mut self, farewell: Option<Farewell>, line: &Line) -> Self {
        match farewell {
            Some(Farewell::Finish) => self.ask_server(kermit::Command::Finish, line),
            Some(Farewell::Logout) => self.ask_server(kermit::Command::Logout, line),
            None => {}
        }
        self
    }

    fn send(protocol: Protocol, items: Vec<Item>, line: &mut Line) -> Result<Self, Status> {
        let mut plan = Self::new(protocol, true);
        plan.boxes.outbox = Outbox::new(items, line.files)?;
        match plan.boxes.outbox.host_names().len() {
            0 => return Err(Ident::BadArgument.about("no file is named")),
            2.. if !protocol.has_names() => return Err(one_file_only(protocol)),
            _ => plan.add(Transfer::send(options::configure(protocol, line.settings), wire(line.link))),
        }
        Ok(plan)
    }

    /// With names to `get`, from a Kermit server.
    fn receive(protocol: Protocol, get: &[String], mut inbox: Inbox, line: &Line) -> Self {
        let mut plan = Self::new(protocol, false);
        inbox.adds_eof |= protocol == Protocol::Kermit && line.settings.is_on("kermit-add-eof");
        plan.boxes.inbox = inbox;
        get.iter().for_each(|name| plan.ask_server(kermit::Command::Get(name.clone().into()), line));
        if get.is_empty() {
            plan.add(Transfer::receive(options::configure(protocol, line.settings), wire(line.link)));
        }
        plan
    }

    fn kermit_receive(
        get: &[String],
        target: Option<String>,
        add_eof: bool,
        line: &mut Line,
    ) -> Result<Self, Status> {
        let (mut inbox, folder) = (Inbox::new(line.settings, false, false), require(line.files)?);
        inbox.adds_eof = add_eof;
        target.iter().try_for_each(|target| inbox.aim(target, folder))?;
        Ok(Self::receive(Protocol::Kermit, get, inbox, line))
    }

    fn file_receive(
        protocol: Protocol,
        names: &[String],
        mut inbox: Inbox,
        is_own: bool,
        line: &mut Line,
    ) -> Result<Self, Status> {
        let is_get = protocol == Protocol::Kermit && line.settings.is_on("kermit-server");
        // Where the host is told a name it is the host's, and no path of ours.
        let are_hosts = is_get || line.settings.is_on("xfer-auto");
        let folder = if is_own { None } else { Some(require(line.files)?) };
        match (names, folder) {
            ([], _) if is_get => {
                return Err(Ident::BadArgument.about("a Kermit server must be told which files"));
            }
            ([], _) => {}
            ([_, _, ..], _) if !protocol.has_names() => return Err(one_file_only(protocol)),
            _ if are_hosts && protocol.has_names() => {}
            ([name], Some(folder)) if !are_hosts => inbox.aim(name, folder)?,
            ([name], _) => inbox.name_first(names::from_sender(name.as_bytes())),
            _ => return Err(Ident::BadArgument.about("only the first file can be given a name")),
        }
        if !protocol.has_names() && !inbox.has_name() {
            return Err(
                Ident::BadArgument.about(format_args!("{} needs the name of a file", protocol.title()))
            );
        }
        let plan = Self::receive(protocol, if is_get { names } else { &[] }, inbox, line);
        Ok(plan.with_file_settings(names.join(" ").as_bytes(), line))
    }

    /// Adds what the settings add to FILE.
    fn with_file_settings(mut self, names: &[u8], line: &Line) -> Self {
        let ends_server = self.protocol == Protocol::Kermit && line.settings.is_on("kermit-auto-end");
        self = self.then(ends_server.then_some(Farewell::Finish), line);
        if line.settings.is_on("xfer-auto") {
            self.add_auto_commands(names, line.settings);
        }
        self
    }

    /// MS320 manual, "Auto Command Mode Setup".
    fn add_auto_commands(&mut self, names: &[u8], settings: &Settings) {
        let direction = if self.is_sending { "send" } else { "receive" };
        let commands =
            [1, 2].map(|number| settings.bytes(&format!("{}-{direction}-{number}", self.protocol.key())));
        let commands: Vec<_> = commands.into_iter().filter(|command| !command.is_empty()).collect();
        let starts_data = |command: &Vec<u8>| command == b"~" || command.contains(&b'*');
        let data_after = commands.iter().position(starts_data).unwrap_or(commands.len().saturating_sub(1));
        // Text begins to arrive as soon as the host has read the command.
        let is_hurried = self.protocol == Protocol::Ascii && !self.is_sending;
        let (turnaround, delay) =
            (settings.bytes("xfer-turnaround"), options::millis(settings, "xfer-command-delay"));
        let mut data = std::mem::take(&mut self.steps);
        for (index, command) in commands.iter().enumerate() {
            if command != b"~" {
                // The program that took the data needs a moment to give the line back.
                self.steps.extend((index > data_after).then_some(Step::Delay(delay)));
                let parts: Vec<_> = command.split(|byte| matches!(byte, b'*' | b'#')).collect();
                self.steps.push_back(Step::Say([parts.join(names), b"\r".to_vec()].concat()));
                self.steps
                    .extend((!turnaround.is_empty()).then(|| Step::Await(Matcher::new(turnaround.clone()))));
                let is_next_in_hurry =
                    commands.get(index + 1).is_some_and(|next| next == b"~") && index < data_after;
                if index <= data_after && !(is_hurried && (index == data_after || is_next_in_hurry)) {
                    self.steps.push_back(Step::Delay(delay));
                }
            }
            if index == data_after {
                self.steps.append(&mut data);
            }
        }
        self.steps.append(&mut data);
    }
}

fn one_file_only(protocol: Protocol) -> Status {
    Ident::BadArgument.about(format_args!("{} moves one file at a time", protocol.title()))
}
