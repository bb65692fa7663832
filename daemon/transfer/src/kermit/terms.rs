//! The Send-Init exchange: what each side offers, and what then holds.

use std::time::Duration;

use guise_text::ascii::{CR, NUL};

use super::packet::{LENGTH_BASE, LONG_HEAD, MAX_LONG, MAX_SHORT};
use super::prefix::Prefixes;
use super::{Check, Options, from_char, is_prefix, to_char, toggle_control};
use crate::context::TIME_OUT;

/// Bits of the first CAPAS byte.
const MORE_CAPABILITIES: usize = 1;
const LONG_PACKETS: usize = 2;
const WINDOWS: usize = 4;
const ATTRIBUTES: usize = 8;

/// Where CAPAS stands.
const CAPABILITIES_AT: usize = 9;
const DEFAULT_SHORT: usize = 80;
const DEFAULT_LONG: usize = 500;
/// Leaves room for the longest check and the longest prefixed byte.
const MIN_LENGTH: usize = 10;
const MAX_WINDOW: usize = 31;
/// In place of an 8th-bit prefix: "if you want one".
const WILLING: u8 = b'Y';

/// One side's Send-Init fields.
pub(super) struct Init {
    /// The longest packet that this side takes. Over 94 means long packets.
    length: usize,
    /// How long the other side should wait for this one.
    time_out: Duration,
    pad_count: u8,
    pad: u8,
    end_of_line: u8,
    control_prefix: u8,
    /// A prefix, `WILLING`, or anything else to refuse.
    high_bit: u8,
    check: Check,
    repeat_prefix: Option<u8>,
    has_attributes: bool,
    window: usize,
}

impl Init {
    pub(super) fn ours(options: &Options, is_seven_bit: bool) -> Self {
        Self {
            length: options.packet_length.clamp(MIN_LENGTH, MAX_LONG),
            time_out: TIME_OUT,
            pad_count: options.pad_count.min(MAX_SHORT as u8),
            pad: options.pad,
            end_of_line: options.end_of_line,
            control_prefix: options.control_prefix,
            high_bit: if options.wants_high_bit_prefix || is_seven_bit {
                options.high_bit_prefix
            } else {
                WILLING
            },
            check: options.check,
            repeat_prefix: options.repeat_prefix,
            has_attributes: true,
            window: options.window.clamp(1, MAX_WINDOW),
        }
    }

    /// Makes our offer an answer to the sender's. Real senders adopt the answer without comparing.
    pub(super) fn answering(mut self, theirs: &Self) -> Self {
        if self.check != theirs.check {
            self.check = Check::Sum6;
        }
        if is_prefix(theirs.high_bit) {
            self.high_bit = WILLING;
        }
        self.repeat_prefix = self.repeat_prefix.and(theirs.repeat_prefix);
        self.window = self.window.min(theirs.window);
        self
    }

    pub(super) fn encode(&self) -> Vec<u8> {
        let bit = |bit, is_set| if is_set { bit } else { 0 };
        let capabilities = bit(LONG_PACKETS, self.length > MAX_SHORT)
            | bit(WINDOWS, self.window > 1)
            | bit(ATTRIBUTES, self.has_attributes);
        vec![
            to_char(self.length.min(MAX_SHORT)),
            to_char(self.time_out.as_secs() as usize),
            to_char(self.pad_count.into()),
            toggle_control(self.pad),
            to_char((self.end_of_line & 0x1f).into()),
            self.control_prefix,
            self.high_bit,
            b'0' + self.check.length() as u8,
            self.repeat_prefix.unwrap_or(b' '),
            to_char(capabilities),
            to_char(self.window),
            to_char(self.length / LENGTH_BASE),
            to_char(self.length % LENGTH_BASE),
        ]
    }

    /// A field that is missing, blank or senseless takes the protocol's default.
    pub(super) fn decode(field: &[u8]) -> Self {
        let byte = |at: usize| field.get(at).copied().unwrap_or(b' ');
        let number = |at| Some(from_char(byte(at))).filter(|number| (1..=MAX_SHORT).contains(number));
        let prefix = |at| Some(byte(at)).filter(|&byte| is_prefix(byte));
        let has = |at, bit| from_char(byte(at)) & bit != 0;
        let window_at = 1 + (CAPABILITIES_AT..).find(|&at| !has(at, MORE_CAPABILITIES)).unwrap_or_default();
        let length =
            match number(window_at + 1).unwrap_or(0) * LENGTH_BASE + number(window_at + 2).unwrap_or(0) {
                _ if !has(CAPABILITIES_AT, LONG_PACKETS) => number(0).unwrap_or(DEFAULT_SHORT),
                0 => DEFAULT_LONG,
                long => long,
            };
        Self {
            length: length.max(MIN_LENGTH),
            time_out: number(1).map_or(TIME_OUT, |seconds| Duration::from_secs(seconds as u64)),
            pad_count: number(2).unwrap_or(0) as u8,
            pad: Some(toggle_control(byte(3))).filter(u8::is_ascii_control).unwrap_or(NUL),
            end_of_line: number(4).map(|code| code as u8).filter(u8::is_ascii_control).unwrap_or(CR),
            control_prefix: prefix(5).unwrap_or(Prefixes::BASIC.control),
            high_bit: byte(6),
            check: Check::from_length(byte(7).wrapping_sub(b'0').into()).unwrap_or(Check::Sum6),
            repeat_prefix: prefix(8),
            has_attributes: has(CAPABILITIES_AT, ATTRIBUTES),
            window: number(window_at).filter(|_| has(CAPABILITIES_AT, WINDOWS)).unwrap_or(1),
        }
    }
}

pub(super) struct Terms {
    pub(super) check: Check,
    pub(super) outgoing: Prefixes,
    pub(super) incoming: Prefixes,
    /// The longest data field that we may send.
    pub(super) capacity: usize,
    pub(super) window: usize,
    pub(super) has_attributes: bool,
    pub(super) time_out: Duration,
    pub(super) padding: Vec<u8>,
    pub(super) end_of_line: u8,
}

impl Terms {
    pub(super) fn before_exchange(options: &Options) -> Self {
        Self {
            check: Check::Sum6,
            outgoing: Prefixes::BASIC,
            incoming: Prefixes::BASIC,
            capacity: capacity(MAX_SHORT, Check::Sum6),
            window: 1,
            has_attributes: false,
            time_out: TIME_OUT,
            padding: vec![options.pad; options.pad_count.into()],
            end_of_line: options.end_of_line,
        }
    }

    pub(super) fn agreed(ours: &Init, theirs: &Init) -> Self {
        let check = if ours.check == theirs.check { ours.check } else { Check::Sum6 };
        let high_bit = match (ours.high_bit, theirs.high_bit) {
            (prefix, WILLING) | (WILLING, prefix) => Some(prefix),
            (ours, theirs) => (ours == theirs).then_some(ours),
        };
        let high_bit = high_bit.filter(|&prefix| is_prefix(prefix));
        let repeat = ours.repeat_prefix.filter(|_| ours.repeat_prefix == theirs.repeat_prefix);
        let padded = if theirs.pad_count >= ours.pad_count { theirs } else { ours };
        Self {
            check,
            outgoing: Prefixes { control: ours.control_prefix, high_bit, repeat },
            incoming: Prefixes { control: theirs.control_prefix, high_bit, repeat },
            capacity: capacity(ours.length.min(theirs.length), check),
            window: ours.window.min(theirs.window),
            has_attributes: theirs.has_attributes,
            time_out: theirs.time_out,
            padding: vec![padded.pad; padded.pad_count.into()],
            end_of_line: theirs.end_of_line,
        }
    }

    /// Whether one character stands for two prefixes, so that data could not be read back.
    pub(super) fn is_ambiguous(&self) -> bool {
        [self.outgoing, self.incoming].into_iter().any(|Prefixes { control, high_bit, repeat }| {
            high_bit == Some(control) || repeat == Some(control) || repeat.is_some() && repeat == high_bit
        })
    }
}

/// Kermits differ on whether the length of a long packet includes its head, so we take it that it does.
fn capacity(length: usize, check: Check) -> usize {
    length - check.length() - if length > MAX_SHORT { LONG_HEAD } else { 2 }
}
