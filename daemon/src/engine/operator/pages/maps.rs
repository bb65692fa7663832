//! Choosing and editing key maps, mouse maps and bars. Each change is saved at once.

use std::path::PathBuf;

use guise_panels::{Item, Page};
use guise_protocol::{Failure, Op};
use guise_workbench::{Action, ActionMap, Edit, Function, MapKind, Trigger};

use super::BOX;
use crate::engine::Engine;
use crate::engine::operator::bars::{self, Bar, Button};
use crate::engine::operator::deed::{Deed, Form, Next, fill};
use crate::session::Session;
use crate::stored;

const MAP_EXTENSION: &str = "KMP";
const NO_MAP: &str = "DEFAULT";
const MAX_NAME_CHARS: usize = 24;
/// The file that is being edited, with its extension; and the entry, by its key or label when its panel opened.
const FILE: &str = "file";
const WAS: &str = "was";
const KEY: &str = "Key or button";
const LABEL: &str = "Label";
const TIP: &str = "Tip";
const VERB: &str = "Action";
const VALUE: &str = "With";
const VERBS: [&str; 9] =
    ["STRING", "COMMAND", "FILE", "DEC", "EDIT", "FUNCTION", "HELP", "NOTHING", "UNMAPPED"];
/// A command can name an address, a path or a program, which a kiosk's operator may not.
const COMMAND_VERBS: [&str; 2] = ["COMMAND", "FILE"];
const MOUSE_VERBS: [&str; 5] = ["MARK", "MARK-COLUMN", "SEND", "REPORT", "EXTENDED-REPORT"];
const BAR_VERBS: [&str; 2] = ["KEY", "MENU"];

pub(super) fn open() -> Deed {
    Deed::open_with(overview, |session| Form::default().listing(file_names(session)))
}

fn file_names(session: &mut Session) -> Vec<String> {
    let mut with = |extension| {
        session
            .with_bench(|bench| bench.library_names(extension))
            .into_iter()
            .map(move |name| format!("{name}.{extension}"))
    };
    let mut names: Vec<_> = with(MAP_EXTENSION).chain(with(bars::EXTENSION)).collect();
    let built_in: Vec<_> = bars::BUILT_IN
        .iter()
        .map(|(name, _)| format!("{name}.{}", bars::EXTENSION))
        .filter(|name| !names.contains(name))
        .collect();
    names.extend(built_in);
    names
}

fn set(key: &'static str, value: String) -> Deed {
    Deed::op(Op::Settings { get: Vec::new(), set: [(key.to_owned(), value)].into() }, Next::Stay)
}

fn overview(_: &Engine, session: &Session, form: &Form) -> Page<Deed> {
    let settings = session.terminal().settings();
    let named = |extension: &'static str| {
        form.list.iter().filter_map(move |file| file.strip_suffix(extension)?.strip_suffix('.'))
    };
    let maps: Vec<_> = std::iter::once(NO_MAP).chain(named(MAP_EXTENSION)).collect();
    let mut items = Vec::new();
    for (label, kind) in [("Key map", MapKind::Keys), ("Mouse map", MapKind::Mouse)] {
        items.push(
            Item::choice(label, settings.get(kind.setting()), &maps, move |name| set(kind.setting(), name))
                .about("Save in set-up keeps the choice"),
        );
    }
    let shown: Vec<_> = settings
        .get(bars::SETTING)
        .split(',')
        .map(|name| name.trim().to_uppercase())
        .filter(|name| !name.is_empty())
        .collect();
    for name in named(bars::EXTENSION) {
        let (others, this): (Vec<_>, Vec<_>) = shown.iter().cloned().partition(|known| known != name);
        let name_to_add = name.to_owned();
        let change = move |state: String| {
            set(
                bars::SETTING,
                others
                    .iter()
                    .cloned()
                    .chain((state == "shown").then(|| name_to_add.clone()))
                    .collect::<Vec<_>>()
                    .join(","),
            )
        };
        items.push(Item::choice(
            format!("Bar {name}"),
            if this.is_empty() { "hidden" } else { "shown" },
            &["hidden", "shown"],
            change,
        ));
    }
    items.push(
        Item::button("Maximize", Deed::action(Action::Function(Function::Maximize)))
            .about("Hides the bars and status rows, or shows them again"),
    );
    items.push(Item::heading("Edit"));
    items.push(
        Item::entry("New map", "", |name| edit(file_name(&name, MAP_EXTENSION)))
            .about("A name for it; a map can hold keys and mouse buttons"),
    );
    items.push(
        Item::entry("New bar", "", |name| edit(file_name(&name, bars::EXTENSION))).about("A name for it"),
    );
    items.extend(form.list.iter().map(|file| Item::button(file, edit(Ok(file.clone())))));
    Page::new("Keys, mouse and bars", items).boxed(BOX)
}

fn file_name(name: &str, extension: &str) -> Result<String, Failure> {
    let name = name.trim().to_uppercase();
    let is_plain = (1..=MAX_NAME_CHARS).contains(&name.len())
        && name.chars().all(|ch| ch.is_ascii_alphanumeric() || "-_".contains(ch));
    if !is_plain || name == NO_MAP {
        return Err(Failure::usage(format!(
            "A name is up to {MAX_NAME_CHARS} letters, digits, - and _, and is not {NO_MAP}"
        )));
    }
    Ok(format!("{name}.{extension}"))
}

/// A map or a bar. The editor's panel holds it as the lines of its file.
enum Document {
    Map(ActionMap),
    Bar(Bar),
}

impl Document {
    fn parse(file: &str, text: &str) -> Result<Self, Failure> {
        let parsed = if file.ends_with(bars::EXTENSION) {
            Bar::parse(text).map(Self::Bar)
        } else {
            ActionMap::parse(text).map(Self::Map)
        };
        parsed.map_err(|error| Failure::failed(format!("{file}, {error}")))
    }

    fn of(form: &Form) -> Result<Self, Failure> {
        Self::parse(form.get(FILE), &form.list.join("\n"))
    }

    fn text(&self) -> String {
        match self {
            Self::Map(map) => map.to_string(),
            Self::Bar(bar) => bar.to_string(),
        }
    }

    /// Each entry's key or label, tip and action.
    fn entries(&self) -> Vec<[String; 3]> {
        match self {
            Self::Map(map) => map
                .entries()
                .iter()
                .map(|(trigger, action)| [trigger.to_string(), String::new(), action.to_string()])
                .collect(),
            Self::Bar(bar) => bar
                .buttons
                .iter()
                .map(|button| [button.label.clone(), button.tip.clone(), button.deed.to_string()])
                .collect(),
        }
    }

    /// Replaces the entry called `was` by `new`; either may be absent.
    fn change(&mut self, was: &str, new: Option<&[String; 3]>) -> Result<(), String> {
        match self {
            Self::Map(map) => {
                Trigger::parse(was).into_iter().for_each(|trigger| map.remove(trigger));
                if let Some([key, _, action]) = new {
                    map.set(Trigger::parse(key).map_err(|error| error.to_string())?, Action::parse(action)?);
                }
            }
            Self::Bar(bar) => {
                let button = |[label, tip, action]: &[String; 3]| {
                    Ok::<_, String>(Button {
                        label: label.replace('"', "'"),
                        tip: tip.replace('"', "'"),
                        deed: bars::Deed::parse(action)?,
                    })
                };
                let (new, at) =
                    (new.map(button).transpose()?, bar.buttons.iter().position(|known| known.label == was));
                bar.buttons.splice(at.map_or(bar.buttons.len()..bar.buttons.len(), |at| at..at + 1), new);
            }
        }
        Ok(())
    }
}

fn edit(file: Result<String, Failure>) -> Deed {
    Deed::new(move |engine| {
        let file = file.clone()?;
        let built_in = bars::BUILT_IN
            .iter()
            .find(|(name, _)| file == format!("{name}.{}", bars::EXTENSION))
            .map_or("", |(_, text)| text);
        let text = engine
            .desk
            .session_mut(None)?
            .with_bench(|bench| bench.read_text(&file, ""))
            .unwrap_or(built_in.to_owned());
        let lines = Document::parse(&file, &text)?.text().lines().map(str::to_owned).collect();
        engine.open(editor, Form::with([(FILE, file)]).listing(lines));
        Ok(Next::Stay(String::new()))
    })
}

fn editor(_: &Engine, _: &Session, form: &Form) -> Page<Deed> {
    let (file, document) = (form.get(FILE).to_owned(), Document::of(form));
    let (is_bar, entries) = (
        matches!(document, Ok(Document::Bar(_))),
        document.as_ref().map(Document::entries).unwrap_or_default(),
    );
    let open_entry = move |[name, tip, action]: [String; 3]| {
        let (verb, value) = action
            .split_once(' ')
            .map_or((action.clone(), String::new()), |(verb, value)| (verb.to_owned(), value.to_owned()));
        let page = if is_bar { button_form } else { key_form };
        Deed::open_with(page, move |_| {
            Form::with([
                (WAS, &name),
                (KEY, &name),
                (LABEL, &name),
                (TIP, &tip),
                (VERB, &verb),
                (VALUE, &value),
            ])
        })
    };
    let mut items =
        vec![Item::button("Add", open_entry([String::new(), String::new(), VERBS[0].to_owned()]))];
    items.extend(document.ok().map(|document| switch(&file, document)));
    let (old, text) = (file.clone(), form.list.join("\n") + "\n");
    items.push(Item::entry("Rename", "", move |name| {
        let (old, text) = (old.clone(), text.clone());
        Deed::new(move |engine| {
            let new = file_name(&name, if is_bar { bars::EXTENSION } else { MAP_EXTENSION })?;
            if file_names(engine.desk.session_mut(None)?).contains(&new) {
                return Err(Failure::failed(format!("There is already a {new}")));
            }
            store(engine, &new, Some(&text))?;
            store(engine, &old, None).map(|_| Next::Back(format!("Renamed to {new}")))
        })
    }));
    items.extend(
        entries.into_iter().map(|entry| {
            Item::button(&entry[0], open_entry(entry.clone())).showing(&entry[2]).about(&entry[1])
        }),
    );
    let doomed = file.clone();
    let delete = Deed::new(move |engine| {
        store(engine, &doomed, None).map(|_| Next::Back(format!("Your own {doomed} is gone")))
    });
    Page::new(file, items).boxed(BOX).button("Remove file", delete)
}

/// The one choice that is about the whole file.
fn switch(file: &str, mut document: Document) -> Item<Deed> {
    let (label, values, flag) = match &mut document {
        Document::Bar(bar) => ("Place", ["bottom", "top"], &mut bar.at_top),
        Document::Map(map) => ("Built-in keys and buttons", ["on", "off"], &mut map.hides_defaults),
    };
    let value = values[usize::from(*flag)];
    *flag ^= true;
    let (file, turned) = (file.to_owned(), document.text());
    let turn = Deed::new(move |engine| store(engine, &file, Some(&turned)).map(Next::Stay));
    Item::choice(label, value, &values, move |_| turn.clone())
}

fn key_form(_: &Engine, session: &Session, form: &Form) -> Page<Deed> {
    let listen = Deed::new(|engine| {
        engine.form()?.wants_key_for = Some(KEY);
        Ok(Next::Stay("Press the key, with Shift, Ctrl or Alt if you like".to_owned()))
    });
    let first = [
        Item::button("Press the key", listen),
        form.entry(KEY).about("As in S^F7, C^X, A^UP or C^LEFT-BUTTON"),
    ];
    entry_form(first, KEY, &[&VERBS[..], &MOUSE_VERBS].concat(), session, form)
}

fn button_form(_: &Engine, session: &Session, form: &Form) -> Page<Deed> {
    let first = [form.entry(LABEL), form.entry(TIP).about("Shown while the pointer is on the button")];
    entry_form(first, LABEL, &[&VERBS[..], &BAR_VERBS].concat(), session, form)
}

fn entry_form(
    first: [Item<Deed>; 2],
    name: &str,
    verbs: &[&str],
    session: &Session,
    form: &Form,
) -> Page<Deed> {
    let values: Vec<&str> = match form.get(VERB) {
        "EDIT" => Edit::ALL.iter().map(|edit| edit.title()).collect(),
        "FUNCTION" => Function::ALL.iter().map(|function| function.title()).collect(),
        "KEY" => session.terminal().model().keys.iter().map(|key| key.names[0]).collect(),
        _ => Vec::new(),
    };
    let value = match form.get(VERB) {
        _ if !values.is_empty() => {
            Some(Item::choice(VALUE, form.get(VALUE), &values, |value| fill(VALUE, value)))
        }
        "STRING" => Some(form.entry(VALUE).about("Text for the host; write control codes as <CR> or <ESC>")),
        "COMMAND" | "FILE" | "DEC" | "HELP" => {
            Some(form.entry(VALUE).about("A command, a command file, a key's name, or a text file"))
        }
        _ => None,
    };
    let action = format!("{} {}", form.get(VERB), if value.is_some() { form.get(VALUE) } else { "" });
    let change = |new: Option<[String; 3]>| {
        let was = form.get(WAS).to_owned();
        let defines_command = new.is_some() && COMMAND_VERBS.contains(&form.get(VERB));
        Deed::new(move |engine| {
            if defines_command && engine.is_restricted() {
                return Err(Failure::failed("Only the administrator can give a key or a button a command"));
            }
            let below = engine
                .operator
                .panels
                .iter()
                .rev()
                .nth(1)
                .ok_or_else(|| Failure::failed("the editor has closed"))?;
            let (file, mut document) = (below.form.get(FILE).to_owned(), Document::of(&below.form)?);
            document.change(&was, new.as_ref()).map_err(Failure::usage)?;
            store(engine, &file, Some(&document.text())).map(Next::Back)
        })
    };
    let new = [form.get(name).to_owned(), form.get(TIP).to_owned(), action];
    let items = first.into_iter().chain([form.choice(VERB, verbs)]).chain(value);
    Page::new("Define", items).boxed(BOX).button("Save", change(Some(new))).button("Delete", change(None))
}

/// Writes or removes the operator's own copy of a file, and has every session and open panel follow.
fn store(engine: &mut Engine, file: &str, text: Option<&str>) -> Result<String, Failure> {
    let path: PathBuf = crate::files::saved_maps(&engine.hello.state_folder).join(file);
    let done = match text {
        Some(text) => Document::parse(file, text).map(|_| stored::write_atomically(&path, text))?,
        None => std::fs::remove_file(&path).or_else(|error| {
            if error.kind() == std::io::ErrorKind::NotFound { Ok(()) } else { Err(error.into()) }
        }),
    };
    done.map_err(|error| Failure::failed(format!("{error:#}")))?;
    engine.operator.bars.forget();
    for session in &mut engine.desk.sessions {
        for kind in [MapKind::Keys, MapKind::Mouse] {
            let name = session.terminal().settings().get(kind.setting()).to_owned();
            _ = session
                .with_bench(|bench| bench.load_map(kind, &name).or_else(|_| bench.load_map(kind, NO_MAP)));
        }
    }
    let session = engine.desk.session_mut(None)?;
    let (names, in_use) = (file_names(session), session.with_bench(|bench| bench.read_text(file, "")).ok());
    for form in engine.operator.panels.iter_mut().map(|open| &mut open.form) {
        match (form.get(FILE), text) {
            (open, Some(text)) if open == file => form.list = text.lines().map(str::to_owned).collect(),
            ("", _) if !form.list.is_empty() => form.list.clone_from(&names),
            _ => {}
        }
    }
    let is_hidden = text.is_some_and(|text| in_use.is_some_and(|in_use| in_use.trim() != text.trim()));
    Ok(if is_hidden {
        format!("Saved, but a script folder's {file} comes first. Rename yours")
    } else {
        "Saved".to_owned()
    })
}
