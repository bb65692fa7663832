//! The menu, and the small ones that it leads to.

use guise_devices::models;
use guise_panels::{Item, Page};
use guise_protocol::Op;
use guise_workbench::{Action, Edit, Function};

use super::{BOX, commands, connect, help, maps, print, record, sessions, transfer, view};
use crate::config::Feature;
use crate::engine::Engine;
use crate::engine::operator::deed::{Deed, Form, Next};
use crate::session::Session;

pub(in crate::engine::operator) fn page(engine: &Engine, session: &Session, _: &Form) -> Page<Deed> {
    let browse = Deed::new(|engine| {
        engine.browse();
        Ok(Next::Done(String::new()))
    });
    let open_transfer = Deed::new(|engine| {
        transfer::open(engine);
        Ok(Next::Stay(String::new()))
    });
    let set_up =
        Deed::with_session(|session| session.with_terminal(|terminal| terminal.enter_set_up()), Next::Done);
    let link = session.link_status();
    let entries = [
        (
            Feature::Switch,
            Item::button("Personality", Deed::open(personalities))
                .showing(session.terminal().model().name)
                .about("Become another terminal; the link stays up"),
        ),
        (
            Feature::Connect,
            Item::button("Connect", Deed::open(connect::page))
                .showing(format!("{}: {}", link.state, link.link))
                .about("Connect, disconnect, and the lists of nodes and telephone numbers"),
        ),
        (
            Feature::Sessions,
            Item::button("Sessions", Deed::open(sessions::page))
                .showing(session.name())
                .about("Show, start and end sessions"),
        ),
        (Feature::SetUp, Item::button("Set-up", set_up).about("The terminal's settings and the link's")),
        (
            Feature::SetUp,
            Item::button("View", Deed::open(view::page))
                .about("The scroll bar, status rows, frame, theme and font"),
        ),
        (
            Feature::Scrollback,
            Item::button("Scrollback", browse).about("Look back, search, and select by keyboard"),
        ),
        (Feature::Clipboard, Item::button("Edit", Deed::open(edit)).about("Select, copy, paste and send")),
        (
            Feature::Print,
            Item::button("Print", Deed::open(print::page))
                .about("Print, and see the printers and their jobs"),
        ),
        (
            Feature::Log,
            Item::button("Log and replay", record::open())
                .about("Keep what the host sends, or play it again"),
        ),
        (
            Feature::Transfer,
            Item::button("Transfer files", open_transfer)
                .about("Send and receive by Kermit, XMODEM, YMODEM, ZMODEM or as text"),
        ),
        (
            Feature::Reset,
            Item::button("Break and reset", Deed::open(line))
                .about("Signals for the host, and switching the terminal off and on"),
        ),
        (
            Feature::Monitor,
            Item::button("Line monitor", help::open_monitor()).about("Every byte in both directions, in hex"),
        ),
        (
            Feature::Maps,
            Item::button("Keys, mouse and bars", maps::open())
                .about("Choose and edit key maps, mouse maps and button bars"),
        ),
        (
            Feature::Help,
            Item::button("Messages", Deed::open(help::messages))
                .about("What guise and its scripts have reported"),
        ),
        (
            Feature::Help,
            Item::button("Help", Deed::open(help::keys))
                .about("Where the terminal's own keys are on this keyboard"),
        ),
    ];
    let mut items: Vec<_> =
        entries.into_iter().filter(|(feature, _)| engine.allows(*feature)).map(|(_, item)| item).collect();
    if !engine.is_restricted() {
        let at = items.len() - 2;
        items.insert(
            at,
            Item::button("Commands", commands::open()).about("The command prompt, and command files"),
        );
    }
    Page::new(concat!("guise ", env!("CARGO_PKG_VERSION")), items).boxed(BOX)
}

fn personalities(_: &Engine, session: &Session, _: &Form) -> Page<Deed> {
    let item = |model: &'static guise_devices::Model| {
        let switch =
            Deed::op(Op::Switch { personality: model.name.to_owned(), reconnect: false }, Next::Done);
        let mark = if model.name == session.terminal().model().name { " •" } else { "" };
        Item::button(format!("{}{mark}", model.name), switch).showing(model.about).about(model.about)
    };
    Page::new("Personality", models().map(item)).boxed(BOX)
}

fn edit(_: &Engine, _: &Session, _: &Form) -> Page<Deed> {
    let item = |&edit: &Edit| {
        // After selecting there is more to do.
        let next = if matches!(edit, Edit::SelectScreen | Edit::SelectAll) { Next::Stay } else { Next::Done };
        let deed = Deed::new(move |engine| {
            engine.edit(edit);
            Ok(next(String::new()))
        });
        Item::button(edit.title(), deed).showing(edit.about())
    };
    Page::new("Edit", Edit::ALL.iter().map(item)).boxed(BOX)
}

fn line(_: &Engine, session: &Session, _: &Form) -> Page<Deed> {
    let on_bench = |work: fn(&mut guise_workbench::Workbench)| {
        Deed::with_session(move |session| session.with_bench(work), Next::Done)
    };
    let mut items = vec![
        Item::button("Break", Deed::op(Op::Break { long: false }, Next::Done)).showing("200 ms"),
        Item::button("Long break", Deed::op(Op::Break { long: true }, Next::Done)).showing("3.5 s"),
        Item::button("Drop DTR", Deed::op(Op::DropDtr { millis: None }, Next::Done))
            .showing("with RTS, for 2 s"),
        Item::button("Clear communications", on_bench(|bench| bench.clear_communications()))
            .showing("releases Hold and XOFF"),
        Item::button("Abort", on_bench(|bench| bench.abort())).showing("a transfer, a command or a replay"),
        Item::button("Reset", Deed::op(Op::Reset, Next::Done)).showing("switches the terminal off and on"),
    ];
    if session.terminal().model().is_dec() {
        items.push(Item::button("Send answerback", Deed::action(Action::Dec("answerback".to_owned()))));
        items.push(
            Item::button("WordPerfect mode", Deed::action(Action::Function(Function::WordPerfect)))
                .showing("on or off"),
        );
    }
    Page::new("Break and reset", items).boxed(BOX)
}
