//! Look-up and range tables, and the checks on a field that is being left (manual, Field Definition).

use super::ascii::{self, BLANK};
use super::fields::{Field, Primary};
use super::refusal::{Outcome, Refusal, require};

const LOOK_UP_TABLES: usize = 4;
const RANGE_TABLES: usize = 8;
const SEPARATOR: u8 = b';';

/// The bytes that are taken from display memory.
#[derive(Clone, Copy, Default)]
pub(super) struct Allocation {
    pub(super) program: u32,
    pub(super) look_up: [u32; LOOK_UP_TABLES],
}

impl Allocation {
    pub(super) fn total(&self) -> u64 {
        self.look_up.iter().chain([&self.program]).map(|&bytes| u64::from(bytes)).sum()
    }
}

#[derive(Clone, Copy)]
pub(super) struct Limits {
    pub(super) lower: u32,
    pub(super) upper: u32,
}

pub(super) struct Tables {
    /// The look-up table, and the range table, of this number.
    selected: usize,
    look_up: [Vec<u8>; LOOK_UP_TABLES],
    ranges: [Limits; RANGE_TABLES],
}

impl Default for Tables {
    fn default() -> Self {
        let ranges = [Limits { lower: 0, upper: u32::MAX }; RANGE_TABLES];
        Self { selected: 0, look_up: Default::default(), ranges }
    }
}

impl Tables {
    pub(super) fn select(&mut self, number: usize) -> Outcome {
        require(number < RANGE_TABLES).map(|()| self.selected = number)
    }

    pub(super) fn selected_range(&mut self) -> &mut Limits {
        &mut self.ranges[self.selected]
    }

    /// `allocation`, with this many bytes for the selected look-up table.
    pub(super) fn resized(&self, mut allocation: Allocation, bytes: u32) -> Outcome<Allocation> {
        *allocation.look_up.get_mut(self.selected).ok_or(Refusal::Invalid)? = bytes;
        Ok(allocation)
    }

    pub(super) fn load(&mut self, number: usize, text: Vec<u8>, allocation: &Allocation) -> Outcome {
        require(allocation.look_up.get(number).is_some_and(|&space| text.len() <= space as usize))?;
        self.look_up[number] = text;
        Ok(())
    }

    pub(super) fn clear_entries(&mut self) {
        self.look_up = Default::default();
    }

    /// The text of the look-up table that a field names.
    pub(super) fn entries(&self, field: &Field) -> &[u8] {
        self.look_up.get(field.index as usize).map_or(&[], Vec::as_slice)
    }

    pub(super) fn verify(&self, field: &Field, cells: &[u8]) -> Outcome {
        let has = |attribute| field.primary.contains(attribute);
        let text = ascii::trim(cells);
        let is_listed = || {
            let mut entries = self.entries(field).split(|&byte| byte == SEPARATOR);
            entries.any(|entry| ascii::trim(entry).eq_ignore_ascii_case(text))
        };
        let is_in_range = || {
            let pair = self.ranges.get(field.index as usize).zip(ascii::number(text));
            pair.is_some_and(|(limits, value)| (limits.lower..=limits.upper).contains(&value))
        };
        Err(Refusal::Error(match () {
            () if has(Primary::REQUIRED) && text.is_empty() => "Required field",
            () if has(Primary::NO_BLANKS) && cells.contains(&BLANK) => "Capacity control field",
            () if text.is_empty() => return Ok(()),
            () if has(Primary::LEFT_JUSTIFY) && cells.starts_with(&[BLANK]) => "Left justify field",
            () if has(Primary::RIGHT_JUSTIFY) && cells.ends_with(&[BLANK]) => "Right justify field",
            () if has(Primary::LOOK_UP) && !is_listed() => "An invalid choice has been entered",
            () if has(Primary::RANGE) && !has(Primary::LOOK_UP) && !is_in_range() => {
                "The value is not within the allowed range"
            }
            () => return Ok(()),
        }))
    }
}

/// The checks on each key.
pub(super) fn check_character(field: &Field, byte: u8) -> Outcome {
    let is_punctuation = matches!(byte, b'-' | b'.');
    if field.primary.contains(Primary::NUMERIC) && !(byte.is_ascii_digit() || is_punctuation) {
        return Err(Refusal::Error("numeric field"));
    }
    if field.primary.contains(Primary::ALPHABETIC)
        && !(byte.is_ascii_alphabetic() || byte == BLANK || is_punctuation)
    {
        return Err(Refusal::Error("alphabetic field"));
    }
    Ok(())
}
