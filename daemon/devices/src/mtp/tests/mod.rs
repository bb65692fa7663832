//! What the conformance cases cannot reach: an untrusted host, real links, and any input at all.

mod calls;
mod limits;
mod trust;

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::io::{self, ErrorKind};
use std::rc::Rc;

use super::MODELS;
use crate::testing::Driver;
use crate::{Files, Framing, LinkFacts, Pace};

/// A files folder that a test can look into.
#[derive(Clone, Default)]
struct Folder(Rc<RefCell<Disk>>);

#[derive(Default)]
struct Disk {
    files: BTreeMap<String, Vec<u8>>,
    /// Reads, writes and removals since power-on was over.
    uses: usize,
    full: bool,
}

impl Folder {
    fn text(&self, name: &str) -> Option<String> {
        self.0.borrow().files.get(name).map(|bytes| String::from_utf8_lossy(bytes).into_owned())
    }

    fn uses(&self) -> usize {
        self.0.borrow().uses
    }

    fn disk(&self) -> std::cell::RefMut<'_, Disk> {
        let mut disk = self.0.borrow_mut();
        disk.uses += 1;
        disk
    }
}

impl Files for Folder {
    fn read(&mut self, name: &str) -> io::Result<Vec<u8>> {
        self.disk().files.get(name).cloned().ok_or(ErrorKind::NotFound.into())
    }

    fn append(&mut self, name: &str, bytes: &[u8]) -> io::Result<()> {
        let mut disk = self.disk();
        if disk.full {
            return Err(ErrorKind::StorageFull.into());
        }
        disk.files.entry(name.to_owned()).or_default().extend(bytes);
        Ok(())
    }

    fn remove(&mut self, name: &str) -> io::Result<()> {
        self.disk().files.remove(name).map(drop).ok_or(ErrorKind::NotFound.into())
    }
}

/// In these tests `~` stands for ESC.
fn escaped(text: &str) -> String {
    text.replace('~', "\x1b")
}

fn mtp(settings: &[(&str, &str)]) -> Driver {
    Driver::new(&MODELS[0], settings)
}

fn mtp_with_files(settings: &[(&str, &str)], files: &[(&str, &str)]) -> (Driver, Folder) {
    let folder = Folder::default();
    folder.disk().files = files.iter().map(|&(name, text)| (name.to_owned(), escaped(text).into())).collect();
    let driver = Driver::start(&MODELS[0], settings, Pace::Instant, Some(Box::new(folder.clone())));
    folder.disk().uses = 0;
    (driver, folder)
}

impl Driver {
    fn host_says(&mut self, text: &str) -> &mut Self {
        self.host(escaped(text))
    }

    /// Types sequences at the keyboard.
    fn operator_says(&mut self, text: &str) -> &mut Self {
        for (index, part) in text.split('~').enumerate() {
            if index > 0 {
                self.keys("code+c");
            }
            self.type_text(part);
        }
        self
    }

    fn link_is(&mut self, framing: Framing, connected: bool) -> &mut Self {
        self.terminal.set_link(LinkFacts { connected, framing, ..LinkFacts::default() });
        self
    }

    fn mtp_status(&self) -> String {
        self.screen().status().map(|row| row.text() + "\n").collect()
    }

    fn mtp_message(&self) -> String {
        self.screen().status().last().map(|row| row.text()).unwrap_or_default()
    }
}
