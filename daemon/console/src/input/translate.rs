//! From key codes to chords: the layout, dead keys and compose.

use std::ffi::OsStr;

use guise_devices::{Chord, PcKey, PcMods};
use guise_screen::Lamps;
use xkbcommon::xkb::{self, KeyDirection, Keycode, Keysym, compose};

use super::Layout;
use super::layout::context;

/// XKB's key codes are the kernel's plus this.
const EVDEV_OFFSET: u32 = 8;
const KEY_RIGHT_ALT: u32 = 100;
/// The kernel's codes for the rows of letters, and what they are on a US keyboard.
const LETTER_ROWS: [(u32, &str); 3] = [(16, "qwertyuiop[]"), (30, "asdfghjkl"), (43, "\\zxcvbnm")];
/// Its compose table covers every Latin dead key. Other locales only add to it.
const COMPOSE_LOCALE: &str = "en_US.UTF-8";

const NAMED_KEYS: [(Keysym, &str); 26] = [
    (Keysym::Escape, "escape"),
    (Keysym::Tab, "tab"),
    (Keysym::BackSpace, "backspace"),
    (Keysym::Return, "enter"),
    (Keysym::Caps_Lock, "caps-lock"),
    (Keysym::Menu, "menu"),
    (Keysym::Print, "print-screen"),
    (Keysym::Scroll_Lock, "scroll-lock"),
    (Keysym::Pause, "pause"),
    (Keysym::Insert, "insert"),
    (Keysym::Delete, "delete"),
    (Keysym::Home, "home"),
    (Keysym::End, "end"),
    (Keysym::Page_Up, "page-up"),
    (Keysym::Page_Down, "page-down"),
    (Keysym::Up, "up"),
    (Keysym::Down, "down"),
    (Keysym::Left, "left"),
    (Keysym::Right, "right"),
    (Keysym::Num_Lock, "num-lock"),
    (Keysym::KP_Divide, "kp-divide"),
    (Keysym::KP_Multiply, "kp-multiply"),
    (Keysym::KP_Subtract, "kp-minus"),
    (Keysym::KP_Add, "kp-plus"),
    (Keysym::KP_Enter, "kp-enter"),
    (Keysym::KP_Decimal, "kp-comma"),
];
/// Each key's name, and its name while Num Lock is off.
const KEYPAD: [(Keysym, &str, &str); 11] = [
    (Keysym::KP_Insert, "kp-0", "kp-insert"),
    (Keysym::KP_End, "kp-1", "kp-end"),
    (Keysym::KP_Down, "kp-2", "kp-down"),
    (Keysym::KP_Page_Down, "kp-3", "kp-page-down"),
    (Keysym::KP_Left, "kp-4", "kp-left"),
    (Keysym::KP_Begin, "kp-5", "kp-begin"),
    (Keysym::KP_Right, "kp-6", "kp-right"),
    (Keysym::KP_Home, "kp-7", "kp-home"),
    (Keysym::KP_Up, "kp-8", "kp-up"),
    (Keysym::KP_Page_Up, "kp-9", "kp-page-up"),
    (Keysym::KP_Delete, "kp-period", "kp-delete"),
];
const FUNCTION_KEYS: [&str; 20] = [
    "f1", "f2", "f3", "f4", "f5", "f6", "f7", "f8", "f9", "f10", "f11", "f12", "f13", "f14", "f15", "f16",
    "f17", "f18", "f19", "f20",
];
/// The kernel's code for F13. Layouts give these keys to launchers, so they go by their codes.
const KEY_F13: u32 = 183;

/// What a key's going down means.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Stroke {
    /// The key map gets `preferred`, the Num-Lock-off name of a keypad key, first.
    Chord { chord: Chord, preferred: Option<Chord> },
    /// The result of a dead key or a compose sequence.
    Text(String),
    /// A modifier, or a sequence not yet complete.
    Nothing,
}

pub(super) struct Translator {
    context: xkb::Context,
    state: xkb::State,
    /// Its table is large, so it is read when the first dead key is pressed.
    compose: Option<Option<compose::State>>,
    /// The keys that `state` has as down.
    down: Vec<u32>,
}

impl Translator {
    pub(super) fn new(layout: &Layout) -> Option<Self> {
        let context = context();
        let keymap = layout.compile(&context).or_else(|| {
            log::warn!("XKB has no layout {:?} with variant {:?}; using us", layout.layout, layout.variant);
            Layout { layout: "us".to_owned(), ..Layout::default() }.compile(&context)
        })?;
        let mut state = xkb::State::new(&keymap);
        // Operators key numbers: the keypad starts as digits.
        state.update_mask(
            0,
            0,
            1u32.checked_shl(keymap.mod_get_index(xkb::MOD_NAME_NUM)).unwrap_or(0),
            0,
            0,
            0,
        );
        Some(Self { context, state, compose: None, down: Vec::new() })
    }

    /// `is_bound` says whether the key map takes a lock key for the device, which keeps it from the layout.
    pub(super) fn press(&mut self, code: u32, is_bound: &dyn Fn(Chord) -> bool) -> Stroke {
        let stroke = self.stroke(code);
        let is_taken_lock = matches!(stroke, Stroke::Chord { chord, .. }
            if matches!(chord.key, PcKey::Named("caps-lock" | "num-lock")) && is_bound(chord));
        if !is_taken_lock && !self.down.contains(&code) {
            self.down.push(code);
            self.state.update_key(keycode(code), KeyDirection::Down);
        }
        stroke
    }

    pub(super) fn release(&mut self, code: u32) {
        if self.down.contains(&code) {
            self.down.retain(|&down| down != code);
            self.state.update_key(keycode(code), KeyDirection::Up);
        }
    }

    /// Lets go of every key and any half-typed sequence. Locks stay.
    pub(super) fn release_all(&mut self) {
        self.down.clone().into_iter().for_each(|code| self.release(code));
        self.compose.iter_mut().flatten().for_each(compose::State::reset);
    }

    pub(super) fn lamps(&self) -> Lamps {
        let leds = [
            (xkb::LED_NAME_CAPS, Lamps::CAPS_LOCK),
            (xkb::LED_NAME_NUM, Lamps::NUM_LOCK),
            (xkb::LED_NAME_SCROLL, Lamps::SCROLL_LOCK),
        ];
        leds.into_iter()
            .filter(|(name, _)| self.state.led_name_is_active(*name))
            .map(|(_, lamp)| lamp)
            .collect()
    }

    fn stroke(&mut self, code: u32) -> Stroke {
        let (key, mut mods) = (keycode(code), self.mods());
        let symbol = self.state.key_get_one_sym(key);
        let is_command = mods.intersects(PcMods::CTRL | PcMods::ALT | PcMods::SUPER);
        if !is_command && let Some(stroke) = self.compose(symbol) {
            return stroke;
        }
        // Named keys go by their unshifted symbol, so that Shift+Tab is still Tab and Ctrl+Alt+F1 still F1.
        let keymap = self.state.get_keymap();
        let base = keymap
            .key_get_syms_by_level(key, self.state.key_get_layout(key), 0)
            .first()
            .copied()
            .unwrap_or(symbol);
        let named = |name| Chord { key: PcKey::Named(name), mods };
        if let Some(&(_, name, without_num_lock)) = KEYPAD.iter().find(|entry| entry.0 == base) {
            let preferred = (!self.is_active(xkb::MOD_NAME_NUM)).then(|| named(without_num_lock));
            return Stroke::Chord { chord: named(name), preferred };
        }
        let function = code
            .checked_sub(KEY_F13)
            .map(|past| past + 12)
            .filter(|&index| index < 20)
            .or_else(|| base.raw().checked_sub(Keysym::F1.raw()));
        let name = function.and_then(|index| FUNCTION_KEYS.get(index as usize));
        if let Some(&name) =
            name.or_else(|| NAMED_KEYS.iter().find(|entry| entry.0 == base).map(|entry| &entry.1))
        {
            return Stroke::Chord { chord: named(name), preferred: None };
        }
        let typed = char::from_u32(xkb::keysym_to_utf32(symbol)).filter(|ch| !ch.is_control());
        // Ctrl+C must be there on a Cyrillic layout too.
        let ch = if is_command && typed.is_none_or(|ch| !ch.is_ascii()) {
            us_letter(code).or(typed)
        } else {
            typed
        };
        let Some(ch) = ch else { return Stroke::Nothing };
        if !ch.is_ascii_alphabetic() && symbol != base {
            mods -= PcMods::SHIFT;
        }
        let ch = if is_command { ch.to_ascii_lowercase() } else { ch };
        Stroke::Chord { chord: Chord { key: PcKey::Char(ch), mods }, preferred: None }
    }

    /// `None` if the symbol is no part of a sequence.
    fn compose(&mut self, symbol: Keysym) -> Option<Stroke> {
        let starts_sequence = symbol == Keysym::Multi_key
            || (Keysym::dead_grave.raw()..=Keysym::dead_longsolidusoverlay.raw()).contains(&symbol.raw());
        if starts_sequence && self.compose.is_none() {
            let table = compose::Table::new_from_locale(
                &self.context,
                OsStr::new(COMPOSE_LOCALE),
                compose::COMPILE_NO_FLAGS,
            );
            if table.is_err() {
                log::warn!("dead keys and compose need X11's locale data; install libx11-data");
            }
            self.compose = Some(table.ok().map(|table| compose::State::new(&table, compose::STATE_NO_FLAGS)));
        }
        let state = self.compose.as_mut()?.as_mut()?;
        if state.feed(symbol) == compose::FeedResult::Ignored {
            return None;
        }
        match state.status() {
            compose::Status::Nothing => None,
            compose::Status::Composing | compose::Status::Cancelled => Some(Stroke::Nothing),
            compose::Status::Composed => Some(Stroke::Text(state.utf8().unwrap_or_default())),
        }
    }

    pub(super) fn mods(&self) -> PcMods {
        let names = [
            (xkb::MOD_NAME_SHIFT, PcMods::SHIFT),
            (xkb::MOD_NAME_CTRL, PcMods::CTRL),
            (xkb::MOD_NAME_ALT, PcMods::ALT),
            (xkb::MOD_NAME_LOGO, PcMods::SUPER),
        ];
        let mut mods: PcMods =
            names.into_iter().filter(|(name, _)| self.is_active(name)).map(|(_, flag)| flag).collect();
        mods.set(PcMods::RIGHT_ALT, mods.contains(PcMods::ALT) && self.down.contains(&KEY_RIGHT_ALT));
        mods
    }

    fn is_active(&self, modifier: &str) -> bool {
        self.state.mod_name_is_active(modifier, xkb::STATE_MODS_EFFECTIVE)
    }
}

fn keycode(code: u32) -> Keycode {
    Keycode::new(code + EVDEV_OFFSET)
}

fn us_letter(code: u32) -> Option<char> {
    LETTER_ROWS.iter().find_map(|(first, letters)| letters.chars().nth(code.checked_sub(*first)? as usize))
}

#[cfg(test)]
mod tests {
    use super::*;

    const CODES: [(&str, u32); 15] = [
        ("ctrl", 29),
        ("shift", 42),
        ("alt", 56),
        ("altgr", 100),
        ("caps", 58),
        ("num", 69),
        ("2", 3),
        ("=", 13),
        ("q", 16),
        ("e", 18),
        ("c", 46),
        ("tab", 15),
        ("space", 57),
        ("f2", 60),
        ("kp7", 71),
    ];

    /// Presses each chord's keys in order and lets them go. Lock keys are the device's if `locks_bound`.
    fn typed(layout: &str, chords: &str, locks_bound: bool) -> String {
        let mut translator =
            Translator::new(&Layout { layout: layout.to_owned(), ..Layout::default() }).unwrap();
        let mut seen = Vec::new();
        for chord in chords.split(' ') {
            for name in chord.split('+') {
                match translator.press(CODES.iter().find(|key| key.0 == name).unwrap().1, &|_| locks_bound) {
                    Stroke::Chord { chord, preferred } => seen.push(preferred.unwrap_or(chord).to_string()),
                    Stroke::Text(text) => seen.push(text),
                    Stroke::Nothing => {}
                }
            }
            translator.release_all_keys();
        }
        seen.join(" ")
    }

    impl Translator {
        fn release_all_keys(&mut self) {
            CODES.iter().for_each(|&(_, code)| self.release(code));
        }
    }

    #[test]
    fn modifiers_stay_with_named_keys_and_go_into_characters() {
        let chords = "shift+tab ctrl+alt+f2 shift+2 ctrl+shift+2 shift+q ctrl+space alt+shift+q";
        assert_eq!(
            typed("us", chords, false),
            "shift+tab ctrl+alt+f2 @ ctrl+@ shift+Q ctrl+space alt+shift+q"
        );
    }

    #[test]
    fn national_layouts_have_altgr_dead_keys_and_control_letters() {
        assert_eq!(typed("de", "altgr+q = e shift+= shift+e", false), "@ é È");
        assert_eq!(typed("ru", "c ctrl+c", false), "с ctrl+c");
        assert_eq!(typed("no-such-layout", "q", false), "q");
    }

    #[test]
    fn a_lock_key_that_the_device_takes_locks_nothing() {
        assert_eq!(typed("us", "kp7 caps q num kp7", false), "kp-7 caps-lock Q num-lock kp-home");
        assert_eq!(typed("us", "caps q num kp7", true), "caps-lock q num-lock kp-7");
    }
}
