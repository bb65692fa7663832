//! INQUIRE and SCAN, for which a job has the keyboard.

use guise_devices::{Mark, PcKey, PcMods, Terminal};
use guise_ecl::{Value, text};

use crate::Workbench;
use crate::editor::{Editor, Recall};
use crate::jobs::{Awaited, Showing, Wait};
use crate::keyboard::Stroke;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Wanted {
    Line { echoes: bool, ends_when_full: bool },
    Key { heeds_case: bool },
}

pub(crate) struct Inquiry {
    /// What is yet to be shown in the data area.
    pub(crate) question: Showing,
    /// Present if it is asked on the status row.
    pub(crate) label: Option<String>,
    pub(crate) wanted: Wanted,
    pub(crate) editor: Editor,
}

impl Inquiry {
    /// The text that the operator sees, and the cursor's place in it.
    pub(crate) fn echo(&self) -> (&[char], usize) {
        if matches!(self.wanted, Wanted::Line { echoes: true, .. }) {
            (&self.editor.text, self.editor.at)
        } else {
            (&[], 0)
        }
    }

    /// Returns the answer, once there is one.
    fn key(&mut self, stroke: Stroke, recall: &mut Recall) -> Option<String> {
        match self.wanted {
            Wanted::Key { heeds_case } => Some(key_name(stroke, heeds_case)),
            Wanted::Line { .. } if stroke.is_escape() && self.label.is_some() => Some(String::new()),
            Wanted::Line { echoes, ends_when_full } => {
                let nothing = Recall::default();
                self.editor.key(stroke, if echoes { recall } else { &nothing });
                let is_over = stroke.is_return() || (ends_when_full && self.editor.is_full());
                is_over.then(|| self.editor.enter(echoes.then_some(recall)))
            }
        }
    }
}

fn key_name(stroke: Stroke, heeds_case: bool) -> String {
    let mut trigger = stroke.trigger;
    if matches!(trigger.key, PcKey::Char(ch) if ch.is_alphabetic()) {
        let is_capital = stroke.text.map_or(trigger.mods.contains(PcMods::SHIFT), char::is_uppercase);
        trigger.mods.set(PcMods::SHIFT, heeds_case && is_capital);
    }
    trigger.to_string()
}

/// In the device's code, so that the echo and the host get what was typed.
fn typed_bytes(typed: &str, terminal: &Terminal) -> Vec<u8> {
    let is_utf8 = terminal.model().host_view(terminal.settings()).utf8;
    let code = |ch| terminal.code_for(ch).filter(|_| !is_utf8);
    let bytes = |ch: char| code(ch).map_or_else(|| ch.to_string().into_bytes(), |code| vec![code]);
    typed.chars().flat_map(bytes).collect()
}

fn has_keyboard(wait: &Wait) -> bool {
    matches!(wait.awaited, Awaited::Inquiry(_) | Awaited::Scan)
}

impl Workbench {
    /// That of the first job which wants the keyboard.
    pub(crate) fn inquirer(&self) -> Option<&Awaited> {
        self.jobs.waits().find(|wait| has_keyboard(wait)).map(|wait| &wait.awaited)
    }

    /// A job wants the next key's name, whatever action the key has.
    pub(crate) fn wants_key_name(&self) -> bool {
        match self.inquirer() {
            Some(Awaited::Inquiry(inquiry)) => matches!(inquiry.wanted, Wanted::Key { .. }),
            other => other.is_some(),
        }
    }

    pub(crate) fn show_question(&mut self, inquiry: &mut Inquiry) {
        self.go_on_showing(&mut inquiry.question);
    }

    pub(crate) fn inquirer_key(&mut self, stroke: Stroke) {
        let Some(wait) = self.jobs.waits_mut().find(|wait| has_keyboard(wait)) else { return };
        let Awaited::Inquiry(inquiry) = &mut wait.awaited else {
            return self.show_line(&text::to_bytes(&key_name(stroke, true)));
        };
        let copy = |(text, at): (&[char], usize)| (text.to_vec(), at);
        let before = copy(inquiry.echo());
        let answer = inquiry.key(stroke, &mut self.recall);
        let after = inquiry.label.is_none().then(|| copy(inquiry.echo()));
        wait.answer = answer.map(|answer| Ok(Some(Value::Text(typed_bytes(&answer, &self.terminal)))));
        after
            .filter(|after| *after != before)
            .into_iter()
            .for_each(|after| self.redraw_answer(&before, &after));
    }

    /// Each is the text, and the cursor's place in it. Places are found from the cursor, since the screen may scroll.
    fn redraw_answer(&mut self, (old, old_at): &(Vec<char>, usize), (new, new_at): &(Vec<char>, usize)) {
        let same = old.iter().zip(new).take_while(|(old, new)| old == new).count();
        let written = if old == new { *old_at..*old_at } else { same..old.len().max(new.len()) };
        self.move_cursor_by(written.start as isize - *old_at as isize);
        let text: String = written.clone().map(|index| new.get(index).copied().unwrap_or(' ')).collect();
        let before = self.terminal.screen();
        self.show_text(&typed_bytes(&text, &self.terminal));
        // A DEC cursor stays on the last column once that is written. The next column is the next row's first.
        let (cols, cursor) = (before.shape().cols, self.terminal.screen().cursor);
        if !text.is_empty()
            && (before.cursor.col + written.len()).is_multiple_of(cols)
            && cursor.col + 1 == cols
        {
            self.mark(Mark::NewLine);
        }
        self.move_cursor_by(*new_at as isize - written.end as isize);
    }

    fn move_cursor_by(&mut self, cells: isize) {
        if cells != 0 {
            let screen = self.terminal.screen();
            let cols = screen.shape().cols;
            let place = (screen.cursor.row * cols + screen.cursor.col).saturating_add_signed(cells);
            self.mark(Mark::MoveTo { row: place / cols, col: place % cols });
        }
    }
}
