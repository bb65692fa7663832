//! Changing an option in set-up, with the messages for what it cannot be (BTE manual, appendix A).

use std::ops::Range;

use super::{Item, SetUp};
use crate::bte::codes::{BLANK, hex, hex_byte, hex_digits};
use crate::bte::entry::Entry;
use crate::bte::keys::{Function, Stroke};
use crate::bte::options::{Kind, MAX_COLUMNS, MIN_PARTITION, Menu, Opt, TOTAL_MEMORY, Value};
use crate::bte::window::SCREEN_COLUMNS;

pub(super) const RULERS: [Range<usize>; 2] = [0..SCREEN_COLUMNS, SCREEN_COLUMNS..MAX_COLUMNS];
const TAB_MARK: u8 = b'x';
const NUMBER_WIDTH: usize = 5;
const NOT_HEX: &str = "Entry Must Be HEXADECIMAL";
const NO_MEMORY: &str = "Memory Requested Is Greater than Memory Available or Allocated";

/// The width of the box for a value that is typed afresh.
pub(super) fn box_width(kind: Kind) -> Option<usize> {
    match kind {
        Kind::Number(..) | Kind::Partition => Some(NUMBER_WIDTH),
        Kind::Code | Kind::StationAddress => Some(2),
        Kind::Text(width) | Kind::Password(width) => Some(width),
        _ => None,
    }
}

impl SetUp {
    /// The rulers and the control code map are typed over, where other values are replaced.
    pub(super) fn cells_to_type_over(&self, item: Item) -> Option<Vec<u8>> {
        let options = self.options();
        match item {
            Item::Ruler(ruler) => {
                let is_stop = |column: usize| options.bytes(Opt::TabStops).contains(&(column as u8));
                Some(
                    RULERS[ruler]
                        .clone()
                        .map(|column| if is_stop(column) { TAB_MARK } else { BLANK })
                        .collect(),
                )
            }
            Item::Option(Opt::ControlMap) => {
                Some(options.bytes(Opt::ControlMap).iter().copied().flat_map(hex_digits).collect())
            }
            _ => None,
        }
    }

    pub(super) fn type_into(&mut self, item: Item, stroke: Stroke) {
        if self.entry.is_none() {
            self.entry = match (self.cells_to_type_over(item), item) {
                (Some(cells), _) => Some(Entry::over(cells)),
                (None, Item::Option(opt)) => box_width(opt.spec().kind).map(Entry::blank),
                _ => None,
            };
        }
        let skips = item == Item::Option(Opt::ControlMap) && stroke == Stroke::Character(BLANK);
        if let Some(entry) = &mut self.entry {
            entry.edit(if skips { Stroke::Function(Function::Right) } else { stroke });
        }
    }

    /// What Return does on a value.
    pub(super) fn keep_or_step(&mut self, item: Item) {
        let before = self.draft.clone();
        let free_before = self.free_memory();
        let was_typed = self.entry.is_some();
        match (item, self.entry.take()) {
            (Item::Ruler(ruler), Some(entry)) => self.keep_ruler(&RULERS[ruler], &entry.cells),
            (Item::Option(opt), Some(entry)) => match read(opt, &entry) {
                Ok(value) => self.set(opt, &value),
                Err(message) => return self.message = message,
            },
            (Item::Option(opt), None) => {
                let mut stepped = self.options().clone();
                stepped.step(opt);
                self.set(opt, stepped.get(opt));
            }
            _ => {}
        }
        if self.free_memory() < 0 {
            self.message = NO_MEMORY.to_owned();
            // A choice has to be able to step on past a value that does not fit.
            if was_typed && self.free_memory() < free_before {
                self.draft = before;
            }
        } else if matches!(item, Item::Option(Opt::VtPageAdvance | Opt::PageLines))
            && self.options().vertical_tabs_misfit()
        {
            self.message = "Vertical Tabs Ignored When Page Length Not Equal to 32".to_owned();
        }
    }

    /// What is left of the memory that this menu shares out.
    fn free_memory(&self) -> isize {
        match self.menu {
            Some(Menu::Buffers) => self.options().free_in_partition(self.environment),
            Some(Menu::Partitions) => self.options().free_in_system(),
            _ => 0,
        }
    }

    fn keep_ruler(&mut self, columns: &Range<usize>, cells: &[u8]) {
        let old = self.options().bytes(Opt::TabStops);
        let is_stop = |&column: &u8| match columns.contains(&column.into()) {
            true => cells[usize::from(column) - columns.start].eq_ignore_ascii_case(&TAB_MARK),
            false => old.contains(&column),
        };
        let stops = (0..MAX_COLUMNS as u8).filter(is_stop).collect();
        self.set(Opt::TabStops, &Value::Bytes(stops));
    }
}

fn read(opt: Opt, entry: &Entry) -> Result<Value, String> {
    let (kind, digits) = (opt.spec().kind, entry.cells.trim_ascii());
    let (number, least, most) = match kind {
        Kind::Number(least, most) => (decimal(digits)?, least, most),
        Kind::Partition => (decimal(digits)?, MIN_PARTITION, TOTAL_MEMORY - MIN_PARTITION),
        Kind::Code => {
            let code = hex(digits).ok_or(NOT_HEX)?;
            return if kind.allows(code) { Ok(Value::Number(code)) } else { Err(out_of_range("20", "FF")) };
        }
        Kind::CodeMap => {
            let map: Option<_> = entry.cells.chunks(2).map(hex_byte).collect();
            return Ok(Value::Bytes(map.ok_or(NOT_HEX)?));
        }
        Kind::StationAddress if entry.cells.iter().any(|&byte| byte > b'~') => {
            return Err(out_of_range("20", "7E"));
        }
        Kind::StationAddress => return Ok(Value::Bytes(entry.cells.clone())),
        _ => return Ok(Value::Bytes(entry.text().to_vec())),
    };
    match opt {
        _ if kind.allows(number) => Ok(Value::Number(number)),
        Opt::Language => Err("Language Not Available".to_owned()),
        Opt::Partition1 if number < least => Err("Environment 1 May Not Be Disabled".to_owned()),
        _ => Err(out_of_range(least, most)),
    }
}

fn decimal(digits: &[u8]) -> Result<usize, &'static str> {
    let text = str::from_utf8(digits).ok().filter(|_| digits.iter().all(u8::is_ascii_digit));
    text.and_then(|text| text.parse().ok()).ok_or("Entry Must Be DECIMAL")
}

fn out_of_range(least: impl std::fmt::Display, most: impl std::fmt::Display) -> String {
    format!("Entry Must be Between {least} and {most}")
}
