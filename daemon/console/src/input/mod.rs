//! Every keyboard and pointer of the seat, as one of each.

mod layout;
mod pointer;
mod translate;

use std::io;
use std::os::fd::{AsFd, BorrowedFd, OwnedFd};
use std::path::Path;
use std::sync::Arc;

use guise_devices::{Chord, PcMods};
use guise_screen::Lamps;
use input::event::keyboard::{KeyState, KeyboardEventTrait};
use input::event::{DeviceEvent, EventTrait, KeyboardEvent};
use input::{Device, DeviceCapability, Event, Led, Libinput, LibinputInterface};

pub use self::layout::Layout;
use self::pointer::Pointers;
pub use self::pointer::{Button, PointerEvent};
pub use self::translate::Stroke;
use self::translate::Translator;
use crate::Seat;

const SEAT: &str = "seat0";
/// Every real keyboard has it; a power button does not.
const KEY_ENTER: u32 = 28;

/// `code` tells keys apart, so that a repeat can end with its own key.
#[derive(Clone, Debug, PartialEq)]
pub enum InputEvent {
    KeyDown { code: u32, stroke: Stroke },
    KeyUp { code: u32 },
    Pointer(PointerEvent),
}

struct Opener(Arc<dyn Seat>);

impl LibinputInterface for Opener {
    fn open_restricted(&mut self, path: &Path, _flags: i32) -> Result<OwnedFd, i32> {
        self.0.open_input(path).map_err(|error| -error.raw_os_error().unwrap_or(nix::libc::EACCES))
    }

    fn close_restricted(&mut self, fd: OwnedFd) {
        drop(fd);
    }
}

pub struct Inputs {
    libinput: Libinput,
    has_seat: bool,
    is_active: bool,
    layout: Layout,
    translator: Translator,
    pointers: Pointers,
    keyboards: Vec<Device>,
    device_lamps: Lamps,
    lit: Option<Lamps>,
}

impl Inputs {
    /// It starts inactive.
    pub fn new(seat: Arc<dyn Seat>, layout: &Layout) -> io::Result<Self> {
        let layout = layout.or_system();
        let translator = Translator::new(&layout)
            .ok_or_else(|| io::Error::other("there are no keyboard layouts; install xkb-data"))?;
        Ok(Self {
            libinput: Libinput::new_with_udev(Opener(seat)),
            has_seat: false,
            is_active: false,
            layout,
            translator,
            pointers: Pointers::default(),
            keyboards: Vec::new(),
            device_lamps: Lamps::empty(),
            lit: None,
        })
    }

    pub fn set_layout(&mut self, layout: &Layout) {
        let layout = layout.or_system();
        if layout != self.layout
            && let Some(translator) = Translator::new(&layout)
        {
            (self.layout, self.translator) = (layout, translator);
        }
    }

    /// Devices are closed while the VT is away. Keys that were held when it went are forgotten.
    pub fn set_active(&mut self, is_active: bool) {
        self.libinput.suspend();
        while self.next_event(&|_| false).is_some() {}
        self.translator.release_all();
        self.pointers = Pointers::default();
        self.is_active = is_active;
        if is_active {
            let result =
                if self.has_seat { self.libinput.resume() } else { self.libinput.udev_assign_seat(SEAT) };
            self.has_seat = true;
            result.unwrap_or_else(|()| log::error!("cannot look for keyboards; is udev running?"));
        }
    }

    /// Call this when the descriptor is readable, then `next_event` until it has no more.
    pub fn read(&mut self) {
        self.libinput.dispatch().unwrap_or_else(|error| log::warn!("cannot read the keyboard: {error}"));
    }

    /// `is_bound` says whether the key map names a chord.
    pub fn next_event(&mut self, is_bound: &dyn Fn(Chord) -> bool) -> Option<InputEvent> {
        loop {
            match self.libinput.next()? {
                Event::Device(DeviceEvent::Added(added)) => {
                    let mut device = added.device();
                    // Only a touchpad has this to turn on.
                    _ = device.config_tap_set_enabled(true);
                    if device.has_capability(DeviceCapability::Keyboard) {
                        self.keyboards.push(device);
                        self.lit = None;
                    }
                }
                // libinput has already let go of its keys.
                Event::Device(DeviceEvent::Removed(removed)) => {
                    self.keyboards.retain(|device| *device != removed.device())
                }
                Event::Keyboard(KeyboardEvent::Key(key)) if self.is_active => {
                    match (key.key(), key.key_state()) {
                        (code, KeyState::Pressed) => {
                            return Some(InputEvent::KeyDown {
                                code,
                                stroke: self.translator.press(code, is_bound),
                            });
                        }
                        (code, KeyState::Released) if key.seat_key_count() == 0 => {
                            self.translator.release(code);
                            return Some(InputEvent::KeyUp { code });
                        }
                        // It is still down on another keyboard.
                        (_, KeyState::Released) => {}
                    }
                }
                other => {
                    if let Some(event) = self.pointers.translate(other).filter(|_| self.is_active) {
                        return Some(InputEvent::Pointer(event));
                    }
                }
            }
        }
    }

    /// The modifier keys that are down.
    pub fn mods(&self) -> PcMods {
        self.translator.mods()
    }

    /// Lights the device's own lamps, as well as the layout's.
    pub fn set_device_lamps(&mut self, lamps: Lamps) {
        self.device_lamps = lamps;
    }

    pub fn update_leds(&mut self) {
        let lamps = self.translator.lamps() | self.device_lamps;
        if self.lit.replace(lamps) != Some(lamps) {
            let pairs = [
                (Lamps::CAPS_LOCK, Led::CAPSLOCK),
                (Lamps::NUM_LOCK, Led::NUMLOCK),
                (Lamps::SCROLL_LOCK, Led::SCROLLLOCK),
            ];
            let leds: Led =
                pairs.into_iter().filter(|(lamp, _)| lamps.contains(*lamp)).map(|(_, led)| led).collect();
            self.keyboards.iter_mut().for_each(|device| device.led_update(leds));
        }
    }

    pub fn keyboard_names(&self) -> Vec<String> {
        let real = self.keyboards.iter().filter(|device| device.keyboard_has_key(KEY_ENTER) == Ok(true));
        real.map(|device| device.name().to_string()).collect()
    }
}

impl AsFd for Inputs {
    fn as_fd(&self) -> BorrowedFd<'_> {
        self.libinput.as_fd()
    }
}

/// Whether some input device can make a sound, which is how the kernel offers a PC speaker.
pub fn has_speaker() -> bool {
    let mut devices = std::fs::read_dir("/sys/class/input").into_iter().flatten().flatten();
    devices.any(|device| {
        std::fs::read_to_string(device.path().join("capabilities/snd")).is_ok_and(|bits| bits.trim() != "0")
    })
}
