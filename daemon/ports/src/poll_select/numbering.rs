//! Transmission numbers, by which either side tells a repeated block from a new one.

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Numbering {
    #[default]
    None,
    /// This character and the next, in turn.
    Alternating(u8),
    /// This many digits.
    Decimal(u8),
}

impl Numbering {
    pub(super) fn after(self, number: u16) -> u16 {
        match self {
            Self::None => 0,
            Self::Alternating(_) => (number + 1) % 2,
            Self::Decimal(digits) => (number + 1) % 10u16.pow(digits.into()),
        }
    }

    pub(super) fn write(self, number: u16, header: &mut Vec<u8>) {
        match self {
            Self::None => {}
            Self::Alternating(first) => header.push(first + number as u8),
            Self::Decimal(digits) => {
                header.extend(format!("{number:0width$}", width = digits.into()).bytes())
            }
        }
    }

    /// `None` if the field is not a number of this kind. Its block is then taken as an unnumbered one.
    pub(super) fn read(self, field: &[u8]) -> Option<u16> {
        match (self, field) {
            (Self::Alternating(first), &[byte]) => byte.checked_sub(first).filter(|&n| n < 2).map(u16::from),
            (Self::Decimal(digits), _) if field.len() == digits.into() => field
                .iter()
                .try_fold(0, |number, &byte| Some(number * 10 + char::from(byte).to_digit(10)? as u16)),
            _ => None,
        }
    }
}

/// One station's numbers, both ways.
#[derive(Debug, Default)]
pub(super) struct Sequence {
    pub(super) to_send: u16,
    last_taken: Option<u16>,
    last_text: Vec<u8>,
    /// The connection has been lost since, so the host may have begun to count afresh.
    in_doubt: bool,
}

impl Sequence {
    pub(super) fn is_repeat(&self, number: Option<u16>, text: &[u8]) -> bool {
        number.is_some() && number == self.last_taken && (!self.in_doubt || text == self.last_text)
    }

    /// Notes a block as taken. Returns whether a number was skipped before it.
    pub(super) fn take(&mut self, number: Option<u16>, text: &[u8], numbering: Numbering) -> bool {
        let Some(number) = number else { return false };
        let in_doubt = std::mem::take(&mut self.in_doubt);
        text.clone_into(&mut self.last_text);
        self.last_taken.replace(number).is_some_and(|last| !in_doubt && numbering.after(last) != number)
    }

    pub(super) fn doubt(&mut self) {
        self.in_doubt = true;
    }
}
