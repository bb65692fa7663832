//! The language's text is bytes, read as Latin-1.

use guise_text::edited;
use unicode_normalization::UnicodeNormalization;

const DOS_END_OF_FILE: char = '\x1A';

/// A character beyond Latin-1 stays in UTF-8, which is right for a terminal that reads that.
pub fn to_bytes(text: &str) -> Vec<u8> {
    let mut bytes = Vec::with_capacity(text.len());
    for ch in text.chars() {
        match u8::try_from(ch) {
            Ok(byte) => bytes.push(byte),
            Err(_) => bytes.extend(ch.encode_utf8(&mut [0; 4]).bytes()),
        }
    }
    bytes
}

pub fn from_bytes(bytes: &[u8]) -> String {
    bytes.iter().copied().map(char::from).collect()
}

/// As UTF-8 where it is that, and elsewhere as Latin-1.
pub fn from_mixed(bytes: &[u8]) -> String {
    bytes.utf8_chunks().map(|chunk| chunk.valid().to_owned() + &from_bytes(chunk.invalid())).collect()
}

/// The text of a file, with LF line ends, however an editor on DOS, Windows or Unix saved it. One that is not in
/// Unicode is read as Latin-1, so `to_bytes` gives its bytes back, whatever its code page.
pub fn from_file(bytes: &[u8]) -> String {
    // All or nothing, since many pairs of a code page's box characters are valid UTF-8.
    let utf8_or_bytes = |bytes: &[u8]| {
        let bytes = bytes.split(|&byte| char::from(byte) == DOS_END_OF_FILE).next().unwrap_or_default();
        let has_mark = bytes.starts_with("\u{FEFF}".as_bytes());
        if has_mark || str::from_utf8(bytes).is_ok() { from_mixed(bytes) } else { from_bytes(bytes) }
    };
    edited::decode(bytes, utf8_or_bytes).split(DOS_END_OF_FILE).next().unwrap_or_default().nfc().collect()
}

/// With every control and 8-bit code spelled out, as SHOW SYMBOL and SET VERIFY show it (table 8-8).
pub fn spelled_out(bytes: &[u8]) -> String {
    let spell = |&byte: &u8| match byte {
        b' '..=b'~' => char::from(byte).to_string(),
        0x00 => "<NULL>".to_owned(),
        0x07 => "<BELL>".to_owned(),
        0x0A => "<LF>".to_owned(),
        0x0C => "<FF>".to_owned(),
        0x0D => "<CR>".to_owned(),
        0x0E => "<SO>".to_owned(),
        0x0F => "<SI>".to_owned(),
        0x1B => "<ESC>".to_owned(),
        0x90 => "<DCS>".to_owned(),
        0x9B => "<CSI>".to_owned(),
        0x9C => "<ST>".to_owned(),
        _ => format!("<{byte}>"),
    };
    bytes.iter().map(spell).collect()
}

/// With only its control characters spelled out, for a message.
pub fn harmless(text: &str) -> String {
    let spell = |ch: char| if ch.is_control() { spelled_out(&[ch as u8]) } else { ch.to_string() };
    text.chars().map(spell).collect()
}

/// `*` stands for any run and `?` for any one byte. Case is ignored.
pub fn matches_wildcards(pattern: &[u8], text: &[u8]) -> bool {
    // Whether the pattern so far matches each length of the text.
    let mut reached = vec![false; text.len() + 1];
    reached[0] = true;
    for &wanted in pattern {
        if wanted == b'*' {
            (1..reached.len()).for_each(|end| reached[end] |= reached[end - 1]);
            continue;
        }
        for (at, byte) in text.iter().enumerate().rev() {
            reached[at + 1] = reached[at] && (wanted == b'?' || wanted.eq_ignore_ascii_case(byte));
        }
        reached[0] = false;
    }
    reached[text.len()]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_file_reads_the_same_however_it_was_saved() {
        let text = "A = \"Größe\"\r\nEXIT\r\n";
        let utf16 = |mark: &str, unit: fn(u16) -> [u8; 2]| {
            format!("{mark}{text}").encode_utf16().flat_map(unit).collect::<Vec<_>>()
        };
        let copies = [
            text.replace('\r', "").into_bytes(),
            text.replace('\n', "").into_bytes(),
            text.replace('ö', "o\u{308}").into_bytes(),
            format!("\u{FEFF}{text}").into_bytes(),
            [to_bytes(text), b"\x1a\xff junk".to_vec()].concat(),
            utf16("\u{FEFF}", u16::to_le_bytes),
            utf16("\u{FEFF}", u16::to_be_bytes),
            utf16("", u16::to_le_bytes),
        ];
        copies.iter().for_each(|copy| assert_eq!(from_file(copy), "A = \"Größe\"\nEXIT\n"));
    }

    #[test]
    fn a_file_in_a_code_page_keeps_its_bytes() {
        let frame = b"\xda\xc2\xbf \xc3\xb4 a\xcc\x81";
        assert_eq!(to_bytes(&from_file(frame)), frame);
    }

    #[test]
    fn wildcards_match_runs_and_single_bytes() {
        for (pattern, is_match) in [("*", true), ("a*B", true), ("a?b", false), ("*a*a?", true), ("", false)]
        {
            assert_eq!(matches_wildcards(pattern.as_bytes(), b"abab"), is_match, "{pattern}");
        }
    }
}
