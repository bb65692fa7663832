//! Byte configuration from the keyboard: CTRL and a command in place of Return at the password
//! (BTE manual, appendix D).

use guise_screen::{Screen, Style};

use super::Bte;
use super::codes::{BLANK, hex, hex_byte, hex_digits};
use super::entry::{Entry, column_in_pairs, in_pairs};
use super::keys::{Function, Stroke};
use super::options::{Opt, showable};
use crate::context::Context;

const BYTES_SHOWN: usize = 16;
/// `R`, a letter and four more characters.
const COMMAND_LENGTH: usize = 6;
/// After the address and a space.
const FIRST_COLUMN: usize = 5;
const HINT: &str = "CTRL, then RHaaaa or RAaaaa shows; RC0000 applies; RP0000 saves; LOCAL leaves";

enum View {
    Nothing,
    Bytes { address: usize, in_hex: bool, entry: Entry },
    Log(String),
}

pub(super) struct ByteEditor {
    view: View,
    /// What has been typed since CTRL.
    command: Option<Vec<u8>>,
    /// Whether the last command was taken.
    pub(super) verdict: Option<bool>,
}

impl ByteEditor {
    /// The CTRL that opens it also starts its first command.
    pub(super) fn new() -> Self {
        Self { view: View::Nothing, command: Some(Vec::new()), verdict: None }
    }

    pub(super) fn is_in_command(&self) -> bool {
        self.command.is_some()
    }

    pub(super) fn key(&mut self, stroke: Stroke, bte: &mut Bte, cx: &mut Context) {
        match (self.command.take(), stroke, &mut self.view) {
            (None, Stroke::Function(Function::Control | Function::ControlHold), _) => {
                self.command = Some(Vec::new())
            }
            (Some(mut command), Stroke::Character(code), _) => {
                command.push(code);
                match command[..] {
                    [b'R'] | [b'R', b'A' | b'C' | b'H' | b'L' | b'P', ..]
                        if command.len() < COMMAND_LENGTH =>
                    {
                        self.command = Some(command);
                    }
                    [b'R', name, ref operand @ ..] if !operand.is_empty() => {
                        self.verdict = self.run(name, operand, bte, cx)
                    }
                    _ => {}
                }
            }
            // The cursor steps over the spaces between pairs, whether they are typed or not.
            (None, Stroke::Character(BLANK), View::Bytes { in_hex: true, entry, .. })
                if entry.at % 2 == 0 => {}
            (None, _, View::Bytes { entry, .. }) => entry.edit(stroke),
            _ => {}
        }
    }

    fn run(&mut self, name: u8, operand: &[u8], bte: &mut Bte, cx: &mut Context) -> Option<bool> {
        let index = bte.attended;
        let environment = &mut bte.environments[index];
        match name {
            b'A' | b'H' => {
                let Some(address) = hex(operand) else { return Some(false) };
                let bytes =
                    (address..address + BYTES_SHOWN).map(|address| environment.scratchpad.read(address));
                let in_hex = name == b'H';
                let cells = match in_hex {
                    true => bytes.flat_map(|byte| hex_digits(byte.unwrap_or_default())).collect(),
                    false => bytes.map(|byte| byte.unwrap_or(BLANK)).collect(),
                };
                self.view = View::Bytes { address, in_hex, entry: Entry::over(cells) };
                None
            }
            b'L' => {
                let log = environment.error_log();
                environment.show_alone(log);
                self.view = View::Log(showable(&log));
                None
            }
            _ => {
                if let View::Bytes { address, in_hex, entry } = &self.view {
                    let bytes = if *in_hex {
                        entry.cells.chunks(2).map(hex_byte).collect()
                    } else {
                        Some(entry.cells.clone())
                    };
                    let Some(bytes) = bytes else { return Some(false) };
                    (*address..)
                        .zip(bytes)
                        .for_each(|(address, byte)| environment.scratchpad.write(address, byte));
                }
                let is_valid = bte.apply_scratchpad(index, None).is_ok();
                if name == b'P' {
                    bte.saved.store(index, &bte.environments[index].options, cx);
                }
                Some(is_valid)
            }
        }
    }

    pub(super) fn draw(&self, screen: &mut Screen) {
        let text = match &self.view {
            View::Nothing => String::new(),
            View::Log(log) => log.clone(),
            View::Bytes { address, in_hex, entry } => {
                let column = if *in_hex { column_in_pairs(entry.cursor()) } else { entry.cursor() };
                super::draw::show_cursor(screen, 0, FIRST_COLUMN + column);
                format!(
                    "{address:04X} {}",
                    if *in_hex { in_pairs(&entry.cells) } else { showable(&entry.cells) }
                )
            }
        };
        screen.data_mut()[0].put(0, &text, Style::PLAIN);
        super::draw::put_hint(screen, HINT);
    }
}

impl Bte {
    pub(super) fn allows_byte_editor(&self, password: &[u8]) -> bool {
        let options = &self.attended().options;
        options.on(Opt::ByteConfig) && options.level_of(password) < super::options::Level::Three
    }
}
