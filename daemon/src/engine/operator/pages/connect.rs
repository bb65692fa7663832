//! Connecting, and the lists of nodes and telephone numbers.

use guise_panels::{Item, Page};
use guise_ports::LinkSpec;
use guise_protocol::{Failure, NewSession, Op, SessionOp};

use super::{BOX, personality_names};
use crate::config::Node;
use crate::engine::Engine;
use crate::engine::operator::deed::{Deed, Form, Next};
use crate::session::Session;

const NAME: &str = "Name";
const LINK: &str = "Link";
const PERSONALITY: &str = "Personality";
const FAVOURITE: &str = "Favourite";
/// The name that the node had when its panel opened.
const WAS: &str = "was";
const UNCHANGED: &str = "as it is";
const LINK_EXAMPLES: &str =
    "Such as telnet://HOST, tcp://HOST:PORT or serial:/dev/ttyS1?baud=9600&dial=555-0100";

pub(super) fn page(engine: &Engine, session: &Session, _: &Form) -> Page<Deed> {
    let (link, is_free) = (session.link_status(), !engine.is_restricted());
    let state = link.problem.map_or(link.state.clone(), |problem| format!("{}: {problem}", link.state));
    let mut items = vec![
        Item::heading(link.link),
        Item::text(state),
        Item::button("Connect again", Deed::op(Op::Connect { link: None }, Next::Done)),
        Item::button("Disconnect", Deed::op(Op::Disconnect, Next::Done)),
    ];
    // A kiosk's operator names no address.
    if is_free {
        items.push(Item::entry("Connect to", "", connect_to).about(LINK_EXAMPLES));
        let port = session.link().spec().clone();
        if port.with_option("dial", "0").is_ok() {
            let dial = move |number: String| {
                connect_to(port.with_option("dial", &number).map_or(number, |link| link.to_string()))
            };
            items.push(Item::entry("Dial", "", dial).about("A telephone number, for the modem on this port"));
        }
        items.push(Item::button(
            "Add a node",
            Deed::open_with(node_form, |_| Form::with([(PERSONALITY, UNCHANGED), (FAVOURITE, "no")])),
        ));
    }
    let own = engine.operator.book.nodes().iter().filter(|_| is_free).map(|node| (node, true));
    let nodes: Vec<_> = engine.config.nodes.iter().map(|node| (node, false)).chain(own).collect();
    for (title, is_phone) in [("Nodes", false), ("Telephone numbers", true)] {
        let listed = nodes.iter().filter(|(node, _)| node.link.is_dialled() == is_phone);
        items.extend(listed.clone().next().map(|_| Item::heading(title)));
        items.extend(listed.map(|&(node, is_own)| {
            let (copy, star) = (node.clone(), if node.favourite { "★ " } else { "" });
            let deed = if is_free {
                Deed::open_with(node_form, move |_| form_of(&copy, is_own))
            } else {
                connect_here(Ok(copy))
            };
            Item::button(format!("{star}{}", node.name), deed).showing(node.link.to_string())
        }));
    }
    Page::new("Connect", items).boxed(BOX)
}

fn connect_to(link: String) -> Deed {
    Deed::new(move |engine| {
        let spec: LinkSpec = link.parse().map_err(Failure::usage)?;
        engine.perform(Op::Connect { link: Some(link.clone()) })?;
        engine.operator.book.await_answer(spec);
        Ok(Next::Done(String::new()))
    })
}

fn form_of(node: &Node, is_own: bool) -> Form {
    Form::with([
        (WAS, if is_own { node.name.clone() } else { String::new() }),
        (NAME, node.name.clone()),
        (LINK, node.link.to_string()),
        (PERSONALITY, node.personality.clone().unwrap_or(UNCHANGED.to_owned())),
        (FAVOURITE, if node.favourite { "yes" } else { "no" }.to_owned()),
    ])
}

fn node_of(form: &Form) -> Result<Node, Failure> {
    let link: LinkSpec = form.get(LINK).parse().map_err(Failure::usage)?;
    Ok(Node {
        name: if form.get(NAME).is_empty() { link.target().to_owned() } else { form.get(NAME).to_owned() },
        link,
        personality: Some(form.get(PERSONALITY).to_owned()).filter(|name| name != UNCHANGED),
        favourite: form.get(FAVOURITE) == "yes",
    })
}

fn connect_here(node: Result<Node, Failure>) -> Deed {
    Deed::new(move |engine| {
        let node = node.clone()?;
        engine.perform(Op::Disconnect)?;
        if let Some(personality) = node.personality {
            engine.perform(Op::Switch { personality, reconnect: false })?;
        }
        engine.perform(Op::Connect { link: Some(node.link.to_string()) }).map(Next::Done)
    })
}

fn node_form(_: &Engine, _: &Session, form: &Form) -> Page<Deed> {
    let node = node_of(form);
    let new_session = node.clone();
    let in_new_session = Deed::new(move |engine| {
        let Node { link, personality, .. } = new_session.clone()?;
        let new = NewSession { link: Some(link.to_string()), personality, ..NewSession::default() };
        engine.perform(Op::Session(SessionOp::New(new))).map(Next::Done)
    });
    let change = |new: Result<Option<Node>, Failure>, report: &'static str| {
        let was = form.get(WAS).to_owned();
        Deed::new(move |engine| {
            engine
                .operator
                .book
                .change_node(&was, new.clone()?)
                .map_err(|error| Failure::failed(format!("{error:#}")))?;
            Ok(Next::Back(report.to_owned()))
        })
    };
    let items = [
        Item::button("Connect here", connect_here(node.clone())),
        Item::button("Connect in a new session", in_new_session),
        form.entry(NAME),
        form.entry(LINK).about(LINK_EXAMPLES),
        form.choice(PERSONALITY, &[&[UNCHANGED][..], &personality_names()].concat()),
        form.choice(FAVOURITE, &["no", "yes"]).about("Favourites come first in the list"),
    ];
    let page = Page::new("Node", items).boxed(BOX).button("Save", change(node.map(Some), "Saved"));
    if form.get(WAS).is_empty() { page } else { page.button("Delete", change(Ok(None), "Deleted")) }
}
