//! The line to the built-in host.

use std::collections::VecDeque;
use std::io::{self, Read};
use std::time::Duration;

use guise_demo::{Host, Station};

use super::connection::{Connection, Incoming};
use crate::system::Tty;
use crate::{Interests, Ready};

#[derive(Default)]
pub(super) struct Demo {
    host: Host,
    /// What did not fit the last read.
    unread: VecDeque<u8>,
}

impl Demo {
    fn has_output(&self) -> bool {
        !self.unread.is_empty() || self.host.has_output()
    }
}

impl Connection for Demo {
    fn watch<'a>(&'a self, interests: &mut Interests<'a>, read: bool, _write: bool) {
        interests.wake_at((read && self.has_output()).then_some(Duration::ZERO));
    }

    fn has_input(&self, _ready: &Ready) -> bool {
        self.has_output()
    }

    fn read(&mut self, buffer: &mut [u8], sink: &mut dyn FnMut(Incoming)) -> io::Result<usize> {
        if self.unread.is_empty() {
            self.unread = self.host.take_output().into();
        }
        let count = self.unread.read(buffer)?;
        sink(Incoming::Data(&buffer[..count]));
        Ok(count)
    }

    fn write(&mut self, bytes: &[u8], _now: Duration) -> io::Result<usize> {
        self.host.receive(bytes);
        Ok(bytes.len())
    }

    fn describe(&mut self, tty: &Tty) {
        let (rows, cols) = (tty.rows.into(), tty.cols.into());
        self.host.serve(Station { term: tty.term.clone(), rows, cols, utf8: tty.utf8 });
    }

    fn terminal_restarted(&mut self) {
        self.unread.clear();
        self.host.start_over();
    }
}
