//! The ADDS PROM (Application Note: WY-100/ADDS Emulation Firmware).

use super::Meaning::{Do, Read};
use super::{Firmware, Form, Meaning, ShiftedReset};
use crate::wyse::ascii::{
    ACK, BEL, BS, CR, DC1, DC2, DC3, DC4, DLE, ENQ, FF, HT, LF, NAK, SI, SO, SOH, STX, SUB, VT,
};
use crate::wyse::cell::{Attribute, Cell};
use crate::wyse::command::{Area, Cells, Command, Edit, Extent, LineControl, Mode, Motion};
use crate::wyse::keys::{KeyCode, WyseKey};

pub(in crate::wyse) static REGENT: Firmware = Firmware {
    controls: tabulate!(control),
    escapes: tabulate!(escape),
    attribute,
    key_code,
    function_lead: STX,
    function_codes: b"12345678!\"#$%&'(",
    shifted_reset: ShiftedReset::ToggleMonitor,
    shift_undoes_caps_lock: true,
    function_keypad: true,
};

const fn control(byte: u8) -> Option<Meaning> {
    Some(match byte {
        SOH => Do(Command::Move(Motion::RegentHome)),
        BS | NAK => Do(Command::Move(Motion::Left)),
        ACK => Do(Command::Move(Motion::Right)),
        SUB => Do(Command::Move(Motion::Up)),
        LF => Do(Command::Move(Motion::Down)),
        CR => Do(Command::Move(Motion::Return)),
        HT => Do(Command::Move(Motion::Tab)),
        VT => Read(Form::Row),
        DLE => Read(Form::BcdColumn),
        FF => Do(Command::Edit(Edit::Clear(Cell::SPACE))),
        SO => Do(Command::Set(Mode::WriteProtect, true)),
        SI => Do(Command::Set(Mode::WriteProtect, false)),
        BEL => Do(Command::Bell),
        ENQ => Do(Command::Line(LineControl::Enquire)),
        DC3 => Do(Command::Line(LineControl::Hold)),
        DC1 => Do(Command::Line(LineControl::Resume)),
        DC2 => Do(Command::Line(LineControl::StartTransparentPrint)),
        DC4 => Do(Command::Line(LineControl::EndTransparentPrint)),
        _ => return None,
    })
}

const fn escape(byte: u8) -> Option<Meaning> {
    Some(match byte {
        b'Y' => Read(Form::Address),
        b'O' => Do(Command::Move(Motion::BackTab)),
        b'j' => Do(Command::Move(Motion::Page)),
        b'a' => Do(Command::SetTabStop),
        b'`' => Do(Command::ClearTabStop),
        b'P' => Do(Command::ClearAllTabStops),

        b'5' => Do(Command::Set(Mode::KeyboardLock, true)),
        b'6' => Do(Command::Set(Mode::KeyboardLock, false)),
        b't' => Do(Command::Set(Mode::Block, true)),
        b'T' | b'V' => Do(Command::Set(Mode::Block, false)),
        b'1' => Do(Command::Set(Mode::LineDrawing, true)),
        b'2' => Do(Command::Set(Mode::LineDrawing, false)),

        b'o' => Do(Command::Edit(Edit::Clear(Cell::NULL))),
        b'g' => Do(Command::Edit(Edit::Fill(Cell::NULL))),
        b'G' => Do(Command::Edit(Edit::Fill(Cell::SPACE))),
        b'I' => Do(Command::Edit(Edit::EraseRow(Cell::NULL))),
        b'K' => Do(Command::Edit(Edit::EraseRow(Cell::SPACE))),
        b'i' => Do(Command::Edit(Edit::EraseToEnd(Cell::NULL))),
        b'k' => Do(Command::Edit(Edit::EraseToEnd(Cell::SPACE))),
        b'F' => Do(Command::Edit(Edit::InsertCharacter)),
        b'E' => Do(Command::Edit(Edit::DeleteCharacter)),
        b'M' => Do(Command::Edit(Edit::InsertRow)),
        b'l' => Do(Command::Edit(Edit::DeleteRow)),
        b'W' => Do(Command::Edit(Edit::ProtectColumn)),

        b'0' => Read(Form::Cookie),
        b'Q' => Read(Form::FixedCookie),
        b'B' => Do(Command::SetFixedCookie(Area::LocalMessage, Cell::cookie(Attribute::BLANK))),
        b'b' => Do(Command::SetFixedCookie(Area::LocalMessage, Cell::cookie(Attribute::UNDERLINE))),
        b'Z' => Read(Form::Glyph),
        b'y' => Read(Form::DisplayMode),
        b'[' => Do(Command::ActivateSegment(0)),

        b'm' => Do(Command::ReportCell),
        b'\\' => Do(Command::Send(Extent::Row, Cells::Unprotected)),
        b'^' => Do(Command::Send(Extent::Row, Cells::All)),
        b']' => Do(Command::Send(Extent::Page, Cells::Unprotected)),
        b'_' | DC1 => Do(Command::Send(Extent::Page, Cells::All)),
        b'X' => Do(Command::Print(Cells::Unprotected)),
        b'x' => Do(Command::Print(Cells::All)),
        b'3' => Do(Command::Line(LineControl::StartTransparentPrint)),
        b'4' => Do(Command::Line(LineControl::EndTransparentPrint)),
        _ => return super::common_escape(byte),
    })
}

fn attribute(code: u8) -> Option<Attribute> {
    let bits = [
        (0x01, Attribute::DIM),
        (0x02, Attribute::BLINK),
        (0x04, Attribute::BLANK),
        (0x10, Attribute::REVERSE),
        (0x20, Attribute::UNDERLINE),
    ];
    (code >= b'@').then(|| Attribute::from_code(code, bits))
}

fn key_code(key: WyseKey) -> Option<KeyCode> {
    Some(match key {
        WyseKey::Up => KeyCode::Control(SUB),
        WyseKey::Left => KeyCode::Control(NAK),
        WyseKey::Right => KeyCode::Control(ACK),
        WyseKey::NewLine => KeyCode::Control(CR),
        WyseKey::Home => KeyCode::ControlOrEditing(SOH, b'{'),
        WyseKey::Tab => KeyCode::ControlOrEditing(HT, b'O'),
        WyseKey::InsChar => KeyCode::Editing(b'F', b'E'),
        WyseKey::LineInsert => KeyCode::Editing(b'M', b'M'),
        WyseKey::LineDelete => KeyCode::Editing(b'l', b'l'),
        WyseKey::LineErase => KeyCode::Editing(b'K', b'I'),
        WyseKey::PageErase => KeyCode::Editing(b'k', b'i'),
        WyseKey::SetTab => KeyCode::Editing(b'a', b'`'),
        WyseKey::ScrnEdit => KeyCode::Editing(b'T', b't'),
        WyseKey::Page => KeyCode::Editing(b'j', b'J'),
        WyseKey::SendLine => KeyCode::Editing(b'\\', b'^'),
        WyseKey::SendPage => KeyCode::Editing(b']', b'_'),
        WyseKey::Print => KeyCode::Editing(b'X', b'x'),
        _ => return None,
    })
}
