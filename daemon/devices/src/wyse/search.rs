//! Finding cells. A single byte from the host may search a whole segment.

use super::cell::Cell;

/// A block of this many cells is ruled out with a few vector instructions.
const SEARCH_BLOCK: usize = 64;

#[inline(never)]
pub(super) fn first(cells: &[Cell], wanted: impl Fn(Cell) -> bool + Copy) -> Option<usize> {
    let start = SEARCH_BLOCK * cells.chunks(SEARCH_BLOCK).position(|block| has(block, wanted))?;
    cells[start..].iter().position(|&cell| wanted(cell)).map(|offset| start + offset)
}

pub(super) fn last(cells: &[Cell], wanted: impl Fn(Cell) -> bool + Copy) -> Option<usize> {
    let end =
        cells.len() - SEARCH_BLOCK * cells.rchunks(SEARCH_BLOCK).position(|block| has(block, wanted))?;
    cells[..end].iter().rposition(|&cell| wanted(cell))
}

/// Unlike `any`, this has no early exit to keep it from being vectorised.
pub(super) fn has(block: &[Cell], wanted: impl Fn(Cell) -> bool) -> bool {
    block.iter().fold(false, |found, &cell| found | wanted(cell))
}
