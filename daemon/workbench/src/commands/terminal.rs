//! SET TERMINAL, and other commands that change how the terminal works.

use guise_devices::{Mode, Model, find_model};
use guise_ecl::{Ident, Keyword, Status, pick, text};

use super::link::port_number;
use super::{Call, Command};
use crate::jobs::{Awaited, Flow, Outcome, Wait};
use crate::{MapKind, Order, PortChange, Workbench};

const SPEEDS: [u32; 18] = [
    75, 110, 134, 150, 300, 600, 1200, 1800, 2400, 4800, 5792, 7200, 9600, 14400, 19200, 38400, 57600,
    115_200,
];
/// The options that are a setting's value.
const SWITCHES: [(&str, &str, &str); 12] = [
    ("APPLICATION_KEYPAD", "keypad", "application"),
    ("NUMERIC_KEYPAD", "keypad", "numeric"),
    ("ECHO", "local-echo", "on"),
    ("NOECHO", "local-echo", "off"),
    ("LOCAL", "online", "off"),
    ("ONLINE", "online", "on"),
    ("NEW_LINE", "new-line", "on"),
    ("NONEW_LINE", "new-line", "off"),
    ("WARNING_BELL", "warning-bell", "on"),
    ("NOWARNING_BELL", "warning-bell", "off"),
    ("WRAP", "auto-wrap", "on"),
    ("NOWRAP", "auto-wrap", "off"),
];
#[rustfmt::skip]
const OPTIONS: &[&str] = &[
    "DEVICE=", "LINES=", "WIDTH=", "APPLICATION_KEYPAD", "NUMERIC_KEYPAD", "ECHO", "NOECHO", "INSERT", "OVERSTRIKE",
    "LOCAL", "ONLINE", "NEW_LINE", "NONEW_LINE", "WARNING_BELL", "NOWARNING_BELL", "WRAP", "NOWRAP", "PORT=", "SPEED=",
    "DATA_BITS=", "PARITY=", "STOP_BITS=", "FLOW_CONTROL=", "MODEM_CONTROL", "NOMODEM_CONTROL", "LIMITED_TRANSMIT",
    "UNLIMITED_TRANSMIT",
];

pub(super) const COMMANDS: &[Command] = &[
    Command::new(
        "SET TERMINAL",
        "",
        OPTIONS,
        "changes the personality, its modes or the serial port",
        set_terminal,
    ),
    Command::new("SET KEYMAP", "name", &[], "uses a .KMP file from the script folders, or DEFAULT", |call| {
        let name = call.args.name("the name of a map")?;
        call.args.finish()?;
        call.bench.load_map(MapKind::Keys, &name).map(|()| Flow::Success)
    }),
    Command::new("WP5 ON", "", &[], "turns WordPerfect mode on", wordperfect),
    Command::new("WP5 OFF", "", &[], "turns it off", wordperfect),
];

#[derive(Default)]
struct Changes {
    model: Option<&'static Model>,
    /// Each with the option that asks for it.
    settings: Vec<(&'static str, &'static str, String)>,
    modes: Vec<(Mode, bool)>,
    port: PortChange,
}

impl Changes {
    fn add(&mut self, option: &'static str, value: &str) -> Result<(), Status> {
        let wrong = || Ident::BadArgument.about(format_args!("/{option}={value}"));
        let among =
            |values: &[u32]| value.parse().ok().filter(|number| values.contains(number)).ok_or_else(wrong);
        let named = |names: &[&'static str]| {
            pick(value.as_bytes(), names.iter().copied(), Keyword::Word).map_err(|_| wrong())
        };
        match option {
            "DEVICE" => {
                let (name, codes) =
                    value.split_once('_').map_or((value, None), |(name, bits)| (name, Some(bits)));
                self.model = Some(find_model(name).map_err(|_| wrong())?);
                self.settings.extend(codes.map(|bits| (option, "key-codes", format!("{bits}bit"))));
            }
            "LINES" => self.settings.push((option, "lines", value.to_owned())),
            "WIDTH" => {
                self.modes.push((Mode::Wide, among(&[80, 132])? == 132));
                self.settings.push((option, "columns", value.to_owned()));
            }
            "INSERT" | "OVERSTRIKE" => self.modes.push((Mode::Insert, option == "INSERT")),
            "PORT" => self.port.port = Some(port_number(value)?),
            "SPEED" => self.port.speed = Some(among(&SPEEDS)?),
            "DATA_BITS" => self.port.data_bits = Some(among(&[7, 8])?),
            "STOP_BITS" => self.port.stop_bits = Some(among(&[1, 2])?),
            "PARITY" => self.port.parity = named(&["NONE", "ODD", "EVEN", "MARK", "SPACE"])?.chars().next(),
            "FLOW_CONTROL" => self.port.flow = Some(named(&["none", "xonxoff", "rtscts"])?),
            "MODEM_CONTROL" | "NOMODEM_CONTROL" => {
                self.port.watches_carrier = Some(option == "MODEM_CONTROL")
            }
            "LIMITED_TRANSMIT" | "UNLIMITED_TRANSMIT" => {
                self.port.is_limited = Some(option == "LIMITED_TRANSMIT")
            }
            _ => {
                let switch = SWITCHES.iter().find(|(known, ..)| *known == option);
                self.settings.extend(switch.map(|&(_, key, value)| (option, key, value.to_owned())));
            }
        }
        Ok(())
    }

    /// So that a line with one wrong option changes nothing.
    fn check(&self, model: &Model) -> Result<(), Status> {
        let mut trial = model.default_settings();
        for (option, key, value) in &self.settings {
            trial
                .find(key)
                .map_err(|_| Ident::BadOption.about(format_args!("/{option}, on the {}", model.name)))?;
            trial.set(key, value).map_err(|_| Ident::BadArgument.about(format_args!("/{option}={value}")))?;
        }
        if self.modes.is_empty() || model.is_dec() { Ok(()) } else { Err(Ident::BadOption.about(model.name)) }
    }

    fn apply(self, bench: &mut Workbench) -> Outcome {
        for (_, key, value) in &self.settings {
            bench.terminal.change_setting(key, value).map_err(|error| Ident::BadArgument.about(error))?;
        }
        self.modes.iter().for_each(|&(mode, on)| bench.terminal.set_mode(mode, on));
        if self.port == PortChange::default() {
            return Ok(Flow::Success);
        }
        Wait::new(Awaited::Link(bench.order(Order::SetPort(self.port)))).into()
    }
}

fn set_terminal(call: &mut Call) -> Outcome {
    call.args.finish()?;
    let mut changes = Changes::default();
    for &(option, _) in call.args.options() {
        changes.add(option, &text::from_bytes(&call.args.value(option).unwrap_or_default()))?;
    }
    if call.args.options().is_empty() {
        return Err(Ident::MissingKeyword.about("an option"));
    } else if changes.port.port.is_some() {
        call.refuse_to_host("SET TERMINAL/PORT")?;
    }
    changes.check(changes.model.unwrap_or(call.bench.terminal.model()))?;
    match changes.model {
        Some(model) => call
            .order(Order::Become(model))
            .then(|bench, _, answer| answer.and_then(|_| changes.apply(bench)))
            .into(),
        None => changes.apply(call.bench),
    }
}

fn wordperfect(call: &mut Call) -> Outcome {
    let (terminal, on) = (&call.bench.terminal, call.name == "WP5 ON");
    if on && terminal.mode(Mode::WordPerfect).is_none() {
        return Err(Ident::BadArgument.about(format_args!("WP5 ON, on the {}", terminal.model().name)));
    }
    call.finish(|bench| bench.terminal.set_mode(Mode::WordPerfect, on))
}
