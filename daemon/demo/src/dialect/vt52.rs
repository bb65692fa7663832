//! The VT52, which has no attributes. Its graphics give rules and blocks.

use guise_text::ascii::ESC;

use super::keys::{self, Keyboard};
use super::{Dialect, Input, Traits, coordinate, print_through, put};
use crate::canvas::{Canvas, Place, Role};
use crate::form::Banner;

const TRAITS: Traits = keys::traits("DEC VT52", Banner::Top);
const RULE: &str = "p";
const BLOCK: &str = "a";
/// The keypad as digits, no graphics, home, erase.
const START: &str = "\x1b>\x1bG\x1bH\x1bJ";

#[derive(Default)]
pub(super) struct Vt52 {
    keyboard: Keyboard,
    shown: Option<Canvas>,
}

impl Dialect for Vt52 {
    fn traits(&self) -> &Traits {
        &TRAITS
    }

    fn read(&mut self, byte: u8) -> Option<Input> {
        self.keyboard.read(byte)
    }

    fn paint(&mut self, canvas: &Canvas, out: &mut Vec<u8>) {
        let canvas = marked_up(canvas);
        let shown = self.shown.replace(canvas.clone()).unwrap_or_else(|| {
            put(out, START);
            Canvas::default()
        });
        for run in canvas.changes_from(&shown).runs() {
            go_to(run.place, out);
            match run.role {
                Role::Frame => {
                    put(out, format!("\x1bF{}\x1bG", run.text.replace('─', RULE).replace('█', BLOCK)))
                }
                _ => put(out, run.text),
            }
        }
        go_to((canvas.focus.0, canvas.focus.1 + canvas.caret), out);
    }

    fn print(&self, lines: &[String], out: &mut Vec<u8>) {
        print_through("\x1bW", lines, "\x1bX", out);
    }
}

/// Shows with characters what other terminals show with attributes.
fn marked_up(plain: &Canvas) -> Canvas {
    let mut canvas = plain.ruled().underscored();
    for run in plain.runs() {
        let ((row, col), text) = (run.place, run.text.trim_end());
        match run.role {
            Role::Key => canvas.put(run.place, run.role, &format!("[{}]", text.trim_start())),
            Role::Alert => canvas.put(run.place, Role::Frame, "█"),
            Role::Banner if let (Some(start), Some(end)) = (text.find("  "), text.rfind("  ")) => {
                canvas.put((row, col + start + 1), Role::Frame, &"█".repeat(end - start))
            }
            _ => continue,
        };
    }
    canvas
}

fn go_to((row, col): Place, out: &mut Vec<u8>) {
    put(out, [ESC, b'Y', coordinate(row), coordinate(col)]);
}
