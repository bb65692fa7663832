//! The ASCII controls that the protocols use.

pub(crate) const NUL: u8 = 0x00;
pub(crate) const SOH: u8 = 0x01;
pub(crate) const STX: u8 = 0x02;
pub(crate) const EOT: u8 = 0x04;
pub(crate) const ACK: u8 = 0x06;
pub(crate) const BS: u8 = 0x08;
pub(crate) const LF: u8 = 0x0a;
pub(crate) const CR: u8 = 0x0d;
pub(crate) const DLE: u8 = 0x10;
pub(crate) const XON: u8 = 0x11;
pub(crate) const XOFF: u8 = 0x13;
pub(crate) const NAK: u8 = 0x15;
pub(crate) const CAN: u8 = 0x18;
pub(crate) const SUB: u8 = 0x1a;
pub(crate) const DEL: u8 = 0x7f;

pub(crate) const HIGH_BIT: u8 = 0x80;

/// Stops XMODEM, YMODEM and ZMODEM. The backspaces rub it out if a shell reads it instead.
pub(crate) const CANCEL: [u8; 16] = [CAN, CAN, CAN, CAN, CAN, CAN, CAN, CAN, BS, BS, BS, BS, BS, BS, BS, BS];
