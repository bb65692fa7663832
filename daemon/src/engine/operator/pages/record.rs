//! Logs, captures and replays; and the ways into the command language.

use guise_panels::{Item, Page};
use guise_protocol::{Op, RecordingOp};
use guise_workbench::{Action, Function, Recording};

use super::{BOX, new_file, setting_items};
use crate::engine::Engine;
use crate::engine::operator::deed::{Deed, Form, Next};
use crate::session::Session;

const REPLAY_SETTINGS: [&str; 4] =
    ["replay-rate", "replay-pause-clear", "replay-pause-page", "replay-pause-text"];
const DDE_VERB: &str = "DDE command";
const DDE_FIELDS: [&str; 3] = ["Conversation or service", "Item, topic or line", "Symbol or value"];

pub(super) fn open() -> Deed {
    Deed::open_with(page, |session| {
        new_file::form("session").listing(session.with_bench(|bench| bench.file_names()))
    })
}

fn page(_: &Engine, session: &Session, form: &Form) -> Page<Deed> {
    let (bench, (file, if_exists)) = (session.bench(), new_file::chosen(form));
    let request = |op| Deed::op(Op::Recording(op), Next::Done);
    let mut items = new_file::items(form);
    for (kind, what, about) in [
        (Recording::Log, "the raw log", "Every byte from the host, for replay"),
        (Recording::Capture, "a text capture", "Each line as it stands when it is left"),
    ] {
        let text = kind == Recording::Capture;
        items.push(match bench.recording(kind) {
            Some(name) => {
                Item::button(format!("Stop {what}"), request(RecordingOp::StopLog { text })).showing(name)
            }
            None => Item::button(
                format!("Start {what}"),
                request(RecordingOp::Log { file: file.clone(), text, if_exists }),
            )
            .about(about),
        });
    }
    items.push(Item::heading("Replay"));
    items.extend(setting_items(&REPLAY_SETTINGS, session));
    items.extend(
        bench
            .replaying()
            .map(|name| Item::button("Stop the replay", request(RecordingOp::StopReplay)).showing(name)),
    );
    let logs = form.list.iter().filter(|name| name.to_lowercase().ends_with(".log") && **name != file);
    items.extend(std::iter::once(&file).chain(logs).map(|name| {
        Item::button(
            format!("Replay {name}"),
            request(RecordingOp::Replay { file: name.clone(), wait: false }),
        )
    }));
    Page::new("Log and replay", items).boxed(BOX)
}

pub(super) fn open_commands() -> Deed {
    Deed::open_with(commands, |session| {
        Form::default().listing(session.with_bench(|bench| bench.library_names("ECF")))
    })
}

fn commands(_: &Engine, _: &Session, form: &Form) -> Page<Deed> {
    let prompts = [Function::CommandPrompt, Function::KermitPrompt, Function::DdePrompt];
    let mut items: Vec<_> = prompts
        .map(|function| {
            Item::button(function.title(), Deed::action(Action::Function(function))).showing(function.about())
        })
        .into();
    items.push(
        Item::button("DDE builder", Deed::open_with(dde_builder, |_| Form::with([(DDE_VERB, "CONNECT")])))
            .showing("puts a DDE command together"),
    );
    items.extend(form.list.first().map(|_| Item::heading("Command files")));
    items.extend(form.list.iter().map(|name| Item::button(name, Deed::action(Action::File(name.clone())))));
    Page::new("Commands", items).boxed(BOX)
}

fn dde_builder(_: &Engine, _: &Session, form: &Form) -> Page<Deed> {
    // For each verb, which of the fields it takes: `q` in quotes, `b` bare.
    const VERBS: [(&str, &str); 9] = [
        ("CONNECT", "qqb"),
        ("REQUEST", "bqb"),
        ("POKE", "bqq"),
        ("EXECUTE", "bq"),
        ("ADVISE", "bqb"),
        ("UNADVISE", "bq"),
        ("TOPICS", "qqb"),
        ("DISCONNECT", "b"),
        ("DISCONNECTALL", ""),
    ];
    let (verb, forms) = VERBS.into_iter().find(|(verb, _)| *verb == form.get(DDE_VERB)).unwrap_or(VERBS[0]);
    let argument = |(field, kind)| {
        if kind == 'q' {
            format!(" \"{}\"", form.get(field).replace('"', "\"\""))
        } else {
            format!(" {}", form.get(field))
        }
    };
    let line =
        format!("DDE {verb}{}", DDE_FIELDS.into_iter().zip(forms.chars()).map(argument).collect::<String>());
    let fields = DDE_FIELDS.into_iter().take(forms.len()).map(|field| form.entry(field));
    let items = std::iter::once(form.choice(DDE_VERB, &VERBS.map(|(verb, _)| verb)))
        .chain(fields)
        .chain([Item::heading(&line)]);
    let copy = Deed::op(Op::Clipboard { text: Some(line.clone()) }, |_| Next::Stay("Copied".to_owned()));
    Page::new("DDE builder", items)
        .boxed(BOX)
        .button("Run", Deed::action(Action::Command(line)))
        .button("Copy", copy)
}
