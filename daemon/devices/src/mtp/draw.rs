//! The screen: the status frame, and below it the window onto display memory.

use std::time::Duration;

use guise_screen::{Attrs, Cell, Cursor, CursorShape, Look, Row, Screen, Shape, Style};

use super::ascii::picture;
use super::call::CallState;
use super::fields::Primary;
use super::memory::{Ending, WINDOW_LINES};
use super::strings::StringId;
use super::{Mtp, Transmission};
use crate::context::Context;

const STATUS_ROWS: usize = 4;
const TERMINATOR: char = '↲';
/// From bit 5 down to bit 0.
const LAMPS: [&str; 6] = ["[F1]", "[F2]", "[F3]", "[F8]", "[F9]", "[F10]"];
const FIELD_LOOKS: [(Primary, Attrs); 6] = [
    (Primary::HALF_BRIGHT_REVERSE, Attrs::DIM.union(Attrs::REVERSE)),
    (Primary::UNDERLINE, Attrs::UNDERLINE),
    (Primary::REVERSE, Attrs::REVERSE),
    (Primary::BLINK, Attrs::BLINK),
    (Primary::CONFIDENTIAL, Attrs::HIDDEN),
    (Primary::PROTECTED, Attrs::PROTECTED),
];

/// What the second status row shows.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum StatusPage {
    Blank,
    #[default]
    Communications,
    Files,
    Cursor,
    Messages,
}

impl StatusPage {
    pub(super) fn numbered(number: usize) -> Option<Self> {
        [Self::Blank, Self::Communications, Self::Files, Self::Cursor, Self::Messages].get(number).copied()
    }

    pub(super) fn next(self) -> Self {
        Self::numbered(self as usize + 1).unwrap_or(Self::Blank)
    }
}

/// `mm/dd/yy`
pub(super) fn date(cx: &Context) -> String {
    let wall = cx.clock.wall;
    format!("{:02}/{:02}/{:02}", wall.month(), wall.day(), wall.year().rem_euclid(100))
}

/// When the time on the first status row next changes.
pub(super) fn next_minute(cx: &Context) -> Duration {
    let wall = cx.clock.wall;
    let into_minute =
        Duration::new(wall.second().unsigned_abs().into(), wall.subsec_nanosecond().unsigned_abs());
    cx.now() + (Duration::from_secs(60) - into_minute)
}

impl Mtp {
    pub(super) fn draw_screen(&self, screen: &mut Screen, cx: &Context) {
        screen.reset(Shape { rows: WINDOW_LINES, cols: self.memory.width(), above: STATUS_ROWS, below: 0 });
        screen.look = Look::green_screen();
        screen.keyboard_locked = self.modes.locked;
        let cursor = self.memory.cursor();
        screen.cursor = Cursor {
            row: cursor.line - self.memory.window().start,
            col: cursor.column,
            visible: true,
            shape: CursorShape::Underline,
            blinking: true,
        };
        self.draw_status(screen, cx);
        for (row, line) in screen.data_mut().iter_mut().zip(self.memory.window()) {
            self.draw_line(row, line);
        }
        // Drawing is not the host's doing.
        self.memory.take_effort();
    }

    fn draw_line(&self, row: &mut Row, index: usize) {
        let line = self.memory.line(index);
        let style = Style::of(if self.form.shown { Attrs::PROTECTED } else { Attrs::empty() });
        for (cell, &byte) in row.cells.iter_mut().zip(&line.cells) {
            *cell = Cell::new(picture(byte), style);
        }
        if self.modes.show_terminators
            && line.ending == Ending::Terminated
            && let Some(cell) = row.cells.get_mut(line.text().len())
        {
            cell.ch = TERMINATOR;
        }
        let mut paint = |columns: std::ops::Range<usize>, attrs| {
            row.cells[columns].iter_mut().for_each(|cell| cell.style = Style::of(attrs));
        };
        for field in self.form.defined().filter(|field| self.form.shown && field.start.line == index) {
            let looks = FIELD_LOOKS.iter().filter(|(attribute, _)| field.primary.contains(*attribute));
            paint(field.columns(), looks.map(|&(_, attrs)| attrs).collect());
        }
        if let Some(selection) =
            self.memory.shown_selection().filter(|selection| selection.lines().contains(&index))
        {
            paint(selection.columns(index, self.memory.width()), Attrs::REVERSE);
        }
    }

    fn draw_status(&self, screen: &mut Screen, cx: &Context) {
        let width = self.memory.width();
        let identity = self.shown_string(StringId::IDENTITY);
        let clock = format!("{} {:02}:{:02}", date(cx), cx.clock.wall.hour(), cx.clock.wall.minute());
        if screen.status_mut(0).put(0, &identity, Style::PLAIN) + clock.len() < width {
            screen.status_mut(0).put(width - clock.len(), &clock, Style::PLAIN);
        }
        screen.status_mut(1).put(0, &spaced(&self.status_page(), width), Style::PLAIN);
        screen.status_mut(2).put(0, &spaced(&self.status_words(), width), Style::PLAIN);
        let message = format!("{:width$}", self.shown_string(StringId::MESSAGE));
        screen.status_mut(3).put(0, &message, Style::of(Attrs::REVERSE));
    }

    fn status_page(&self) -> Vec<String> {
        let labelled = |(label, id)| format!("{label}: {}", self.shown_string(id));
        match self.modes.status_page {
            StatusPage::Blank => Vec::new(),
            StatusPage::Communications => vec![
                format!("Call: {}", if self.call.hears_host() { "up" } else { "down" }),
                format!("Ports: {}-{}", self.call.lowest_port.0, self.call.highest_port.0),
                format!("Break: {}", self.call.break_options.bits()),
                labelled(("Number", StringId::CALLED_NUMBER)),
            ],
            StatusPage::Files => [
                ("Input", StringId::INPUT_FILE),
                ("Output", StringId::OUTPUT_FILE),
                ("Printer", StringId::PRINTER_FILE),
                ("Record", StringId::RECORDING_FILE),
            ]
            .map(labelled)
            .into(),
            StatusPage::Cursor => {
                let cursor = self.memory.cursor();
                vec![format!("Line: {:04X}", cursor.line), format!("Column: {:04X}", cursor.column)]
            }
            StatusPage::Messages => [StringId::HOST_OPERATOR, StringId::LOCAL_OPERATOR]
                .into_iter()
                .map(|id| self.shown_string(id))
                .filter(|message| !message.is_empty())
                .collect(),
        }
    }

    fn status_words(&self) -> Vec<String> {
        let modes = &self.modes;
        let always = [
            if self.form.shown { "FORMAT" } else { "TEXT" },
            match modes.transmission {
                Transmission::Block => "BLOCK",
                Transmission::HalfDuplex => "HALF-DUPLEX",
                Transmission::FullDuplex => "FULL-DUPLEX",
            },
            if modes.insert { "INSERT" } else { "OVERTYPE" },
        ];
        let states = [
            ("LOCKED", modes.locked),
            ("RECORDING", self.copies.is_recording()),
            ("LOGGING", self.copies.is_logging()),
            ("HEX", modes.hexadecimal),
            ("MONITOR", modes.monitor),
            ("CALLING", matches!(self.call.state, CallState::Calling { .. })),
            ("WAIT-FOR-CALL", self.call.state == CallState::Awaiting),
            ("WAIT-FOR-HOST", self.schedule.is_waiting_for_host()),
        ];
        let lamps = LAMPS.into_iter().zip((0..LAMPS.len()).rev().map(|bit| modes.lamps >> bit & 1 != 0));
        let true_now = states.into_iter().chain(lamps).filter_map(|(word, is_true)| is_true.then_some(word));
        always.into_iter().chain(true_now).map(str::to_owned).collect()
    }

    fn shown_string(&self, id: StringId) -> String {
        self.strings.text(id).iter().copied().map(picture).collect()
    }
}

/// Well apart, if there is room.
fn spaced(words: &[String], width: usize) -> String {
    Some(words.join("   ")).filter(|text| text.chars().count() <= width).unwrap_or_else(|| words.join(" "))
}
