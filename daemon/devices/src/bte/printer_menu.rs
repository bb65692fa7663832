//! The printer menu that covers the status rows (BTE manual, section 13, "Selecting BTE Printer Devices").

use guise_screen::{Attrs, Style};

use super::entry::{Entry, selection_after};
use super::environment::Environment;
use super::keys::{Function, Stroke};
use super::options::{Kind, Level, Opt, Options, Value, showable};
use super::print::Print;
use super::status::Line;

const OPTIONS: [Opt; 3] = [Opt::PrinterSelection, Opt::ClosePrinter, Opt::PrinterName];

pub(super) struct PrinterMenu {
    pub(super) environment: usize,
    /// The print that Go starts.
    pub(super) print: Option<Print>,
    draft: Options,
    /// Those that set-up's security leaves to everyone.
    items: Vec<Opt>,
    selected: usize,
    name: Option<Entry>,
}

impl PrinterMenu {
    pub(super) fn new(environment: &Environment, print: Option<Print>) -> Self {
        let draft = environment.options.clone();
        let items = OPTIONS.into_iter().filter(|&opt| draft.may_change(Level::Three, opt)).collect();
        Self { environment: environment.index, print, draft, items, selected: 0, name: None }
    }

    pub(super) fn key(&mut self, stroke: Stroke) {
        let Some(&opt) = self.items.get(self.selected) else { return };
        if let Some(selected) = selection_after(stroke, self.selected, self.items.len()) {
            (self.selected, self.name) = (selected, None);
        } else if stroke == Stroke::Function(Function::Return) {
            self.draft.step(opt);
            self.keep_name();
        } else if let (Kind::Text(width), true) = (opt.spec().kind, Entry::is_edited_by(stroke)) {
            self.name.get_or_insert_with(|| Entry::blank(width)).edit(stroke);
        }
    }

    fn keep_name(&mut self) {
        if let Some(name) = self.name.take() {
            self.draft.set(Opt::PrinterName, Value::Bytes(name.text().to_vec()));
        }
    }

    pub(super) fn apply_to(mut self, environment: &mut Environment) {
        self.keep_name();
        for opt in self.items {
            environment.set_option(opt, self.draft.get(opt).clone());
        }
    }

    pub(super) fn lines(&self) -> [Line; 2] {
        let mut lines = [Line::default(), Line::default()];
        for (index, &opt) in self.items.iter().enumerate() {
            let typed = self.name.as_ref().filter(|_| opt == Opt::PrinterName);
            let value = typed.map_or_else(|| self.draft.shown(opt), |name| showable(&name.cells[..name.at]));
            let style = if index == self.selected { Style::of(Attrs::REVERSE) } else { Style::PLAIN };
            let line = &mut lines[usize::from(opt == Opt::PrinterName)];
            if opt == Opt::ClosePrinter {
                line.start_second_half();
            }
            line.word(&format!("{}:", opt.spec().label));
            line.styled_word(if value.is_empty() { " " } else { &value }, style);
        }
        if self.items.is_empty() {
            lines[0].word("Press GO to print, or CANCEL");
        }
        lines
    }
}
