//! Set-up mode: a main menu and ten menus of options (BTE manual, sections 4 and 6).

mod draw;
mod values;

use std::ops::Range;

use super::ENVIRONMENTS;
use super::entry::{Entry, selection_after};
use super::keys::{Function, Stroke};
use super::options::{
    self, Configuration, Guarded, Level, MIN_PARTITION, Menu, Opt, Options, PARTITIONS, Value,
};

const AT_MAXIMUM: &str = "Item Is At Maximum Security Level";
const AT_MINIMUM: &str = "Item Is At Minimum Security Level";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Item {
    Open(Menu),
    AccessMode,
    Save,
    Load,
    LoadDefaults,
    Reconfigure,
    Abort,
    Option(Opt),
    ClearTabs,
    /// 0 for columns 1 to 80, and 1 for the rest.
    Ruler(usize),
    MainMenu,
    NextMenu,
    PreviousMenu,
    NextEnvironment,
    Restore,
}

impl Item {
    fn guarded(self) -> Option<Guarded> {
        match self {
            Self::Open(menu) => Some(Guarded::Menu(menu)),
            Self::Option(opt) => Some(Guarded::Option(opt)),
            Self::ClearTabs | Self::Ruler(_) => Some(Guarded::Option(Opt::TabStops)),
            _ => None,
        }
    }
}

/// What set-up asks of the terminal.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Order {
    Save,
    Reconfigure,
    Abort,
}

pub(super) struct SetUp {
    pub(super) draft: Configuration,
    level: Level,
    /// Whose options the environment menus show.
    environment: usize,
    /// More than the keyboard's environment has been visited, so the commands are for all.
    concerns_all: bool,
    in_security_mode: bool,
    /// `None` is the main menu.
    menu: Option<Menu>,
    /// As they were when the menu opened.
    entries: Options,
    selected: usize,
    /// Typed, but not yet kept by Return.
    entry: Option<Entry>,
    message: String,
}

impl SetUp {
    pub(super) fn new(draft: Configuration, environment: usize, level: Level) -> Self {
        Self {
            entries: draft[environment].clone(),
            draft,
            level,
            environment,
            concerns_all: false,
            in_security_mode: false,
            menu: None,
            selected: 0,
            entry: None,
            message: String::new(),
        }
    }

    /// The environment that the commands are for, unless they are for all.
    pub(super) fn only(&self) -> Option<usize> {
        (!self.concerns_all).then_some(self.environment)
    }

    pub(super) fn concerned(&self) -> Range<usize> {
        self.only().map_or(0..ENVIRONMENTS, |only| only..only + 1)
    }

    fn options(&self) -> &Options {
        &self.draft[self.environment]
    }

    fn set(&mut self, opt: Opt, value: &Value) {
        options::set(&mut self.draft, self.environment, opt, value);
    }

    fn sees(&self, item: Item) -> bool {
        match item.guarded() {
            Some(guarded) => self.level <= self.options().open_to(guarded),
            None => item != Item::AccessMode || self.level < Level::Three,
        }
    }

    /// What can be selected, in order. There is always something.
    fn items(&self) -> Vec<Item> {
        use Item::*;
        let mut items = Vec::new();
        if let Some(menu) = self.menu {
            for opt in menu.options().filter(|opt| !opt.spec().label.is_empty()) {
                match opt {
                    Opt::TabStops => items.extend([ClearTabs, Ruler(0), Ruler(1)]),
                    _ => items.push(Option(opt)),
                }
            }
            items.extend([MainMenu, NextMenu, PreviousMenu]);
            items.extend((!menu.is_system()).then_some(NextEnvironment));
            items.push(Restore);
        } else {
            items.extend(Menu::ALL.map(Open));
            items.extend([AccessMode, Save, Load, LoadDefaults, Reconfigure, Abort]);
        }
        items.retain(|&item| self.sees(item));
        items
    }

    pub(super) fn key(&mut self, stroke: Stroke, saved: &Configuration) -> Option<Order> {
        let items = self.items();
        let item = items[self.selected];
        self.message.clear();
        if let Some(selected) = selection_after(stroke, self.selected, items.len()) {
            (self.selected, self.entry) = (selected, None);
            return None;
        }
        match stroke {
            Stroke::Function(Function::Return | Function::Go) => return self.choose(item, saved),
            Stroke::Function(Function::Mark | Function::ShiftMark) if self.in_security_mode => {
                self.toggle_mark(item)
            }
            Stroke::Function(Function::Cancel) if self.entry.is_some() => self.entry = None,
            Stroke::Function(Function::Cancel) if self.menu.is_some() => self.open(None),
            _ if Entry::is_edited_by(stroke) => self.type_into(item, stroke),
            _ => {}
        }
        None
    }

    fn choose(&mut self, item: Item, saved: &Configuration) -> Option<Order> {
        match item {
            Item::Open(menu) => self.open(Some(menu)),
            Item::AccessMode => (self.in_security_mode, self.concerns_all) = (!self.in_security_mode, true),
            Item::Save => {
                self.message = "Saving . . . Done".to_owned();
                return Some(Order::Save);
            }
            Item::Load => self.load(saved, saved[0].number(PARTITIONS[self.environment])),
            Item::LoadDefaults => self.load(options::defaults(), MIN_PARTITION),
            Item::Reconfigure => return Some(Order::Reconfigure),
            Item::Abort => return Some(Order::Abort),
            Item::Option(_) | Item::Ruler(_) => self.keep_or_step(item),
            Item::ClearTabs if self.options().on(Opt::VariableTabs) => {
                self.set(Opt::TabStops, &Value::Bytes(Vec::new()))
            }
            Item::ClearTabs => {}
            Item::MainMenu => self.open(None),
            Item::NextMenu => self.open_neighbour(1),
            Item::PreviousMenu => self.open_neighbour(Menu::ALL.len() - 1),
            Item::NextEnvironment => {
                let mut others = (1..ENVIRONMENTS).map(|count| (self.environment + count) % ENVIRONMENTS);
                if let Some(next) = others.find(|&next| self.options().is_enabled(next)) {
                    (self.environment, self.concerns_all) = (next, true);
                }
                self.open(self.menu);
            }
            Item::Restore => {
                for opt in self.menu.into_iter().flat_map(Menu::options).filter(|&opt| opt != Opt::Security) {
                    options::set(&mut self.draft, self.environment, opt, self.entries.get(opt));
                }
            }
        }
        None
    }

    fn open(&mut self, menu: Option<Menu>) {
        (self.menu, self.selected, self.entry) = (menu, 0, None);
        self.entries = self.options().clone();
        self.concerns_all |= menu.is_some_and(Menu::is_system);
    }

    fn open_neighbour(&mut self, step: usize) {
        let here = self.menu.map_or(0, |menu| menu as usize);
        let mut menus = (1..=Menu::ALL.len()).map(|count| Menu::ALL[(here + count * step) % Menu::ALL.len()]);
        self.open(menus.find(|&menu| self.sees(Item::Open(menu))));
    }

    /// Loads only what this level could also set by hand. `partition` is the environment's in `source`.
    fn load(&mut self, source: &Configuration, partition: usize) {
        self.concerns_all |= self.options().number(PARTITIONS[self.environment]) != partition;
        for index in self.concerned() {
            let draft = &self.draft[index];
            let is_loaded = |&opt: &Opt| {
                (self.concerns_all || !opt.is_system())
                    && (opt == Opt::KeyPrograms || draft.may_change(self.level, opt))
            };
            let loaded: Vec<_> = Opt::all().filter(is_loaded).collect();
            self.draft[index].copy_from(&source[index], loaded);
        }
        self.message = "Loading . . . Done".to_owned();
    }

    fn toggle_mark(&mut self, item: Item) {
        match item.guarded().map(|guarded| self.options().marks_after_toggling(guarded, self.level)) {
            Some(Some(marks)) => self.set(Opt::Security, &marks),
            Some(None) => self.message = AT_MINIMUM.to_owned(),
            None => self.message = AT_MAXIMUM.to_owned(),
        }
    }
}
