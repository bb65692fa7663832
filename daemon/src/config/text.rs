//! Files that people edit, however their editor saved them.

use std::fs::File;
use std::io::Read;
use std::os::unix::fs::OpenOptionsExt;
use std::path::Path;

use anyhow::{Result, anyhow, ensure};
use guise_ports::system::plain_words;
use guise_text::edited;

const MAX_FILE_BYTES: usize = 1 << 20;

/// The text, with LF line ends.
pub(crate) fn read(path: &Path) -> Result<String> {
    let mut bytes = Vec::new();
    // A pipe with no writer must not hang the monitor. Once it is open, one with a writer may take its time.
    let open = || File::options().read(true).custom_flags(nix::libc::O_NONBLOCK).open(path);
    let read = |file: File| {
        rustix::io::ioctl_fionbio(&file, false)?;
        file.take(MAX_FILE_BYTES as u64 + 1).read_to_end(&mut bytes)
    };
    open()
        .and_then(read)
        .map_err(|error| anyhow!("cannot read {}: {}", path.display(), plain_words(&error)))?;
    ensure!(bytes.len() <= MAX_FILE_BYTES, "{} is larger than 1 MiB", path.display());
    Ok(edited::decode_unicode(&bytes))
}

/// Outside its strings, makes TOML lower case, with plain spaces and no comments. Lines stay where they are.
pub(super) fn tidy_toml(text: &str) -> String {
    let (mut tidy, mut rest) = (String::with_capacity(text.len()), text);
    while let Some(ch) = rest.chars().next() {
        let mut length = ch.len_utf8();
        match ch {
            '#' => length = rest.find('\n').unwrap_or(rest.len()),
            '"' | '\'' => {
                length = string_length(rest);
                tidy.push_str(&rest[..length]);
            }
            _ if ch.is_whitespace() && ch != '\n' => tidy.push(' '),
            _ => tidy.push(ch.to_ascii_lowercase()),
        }
        rest = &rest[length..];
    }
    tidy
}

/// The length of the TOML string that `text` starts with.
fn string_length(text: &str) -> usize {
    let quote = ["\"\"\"", "'''"].into_iter().find(|quote| text.starts_with(quote)).unwrap_or(&text[..1]);
    let mut chars = text.char_indices().skip(quote.len());
    while let Some((at, ch)) = chars.next() {
        match ch {
            '\\' if quote.starts_with('"') => _ = chars.next(),
            '\n' if quote.len() == 1 => return at,
            _ if text[at..].starts_with(quote) => return at + quote.len(),
            _ => {}
        }
    }
    text.len()
}
