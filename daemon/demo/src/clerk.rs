//! The conversation with the operator, whatever the terminal: enter, check, confirm, book.

use crate::order::{Cents, Entry, Fault, Field};
use crate::receipt;

const FIRST_ORDER: u32 = 1001;
const LAST_ORDER: u32 = 9999;
/// A terminal that has stopped reading can still send orders.
const MAX_WAITING_RECEIPTS: usize = 16;

/// A key of a character-mode terminal, which leaves the editing to the host.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Key {
    Character(u8),
    Erase,
    Left,
    Right,
    NextField,
    PreviousField,
    Send,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Printer {
    /// Most terminals cannot be asked.
    Unknown,
    Ready,
    NotReady,
    Absent,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Stage {
    Entering,
    Refused(Fault),
    /// The same entry once more books the order.
    Priced,
    Booked {
        number: u32,
        total: Cents,
        printer: Printer,
    },
    /// What came was not the form.
    Garbled,
}

pub(crate) struct Clerk {
    pub(crate) number: u32,
    pub(crate) entry: Entry,
    pub(crate) stage: Stage,
    pub(crate) field: Field,
    /// The cursor's place in the text of `field`.
    pub(crate) caret: usize,
    pub(crate) receipts: Vec<Vec<String>>,
    pub(crate) wants_bell: bool,
}

impl Default for Clerk {
    fn default() -> Self {
        Self {
            number: FIRST_ORDER,
            entry: Entry::default(),
            stage: Stage::Entering,
            field: Field::Customer,
            caret: 0,
            receipts: Vec::new(),
            wants_bell: false,
        }
    }
}

impl Clerk {
    pub(crate) fn press(&mut self, key: Key) {
        let text = self.entry.text_mut(self.field);
        match key {
            Key::Character(byte) if text.len() < self.field.width() => {
                text.insert(self.caret, char::from(byte));
                self.caret += 1;
                self.stage = Stage::Entering;
            }
            Key::Erase if self.caret > 0 => {
                self.caret -= 1;
                text.remove(self.caret);
                self.stage = Stage::Entering;
            }
            Key::Character(_) | Key::Erase => self.wants_bell = true,
            Key::Left => self.caret = self.caret.saturating_sub(1),
            Key::Right => self.caret = text.len().min(self.caret + 1),
            Key::NextField => self.go_to(self.field.step(1)),
            Key::PreviousField => self.go_to(self.field.step(Field::COUNT - 1)),
            Key::Send => self.submit(self.entry.clone()),
        }
    }

    pub(crate) fn submit(&mut self, entry: Entry) {
        let entry = entry.tidied();
        let is_confirmed = self.stage == Stage::Priced && entry == self.entry;
        self.entry = entry;
        if let Some(fault) = self.entry.fault() {
            self.go_to(fault.field);
            (self.stage, self.wants_bell) = (Stage::Refused(fault), true);
        } else if is_confirmed {
            self.book();
        } else {
            self.go_to(Field::Customer);
            self.stage = Stage::Priced;
        }
    }

    pub(crate) fn garbled(&mut self) {
        (self.stage, self.wants_bell) = (Stage::Garbled, true);
    }

    pub(crate) fn clear(&mut self) {
        (self.entry, self.stage) = (Entry::default(), Stage::Entering);
        self.go_to(Field::Customer);
    }

    pub(crate) fn printer_is(&mut self, state: Printer) {
        if let Stage::Booked { printer, .. } = &mut self.stage {
            *printer = state;
        }
    }

    fn book(&mut self) {
        if self.receipts.len() >= MAX_WAITING_RECEIPTS {
            self.wants_bell = true;
            return;
        }
        let (number, total) = (self.number, self.entry.total());
        self.receipts.push(receipt::lines(number, &self.entry));
        self.number = if number == LAST_ORDER { FIRST_ORDER } else { number + 1 };
        self.clear();
        self.stage = Stage::Booked { number, total, printer: Printer::Unknown };
    }

    fn go_to(&mut self, field: Field) {
        (self.field, self.caret) = (field, self.entry.text(field).len());
    }
}
