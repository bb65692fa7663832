//! Bytes written as text, as in `<ESC>[4i`: the form of settings that hold control codes.

const C0_NAMES: [&str; 32] = [
    "NUL", "SOH", "STX", "ETX", "EOT", "ENQ", "ACK", "BEL", "BS", "HT", "LF", "VT", "FF", "CR", "SO", "SI",
    "DLE", "DC1", "DC2", "DC3", "DC4", "NAK", "SYN", "ETB", "CAN", "EM", "SUB", "ESC", "FS", "GS", "RS",
    "US",
];
const OTHER_NAMES: [(&str, u8); 9] = [
    ("NULL", 0x00),
    ("BELL", 0x07),
    ("SP", 0x20),
    ("DEL", 0x7F),
    ("SS2", 0x8E),
    ("SS3", 0x8F),
    ("DCS", 0x90),
    ("CSI", 0x9B),
    ("ST", 0x9C),
];

/// The bytes that `text` stands for, or the first character that is beyond Latin-1.
///
/// `<NAME>`, `<^A>`, `<27>` and `<%X1B>` are one byte each; `<<x>>` is `<x>`; any other `<` is itself.
pub(crate) fn decode(text: &str) -> Result<Vec<u8>, char> {
    let mut bytes = Vec::with_capacity(text.len());
    let mut rest = text;
    while let Some(ch) = rest.chars().next() {
        let between = |open, close| rest.strip_prefix(open).and_then(|inner: &str| inner.split_once(close));
        if let Some((literal, after)) = between("<<", ">>") {
            bytes.push(b'<');
            for ch in literal.chars() {
                bytes.push(latin1(ch)?);
            }
            bytes.push(b'>');
            rest = after;
        } else if let Some((byte, after)) =
            between("<", ">").and_then(|(name, after)| Some((named(name)?, after)))
        {
            bytes.push(byte);
            rest = after;
        } else {
            bytes.push(latin1(ch)?);
            rest = &rest[ch.len_utf8()..];
        }
    }
    Ok(bytes)
}

fn latin1(ch: char) -> Result<u8, char> {
    u8::try_from(ch).map_err(|_| ch)
}

fn named(name: &str) -> Option<u8> {
    let name = name.to_ascii_uppercase();
    let number = |prefix, radix| u8::from_str_radix(name.strip_prefix(prefix)?, radix).ok();
    if let &[b'^', letter @ b'@'..=b'_'] = name.as_bytes() {
        return Some(letter - b'@');
    }
    (0..)
        .zip(C0_NAMES)
        .chain(OTHER_NAMES.map(|(name, byte)| (byte, name)))
        .find_map(|(byte, known)| (known == name).then_some(byte))
        .or_else(|| number("%X", 16))
        .or_else(|| number("%O", 8))
        .or_else(|| number("%D", 10))
        .or_else(|| number("", 10))
}

#[cfg(test)]
mod tests {
    use super::decode;

    #[test]
    fn reads_every_form() {
        assert_eq!(decode("<ESC>(s<^O><027><%X9b><%O12><cr>é").unwrap(), b"\x1b(s\x0f\x1b\x9b\n\r\xe9");
        assert_eq!(decode("a<b <<ESC>> <nope> <").unwrap(), b"a<b <ESC> <nope> <");
        assert_eq!(decode("5 €"), Err('€'));
    }
}
