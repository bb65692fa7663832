//! The PT200 in Block mode: a form of areas, which the terminal checks and the host fetches.

use guise_text::ascii::{DLE, ESC, ETX, HT, STX};

use super::ansi::go_to;
use super::{Dialect, Input, Traits, collect, print_through, put};
use crate::canvas::{Canvas, Role, Run, frame_codes};
use crate::form::Banner;

const TRAITS: Traits = Traits {
    name: "Prime PT200",
    banner: Banner::Top,
    send_key: "F1",
    other_keys: &[("F2", "clear"), ("F3", "redraw"), ("F12", "unlock keys")],
};
/// Its lines run along the right (1) and the bottom (2) edge of a cell, so they meet in that corner.
const EDGES: &[u8; 11] = b"BA@BACACBCC";
/// Block mode with areas not yet enforced; no insertion; whole pages, modified or not, with spaces and tabs.
const MODES: &str = "\x1b[>2;>7;>17h\x1b[4;>3;>4;>6;>12l";
const CLEAR: &str = "\x1b[0m\x1b?";
/// Enforces the areas, and ends a soft lock.
const HAND_OVER: &str = "\x1b[0m\x1b[>3h\x1b$G";
const ANY_AREA: &str = "\x1b[2o";
const NUMERIC_AREA: &str = "\x1b[3o";
const PROTECTED_AREA: &str = "\x1b[>0o";
const SEND: &str = "\x1b5";

#[derive(Default)]
enum State {
    #[default]
    Idle,
    Escape,
    FunctionKey,
    Reading(Vec<u8>),
}

#[derive(Default)]
pub(super) struct Pt200 {
    state: State,
}

impl Dialect for Pt200 {
    fn traits(&self) -> &Traits {
        &TRAITS
    }

    fn read(&mut self, byte: u8) -> Option<Input> {
        let (state, input) = match (std::mem::take(&mut self.state), byte) {
            // A reset sends it, and so does Break.
            (_, DLE) => (State::Idle, Some(Input::Redraw)),
            (_, ESC) => (State::Escape, None),
            (_, STX) => (State::Reading(Vec::new()), None),
            (State::Reading(block), ETX) => {
                let areas = block.strip_suffix(&[HT]).unwrap_or(&block).split(|&byte| byte == HT);
                (State::Idle, Some(Input::block(areas)))
            }
            (State::Reading(mut block), _) => {
                collect(&mut block, byte);
                (State::Reading(block), None)
            }
            (State::Escape, b'O') => (State::FunctionKey, None),
            // Enter, Shift+Enter and F1.
            (State::Escape, b'S' | b'=') | (State::FunctionKey, b'!') => {
                (State::Idle, Some(Input::Attention))
            }
            (State::FunctionKey, b'"') => (State::Idle, Some(Input::Clear)),
            (State::FunctionKey, b'#') => (State::Idle, Some(Input::Redraw)),
            _ => (State::Idle, None),
        };
        self.state = state;
        input
    }

    fn paint(&mut self, canvas: &Canvas, out: &mut Vec<u8>) {
        put(out, [MODES, CLEAR].concat());
        canvas.runs().iter().for_each(|run| write(run, out));
        put(out, HAND_OVER);
        go_to(canvas.focus, out);
    }

    fn print(&self, lines: &[String], out: &mut Vec<u8>) {
        print_through("\x1b[5i", lines, "\x1b[4i", out);
    }

    fn fetch(&mut self, out: &mut Vec<u8>) {
        put(out, SEND);
    }
}

fn write(Run { place, role, text }: &Run, out: &mut Vec<u8>) {
    let rendition = match role {
        Role::Text | Role::Strong => "0",
        Role::Label => "2",
        Role::Banner | Role::Alert => "7",
        Role::Key => "2;7",
        Role::Frame => "2;>3",
        Role::Field(_) => "2;4;7",
    };
    go_to(*place, out);
    put(out, format!("\x1b[{rendition}m"));
    match role {
        Role::Frame => out.extend(frame_codes(text, EDGES)),
        Role::Field(field) => put(
            out,
            [if field.is_numeric() { NUMERIC_AREA } else { ANY_AREA }, text, PROTECTED_AREA].concat(),
        ),
        _ => put(out, text),
    }
}
