//! The link, other sessions and programs.

use std::time::Duration;

use guise_devices::Effect;
use guise_ecl::{Ident, Status, Value, text};

use super::{Call, Command};
use crate::jobs::{Awaited, Flow, Listener, Outcome, Wait};
use crate::perform::{LONG_BREAK, SHORT_BREAK};
use crate::{Destination, Order, Origin, Presence, Workbench};

const DIAL_TIME: Duration = Duration::from_secs(60);
const MAX_DIAL_CHARS: usize = 32;
const LONGEST_DTR_DROP_MILLIS: i32 = 3_600_000;
/// It reaches LAT nodes, if the configuration lists it.
const LAT_PROGRAM: &str = "llogin";

pub(super) const COMMANDS: &[Command] = &[
    Command::new(
        "SET HOST",
        "[host[:port]]",
        &[
            "DEFAULT_PORT",
            "LAST_NODE",
            "DISCONNECT",
            "SERIAL=",
            "MODEM=",
            "WINSOCK=",
            "POLYLAT=",
            "PASSWORD=",
        ],
        "opens or closes the link",
        set_host,
    ),
    Command::new("DIAL", "number or name", &[], "calls through a Hayes modem on the link", dial),
    Command::new("BREAK", "", &["LONG"], "sends a break of 200 ms, or of 3.5 s", send_break),
    Command::new("DROPDTR", "[ms]", &[], "drops DTR and RTS for that long, or for good", drop_dtr),
    Command::new("SESSION", "name", &[], "goes to a session of the list, and starts it if need be", session),
    Command::new(
        "DOS",
        "[program arguments]",
        &["NOWAIT"],
        "runs a listed program on the screen, and waits for it",
        dos,
    ),
    Command::new("WIN", "program arguments", &[], "starts a listed program, unseen, and goes on", win),
];

fn set_host(call: &mut Call) -> Outcome {
    let node = call.args.optional_name()?;
    call.args.finish()?;
    let is_up = call.bench.terminal.link().connected;
    if call.args.has("DISCONNECT") {
        return Wait::new(Awaited::Link(call.bench.order(Order::Disconnect))).into();
    }
    call.refuse_to_host("SET HOST")?;
    let value = |option| call.args.value(option).map(|value| text::from_mixed(&value));
    let mut password = None;
    let destination = if call.args.has("DEFAULT_PORT") {
        Destination::Default
    } else if call.args.has("LAST_NODE") {
        Destination::Last
    } else if is_up && (node.is_some() || call.args.options().iter().any(|(option, _)| *option != "PASSWORD"))
    {
        return Err(Ident::AlreadyConnected.about(&call.bench.link_name));
    } else if let Some(port) = value("SERIAL") {
        Destination::Serial(port_number(&port)?)
    } else if let Some(number) = value("MODEM") {
        Destination::Modem(number)
    } else if let Some(node) = value("POLYLAT") {
        let program = call.bench.require_program(LAT_PROGRAM).map_err(|_| Ident::NetUnknown.about(&node))?;
        // It is made to ask for the password, which on its command line anybody could read.
        password = call.args.value("PASSWORD");
        let asks = password.as_ref().map(|_| "-w-".to_owned());
        Destination::Program([program].into_iter().chain(asks).chain([node_name(node)?]).collect())
    } else {
        Destination::Node(value("WINSOCK").or(node).ok_or(Ident::NodeNameNeeded)?)
    };
    let wait =
        Wait::new(Awaited::Link(call.bench.order(Order::Connect(destination)))).then(|bench, _, answer| {
            answer?;
            password.into_iter().for_each(|password| bench.terminal.send(&[&password[..], b"\r"].concat()));
            Ok(Flow::Success)
        });
    wait.into()
}

/// Nothing in it can be taken for an option.
fn node_name(name: String) -> Result<String, Status> {
    let is_plain =
        !name.starts_with('-') && name.chars().all(|ch| ch.is_ascii_alphanumeric() || "-_.:[]$".contains(ch));
    if is_plain { Ok(name) } else { Err(Ident::NetUnknown.about(name)) }
}

/// `COM1` is 1.
pub(super) fn port_number(name: &str) -> Result<usize, Status> {
    let number = name
        .to_ascii_uppercase()
        .trim_end_matches(':')
        .strip_prefix("COM")
        .and_then(|number| number.parse().ok());
    number.filter(|&number| number > 0).ok_or_else(|| Ident::BadArgument.about(name))
}

fn dial(call: &mut Call) -> Outcome {
    call.refuse_to_host("DIAL")?;
    let wanted = call.args.program_words().join(" ");
    let is_dial_char = |ch: char| ch.is_ascii_digit() || " -()*#,+!@WPT".contains(ch.to_ascii_uppercase());
    if wanted.is_empty() {
        return Err(Ident::BadArgument.about("a number to dial"));
    } else if wanted.chars().all(is_dial_char) && wanted.contains(|ch: char| ch.is_ascii_digit()) {
        return dial_number(call.bench, &wanted);
    }
    let wait = call.order(Order::FindNumber(wanted)).then(|bench, _, answer| {
        dial_number(bench, &text::from_bytes(&answer?.map(Value::into_text).unwrap_or_default()))
    });
    wait.into()
}

fn dial_number(bench: &mut Workbench, written: &str) -> Outcome {
    let number = written.replace([' ', '-', '(', ')'], "");
    if number.len() > MAX_DIAL_CHARS {
        return Err(Ident::ArgumentTooLong.about(written));
    }
    bench.require_link()?;
    bench.terminal.send(format!("ATDT{number}\r").as_bytes());
    let wait = Wait::new(Awaited::Host(Listener::Modem(Vec::new()))).until(Some(bench.now() + DIAL_TIME));
    wait.failing_with(Ident::NetCannotConnect.about("the modem gave no result")).into()
}

fn send_break(call: &mut Call) -> Outcome {
    call.args.finish()?;
    call.bench.require_link()?;
    let length = if call.args.has("LONG") { LONG_BREAK } else { SHORT_BREAK };
    call.bench.emit(Effect::Break(length));
    Wait::new(Awaited::Time).until(Some(call.bench.now() + length)).into()
}

fn drop_dtr(call: &mut Call) -> Outcome {
    let millis = if call.args.is_at_end() { 0 } else { call.number(LONGEST_DTR_DROP_MILLIS)? };
    let length = (millis > 0).then(|| Duration::from_millis(millis as u64));
    let ticket = call.bench.order(Order::DropDtr(length));
    match length {
        Some(length) => Wait::new(Awaited::Time).until(Some(call.bench.now() + length)).into(),
        None => Wait::new(Awaited::Link(ticket)).into(),
    }
}

fn session(call: &mut Call) -> Outcome {
    call.refuse_to_host("SESSION")?;
    let name = call.args.name("the name of a session")?;
    call.args.finish()?;
    call.order(Order::StartSession(name)).into()
}

pub(super) fn dos(call: &mut Call) -> Outcome {
    // A kiosk wipes the program's last screen, so there is nothing to keep.
    let was_typed =
        call.job.origin == Origin::Operator && call.job.levels.is_empty() && !call.bench.is_kiosk();
    run_program(
        call,
        if was_typed && !call.args.has("NOWAIT") { Presence::ShownUntilKey } else { Presence::Shown },
    )
}

fn win(call: &mut Call) -> Outcome {
    if call.args.is_at_end() {
        return Err(Ident::BadArgument.about("the name of a program"));
    }
    run_program(call, Presence::Unseen)
}

/// With no program named, it is the first that is listed.
fn run_program(call: &mut Call, presence: Presence) -> Outcome {
    call.refuse_to_host(call.name)?;
    let mut words = call.args.program_words();
    let name =
        words.drain(..words.len().min(1)).next().or_else(|| call.bench.programs().next().map(str::to_owned));
    words.insert(0, call.bench.require_program(&name.unwrap_or_else(|| "a shell".to_owned()))?);
    let ticket = call.bench.order(Order::Run(words, presence));
    Wait::new(if presence == Presence::Unseen { Awaited::Reply(ticket) } else { Awaited::Activity(ticket) })
        .into()
}

impl Workbench {
    fn programs(&self) -> impl Iterator<Item = &str> {
        crate::order::program_names(self.terminal.settings().get("programs"))
    }

    /// The listed program that `name` is, or is the last part of.
    fn require_program(&self, name: &str) -> Result<String, Status> {
        let is_meant = |listed: &&str| {
            [*listed, listed.rsplit('/').next().unwrap_or_default()]
                .iter()
                .any(|known| known.eq_ignore_ascii_case(name))
        };
        let refusal =
            || Ident::NotAllowed.about(format_args!("{name}, which is not in the programs setting"));
        self.programs().find(is_meant).map(str::to_owned).ok_or_else(refusal)
    }
}
