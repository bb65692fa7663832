//! Printing, and the printers' jobs.

use guise_devices::Mode;
use guise_panels::{Item, Page};
use guise_protocol::{Failure, Op};

use super::BOX;
use crate::engine::Engine;
use crate::engine::operator::deed::{Deed, Form, Next, fill};
use crate::session::Session;

const COPIES: &str = "Copies";

#[derive(Clone, Copy)]
enum Extent {
    Screen,
    Scrollback,
    Selection,
}

pub(super) fn page(_: &Engine, session: &Session, form: &Form) -> Page<Deed> {
    let printers = session.printers.status();
    if printers.is_empty() {
        return Page::new(
            "Print",
            [Item::text("This session has no printer. The configuration gives it one.")],
        )
        .boxed(BOX);
    }
    let copies = form.get(COPIES).parse().unwrap_or(1);
    let names: Vec<_> = printers.iter().map(|printer| printer.printer.clone()).collect();
    let (selected, all) = (printers.iter().find(|printer| printer.selected), names.clone());
    let select = move |name| {
        let number = all.iter().position(|known| *known == name).map_or(0, |index| index + 1);
        Deed::with_session(move |session| session.select_printer(number), Next::Stay)
    };
    let mut items = vec![
        Item::button("Print the screen", print(Extent::Screen, copies)),
        Item::button("Print the scrollback", print(Extent::Scrollback, copies)).about("With the screen"),
        Item::button("Print the selection", print(Extent::Selection, copies)),
        Item::choice("Printer", selected.map_or("none", |printer| &printer.printer), &names, select),
        Item::choice(COPIES, &copies.to_string(), &["1", "2", "3", "4", "5"], |value| fill(COPIES, value)),
    ];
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
        let session = engine.desk.session(None)?;
        let text = match extent {
            Extent::Screen => {
                return (0..copies)
                    .try_fold(String::new(), |_, _| engine.perform(Op::PrintScreen))
                    .map(Next::Done);
            }
            Extent::Scrollback => session.bench().screen_text(true),
            Extent::Selection => engine
                .operator
                .viewer
                .selected_text(session)
                .ok_or_else(|| Failure::failed("Nothing is selected"))?,
        };
        engine
            .desk
            .session_mut(None)?
            .with_terminal(|terminal| (0..copies).for_each(|_| terminal.print_lines(text.lines())));
        Ok(Next::Done(String::new()))
    })
}
