//! LINK and PRINTER strings. `docs/links.md` and `docs/printers.md` describe them.

/// A spec is read from its text by its `read`, and is shown and stored as that text.
macro_rules! spec_as_text {
    ($spec:ident, $what:literal) => {
        impl std::str::FromStr for $spec {
            type Err = $crate::SpecError;

            fn from_str(text: &str) -> Result<Self, Self::Err> {
                let text = text.trim();
                $crate::spec::parse_spec($what, text, |kind, rest| Self::read(text, kind, rest))
            }
        }

        impl TryFrom<String> for $spec {
            type Error = $crate::SpecError;

            fn try_from(text: String) -> Result<Self, Self::Error> {
                text.parse()
            }
        }

        impl From<$spec> for String {
            fn from(spec: $spec) -> Self {
                spec.text
            }
        }

        impl std::fmt::Display for $spec {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.write_str(&self.text)
            }
        }
    };
}

mod address;
mod link;
mod printer;
mod query;
mod serial;

pub(crate) use address::Address;
pub(crate) use link::{Endpoint, Pacing, Tls};
pub use link::{LineProtocol, LinkSpec};
pub(crate) use printer::{Confirmation, Destination, PageSetUp, Stream};
pub use printer::{PeripheralInput, PrinterSpec};
pub(crate) use query::Declared;
pub use query::LinkOption;
pub(crate) use serial::{Flow, Modem, Parity, PortSettings};

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("bad {what} {text:?}: {cause}")]
pub struct SpecError {
    what: &'static str,
    text: String,
    cause: String,
}

const MAX_SPEC_BYTES: usize = 4096;

/// What was probably meant by a bare path.
fn likely_kind(what: &str, path: &str) -> &'static str {
    let is_port = ["/dev/tty", "/dev/serial/", "/dev/pts/"].iter().any(|start| path.starts_with(start));
    match (what, path.starts_with("/dev/")) {
        _ if is_port => "serial",
        ("printer", true) => "device",
        ("printer", false) => "file",
        (_, true) => "serial",
        (_, false) => "exec",
    }
}

/// Splits `text` into its kind, in lower case, and the rest, and reads them with `read`.
fn parse_spec<T>(
    what: &'static str,
    text: &str,
    read: impl FnOnce(&str, &str) -> Result<T, String>,
) -> Result<T, SpecError> {
    let (kind, rest) = text.split_once(':').unwrap_or((text, ""));
    let result = if text.len() > MAX_SPEC_BYTES {
        Err(format!("it is longer than {MAX_SPEC_BYTES} bytes"))
    } else if text.contains('\0') {
        Err("it holds a NUL".to_owned())
    } else if kind.starts_with('/') {
        Err(format!("a path needs its kind in front, such as {}:{text}", likely_kind(what, text)))
    } else {
        read(&kind.trim().to_ascii_lowercase(), rest.trim())
    };
    result.map_err(|cause| SpecError { what, text: text.chars().take(200).collect(), cause })
}

/// Relative paths are fixed when they are read, since the monitor and its callers have different folders.
fn absolute(path: &str, example: &str) -> Result<std::path::PathBuf, String> {
    std::path::absolute(path.trim()).map_err(|_| format!("a path is missing, as in {example}"))
}
