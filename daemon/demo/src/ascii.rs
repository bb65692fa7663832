//! The control codes that the terminals use.

pub(crate) const SOH: u8 = 0x01;
pub(crate) const STX: u8 = 0x02;
pub(crate) const ETX: u8 = 0x03;
pub(crate) const ACK: u8 = 0x06;
pub(crate) const BEL: u8 = 0x07;
pub(crate) const BS: u8 = 0x08;
pub(crate) const HT: u8 = 0x09;
pub(crate) const LF: u8 = 0x0A;
pub(crate) const FF: u8 = 0x0C;
pub(crate) const CR: u8 = 0x0D;
pub(crate) const SO: u8 = 0x0E;
pub(crate) const SI: u8 = 0x0F;
pub(crate) const DLE: u8 = 0x10;
pub(crate) const CAN: u8 = 0x18;
pub(crate) const ESC: u8 = 0x1B;
pub(crate) const FS: u8 = 0x1C;
pub(crate) const RS: u8 = 0x1E;
pub(crate) const US: u8 = 0x1F;
pub(crate) const DEL: u8 = 0x7F;

pub(crate) fn is_printing(byte: u8) -> bool {
    (b' '..DEL).contains(&byte)
}
