//! The options as bytes that the host can read and write (BTE manual, appendix D).

use std::ops::Range;

use super::{ConfigError, Kind, Opt, Options, PARTITIONS, Value, WIDTHS};
use crate::bte::codes::{BLANK, NUL};
use crate::bte::programs;

pub(in crate::bte) const PROGRAM_BYTES: usize = 2048;
const PROGRAMS: usize = 0x180;
/// Holds the address of the key programs.
const PROGRAMS_POINTER: usize = 0x102;
const PARTITION: usize = 0x3B;
const LAST_COLUMN: usize = 0x85;
const STORE_SIZE: usize = 0x94;
/// Set unless rows have 40 columns. It only reports; `LAST_COLUMN` decides.
const WIDE: Place = Place::Bit(0x92, 2);
const MAX_PAGES: usize = 24;

/// Where an option is: an address, and then bit numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Place {
    Hidden,
    Bit(usize, u8),
    NotBit(usize, u8),
    /// Two bits that are both set for on.
    BitPair(usize, u8),
    /// The lowest bit and how many.
    Bits(usize, u8, u8),
    Byte(usize),
    /// A byte in which 0 is 256.
    Count(usize),
    /// A byte that holds one less.
    FromZero(usize),
    /// High byte first.
    Word(usize),
    /// Text, filled out with blanks.
    Characters(usize),
    /// Each environment sees its own partition at the same address.
    OwnPartition,
    /// Columns and pages, which are worked out from several bytes.
    Geometry,
}

#[derive(Clone)]
pub(in crate::bte) struct Scratchpad {
    bytes: Box<[u8; PROGRAMS + PROGRAM_BYTES]>,
}

impl Scratchpad {
    pub(in crate::bte) fn of(options: &Options, environment: usize) -> Self {
        let mut pad = Self { bytes: Box::new([0; _]) };
        for opt in Opt::all() {
            pad.mirror(opt, options, environment);
        }
        pad.put(Place::Word(PROGRAMS_POINTER), PROGRAMS);
        pad
    }

    /// Shows one option as it now is, leaving other writes that have not been applied.
    pub(in crate::bte) fn mirror(&mut self, opt: Opt, options: &Options, environment: usize) {
        match place_of(opt, environment) {
            _ if opt == Opt::KeyPrograms => {
                self.fill(PROGRAMS..self.bytes.len(), options.bytes(opt), programs::END)
            }
            Place::Characters(start) => self.fill(span(opt, start), options.bytes(opt), BLANK),
            Place::Geometry => {
                self.put(Place::FromZero(LAST_COLUMN), options.columns());
                self.put(WIDE, usize::from(options.columns() >= WIDTHS[0]));
                self.put(Place::Word(STORE_SIZE), options.store_size());
            }
            place => self.put(place, options.number(opt)),
        }
    }

    pub(in crate::bte) fn read(&self, address: usize) -> Option<u8> {
        self.bytes.get(address).copied()
    }

    /// A write outside the scratchpad does nothing.
    pub(in crate::bte) fn write(&mut self, address: usize, byte: u8) {
        if let Some(slot) = self.bytes.get_mut(address) {
            *slot = byte;
        }
    }

    /// What `ESC R B` sets, but for the size of the key buffer, which has no address.
    pub(in crate::bte) fn write_sizes(&mut self, datacomm: usize, store: usize) {
        self.put(Opt::DatacommBuffer.spec().place, datacomm);
        self.put(Place::Word(STORE_SIZE), store);
    }

    /// Changes `options` to what has been written. Bad values that have an error code are left for `accept`.
    pub(in crate::bte) fn apply_to(&self, options: &mut Options, environment: usize) -> Option<ConfigError> {
        let reaches_system = options.has_one_environment();
        let lines = options.get(Opt::PageLines).clone();
        for opt in Opt::all().filter(|opt| reaches_system || !opt.is_system()) {
            match place_of(opt, environment) {
                Place::Characters(start) => self.apply_text(opt, &self.bytes[span(opt, start)], options),
                place => {
                    let has_error_code = matches!(place, Place::Word(_)) || opt == Opt::Language;
                    if let Some(number) =
                        self.get(place).filter(|&n| has_error_code || opt.spec().kind.allows(n))
                    {
                        options.set(opt, Value::Number(number));
                    }
                }
            }
        }
        options.set(
            Opt::KeyPrograms,
            Value::Bytes(programs::whole(&self.bytes[PROGRAMS..], PROGRAM_BYTES).to_vec()),
        );
        let error = self.apply_geometry(options).err();
        if error.is_some() {
            options.set(Opt::PageLines, lines);
        }
        error
    }

    fn apply_text(&self, opt: Opt, field: &[u8], options: &mut Options) {
        let is_filler = |byte: &u8| matches!(*byte, BLANK | NUL);
        // An option that ends in blanks of its own keeps them.
        if field.strip_prefix(options.bytes(opt)).is_some_and(|rest| rest.iter().all(is_filler)) {
            return;
        }
        let filler = if opt == Opt::Address {
            0
        } else {
            field.iter().rev().take_while(|byte| is_filler(byte)).count()
        };
        options.set(opt, Value::Bytes(field[..field.len() - filler].to_vec()));
    }

    /// The store is cut into as many whole pages as fit.
    fn apply_geometry(&self, options: &mut Options) -> Result<(), ConfigError> {
        let store = self.get(Place::Word(STORE_SIZE)).unwrap_or_default();
        let columns = self.get(Place::FromZero(LAST_COLUMN));
        let choice =
            WIDTHS.iter().position(|&width| Some(width) == columns).ok_or(ConfigError::Store(store))?;
        let pages = store / (options.number(Opt::PageLines) * WIDTHS[choice]);
        if pages == 0 {
            return Err(ConfigError::Store(store));
        }
        options.set(Opt::Columns, Value::Number(choice));
        options.set(Opt::Pages, Value::Number(pages.min(MAX_PAGES)));
        Ok(())
    }

    fn fill(&mut self, span: Range<usize>, content: &[u8], filler: u8) {
        let (used, rest) = self.bytes[span].split_at_mut(content.len());
        used.copy_from_slice(content);
        rest.fill(filler);
    }

    fn get(&self, place: Place) -> Option<usize> {
        let byte = |address: usize| usize::from(self.bytes[address]);
        Some(match place {
            Place::Bit(address, bit) => byte(address) >> bit & 1,
            Place::NotBit(address, bit) => !byte(address) >> bit & 1,
            Place::BitPair(address, bit) => usize::from(byte(address) >> bit & 0b11 != 0),
            Place::Bits(address, bit, count) => byte(address) >> bit & ((1 << count) - 1),
            Place::Byte(address) => byte(address),
            Place::Count(address) => usize::from(self.bytes[address].wrapping_sub(1)) + 1,
            Place::FromZero(address) => byte(address) + 1,
            Place::Word(address) => byte(address) << 8 | byte(address + 1),
            Place::Hidden | Place::Characters(_) | Place::OwnPartition | Place::Geometry => return None,
        })
    }

    fn put(&mut self, place: Place, number: usize) {
        let (address, bit, count, value) = match place {
            Place::Bit(address, bit) => (address, bit, 1, number),
            Place::NotBit(address, bit) => (address, bit, 1, !number),
            Place::BitPair(address, bit) => (address, bit, 2, number * 0b11),
            Place::Bits(address, bit, count) => (address, bit, count, number),
            Place::Byte(address) | Place::Count(address) => (address, 0, 8, number),
            Place::FromZero(address) => (address, 0, 8, number - 1),
            Place::Word(address) => {
                return self.bytes[address..][..2].copy_from_slice(&(number as u16).to_be_bytes());
            }
            Place::Hidden | Place::Characters(_) | Place::OwnPartition | Place::Geometry => return,
        };
        let mask = (u8::MAX >> (8 - count)) << bit;
        self.bytes[address] = self.bytes[address] & !mask | (value as u8) << bit & mask;
    }
}

fn place_of(opt: Opt, environment: usize) -> Place {
    match opt.spec().place {
        Place::OwnPartition if opt == PARTITIONS[environment] => Place::Word(PARTITION),
        place => place,
    }
}

fn span(opt: Opt, start: usize) -> Range<usize> {
    match opt.spec().kind {
        Kind::Text(length) | Kind::Password(length) => start..start + length,
        _ => start..start + size_of::<crate::stations::Address>(),
    }
}
