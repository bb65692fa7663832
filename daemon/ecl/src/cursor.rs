//! Reads the small parts of a line: blanks, names, quotes and words.

use guise_devices::mnemonic;

pub(crate) const QUOTE: u8 = b'"';
pub(crate) const COMMENT: u8 = b'!';
const NO_BREAK_SPACE: u8 = 0xA0;

pub(crate) fn is_blank(byte: u8) -> bool {
    byte.is_ascii_whitespace() || byte == NO_BREAK_SPACE
}

pub(crate) fn is_in_name(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'$')
}

pub(crate) fn starts_name(byte: u8) -> bool {
    is_in_name(byte) && !byte.is_ascii_digit()
}

/// The bytes that are outside quotes, with their places.
pub(crate) fn unquoted(text: &[u8]) -> impl Iterator<Item = (usize, u8)> {
    let mut is_quoted = false;
    text.iter().copied().enumerate().filter(move |&(_, byte)| {
        is_quoted ^= byte == QUOTE;
        !is_quoted && byte != QUOTE
    })
}

pub(crate) fn without_comment(text: &[u8]) -> &[u8] {
    &text[..unquoted(text).find(|&(_, byte)| byte == COMMENT).map_or(text.len(), |(at, _)| at)]
}

pub(crate) fn trim(text: &[u8]) -> &[u8] {
    let start = text.iter().position(|&byte| !is_blank(byte)).unwrap_or(text.len());
    &text[start..text.iter().rposition(|&byte| !is_blank(byte)).map_or(start, |last| last + 1)]
}

/// Takes the quotes off, and passes what is outside them through `outside`.
pub(crate) fn dequote(text: &[u8], outside: impl Fn(u8) -> u8) -> Vec<u8> {
    let (mut cursor, mut bytes) = (Cursor(text), Vec::new());
    while let Some(byte) = cursor.peek() {
        if byte == QUOTE {
            bytes.extend(cursor.literal().0);
        } else {
            bytes.push(outside(cursor.take(1)[0]));
        }
    }
    bytes
}

/// What is left of a line.
#[derive(Clone, Copy)]
pub(crate) struct Cursor<'a>(pub(crate) &'a [u8]);

impl<'a> Cursor<'a> {
    pub(crate) fn peek(&self) -> Option<u8> {
        self.0.first().copied()
    }

    /// Skips blanks, and looks at what follows them.
    pub(crate) fn next(&mut self) -> Option<u8> {
        self.take_while(is_blank);
        self.peek()
    }

    /// Skips blanks, and `wanted` if it follows them.
    pub(crate) fn eat(&mut self, wanted: u8) -> bool {
        let is_there = self.next() == Some(wanted);
        self.take(is_there.into());
        is_there
    }

    pub(crate) fn take(&mut self, count: usize) -> &'a [u8] {
        let (taken, rest) = self.0.split_at(count);
        self.0 = rest;
        taken
    }

    pub(crate) fn take_while(&mut self, is_wanted: impl Fn(u8) -> bool) -> &'a [u8] {
        self.take(self.0.iter().position(|&byte| !is_wanted(byte)).unwrap_or(self.0.len()))
    }

    /// Empty if no name starts here.
    pub(crate) fn name(&mut self) -> &'a [u8] {
        if self.peek().is_some_and(starts_name) { self.take_while(is_in_name) } else { &[] }
    }

    /// Up to a byte that ends it and is outside quotes and brackets.
    pub(crate) fn until(&mut self, is_end: impl Fn(u8) -> bool) -> &'a [u8] {
        let mut depth = 0usize;
        let ends = |&(_, byte): &(usize, u8)| {
            let is_outside = depth == 0;
            depth = (depth + usize::from(byte == b'(')).saturating_sub((byte == b')').into());
            is_outside && is_end(byte)
        };
        self.take(unquoted(self.0).find(ends).map_or(self.0.len(), |(at, _)| at))
    }

    /// At a quote: the string's bytes, and whether it was closed.
    pub(crate) fn literal(&mut self) -> (Vec<u8>, bool) {
        let mut bytes = Vec::new();
        loop {
            self.take(1);
            bytes.extend(self.take_while(|byte| byte != QUOTE));
            let is_closed = !self.take(self.0.len().min(1)).is_empty();
            if self.peek() != Some(QUOTE) {
                return (mnemonic::expand(&bytes), is_closed);
            }
            bytes.push(QUOTE);
        }
    }
}
