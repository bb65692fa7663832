//! What scripts and replays do to a device, in terms that suit every device.

use guise_screen::{Attrs, Cell, glyph};

/// Something to show that does not come from the host. Places count from 0 in the data area.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Local {
    /// Read as the host's bytes are, but with no rights.
    Text(Vec<u8>),
    /// Bytes of a log, or one whole message of it. Nothing is sent in answer.
    Replayed(Vec<u8>),
    Mark(Mark),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mark {
    /// Erases the screen and goes home.
    Clear,
    /// To the start of the next row.
    NewLine,
    /// As near as the screen allows.
    MoveTo { row: usize, col: usize },
    /// Leaves the cursor and the character sets as they are. Off the screen it does nothing.
    Frame { row: usize, col: usize, piece: FramePiece },
    /// Forgets the unfinished sequence that text or a replay ended in.
    EndSequence,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FramePiece {
    Horizontal,
    Vertical,
    TopLeft,
    TopRight,
    BottomLeft,
    BottomRight,
}

impl FramePiece {
    pub(crate) fn glyph(self) -> char {
        ['─', '│', '┌', '┐', '└', '┘'][self as usize]
    }

    /// For devices that cannot draw lines.
    pub(crate) fn ascii(self) -> u8 {
        crate::print_job::printable(self.glyph())
    }
}

/// A state that commands can switch. A device may lack any of them but the two for printing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    Insert,
    /// 132 columns. Switching it either way erases the screen.
    Wide,
    ApplicationKeypad,
    WordPerfect,
    /// Hold Screen.
    Hold,
    AutoPrint,
    PrinterController,
}

/// Cells as text that leaves the screen: hidden ones are blanks, and blanks at the end are dropped.
pub fn plain_text(cells: impl IntoIterator<Item = Cell>) -> String {
    let shown =
        |cell: Cell| if cell.style.attrs.contains(Attrs::HIDDEN) { ' ' } else { glyph::as_text(cell.ch) };
    let mut text: String =
        cells.into_iter().filter(|cell| !cell.style.attrs.contains(Attrs::WIDE_TAIL)).map(shown).collect();
    text.truncate(text.trim_end_matches(' ').len());
    text
}
