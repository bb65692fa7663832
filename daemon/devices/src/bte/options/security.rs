//! Who may see what in set-up (BTE manual, section 6).

use super::{Menu, Opt, Options, Value};

/// The names of the menus in the `security` setting.
const MENU_NAMES: [&str; Menu::ALL.len()] = [
    "datacomm-menu",
    "video-menu",
    "buffers-menu",
    "keyboard-menu",
    "tab-menu",
    "peripheral-menu",
    "system-datacomm-menu",
    "partitions-menu",
    "messages-menu",
    "screen-menu",
];

/// Level I is the highest, and compares as the least.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::bte) enum Level {
    One = 1,
    Two,
    Three,
}

impl Level {
    fn numbered(number: u8) -> Option<Self> {
        [Self::One, Self::Two, Self::Three].into_iter().find(|&level| level as u8 == number)
    }
}

/// Something in set-up that a level can hide from those below.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::bte) enum Guarded {
    Menu(Menu),
    Option(Opt),
}

impl Guarded {
    fn all() -> impl Iterator<Item = Self> {
        Menu::ALL.into_iter().map(Self::Menu).chain(Opt::all().map(Self::Option))
    }

    /// Its place in `all`.
    fn number(self) -> u8 {
        match self {
            Self::Menu(menu) => menu as u8,
            Self::Option(opt) => Menu::ALL.len() as u8 + opt as u8,
        }
    }

    fn name(self) -> &'static str {
        match self {
            Self::Menu(menu) => MENU_NAMES[menu as usize],
            Self::Option(opt) => opt.spec().key,
        }
    }

    /// The lowest level that sees it at first, and the lowest that it can be opened to.
    fn limits(self) -> (Level, Level) {
        match self {
            Self::Option(Opt::Password1) => (Level::One, Level::One),
            Self::Option(Opt::Password2) => (Level::Two, Level::Two),
            Self::Option(Opt::ByteConfig) => (Level::One, Level::Two),
            _ => (Level::Three, Level::Three),
        }
    }
}

impl Options {
    /// Passwords are compared exactly. Any other is level III.
    pub(in crate::bte) fn level_of(&self, password: &[u8]) -> Level {
        match password {
            _ if password == self.bytes(Opt::Password1) => Level::One,
            _ if password == self.bytes(Opt::Password2) => Level::Two,
            _ => Level::Three,
        }
    }

    /// The lowest level that sees the item.
    pub(in crate::bte) fn open_to(&self, item: Guarded) -> Level {
        let mark = self.bytes(Opt::Security).chunks(2).find(|mark| mark[0] == item.number());
        mark.and_then(|mark| Level::numbered(mark[1])).unwrap_or(item.limits().0)
    }

    /// Whether `level` sees both the option and its menu.
    pub(in crate::bte) fn may_change(&self, level: Level, opt: Opt) -> bool {
        let items = [Guarded::Menu(opt.spec().menu), Guarded::Option(opt)];
        !opt.spec().label.is_empty() && items.into_iter().all(|item| level <= self.open_to(item))
    }

    /// The marks once `level` has hidden the item from all below, or opened it to the next. `None` if it cannot.
    pub(in crate::bte) fn marks_after_toggling(&self, item: Guarded, level: Level) -> Option<Value> {
        let wanted = if self.open_to(item) > level { level } else { Level::numbered(level as u8 + 1)? };
        (wanted <= item.limits().1).then(|| {
            Value::Bytes(marks(|other| Some(if other == item { wanted } else { self.open_to(other) })))
        })
    }
}

/// The items whose level is not the one that they start with.
fn marks(level_of: impl Fn(Guarded) -> Option<Level>) -> Vec<u8> {
    let mark = |item: Guarded| {
        level_of(item).filter(|&level| level != item.limits().0).map(|level| [item.number(), level as u8])
    };
    Guarded::all().filter_map(mark).flatten().collect()
}

pub(super) fn read_marks<'a>(items: impl Iterator<Item = &'a str>) -> Option<Vec<u8>> {
    let read = |text: &str| {
        let (name, level) = text.split_once('=')?;
        let item = Guarded::all().find(|item| item.name().eq_ignore_ascii_case(name))?;
        Some((item, Level::numbered(level.parse().ok()?).filter(|&level| level <= item.limits().1)?))
    };
    let given = items.map(read).collect::<Option<Vec<_>>>()?;
    Some(marks(|wanted| given.iter().rfind(|(item, _)| *item == wanted).map(|&(_, level)| level)))
}

pub(super) fn spell_marks(marks: &[u8]) -> String {
    let spell = |mark: &[u8]| Some(format!("{}={}", Guarded::all().nth(mark[0].into())?.name(), mark[1]));
    marks.chunks(2).filter_map(spell).collect::<Vec<_>>().join(",")
}
