//! The WY-100 with either firmware, in block mode: a protected form, with attributes that take a cell each.

use guise_text::ascii::{self, ACK, CR, ESC, ETX, FS, LF, SOH, STX, US};

use super::{Dialect, Input, Traits, collect, coordinate, print_through, put};
use crate::canvas::{Canvas, Place, Role, Run, frame_codes};
use crate::form::{self, Banner};
use crate::order::{Field, LINES};

const WRITE_PROTECTED: &str = "\x1b)";
const WRITE_UNPROTECTED: &str = "\x1b(";
const FILL_PROTECTED: &str = "\x1b,";
const PROTECT_MODE: &str = "\x1b&";
const ENQ: &str = "\x05";
const LABELS: [&str; 3] = ["  SEND", " CLEAR", " REDRAW"];

pub(super) struct Firmware {
    traits: Traits,
    /// One empty window, with most modes off. It is answered with ACK.
    fresh_screen: &'static str,
    /// The labels in dim reverse, and the host's message if there is a place for one.
    status_rows: &'static str,
    /// Block mode, and the keyboard unlocked.
    hand_over: &'static str,
    address: u8,
    cookie: &'static str,
    normal: u8,
    reverse: u8,
    underline: u8,
    /// What comes before and after each line graphic.
    graphic: (&'static str, &'static str),
    frame: &'static [u8; 11],
    send_page: &'static str,
    /// What a function key sends first, and what F1 sends next.
    function_key: (u8, u8),
    transparent_print: Option<(&'static str, &'static str)>,
}

const fn traits(name: &'static str) -> Traits {
    let other_keys = &[("Shift+Tab", "back"), ("F2", "clear"), ("F3", "redraw")];
    Traits { name, banner: Banner::Lowered, send_key: "F1", other_keys }
}

pub(super) static NATIVE: Firmware = Firmware {
    traits: traits("Wyse WY-100"),
    fresh_screen: "\x1bx0",
    status_rows: "\x1bA1t\x1bFDEMO HOST ON LINE\r",
    hand_over: "\x1bB\x1b\"",
    address: b'=',
    cookie: "\x1bG",
    normal: b'0',
    reverse: b'4',
    underline: b'8',
    graphic: ("\x1bH", ""),
    frame: b":62315490=8",
    send_page: "\x1b5",
    function_key: (SOH, b'@'),
    transparent_print: None,
};

pub(super) static REGENT: Firmware = Firmware {
    traits: traits("ADDS Regent"),
    fresh_screen: "\x1by0",
    status_rows: "\x1bQ1Q",
    hand_over: "\x1bt\x1b6",
    address: b'Y',
    cookie: "\x1b0",
    normal: b'@',
    reverse: b'P',
    underline: b'`',
    graphic: ("\x1b1", "\x1b2"),
    frame: b"`d@DHLXTP\\h",
    send_page: "\x1b]",
    function_key: (STX, b'1'),
    transparent_print: Some(("\x1b3", "\x1b4")),
};

/// The SEND keys stop at the cursor, and switches choose how a block ends. So the host always fetches the form
/// itself, between two ENQs whose ACKs frame it.
enum State {
    Idle,
    /// Something other than a function key has come.
    Stirred,
    FunctionKey,
    Asked,
    Reading(Vec<u8>),
}

pub(super) struct Wyse {
    firmware: &'static Firmware,
    state: State,
}

impl Wyse {
    pub(super) fn new(firmware: &'static Firmware) -> Self {
        Self { firmware, state: State::Idle }
    }

    fn go_to(&self, (row, col): Place, out: &mut Vec<u8>) {
        put(out, [ESC, self.firmware.address, coordinate(row), coordinate(col)]);
    }

    fn write(&self, Run { place: (row, col), role, text }: &Run, out: &mut Vec<u8>) {
        let Firmware { cookie, normal, reverse, underline, graphic: (before, after), frame, .. } =
            self.firmware;
        let attribute = match role {
            Role::Banner | Role::Key | Role::Alert => Some(reverse),
            Role::Field(_) => Some(underline),
            _ => None,
        };
        self.go_to((*row, col - usize::from(attribute.is_some())), out);
        let store = |code: &u8| format!("{cookie}{}", char::from(*code));
        put(out, attribute.map(store).unwrap_or_default());
        match role {
            Role::Frame => frame_codes(text, frame)
                .for_each(|code| put(out, format!("{before}{}{after}", char::from(code)))),
            Role::Field(_) => put(out, [WRITE_UNPROTECTED, text, WRITE_PROTECTED].concat()),
            _ => put(out, text),
        }
        put(out, attribute.map(|_| store(normal)).unwrap_or_default());
    }
}

impl Dialect for Wyse {
    fn traits(&self) -> &Traits {
        &self.firmware.traits
    }

    fn read(&mut self, byte: u8) -> Option<Input> {
        let (lead, f1) = self.firmware.function_key;
        let (state, input) = match (std::mem::replace(&mut self.state, State::Idle), byte) {
            // An earlier command's ACK may come before the one that opens the block.
            (State::Reading(block), ACK) if !block.is_empty() => (State::Idle, Some(read_block(&block))),
            (State::Reading(_) | State::Asked, ACK) => (State::Reading(Vec::new()), None),
            (State::Reading(mut block), _) => {
                collect(&mut block, byte);
                (State::Reading(block), None)
            }
            (State::FunctionKey, _) => {
                let keys = [Input::Attention, Input::Clear, Input::Redraw];
                (State::Idle, keys.into_iter().nth(byte.wrapping_sub(f1).into()))
            }
            _ if byte == lead => (State::FunctionKey, None),
            (State::Stirred, CR | ETX) => (State::Idle, Some(Input::Attention)),
            (State::Idle, _) if byte == FS || ascii::is_printable(byte) => (State::Stirred, None),
            (state, _) => (state, None),
        };
        self.state = state;
        input
    }

    fn paint(&mut self, canvas: &Canvas, out: &mut Vec<u8>) {
        put(out, [self.firmware.fresh_screen, FILL_PROTECTED, WRITE_PROTECTED].concat());
        canvas.runs().iter().for_each(|run| self.write(run, out));
        for (number, label) in LABELS.iter().enumerate() {
            put(out, format!("\x1bz{number}{label}\r"));
        }
        put(
            out,
            [self.firmware.status_rows, WRITE_UNPROTECTED, PROTECT_MODE, self.firmware.hand_over].concat(),
        );
        self.go_to(canvas.focus, out);
    }

    fn print(&self, lines: &[String], out: &mut Vec<u8>) {
        if let Some((start, stop)) = self.firmware.transparent_print {
            return print_through(start, lines, stop, out);
        }
        // It can only print its screen, as far as the cursor.
        put(out, format!("{}{}\x1bP", self.firmware.fresh_screen, lines.join("\r\n")));
    }

    fn fetch(&mut self, out: &mut Vec<u8>) {
        let last = Field::Quantity(LINES - 1);
        let (row, col) = form::place(last);
        self.go_to((row, col + last.width() - 1), out);
        put(out, [ENQ, self.firmware.send_page, ENQ].concat());
        self.state = State::Asked;
    }
}

/// Each protected stretch of a row is one FS, so the fields are the pieces between them that end no row.
fn read_block(block: &[u8]) -> Input {
    let block = block.strip_suffix(&[CR]).or(block.strip_suffix(&[ETX])).unwrap_or(block);
    let is_row_end = |piece: &[u8]| piece == [US] || piece.starts_with(&[CR, LF]);
    Input::block(block.split(|&byte| byte == FS).skip(1).filter(|piece| !is_row_end(piece)))
}
