//! The control codes that either firmware gives a meaning.

pub(super) use crate::ascii::*;

pub(super) const SEVEN_BITS: u8 = 0x7F;
