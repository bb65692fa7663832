//! The Device Control String, which reports and sets the terminal's state (Table 2-1).

use super::Pt200;
use super::fault::{Fault, Outcome, require};
use super::memory::Size;
use super::modes::{Modes, with_two_pages};
use super::setup::REPEAT_RATES;
use crate::context::Context;

const SEPARATOR: u8 = b'~';
const SPEEDS: [u32; 16] =
    [50, 75, 110, 134, 150, 300, 600, 1200, 1800, 2000, 2400, 3600, 4800, 7200, 9600, 19200];
const USUAL_SPEED: u32 = 9600;
/// Stop bits and parity, as in the manual's sample string; the table's entry for them is illegible.
const FRAMING: usize = 0b11_0000;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Field {
    Mode(Modes),
    Size,
    Online,
    RepeatRate,
    KeyClick,
    ReverseVideo,
    ShowsControls,
    MarginBell,
    LineSpeed,
    Framing,
    CursorStyle,
    FullColor,
    ScrollSpeed,
    /// So many bits that are always 0.
    Reserved(u32),
}

impl Field {
    fn bits(self) -> u32 {
        match self {
            Self::Size | Self::CursorStyle | Self::ScrollSpeed => 2,
            Self::RepeatRate => 3,
            Self::LineSpeed | Self::Framing => 6,
            Self::Reserved(bits) => bits,
            _ => 1,
        }
    }
}

/// Groups of bytes. A byte is 20h plus six bits, listed from the highest.
const LAYOUT: [&[&[Field]]; 6] = {
    use Field::*;
    [
        &[
            &[Mode(Modes::SOFT_SCROLL), Size, Mode(Modes::SEND_LINE), Mode(Modes::BLOCK), Online],
            &[Reserved(6)],
        ],
        &[
            &[RepeatRate, KeyClick, ReverseVideo, ShowsControls],
            &[
                Mode(Modes::DSC),
                Mode(Modes::SOFT_LOCK_OPTION),
                Mode(Modes::FUNCTION_TERMINATION),
                Mode(Modes::SEND_TABS),
                Mode(Modes::FUNCTION_KEYPAD),
                MarginBell,
            ],
        ],
        &[&[LineSpeed], &[LineSpeed], &[Framing]],
        &[&[CursorStyle, Reserved(1), FullColor, ScrollSpeed]],
        &[
            &[
                Mode(Modes::LINE_TRUNCATE),
                Mode(Modes::NEW_LINE),
                Mode(Modes::VISUAL_LOCK),
                Mode(Modes::INSERTION),
                Mode(Modes::NO_LOCAL_ECHO),
                Mode(Modes::ERASE_PROTECTED),
            ],
            &[
                Mode(Modes::HOST_NOTIFICATION),
                Mode(Modes::TRANSPARENT_DATA),
                Mode(Modes::DATA_TRAP),
                Mode(Modes::SEND_CURSOR_KEYS),
                Mode(Modes::IGNORE_SELECTION),
                Reserved(1),
            ],
        ],
        &[&[
            Mode(Modes::TWO_PAGES),
            Mode(Modes::SEND_MODIFIED),
            Mode(Modes::SCREEN_WRAP),
            Mode(Modes::SPACE_PAD),
            Mode(Modes::LOGICAL_ATTRIBUTES),
            Mode(Modes::AUTO_LINE_FEED),
        ]],
    ]
};

impl Pt200 {
    pub(super) fn report_state(&mut self, cx: &mut Context) {
        let encode = |fields: &&[Field]| {
            let bits =
                fields.iter().fold(0, |bits, &field| bits << field.bits() | self.read_field(field, cx));
            b' ' + bits as u8
        };
        let groups = LAYOUT.map(|group| group.iter().map(encode).collect::<Vec<_>>());
        self.send(&[b"\x1bP", &groups.join(&SEPARATOR)[..], b"\x1b\\"].concat(), cx);
    }

    pub(super) fn set_state(&mut self, string: &[u8]) -> Outcome {
        let values = decode(string)?;
        let given = |wanted| values.iter().find(|&&(field, _)| field == wanted).map(|&(_, value)| value);

        // Entering and leaving DSC mode change the other modes, so that comes first.
        if let Some(on) = given(Field::Mode(Modes::DSC)) {
            self.set_dsc_mode(on == 1);
        }
        let mut size = given(Field::Size).map_or(self.memory.size(), |code| Size::ALL[code]);
        if let (Some(on), None) = (given(Field::Mode(Modes::TWO_PAGES)), &self.dsc) {
            size = with_two_pages(size, on == 1);
        }
        if self.allows_size(size) {
            self.set_size(size);
        }
        for (field, value) in values {
            self.write_field(field, value);
        }
        Ok(())
    }

    fn read_field(&self, field: Field, cx: &Context) -> usize {
        match field {
            Field::Mode(mode) => self.modes_in_force().contains(mode).into(),
            Field::Size => self.memory.size() as usize,
            Field::Online => self.is_online().into(),
            Field::RepeatRate => self.setup.repeat_rate,
            Field::KeyClick => self.setup.key_click.into(),
            Field::ReverseVideo => self.setup.reverse_video.into(),
            Field::ShowsControls => self.setup.shows_controls.into(),
            Field::MarginBell => self.setup.margin_bell.into(),
            Field::LineSpeed => {
                let speed = cx.link.speed.unwrap_or(USUAL_SPEED);
                SPEEDS.iter().rposition(|&known| known <= speed).unwrap_or_default()
            }
            Field::Framing => FRAMING,
            Field::CursorStyle => self.setup.cursor_style,
            Field::FullColor => self.setup.is_full_color().into(),
            Field::ScrollSpeed => self.setup.scroll_speed,
            Field::Reserved(_) => 0,
        }
    }

    /// What cannot be set, or not now, is skipped.
    fn write_field(&mut self, field: Field, value: usize) {
        let skipped = self.fixed_modes() | self.suspended_modes() | Modes::DSC | Modes::TWO_PAGES;
        let (setup, on) = (&mut self.setup, value == 1);
        match field {
            Field::Mode(mode) => self.modes.set(mode - skipped, on),
            Field::Online if self.dsc.is_none() => setup.online = on,
            Field::RepeatRate if value < REPEAT_RATES.len() => setup.repeat_rate = value,
            Field::KeyClick => setup.key_click = on,
            Field::ReverseVideo => setup.reverse_video = on,
            Field::ShowsControls => setup.shows_controls = on,
            Field::MarginBell => setup.margin_bell = on,
            Field::CursorStyle => setup.cursor_style = value,
            Field::FullColor if setup.color_model => setup.color_mode = on,
            Field::ScrollSpeed => setup.scroll_speed = value,
            _ => {}
        }
    }
}

/// The fields of the groups that are not empty.
fn decode(string: &[u8]) -> Result<Vec<(Field, usize)>, Fault> {
    let mut values = Vec::new();
    let mut groups = string.split(|&byte| byte == SEPARATOR);
    for (layout, group) in LAYOUT.iter().zip(&mut groups) {
        require(group.is_empty() || group.len() == layout.len())?;
        for (fields, byte) in layout.iter().zip(group) {
            let mut bits = usize::from(byte - b' ');
            for &field in fields.iter().rev() {
                values.push((field, bits % (1 << field.bits())));
                bits >>= field.bits();
            }
        }
    }
    require(groups.next().is_none())?;
    Ok(values)
}
