//! The `ESC R` sequences: the scratchpad, key programs and the application's status row.

use super::{Message, Request};
use crate::bte::codes::{BLANK, hex_digits};
use crate::bte::environment::Notice;
use crate::bte::key_codes::{EXTENDED_CHARACTER, NUMBERED_KEYS};
use crate::bte::options::Opt;
use crate::bte::programs;
use crate::bte::window::SCREEN_COLUMNS;

/// `ESC R K` ends each program with either code of the Local key, and the list with the second.
const ORDERED_ENDS: [u8; 2] = [0xA8, LIST_END];
const LIST_END: u8 = 0xA9;

impl Message<'_> {
    pub(super) fn reconfiguration_sequence(&mut self) -> Option<()> {
        match self.reader.byte()? {
            b'A' | b'H' => self.write_scratchpad()?,
            b'B' => {
                let (datacomm, store, keys) =
                    (self.reader.number::<3>(), self.reader.number::<4>(), self.reader.number::<3>());
                self.cut_short = true;
                let key_buffer = Some(keys?);
                self.environment.scratchpad.write_sizes(datacomm?, store?);
                self.request(Request::Apply { key_buffer });
            }
            b'C' => self.request(Request::Apply { key_buffer: None }),
            b'D' => self.program_named_keys()?,
            b'K' => self.program_keys_in_order()?,
            b'L' => {
                self.reply(&self.environment.error_log());
                self.cut_short = true;
            }
            b'P' => self.request(Request::ApplyAndSave),
            b'S' => {
                let count = self.reader.number::<2>()?;
                let mut text: Vec<u8> = std::iter::from_fn(|| self.reader.character()).take(count).collect();
                text.truncate(SCREEN_COLUMNS);
                self.environment.application_status = text;
            }
            b'T' => {
                let pad = self.scratchpad_span()?.map(|address| self.environment.scratchpad.read(address));
                self.reply(&pad.flat_map(|byte| byte.map_or([BLANK; 2], hex_digits)).collect::<Vec<_>>());
            }
            _ => self.cx.unknown_sequence(),
        }
        Some(())
    }

    /// Reads an address and a count.
    fn scratchpad_span(&mut self) -> Option<std::ops::Range<usize>> {
        let (start, count) = (self.reader.number::<4>(), self.reader.number::<2>());
        Some(start?..start? + count?)
    }

    fn write_scratchpad(&mut self) -> Option<()> {
        for address in self.scratchpad_span()? {
            let byte = self.reader.pair()?;
            if self.on(Opt::ByteConfig) {
                self.environment.scratchpad.write(address, byte);
            }
        }
        Some(())
    }

    fn program_named_keys(&mut self) -> Option<()> {
        loop {
            let key = self.reader.pair().filter(|&key| key != programs::END)?;
            let mut codes = Vec::new();
            while let code = self.reader.pair()?
                && code != programs::END
            {
                codes.push(code);
            }
            if !self.environment.set_program(key, &codes) {
                self.environment.notify(Notice::BufferOverflow);
            }
        }
    }

    fn program_keys_in_order(&mut self) -> Option<()> {
        let count = self.reader.number::<3>()?;
        self.environment.replace_programs(Vec::new());
        let mut pairs = std::iter::from_fn(|| self.reader.pair()).take(count);
        let (mut keys, mut fits) = (NUMBERED_KEYS.into_iter().flatten().peekable(), true);
        // The key that a program names does not matter, but one of the twenty has the code that ends the list.
        while let Some(named) = pairs.next()
            && (named != LIST_END || keys.peek() == Some(&named))
            && let Some(codes) = read_ordered_program(&mut pairs)
        {
            fits = fits && keys.next().is_none_or(|key| self.environment.set_program(key, &codes));
        }
        if !fits {
            self.environment.notify(Notice::BufferOverflow);
            let text = self.environment.options.text(Opt::TextOverflow);
            self.reply(
                &text.chars().map(|ch| if ch.is_ascii() { ch as u8 } else { b'?' }).collect::<Vec<_>>(),
            );
        }
        Some(())
    }
}

fn read_ordered_program(pairs: &mut impl Iterator<Item = u8>) -> Option<Vec<u8>> {
    let mut codes = Vec::new();
    loop {
        match pairs.next()? {
            code if ORDERED_ENDS.contains(&code) => break,
            EXTENDED_CHARACTER => codes.extend([EXTENDED_CHARACTER, pairs.next()?]),
            code => codes.push(code),
        }
    }
    codes.retain(|&code| code != programs::END);
    Some(codes)
}
