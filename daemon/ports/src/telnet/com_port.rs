//! A serial port on a device server (RFC 2217). Nothing waits for an answer: servers often give none.

use super::{COM_PORT, send_subnegotiation};
use crate::Incoming;
use crate::link::LineErrors;
use crate::spec::{Flow, Parity, PortSettings};

const SET_BAUD: u8 = 1;
const SET_DATA_BITS: u8 = 2;
const SET_PARITY: u8 = 3;
const SET_STOP_BITS: u8 = 4;
const SET_CONTROL: u8 = 5;
const LINE_STATE: u8 = 6;
const SET_LINE_STATE_MASK: u8 = 10;
/// The server's codes are the client's plus this.
const FROM_SERVER: u8 = 100;

const NO_FLOW_CONTROL: u8 = 1;
const HARDWARE_FLOW_CONTROL: u8 = 3;
const BREAK_ON: u8 = 5;
const BREAK_OFF: u8 = 6;
const DTR_ON: u8 = 8;
const DTR_OFF: u8 = 9;
const RTS_ON: u8 = 11;
const RTS_OFF: u8 = 12;

const OVERRUN_ERROR: u8 = 2;
const PARITY_ERROR: u8 = 4;
const FRAMING_ERROR: u8 = 8;
const PARITY_CODES: [(u8, Parity); 5] =
    [(1, Parity::None), (2, Parity::Odd), (3, Parity::Even), (4, Parity::Mark), (5, Parity::Space)];

pub(crate) struct ComPort {
    wanted: PortSettings,
    /// As far as the server has said.
    actual: PortSettings,
    pub(crate) errors: LineErrors,
}

impl ComPort {
    pub(super) fn new(wanted: PortSettings) -> Self {
        Self { wanted, actual: wanted, errors: LineErrors::default() }
    }

    pub(super) fn configure(&self, output: &mut Vec<u8>) {
        let PortSettings { baud, data_bits, parity, stop_bits, flow } = self.wanted;
        let parity = PARITY_CODES.iter().find(|(_, known)| *known == parity).map_or(1, |&(code, _)| code);
        // XON and XOFF must reach the terminal, which alone can tell them from parameters.
        let flow = if flow == Flow::RtsCts { HARDWARE_FLOW_CONTROL } else { NO_FLOW_CONTROL };
        send(SET_BAUD, &baud.to_be_bytes(), output);
        for (code, value) in [
            (SET_DATA_BITS, data_bits),
            (SET_PARITY, parity),
            (SET_STOP_BITS, stop_bits),
            (SET_CONTROL, flow),
            (SET_LINE_STATE_MASK, OVERRUN_ERROR | PARITY_ERROR | FRAMING_ERROR),
        ] {
            send(code, &[value], output);
        }
    }

    pub(super) fn receive(&mut self, code: u8, value: &[u8], sink: &mut dyn FnMut(Incoming)) {
        match (code.wrapping_sub(FROM_SERVER), value) {
            (SET_BAUD, &[a, b, c, d]) => self.actual.baud = u32::from_be_bytes([a, b, c, d]),
            (SET_DATA_BITS, &[bits]) => self.actual.data_bits = bits,
            (SET_STOP_BITS, &[bits]) => self.actual.stop_bits = bits,
            (SET_PARITY, &[code])
                if let Some(&(_, parity)) = PARITY_CODES.iter().find(|(known, _)| *known == code) =>
            {
                self.actual.parity = parity;
            }
            (LINE_STATE, &[state]) if state & (OVERRUN_ERROR | PARITY_ERROR | FRAMING_ERROR) != 0 => {
                self.errors.overrun += u64::from(state & OVERRUN_ERROR != 0);
                self.errors.parity += u64::from(state & PARITY_ERROR != 0);
                self.errors.framing += u64::from(state & FRAMING_ERROR != 0);
                sink(Incoming::LineError);
            }
            _ => {}
        }
    }

    pub(super) fn refusal(&self) -> Option<String> {
        (self.actual != self.wanted)
            .then(|| format!("the server refused {} and runs at {}", self.wanted, self.actual))
    }
}

pub(super) fn set_break(on: bool, output: &mut Vec<u8>) {
    send(SET_CONTROL, &[if on { BREAK_ON } else { BREAK_OFF }], output);
}

pub(super) fn set_dtr_and_rts(on: bool, output: &mut Vec<u8>) {
    for control in if on { [DTR_ON, RTS_ON] } else { [DTR_OFF, RTS_OFF] } {
        send(SET_CONTROL, &[control], output);
    }
}

fn send(code: u8, value: &[u8], output: &mut Vec<u8>) {
    send_subnegotiation(&[&[COM_PORT, code], value].concat(), output);
}
