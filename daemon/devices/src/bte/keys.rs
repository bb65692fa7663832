//! The workstation's keys, and what each means before any program or control sequence has its say.

use crate::{Key, KeyPress, Mods};

device_keys! {
    pub(super) enum BteKey {
        Home = "home" | "f1": "to row 1, column 1; in a form, to its first field",
        Clear = "clear": "Shift+F1: blanks the page; in a form, its fields",
        FormEnable = "form-enable" | "f2": "starts forms mode",
        FormDisable = "form-disable": "Shift+F2: ends forms mode",
        Print = "print" | "f3": "prints the page; of a form, its fields",
        PrintAll = "print-all": "Shift+F3: prints the page, protected text too",
        ClearEol = "clear-eol" | "f4": "blanks the rest of the row or field",
        ClearEop = "clear-eop": "Shift+F4: blanks the rest of the page or of its fields",
        LineInsert = "line-insert" | "f5": "opens a row below the cursor",
        LineDelete = "line-delete": "Shift+F5: deletes the row",
        Control = "control" | "f6": "CTRL: starts a control sequence, as the PC's Ctrl does",
        ControlHold = "control-hold": "Shift+F6: starts any number of control sequences",
        Specify = "specify" | "f7": "sends the cursor's position",
        Local = "local" | "f8": "to Local; abandons a transmission and clears status messages",
        Receive = "receive" | "f9": "to Receive; the host will write at the cursor",
        Transmit = "transmit" | "f10": "sends the page, or part of it",
        Go = "go": "transmits; confirms a prompt",
        Up = "up": "cursor up; with Shift, scrolls a row on",
        Down = "down": "cursor down; with Shift, scrolls a row back",
        Left = "left": "cursor left; with Shift, shows columns 53-132; with Code, to column 1",
        Right = "right": "cursor right; with Shift, shows columns 1-80; with Code, past the row's text",
        Backspace = "backspace": "cursor left; in insert mode, deletes too",
        Delete = "delete": "deletes the character",
        Overtype = "overtype": "insert mode on or off",
        Return = "return": "to the start of the next row",
        Tab = "tab": "to the next tab stop or field; with Shift, the previous",
        Next = "next": "as Tab; in search mode, searches",
        Mark = "mark": "stores ETX and goes to the mobile home",
        NextPage = "next-page": "shows the next page",
        PrevPage = "prev-page": "shows the previous page",
        ScrollUp = "scroll-up": "scrolls a row on; with Shift, ten",
        ScrollDown = "scroll-down": "scrolls a row back; with Shift, ten",
        Lock = "lock": "capitals on or off",
        Help = "help": "shows a summary of the keys",
        Cancel = "cancel" | "escape": "leaves help or a prompt",
        Finish = "finish": "in Local, and then Go: hangs up and starts afresh",
    }
}

/// What a key, or a code in a key program, does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Function {
    Home,
    Clear,
    FormEnable,
    FormDisable,
    Print,
    PrintAll,
    ClearEol,
    ClearEop,
    LineInsert,
    LineDelete,
    Control,
    ControlHold,
    Specify,
    Local,
    Receive,
    Transmit,
    Go,
    Up,
    Down,
    Left,
    Right,
    RowStart,
    RowEnd,
    Backspace,
    Delete,
    Overtype,
    Return,
    Tab,
    BackTab,
    Next,
    Mark,
    ShiftMark,
    NextPage,
    PrevPage,
    ScrollUp,
    ScrollDown,
    ScrollFarUp,
    ScrollFarDown,
    ScrollLeft,
    ScrollRight,
    RollUp,
    RollDown,
    MoveRowUp,
    MoveRowDown,
    Align,
    SetTab,
    ClearTabs,
    Lock,
    Help,
    Cancel,
    Finish,
    Real132,
    Nothing,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Stroke {
    /// As a cell would hold it.
    Character(u8),
    Function(Function),
}

/// F1 to F10, and the names that the first six have with Shift.
const FUNCTION_KEYS: [(BteKey, Option<BteKey>); 10] = [
    (BteKey::Home, Some(BteKey::Clear)),
    (BteKey::FormEnable, Some(BteKey::FormDisable)),
    (BteKey::Print, Some(BteKey::PrintAll)),
    (BteKey::ClearEol, Some(BteKey::ClearEop)),
    (BteKey::LineInsert, Some(BteKey::LineDelete)),
    (BteKey::Control, Some(BteKey::ControlHold)),
    (BteKey::Specify, None),
    (BteKey::Local, None),
    (BteKey::Receive, None),
    (BteKey::Transmit, None),
];

/// A key of the workstation with its Shift and Code keys, whichever of its names it came by.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Pressed {
    Text(char),
    CodeText(char),
    Named { key: BteKey, shift: bool, code: bool },
}

impl Pressed {
    pub(super) fn of(press: KeyPress) -> Option<Self> {
        let (shift, code) = (press.mods.contains(Mods::SHIFT), press.mods.intersects(Mods::CODE | Mods::ALT));
        let key = match press.key {
            Key::Char(ch) => return Some(if code { Self::CodeText(ch) } else { Self::Text(ch) }),
            Key::Named(index) => BteKey::from_index(index)?,
        };
        Some(match FUNCTION_KEYS.iter().find(|(_, shifted)| *shifted == Some(key)) {
            Some(&(key, _)) => Self::Named { key, shift: true, code },
            None => Self::Named { key, shift, code },
        })
    }
}

impl BteKey {
    /// From 0 for F1.
    pub(super) fn function_key_index(self) -> Option<usize> {
        FUNCTION_KEYS.iter().position(|&(key, _)| key == self)
    }

    pub(super) fn function(self, shift: bool, code: bool) -> Function {
        use Function::*;
        let (plain, shifted) = match self {
            Self::Left if code => return RowStart,
            Self::Right if code => return RowEnd,
            _ if code && self.function_key_index().is_some() => return Nothing,
            Self::Home | Self::Clear => (Home, Clear),
            Self::FormEnable | Self::FormDisable => (FormEnable, FormDisable),
            Self::Print | Self::PrintAll => (Print, PrintAll),
            Self::ClearEol | Self::ClearEop => (ClearEol, ClearEop),
            Self::LineInsert | Self::LineDelete => (LineInsert, LineDelete),
            Self::Control | Self::ControlHold => (Control, ControlHold),
            Self::Up => (Up, ScrollUp),
            Self::Down => (Down, ScrollDown),
            Self::Left => (Left, ScrollLeft),
            Self::Right => (Right, ScrollRight),
            Self::Tab => (Tab, BackTab),
            Self::Mark => (Mark, ShiftMark),
            Self::ScrollUp => (ScrollUp, ScrollFarUp),
            Self::ScrollDown => (ScrollDown, ScrollFarDown),
            Self::Specify => return Specify,
            Self::Local => return Local,
            Self::Receive => return Receive,
            Self::Transmit => return Transmit,
            Self::Go => return Go,
            Self::Backspace => return Backspace,
            Self::Delete => return Delete,
            Self::Overtype => return Overtype,
            Self::Return => return Return,
            Self::Next => return Next,
            Self::NextPage => return NextPage,
            Self::PrevPage => return PrevPage,
            Self::Lock => return Lock,
            Self::Help => return Help,
            Self::Cancel => return Cancel,
            Self::Finish => return Finish,
        };
        if shift { shifted } else { plain }
    }
}
