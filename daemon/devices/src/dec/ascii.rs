//! The control codes that these terminals know (tables 9-31 and 9-32).

pub(super) use crate::ascii::*;

pub(super) const IND: u8 = 0x84;
pub(super) const NEL: u8 = 0x85;
pub(super) const HTS: u8 = 0x88;
pub(super) const RI: u8 = 0x8D;
pub(super) const SS2: u8 = 0x8E;
pub(super) const SS3: u8 = 0x8F;
pub(super) const DCS: u8 = 0x90;
pub(super) const SOS: u8 = 0x98;
pub(super) const CSI: u8 = 0x9B;
pub(super) const ST: u8 = 0x9C;
pub(super) const OSC: u8 = 0x9D;
pub(super) const PM: u8 = 0x9E;
pub(super) const APC: u8 = 0x9F;

const C1_OFFSET: u8 = 0x40;

/// What follows ESC in the 7-bit form of a C1 control.
pub(super) const fn escape_final(control: u8) -> u8 {
    control - C1_OFFSET
}

/// The C1 control that ESC and one of `@` to `_` stand for.
pub(super) const fn c1_of(escape_final: u8) -> u8 {
    escape_final + C1_OFFSET
}
