//! Sending to the host (manual, Information Transfer).

use super::Mtp;
use super::ascii::{BS, LF, trim_end};
use super::fields::Primary;
use super::origin::Origin;
use super::refusal::{Outcome, Refusal};
use super::strings::{MAX_STRING_BYTES, StringId};
use crate::Effect;
use crate::calls::CallRequest;
use crate::context::Context;

/// A long end-of-line string could make a file eighty times its size.
const MAX_FILE_TRANSMISSION_BYTES: usize = 4 << 20;
const BLOCK_EFFORT: usize = 16;

/// The part of memory that is sent, written or printed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Extent {
    /// All the text, or all the unprotected fields.
    All,
    /// Likewise, within the window.
    Window,
    /// The selection, or the modified fields.
    Chosen,
}

/// A line or a field, without its trailing blanks.
pub(super) struct Record<'a> {
    field_number: Option<u8>,
    pub(super) text: &'a [u8],
}

impl Mtp {
    pub(super) fn records(&self, extent: Extent) -> Outcome<Vec<Record<'_>>> {
        let lines = if extent == Extent::Window { self.memory.window() } else { 0..self.memory.capacity() };
        if self.form.shown {
            let fields = self.form.unprotected().filter(|field| {
                lines.contains(&field.start.line)
                    && (extent != Extent::Chosen || field.primary.contains(Primary::MODIFIED))
            });
            return Ok(fields
                .map(|field| Record {
                    field_number: Some(field.number as u8),
                    text: trim_end(field.cells(&self.memory)),
                })
                .collect());
        }
        let texts = match extent {
            Extent::Chosen => self.memory.selected_text()?,
            Extent::All | Extent::Window => {
                self.memory.used(lines).map(|line| self.memory.line(line).text()).collect()
            }
        };
        Ok(texts.into_iter().map(|text| Record { field_number: None, text }).collect())
    }

    pub(super) fn send_extent(&mut self, extent: Extent, cx: &mut Context) -> Outcome {
        let mut block = Vec::new();
        for Record { field_number, text } in self.records(extent)? {
            match field_number.map(|number| (number / 10, number % 10)) {
                Some((tens, units)) if self.options.ascii_field_numbers => {
                    block.extend([b'0' + tens, b'0' + units, b':']);
                }
                Some((tens, units)) => block.extend([tens << 4 | units, b':']),
                None => {}
            }
            block.extend(text);
            block.extend(self.strings.text(StringId::END_OF_LINE));
        }
        block.extend(self.strings.text(StringId::END_OF_TRANSMISSION));
        self.send_block(block, cx)
    }

    pub(super) fn send_line(&mut self, cx: &mut Context) -> Outcome {
        let cursor = self.memory.cursor();
        let start = if self.form.shown { self.current_field()?.0.start.column } else { 0 };
        let text = trim_end(&self.memory.line(cursor.line).cells[start..=cursor.column]);
        self.send_block([text, self.strings.text(StringId::END_OF_LINE)].concat(), cx)
    }

    pub(super) fn send_file(&mut self, origin: Origin, cx: &mut Context) -> Outcome {
        let (text, _) = self.input_file(origin, cx)?;
        let mut block = Vec::with_capacity(text.len());
        for byte in &text {
            block.extend(self.translated(byte));
            if block.len() > MAX_FILE_TRANSMISSION_BYTES {
                self.budget.spend(block.len());
                return Err(Refusal::Error("File too large"));
            }
        }
        block.extend(self.strings.text(StringId::END_OF_TRANSMISSION));
        self.send_block(block, cx)
    }

    pub(super) fn send_text(&mut self, text: &[u8], cx: &mut Context) -> Outcome {
        let parts = text.iter().take(MAX_STRING_BYTES).flat_map(|byte| match byte {
            &BS => self.strings.text(StringId::BACKSPACE),
            _ => std::slice::from_ref(byte),
        });
        self.send_block(parts.copied().collect(), cx)
    }

    pub(super) fn send_answerback(&mut self, cx: &mut Context) -> Outcome {
        self.send_block(self.strings.text(StringId::ANSWERBACK).to_vec(), cx)
    }

    pub(super) fn send_typed(&mut self, byte: u8, as_data: bool, cx: &mut Context) -> Outcome {
        self.call.require_up()?;
        let bytes = if as_data { std::slice::from_ref(&byte) } else { self.translated(&byte) };
        cx.send(bytes);
        self.budget.spend(bytes.len());
        Ok(())
    }

    pub(super) fn send_block(&mut self, block: Vec<u8>, cx: &mut Context) -> Outcome {
        self.budget.spend(BLOCK_EFFORT + block.len());
        self.call.require_up()?;
        if self.call.is_x25() {
            cx.emit(Effect::Call(CallRequest::Block(block)));
        } else {
            cx.send(&block);
        }
        Ok(())
    }

    fn translated<'a>(&'a self, byte: &'a u8) -> &'a [u8] {
        match *byte {
            LF => self.strings.text(StringId::END_OF_LINE),
            BS => self.strings.text(StringId::BACKSPACE),
            _ => std::slice::from_ref(byte),
        }
    }
}
