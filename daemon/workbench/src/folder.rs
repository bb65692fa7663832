//! The files that a workbench may use, as its caller provides them, and the names that users give them.

use std::io::{self, ErrorKind, Read, Seek, Write};

use guise_ecl::{Ident, Status};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Access {
    Read,
    /// Reads and writes a file that exists, from its start.
    Update,
    /// Makes the file if need be.
    Append,
    /// Fails with `AlreadyExists` if the name is taken.
    CreateNew,
}

/// A write past the folder's quota fails with `StorageFull`.
pub trait OpenFile: Read + Write + Seek {
    fn size(&self) -> io::Result<u64>;

    /// In seconds since 1970.
    fn modified(&self) -> io::Result<u64>;

    /// Never makes the file longer.
    fn truncate(&mut self, size: u64) -> io::Result<()>;
}

/// A session's files folder. A path is relative, with `/` between folders, and finds what exists whatever its
/// case. One that would leave the folder, or lead through a link, fails with `InvalidFilename`.
pub trait Folder {
    fn open(&mut self, path: &str, access: Access) -> io::Result<Box<dyn OpenFile>>;

    /// Fails with `AlreadyExists` if `to` is taken.
    fn rename(&mut self, from: &str, to: &str) -> io::Result<()>;

    /// Renames in one step, over `to` if that exists.
    fn replace(&mut self, from: &str, to: &str) -> io::Result<()>;

    fn remove(&mut self, path: &str) -> io::Result<()>;

    /// The regular files of a folder, sorted by name. The top one is `""`.
    fn list(&mut self, folder: &str) -> io::Result<Vec<String>>;
}

/// The script folders, which no session can write. Paths are as in `Folder`.
pub trait Library {
    /// A file of more than 1 MiB fails with `FileTooLarge`.
    fn read(&mut self, path: &str) -> io::Result<Vec<u8>>;

    /// The files at the top of every folder.
    fn list(&mut self) -> Vec<String>;
}

/// The path that a user means by `name`. One without a dot gets `extension`, unless that is empty.
pub(crate) fn path_of(name: &str, extension: &str) -> Result<String, Status> {
    let parts: Vec<_> = name.split(['\\', '/']).filter(|part| !matches!(*part, "" | ".")).collect();
    let has_drive = matches!(name.as_bytes(), [letter, b':', ..] if letter.is_ascii_alphabetic());
    let stays_inside = !has_drive && !parts.contains(&"..") && !name.contains(char::is_control);
    let Some(last) = parts.last().filter(|_| stays_inside) else {
        return Err(Ident::BadFileName.about(name));
    };
    let path = parts.join("/");
    Ok(match extension {
        _ if extension.is_empty() || last.contains('.') => path,
        _ if last.contains(char::is_lowercase) => format!("{path}.{}", extension.to_lowercase()),
        _ => format!("{path}.{extension}"),
    })
}

/// What a failure with a file is reported as. `usual` is for causes that have no ident of their own.
pub(crate) fn file_status(usual: Ident, path: &str, error: &io::Error) -> Status {
    match error.kind() {
        ErrorKind::InvalidFilename => Ident::BadFileName.about(path),
        ErrorKind::StorageFull | ErrorKind::QuotaExceeded => Ident::DiskFull.about(path),
        ErrorKind::NotFound => usual.about(format_args!("{path} (not found)")),
        kind => usual.about(format_args!("{path} ({kind})")),
    }
}

/// The session's files folder, if it has one.
pub(crate) fn require(files: &mut Option<Box<dyn Folder>>) -> Result<&mut (dyn Folder + 'static), Status> {
    files.as_deref_mut().ok_or_else(|| {
        Ident::NotAllowed.about(
            "files, since the session has no files folder (guise.toml's \"files\" gives it one; guisectl needs none for a path such as ./NAME)",
        )
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_gets_its_extension_in_its_own_case() {
        for (name, path) in [("A", "A.LOG"), ("Ab", "Ab.log"), (r"\x.y\.\Z", "x.y/Z.LOG"), ("/a.b", "a.b")] {
            assert_eq!(path_of(name, "LOG").unwrap(), path);
        }
    }

    #[test]
    fn no_name_leads_out_of_the_folder() {
        for name in ["", "\\", "..", r"a\..\b", "../a", r"C:\A", "c:a", "a\0"] {
            assert_eq!(path_of(name, "LOG").unwrap_err().ident, Ident::BadFileName, "{name:?}");
        }
    }
}
