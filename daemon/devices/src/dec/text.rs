//! Writing characters, and wrapping.

use std::ops::Range;

use guise_screen::{Attrs, Cell, Style};
use unicode_normalization::char::compose;
use unicode_width::UnicodeWidthChar;

use super::Dec;
use super::ascii::{self, DEL, ESC, FF, LF, VT};
use super::grid::Line;
use super::modes::Modes;
use super::pc_ansi::Font;
use super::utf8;
use crate::context::Context;

/// Whether each block of 16 codes is known to hold only characters of one cell: Latin, Greek and Cyrillic
/// letters, and line drawing. The soft hyphen shows, as in wcwidth. DEL is the one control among them.
static NARROW_BLOCKS: [bool; 0x25F] = {
    let mut blocks = [false; 0x25F];
    let mut block = 0;
    while block < blocks.len() {
        blocks[block] = matches!(block * 16, 0x20..0x80 | 0xA0..0x300 | 0x370..0x480 | 0x2500..);
        block += 1;
    }
    blocks
};

/// How many cells a character takes: 0, 1 or 2.
#[inline(always)]
pub(super) fn cell_count(ch: char) -> usize {
    let is_narrow = NARROW_BLOCKS.get(ch as usize / 16) == Some(&true) && ch != char::from(DEL);
    if is_narrow { 1 } else { look_up_cell_count(ch) }
}

#[inline(never)]
fn look_up_cell_count(ch: char) -> usize {
    ch.width().unwrap_or(0).min(2)
}

/// The cells of a character that takes two.
pub(super) fn wide_cells(ch: char, style: Style) -> [Cell; 2] {
    let with = |attr| Style { attrs: style.attrs | attr, ..style };
    [Cell::new(ch, with(Attrs::WIDE)), Cell::new(' ', with(Attrs::WIDE_TAIL))]
}

/// Joins a combining mark to the last character of `cells`, where Unicode has one character for both.
pub(super) fn combine(cells: &mut [Cell], mark: char) {
    if let Some(base) = cells.iter_mut().rfind(|cell| !cell.style.attrs.contains(Attrs::WIDE_TAIL)) {
        base.ch = compose(base.ch, mark).unwrap_or(base.ch);
    }
}

impl Dec {
    /// Writes the ordinary text that `bytes` starts with, and returns the rest.
    #[inline]
    pub(super) fn write_run<'a>(&mut self, bytes: &'a [u8]) -> &'a [u8] {
        if bytes.first().is_none_or(|&byte| byte < b' ')
            || !self.sets.is_ascii()
            || self.pc.font == Font::Flipped
        {
            return bytes;
        }
        let rest = &bytes[self.write_narrow(|line, cols, style| line.write_ascii(cols, bytes, style))..];
        if self.setup.utf8 && rest.first().is_some_and(|byte| !byte.is_ascii()) {
            return self.write_utf8_run(rest);
        }
        rest
    }

    #[inline(never)]
    fn write_utf8_run<'a>(&mut self, mut rest: &'a [u8]) -> &'a [u8] {
        self.write_narrow(|line, cols, style| {
            line.write(cols, || {
                let (ch, len) = utf8::decode(rest.first_chunk()?).filter(|&(ch, _)| cell_count(ch) == 1)?;
                rest = &rest[len..];
                Some(Cell::new(ch, style))
            })
        });
        rest
    }

    /// Lets `write` put characters of one cell each, and returns how many it did. The last column and insert mode
    /// are left to `put_char`, so this knows nothing of wrapping.
    #[inline(always)]
    fn write_narrow(&mut self, write: impl FnOnce(&mut Line, Range<usize>, Style) -> usize) -> usize {
        if self.modes.contains(Modes::INSERT) {
            return 0;
        }
        let (style, start, last) = (self.page.style, self.page.col(), self.page.width() - 1);
        let line = self.page.line_mut();
        let end = write(line, start..last, style);
        if end > start {
            self.last_char = Some(line.used_cells()[end - 1].ch);
            self.page.go_to_col(end);
        }
        end - start
    }

    pub(super) fn put_char(&mut self, ch: char, cx: &mut Context) {
        let style = self.page.style;
        match cell_count(ch) {
            0 => return self.put_mark(ch),
            1 => self.put_cells(&[Cell::new(ch, style)], cx),
            _ => self.put_cells(&wide_cells(ch, style), cx),
        }
        self.last_char = Some(ch);
    }

    #[inline]
    fn put_cells(&mut self, cells: &[Cell], cx: &mut Context) {
        if self.wraps() && (self.page.wrap_pending || self.page.col() + cells.len() > self.page.width()) {
            self.wrap(cx);
        }
        let width = self.page.width();
        let start = self.page.col().min(width - cells.len());
        let end = start + cells.len();
        if self.modes.contains(Modes::INSERT) {
            self.page.insert_characters(cells.len());
        }
        self.page.line_mut().cells_mut(start..end).copy_from_slice(cells);
        self.page.go_to_col(end);
        if end == width && self.wraps() {
            if self.kind.is_pc() {
                self.wrap(cx);
            } else {
                self.page.wrap_pending = true;
            }
        }
    }

    fn wrap(&mut self, cx: &mut Context) {
        self.leave_row(LF, cx);
        self.next_line(cx);
    }

    fn put_mark(&mut self, mark: char) {
        let (col, width, last_char) = (self.page.col(), self.page.width(), self.last_char);
        let wrap_pending = self.page.wrap_pending;
        let is_stuck_at_edge = !self.wraps() && col + 1 == width;
        let cells = self.page.line_mut().cells_mut(0..col + 1);
        // In the last column the cursor has stayed on the character that it wrote.
        let is_on_base = wrap_pending || (is_stuck_at_edge && Some(cells[col].ch) == last_char);
        combine(&mut cells[..col + usize::from(is_on_base)], mark);
    }

    /// REP. What would only scroll by, or overwrite itself in the last column, is left out.
    pub(super) fn repeat_last_char(&mut self, count: usize, cx: &mut Context) {
        let Some(ch) = self.last_char else { return };
        let per_row = self.page.grid.cols() / cell_count(ch);
        let enough = if self.wraps() { (self.page.grid.rows() + 1) * per_row } else { per_row };
        let mut left = if count > enough { enough + count % per_row } else { count };
        while left > 0 {
            self.put_char(ch, cx);
            left -= 1;
            left -= self.write_copies(ch, left);
        }
    }

    /// Writes up to `count` copies short of the last column, and returns how many.
    fn write_copies(&mut self, ch: char, count: usize) -> usize {
        let (style, start, each) = (self.page.style, self.page.col(), cell_count(ch));
        let count = count.min((self.page.width() - 1 - start) / each);
        let end = start + count * each;
        if count > 0 {
            if self.modes.contains(Modes::INSERT) {
                self.page.insert_characters(end - start);
            }
            let cells = self.page.line_mut().cells_mut(start..end);
            match each {
                1 => cells.fill(Cell::new(ch, style)),
                _ => cells.as_chunks_mut().0.fill(wide_cells(ch, style)),
            }
            self.page.go_to_col(end);
        }
        count
    }

    /// Display controls mode. Unicode has no pictures of C1 controls, so they show in their 7-bit form.
    pub(super) fn show_control(&mut self, control: u8, cx: &mut Context) {
        let picture = |code| char::from_u32(u32::from('␀') + u32::from(code)).unwrap_or(' ');
        match control {
            ..b' ' => self.put_char(picture(control), cx),
            DEL => self.put_char('␡', cx),
            _ => {
                self.put_char(picture(ESC), cx);
                self.put_char(ascii::escape_final(control).into(), cx);
            }
        }
        if matches!(control, LF | VT | FF) {
            self.next_line(cx);
        }
    }
}
