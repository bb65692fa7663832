//! From keystrokes to actions, alone or after CTRL (BTE manual, section 11, "Commands from the Keyboard").

use super::codes::{NUL, coordinate, hex_coordinate, translated};
use super::commands::Command;
use super::editing::Edit;
use super::keys::{Function, Stroke};
use super::page::Reach;
use super::print::Print;

const FAR_SCROLL_ROWS: isize = 10;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Action {
    /// For the keyboard's environment, when its state allows. The others act at any time.
    Command(Command),
    Local,
    Control {
        hold: bool,
    },
    Help,
    Finish,
    Screen(ScreenAction),
    ToggleAlarm,
    Restart,
    PrinterMenu,
    Record,
    SetUp,
}

/// Which environments are shown and how. Key programs cannot do these.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum ScreenAction {
    Attend(usize),
    AttendNeighbour { forward: bool },
    ChooseWindows,
    Zoom,
    Real132,
}

impl From<Command> for Action {
    fn from(command: Command) -> Self {
        Self::Command(command)
    }
}

impl From<Edit> for Action {
    fn from(edit: Edit) -> Self {
        Self::Command(Command::Edit(edit))
    }
}

impl From<Stroke> for Action {
    fn from(stroke: Stroke) -> Self {
        let function = match stroke {
            Stroke::Character(code) => return Command::Type(code).into(),
            Stroke::Function(function) => function,
        };
        match function {
            Function::Home => Command::Home.into(),
            Function::Clear => Command::Clear.into(),
            Function::FormEnable => Command::EnableForms.into(),
            Function::FormDisable => Command::DisableForms.into(),
            Function::Print => Command::Print(Print::Unprotected).into(),
            Function::PrintAll => Command::Print(Print::All).into(),
            Function::ClearEol => Command::ClearToEnd(Reach::Row).into(),
            Function::ClearEop => Command::ClearToEnd(Reach::Page).into(),
            Function::LineInsert => Command::InsertRowBelow.into(),
            Function::LineDelete => Edit::DeleteRow.into(),
            Function::Control => Self::Control { hold: false },
            Function::ControlHold => Self::Control { hold: true },
            Function::Specify => Command::Specify.into(),
            Function::Local => Self::Local,
            Function::Receive => Command::Receive.into(),
            Function::Transmit | Function::Go => Command::Transmit(Reach::Page).into(),
            Function::Up => Edit::Up.into(),
            Function::Down => Edit::Down.into(),
            Function::Left => Edit::Left.into(),
            Function::Right => Edit::Right.into(),
            Function::RowStart => Command::RowStart.into(),
            Function::RowEnd => Command::RowEnd.into(),
            Function::Backspace => Command::Backspace.into(),
            Function::Delete => Edit::Delete(Reach::Row).into(),
            Function::Overtype => Command::ToggleInsert(Reach::Row).into(),
            Function::Return => Command::Return { may_store: true }.into(),
            Function::Tab => Command::Tab.into(),
            Function::BackTab => Command::BackTab.into(),
            Function::Next => Command::Next.into(),
            Function::Mark => Command::Mark { shifted: false }.into(),
            Function::ShiftMark => Command::Mark { shifted: true }.into(),
            Function::NextPage => Command::TurnPage { forward: true }.into(),
            Function::PrevPage => Command::TurnPage { forward: false }.into(),
            Function::ScrollUp => Command::Scroll(1).into(),
            Function::ScrollDown => Command::Scroll(-1).into(),
            Function::ScrollFarUp => Command::Scroll(FAR_SCROLL_ROWS).into(),
            Function::ScrollFarDown => Command::Scroll(-FAR_SCROLL_ROWS).into(),
            Function::ScrollLeft => Command::ScrollSideways { to_last_columns: true }.into(),
            Function::ScrollRight => Command::ScrollSideways { to_last_columns: false }.into(),
            Function::RollUp => Edit::RollUp.into(),
            Function::RollDown => Edit::RollDown.into(),
            Function::MoveRowUp => Edit::MoveRowUp.into(),
            Function::MoveRowDown => Edit::MoveRowDown.into(),
            Function::Align => Command::Align.into(),
            Function::SetTab => Edit::SetTabStop.into(),
            Function::ClearTabs => Edit::ClearTabStops.into(),
            Function::Lock => Command::ToggleCapitals.into(),
            Function::Help => Self::Help,
            Function::Finish => Self::Finish,
            Function::Real132 => Self::Screen(ScreenAction::Real132),
            Function::Cancel | Function::Nothing => Command::Nothing.into(),
        }
    }
}

pub(super) enum Step {
    Unfinished,
    Finished(Action),
    /// CTRL again.
    Cancelled,
    Invalid,
}

/// The keyboard after CTRL.
#[derive(Debug)]
pub(super) struct ControlMode {
    /// Another sequence follows each valid one.
    pub(super) hold: bool,
    /// The characters so far. The first is in capitals, unless it is the `r` that must be typed as one.
    typed: Vec<u8>,
}

impl ControlMode {
    pub(super) fn new(hold: bool) -> Self {
        Self { hold, typed: Vec::new() }
    }

    pub(super) fn is_between_sequences(&self) -> bool {
        self.typed.is_empty()
    }

    /// The next key stands for a character, and is not part of the sequence's name.
    pub(super) fn awaits_operand(&self) -> bool {
        matches!(self.typed.first(), Some(b'E' | b'H' | b'<' | b'@'))
    }

    pub(super) fn take(&mut self, stroke: Stroke) -> Step {
        let step = match stroke {
            Stroke::Character(code) => {
                let is_name = self.typed.is_empty() && code != b'r';
                self.typed.push(if is_name { code.to_ascii_uppercase() } else { code });
                after_characters(&self.typed)
            }
            Stroke::Function(function) => after_function(&self.typed, function),
        };
        if !matches!(step, Step::Unfinished) {
            self.typed.clear();
        }
        step
    }
}

fn after_characters(typed: &[u8]) -> Step {
    let move_to =
        |column: Option<usize>, row| column.zip(row).map(|(column, row)| Edit::MoveTo(column, row).into());
    let action = match *typed {
        [b'E' | b'H' | b'J' | b'R' | b' ' | b'<' | b'@' | b'0'..=b'9']
        | [b'<' | b'@', _]
        | [b'@', _, _]
        | [b'@', _, _, _]
        | [b'0'..=b'9', b'0'..=b'9'] => return Step::Unfinished,
        [b' ', letter] if after_space(letter).is_some() => return Step::Unfinished,
        [b'E', code] => Some(Edit::SearchFor(code).into()),
        [b'H', code] => {
            Some(Command::Translated(if code.is_ascii() { translated(code) } else { NUL }).into())
        }
        [b'J', digit @ b'1'..=b'3'] => Some(Action::Screen(ScreenAction::Attend(usize::from(digit - b'1')))),
        [b'R', b'W'] => Some(Action::SetUp),
        [b'<', column, row] => move_to(coordinate(column), coordinate(row)),
        [b'@', ref digits @ ..] => move_to(hex_coordinate(&digits[..2]), hex_coordinate(&digits[2..])),
        [name] => after_control(name),
        _ => None,
    };
    action.map_or(Step::Invalid, Step::Finished)
}

/// The sequences of one character.
fn after_control(name: u8) -> Option<Action> {
    Some(match name {
        b'A' => Edit::SearchOn.into(),
        b'B' => Edit::MoveRowDown.into(),
        b'I' => Edit::Reverse(false).into(),
        b'M' => Edit::RollDown.into(),
        b'N' => Edit::RollUp.into(),
        b'O' => Edit::ClearTabStops.into(),
        b'P' => Edit::ToggleTabStop.into(),
        b'Q' => Edit::LeaveForms.into(),
        b'S' => Edit::SearchOff.into(),
        b'T' => Edit::Capitals(false).into(),
        b'U' => Edit::Reverse(true).into(),
        b'V' => Edit::MoveRowUp.into(),
        b'W' => Command::EnableForms.into(),
        b'X' => Action::Screen(ScreenAction::ChooseWindows),
        b'Y' => Edit::Capitals(true).into(),
        b'Z' => Action::Screen(ScreenAction::Zoom),
        b'>' => Command::Align.into(),
        b'?' => Action::ToggleAlarm,
        _ => Command::Print(Print::named_by(name)?).into(),
    })
}

/// CTRL, space, this letter and CTRL.
fn after_space(letter: u8) -> Option<Action> {
    Some(match letter.to_ascii_uppercase() {
        b'C' => Edit::ShowCharacterSet.into(),
        b'D' => Action::Restart,
        b'F' => Action::PrinterMenu,
        b'L' => Action::Record,
        b'M' => Command::ShowAlignment.into(),
        b'V' => Command::ShowVersion.into(),
        _ => return None,
    })
}

fn after_function(typed: &[u8], function: Function) -> Step {
    use Function::*;
    Step::Finished(match (typed, function) {
        (&[b' ', letter], Control | ControlHold) => {
            return after_space(letter).map_or(Step::Invalid, Step::Finished);
        }
        (_, Control) => return Step::Cancelled,
        (_, Local) | ([], ControlHold | ScrollUp | ScrollDown | ScrollFarUp | ScrollFarDown) => {
            Stroke::Function(function).into()
        }
        (&[first @ b'0'..=b'9', second], Transmit | Go | Specify) => {
            Command::SendDigits { digits: [first, second], with_cursor: function == Specify }.into()
        }
        ([], Delete) => Edit::Delete(Reach::Page).into(),
        ([], Overtype) => Command::ToggleInsert(Reach::Page).into(),
        ([], Home) => Edit::SetMobileHome.into(),
        ([], Return) => Command::Return { may_store: false }.into(),
        ([], Right | Left) => Command::Advance { forward: function == Right }.into(),
        ([], Up) => Command::Scroll(1).into(),
        ([], Down) => Command::Scroll(-1).into(),
        ([], Transmit | Go) => Command::Transmit(Reach::Row).into(),
        ([], NextPage | PrevPage) => {
            Action::Screen(ScreenAction::AttendNeighbour { forward: function == NextPage })
        }
        _ => return Step::Invalid,
    })
}
