//! A screen as the program means it, before a dialect spells it.

use crate::order::Field;

pub(crate) const ROWS: usize = 24;
pub(crate) const COLS: usize = 80;
/// The characters of `Role::Frame`.
pub(crate) const FRAME: &str = "─│┌┐└┘├┤┬┴┼";

/// What text is for. Each terminal shows that in its own way.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    Text,
    Label,
    Strong,
    Banner,
    /// The name of a key.
    Key,
    Alert,
    Frame,
    Field(Field),
}

/// Rows and columns count from 0.
pub(crate) type Place = (usize, usize);

/// Neighbouring cells of one role.
pub(crate) struct Run {
    pub(crate) place: Place,
    pub(crate) role: Role,
    /// ASCII, but for a frame.
    pub(crate) text: String,
}

#[derive(Clone)]
pub(crate) struct Canvas {
    cells: Vec<Option<(Role, char)>>,
    /// The start of the field that the operator is in.
    pub(crate) focus: Place,
    /// How far into that field a host that edits it has the cursor.
    pub(crate) caret: usize,
}

impl Default for Canvas {
    fn default() -> Self {
        Self { cells: vec![None; ROWS * COLS], focus: (0, 0), caret: 0 }
    }
}

impl Canvas {
    /// Returns the column after the text.
    pub(crate) fn put(&mut self, (row, col): Place, role: Role, text: &str) -> usize {
        let cells = self.cells[row * COLS..][..COLS].iter_mut().skip(col);
        col + cells.zip(text.chars()).map(|(cell, ch)| *cell = Some((role, ch))).count()
    }

    /// In reading order.
    pub(crate) fn runs(&self) -> Vec<Run> {
        let mut runs: Vec<Run> = Vec::new();
        let mut open_role = None;
        for (index, cell) in self.cells.iter().enumerate() {
            let place = (index / COLS, index % COLS);
            match (*cell, runs.last_mut()) {
                (Some((role, ch)), Some(run)) if open_role == Some(role) && place.1 > 0 => run.text.push(ch),
                (Some((role, ch)), _) => runs.push(Run { place, role, text: ch.into() }),
                (None, _) => {}
            }
            open_role = cell.map(|(role, _)| role);
        }
        runs
    }

    /// What must be written over `old` to make it this.
    pub(crate) fn changes_from(&self, old: &Self) -> Self {
        let change = |(new, old): (&Option<_>, _)| (new != old).then(|| new.unwrap_or((Role::Text, ' ')));
        Self { cells: self.cells.iter().zip(&old.cells).map(change).collect(), ..*self }
    }

    /// Marks the unused part of each field.
    pub(crate) fn underscored(&self) -> Self {
        let mut canvas = self.clone();
        for Run { place, role, text } in self.runs() {
            if let Role::Field(field) = role {
                canvas.put(place, role, &format!("{:_<1$}", text.trim_end(), field.width()));
            }
        }
        canvas
    }

    /// For a terminal that has no upright lines: the frames become horizontal rules.
    pub(crate) fn ruled(&self) -> Self {
        let rule = |cell: &Option<_>| match *cell {
            Some((Role::Frame, '│')) => None,
            Some((Role::Frame, _)) => Some((Role::Frame, '─')),
            other => other,
        };
        Self { cells: self.cells.iter().map(rule).collect(), ..*self }
    }
}

/// A frame in a terminal's own `codes`, which are in the order of `FRAME`.
pub(crate) fn frame_codes<'a>(text: &'a str, codes: &'a [u8; 11]) -> impl Iterator<Item = u8> + 'a {
    text.chars().filter_map(|ch| FRAME.chars().position(|known| known == ch)).map(|index| codes[index])
}
