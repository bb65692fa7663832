//! Which changes of configuration are allowed, and the error codes of the others (BTE manual, appendix A).

use std::fmt;

use super::{Configuration, Menu, Opt, Options, PARTITIONS, defaults};
use crate::bte::ENVIRONMENTS;

/// The smallest display store, unless its rows have 40 columns.
const MIN_STORE: usize = 1920;
const NARROW: usize = 40;
const GEOMETRY: [Opt; 3] = [Opt::PageLines, Opt::Columns, Opt::Pages];

/// In the order of their codes, with the value that was refused.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::bte) enum ConfigError {
    Language(usize),
    DatacommBuffer(usize),
    Store(usize),
    VerticalTabs,
    Memory,
    KeyBuffer(usize),
    KeyboardQueue(usize),
    PrinterBuffer(usize),
    Address,
    NodeName,
}

impl fmt::Display for ConfigError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Language(version) => write!(f, "02({version:02X})"),
            Self::DatacommBuffer(size) => write!(f, "03({size:04X}:0000)"),
            Self::Store(size) => write!(f, "04({size:04X}:0000)"),
            Self::VerticalTabs => f.write_str("05"),
            Self::Memory => f.write_str("06"),
            Self::KeyBuffer(size) => write!(f, "07({size:04X}:0000)"),
            Self::KeyboardQueue(size) => write!(f, "08({size:04X})"),
            Self::PrinterBuffer(size) => write!(f, "09({size:04X})"),
            Self::Address => f.write_str("10"),
            Self::NodeName => f.write_str("11"),
        }
    }
}

/// What an environment shows for these errors, after `ConfigError::HEADING`.
pub(in crate::bte) fn error_text(errors: &[ConfigError]) -> String {
    let mut errors = errors.to_vec();
    errors.sort_unstable();
    errors.dedup();
    let codes: Vec<_> = errors.iter().map(ToString::to_string).collect();
    format!("{}{}", ConfigError::HEADING, codes.join(","))
}

impl ConfigError {
    pub(in crate::bte) const HEADING: &str = "Configuration Error: ";
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::bte) enum Origin {
    /// Set-up or the settings.
    Menus,
    Scratchpad,
}

/// Puts back the values of `current` wherever `wanted` has bad ones, and returns each environment's errors.
pub(in crate::bte) fn accept(
    wanted: &mut Configuration,
    current: [&Options; ENVIRONMENTS],
    origin: Origin,
) -> [Vec<ConfigError>; ENVIRONMENTS] {
    let mut errors = std::array::from_fn(|environment| {
        let mut review =
            Review { wanted: &mut wanted[environment], current: current[environment], errors: Vec::new() };
        review.system();
        review.environment(environment, origin);
        review.errors
    });
    accept_addresses(wanted, current, &mut errors);
    errors
}

pub(super) fn is_address(bytes: &[u8]) -> bool {
    matches!(bytes, [b' '..=b'~', b' '..=b'~'])
}

/// An environment that asks for an address in use keeps its old one. Two that start out alike are both in error.
fn accept_addresses(
    wanted: &mut Configuration,
    current: [&Options; ENVIRONMENTS],
    errors: &mut [Vec<ConfigError>; ENVIRONMENTS],
) {
    let is_new: [bool; ENVIRONMENTS] =
        std::array::from_fn(|index| wanted[index].get(Opt::Address) != current[index].get(Opt::Address));
    for index in 0..ENVIRONMENTS {
        if is_new[index] && namesakes(wanted, index).any(|other| !is_new[other]) {
            errors[index].push(ConfigError::Address);
            wanted[index].copy_from(current[index], [Opt::Address]);
        }
    }
    for index in (0..ENVIRONMENTS).filter(|&index| namesakes(wanted, index).next().is_some()) {
        errors[index].push(ConfigError::Address);
    }
}

/// The other environments that answer to this one's address.
fn namesakes(configuration: &Configuration, index: usize) -> impl Iterator<Item = usize> {
    let address =
        |index: usize| configuration[0].is_enabled(index).then(|| configuration[index].get(Opt::Address));
    (0..ENVIRONMENTS)
        .filter(move |&other| other != index && address(index).is_some() && address(other) == address(index))
}

struct Review<'a> {
    wanted: &'a mut Options,
    current: &'a Options,
    errors: Vec<ConfigError>,
}

impl Review<'_> {
    fn require(&mut self, holds: bool, error: ConfigError, undo: impl IntoIterator<Item = Opt>) {
        if !holds {
            self.errors.push(error);
            self.wanted.copy_from(self.current, undo);
        }
    }

    fn in_range(&self, opt: Opt) -> bool {
        opt.spec().kind.allows(self.wanted.number(opt))
    }

    /// Every environment's copy gets the same verdict.
    fn system(&mut self) {
        let version = self.wanted.number(Opt::Language);
        self.require(self.in_range(Opt::Language), ConfigError::Language(version), [Opt::Language]);
        let fits = PARTITIONS.iter().all(|&opt| self.in_range(opt)) && self.wanted.free_in_system() >= 0;
        self.require(fits, ConfigError::Memory, PARTITIONS);
    }

    fn environment(&mut self, environment: usize, origin: Origin) {
        self.require(is_address(self.wanted.bytes(Opt::Address)), ConfigError::Address, [Opt::Address]);
        let node_is_valid = matches!(self.wanted.bytes(Opt::NodeName), [] | [b'{', .., b'}']);
        self.require(node_is_valid, ConfigError::NodeName, [Opt::NodeName]);

        let size = self.wanted.number(Opt::DatacommBuffer);
        self.require(
            self.in_range(Opt::DatacommBuffer),
            ConfigError::DatacommBuffer(size),
            [Opt::DatacommBuffer],
        );
        let store = self.wanted.store_size();
        self.require(
            store >= MIN_STORE || self.wanted.columns() == NARROW,
            ConfigError::Store(store),
            GEOMETRY,
        );
        if self.wanted.is_enabled(environment) {
            self.memory(environment);
        }
        // Set-up only warns of this, and the vertical tabs are then ignored.
        let newly_misfits = self.wanted.vertical_tabs_misfit() && !self.current.vertical_tabs_misfit();
        if newly_misfits && origin == Origin::Scratchpad {
            self.errors.push(ConfigError::VerticalTabs);
            self.wanted.set(Opt::VtPageAdvance, super::Value::Number(0));
        }
    }

    fn memory(&mut self, environment: usize) {
        let partition = self.wanted.number(PARTITIONS[environment]);
        let buffers = [
            (Opt::KeyBuffer, ConfigError::KeyBuffer as fn(usize) -> ConfigError),
            (Opt::KeyboardQueue, ConfigError::KeyboardQueue),
            (Opt::PrinterBuffer, ConfigError::PrinterBuffer),
        ];
        for (opt, error) in buffers {
            let size = self.wanted.number(opt);
            self.require(size <= partition, error(size), [opt]);
        }
        self.require(
            self.wanted.free_in_partition(environment) >= 0,
            ConfigError::Memory,
            Menu::Buffers.options(),
        );
        // The partition has shrunk under the old sizes too. The defaults fit any.
        if self.wanted.free_in_partition(environment) < 0 {
            self.wanted.copy_from(&defaults()[environment], Menu::Buffers.options());
        }
    }
}
