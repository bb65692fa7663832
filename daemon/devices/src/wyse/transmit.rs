//! Block sends and local prints (WY-100 Reference Manual, 4.6 and 4.9).

use std::ops::Range;

use super::Wyse;
use super::ascii::{CR, ESC, ETX, FS, LF, NUL, US};
use super::cell::Cell;
use super::command::{Cells, Extent, Source};
use super::display::{COLS, ROWS};
use super::execute::acknowledge;
use super::search::{first, has, last};
use super::segment::Segment;
use crate::context::Context;
use crate::print_job::PrintSource;

const CR_LF_NUL: &[u8] = &[CR, LF, NUL];
const WRITE_PROTECT_ON: [u8; 2] = [ESC, b')'];
const WRITE_PROTECT_OFF: [u8; 2] = [ESC, b'('];

impl Wyse {
    pub(super) fn send_block(&mut self, extent: Extent, cells: Cells, cx: &mut Context) {
        let segment = self.display.active();
        let range = match extent {
            Extent::Row => segment.row_start()..segment.cursor() + 1,
            Extent::Page => page(segment),
            Extent::Message => message(segment),
        };
        if cx.drops_send_of(range.len()) {
            return;
        }
        let block = self.block(range, extent, cells);
        let held_length = |cx: &mut Context| cx.held_output().map_or(0, |held| held.len());
        let start = held_length(cx);
        cx.send(&block);
        let end = held_length(cx);
        match self.held_blocks.last_mut() {
            Some(last) if last.end == start => last.end = end,
            _ if start < end => self.held_blocks.push(start..end),
            _ => {}
        }
    }

    /// A block that waits for the host's XON is the only send that takes any time.
    pub(super) fn is_sending(&self) -> bool {
        !self.held_blocks.is_empty()
    }

    /// Throws away the blocks that wait. Keys and answers that wait among them stay.
    pub(super) fn abort_sending(&mut self, cx: &mut Context) {
        let mut blocks = self.held_blocks.drain(..).flatten().peekable();
        if let Some(held) = cx.held_output() {
            *held = (0..)
                .zip(&*held)
                .filter(|(at, _)| blocks.next_if_eq(at).is_none())
                .map(|(_, &byte)| byte)
                .collect();
        }
    }

    pub(super) fn resume_sending(&mut self, cx: &mut Context) {
        self.held_blocks.clear();
        cx.release_output();
    }

    fn block(&self, range: Range<usize>, extent: Extent, cells: Cells) -> Vec<u8> {
        let segment = self.display.active();
        let (row_end, block_end) =
            if self.switches.crlf_etx_blocks { (CR_LF_NUL, ETX) } else { (&[US][..], CR) };
        let is_sent = |cell| match cell {
            Cell::NULL => false,
            Cell::START_OF_MESSAGE | Cell::END_OF_MESSAGE => extent != Extent::Message,
            _ => true,
        };
        let mut block = Vec::with_capacity(range.len() + ROWS * row_end.len());
        for (number, row) in segment.rows_of(range).enumerate() {
            if number > 0 {
                block.extend(row_end);
            }
            // Two bytes ask for a page, so the usual rows go by in loops that have no branches.
            if !has(row, |cell| cell != Cell::NULL) {
                continue;
            }
            if !has(row, |cell| !cell.is_plain_character()) {
                block.extend(row.iter().map(|cell| cell.code()));
                continue;
            }
            let mut was_protected = false;
            for &cell in row {
                let is_protected = segment.is_protected(cell);
                match (std::mem::replace(&mut was_protected, is_protected), is_protected, cells) {
                    (false, true, Cells::Unprotected) => block.push(FS),
                    (false, true, Cells::All) => block.extend_from_slice(&WRITE_PROTECT_ON),
                    (true, false, Cells::All) => block.extend_from_slice(&WRITE_PROTECT_OFF),
                    _ => {}
                }
                if is_sent(cell) && (cells == Cells::All || !is_protected) {
                    block.push(outgoing(segment, cell));
                }
            }
            if was_protected && cells == Cells::All {
                block.extend_from_slice(&WRITE_PROTECT_OFF);
            }
        }
        block.push(block_end);
        block
    }

    pub(super) fn print_rows(&self, cells: Cells, source: Source, cx: &mut Context) {
        let segment = self.display.active();
        let is_left_blank =
            |cell| cell == Cell::NULL || (cells == Cells::Unprotected && segment.is_protected(cell));
        let mut bytes = Vec::new();
        for row in segment.rows_of(page(segment)) {
            bytes.extend(
                row.iter().map(|&cell| if is_left_blank(cell) { b' ' } else { outgoing(segment, cell) }),
            );
            bytes.extend(CR_LF_NUL);
        }
        print(&bytes, source, cx);
    }

    pub(super) fn print_unformatted(&self, source: Source, cx: &mut Context) {
        let segment = self.display.active();
        let bytes: Vec<_> =
            segment.cells()[page(segment)].iter().map(|&cell| outgoing(segment, cell)).collect();
        print(&bytes, source, cx);
    }
}

/// From start-of-text through the cursor.
fn page(segment: &Segment) -> Range<usize> {
    0..segment.cursor() + 1
}

/// With both of its marks. The ends of the segment stand in for marks that are missing.
fn message(segment: &Segment) -> Range<usize> {
    let cells = segment.cells();
    let start = last(&cells[page(segment)], |cell| cell == Cell::START_OF_MESSAGE).unwrap_or(0);
    let end_mark = first(&cells[start..], |cell| cell == Cell::END_OF_MESSAGE);
    start..end_mark.map_or(cells.len(), |offset| start + offset + 1)
}

fn outgoing(segment: &Segment, cell: Cell) -> u8 {
    if segment.is_in_protect_mode() && cell.is_graphic() { b' ' } else { cell.code() }
}

fn print(bytes: &[u8], source: Source, cx: &mut Context) {
    let asked_by = match source {
        Source::Host => PrintSource::Host { columns: COLS },
        Source::Keyboard => PrintSource::Operator,
    };
    cx.print_screen(bytes, asked_by);
    acknowledge(source, cx);
}
