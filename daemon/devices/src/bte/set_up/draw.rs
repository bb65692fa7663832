//! The set-up menus on the screen. The manual's figure of the main menu is lost, so the layout is ours.

use guise_screen::{Attrs, Screen, Style};

use super::values::{RULERS, box_width};
use super::{Item, SetUp};
use crate::bte::codes::hex_pairs;
use crate::bte::draw::{put_hint, put_title, show_cursor};
use crate::bte::entry::{column_in_pairs, in_pairs};
use crate::bte::options::{CONTROL_CODES, Kind, Menu, Opt, PARTITIONS, TOTAL_MEMORY, showable};

const FIRST_ROW: usize = 2;
const COMMAND_ROW: usize = 21;
const MESSAGE_ROW: usize = 22;
const LABEL_COLUMN: usize = 8;
const VALUE_COLUMN: usize = 40;
const SECOND_LIST_COLUMN: usize = 44;
const COMMAND_GAP: usize = 3;
/// Of the control code map.
const CODES_IN_ROW: usize = 16;
const HEADING: Style = Style::of(Attrs::UNDERLINE);

impl Menu {
    fn name(self) -> &'static str {
        match self {
            Self::Datacomm | Self::SystemDatacomm => "Datacomm Options",
            Self::Video => "Video Options",
            Self::Buffers => "Buffers",
            Self::Keyboard => "Keyboard Options",
            Self::Tab => "Tab Options",
            Self::Peripheral => "Peripheral Options",
            Self::Partitions => "Partitions and International",
            Self::Messages => "Messages",
            Self::Screen => "Keyboard and Screen",
        }
    }
}

impl SetUp {
    pub(in crate::bte) fn draw(&self, screen: &mut Screen) {
        match self.menu {
            None => self.draw_main_menu(screen),
            Some(menu) => self.draw_menu(menu, screen),
        }
        screen.data_mut()[MESSAGE_ROW].put(LABEL_COLUMN, &self.message, Style::of(Attrs::BOLD));
        put_hint(
            screen,
            match self.in_security_mode {
                true => "MARK hides an item from lower levels (bright) or opens it to the next (dim)",
                false => "Arrows select. RETURN opens, runs, steps a choice or keeps what is typed",
            },
        );
    }

    /// Each item with whether it is the selected one.
    fn listed(&self) -> impl Iterator<Item = (Item, bool)> {
        self.items().into_iter().enumerate().map(|(index, item)| (item, index == self.selected))
    }

    fn style(&self, item: Item, selected: bool) -> Style {
        let mut attrs = match item.guarded().filter(|_| self.in_security_mode) {
            Some(guarded) if self.options().open_to(guarded) > self.level => Attrs::DIM,
            Some(_) => Attrs::BOLD,
            None => Attrs::empty(),
        };
        attrs.set(Attrs::REVERSE, selected);
        Style::of(attrs)
    }

    fn label(&self, item: Item) -> String {
        let count = if self.concerns_all { "All" } else { "One" };
        match item {
            Item::Open(menu) => menu.name().to_owned(),
            Item::AccessMode => {
                format!("Access Mode: {}", if self.in_security_mode { "Security" } else { "Normal" })
            }
            Item::Save => format!("Save {count} Env To File"),
            Item::Load => format!("Load {count} Env From File"),
            Item::LoadDefaults => format!("Load {count} Default Env"),
            Item::Reconfigure => format!("Exit And Reconfigure {count} Env"),
            Item::Abort => "Exit And Abort All Set-Up Changes".to_owned(),
            Item::Option(opt) => format!("{}:", opt.spec().label),
            Item::ClearTabs => "Clear Variable Tabs".to_owned(),
            Item::Ruler(ruler) => {
                format!(
                    "{}, Columns {}-{}:",
                    Opt::TabStops.spec().label,
                    RULERS[ruler].start + 1,
                    RULERS[ruler].end
                )
            }
            Item::MainMenu => "MAIN MENU".to_owned(),
            Item::NextMenu => "NEXT MENU".to_owned(),
            Item::PreviousMenu => "PREV MENU".to_owned(),
            Item::NextEnvironment => "NEXT ENV".to_owned(),
            Item::Restore => "RESTORE ENTRIES".to_owned(),
        }
    }

    fn draw_main_menu(&self, screen: &mut Screen) {
        put_title(screen, "Main Set-Up Menu");
        let rows = screen.data_mut();
        let mut lists = [
            ("Environment Menus", FIRST_ROW + 1, LABEL_COLUMN),
            ("System Menus", FIRST_ROW + 1, SECOND_LIST_COLUMN),
            ("Commands", FIRST_ROW + 10, LABEL_COLUMN),
        ];
        for (heading, row, column) in lists {
            rows[row].put(column, heading, HEADING);
        }
        for (item, selected) in self.listed() {
            let (_, row, column) = match item {
                Item::Open(menu) => &mut lists[usize::from(menu.is_system())],
                _ => &mut lists[2],
            };
            *row += 1;
            rows[*row].put(*column + 2, &self.label(item), self.style(item, selected));
        }
    }

    fn draw_menu(&self, menu: Menu, screen: &mut Screen) {
        let title = match menu.is_system() {
            true => format!("System {}", menu.name()),
            false => format!("Environment {} {}", menu.name(), self.environment + 1),
        };
        put_title(screen, &title);
        let mut row = self.draw_figures(menu, screen);
        let mut command_column = LABEL_COLUMN;
        for (item, selected) in self.listed() {
            let (label, style) = (self.label(item), self.style(item, selected));
            if item.guarded().is_none() {
                command_column =
                    screen.data_mut()[COMMAND_ROW].put(command_column, &label, style) + COMMAND_GAP;
                continue;
            }
            screen.data_mut()[row].put(LABEL_COLUMN, &label, style);
            row += match item {
                Item::Option(Opt::ControlMap) => self.draw_control_map(selected, row, screen),
                Item::Option(opt) => self.draw_value(opt, selected, row, screen),
                Item::Ruler(ruler) => self.draw_ruler(ruler, selected, row, screen),
                _ => 2,
            };
        }
    }

    /// Draws what a menu works out for itself. Returns the row after it.
    fn draw_figures(&self, menu: Menu, screen: &mut Screen) -> usize {
        let options = self.options();
        let (warning, figures) = match menu {
            Menu::Buffers => (
                None,
                vec![
                    ("Total Environment Memory:", options.number(PARTITIONS[self.environment]) as isize),
                    ("Total Remaining Memory:", options.free_in_partition(self.environment)),
                    ("Display Store Size:", options.store_size() as isize),
                    ("Display Store Overhead:", options.store_overhead() as isize),
                ],
            ),
            Menu::Partitions => (
                Some("WARNING: Changes to this menu will reset all environments upon exit"),
                vec![
                    ("Total Available Memory:", TOTAL_MEMORY as isize),
                    ("Total Remaining Memory:", options.free_in_system()),
                ],
            ),
            _ => return FIRST_ROW,
        };
        let mut row = FIRST_ROW;
        if let Some(warning) = warning {
            screen.data_mut()[row].put(LABEL_COLUMN, warning, Style::PLAIN);
            row += 2;
        }
        for (label, figure) in figures {
            screen.data_mut()[row].put(LABEL_COLUMN, label, Style::PLAIN);
            screen.data_mut()[row].put(VALUE_COLUMN, &figure.to_string(), Style::PLAIN);
            row += 1;
        }
        row + 1
    }

    /// This and the next two draw beside or below a label in `row`, and return the rows used with that.
    fn draw_value(&self, opt: Opt, selected: bool, row: usize, screen: &mut Screen) -> usize {
        let (kind, entry) = (opt.spec().kind, self.entry.as_ref().filter(|_| selected));
        let text = match (entry, kind) {
            (Some(entry), Kind::Password(_)) => "*".repeat(entry.at),
            (Some(entry), _) => showable(&entry.cells),
            (None, _) => self.options().shown(opt),
        };
        let width = box_width(kind);
        let is_long = width.is_some_and(|width| VALUE_COLUMN + width > screen.shape().cols);
        let (row, column) = if is_long { (row + 1, LABEL_COLUMN) } else { (row, VALUE_COLUMN) };
        let style = if width.is_some() { HEADING } else { Style::PLAIN };
        screen.data_mut()[row].put(column, &format!("{text:0$}", width.unwrap_or(0)), style);
        if selected && width.is_some() {
            show_cursor(screen, row, column + entry.map_or(0, |entry| entry.cursor()));
        }
        1 + usize::from(is_long)
    }

    fn draw_control_map(&self, selected: bool, row: usize, screen: &mut Screen) -> usize {
        let (digits, at) = self.cells_and_cursor(Item::Option(Opt::ControlMap), selected);
        let codes: Vec<u8> = (0..CONTROL_CODES as u8).collect();
        let halves = codes.chunks(CODES_IN_ROW).zip(digits.chunks(2 * CODES_IN_ROW));
        for (first, (codes, digits)) in (row + 1..).step_by(2).zip(halves) {
            screen.data_mut()[first].put(LABEL_COLUMN + 2, &hex_pairs(codes), Style::of(Attrs::DIM));
            screen.data_mut()[first + 1].put(LABEL_COLUMN + 2, &in_pairs(digits), HEADING);
        }
        if selected {
            let (half, digit) = (at / (2 * CODES_IN_ROW), at % (2 * CODES_IN_ROW));
            show_cursor(screen, row + 2 + 2 * half, LABEL_COLUMN + 2 + column_in_pairs(digit));
        }
        5
    }

    fn draw_ruler(&self, ruler: usize, selected: bool, row: usize, screen: &mut Screen) -> usize {
        let (cells, at) = self.cells_and_cursor(Item::Ruler(ruler), selected);
        let tick = |column: usize| match column % 10 {
            0 => char::from(b'0' + (column / 10 % 10) as u8),
            5 => '+',
            _ => '.',
        };
        let scale: String = RULERS[ruler].clone().map(|column| tick(column + 1)).collect();
        screen.data_mut()[row + 1].put(0, &scale, Style::of(Attrs::DIM));
        screen.data_mut()[row + 2].put(0, &showable(&cells), HEADING);
        if selected {
            show_cursor(screen, row + 2, at);
        }
        4
    }

    fn cells_and_cursor(&self, item: Item, selected: bool) -> (Vec<u8>, usize) {
        match self.entry.as_ref().filter(|_| selected) {
            Some(entry) => (entry.cells.clone(), entry.cursor()),
            None => (self.cells_to_type_over(item).unwrap_or_default(), 0),
        }
    }
}
