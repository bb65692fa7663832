//! Reads a message from the host. Each method gives `None` where the message ends too soon.

use crate::bte::codes::{BLANK, ESC, EXTENDED, SI, SO, hex};
use crate::bte::language::Language;

pub(super) struct Reader<'a> {
    rest: &'a [u8],
    language: &'static Language,
    /// SO and SI shift without an ESC before them.
    bare_shifts: bool,
    shifted_out: bool,
}

impl<'a> Reader<'a> {
    pub(super) fn new(text: &'a [u8], language: &'static Language, bare_shifts: bool) -> Self {
        Self { rest: text, language, bare_shifts, shifted_out: false }
    }

    /// The next character or control code as a cell would hold it, past any shifts.
    ///
    /// While shifted out, everything but the shift back is an extended character, even ESC.
    pub(super) fn character(&mut self) -> Option<u8> {
        loop {
            let shift = if self.shifted_out { SI } else { SO };
            match *self.rest {
                [ESC, code, ref rest @ ..] if code == shift || code == SI => self.shift(code, rest),
                [code, ref rest @ ..] if self.bare_shifts && (code == shift || code == SI) => {
                    self.shift(code, rest)
                }
                [ESC] => return None,
                _ => break,
            }
        }
        let byte = self.byte()?;
        Some(self.language.received(if self.shifted_out { byte | EXTENDED } else { byte }))
    }

    /// Does what `character` does for as many unshifted characters as come next and fit. Returns how many.
    pub(super) fn text_into(&mut self, cells: &mut [u8]) -> usize {
        if self.shifted_out {
            return 0;
        }
        let mut count = 0;
        for (cell, &byte) in cells.iter_mut().zip(self.rest) {
            let code = self.language.received(byte);
            if byte.min(code) < BLANK {
                break;
            }
            *cell = code;
            count += 1;
        }
        self.rest = &self.rest[count..];
        count
    }

    fn shift(&mut self, code: u8, rest: &'a [u8]) {
        (self.shifted_out, self.rest) = (code == SO, rest);
    }

    /// The next byte as it came, for the parts of a sequence.
    pub(super) fn byte(&mut self) -> Option<u8> {
        self.rest.split_off_first().copied()
    }

    pub(super) fn bytes<const N: usize>(&mut self) -> Option<[u8; N]> {
        let bytes = self.rest.first_chunk().copied();
        self.rest = self.rest.get(N..).unwrap_or_default();
        bytes
    }

    /// A number of `N` hex digits. All `N` bytes are used up, even if they are not that.
    pub(super) fn number<const N: usize>(&mut self) -> Option<usize> {
        hex(&self.bytes::<N>()?)
    }

    /// A byte of data as two hex digits. A control code in their place is left to act.
    pub(super) fn pair(&mut self) -> Option<u8> {
        let mut digit = || {
            self.rest.first().filter(|&&byte| byte >= BLANK)?;
            hex(&[self.byte()?])
        };
        Some((digit()? * 16 + digit()?) as u8)
    }
}
