//! Set-up: the terminal's declared settings, then the link's options.

use guise_panels::set_up::{self, Changes};
use guise_panels::{Item, Page};
use guise_protocol::{Failure, Op};

use crate::engine::Engine;
use crate::engine::operator::deed::{Deed, Form, Next};
use crate::session::Session;

/// Not for a kiosk's operator, even one who may use set-up: these decide what the host and the operator may do.
const GUARDED: [&str; 8] = [
    "kiosk",
    "host-commands",
    "programs",
    "keymap",
    "mousemap",
    "toolbars",
    "zmodem-auto",
    "zmodem-follow-sender",
];

pub(in crate::engine::operator) fn page(engine: &Engine, session: &Session, _: &Form) -> Page<Deed> {
    let terminal = session.terminal();
    let link_items = if engine.is_restricted() { Vec::new() } else { link_items(session) };
    let save = Deed::new(|engine| engine.perform(Op::Save).map(|_| Next::Stay("Saved".to_owned())));
    let spared = guarded(engine);
    let factory = Deed::with_session(
        move |session| session.restore_factory_settings(spared),
        |_| Next::Stay("These are the configuration's settings".to_owned()),
    );
    let page =
        set_up::page(terminal.model().name, terminal.settings(), terminal.size().1, link_items, change);
    page.button("Save", save).button("Recall", Deed::new(recall)).button("Factory", factory)
}

fn guarded(engine: &Engine) -> &'static [&'static str] {
    if engine.is_restricted() { &GUARDED } else { &[] }
}

fn change(changes: Changes) -> Deed {
    Deed::new(move |engine| {
        if let Some((key, _)) = changes.iter().find(|(key, _)| guarded(engine).contains(&key.as_str())) {
            return Err(Failure::failed(format!("Only the administrator can change {key}")));
        }
        engine
            .perform(Op::Settings { get: Vec::new(), set: changes.iter().cloned().collect() })
            .map(Next::Stay)
    })
}

fn recall(engine: &mut Engine) -> Result<Next, Failure> {
    let spared = guarded(engine);
    let session = engine.desk.session_mut(None)?;
    session.recall(spared);
    let (saved, link) = (engine.operator.book.as_saved(session.config()).link, session.link().spec());
    if *link != saved && link.target() == saved.target() {
        session.connect(Some(saved));
    }
    Ok(Next::Stay("These are the saved settings".to_owned()))
}

fn link_items(session: &Session) -> Vec<Item<Deed>> {
    let link = session.link().spec();
    let items = link.options().iter().map(|option| {
        let (link, name) = (link.clone(), option.name);
        let change = move |value: String| {
            let changed = link.with_option(name, &value).map(|link| link.to_string()).map_err(Failure::usage);
            Deed::new(move |engine| {
                engine.perform(Op::Connect { link: Some(changed.clone()?) }).map(Next::Stay)
            })
        };
        let item = if option.choices.is_empty() {
            Item::entry(name, &option.value, change)
        } else {
            Item::choice(name, &option.value, &option.choices, change)
        };
        item.about(format!("{}. A change opens the link afresh", option.about))
    });
    let heading = Item::heading(format!("The link: {}", link.target()));
    std::iter::once(heading).chain(items).collect()
}
