//! Panels that are only read: keys, messages, help files and the line monitor.

use guise_panels::{Item, Page};
use guise_workbench::MapKind;

use crate::engine::Engine;
use crate::engine::operator::deed::{Deed, Form};
use crate::engine::operator::keys::CONSOLE_KEYS;
use crate::engine::traffic::Watch;
use crate::session::{Session, describe_keys};

/// What fits a line of the narrowest panel.
const LINE_CHARS: usize = 76;
const PLACE_CHARS: usize = 22;
const SCROLLING: &str = "The arrow keys, PgUp and PgDn scroll";

pub(in crate::engine::operator) fn keys(engine: &Engine, session: &Session, _: &Form) -> Page<Deed> {
    let line = |key: &str, place: &str, about: &str| {
        let head = format!("{key:13} {place:PLACE_CHARS$} ");
        let mut lines =
            wrap(&about.replace('`', ""), LINE_CHARS.saturating_sub(head.chars().count()).max(20))
                .into_iter();
        let first = Item::text(head + &lines.next().unwrap_or_default());
        std::iter::once(first).chain(lines.map(|rest| Item::text(format!("{:37}{rest}", ""))))
    };
    let model = session.terminal().model();
    let mut items =
        vec![Item::heading(format!("{:13} {:22} Does", format!("{} key", model.name), "On this keyboard"))];
    // The keys that no one would guess come first.
    let mut keys = describe_keys(model, session.keymap()).keys;
    keys.retain(|key| !key.pc_keys.is_empty());
    keys.sort_by_key(|key| key.pc_keys.contains(&key.name) || key.name.starts_with("kp-"));
    items.extend(keys.iter().flat_map(|key| {
        let two = key.pc_keys[..key.pc_keys.len().min(2)].join(", ");
        line(
            &key.name.to_uppercase(),
            if two.len() <= PLACE_CHARS { &two } else { &key.pc_keys[0] },
            &key.about,
        )
    }));
    for (kind, title) in [(MapKind::Keys, "Your key map"), (MapKind::Mouse, "Your mouse map")] {
        let entries = session.bench().map(kind).entries();
        items.extend(entries.first().map(|_| Item::heading(title)));
        items.extend(
            entries.iter().flat_map(|(trigger, action)| line("", &trigger.to_string(), &action.to_string())),
        );
    }
    items.push(Item::heading("The console's keys"));
    items.extend(
        CONSOLE_KEYS
            .iter()
            .filter(|(.., feature)| engine.allows(*feature))
            .flat_map(|(keys, about, _)| line("", keys, about)),
    );
    Page::new(format!("Help: {}", model.about), items).about(SCROLLING)
}

pub(in crate::engine::operator) fn messages(_: &Engine, session: &Session, _: &Form) -> Page<Deed> {
    let lines = session.bench().messages().history().flat_map(|message| {
        wrap(&format!("{} {}", message.time.wall.strftime("%H:%M:%S"), message.text), LINE_CHARS)
    });
    Page::new("Messages", lines.map(Item::text)).about(SCROLLING).following_end()
}

pub(in crate::engine::operator) fn text(_: &Engine, _: &Session, form: &Form) -> Page<Deed> {
    Page::new(form.get("title"), form.list.iter().flat_map(|line| wrap(line, LINE_CHARS)).map(Item::text))
}

pub(super) fn open_monitor() -> Deed {
    let page = |_: &Engine, session: &Session, form: &Form| {
        // The time's first two places make room for the text.
        let lines = form.list.iter().map(|line| Item::text(line.strip_prefix("  ").unwrap_or(line)));
        Page::new(format!("Line monitor: {}", session.link().spec()), lines)
            .about("Keys go to the host, but for PgUp and PgDn, which scroll, and Esc")
            .following_end()
    };
    Deed::open_with(page, |session| Form { traffic: Some(Watch::new(session)), ..Form::default() })
}

/// At least one line. Leading blanks are kept.
fn wrap(text: &str, width: usize) -> Vec<String> {
    let (mut lines, mut rest) = (Vec::new(), text);
    while let Some((limit, _)) = rest.char_indices().nth(width) {
        let (line, after) = rest.split_at(rest[..limit].rfind(' ').filter(|&at| at > 0).unwrap_or(limit));
        lines.push(line.to_owned());
        rest = after.trim_start();
    }
    lines.push(rest.to_owned());
    lines
}
