//! File names: the sender's, which are never trusted, and the user's patterns.

use guise_ecl::{Ident, Status, text};

use crate::Folder;
use crate::folder::{file_status, path_of};

/// Leaves room for a number after it.
const MAX_NAME_BYTES: usize = 240;
const UNNAMED: &str = "unnamed";
const SEPARATORS: [char; 4] = ['/', '\\', ']', ':'];

pub(super) fn has_wildcards(name: &str) -> bool {
    name.contains(['*', '?'])
}

/// Whether `name` is only the front of a path, on any host.
pub(super) fn is_folder(name: &str) -> bool {
    name.ends_with(SEPARATORS)
}

/// A plain name for a file that a sender calls `name`.
pub(super) fn from_sender(name: &[u8]) -> String {
    let name = text::from_mixed(name);
    let last = name.rsplit(SEPARATORS).next().unwrap_or_default();
    let is_unsafe = |at, letter: char| letter.is_control() || (at, letter) == (0, '.');
    let mut safe: String =
        last.char_indices().map(|(at, letter)| if is_unsafe(at, letter) { '_' } else { letter }).collect();
    safe.truncate(safe.floor_char_boundary(MAX_NAME_BYTES));
    if safe.is_empty() { UNNAMED.to_owned() } else { safe }
}

/// A path's folder, which is empty at the top, and its last part.
pub(super) fn split(path: &str) -> (&str, &str) {
    path.rsplit_once('/').unwrap_or(("", path))
}

pub(super) fn join(folder: &str, name: &str) -> String {
    if folder.is_empty() { name.to_owned() } else { format!("{folder}/{name}") }
}

/// The paths that the user's `pattern` stands for: at least one.
pub(super) fn expand(pattern: &str, files: &mut dyn Folder) -> Result<Vec<String>, Status> {
    let path = path_of(pattern, "")?;
    let (folder, last) = split(&path);
    if !has_wildcards(last) {
        return Ok(vec![path]);
    }
    // As in DOS, NAME.* takes NAME too.
    let patterns = [Some(last), last.strip_suffix(".*")];
    let is_meant = |name: &&String| {
        name.starts_with('.') == last.starts_with('.')
            && patterns
                .iter()
                .flatten()
                .any(|pattern| text::matches_wildcards(pattern.as_bytes(), name.as_bytes()))
    };
    let names = files.list(folder).map_err(|error| file_status(Ident::FileOpen, pattern, &error))?;
    let paths: Vec<_> = names.iter().filter(is_meant).map(|name| join(folder, name)).collect();
    if paths.is_empty() {
        Err(Ident::FileOpen.about(format_args!("{pattern} (no match)")))
    } else {
        Ok(paths)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_senders_name_becomes_a_plain_one() {
        let cases: [(&[u8], &str); 9] = [
            (b"../../etc/passwd", "passwd"),
            (br"C:\DOS\A.TXT", "A.TXT"),
            (b"DISK:[A.B]C.DAT;1", "C.DAT;1"),
            (b"..", "_."),
            (b".profile", "_profile"),
            (b"a\x1b[2J\n\x9b", "a_[2J__"),
            (b"dir/", "unnamed"),
            (b"Gr\xf6\xdfe", "Größe"),
            ("Größe".as_bytes(), "Größe"),
        ];
        for (sent, kept) in cases {
            assert_eq!(from_sender(sent), kept);
        }
        assert_eq!(from_sender("é".repeat(500).as_bytes()).len(), MAX_NAME_BYTES);
    }
}
