//! What goes to the host: flow control, reports, block sends and the page dump ("Sending Formatted Screens to
//! the Host").

use std::io::Write;
use std::ops::Range;
use std::time::Duration;

use super::areas::{areas, attributes_of};
use super::ascii::{DLE, ETX, HIGH_BIT, HT, SI, SO, STX, VT};
use super::cell::{Cell, Class, Logical, Pen};
use super::charset::{Set, Shifts};
use super::fault::{Fault, Outcome, require};
use super::memory::Place;
use super::modes::Modes;
use super::parser::Arg;
use super::{Pt200, dsc};
use crate::Effect;
use crate::context::Context;

/// A start bit, eight others and a stop bit.
const BITS_PER_BYTE: u32 = 10;

/// The argument of an Operating System Command.
#[derive(Clone, Copy)]
pub(super) enum Notice {
    Reset = 0,
    Cleared = 2,
    KeyTableBad = 3,
    KeyTableLoaded = 4,
}

/// An area's part in a send.
pub(super) enum Piece {
    Data {
        start: usize,
        cells: Vec<Cell>,
    },
    /// Unprotected, and left out because it is not modified.
    Unmodified,
}

impl Pt200 {
    pub(super) fn send(&mut self, bytes: &[u8], cx: &mut Context) {
        if !self.is_online() {
            return;
        }
        if let Some(speed @ 1..) = cx.link.speed {
            let time = Duration::from_secs(bytes.len() as u64) * BITS_PER_BYTE / speed;
            self.sending_until = self.sending_until.max(cx.now()) + time;
        }
        cx.send(bytes);
    }

    /// Sends a typed XON, XOFF or Control-P, which overtakes what waits unless data is transparent.
    pub(super) fn send_signal(&mut self, byte: u8, cx: &mut Context) {
        if self.modes.contains(Modes::TRANSPARENT_DATA) {
            self.send(&[byte], cx);
        } else if self.is_online() {
            cx.emit(Effect::SendUrgent(byte));
        }
    }

    /// The host said XOFF.
    pub(super) fn suspend_sending(&self, cx: &mut Context) {
        if !self.modes.contains(Modes::TRANSPARENT_DATA) || cx.now() < self.sending_until {
            cx.hold_output();
        }
    }

    pub(super) fn notify(&mut self, notice: Notice, cx: &mut Context) {
        self.send(&notice.to_bytes(), cx);
    }

    /// Reset to Initial State.
    pub(super) fn reset(&mut self, cx: &mut Context) {
        let (online, notifies) = (self.is_online(), self.modes.contains(Modes::HOST_NOTIFICATION));
        self.restart(cx);
        if online {
            cx.send(&[DLE]);
        }
        if online && notifies {
            cx.send(&Notice::Reset.to_bytes());
        }
    }

    /// Set Transmit State.
    pub(super) fn ask_to_send(&mut self, cx: &mut Context) {
        self.send(b"\x1bS", cx);
    }

    pub(super) fn identify(&mut self, argument: usize, cx: &mut Context) -> Outcome {
        require(argument == 0)?;
        self.send(if self.setup.color_model { b"\x1b[6c" } else { b"\x1b[3c" }, cx);
        Ok(())
    }

    /// Device Status Report.
    pub(super) fn report(&mut self, argument: usize, cx: &mut Context) -> Outcome {
        match argument {
            0 => {}
            5 => self.send(b"\x1b[0n", cx),
            6 if !self.bottom.has_cursor() => {
                let mut out = self.encoder();
                out.position(self.memory.place_of(self.cursor));
                self.send(&out.bytes, cx);
            }
            _ => return Err(Fault::Invalid),
        }
        Ok(())
    }

    pub(super) fn send_cursor_character(&mut self, cx: &mut Context) {
        let mut out = self.encoder();
        out.character(self.memory[self.cursor]);
        self.send(&out.bytes, cx);
    }

    /// Send Block Data.
    pub(super) fn send_block(&mut self, cx: &mut Context) {
        let by_line = self.modes.contains(Modes::SEND_LINE);
        let within = if by_line { self.memory.line_around(self.cursor) } else { 0..self.memory.len() };
        let pieces = if self.is_asserted() {
            self.chosen_areas(&self.memory, &within)
        } else {
            let cells = self.data_of(self.memory[within.clone()].iter().copied());
            Vec::from_iter((!cells.is_empty()).then_some(Piece::Data { start: within.start, cells }))
        };
        let mut out = self.encoder();
        if self.modes.contains(Modes::SEND_TABS) {
            out.with_tabs(&pieces);
        } else {
            out.with_positions(&pieces, |start| self.memory.place_of(start));
        }
        self.send(&out.bytes, cx);
        if by_line {
            self.carriage_return();
            if self.modes.contains(Modes::AUTO_LINE_FEED) {
                self.line_feed();
            }
        }
    }

    /// The commands and characters that would build all of memory again.
    pub(super) fn dump(&self) -> Vec<u8> {
        let mut out = self.encoder();
        out.dump(&self.memory.whole().into_iter().map(Cell::outward).collect::<Vec<_>>());
        out.bytes
    }

    /// The asserted areas of `cells` that the modes choose, cut to `within`.
    pub(super) fn chosen_areas(&self, cells: &[Cell], within: &Range<usize>) -> Vec<Piece> {
        if self.dsc.is_some() {
            return self.chosen_fields(cells);
        }
        let piece = |area: Range<usize>| {
            let cut = area.start.max(within.start)..area.end.min(within.end);
            let logical = attributes_of(&cells[area]);
            let data =
                || Piece::Data { start: cut.start, cells: self.data_of(cells[cut.clone()].iter().copied()) };
            if cut.is_empty() {
                None
            } else if !self.modes.contains(Modes::IGNORE_SELECTION) {
                logical.contains(Logical::SELECTED).then(data)
            } else if logical.contains(Logical::PROTECTED) {
                None
            } else if self.modes.contains(Modes::SEND_MODIFIED) && !logical.contains(Logical::MODIFIED) {
                Some(Piece::Unmodified)
            } else {
                Some(data())
            }
        };
        areas(cells).filter_map(piece).collect()
    }

    /// An area's cells without trailing pad; in DSC mode, without any null.
    pub(super) fn data_of(&self, cells: impl Iterator<Item = Cell>) -> Vec<Cell> {
        let mut data: Vec<_> = cells.filter(|cell| self.dsc.is_none() || !cell.is_null()).collect();
        let pad = self.pad();
        data.truncate(data.iter().rposition(|cell| !cell.is_pad(pad)).map_or(0, |last| last + 1));
        data
    }

    /// A protected field goes too if its tag is set, or Cursor Select would be of no use.
    fn chosen_fields(&self, cells: &[Cell]) -> Vec<Piece> {
        let is_chosen = |logical: Logical| {
            logical.contains(Logical::MODIFIED)
                || !(self.modes.contains(Modes::SEND_MODIFIED) || logical.contains(Logical::PROTECTED))
        };
        (0..cells.len())
            .filter(|&at| cells[at].is_field_attribute() && is_chosen(cells[at].logical()))
            .map(|at| dsc::field_after(cells, at))
            .map(|field| Piece::Data {
                start: field.start,
                cells: self.data_of(field.indices(cells.len()).map(|at| cells[at])),
            })
            .collect()
    }

    fn encoder(&self) -> Encoder {
        let shifts = Shifts { g1_active: false, ..self.shifts };
        Encoder { bytes: Vec::new(), shifts, eight_bit: self.setup.eight_bit }
    }
}

impl Notice {
    fn to_bytes(self) -> Vec<u8> {
        format!("\x1b]{}\x1b\\", self as u8).into_bytes()
    }
}

/// What the `charset` entry of a send announces.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Text(Set),
    Graphics(Class),
}

struct Encoder {
    bytes: Vec<u8>,
    /// As the reader has them.
    shifts: Shifts,
    eight_bit: bool,
}

impl Encoder {
    fn with_tabs(&mut self, pieces: &[Piece]) {
        self.bytes.push(STX);
        if pieces.iter().all(|piece| matches!(piece, Piece::Unmodified)) {
            self.bytes.extend([HT, ETX]);
            return;
        }
        for piece in pieces {
            match piece {
                Piece::Data { cells, .. } => {
                    cells.iter().for_each(|&cell| self.character(cell));
                    self.bytes.push(HT);
                }
                Piece::Unmodified => self.bytes.push(VT),
            }
        }
        self.bytes.push(ETX);
    }

    fn with_positions(&mut self, pieces: &[Piece], place_of: impl Fn(usize) -> Place) {
        self.open_frame();
        let mut announced = None;
        for piece in pieces {
            let Piece::Data { start, cells } = piece else { continue };
            self.position(place_of(*start));
            if cells.is_empty() && announced.is_none() {
                self.announce(Kind::Text(self.shifts.g0), &mut announced);
            }
            for &cell in cells {
                self.announce(self.kind_of(cell), &mut announced);
                self.character(cell);
            }
        }
        self.bytes.push(ETX);
    }

    fn dump(&mut self, cells: &[Cell]) {
        self.open_frame();
        self.position(Place { row: 0, col: 0 });
        let (mut selecting, mut pen) = (false, None);
        for area in areas(cells).map(|area| &cells[area]) {
            let logical = attributes_of(area);
            let selected = logical.contains(Logical::SELECTED);
            if selecting && !selected {
                self.bytes.extend(b"\x1bG");
            }
            self.sequence(logical.to_args(), 'o');
            for &cell in area {
                if pen.replace(Pen::of(cell)) != pen {
                    self.sequence(Pen::of(cell).to_args(), 'm');
                }
                if !std::mem::replace(&mut selecting, selected) && selected {
                    self.bytes.extend(b"\x1bF");
                }
                match self.kind_of(cell) {
                    Kind::Text(set) if set != self.shifts.active() => self.shift_to(set),
                    _ => {}
                }
                self.character(cell);
            }
        }
        if selecting {
            self.bytes.extend(b"\x1bG");
        }
        self.bytes.push(ETX);
    }

    fn open_frame(&mut self) {
        self.bytes.push(STX);
        self.bytes.extend(if self.shifts.g0 == Set::Normal { b"\x1b$0" } else { b"\x1b$2" });
        self.designate_g1(self.shifts.g1);
    }

    fn designate_g1(&mut self, set: Set) {
        self.shifts.g1 = set;
        self.bytes.extend(if set == Set::Normal { b"\x1b$1" } else { b"\x1b$3" });
    }

    fn shift_to(&mut self, set: Set) {
        self.shifts.g1_active = set != self.shifts.g0;
        if self.shifts.active() != set {
            self.designate_g1(set);
        }
        self.bytes.push(if self.shifts.g1_active { SO } else { SI });
    }

    fn announce(&mut self, kind: Kind, announced: &mut Option<Kind>) {
        if announced.replace(kind) == Some(kind) {
            return;
        }
        let class = match kind {
            Kind::Text(set) => {
                self.shift_to(set);
                Class::Text
            }
            Kind::Graphics(class) => class,
        };
        self.sequence(Pen { class, ..Pen::default() }.to_args(), 'm');
    }

    fn kind_of(&self, cell: Cell) -> Kind {
        match cell.class() {
            Class::Line | Class::Block => Kind::Graphics(cell.class()),
            _ if self.eight_bit => Kind::Text(self.shifts.g0),
            _ => Kind::Text(if cell.code() < HIGH_BIT { Set::Normal } else { Set::Alternate }),
        }
    }

    fn character(&mut self, cell: Cell) {
        // 80h to 9Fh may be left over from the 8-bit environment, and must not go as control codes.
        let seven_bit = || (cell.code() - HIGH_BIT).max(b' ');
        self.bytes.push(if self.eight_bit || cell.code() < HIGH_BIT { cell.code() } else { seven_bit() });
    }

    fn position(&mut self, place: Place) {
        self.sequence([place.row, place.col].into_iter().map(|number| Arg::Plain(number as u16 + 1)), 'R');
    }

    fn sequence(&mut self, args: impl Iterator<Item = Arg>, command: char) {
        let mut before = "\x1b[";
        for arg in args {
            // Writing to a vector cannot fail.
            let _ = write!(self.bytes, "{before}{arg}");
            before = ";";
        }
        self.bytes.push(command as u8);
    }
}
