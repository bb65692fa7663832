//! UTF-8, decoded across reads.

const MAX_LEN: usize = 4;

/// The shape of a character of one length.
struct Form {
    /// The bits that the encoding fixes, and their values, in the bytes as one big-endian number.
    mask: u32,
    pattern: u32,
    /// A smaller code has a shorter form, which is the only one allowed.
    least: u32,
}

const FORMS: [Form; MAX_LEN] = [
    Form { mask: 0x80, pattern: 0, least: 0 },
    Form { mask: 0xE0C0, pattern: 0xC080, least: 0x80 },
    Form { mask: 0xF0_C0C0, pattern: 0xE0_8080, least: 0x800 },
    Form { mask: 0xF8C0_C0C0, pattern: 0xF080_8080, least: 0x1_0000 },
];

/// How many bytes should follow a first byte.
#[inline]
fn tail_len(first: u8) -> usize {
    usize::from(first >= 0xC0) + usize::from(first >= 0xE0) + usize::from(first >= 0xF0)
}

/// The character that `bytes` starts with, and its length.
///
/// It does not branch on the length, which in most languages changes too often to be predicted.
#[inline]
pub(super) fn decode(bytes: &[u8; MAX_LEN]) -> Option<(char, usize)> {
    let tail = tail_len(bytes[0]);
    let form = &FORMS[tail];
    let bits = (u32::from_be_bytes(*bytes) >> (8 * (MAX_LEN - 1 - tail))) ^ form.pattern;
    let code = bits & 0x7F | (bits >> 2) & 0xFC0 | (bits >> 4) & 0x3_F000 | (bits >> 6) & 0x1C_0000;
    let ch = char::from_u32(code).filter(|_| bits & form.mask == 0 && code >= form.least)?;
    Some((ch, tail + 1))
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Decoded {
    Char(char),
    /// More bytes may yet make a character.
    Incomplete,
    Broken,
}

/// The start of a character whose end has not come yet.
#[derive(Default)]
pub(super) struct Partial {
    bytes: [u8; MAX_LEN],
    len: usize,
}

impl Partial {
    #[inline]
    pub(super) fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// Is empty afterwards, unless the result is `Incomplete`.
    pub(super) fn push(&mut self, byte: u8) -> Decoded {
        self.bytes[self.len] = byte;
        let len = std::mem::take(&mut self.len) + 1;
        // If any continuation makes a character of these bytes, the lowest or the highest does.
        let continued_with = |filler: u8| {
            let mut bytes = self.bytes;
            bytes[len..].fill(filler);
            decode(&bytes)
        };
        match continued_with(0x80).or_else(|| continued_with(0xBF)) {
            None => Decoded::Broken,
            Some((ch, whole_len)) if whole_len == len => Decoded::Char(ch),
            Some(_) => {
                self.len = len;
                Decoded::Incomplete
            }
        }
    }
}
