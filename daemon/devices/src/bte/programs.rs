//! Key programs, kept as the scratchpad has them: a key's code, its program and 00, over and over
//! (BTE manual, section 7).

use super::environment::Environment;
use super::options::{Opt, Value};

pub(super) const END: u8 = 0x00;
/// Each program costs its key's code and its end.
const OVERHEAD: usize = 2;

/// Each program with its key's code and its end, up to the end of the list.
fn entries(buffer: &[u8]) -> impl Iterator<Item = &[u8]> {
    buffer.split_inclusive(|&byte| byte == END).take_while(|entry| matches!(entry, [_, .., END]))
}

/// The programs that lie whole within the first `capacity` bytes.
pub(super) fn whole(buffer: &[u8], capacity: usize) -> &[u8] {
    &buffer[..entries(&buffer[..capacity.min(buffer.len())]).map(<[u8]>::len).sum()]
}

impl Environment {
    fn programs(&self) -> &[u8] {
        if self.options.has_large_key_buffer() {
            &self.large_key_buffer
        } else {
            self.options.bytes(Opt::KeyPrograms)
        }
    }

    fn other_programs(&self, key: u8) -> impl Iterator<Item = &[u8]> {
        entries(self.programs()).filter(move |entry| entry[0] != key)
    }

    /// An empty program makes its key do nothing.
    pub(super) fn program(&self, key: u8) -> Option<&[u8]> {
        entries(self.programs()).find(|entry| entry[0] == key).map(|entry| &entry[1..entry.len() - 1])
    }

    /// Whether a program of this length fits in place of the key's present one.
    pub(super) fn has_room_for(&self, key: u8, length: usize) -> bool {
        let used: usize = self.other_programs(key).map(<[u8]>::len).sum();
        used + OVERHEAD + length <= self.options.number(Opt::KeyBuffer)
    }

    /// Returns whether it fitted. If not, the key stays as it was.
    pub(super) fn set_program(&mut self, key: u8, codes: &[u8]) -> bool {
        let fits = self.has_room_for(key, codes.len());
        if fits {
            let programs =
                self.other_programs(key).chain([&[key][..], codes, &[END]]).collect::<Vec<_>>().concat();
            self.replace_programs(programs);
        }
        fits
    }

    pub(super) fn remove_program(&mut self, key: u8) {
        self.replace_programs(self.other_programs(key).collect::<Vec<_>>().concat());
    }

    pub(super) fn replace_programs(&mut self, programs: Vec<u8>) {
        if self.options.has_large_key_buffer() {
            self.large_key_buffer = programs;
        } else {
            self.set_option(Opt::KeyPrograms, Value::Bytes(programs));
        }
    }

    /// Drops the programs for which the buffer in use has become too small.
    pub(super) fn fit_programs(&mut self) {
        let kept = whole(self.programs(), self.options.number(Opt::KeyBuffer));
        if kept.len() < self.programs().len() {
            self.replace_programs(kept.to_vec());
        }
    }
}
