//! Writing on the screen, asking the operator, and printing.

use guise_devices::{Mark, Mode, PrinterState};
use guise_ecl::{Arguments, Ident, MAX_STRING_BYTES, Status, Value};
use guise_screen::glyph;

use super::{Call, Command};
use crate::Workbench;
use crate::editor::Editor;
use crate::inquiry::{Inquiry, Wanted};
use crate::jobs::{Awaited, Flow, Outcome, Showing, Wait};

const FORM_FEED: u8 = 0x0C;

pub(super) const COMMANDS: &[Command] = &[
    Command::new(
        "DISPLAY",
        "[[row,col]] [text]",
        &["NOCR", "STATUS", "DIALOG"],
        "writes on the screen, the status row or the messages",
        display,
    ),
    Command::new(
        "INQUIRE",
        "[[row,col]] symbol [prompt]",
        &["LOCAL", "GLOBAL", "CR", "NOECHO", "MAX=", "TERMINATE", "STATUS", "DIALOG", "KEY", "CASE"],
        "asks the operator for a line, or for one key",
        inquire,
    ),
    Command::new("CLS", "", &[], "erases the screen", erase),
    Command::new("ERASE SCREEN", "", &[], "erases the screen", erase),
    Command::new("SCAN", "", &[], "shows the name of each key that is pressed, until Abort", scan),
    Command::new(
        "PRINT ON",
        "",
        &["CONTROLLER"],
        "prints each line too; with /CONTROLLER, prints the host's bytes instead of showing them",
        print_mode,
    ),
    Command::new("PRINT OFF", "", &["CONTROLLER"], "ends PRINT ON", print_mode),
    Command::new("PRINT SCREEN", "", &[], "prints the screen", |call| print(call, Workbench::print_screen)),
    Command::new("PRINT SCROLLBACK", "", &[], "prints the scrollback and the screen", |call| {
        print(call, |bench| bench.terminal.print_lines(bench.rows_as_text(true)))
    }),
    Command::new("PRINT SELECTED", "", &[], "prints the selection", |call| {
        print(call, |bench| bench.terminal.print_lines(bench.selection.iter().flat_map(|text| text.lines())))
    }),
    Command::new("PRINT EJECT", "", &[], "prints a form feed", |call| {
        print(call, |bench| bench.terminal.print(&[FORM_FEED]))
    }),
    Command::new("PRINT CLOSE", "", &[], "ends the print job", |call| {
        call.finish(|bench| bench.terminal.end_print_job())
    }),
];

fn display(call: &mut Call) -> Outcome {
    let (place, value) = (call.read(Arguments::place)?, call.read(Arguments::picture)?);
    if !call.args.has("STATUS") && !call.args.has("DIALOG") {
        return Wait::new(Awaited::Showing(Showing::new(place, value, !call.args.has("NOCR")))).into();
    }
    let words = for_status_row(call, value);
    if call.args.has("DIALOG") {
        call.bench.note(&words);
    } else {
        words.trim_end().clone_into(&mut call.bench.jobs.status_text);
    }
    Ok(Flow::Success)
}

fn for_status_row(call: &mut Call, value: Option<Value>) -> String {
    call.bench.sift_for_status(&value.map(Value::into_text).unwrap_or_default())
}

fn inquire(call: &mut Call) -> Outcome {
    let place = call.read(Arguments::place)?;
    let mut target = call.target(false)?;
    let question = call.read(Arguments::picture)?;
    target.is_global = call.args.has("GLOBAL");
    let limit = call.args.value("MAX").map(|written| {
        let count =
            Value::parse_integer(&written).and_then(|count| usize::try_from(count.integer().ok()?).ok());
        count.filter(|&count| count > 0).ok_or_else(|| Ident::BadArgument.at(&written))
    });
    let limit = limit.transpose()?;
    let wanted = match call.args.has("KEY") {
        true => Wanted::Key { heeds_case: call.args.has("CASE") },
        false => Wanted::Line {
            echoes: !call.args.has("NOECHO"),
            ends_when_full: limit.is_some() && call.args.has("TERMINATE"),
        },
    };
    let (question, label) = match call.args.has("STATUS") || call.args.has("DIALOG") {
        true => (Showing::default(), Some(for_status_row(call, question))),
        false => (Showing::new(place, question, call.args.has("CR")), None),
    };
    let editor = Editor::new(limit.unwrap_or(usize::MAX).min(MAX_STRING_BYTES));
    target.after(Wait::new(Awaited::Inquiry(Box::new(Inquiry { question, label, wanted, editor }))))
}

fn erase(call: &mut Call) -> Outcome {
    call.finish(|bench| bench.mark(Mark::Clear))
}

fn scan(call: &mut Call) -> Outcome {
    call.args.finish()?;
    // Only Abort ends it, and a kiosk has none.
    call.bench.require_prompts()?;
    Wait::new(Awaited::Scan).into()
}

/// READ SCREEN. Without a row, or with 0, it is the cursor's.
pub(super) fn read_screen(call: &mut Call) -> Outcome {
    let (row, col) = call.read(Arguments::place)?.unwrap_or((0, None));
    let target = call.target(false)?;
    call.args.finish()?;
    let screen = call.bench.terminal.screen();
    let from_0 = |number: i32, own: usize| (number as usize).checked_sub(1).unwrap_or(own);
    let start = from_0(col.unwrap_or(1), screen.cursor.col);
    let cells = screen.data().get(from_0(row, screen.cursor.row)).filter(|_| start < screen.shape().cols);
    let cells =
        cells.ok_or_else(|| Ident::BadArgument.about(format_args!("[{row},{}]", col.unwrap_or(1))))?.shown();
    let text = call.bench.in_device_code(cells.iter().skip(start).map(|cell| glyph::as_text(cell.ch)));
    target.set(call.bench, call.job, Some(Value::Text(text.trim_ascii_end().to_vec())))
}

fn print_mode(call: &mut Call) -> Outcome {
    let mode = if call.args.has("CONTROLLER") { Mode::PrinterController } else { Mode::AutoPrint };
    match call.name {
        "PRINT ON" => print(call, |bench| bench.terminal.set_mode(mode, true)),
        _ => call.finish(|bench| bench.terminal.set_mode(mode, false)),
    }
}

/// A printer that is not ready gets the job later, from the spool, but the script hears of it.
fn print(call: &mut Call, act: impl FnOnce(&mut Workbench)) -> Outcome {
    call.args.finish()?;
    let printer = call.bench.terminal.printer();
    if printer != PrinterState::Absent {
        act(call.bench);
    }
    if printer == PrinterState::Ready { Ok(Flow::Success) } else { Err(Status::from(Ident::PrinterNotReady)) }
}
