//! The PAD's parameters (X.3), and the messages with which a host reads and sets them (X.29).

use std::time::Duration;

use guise_devices::calls::{BreakOptions, PadSetting};
use guise_text::ascii::{ACK, BEL, CAN, CR, DC2, DEL, ENQ, EOT, ESC, ETX, FF, HT, LF, VT};

const PARAMETERS: u8 = 22;
const ECHO: u8 = 2;
const FORWARDING: u8 = 3;
const IDLE_TIMER: u8 = 4;
const BREAK_ACTION: u8 = 7;
const DISCARD_OUTPUT: u8 = 8;

const FORWARD_ON_ANY_CONTROL: u8 = 126;
const IDLE_TICK: Duration = Duration::from_millis(50);
/// Marks a parameter that is unknown, or that cannot take the value.
const REFUSED: u8 = 0x80;

const PARAMETER_INDICATION: u8 = 0x00;
const INVITATION_TO_CLEAR: u8 = 0x01;
const SET: u8 = 0x02;
const INDICATION_OF_BREAK: u8 = 0x03;
const READ: u8 = 0x04;
const ERROR: u8 = 0x05;
const SET_AND_READ: u8 = 0x06;

const EMPTY_MESSAGE: u8 = 0x00;
const UNKNOWN_CODE: u8 = 0x02;
const BAD_PARAMETER_FIELD: u8 = 0x04;
const UNSOLICITED_INDICATION: u8 = 0x08;
const MESSAGE_TOO_LONG: u8 = 0x0A;

pub(super) const MAX_MESSAGE_BYTES: usize = 4096;

pub(super) enum Response {
    Nothing,
    Reply(Vec<u8>),
    Clear,
}

/// The parameters that the terminal has chosen.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Profile {
    echo: bool,
    break_options: BreakOptions,
}

impl Profile {
    pub(super) fn set(&mut self, setting: PadSetting) {
        match setting {
            PadSetting::Echo(echo) => self.echo = echo,
            PadSetting::Break(options) => self.break_options = options,
        }
    }
}

pub(super) struct Pad {
    /// Indexed by parameter number, so the first is not used.
    values: [u8; PARAMETERS as usize + 1],
    initial: Profile,
    /// What the host has set and the terminal has not yet been told.
    news: Vec<PadSetting>,
}

impl Pad {
    pub(super) fn new(initial: Profile) -> Self {
        let mut values = [0; PARAMETERS as usize + 1];
        values[usize::from(ECHO)] = initial.echo.into();
        values[usize::from(FORWARDING)] = FORWARD_ON_ANY_CONTROL;
        values[usize::from(IDLE_TIMER)] = 1;
        values[usize::from(BREAK_ACTION)] = initial.break_options.bits();
        Self { values, initial, news: Vec::new() }
    }

    /// Follows a change that the terminal has made.
    pub(super) fn follow(&mut self, setting: PadSetting) {
        self.initial.set(setting);
        match setting {
            PadSetting::Echo(echo) => self.values[usize::from(ECHO)] = echo.into(),
            PadSetting::Break(options) => self.values[usize::from(BREAK_ACTION)] = options.bits(),
        }
    }

    pub(super) fn take_news(&mut self) -> Vec<PadSetting> {
        std::mem::take(&mut self.news)
    }

    /// Whether typing this byte sends all that has been typed.
    pub(super) fn forwards(&self, byte: u8) -> bool {
        let class = match byte {
            _ if byte.is_ascii_alphanumeric() => 1,
            CR => 2,
            ESC | BEL | ENQ | ACK => 4,
            DEL | CAN | DC2 => 8,
            ETX | EOT => 16,
            HT | LF | VT | FF => 32,
            ..b' ' => 64,
            _ => 0,
        };
        self.value(FORWARDING) & class != 0
    }

    pub(super) fn idle_time(&self) -> Option<Duration> {
        Some(IDLE_TICK * self.value(IDLE_TIMER).into()).filter(|time| !time.is_zero())
    }

    pub(super) fn discards_output(&self) -> bool {
        self.value(DISCARD_OUTPUT) != 0
    }

    pub(super) fn set_discarding(&mut self, discard: bool) {
        self.values[usize::from(DISCARD_OUTPUT)] = discard.into();
    }

    /// The message that tells the host of a break.
    pub(super) fn indicate_break(&mut self, discard: bool) -> Vec<u8> {
        if !discard {
            return vec![INDICATION_OF_BREAK];
        }
        self.set_discarding(true);
        vec![INDICATION_OF_BREAK, DISCARD_OUTPUT, 1]
    }

    pub(super) fn obey(&mut self, message: &[u8]) -> Response {
        let Some((&code, field)) = message.split_first() else {
            return Response::Reply(vec![ERROR, EMPTY_MESSAGE]);
        };
        let error = |kind| Response::Reply(vec![ERROR, kind, code]);
        match (code, field.as_chunks::<2>()) {
            (INDICATION_OF_BREAK | ERROR, _) => Response::Nothing,
            (INVITATION_TO_CLEAR, _) => Response::Clear,
            (PARAMETER_INDICATION, _) => error(UNSOLICITED_INDICATION),
            _ if message.len() > MAX_MESSAGE_BYTES => error(MESSAGE_TOO_LONG),
            (SET | READ | SET_AND_READ, (pairs, [])) => self.set_or_read(code, pairs),
            (SET | READ | SET_AND_READ, _) => error(BAD_PARAMETER_FIELD),
            _ => error(UNKNOWN_CODE),
        }
    }

    fn set_or_read(&mut self, code: u8, pairs: &[[u8; 2]]) -> Response {
        let (sets, reads) = (code != READ, code != SET);
        let mut asked: Vec<(u8, bool)> = Vec::new();
        for &[parameter, value] in pairs {
            let known = (1..=PARAMETERS).contains(&parameter);
            asked.push((parameter, known && (!sets || self.set(parameter, value))));
        }
        if pairs.is_empty() {
            if sets {
                *self = Self::new(self.initial);
                self.news =
                    vec![PadSetting::Echo(self.initial.echo), PadSetting::Break(self.initial.break_options)];
            }
            asked.extend((1..=PARAMETERS).map(|parameter| (parameter, true)));
        }
        let mut reply = vec![PARAMETER_INDICATION];
        for (parameter, accepted) in asked {
            if !accepted {
                reply.extend([parameter | REFUSED, 0]);
            } else if reads {
                reply.extend([parameter, self.value(parameter)]);
            }
        }
        if reply.len() > 1 { Response::Reply(reply) } else { Response::Nothing }
    }

    /// False if the parameter has no such value.
    fn set(&mut self, parameter: u8, value: u8) -> bool {
        match (parameter, value) {
            (ECHO | DISCARD_OUTPUT, 2..) | (FORWARDING, 128..) | (BREAK_ACTION, 32..) => return false,
            (ECHO, _) => self.news.push(PadSetting::Echo(value != 0)),
            (BREAK_ACTION, _) => self.news.push(PadSetting::Break(BreakOptions::from_bits_retain(value))),
            _ => {}
        }
        self.values[usize::from(parameter)] = value;
        true
    }

    fn value(&self, parameter: u8) -> u8 {
        self.values[usize::from(parameter)]
    }
}
