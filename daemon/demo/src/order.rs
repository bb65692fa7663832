//! What is sold, what the operator has entered, and whether that makes an order.

use std::fmt;

use guise_text::ascii;

pub(crate) const LINES: usize = 5;
const MAX_QUANTITY: u32 = 999;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Cents(u32);

impl fmt::Display for Cents {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&format!("{}.{:02}", self.0 / 100, self.0 % 100))
    }
}

pub(crate) struct Part {
    pub(crate) number: &'static str,
    pub(crate) name: &'static str,
    pub(crate) price: Cents,
}

const fn part(number: &'static str, name: &'static str, cents: u32) -> Part {
    Part { number, name, price: Cents(cents) }
}

pub(crate) static PARTS: [Part; 12] = [
    part("101", "Manila rope", 1250),
    part("102", "Anchor chain", 4800),
    part("115", "Shackle", 235),
    part("120", "Brass cleat", 690),
    part("204", "Storm lamp", 2175),
    part("210", "Fog horn", 3400),
    part("233", "Compass", 8950),
    part("301", "Ash oar", 1820),
    part("318", "Bilge pump", 5625),
    part("402", "Oilskin coat", 2995),
    part("417", "Deck varnish", 840),
    part("450", "Tide tables", 175),
];

/// The first is taken if none is named.
const CARRIERS: [(&str, Cents); 3] = [("ROAD", Cents(450)), ("RAIL", Cents(700)), ("AIR", Cents(1900))];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Field {
    Customer,
    Town,
    Carrier,
    Part(usize),
    Quantity(usize),
}

impl Field {
    const HEADING: [Self; 3] = [Self::Customer, Self::Town, Self::Carrier];
    pub(crate) const COUNT: usize = Self::HEADING.len() + 2 * LINES;

    /// In the order of the screen, which is that of a transmission.
    pub(crate) fn all() -> impl Iterator<Item = Self> {
        Self::HEADING.into_iter().chain((0..LINES).flat_map(|line| [Self::Part(line), Self::Quantity(line)]))
    }

    /// Counts round the form.
    pub(crate) fn step(self, steps: usize) -> Self {
        Self::all().nth((self.index() + steps) % Self::COUNT).unwrap_or(self)
    }

    /// Block terminals leave a full field by themselves, so a Tab would then skip the next. No right answer fills one.
    pub(crate) fn width(self) -> usize {
        match self {
            Self::Customer | Self::Town => 24,
            Self::Carrier => 5,
            Self::Part(_) | Self::Quantity(_) => 4,
        }
    }

    pub(crate) fn is_numeric(self) -> bool {
        matches!(self, Self::Part(_) | Self::Quantity(_))
    }

    fn index(self) -> usize {
        Self::all().take_while(|&field| field != self).count()
    }
}

/// The text of each field: printing ASCII, no longer than the field.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Entry([String; Field::COUNT]);

pub(crate) struct Line {
    pub(crate) part: &'static Part,
    pub(crate) quantity: u32,
}

impl Line {
    pub(crate) fn amount(&self) -> Cents {
        Cents(self.part.price.0 * self.quantity)
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Fault {
    pub(crate) field: Field,
    pub(crate) message: String,
}

impl Entry {
    /// `None` unless these are the form's fields, all of them.
    pub(crate) fn from_fields<'a>(fields: impl IntoIterator<Item = &'a [u8]>) -> Option<Self> {
        let (mut entry, mut fields) = (Self::default(), fields.into_iter());
        for field in Field::all() {
            let bytes = fields.next().filter(|bytes| bytes.len() <= field.width())?;
            entry.text_mut(field).extend(
                bytes.iter().map(|&byte| if ascii::is_printable(byte) { char::from(byte) } else { ' ' }),
            );
        }
        fields.next().is_none().then_some(entry)
    }

    pub(crate) fn text(&self, field: Field) -> &str {
        &self.0[field.index()]
    }

    pub(crate) fn text_mut(&mut self, field: Field) -> &mut String {
        &mut self.0[field.index()]
    }

    pub(crate) fn tidied(mut self) -> Self {
        self.0.iter_mut().for_each(|text| *text = text.trim().to_owned());
        self.text_mut(Field::Carrier).make_ascii_uppercase();
        self
    }

    pub(crate) fn part(&self, line: usize) -> Option<&'static Part> {
        PARTS.iter().find(|part| part.number == self.text(Field::Part(line)).trim())
    }

    pub(crate) fn line(&self, line: usize) -> Option<Line> {
        let quantity = self.text(Field::Quantity(line)).trim().parse().ok();
        let quantity = quantity.filter(|quantity| (1..=MAX_QUANTITY).contains(quantity))?;
        Some(Line { part: self.part(line)?, quantity })
    }

    pub(crate) fn lines(&self) -> impl Iterator<Item = Line> {
        (0..LINES).filter_map(|line| self.line(line))
    }

    pub(crate) fn carriage(&self) -> Option<(&'static str, Cents)> {
        let wanted = self.text(Field::Carrier).trim();
        CARRIERS.into_iter().find(|(name, _)| wanted.is_empty() || name.eq_ignore_ascii_case(wanted))
    }

    pub(crate) fn total(&self) -> Cents {
        let carriage = self.carriage().map(|(_, price)| price);
        Cents(self.lines().map(|line| line.amount()).chain(carriage).map(|amount| amount.0).sum())
    }

    /// The first thing that is wrong with a tidied entry.
    pub(crate) fn fault(&self) -> Option<Fault> {
        let in_field = |field| Some(Fault { field, message: self.complaint(field)? });
        Field::all().find_map(in_field).or_else(|| {
            let message = "Order something: type a part number from the price list.".to_owned();
            self.lines().next().is_none().then_some(Fault { field: Field::Part(0), message })
        })
    }

    fn complaint(&self, field: Field) -> Option<String> {
        let text = self.text(field);
        Some(match field {
            Field::Customer if text.is_empty() => "The customer's name is missing.".to_owned(),
            Field::Carrier if self.carriage().is_none() => "We ship by ROAD, RAIL or AIR.".to_owned(),
            Field::Part(line) if text.is_empty() && !self.text(Field::Quantity(line)).is_empty() => {
                "This line has a quantity but no part.".to_owned()
            }
            Field::Part(line) if !text.is_empty() && self.part(line).is_none() => {
                format!("Part {text} is not in the price list.")
            }
            Field::Quantity(line) if self.part(line).is_some() && self.line(line).is_none() => {
                format!("The quantity must be from 1 to {MAX_QUANTITY}.")
            }
            _ => return None,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn entry(text: &str) -> Entry {
        let fields = text.split(',').chain(std::iter::repeat("")).take(Field::COUNT);
        Entry::from_fields(fields.map(str::as_bytes)).unwrap().tidied()
    }

    #[test]
    fn the_first_fault_is_found_in_its_field() {
        for (text, field) in [
            (" ,,,101,1", Some(Field::Customer)),
            ("A,,SEA,999", Some(Field::Carrier)),
            ("A", Some(Field::Part(0))),
            ("A,,,101,1,,2", Some(Field::Part(1))),
            ("A,,,10,1", Some(Field::Part(0))),
            ("A,,,101", Some(Field::Quantity(0))),
            ("A,,,101,0", Some(Field::Quantity(0))),
            ("A,,,101,-1", Some(Field::Quantity(0))),
            ("A,,,101,1000", Some(Field::Quantity(0))),
            ("A,, air,,, 101, 999", None),
        ] {
            assert_eq!(entry(text).fault().map(|fault| fault.field), field, "{text}");
        }
    }

    #[test]
    fn the_total_has_the_carriage() {
        assert_eq!(entry("A,,,115,3").total().to_string(), "11.55");
        assert_eq!(entry(&format!("A,,AIR{}", ",233,999".repeat(LINES))).total().to_string(), "447071.50");
    }

    #[test]
    fn a_transmission_must_fit_the_form() {
        let fields = |count, text: &'static [u8]| Entry::from_fields(std::iter::repeat_n(text, count));
        assert_eq!(fields(Field::COUNT, b"a\x1b\xffb").unwrap().text(Field::Town), "a  b");
        assert_eq!(fields(Field::COUNT - 1, b""), None);
        assert_eq!(fields(Field::COUNT + 1, b""), None);
        assert_eq!(fields(Field::COUNT, b"12345"), None);
    }
}
