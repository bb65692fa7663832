//! The character set that a host loads dot by dot: DECDLD.

use std::sync::Arc;

use guise_screen::{SoftFont, SoftGlyph};

use super::Dec;
use super::ascii::DEL;
use super::charsets::SetSize;
use super::sequence::Sequence;

/// Dots across and down.
type Dots = (usize, usize);

const CELL_80: Dots = (15, 12);
const CELL_132: Dots = (9, 12);
/// The VT220's dots were coarser, and its fonts keep their size.
const VT220_CELL: Dots = (10, 10);
/// A byte of a glyph is `?` plus a column of this many dots.
const BAND_DOTS: usize = 6;
const MAX_NAME_BYTES: usize = 3;

pub(super) struct SoftSet {
    /// Intermediates and final.
    pub(super) name: String,
    pub(super) size: SetSize,
    pub(super) font: Arc<SoftFont>,
}

/// What the parameters ask for.
struct Load {
    first_code: u8,
    last_code: u8,
    keeps_others: bool,
    size: SetSize,
    matrix: Dots,
    /// The matrix is centred in this.
    cell: Dots,
}

impl Load {
    fn read(header: &Sequence) -> Option<Self> {
        const KEEP_OTHERS: usize = 1;
        const WIDE_SCREEN: usize = 2;
        const FULL_CELL: usize = 2;
        let [font, start, erase, width, columns, usage, height, size] =
            std::array::from_fn(|at| header.value(at));
        if font > 1 || start > 95 || erase > 2 || columns > 2 || usage > 2 || height > CELL_80.1 {
            return None;
        }
        let cell = if columns == WIDE_SCREEN { CELL_132 } else { CELL_80 };
        let height = if height == 0 { cell.1 } else { height };
        let (matrix, cell) = match width {
            0 => ((cell.0, height), cell),
            2..=4 => ((width + 3, VT220_CELL.1), (VT220_CELL.0.min(cell.0), VT220_CELL.1)),
            5..=15 => ((width, height), (cell.0.max(width), cell.1)),
            _ => return None,
        };
        let (size, start, last_code) = match size {
            0 => (SetSize::Of94, start.max(1), b'~'),
            1 => (SetSize::Of96, start, DEL),
            _ => return None,
        };
        Some(Self {
            first_code: b' ' + start as u8,
            last_code,
            keeps_others: erase == KEEP_OTHERS,
            size,
            matrix,
            cell: if usage == FULL_CELL { matrix } else { cell },
        })
    }

    fn glyph(&self, data: &[u8]) -> SoftGlyph {
        let (left, top) = ((self.cell.0 - self.matrix.0) / 2, (self.cell.1 - self.matrix.1) / 2);
        let in_matrix = (1 << self.matrix.1) - 1;
        let mut columns = [0; SoftGlyph::MAX_DOTS];
        for (band, shift) in data.split(|&byte| byte == b'/').zip([0, BAND_DOTS]) {
            let dots =
                band.iter().filter(|byte| (b'?'..=b'~').contains(byte)).map(|byte| u16::from(byte - b'?'));
            for (column, dots) in columns[left..][..self.matrix.0].iter_mut().zip(dots) {
                *column |= (dots << shift & in_matrix) << top;
            }
        }
        SoftGlyph { width: self.cell.0 as u8, height: self.cell.1 as u8, columns }
    }
}

/// The name that `data` starts with, and the rest.
fn split_name(data: &[u8]) -> Option<(&str, &[u8])> {
    let last = data.iter().take(MAX_NAME_BYTES).position(|&byte| byte >= b'0')?;
    let (name, rest) = data.split_at(last + 1);
    Some((str::from_utf8(name).ok()?, rest))
}

impl Dec {
    pub(super) fn load_soft_set(&mut self, header: &Sequence, data: &[u8]) {
        let (Some(load), Some((name, glyphs))) = (Load::read(header), split_name(data)) else { return };
        let kept = self.soft_set.take().filter(|_| load.keeps_others);
        let mut font = kept.map(|set| Arc::unwrap_or_clone(set.font)).unwrap_or_default();
        // Each piece keeps its semicolon, so that one at the very end starts no further glyph.
        let pieces = glyphs.split_inclusive(|&byte| byte == b';');
        font.extend((load.first_code..=load.last_code).zip(pieces.map(|piece| load.glyph(piece))));
        self.soft_set = Some(SoftSet { name: name.to_owned(), size: load.size, font: Arc::new(font) });
    }
}
