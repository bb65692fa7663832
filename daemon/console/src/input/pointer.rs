//! Mice, tablets and touch screens.

use input::Event;
use input::event::pointer::{Axis, ButtonState, PointerScrollEvent};
use input::event::touch::{TouchEventPosition, TouchEventSlot};
use input::event::{PointerEvent as Pointer, TouchEvent as Touch};

const BUTTONS: [(u32, Button); 3] = [(0x110, Button::Left), (0x111, Button::Right), (0x112, Button::Middle)];
/// What libinput counts for one click of a wheel, and for a like movement on a touchpad.
const WHEEL_CLICK: f64 = 120.0;
const FINGER_CLICK: f64 = 15.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Button {
    Left,
    Middle,
    Right,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum PointerEvent {
    /// In pixels of the upright picture.
    MovedBy(f64, f64),
    /// From 0 to 1 across the monitor, however it is turned.
    MovedTo(f64, f64),
    Button(Button, bool),
    /// In clicks, toward the operator.
    Wheel(f64),
    /// A finger comes down here, as for `MovedTo`. It moves with that, and is lifted with `Lifted`.
    Touched(f64, f64),
    Lifted,
}

/// Only the first finger counts.
#[derive(Default)]
pub(super) struct Pointers {
    finger: Option<u32>,
}

impl Pointers {
    pub(super) fn translate(&mut self, event: Event) -> Option<PointerEvent> {
        Some(match event {
            Event::Pointer(Pointer::Motion(motion)) => PointerEvent::MovedBy(motion.dx(), motion.dy()),
            Event::Pointer(Pointer::MotionAbsolute(motion)) => {
                PointerEvent::MovedTo(motion.absolute_x_transformed(1), motion.absolute_y_transformed(1))
            }
            Event::Pointer(Pointer::Button(press)) => {
                let (_, button) = BUTTONS.into_iter().find(|&(code, _)| code == press.button())?;
                PointerEvent::Button(button, press.button_state() == ButtonState::Pressed)
            }
            Event::Pointer(Pointer::ScrollWheel(wheel)) if wheel.has_axis(Axis::Vertical) => {
                PointerEvent::Wheel(wheel.scroll_value_v120(Axis::Vertical) / WHEEL_CLICK)
            }
            Event::Pointer(Pointer::ScrollFinger(fingers)) if fingers.has_axis(Axis::Vertical) => {
                PointerEvent::Wheel(fingers.scroll_value(Axis::Vertical) / FINGER_CLICK)
            }
            Event::Touch(Touch::Down(touch)) if self.finger.is_none() => {
                self.finger = Some(touch.seat_slot());
                PointerEvent::Touched(touch.x_transformed(1), touch.y_transformed(1))
            }
            Event::Touch(Touch::Motion(touch)) if self.finger == Some(touch.seat_slot()) => {
                PointerEvent::MovedTo(touch.x_transformed(1), touch.y_transformed(1))
            }
            Event::Touch(Touch::Up(touch)) => self.lift(touch.seat_slot())?,
            Event::Touch(Touch::Cancel(touch)) => self.lift(touch.seat_slot())?,
            _ => return None,
        })
    }

    fn lift(&mut self, slot: u32) -> Option<PointerEvent> {
        self.finger.take_if(|&mut finger| finger == slot).map(|_| PointerEvent::Lifted)
    }
}
