//! Starting a file transfer, and watching it.

use std::time::Duration;

use guise_panels::{Item, Page};
use guise_protocol::Failure;
use guise_workbench::transfer::{Command, Protocol};

use super::BOX;
use crate::config::Feature;
use crate::engine::Engine;
use crate::engine::operator::deed::{Deed, Form, Next, Role, fill};
use crate::session::Session;

const PROTOCOL: &str = "Protocol";
const FILES: &str = "Files";
const BAR_CELLS: usize = 40;

/// The progress panel while a transfer runs, else the dialog.
pub(in crate::engine::operator) fn open(engine: &mut Engine) {
    let Some(session) = engine.desk.shown_mut() else { return };
    if session.bench().transfer_progress().is_some() {
        return engine.open(progress, Form { role: Role::Progress, ..Form::default() });
    }
    let names = session.with_bench(|bench| bench.file_names());
    engine.open(dialog, Form::with([(PROTOCOL, Protocol::Zmodem.title())]).listing(names));
}

fn dialog(_: &Engine, _: &Session, form: &Form) -> Page<Deed> {
    let protocol = Protocol::ALL
        .into_iter()
        .find(|protocol| protocol.title() == form.get(PROTOCOL))
        .unwrap_or(Protocol::Zmodem);
    let names: Vec<_> = form
        .get(FILES)
        .split(',')
        .map(|name| name.trim().to_owned())
        .filter(|name| !name.is_empty())
        .collect();
    let name = names.first().filter(|_| !protocol.has_names()).cloned();
    let start = |command: Command| {
        Deed::new(move |engine| {
            let started =
                engine.desk.session_mut(None)?.with_bench(|bench| bench.start_transfer(command.clone()));
            started.map(|_| Next::Done(String::new())).map_err(Failure::failed)
        })
    };
    let mut items = vec![
        form.choice(PROTOCOL, &Protocol::ALL.map(Protocol::title)),
        form.entry(FILES).about("Names in the files folder, with commas between; * and ? match. XMODEM and ASCII need one to receive, too"),
        Item::button("Send", start(Command::FileSend { protocol, names })).about("Start the host's receiving program first"),
        Item::button("Receive", start(Command::FileReceive { protocol, name, rename: false })).about("Start the host's sending program first"),
    ];
    items.extend(form.list.first().map(|_| Item::heading("In the files folder")));
    items.extend(form.list.iter().map(|name| Item::button(name, fill(FILES, name.clone()))));
    Page::new("Transfer files", items).boxed(BOX)
}

fn progress(engine: &Engine, session: &Session, _: &Form) -> Page<Deed> {
    let Some(progress) = session.bench().transfer_progress() else {
        return Page::new("Transfer", []).boxed(BOX);
    };
    let clock = |time: Duration| format!("{}:{:02}", time.as_secs() / 60, time.as_secs() % 60);
    let bar = progress.percent().map_or(String::new(), |percent| {
        let full = usize::from(percent.min(100)) * BAR_CELLS / 100;
        format!("{}{} {percent}%", "█".repeat(full), "░".repeat(BAR_CELLS - full))
    });
    let left = progress.remaining().map(|time| format!(", {} left", clock(time))).unwrap_or_default();
    let rows = [
        ("Here", progress.name.clone()),
        ("On the host", progress.host_name.clone()),
        ("Done", bar),
        (
            "Bytes",
            progress.size.map_or(progress.bytes.to_string(), |size| format!("{} of {size}", progress.bytes)),
        ),
        (
            "Time",
            format!("{}{left}, at {} bytes a second", clock(progress.elapsed), progress.bytes_per_second),
        ),
        ("Blocks", format!("{} of {} bytes", progress.blocks, progress.block_size)),
        ("Retries", format!("{} {}", progress.retries, progress.last_error.as_deref().unwrap_or_default())),
    ];
    let items = rows
        .map(|(label, value)| Item::text(label).showing(value))
        .into_iter()
        .chain(progress.question.clone().map(Item::heading));
    let page = Page::new(
        format!(
            "{} by {}",
            if progress.is_sending { "Sending" } else { "Receiving" },
            progress.protocol.title()
        ),
        items,
    )
    .boxed(BOX);
    let abort = Deed::with_session(|session| session.with_bench(|bench| bench.abort()), Next::Done);
    if engine.allows(Feature::Transfer) { page.button("Abort", abort) } else { page }
}
