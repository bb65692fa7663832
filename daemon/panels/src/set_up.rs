//! The set-up page, generated from a terminal's declared settings.

use std::collections::BTreeSet;

use guise_devices::{Setting, Settings};
use guise_screen::{Color, Style};

use crate::{Item, Page};

/// The settings that get more than a plain row.
const TAB_STOPS: &str = "tab-stops";
const TAB_EVERY: &str = "tab-every";
const COLOR_PREFIX: &str = "color-";
/// In the order of their numbers in those settings.
const COLORS: [(&str, Color); 16] = [
    ("black", Color::Black),
    ("blue", Color::Blue),
    ("green", Color::Green),
    ("cyan", Color::Cyan),
    ("red", Color::Red),
    ("magenta", Color::Magenta),
    ("brown", Color::Yellow),
    ("grey", Color::White),
    ("dark grey", Color::BrightBlack),
    ("bright blue", Color::BrightBlue),
    ("bright green", Color::BrightGreen),
    ("bright cyan", Color::BrightCyan),
    ("bright red", Color::BrightRed),
    ("bright magenta", Color::BrightMagenta),
    ("yellow", Color::BrightYellow),
    ("white", Color::BrightWhite),
];

/// Settings to be given new values, together.
pub type Changes = Vec<(String, String)>;

/// `extra` comes after the settings. `columns` is the screen's width, for the tab ruler.
pub fn page<M: 'static>(
    name: &str,
    settings: &Settings,
    columns: usize,
    extra: Vec<Item<M>>,
    message: fn(Changes) -> M,
) -> Page<M> {
    let items = settings.offered().flat_map(|(setting, value)| match color_pair(setting, value) {
        Some(pair) => color_items(setting, pair, message),
        None if setting.key == TAB_STOPS => tab_items(settings, value, columns, message),
        None => vec![item(setting, settings, message)],
    });
    Page::new(format!("Set-Up: {name}"), items.chain(extra))
}

/// One setting's row.
pub fn item<M: 'static>(setting: &Setting, settings: &Settings, message: fn(Changes) -> M) -> Item<M> {
    let (key, value, shown) = (setting.key.clone(), settings.get(&setting.key), settings.shown(setting));
    // Stops set one by one would hide the new spacing.
    let cleared =
        (key == TAB_EVERY && settings.find(TAB_STOPS).is_ok()).then(|| (TAB_STOPS.to_owned(), String::new()));
    let change = move |value| message([(key.clone(), value)].into_iter().chain(cleared.clone()).collect());
    let item = match setting.choices() {
        Some(values) => Item::choice(&setting.key, value, values, change),
        None => Item::entry(&setting.key, if shown == value { value } else { "" }, change).showing(shown),
    };
    item.about(format!("{} ({})", setting.about, setting.syntax()))
}

fn color_pair(setting: &Setting, value: &str) -> Option<[usize; 2]> {
    let (text, background) = value.split_once(',').filter(|_| setting.key.starts_with(COLOR_PREFIX))?;
    Some([text.parse().ok()?, background.parse().ok()?])
        .filter(|pair| pair.iter().all(|&number| number < COLORS.len()))
}

fn color_items<M: 'static>(setting: &Setting, pair: [usize; 2], message: fn(Changes) -> M) -> Vec<Item<M>> {
    let names = COLORS.map(|(name, _)| name);
    let item = |(side, part): (usize, &str)| {
        let key = setting.key.clone();
        let change = move |name: String| {
            let mut pair = pair;
            pair[side] = names.iter().position(|known| *known == name).unwrap_or(0);
            message(vec![(key.clone(), format!("{},{}", pair[0], pair[1]))])
        };
        let sample = Style { fg: COLORS[pair[0]].1, bg: COLORS[pair[1]].1, ..Style::PLAIN };
        Item::choice(format!("{} {part}", setting.key), names[pair[side]], &names, change)
            .about(setting.about)
            .with_sample(sample)
    };
    ["text", "cell"].into_iter().enumerate().map(item).collect()
}

fn tab_items<M: 'static>(
    settings: &Settings,
    value: &str,
    columns: usize,
    message: fn(Changes) -> M,
) -> Vec<Item<M>> {
    let every = settings.find(TAB_EVERY).ok().map(|_| settings.get(TAB_EVERY).parse::<usize>().unwrap_or(0));
    let stops: BTreeSet<usize> = match every.filter(|&every| every > 0 && value.is_empty()) {
        Some(every) => (1 + every..=columns).step_by(every).collect(),
        None => value.split(',').filter_map(|column| column.trim().parse().ok()).collect(),
    };
    let change = move |stops: BTreeSet<usize>| {
        let list: Vec<_> = stops.iter().map(usize::to_string).collect();
        let no_spacing = every.filter(|_| stops.is_empty()).map(|_| (TAB_EVERY.to_owned(), "0".to_owned()));
        message(no_spacing.into_iter().chain([(TAB_STOPS.to_owned(), list.join(","))]).collect())
    };
    vec![
        Item::button(TAB_STOPS, change(BTreeSet::new()))
            .showing("clear all")
            .about("Takes every stop off the ruler below"),
        Item::ruler(stops, columns, change)
            .about("Left and Right move along the ruler; Enter or a click sets or clears a stop"),
    ]
}
