//! The one folder that a terminal may use, as its caller provides it.

use std::io;

/// Names are plain file names. An existing file is found whatever its case.
///
/// A name that could leave the folder fails with `InvalidFilename`, a file past the size limit with
/// `FileTooLarge`, and a write past the folder's quota with `StorageFull`.
pub trait Files {
    fn read(&mut self, name: &str) -> io::Result<Vec<u8>>;

    /// Creates the file if need be.
    fn append(&mut self, name: &str, bytes: &[u8]) -> io::Result<()>;

    fn remove(&mut self, name: &str) -> io::Result<()>;
}
