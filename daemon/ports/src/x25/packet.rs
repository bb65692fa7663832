//! X.25 packets, modulo 8, and their framing on TCP (RFC 1613).

use std::ops::RangeInclusive;

use guise_devices::calls::Address;

pub(super) const MODULUS: u8 = 8;

const XOT_VERSION: [u8; 2] = [0, 0];
const XOT_HEADER_BYTES: usize = 4;
const PACKET_BYTES: RangeInclusive<usize> = 3..=4100;

const QUALIFIED: u8 = 0x80;
const MODULO_MASK: u8 = 0x30;
const MODULO_8: u8 = 0x10;
const MORE: u8 = 0x10;
/// The bits of an RR or RNR that are not P(R).
const FLOW_TYPE_MASK: u8 = 0x1F;

const RECEIVE_READY: u8 = 0x01;
const RECEIVE_NOT_READY: u8 = 0x05;
const CALL: u8 = 0x0B;
const CALL_ACCEPTED: u8 = 0x0F;
const CLEAR: u8 = 0x13;
const CLEAR_CONFIRMATION: u8 = 0x17;
const RESET: u8 = 0x1B;
const RESET_CONFIRMATION: u8 = 0x1F;
const INTERRUPT: u8 = 0x23;
const INTERRUPT_CONFIRMATION: u8 = 0x27;

const PACKET_SIZE_FACILITY: u8 = 0x42;
const WINDOW_FACILITY: u8 = 0x43;
/// The only cause that a terminal may give.
const DTE_ORIGINATED: u8 = 0;

/// Why we clear or reset (X.25, annex E).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Diagnostic {
    None = 0x00,
    InvalidSendNumber = 0x01,
    InvalidReceiveNumber = 0x02,
    PacketTooShort = 0x26,
    PacketTooLong = 0x27,
    InvalidFormat = 0x28,
    CallTimedOut = 0x31,
    ResetTimedOut = 0x33,
    FacilityValueNotAllowed = 0x42,
    InvalidCalledAddress = 0x43,
}

/// The limits on data in one direction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Flow {
    pub(super) size_log2: u8,
    pub(super) window: u8,
}

impl Flow {
    pub(super) const SIZES_LOG2: RangeInclusive<u8> = 4..=12;
    pub(super) const WINDOWS: RangeInclusive<u8> = 1..=7;

    pub(super) fn packet_bytes(self) -> usize {
        1 << self.size_log2
    }

    fn is_valid(self) -> bool {
        Self::SIZES_LOG2.contains(&self.size_log2) && Self::WINDOWS.contains(&self.window)
    }
}

impl Default for Flow {
    fn default() -> Self {
        Self { size_log2: 7, window: 2 }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Flows {
    pub(super) from_called: Flow,
    pub(super) from_caller: Flow,
}

impl Flows {
    pub(super) fn both(flow: Flow) -> Self {
        Self { from_called: flow, from_caller: flow }
    }

    fn write(self, out: &mut Vec<u8>) {
        let Self { from_called: a, from_caller: b } = self;
        let facilities =
            [PACKET_SIZE_FACILITY, a.size_log2, b.size_log2, WINDOW_FACILITY, a.window, b.window];
        out.push(facilities.len() as u8);
        out.extend(facilities);
    }
}

/// What follows the type in a Call or a Call Accepted.
pub(super) struct CallSetUp<'a> {
    /// The last two digits of the called address.
    pub(super) port: u32,
    pub(super) flows: Flows,
    pub(super) user_data: &'a [u8],
}

impl<'a> CallSetUp<'a> {
    /// `flows` stand where the packet names no others. It may end before any of its parts.
    pub(super) fn parse(body: &'a [u8], mut flows: Flows) -> Result<Self, Diagnostic> {
        let first = |bytes: &'a [u8]| bytes.split_first().map_or((0, bytes), |(&byte, rest)| (byte, rest));
        let take = |bytes: &'a [u8], count| bytes.split_at_checked(count).ok_or(Diagnostic::PacketTooShort);

        let (lengths, rest) = first(body);
        let (calling, called) = (usize::from(lengths >> 4), usize::from(lengths & 0x0F));
        let (nibbles, rest) = take(rest, (calling + called).div_ceil(2))?;
        let digit =
            |at: usize| if at.is_multiple_of(2) { nibbles[at / 2] >> 4 } else { nibbles[at / 2] & 0x0F };
        let port = (called.saturating_sub(2)..called).fold(0, |port, at| port * 10 + u32::from(digit(at)));

        let (length, rest) = first(rest);
        let (mut facilities, user_data) = take(rest, length.into())?;
        while let Some((&code, rest)) = facilities.split_first() {
            let (length, rest) = match code >> 6 {
                class @ 0..=2 => (class + 1, rest),
                _ => first(rest),
            };
            let (value, rest) = take(rest, length.into())?;
            match (code, value) {
                (PACKET_SIZE_FACILITY, &[a, b]) => {
                    (flows.from_called.size_log2, flows.from_caller.size_log2) = (a, b);
                }
                (WINDOW_FACILITY, &[a, b]) => (flows.from_called.window, flows.from_caller.window) = (a, b),
                _ => {}
            }
            facilities = rest;
        }
        if !(flows.from_called.is_valid() && flows.from_caller.is_valid()) {
            return Err(Diagnostic::FacilityValueNotAllowed);
        }
        Ok(Self { port, flows, user_data })
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Data<'a> {
    /// The Q bit: it is for the PAD, not for the terminal.
    pub(super) qualified: bool,
    pub(super) more: bool,
    /// P(S).
    pub(super) number: u8,
    /// P(R).
    pub(super) expected: u8,
    pub(super) bytes: &'a [u8],
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Incoming<'a> {
    Call { modulo_8: bool, body: &'a [u8] },
    CallAccepted { body: &'a [u8] },
    Clear { cause: u8, diagnostic: u8 },
    Data(Data<'a>),
    Acknowledgement { expected: u8, ready: bool },
    Interrupt,
    InterruptConfirmation,
    Reset,
    ResetConfirmation,
    Other,
}

/// The stream is not XOT.
pub(super) struct BadFrame;

pub(super) struct Frame<'a> {
    pub(super) channel: Channel,
    pub(super) packet: Incoming<'a>,
    /// With the XOT header.
    pub(super) length: usize,
}

impl<'a> Frame<'a> {
    /// The frame at the start of `stream`, once all of it is there.
    pub(super) fn parse(stream: &'a [u8]) -> Result<Option<Self>, BadFrame> {
        let Some((&[v0, v1, high, low], rest)) = stream.split_first_chunk() else { return Ok(None) };
        let length = usize::from(u16::from_be_bytes([high, low]));
        if [v0, v1] != XOT_VERSION || !PACKET_BYTES.contains(&length) {
            return Err(BadFrame);
        }
        let Some(&[format, channel, kind, ref body @ ..]) = rest.get(..length) else { return Ok(None) };
        let expected = kind >> 5;
        let packet = match kind {
            _ if kind & 1 == 0 => Incoming::Data(Data {
                qualified: format & QUALIFIED != 0,
                more: kind & MORE != 0,
                number: (kind >> 1) % MODULUS,
                expected,
                bytes: body,
            }),
            _ if kind & FLOW_TYPE_MASK == RECEIVE_READY => {
                Incoming::Acknowledgement { expected, ready: true }
            }
            _ if kind & FLOW_TYPE_MASK == RECEIVE_NOT_READY => {
                Incoming::Acknowledgement { expected, ready: false }
            }
            CALL => Incoming::Call { modulo_8: format & MODULO_MASK == MODULO_8, body },
            CALL_ACCEPTED => Incoming::CallAccepted { body },
            CLEAR => {
                let byte = |at: usize| body.get(at).copied().unwrap_or(0);
                Incoming::Clear { cause: byte(0), diagnostic: byte(1) }
            }
            INTERRUPT => Incoming::Interrupt,
            INTERRUPT_CONFIRMATION => Incoming::InterruptConfirmation,
            RESET => Incoming::Reset,
            RESET_CONFIRMATION => Incoming::ResetConfirmation,
            _ => Incoming::Other,
        };
        Ok(Some(Self {
            channel: Channel([format & 0x0F, channel]),
            packet,
            length: XOT_HEADER_BYTES + length,
        }))
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Outgoing<'a> {
    Call { called: &'a Address, calling: &'a Address, flows: Flows, user_data: &'a [u8] },
    CallAccepted(Flows),
    Clear(Diagnostic),
    ClearConfirmation,
    Data(Data<'a>),
    ReceiveReady { expected: u8 },
    Interrupt,
    InterruptConfirmation,
    Reset(Diagnostic),
    ResetConfirmation,
}

/// A logical channel's twelve bits, as they stand in a header.
#[derive(Clone, Copy, Debug)]
pub(super) struct Channel([u8; 2]);

impl Channel {
    pub(super) const OUTGOING: Self = Self([0, 1]);

    pub(super) fn frame(self, packet: Outgoing) -> Vec<u8> {
        let qualifier = if matches!(packet, Outgoing::Data(data) if data.qualified) { QUALIFIED } else { 0 };
        let mut out = vec![qualifier | MODULO_8 | self.0[0], self.0[1]];
        match packet {
            Outgoing::Call { called, calling, flows, user_data } => {
                out.extend([CALL, (calling.digits().len() << 4 | called.digits().len()) as u8]);
                let digits = [called.digits(), calling.digits()].concat();
                out.extend(digits.chunks(2).map(|pair| pair[0] << 4 | pair.get(1).unwrap_or(&0)));
                flows.write(&mut out);
                out.extend(user_data);
            }
            Outgoing::CallAccepted(flows) => {
                const NO_ADDRESSES: u8 = 0;
                out.extend([CALL_ACCEPTED, NO_ADDRESSES]);
                flows.write(&mut out);
            }
            Outgoing::Clear(diagnostic) => out.extend([CLEAR, DTE_ORIGINATED, diagnostic as u8]),
            Outgoing::ClearConfirmation => out.push(CLEAR_CONFIRMATION),
            Outgoing::Data(data) => {
                out.push(data.expected << 5 | if data.more { MORE } else { 0 } | data.number << 1);
                out.extend(data.bytes);
            }
            Outgoing::ReceiveReady { expected } => out.push(expected << 5 | RECEIVE_READY),
            Outgoing::Interrupt => out.extend([INTERRUPT, 0]),
            Outgoing::InterruptConfirmation => out.push(INTERRUPT_CONFIRMATION),
            Outgoing::Reset(diagnostic) => out.extend([RESET, DTE_ORIGINATED, diagnostic as u8]),
            Outgoing::ResetConfirmation => out.push(RESET_CONFIRMATION),
        }
        [&XOT_VERSION[..], &(out.len() as u16).to_be_bytes(), &out].concat()
    }
}

/// A Clear's codes, for the operator.
pub(super) fn describe_clear(cause: u8, diagnostic: u8) -> String {
    let meaning = match cause {
        0x00 | 0x80.. => " (the other end)",
        0x01 => " (busy)",
        0x03 => " (bad facility)",
        0x05 => " (congestion)",
        0x09 => " (out of order)",
        0x0B => " (barred)",
        0x0D => " (not obtainable)",
        0x11 | 0x13 => " (procedure error)",
        _ => "",
    };
    format!("cause {cause:02X}{meaning}, diagnostic {diagnostic:02X}")
}
