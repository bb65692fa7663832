//! The options of a `?protocol=poll-select` link.

use std::time::Duration;

use guise_devices::stations::{Address, MAX_STATIONS};

use super::block::Operation;
use super::numbering::Numbering;
use crate::spec::Declared;

/// Longer, and a host would have given up waiting.
const MAX_TURN_ROUND_MS: u64 = 2000;

const NUMBERINGS: [(&str, Numbering); 6] = [
    ("none", Numbering::None),
    ("alternating", Numbering::Alternating(b'0')),
    ("letters", Numbering::Alternating(b'@')),
    ("1-digit", Numbering::Decimal(1)),
    ("2-digit", Numbering::Decimal(2)),
    ("3-digit", Numbering::Decimal(3)),
];
const SWITCH: [(&str, bool); 2] = [("on", true), ("off", false)];

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Options {
    pub(super) numbering: Numbering,
    /// Each station's address for group polls.
    pub(super) group_poll: [Option<Address>; MAX_STATIONS],
    /// Each station's character for group selects.
    pub(super) group_select: [Option<u8>; MAX_STATIONS],
    pub(super) point_to_point: bool,
    pub(super) turn_round: Duration,
}

impl Options {
    pub(crate) const DECLARED: &[Declared] = &[
        Declared {
            name: "transmission-numbers",
            default: "none",
            choices: &["none", "alternating", "letters", "1-digit", "2-digit", "3-digit"],
            about: "How blocks are numbered",
        },
        Declared { name: "group-poll", default: "", choices: &[], about: "The address for group polls" },
        Declared {
            name: "group-select",
            default: "",
            choices: &[],
            about: "The character for group selects",
        },
        Declared {
            name: "point-to-point",
            default: "off",
            choices: &["off", "on"],
            about: "Bid for the line, without waiting for a poll",
        },
        Declared {
            name: "turn-round",
            default: "0",
            choices: &[],
            about: "Milliseconds to wait before answering",
        },
    ];

    /// Group addresses and characters go on the line as written; for all else letter case does not matter.
    pub fn set(&mut self, name: &str, value: &str) -> Result<(), String> {
        match name.to_ascii_lowercase().as_str() {
            "transmission-numbers" => self.numbering = choose(value, &NUMBERINGS)?,
            "group-poll" => self.group_poll = for_each_station(value, group_address)?,
            "group-select" => self.group_select = for_each_station(value, group_character)?,
            "point-to-point" => self.point_to_point = choose(value, &SWITCH)?,
            "turn-round" => {
                let millis = value.trim().parse().ok().filter(|&millis| millis <= MAX_TURN_ROUND_MS);
                self.turn_round = millis.map(Duration::from_millis).ok_or_else(|| {
                    format!("{value:?} is not a delay; use 0 to {MAX_TURN_ROUND_MS} milliseconds")
                })?;
            }
            _ => return Err(Declared::unknown(name, Self::DECLARED)),
        }
        Ok(())
    }
}

fn choose<T: Copy>(value: &str, choices: &[(&str, T)]) -> Result<T, String> {
    let chosen = choices.iter().find(|(name, _)| name.eq_ignore_ascii_case(value.trim()));
    chosen.map(|&(_, choice)| choice).ok_or_else(|| {
        let names: Vec<_> = choices.iter().map(|&(name, _)| name).collect();
        format!("unknown value {value:?}; use one of: {}", names.join(", "))
    })
}

/// One value for all stations, or one each with commas between. An empty one is no group.
fn for_each_station<T: Copy>(
    list: &str,
    read: fn(&str) -> Result<T, String>,
) -> Result<[Option<T>; MAX_STATIONS], String> {
    let read = |value: &str| (!value.is_empty()).then(|| read(value)).transpose();
    match list.split(',').map(read).collect::<Result<Vec<_>, _>>()?[..] {
        [all] => Ok([all; MAX_STATIONS]),
        ref each if each.len() <= MAX_STATIONS => {
            Ok(std::array::from_fn(|station| each.get(station).copied().flatten()))
        }
        _ => Err(format!(
            "{list:?} has too many values; give one, or one for each of {MAX_STATIONS} environments"
        )),
    }
}

fn is_printable(byte: &u8) -> bool {
    (b' '..=b'~').contains(byte)
}

fn group_address(value: &str) -> Result<Address, String> {
    let address = Address::try_from(value.as_bytes()).ok().filter(|address| address.iter().all(is_printable));
    address.ok_or_else(|| format!("{value:?} is not a group address; use two printable ASCII characters"))
}

fn group_character(value: &str) -> Result<u8, String> {
    match *value.as_bytes() {
        [byte] if is_printable(&byte) && Operation::of(byte) == Operation::Group(byte) => Ok(byte),
        _ => Err(format!("{value:?} is not a group character; use one printable ASCII character but p to t")),
    }
}
