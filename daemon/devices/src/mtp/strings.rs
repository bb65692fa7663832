//! The 66 programmable strings (manual, Programmable Strings).

use super::ascii::{BS, CR, HT, LF};
use super::origin::Origin;
use super::refusal::{Outcome, require};

pub(super) const MAX_STRING_BYTES: usize = 80;
const COUNT: usize = 66;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct StringId(u8);

impl StringId {
    pub(super) const HELP: Self = Self(0);
    pub(super) const TAB: Self = Self(36);
    pub(super) const CODE_TAB: Self = Self(37);
    pub(super) const RETURN: Self = Self(38);
    pub(super) const HALF: Self = Self(40);
    pub(super) const FINISH: Self = Self(44);
    pub(super) const ANSWERBACK: Self = Self(47);
    pub(super) const INPUT_FILE: Self = Self(48);
    pub(super) const OUTPUT_FILE: Self = Self(49);
    pub(super) const PRINTER_FILE: Self = Self(50);
    pub(super) const RECORDING_FILE: Self = Self(51);
    pub(super) const END_OF_LINE: Self = Self(52);
    pub(super) const END_OF_TRANSMISSION: Self = Self(53);
    pub(super) const HOST_OPERATOR: Self = Self(54);
    pub(super) const LOCAL_OPERATOR: Self = Self(55);
    pub(super) const IDENTITY: Self = Self(61);
    pub(super) const MESSAGE: Self = Self(62);
    pub(super) const BACKSPACE: Self = Self(63);
    pub(super) const CALLED_NUMBER: Self = Self(64);
    pub(super) const CALL_USER_DATA: Self = Self(65);

    pub(super) fn new(number: u32) -> Outcome<Self> {
        require(number < COUNT as u32).map(|()| Self(number as u8))
    }

    /// For the keys, whose strings come in runs.
    pub(super) fn plus(self, offset: u8) -> Self {
        Self(self.0 + offset)
    }
}

pub(super) struct Strings([(Vec<u8>, Origin); COUNT]);

impl Strings {
    pub(super) fn built_in() -> Self {
        let mut strings = Self(std::array::from_fn(|_| Default::default()));
        for (id, text) in [
            (StringId::HELP, &b"\x1b:48A\x1b:48@'[Sys]<Sys>MTP-INI'\x1by"[..]),
            (StringId::TAB, &[HT]),
            (StringId::CODE_TAB, b"\x1bi"),
            (StringId::RETURN, &[LF]),
            (StringId::END_OF_LINE, &[CR]),
            (StringId::BACKSPACE, &[BS]),
        ] {
            strings.set(id, text, Origin::Local);
        }
        strings
    }

    pub(super) fn text(&self, id: StringId) -> &[u8] {
        &self.0[usize::from(id.0)].0
    }

    pub(super) fn origin(&self, id: StringId) -> Origin {
        self.0[usize::from(id.0)].1
    }

    pub(super) fn clear(&mut self, id: StringId) {
        let (text, origin) = &mut self.0[usize::from(id.0)];
        text.clear();
        *origin = Origin::Local;
    }

    /// What does not fit is dropped.
    pub(super) fn append(&mut self, id: StringId, more: &[u8], from: Origin) {
        let (text, origin) = &mut self.0[usize::from(id.0)];
        text.extend(more.iter().take(MAX_STRING_BYTES - text.len()));
        *origin |= from;
    }

    pub(super) fn set(&mut self, id: StringId, text: &[u8], origin: Origin) {
        self.clear(id);
        self.append(id, text, origin);
    }
}
