//! Printing, and the printers' jobs.

use guise_devices::Mode;
use guise_panels::{Item, Page};
use guise_protocol::{Failure, Op};

use super::{BOX, new_file};
use crate::config::Feature;
use crate::engine::Engine;
use crate::engine::operator::deed::{Deed, Form, Next, fill};
use crate::engine::recording::existing;
use crate::session::Session;

const COPIES: &str = "Copies";

#[derive(Clone, Copy)]
enum Extent {
    Screen,
    Scrollback,
    Selection,
}

impl Extent {
    fn text(self, engine: &Engine) -> Result<String, Failure> {
        let session = engine.desk.session(None)?;
        match self {
            Self::Screen => Ok(session.terminal().screen_text().join("\n") + "\n"),
            Self::Scrollback => Ok(session.bench().screen_text(true)),
            Self::Selection => engine
                .operator
                .viewer
                .selected_text(session)
                .ok_or_else(|| Failure::failed("Nothing is selected")),
        }
    }
}

fn extent_items(print: impl Fn(Extent) -> Deed) -> Vec<Item<Deed>> {
    vec![
        Item::button("Print the screen", print(Extent::Screen)),
        Item::button("Print the scrollback", print(Extent::Scrollback)).about("With the screen"),
        Item::button("Print the selection", print(Extent::Selection)),
    ]
}

pub(super) fn page(engine: &Engine, session: &Session, form: &Form) -> Page<Deed> {
    // In a kiosk, whoever may write no log may write no other file.
    let to_file = engine.allows(Feature::Log).then(|| {
        Item::button("Print to a file", Deed::open_with(file_page, |_| new_file::form("print")))
            .about("It gets the bytes that a printer would")
    });
    let printers = session.printers.status();
    if printers.is_empty() {
        let absent = Item::text("This session has no printer. The configuration gives it one.");
        return Page::new("Print", [absent].into_iter().chain(to_file)).boxed(BOX);
    }
    let copies = form.get(COPIES).parse().unwrap_or(1);
    let names: Vec<_> = printers.iter().map(|printer| printer.printer.clone()).collect();
    let (selected, all) = (printers.iter().find(|printer| printer.selected), names.clone());
    let select = move |name| {
        let number = all.iter().position(|known| *known == name).map_or(0, |index| index + 1);
        Deed::with_session(move |session| session.select_printer(number), Next::Stay)
    };
    let mut items = extent_items(|extent| print(extent, copies));
    items.extend(to_file);
    items.extend([
        Item::choice("Printer", selected.map_or("none", |printer| &printer.printer), &names, select),
        Item::choice(COPIES, &copies.to_string(), &["1", "2", "3", "4", "5"], |value| fill(COPIES, value)),
    ]);
    for (label, mode, about) in [
        ("Auto print", Mode::AutoPrint, "Each line is printed as it is left"),
        ("Controller", Mode::PrinterController, "The host's bytes go to the printer, not the screen"),
    ] {
        let set = move |value: String| {
            Deed::with_session(
                move |session| session.with_terminal(|terminal| terminal.set_mode(mode, value == "on")),
                Next::Stay,
            )
        };
        items.extend(session.terminal().mode(mode).map(|is_on| {
            Item::choice(label, if is_on { "on" } else { "off" }, &["off", "on"], set).about(about)
        }));
    }
    if let Some(printer) = selected {
        items.push(Item::heading(
            printer.problem.as_ref().map_or("Ready".to_owned(), |problem| format!("Not ready: {problem}")),
        ));
        items.extend(printer.jobs.iter().take(100).map(|job| {
            let cancel = Deed::op(Op::PrintCancel { job: Some(job.id) }, Next::Stay);
            Item::button(format!("Cancel job {}", job.id), cancel)
                .showing(format!("{} of {} bytes printed", job.printed, job.bytes))
        }));
    }
    Page::new("Print", items)
        .boxed(BOX)
        .button("End job", Deed::op(Op::PrintClose, Next::Stay))
        .button("Retry", Deed::op(Op::PrintRetry, Next::Stay))
}

fn print(extent: Extent, copies: usize) -> Deed {
    Deed::new(move |engine| {
        if matches!(extent, Extent::Screen) {
            return (0..copies)
                .try_fold(String::new(), |_, _| engine.perform(Op::PrintScreen))
                .map(Next::Done);
        }
        let text = extent.text(engine)?;
        engine
            .desk
            .session_mut(None)?
            .with_terminal(|terminal| (0..copies).for_each(|_| terminal.print_lines(text.lines())));
        Ok(Next::Done(String::new()))
    })
}

fn file_page(_: &Engine, _: &Session, form: &Form) -> Page<Deed> {
    let print = |extent: Extent| {
        let (name, if_exists) = new_file::chosen(form);
        Deed::new(move |engine| {
            let text = extent.text(engine)?;
            let session = engine.desk.session_mut(None)?;
            let path = session.with_bench(|bench| bench.print_to_file(&text, &name, existing(if_exists)));
            path.map(|path| Next::Done(format!("Printed to {path}"))).map_err(Failure::failed)
        })
    };
    Page::new("Print to a file", new_file::items(form).into_iter().chain(extent_items(print))).boxed(BOX)
}
