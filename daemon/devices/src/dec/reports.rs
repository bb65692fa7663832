//! Reports (9.6), and the strings that restore what two of them tell.

use guise_screen::{Attrs, Color};

use super::ascii::{CSI, DCS, ST};
use super::charsets::{Charset, SetSize};
use super::modes::Modes;
use super::rendition::{ATTRIBUTES, FIRST_CELL_COLOR, FIRST_TEXT_COLOR};
use super::tabs::Tabs;
use super::{Dec, Kind, Level};
use crate::PrinterState;
use crate::context::Context;

const CURSOR_INFORMATION: usize = 1;
const TAB_STOPS: usize = 2;
/// In the cursor information report, a byte of flags is this plus its bits.
const FLAG_BASE: u8 = b'@';

impl Dec {
    /// Sends CSI and `body`.
    pub(super) fn reply(&self, body: &str, cx: &mut Context) {
        let mut out = Vec::new();
        self.push_c1(CSI, &mut out);
        out.extend(body.bytes());
        self.transmit(&out, cx);
    }

    /// Sends DCS, `body` and ST.
    pub(super) fn reply_string(&self, body: &str, cx: &mut Context) {
        let mut out = Vec::new();
        self.push_c1(DCS, &mut out);
        out.extend(body.bytes());
        self.push_c1(ST, &mut out);
        self.transmit(&out, cx);
    }

    pub(super) fn send_answerback(&self, cx: &mut Context) {
        let is_seven_bit = self.level != Level::Three && !self.kind.is_pc() && !self.setup.utf8;
        let mut out = self.setup.answerback.clone();
        out.retain(|byte| byte.is_ascii() || !is_seven_bit);
        self.transmit(&out, cx);
    }

    fn identity(&self) -> Kind {
        self.setup.identity.unwrap_or(self.kind)
    }

    pub(super) fn report_identity(&self, cx: &mut Context) {
        match self.identity() {
            Kind::Vt52 => self.transmit(b"\x1b/K", cx),
            _ if self.level == Level::Vt52 => self.transmit(b"\x1b/Z", cx),
            Kind::Vt320 => self.reply("?63;1;2;6;7;8;9c", cx),
            Kind::Vt220 => self.reply("?62;1;2;6;7;8;9c", cx),
            Kind::Vt102 => self.reply("?6c", cx),
            Kind::Vt100 | Kind::Sco | Kind::Bbs => self.reply("?1;2c", cx),
        }
    }

    pub(super) fn report_secondary_identity(&self, cx: &mut Context) {
        // Older terminals have no such report, so under their names the personality answers for itself.
        let identity = self.setup.identity.filter(|kind| kind.first_level() == Level::Three);
        self.reply(if identity.unwrap_or(self.kind) == Kind::Vt220 { ">1;10;0c" } else { ">24;10;0c" }, cx);
    }

    /// DSR. Like the next two, it tells whether the request is known.
    pub(super) fn report_status(&self, request: usize, cx: &mut Context) -> bool {
        const OPERATING_STATUS: usize = 5;
        const CURSOR_POSITION: usize = 6;
        let row = self.page.row() - self.page.addressable_rows().start;
        match request {
            OPERATING_STATUS => self.reply("0n", cx),
            CURSOR_POSITION => self.reply(&format!("{};{}R", row + 1, self.page.col() + 1), cx),
            _ => return false,
        }
        true
    }

    pub(super) fn report_dec_status(&self, request: usize, cx: &mut Context) -> bool {
        const PRINTER: usize = 15;
        const USER_KEYS: usize = 25;
        const KEYBOARD: usize = 26;
        let answer = match (request, cx.printer) {
            (PRINTER, PrinterState::Ready) => "?10n",
            (PRINTER, PrinterState::NotReady) => "?11n",
            (PRINTER, PrinterState::Absent) => "?13n",
            _ if self.level != Level::Three => return false,
            (USER_KEYS, _) if self.user_keys.locked => "?21n",
            (USER_KEYS, _) => "?20n",
            (KEYBOARD, _) => "?27;1n",
            _ => return false,
        };
        self.reply(answer, cx);
        true
    }

    /// The VT100's DECREQTPARM: no parity, eight bits, 9600 baud.
    pub(super) fn report_line_parameters(&self, request: usize, cx: &mut Context) -> bool {
        if request <= 1 {
            self.reply(&format!("{};1;1;112;112;1;0x", request + 2), cx);
        }
        request <= 1
    }

    pub(super) fn report_preferred_set(&self, cx: &mut Context) {
        let size = u8::from(self.preferred.size() == SetSize::Of96);
        self.reply_string(&format!("{size}!u{}", self.name_of(self.preferred)), cx);
    }

    /// DECAUPSS.
    pub(super) fn assign_preferred_set(&mut self, size: usize, name: &[u8]) {
        match (size, name) {
            (0, b"%5") => self.preferred = Charset::Supplemental,
            (1, b"A") => self.preferred = Charset::Latin1,
            _ => {}
        }
    }

    /// DECRQSS. A request that is not understood is never echoed: the reply would reach the host as typing.
    pub(super) fn report_setting(&self, name: &[u8], cx: &mut Context) {
        let region = self.main().region();
        let setting = match name {
            b"m" => format!("{}m", self.rendition_parameters()),
            b"r" => format!("{};{}r", region.start + 1, region.end),
            b"\"q" => format!("{}\"q", u8::from(self.page.style.attrs.contains(Attrs::PROTECTED))),
            b"\"p" => {
                let is_eight_bit = self.modes.contains(Modes::EIGHT_BIT_CONTROLS) && !self.setup.utf8;
                format!("{};{}\"p", if self.kind == Kind::Vt220 { 62 } else { 63 }, u8::from(!is_eight_bit))
            }
            b"$}" => format!("{}$}}", u8::from(self.status.is_active())),
            b"$~" => format!("{}$~", self.status.kind() as u8),
            _ => return self.reply_string("0$r", cx),
        };
        self.reply_string(&format!("1$r{setting}"), cx);
    }

    fn rendition_parameters(&self) -> String {
        let style = self.page.style;
        let attributes =
            ATTRIBUTES.iter().filter(|(_, attr)| style.attrs.contains(*attr)).map(|&(code, _)| code);
        let color = |color: Color, first: u16| color.ansi_number().map(|number| first + number as u16);
        let codes = [0].into_iter().chain(attributes);
        join(codes.chain(color(style.fg, FIRST_TEXT_COLOR)).chain(color(style.bg, FIRST_CELL_COLOR)), ";")
    }

    /// DECRQPSR.
    pub(super) fn report_presentation_state(&self, request: usize, cx: &mut Context) {
        let state = match request {
            CURSOR_INFORMATION => self.cursor_information(),
            TAB_STOPS => {
                join((0..self.page.grid.cols()).filter(|&col| self.tabs.is_stop(col)).map(|col| col + 1), "/")
            }
            _ => return,
        };
        self.reply_string(&format!("{request}$u{state}"), cx);
    }

    /// Table 9-49.
    fn cursor_information(&self) -> String {
        let (page, sets) = (&self.page, &self.sets);
        let rendition = flag_byte(ATTRIBUTES.map(|(_, attr)| page.style.attrs.contains(attr)));
        let protection = flag_byte([page.style.attrs.contains(Attrs::PROTECTED), false, false, false]);
        let flags = flag_byte([
            page.origin,
            sets.single_shift == Some(2),
            sets.single_shift == Some(3),
            page.wrap_pending,
        ]);
        let sizes = flag_byte(sets.held.map(|set| self.in_effect(set).size() == SetSize::Of96));
        let names = sets.held.map(|set| self.name_of(set)).concat();
        let (row, col) = (page.row() + 1, page.col() + 1);
        format!("{row};{col};1;{rendition};{protection};{flags};{};{};{sizes};{names}", sets.left, sets.right)
    }

    /// DECRSPS. What comes before an invalid value is restored, and the rest is not (9.6.4.4).
    pub(super) fn restore_presentation_state(&mut self, format: usize, data: &[u8]) {
        match format {
            CURSOR_INFORMATION => _ = self.restore_cursor_information(data),
            TAB_STOPS => {
                self.tabs = Tabs::NONE;
                let columns = data.split(|&byte| byte == b'/').map_while(number);
                columns.filter_map(|column| column.checked_sub(1)).for_each(|col| self.tabs.set(col, true));
            }
            _ => {}
        }
    }

    fn restore_cursor_information(&mut self, data: &[u8]) -> Option<()> {
        // The last field is the names, which may hold a semicolon.
        let mut fields = data.splitn(10, |&byte| byte == b';');
        let (row, col) =
            (number(fields.next()?)?.saturating_sub(1), number(fields.next()?)?.saturating_sub(1));
        self.page.go_to(row, col);
        let _page_number = number(fields.next()?)?;
        for ((_, attr), on) in ATTRIBUTES.into_iter().zip(flag_bits(fields.next()?)?) {
            self.page.style.attrs.set(attr, on);
        }
        self.page.style.attrs.set(Attrs::PROTECTED, flag_bits(fields.next()?)?[0]);

        let [origin, shift_2, shift_3, wrap_pending] = flag_bits(fields.next()?)?;
        self.page.origin = origin;
        self.page.go_to(row, col);
        self.restore_wrap_pending(wrap_pending);
        self.sets.single_shift = shift_2.then_some(2).or(shift_3.then_some(3));

        let g_number = |field| number(field).filter(|&g| g < 4).map(|g| g as u8);
        self.sets.left = g_number(fields.next()?)?;
        self.sets.right = g_number(fields.next()?)?;
        let sizes = flag_bits(fields.next()?)?.map(|is_96| if is_96 { SetSize::Of96 } else { SetSize::Of94 });
        let names = fields.next()?.split_inclusive(|&byte| byte >= b'0');
        for (g, (size, name)) in sizes.into_iter().zip(names).enumerate() {
            self.sets.held[g] = self.set_named(size, name)?;
        }
        Some(())
    }
}

fn join(numbers: impl Iterator<Item = impl ToString>, separator: &str) -> String {
    numbers.map(|number| number.to_string()).collect::<Vec<_>>().join(separator)
}

/// Digits only. It saturates like a parameter, and is 0 if empty.
fn number(digits: &[u8]) -> Option<usize> {
    digits.iter().try_fold(0, |value: usize, byte| {
        byte.is_ascii_digit().then(|| (value * 10 + usize::from(byte - b'0')).min(u16::MAX.into()))
    })
}

/// Lowest bit first.
fn flag_byte(bits: [bool; 4]) -> char {
    char::from(bits.iter().rfold(0, |byte, &bit| byte << 1 | u8::from(bit)) + FLAG_BASE)
}

/// Later terminals may add bytes, which are passed over.
fn flag_bits(field: &[u8]) -> Option<[bool; 4]> {
    let bits = field.first()?.checked_sub(FLAG_BASE)?;
    Some([0, 1, 2, 3].map(|bit| bits >> bit & 1 == 1))
}
