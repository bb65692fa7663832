//! The list of sessions, and the operator's own.

use std::collections::BTreeSet;

use guise_panels::{Item, Page};
use guise_ports::LinkSpec;
use guise_protocol::{Failure, Op, SessionEntry, SessionOp};

use super::{BOX, personality_names};
use crate::config::{OnDisconnect, session_name};
use crate::engine::Engine;
use crate::engine::operator::book::OwnSession;
use crate::engine::operator::deed::{Deed, Form, Next, fill};
use crate::session::Session;

const NAME: &str = "Name";
const PERSONALITY: &str = "Personality";
const LINK: &str = "Link";
const STARTUP: &str = "Command file";
const ON_DISCONNECT: &str = "If the link drops";
const FAVOURITE: &str = "Favourite";
const SHOW: &str = "Show";
const ALL: &str = "all";
const LIKE: &str = "like";
/// The name that it had when its panel opened.
const WAS: &str = "was";
const REACTIONS: [(&str, OnDisconnect); 3] = [
    ("connect again", OnDisconnect::Reconnect),
    ("stay", OnDisconnect::Stay),
    ("end the session", OnDisconnect::Close),
];
const CHORD_KEYS: usize = 9;

pub(super) fn page(engine: &Engine, session: &Session, form: &Form) -> Page<Deed> {
    let (running, own) = (engine.desk.sessions.len(), engine.operator.book.sessions());
    let item = |(number, entry): (usize, SessionEntry)| {
        let key = if number <= CHORD_KEYS.min(running) { number.to_string() } else { " ".to_owned() };
        let star = if own.iter().any(|own| own.favourite && own.name == entry.name) { " ★" } else { "" };
        let label = format!("{key} {}{star}{}", entry.name, if entry.shown { " •" } else { "" });
        let show = Deed::op(Op::Session(SessionOp::Use { name: entry.name }), Next::Done);
        Item::button(label, show)
            .showing(format!("{}, {}: {}", entry.personality, entry.state, entry.link))
            .about("Enter shows it, and starts it if it is stopped")
    };
    let list = engine.session_list().sessions;
    let media: BTreeSet<_> = list.iter().map(medium).collect();
    let wanted = media.get(form.get(SHOW)).copied().unwrap_or(ALL);
    let entries = (1..).zip(list).filter(|(_, entry)| wanted == ALL || medium(entry) == wanted);
    if engine.is_restricted() {
        let is_configured = |name: &str| engine.config.sessions.iter().any(|config| config.name == name);
        let allowed = entries.filter(|(number, entry)| *number <= running || is_configured(&entry.name));
        return Page::new("Sessions", allowed.map(item)).boxed(BOX);
    }
    let mut items: Vec<_> = entries.map(item).collect();
    if media.len() > 1 {
        let choices: Vec<_> = [ALL].into_iter().chain(media).collect();
        items.push(
            Item::choice(SHOW, wanted, &choices, |value| fill(SHOW, value)).about("Lists one kind of link"),
        );
    }
    items.extend(own.first().map(|_| Item::heading("Your own")));
    items.extend(own.iter().cloned().map(|own| {
        let label = format!("Change {}", own.name);
        Item::button(label, Deed::open_with(properties, move |_| form_of(&own)))
    }));
    let name = session.name().to_owned();
    Page::new("Sessions", items)
        .boxed(BOX)
        .button("New", Deed::open_with(properties, |session| form_of(&unnamed_copy(session))))
        .button("End this one", Deed::open_with(confirm_end, move |_| Form::with([(NAME, &name)])))
}

fn medium(entry: &SessionEntry) -> &'static str {
    entry.link.parse().map_or(ALL, |link: LinkSpec| link.medium())
}

fn unnamed_copy(session: &Session) -> OwnSession {
    OwnSession {
        name: String::new(),
        like: session.config().origin.clone(),
        personality: session.terminal().model().name.to_owned(),
        link: session.link().spec().clone(),
        startup: None,
        on_disconnect: session.config().on_disconnect,
        favourite: false,
    }
}

fn form_of(own: &OwnSession) -> Form {
    // Only the configuration can make a session end the daemon.
    let reaction = REACTIONS.into_iter().find(|(_, reaction)| *reaction == own.on_disconnect);
    Form::with([
        (WAS, own.name.as_str()),
        (NAME, &own.name),
        (LIKE, &own.like),
        (PERSONALITY, &own.personality),
        (LINK, &own.link.to_string()),
        (STARTUP, own.startup.as_deref().unwrap_or_default()),
        (ON_DISCONNECT, reaction.unwrap_or(REACTIONS[1]).0),
        (FAVOURITE, if own.favourite { "yes" } else { "no" }),
    ])
}

fn session_of(form: &Form) -> Result<OwnSession, Failure> {
    let given = |field| Some(form.get(field)).filter(|text| !text.is_empty());
    let reaction = REACTIONS.into_iter().find(|(name, _)| *name == form.get(ON_DISCONNECT));
    Ok(OwnSession {
        name: given(NAME).map(session_name).transpose().map_err(Failure::usage)?.unwrap_or_default(),
        like: form.get(LIKE).to_owned(),
        personality: form.get(PERSONALITY).to_owned(),
        link: form.get(LINK).parse().map_err(Failure::usage)?,
        startup: given(STARTUP).map(str::to_owned),
        on_disconnect: reaction.map(|(_, reaction)| reaction).unwrap_or_default(),
        favourite: form.get(FAVOURITE) == "yes",
    })
}

fn properties(_: &Engine, _: &Session, form: &Form) -> Page<Deed> {
    let (own, was) = (session_of(form), form.get(WAS).to_owned());
    let deed = |work: fn(&mut Engine, &str, OwnSession) -> Result<Next, Failure>| {
        let (own, was) = (own.clone(), was.clone());
        Deed::new(move |engine| work(engine, &was, own.clone()?))
    };
    let items = [
        form.entry(NAME)
            .about("With a name it stays in the list, also after a restart. Without one it gets a number"),
        form.choice(PERSONALITY, &personality_names()),
        form.entry(LINK).about("Ports and programs must be ones that the configuration names"),
        form.entry(STARTUP).about("With its parameters; it runs when the link first comes up"),
        form.choice(ON_DISCONNECT, &REACTIONS.map(|(name, _)| name)),
        form.choice(FAVOURITE, &["no", "yes"]).about("Favourites come first among your own"),
        Item::button("Start", deed(start))
            .about(format!("It gets the printers, folders and settings of {}", form.get(LIKE))),
    ];
    let page = Page::new(if was.is_empty() { "New session" } else { "Session" }, items)
        .boxed(BOX)
        .button("Save", deed(save));
    if was.is_empty() {
        return page;
    }
    page.button(
        "Delete",
        Deed::new(move |engine| change(engine, &was, None).map(|()| Next::Back("Deleted".to_owned()))),
    )
}

fn start(engine: &mut Engine, was: &str, mut own: OwnSession) -> Result<Next, Failure> {
    if !own.name.is_empty() {
        let name = own.name.clone();
        save(engine, was, own)?;
        engine.form()?.fields.insert(WAS, name.clone());
        return engine.perform(Op::Session(SessionOp::Use { name })).map(Next::Done);
    }
    own.name = engine.free_session_name();
    let config = own.config(&engine.config.sessions).ok_or_else(|| no_origin(&own))?;
    engine.desk.add(config, engine.clock).map(|()| Next::Done(String::new()))
}

/// A session that is running stays as it is, until it is next started.
fn save(engine: &mut Engine, was: &str, own: OwnSession) -> Result<Next, Failure> {
    // The book may also hold the sessions of other daemons.
    let is_in_book = engine.operator.book.sessions().iter().any(|other| other.name == own.name);
    if own.name.is_empty() {
        return Err(Failure::usage("It needs a name to be kept"));
    } else if own.name != was && (is_in_book || engine.is_session_name(&own.name)) {
        return Err(Failure::failed(format!("There is already a session {}", own.name)));
    } else if own.config(&engine.config.sessions).is_none() {
        return Err(no_origin(&own));
    }
    change(engine, was, Some(own)).map(|()| Next::Back("Saved".to_owned()))
}

fn change(engine: &mut Engine, was: &str, new: Option<OwnSession>) -> Result<(), Failure> {
    engine.operator.book.change_session(was, new).map_err(|error| Failure::failed(format!("{error:#}")))
}

fn no_origin(own: &OwnSession) -> Failure {
    Failure::failed(format!("The configuration must have a session {}, and no {}", own.like, own.name))
}

fn confirm_end(_: &Engine, _: &Session, form: &Form) -> Page<Deed> {
    let name = form.get(NAME).to_owned();
    let items = [
        Item::text(format!("End {name}? Its link is closed and its screen is lost.")),
        Item::button("No", Deed::new(|_| Ok(Next::Back(String::new())))),
        Item::button("Yes", Deed::op(Op::Session(SessionOp::Close { name }), Next::Done)),
    ];
    Page::new("End session", items).boxed(BOX)
}
