//! How any bytes become printing characters in a packet's data field.

use guise_text::ascii::{DEL, HIGH_BIT};

use super::{from_char, to_char, toggle_control};

pub(super) const MAX_REPEAT: usize = 94;
/// A shorter run is no longer when spelled out.
const MIN_REPEAT: usize = 3;

#[derive(Clone, Copy)]
pub(super) struct Prefixes {
    pub(super) control: u8,
    pub(super) high_bit: Option<u8>,
    pub(super) repeat: Option<u8>,
}

impl Prefixes {
    /// What holds before the two sides have agreed on more.
    pub(super) const BASIC: Self = Self { control: b'#', high_bit: None, repeat: None };

    /// Adds as many of `bytes` to `field` as keep it within `limit`, and says how many.
    pub(super) fn encode(self, bytes: &[u8], field: &mut Vec<u8>, limit: usize) -> usize {
        let mut used = 0;
        while let Some(&byte) = bytes.get(used) {
            let before = field.len();
            let mut count = 1;
            if let Some(prefix) = self.repeat {
                let run = bytes[used..].iter().take(MAX_REPEAT).take_while(|&&next| next == byte).count();
                if run >= MIN_REPEAT {
                    field.extend([prefix, to_char(run)]);
                    count = run;
                }
            }
            self.encode_one(byte, field);
            if field.len() > limit {
                field.truncate(before);
                break;
            }
            used += count;
        }
        used
    }

    fn encode_one(self, mut byte: u8, field: &mut Vec<u8>) {
        let low = byte & !HIGH_BIT;
        if let Some(prefix) = self.high_bit.filter(|_| byte != low) {
            field.push(prefix);
            byte = low;
        }
        if low < b' ' || low == DEL {
            field.extend([self.control, toggle_control(byte)]);
        } else if low == self.control || Some(low) == self.high_bit || Some(low) == self.repeat {
            field.extend([self.control, byte]);
        } else {
            field.push(byte);
        }
    }

    /// `None` if the field ends in the middle of a prefixed byte.
    pub(super) fn decode(self, field: &[u8]) -> Option<Vec<u8>> {
        let mut bytes = Vec::with_capacity(field.len());
        let mut field = field.iter().copied();
        while let Some(mut byte) = field.next() {
            let (mut count, mut high_bit) = (1, 0);
            if Some(byte) == self.repeat {
                (count, byte) = (from_char(field.next()?), field.next()?);
            }
            if Some(byte) == self.high_bit {
                (high_bit, byte) = (HIGH_BIT, field.next()?);
            }
            if byte == self.control {
                byte = field.next()?;
                if matches!(byte & !HIGH_BIT, b'?'..=b'_') {
                    byte = toggle_control(byte);
                }
            }
            bytes.resize(bytes.len() + count, byte | high_bit);
        }
        Some(bytes)
    }
}
