//! The layout of the order form.
//!
//! On some terminals an attribute takes a cell. So all but text and labels have a free cell on either side, and a
//! field has two before it.

use crate::canvas::{COLS, Canvas, Place, Role};
use crate::clerk::{Clerk, Printer, Stage};
use crate::dialect::Traits;
use crate::order::{Entry, Field, LINES, PARTS};
use crate::receipt::FIRM;

const TOP: usize = 2;
const FIRST_LINE: usize = 9;
const CARRIAGE: usize = FIRST_LINE + LINES + 1;
const MESSAGE: usize = 19;
const KEYS: usize = 22;

const MARGIN: usize = 2;
const LABELS: usize = 3;
const DESCRIPTIONS: usize = 19;
const AMOUNTS: usize = 40;
const AMOUNT_WIDTH: usize = 9;
const PRICE_LIST: usize = 55;

const FRAMES: [&str; 16] = [
    " ┌────────────────────────────────────────────────┐  ┌────────────────────────┐",
    " │                                                │  │                        │",
    " │                                                │  ├────────────────────────┤",
    " │                                                │  │                        │",
    " ├───────┬───────┬────────────────────┬───────────┤  │                        │",
    " │       │       │                    │           │  │                        │",
    " ├───────┼───────┼────────────────────┼───────────┤  │                        │",
    " │       │       │                    │           │  │                        │",
    " │       │       │                    │           │  │                        │",
    " │       │       │                    │           │  │                        │",
    " │       │       │                    │           │  │                        │",
    " │       │       │                    │           │  │                        │",
    " ├───────┴───────┴────────────────────┼───────────┤  │                        │",
    " │                                    │           │  │                        │",
    " │                                    │           │  │                        │",
    " └────────────────────────────────────┴───────────┘  └────────────────────────┘",
];

#[derive(Clone, Copy)]
pub(crate) enum Banner {
    Top,
    /// Clear of a status row above.
    Lowered,
    /// Twice as wide, and written on both of its rows.
    Large,
}

pub(crate) fn place(field: Field) -> Place {
    match field {
        Field::Customer => (TOP + 1, 14),
        Field::Town => (TOP + 2, 14),
        Field::Carrier => (TOP + 3, 14),
        Field::Part(line) => (FIRST_LINE + line, 4),
        Field::Quantity(line) => (FIRST_LINE + line, 12),
    }
}

pub(crate) fn draw(clerk: &Clerk, traits: &Traits) -> Canvas {
    let mut canvas = Canvas::default();
    banner(&mut canvas, traits.banner);
    for (row, line) in FRAMES.iter().enumerate() {
        for (col, ch) in line.chars().enumerate().filter(|&(_, ch)| ch != ' ') {
            canvas.put((TOP + row, col), Role::Frame, &ch.to_string());
        }
    }
    labels(&mut canvas);
    canvas.put((TOP + 1, AMOUNTS + 1), Role::Strong, &format!("No. {}", clerk.number));
    for field in Field::all() {
        let text = format!("{:1$}", clerk.entry.text(field), field.width());
        canvas.put(place(field), Role::Field(field), &text);
    }
    prices(&mut canvas, &clerk.entry);
    price_list(&mut canvas);
    messages(&mut canvas, &clerk.stage, traits.send_key);
    keys(&mut canvas, traits);
    (canvas.focus, canvas.caret) = (place(clerk.field), clerk.caret);
    canvas
}

/// In place of the form, on a screen that is too small for it.
pub(crate) fn apology() -> Canvas {
    let mut canvas = Canvas::default();
    canvas.put((0, 0), Role::Text, "The demo needs 24 rows of 80 columns.");
    canvas
}

fn banner(canvas: &mut Canvas, style: Banner) {
    let (rows, left, width) = match style {
        Banner::Top => (0..1, 1, COLS - 2),
        Banner::Lowered => (1..2, 1, COLS - 2),
        Banner::Large => (0..2, 0, COLS / 2),
    };
    let text = format!(" {FIRM}{:>1$} ", "ORDER ENTRY", width - FIRM.len() - 2);
    rows.for_each(|row| _ = canvas.put((row, left), Role::Banner, &text));
}

fn labels(canvas: &mut Canvas) {
    let (carrier_row, carrier_col) = place(Field::Carrier);
    let heading = FIRST_LINE - 2;
    for (place, text) in [
        ((place(Field::Customer).0, LABELS), "Customer"),
        ((place(Field::Town).0, LABELS), "Town"),
        ((carrier_row, LABELS), "Ship by"),
        ((carrier_row, carrier_col + Field::Carrier.width() + 2), "ROAD, RAIL or AIR"),
        ((heading, place(Field::Part(0)).1), "Part"),
        ((heading, place(Field::Quantity(0)).1), "Qty"),
        ((heading, DESCRIPTIONS), "Description"),
        ((heading, AMOUNTS), "   Amount"),
        ((CARRIAGE, DESCRIPTIONS), "Carriage"),
        ((CARRIAGE + 1, DESCRIPTIONS), "Total"),
    ] {
        canvas.put(place, Role::Label, text);
    }
}

/// As much as can be worked out from what the host has seen.
fn prices(canvas: &mut Canvas, entry: &Entry) {
    let mut amounts = Vec::new();
    for line in 0..LINES {
        if let Some(part) = entry.part(line) {
            canvas.put((FIRST_LINE + line, DESCRIPTIONS), Role::Text, part.name);
        }
        amounts.extend(entry.line(line).map(|item| (FIRST_LINE + line, Role::Text, item.amount())));
    }
    if let Some((_, price)) = entry.carriage().filter(|_| !amounts.is_empty()) {
        amounts.extend([(CARRIAGE, Role::Text, price), (CARRIAGE + 1, Role::Strong, entry.total())]);
    }
    for (row, role, amount) in amounts {
        canvas.put((row, AMOUNTS), role, &format!("{amount:>AMOUNT_WIDTH$}"));
    }
}

fn price_list(canvas: &mut Canvas) {
    canvas.put((TOP + 1, PRICE_LIST), Role::Strong, "PRICE LIST");
    for (row, part) in (TOP + 3..).zip(&PARTS) {
        let col = canvas.put((row, PRICE_LIST), Role::Label, part.number);
        canvas.put((row, col + 1), Role::Text, &format!("{:12} {:>5}", part.name, part.price));
    }
}

fn messages(canvas: &mut Canvas, stage: &Stage, send: &str) {
    let (role, message, advice) = match stage {
        Stage::Entering => (
            Role::Strong,
            "Type a customer, then part numbers from the price list and quantities.".to_owned(),
            format!("{send} sends the order to the host, which checks it."),
        ),
        Stage::Refused(fault) => {
            (Role::Alert, format!(" {} ", fault.message), format!("Put that right, and press {send} again."))
        }
        Stage::Priced => (
            Role::Strong,
            "The order is checked and priced.".to_owned(),
            format!("Press {send} again to book it and print the receipt, or change it first."),
        ),
        Stage::Booked { number, total, printer } => (
            Role::Strong,
            format!("Order {number} is booked, for {total}. The form is ready for the next."),
            printer_advice(*printer).to_owned(),
        ),
        Stage::Garbled => (
            Role::Alert,
            " The host could not read that as its form. ".to_owned(),
            "Here is the order as it last saw it.".to_owned(),
        ),
    };
    // An alert's padding stands in the margin.
    canvas.put((MESSAGE, MARGIN - usize::from(role == Role::Alert)), role, &message);
    canvas.put((MESSAGE + 1, MARGIN), Role::Text, &advice);
}

fn printer_advice(printer: Printer) -> &'static str {
    match printer {
        Printer::Ready => "The receipt has gone to the printer.",
        Printer::Unknown => "The receipt is sent. No printer? Start guised with --printer file:PATH",
        Printer::NotReady => "The printer is not ready. For a file, start guised with --printer file:PATH",
        Printer::Absent => "There is no printer for the receipt. Start guised with --printer file:PATH",
    }
}

fn keys(canvas: &mut Canvas, traits: &Traits) {
    let mut col = MARGIN - 1;
    for (key, meaning) in [("Tab", "next field"), (traits.send_key, "send")].iter().chain(traits.other_keys) {
        col = canvas.put((KEYS, col), Role::Key, &format!(" {key} "));
        col = canvas.put((KEYS, col + 1), Role::Label, meaning) + 2;
    }
    let col = canvas.put((KEYS + 1, MARGIN), Role::Strong, "Ctrl+Alt+M");
    canvas.put((KEYS + 1, col + 1), Role::Label, "opens the menu: try another terminal.");
    canvas.put((KEYS + 1, COLS - MARGIN - traits.name.len()), Role::Strong, traits.name);
}
