//! What the workbench adds to the terminal's screen.

use guise_screen::{Cell, Screen, Style};

use crate::jobs::Awaited;
use crate::replay::Replay;
use crate::{Recording, Workbench};

impl Workbench {
    /// The newest message is not part of it: see `Messages::fresh`.
    pub fn draw(&self, screen: &mut Screen) {
        self.terminal.draw(screen);
        match (&self.prompt, self.inquirer()) {
            (Some(prompt), _) => {
                draw_prompt(screen, &prompt.label(), (&prompt.editor.text, prompt.editor.at))
            }
            (_, Some(Awaited::Inquiry(inquiry))) => {
                inquiry.label.iter().for_each(|label| draw_prompt(screen, label, inquiry.echo()))
            }
            _ => {}
        }
        screen.notices.extend(Some(self.jobs.status_text.clone()).filter(|text| !text.is_empty()));
        let recordings = Recording::BOTH.into_iter().filter(|&kind| self.recording(kind).is_some());
        let pause = self.replay.as_ref().and_then(Replay::indicator);
        screen.notices.extend(recordings.map(Recording::indicator).chain(pause).map(str::to_owned));
        screen.notices.extend(self.transfers.question());
    }

    /// The operator is being asked for a line on the status row.
    pub fn is_prompting(&self) -> bool {
        self.prompt.is_some()
            || matches!(self.inquirer(), Some(Awaited::Inquiry(inquiry)) if inquiry.label.is_some())
    }
}

/// On the last status row, moved along as far as the cursor needs. A screen without one gets a notice.
fn draw_prompt(screen: &mut Screen, label: &str, (text, at): (&[char], usize)) {
    let shape = screen.shape();
    let (mut line, cursor): (Vec<char>, _) =
        (label.chars().chain(text.iter().copied()).collect(), label.chars().count() + at);
    // The indicators keep the end of the row.
    let hidden = cursor.saturating_sub(shape.cols * 3 / 4);
    let Some(index) = (shape.above + shape.below).checked_sub(1) else {
        line.insert(cursor, '_');
        return screen.notices.push(line.into_iter().skip(hidden).take(shape.cols).collect());
    };
    let row = screen.status_mut(index);
    row.size = Default::default();
    row.cells.fill(Cell::BLANK);
    row.put(0, &line[hidden..].iter().collect::<String>(), Style::PLAIN);
    screen.status_cursor = Some((index, cursor - hidden));
}
