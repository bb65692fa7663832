//! The ways into the command language.

use guise_panels::{Item, Page};
use guise_protocol::{Failure, Op};
use guise_workbench::{Action, Function};

use super::BOX;
use crate::engine::Engine;
use crate::engine::operator::deed::{Deed, Form, Next, Role};
use crate::session::Session;

/// Debian's name for the one that the administrator prefers.
const EDITOR: &str = "editor";
const DDE_VERB: &str = "DDE command";
const DDE_FIELDS: [&str; 3] = ["Conversation or service", "Item, topic or line", "Symbol or value"];

pub(super) fn open() -> Deed {
    Deed::open_with(page, |session| {
        Form::default().listing(session.with_bench(|bench| bench.library_names("ECF")))
    })
}

fn page(_: &Engine, _: &Session, form: &Form) -> Page<Deed> {
    let prompts = [Function::CommandPrompt, Function::KermitPrompt, Function::DdePrompt];
    let mut items: Vec<_> = prompts
        .map(|function| {
            Item::button(function.title(), Deed::action(Action::Function(function))).showing(function.about())
        })
        .into();
    items.push(
        Item::button(
            "DDE builder",
            Deed::open_with(dde_builder, |_| Form {
                role: Role::DdeBuilder,
                ..Form::with([(DDE_VERB, "CONNECT")])
            }),
        )
        .showing("puts a DDE command together"),
    );
    items.push(
        Item::entry("Edit a command file", "", edit)
            .about(format!("Its name, old or new. The programs setting must list {EDITOR}")),
    );
    items.extend(form.list.first().map(|_| Item::heading("Command files")));
    items.extend(form.list.iter().map(|name| Item::button(name, Deed::action(Action::File(name.clone())))));
    Page::new("Commands", items).boxed(BOX)
}

fn quoted(text: &str) -> String {
    format!("\"{}\"", text.replace('"', "\"\""))
}

/// guise writes no script folder. The editor runs as any listed program does, with its user's rights.
fn edit(name: String) -> Deed {
    Deed::new(move |engine| {
        let file = if name.contains('.') { name.trim().to_owned() } else { format!("{}.ECF", name.trim()) };
        if file.starts_with('.') || file.contains(['/', '\\']) {
            return Err(Failure::usage("give the file's name, without a folder"));
        }
        let path = engine.desk.session(None)?.script_path(&file);
        let path =
            path.ok_or_else(|| Failure::failed("the configuration gives this session no scripts folder"))?;
        let line = format!("DOS/NOWAIT {EDITOR} {}", quoted(&path.to_string_lossy()));
        Deed::action(Action::Command(line)).run(engine)
    })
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
        if kind == 'q' { format!(" {}", quoted(form.get(field))) } else { format!(" {}", form.get(field)) }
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
