//! The description of a file that YMODEM's block 0 and ZMODEM's ZFILE share: the name, NUL, the length in
//! decimal and the time in octal with a blank between, NUL.

use guise_text::ascii::NUL;

use crate::FileInfo;

/// Leaves room for the figures in a block of 1024 bytes.
const MAX_NAME: usize = 960;

pub(crate) fn encode(file: &FileInfo) -> Vec<u8> {
    let figures = match (file.size, file.modified) {
        (Some(size), Some(modified)) => format!("{size} {modified:o}"),
        (Some(size), None) => size.to_string(),
        (None, _) => String::new(),
    };
    [&file.name[..file.name.len().min(MAX_NAME)], &[NUL], figures.as_bytes(), &[NUL]].concat()
}

pub(crate) fn decode(bytes: &[u8]) -> FileInfo {
    let mut parts = bytes.split(|&byte| byte == NUL);
    let name = parts.next().unwrap_or_default().to_vec();
    let mut figures = parts.next().unwrap_or_default().split(|&byte| byte == b' ');
    let mut number = |radix| u64::from_str_radix(str::from_utf8(figures.next()?).ok()?, radix).ok();
    FileInfo { name, size: number(10), modified: number(8).filter(|&time| time != 0) }
}
