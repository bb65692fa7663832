use guise_devices::{Chord, Key, KeyPress, Model, Mods, PcKey, PcMods};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Input {
    Up,
    Down,
    Left,
    Right,
    PageUp,
    PageDown,
    Home,
    End,
    Tab,
    Enter,
    Escape,
    Backspace,
    Delete,
    Insert,
    Char(char),
    /// Ctrl with this small letter.
    Control(char),
    /// A press or a tap on this cell of the glass.
    Click {
        row: usize,
        col: usize,
    },
}

impl Input {
    pub fn from_chord(chord: Chord) -> Option<Self> {
        match chord.key {
            PcKey::Char(ch) => Some(Self::from_char(ch, chord.mods.contains(PcMods::CTRL))),
            PcKey::Named("tab") if chord.mods.contains(PcMods::SHIFT) => Some(Self::Up),
            PcKey::Named(name) => Self::from_name(name),
        }
    }

    /// A device's own keys work a panel too, for scripts and for `guised play`.
    pub fn from_press(press: KeyPress, model: &Model) -> Option<Self> {
        match press.key {
            Key::Char(ch) => Some(Self::from_char(ch, press.mods.contains(Mods::CTRL))),
            Key::Named(index) => match model.keys.get(index)?.names {
                // The PT200's way to save its set-up.
                ["set-up", ..] if press.mods.contains(Mods::CTRL | Mods::SHIFT) => Some(Self::Control('s')),
                names => names.iter().find_map(|name| Self::from_name(name)),
            },
        }
    }

    fn from_char(ch: char, is_control: bool) -> Self {
        if is_control { Self::Control(ch.to_ascii_lowercase()) } else { Self::Char(ch) }
    }

    fn from_name(name: &str) -> Option<Self> {
        Some(match name.strip_prefix("kp-").unwrap_or(name) {
            "up" => Self::Up,
            "down" => Self::Down,
            "left" => Self::Left,
            "right" => Self::Right,
            "page-up" | "prev-screen" | "prev-page" => Self::PageUp,
            "page-down" | "next-screen" | "next-page" => Self::PageDown,
            "home" => Self::Home,
            "end" => Self::End,
            "tab" => Self::Tab,
            "enter" | "return" => Self::Enter,
            "escape" | "cancel" | "set-up" => Self::Escape,
            "backspace" => Self::Backspace,
            "delete" | "remove" => Self::Delete,
            "insert" => Self::Insert,
            "period" => Self::Char('.'),
            "minus" => Self::Char('-'),
            "divide" => Self::Char('/'),
            digit => Self::Char(digit.parse().ok()?),
        })
    }
}
