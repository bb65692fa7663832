//! Bytes written as text, as in `<ESC>[4i`: the form of settings that hold control codes.

const C0_NAMES: [&str; 32] = [
    "NUL", "SOH", "STX", "ETX", "EOT", "ENQ", "ACK", "BEL", "BS", "HT", "LF", "VT", "FF", "CR", "SO", "SI",
    "DLE", "DC1", "DC2", "DC3", "DC4", "NAK", "SYN", "ETB", "CAN", "EM", "SUB", "ESC", "FS", "GS", "RS",
    "US",
];
/// From 80h. Some codes have no name.
const C1_NAMES: [&str; 32] = [
    "", "", "", "", "IND", "NEL", "SSA", "ESA", "HTS", "HTJ", "VTS", "PLD", "PLU", "RI", "SS2", "SS3", "DCS",
    "PU1", "PU2", "STS", "CCH", "MW", "SPA", "EPA", "", "", "", "CSI", "ST", "OSC", "PM", "APC",
];
const OTHER_NAMES: [(u8, &str); 7] = [
    (0x00, "NULL"),
    (0x07, "BELL"),
    (0x11, "XON"),
    (0x13, "XOFF"),
    (0x20, "SP"),
    (0x7F, "DEL"),
    (0x9B, "CS"),
];

/// The bytes that `text` stands for, or the first character that is beyond Latin-1.
pub(crate) fn decode(text: &str) -> Result<Vec<u8>, char> {
    let bytes: Result<Vec<u8>, char> = text.chars().map(|ch| u8::try_from(ch).map_err(|_| ch)).collect();
    bytes.map(|bytes| expand(&bytes))
}

/// `<NAME>`, `<^A>`, `<27>` and `<%X1B>` are one byte each, and a number over 255 is none; `<<x>>` is `<x>`; any
/// other `<` is itself.
pub fn expand(mut text: &[u8]) -> Vec<u8> {
    let mut bytes = Vec::with_capacity(text.len());
    while let Some((&first, after)) = text.split_first() {
        if let Some((literal, after)) = between(text, b"<<", b">>") {
            bytes.extend([b"<", literal, b">"].concat());
            text = after;
        } else if let Some((name, after)) = between(text, b"<", b">")
            && let Some(code) = code_named(name)
        {
            bytes.extend(u8::try_from(code));
            text = after;
        } else {
            bytes.push(first);
            text = after;
        }
    }
    bytes
}

fn between<'a>(text: &'a [u8], open: &[u8], close: &[u8]) -> Option<(&'a [u8], &'a [u8])> {
    let inner = text.strip_prefix(open)?;
    let end = memchr::memmem::find(inner, close)?;
    Some((&inner[..end], &inner[end + close.len()..]))
}

fn code_named(name: &[u8]) -> Option<u32> {
    let name = name.to_ascii_uppercase();
    let (radix, digits) = match &name[..] {
        [] | [b'%', _] => return None,
        &[b'^', letter @ b'@'..=b'_'] => return Some((letter - b'@').into()),
        [b'%', b'X', digits @ ..] => (16, digits),
        [b'%', b'O', digits @ ..] => (8, digits),
        [b'%', b'D', digits @ ..] | digits => (10, digits),
    };
    let add_digit = |number: u32, &digit: &u8| {
        Some(number.saturating_mul(radix).saturating_add(char::from(digit).to_digit(radix)?))
    };
    digits.iter().try_fold(0, add_digit).or_else(|| {
        let mut names = (0..).zip(C0_NAMES).chain((0x80..).zip(C1_NAMES)).chain(OTHER_NAMES);
        names.find_map(|(byte, known)| (known.as_bytes() == name).then_some(byte.into()))
    })
}

#[cfg(test)]
mod tests {
    use super::decode;

    #[test]
    fn reads_every_form() {
        assert_eq!(decode("<ESC>(s<^O><027><%X9b><%O12><cr>é").unwrap(), b"\x1b(s\x0f\x1b\x9b\n\r\xe9");
        assert_eq!(decode("a<b <<ESC>> <nope> <").unwrap(), b"a<b <ESC> <nope> <");
        assert_eq!(decode("<XOFF><APC><256><99999999999><><%X><+1>").unwrap(), b"\x13\x9f<><%X><+1>");
        assert_eq!(decode("5 €"), Err('€'));
    }
}
