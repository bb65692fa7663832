use std::fmt;
use std::time::Duration;

use super::query::Query;

const PARITY_LETTERS: [(char, Parity); 5] =
    [('N', Parity::None), ('O', Parity::Odd), ('E', Parity::Even), ('M', Parity::Mark), ('S', Parity::Space)];
const MAX_DIAL_CHARS: usize = 32;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Parity {
    None,
    Odd,
    Even,
    Mark,
    Space,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Flow {
    #[default]
    None,
    XonXoff,
    RtsCts,
}

impl Flow {
    /// Only a serial port has RTS and CTS.
    pub(super) fn parse(query: &mut Query, is_port: bool) -> Result<Self, String> {
        let values = [("none", Self::None), ("xonxoff", Self::XonXoff), ("rtscts", Self::RtsCts)];
        query.choice("flow", if is_port { &values } else { &values[..2] }, "Flow control")
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct PortSettings {
    /// 134 stands for 134.5, as it does in termios.
    pub(crate) baud: u32,
    pub(crate) data_bits: u8,
    pub(crate) parity: Parity,
    pub(crate) stop_bits: u8,
    pub(crate) flow: Flow,
}

impl PortSettings {
    pub(super) fn parse(query: &mut Query, default_format: &str) -> Result<Self, String> {
        let baud: f64 = query.number("baud", 1.0..=50_000_000.0, 9600.0, "Speed, in bits a second")?;
        if baud.fract() != 0.0 && baud != 134.5 {
            return Err(format!("baud: {baud} is neither a whole number nor 134.5"));
        }
        let format =
            query.text_or("format", default_format, "Data bits, parity (N, E, O, M or S) and stop bits");
        let parity = |letter: u8| PARITY_LETTERS.iter().find(|(known, _)| *known == char::from(letter));
        match format.to_ascii_uppercase().replace('-', "").as_bytes() {
            &[data @ b'5'..=b'8', letter, stop @ b'1'..=b'2'] if let Some(&(_, parity)) = parity(letter) => {
                Ok(Self {
                    baud: baud as u32,
                    data_bits: data - b'0',
                    parity,
                    stop_bits: stop - b'0',
                    flow: Flow::parse(query, true)?,
                })
            }
            _ => Err(format!(
                "format: {format:?} is not data bits 5-8, parity N, E, O, M or S, and stop bits 1-2, as in 7E1"
            )),
        }
    }

    pub(crate) fn character_time(&self) -> Duration {
        let bits = 1 + self.data_bits + u8::from(self.parity != Parity::None) + self.stop_bits;
        Duration::from_secs(bits.into()) / self.baud.max(1)
    }
}

impl fmt::Display for PortSettings {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let letter = PARITY_LETTERS
            .iter()
            .find(|(_, parity)| *parity == self.parity)
            .map_or('?', |&(letter, _)| letter);
        let flow = if self.flow == Flow::RtsCts { " rtscts" } else { "" };
        write!(f, "{} {}{letter}{}{flow}", self.baud, self.data_bits, self.stop_bits)
    }
}

/// ITU-T E.164 recommends it; North America has 011.
const INTERNATIONAL_PREFIX: &str = "00";

/// A call through a Hayes modem.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Modem {
    /// All that is dialled, without blanks and dashes.
    pub(crate) number: String,
    pub(crate) init: Option<String>,
    pub(crate) timeout: Duration,
}

impl Modem {
    pub(super) fn parse(query: &mut Query) -> Result<Option<Self>, String> {
        let Some(given) = query.text("dial", "The number for a Hayes modem to call") else { return Ok(None) };
        let country = query.text("country", "The country code, for a call abroad");
        let country = country.map(|code| code.replace('+', ""));
        let area = query.text("area", "The area code, as it is dialled from here");
        let prefix = query.text_or(
            "dial-prefix",
            if country.is_some() { INTERNATIONAL_PREFIX } else { "" },
            "What comes before the codes, for an outside line or a call abroad",
        );
        let parts =
            [("dial-prefix", Some(prefix)), ("country", country), ("area", area), ("dial", Some(given))];
        let mut number = String::new();
        for (option, part) in parts.into_iter().filter_map(|(option, part)| Some((option, part?))) {
            let dialled = part.replace([' ', '-', '(', ')'], "");
            number += &dialled;
            let is_dial_char =
                |ch: char| ch.is_ascii_digit() || "*#,+!@WPTABCD".contains(ch.to_ascii_uppercase());
            if (dialled.is_empty() && !part.is_empty())
                || number.len() > MAX_DIAL_CHARS
                || !dialled.chars().all(is_dial_char)
            {
                return Err(format!(
                    "{option}: {part:?} does not make a telephone number of up to {MAX_DIAL_CHARS} characters"
                ));
            }
        }
        let timeout = Duration::from_secs(query.number(
            "dial-timeout",
            1..=600,
            60,
            "Seconds to wait for an answer",
        )?);
        Ok(Some(Self {
            number,
            init: query.text("init", "A modem command to send before dialling"),
            timeout,
        }))
    }
}
