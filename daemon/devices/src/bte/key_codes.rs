//! The codes by which key programs name keys and what those do (BTE manual, appendix E).
//!
//! The manual's keyboard charts did not survive, so most of the keys' codes are our own.

use std::ops::RangeInclusive;

use super::codes::{ESC, EXTENDED, SYN};
use super::keys::Function::{self, *};
use super::keys::{BteKey, Pressed, Stroke};

/// Code+F1 to F10, and the same with Shift.
pub(super) const NUMBERED_KEYS: [RangeInclusive<u8>; 2] = [0x95..=0x9E, 0xA5..=0xAE];
/// The next code is a character, whatever its value.
pub(super) const EXTENDED_CHARACTER: u8 = 0x8C;

const F1: u8 = 0x81;
const SHIFT_F1: u8 = 0xA1;
/// Shift adds this to the codes of F2 to F6, and of the keys after the function keys.
const SHIFT_FUNCTION_KEY: u8 = 0x30;
const SHIFT_OTHER_KEY: u8 = 0xC0;
/// The two characters whose codes the manual gives. Others have their ASCII codes, but for the two displaced.
const SWAPPED: [(u8, u8); 2] = [(b'a', 0x32), (b'A', 0x42)];

/// A function is recorded by its first code.
const FUNCTIONS: &[(Function, &[u8])] = &[
    (Clear, &[0x80, 0x81]),
    (Overtype, &[0x82, 0x83]),
    (Delete, &[0x84]),
    (LineDelete, &[0x85]),
    (ClearEol, &[0x86, 0xCE, 0xCF]),
    (ClearEop, &[0x87]),
    (RollDown, &[0x88]),
    (RollUp, &[0x89]),
    (MoveRowDown, &[0x8A]),
    (MoveRowUp, &[0x8B]),
    (Print, &[0x9C]),
    (PrintAll, &[0x9D]),
    (FormEnable, &[0x9E]),
    (FormDisable, &[0x9F]),
    (Align, &[0xA0, 0xA1]),
    (Mark, &[0xA2]),
    (ShiftMark, &[0xA3]),
    (Control, &[0xA4]),
    (ControlHold, &[0xA5]),
    (Specify, &[0xA6, 0xA7]),
    (Local, &[0xA8, 0xA9]),
    (Receive, &[0xAA, 0xAB]),
    (Transmit, &[0xAC]),
    (Go, &[0xAD]),
    (Home, &[0xAE, 0xAF, 0xD0, 0xD1]),
    (Next, &[0xB2, 0xB3, 0xDA, 0xDB]),
    (BackTab, &[0xC4, 0xC5, 0xDE, 0xDF]),
    (Tab, &[0xC6, 0xC7, 0xF0, 0xF1]),
    (Nothing, &[0xC8]),
    (Return, &[0xD6, 0xD7]),
    (SetTab, &[0xE0]),
    (ClearTabs, &[0xE1]),
    (ScrollLeft, &[0xE8]),
    (ScrollRight, &[0xE9]),
    (Up, &[0xF6]),
    (Left, &[0xF7]),
    (Right, &[0xF8]),
    (Down, &[0xF9]),
    (ScrollDown, &[0xFA]),
    (ScrollUp, &[0xFB]),
    (PrevPage, &[0xFC, 0xFD]),
    (NextPage, &[0xFE, 0xFF]),
    // The manual has no codes for these, so they take the ten that its tables skip.
    (Backspace, &[0xB0]),
    (LineInsert, &[0xB1]),
    (RowStart, &[0xD2]),
    (RowEnd, &[0xD3]),
    (ScrollFarDown, &[0xEE]),
    (ScrollFarUp, &[0xEF]),
    (Lock, &[0xF2]),
    (Help, &[0xF3]),
    (Cancel, &[0xF4]),
    (Finish, &[0xF5]),
];

impl Pressed {
    /// `None` for a key that cannot be programmed.
    pub(super) fn code(self) -> Option<u8> {
        match self {
            Self::Text(ch @ ' '..='~') => {
                let mut swaps = SWAPPED.into_iter().flat_map(|(one, other)| [(one, other), (other, one)]);
                Some(swaps.find(|&(from, _)| from == ch as u8).map_or(ch as u8, |(_, to)| to))
            }
            Self::Text(_) | Self::CodeText(_) => None,
            Self::Named { key, shift, code } => named_code(key, shift, code),
        }
    }
}

fn named_code(key: BteKey, shift: bool, code: bool) -> Option<u8> {
    let index = key.function_key_index().map(|index| index as u8);
    if code {
        return Some(NUMBERED_KEYS[usize::from(shift)].start() + index?);
    }
    // Where Shift makes no difference, one code stands for both.
    let shift = u8::from(key.function(shift, false) != key.function(false, false));
    match (key, index) {
        (BteKey::Local | BteKey::Lock, _) => None,
        (BteKey::Home, _) if shift == 1 => Some(SHIFT_F1),
        (_, Some(index)) => Some(F1 + index + shift * SHIFT_FUNCTION_KEY),
        (_, None) => Some(key as u8 - BteKey::Transmit as u8 + shift * SHIFT_OTHER_KEY),
    }
}

impl Stroke {
    /// Adds the stroke to a program, if it can be in one.
    pub(super) fn record(self, program: &mut Vec<u8>) {
        match self {
            Self::Character(code) if code.is_ascii() => program.push(code),
            Self::Character(code) => program.extend([EXTENDED_CHARACTER, code]),
            Self::Function(function) => {
                program.extend(
                    FUNCTIONS.iter().find(|(known, _)| *known == function).map(|(_, codes)| codes[0]),
                );
            }
        }
    }
}

/// What a program does. Reserved codes do nothing.
pub(super) fn strokes(program: &[u8]) -> Vec<Stroke> {
    let (mut codes, mut strokes) = (program.iter().copied(), Vec::new());
    while let Some(code) = codes.next() {
        match code {
            SYN => {}
            ..EXTENDED => strokes.push(Stroke::Character(code)),
            EXTENDED_CHARACTER => strokes.extend(codes.next().map(|code| Stroke::Character(code | EXTENDED))),
            0xB4 | 0xB5 => strokes.push(Stroke::Character(ESC)),
            0xEA | 0xEB => strokes.extend([Stroke::Character(b'0'); 2]),
            0xEC | 0xED => strokes.extend([Stroke::Character(b'0'); 3]),
            _ => {
                let function = FUNCTIONS.iter().find(|(_, codes)| codes.contains(&code));
                strokes.extend(function.map(|&(function, _)| Stroke::Function(function)));
            }
        }
    }
    strokes
}

#[cfg(test)]
mod tests {
    use std::collections::HashMap;

    use super::*;
    use crate::bte::MODELS;

    fn code(name: &str) -> Option<u8> {
        Pressed::of(MODELS[0].key(name).unwrap()).unwrap().code()
    }

    #[test]
    fn keys_have_their_documented_codes() {
        let names = "code+f1 code+f10 code+shift+f1 code+shift+f10 shift+f1 clear a A 2 B z f1 f10 shift+f2 \
                     shift+f9 go up return shift+tab scroll-down finish";
        let codes: Vec<_> = names.split(' ').map(|name| code(name).unwrap()).collect();
        assert_eq!(
            crate::bte::codes::hex_pairs(&codes),
            "95 9E A5 AE A1 A1 32 42 61 41 7A 81 8A B2 89 01 02 09 CA 10 14"
        );
    }

    #[test]
    fn keys_that_differ_never_share_a_code() {
        let named = BteKey::TABLE.iter().flat_map(|info| {
            ["", "shift+", "code+", "code+shift+"].map(|prefix| format!("{prefix}{}", info.names[0]))
        });
        let mut seen = HashMap::new();
        for name in named.chain((' '..='~').map(String::from)) {
            let identity = match Pressed::of(MODELS[0].key(&name).unwrap()).unwrap() {
                Pressed::Named { key, shift, code: false } => {
                    format!("{key:?} {:?}", key.function(shift, false))
                }
                other => format!("{other:?}"),
            };
            if let Some(code) = code(&name) {
                assert_eq!(*seen.entry(code).or_insert(identity.clone()), identity);
            }
        }
        assert!(!seen.contains_key(&0));
    }

    #[test]
    fn every_function_plays_back_as_it_was_recorded() {
        for &(function, _) in FUNCTIONS {
            let mut program = Vec::new();
            Stroke::Function(function).record(&mut program);
            assert_eq!(strokes(&program), [Stroke::Function(function)]);
        }
    }
}
