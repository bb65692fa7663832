//! The parameters and intermediates of the sequence being read (9.2.3).

const MAX_PARAMETERS: usize = 16;
/// A designator and the two that a set's name may have.
const MAX_INTERMEDIATES: usize = 3;

#[derive(Clone, Copy, Default)]
pub(super) struct Sequence {
    /// The extra place takes the parameters that are dropped.
    values: [u16; MAX_PARAMETERS + 1],
    /// The parameter being read.
    last: usize,
    /// A bit for each parameter that has digits.
    given: u32,
    /// A bit for each parameter that starts with one of `< = > ?`, which is then in `markers`.
    marked: u32,
    markers: [u8; MAX_PARAMETERS + 1],
    intermediates: [u8; MAX_INTERMEDIATES],
    intermediate_count: u8,
    /// It is read to its end, but means nothing.
    malformed: bool,
}

impl Sequence {
    #[inline]
    pub(super) fn clear(&mut self) {
        self.values[0] = 0;
        (self.last, self.given, self.marked) = (0, 0, 0);
        (self.intermediate_count, self.malformed) = (0, false);
    }

    /// Takes the digits and semicolons that `bytes` starts with, and returns how many.
    #[inline]
    pub(super) fn read_parameters(&mut self, bytes: &[u8]) -> usize {
        let (mut last, mut given) = (self.last.min(MAX_PARAMETERS), self.given);
        let mut value = u32::from(self.values[last]);
        let mut taken = 0;
        for &byte in bytes {
            if byte.is_ascii_digit() {
                value = (value * 10 + u32::from(byte - b'0')).min(u16::MAX.into());
                given |= 1 << last;
            } else if byte == b';' {
                self.values[last] = value as u16;
                (last, value) = ((last + 1).min(MAX_PARAMETERS), 0);
            } else {
                break;
            }
            taken += 1;
        }
        self.values[last] = value as u16;
        (self.last, self.given) = (last, given);
        self.malformed |= taken > 0 && self.intermediate_count > 0;
        taken
    }

    /// Takes any byte from 20 to 3F.
    pub(super) fn push(&mut self, byte: u8) {
        let bit = 1 << self.last;
        match byte {
            b' '..=b'/' => match self.intermediates.get_mut(usize::from(self.intermediate_count)) {
                Some(slot) => (*slot, self.intermediate_count) = (byte, self.intermediate_count + 1),
                None => self.malformed = true,
            },
            b'<'..=b'?' if (self.given | self.marked) & bit == 0 && self.intermediate_count == 0 => {
                self.marked |= bit;
                self.markers[self.last] = byte;
            }
            _ => self.malformed |= self.read_parameters(&[byte]) == 0,
        }
    }

    /// It has nothing but numbers, as nearly all sequences do.
    #[inline]
    pub(super) fn is_plain(&self) -> bool {
        self.marked == 0 && self.intermediate_count == 0 && !self.malformed
    }

    /// Its leading marker and its intermediates; `None` if it is malformed or has a marker further on.
    pub(super) fn form(&self) -> Option<(Option<u8>, &[u8])> {
        let intermediates = &self.intermediates[..usize::from(self.intermediate_count)];
        (!self.malformed && self.marked <= 1).then(|| (self.marker(0), intermediates))
    }

    /// Marker and value of each parameter, if each has both and there is nothing else.
    pub(super) fn marked_values(&self) -> Option<impl Iterator<Item = (u8, usize)> + Clone> {
        let all = (1 << self.values().len()) - 1;
        (self.marked & self.given & all == all && self.intermediate_count == 0 && !self.malformed)
            .then(|| self.markers.iter().zip(self.values()).map(|(&marker, &value)| (marker, value.into())))
    }

    fn marker(&self, index: usize) -> Option<u8> {
        (self.marked >> index & 1 == 1).then(|| self.markers[index])
    }

    /// At least one. An empty parameter is 0.
    #[inline]
    pub(super) fn values(&self) -> &[u16] {
        &self.values[..(self.last + 1).min(MAX_PARAMETERS)]
    }

    #[inline]
    pub(super) fn value(&self, index: usize) -> usize {
        self.values().get(index).map_or(0, |&value| value.into())
    }

    /// A parameter for which 0 means 1.
    #[inline]
    pub(super) fn count(&self, index: usize) -> usize {
        self.value(index).max(1)
    }

    /// A row or column, counted from 0.
    #[inline]
    pub(super) fn place(&self, index: usize) -> usize {
        self.value(index).saturating_sub(1)
    }
}
