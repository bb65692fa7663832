//! The ASCII control codes.

pub(crate) const NUL: u8 = 0x00;
pub(crate) const SOH: u8 = 0x01;
pub(crate) const STX: u8 = 0x02;
pub(crate) const ETX: u8 = 0x03;
pub(crate) const EOT: u8 = 0x04;
pub(crate) const ENQ: u8 = 0x05;
pub(crate) const ACK: u8 = 0x06;
pub(crate) const BEL: u8 = 0x07;
pub(crate) const BS: u8 = 0x08;
pub(crate) const HT: u8 = 0x09;
pub(crate) const LF: u8 = 0x0A;
pub(crate) const VT: u8 = 0x0B;
pub(crate) const FF: u8 = 0x0C;
pub(crate) const CR: u8 = 0x0D;
pub(crate) const SO: u8 = 0x0E;
pub(crate) const SI: u8 = 0x0F;
pub(crate) const DLE: u8 = 0x10;
pub(crate) const DC1: u8 = 0x11;
pub(crate) const DC2: u8 = 0x12;
pub(crate) const DC3: u8 = 0x13;
pub(crate) const DC4: u8 = 0x14;
pub(crate) const NAK: u8 = 0x15;
pub(crate) const SYN: u8 = 0x16;
pub(crate) const ETB: u8 = 0x17;
pub(crate) const CAN: u8 = 0x18;
pub(crate) const EM: u8 = 0x19;
pub(crate) const SUB: u8 = 0x1A;
pub(crate) const ESC: u8 = 0x1B;
pub(crate) const FS: u8 = 0x1C;
pub(crate) const GS: u8 = 0x1D;
pub(crate) const RS: u8 = 0x1E;
pub(crate) const US: u8 = 0x1F;
pub(crate) const DEL: u8 = 0x7F;

pub(crate) const XON: u8 = DC1;
pub(crate) const XOFF: u8 = DC3;
