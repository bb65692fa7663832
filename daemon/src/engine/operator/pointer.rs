//! What the mouse and a touch do, by the cell that they are on.

use std::time::Duration;

use guise_devices::PcMods;
use guise_protocol::{Gesture, MouseButton, Pointing};
use guise_screen::{Attrs, Screen, Shape};
use guise_workbench::{Action, Button, Edit, Input, Mouse, Trigger};

use super::bars::Press;
use super::viewer::Place;
use crate::config::Feature;
use crate::engine::Engine;

const WHEEL_ROWS: i64 = 3;
/// A press held this long in one place opens the menu, since a finger has no right button.
const LONG_PRESS: Duration = Duration::from_millis(1000);

struct Drag {
    from: Place,
    is_column: bool,
    has_moved: bool,
}

#[derive(Default)]
pub(super) struct Pointer {
    /// The last gesture, which says where it is.
    last: Option<Pointing>,
    is_visible: bool,
    drag: Option<Drag>,
    /// By which of its rows the scroll bar's thumb is held.
    grip: Option<usize>,
    /// When and where the left button went down on the terminal itself.
    pressed: Option<(Duration, (usize, usize))>,
}

impl Pointer {
    /// Its row of the glass and its column, from 0, while it shows.
    pub(super) fn cell(&self) -> Option<(usize, usize)> {
        self.last.filter(|_| self.is_visible).map(cell_of)
    }

    pub(in crate::engine) fn hide(&mut self) {
        self.is_visible = false;
    }

    pub(super) fn draw(&self, screen: &mut Screen) {
        let Some((row, col)) = self.cell() else { return };
        let Some(row) = screen.glass_mut().get_mut(row) else { return };
        let col = if row.shown().len() < row.cells.len() { col / 2 } else { col };
        row.cells.get_mut(col).into_iter().for_each(|cell| cell.style.attrs.toggle(Attrs::REVERSE));
    }
}

fn cell_of(pointing: Pointing) -> (usize, usize) {
    // Beyond any screen, and small enough to add to.
    let from_0 = |number: usize| number.clamp(1, u16::MAX.into()) - 1;
    (from_0(pointing.row), from_0(pointing.col))
}

impl Engine {
    pub(in crate::engine) fn point(&mut self, pointing: Pointing) {
        let pointer = &mut self.operator.pointer;
        if pointing.action == Gesture::Move && pointer.cell() == Some(cell_of(pointing)) {
            return;
        }
        (pointer.last, pointer.is_visible) = (Some(pointing), true);
        self.desk.touch();
        let has_panel = !self.operator.panels.is_empty();
        match pointing.action {
            Gesture::Move => self.drag(),
            Gesture::Down => self.button_down(pointing),
            Gesture::Up => self.button_up(pointing),
            Gesture::Click => [Gesture::Down, Gesture::Up]
                .into_iter()
                .for_each(|action| self.point(Pointing { action, ..pointing })),
            Gesture::WheelUp if has_panel => self.work_panel(guise_panels::Input::Up),
            Gesture::WheelDown if has_panel => self.work_panel(guise_panels::Input::Down),
            Gesture::WheelUp => self.scroll(-WHEEL_ROWS),
            Gesture::WheelDown => self.scroll(WHEEL_ROWS),
        }
        self.follow_sessions();
    }

    /// A finger leaves no pointer behind.
    pub(in crate::engine) fn lift_finger(&mut self) {
        self.operator.pointer.hide();
    }

    pub(super) fn mouse_action(&mut self, mouse: Mouse) {
        let (Some(pointing), shape) = (self.operator.pointer.last, self.shown_shape()) else { return };
        let may_select = self.allows(Feature::Clipboard);
        let Some(session) = self.desk.shown_mut() else { return };
        let (row, col) = in_data_area(pointing, shape);
        let (viewer, from) = (&mut self.operator.viewer, format!("[{};{}]\r", row + 1, col + 1));
        match mouse {
            Mouse::Mark | Mouse::MarkColumn if may_select => {
                viewer.unselect();
                let from = viewer.place(row, col, session);
                self.operator.pointer.drag =
                    Some(Drag { from, is_column: mouse == Mouse::MarkColumn, has_moved: false });
            }
            Mouse::Send if may_select => viewer
                .selected_text(session)
                .iter()
                .for_each(|text| session.with_bench(|bench| bench.send_text(text))),
            Mouse::Mark | Mouse::MarkColumn | Mouse::Send => {}
            Mouse::Report => _ = session.send_bytes(format!("\x1bP{from}").as_bytes()),
            Mouse::ExtendedReport => {
                let held: String = [(pointing.alt, 'A'), (pointing.ctrl, 'C'), (pointing.shift, 'S')]
                    .iter()
                    .map(|&(is_held, letter)| if is_held { letter } else { ' ' })
                    .collect();
                let button = match pointing.button {
                    MouseButton::Left => 'L',
                    MouseButton::Middle => 'M',
                    MouseButton::Right => 'R',
                };
                session.send_bytes(format!("\x1bM({held}{button}){from}").as_bytes());
            }
        }
    }

    fn button_down(&mut self, pointing: Pointing) {
        let ((row, col), shape) = (cell_of(pointing), self.shown_shape());
        let on_bar = self.operator.bars.press_at(row, col, shape).filter(|_| !self.operator.is_maximized);
        let has_panel = !self.operator.panels.is_empty();
        let data_row = row.checked_sub(shape.above).filter(|&row| row < shape.rows && col == shape.cols);
        if let Some((bar, row)) = self
            .scroll_bar(shape)
            .zip(data_row)
            .filter(|_| !has_panel && pointing.button == MouseButton::Left)
        {
            self.operator.pointer.grip = bar.thumb().position(|part| part == row);
            return self.scroll(bar.step_at(row));
        }
        match (pointing.button, on_bar) {
            (_, Some(Press::Menu)) => self.toggle_menu(),
            // So a bar of keys serves as a keyboard for panels too.
            (_, Some(Press::Key(input))) => _ = self.operate(input),
            (MouseButton::Left, None) if has_panel => {
                self.work_panel(guise_panels::Input::Click { row, col })
            }
            (MouseButton::Right, None) if has_panel => self.work_panel(guise_panels::Input::Escape),
            (button, None) => self.press_mapped_button(button, pointing, has_panel),
        }
    }

    fn press_mapped_button(&mut self, button: MouseButton, pointing: Pointing, has_panel: bool) {
        let flags =
            [(pointing.shift, PcMods::SHIFT), (pointing.ctrl, PcMods::CTRL), (pointing.alt, PcMods::ALT)];
        let mods = flags.into_iter().filter(|&(is_held, _)| is_held).map(|(_, flag)| flag).collect();
        let trigger = match button {
            MouseButton::Left => Trigger::of_button(Button::Left, mods),
            MouseButton::Middle => Trigger::of_button(Button::Middle, mods),
            MouseButton::Right => Trigger::of_button(Button::Right, mods),
        };
        self.operator.pointer.pressed =
            (button == MouseButton::Left).then_some((self.clock.elapsed, cell_of(pointing)));
        let action = self.desk.shown().and_then(|session| session.bench().mouse_action(trigger).cloned());
        match (action.filter(|_| !has_panel), button) {
            (Some(Action::Mouse(mouse)), _) => self.mouse_action(mouse),
            (Some(action), _) => _ = self.operate(Input::Action(action)),
            (None, MouseButton::Middle) if self.allows(Feature::Clipboard) => self.paste(),
            (None, MouseButton::Right) => self.toggle_menu(),
            (None, _) => {}
        }
    }

    fn drag(&mut self) {
        if let Some((grip, pointing)) = self.operator.pointer.grip.zip(self.operator.pointer.last) {
            let shape = self.shown_shape();
            let top = in_data_area(pointing, shape).0.saturating_sub(grip);
            return self.scroll(self.scroll_bar(shape).map_or(0, |bar| bar.step_to(top)));
        }
        let Some(pointing) = self.operator.pointer.last.filter(|_| self.operator.pointer.drag.is_some())
        else {
            return;
        };
        let (row, col) = in_data_area(pointing, self.shown_shape());
        let (Some(drag), Some(session)) = (&mut self.operator.pointer.drag, self.desk.shown()) else {
            return;
        };
        let head = self.operator.viewer.place(row, col, session);
        drag.has_moved |= head != drag.from;
        if drag.has_moved {
            self.operator.viewer.select(drag.from, head, drag.is_column);
        }
    }

    fn button_up(&mut self, pointing: Pointing) {
        self.drag();
        self.operator.pointer.grip = None;
        let (pressed, drag) = (self.operator.pointer.pressed.take(), self.operator.pointer.drag.take());
        if let Some(session) = self.desk.shown_mut().filter(|_| drag.is_some()) {
            self.operator.viewer.publish(session);
        }
        if drag.is_some_and(|drag| drag.has_moved) {
            self.edit(Edit::Copy);
        } else if pressed.is_some_and(|(since, cell)| {
            cell == cell_of(pointing) && self.clock.elapsed >= since + LONG_PRESS
        }) {
            self.toggle_menu();
        }
    }

    fn shown_shape(&self) -> Shape {
        let mut screen = Screen::default();
        _ = self.draw(None, &mut screen);
        screen.shape()
    }
}

/// The nearest cell of the data area.
fn in_data_area(pointing: Pointing, shape: Shape) -> (usize, usize) {
    let (row, col) = cell_of(pointing);
    (row.saturating_sub(shape.above).min(shape.rows.saturating_sub(1)), col.min(shape.cols.saturating_sub(1)))
}
