//! What the machine can be told to do, whichever bytes its firmware has for it.

use super::cell::Cell;

/// Where a command came from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Source {
    Host,
    Keyboard,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Command {
    Move(Motion),
    Edit(Edit),
    /// Stores a cell at the cursor and advances.
    Store(Cell),
    /// Stores the glyph of a code, which write-protect marks as it does text.
    StoreCode(u8),
    Set(Mode, bool),
    Protect(bool),
    SetTabStop,
    ClearTabStop,
    ClearAllTabStops,
    /// A space in place of the cookie removes it.
    SetFixedCookie(Area, Cell),
    SetLayout(Layout),
    StartValidation,
    ActivateSegment(usize),
    ActivateOtherSegment,
    AddressSegment {
        segment: usize,
        row: usize,
        col: usize,
    },
    ReportCursor,
    ReportSegmentAndCursor,
    ReportCell,
    Send(Extent, Cells),
    Print(Cells),
    PrintUnformatted,
    Bell,
    Line(LineControl),
}

/// Rows and columns count from 0, at the corner of the window.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Motion {
    Left,
    Right,
    Up,
    Down,
    Return,
    NewLine,
    Tab,
    BackTab,
    Home,
    /// The bottom left of a window that scrolls, else `Home`.
    RegentHome,
    StartOfText,
    Address {
        row: usize,
        col: usize,
    },
    ToRow(usize),
    ToColumn(usize),
    ScrollTowardEnd,
    ScrollTowardStart,
    Page,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Edit {
    InsertCharacter,
    DeleteCharacter,
    InsertRow,
    DeleteRow,
    EraseRow(Cell),
    EraseToEnd(Cell),
    /// Protected cells too, and protect mode ends.
    Clear(Cell),
    Fill(Cell),
    /// Fills with the glyph of a code, which write-protect marks as it does text.
    FillWithCode(u8),
    ProtectColumn,
    FillColumn40(Cell),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Mode {
    Block,
    HalfDuplex,
    KeyboardLock,
    Monitor,
    WordWrap,
    Insert,
    WriteProtect,
    Validation,
    LineDrawing,
    /// Function keys send no CR, and Up sends ETX.
    ShortKeys,
}

/// The modes that both segments share. Each has its own protect mode.
#[derive(Clone, Copy, Default)]
pub(super) struct Modes(u16);

impl Modes {
    pub(super) fn has(self, mode: Mode) -> bool {
        self.0 & 1 << mode as u16 != 0
    }

    pub(super) fn set(&mut self, mode: Mode, on: bool) {
        self.0 = self.0 & !(1 << mode as u16) | u16::from(on) << mode as u16;
    }
}

/// The parts of the screen that start with a fixed cookie (WY-100 Reference Manual, 3.9.1).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Area {
    Data,
    Labels,
    LocalMessage,
    HostMessage,
}

/// A display mode (WY-100 Reference Manual, table 8).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Layout {
    pub(super) split: Split,
    pub(super) two_pages: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Split {
    None,
    Horizontal {
        upper_rows: usize,
    },
    /// Two windows of 39 columns, each followed by a separator column.
    VerticalSeparated,
    Vertical,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Extent {
    Row,
    Page,
    Message,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Cells {
    Unprotected,
    All,
}

/// The handshake with the host. These mean nothing when they are typed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum LineControl {
    Enquire,
    Hold,
    Resume,
    StartTransparentPrint,
    EndTransparentPrint,
}
