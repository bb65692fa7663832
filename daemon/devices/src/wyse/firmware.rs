//! All that differs between the two PROMs: which bytes stand for which commands, attributes and keys.

/// What a `const fn` makes of each 7-bit code.
macro_rules! tabulate {
    ($meaning:ident) => {{
        let mut table = [None; super::CODES];
        let mut code = 0;
        while code < table.len() {
            table[code] = $meaning(code as u8);
            code += 1;
        }
        table
    }};
}

mod native;
mod regent;

pub(super) use native::NATIVE;
pub(super) use regent::REGENT;

use super::cell::{Attribute, Cell};
use super::command::{Cells, Command, Edit, Extent, Mode, Motion};
use super::keys::{FUNCTION_KEYS, KeyCode, WyseKey};

const CODES: usize = 128;

pub(super) struct Firmware {
    controls: [Option<Meaning>; CODES],
    escapes: [Option<Meaning>; CODES],
    pub(super) attribute: fn(u8) -> Option<Attribute>,
    /// `None` for the keys that the two have in common.
    pub(super) key_code: fn(WyseKey) -> Option<KeyCode>,
    /// What a function key sends first.
    pub(super) function_lead: u8,
    /// What it sends next: F1 to F8, then the same with Shift.
    pub(super) function_codes: &'static [u8; FUNCTION_KEYS],
    pub(super) shifted_reset: ShiftedReset,
    pub(super) shift_undoes_caps_lock: bool,
    /// With Shift, the keypad is a set of function keys.
    pub(super) function_keypad: bool,
}

impl Firmware {
    pub(super) fn control(&self, code: u8) -> Option<&Meaning> {
        self.controls.get(usize::from(code))?.as_ref()
    }

    /// By the byte after ESC.
    pub(super) fn escape(&self, code: u8) -> Option<&Meaning> {
        self.escapes.get(usize::from(code))?.as_ref()
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Meaning {
    Do(Command),
    /// More bytes follow.
    Read(Form),
}

/// A sequence that has parameters.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Form {
    Address,
    SegmentAddress,
    Row,
    BcdColumn,
    Cookie,
    FixedCookie,
    Graphic,
    Glyph,
    FillWithCode,
    FillWithCookie,
    Column40,
    Duplex,
    DisplayMode,
    HostMessage,
    LabelOrProgram,
}

#[derive(Clone, Copy)]
pub(super) enum ShiftedReset {
    BlockMode,
    ToggleMonitor,
}

/// The escape sequences that the ADDS firmware left as they were.
const fn common_escape(byte: u8) -> Option<Meaning> {
    use Meaning::{Do, Read};
    Some(match byte {
        b'-' => Read(Form::SegmentAddress),
        b'{' => Do(Command::Move(Motion::StartOfText)),
        b'v' => Do(Command::Move(Motion::ScrollTowardEnd)),
        b'w' => Do(Command::Move(Motion::ScrollTowardStart)),
        b'}' => Do(Command::ActivateSegment(1)),
        b'J' => Do(Command::ActivateOtherSegment),

        b'q' => Do(Command::Set(Mode::Insert, true)),
        b'r' => Do(Command::Set(Mode::Insert, false)),
        b')' => Do(Command::Set(Mode::WriteProtect, true)),
        b'(' => Do(Command::Set(Mode::WriteProtect, false)),
        b'&' => Do(Command::Protect(true)),
        b'\'' => Do(Command::Protect(false)),
        b'<' => Do(Command::StartValidation),
        b'>' => Do(Command::Set(Mode::Validation, false)),

        b',' => Do(Command::Edit(Edit::Clear(Cell::PROTECTED_SPACE))),
        b'.' => Read(Form::FillWithCode),
        b'!' => Read(Form::FillWithCookie),
        b'n' => Read(Form::Column40),
        b'z' => Read(Form::LabelOrProgram),

        b'?' => Do(Command::ReportCursor),
        b'/' => Do(Command::ReportSegmentAndCursor),
        b'8' => Do(Command::Store(Cell::START_OF_MESSAGE)),
        b'9' => Do(Command::Store(Cell::END_OF_MESSAGE)),
        b'S' => Do(Command::Send(Extent::Message, Cells::Unprotected)),
        b's' => Do(Command::Send(Extent::Message, Cells::All)),
        b'p' => Do(Command::PrintUnformatted),
        _ => return None,
    })
}
