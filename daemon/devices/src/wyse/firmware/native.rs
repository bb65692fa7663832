//! The standard PROM (WY-100 Reference Manual, tables 1, 6, 9 and 10).

use super::Meaning::{Do, Read};
use super::{Firmware, Form, Meaning, ShiftedReset};
use crate::wyse::ascii::{BEL, BS, CR, DC1, DC3, ENQ, ETX, FF, HT, LF, RS, SI, SO, SOH, SUB, US, VT};
use crate::wyse::cell::{Attribute, Cell};
use crate::wyse::command::{Cells, Command, Edit, Extent, LineControl, Mode, Motion};
use crate::wyse::keys::{KeyCode, WyseKey};

pub(in crate::wyse) static NATIVE: Firmware = Firmware {
    controls: tabulate!(control),
    escapes: tabulate!(escape),
    attribute,
    key_code,
    function_lead: SOH,
    function_codes: b"@ABCDEFGHIJKLMNO",
    shifted_reset: ShiftedReset::BlockMode,
    shift_undoes_caps_lock: false,
    function_keypad: false,
};

const fn control(byte: u8) -> Option<Meaning> {
    Some(Do(match byte {
        BS => Command::Move(Motion::Left),
        FF => Command::Move(Motion::Right),
        VT | ETX => Command::Move(Motion::Up),
        LF => Command::Move(Motion::Down),
        CR => Command::Move(Motion::Return),
        US => Command::Move(Motion::NewLine),
        RS => Command::Move(Motion::Home),
        HT => Command::Move(Motion::Tab),
        SUB => Command::Edit(Edit::Clear(Cell::SPACE)),
        SI => Command::Set(Mode::KeyboardLock, true),
        SO => Command::Set(Mode::KeyboardLock, false),
        BEL => Command::Bell,
        ENQ => Command::Line(LineControl::Enquire),
        DC3 => Command::Line(LineControl::Hold),
        DC1 => Command::Line(LineControl::Resume),
        _ => return None,
    }))
}

const fn escape(byte: u8) -> Option<Meaning> {
    Some(match byte {
        b'=' => Read(Form::Address),
        b'i' => Do(Command::Move(Motion::Tab)),
        b'I' => Do(Command::Move(Motion::BackTab)),
        b'h' => Do(Command::Move(Motion::Page)),
        b'1' => Do(Command::SetTabStop),
        b'2' => Do(Command::ClearTabStop),
        b'0' => Do(Command::ClearAllTabStops),

        b'#' => Do(Command::Set(Mode::KeyboardLock, true)),
        b'"' => Do(Command::Set(Mode::KeyboardLock, false)),
        b'B' => Do(Command::Set(Mode::Block, true)),
        b'C' => Do(Command::Set(Mode::Block, false)),
        b'D' => Read(Form::Duplex),
        b'U' => Do(Command::Set(Mode::Monitor, true)),
        b'u' | b'X' => Do(Command::Set(Mode::Monitor, false)),
        b'N' => Do(Command::Set(Mode::WordWrap, true)),
        b'O' => Do(Command::Set(Mode::WordWrap, false)),
        b'%' => Do(Command::Set(Mode::ShortKeys, true)),
        b'$' => Do(Command::Set(Mode::ShortKeys, false)),

        b'*' => Do(Command::Edit(Edit::Clear(Cell::NULL))),
        b'+' => Do(Command::Edit(Edit::Clear(Cell::SPACE))),
        b':' => Do(Command::Edit(Edit::Fill(Cell::NULL))),
        b';' => Do(Command::Edit(Edit::Fill(Cell::SPACE))),
        b't' => Do(Command::Edit(Edit::EraseRow(Cell::NULL))),
        b'T' => Do(Command::Edit(Edit::EraseRow(Cell::SPACE))),
        b'y' => Do(Command::Edit(Edit::EraseToEnd(Cell::NULL))),
        b'Y' => Do(Command::Edit(Edit::EraseToEnd(Cell::SPACE))),
        b'Q' => Do(Command::Edit(Edit::InsertCharacter)),
        b'W' => Do(Command::Edit(Edit::DeleteCharacter)),
        b'E' => Do(Command::Edit(Edit::InsertRow)),
        b'R' => Do(Command::Edit(Edit::DeleteRow)),
        b'V' => Do(Command::Edit(Edit::ProtectColumn)),

        b'G' => Read(Form::Cookie),
        b'A' => Read(Form::FixedCookie),
        b'H' => Read(Form::Graphic),
        b'F' => Read(Form::HostMessage),
        b'x' => Read(Form::DisplayMode),
        b']' => Do(Command::ActivateSegment(0)),
        b'K' => Do(Command::ActivateOtherSegment),

        b'M' => Do(Command::ReportCell),
        b'4' => Do(Command::Send(Extent::Row, Cells::Unprotected)),
        b'6' => Do(Command::Send(Extent::Row, Cells::All)),
        b'5' => Do(Command::Send(Extent::Page, Cells::Unprotected)),
        b'7' => Do(Command::Send(Extent::Page, Cells::All)),
        b'@' => Do(Command::Print(Cells::Unprotected)),
        b'P' => Do(Command::Print(Cells::All)),
        b'L' => Do(Command::PrintUnformatted),
        _ => return super::common_escape(byte),
    })
}

fn attribute(code: u8) -> Option<Attribute> {
    let bits = [
        (0x01, Attribute::BLANK),
        (0x02, Attribute::BLINK),
        (0x04, Attribute::REVERSE),
        (0x08, Attribute::UNDERLINE),
        (0x40, Attribute::DIM),
    ];
    matches!(code, 0x30..=0x3F | 0x70..=0x7F).then(|| Attribute::from_code(code, bits))
}

fn key_code(key: WyseKey) -> Option<KeyCode> {
    Some(match key {
        WyseKey::Up => KeyCode::Control(VT),
        WyseKey::Left => KeyCode::Control(BS),
        WyseKey::Right => KeyCode::Control(FF),
        WyseKey::NewLine => KeyCode::Control(US),
        WyseKey::Home => KeyCode::ControlOrEditing(RS, b'{'),
        WyseKey::Tab => KeyCode::ControlOrEditing(HT, b'I'),
        WyseKey::InsChar => KeyCode::Editing(b'Q', b'W'),
        WyseKey::LineInsert => KeyCode::Editing(b'E', b'E'),
        WyseKey::LineDelete => KeyCode::Editing(b'R', b'R'),
        WyseKey::LineErase => KeyCode::Editing(b'T', b't'),
        WyseKey::PageErase => KeyCode::Editing(b'Y', b'y'),
        WyseKey::SetTab => KeyCode::Editing(b'1', b'2'),
        WyseKey::ScrnEdit => KeyCode::Editing(b'N', b'O'),
        WyseKey::Page => KeyCode::Editing(b'h', b'K'),
        WyseKey::SendLine => KeyCode::Editing(b'4', b'6'),
        WyseKey::SendPage => KeyCode::Editing(b'5', b'7'),
        WyseKey::Print => KeyCode::Editing(b'@', b'P'),
        _ => return None,
    })
}
