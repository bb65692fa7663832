//! What a workbench asks of the session that runs it.

use std::time::Duration;

use guise_devices::{Effect, Model};

#[derive(Debug)]
pub enum Output {
    /// Never one that the workbench deals with itself.
    Effect(Effect),
    /// To be answered through `Workbench::answer`, at once or when it is done.
    Order(Ticket, Order),
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Ticket(pub(crate) u64);

#[derive(Debug)]
pub enum Order {
    /// Without a time, for good.
    DropDtr(Option<Duration>),
    /// A transfer needs the link to carry any byte, or no longer does.
    Binary(bool),
    /// Never the daemon.
    EndSession,
    /// Answered once the link is up, or has failed.
    Connect(Destination),
    Disconnect,
    /// On a link that is no serial port it is kept for the next that is.
    SetPort(PortChange),
    /// Answered with the telephone number that goes by this name.
    FindNumber(String),
    /// Another personality, as at power-on.
    Become(&'static Model),
    StartSession(String),
    /// A listed program and its arguments. Answered when it has ended, or if `Unseen` begun.
    Run(Vec<String>, Presence),
}

#[derive(Debug)]
pub enum Destination {
    /// The link that the session is configured with.
    Default,
    /// The last that was up.
    Last,
    /// A name in the list of nodes, or else `host[:port]` for Telnet.
    Node(String),
    /// Counts the configured ports from 1.
    Serial(usize),
    /// A number, or a name in the list of nodes.
    Modem(String),
    /// A listed program and its arguments.
    Program(Vec<String>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Presence {
    Shown,
    /// Its last screen stays until a key is pressed.
    ShownUntilKey,
    Unseen,
}

/// What is not given stays as it is.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct PortChange {
    /// Counts the configured ports from 1.
    pub port: Option<usize>,
    pub speed: Option<u32>,
    pub data_bits: Option<u32>,
    /// Its first letter.
    pub parity: Option<char>,
    pub stop_bits: Option<u32>,
    /// As a link spells it.
    pub flow: Option<&'static str>,
    pub watches_carrier: Option<bool>,
    /// To between 150 and 180 characters a second.
    pub is_limited: Option<bool>,
}

/// The names in a value of the `programs` setting.
pub fn program_names(setting: &str) -> impl Iterator<Item = &str> {
    setting.split(',').map(str::trim).filter(|name| !name.is_empty() && !name.eq_ignore_ascii_case("none"))
}
