//! Files that people edit, however an editor on DOS, Windows, a Mac or Unix saved them.

const BYTE_ORDER_MARK: char = '\u{FEFF}';

/// The text, with LF line ends. `eight_bit` reads a file that is not UTF-16.
pub fn decode(file: &[u8], eight_bit: impl FnOnce(&[u8]) -> String) -> String {
    let utf16 = |unit: fn([u8; 2]) -> u16| {
        String::from_utf16_lossy(&file.as_chunks().0.iter().copied().map(unit).collect::<Vec<_>>())
    };
    // These files start with ASCII, so UTF-16 shows even without its mark.
    let text = match file {
        [0xFF, 0xFE, ..] | [1..=0x7F, 0, ..] => utf16(u16::from_le_bytes),
        [0xFE, 0xFF, ..] | [0, 1..=0x7F, ..] => utf16(u16::from_be_bytes),
        _ => eight_bit(file),
    };
    text.replace(BYTE_ORDER_MARK, "").replace("\r\n", "\n").replace('\r', "\n")
}

/// The same, of a file in UTF-8 or UTF-16. Other bytes become U+FFFD, which does no harm in a comment.
pub fn decode_unicode(file: &[u8]) -> String {
    const DOS_END_OF_FILE: char = '\x1A';
    let text = decode(file, |bytes| String::from_utf8_lossy(bytes).into_owned());
    text.trim_end_matches(DOS_END_OF_FILE).to_owned()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn marks_encodings_and_line_ends_make_no_difference() {
        for saved in ["a ß\n\nb", "\u{FEFF}a ß\r\n\r\nb\x1A", "a ß\r\rb"] {
            let utf16 = |unit: fn(u16) -> [u8; 2]| saved.encode_utf16().flat_map(unit).collect();
            for file in [saved.into(), utf16(u16::to_le_bytes), utf16(u16::to_be_bytes)] as [Vec<u8>; 3] {
                assert_eq!(decode_unicode(&file), "a ß\n\nb");
            }
        }
    }
}
