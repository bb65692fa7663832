//! The console's keyboards and pointers, as keys and gestures for the operator's console and the shown session.

use std::time::Duration;

use guise_console::{Button, InputEvent, PointerEvent, Stroke};
use guise_devices::{Chord, PcKey, PcMods};
use guise_ports::Ready;
use guise_protocol::{Gesture, MouseButton, Pointing};
use guise_workbench::Input;

use super::Engine;

/// One turn of a free-spinning wheel scrolls no further than this.
const MAX_WHEEL_CLICKS: f64 = 30.0;

struct Held {
    code: u32,
    input: Input,
    next_at: Duration,
}

#[derive(Default)]
pub(super) struct Hands {
    held: Option<Held>,
    /// On the picture, from 0 to 1. It starts in the middle.
    pointer: Option<(f64, f64)>,
    /// The part of a click that the wheel has turned.
    wheel: f64,
}

impl Hands {
    pub(super) fn next_wake(&self) -> Option<Duration> {
        self.held.as_ref().map(|held| held.next_at)
    }
}

impl Engine {
    pub(super) fn read_console_input(&mut self, ready: &Ready) {
        let now = self.clock.elapsed;
        // Before a repeat too: if the loop was held up, the key may have been let go long ago.
        let is_repeat_due = self.hands.next_wake().is_some_and(|time| time <= now);
        self.console.iter_mut().for_each(|console| console.read_input(ready, is_repeat_due));
        loop {
            let shown = self.desk.shown();
            let is_bound = |chord| shown.and_then(|it| it.look(|| it.bench().binds(chord))) == Some(true);
            let Some(event) = self.console.as_mut().and_then(|console| console.next_input(&is_bound, now))
            else {
                break;
            };
            self.guard(None, |engine| match event {
                InputEvent::KeyDown { code, stroke } => engine.key_down(code, stroke),
                InputEvent::KeyUp { code } => _ = engine.hands.held.take_if(|held| held.code == code),
                InputEvent::Pointer(event) => engine.pointer_event(event),
            });
        }
        if let Some(Held { code, input, .. }) = self.hands.held.take_if(|held| held.next_at <= now) {
            self.guard(None, |engine| engine.hold(code, input, |repeat| repeat.interval));
        }
    }

    /// A key from the keyboard or a bar. Returns false if it was refused.
    pub(super) fn operate(&mut self, input: Input) -> bool {
        if self.takes_key(&input) {
            self.take_key(&input);
            return true;
        }
        self.before_typing(&input);
        let is_sent = self.desk.shown_mut().is_some_and(|session| session.press_or_refuse([input]));
        self.follow_sessions();
        is_sent
    }

    fn key_down(&mut self, code: u32, stroke: Stroke) {
        match stroke {
            Stroke::Nothing => {}
            Stroke::Chord { chord, preferred } => {
                let is_wanted = |&name: &Chord| {
                    self.takes_key(&Input::Chord(name))
                        || self.desk.shown().is_some_and(|session| session.bench().binds(name))
                };
                self.hold(code, Input::Chord(preferred.filter(is_wanted).unwrap_or(chord)), |repeat| {
                    repeat.delay
                });
            }
            Stroke::Text(text) => {
                self.hands.held = None;
                for ch in text.chars().filter(|ch| !ch.is_control()) {
                    self.operate(Input::Chord(Chord { key: PcKey::Char(ch), mods: PcMods::empty() }));
                }
            }
        }
    }

    fn hold(&mut self, code: u32, input: Input, wait: fn(guise_devices::Repeat) -> Duration) {
        let (repeat, was_consoles) = (self.key_repeat(&input), self.takes_key(&input));
        // A key that closed a panel must not go on into the terminal.
        let goes_on = self.operate(input.clone()) && self.takes_key(&input) == was_consoles;
        self.hands.held = repeat.filter(|_| goes_on).map(|repeat| Held {
            code,
            input,
            next_at: self.clock.elapsed + wait(repeat),
        });
    }

    fn pointer_event(&mut self, event: PointerEvent) {
        let Some(console) = &self.console else { return };
        let (x, y) = self.hands.pointer.unwrap_or((0.5, 0.5));
        let (width, height) = console.picture_size();
        let place = match event {
            PointerEvent::MovedBy(right, down) => (x + right / width as f64, y + down / height as f64),
            PointerEvent::MovedTo(x, y) | PointerEvent::Touched(x, y) => console.upright((x, y)),
            _ => (x, y),
        };
        let place = *self.hands.pointer.insert((place.0.clamp(0.0, 1.0), place.1.clamp(0.0, 1.0)));
        let ((row, col), mods) = (console.cell_at(place), console.mods());
        let (action, button, times) = match event {
            PointerEvent::MovedBy(..) | PointerEvent::MovedTo(..) => (Gesture::Move, Button::Left, 1),
            PointerEvent::Touched(..) => (Gesture::Down, Button::Left, 1),
            PointerEvent::Lifted => (Gesture::Up, Button::Left, 1),
            PointerEvent::Button(button, is_down) => {
                (if is_down { Gesture::Down } else { Gesture::Up }, button, 1)
            }
            PointerEvent::Wheel(clicks) => {
                let turned = (self.hands.wheel + clicks).clamp(-MAX_WHEEL_CLICKS, MAX_WHEEL_CLICKS);
                self.hands.wheel = turned.fract();
                (
                    if turned < 0.0 { Gesture::WheelUp } else { Gesture::WheelDown },
                    Button::Left,
                    turned.abs() as usize,
                )
            }
        };
        let button = match button {
            Button::Left => MouseButton::Left,
            Button::Middle => MouseButton::Middle,
            Button::Right => MouseButton::Right,
        };
        let [shift, ctrl, alt] = [PcMods::SHIFT, PcMods::CTRL, PcMods::ALT].map(|flag| mods.contains(flag));
        (0..times).for_each(|_| {
            self.point(Pointing { action, row: row + 1, col: col + 1, button, shift, ctrl, alt })
        });
        if event == PointerEvent::Lifted {
            self.lift_finger();
        }
    }
}
