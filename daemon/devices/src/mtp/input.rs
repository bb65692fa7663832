//! What characters and controls do, from each kind of source.

use super::ascii::{BEL, BS, CR, ENQ, HT, LF, is_graphic};
use super::origin::Origin;
use super::parser::Token;
use super::refusal::Outcome;
use super::{Mtp, Transmission};
use crate::context::Context;
use crate::scan;

/// Finding the field under the cursor may look at them all.
const TOKEN_EFFORT_IN_FORM: usize = 12;
const TOKEN_EFFORT: usize = 2;
const EFFORT_PER_LINE: usize = 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Source {
    Link,
    /// A command file, which is read as the host is.
    File,
    /// Keys, strings and `P` statements.
    Keyboard,
}

impl Mtp {
    #[inline(always)]
    pub(super) fn act(&mut self, token: Token, source: Source, origin: Origin, cx: &mut Context) {
        if !self.form.shown {
            self.form.touch_memory(origin);
        }
        let outcome = match (token, source) {
            (Token::Sequence(sequence), _) => self.obey(sequence, source, origin, cx),
            (Token::Byte { byte, .. }, Source::Keyboard) => self.key_in(byte, false, origin, cx),
            (Token::Data(byte), Source::Keyboard) => self.key_in(byte, true, origin, cx),
            (Token::Byte { byte, after_cr }, _) => self.host_byte(byte, after_cr, source, origin, cx),
            (Token::Data(byte), _) => self.host_text(&[byte], source, origin),
        };
        self.report(outcome, cx);
        self.hand_over_rows(cx);
        let effort = if self.form.shown { TOKEN_EFFORT_IN_FORM } else { TOKEN_EFFORT };
        self.budget.spend(effort + self.memory.take_effort() * EFFORT_PER_LINE);
    }

    /// Takes at least one byte, and goes on until `proceed` may have something else to do. Returns how many.
    pub(super) fn take_from_link(&mut self, bytes: &[u8], cx: &mut Context) -> usize {
        let mut rest = bytes;
        loop {
            rest = &rest[self.take_token(rest, cx)..];
            let is_free = self.schedule.is_empty() && self.call.is_up() && !self.budget.is_overdrawn();
            if rest.is_empty() || !is_free || cx.is_congested() {
                return bytes.len() - rest.len();
            }
        }
    }

    /// Takes the next token from the link, or a run of plain text where that comes to the same. Returns how many.
    #[inline(always)]
    fn take_token(&mut self, bytes: &[u8], cx: &mut Context) -> usize {
        let is_plain = is_graphic(bytes[0])
            && self.host_parser.is_at_rest()
            && !self.form.shown
            && !self.modes.hexadecimal
            && self.schedule.is_idle();
        if is_plain {
            let run = &bytes[..scan::leading(bytes, is_graphic)];
            self.host_parser.pass(bytes[0]);
            self.copies.record(run);
            self.copies.log(run);
            self.form.touch_memory(Origin::Host);
            let outcome = self.host_text(run, Source::Link, Origin::Host);
            self.report(outcome, cx);
            self.hand_over_rows(cx);
            self.budget.earn(run.len());
            // Plain text is free. Its effort would depend on where it was cut.
            self.memory.take_effort();
            return run.len();
        }
        if self.modes.hexadecimal || self.modes.monitor {
            self.show_raw(bytes[0], cx);
            return 1;
        }
        // A wait may end at any byte.
        let bytes = if self.schedule.is_idle() { bytes } else { &bytes[..1] };
        let mut rest = bytes.iter();
        let read = self.host_parser.read(&mut rest, Origin::Host);
        let taken = bytes.len() - rest.len();
        self.note_arrival(&bytes[..taken]);
        if let Some((token, origin)) = read {
            match token {
                Token::Byte { byte, after_cr } => self.log(byte, after_cr),
                Token::Data(byte) if is_graphic(byte) => self.copies.log(&[byte]),
                Token::Data(_) | Token::Sequence(_) => {}
            }
            self.begin_task();
            self.act(token, Source::Link, origin, cx);
            self.run_task(cx);
        }
        taken
    }

    #[inline]
    fn note_arrival(&mut self, bytes: &[u8]) {
        self.budget.earn(bytes.len());
        self.copies.record(bytes);
        if !self.schedule.is_idle() {
            bytes.iter().for_each(|&byte| self.schedule.hear(byte));
        }
    }

    /// Hexadecimal and monitor mode.
    fn show_raw(&mut self, byte: u8, cx: &mut Context) {
        self.note_arrival(&[byte]);
        let after_cr = self.host_parser.pass(byte);
        self.log(byte, after_cr);
        let digits = [byte >> 4, byte & 0x0F].map(|digit| b"0123456789ABCDEF"[usize::from(digit)]);
        for &shown in if self.modes.hexadecimal { &digits[..] } else { std::slice::from_ref(&byte) } {
            self.act(Token::Data(shown), Source::Link, Origin::Host, cx);
        }
    }

    fn log(&mut self, byte: u8, after_cr: bool) {
        if is_graphic(byte) {
            self.copies.log(&[byte]);
        } else if self.ends_line(byte, after_cr) {
            self.copies.log(&[LF]);
        }
    }

    fn ends_line(&self, byte: u8, after_cr: bool) -> bool {
        if self.modes.automatic_line_feed { byte == CR || (byte == LF && !after_cr) } else { byte == LF }
    }

    fn is_suppressed(&self, source: Source) -> bool {
        source == Source::Link && self.modes.video_suppress
    }

    fn host_byte(
        &mut self,
        byte: u8,
        after_cr: bool,
        source: Source,
        origin: Origin,
        cx: &mut Context,
    ) -> Outcome {
        match byte {
            ENQ => return self.send_answerback(cx),
            BEL => self.beep(cx),
            _ if self.is_suppressed(source) => {}
            CR | LF => self.line_control(byte, after_cr),
            BS => self.memory.move_to_column(self.memory.typing_place().column.saturating_sub(1)),
            HT => return self.tab(source, origin, cx),
            _ if is_graphic(byte) => return self.host_text(&[byte], source, origin),
            _ => {}
        }
        Ok(())
    }

    fn line_control(&mut self, byte: u8, after_cr: bool) {
        if self.form.shown {
            return;
        }
        if self.ends_line(byte, after_cr) {
            self.memory.interrupt_selection();
            self.memory.end_line(if self.modes.automatic_line_feed {
                0
            } else {
                self.memory.cursor().column
            });
        } else if byte == CR {
            self.memory.move_to_column(0);
        }
    }

    /// Overwrites, whatever the mode. In a form it stops at the first error.
    #[inline]
    pub(super) fn host_text(&mut self, text: &[u8], source: Source, origin: Origin) -> Outcome {
        if self.is_suppressed(source) {
            return Ok(());
        }
        if self.form.shown {
            return text.iter().try_for_each(|&byte| self.put_in_field(byte, false, origin).map(drop));
        }
        self.memory.interrupt_selection();
        self.memory.write(text);
        Ok(())
    }

    /// Enters text as an incoming call or `ESC u` does: nothing in it is obeyed but line ends.
    pub(super) fn enter_literally(&mut self, text: &[u8], origin: Origin) {
        self.budget.spend(text.len());
        let lines = text.split_inclusive(|&byte| byte == LF).map(|line| match line {
            [text @ .., CR, LF] | [text @ .., LF] => (text, true),
            text => (text, false),
        });
        if self.form.shown {
            let fields: Vec<_> = self.form.unprotected().copied().collect();
            return fields
                .iter()
                .zip(lines)
                .for_each(|(field, (text, _))| self.replace_field(field, text, origin));
        }
        self.form.touch_memory(origin);
        self.memory.interrupt_selection();
        for (text, is_ended) in lines {
            self.memory.write(text);
            if is_ended {
                self.memory.end_line(0);
            }
        }
        // The text has been paid for by its length.
        self.memory.take_effort();
    }

    pub(super) fn enter_date(&mut self, source: Source, origin: Origin, cx: &Context) -> Outcome {
        let insert = source == Source::Keyboard && self.modes.insert;
        for byte in super::draw::date(cx).bytes() {
            match (self.form.shown, source) {
                (true, _) => drop(self.put_in_field(byte, insert, origin)?),
                (false, Source::Keyboard) => self.memory.type_character(byte, insert, self.ruler.margin),
                (false, _) => self.memory.write(&[byte]),
            }
        }
        Ok(())
    }

    pub(super) fn tab(&mut self, source: Source, origin: Origin, cx: &mut Context) -> Outcome {
        if self.form.shown {
            return self.leave_field(origin, cx);
        }
        let insert = source == Source::Keyboard && self.modes.insert;
        if insert {
            self.memory.interrupt_selection();
        }
        self.memory.tab(&self.ruler, insert)
    }

    /// Sends a byte of keyboard input, enters it, or both. `as_data` takes away a control's meaning.
    fn key_in(&mut self, byte: u8, as_data: bool, origin: Origin, cx: &mut Context) -> Outcome {
        let control = Some(byte).filter(|_| !as_data);
        if control != Some(HT) {
            self.memory.interrupt_selection();
        }
        if self.modes.transmission != Transmission::Block {
            let sent = self.send_typed(byte, as_data, cx);
            self.report(sent, cx);
        }
        if self.modes.transmission == Transmission::FullDuplex {
            return Ok(());
        }
        match (control, self.form.shown) {
            (Some(BEL), _) => self.beep(cx),
            (Some(CR), _) => self.line_control(CR, false),
            (Some(HT), _) | (Some(LF), true) => return self.tab(Source::Keyboard, origin, cx),
            (Some(LF), false) if self.modes.insert => self.memory.split_line(),
            (Some(LF), false) => self.memory.end_line(0),
            (Some(BS), true) => return self.backspace_in_field(origin),
            (Some(BS), false) => return self.memory.backspace(self.modes.insert),
            (_, true) => return self.type_in_field(byte, origin, cx),
            (_, false) => self.memory.type_character(byte, self.modes.insert, self.ruler.margin),
        }
        Ok(())
    }
}
