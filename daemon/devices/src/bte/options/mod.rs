//! An environment's configuration. Each holds its own copy of the system options too.

mod check;
mod scratchpad;
mod security;
mod spelling;
mod table;

use std::sync::{Arc, LazyLock};

pub(super) use self::check::{ConfigError, Origin, accept, error_text};
pub(super) use self::scratchpad::{PROGRAM_BYTES, Scratchpad};
pub(super) use self::security::{Guarded, Level};
pub(super) use self::spelling::{declare, find, load, store};
pub(super) use self::table::Opt;
use super::ENVIRONMENTS;
use super::language::Language;

pub(super) const TOTAL_MEMORY: usize = 35_000;
pub(super) const MIN_PARTITION: usize = 8400;
pub(super) const MAX_PASSWORD: usize = 16;
pub(super) const MAX_MESSAGE: usize = 4096;
pub(super) const PARTITIONS: [Opt; ENVIRONMENTS] = [Opt::Partition1, Opt::Partition2, Opt::Partition3];
pub(super) const CONTROL_CODES: usize = 0x20;
pub(super) const MAX_COLUMNS: usize = 132;
/// In the order of the `columns` choice.
const WIDTHS: [usize; 3] = [80, 40, MAX_COLUMNS];
const PAGE_OVERHEAD: usize = 6;
/// The only page length that has vertical tabs.
const VERTICAL_TAB_LINES: usize = 32;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Menu {
    Datacomm,
    Video,
    Buffers,
    Keyboard,
    Tab,
    Peripheral,
    SystemDatacomm,
    Partitions,
    Messages,
    Screen,
}

impl Menu {
    pub(super) const ALL: [Self; 10] = [
        Self::Datacomm,
        Self::Video,
        Self::Buffers,
        Self::Keyboard,
        Self::Tab,
        Self::Peripheral,
        Self::SystemDatacomm,
        Self::Partitions,
        Self::Messages,
        Self::Screen,
    ];

    pub(super) fn is_system(self) -> bool {
        self >= Self::SystemDatacomm
    }

    pub(super) fn options(self) -> impl Iterator<Item = Opt> {
        Opt::all().filter(move |opt| opt.spec().menu == self)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    /// With set-up's words for off and on.
    Switch([&'static str; 2]),
    /// The setting's values, and set-up's words for them.
    Choice(&'static [&'static str], &'static [&'static str]),
    /// The least and the most.
    Number(usize, usize),
    /// A size, or 0.
    Partition,
    /// A character's code, in hex.
    Code,
    StationAddress,
    /// Latin-1, up to this long.
    Text(usize),
    Password(usize),
    /// Columns from 0, in order.
    ColumnList,
    /// A byte for each control code.
    CodeMap,
    Programs,
    /// A guarded item's number and its level, in pairs.
    Marks,
}

impl Kind {
    /// What set-up steps through, if the option is a choice.
    pub(super) fn labels(&self) -> Option<&[&'static str]> {
        match self {
            Self::Switch(labels) => Some(labels),
            Self::Choice(_, labels) => Some(labels),
            _ => None,
        }
    }

    /// Whether a number, or a choice's index, is one that the option can have.
    pub(super) fn allows(self, number: usize) -> bool {
        match self {
            Self::Number(least, most) => (least..=most).contains(&number),
            Self::Partition => {
                number == 0 || (MIN_PARTITION..=TOTAL_MEMORY - MIN_PARTITION).contains(&number)
            }
            Self::Code => (CONTROL_CODES..=0xFF).contains(&number),
            _ => self.labels().is_some_and(|labels| number < labels.len()),
        }
    }
}

impl Opt {
    pub(super) fn all() -> impl Iterator<Item = Self> {
        Self::ALL.iter().copied()
    }

    pub(super) fn is_system(self) -> bool {
        self.spec().menu.is_system()
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Value {
    /// A number, or the index of a choice.
    Number(usize),
    Bytes(Vec<u8>),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Options {
    /// Shared until one is changed, since every reconfiguration works on copies.
    values: Arc<[Value]>,
}

/// The options of all environments, whether they are enabled or not.
pub(super) type Configuration = [Options; ENVIRONMENTS];

/// Sets an option of one environment, or a system option in all of them.
pub(super) fn set(configuration: &mut Configuration, environment: usize, opt: Opt, value: &Value) {
    for (index, options) in configuration.iter_mut().enumerate() {
        if index == environment || opt.is_system() {
            options.set(opt, value.clone());
        }
    }
}

pub(super) fn defaults() -> &'static Configuration {
    static DEFAULTS: LazyLock<Configuration> = LazyLock::new(|| {
        std::array::from_fn(|index| Options::from_spellings(|opt| spelling::default(opt, index)))
    });
    &DEFAULTS
}

impl Options {
    fn from_spellings(spelling_of: impl Fn(Opt) -> String) -> Self {
        let read = |opt: Opt| spelling::read(opt.spec().kind, &spelling_of(opt)).expect("settings are valid");
        Self { values: Opt::all().map(read).collect() }
    }

    pub(super) fn get(&self, opt: Opt) -> &Value {
        &self.values[opt as usize]
    }

    pub(super) fn set(&mut self, opt: Opt, value: Value) {
        if *self.get(opt) != value {
            Arc::make_mut(&mut self.values)[opt as usize] = value;
        }
    }

    /// Neither has changed since one was cloned from the other.
    pub(super) fn is_copy_of(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.values, &other.values)
    }

    pub(super) fn copy_from(&mut self, other: &Self, opts: impl IntoIterator<Item = Opt>) {
        if self.is_copy_of(other) {
            return;
        }
        for opt in opts {
            if self.get(opt) != other.get(opt) {
                self.set(opt, other.get(opt).clone());
            }
        }
    }

    pub(super) fn on(&self, opt: Opt) -> bool {
        self.number(opt) != 0
    }

    pub(super) fn number(&self, opt: Opt) -> usize {
        match self.get(opt) {
            Value::Number(number) => *number,
            Value::Bytes(_) => 0,
        }
    }

    pub(super) fn bytes(&self, opt: Opt) -> &[u8] {
        match self.get(opt) {
            Value::Number(_) => &[],
            Value::Bytes(bytes) => bytes,
        }
    }

    pub(super) fn text(&self, opt: Opt) -> String {
        showable(self.bytes(opt))
    }

    /// The value as a menu shows it.
    pub(super) fn shown(&self, opt: Opt) -> String {
        let kind = &opt.spec().kind;
        match (kind, self.get(opt)) {
            (Kind::Password(_), _) => String::new(),
            (Kind::Code, Value::Number(code)) => format!("{code:02X}"),
            (_, Value::Number(number)) => {
                kind.labels().map_or_else(|| number.to_string(), |labels| labels[*number].into())
            }
            (_, Value::Bytes(text)) => showable(text),
        }
    }

    /// Takes a choice on to its next value, and leaves any other option alone.
    pub(super) fn step(&mut self, opt: Opt) {
        if let Some(labels) = opt.spec().kind.labels() {
            self.set(opt, Value::Number((self.number(opt) + 1) % labels.len()));
        }
    }

    pub(super) fn language(&self) -> &'static Language {
        Language::version(self.number(Opt::Language))
    }

    pub(super) fn columns(&self) -> usize {
        WIDTHS[self.number(Opt::Columns)]
    }

    pub(super) fn screen_lines(&self) -> usize {
        if self.on(Opt::HalfScreen) { 12 } else { 24 }
    }

    /// `vt-page-advance` is on, but the pages are not of the length that it needs.
    pub(super) fn vertical_tabs_misfit(&self) -> bool {
        self.on(Opt::VtPageAdvance) && self.number(Opt::PageLines) != VERTICAL_TAB_LINES
    }

    pub(super) fn is_enabled(&self, environment: usize) -> bool {
        self.on(PARTITIONS[environment])
    }

    /// Byte configuration reaches the system options only then.
    pub(super) fn has_one_environment(&self) -> bool {
        !(1..ENVIRONMENTS).any(|environment| self.is_enabled(environment))
    }

    fn page_size(&self) -> usize {
        self.number(Opt::PageLines) * self.columns()
    }

    pub(super) fn store_size(&self) -> usize {
        self.page_size() * self.number(Opt::Pages)
    }

    pub(super) fn store_overhead(&self) -> usize {
        PAGE_OVERHEAD * self.number(Opt::Pages)
    }

    /// Key programs are in a buffer of their own, which is neither in the scratchpad nor saved.
    pub(super) fn has_large_key_buffer(&self) -> bool {
        self.number(Opt::KeyBuffer) > PROGRAM_BYTES
    }

    /// What the pages and buffers leave of the environment's partition.
    pub(super) fn free_in_partition(&self, environment: usize) -> isize {
        let key_buffer = self.has_large_key_buffer().then_some(Opt::KeyBuffer);
        let buffers =
            [Opt::KeyboardQueue, Opt::DatacommBuffer, Opt::PrinterBuffer].into_iter().chain(key_buffer);
        let used =
            self.store_size() + self.store_overhead() + buffers.map(|opt| self.number(opt)).sum::<usize>();
        self.number(PARTITIONS[environment]) as isize - used as isize
    }

    /// What the partitions leave of all memory.
    pub(super) fn free_in_system(&self) -> isize {
        TOTAL_MEMORY as isize - PARTITIONS.iter().map(|&opt| self.number(opt)).sum::<usize>() as isize
    }

    /// A change of size empties the environment.
    pub(super) fn has_same_sizes(&self, other: &Self) -> bool {
        Menu::Buffers.options().chain(PARTITIONS).all(|opt| self.get(opt) == other.get(opt))
    }
}

/// Latin-1 text with blanks for its control codes.
pub(super) fn showable(text: &[u8]) -> String {
    text.iter().map(|&byte| char::from(byte)).map(|ch| if ch.is_control() { ' ' } else { ch }).collect()
}
