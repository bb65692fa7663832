//! The terminal state report and its restore (9.6.3). The layout is ours: hosts only hand it back.
//!
//! Each byte goes as two characters from `@` to `O`, high half first. The last byte makes the sum of all zero.

use guise_screen::{Attrs, Color, Style};

use super::Dec;
use super::charsets::{Charset, Sets};
use super::grid::MAX_COLS;
use super::modes::Modes;
use super::rendition::ATTRIBUTES;
use super::setup::LINES;
use super::status::StatusType;
use super::tabs::Tabs;
use crate::context::Context;

const HALF_BASE: u8 = b'@';
const TAB_BYTES: usize = MAX_COLS.div_ceil(8);

struct TerminalState {
    modes: Modes,
    rows: usize,
    margins: [usize; 2],
    status_type: StatusType,
    style: Style,
    sets: Sets,
    preferred: Charset,
    tabs: Tabs,
}

impl TerminalState {
    fn to_bytes(&self) -> Vec<u8> {
        let set_number = |set| Charset::all().position(|known| known == set).unwrap_or_default() as u8;
        let mut bytes = self.modes.bits().to_be_bytes().to_vec();
        bytes.extend([self.rows, self.margins[0], self.margins[1]].map(|row| row as u8));
        bytes.extend([self.status_type as u8, self.style.attrs.bits() as u8]);
        bytes.extend([self.style.fg as u8, self.style.bg as u8]);
        bytes.extend(self.sets.held.map(set_number));
        bytes.extend([self.sets.left, self.sets.right, u8::from(self.preferred == Charset::Latin1)]);
        let mut stops = [0; TAB_BYTES];
        (0..MAX_COLS).for_each(|col| stops[col / 8] |= u8::from(self.tabs.is_stop(col)) << (col % 8));
        bytes.extend(stops);
        bytes
    }

    fn from_bytes(bytes: &[u8]) -> Option<Self> {
        let (&modes, rest) = bytes.split_first_chunk()?;
        let (&[rows, top, end, status_type, attrs, fg, bg], rest) = rest.split_first_chunk()?;
        let (&[g0, g1, g2, g3, left, right, prefers_latin_1], stops) = rest.split_first_chunk()?;
        let [rows, top, end] = [rows, top, end].map(usize::from);
        let are_shifts_valid = left < 4 && right < 4;
        if !(LINES.contains(&rows)
            && top + 2 <= end
            && end <= rows
            && are_shifts_valid
            && stops.len() == TAB_BYTES)
        {
            return None;
        }
        let set = |number: u8| Charset::all().nth(number.into());
        let color = |number: u8| {
            Color::ANSI[..8].iter().chain(&[Color::Default]).copied().find(|&color| color as u8 == number)
        };
        let known_attrs = ATTRIBUTES.iter().fold(Attrs::PROTECTED, |all, &(_, attr)| all | attr);
        let mut tabs = Tabs::NONE;
        (0..MAX_COLS).for_each(|col| tabs.set(col, stops[col / 8] >> (col % 8) & 1 == 1));
        Some(Self {
            modes: Modes::from_bits(u32::from_be_bytes(modes)).filter(|modes| modes.contains(Modes::ANSI))?,
            rows,
            margins: [top, end],
            status_type: StatusType::numbered(status_type.into())?,
            style: Style {
                attrs: Attrs::from_bits_retain(attrs.into()) & known_attrs,
                fg: color(fg)?,
                bg: color(bg)?,
            },
            sets: Sets { held: [set(g0)?, set(g1)?, set(g2)?, set(g3)?], left, right, single_shift: None },
            preferred: if prefers_latin_1 == 1 { Charset::Latin1 } else { Charset::Supplemental },
            tabs,
        })
    }
}

fn sum(bytes: &[u8]) -> u8 {
    bytes.iter().fold(0, |sum, &byte| sum.wrapping_add(byte))
}

fn encode(mut bytes: Vec<u8>) -> String {
    bytes.push(sum(&bytes).wrapping_neg());
    bytes.iter().flat_map(|byte| [byte >> 4, byte & 0xF]).map(|half| char::from(HALF_BASE + half)).collect()
}

fn decode(text: &[u8]) -> Option<Vec<u8>> {
    let half = |byte: &u8| byte.checked_sub(HALF_BASE).filter(|&half| half <= 0xF);
    let mut bytes: Vec<u8> =
        text.chunks(2).map(|pair| Some(half(&pair[0])? << 4 | half(pair.get(1)?)?)).collect::<Option<_>>()?;
    (sum(&bytes) == 0 && bytes.pop().is_some()).then_some(bytes)
}

impl Dec {
    pub(super) fn report_terminal_state(&mut self, cx: &mut Context) {
        let state = self.on_main_screen(|dec| TerminalState {
            modes: dec.all_modes(),
            rows: dec.page.grid.rows(),
            margins: [dec.page.region().start, dec.page.region().end],
            status_type: dec.status.kind(),
            style: dec.page.style,
            sets: dec.sets,
            preferred: dec.preferred,
            tabs: dec.tabs,
        });
        self.reply_string(&format!("1$s{}", encode(state.to_bytes())), cx);
    }

    /// The text and the cursor stay, unless the width changes.
    pub(super) fn restore_terminal_state(&mut self, text: &[u8]) {
        let Some(state) = decode(text).and_then(|bytes| TerminalState::from_bytes(&bytes)) else { return };
        self.set_status_type(state.status_type);
        self.on_main_screen(|dec| {
            dec.page.origin = state.modes.contains(Modes::ORIGIN);
            for mode in dec.all_modes() ^ state.modes {
                dec.change_mode_for_host(mode, state.modes.contains(mode));
            }
            dec.set_rows(state.rows);
            dec.page.set_region(state.margins[0]..state.margins[1]);
            dec.page.confine_cursor();
            dec.page.style = state.style;
        });
        (self.sets, self.preferred, self.tabs) = (state.sets, state.preferred, state.tabs);
    }
}
