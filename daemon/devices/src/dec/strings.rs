//! Control strings (9.2.3.3). None acts before its ST, so one that is cancelled changes nothing.

use super::grid::MAX_COLS;
use super::input::{Graphic, State};
use super::sequence::Sequence;
use super::udk::KeyLoad;
use super::{Dec, Level};
use crate::context::Context;

/// A longer string is void.
const MAX_STRING_BYTES: usize = 64 << 10;
/// Room for a row of text with combining marks.
const MAX_USER_STATUS_CHARS: usize = 4 * MAX_COLS;

/// The device control strings that are kept whole and read at their end.
#[derive(Clone, Copy)]
pub(super) enum Function {
    RequestSetting,
    RestorePresentationState,
    RestoreTerminalState,
    AssignPreferredSet,
    LoadSoftSet,
}

#[derive(Default)]
pub(super) enum ControlString {
    #[default]
    Ignored,
    /// Ignored too, but BEL also ends it.
    Osc,
    Collected {
        function: Function,
        header: Sequence,
        data: Vec<u8>,
    },
    /// Read as it comes, since a bad byte ends it.
    UserKeys(Box<KeyLoad>),
    /// A line of the command language.
    Command(Vec<u8>),
    UserStatus {
        col: usize,
        text: Vec<char>,
    },
}

impl Dec {
    pub(super) fn begin_device_string(&mut self, final_byte: u8, cx: &mut Context) {
        let header = self.parser.sequence;
        let collect = |function| ControlString::Collected { function, header, data: Vec::new() };
        let form = header.form().filter(|_| self.level == Level::Three);
        self.parser.begin_string(match (form, final_byte) {
            (Some((None, b"$")), b'q') => collect(Function::RequestSetting),
            (Some((None, b"$")), b't') => collect(Function::RestorePresentationState),
            (Some((None, b"$")), b'p') if header.value(0) == 1 => collect(Function::RestoreTerminalState),
            (Some((None, b"!")), b'u') => collect(Function::AssignPreferredSet),
            (Some((None, b"")), b'{') => collect(Function::LoadSoftSet),
            (Some((None, b"")), b'|') if self.user_keys.locked => ControlString::Ignored,
            (Some((None, b"")), b'|') => {
                ControlString::UserKeys(Box::new(self.user_keys.begin_load(&header)))
            }
            _ => {
                cx.unknown_sequence();
                ControlString::Ignored
            }
        });
    }

    pub(super) fn add_to_string(&mut self, graphic: Graphic) {
        // No function has a use for a character beyond ASCII, so any byte beyond it can stand for one.
        let byte = match graphic {
            Graphic::Code(code) => code,
            Graphic::Char(_) => u8::MAX,
        };
        let is_text = matches!(self.parser.string, ControlString::UserStatus { .. });
        let shown = if is_text { self.translate(graphic) } else { None };
        match &mut self.parser.string {
            ControlString::Ignored | ControlString::Osc => {}
            ControlString::Collected { data, .. } if data.len() < MAX_STRING_BYTES => data.push(byte),
            ControlString::Command(line) if line.len() >= MAX_STRING_BYTES => {}
            ControlString::Command(line) => line.push(match graphic {
                Graphic::Code(code) => code,
                Graphic::Char(ch) => u8::try_from(ch).unwrap_or(b'?'),
            }),
            ControlString::Collected { .. } => self.parser.string = ControlString::Ignored,
            ControlString::UserStatus { text, .. } => {
                text.extend(shown.filter(|_| text.len() < MAX_USER_STATUS_CHARS));
            }
            ControlString::UserKeys(load) => {
                if !load.push(byte) {
                    self.user_keys = load.abort();
                    self.parser.state = State::Ground;
                }
            }
        }
    }

    pub(super) fn finish_string(&mut self, cx: &mut Context) {
        match std::mem::take(&mut self.parser.string) {
            ControlString::Ignored | ControlString::Osc => {}
            ControlString::Command(line) => {
                cx.host_command(line);
                self.interrupted = true;
            }
            ControlString::UserKeys(load) => self.user_keys = load.finish(),
            ControlString::UserStatus { col, text } => self.write_user_status(col, &text),
            ControlString::Collected { function, header, data } => match function {
                Function::RequestSetting => self.report_setting(&data, cx),
                Function::RestorePresentationState => self.restore_presentation_state(header.value(0), &data),
                Function::RestoreTerminalState => self.restore_terminal_state(&data),
                Function::AssignPreferredSet => self.assign_preferred_set(header.value(0), &data),
                Function::LoadSoftSet => self.load_soft_set(&header, &data),
            },
        }
    }
}
