//! Opens cards and input devices for the engine, and takes them away again when the VT is left.
#![allow(unsafe_code)]

use std::collections::BTreeMap;
use std::io;
use std::os::fd::{AsFd, AsRawFd, BorrowedFd, OwnedFd};
use std::path::{Path, PathBuf};

use drm::Device as _;
use drm::control::Device as _;
use rustix::fs::{Mode, OFlags};

const CARD_PREFIX: &str = "/dev/dri/card";
const INPUT_PREFIX: &str = "/dev/input/event";

mod ioctl {
    nix::ioctl_write_int!(grab, b'E', 0x90);
    nix::ioctl_write_int!(revoke, b'E', 0x91);
}

pub(crate) struct Drm(pub(crate) OwnedFd);

impl AsFd for Drm {
    fn as_fd(&self) -> BorrowedFd<'_> {
        self.0.as_fd()
    }
}

impl drm::Device for Drm {}
impl drm::control::Device for Drm {}

/// The cards that are there, in order, or only the one chosen.
pub fn card_paths(chosen: Option<&Path>) -> Vec<PathBuf> {
    // Not from /dev/dri, which goes with the last card and comes back as a folder that the sandbox does not know.
    let names =
        std::fs::read_dir("/sys/class/drm").into_iter().flatten().flatten().map(|entry| entry.file_name());
    let mut paths: Vec<_> = names.map(|name| Path::new(CARD_PREFIX).with_file_name(name)).collect();
    paths.retain(|path| is_numbered(path, CARD_PREFIX) && path.exists());
    // A chosen card may be named by a link under by-path.
    paths.retain(|path| chosen.is_none_or(|chosen| chosen.canonicalize().is_ok_and(|real| real == *path)));
    paths.sort();
    paths
}

/// Fails with `Unsupported` for a card that can only render.
pub fn check_kms(path: &Path) -> io::Result<()> {
    open_kms(path).map(drop)
}

fn open_kms(path: &Path) -> io::Result<Drm> {
    let card = Drm(open_numbered(path, CARD_PREFIX)?);
    let has_outputs = card
        .resource_handles()
        .is_ok_and(|found| !found.crtcs().is_empty() && !found.connectors().is_empty());
    if has_outputs { Ok(card) } else { Err(io::Error::new(io::ErrorKind::Unsupported, "it has no outputs")) }
}

fn is_numbered(path: &Path, prefix: &str) -> bool {
    let number = path.to_str().and_then(|path| path.strip_prefix(prefix));
    number.is_some_and(|number| !number.is_empty() && number.bytes().all(|byte| byte.is_ascii_digit()))
}

fn open_numbered(path: &Path, prefix: &str) -> io::Result<OwnedFd> {
    if !is_numbered(path, prefix) {
        return Err(io::ErrorKind::PermissionDenied.into());
    }
    Ok(rustix::fs::open(
        path,
        OFlags::RDWR | OFlags::NONBLOCK | OFlags::NOCTTY | OFlags::CLOEXEC,
        Mode::empty(),
    )?)
}

/// A card or input device that the engine has a copy of. Dropping this makes the copy useless.
enum Loan {
    Card(Drm),
    Input(OwnedFd),
}

impl Drop for Loan {
    fn drop(&mut self) {
        match self {
            Self::Card(card) => _ = card.release_master_lock(),
            // SAFETY: the request takes its argument by value.
            Self::Input(fd) => _ = unsafe { ioctl::revoke(fd.as_raw_fd(), 0) },
        }
    }
}

/// Everything lent to the engine, by path.
#[derive(Default)]
pub struct Loans(BTreeMap<PathBuf, Loan>);

impl Loans {
    /// Fails with `ResourceBusy` while another program is the card's master.
    pub fn lend_card(&mut self, path: &Path) -> io::Result<OwnedFd> {
        // A card that was unplugged keeps its number and its memory for as long as it is open.
        self.0.retain(|lent, _| lent != path && lent.exists());
        let card = open_kms(path)?;
        card.acquire_master_lock()
            .map_err(|_| io::Error::new(io::ErrorKind::ResourceBusy, "another program holds it"))?;
        let copy = card.0.try_clone()?;
        self.0.insert(path.to_owned(), Loan::Card(card));
        Ok(copy)
    }

    /// With `grab`, nothing else hears the device: not SysRq, and not logind's power key.
    pub fn lend_input(&mut self, path: &Path, grab: bool) -> io::Result<OwnedFd> {
        self.0.remove(path);
        let fd = open_numbered(path, INPUT_PREFIX)?;
        // SAFETY: the request takes its argument by value.
        if grab && let Err(error) = unsafe { ioctl::grab(fd.as_raw_fd(), 1) } {
            log::warn!("cannot grab {}: {error}", path.display());
        }
        let copy = fd.try_clone()?;
        self.0.insert(path.to_owned(), Loan::Input(fd));
        Ok(copy)
    }

    pub fn recall(&mut self) {
        self.0.clear();
    }
}
