//! The list of sessions.

use guise_panels::{Item, Page};
use guise_protocol::{NewSession, Op, SessionOp};

use super::{BOX, personality_names};
use crate::engine::Engine;
use crate::engine::operator::deed::{Deed, Form, Next};
use crate::session::Session;

const NAME: &str = "Name";
const PERSONALITY: &str = "Personality";
const LINK: &str = "Link";
const CHORD_KEYS: usize = 9;

pub(super) fn page(engine: &Engine, session: &Session, _: &Form) -> Page<Deed> {
    let item = |(number, entry): (usize, guise_protocol::SessionEntry)| {
        let key = if number <= CHORD_KEYS && number <= engine.desk.sessions.len() {
            number.to_string()
        } else {
            " ".to_owned()
        };
        let label = format!("{key} {}{}", entry.name, if entry.shown { " •" } else { "" });
        let show = Deed::op(Op::Session(SessionOp::Use { name: entry.name }), Next::Done);
        Item::button(label, show)
            .showing(format!("{}, {}: {}", entry.personality, entry.state, entry.link))
            .about("Enter shows it, and starts it if it is stopped")
    };
    let page = Page::new("Sessions", (1..).zip(engine.session_list().sessions).map(item)).boxed(BOX);
    if engine.is_restricted() {
        return page;
    }
    let like_this = |session: &mut Session| {
        Form::with([
            (PERSONALITY, session.terminal().model().name.to_owned()),
            (LINK, session.link().spec().to_string()),
        ])
    };
    let name = session.name().to_owned();
    page.button("New", Deed::open_with(new, like_this))
        .button("End this one", Deed::open_with(confirm_end, move |_| Form::with([(NAME, &name)])))
}

fn new(_: &Engine, _: &Session, form: &Form) -> Page<Deed> {
    let given = |field| Some(form.get(field).to_owned()).filter(|text| !text.is_empty());
    let new = NewSession {
        name: given(NAME),
        personality: given(PERSONALITY),
        link: given(LINK),
        ..NewSession::default()
    };
    let items = [
        form.entry(NAME).about("Without one it gets a number"),
        form.choice(PERSONALITY, &personality_names()),
        form.entry(LINK).about("Ports and programs must be ones that the configuration names"),
        Item::button("Start", Deed::op(Op::Session(SessionOp::New(new)), Next::Done))
            .about("It gets this session's printers and folders"),
    ];
    Page::new("New session", items).boxed(BOX)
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
