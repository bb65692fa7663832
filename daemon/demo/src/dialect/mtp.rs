//! MTP in format display. Only fields have attributes, so the rules and bars are protected fields. The host
//! programs the keys.

use guise_text::ascii::{CR, ETX, STX};

use super::{Dialect, Input, Traits, collect, put};
use crate::canvas::{Canvas, Role, Run};
use crate::form::Banner;

const TRAITS: Traits = Traits {
    name: "Unisys MTP",
    banner: Banner::Lowered,
    send_key: "F1",
    other_keys: &[("Alt+Tab", "back"), ("F2", "clear"), ("Esc", "drop message")],
};

const HALF_BRIGHT_REVERSE: u32 = 1;
const UNDERLINED: u32 = 2;
const REVERSE: u32 = 4;
const PROTECTED: u32 = 32;
const NUMERIC: u32 = 4096;

/// A field's number is sent as a BCD byte. From here on none is a control code.
const FIRST_FIELD: usize = 20;
/// Text display with no fields and no text.
const FRESH_SCREEN: &str = "\x1bt\x1b0";
/// Block transmission, overtype, format display, the keyboard unlocked.
const HAND_OVER: &str = "\x1bk\x1bR\x1bW\x1bb";
const STATUS_MESSAGE: &str = "\x1b:62@'  DEMO HOST ON LINE'";
/// STX, then all the fields.
const SEND: &str = "\x1bx/\x02/\x1bd";
const STRINGS: [(u8, &str); 6] = [
    (1, SEND),    // f1
    (2, "\x1b0"), // f2 erases the fields
    (7, SEND),    // GO
    (44, ""),     // FINISH would hang up
    (52, "\r"),   // the end of a field
    (53, "\x03"), // the end of a transmission
];
const PRINT_MEMORY: &str = "\x1b+";

#[derive(Default)]
pub(super) struct Mtp {
    block: Option<Vec<u8>>,
}

impl Dialect for Mtp {
    fn traits(&self) -> &Traits {
        &TRAITS
    }

    fn read(&mut self, byte: u8) -> Option<Input> {
        match (&mut self.block, byte) {
            (Some(block), ETX) => {
                let input = read_block(block);
                self.block = None;
                return Some(input);
            }
            (Some(block), _) => collect(block, byte),
            (None, STX) => self.block = Some(Vec::new()),
            // Keys come only when the terminal has left the form.
            (None, _) => return Some(Input::Redraw),
        }
        None
    }

    fn paint(&mut self, canvas: &Canvas, out: &mut Vec<u8>) {
        put(out, FRESH_SCREEN);
        STRINGS.iter().for_each(|(number, text)| put(out, format!("\x1b:{number}A\x1b:{number}@'{text}'")));
        let (mut number, mut focus) = (FIRST_FIELD, String::new());
        for Run { place: (row, col), role, text } in canvas.ruled().runs() {
            if role != Role::Frame {
                put(out, format!("\x1b:{row}B\x1b:{col}C{text}"));
            }
            let Some(attributes) = attributes(role) else { continue };
            let length = text.chars().count();
            put(out, format!("\x1b:{number}F\x1b:{row}H\x1b:{col}G\x1b:{length}I\x1b:{attributes}J"));
            if (row, col) == canvas.focus {
                focus = format!("\x1b:{number}O");
            }
            number += 1;
        }
        put(out, [HAND_OVER, STATUS_MESSAGE, &focus].concat());
    }

    fn print(&self, lines: &[String], out: &mut Vec<u8>) {
        put(out, FRESH_SCREEN);
        for (row, line) in lines.iter().enumerate() {
            put(out, format!("\x1b:{row}B\x1b:0C{line}"));
        }
        put(out, PRINT_MEMORY);
    }
}

fn attributes(role: Role) -> Option<u32> {
    Some(match role {
        Role::Text | Role::Label | Role::Strong => return None,
        Role::Banner | Role::Alert => PROTECTED | REVERSE,
        Role::Key => PROTECTED | HALF_BRIGHT_REVERSE,
        Role::Frame => PROTECTED | UNDERLINED,
        Role::Field(field) => HALF_BRIGHT_REVERSE | UNDERLINED | if field.is_numeric() { NUMERIC } else { 0 },
    })
}

/// Each field is its number, a colon, its text and CR.
fn read_block(block: &[u8]) -> Input {
    let records = block.split(|&byte| byte == CR);
    Input::block(records.filter_map(|record| record.splitn(2, |&byte| byte == b':').nth(1)))
}
