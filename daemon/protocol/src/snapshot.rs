use serde::{Deserialize, Serialize};

/// The screen as text. Rows and columns count from 1, in the data area.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Snapshot {
    pub rows: usize,
    pub cols: usize,
    pub lines: Vec<String>,
    pub cursor: CursorPlace,
    pub spans: Vec<Span>,
    /// The device's status rows from the top, then guise's own notices if there are any.
    pub status: Vec<String>,
    /// How many of the status rows stand above the data area.
    pub status_above: usize,
    /// As `spans`, with `row` counting the entries of `status`.
    pub status_spans: Vec<Span>,
    pub reverse_screen: bool,
    pub keyboard_locked: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct CursorPlace {
    pub row: usize,
    pub col: usize,
    pub visible: bool,
}

/// A run of cells that are not plain.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Span {
    pub row: usize,
    pub col: usize,
    pub len: usize,
    pub attrs: Vec<Attr>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub fg: Option<ColorName>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub bg: Option<ColorName>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Attr {
    Bold,
    Dim,
    Underline,
    Blink,
    Reverse,
    Hidden,
    Strike,
    Protected,
    DoubleWidth,
    DoubleTop,
    DoubleBottom,
}

/// In ANSI order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum ColorName {
    Black,
    Red,
    Green,
    Yellow,
    Blue,
    Magenta,
    Cyan,
    White,
}
