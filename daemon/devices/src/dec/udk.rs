//! User-defined keys (9.5.14).

use std::collections::BTreeMap;

use super::sequence::Sequence;

const MEMORY_BYTES: usize = 512;

#[derive(Clone, Default)]
pub(super) struct UserKeys {
    /// By key number.
    strings: BTreeMap<u8, Vec<u8>>,
    pub(super) locked: bool,
}

impl UserKeys {
    pub(super) fn new(locked: bool) -> Self {
        Self { locked, ..Self::default() }
    }

    pub(super) fn string(&self, number: u8) -> &[u8] {
        self.strings.get(&number).map_or(&[], Vec::as_slice)
    }

    /// DECUDK: a first parameter of 1 keeps the keys that are not named, and a second of 1 does not lock.
    pub(super) fn begin_load(&self, header: &Sequence) -> KeyLoad {
        let mut keys = if header.value(0) == 0 { Self::default() } else { self.clone() };
        keys.locked = header.value(1) == 0;
        KeyLoad { keys, definition: Definition::default() }
    }

    /// The key is cleared first, so it is empty if the new string does not fit.
    fn define(&mut self, number: u8, string: Vec<u8>) {
        self.strings.remove(&number);
        let used: usize = self.strings.values().map(Vec::len).sum();
        if matches!(number, 12..=21 | 23..=26 | 28 | 29 | 31..=34) && used + string.len() <= MEMORY_BYTES {
            self.strings.insert(number, string);
        }
    }
}

/// The keys as they will be if the string that is being read is carried out.
pub(super) struct KeyLoad {
    keys: UserKeys,
    definition: Definition,
}

/// One `number/hex`, as far as it has come.
#[derive(Default)]
struct Definition {
    number: u8,
    /// Present after the slash.
    string: Option<Vec<u8>>,
    high_half: Option<u8>,
}

impl KeyLoad {
    /// Tells whether the byte belongs where it stands.
    pub(super) fn push(&mut self, byte: u8) -> bool {
        let Definition { number, string, high_half } = &mut self.definition;
        match (string.as_mut(), byte, char::from(byte).to_digit(16)) {
            (_, b';', _) => self.end_definition(),
            (None, b'0'..=b'9', _) => *number = number.saturating_mul(10).saturating_add(byte - b'0'),
            (None, b'/', _) => *string = Some(Vec::new()),
            (Some(string), _, Some(digit)) => match high_half.take() {
                None => *high_half = Some(digit as u8),
                // One byte too many is enough to know that it does not fit.
                Some(high) if string.len() <= MEMORY_BYTES => string.push(high << 4 | digit as u8),
                Some(_) => {}
            },
            _ => return false,
        }
        true
    }

    pub(super) fn finish(mut self) -> UserKeys {
        self.end_definition();
        self.keys
    }

    /// The finished definitions stay, and the keys lock.
    pub(super) fn abort(&mut self) -> UserKeys {
        UserKeys { locked: true, ..std::mem::take(&mut self.keys) }
    }

    fn end_definition(&mut self) {
        if let Definition { number, string: Some(string), .. } = std::mem::take(&mut self.definition) {
            self.keys.define(number, string);
        }
    }
}
