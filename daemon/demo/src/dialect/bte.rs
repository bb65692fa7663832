//! The Burroughs terminal: whole messages that end in ETX, and a form made of delimiters and highlight codes.

use guise_text::ascii::{CR, ESC, ETX, HT, RS, SI, SO, US};

use super::{Dialect, Input, Traits, collect, coordinate, put};
use crate::canvas::{Canvas, Place, Role, Run};
use crate::clerk::Printer;
use crate::form::Banner;
use crate::order::Field;

const TRAITS: Traits = Traits {
    name: "Burroughs BTE",
    banner: Banner::Top,
    send_key: "F10",
    other_keys: &[("Shift+Tab", "back"), ("Shift+F1", "clear")],
};
const REVERSE: &str = "\x1b4";
const UNDERLINE: &str = "\x1b3";
const BRIGHT: &str = "\x1a";
const END_HIGHLIGHT: &str = "\x17";
/// The first page, out of forms mode and search mode, cleared.
const FRESH_PAGE: &str = "\x1b$ \x1bX\x1bF\x0c";
const STATUS_ROW: &str = "\x1bRS11DEMO HOST ON LINE";
const FORMS_MODE: &str = "\x1bW";
/// Brings the cursor to the host's pointer, and unlocks the keyboard.
const HAND_OVER: &str = "\x1b&\x1b=";
/// With the pointer in the form's home, that is all of it.
const TRANSMIT_FORM: &str = "\x1bX\x1bW\x1b(";
const PRINT_PAGE: &str = "\x1b]";
const PRINTER_STATUS: &str = "\x1b)1";

#[derive(Default)]
pub(super) struct Bte {
    message: Vec<u8>,
    has_asked: bool,
}

impl Dialect for Bte {
    fn traits(&self) -> &Traits {
        &TRAITS
    }

    fn read(&mut self, byte: u8) -> Option<Input> {
        if byte != ETX {
            collect(&mut self.message, byte);
            return None;
        }
        let message = std::mem::take(&mut self.message);
        match message.strip_prefix(PRINTER_STATUS.as_bytes()) {
            Some(b"0") => return Some(Input::Printer(Printer::Ready)),
            Some(_) => return Some(Input::Printer(Printer::NotReady)),
            None => {}
        }
        let has_asked = std::mem::take(&mut self.has_asked);
        match read_form(&message) {
            // Specify, or digits sent with CTRL.
            Input::Block(None) if !has_asked && matches!(message[..], [ESC, b' '..=b'9', ..]) => None,
            // Transmit stops at the cursor.
            Input::Block(None) if !has_asked => Some(Input::Attention),
            block => Some(block),
        }
    }

    fn paint(&mut self, canvas: &Canvas, out: &mut Vec<u8>) {
        put(out, FRESH_PAGE);
        canvas.ruled().runs().iter().for_each(|run| write(run, out));
        put(out, [STATUS_ROW, FORMS_MODE].concat());
        go_to(canvas.focus, out);
        end_message(HAND_OVER, out);
    }

    fn print(&self, lines: &[String], out: &mut Vec<u8>) {
        put(out, FRESH_PAGE);
        for (row, line) in lines.iter().enumerate() {
            put(out, line);
            go_to((row + 1, 0), out);
        }
        end_message(PRINT_PAGE, out);
    }

    fn fetch(&mut self, out: &mut Vec<u8>) {
        self.has_asked = true;
        end_message(TRANSMIT_FORM, out);
    }

    fn ask_about_printer(&self, out: &mut Vec<u8>) {
        end_message(PRINTER_STATUS, out);
    }
}

fn write(Run { place: (row, col), role, text }: &Run, out: &mut Vec<u8>) {
    // Forms mode would take brackets for delimiters.
    let text = text.replace('─', " ").replace('[', "(").replace(']', ")");
    let (cells_before, spelt) = match role {
        Role::Text | Role::Label => (0, text),
        Role::Strong => (1, [BRIGHT, &text, END_HIGHLIGHT].concat()),
        Role::Banner | Role::Key | Role::Alert => (1, [REVERSE, &text, END_HIGHLIGHT].concat()),
        Role::Frame => (1, [UNDERLINE, &text, END_HIGHLIGHT].concat()),
        Role::Field(_) => (2, format!("{BRIGHT}{}{text}{}", char::from(US), char::from(RS))),
    };
    go_to((*row, col - cells_before), out);
    put(out, spelt);
}

/// Each field comes at its full length, unless a stored CR or HT cuts it short. The RS after it is an option.
fn read_form(message: &[u8]) -> Input {
    let text = without_shifts(message);
    let (mut rest, mut fields) = (&text[..], Vec::new());
    for field in Field::all() {
        let cut = rest.iter().take(field.width()).position(|&byte| byte == CR || byte == HT);
        let Some((cells, after)) = rest.split_at_checked(cut.map_or(field.width(), |cut| cut + 1)) else {
            break;
        };
        fields.push(cells);
        rest = after.strip_prefix(&[RS]).unwrap_or(after);
    }
    let is_form = rest.is_empty() && !fields.iter().any(|cells| cells.contains(&RS));
    if is_form { Input::block(fields) } else { Input::Block(None) }
}

/// Extended characters come between ESC SO and ESC SI. The form has only ASCII, so each becomes `?`.
fn without_shifts(mut message: &[u8]) -> Vec<u8> {
    let (mut text, mut is_shifted) = (Vec::new(), false);
    loop {
        message = match message {
            [ESC, shift @ (SO | SI), rest @ ..] => {
                is_shifted = *shift == SO;
                rest
            }
            [byte, rest @ ..] => {
                text.push(if is_shifted { b'?' } else { *byte });
                rest
            }
            [] => return text,
        };
    }
}

fn go_to((row, col): Place, out: &mut Vec<u8>) {
    put(out, [ESC, b'"', coordinate(col), coordinate(row)]);
}

fn end_message(command: &str, out: &mut Vec<u8>) {
    put(out, command);
    out.push(ETX);
}
